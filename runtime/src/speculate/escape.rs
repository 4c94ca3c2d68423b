//! Continuations and handlers inside a speculation.
//!
//! Nobody has demanded the thunk yet, so its true continuation does not exist. `call/cc` makes a
//! *token* instead, which can only escape from the call that made it, as in `(call/cc (lambda (return)
//! ... (return 1)))`. The speculation is aborted if it throws to any other continuation, or if a token
//! would outlive its `call/cc`.
//!
//! # Note: no second draw
//!
//! An aborted speculation must resume where it stopped. If `(if (< (random 10) 1) (display "rare"))`
//! started again after stopping at `display`, it would draw twice, and print one time in a hundred. So
//! a `Catch` frame is saved with the other frames, and its token becomes a true continuation when the
//! thunk is demanded; and a promise keeps the frames of its procedure. Only an exception handler is
//! restarted, so a handler may not call `random` during a speculation.

use rustc_hash::FxHashSet;

use super::speculation::{cut_stack, own_frames};
use super::{AbortReason, Ahead};
use crate::code::frame::{Frame, Marker};
use crate::context::Dynamic;
use crate::gc::for_each_child;
use crate::heap::{Heap, Kind, Site, Value};
use crate::reducer::suspend::Cause;
use crate::reducer::{Machine, Next};

/// What a token has in place of a segment and its depth.
const NO_SEGMENT: [Value; 2] = [Value::UNBOUND; 2];

/// The top frame must be waiting for the result of the capture.
pub(super) fn capture(machine: &mut Machine, receiver: Value) -> Next {
    let (heap, dynamic) = (&mut machine.context.heap, &machine.context.dynamic);
    let mark = heap.allocation_mark();
    let token = heap.make_joined(Site::NONE, Kind::Vector, &[&NO_SEGMENT, dynamic]);
    machine.stack.push(Marker::Catch, &[token, mark]);
    machine.apply(receiver, &[token])
}

impl Ahead {
    /// The throwing frame must have been saved.
    pub(super) fn throw(&mut self, machine: &mut Machine, token: Value, value: Value) -> Next {
        let (words, mut left, mut target) = (machine.stack.words(), Vec::new(), None);
        for frame in own_frames(machine) {
            if let Some(Marker::Catch | Marker::Update) = frame.descriptor.marker() {
                left.push(words[frame.start]);
                if words[frame.start] == token {
                    target = Some(frame);
                    break;
                }
            }
        }
        // A thunk that the throw cuts short will hold its frames, and so perhaps a token.
        let heap = &machine.context.heap;
        let is_safe = |frame: &Frame| !self.may_lead_to(heap, &left, value, words[frame.start + 1]);
        let Some(frame) = target.filter(is_safe) else {
            return self.abort(machine, AbortReason::Escape);
        };
        cut_stack(machine, frame.start, Cause::EscapeAhead);
        machine.context.dynamic = machine.parts(token).1;
        Next::Return(value)
    }

    /// Gives `result` to the `Catch` frame on top.
    pub(super) fn leave_catch(&mut self, machine: &mut Machine, result: Value) -> Next {
        let [token, mark] = machine.stack.take();
        if !self.may_lead_to(&machine.context.heap, &[token], result, mark) {
            return Next::Return(result);
        }
        machine.stack.push(Marker::Catch, &[token, mark]);
        machine.stack.push(Marker::Deliver, &[result]);
        self.abort(machine, AbortReason::Escape)
    }

    /// Whether `start` may lead to one of `targets`. A speculation writes to no older node, so only
    /// nodes made since `mark` are searched, and a long search gives up with "yes". A resumed `Catch`
    /// has no mark and is searched in full, or else one with a large result could never return.
    fn may_lead_to(&self, heap: &Heap, targets: &[Value], start: Value, mark: Value) -> bool {
        let (has_mark, mut seen) = (mark.is_true(), FxHashSet::default());
        let mut pending = Vec::from_iter(start.is_pointer().then_some(start));
        while let Some(node) = pending.pop() {
            if (has_mark && !heap.may_be_newer(node, mark)) || !seen.insert(node) {
                continue;
            }
            let is_target = (node.is_thunk() || node.is_object()) && targets.contains(&node);
            if is_target || (has_mark && seen.len() > self.policy.tuning.searched_nodes) {
                return true;
            }
            for_each_child(heap, node, |child| pending.extend(child.is_pointer().then_some(child)));
        }
        false
    }
}

/// Whether the innermost handler was installed by the innermost speculation itself.
pub(super) fn has_own_handler(machine: &Machine) -> bool {
    outer_dynamic(machine)[Dynamic::Handlers as usize] != machine.context.dynamic(Dynamic::Handlers)
}

/// The dynamic lists as they were when the innermost speculation began.
pub(super) fn outer_dynamic(machine: &Machine) -> [Value; 3] {
    let (words, mut lists) = (machine.stack.words(), machine.context.dynamic);
    for frame in
        own_frames(machine).filter(|each| each.descriptor.marker() == Some(Marker::Dynamic))
    {
        lists[words[frame.start].as_index()] = words[frame.start + 3];
    }
    lists
}
