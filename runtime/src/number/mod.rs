//! The numeric tower: integers of any size, ratios and floats.
//!
//! A `Number` lives outside the heap, and is the general, slow form. Common operations work on values
//! directly. Only this module uses the `dashu` crates, which do the rest.

pub(crate) mod arithmetic;
mod fraction;
pub(crate) mod integer;
mod limbs;
pub(crate) mod real;
mod small;
pub(crate) mod text;
pub(crate) mod word;

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
pub use text::MAX_QUICK_DIGITS;

use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Heap, Kind, Value};

/// The most bits in one integer: about ten million digits.
pub const MAX_INTEGER_BITS: usize = 1 << 25;

/// The most bits in the smaller of two integers whose common divisor is sought, as it is for the
/// parts of a ratio. The search takes quadratic time, so its limit is lower.
pub const MAX_DIVISOR_BITS: usize = 1 << 21;

/// `==` is `eqv?`.
#[derive(Clone, Debug)]
pub enum Number {
    Integer(IBig),
    /// In lowest terms, and never whole.
    Ratio(RBig),
    Float(f64),
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        match (self, other) {
            (Number::Integer(a), Number::Integer(b)) => a == b,
            (Number::Ratio(a), Number::Ratio(b)) => a == b,
            (Number::Float(a), Number::Float(b)) => float_identity(*a) == float_identity(*b),
            _ => false,
        }
    }
}

/// The bits that `eqv?` compares. Every NaN is the same one.
pub(crate) fn float_identity(float: f64) -> u64 {
    if float.is_nan() { f64::NAN } else { float }.to_bits()
}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number::Integer(integer.into())
    }
}

impl From<f64> for Number {
    fn from(float: f64) -> Number {
        Number::Float(float)
    }
}

impl From<RBig> for Number {
    fn from(ratio: RBig) -> Number {
        if ratio.is_int() { Number::Integer(ratio.into_parts().0) } else { Number::Ratio(ratio) }
    }
}

impl Number {
    /// `None` unless this is an exact integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Number::Integer(integer) => integer.try_into().ok(),
            _ => None,
        }
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        match self {
            Number::Integer(integer) => integer.to_f64().value(),
            Number::Ratio(ratio) => ratio.to_f64().value(),
            Number::Float(float) => *float,
        }
    }
}

#[cold]
pub(crate) fn too_large() -> Box<Fault> {
    let message = format!("number too large: the limit is {MAX_INTEGER_BITS} bits");
    Fault::new(FaultKind::SizeLimit, message, &[])
}

#[cold]
fn division_by_zero() -> Box<Fault> {
    Fault::error("division by zero", &[])
}

#[cold]
fn not_a_number(value: Value) -> Box<Fault> {
    Fault::expected("a number", value)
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
        let limbs = |part| self.bignum(part).map_or(0, |big| big.limbs.len() as u64);
        1 + self.exact_parts(value).map_or(0, |[above, below]| limbs(above) + limbs(below))
    }

    /// A bound on the word operations in a step whose time may be quadratic in the size of `value`.
    pub(crate) fn quadratic_work(&self, value: Value) -> u64 {
        self.number_words(value).pow(2)
    }

    pub fn make_number(&mut self, number: &Number) -> Outcome {
        match number {
            Number::Integer(integer) => self.store_integer(integer),
            Number::Ratio(ratio) => {
                let numerator = self.store_integer(ratio.numerator())?;
                let denominator = self.store_integer(ratio.denominator().as_ibig())?;
                Ok(self.make(Kind::Ratio, &[numerator, denominator]))
            }
            Number::Float(float) => Ok(self.make_float(*float)),
        }
    }

    /// Frees what a primitive has allocated since `start`, once that is much more than its partial
    /// `result`. No collection can come inside a primitive, so `(apply * numbers)` would otherwise keep
    /// every partial product. The caller must hold no other value that it made.
    pub(crate) fn keep_only_number(&mut self, result: Value, start: *mut Value) -> Outcome {
        const TOLERATED_WORDS: u64 = 8 << 10;
        let words = (self.nursery.top as usize - start as usize) / size_of::<Value>();
        let is_wasteful = words as u64 > TOLERATED_WORDS + 8 * self.number_words(result);
        let Some(number) = is_wasteful.then(|| self.number(result)).flatten() else {
            return Ok(result);
        };
        self.nursery.note_top();
        self.nursery.top = start;
        self.make_number(&number)
    }

    /// A copy of `value`, if it is a number.
    pub fn number(&self, value: Value) -> Option<Number> {
        if let Some(&[numerator, denominator]) = self.fields(value, Kind::Ratio) {
            let denominator = self.load_integer(denominator)?.unsigned_abs();
            let ratio = RBig::from_parts(self.load_integer(numerator)?, denominator);
            return Some(Number::Ratio(ratio));
        }
        self.load_integer(value)
            .map(Number::Integer)
            .or_else(|| self.float(value).map(Number::Float))
    }

    fn store_integer(&mut self, integer: &IBig) -> Outcome {
        let (sign, words) = integer.as_sign_words();
        self.make_integer(sign == Sign::Negative, words)
    }

    fn load_integer(&self, value: Value) -> Option<IBig> {
        value.as_fixnum().map(IBig::from).or_else(|| {
            let big = self.bignum(value)?;
            Some(IBig::from_sign_words(Sign::from(big.negative), big.words()))
        })
    }
}
