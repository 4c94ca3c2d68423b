//! Ratios whose parts, and the products of those, fit in a word. On `None`, the caller uses `Fraction`.

use std::cmp::Ordering;

use crate::heap::{Heap, Kind, Value};

/// `below` is positive. A result is brought to lowest terms only as it is stored.
#[derive(Clone, Copy)]
pub(super) struct SmallRatio {
    above: i64,
    below: i64,
}

/// Stein's method, after one division has made the two alike in size.
pub(super) fn common_divisor(a: u64, b: u64) -> u64 {
    let (mut a, large) = (a.min(b), a.max(b));
    let Some(mut b) = large.checked_rem(a) else { return large };
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    (a, b) = (a >> a.trailing_zeros(), b >> b.trailing_zeros());
    while a != b {
        let difference = a.abs_diff(b);
        (a, b) = (a.min(b), difference >> difference.trailing_zeros());
    }
    a << twos
}

impl SmallRatio {
    #[inline]
    pub(super) fn load(heap: &Heap, value: Value) -> Option<SmallRatio> {
        let [above, below] = heap.exact_parts(value)?;
        Some(SmallRatio { above: above.as_fixnum()?, below: below.as_fixnum()? })
    }

    pub(super) fn store(self, heap: &mut Heap) -> Option<Value> {
        let divisor = common_divisor(self.above.unsigned_abs(), self.below as u64) as i64;
        let above = Value::try_fixnum(self.above / divisor)?;
        Some(match self.below / divisor {
            1 => above,
            below => heap.make(Kind::Ratio, &[above, Value::try_fixnum(below)?]),
        })
    }

    #[inline]
    pub(super) fn add(self, other: SmallRatio) -> Option<SmallRatio> {
        let above = self
            .above
            .checked_mul(other.below)?
            .checked_add(other.above.checked_mul(self.below)?)?;
        Some(SmallRatio { above, below: self.below.checked_mul(other.below)? })
    }

    #[inline]
    pub(super) fn subtract(self, other: SmallRatio) -> Option<SmallRatio> {
        self.add(SmallRatio { above: -other.above, ..other })
    }

    #[inline]
    pub(super) fn multiply(self, other: SmallRatio) -> Option<SmallRatio> {
        let above = self.above.checked_mul(other.above)?;
        Some(SmallRatio { above, below: self.below.checked_mul(other.below)? })
    }

    #[inline]
    pub(super) fn divide(self, other: SmallRatio) -> Option<SmallRatio> {
        let sign = Some(other.above.signum()).filter(|&sign| sign != 0)?;
        self.multiply(SmallRatio { above: sign * other.below, below: other.above.abs() })
    }

    #[inline]
    pub(super) fn compare(self, other: SmallRatio) -> Ordering {
        let product = |a, b| i128::from(a) * i128::from(b);
        product(self.above, other.below).cmp(&product(other.above, self.below))
    }
}
