//! Big integers as they lie in the heap: a sign word, then limbs, the least significant first.
//!
//! The top limb is never zero, and an integer that fits in a value is never a node.

use std::slice;

use super::{MAX_INTEGER_BITS, too_large};
use crate::fault::Outcome;
use crate::heap::{Heap, Kind, Value};

#[derive(Clone, Copy)]
pub(crate) struct Big<'a> {
    pub(crate) negative: bool,
    pub(crate) limbs: &'a [u64],
}

impl Heap {
    #[inline]
    pub(crate) fn bignum(&self, value: Value) -> Option<Big<'_>> {
        let (sign, limbs) = self.body(value, Kind::Bignum)?.split_first()?;
        // SAFETY: a value is a transparent word.
        let limbs = unsafe { slice::from_raw_parts(limbs.as_ptr().cast(), limbs.len()) };
        Some(Big { negative: sign.0 != 0, limbs })
    }

    pub(super) fn make_integer(&mut self, negative: bool, limbs: &[u64]) -> Outcome {
        if limbs.len() <= 1 {
            let size = i128::from(limbs.first().copied().unwrap_or(0));
            let small = i64::try_from(if negative { -size } else { size }).ok();
            if let Some(value) = small.and_then(Value::try_fixnum) {
                return Ok(value);
            }
        }
        if limbs.len() > MAX_INTEGER_BITS / 64 {
            return Err(too_large());
        }
        self.reserve(size_of_val(limbs))?;
        let words = limbs.iter().copied();
        let body: Vec<Value> = [u64::from(negative)].into_iter().chain(words).map(Value).collect();
        Ok(self.make_at(self.site, Kind::Bignum, &body))
    }
}
