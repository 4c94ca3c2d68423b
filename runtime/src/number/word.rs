//! Functions of numbers that fit in a word, for fast paths. Each is `None` unless its result fits too.

use super::real::Rounding;
use super::small::common_divisor;
use crate::heap::Value;

/// The largest magnitude up to which every integer is a float.
pub(crate) const EXACT_FLOAT_LIMIT: i64 = 1 << 53;

/// A float, or an integer that converts without rounding.
#[inline]
pub(crate) fn as_float(value: Value) -> Option<f64> {
    let exact = || value.as_fixnum().filter(|number| number.abs() < EXACT_FLOAT_LIMIT);
    value.as_immediate_float().or_else(|| exact().map(|number| number as f64))
}

/// `function` of `value`, unless that is the one operand with an exact result, or there is no real result.
#[inline]
pub(crate) fn inexactly(value: Value, exact_at: Value, function: fn(f64) -> f64) -> Option<Value> {
    let result = function(as_float(value).filter(|_| value != exact_at)?);
    Value::try_float(result).filter(|_| !result.is_nan())
}

#[inline]
pub(crate) fn round(value: Value, rounding: Rounding) -> Option<Value> {
    match value.as_immediate_float() {
        Some(float) => Value::try_float(rounding.of_float(float)),
        None => value.as_fixnum().map(|_| value),
    }
}

#[inline]
pub(crate) fn to_exact(value: Value) -> Option<Value> {
    match value.as_immediate_float() {
        Some(float) => {
            Value::try_fixnum(Some(float as i64).filter(|&whole| whole as f64 == float)?)
        }
        None => value.as_fixnum().map(|_| value),
    }
}

#[inline]
pub(crate) fn gcd(one: Value, other: Value) -> Option<Value> {
    let (one, other) = (one.as_fixnum()?.unsigned_abs(), other.as_fixnum()?.unsigned_abs());
    Value::try_fixnum(common_divisor(one, other) as i64)
}

#[inline]
pub(crate) fn power(base: Value, exponent: Value) -> Option<Value> {
    match (base.as_fixnum(), exponent.as_fixnum()) {
        (Some(base), Some(exponent)) => {
            Value::try_fixnum(base.checked_pow(exponent.try_into().ok()?)?)
        }
        (_, whole) => {
            let base = as_float(base).filter(|&base| base >= 0.0 || whole.is_some())?;
            Value::try_float(base.powf(as_float(exponent)?))
        }
    }
}
