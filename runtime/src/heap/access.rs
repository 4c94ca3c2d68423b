//! Building and reading nodes. Every reader checks the kind, and every index is checked.

use std::slice;

use super::large::LARGE_WORDS;
use super::remembered::CARD_BYTES;
use super::space::WORD;
use super::{Header, Heap, Kind, Site, Symbol, Value};
use crate::fault::{Fault, Outcome};

impl Heap {
    /// `None` for an immediate value and for an indirection.
    #[inline]
    pub(crate) fn header(&self, value: Value) -> Option<Header> {
        // SAFETY: a pointer names a node, and a node has a first word.
        value.is_pointer().then(|| Header::of(unsafe { *value.node() })).flatten()
    }

    /// `None` for an immediate value and for an indirection.
    #[inline]
    pub fn kind(&self, value: Value) -> Option<Kind> {
        self.header(value).map(Header::kind)
    }

    #[inline]
    pub fn is(&self, value: Value, kind: Kind) -> bool {
        self.kind(value) == Some(kind)
    }

    pub fn site_of(&self, value: Value) -> Option<Site> {
        self.header(value).map(Header::site)
    }

    /// Whether code may embed `value`: an immediate, or a closure that captures nothing.
    pub fn never_moves(&self, value: Value) -> bool {
        !value.is_pointer() || self.statics.holds(value.node())
    }

    /// The size of the node itself; zero for an immediate value and for an indirection.
    pub fn bytes_of(&self, value: Value) -> usize {
        self.header(value).map_or(0, |header| header.words() * WORD)
    }

    /// Where `value` leads, if it is an indirection node.
    #[inline]
    pub fn indirection(&self, value: Value) -> Option<Value> {
        // SAFETY: a thunk names a node, and a node has a first word.
        let word = value.is_thunk().then(|| unsafe { *value.node() })?;
        Header::of(word).is_none().then_some(word)
    }

