//! When to evaluate ahead.
//!
//! Nothing happens while the heap is small. When it has grown, a census looks for piles of pending
//! thunks. A pile is run oldest first, on a budget, and its sites are *armed*: from then on their
//! thunks are tried as they are made. A site that keeps failing is disarmed, and if running ahead
//! does not shrink the heap the next census waits longer. No site is switched off for good.

use rustc_hash::FxHashMap;

use super::frame::Marker;
use super::{Machine, Next, Obstacle};
use crate::gc::piles::{self, Piles};
use crate::heap::{Kind, Site, Value};

/// Below this many live bytes there is no census.
const SMALL_HEAP: usize = 768 << 10;
/// The growth, in quarters, that brings on the next census: at first, and after many in vain.
const LEAST_PATIENCE: usize = 6;
const MOST_PATIENCE: usize = 32;
/// The ticks that a pile may take beyond its share, so that one costly step does not stop it.
const FULL_CREDIT: u64 = 24 << 20;
/// A site is disarmed after this many setbacks, each within `FORGIVEN_AFTER` ticks of the last.
const TOLERATED_SETBACKS: u32 = 8;
const FORGIVEN_AFTER: u64 = 1 << 18;
/// The word operations that one primitive may take in an attempt, and in a pile.
const WORK_LIMIT: u64 = 1 << 14;
const PILE_WORK_LIMIT: u64 = 1 << 20;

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
}

struct PileRun {
    deadline: u64,
    live_at_start: usize,
    /// The site of the thunk that is being run.
    current: Option<Site>,
}

#[derive(Default)]
pub(crate) struct Ahead {
    pub(crate) mode: AheadMode,
    /// The attempts in progress, a pile included.
    pub(crate) depth: u64,
    pile: Option<PileRun>,
    /// The live bytes before a pile whose effect has yet to be measured.
    on_trial: Option<usize>,
    armed: Vec<Site>,
    records: FxHashMap<Site, Record>,
    /// The fewest live bytes since the last census.
    baseline: usize,
    patience: usize,
    /// When the credit was last spent.
    spent_at: Option<u64>,
}

impl Ahead {
    /// The attempts in progress that began as their thunks were made.
    pub(super) fn nested(&self) -> u64 {
        self.depth - u64::from(self.pile.is_some())
    }

    #[inline]
    pub(super) fn work_limit(&self) -> u64 {
        match self.depth {
            0 => u64::MAX,
            _ if self.nested() == 0 => PILE_WORK_LIMIT,
            _ => WORK_LIMIT,
        }
    }

    pub(super) fn abandon_pile_thunk(&mut self) -> Site {
        self.pile.as_mut().and_then(|pile| pile.current.take()).unwrap_or_default()
    }

    fn lose_patience(&mut self) {
        self.patience = (2 * self.patience.max(LEAST_PATIENCE)).min(MOST_PATIENCE);
    }

