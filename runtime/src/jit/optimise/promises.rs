//! Promises that hold a procedure, as all do in a program with state.
//!
//! The reducer runs such a promise under a frame that restarts it if it is cut short. The promise keeps
//! its procedure meanwhile, in case it is forced again from inside. A virtual promise often needs
//! neither.

use super::path::{Flow, Path};
use super::state::Held;
use crate::code::{Control, Operation};
use crate::heap::promise::{DELAYED, RUNNING, SETTLED};
use crate::heap::{Kind, Value};

impl Path<'_, '_> {
    pub(super) fn run_promise(&mut self, operands: Vec<Held>) -> Flow {
        let promise = operands[1];
        // An aborted speculation would expose a half-run promise to the frames beneath.
        let can_be_cut = self.shared.assumptions.can_restart || self.is_ahead();
        if can_be_cut || self.state.node(promise).is_none() {
            return self.transfer(Operation::Control(Control::RunPromise), &operands);
        }
        // A procedure that cannot reach its promise cannot be re-entered. So it can be a thunk, which
        // forgets its environment and does not hold the head of a stream that it walks. Only the frames
        // beneath hold the promise, so if an escape drops those, nothing can force it again.
        if let Some((index, Held::Node(work))) = self.in_state(promise, DELAYED)
            && !self.state.is_on_cycle(promise)
        {
            self.state.nodes[work].kind = Kind::Thunk;
            self.set_fields(index, &[Held::Constant(RUNNING), Held::Node(work)]);
        }
        self.call(operands)
    }

    /// As `FastPath::Settle`. Says whether `promise` is virtual and has taken `value`.
    pub(super) fn settle(&mut self, promise: Held, value: Held) -> bool {
        let open = [DELAYED, RUNNING].into_iter().find_map(|state| self.in_state(promise, state));
        let Some((index, _)) = open else { return false };
        self.set_fields(index, &[Held::Constant(SETTLED), value]);
        true
    }

    /// The index and the content of `promise`, if it is a virtual promise in that `state`.
    fn in_state(&self, promise: Held, state: Value) -> Option<(usize, Held)> {
        let Held::Node(index) = self.state.resolve(promise) else { return None };
        let node = &self.state.nodes[index];
        let is_match = node.kind == Kind::Promise && node.fields[0] == Held::Constant(state);
        is_match.then(|| (index, self.state.resolve(node.fields[1])))
    }
}
