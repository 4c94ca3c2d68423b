//! Exact arithmetic on a numerator and a denominator.
//!
//! A ratio in the heap is already in lowest terms, but `RBig` cannot be told so and would look for
//! a common divisor at every load. Here divisors are sought only where they can arise, as in
//! Knuth's Seminumerical Algorithms, 4.5.1, so adding a small ratio to a large one is linear.

use std::cmp::Ordering;

use dashu_base::{AbsOrd, BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::Relaxed;

use super::{MAX_DIVISOR_BITS, MAX_INTEGER_BITS, division_by_zero, not_a_number, too_large};
use super::{load_integer, store_integer};
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Heap, Kind, Value};

/// In lowest terms, with `below` positive.
pub(super) struct Fraction {
    pub(super) above: IBig,
    pub(super) below: IBig,
}

pub(super) fn are_reducible(a: &IBig, b: &IBig) -> bool {
    a.bit_len().min(b.bit_len()) <= MAX_DIVISOR_BITS
}

#[cold]
fn too_large_to_reduce() -> Box<Fault> {
    let message = format!(
        "number too large: the limit for a ratio or a common divisor is {MAX_DIVISOR_BITS} bits"
    );
    Fault::new(FaultKind::SizeLimit, message, &[])
}

pub(super) fn common_divisor(a: &IBig, b: &IBig) -> Outcome<IBig> {
    if a.is_zero() && b.is_zero() {
        Ok(IBig::ZERO)
    } else if are_reducible(a, b) {
        Ok(a.gcd(b).into())
    } else {
        // One division settles the usual large case, where one is a multiple of the other.
        let (small, large) = if a.abs_cmp(b).is_lt() { (a, b) } else { (b, a) };
        let rest = large % small;
        are_reducible(small, &rest).then(|| small.gcd(rest).into()).ok_or_else(too_large_to_reduce)
    }
}

/// Refuses a product that is certain to be too large before working it out.
pub(super) fn product(a: &IBig, b: &IBig) -> Outcome<IBig> {
    if a.bit_len() + b.bit_len() > MAX_INTEGER_BITS + 1 { Err(too_large()) } else { Ok(a * b) }
}

impl Fraction {
    pub(super) fn load(heap: &Heap, value: Value) -> Outcome<Fraction> {
        match heap.exact_parts(value).map(|parts| parts.map(|part| load_integer(heap, part))) {
            Some([Some(above), Some(below)]) => Ok(Fraction { above, below }),
            _ => Err(not_a_number(value)),
        }
    }

    pub(super) fn store(&self, heap: &mut Heap) -> Outcome {
        if !are_reducible(&self.above, &self.below) {
            return Err(too_large_to_reduce());
        }
        let above = store_integer(heap, &self.above)?;
        if self.below.is_one() || self.above.is_zero() {
            return Ok(above);
        }
        let below = store_integer(heap, &self.below)?;
        Ok(heap.make(Kind::Ratio, &[above, below]))
    }

    pub(super) fn add(self, other: Fraction) -> Outcome<Fraction> {
        let shared = common_divisor(&self.below, &other.below)?;
        let mine = self.below / &shared;
        let above = self.above * (&other.below / &shared) + other.above * &mine;
        let surplus = common_divisor(&above, &shared)?;
        Ok(Fraction { above: above / &surplus, below: product(&mine, &(other.below / surplus))? })
    }

    pub(super) fn subtract(self, other: Fraction) -> Outcome<Fraction> {
        self.add(Fraction { above: -other.above, below: other.below })
    }

    pub(super) fn multiply(self, other: Fraction) -> Outcome<Fraction> {
        if self.below.is_one() && other.below.is_one() {
            return Ok(Fraction { above: product(&self.above, &other.above)?, below: IBig::ONE });
        }
        let falling = common_divisor(&self.above, &other.below)?;
        let rising = common_divisor(&other.above, &self.below)?;
        Ok(Fraction {
            above: product(&(self.above / &falling), &(other.above / &rising))?,
            below: product(&(self.below / rising), &(other.below / falling))?,
        })
    }

    pub(super) fn divide(self, other: Fraction) -> Outcome<Fraction> {
        self.multiply(other.reciprocal()?)
    }

    pub(super) fn reciprocal(self) -> Outcome<Fraction> {
        match self.above.sign() {
            _ if self.above.is_zero() => Err(division_by_zero()),
            Sign::Positive => Ok(Fraction { above: self.below, below: self.above }),
            Sign::Negative => Ok(Fraction { above: -self.below, below: -self.above }),
        }
    }

    /// The float nearest to this times two to the power `places`. It takes linear time.
    pub(super) fn shifted_to_float(self, places: i32) -> f64 {
        let (up, down) = (places.max(0) as usize, (-places).max(0) as usize);
        Relaxed::from_parts(self.above << up, self.below.unsigned_abs() << down).to_f64().value()
    }

    pub(super) fn compare(self, other: Fraction) -> Ordering {
        (self.above * other.below).cmp(&(other.above * self.below))
    }
}
