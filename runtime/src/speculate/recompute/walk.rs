//! Telling how long a reader goes on after a split, which says how much it has dropped.
//!
//! Nothing in the heap can tell, since the optimiser may fuse the walk into a loop that makes no cell.
//! But the walk's caller waits on the stack until the walk is over, so it is enough to watch that frame.

use crate::code::frame::frames;
use crate::heap::Value;
use crate::reducer::Machine;

/// The caller is taken to be the highest frame that stays in place for so many polls.
const SETTLING_POLLS: u32 = 128;

#[derive(Clone, Copy)]
pub(super) struct Walk {
    pub(super) began: u64,
    pub(super) counted_until: u64,
    /// Where the caller's descriptor lies in the stack, and that word.
    caller: (usize, Value),
    polls: u32,
    /// On-stack replacement rewrites frames that a walk is still using.
    replacements: usize,
}

impl Walk {
    pub(super) fn begin(machine: &Machine) -> Walk {
        let (began, replacements) = (machine.clock.ticks, machine.program.osr_clauses);
        let caller = beneath(machine, usize::MAX);
        Walk { began, counted_until: began, caller, polls: 0, replacements }
    }

    /// Call at each poll.
    pub(super) fn is_over(&mut self, machine: &Machine) -> bool {
        let (replacements, (index, word)) = (machine.program.osr_clauses, self.caller);
        let is_replaced = std::mem::replace(&mut self.replacements, replacements) != replacements;
        self.polls = if is_replaced { 0 } else { self.polls.saturating_add(1) };
        if machine.stack.words().get(index) == Some(&word) {
            return false;
        }
        self.caller = beneath(machine, index);
        self.polls > SETTLING_POLLS
    }
}

/// The highest descriptor that is not the top frame's, and lies beneath `index`.
fn beneath(machine: &Machine, index: usize) -> (usize, Value) {
    let words = machine.stack.words();
    let mut descriptors = frames(words).skip(1).map(|frame| frame.end - 1);
    let found = descriptors.find(|&each| each < index).unwrap_or(0);
    (found, words.get(found).copied().unwrap_or(Value::NIL))
}
