//! Promises that hold a procedure, as all do in a program with state.
//!
//! The reducer runs such a promise under a frame that restarts it if it is cut short. The promise keeps
//! its procedure meanwhile, in case it is forced again from inside. A virtual promise often needs
//! neither.

use super::path::{Flow, Path};
use super::state::Held;
use crate::code::{Control, Operation};
use crate::heap::Kind;
use crate::heap::promise::{DELAYED, SETTLED};

impl Path<'_, '_> {
    pub(super) fn run_promise(&mut self, operands: Vec<Held>) -> Flow {
        let promise = operands[1];
        // An aborted speculation would expose a half-run promise to the frames beneath.
        let can_be_cut = self.shared.assumptions.can_restart() || self.is_ahead();
        if can_be_cut || self.state.node(promise).is_none() {
            return self.transfer(Operation::Control(Control::RunPromise), &operands);
        }
        // A procedure that cannot reach its promise cannot be re-entered. So it can be a thunk, which
        // forgets its environment and does not hold the head of a stream that it walks.
        if let Some((index, Held::Node(work))) = self.delayed(promise)
            && !self.state.is_on_cycle(promise)
        {
            self.state.nodes[work].kind = Kind::Thunk;
            self.state.nodes[index].fields[0] = Held::Constant(SETTLED);
        }
        self.call(operands)
    }

    /// As `FastPath::Settle`. Says whether `promise` is virtual and has taken `value`.
    pub(super) fn settle(&mut self, promise: Held, value: Held) -> bool {
        let Some((index, _)) = self.delayed(promise) else { return false };
        self.state.nodes[index].fields = vec![Held::Constant(SETTLED), value];
        true
    }

    /// The index and the procedure of a virtual promise that `delay` made, and that has no value yet.
    fn delayed(&self, promise: Held) -> Option<(usize, Held)> {
        let Held::Node(index) = self.state.resolve(promise) else { return None };
        let node = &self.state.nodes[index];
        let is_delayed = node.kind == Kind::Promise && node.fields[0] == Held::Constant(DELAYED);
        is_delayed.then(|| (index, self.state.resolve(node.fields[1])))
    }
}
