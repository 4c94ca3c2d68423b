//! When to evaluate ahead. Events go in and decisions come out; nothing here touches the heap.
//!
//! Nothing happens while the heap is small. When it has grown, a census looks for piles. Running a
//! pile may uncover another, so piles come in a *round*, which ends when none is left or no more can
//! be done. The sites of each pile are made more eager, so that it does not come back:
//!
//! ```text
//!          in a pile             in a second pile of one round
//! Lazy  -------------->  Shallow  ----------------------------->  Deep
//!       <--------------           <-----------------------------
//!         many aborts                   many aborts
//! ```
//!
//! A round that did no good is undone, and the next census waits longer. Nothing is ruled out for good.

use rustc_hash::FxHashMap;

use super::AbortReason;
use super::tuning::Tuning;
use crate::code::program::Eagerness;
use crate::heap::Site;
use crate::inspect::piles::Criteria;

/// The heap just after a full collection.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub(super) live: usize,
    /// The most that could be live under the limit.
    pub(super) room: usize,
    /// The live nodes that hold code. No pile grows unless this does.
    pub(super) code_nodes: usize,
    /// The thunks that have been run ahead so far.
    pub(super) speculations: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Decision {
    CarryOn,
    TakeCensus,
    StopPile,
}

#[derive(Clone, Copy, Default)]
struct Record {
    eagerness: Eagerness,
    abort_reason: Option<AbortReason>,
    /// How many aborts have not been forgiven, and the time of the last.
    recent: u32,
    when: u64,
    /// How many of the site's thunks have been aborted in the piles of this round.
    failed_in_round: u32,
    overruns: u32,
    has_helped: bool,
}

#[derive(Default)]
struct Round {
    live_at_start: usize,
    max_live: usize,
    piles: u32,
    /// A pile that grows the heap past this is paused, since running it is making other piles.
    pause_at: usize,
    /// Whether the last pile was paused, and how many piles have been.
    is_paused: bool,
    pauses: u32,
    /// The full collections that have found its piles running within their bounds.
    quiet_looks: usize,
    /// How many thunks the last pile had.
    thunks: usize,
    /// The sites of the round's piles, each with the eagerness that it had before the round.
    sites: Vec<(Site, Eagerness)>,
    /// Set while a pile is running.
    deadline: Option<u64>,
}

pub(super) struct Policy {
    pub(super) tuning: &'static Tuning,
    /// How eager a site is when nothing calls for more.
    least: Eagerness,
    records: FxHashMap<Site, Record>,
    /// The sites whose eagerness has changed since `take_changes`.
    changed: Vec<Site>,
    round: Option<Round>,
    latest: Look,
    /// The heap at its smallest since the last census.
    baseline: Look,
    patience: usize,
    /// `Look::code_nodes` at the last census, if that found nothing.
    code_nodes_in_vain: usize,
    /// When a pile last ran out of credit, unless one has been run to its end since.
    overrun_at: Option<u64>,
    looks_in_form: u64,
    /// How many more top-level forms get an early census. At the prompt, a global such as `integers` keeps
    /// every cell that is made before a pile has been run. If each entry waited for the heap to grow by
    /// half, the globals would keep half as much again after each entry.
    early_looks: u32,
    /// Whether this form's early census is still to come, or its round is under way.
    is_early: bool,
    /// Whether the piles of the last census are likely to be needed, so that no work on them is wasted.
    is_demanded: bool,
}

impl Policy {
    pub(super) fn new(tuning: &'static Tuning, least: Eagerness) -> Policy {
        Policy {
            tuning,
            least,
            records: FxHashMap::default(),
            changed: Vec::new(),
            round: None,
            latest: Look::default(),
            baseline: Look::default(),
            patience: tuning.min_patience,
            code_nodes_in_vain: 0,
            overrun_at: None,
            looks_in_form: 0,
            early_looks: 0,
            is_early: false,
            is_demanded: false,
        }
    }

    fn record(&self, site: Site) -> Record {
        self.records.get(&site).copied().unwrap_or_default()
    }

    pub(super) fn eagerness(&self, site: Site) -> Eagerness {
        self.record(site).eagerness.max(self.least)
    }

    pub(super) fn abort_reason(&self, site: Site) -> Option<AbortReason> {
        self.record(site).abort_reason
    }

