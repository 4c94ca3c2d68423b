//! Leaving a thunk early. Its part of the stack is saved in the node, and forcing it again resumes
//! there. Errors, escapes, interrupts and evaluation ahead all use this.

use rustc_hash::FxHashSet;

use super::{Machine, Next};
use crate::code::frame::{Marker, frames};
use crate::heap::{Header, Kind, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// An attempt to run ahead was given up.
    Setback,
    /// An error, an escape or an interrupt.
    Escape,
    /// The stack passed its limit, or the heap has no room for it. Saving it would only fail again.
    Overflow,
}

impl Machine {
    /// Suspends each thunk that the frames in `words` would update, except those in `kept`.
    ///
    /// A thunk resumes at its oldest frame that can resume: at the instruction that failed, say,
    /// and not inside the handler that was called for it.
    pub(super) fn suspend(&mut self, words: &[Value], kept: &FxHashSet<Value>, cause: Cause) {
        let heap = &mut self.context.heap;
        let mut end = words.len();
        let mut resumption: Option<[Value; 2]> = None;
        for frame in frames(words) {
            let first = words[frame.start];
            match frame.descriptor.marker() {
                _ if frame.descriptor.is_resumable() => (end, resumption) = (frame.end, None),
                Some(Marker::Restart) => {
                    (end, resumption) = (frame.end, Some([first, Marker::Apply.word(1)]));
                }
                Some(Marker::Update)
                    if heap.is(first, Kind::Blackhole) && !kept.contains(&first) =>
                {
                    let saved = &words[frame.end..end];
                    let top = resumption.as_ref().map_or(&[][..], |frame| frame);
                    let parts: [&[Value]; 3] = match cause {
                        Cause::Setback => [saved, top, &[]],
                        Cause::Escape => [saved, top, &[Marker::Demanded.word(0)]],
                        Cause::Overflow => [&[], &[], &[Marker::Overflowed.word(0)]],
                    };
                    let site = heap.site_of(first).unwrap_or_default();
                    let suspended = heap.make_joined(site, Kind::Suspended, &parts);
                    heap.redirect(first, suspended);
                    (end, resumption) = (frame.start, Some([first, Marker::Force.word(1)]));
                }
                _ => {}
            }
        }
    }

    /// `header` is what `thunk` had before it was claimed.
    #[cold]
    pub(super) fn resume_suspended(&mut self, thunk: Value, header: Header) -> Next {
        let words: Vec<Value> = (0..header.words() as u32 - 1).map(|at| thunk.field(at)).collect();
        self.context.fuel -= 1 + words.len() as i64 / 4;
        let extents =
            frames(&words).filter(|each| each.descriptor.marker() == Some(Marker::Dynamic));
        let extents: Vec<_> = extents.collect();
        // The thunk's own handlers and parameters now extend those of whoever forces it.
        let mut copied = 0;
        for frame in extents.iter().rev() {
            self.stack.push_words(&words[copied..frame.start]);
            self.push_dynamic_frame([0, 1, 2].map(|slot| words[frame.start + slot]));
            copied = frame.end;
        }
        self.stack.push_words(&words[copied..]);
        // A chain of suspended thunks enters no body, and must still keep to an attempt's budget.
        if self.context.fuel < 0 { self.poll_and_resume() } else { Next::RESUME }
    }

    /// Drops the evaluation in progress, leaving its thunks so that they can be forced again.
    pub fn abandon(&mut self) {
        if self.stack.words().is_empty() {
            return;
        }
        self.give_up_all();
        let (heap, bytes) = (&self.context.heap, self.stack.space.bytes());
        let overflowed = bytes > self.stack.max_bytes || heap.afford(3 * bytes).is_err();
        self.suspend_all_but(None, if overflowed { Cause::Overflow } else { Cause::Escape });
        self.stack.truncate(0);
        self.stack.space.trim(0);
        self.context.heap.stack_bytes = 0;
        self.context.dynamic = [Value::NIL; 3];
    }
}
