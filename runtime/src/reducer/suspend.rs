//! Leaving a thunk early. Its part of the stack is saved in the node, and forcing it again resumes
//! there. Errors, escapes, interrupts and evaluation ahead all use this.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Machine, Next};
use crate::code::frame::{Frame, Marker, frames};
use crate::heap::{Header, Heap, Kind, Value};

const PARKED: Value = Marker::Parked.word(3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// A speculation was aborted.
    Abort,
    /// An escape that stays inside a speculation.
    EscapeAhead,
    /// An error, an escape or an interrupt.
    Escape,
    /// The stack passed its limit, or the heap has no room for it. Saving it would only fail again.
    Overflow,
}

impl Machine {
    /// Suspends each thunk that the frames in `words` would update, except those in `kept`.
    ///
    /// A thunk resumes at its oldest frame that can resume: at the instruction that failed, say, and
    /// not inside the handler that was called for it. For an aborted speculation see
    /// "Note: no second draw".
    pub(crate) fn suspend(&mut self, words: &[Value], kept: &FxHashSet<Value>, cause: Cause) {
        let last = match cause {
            Cause::Abort | Cause::EscapeAhead => None,
            Cause::Escape => Some(Marker::Demanded.word(0)),
            Cause::Overflow => Some(Marker::Overflowed.word(0)),
        };
        for_each_unfinished(&mut self.context.heap, words, kept, cause, |heap, thunk, frames| {
            let [saved, top] = if cause == Cause::Overflow { [&[][..]; 2] } else { frames };
            let site = heap.site_of(thunk).unwrap_or_default();
            let suspended = heap.make_joined(site, Kind::Suspended, &[saved, top, last.as_slice()]);
            heap.redirect(thunk, suspended);
        });
    }

    #[cold]
    pub(crate) fn resume_suspended(&mut self, thunk: Value, header: Header) -> Next {
        let mut words = self.context.heap.body(thunk, Kind::Suspended).unwrap_or_default().to_vec();
        let is_extent = |each: &Frame| {
            matches!(each.descriptor.marker(), Some(Marker::Dynamic | Marker::Catch))
        };
        let extents = Vec::from_iter(frames(&words).filter(is_extent));
        let is_catch = |each: &Frame| each.descriptor.marker() == Some(Marker::Catch);
        if extents.iter().any(is_catch) && !self.can_capture(size_of_val(&*words)) {
            self.stack.push(Marker::Force, &[thunk]);
            return self.collect_or_fail();
        }
        self.claim(thunk, header);
        self.context.fuel -= 1 + words.len() as i64 / 4;
        if let [.., promise, state, content, PARKED] = words[..] {
            self.context.heap.unpark_promise(promise, [state, content]);
            words.truncate(words.len() - 4);
        }
        // The thunk's own extents now lie inside those of whoever forces it.
        let mut copied = 0;
        for frame in extents.iter().rev() {
            self.stack.push_words(&words[copied..frame.start]);
            match is_catch(frame) {
                true => self.resume_catch(words[frame.start]),
                false => self.push_dynamic_frame([0, 1, 2].map(|slot| words[frame.start + slot])),
            }
            copied = frame.end;
        }
        self.stack.push_words(&words[copied..]);
        // A chain of suspended thunks enters no body, and must still keep to a speculation's budget.
        if self.context.fuel < 0 { Next::Poll } else { Next::RESUME }
    }

    /// Drops the evaluation in progress, leaving its thunks so that they can be forced again.
    /// No speculation may be in progress.
    pub(crate) fn unwind_evaluation(&mut self) {
        if self.stack.words().is_empty() {
            return;
        }
        let (heap, bytes) = (&self.context.heap, self.stack.space.bytes());
        let overflowed = bytes > self.stack.max_bytes || heap.afford(3 * bytes).is_err();
        self.suspend_all_but(None, if overflowed { Cause::Overflow } else { Cause::Escape });
        self.stack.truncate(0);
        self.stack.space.trim(0);
        self.context.heap.stack_bytes = 0;
        self.context.dynamic = [Value::NIL; 3];
    }
}

/// Saves in `promise` the frames that were forcing it, unless it already has its value.
fn park(heap: &mut Heap, promise: Value, [saved, top]: [&[Value]; 2]) {
    heap.park_promise(promise, |heap, site, [state, content]| {
        heap.make_joined(site, Kind::Suspended, &[saved, top, &[promise, state, content, PARKED]])
    });
}

/// For each thunk that the frames in `words` would update, the frames that it would be suspended with.
/// Nothing is changed.
pub(crate) fn resumptions(heap: &mut Heap, words: &[Value]) -> FxHashMap<Value, Vec<Value>> {
    let (mut all, kept) = (FxHashMap::default(), FxHashSet::default());
    for_each_unfinished(heap, words, &kept, Cause::EscapeAhead, |_, thunk, frames| {
        all.entry(thunk).or_insert_with(|| frames.concat());
    });
    all
}

/// Visits the thunks under evaluation, innermost first, each with its frames in two parts.
fn for_each_unfinished(
    heap: &mut Heap,
    words: &[Value],
    kept: &FxHashSet<Value>,
    cause: Cause,
    mut visit: impl FnMut(&mut Heap, Value, [&[Value]; 2]),
) {
    let (mut end, mut resumption, mut marker_above) = (words.len(), Vec::new(), None);
    for frame in frames(words) {
        let (slots, marker) = (&words[frame.start..frame.end - 1], frame.descriptor.marker());
        match marker {
            _ if frame.descriptor.is_resumable() => (end, resumption) = (frame.end, vec![]),
            Some(Marker::Restart)
                if cause == Cause::Abort && marker_above == Some(Marker::Catch) => {}
            Some(Marker::Restart | Marker::Promise) => {
                if let (&[_, promise], Cause::Abort) = (slots, cause) {
                    park(heap, promise, [&words[frame.end..end], &resumption]);
                }
                let again = [slots, &[Marker::Apply.word(slots.len())]].concat();
                (end, resumption) = (frame.end, again);
            }
            Some(Marker::Update)
                if heap.is(slots[0], Kind::Blackhole) && !kept.contains(&slots[0]) =>
            {
                visit(heap, slots[0], [&words[frame.end..end], &resumption]);
                end = frame.start;
                resumption.splice(.., [slots[0], Marker::Force.word(1)]);
            }
            _ => {}
        }
        marker_above = marker.or(marker_above);
    }
}
