//! A value is one word, and its low bits say what it is.
//!
//! ```text
//! x00  small integer, 62 bits         001  thunk: the only tag that may be unevaluated
//! 010  float, see `try_float`         011  pair
//! 110  character, symbol, constant    101  procedure
//!                                     111  any other node
//! ```
//!
//! An odd word is a pointer into the heap. It is valid until the next collection, which happens
//! only while the reducer runs; a `Root` keeps a value for longer.

use super::Symbol;

pub(crate) const TAG_MASK: u64 = 0b111;
pub(crate) const THUNK_TAG: u64 = 0b001;
pub(crate) const FLOAT_TAG: u64 = 0b010;
pub(crate) const PAIR_TAG: u64 = 0b011;
pub(crate) const PROCEDURE_TAG: u64 = 0b101;
pub(crate) const OBJECT_TAG: u64 = 0b111;
pub(crate) const FIXNUM_SHIFT: u32 = 2;
pub(crate) const FIXNUM_MASK: u64 = 0b11;

const CONSTANT_BYTE: u64 = 0x06;
pub(crate) const CHARACTER_BYTE: u64 = 0x0e;
pub(crate) const SYMBOL_BYTE: u64 = 0x16;

pub(crate) const FLOAT_BIAS: u64 = (1 + 2 * FLOAT_TAG) << 58;
pub(crate) const FLOAT_ROTATION: u32 = 5;

/// A Scheme value, or a thunk that stands for one. `==` is `eq?` on evaluated values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Value(pub(crate) u64);

impl Value {
    pub const FALSE: Value = Value::constant(0);
    pub const TRUE: Value = Value::constant(1);
    pub const NIL: Value = Value::constant(2);
    pub const UNSPECIFIED: Value = Value::constant(3);
    pub const EOF: Value = Value::constant(4);
    /// The content of a variable that has no value yet. Programs never see it.
    pub const UNBOUND: Value = Value::constant(5);

    pub const FIXNUM_MIN: i64 = i64::MIN >> FIXNUM_SHIFT;
    pub const FIXNUM_MAX: i64 = i64::MAX >> FIXNUM_SHIFT;

    pub(crate) const fn constant(number: u64) -> Value {
        Value(number << 8 | CONSTANT_BYTE)
    }

    #[inline]
    pub const fn boolean(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    /// A small integer that is known to fit.
    #[inline]
    pub const fn fixnum(number: i64) -> Value {
        debug_assert!(Value::FIXNUM_MIN <= number && number <= Value::FIXNUM_MAX);
        Value((number << FIXNUM_SHIFT) as u64)
    }

    #[inline]
    pub fn try_fixnum(number: i64) -> Option<Value> {
        (Value::FIXNUM_MIN..=Value::FIXNUM_MAX).contains(&number).then(|| Value::fixnum(number))
    }

    #[inline]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.0 & FIXNUM_MASK == 0).then_some(self.0 as i64 >> FIXNUM_SHIFT)
    }

    /// Self-tagging (Melançon, Feeley and Serrano): three bits of the exponent serve as the tag.
    /// Zeros, infinities, NaN and magnitudes from 2^-63 to 2^65 fit; the rest need a node.
    #[inline]
    pub(crate) fn try_float(number: f64) -> Option<Value> {
        let word = number.to_bits().wrapping_add(FLOAT_BIAS).rotate_left(FLOAT_ROTATION);
        (word & TAG_MASK == FLOAT_TAG).then_some(Value(word))
    }

    #[inline]
    pub(crate) fn as_immediate_float(self) -> Option<f64> {
        (self.tag() == FLOAT_TAG)
            .then(|| f64::from_bits(self.0.rotate_right(FLOAT_ROTATION).wrapping_sub(FLOAT_BIAS)))
    }

    #[inline]
    pub const fn character(character: char) -> Value {
        Value((character as u64) << 8 | CHARACTER_BYTE)
    }

    #[inline]
    pub fn as_character(self) -> Option<char> {
        (self.0 & 0xff == CHARACTER_BYTE).then(|| char::from_u32((self.0 >> 8) as u32)).flatten()
    }

    #[inline]
    pub const fn symbol(symbol: Symbol) -> Value {
        Value((symbol.0 as u64) << 8 | SYMBOL_BYTE)
    }

    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        (self.0 & 0xff == SYMBOL_BYTE).then_some(Symbol((self.0 >> 8) as u32))
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self != Value::FALSE
    }

    /// Whether this word still has to be forced. The node may turn out to be an indirection.
    #[inline]
    pub fn is_thunk(self) -> bool {
        self.tag() == THUNK_TAG
    }

    #[inline]
    pub fn is_pair(self) -> bool {
        self.tag() == PAIR_TAG
    }

    #[inline]
    pub fn is_procedure(self) -> bool {
        self.tag() == PROCEDURE_TAG
    }

    #[inline]
    pub(crate) fn is_object(self) -> bool {
        self.tag() == OBJECT_TAG
    }

    /// A small integer that the runtime itself stored, and knows not to be negative.
    #[inline]
    pub(crate) fn as_index(self) -> usize {
        self.as_count() as usize
    }

    /// As `as_index`, for one that may outgrow an address.
    #[inline]
    pub(crate) fn as_count(self) -> u64 {
        self.0 >> FIXNUM_SHIFT
    }

    /// A small integer that is not negative. Where an address is narrower than a value, one that is too
    /// large to be a size stands for the largest.
    #[inline]
    pub(crate) fn as_size(self) -> Option<usize> {
        let number = u64::try_from(self.as_fixnum()?).ok()?;
        Some(usize::try_from(number).unwrap_or(usize::MAX))
    }

    /// A header or an indirection. Callers have tested the tag, so the check compiles to nothing.
    #[inline]
    pub(crate) fn first_word(self) -> Value {
        assert!(self.is_pointer());
        // SAFETY: a pointer names a node, and a node has a first word.
        unsafe { *self.node() }
    }

    /// # Safety
    /// This is a node with such a field. `Heap::fields` is the way that checks.
    #[inline]
    pub(crate) unsafe fn field(self, index: u32) -> Value {
        debug_assert!(self.is_pointer());
        // SAFETY: the caller's promise.
        unsafe { *self.node().add(index as usize + 1) }
    }

    #[inline]
    pub fn is_pointer(self) -> bool {
        self.0 & 1 == 1
    }

    /// The word itself. For a pointer it changes at each collection; see `Heap::identity`.
    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub(crate) fn tag(self) -> u64 {
        self.0 & TAG_MASK
    }

    /// The first word of the node that this pointer names.
    #[inline]
    pub(crate) fn node(self) -> *mut Value {
        (self.0 & !TAG_MASK) as *mut Value
    }

    #[inline]
    pub(crate) fn pointer(node: *mut Value, tag: u64) -> Value {
        Value(node as u64 | tag)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_floats_need_no_node() {
        for number in [0.0, -0.0, 1.0, -2.5, 1e-18, 1e19, f64::INFINITY] {
            let decoded = Value::try_float(number).and_then(Value::as_immediate_float);
            assert_eq!(decoded.map(f64::to_bits), Some(number.to_bits()));
        }
        assert_eq!(Value::try_float(1e-30), None);
    }

    #[test]
    fn small_integers_stop_at_their_edges() {
        for edge in [Value::FIXNUM_MIN, Value::FIXNUM_MAX] {
            assert_eq!(Value::try_fixnum(edge).and_then(Value::as_fixnum), Some(edge));
            assert_eq!(Value::try_fixnum(edge + edge.signum()), None);
        }
    }
}
