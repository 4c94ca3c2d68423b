//! When to evaluate ahead.
//!
//! Nothing happens while the heap is small. When it has grown, a census looks for piles of pending
//! thunks. A pile is run oldest first (`pile.rs`), and its sites are *armed*: from then on their
//! thunks are tried as they are made (`attempt.rs`). Running one pile may uncover another, so piles
//! come in *rounds*, and a round ends when the heap has shrunk or nothing new is found.
//!
//! A site that keeps failing is disarmed, and after a round that did not shrink the heap the next
//! census waits longer. No site is switched off for good.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pile::PileRun;
use super::{Machine, Next};
use crate::code::Obstacle;
use crate::gc::piles;
use crate::heap::Site;

/// Below this many live bytes there is no census.
const SMALL_HEAP: usize = 768 << 10;
/// The growth, in quarters, that brings on the next census: at first, and after many in vain.
const LEAST_PATIENCE: usize = 6;
const MOST_PATIENCE: usize = 32;
/// What a round may add to the heap, on top of a quarter, before it has to shrink it.
const ROUND_ALLOWANCE: usize = 8 << 20;
const MOST_PILES_IN_ROUND: u32 = 16;
/// A site is disarmed after this many setbacks, each within `FORGIVEN_AFTER` ticks of the last.
const TOLERATED_SETBACKS: u32 = 8;
const FORGIVEN_AFTER: u64 = 1 << 18;
const MOST_ALLOWANCE: u64 = 64;
/// The word operations that one primitive may take in an attempt.
const WORK_LIMIT: u64 = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum AheadMode {
    /// When the heap calls for it.
    Auto,
    #[default]
    Off,
    /// On every thunk.
    Always,
}

/// Why an attempt was given up.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Setback {
    Effect(Obstacle),
    /// It failed, or needed a value that is under evaluation.
    Error,
    Budget,
    /// Its values took more room than its thunks.
    Growth,
}

struct Record {
    setback: Setback,
    recent: u32,
    when: u64,
    /// The thunks of its latest pile that were given up.
    failed_in_pile: u32,
    /// What the usual budget of an attempt is multiplied by.
    allowance: u64,
}

#[derive(Clone, Copy)]
struct Round {
    live_at_start: usize,
    live_at_last_pile: usize,
    piles: u32,
}

#[derive(Default)]
pub(crate) struct Ahead {
    pub(crate) mode: AheadMode,
    /// The attempts in progress, a pile included.
    pub(crate) depth: u64,
    pub(super) pile: Option<PileRun>,
    /// When a pile last ran out of its budget, unless one has been run to its end since.
    pub(super) overrun_at: Option<u64>,
    round: Option<Round>,
    /// Every site that is armed, and some that have been.
    armed: FxHashSet<Site>,
    /// The sites that were armed when a round last shrank the heap.
    proven: Vec<Site>,
    records: FxHashMap<Site, Record>,
    /// The fewest live bytes since the last census.
    baseline: usize,
    patience: usize,
}

impl Ahead {
    /// The attempts in progress that began as their thunks were made.
    pub(super) fn nested(&self) -> u64 {
        self.depth - u64::from(self.pile.is_some())
    }

    #[inline]
    pub(super) fn work_limit(&self) -> u64 {
        match (self.depth, &self.pile) {
            (0, _) => u64::MAX,
            (1, Some(pile)) => pile.work_limit.max(WORK_LIMIT),
            _ => WORK_LIMIT,
        }
    }

    pub(super) fn allowance(&self, site: Site) -> u64 {
        self.records.get(&site).map_or(1, |record| record.allowance)
    }

    /// The live bytes at which to take the next census.
    fn threshold(&self) -> usize {
        match self.round {
            Some(round) if self.pile.is_some() => round.live_at_last_pile / 4 * 5 + SMALL_HEAP,
            Some(round) => round.live_at_start / 4 * 3,
            None => (self.baseline / 4 * self.patience.max(LEAST_PATIENCE)).max(SMALL_HEAP),
        }
    }
}

impl Machine {
    /// The code must mark its effects unless the mode is `Off`.
    pub fn set_ahead(&mut self, mode: AheadMode) {
        if mode != self.ahead.mode {
            self.disarm_all();
            self.ahead.mode = mode;
            if mode == AheadMode::Always {
                (1..self.program.sites.len()).for_each(|index| self.arm(Site(index as u32)));
            }
        }
    }

    /// Why the thunks of `site` were last not evaluated ahead.
    pub fn setback(&self, site: Site) -> Option<Setback> {
        self.ahead.records.get(&site).map(|record| record.setback)
    }

    pub(super) fn arm(&mut self, site: Site) {
        let entry = self.program.entry(site);
        if !entry.armed.replace(true) {
            entry.open.set(true);
            self.ahead.armed.insert(site);
        }
        if !entry.ever_armed.replace(true) {
            self.reconsider_dependents(site);
        }
    }

    fn disarm(&self, site: Site) {
        self.program.entry(site).armed.set(false);
        self.program.entry(site).open.set(false);
    }

    fn disarm_all(&mut self) {
        std::mem::take(&mut self.ahead.armed).into_iter().for_each(|site| self.disarm(site));
    }

    /// Does nothing more until the heap has grown again.
    pub(super) fn pause(&mut self) {
        self.disarm_all();
        self.ahead.proven.clear();
        self.ahead.round = None;
        self.ahead.baseline = self.collector.live_bytes();
    }

