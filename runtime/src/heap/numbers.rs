//! Telling the kinds of number apart, and comparing them as `eqv?` does. Arithmetic is in `number`.
//!
//! A bignum is a sign word and then limbs. A ratio is two exact integers in lowest terms.

use super::{Heap, Kind, Value};

/// The bits that `eqv?` compares. Every NaN is the same one.
pub(crate) fn float_identity(float: f64) -> u64 {
    if float.is_nan() { f64::NAN } else { float }.to_bits()
}

impl Heap {
    #[inline]
    pub fn is_exact_integer(&self, value: Value) -> bool {
        value.as_fixnum().is_some() || self.is(value, Kind::Bignum)
    }

    #[inline]
    pub fn is_exact(&self, value: Value) -> bool {
        self.is_exact_integer(value) || self.is(value, Kind::Ratio)
    }

    #[inline]
    pub fn is_number(&self, value: Value) -> bool {
        self.float(value).is_some() || self.is_exact(value)
    }

    /// The numerator and denominator of an exact number.
    #[inline]
    pub(crate) fn exact_parts(&self, value: Value) -> Option<[Value; 2]> {
        match self.fields(value, Kind::Ratio) {
            Some(&[numerator, denominator]) => Some([numerator, denominator]),
            _ => self.is_exact_integer(value).then_some([value, Value::fixnum(1)]),
        }
    }

    /// About how many words a number takes; one for anything else.
    pub(crate) fn number_words(&self, value: Value) -> u64 {
        let limbs = |part| self.body(part, Kind::Bignum).map_or(0, |words| words.len() as u64 - 1);
        1 + self.exact_parts(value).map_or(0, |[above, below]| limbs(above) + limbs(below))
    }

    /// A bound on the word operations in a step whose time may be quadratic in the size of `value`.
    pub(crate) fn quadratic_work(&self, value: Value) -> u64 {
        self.number_words(value).pow(2)
    }

    /// `eqv?` on two evaluated values.
    #[inline]
    pub fn eqv(&self, a: Value, b: Value) -> bool {
        a == b
            || self.float(a).zip(self.float(b)).map_or_else(
                || self.are_same_exact(a, b),
                |(a, b)| float_identity(a) == float_identity(b),
            )
    }

    fn are_same_exact(&self, a: Value, b: Value) -> bool {
        let limbs = |value| self.body(value, Kind::Bignum);
        let are_same = |a, b| a == b || limbs(a).is_some_and(|a| Some(a) == limbs(b));
        match (self.fields(a, Kind::Ratio), self.fields(b, Kind::Ratio)) {
            (Some(a), Some(b)) => are_same(a[0], b[0]) && are_same(a[1], b[1]),
            _ => are_same(a, b),
        }
    }
}