    /// The ticks that one speculation on a thunk of `site` may take.
    pub(super) fn budget(&self, site: Site) -> u64 {
        let Tuning { speculation_ticks, budget_growth, bytes_per_tick, .. } = *self.tuning;
        let grown = speculation_ticks
            .saturating_mul(budget_growth.saturating_pow(self.record(site).overruns));
        grown.min((self.latest.live.max(self.tuning.small_heap) / bytes_per_tick) as u64)
    }

    /// Whether the piled thunks of `site` keep failing. Thunks that are run as they are made do not
    /// count: one `map` may serve both a pure stream that piles up and a noisy one that does not.
    pub(super) fn is_blocked(&self, site: Site) -> bool {
        self.record(site).failed_in_round >= self.tuning.tolerated_aborts
    }

    pub(super) fn is_in_round(&self) -> bool {
        self.round.is_some()
    }

    /// When the pile that is running has to stop.
    pub(super) fn deadline(&self) -> Option<u64> {
        self.round.as_ref()?.deadline
    }

    pub(super) fn has_changes(&self) -> bool {
        !self.changed.is_empty()
    }

    pub(super) fn take_changes(&mut self) -> Vec<Site> {
        std::mem::take(&mut self.changed)
    }

    /// The live bytes by which there should be another full collection, whatever the collector plans.
    pub(super) fn next_look(&self) -> usize {
        let Look { live, room, .. } = self.latest;
        let may_pile = |record: &Record| record.has_helped || record.eagerness > Eagerness::Lazy;
        let is_watched = live < self.tuning.small_heap || self.records.values().any(may_pile);
        let wanted = match &self.round {
            Some(round) => round.max_live.min(round.pause_at),
            None if is_watched => self.threshold(),
            None => live.midpoint(room),
        };
        // A long pile that keeps within its bounds is looked at a little less closely.
        let usual = if self.is_early { 1 } else { 4 };
        let sixteenths =
            self.round.as_ref().map_or(usual, |round| (1 + round.quiet_looks / 16).min(4));
        wanted.max(live + live / 16 * sixteenths)
    }

    /// The live bytes at which to take the next census. It comes before the limit does.
    fn threshold(&self) -> usize {
        let Look { live, room, .. } = self.baseline;
        let wanted = match self.is_early {
            true => live + (live / 16).max(self.tuning.small_heap),
            false => (live / 4).saturating_mul(self.patience),
        };
        wanted.min(live.midpoint(room)).max(self.tuning.small_heap.min(self.latest.room / 2))
    }

    fn set(&mut self, site: Site, eagerness: Eagerness) {
        let record = self.records.entry(site).or_default();
        if std::mem::replace(&mut record.eagerness, eagerness) != eagerness {
            self.changed.push(site);
        }
    }

    /// Makes every site lazy, and blames them for `abort_reason` if there is one.
    pub(super) fn calm(&mut self, abort_reason: Option<AbortReason>) {
        for (&site, record) in
            self.records.iter_mut().filter(|(_, each)| each.eagerness > Eagerness::Lazy)
        {
            (record.eagerness, record.abort_reason) =
                (Eagerness::Lazy, abort_reason.or(record.abort_reason));
            self.changed.push(site);
        }
    }

    /// What could not be done in the last top-level form may be possible in this one.
    pub(super) fn on_new_form(&mut self) {
        (self.round, self.looks_in_form) = (None, 0);
        self.patience = self.tuning.min_patience;
        self.is_early = self.early_looks > 0 && self.latest.live > 2 * self.tuning.small_heap;
    }

    pub(super) fn on_full_collection(&mut self, look: Look) -> Decision {
        let before = std::mem::replace(&mut self.latest, look);
        match &mut self.round {
            None => self.between_rounds(before),
            Some(round) if look.live > round.max_live => {
                let is_running = round.deadline.is_some();
                self.fail_round(&[], Some(AbortReason::Growth));
                if is_running { Decision::StopPile } else { Decision::CarryOn }
            }
            Some(round) if round.deadline.is_some() && look.live > round.pause_at => {
                (round.deadline, round.is_paused, round.pauses) = (None, true, round.pauses + 1);
                Decision::TakeCensus
            }
            Some(round) if round.deadline.is_some() => {
                round.quiet_looks += 1;
                Decision::CarryOn
            }
            Some(round) if look.live < round.live_at_start / 2 => {
                self.win_round();
                Decision::CarryOn
            }
            Some(_) => Decision::TakeCensus,
        }
    }

