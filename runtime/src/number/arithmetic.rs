//! The four operations and comparison, on two values.
//!
//! Each operation tries small integers, then limbs, then floats, then small ratios, then fractions. A
//! float among the operands makes the result a float.

use std::cmp::Ordering;

use super::fraction::Fraction;
use super::limbs::{add_integers, bignum, multiply_by_word};
use super::small::SmallRatio;
use super::{division_by_zero, not_a_number, real};
use crate::context::Context;
use crate::context::port::interruptibly;
use crate::fault::Outcome;
use crate::heap::{Heap, Value};

/// Every integer up to this size is a float too.
const EXACT_IN_FLOAT: u64 = 1 << f64::MANTISSA_DIGITS;

#[inline(always)]
fn on_fixnums(a: Value, b: Value, step: impl Fn(i64, i64) -> Option<i64>) -> Option<Value> {
    Value::try_fixnum(step(a.as_fixnum()?, b.as_fixnum()?)?)
}

#[inline(always)]
fn charge_linear(context: &mut Context, a: Value, b: Value) -> Outcome<()> {
    let words = |value| context.heap.header(value).map_or(0, |header| header.words() as u64);
    context.charge(words(a) + words(b))
}

#[inline]
pub(crate) fn add(context: &mut Context, a: Value, b: Value) -> Outcome {
    if let Some(sum) = on_fixnums(a, b, i64::checked_add) {
        return Ok(sum);
    }
    charge_linear(context, a, b)?;
    let sum = add_integers(&mut context.heap, a, b, false);
    sum.unwrap_or_else(|| combine(context, a, b, |a, b| a + b, SmallRatio::add, Fraction::add))
}

#[inline]
pub(crate) fn subtract(context: &mut Context, a: Value, b: Value) -> Outcome {
    if let Some(difference) = on_fixnums(a, b, i64::checked_sub) {
        return Ok(difference);
    }
    charge_linear(context, a, b)?;
    let difference = add_integers(&mut context.heap, a, b, true);
    difference.unwrap_or_else(|| {
        combine(context, a, b, |a, b| a - b, SmallRatio::subtract, Fraction::subtract)
    })
}

#[inline]
pub(crate) fn multiply(context: &mut Context, a: Value, b: Value) -> Outcome {
    if let Some(product) = on_fixnums(a, b, i64::checked_mul) {
        return Ok(product);
    }
    charge_linear(context, a, b)?;
    let product = multiply_by_word(&mut context.heap, a, b);
    product.unwrap_or_else(|| {
        combine(context, a, b, |a, b| a * b, SmallRatio::multiply, Fraction::multiply)
    })
}

#[inline]
pub(crate) fn divide(context: &mut Context, a: Value, b: Value) -> Outcome {
    if b == Value::fixnum(0) && context.heap.is_number(a) {
        return Err(division_by_zero());
    }
    if let Some(quotient) = on_fixnums(a, b, |a, b| (a % b == 0).then(|| a / b)) {
        return Ok(quotient);
    }
    combine(context, a, b, |a, b| a / b, SmallRatio::divide, Fraction::divide)
}

/// `(- 0.0)` is `-0.0`, which subtraction from zero would not give.
pub(crate) fn negate(context: &mut Context, value: Value) -> Outcome {
    match context.heap.float(value) {
        Some(float) => Ok(context.heap.make_float(-float)),
        None => subtract(context, Value::fixnum(0), value),
    }
}

#[inline(never)]
fn combine(
    context: &mut Context,
    a: Value,
    b: Value,
    on_floats: impl Fn(f64, f64) -> f64,
    on_small: impl Fn(SmallRatio, SmallRatio) -> Option<SmallRatio>,
    on_fractions: fn(Fraction, Fraction) -> Outcome<Fraction>,
) -> Outcome {
    if context.heap.float(a).is_some() || context.heap.float(b).is_some() {
        let result = on_floats(to_float(context, a)?, to_float(context, b)?);
        return Ok(context.heap.make_float(result));
    }
    let small = load_small(&context.heap, a, b).and_then(|(a, b)| on_small(a, b));
    if let Some(result) = small.and_then(|result| result.store(&mut context.heap)) {
        return Ok(result);
    }
    with_fractions(context, a, b, on_fractions)??.store(&mut context.heap)
}

