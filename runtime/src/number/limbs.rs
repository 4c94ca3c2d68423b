//! Big integers as they lie in the heap: a sign word, then limbs, the least significant first.
//!
//! The top limb is never zero, and an integer that fits in a value is never a node. Comparing,
//! adding and multiplying by a word read their operands in place and write the result straight
//! into the nursery: for numbers of a few limbs, copying in and out would cost more than the sum.

use std::cmp::Ordering;
use std::slice;

use dashu_int::Word;

use super::{MAX_INTEGER_BITS, too_large};
use crate::fault::Outcome;
use crate::heap::{Header, Heap, Kind, Value};

const MAX_LIMBS: usize = MAX_INTEGER_BITS / 64;
/// Loops take so many limbs at a time. Within a run the carry stays in the processor's flag.
const RUN: usize = 4;
/// Where addresses are 32 bits wide, so are the words of `dashu`. The lower half of a limb comes first.
const WORDS_IN_LIMB: usize = size_of::<u64>() / size_of::<Word>();
const _: () = assert!(WORDS_IN_LIMB == 1 || cfg!(target_endian = "little"));

#[derive(Clone, Copy)]
pub(crate) struct Big<'a> {
    pub(crate) negative: bool,
    pub(crate) limbs: &'a [u64],
}

impl<'a> Big<'a> {
    pub(crate) fn words(self) -> &'a [Word] {
        // SAFETY: the words are the limbs' own bytes, and a word needs no more alignment than a limb.
        unsafe {
            slice::from_raw_parts(self.limbs.as_ptr().cast(), self.limbs.len() * WORDS_IN_LIMB)
        }
    }

    #[inline]
    pub(crate) fn compare(self, other: Big) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => compare_sizes(self.limbs, other.limbs),
            (true, true) => compare_sizes(other.limbs, self.limbs),
            (mine, theirs) => theirs.cmp(&mine),
        }
    }
}

