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
    /// An estimate of the bytes of the cells that it has dropped.
    pub(super) dropped: u64,
    /// The ticks and the allocated bytes up to which that has been counted.
    counted: [u64; 2],
    /// Where the caller's descriptor lies in the stack, and that word.
    caller: (usize, Value),
    polls: u32,
    /// On-stack replacement rewrites frames that a walk is still using.
    replacements: usize,
}

impl Walk {
    pub(super) fn begin(machine: &Machine) -> Walk {
        let (caller, replacements) = (beneath(machine, usize::MAX), machine.program.osr_clauses);
        Walk { dropped: 0, counted: gauges(machine), caller, polls: 0, replacements }
    }

    /// The ticks that have passed, and the bytes that have been allocated, since the last call.
    pub(super) fn advance(&mut self, machine: &Machine) -> (u64, u64) {
        let [ticks, bytes] = std::mem::replace(&mut self.counted, gauges(machine));
        (self.counted[0] - ticks, self.counted[1] - bytes)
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

fn gauges(machine: &Machine) -> [u64; 2] {
    [machine.clock.ticks, machine.collector.bytes_allocated(&machine.context.heap)]
}

/// The highest descriptor that is not the top frame's, and lies beneath `index`.
fn beneath(machine: &Machine, index: usize) -> (usize, Value) {
    let words = machine.stack.words();
    let mut descriptors = frames(words).skip(1).map(|frame| frame.end - 1);
    let found = descriptors.find(|&each| each < index).unwrap_or(0);
    (found, words.get(found).copied().unwrap_or(Value::NIL))
}