#[inline]
fn load_small(heap: &Heap, a: Value, b: Value) -> Option<(SmallRatio, SmallRatio)> {
    Some((SmallRatio::load(heap, a)?, SmallRatio::load(heap, b)?))
}

fn with_fractions<T: Send + 'static>(
    context: &mut Context,
    a: Value,
    b: Value,
    step: fn(Fraction, Fraction) -> T,
) -> Outcome<T> {
    let work = context.heap.number_words(a) * context.heap.number_words(b);
    let (a, b) = (Fraction::load(&context.heap, a)?, Fraction::load(&context.heap, b)?);
    interruptibly(context, work, move || step(a, b))
}

/// A float, or a small integer that converts to one with no loss.
#[inline]
fn lossless_float(heap: &Heap, value: Value) -> Option<f64> {
    match value.as_fixnum() {
        Some(small) => (small.unsigned_abs() <= EXACT_IN_FLOAT).then_some(small as f64),
        None => heap.float(value),
    }
}

/// The float nearest to any number.
#[inline]
pub(crate) fn to_float(context: &mut Context, value: Value) -> Outcome<f64> {
    lossless_float(&context.heap, value).map_or_else(|| round_to_float(context, value), Ok)
}

fn round_to_float(context: &mut Context, value: Value) -> Outcome<f64> {
    let parts = context.heap.exact_parts(value).ok_or_else(|| not_a_number(value))?;
    match parts.map(|part| lossless_float(&context.heap, part)) {
        [Some(above), Some(below)] => Ok(above / below),
        _ => {
            context.charge(context.heap.number_words(value))?;
            Ok(Fraction::load(&context.heap, value)?.shifted_to_float(0))
        }
    }
}

/// `None` if either is a NaN.
#[inline(always)]
pub(crate) fn compare(context: &mut Context, a: Value, b: Value) -> Outcome<Option<Ordering>> {
    if let (Some(a), Some(b)) = (a.as_fixnum(), b.as_fixnum()) {
        return Ok(Some(a.cmp(&b)));
    }
    // Two big integers nearly always differ in their top limbs, so short ones are not charged as work.
    if let (Some(a), Some(b)) = (bignum(&context.heap, a), bignum(&context.heap, b))
        && a.limbs.len() <= 64
    {
        return Ok(Some(a.compare(b)));
    }
    compare_mixed(context, a, b)
}

/// Floats are compared with exact numbers exactly, which keeps `=` transitive.
#[inline(never)]
fn compare_mixed(context: &mut Context, a: Value, b: Value) -> Outcome<Option<Ordering>> {
    if let (Some(a), Some(b)) = (lossless_float(&context.heap, a), lossless_float(&context.heap, b))
    {
        return Ok(a.partial_cmp(&b));
    }
    if let Some((a, b)) = load_small(&context.heap, a, b) {
        return Ok(Some(a.compare(b)));
    }
    if let Some(&wrong) = [a, b].iter().find(|&&value| !context.heap.is_number(value)) {
        return Err(not_a_number(wrong));
    }
    charge_linear(context, a, b)?;
    let heap = &context.heap;
    let from_zero = |negative| if negative { Ordering::Less } else { Ordering::Greater };
    match (bignum(heap, a), bignum(heap, b)) {
        (Some(a), Some(b)) => return Ok(Some(a.compare(b))),
        (Some(a), None) if b.as_fixnum().is_some() => return Ok(Some(from_zero(a.negative))),
        (None, Some(b)) if a.as_fixnum().is_some() => return Ok(Some(from_zero(!b.negative))),
        _ => {}
    }
    let [x, y] = [a, b].map(|value| heap.float(value).unwrap_or(0.0));
    if !x.is_finite() || !y.is_finite() {
        return Ok(x.partial_cmp(&y));
    }
    let (a, b) = (real::to_exact(context, a)?, real::to_exact(context, b)?);
    with_fractions(context, a, b, Fraction::compare).map(Some)
}

/// How `value` compares with zero; `None` for a NaN.
#[inline]
pub(crate) fn sign(context: &mut Context, value: Value) -> Outcome<Option<Ordering>> {
    let numerator = context.heap.exact_parts(value).map_or(value, |[above, _]| above);
    compare(context, numerator, Value::fixnum(0))
}
