//! When code moves between tiers. Events go in and decisions come out; nothing here touches the machine.
//!
//! The only clock is the tick: one entry into a body, or one turn of a loop. A body's own ticks in the
//! interpreter decide when it becomes native code. The machine's ticks pace the samples of the stack,
//! which decide what is optimised.
//!
//! A sample credits each baseline body that is running or waiting. When one has had about as much time
//! as optimising it would take, the bodies with most credit go to the optimiser. Those are the outer
//! ones, and a body that they inline has to earn its credit anew.
//!
//! The optimiser has a `Budget`, and each body that it makes is on probation. One that then gets hot
//! has paid, and earns some of its cost back. One that does not is undone.
//!
//! # Note: scouting
//!
//! On-stack replacement works best at the head of a loop, where the loop has fewest frames, since it
//! comes back to that state. So once a sample has found a replaceable stack, the machine polls at every
//! tick: first to learn how shallow the stack gets, and then until it is that shallow again.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use super::budget::Budget;
use super::tuning::optimiser::Limits;
use super::tuning::{self, Effort, Tuning};
use super::{Compiling, Optimising};

/// What a poll may ask about the machine. Bodies go by their numbers.
pub(super) trait Observation {
    fn now(&self) -> u64;
    fn heap_bytes(&self) -> u64;
    fn is_speculating(&self) -> bool;
    fn can_delay(&self) -> bool;
    fn stack_words(&self) -> usize;
    /// The number of frames, or any large number for a deep stack.
    fn depth(&self) -> usize;
    /// Visits, once each, the baseline bodies that the innermost `frames` are owed to, with their depths.
    fn for_each_body(&self, frames: usize, visit: impl FnMut(usize, usize));
    /// Whether the body is current, has no optimised body, and is likely to be entered again.
    fn can_optimise(&self, body: usize) -> bool;
    /// `None` if the optimised body has been invalidated.
    fn has_become_hot(&self, optimised: usize) -> Option<bool>;
    fn can_replace_frames(&self) -> bool;
    /// Whether an optimised loop is waiting on the stack, which keeps the frames from being replaced.
    fn is_obstructed(&self) -> bool;
}

/// What to do with a body that the interpreter keeps entering.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Promotion {
    RecordTailCalls,
    CompileNative,
}

/// What to do after a poll.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Decision {
    /// Tell the host of `Event::Lingering`.
    Linger,
    OptimiseHotBodies,
    /// Invalidate this optimised body, which has not paid.
    Undo(usize),
    ReplaceFrames,
    /// Invalidate the optimised loops that obstruct on-stack replacement.
    RemoveObstructions,
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The samples that have found the body since it was last optimised or inlined.
    samples: u32,
    optimisations: u32,
    /// How many of the optimiser's limits, from the widest, have given too large a result.
    too_wide: usize,
}

/// An optimised body that has yet to show that it pays.
struct Probation {
    baseline: usize,
    optimised: usize,
    work: u64,
    end: u64,
}

/// Progress towards the next on-stack replacement. It is reset after each try.
#[derive(Default)]
struct Replacement {
    next_look: u64,
    pause: u64,
    /// The looks that found no replaceable stack, and those of them that found an obstruction.
    looks_in_vain: u32,
    obstructed: u32,
    has_removed_obstructions: bool,
    scouting: Option<Scouting>,
}

#[derive(Clone, Copy)]
struct Scouting {
    polls: u32,
    fewest_frames: usize,
}

pub(super) struct Tiering {
    pub(super) tuning: &'static Tuning,
    pub(super) mode: Optimising,
    compiling: Compiling,
    records: Vec<Record>,
    /// The bodies that have samples, in the order in which they were found.
    sampled: Vec<usize>,
    next_sample: u64,
    /// The samples since the whole stack was visited.
    shallow_samples: u32,
    budget: Budget,
    /// Oldest first.
    probations: VecDeque<Probation>,
    /// When the evaluation in progress began, until the host has been told that it lingers.
    began: Option<u64>,
    replacement: Replacement,
}

