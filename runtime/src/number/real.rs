//! Exactness, rounding, powers and roots. A result is exact whenever it can be.

use std::cmp::Ordering;
use std::f64::consts::LN_2;

use dashu_base::{Abs, BitTest, DivRemEuclid, EstimatedLog2, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::arithmetic::{sign, to_float};
use super::fraction::Fraction;
use super::{MAX_INTEGER_BITS, Number, store_integer, too_large, word};
use crate::context::Context;
use crate::context::port::interruptibly;
use crate::fault::{Fault, Outcome};
use crate::heap::{Kind, Value};

#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// A half rounds to the even neighbour.
    Nearest,
}

impl Rounding {
    #[inline]
    pub(super) fn of_float(self, float: f64) -> f64 {
        match self {
            Rounding::Floor => float.floor(),
            Rounding::Ceiling => float.ceil(),
            Rounding::Truncate => float.trunc(),
            Rounding::Nearest => float.round_ties_even(),
        }
    }
}

#[cold]
pub(crate) fn not_real(operand: Value) -> Box<Fault> {
    Fault::error("complex numbers are not supported, and there is no real result for", &[operand])
}

pub(crate) fn to_exact(context: &mut Context, value: Value) -> Outcome {
    if let Some(exact) = word::to_exact(value).or(context.heap.is_exact(value).then_some(value)) {
        return Ok(exact);
    }
    let float = to_float(context, value)?;
    let exact = RBig::try_from(float).map_err(|_| Fault::expected("a finite number", value))?;
    Number::from(exact).store(&mut context.heap)
}

pub(crate) fn to_inexact(context: &mut Context, value: Value) -> Outcome {
    let float = to_float(context, value)?;
    Ok(context.heap.make_float(float))
}

/// `result`, made inexact if any of `sources` is.
pub(crate) fn as_exact_as(context: &mut Context, result: Value, sources: &[Value]) -> Outcome {
    let is_exact = sources.iter().all(|&source| context.heap.is_exact(source));
    if is_exact { Ok(result) } else { to_inexact(context, result) }
}

pub(crate) fn round(context: &mut Context, value: Value, rounding: Rounding) -> Outcome {
    if context.heap.is_exact_integer(value) {
        return Ok(value);
    }
    if let Some(float) = context.heap.float(value) {
        return Ok(context.heap.make_float(rounding.of_float(float)));
    }
    let Fraction { above, below } = Fraction::load(&context.heap, value)?;
    let divide = move || (above.div_rem_euclid(&below), below);
    let ((floor, excess), below) =
        interruptibly(context, context.heap.quadratic_work(value), divide)?;
    let goes_up = match rounding {
        Rounding::Floor => false,
        Rounding::Ceiling => true,
        Rounding::Truncate => floor.sign() == Sign::Negative,
        Rounding::Nearest => (IBig::from(excess << 1), floor.bit(0)) > (below, false),
    };
    store_integer(&mut context.heap, &(floor + u8::from(goes_up)))
}

/// The simplest rational that is within `tolerance` of `value`.
pub(crate) fn rationalize(context: &mut Context, value: Value, tolerance: Value) -> Outcome {
    let (float, float_tolerance) = (to_float(context, value)?, to_float(context, tolerance)?);
    let is_finite = |number| context.heap.float(number).is_none_or(f64::is_finite);
    match (is_finite(value), is_finite(tolerance)) {
        (true, true) => {}
        (false, true) => return Ok(value),
        _ => return Ok(context.heap.make_float((float / float_tolerance).abs())),
    }
    let (middle, reach) = (to_exact(context, value)?, to_exact(context, tolerance)?);
    let heap = &context.heap;
    let work = heap.quadratic_work(middle) + heap.quadratic_work(reach);
    let (middle, reach) = (Fraction::load(heap, middle)?, Fraction::load(heap, reach)?);
    let simplest = interruptibly(context, work, || simplest_near(middle, reach))?;
    let result = Number::from(simplest).store(&mut context.heap)?;
    as_exact_as(context, result, &[value, tolerance])
}

fn simplest_near(middle: Fraction, reach: Fraction) -> RBig {
    let ratio = |Fraction { above, below }| RBig::from_parts_signed(above, below);
    let (middle, reach) = (ratio(middle), ratio(reach).abs());
    let (low, high) = (&middle - &reach, middle + reach);
    // `simplest_in` leaves out the two ends.
    let candidates = [RBig::simplest_in(low.clone(), high.clone()), low, high];
    let complexity = |ratio: &RBig| (ratio.denominator().clone(), ratio.numerator().unsigned_abs());
    candidates.into_iter().min_by_key(complexity).unwrap_or_default()
}

