//! Numbers (R7RS 6.2). The arithmetic itself is in `crate::number`.

use std::cmp::Ordering;

use super::operands::radix;
use super::sequences::build;
use super::{Acts, FastPath, Primitive, Stores};
use crate::code::fast_path::Arithmetic::{
    Add, Divide, Modulo, Multiply, Quotient, Remainder, Subtract,
};
use crate::code::fast_path::Comparison::{AtLeast, AtMost, Equal, Greater, Less};
use crate::context::Context;
use crate::context::port::interruptibly;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::Value;
use crate::number::arithmetic::{add, compare, divide, multiply, negate, sign, subtract, to_float};
use crate::number::integer::{self, Bitwise, Division, bitwise};
use crate::number::real::{self, Rounding};
use crate::number::text::{number_text, small_integer_text};
use crate::number::{Number, keep_only_number, word};

pub(super) const ZERO: Value = Value::fixnum(0);
pub(super) const ONE: Value = Value::fixnum(1);

macro_rules! comparison {
    ($name:literal, $holds:expr) => {
        Primitive::new($name, 1, |context, operands| chain(context, operands, $holds))
            .or_more()
            .pure()
    };
}

macro_rules! division {
    ($name:literal, $division:ident) => {
        Primitive::new($name, 2, |context, operands| {
            integer::divide(context, operands[0], operands[1], Division::$division)
        })
        .pure()
    };
}

/// A primitive of any number of operands, given its identity and its work on two.
macro_rules! folding {
    ($name:literal, $identity:expr, $step:expr) => {
        Primitive::new($name, 0, |context, operands| fold(context, operands, $identity, $step))
            .or_more()
            .pure()
    };
}

/// A float function, with the one exact operand at which its result is exact.
macro_rules! transcendental {
    ($name:literal, $function:expr, $at:expr => $exactly:expr) => {
        unary!($name, |context, value| match value {
            value if value == $at => Ok($exactly),
            value => apply_float(context, value, $function),
        })
        .fast(&[quick!(|value| word::inexactly(value, $at, $function))])
    };
}

macro_rules! rounding {
    ($name:literal, $rounding:ident) => {
        unary!($name, |context, value| real::round(context, value, Rounding::$rounding))
            .fast(&[quick!(|value| word::round(value, Rounding::$rounding))])
    };
}

