//! Recursive calls, which inlining would unfold for ever.
//!
//! # Note: recursion
//!
//! A consumer such as `fold-right` waits for its recursive call, so it cannot become a loop. But the
//! list that it passes on can stay virtual. The callee's state, with no frame beneath it, goes to a
//! block as at any meeting point, and that block is *called*, by `Recur`. So the variables of a virtual
//! thunk are passed in place of the thunk.

use super::path::{Flow, Path};
use super::specialise::RestartReason;
use super::state::{Activity, Held, Outline};
use crate::code::body::Body;
use crate::code::{Label, Operation};
use crate::heap::Kind;

impl Path<'_, '_> {
    /// Whether a frame that outlasts this call is already running `body`, on the same procedures and on
    /// no more virtual nodes. A call on fewer nodes is taking a structure apart, so inlining it will
    /// end.
    pub(super) fn is_recursion(&self, body: &Body, outline: Outline) -> bool {
        let step = self.state.step();
        let is_tail = step.instruction.destination.is_none();
        let staying = &self.state.frames[..self.state.frames.len() - usize::from(is_tail)];
        let is_loop = is_tail && std::ptr::eq(body, step.body());
        !is_loop
            && staying.iter().any(|frame| match frame.activity {
                Activity::Code { step, outline: earlier, .. } => {
                    std::ptr::eq(step.body(), body)
                        && earlier.procedures == outline.procedures
                        && earlier.nodes <= outline.nodes
                }
                _ => false,
            })
    }

    /// Whether `operands` lead back to a virtual thunk that is under evaluation, as those of lists that
    /// are defined from each other do. Such a thunk cannot be materialised, so the call is better inlined.
    pub(super) fn leads_to_blackhole(&self, operands: &[Held]) -> bool {
        let mut nodes =
            self.state.reached(operands).into_iter().filter_map(|it| self.state.node(it));
        nodes.any(|node| node.kind == Kind::Blackhole)
    }

    /// Whether `operands` hold a virtual node or a known procedure, which the callee could be
    /// specialised for. Nodes that the waiting frames also hold are materialised first, to keep them
    /// shared.
    pub(super) fn should_recur(
        &mut self,
        body: &Body,
        operands: &[Held],
    ) -> Result<bool, RestartReason> {
        if !self.shared.limits.recurs || !self.has_room_for(body) {
            return Ok(false);
        }
        self.refuse_ahead()?;
        let kept = self.state.reached(&self.state.roots(true));
        for held in self.state.reached(operands).into_iter().filter(|held| kept.contains(held)) {
            self.materialise(held)?;
        }
        let is_known = |&held: &Held| self.fact(held).procedure.is_some();
        let is_virtual = |&held: &Held| self.state.node(held).is_some();
        Ok(operands[1..].iter().any(is_known) || operands.iter().any(is_virtual))
    }

    pub(super) fn recur(&mut self, body: &'static Body, operands: Vec<Held>) -> Flow {
        (self.shared.lessons.has_recurred, self.shared.savings) = (true, self.shared.savings + 1);
        let (outline, alone_from) = (self.shared.outline(&self.state, &operands), self.alone_from);
        let frames = std::mem::take(&mut self.state.frames);
        let (is_forced, shared_frames) =
            (std::mem::take(&mut self.state.is_forced), self.state.shared_frames);
        self.enter(body, &operands, outline, false)?;
        let (version, arguments) = self.arrive(None)?;
        (self.state.frames, self.state.is_forced, self.alone_from) =
            (frames, is_forced, alone_from);
        self.state.shared_frames = shared_frames;
        let arguments = self.materialise_all(&arguments)?;
        self.wait_and_finish(Operation::Recur(version as Label), arguments)
    }
}