    fn between_rounds(&mut self, before: Look) -> Decision {
        let (look, tuning) = (self.latest, self.tuning);
        let allowed =
            (look.speculations - before.speculations) * tuning.bytes_per_speculation as u64;
        let allowed = allowed.min(look.live as u64) as usize;
        if look.speculations > before.speculations
            && look.live > (before.live + allowed).max(tuning.leeway)
        {
            self.calm(Some(AbortReason::Growth));
        }
        if look.live <= self.baseline.live {
            self.baseline = look;
            self.code_nodes_in_vain = self.code_nodes_in_vain.min(look.code_nodes);
        }
        if look.live < tuning.small_heap {
            (self.patience, self.code_nodes_in_vain) = (tuning.min_patience, 0);
        }
        self.looks_in_form += 1;
        if tuning.is_restless && self.looks_in_form.is_power_of_two() {
            return Decision::TakeCensus;
        }
        if look.live < self.threshold() {
            return Decision::CarryOn;
        }
        self.baseline = look;
        let has_more_code = look.code_nodes > self.code_nodes_in_vain + self.code_nodes_in_vain / 4;
        self.early_looks = self.early_looks.saturating_sub(u32::from(self.is_early));
        if has_more_code || self.is_early { Decision::TakeCensus } else { Decision::CarryOn }
    }

    /// What the next census is to look for. `is_demanded` says that a long chain is being forced.
    pub(super) fn criteria(&mut self, is_demanded: bool) -> Criteria {
        self.is_demanded = is_demanded;
        // What is left of a paused pile may be small beside the heap, yet too long for a speculation.
        let is_paused = self.round.as_ref().is_some_and(|round| round.is_paused);
        match (is_demanded, self.is_early || is_paused) {
            (true, _) => self.tuning.demanded_criteria,
            (false, true) => self.tuning.small_criteria,
            (false, false) => self.tuning.criteria,
        }
    }

    /// A census has found that so many `thunks` of `sites` hold `bytes`. Says whether to run them.
    pub(super) fn on_census(
        &mut self,
        sites: &[Site],
        thunks: usize,
        bytes: usize,
        now: u64,
    ) -> bool {
        if sites.is_empty() {
            self.win_round();
            self.code_nodes_in_vain = self.latest.code_nodes;
            return false;
        }
        let mut round = self.round.take().unwrap_or_else(|| self.new_round(thunks, bytes));
        let Tuning { bytes_per_piled, max_piles_in_round, max_heavy_piles, .. } = *self.tuning;
        let is_heavy = bytes > bytes_per_piled * thunks;
        let is_worth_running = round.piles
            < if is_heavy { max_heavy_piles } else { max_piles_in_round }
            && self.escalate(&mut round, sites, thunks);
        let can_escalate = sites.iter().any(|&site| self.eagerness(site) < Eagerness::Deep);
        round.pause_at = match can_escalate {
            true => self.latest.live + bytes / self.tuning.pause_divisor + self.tuning.small_heap,
            false => usize::MAX,
        };
        (round.piles, round.is_paused) = (round.piles + 1, false);
        round.deadline = is_worth_running
            .then(|| now + self.credit(now) + bytes as u64 / self.tuning.own_ticks_per_credit);
        self.round = Some(round);
        if !is_worth_running {
            self.fail_round(sites, None);
        }
        is_worth_running
    }

    /// The host has forbidden running what a census found.
    pub(super) fn on_refusal(&mut self) {
        self.is_early = false;
        self.patience = (2 * self.patience).min(self.tuning.max_patience);
    }

    fn new_round(&mut self, thunks: usize, piled: usize) -> Round {
        self.records
            .values_mut()
            .for_each(|record| (record.recent, record.failed_in_round) = (0, 0));
        let live = self.latest.live;
        let Tuning { swelling, leeway, bytes_per_piled, loss_divisor, min_loss, .. } = *self.tuning;
        let max_loss = bytes_per_piled * thunks + live / loss_divisor + min_loss;
        let max_live = live + max_loss.min(swelling * piled + leeway);
        Round { live_at_start: live, max_live, ..Round::default() }
    }

