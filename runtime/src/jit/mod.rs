//! When code is optimised, and when its optimised body is retired.
//!
//! Polls sample the stack, and credit each plain body that is running or waiting. When one has had about
//! as much time as compiling it would take, the bodies with most credit go to the optimiser. Those are the
//! outer ones, and whatever they take in line has to earn its credit anew.

pub(crate) mod compiler;
mod credit;
mod deoptimise;
mod forms;
mod moment;
#[cfg(feature = "native")]
pub(crate) mod native;
mod on_stack;
pub(crate) mod optimise;
mod perf_map;

use crate::code::body::Body;
use crate::code::program::Clause;
use crate::heap::Site;
use crate::reducer::{Interruption, Machine, Next};
use crate::speculate::AheadMode;
pub use compiler::Compiling;
use moment::Moment;
pub use optimise::{Assumptions, Names};
use optimise::{Middle, Outcome, Start, Surroundings};
pub use perf_map::PerfMap;

/// Which bodies are optimised.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Optimising {
    Hot,
    #[default]
    None,
    All,
}

/// Time is in ticks.
struct Tuning {
    between_samples: u64,
    /// The samples that make a body hot. Each time that it has been optimised raises this.
    hot: u32,
    /// The wait before a form's frames are first absorbed. It doubles with each try.
    first_pause: u64,
    /// How long to watch for the shallowest stack.
    scouting_polls: u32,
    /// What each byte of the heap adds to the wait before a form is said to linger.
    ticks_per_byte: u64,
    /// What each step of the optimiser's own work adds to the wait before it works again.
    pause_per_work: u64,
    /// What compiling one instruction of absorbed frames is taken to cost.
    ticks_per_instruction: u64,
    /// An optimised body is retired at this many departures.
    snapshots: u32,
}

const NATIVE: Tuning = Tuning {
    between_samples: 1 << 13,
    hot: 128,
    first_pause: 1 << 20,
    scouting_polls: 400,
    ticks_per_byte: 1,
    pause_per_work: 32,
    ticks_per_instruction: 5000,
    snapshots: 16,
};
/// With no native code there is less to compile, and a tick takes longer.
const INTERPRETED: Tuning = Tuning {
    between_samples: 1 << 11,
    hot: 64,
    first_pause: 1 << 17,
    pause_per_work: 8,
    ticks_per_instruction: 0,
    ..NATIVE
};
const ALWAYS: Tuning = Tuning {
    between_samples: 0,
    hot: 1,
    first_pause: 24,
    scouting_polls: 0,
    ticks_per_byte: 0,
    pause_per_work: 0,
    ticks_per_instruction: 0,
    snapshots: 2,
};

/// A longer run can afford more work on one body. A unit of that takes about a microsecond.
const TICKS_PER_WORK: u64 = 256;
const MIN_WORK: u64 = 8_000;
const MAX_WORK: u64 = 60_000;

/// After this many times, a body stays plain.
const MAX_OPTIMISATIONS: u32 = 10;

pub(crate) struct Optimiser {
    pub(crate) mode: Optimising,
    tuning: &'static Tuning,
    assumptions: Assumptions,
    /// The bodies that have samples.
    sampled: Vec<&'static Body>,
    next_sample: u64,
    /// How many there have been since the whole stack was visited.
    shallow_samples: u32,
    next_work: u64,
    /// When the evaluation in progress began, until the host has been told that it lingers.
    began: Option<u64>,
    moment: Moment,
    /// If they are wanted: what has been made, oldest first.
    forms: Option<Vec<(&'static Clause, Middle)>>,
}

impl Optimiser {
    pub(crate) fn new(has_compiler: bool) -> Optimiser {
        Optimiser {
            mode: Optimising::None,
            tuning: if has_compiler { &NATIVE } else { &INTERPRETED },
            assumptions: Assumptions::default(),
            sampled: Vec::new(),
            next_sample: 0,
            shallow_samples: 0,
            next_work: 0,
            began: None,
            moment: Moment::default(),
            forms: None,
        }
    }

    /// Whether it wants a poll at every tick.
    pub(crate) fn is_scouting(&self) -> bool {
        self.moment.is_scouting()
    }

    fn tuning(&self) -> &'static Tuning {
        if self.mode == Optimising::All { &ALWAYS } else { self.tuning }
    }

    /// A body that has been entered only once may never be again.
    fn is_hot(&self, body: &Body, divisor: u32) -> bool {
        let (profile, times) = (&body.profile, body.profile.optimisations.get());
        profile.samples.get() * divisor >= self.tuning().hot * (1 + times * times)
            && (profile.heat.get() > 1 || profile.version.get() > 0)
            && times < MAX_OPTIMISATIONS
            && body.is_current()
            && body.clause.optimised.get().is_none()
    }
}

impl Machine {
    /// If `assumptions` are new, the host must invalidate all code.
    pub fn set_optimising(&mut self, mode: Optimising, assumptions: Assumptions) {
        (self.optimiser.mode, self.optimiser.assumptions) = (mode, assumptions);
    }

    pub(crate) fn is_optimising(&self) -> bool {
        self.optimiser.mode != Optimising::None
    }

    pub(crate) fn begin_optimising_form(&mut self) {
        self.optimiser.began = Some(self.clock.ticks);
        self.optimiser.moment = Moment::new(self.clock.ticks, self.optimiser.tuning().first_pause);
    }