const TO_EXACT: FastPath = quick!(|value| word::to_exact(value));

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("+", 0, plus).or_more().pure().fast(&[FastPath::Arithmetic(Add)]),
    folding!("*", ONE, multiply).fast(&[FastPath::Arithmetic(Multiply)]),
    Primitive::new("-", 1, minus)
        .or_more()
        .pure()
        .fast(&[FastPath::Arithmetic(Subtract), FastPath::Negate]),
    Primitive::new("/", 1, |context, operands| fold(context, operands, ONE, divide))
        .or_more()
        .pure()
        .fast(&[FastPath::Arithmetic(Divide)]),
    comparison!("=", Ordering::is_eq).fast(&[FastPath::Compare(Equal)]),
    comparison!("<", Ordering::is_lt).fast(&[FastPath::Compare(Less)]),
    comparison!(">", Ordering::is_gt).fast(&[FastPath::Compare(Greater)]),
    comparison!("<=", Ordering::is_le).fast(&[FastPath::Compare(AtMost)]),
    comparison!(">=", Ordering::is_ge).fast(&[FastPath::Compare(AtLeast)]),
    division!("quotient", TruncateQuotient).fast(&[FastPath::Arithmetic(Quotient)]),
    division!("remainder", TruncateRemainder).fast(&[FastPath::Arithmetic(Remainder)]),
    division!("modulo", FloorRemainder).fast(&[FastPath::Arithmetic(Modulo)]),
    division!("truncate-quotient", TruncateQuotient).fast(&[FastPath::Arithmetic(Quotient)]),
    division!("truncate-remainder", TruncateRemainder).fast(&[FastPath::Arithmetic(Remainder)]),
    division!("floor-quotient", FloorQuotient),
    division!("floor-remainder", FloorRemainder).fast(&[FastPath::Arithmetic(Modulo)]),
    folding!("gcd", ZERO, integer::gcd).fast(&[quick!(|one, other| word::gcd(one, other))]),
    folding!("lcm", ONE, integer::lcm),
    predicate!("number?", |context, value| context.heap.is_number(value))
        .fast(&[FastPath::IsNumber]),
    predicate!("complex?", |context, value| context.heap.is_number(value)),
    predicate!("real?", |context, value| context.heap.is_number(value)),
    predicate!("rational?", |context, value| is_rational(context, value)),
    predicate!("integer?", |context, value| integer::is_integer(&context.heap, value))
        .fast(&[FastPath::IsInteger]),
    predicate!("exact-integer?", |context, value| context.heap.is_exact_integer(value))
        .fast(&[FastPath::IsInteger]),
    predicate!("exact-rational?", |context, value| context.heap.is_exact(value)),
    predicate!("exact?", |context, value| if_inexact(context, value)?.is_none()),
    predicate!("inexact?", |context, value| if_inexact(context, value)?.is_some()),
    predicate!("finite?", |context, value| if_inexact(context, value)?.is_none_or(f64::is_finite)),
    predicate!("infinite?", |context, value| if_inexact(context, value)?
        .is_some_and(f64::is_infinite)),
    predicate!("nan?", |context, value| if_inexact(context, value)?.is_some_and(f64::is_nan)),
    predicate!("zero?", |context, value| sign(context, value)? == Some(Ordering::Equal))
        .fast(&[FastPath::Sign(Equal)]),
    predicate!("positive?", |context, value| sign(context, value)? == Some(Ordering::Greater))
        .fast(&[FastPath::Sign(Greater)]),
    predicate!("negative?", |context, value| sign(context, value)? == Some(Ordering::Less))
        .fast(&[FastPath::Sign(Less)]),
    predicate!("odd?", |context, value| integer::is_odd(context, value)?)
        .fast(&[FastPath::Parity(true)]),
    predicate!("even?", |context, value| !integer::is_odd(context, value)?)
        .fast(&[FastPath::Parity(false)]),
    Primitive::new("max", 1, extreme::<true>).or_more().pure().fast(&[FastPath::Choose(Greater)]),
    Primitive::new("min", 1, extreme::<false>).or_more().pure().fast(&[FastPath::Choose(AtMost)]),
    unary!("abs", |context, value| absolute(context, value)).fast(&[FastPath::Absolute]),
    unary!("numerator", |context, value| part(context, value, 0)),
    unary!("denominator", |context, value| part(context, value, 1)),
    rounding!("floor", Floor),
    rounding!("ceiling", Ceiling),
    rounding!("truncate", Truncate),
    rounding!("round", Nearest),
    unary!("exact", |context, value| real::to_exact(context, value)).fast(&[TO_EXACT]),
    unary!("inexact", |context, value| real::to_inexact(context, value)).fast(&[FastPath::ToFloat]),
    unary!("inexact->exact", |context, value| real::to_exact(context, value)).fast(&[TO_EXACT]),
    unary!("exact->inexact", |context, value| real::to_inexact(context, value))
        .fast(&[FastPath::ToFloat]),
    unary!("sqrt", |context, value| real::square_root(context, value))
        .fast(&[FastPath::SquareRoot]),
    unary!("integer-sqrt", |context, value| integer::floor_root(context, value)),
    Primitive::new("rationalize", 2, rationalize).pure(),
    Primitive::new("expt", 2, power)
        .pure()
        .fast(&[quick!(|base, exponent| word::power(base, exponent))]),
    transcendental!("exp", f64::exp, ZERO => ONE),
    transcendental!("sin", f64::sin, ZERO => ZERO),
    transcendental!("cos", f64::cos, ZERO => ONE),
    transcendental!("tan", f64::tan, ZERO => ZERO),
    unary!("asin", |context, value| inverse_circular(context, value, f64::asin, ZERO)),
    unary!("acos", |context, value| inverse_circular(context, value, f64::acos, ONE)),
    Primitive::new("atan", 1, arctangent).up_to(2).pure().fast(&[quick!(|value| word::inexactly(
        value,
        ZERO,
        f64::atan
    ))]),
    Primitive::new("log", 1, logarithm).up_to(2).pure().fast(&[quick!(|value| word::inexactly(
        value,
        ONE,
        f64::ln
    ))]),
    folding!("bitwise-and", Value::fixnum(-1), |context, a, b| bitwise(
        context,
        a,
        b,
        Bitwise::And
    ))
    .fast(&[FastPath::Bits(Bitwise::And)]),
    folding!("bitwise-ior", ZERO, |context, a, b| bitwise(context, a, b, Bitwise::Or))
        .fast(&[FastPath::Bits(Bitwise::Or)]),
    folding!("bitwise-xor", ZERO, |context, a, b| bitwise(context, a, b, Bitwise::Xor))
        .fast(&[FastPath::Bits(Bitwise::Xor)]),
    unary!("bitwise-not", |context, value| bitwise(
        context,
        Value::fixnum(-1),
        value,
        Bitwise::Xor
    )),
    Primitive::new("arithmetic-shift", 2, shift).pure().fast(&[FastPath::Shift]),
    Primitive::new("number->string", 1, number_to_string).up_to(2).pure(),
    Primitive::new("string->number", 1, string_to_number).up_to(2).reading(Stores::STRINGS),
    Primitive::new("random", 0, random).up_to(2).acting(Acts::VARIES),
];