    /// Makes `sites` more eager. Returns false if the next pile would be run just as the last was.
    ///
    /// If a site is in a second pile, its values hold new thunks, as `(cons (+ a 1) (+ b 1))` does.
    /// Those may come from another site of the round, so every site of the round becomes `Deep`.
    fn escalate(&mut self, round: &mut Round, sites: &[Site], thunks: usize) -> bool {
        let sites = Vec::from_iter(sites.iter().copied().filter(|&site| !self.is_blocked(site)));
        let known = round.sites.len();
        for &site in &sites {
            if round.sites.iter().all(|&(run, _)| run != site) {
                round.sites.push((site, self.record(site).eagerness));
                self.set(site, self.record(site).eagerness.max(Eagerness::Shallow));
            }
        }
        let added = round.sites.len() - known;
        // A few thunks that go on holding much are the growing end of a stream that is in use.
        if thunks < self.tuning.criteria.deep_layer {
            return added > 0;
        }
        // The rest of a pile that was cut short has not been run yet.
        let has_shrunk = thunks < std::mem::replace(&mut round.thunks, thunks);
        let is_excused = round.is_paused && (has_shrunk || (round.pauses == 1 && added > 0));
        if added < sites.len() && !is_excused {
            round.sites.iter().for_each(|&(site, _)| self.set(site, Eagerness::Deep));
        }
        !sites.is_empty()
    }

    /// The ticks that a new pile may spend. After an overrun, credit returns only as the program runs.
    fn credit(&self, now: u64) -> u64 {
        let Tuning { pile_credit, own_ticks_per_credit, .. } = *self.tuning;
        self.overrun_at.map_or(pile_credit, |then| (now - then) / own_ticks_per_credit)
    }

    fn win_round(&mut self) {
        for (site, _) in self.round.take().into_iter().flat_map(|round| round.sites) {
            self.records.entry(site).or_default().has_helped = true;
            self.early_looks = self.tuning.early_looks;
        }
        self.is_early = false;
        (self.baseline, self.patience) = (self.latest, self.tuning.min_patience);
    }

    /// Gives the round's sites their earlier eagerness. If the heap has shrunk all the same, only the
    /// sites that are `still_piled` go back.
    pub(super) fn fail_round(&mut self, still_piled: &[Site], abort_reason: Option<AbortReason>) {
        let Some(round) = self.round.take() else { return };
        self.is_early = false;
        let has_shrunk = self.latest.live < round.live_at_start;
        let undone =
            round.sites.iter().filter(|(site, _)| !has_shrunk || still_piled.contains(site));
        for &(site, before) in undone {
            self.set(site, before.min(self.record(site).eagerness));
            self.records
                .entry(site)
                .and_modify(|record| record.abort_reason = abort_reason.or(record.abort_reason));
        }
        // If a site has helped before, its next pile is likely to be worth running, so do not wait
        // longer.
        if !round.sites.iter().any(|&(site, _)| self.record(site).has_helped) {
            self.patience = (2 * self.patience).min(self.tuning.max_patience);
        }
        (self.baseline, self.code_nodes_in_vain) = (self.latest, 0);
    }

    /// A piled thunk has finished. The pile earns the budget of one speculation, or its whole credit if
    /// the program is forcing the chain anyway.
    pub(super) fn on_pile_progress(&mut self, site: Site, now: u64) {
        let earned = if self.is_demanded { self.tuning.pile_credit } else { self.budget(site) };
        let most = now + self.tuning.pile_credit;
        if let Some(Round { deadline: Some(deadline), .. }) = &mut self.round {
            *deadline = (*deadline + earned).min(most).max(*deadline);
        }
    }

    /// A pile has ended without finishing a thunk. Says whether that ends the round, as it does if all
    /// of the round's sites are blocked.
    pub(super) fn on_pile_refused(&mut self) -> bool {
        let sites =
            Vec::from_iter(self.round.iter().flat_map(|it| &it.sites).map(|&(site, _)| site));
        let is_hopeless = sites.iter().all(|&site| self.is_blocked(site));
        if is_hopeless {
            self.overrun_at = None;
            self.fail_round(&sites, None);
        }
        is_hopeless
    }

    pub(super) fn on_pile_end(&mut self) {
        self.overrun_at = None;
        self.round.iter_mut().for_each(|round| round.deadline = None);
    }

    pub(super) fn on_pile_overrun(&mut self, site: Option<Site>, now: u64) {
        site.into_iter().for_each(|site| self.on_abort(site, AbortReason::Budget, true, now));
        self.fail_round(&[], None);
        self.overrun_at = Some(now);
    }