    /// Steps over indirections without forcing; the result is a thunk only if work is pending.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(next) = self.indirection(value) {
            value = next;
        }
        value
    }

    /// The fields of a node of `kind`, as they stand: some may be thunks.
    #[inline]
    pub fn fields(&self, value: Value, kind: Kind) -> Option<&[Value]> {
        assert!(!kind.is_raw() && !kind.holds_frames());
        self.body(value, kind)
    }

    #[inline]
    pub(crate) fn body(&self, value: Value, kind: Kind) -> Option<&[Value]> {
        let header = self.header(value).filter(|header| header.kind() == kind)?;
        // SAFETY: the header counts the words of its node.
        Some(unsafe { slice::from_raw_parts(value.node().add(1), header.words() - 1) })
    }

    /// # Panics
    /// If `node` has no such field, or its words are not all values.
    #[inline]
    pub fn set_field(&mut self, node: Value, index: usize, value: Value) {
        let header = self.header(node).expect("only a node has fields");
        assert!(
            !header.kind().is_raw() && !header.kind().holds_frames() && index < header.words() - 1
        );
        // SAFETY: the field was just checked.
        unsafe { self.write(node.node().add(index + 1), value) };
        if value.is_pointer() && matches!(header.kind(), Kind::Pair | Kind::Vector | Kind::Record) {
            // SAFETY: a node has a first word, and this one is a header.
            unsafe { node.node().write(Value(header.0 | Header::REWIRED)) };
        }
    }

    /// Makes this field of `node` skip any indirections, as a collection would, and returns it.
    pub(crate) fn skip_indirections(&mut self, node: Value, index: usize) -> Value {
        let fields = self.kind(node).and_then(|kind| self.fields(node, kind));
        let value = self.resolve(fields.expect("only a node has fields")[index]);
        // SAFETY: the field was just read.
        unsafe { self.write(node.node().add(index + 1), value) };
        value
    }

    /// As `set_field`, for the elements of `vector` from `start` on, as far as there are any.
    #[inline]
    pub(crate) fn set_elements(
        &mut self,
        vector: Value,
        start: usize,
        new: impl Iterator<Item = Value>,
    ) {
        let (length, mut tags) = (self.body(vector, Kind::Vector).map_or(0, <[_]>::len), 0);
        for (index, value) in (start..length).zip(new) {
            // SAFETY: the vector has this element.
            unsafe { self.write(vector.node().add(index + 1), value) };
            tags |= value.0;
        }
        if Value(tags).is_pointer() {
            // SAFETY: something was stored, so this is a vector, whose first word is a header.
            unsafe { (*vector.node()).0 |= Header::REWIRED };
        }
    }

    /// Counts `node` as made at `site`, unless its site names its code.
    pub(crate) fn move_to_site(&mut self, node: Value, site: Site) -> Value {
        if let Some(header) = self.header(node).filter(|_| node.is_pair() || node.is_object()) {
            // SAFETY: a node has a first word, and this one is a header.
            unsafe { node.node().write(header.with_site(site).word()) };
        }
        node
    }

    /// The site of the work that `value` stands for, if it is a thunk or a promise that can be run.
    pub(crate) fn pending_site(&self, value: Value) -> Option<Site> {
        let header = self.header(value)?;
        match header.kind() {
            Kind::Thunk | Kind::Selector | Kind::Suspended => Some(header.site()),
            Kind::Promise => self.site_of(self.promised_work(value)?),
            _ => None,
        }
    }

    /// The node that starts at `address`, unless that is an indirection.
    pub(crate) fn node_at(&self, address: *mut Value) -> Option<(Value, Kind)> {
        let kind = self.kind(Value::pointer(address, super::value::THUNK_TAG))?;
        Some((Value::pointer(address, kind.tag()), kind))
    }

    /// See "Note: rewired nodes".
    pub(crate) fn is_rewired(&self, node: Value) -> bool {
        self.header(node).is_some_and(|header| header.0 & Header::REWIRED != 0)
    }

    /// # Panics
    /// If the node would hold code, frames or raw bits, or would have the wrong number of fields.
    #[inline]
    pub fn make(&mut self, kind: Kind, fields: &[Value]) -> Value {
        assert!(kind.tag() != super::value::THUNK_TAG && kind != Kind::Closure);
        assert!(!kind.is_raw() && !kind.holds_frames());
        assert_eq!(kind.fields(fields.len()), fields.len());
        self.make_at(self.site, kind, fields)
    }

    #[inline]
    pub(crate) fn make_at(&mut self, site: Site, kind: Kind, fields: &[Value]) -> Value {
        let value = self.allocate(kind, fields.len(), site);
        // SAFETY: the node was just allocated with this many fields.
        unsafe { value.node().add(1).copy_from_nonoverlapping(fields.as_ptr(), fields.len()) };
        value
    }

    /// As `make_at`, for fields that are not in memory already.
    #[inline(always)]
    pub(crate) fn make_of<const COUNT: usize>(
        &mut self,
        site: Site,
        kind: Kind,
        fields: [Value; COUNT],
    ) -> Value {
        let value = self.allocate(kind, COUNT, site);
        for (field, index) in fields.into_iter().zip(1..) {
            // SAFETY: the node was just allocated with this many fields.
            unsafe { value.node().add(index).write_volatile(field) };
        }
        value
    }

    /// A node whose fields are the `parts`, one after another.
    pub(crate) fn make_joined(&mut self, site: Site, kind: Kind, parts: &[&[Value]]) -> Value {
        let value = self.allocate(kind, parts.iter().map(|part| part.len()).sum(), site);
        let mut field = value.node().wrapping_add(1);
        for part in parts {
            // SAFETY: the node was just allocated with room for every part.
            unsafe { field.copy_from_nonoverlapping(part.as_ptr(), part.len()) };
            field = field.wrapping_add(part.len());
        }
        value
    }

    pub fn make_vector(&mut self, length: usize, fill: Value) -> Outcome {
        if length >= LARGE_WORDS {
            return self.make_large_vector(length, fill);
        }
        self.reserve(length * WORD)?;
        let value = self.allocate(Kind::Vector, length, self.site);
        // SAFETY: the node was just allocated with this many fields.
        unsafe { slice::from_raw_parts_mut(value.node().add(1), length) }.fill(fill);
        Ok(value)
    }

    fn make_large_vector(&mut self, length: usize, fill: Value) -> Outcome {
        if length >= Header::MAX_WORDS {
            return Err(Fault::heap_limit());
        }
        self.afford(length.saturating_mul(WORD))?;
        let header = Header::new(Kind::Vector, length + 1, self.site);
        let vector = self.large.allocate(header, fill).ok_or_else(Fault::heap_limit)?;
        self.remembered.cover(self.large.space.bytes()).map_err(|_| Fault::heap_limit())?;
        self.spend(length * WORD);
        if fill.is_pointer() && self.is_young(fill.node()) {
            let cards = (0..=length).step_by(CARD_BYTES / WORD);
            cards.for_each(|index| self.remembered.add(vector.node().wrapping_add(index)));
        }
        Ok(vector)
    }

    #[inline]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        self.make_at(self.site, Kind::Pair, &[car, cdr])
    }

    pub fn make_list(&mut self, elements: &[Value]) -> Value {
        elements.iter().rev().fold(Value::NIL, |rest, &element| self.cons(element, rest))
    }

    /// The halves of a pair, past any indirections. A half that is pending is still a thunk.
    #[inline]
    pub fn pair(&self, value: Value) -> Option<(Value, Value)> {
        let halves = self.body(value, Kind::Pair)?;
        Some((self.resolve(halves[0]), self.resolve(halves[1])))
    }

    /// The halves of a pair or the elements of a vector, as they stand.
    #[inline]
    pub(crate) fn children(&self, value: Value) -> Option<&[Value]> {
        self.fields(value, if value.is_pair() { Kind::Pair } else { Kind::Vector })
    }

    /// The elements of `list`, as far as its spine is evaluated pairs. It must not be circular.
    pub fn elements(&self, list: Value) -> impl Iterator<Item = Value> {
        let pairs = std::iter::successors(self.pair(list), |&(_, rest)| self.pair(rest));
        pairs.map(|(element, _)| element)
    }

    #[inline]
    pub fn make_float(&mut self, number: f64) -> Value {
        Value::try_float(number)
            .unwrap_or_else(|| self.make_at(self.site, Kind::Float, &[Value(number.to_bits())]))
    }

    #[inline]
    pub fn float(&self, value: Value) -> Option<f64> {
        let boxed = || self.body(value, Kind::Float).map(|body| f64::from_bits(body[0].0));
        value.as_immediate_float().or_else(boxed)
    }

    /// A string of `length` null characters, for `string_mut` to fill.
    pub fn make_blank_string(&mut self, length: usize) -> Outcome {
        self.make_array::<char>(Kind::String, length)
    }

    pub fn make_string(&mut self, text: &str) -> Outcome {
        let string = self.make_blank_string(text.chars().count())?;
        let slots = self.string_mut(string).into_iter().flatten();
        slots.zip(text.chars()).for_each(|(slot, character)| *slot = character);
        Ok(string)
    }

    /// A new string with the name of `symbol`.
    pub(crate) fn make_name(&mut self, symbol: Symbol) -> Outcome {
        let name = self.symbols.name(symbol);
        let length = if name.is_ascii() { name.len() } else { name.chars().count() };
        let string = self.make_blank_string(length)?;
        let array = self.array::<char>(string, Kind::String).expect("it is a string");
        // SAFETY: the string is new, so nothing else refers to its elements.
        let slots = unsafe { &mut *array }.iter_mut();
        slots.zip(self.symbols.name(symbol).chars()).for_each(|(slot, each)| *slot = each);
        Ok(string)
    }

    #[inline]
    pub fn string(&self, value: Value) -> Option<&[char]> {
        // SAFETY: a string's elements are written only as `char`.
        self.array(value, Kind::String).map(|array| unsafe { &*array })
    }

    /// As `string`, for an operand that must be one.
    #[inline]
    pub(crate) fn characters(&self, value: Value) -> Outcome<&[char]> {
        self.string(value).ok_or_else(|| Fault::expected("a string", value))
    }

    #[inline]
    pub fn string_mut(&mut self, value: Value) -> Option<&mut [char]> {
        // SAFETY: as in `string`, and the heap is borrowed mutably.
        self.array(value, Kind::String).map(|array| unsafe { &mut *array })
    }

    /// A bytevector of `length` zeros.
    pub fn make_bytevector(&mut self, length: usize) -> Outcome {
        self.make_array::<u8>(Kind::Bytevector, length)
    }

    #[inline]
    pub fn bytevector(&self, value: Value) -> Option<&[u8]> {
        // SAFETY: every bit pattern is a byte.
        self.array(value, Kind::Bytevector).map(|array| unsafe { &*array })
    }

    #[inline]
    pub fn bytevector_mut(&mut self, value: Value) -> Option<&mut [u8]> {
        // SAFETY: as in `bytevector`, and the heap is borrowed mutably.
        self.array(value, Kind::Bytevector).map(|array| unsafe { &mut *array })
    }

    fn make_array<Element>(&mut self, kind: Kind, length: usize) -> Outcome {
        let bytes = length.saturating_mul(size_of::<Element>());
        self.reserve(bytes)?;
        let words = bytes.div_ceil(WORD);
        let value = self.allocate(kind, words + 1, self.site);
        // SAFETY: the node was just allocated with a length word and `words` more.
        unsafe {
            value.node().add(1).write(Value(length as u64));
            value.node().add(2).write_bytes(0, words);
        }
        Ok(value)
    }

    #[inline]
    fn array<Element>(&self, value: Value, kind: Kind) -> Option<*mut [Element]> {
        let length = self.body(value, kind)?[0].0 as usize;
        Some(std::ptr::slice_from_raw_parts_mut(value.node().wrapping_add(2).cast(), length))
    }
}