    /// The live bytes at which to take the next census.
    fn threshold(&self) -> usize {
        match &self.pile {
            Some(pile) => pile.live_at_start + pile.live_at_start / 4 + SMALL_HEAP,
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
            self.ahead.armed.push(site);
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

    /// Running ahead has not helped, and may be what grows the heap.
    pub(super) fn back_off(&mut self) {
        self.disarm_all();
        self.ahead.on_trial = None;
        self.ahead.baseline = self.collector.live_bytes();
        self.ahead.lose_patience();
    }

    /// Clears away what a runaway left, so that the next evaluation is not judged by its heap. The
    /// machine must have stopped.
    pub fn forget_growth(&mut self) {
        self.collect_in_full();
        self.back_off();
        self.ahead.patience = LEAST_PATIENCE;
    }

    pub(super) fn record_setback(&mut self, site: Site, setback: Setback) {
        let when = self.clock.ticks;
        let record = self.ahead.records.entry(site).or_insert(Record { setback, recent: 0, when });
        let recent = if when - record.when > FORGIVEN_AFTER { 1 } else { record.recent + 1 };
        *record = Record { setback, recent, when };
        if recent >= TOLERATED_SETBACKS && self.ahead.mode == AheadMode::Auto {
            self.disarm(site);
        }
    }

    /// Called after each full collection.
    pub(super) fn has_grown(&mut self, live: usize) -> bool {
        if self.ahead.mode != AheadMode::Auto {
            return false;
        }
        if let Some(before) = self.ahead.on_trial.take() {
            self.ahead.baseline = live;
            if live < before - before / 8 {
                self.ahead.patience = LEAST_PATIENCE;
            } else {
                self.ahead.lose_patience();
            }
        }
        self.ahead.baseline = self.ahead.baseline.min(live);
        let threshold = self.ahead.threshold();
        if !self.ahead.armed.is_empty() {
            self.collector.collect_in_full_by(threshold + threshold / 16);
        }
        live >= threshold
    }

    pub(super) fn review_growth(&mut self) -> Next {
        let was_running_pile = self.ahead.pile.is_some();
        if self.ahead.depth > 0 {
            self.give_up_all();
            self.collect_in_full();
        }
        let found = piles::find(&self.roots().1);
        let has_new_site = found.sites.iter().any(|&site| !self.program.entry(site).armed.get());
        if found.sites.is_empty() {
            self.back_off();
        } else if was_running_pile && !has_new_site {
            found.sites.iter().for_each(|&site| self.record_setback(site, Setback::Growth));
            self.back_off();
        } else {
            self.start_pile(&found);
        }
        Next::RESUME
    }

    fn start_pile(&mut self, found: &Piles) {
        for &site in &found.sites {
            self.ahead.records.entry(site).and_modify(|record| record.recent = 0);
            self.arm(site);
        }
        let now = self.clock.ticks;
        let credit = self.ahead.spent_at.map_or(FULL_CREDIT, |then| (now - then) / 4);
        let live_at_start = self.collector.live_bytes();
        let deadline = now + credit.max(now / 16) + found.bytes as u64 / 2;
        self.ahead.pile = Some(PileRun { deadline, live_at_start, current: None });
        self.ahead.on_trial = None;
        self.ahead.depth += 1;
        self.collector.collect_in_full_by(self.ahead.threshold());
        let thunks = self.context.heap.make_at(Site::NONE, Kind::Vector, &found.oldest_first);
        self.stack.push(Marker::Pile, &[thunks, Value::fixnum(0)]);
    }

    /// Forces the next thunk of the `Pile` frame that is on top.
    pub(super) fn continue_pile(&mut self) -> Next {
        let (thunks, first) = (self.stack.peek(2), self.stack.peek(1).as_index());
        if self.ahead.pile.as_mut().and_then(|pile| pile.current.take()).is_some() {
            self.collector.counts.thunks_run_ahead += 1;
        }
        let count = self.context.heap.fields(thunks, Kind::Vector).map_or(0, <[Value]>::len);
        for index in first..count {
            let heap = &mut self.context.heap;
            let thunk = heap.resolve(thunks.field(index as u32));
            heap.set_field(thunks, index, Value::NIL);
            let site = heap.site_of(thunk).filter(|_| thunk.is_thunk());
            if let Some(pile) = &mut self.ahead.pile
                && site.is_some_and(|site| self.program.entry(site).armed.get())
            {
                pile.current = site;
                self.stack.pop(2);
                self.stack.push(Marker::Pile, &[thunks, Value::fixnum(index as i64 + 1)]);
                return Next::Force(thunk);
            }
        }
        self.ahead.spent_at = self.ahead.spent_at.filter(|_| self.has_disarmed_site());
        self.end_pile();
        Next::RESUME
    }

    fn has_disarmed_site(&self) -> bool {
        self.ahead.armed.iter().any(|&site| !self.program.entry(site).armed.get())
    }

    /// The `Pile` frame must be on top.
    pub(super) fn end_pile(&mut self) {
        self.stack.pop(2);
        self.ahead.depth -= 1;
        self.ahead.on_trial = self.ahead.pile.take().map(|pile| pile.live_at_start);
        self.collector.collect_in_full_by(0);
    }

    pub(super) fn is_pile_overrun(&self) -> bool {
        self.ahead.pile.as_ref().is_some_and(|pile| self.clock.ticks > pile.deadline)
    }

    pub(super) fn stop_costly_pile(&mut self) {
        if let Some(site) = self.ahead.pile.as_ref().and_then(|pile| pile.current) {
            self.record_setback(site, Setback::Budget);
        }
        self.give_up_all();
        self.disarm_all();
        self.ahead.spent_at = Some(self.clock.ticks);
    }
}
