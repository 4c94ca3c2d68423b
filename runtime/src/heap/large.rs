//! Large vectors. They are never copied: a full collection marks them, and frees the rest.
//!
//! A large vector counts as old from the start. A store of a young pointer marks the *card* that it falls in; see
//! `remembered.rs`.

use std::ops::Range;

use super::space::{Space, WORD};
use super::{Header, Value};

/// A vector of this many words or more is large.
pub(crate) const LARGE_WORDS: usize = 32 << 10;
/// Each large vector starts at a multiple of this, which is whole pages on any system.
pub(crate) const GRAIN: usize = 64 << 10;

pub(crate) struct LargeVectors {
    /// The top of the space is the end of its highest vector.
    pub(crate) space: Space,
    vectors: Vec<Value>,
    /// What is free below the top, as offsets, lowest first.
    gaps: Vec<Range<usize>>,
    bytes: usize,
    /// What has been allocated here since the last collection.
    pub(crate) allocated: u64,
}

impl LargeVectors {
    pub(super) fn new(space: Space) -> LargeVectors {
        LargeVectors { space, vectors: Vec::new(), gaps: Vec::new(), bytes: 0, allocated: 0 }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn vectors(&self) -> &[Value] {
        &self.vectors
    }

    /// A vector of `fill`, or `None` if no gap is wide enough. The rest of its last grain holds zeros,
    /// so that a card can be scanned whole.
    pub(super) fn allocate(&mut self, header: Header, fill: Value) -> Option<Value> {
        let bytes = (header.words() * WORD).next_multiple_of(GRAIN);
        let node = self.place(bytes)?;
        // SAFETY: `place` returned this many committed bytes that nothing else uses.
        let words = unsafe { std::slice::from_raw_parts_mut(node, bytes / WORD) };
        words[0] = header.word();
        words[1..header.words()].fill(fill);
        words[header.words()..].fill(Value::fixnum(0));
        let vector = Value::pointer(node, header.kind().tag());
        self.vectors.push(vector);
        self.bytes += bytes;
        self.allocated += bytes as u64;
        Some(vector)
    }

    fn place(&mut self, bytes: usize) -> Option<*mut Value> {
        if let Some(gap) = self.gaps.iter_mut().find(|gap| gap.len() >= bytes) {
            gap.start += bytes;
            return Some(self.space.start.wrapping_byte_add(gap.start - bytes));
        }
        self.space.make_room(bytes).ok()?;
        Some(self.space.bump(bytes / WORD))
    }

    /// Frees all but the `live` vectors, and keeps `spare` bytes of their memory from the system.
    pub(crate) fn sweep(&mut self, mut live: Vec<Value>, mut spare: usize) {
        if self.space.touched_bytes() == 0 {
            return;
        }
        live.sort_unstable_by_key(|vector| vector.bits());
        let mut end = 0;
        (self.bytes, self.gaps) = (0, Vec::new());
        for vector in &live {
            let start = vector.node() as usize - self.space.start as usize;
            let bytes = (Header(vector.first_word().0).words() * WORD).next_multiple_of(GRAIN);
            self.gaps.extend((start > end).then_some(end..start));
            (end, self.bytes) = (start + bytes, self.bytes + bytes);
        }
        self.vectors = live;
        for gap in &self.gaps {
            let kept = spare.min(gap.len()) / GRAIN * GRAIN;
            spare -= kept;
            if kept < gap.len() {
                // SAFETY: no live vector lies in a gap.
                unsafe { self.space.release(gap.start + kept..gap.end) };
            }
        }
        self.space.clear();
        self.space.bump(end / WORD);
        self.space.trim(end + spare);
    }
}
