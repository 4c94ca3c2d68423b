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
pub(crate) use limbs::bignum;
use limbs::make_integer;
pub use text::MAX_QUICK_DIGITS;

use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Heap, Kind, Value, float_identity};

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

impl Number {
    /// A copy of `value`, if it is a number.
    pub fn load(heap: &Heap, value: Value) -> Option<Number> {
        if let Some(&[numerator, denominator]) = heap.fields(value, Kind::Ratio) {
            let denominator = load_integer(heap, denominator)?.unsigned_abs();
            let ratio = RBig::from_parts(load_integer(heap, numerator)?, denominator);
            return Some(Number::Ratio(ratio));
        }
        load_integer(heap, value)
            .map(Number::Integer)
            .or_else(|| heap.float(value).map(Number::Float))
    }

    pub fn store(&self, heap: &mut Heap) -> Outcome {
        match self {
            Number::Integer(integer) => store_integer(heap, integer),
            Number::Ratio(ratio) => {
                let numerator = store_integer(heap, ratio.numerator())?;
                let denominator = store_integer(heap, ratio.denominator().as_ibig())?;
                Ok(heap.make(Kind::Ratio, &[numerator, denominator]))
            }
            Number::Float(float) => Ok(heap.make_float(*float)),
        }
    }
}

/// Frees what a primitive has allocated since `start`, once that is much more than its partial
/// `result`. No collection can come inside a primitive, so `(apply * numbers)` would otherwise keep
/// every partial product. The caller must hold no other value that it made.
pub(crate) fn keep_only_number(heap: &mut Heap, result: Value, start: *mut Value) -> Outcome {
    const TOLERATED_WORDS: u64 = 8 << 10;
    let words = (heap.nursery.top as usize - start as usize) / size_of::<Value>();
    let is_wasteful = words as u64 > TOLERATED_WORDS + 8 * heap.number_words(result);
    let Some(number) = is_wasteful.then(|| Number::load(heap, result)).flatten() else {
        return Ok(result);
    };
    heap.nursery.note_top();
    heap.nursery.top = start;
    number.store(heap)
}

fn store_integer(heap: &mut Heap, integer: &IBig) -> Outcome {
    let (sign, words) = integer.as_sign_words();
    make_integer(heap, sign == Sign::Negative, words)
}

fn load_integer(heap: &Heap, value: Value) -> Option<IBig> {
    value.as_fixnum().map(IBig::from).or_else(|| {
        let big = bignum(heap, value)?;
        Some(IBig::from_sign_words(Sign::from(big.negative), big.words()))
    })
}
