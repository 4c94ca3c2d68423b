//! Arithmetic where Racket differs from R7RS's usual answers.
//!
//! An exact zero that decides a result keeps it exact, so `(* 0 0.5)` is `0`, and `(expt 0.5 0)` is
//! `1`. And `gcd` and `lcm` take any rational numbers.

use std::cmp::Ordering;

use super::numbers::{ONE, ZERO, arctangent, fold, part};
use super::{FastPath, Primitive};
use crate::code::fast_path::Arithmetic::{
    DivideKeepingZero, Modulo, MultiplyKeepingZero, Quotient, Remainder,
};
use crate::context::Context;
use crate::fault::Outcome;
use crate::heap::Value;
use crate::number::arithmetic::{divide, multiply, sign};
use crate::number::integer::{self, Division};
use crate::number::{real, word};

type Binary = fn(&mut Context, Value, Value) -> Outcome;

macro_rules! division {
    ($name:literal, $division:ident, $fast_path:ident) => {
        Primitive::new($name, 2, |context, operands| {
            let result = integer::divide(context, operands[0], operands[1], Division::$division)?;
            Ok(if operands[0] == ZERO { ZERO } else { result })
        })
        .pure()
        .fast(&[FastPath::Arithmetic($fast_path)])
    };
}

/// Each row takes the same operands as its namesake in `numbers.rs`, and is as pure.
static PRIMITIVES: &[Primitive] = &[
    Primitive::new("*", 0, |context, operands| fold(context, operands, ONE, product))
        .or_more()
        .pure()
        .fast(&[FastPath::Arithmetic(MultiplyKeepingZero)]),
    Primitive::new("/", 1, |context, operands| fold(context, operands, ONE, ratio))
        .or_more()
        .pure()
        .fast(&[FastPath::Arithmetic(DivideKeepingZero)]),
    division!("quotient", TruncateQuotient, Quotient),
    division!("remainder", TruncateRemainder, Remainder),
    division!("modulo", FloorRemainder, Modulo),
    Primitive::new("expt", 2, power).pure().fast(&[quick!(|base, exponent| {
        word::power(base, exponent).filter(|_| base != ZERO && base != ONE && exponent != ZERO)
    })]),
    Primitive::new("atan", 1, angle).up_to(2).pure(),
    Primitive::new("gcd", 0, |context, operands| fold(context, operands, ZERO, common_divisor))
        .or_more()
        .pure()
        .fast(&[quick!(|one, other| word::gcd(one, other))]),
    Primitive::new("lcm", 0, |context, operands| fold(context, operands, ONE, common_multiple))
        .or_more()
        .pure(),
];

/// What `usual` is in Racket's languages.
pub fn in_racket(usual: &'static Primitive) -> &'static Primitive {
    PRIMITIVES.iter().find(|primitive| primitive.name == usual.name).unwrap_or(usual)
}

fn product(context: &mut Context, left: Value, right: Value) -> Outcome {
    multiply(context, left, right).map(|it| if left == ZERO || right == ZERO { ZERO } else { it })
}

fn ratio(context: &mut Context, above: Value, below: Value) -> Outcome {
    divide(context, above, below).map(|it| if above == ZERO { ZERO } else { it })
}

fn is_positive(context: &mut Context, number: Value) -> Outcome<bool> {
    Ok(sign(context, number)? == Some(Ordering::Greater))
}

fn power(context: &mut Context, operands: &[Value]) -> Outcome {
    let (base, exponent) = (operands[0], operands[1]);
    let result = real::power(context, base, exponent)?;
    Ok(match base {
        _ if base == ONE || exponent == ZERO => ONE,
        ZERO if is_positive(context, exponent)? => ZERO,
        _ => result,
    })
}

fn angle(context: &mut Context, operands: &[Value]) -> Outcome {
    match *operands {
        [ZERO, run] if is_positive(context, run)? => Ok(ZERO),
        _ => arctangent(context, operands),
    }
}

fn common_divisor(context: &mut Context, one: Value, other: Value) -> Outcome {
    on_rationals(context, [one, other], [integer::gcd, integer::lcm])
}

fn common_multiple(context: &mut Context, one: Value, other: Value) -> Outcome {
    on_rationals(context, [one, other], [integer::lcm, integer::gcd])
}

/// Combines the numerators with `above`, and the denominators with `below`.
fn on_rationals(
    context: &mut Context,
    numbers: [Value; 2],
    [above, below]: [Binary; 2],
) -> Outcome {
    let is_fraction = |&number: &Value| {
        context.heap.is_number(number) && !integer::is_integer(&context.heap, number)
    };
    if !numbers.iter().any(is_fraction) {
        return above(context, numbers[0], numbers[1]);
    }
    let (one, other) = (real::to_exact(context, numbers[0])?, real::to_exact(context, numbers[1])?);
    let mut combine = |index, operation: Binary| {
        let (left, right) = (part(context, one, index)?, part(context, other, index)?);
        operation(context, left, right)
    };
    let (numerator, denominator) = (combine(0, above)?, combine(1, below)?);
    let result = divide(context, numerator, denominator)?;
    real::as_exact_as(context, result, &numbers)
}