/// Below one, below a bound, or from the first operand to below the second, as in Racket.
fn random(context: &mut Context, operands: &[Value]) -> Outcome {
    if context.handler_ahead.is_some() {
        return Err(Fault::new(FaultKind::EarlyDraw, "", &[]));
    }
    match *operands {
        [bound] => integer::random(context, bound),
        [low, high] => {
            let width = subtract(context, high, low)?;
            let offset = integer::random(context, width)?;
            add(context, low, offset)
        }
        _ => {
            let one = context.heap.make_float(1.0);
            integer::random(context, one)
        }
    }
}

/// A lone operand is combined with `identity`, which checks its type and makes `(/ x)` invert.
#[inline(always)]
pub(super) fn fold(
    context: &mut Context,
    operands: &[Value],
    identity: Value,
    step: impl Fn(&mut Context, Value, Value) -> Outcome,
) -> Outcome {
    let (mut result, rest) = match operands {
        [first, _, ..] => (*first, &operands[1..]),
        _ => (identity, operands),
    };
    let start = context.heap.nursery.top;
    for &operand in rest {
        result = step(context, result, operand)?;
        if rest.len() > 1 && result.is_pointer() {
            result = keep_only_number(&mut context.heap, result, start)?;
        }
    }
    Ok(result)
}

/// Adding an exact zero would lose the sign of `-0.0`.
fn plus(context: &mut Context, operands: &[Value]) -> Outcome {
    match operands {
        [only] if context.heap.is_number(*only) => Ok(*only),
        _ => fold(context, operands, ZERO, add),
    }
}

fn minus(context: &mut Context, operands: &[Value]) -> Outcome {
    match operands {
        &[value] => negate(context, value),
        _ => fold(context, operands, ZERO, subtract),
    }
}

#[inline(always)]
fn chain(context: &mut Context, operands: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    match *operands {
        [a, b] => Ok(Value::boolean(compare(context, a, b)?.is_some_and(holds))),
        _ => long_chain(context, operands, holds),
    }
}

/// Checks every operand, even after the answer is known.
#[inline(never)]
fn long_chain(context: &mut Context, operands: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    if_inexact(context, operands[0])?;
    let mut all_hold = true;
    for pair in operands.windows(2) {
        all_hold &= compare(context, pair[0], pair[1])?.is_some_and(holds);
    }
    Ok(Value::boolean(all_hold))
}

/// The float that a number is, or `None` if it is exact.
fn if_inexact(context: &mut Context, value: Value) -> Outcome<Option<f64>> {
    (!context.heap.is_exact(value)).then(|| to_float(context, value)).transpose()
}