#[inline]
fn compare_sizes(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Runs `step` along both numbers with its carry, and returns the last carry.
#[inline(always)]
fn ripple(
    result: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> u64 {
    let mut carry = false;
    let (low, high) = result.split_at_mut(short.len());
    let ((slots, last_slots), (bs, last_bs)) =
        (low.as_chunks_mut::<RUN>(), short.as_chunks::<RUN>());
    for ((slots, a), b) in slots.iter_mut().zip(long.as_chunks::<RUN>().0).zip(bs) {
        for at in 0..RUN {
            (slots[at], carry) = step(a[at], b[at], carry);
        }
    }
    for ((slot, &a), &b) in last_slots.iter_mut().zip(&long[bs.len() * RUN..]).zip(last_bs) {
        (*slot, carry) = step(a, b, carry);
    }
    for (slot, &a) in high.iter_mut().zip(&long[short.len()..]) {
        (*slot, carry) = step(a, 0, carry);
    }
    carry.into()
}

#[inline]
fn small_integer(negative: bool, size: u64) -> Option<Value> {
    let size = i64::try_from(size).ok()?;
    Value::try_fixnum(if negative { -size } else { size })
}

#[inline]
pub(crate) fn bignum(heap: &Heap, value: Value) -> Option<Big<'_>> {
    // SAFETY: the result borrows the heap, so no collection can happen while it lives.
    unsafe { unbound_bignum(heap, value) }
}

/// # Safety
/// The result must not be used after a collection. Allocation does not disturb it.
#[inline]
unsafe fn unbound_bignum<'a>(heap: &Heap, value: Value) -> Option<Big<'a>> {
    let (sign, limbs) = heap.body(value, Kind::Bignum)?.split_first()?;
    // SAFETY: a value is a transparent word, and limbs never change.
    let limbs = unsafe { slice::from_raw_parts(limbs.as_ptr().cast(), limbs.len()) };
    Some(Big { negative: sign.0 != 0, limbs })
}

/// Calls `work` with the limbs of two exact integers of any size.
#[inline(always)]
fn with_limbs(
    heap: &mut Heap,
    [a, b]: [Value; 2],
    work: impl FnOnce(&mut Heap, Big, Big) -> Option<Outcome>,
) -> Option<Outcome> {
    let size = |value: Value| value.as_fixnum().unwrap_or(0).unsigned_abs();
    let sizes = [size(a), size(b)];
    let view = |value: Value, size| match value.as_fixnum() {
        Some(small) => Some(Big { negative: small < 0, limbs: slice::from_ref(size) }),
        // SAFETY: `work` is one of this file's functions, which only allocate.
        None => unsafe { unbound_bignum(heap, value) },
    };
    let (a, b) = (view(a, &sizes[0])?, view(b, &sizes[1])?);
    work(heap, a, b)
}

/// `a + b`, or `a - b` if `subtract`. `None` unless both are exact integers.
#[inline]
pub(super) fn add_integers(heap: &mut Heap, a: Value, b: Value, subtract: bool) -> Option<Outcome> {
    with_limbs(heap, [a, b], |heap, a, mut b| {
        b.negative ^= subtract;
        let (large, small) = if compare_sizes(a.limbs, b.limbs).is_lt() { (b, a) } else { (a, b) };
        Some(build_integer(heap, large.negative, large.limbs.len(), |result| {
            if a.negative == b.negative {
                ripple(result, large.limbs, small.limbs, u64::carrying_add)
            } else {
                ripple(result, large.limbs, small.limbs, u64::borrowing_sub)
            }
        }))
    })
}

/// `None` unless both are exact integers and one has a single limb.
#[inline]
pub(super) fn multiply_by_word(heap: &mut Heap, a: Value, b: Value) -> Option<Outcome> {
    with_limbs(heap, [a, b], |heap, a, b| {
        let ((&[word], limbs) | (limbs, &[word])) = (a.limbs, b.limbs) else { return None };
        let negative = a.negative != b.negative;
        Some(build_integer(heap, negative, limbs.len(), |result| scale(result, limbs, word)))
    })
}

/// Returns the last carry.
#[inline(always)]
fn scale(result: &mut [u64], limbs: &[u64], word: u64) -> u64 {
    let ((slots, last_slots), (runs, last_limbs)) =
        (result.as_chunks_mut::<RUN>(), limbs.as_chunks::<RUN>());
    let mut high = 0;
    for (slots, run) in slots.iter_mut().zip(runs) {
        let (products, mut carry) = (run.map(|limb| limb.carrying_mul(word, 0)), false);
        for at in 0..RUN {
            (slots[at], carry) = products[at].0.carrying_add(high, carry);
            high = products[at].1;
        }
        // The high half of a product of two words is at most their largest value less one.
        high += u64::from(carry);
    }
    for (slot, limb) in last_slots.iter_mut().zip(last_limbs) {
        (*slot, high) = limb.carrying_mul(word, high);
    }
    high
}

/// `a` over `b`, rounded towards zero, if both are big and their leading bits settle it. They nearly
/// always do when the quotient is small, as in a spigot or in Euclid's algorithm.
pub(super) fn short_quotient(heap: &Heap, a: Value, b: Value) -> Option<Value> {
    let (a, b) = (bignum(heap, a)?, bignum(heap, b)?);
    let bits = a.limbs.len() * 64 - a.limbs.last()?.leading_zeros() as usize;
    let dropped = bits.checked_sub(127).filter(|_| compare_sizes(a.limbs, b.limbs).is_ge())?;
    let leading = |big: Big| {
        let limb = |at: usize| u128::from(big.limbs.get(dropped / 64 + at).copied().unwrap_or(0));
        let (low, shift) = (limb(0) | limb(1) << 64, (dropped % 64) as u32);
        low >> shift | limb(2).unbounded_shl(128 - shift)
    };
    let (above, below) = (leading(a), leading(b));
    let (least, most) = (above / (below + 1), (above + 1).checked_div(below)?);
    small_integer(a.negative != b.negative, u64::try_from(least).ok().filter(|_| least == most)?)
}

pub(super) fn make_integer(heap: &mut Heap, negative: bool, words: &[Word]) -> Outcome {
    build_integer(heap, negative, words.len().div_ceil(WORDS_IN_LIMB), |limbs| {
        limbs.last_mut().into_iter().for_each(|top| *top = 0);
        // SAFETY: there are at least as many bytes in the limbs as in the words.
        unsafe { limbs.as_mut_ptr().cast::<Word>().copy_from(words.as_ptr(), words.len()) };
        0
    })
}

/// `fill` writes `count` limbs, and returns the carry. Leading zero limbs go back to the nursery.
#[inline(always)]
fn build_integer(
    heap: &mut Heap,
    negative: bool,
    count: usize,
    fill: impl FnOnce(&mut [u64]) -> u64,
) -> Outcome {
    heap.reserve(count * size_of::<u64>())?;
    let node = heap.nursery.bump(count + 3);
    heap.nursery.top = node;
    // SAFETY: `bump` found room for a header, a sign and `count + 1` limbs.
    let words = unsafe { slice::from_raw_parts_mut(node.cast::<u64>(), count + 3) };
    let limbs = &mut words[2..];
    limbs[count] = fill(&mut limbs[..count]);
    let length = limbs.iter().rposition(|&limb| limb != 0).map_or(1, |top| top + 1);
    if length == 1
        && let Some(small) = small_integer(negative, limbs[0])
    {
        return Ok(small);
    }
    if length > MAX_LIMBS {
        return Err(too_large());
    }
    words[0] = Header::new(Kind::Bignum, length + 2, heap.site).0;
    words[1] = negative.into();
    heap.nursery.top = node.wrapping_add(length + 2);
    Ok(Value::pointer(node, Kind::Bignum.tag()))
}