/// A number that is not negative, as a float and a power of two to multiply it by. The power is
/// even, and is zero unless the number is exact and beyond the range of floats.
fn scaled(context: &mut Context, value: Value) -> Outcome<(f64, i32)> {
    if sign(context, value)? == Some(Ordering::Less) {
        return Err(not_real(value));
    }
    let float = to_float(context, value)?;
    if float.is_normal() || !context.heap.is_exact(value) || value == Value::fixnum(0) {
        return Ok((float, 0));
    }
    let fraction = Fraction::load(&context.heap, value)?;
    let power = (fraction.above.bit_len() as i32 - fraction.below.bit_len() as i32) & !1;
    Ok((fraction.shifted_to_float(-power), power))
}

pub(crate) fn logarithm(context: &mut Context, value: Value) -> Outcome<f64> {
    let (float, power) = scaled(context, value)?;
    Ok(float.ln() + f64::from(power) * LN_2)
}

pub(crate) fn square_root(context: &mut Context, value: Value) -> Outcome {
    let (float, power) = scaled(context, value)?;
    let root = float.sqrt() * 2f64.powi(power / 2);
    let may_be_exact = value.is_pointer() || root.fract() == 0.0 || root > 1e7;
    if may_be_exact && let Some(exact) = exact_root(context, value, 2)? {
        return Ok(exact);
    }
    Ok(context.heap.make_float(root))
}

/// The root of that `degree`, if `value` is exact and has an exact root. `value` must not be negative.
fn exact_root(context: &mut Context, value: Value, degree: usize) -> Outcome<Option<Value>> {
    if !context.heap.is_exact(value) {
        return Ok(None);
    }
    let root_of = move |whole: IBig| {
        if whole <= IBig::ONE {
            return Some(whole);
        }
        if degree.is_multiple_of(2) && !may_be_square(&whole) {
            return None;
        }
        let root = (degree < whole.bit_len()).then(|| whole.nth_root(degree))?;
        (root.pow(degree) == whole).then_some(root)
    };
    let Fraction { above, below } = Fraction::load(&context.heap, value)?;
    let work = context.heap.quadratic_work(value);
    let roots = interruptibly(context, work, move || root_of(above).zip(root_of(below)))?;
    roots.map(|(above, below)| Fraction { above, below }.store(&mut context.heap)).transpose()
}

/// A linear-time test that rules out all but about one in a thousand of the integers that are no squares.
fn may_be_square(whole: &IBig) -> bool {
    const MODULI: [u64; 8] = [64, 63, 65, 11, 17, 19, 23, 29];
    let residue = u64::try_from(whole % IBig::from(MODULI.iter().product::<u64>())).unwrap_or(0);
    MODULI.iter().all(|modulus| (0..=modulus / 2).any(|n| n * n % modulus == residue % modulus))
}

pub(crate) fn power(context: &mut Context, base: Value, exponent: Value) -> Outcome {
    if context.heap.is_exact(base) && context.heap.is_exact_integer(exponent) {
        return exact_power(context, base, exponent);
    }
    let (float_base, float_exponent) = (to_float(context, base)?, to_float(context, exponent)?);
    let is_fractional =
        context.heap.is(exponent, Kind::Ratio) || float_exponent.fract().abs() > 0.0;
    if is_fractional && sign(context, base)? == Some(Ordering::Less) {
        return Err(not_real(base));
    }
    if let Some(&[above, below]) = context.heap.fields(exponent, Kind::Ratio)
        && let Some(degree @ ..=64) = below.as_fixnum()
        && let Some(root) = exact_root(context, base, degree as usize)?
    {
        return exact_power(context, root, above);
    }
    let result = if float_base == f64::INFINITY && context.heap.is_exact(base) {
        let (float, power) = scaled(context, base)?;
        float.powf(float_exponent) * (f64::from(power) * float_exponent).exp2()
    } else {
        float_base.powf(float_exponent)
    };
    Ok(context.heap.make_float(result))
}

fn exact_power(context: &mut Context, base: Value, exponent: Value) -> Outcome {
    if let Some(power) = word::power(base, exponent) {
        return Ok(power);
    }
    context.charge(context.heap.number_words(base) + context.heap.number_words(exponent))?;
    let (direction, times) = Fraction::load(&context.heap, exponent)?.above.into_parts();
    let base = Fraction::load(&context.heap, base)?;
    let base = if direction == Sign::Negative { base.reciprocal()? } else { base };
    let above = whole_power(context, base.above, &times)?;
    let below = whole_power(context, base.below, &times)?;
    Fraction { above, below }.store(&mut context.heap)
}

fn whole_power(context: &mut Context, base: IBig, times: &UBig) -> Outcome<IBig> {
    if times.is_zero() {
        return Ok(IBig::ONE);
    }
    if (IBig::NEG_ONE..=IBig::ONE).contains(&base) {
        return Ok(if times.bit(0) { base } else { base.abs() });
    }
    let times = usize::try_from(times).map_err(|_| too_large())?;
    let bits = f64::from(base.log2_bounds().0) * times as f64;
    if bits > MAX_INTEGER_BITS as f64 {
        return Err(too_large());
    }
    interruptibly(context, (bits as u64 / 64 + 1).pow(2), move || base.pow(times))
}