impl Tiering {
    pub(super) fn new(compiling: Compiling) -> Tiering {
        let mut tiering = Tiering {
            tuning: &tuning::NATIVE,
            mode: Optimising::None,
            compiling,
            records: Vec::new(),
            sampled: Vec::new(),
            next_sample: 0,
            shallow_samples: 0,
            budget: Budget::default(),
            probations: VecDeque::new(),
            began: None,
            replacement: Replacement::default(),
        };
        tiering.set_mode(Optimising::None);
        tiering
    }

    pub(super) fn set_mode(&mut self, mode: Optimising) {
        self.mode = mode;
        self.tuning = match (mode, self.compiling) {
            (Optimising::All, _) => &tuning::ALWAYS,
            (_, Compiling::None) => &tuning::INTERPRETED,
            _ => &tuning::NATIVE,
        };
    }

    pub(super) fn max_quantum(&self) -> i64 {
        if self.is_scouting() { 0 } else { self.tuning.max_quantum }
    }

    pub(super) fn is_scouting(&self) -> bool {
        self.replacement.scouting.is_some()
    }

    fn native_entries(&self) -> u32 {
        if self.compiling == Compiling::All { 1 } else { self.tuning.native_entries }
    }

    pub(super) fn on_entries(&self, entries: u32, is_optimised: bool) -> Option<Promotion> {
        let factor = if is_optimised { self.tuning.optimised_factor } else { 1 };
        match entries {
            _ if entries == factor * self.native_entries() => Some(Promotion::CompileNative),
            _ if is_optimised => None,
            _ => (entries == self.tuning.warm_entries).then_some(Promotion::RecordTailCalls),
        }
    }

    /// Says whether to compile native code that carries on after the step.
    pub(super) fn on_returns(&self, returns: u32) -> bool {
        returns == self.tuning.returns_per_entry * self.native_entries()
    }

    /// Says whether to invalidate the body. Nothing can call an on-stack replacement again.
    pub(super) fn on_deoptimisation(&self, count: u32, is_osr: bool) -> bool {
        is_osr || count >= self.tuning.max_deoptimisations
    }

    pub(super) fn on_new_evaluation(&mut self, now: u64) {
        self.began = Some(now);
        self.pause_replacement(now, self.tuning.first_pause);
    }

    pub(super) fn on_poll(&mut self, machine: &impl Observation) -> Option<Decision> {
        let now = machine.now();
        if self.is_scouting() {
            return self.scout(machine);
        }
        if self.mode == Optimising::None || now < self.next_sample {
            return None;
        }
        self.next_sample = now + self.tuning.between_samples;
        if self.is_lingering(machine) {
            self.began = None;
            return Some(Decision::Linger);
        }
        let is_any_hot = self.credit_bodies(machine);
        if let Some(undoing) = self.end_probation(machine) {
            return Some(undoing);
        }
        if !self.can_work(machine) {
            return None;
        }
        let replacing = self.look_at_stack(machine);
        replacing.or((is_any_hot && !self.is_scouting()).then_some(Decision::OptimiseHotBodies))
    }

    /// Whether to report `Event::Lingering`. The host will then walk the heap and recompile, so a
    /// larger heap must have run for longer.
    fn is_lingering(&self, machine: &impl Observation) -> bool {
        let Some(began) = self.began.filter(|_| !machine.is_speculating()) else { return false };
        let for_heap = machine.heap_bytes() * self.tuning.linger_per_byte;
        machine.now() - began >= for_heap.max(self.tuning.first_pause / 2)
    }

