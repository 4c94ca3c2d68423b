//! How much work the optimiser may do, as a share of what the program has run.
//!
//! The optimiser runs on the program's thread, so all of its work delays the program. The share is
//! counted in ticks and units of work, not read from a clock, so that a seeded run repeats.

use super::tuning::Effort;

#[derive(Default)]
pub(super) struct Budget {
    spent: u64,
}

impl Budget {
    /// The work that has been earned by the time `now`, and is not yet spent.
    pub(super) fn available(&self, effort: &Effort, now: u64) -> u64 {
        let advance = (now / effort.ticks_per_advance).min(effort.max_advance);
        advance.saturating_add(now / effort.ticks_per_work).saturating_sub(self.spent)
    }

    /// A try is not stopped the moment that the budget is spent. The next one then waits for longer.
    pub(super) fn spend(&mut self, work: u64) {
        self.spent += work;
    }

    pub(super) fn refund(&mut self, work: u64) {
        self.spent -= work;
    }
}