    pub(super) fn on_abort(
        &mut self,
        site: Site,
        abort_reason: AbortReason,
        is_piled: bool,
        now: u64,
    ) {
        let (tuning, is_overrun) = (self.tuning, abort_reason == AbortReason::Budget);
        let budget = self.budget(site);
        let record = self.records.entry(site).or_default();
        let is_deep = record.eagerness == Eagerness::Deep;
        // The ticks that an overrun itself took do not count, or a large budget would always be forgiven.
        let quiet = (now - record.when).saturating_sub(if is_overrun { budget } else { 0 });
        record.recent = if quiet > tuning.forgiven_after { 1 } else { record.recent + 1 };
        // A pile that an obstacle let grow may then be too long to run. The obstacle is still the cause.
        let earlier =
            record.abort_reason.filter(|it| is_overrun && matches!(it, AbortReason::Effect(..)));
        (record.abort_reason, record.when) = (earlier.or(Some(abort_reason)), now);
        // An abort while following through may come from another site's thunk, so it does not count.
        record.failed_in_round += u32::from(is_piled && !is_deep);
        if record.recent >= tuning.tolerated_aborts {
            (record.recent, record.overruns) = (0, record.overruns + u32::from(is_overrun));
            // A large state, such as a row of a grid, may only need the larger budget.
            if !(is_overrun && self.is_in_round() && self.budget(site) > budget) {
                self.set(site, if is_deep { Eagerness::Shallow } else { Eagerness::Lazy });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::tuning::USUAL;
    use super::Decision::{CarryOn, StopPile, TakeCensus};
    use super::Eagerness::{Deep, Lazy, Shallow};
    use super::*;

    const ONE: Site = Site(5);
    const OTHER: Site = Site(6);
    const THUNKS: usize = 40_000;
    const MEBIBYTE: usize = 1 << 20;

    fn look(policy: &mut Policy, mebibytes: usize, speculations: u64) -> Decision {
        let live = mebibytes * MEBIBYTE;
        policy.on_full_collection(Look { live, room: 1 << 30, code_nodes: live / 32, speculations })
    }

    /// A policy that has just started a pile of one mebibyte at `ONE`.
    fn in_first_pile() -> Policy {
        let mut policy = Policy::new(&USUAL, Lazy);
        assert_eq!([0, 1].map(|live| look(&mut policy, live, 0)), [CarryOn, TakeCensus]);
        assert!(policy.on_census(&[ONE], THUNKS, MEBIBYTE, 0));
        policy
    }

    #[test]
    fn a_site_whose_pile_went_away_stays_eager() {
        let mut policy = in_first_pile();
        policy.on_pile_end();
        assert_eq!(look(&mut policy, 0, 0), CarryOn);
        assert_eq!((policy.eagerness(ONE), policy.take_changes()), (Shallow, vec![ONE]));
    }

    #[test]
    fn a_few_forms_look_early_after_a_round_that_helped() {
        let mut policy = in_first_pile();
        policy.on_pile_end();
        look(&mut policy, 0, 0);
        look(&mut policy, 20, 0);
        policy.on_census(&[], 0, 0, 0);
        let after_growth = |form: usize| {
            policy.on_new_form();
            let decision = look(&mut policy, 22 + 2 * form, 0);
            policy.on_census(&[], 0, 0, 0);
            decision
        };
        let decisions = Vec::from_iter((0..5).map(after_growth));
        assert_eq!(decisions, [TakeCensus, TakeCensus, TakeCensus, TakeCensus, CarryOn]);
    }

    #[test]
    fn a_pile_that_only_moves_is_followed_through() {
        let mut policy = in_first_pile();
        for wanted in [Shallow, Deep] {
            policy.on_pile_end();
            assert_eq!(look(&mut policy, 1, 0), TakeCensus);
            assert!(policy.on_census(&[OTHER], THUNKS, MEBIBYTE, 0));
            assert_eq!([ONE, OTHER].map(|site| policy.eagerness(site)), [wanted; 2]);
        }
        let mut overrun = || {
            (0..USUAL.tolerated_aborts)
                .for_each(|_| policy.on_abort(ONE, AbortReason::Budget, false, 0));
            (policy.eagerness(ONE), policy.budget(ONE) / policy.budget(OTHER))
        };
        // The budget grows as far as the heap allows, and only then is the site made lazier.
        assert_eq!([(); 4].map(|()| overrun()), [(Deep, 4), (Deep, 16), (Deep, 21), (Shallow, 21)]);
    }

    #[test]
    fn long_overruns_in_a_row_are_not_forgiven() {
        let mut policy = in_first_pile();
        policy.on_pile_end();
        look(&mut policy, 0, 0);
        look(&mut policy, 100, 0);
        policy.records.entry(ONE).or_default().overruns = 4;
        let budget = policy.budget(ONE);
        assert!(budget > USUAL.forgiven_after);
        for count in 1..=u64::from(USUAL.tolerated_aborts) {
            policy.on_abort(ONE, AbortReason::Budget, false, count * budget);
        }
        assert_eq!(policy.eagerness(ONE), Lazy);
    }

    #[test]
    fn the_end_of_a_stream_is_not_chased() {
        let mut policy = in_first_pile();
        policy.on_pile_end();
        assert_eq!(look(&mut policy, 1, 0), TakeCensus);
        assert!(!policy.on_census(&[ONE], 2, MEBIBYTE, 0));
        assert_eq!(policy.eagerness(ONE), Lazy);
    }

    #[test]
    fn a_blocked_pile_is_looked_at_less_and_less_often() {
        let mut policy = in_first_pile();
        (0..USUAL.tolerated_aborts).for_each(|_| policy.on_abort(ONE, AbortReason::Error, true, 0));
        policy.on_pile_end();
        assert_eq!(look(&mut policy, 1, 0), TakeCensus);
        assert!(!policy.on_census(&[ONE], THUNKS, MEBIBYTE, 0));
        assert_eq!(policy.eagerness(ONE), Lazy);
        assert_eq!([2, 3].map(|live| look(&mut policy, live, 0)), [CarryOn, TakeCensus]);
    }

    #[test]
    fn a_pile_that_makes_others_is_cut_short_and_run_with_them() {
        let mut policy = in_first_pile();
        assert_eq!([1, 4].map(|live| look(&mut policy, live, 0)), [CarryOn, TakeCensus]);
        assert!(policy.on_census(&[OTHER, ONE], THUNKS, 4 * MEBIBYTE, 0));
        assert_eq!([ONE, OTHER].map(|site| policy.eagerness(site)), [Shallow; 2]);
    }

    #[test]
    fn a_pile_that_swells_the_heap_is_stopped_and_undone() {
        let mut policy = in_first_pile();
        assert_eq!(look(&mut policy, 4, 0), TakeCensus);
        assert!(policy.on_census(&[ONE], THUNKS, MEBIBYTE, 0));
        assert_eq!([4, 40].map(|live| look(&mut policy, live, 0)), [CarryOn, StopPile]);
        assert_eq!(
            (policy.eagerness(ONE), policy.abort_reason(ONE)),
            (Lazy, Some(AbortReason::Growth))
        );
    }

    #[test]
    fn a_pile_of_few_thunks_may_grow_the_heap_only_a_little() {
        let mut policy = Policy::new(&USUAL, Lazy);
        assert_eq!(look(&mut policy, 16, 0), TakeCensus);
        assert!(policy.on_census(&[ONE], 500, 16 * MEBIBYTE, 0));
        assert_eq!([17, 20].map(|live| look(&mut policy, live, 0)), [CarryOn, StopPile]);
    }

    #[test]
    fn growth_is_blamed_on_eager_sites_only_if_their_values_are_large() {
        let mut policy = in_first_pile();
        policy.on_pile_end();
        assert_eq!(look(&mut policy, 2, 0), TakeCensus);
        assert!(!policy.on_census(&[], THUNKS, 0, 0));
        look(&mut policy, 26, 1_000_000);
        assert_eq!(policy.eagerness(ONE), Shallow);
        look(&mut policy, 50, 1_001_000);
        assert_eq!(policy.eagerness(ONE), Lazy);
    }

    #[test]
    fn credit_spent_in_vain_has_to_be_earned_again() {
        let mut policy = in_first_pile();
        let deadline = policy.deadline().unwrap();
        policy.on_pile_overrun(Some(ONE), deadline);
        assert_eq!(look(&mut policy, 3, 0), TakeCensus);
        assert!(policy.on_census(&[ONE], THUNKS, 0, deadline + 400));
        assert_eq!(policy.deadline(), Some(deadline + 500));
    }
}