    /// Says whether any body is hot. The frames under a deep recursion are visited less often, and are
    /// then credited with the samples that they have missed.
    fn credit_bodies(&mut self, machine: &impl Observation) -> bool {
        let Tuning { inner_frames, words_per_sample, max_samples, .. } = *self.tuning;
        let (mut is_any_hot, missed) = (false, self.shallow_samples.saturating_add(1));
        let is_whole = machine.stack_words() <= missed as usize * words_per_sample;
        let frames = if is_whole { usize::MAX } else { inner_frames };
        self.shallow_samples = if is_whole { 0 } else { missed };
        machine.for_each_body(frames.min(self.effort(machine).credited_frames), |depth, body| {
            let samples = if depth < inner_frames { 1 } else { missed };
            let earlier = self.record(body).samples;
            self.record(body).samples = earlier.saturating_add(samples).min(max_samples);
            self.sampled.extend((earlier == 0).then_some(body));
            is_any_hot |= self.has_earned(body, 1) && machine.can_optimise(body);
        });
        is_any_hot
    }

    fn record(&mut self, body: usize) -> &mut Record {
        if body >= self.records.len() {
            self.records.resize(body + 1, Record::default());
        }
        &mut self.records[body]
    }

    /// Whether `body` has at least one in `divisor` of the samples that make it hot.
    fn has_earned(&self, body: usize, divisor: u32) -> bool {
        let Record { samples, optimisations, .. } = self.records[body];
        samples * divisor >= self.tuning.hot_samples * (1 + optimisations * optimisations)
            && optimisations < self.tuning.max_optimisations
    }

    /// The next body for `Decision::OptimiseHotBodies`. One that is half-way to hot goes along.
    pub(super) fn next_hot_body(&mut self, machine: &impl Observation) -> Option<usize> {
        self.can_work(machine).then_some(())?;
        self.sampled.retain(|&body| self.records[body].samples > 0);
        self.sampled.sort_by_key(|&body| std::cmp::Reverse(self.records[body].samples));
        let is_hot = |&body: &usize| self.has_earned(body, 2) && machine.can_optimise(body);
        self.sampled.iter().copied().find(is_hot)
    }

