//! Continuations and handlers inside an attempt.
//!
//! Nobody has asked for the thunk yet, so its real continuation does not exist. A capture makes a
//! *token* instead, which is good only for leaving the extent that made it. The attempt is given up
//! if it throws to anything else, or if a token would outlive its extent.
//!
//! # Note: no second draw
//!
//! An attempt that is given up must carry on where it stopped. If it started again it would draw
//! `random` again, and the draws that lead to an effect would come up too seldom. So a `Catch` frame is
//! saved with the rest, and its token becomes a real continuation when the thunk is asked for; and a
//! promise keeps the frames of its procedure. Only a handler starts again, so it may not draw ahead.

use rustc_hash::FxHashSet;

use super::AbortReason;
use crate::code::frame::{Frame, Marker};
use crate::context::Dynamic;
use crate::gc::for_each_child;
use crate::heap::{Kind, Site, Value};
use crate::reducer::suspend::Cause;
use crate::reducer::{Machine, Next};

/// What a token has in place of a segment and its depth.
const NO_SEGMENT: [Value; 2] = [Value::UNBOUND; 2];

impl Machine {
    /// The top frame must be waiting for the result of the capture.
    pub(crate) fn capture_ahead(&mut self, receiver: Value) -> Next {
        let heap = &mut self.context.heap;
        let mark = heap.allocation_mark();
        let token =
            heap.make_joined(Site::NONE, Kind::Vector, &[&NO_SEGMENT, &self.context.dynamic]);
        self.stack.push(Marker::Catch, &[token, mark]);
        self.apply(receiver, &[token])
    }

    /// Takes up the saved `Catch` frame of `token`, for whoever is now forcing its thunk.
    pub(crate) fn resume_catch(&mut self, token: Value) {
        let heap = &mut self.context.heap;
        if self.ahead.depth > 0 {
            heap.set_elements(token, NO_SEGMENT.len(), self.context.dynamic.into_iter());
            return self.stack.push(Marker::Catch, &[token, Value::FALSE]);
        }
        let continuation = self.capture();
        self.context.heap.set_elements(
            token,
            0,
            (0..).map(|index| continuation.field(index)).take(5),
        );
    }

    /// The throwing frame must be at rest.
    pub(crate) fn throw_ahead(&mut self, token: Value, value: Value) -> Next {
        let (words, mut left, mut target) = (self.stack.words(), Vec::new(), None);
        for frame in self.frames_in_speculation() {
            if let Some(Marker::Catch | Marker::Update) = frame.descriptor.marker() {
                left.push(words[frame.start]);
                if words[frame.start] == token {
                    target = Some(frame);
                    break;
                }
            }
        }
        // A thunk that is left will hold its frames, and so perhaps a token.
        let is_safe = |frame: &Frame| !self.may_lead_to(&left, value, words[frame.start + 1]);
        let Some(frame) = target.filter(is_safe) else { return self.abort(AbortReason::Escape) };
        self.cut_stack(frame.start, Cause::EscapeAhead);
        self.context.dynamic = [2, 3, 4].map(|index| token.field(index));
        Next::Return(value)
    }

    /// The `Catch` frame that held `token` and `mark` has been popped.
    pub(crate) fn leave_catch(&mut self, result: Value, [token, mark]: [Value; 2]) -> Next {
        if !self.may_lead_to(&[token], result, mark) {
            return Next::Return(result);
        }
        self.stack.push(Marker::Catch, &[token, mark]);
        self.stack.push(Marker::Deliver, &[result]);
        self.abort(AbortReason::Escape)
    }

    /// Nothing is stored during an attempt, so only what was made since `mark` can lead to a token
    /// of its extent. An extent that was resumed has no mark, and is searched to the end, or else one
    /// with a large result could never be left.
    fn may_lead_to(&self, targets: &[Value], start: Value, mark: Value) -> bool {
        let (heap, has_mark) = (&self.context.heap, mark.is_true());
        let (mut pending, mut seen) =
            (Vec::from_iter(start.is_pointer().then_some(start)), FxHashSet::default());
        while let Some(node) = pending.pop() {
            if (has_mark && !heap.may_be_newer(node, mark)) || !seen.insert(node) {
                continue;
            }
            let is_target = (node.is_thunk() || node.is_object()) && targets.contains(&node);
            if is_target || (has_mark && seen.len() > self.ahead.policy.tuning.searched_nodes) {
                return true;
            }
            for_each_child(heap, node, |child| pending.extend(child.is_pointer().then_some(child)));
        }
        false
    }

    /// Whether the innermost handler was installed by the innermost attempt itself.
    pub(crate) fn has_own_handler(&self) -> bool {
        self.outer_dynamic()[Dynamic::Handlers as usize] != self.context.dynamic(Dynamic::Handlers)
    }

    /// The dynamic lists as they were when the innermost attempt began.
    pub(crate) fn outer_dynamic(&self) -> [Value; 3] {
        let (words, mut lists) = (self.stack.words(), self.context.dynamic);
        for frame in self
            .frames_in_speculation()
            .filter(|frame| frame.descriptor.marker() == Some(Marker::Dynamic))
        {
            lists[words[frame.start].as_index()] = words[frame.start + 3];
        }
        lists
    }
}
