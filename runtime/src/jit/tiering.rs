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
//! # Note: scouting
//!
//! On-stack replacement works best at the head of a loop, where the loop has fewest frames, since it
//! comes back to that state. So once a sample has found a replaceable stack, the machine polls at every
//! tick: first to learn how shallow the stack gets, and then until it is that shallow again.

use super::tuning::{self, Tuning};
use super::{Compiling, Optimising};

/// What a poll may ask about the machine. Bodies go by their numbers.
pub(super) trait Observation {
    fn now(&self) -> u64;
    fn heap_bytes(&self) -> u64;
    fn is_speculating(&self) -> bool;
    fn stack_words(&self) -> usize;
    /// The number of frames, or any large number for a deep stack.
    fn depth(&self) -> usize;
    /// Visits, once each, the baseline bodies that the innermost `frames` are owed to, with their depths.
    fn for_each_body(&self, frames: usize, visit: impl FnMut(usize, usize));
    /// Whether the body is current, has no optimised body, and is likely to be entered again.
    fn can_optimise(&self, body: usize) -> bool;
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
    ReplaceFrames,
    /// Invalidate the optimised loops that obstruct on-stack replacement.
    RemoveObstructions,
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The samples that have found the body since it was last optimised or inlined.
    samples: u32,
    optimisations: u32,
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
    /// The optimiser rests until this time.
    next_work: u64,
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
            next_work: 0,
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
        if now < self.next_work {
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
        self.shallow_samples = if is_whole { 0 } else { missed };
        machine.for_each_body(if is_whole { usize::MAX } else { inner_frames }, |depth, body| {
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
        let Record { samples, optimisations } = self.records[body];
        samples * divisor >= self.tuning.hot_samples * (1 + optimisations * optimisations)
            && optimisations < self.tuning.max_optimisations
    }

    /// The next body for `Decision::OptimiseHotBodies`. One that is half-way to hot goes along.
    pub(super) fn next_hot_body(&mut self, machine: &impl Observation) -> Option<usize> {
        self.sampled.retain(|&body| self.records[body].samples > 0);
        self.sampled.sort_by_key(|&body| std::cmp::Reverse(self.records[body].samples));
        let is_hot = |&body: &usize| self.has_earned(body, 2) && machine.can_optimise(body);
        self.sampled.iter().copied().find(is_hot)
    }

    /// The work that the optimiser may do on one try. A longer run can afford more.
    pub(super) fn max_work(&self, now: u64) -> u64 {
        (now / self.tuning.ticks_per_work).clamp(self.tuning.min_work, self.tuning.max_work)
    }

    pub(super) fn on_work(&mut self, work: u64, now: u64) {
        self.next_work = self.next_work.max(now) + work * self.tuning.pause_per_work;
    }

    /// The optimiser has been given `body`. If nothing came of that, it gets one more try at most.
    pub(super) fn on_optimised(&mut self, body: usize, is_kept: bool) {
        let penalty = if is_kept { 0 } else { self.tuning.max_optimisations / 2 };
        let optimisations = self.record(body).optimisations + 1 + penalty;
        *self.record(body) = Record { samples: 0, optimisations };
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

#[cfg(test)]
mod tests {
    use super::Decision::{Linger, OptimiseHotBodies, RemoveObstructions, ReplaceFrames};
    use super::tuning::NATIVE;
    use super::*;

    /// A machine whose stack has a frame of each of `bodies`, innermost first.
    #[derive(Default)]
    struct Fake {
        now: u64,
        bodies: Vec<usize>,
        is_replaceable: bool,
        is_obstructed: bool,
    }

    impl Observation for Fake {
        fn now(&self) -> u64 {
            self.now
        }

        fn heap_bytes(&self) -> u64 {
            0
        }

        fn is_speculating(&self) -> bool {
            false
        }

        fn stack_words(&self) -> usize {
            4 * self.bodies.len()
        }

        fn depth(&self) -> usize {
            self.bodies.len()
        }

        fn for_each_body(&self, frames: usize, mut visit: impl FnMut(usize, usize)) {
            self.bodies.iter().take(frames).enumerate().for_each(|(at, &body)| visit(at, body));
        }

        fn can_optimise(&self, _: usize) -> bool {
            true
        }

        fn can_replace_frames(&self) -> bool {
            self.is_replaceable
        }

        fn is_obstructed(&self) -> bool {
            self.is_obstructed
        }
    }

    fn tiering() -> Tiering {
        let mut tiering = Tiering::new(Compiling::Hot);
        tiering.set_mode(Optimising::Hot);
        tiering
    }

    /// The first decision within 10,000 samples, and how many that took.
    fn decide(tiering: &mut Tiering, machine: &mut Fake) -> Option<(Decision, u32)> {
        (1..=10_000).find_map(|samples| {
            machine.now += NATIVE.between_samples;
            Some((tiering.on_poll(machine)?, samples))
        })
    }

    #[test]
    fn every_threshold_is_a_count_that_the_interpreter_reports() {
        let reported = || (0..u32::BITS).map(|bits| 1 << bits);
        for tiering in [Compiling::Hot, Compiling::All].map(Tiering::new) {
            let promotions = |is_optimised| {
                reported().filter_map(|count| tiering.on_entries(count, is_optimised)).count()
            };
            assert_eq!([false, true].map(promotions), [2, 1]);
            assert!(reported().any(|count| tiering.on_returns(count)));
        }
    }

    #[test]
    fn the_outer_body_goes_first_and_takes_the_credit_of_what_it_inlines() {
        let (mut tiering, mut machine) = (tiering(), Fake { bodies: vec![7], ..Fake::default() });
        assert_eq!(tiering.on_poll(&machine), None);
        machine.bodies = vec![3, 7];
        assert_eq!(decide(&mut tiering, &mut machine), Some((OptimiseHotBodies, 127)));
        assert_eq!(tiering.next_hot_body(&machine), Some(7));
        tiering.on_optimised(7, true);
        assert_eq!(tiering.next_hot_body(&machine), Some(3));
        tiering.on_inlined(3);
        assert_eq!(tiering.next_hot_body(&machine), None);
    }

    #[test]
    fn a_body_that_gains_nothing_is_tried_twice() {
        let (mut tiering, mut machine) = (tiering(), Fake { bodies: vec![0], ..Fake::default() });
        for samples in [128, 37 * 128] {
            assert_eq!(decide(&mut tiering, &mut machine), Some((OptimiseHotBodies, samples)));
            tiering.on_optimised(0, false);
        }
        tiering.records[0].samples = NATIVE.max_samples;
        assert_eq!(tiering.next_hot_body(&machine), None);
    }

    #[test]
    fn the_bottom_of_a_deep_stack_gets_the_samples_that_it_missed() {
        let mut machine = Fake { bodies: (0..1024).collect(), ..Fake::default() };
        let mut tiering = tiering();
        decide(&mut tiering, &mut machine);
        assert_eq!([0, 1023].map(|body| tiering.records[body].samples), [128; 2]);
    }

    #[test]
    fn the_optimiser_rests_in_proportion_to_its_work() {
        let (mut tiering, mut machine) = (tiering(), Fake { bodies: vec![0], ..Fake::default() });
        tiering.on_work(1000 * NATIVE.between_samples / NATIVE.pause_per_work, 0);
        assert_eq!(decide(&mut tiering, &mut machine), Some((OptimiseHotBodies, 1000)));
    }

    #[test]
    fn frames_are_replaced_when_the_stack_is_at_its_shallowest() {
        let (mut tiering, mut machine) =
            (tiering(), Fake { is_replaceable: true, ..Fake::default() });
        tiering.on_new_evaluation(0);
        assert_eq!(decide(&mut tiering, &mut machine), Some((Linger, 64)));
        machine.now = NATIVE.first_pause;
        let polls = (0..).find(|poll| {
            machine.bodies = vec![0; 2 + (poll + 3) % 7];
            tiering.on_poll(&machine) == Some(ReplaceFrames)
        });
        assert_eq!((polls, machine.depth(), tiering.is_scouting()), (Some(403), 2, false));
    }

    #[test]
    fn obstructions_are_removed_once_for_each_try() {
        let (mut tiering, mut machine) =
            (tiering(), Fake { is_obstructed: true, ..Fake::default() });
        assert_eq!(decide(&mut tiering, &mut machine), Some((RemoveObstructions, 8)));
        assert_eq!(decide(&mut tiering, &mut machine), None);
        tiering.on_replacement_tried(machine.now, 0);
        assert_eq!(decide(&mut tiering, &mut machine), Some((RemoveObstructions, 8)));
    }
}