    pub(super) fn effort(&self, machine: &impl Observation) -> &'static Effort {
        if machine.can_delay() { &self.tuning.lazy } else { &self.tuning.strict }
    }

    fn can_work(&self, machine: &impl Observation) -> bool {
        let effort = self.effort(machine);
        self.budget.available(effort, machine.now()) >= effort.min_work
    }

    /// The work that the optimiser may do on one try.
    pub(super) fn max_work(&self, machine: &impl Observation) -> u64 {
        let effort = self.effort(machine);
        match self.mode {
            Optimising::All => effort.max_work / 2,
            _ => {
                self.budget.available(effort, machine.now()).clamp(effort.min_work, effort.max_work)
            }
        }
    }

    /// The limits to try on `body`. A profile only grows, so limits that were too wide once still are.
    pub(super) fn limits_for(&mut self, body: usize, effort: &Effort) -> &'static [Limits] {
        &effort.limits[self.record(body).too_wide.min(effort.limits.len() - 1)..]
    }

    /// So many of the `limits_for` the body have given too large a result.
    pub(super) fn on_too_wide(&mut self, body: usize, count: usize) {
        self.record(body).too_wide += count;
    }

    /// Returns what the optimiser is charged for a try that made so many `instructions`.
    pub(super) fn on_work(&mut self, work: u64, instructions: usize) -> u64 {
        let work = work + instructions as u64 * self.tuning.work_per_instruction;
        self.budget.spend(work);
        work
    }

    /// The optimiser has made the body `optimised` from `baseline`. `work` is that of the try which
    /// succeeded, since the others earn no refund.
    pub(super) fn on_optimised(&mut self, baseline: usize, optimised: usize, work: u64, now: u64) {
        self.count_try(baseline, 1);
        let end = now + self.tuning.probation;
        self.probations.push_back(Probation { baseline, optimised, work, end });
    }

    /// Nothing came of optimising `body`, so it gets one more try at most.
    pub(super) fn on_no_gain(&mut self, body: usize) {
        self.count_try(body, 1 + self.tuning.max_optimisations / 2);
    }

    fn count_try(&mut self, body: usize, weight: u32) {
        let record = self.record(body);
        (record.samples, record.optimisations) = (0, record.optimisations + weight);
    }

    fn end_probation(&mut self, machine: &impl Observation) -> Option<Decision> {
        let Probation { baseline, optimised, work, .. } =
            self.probations.pop_front_if(|each| each.end <= machine.now())?;
        if machine.has_become_hot(optimised)? {
            self.budget.refund(work * self.effort(machine).refunded_percent / 100);
            return None;
        }
        self.count_try(baseline, 1);
        Some(Decision::Undo(optimised))
    }

    pub(super) fn on_inlined(&mut self, body: usize) {
        self.record(body).samples = 0;
    }

    /// The optimised version of `body` was an obstruction, which is not held against it.
    pub(super) fn on_obstruction_removed(&mut self, body: usize) {
        let record = self.record(body);
        record.optimisations = record.optimisations.saturating_sub(1);
    }

    fn look_at_stack(&mut self, machine: &impl Observation) -> Option<Decision> {
        let (state, now, tuning) = (&mut self.replacement, machine.now(), self.tuning);
        if now < state.next_look {
            return None;
        }
        if machine.can_replace_frames() {
            state.scouting = Some(Scouting { polls: 0, fewest_frames: usize::MAX });
            return self.scout(machine);
        }
        let is_obstructed = machine.is_obstructed();
        state.looks_in_vain += 1;
        state.obstructed += u32::from(is_obstructed);
        let doublings = (state.looks_in_vain / tuning.looks_at_one_rate).min(u32::BITS);
        let wait = tuning.between_samples << doublings;
        state.next_look = now + wait.min(state.pause / tuning.looks_per_pause);
        let is_usual = state.obstructed >= tuning.looks_at_one_rate.max(state.looks_in_vain / 2);
        (is_obstructed && is_usual && !state.has_removed_obstructions).then(|| {
            (state.looks_in_vain, state.has_removed_obstructions) = (0, true);
            Decision::RemoveObstructions
        })
    }

    /// See "Note: scouting". The last quarter of the polls accept any depth.
    fn scout(&mut self, machine: &impl Observation) -> Option<Decision> {
        let Scouting { polls, fewest_frames } = self.replacement.scouting?;
        let (span, depth) = (self.tuning.scouting_polls, machine.depth());
        let is_candidate = match polls {
            _ if polls < span => depth < fewest_frames,
            _ if polls < 3 * span => depth <= fewest_frames,
            _ => true,
        };
        let is_fit = is_candidate && machine.can_replace_frames();
        let is_moment = is_fit && polls >= span;
        let fewest_frames = if is_fit { depth } else { fewest_frames };
        let is_over = is_moment || polls >= 4 * span;
        self.replacement.scouting =
            (!is_over).then_some(Scouting { polls: polls + 1, fewest_frames });
        if is_over && !is_moment {
            self.on_replacement_tried(machine.now(), machine.heap_bytes());
        }
        is_moment.then_some(Decision::ReplaceFrames)
    }

    /// Call for each try, whatever comes of it.
    pub(super) fn on_replacement_tried(&mut self, now: u64, heap_bytes: u64) {
        let for_heap = heap_bytes * self.tuning.pause_per_byte;
        let pause = self.replacement.pause.saturating_mul(2).max(for_heap);
        self.pause_replacement(now, pause.min(u64::MAX / 2));
    }

    /// The last try gave no replacement, so the next waits twice as long again.
    pub(super) fn on_replacement_failed(&mut self, now: u64) {
        self.on_replacement_tried(now, 0);
    }

    fn pause_replacement(&mut self, now: u64, pause: u64) {
        self.replacement = Replacement { next_look: now + pause, pause, ..Replacement::default() };
    }

    /// The replacement is interpreted until its native code is ready. So the more `instructions` it
    /// has, and the fewer its `savings`, the longer the program must have run.
    pub(super) fn is_worth_replacing(&self, instructions: u64, savings: u64, now: u64) -> bool {
        let cost = instructions * instructions * self.tuning.ticks_per_instruction;
        savings > 0 && cost / savings <= now
    }
}