    /// Called at each poll.
    pub(crate) fn sample_for_optimiser(&mut self) -> Option<Interruption> {
        let now = self.clock.ticks;
        if self.optimiser.is_scouting() {
            return self.scout().then_some(Interruption::Absorb);
        }
        if self.optimiser.mode == Optimising::None || now < self.optimiser.next_sample {
            return None;
        }
        self.optimiser.next_sample = now + self.optimiser.tuning().between_samples;
        if self.is_lingering() {
            self.optimiser.began = None;
            return Some(Interruption::Lingering);
        }
        let is_any_hot = self.credit_frames();
        match now >= self.optimiser.next_work {
            true if self.look_at_stack() => Some(Interruption::Absorb),
            true if is_any_hot && !self.optimiser.is_scouting() => Some(Interruption::Hot),
            _ => None,
        }
    }

    /// The host will walk the heap and compile again, so the wait is in proportion to those.
    fn is_lingering(&self) -> bool {
        let Optimiser { began: Some(began), .. } = self.optimiser else {
            return false;
        };
        let for_heap =
            self.context.heap.kept_bytes() as u64 * self.optimiser.tuning().ticks_per_byte;
        let wait = (self.optimiser.tuning().first_pause / 2).max(for_heap);
        self.ahead.depth == 0 && self.clock.ticks - began >= wait
    }

    #[cold]
    pub(crate) fn optimise_hot_code(&mut self) -> Next {
        self.show(crate::inspect::sampler::Activity::Host);
        let mut sampled = std::mem::take(&mut self.optimiser.sampled);
        sampled.sort_by_key(|body| std::cmp::Reverse(body.profile.samples.get()));
        for &body in &sampled {
            if self.optimiser.is_hot(body, 2) {
                self.optimise_body(body);
            }
        }
        sampled.retain(|body| body.profile.samples.get() > 0);
        self.optimiser.sampled = sampled;
        Next::RESUME
    }

    pub(crate) fn optimise_body(&mut self, body: &'static Body) {
        let profile = &body.profile;
        profile.samples.set(0);
        profile.optimisations.set(profile.optimisations.get() + 1);
        let is_forced = self.optimiser.mode == Optimising::All;
        match self.run_optimiser(&Start::Entry(body)) {
            Some(outcome)
                if outcome.middle.savings > 0 || is_forced || outcome.middle.has_loops() =>
            {
                self.install_optimised(body.clause, outcome);
            }
            _ => profile.optimisations.set(profile.optimisations.get() + MAX_OPTIMISATIONS / 2),
        }
    }

    fn run_optimiser(&mut self, start: &Start) -> Option<Outcome> {
        let (ahead, mut work) = (&self.ahead, 0);
        let surroundings = Surroundings {
            program: &self.program,
            heap: &mut self.context.heap,
            assumptions: self.optimiser.assumptions,
            may_speculate: ahead.mode != AheadMode::Off
                && !self.optimiser.assumptions.is_open_ended,
            speculation_budget: &|site| ahead.budget(site),
            max_work: (self.clock.ticks / TICKS_PER_WORK).clamp(MIN_WORK, MAX_WORK),
        };
        let outcome = optimise::optimise(start, surroundings, &mut work);
        let pause = work * self.optimiser.tuning().pause_per_work;
        self.optimiser.next_work = self.optimiser.next_work.max(self.clock.ticks) + pause;
        outcome
    }

    /// `None` if it is too large for native code.
    fn install_optimised(
        &mut self,
        clause: &'static Clause,
        outcome: Outcome,
    ) -> Option<&'static Body> {
        let Outcome { middle, instructions, optimised, .. } = outcome;
        if middle.runs_ahead {
            self.begin_fencing();
        }
        let installed = self.program.install(
            &self.context.heap,
            clause,
            instructions,
            Some(Box::new(optimised)),
        );
        debug_assert!(installed.is_ok(), "{:?}", installed.as_ref().err());
        let body = installed.ok()?;
        self.context.heap.count_code(body.bytes());
        if !body.is_small_enough() {
            self.retire(body);
            return None;
        }
        for site in middle.inlined.union(&middle.consulted).chain([&clause.site]) {
            self.program.sites[site.index()].inliners.push(body);
        }
        let inlined = middle.inlined.iter().flat_map(|&site| self.program.clauses(site));
        inlined.filter_map(|each| each.body.get()).for_each(|each| each.profile.samples.set(0));
        self.program.choose_entrance(clause);
        if let Some(forms) = &mut self.optimiser.forms {
            forms.push((clause, middle));
        }
        Some(body)
    }

    /// No native code may be running.
    pub(crate) fn retire(&self, body: &'static Body) {
        if body.optimised.as_ref().is_some_and(|optimised| !optimised.is_invalid.replace(true)) {
            body.clause.optimised.set(None);
            self.recompile(body);
            self.program.choose_entrance(body.clause);
        }
    }

    /// Call when the code of `site` has been invalidated, or its eagerness has changed.
    pub(crate) fn retire_inliners(&mut self, site: Site) {
        let inliners = std::mem::take(&mut self.program.sites[site.index()].inliners);
        inliners.into_iter().for_each(|body| self.retire(body));
    }
}