    /// Running ahead has not helped, and may be what grows the heap.
    ///
    /// The sites that shrank it before are more likely innocent. They stay armed while the heap is
    /// modest; beyond that they are disarmed, but their piles are expected back.
    pub(super) fn back_off(&mut self) {
        let proven = std::mem::take(&mut self.ahead.proven);
        self.pause();
        if self.ahead.baseline < ROUND_ALLOWANCE {
            proven.iter().for_each(|&site| self.arm(site));
            self.ahead.proven = proven;
        } else if !proven.is_empty() {
            self.ahead.patience = LEAST_PATIENCE;
            return self.watch_heap();
        }
        self.ahead.patience = (2 * self.ahead.patience.max(LEAST_PATIENCE)).min(MOST_PATIENCE);
    }

    /// Otherwise the heap could more than double between two looks at it.
    fn watch_heap(&mut self) {
        let least = self.collector.live_bytes() / 4 * 5;
        self.collector.collect_in_full_by(self.ahead.threshold().max(least));
    }

    /// Clears away what a runaway left, so that the next evaluation is not judged by its heap. The
    /// machine must have stopped.
    pub fn forget_growth(&mut self) {
        self.collect_in_full();
        self.pause();
        self.ahead.patience = LEAST_PATIENCE;
    }

    pub(super) fn record_setback(&mut self, site: Site, setback: Setback) {
        let when = self.clock.ticks;
        let record = self.ahead.records.entry(site).or_insert(Record {
            setback,
            recent: 0,
            when,
            failed_in_pile: 0,
            allowance: 1,
        });
        let recent = if when - record.when > FORGIVEN_AFTER { 1 } else { record.recent + 1 };
        *record = Record { setback, recent, when, ..*record };
        if recent >= TOLERATED_SETBACKS && self.ahead.mode == AheadMode::Auto {
            self.disarm(site);
        }
    }

    pub(super) fn record_failure_in_pile(&mut self, site: Site) {
        self.ahead.records.entry(site).and_modify(|record| record.failed_in_pile += 1);
    }

    /// Whether the piled thunks of `site` keep failing. Its other thunks say nothing about those:
    /// one `map` may serve both a pure stream that piles up and a noisy one that does not.
    pub(super) fn is_blocked(&self, site: Site) -> bool {
        self.ahead
            .records
            .get(&site)
            .is_some_and(|record| record.failed_in_pile >= TOLERATED_SETBACKS)
    }

    /// Called after each full collection. `--gc-stress` also takes a census now and then.
    pub(super) fn has_grown(&mut self, live: usize) -> bool {
        let ahead = &mut self.ahead;
        if ahead.mode != AheadMode::Auto {
            return false;
        }
        let collections = self.collector.counts.major_collections;
        let is_tested = self.collector.stress
            && ahead.depth == 0
            && ahead.round.is_none()
            && collections.is_power_of_two();
        if is_tested || live >= ahead.threshold() {
            return true;
        }
        if ahead.pile.is_none() && ahead.round.take().is_some() {
            (ahead.baseline, ahead.patience) = (live, LEAST_PATIENCE);
            ahead.proven = ahead
                .armed
                .iter()
                .copied()
                .filter(|&site| self.program.entry(site).armed.get())
                .collect();
        }
        ahead.baseline = ahead.baseline.min(live);
        if !ahead.armed.is_empty() || live < SMALL_HEAP {
            self.watch_heap();
        }
        false
    }

    pub(super) fn review_growth(&mut self) -> Next {
        if self.ahead.depth > 0 {
            self.give_up_all();
            if !self.collect_in_full() {
                return self.fail(crate::fault::Fault::heap_limit());
            }
        }
        let find = if self.collector.stress { piles::find_under_stress } else { piles::find };
        let (found, live) = (find(&self.roots().1), self.collector.live_bytes());
        if found.sites.is_empty() || !self.is_worth_running(&found.sites, live) {
            self.back_off();
            return Next::RESUME;
        }
        for &site in &found.sites {
            self.try_again(site);
        }
        let round = self.ahead.round.get_or_insert(Round {
            live_at_start: live,
            live_at_last_pile: live,
            piles: 0,
        });
        (round.live_at_last_pile, round.piles) = (live, round.piles + 1);
        self.start_pile(&found);
        self.collector.collect_in_full_by(self.ahead.threshold());
        Next::RESUME
    }

    /// Costly thunks that piles have been getting through were needed, and deserve a larger budget.
    fn try_again(&mut self, site: Site) {
        let was_disarmed = !self.program.entry(site).armed.get();
        if let Some(record) = self.ahead.records.get_mut(&site) {
            (record.recent, record.failed_in_pile) = (0, 0);
            record.allowance = match record.setback {
                _ if self.ahead.overrun_at.is_some() => 1,
                Setback::Budget if was_disarmed => (4 * record.allowance).min(MOST_ALLOWANCE),
                _ => record.allowance,
            };
        }
        self.arm(site);
    }

    /// The first pile of a round always is. A later one must have a site that can newly be armed.
    fn is_worth_running(&mut self, sites: &[Site], live: usize) -> bool {
        let Some(round) = self.ahead.round else { return true };
        let is_new = |&site: &Site| !self.program.entry(site).armed.get() && !self.is_blocked(site);
        let has_room = live < round.live_at_start / 4 * 5 + ROUND_ALLOWANCE;
        if has_room && round.piles < MOST_PILES_IN_ROUND && sites.iter().any(is_new) {
            return true;
        }
        for &site in sites {
            if self.program.entry(site).armed.get() && live > round.live_at_start {
                self.record_setback(site, Setback::Growth);
            }
        }
        false
    }
}
