//! Checks of operands that several families share.

use std::cmp::Ordering;
use std::ops::Range;

use crate::fault::{Fault, Outcome};
use crate::heap::{Heap, Symbol, Value};
use crate::number::bignum;

pub(super) fn from_count(count: usize) -> Value {
    Value::fixnum(count as i64)
}

#[inline]
pub(super) fn character(value: Value) -> Outcome<char> {
    value.as_character().ok_or_else(|| Fault::expected("a character", value))
}

pub(super) fn symbol(value: Value) -> Outcome<Symbol> {
    value.as_symbol().ok_or_else(|| Fault::expected("a symbol", value))
}

pub(super) fn byte(value: Value) -> Outcome<u8> {
    let byte = value.as_fixnum().and_then(|number| number.try_into().ok());
    byte.ok_or_else(|| Fault::expected("an integer from 0 to 255", value))
}

pub(super) fn radix(given: Option<&Value>) -> Outcome<u8> {
    let Some(&value) = given else { return Ok(10) };
    match value.as_fixnum() {
        Some(radix @ 2..=36) => Ok(radix as u8),
        _ => Err(Fault::expected("a radix from 2 to 36", value)),
    }
}

/// A count of elements. One too large for a word is still a count, so that a limit refuses it.
#[inline]
pub(super) fn count(heap: &Heap, value: Value) -> Outcome<usize> {
    match (value.as_size(), bignum(heap, value)) {
        (Some(count), _) => Ok(count),
        (_, Some(big)) if !big.negative => Ok(usize::MAX),
        _ => Err(Fault::expected("an exact integer that is not negative", value)),
    }
}

#[inline]
pub(super) fn index(value: Value, length: usize) -> Outcome<usize> {
    match value.as_size() {
        Some(index) if index < length => Ok(index),
        _ => Err(Fault::expected(&format!("an index in range for length {length}"), value)),
    }
}

/// A place between elements, from `least` to `most` inclusive.
#[inline]
pub(super) fn boundary(value: Value, least: usize, most: usize) -> Outcome<usize> {
    match value.as_size() {
        Some(place) if (least..=most).contains(&place) => Ok(place),
        _ => Err(Fault::expected(&format!("an index in the range {least} to {most}"), value)),
    }
}

/// The part of a sequence that an optional start and end select.
#[inline]
pub(super) fn range(bounds: &[Value], length: usize) -> Outcome<Range<usize>> {
    let start = bounds.first().map_or(Ok(0), |&start| boundary(start, 0, length))?;
    let end = bounds.get(1).map_or(Ok(length), |&end| boundary(end, start, length))?;
    Ok(start..end)
}

/// Whether `holds` is true of each two neighbours. Every operand is checked, whatever the answer.
pub(super) fn ordered<Key: Ord>(
    operands: &[Value],
    holds: fn(Ordering) -> bool,
    key: impl Fn(Value) -> Outcome<Key>,
) -> Outcome {
    let (mut previous, mut all_hold) = (key(operands[0])?, true);
    for &operand in &operands[1..] {
        let next = key(operand)?;
        all_hold &= holds(previous.cmp(&next));
        previous = next;
    }
    Ok(Value::boolean(all_hold))
}
