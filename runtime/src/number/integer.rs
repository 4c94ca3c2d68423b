//! Operations on whole numbers: division, divisors, roots, bits and random choice.
//!
//! Division and divisors also take floats that are whole, and then give a float.

use dashu_base::{BitTest, Sign, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::fraction::{common_divisor, product};
use super::limbs::short_quotient;
use super::{
    MAX_INTEGER_BITS, bignum, division_by_zero, load_integer, real, store_integer, too_large,
};
use crate::context::Context;
use crate::context::port::interruptibly;
use crate::fault::{Fault, Outcome};
use crate::heap::{Heap, Value};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Division {
    TruncateQuotient,
    TruncateRemainder,
    FloorQuotient,
    FloorRemainder,
}

pub(crate) fn is_integer(heap: &Heap, value: Value) -> bool {
    heap.is_exact_integer(value) || heap.float(value).is_some_and(|float| float.fract() == 0.0)
}

fn load_exact(context: &mut Context, value: Value) -> Outcome<IBig> {
    context.charge(context.heap.number_words(value))?;
    load_integer(&context.heap, value).ok_or_else(|| Fault::expected("an exact integer", value))
}

fn load_whole(context: &mut Context, value: Value) -> Outcome<IBig> {
    if !is_integer(&context.heap, value) {
        return Err(Fault::expected("an integer", value));
    }
    let exact = real::to_exact(context, value)?;
    load_exact(context, exact)
}

#[inline(never)]
fn on_wholes(
    context: &mut Context,
    a: Value,
    b: Value,
    step: impl FnOnce(IBig, IBig) -> Outcome<IBig> + Send + 'static,
) -> Outcome {
    let work = context.heap.number_words(a) * context.heap.number_words(b);
    let (first, second) = (load_whole(context, a)?, load_whole(context, b)?);
    let result = interruptibly(context, work, || step(first, second))??;
    if context.heap.is_exact(a) && context.heap.is_exact(b) {
        store_integer(&mut context.heap, &result)
    } else {
        Ok(context.heap.make_float(result.to_f64().value()))
    }
}

#[inline(always)]
pub(crate) fn divide(context: &mut Context, a: Value, b: Value, division: Division) -> Outcome {
    if let (Some(a), Some(b)) = (a.as_fixnum(), b.as_fixnum())
        && b != 0
        && let Some(result) = Value::try_fixnum(divide_small(a, b, division))
    {
        return Ok(result);
    }
    if division == Division::TruncateQuotient
        && let Some(quotient) = short_quotient(&context.heap, a, b)
    {
        return Ok(quotient);
    }
    on_wholes(context, a, b, move |a, b| divide_large(a, b, division))
}

#[inline(always)]
fn divide_small(a: i64, b: i64, division: Division) -> i64 {
    let overshot = a % b != 0 && (a < 0) != (b < 0);
    match division {
        Division::TruncateQuotient => a / b,
        Division::TruncateRemainder => a % b,
        Division::FloorQuotient => a / b - i64::from(overshot),
        Division::FloorRemainder => a % b + if overshot { b } else { 0 },
    }
}

fn divide_large(a: IBig, b: IBig, division: Division) -> Outcome<IBig> {
    if b.is_zero() {
        return Err(division_by_zero());
    }
    Ok(match division {
        Division::TruncateQuotient => a / b,
        Division::TruncateRemainder => a % b,
        Division::FloorQuotient => (&a - modulo(&a, &b)) / b,
        Division::FloorRemainder => modulo(&a, &b),
    })
}

fn modulo(a: &IBig, b: &IBig) -> IBig {
    let remainder = a % b;
    if remainder.is_zero() || remainder.sign() == b.sign() { remainder } else { remainder + b }
}

pub(crate) fn is_odd(context: &mut Context, value: Value) -> Outcome<bool> {
    if let Some(small) = value.as_fixnum() {
        return Ok(small & 1 == 1);
    }
    match bignum(&context.heap, value) {
        Some(big) => Ok(big.limbs[0] & 1 == 1),
        None => Ok(load_whole(context, value)?.bit(0)),
    }
}

pub(crate) fn gcd(context: &mut Context, a: Value, b: Value) -> Outcome {
    match super::word::gcd(a, b) {
        Some(divisor) => Ok(divisor),
        None => on_wholes(context, a, b, |a, b| common_divisor(&a, &b)),
    }
}

pub(crate) fn lcm(context: &mut Context, a: Value, b: Value) -> Outcome {
    on_wholes(context, a, b, |a, b| {
        if a.is_zero() {
            return Ok(a);
        }
        Ok(product(&(&a / common_divisor(&a, &b)?), &b)?.unsigned_abs().into())
    })
}

/// The largest integer whose square is no more than `value`.
pub(crate) fn floor_root(context: &mut Context, value: Value) -> Outcome {
    match load_integer(&context.heap, value).map(IBig::into_parts) {
        Some((Sign::Positive, size)) => {
            let root =
                interruptibly(context, context.heap.quadratic_work(value), move || size.sqrt())?;
            store_integer(&mut context.heap, root.as_ibig())
        }
        _ => Err(Fault::expected("an exact integer that is not negative", value)),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

/// Negative integers count as two's complement, with ones for ever to the left.
#[inline]
pub(crate) fn bitwise(context: &mut Context, a: Value, b: Value, operation: Bitwise) -> Outcome {
    if let (Some(a), Some(b)) = (a.as_fixnum(), b.as_fixnum()) {
        return Ok(Value::fixnum([a & b, a | b, a ^ b][operation as usize]));
    }
    let (a, b) = (load_exact(context, a)?, load_exact(context, b)?);
    store_integer(
        &mut context.heap,
        &match operation {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => a ^ b,
        },
    )
}

/// `value` times two to the power `places`, rounded down.
pub(crate) fn shift(context: &mut Context, value: Value, places: Value) -> Outcome {
    let integer = load_exact(context, value)?;
    let (direction, places) = load_exact(context, places)?.into_parts();
    let places = usize::try_from(places).unwrap_or(usize::MAX).min(MAX_INTEGER_BITS + 1);
    if direction == Sign::Negative || integer.is_zero() {
        return store_integer(&mut context.heap, &(integer >> places));
    }
    if places > MAX_INTEGER_BITS {
        return Err(too_large());
    }
    context.charge(places as u64 / 64)?;
    store_integer(&mut context.heap, &(integer << places))
}

/// A number from zero up to but not including `bound`, and as exact as `bound` is.
pub(crate) fn random(context: &mut Context, bound: Value) -> Outcome {
    let Context { heap, random, .. } = context;
    if let Some(bound @ 1..) = bound.as_fixnum() {
        return Ok(Value::fixnum(random.i64(0..bound)));
    }
    if let Some(bound) = heap.float(bound).filter(|bound| *bound > 0.0 && bound.is_finite()) {
        return Ok(heap.make_float((random.f64() * bound).min(bound.next_down())));
    }
    let Some(big) = bignum(heap, bound).filter(|big| !big.negative) else {
        return Err(Fault::expected("a positive integer or float", bound));
    };
    // Two spare limbs put the bias of the remainder beyond observation.
    let noise = Vec::from_iter((0..big.limbs.len() + 2).flat_map(|_| random.u64(..).to_le_bytes()));
    let choice = UBig::from_le_bytes(&noise) % UBig::from_words(big.words());
    store_integer(heap, choice.as_ibig())
}