fn is_rational(context: &Context, value: Value) -> bool {
    context.heap.is_exact(value) || context.heap.float(value).is_some_and(f64::is_finite)
}

fn extreme<const GREATEST: bool>(context: &mut Context, operands: &[Value]) -> Outcome {
    let mut best = operands[0];
    for &operand in operands {
        best = match compare(context, operand, best)? {
            None => context.heap.make_float(f64::NAN),
            Some(order) if order.is_gt() == GREATEST => operand,
            Some(_) => best,
        };
    }
    real::as_exact_as(context, best, operands)
}

fn absolute(context: &mut Context, value: Value) -> Outcome {
    match context.heap.float(value) {
        Some(float) => Ok(context.heap.make_float(float.abs())),
        None if sign(context, value)? == Some(Ordering::Less) => negate(context, value),
        None => Ok(value),
    }
}

pub(super) fn part(context: &mut Context, value: Value, index: usize) -> Outcome {
    let exact = real::to_exact(context, value)?;
    let part = context.heap.exact_parts(exact).map_or(exact, |parts| parts[index]);
    real::as_exact_as(context, part, &[value])
}

fn rationalize(context: &mut Context, operands: &[Value]) -> Outcome {
    real::rationalize(context, operands[0], operands[1])
}

fn power(context: &mut Context, operands: &[Value]) -> Outcome {
    real::power(context, operands[0], operands[1])
}

fn shift(context: &mut Context, operands: &[Value]) -> Outcome {
    integer::shift(context, operands[0], operands[1])
}

fn apply_float(context: &mut Context, value: Value, function: impl Fn(f64) -> f64) -> Outcome {
    let result = function(to_float(context, value)?);
    Ok(context.heap.make_float(result))
}

fn inverse_circular(
    context: &mut Context,
    value: Value,
    function: fn(f64) -> f64,
    zero_at: Value,
) -> Outcome {
    if to_float(context, value)?.abs() > 1.0 {
        return Err(real::not_real(value));
    }
    if value == zero_at { Ok(ZERO) } else { apply_float(context, value, function) }
}

pub(super) fn arctangent(context: &mut Context, operands: &[Value]) -> Outcome {
    let (rise, run) = (operands[0], operands.get(1).copied());
    if rise == ZERO && run == Some(ZERO) {
        return Err(Fault::error("undefined when both operands are exactly zero", &[]));
    }
    match run {
        None if rise == ZERO => Ok(ZERO),
        None => apply_float(context, rise, f64::atan),
        Some(run) => {
            let across = to_float(context, run)?;
            let is_level = rise == ZERO && across > 0.0 && context.heap.is_exact(run);
            if is_level { Ok(ZERO) } else { apply_float(context, rise, |up| up.atan2(across)) }
        }
    }
}

fn logarithm(context: &mut Context, operands: &[Value]) -> Outcome {
    let natural = real::logarithm(context, operands[0])?;
    let divisor = operands.get(1).map_or(Ok(1.0), |&base| real::logarithm(context, base))?;
    Ok(if operands[0] == ONE { ZERO } else { context.heap.make_float(natural / divisor) })
}

fn number_to_string(context: &mut Context, operands: &[Value]) -> Outcome {
    if let Some(small) = operands[0].as_fixnum() {
        let (radix, buffer) = (radix(operands.get(1))?, &mut ['0'; 65]);
        return build(context, small_integer_text(small, radix, buffer));
    }
    let text = number_text(context, operands[0], radix(operands.get(1))?)?;
    context.heap.make_string(&text)
}

fn string_to_number(context: &mut Context, operands: &[Value]) -> Outcome {
    let text = context.text(operands[0])?;
    // With `#e` and an exponent, a few characters can ask for a vast power of ten.
    let may_be_vast = text.starts_with('#') && text.matches(['e', 'E']).count() > 1;
    let words = text.len() as u64 / 16 + if may_be_vast { 1 << 16 } else { 0 };
    let radix = radix(operands.get(1))?.into();
    let number = interruptibly(context, words * words, move || Number::parse(&text, radix))?;
    number.map_or(Ok(Value::FALSE), |number| number.store(&mut context.heap))
}
