//! The JIT: the optimiser, native code, and the moves between them and baseline code.
//!
//! ```text
//!                 optimise, or on-stack replacement
//! baseline body  ----------------------------------->  optimised body
//!    |    ^      <-----------------------------------     |    ^
//!    |    | side exit        deoptimise                   |    | side exit
//!    v    |                                               v    |
//! its native code                                     its native code
//! ```
//!
//! `tiering` decides each move, from the numbers in `tuning.rs`, and this file carries the decisions
//! out. Code whose assumptions have changed is thrown away by `code/dependencies.rs`.

mod budget;
pub(crate) mod compiler;
mod deoptimise;
mod forms;
#[cfg(feature = "native")]
pub(crate) mod native;
pub(crate) mod optimise;
mod osr;
mod perf_map;
mod sample;
mod tiering;
mod tuning;

pub use compiler::Compiling;
use compiler::{Compiler, NativeTier};
pub use optimise::Assumptions;
use optimise::{Cost, Middle, Specialised, Start, Surroundings};
pub use perf_map::PerfMap;
use sample::Observed;
use tiering::{Decision, Promotion, Tiering};

use crate::code::body::{Body, Step};
use crate::code::dependencies::{Dependency, Dependent};
use crate::code::frame::Window;
use crate::code::program::Clause;
use crate::heap::Value;
use crate::inspect::sampler::Activity;
use crate::reducer::{Event, Jit, Machine, Next, Reducer};
use crate::speculate::{Ahead, AheadMode};

/// Which bodies are optimised.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Optimising {
    Hot,
    #[default]
    None,
    All,
}

/// The reducer with both of its parts plugged in.
pub(crate) type Tiered = Reducer<Tiers, Ahead>;

pub(crate) struct Tiers {
    pub(crate) native: NativeTier,
    tiering: Tiering,
    assumptions: Assumptions,
    /// If they are wanted: the middle forms that have been made, oldest first.
    forms: Option<Vec<(&'static Clause, Middle)>>,
}

impl Jit<Ahead> for Tiers {
    type Work = Decision;

    #[inline]
    fn run_native(reducer: &mut Tiered, address: usize) -> Next {
        compiler::run(reducer, address)
    }

    #[cold]
    fn on_entries(reducer: &mut Tiered, body: &'static Body) -> Next {
        promote(reducer, body);
        match body.clause.native.get() {
            0 => Next::Run(&body.steps[0]),
            address => Next::Native(address),
        }
    }

    /// Many returns come out of a deep recursion, or into a continuation.
    #[cold]
    fn on_returns(reducer: &mut Tiered, step: &'static Step) -> Next {
        if reducer.jit.tiering.on_returns(step.profile().heat.get()) {
            // A body with loops is back in native code at the next of those, once it has any.
            match step.body().has_loops() && step.body().profile.native.get() == 0 {
                true => step.profile().heat.reset(),
                false => compiler::request(reducer, step.body(), Some(step)),
            }
        }
        Next::Run(step.next())
    }

    #[inline(never)]
    fn on_turn(reducer: &mut Tiered, window: Window) -> Next {
        let (step, body) = (window.step(), window.step().body());
        let is_compiling = body.profile.is_requested.get() && body.profile.native.get() == 0;
        if !is_compiling && body.note_loop_registers(window) {
            reducer.machine.program.recompile(body);
        }
        if body.profile.native.get() == 0 && body.profile.heat.increase() && !is_compiling {
            promote(reducer, body);
        }
        match (body.profile.native.get(), step.loop_number()) {
            (address @ 1.., Some(number)) => {
                // Native code takes a small integer in place of its closure as a loop to go to.
                reducer.machine.stack.set_register(0, Value::fixnum(number as i64));
                Next::Native(address)
            }
            _ if reducer.machine.take_fuel(step) => Next::Run(step.next()),
            _ => Next::Poll,
        }
    }

    #[cold]
    fn deoptimise(reducer: &mut Tiered, window: Window) -> Next {
        deoptimise::deoptimise(&mut reducer.machine, &reducer.jit.tiering, window);
        // No fuel was taken for what has been pushed and allocated.
        Next::Poll
    }

    fn max_quantum(&self) -> i64 {
        self.tiering.max_quantum()
    }

    fn poll(&mut self, machine: &mut Machine) -> Option<Decision> {
        self.native.receive(machine);
        let decision = self.tiering.on_poll(&self.observe(machine));
        if self.tiering.is_scouting() || decision == Some(Decision::ReplaceFrames) {
            machine.poll_soon();
        }
        decision
    }

    fn work(Reducer { jit, machine, speculator }: &mut Tiered, decision: Decision) -> Next {
        machine.show(Activity::Host);
        match decision {
            Decision::Undo(body) => {
                machine.program.invalidate_optimised(machine.program.body(body))
            }
            Decision::Linger if machine.collect_in_full() => return machine.stop(Event::Lingering),
            Decision::Linger => {}
            Decision::ReplaceFrames => return jit.replace_frames(machine, speculator),
            Decision::RemoveObstructions => jit.remove_obstructions(machine),
            Decision::OptimiseHotBodies => {
                while let Some(body) = jit.tiering.next_hot_body(&jit.observe(machine)) {
                    jit.optimise_body(machine, speculator, machine.program.body(body));
                }
            }
        }
        Next::RESUME
    }
}

fn promote(reducer: &mut Tiered, body: &'static Body) {
    let tiering = &reducer.jit.tiering;
    match tiering.on_entries(body.profile.heat.get(), body.optimised.is_some()) {
        Some(Promotion::CompileNative) => compiler::request(reducer, body, None),
        Some(Promotion::RecordTailCalls) => {
            sample::record_tail_calls(&mut reducer.machine.program, body, tiering.tuning)
        }
        None => {}
    }
}

impl Tiers {
    pub(crate) fn new(compiling: Compiling, compiler: Option<Box<dyn Compiler>>) -> Tiers {
        Tiers {
            tiering: Tiering::new(if compiler.is_some() { compiling } else { Compiling::None }),
            native: NativeTier::new(compiler),
            assumptions: Assumptions::default(),
            forms: None,
        }
    }

    pub(crate) fn set_mode(&mut self, mode: Optimising, assumptions: Assumptions) {
        self.tiering.set_mode(mode);
        self.assumptions = assumptions;
    }

    pub(crate) fn begin_evaluation(&mut self, machine: &Machine) {
        self.tiering.on_new_evaluation(machine.clock.ticks);
    }

    pub(crate) fn on_install(&mut self, machine: &mut Machine, ahead: &Ahead, body: &'static Body) {
        if self.tiering.mode == Optimising::All {
            self.optimise_body(machine, ahead, body);
        }
    }

    fn observe<'a>(&self, machine: &'a Machine) -> Observed<'a> {
        Observed { machine, assumptions: self.assumptions, tuning: self.tiering.tuning }
    }

    fn optimise_body(&mut self, machine: &mut Machine, ahead: &Ahead, body: &'static Body) {
        let is_forced = self.tiering.mode == Optimising::All;
        let (specialised, cost) = self.run_optimiser(machine, ahead, &Start::Entry(body));
        self.tiering.on_too_wide(body.number, cost.too_wide);
        let gains = |each: &Specialised| each.middle.savings > 0 || each.middle.has_loops();
        let installed = specialised
            .filter(|each| is_forced || gains(each))
            .and_then(|each| self.install(machine, body.clause, each));
        let (useful, now) = (cost.work - cost.wasted, machine.clock.ticks);
        match installed {
            Some(optimised) => {
                self.tiering.on_optimised(body.number, optimised.number, useful, now)
            }
            None => self.tiering.on_no_gain(body.number),
        }
    }

    fn run_optimiser(
        &mut self,
        machine: &mut Machine,
        ahead: &Ahead,
        start: &Start,
    ) -> (Option<Specialised>, Cost) {
        machine.show(Activity::Optimiser);
        let (observed, mut cost) = (self.observe(machine), Cost::default());
        let (effort, max_work) = (self.tiering.effort(&observed), self.tiering.max_work(&observed));
        let surroundings = Surroundings {
            program: &machine.program,
            heap: &mut machine.context.heap,
            assumptions: self.assumptions,
            may_speculate: ahead.mode != AheadMode::Off && !self.assumptions.is_open_ended,
            speculation_budget: &|site| ahead.budget(site),
            limits: match start {
                Start::Entry(body) => self.tiering.limits_for(body.number, effort),
                Start::Running(_) => effort.osr_limits,
            },
            max_work,
        };
        let specialised = optimise::optimise(start, surroundings, &mut cost);
        let instructions = specialised.as_ref().map_or(0, |each| each.instructions.len());
        (specialised, Cost { work: self.tiering.on_work(cost.work, instructions), ..cost })
    }

    /// Makes `specialised` the optimised body of `clause`, unless it is too large for native code.
    fn install(
        &mut self,
        machine: &mut Machine,
        clause: &'static Clause,
        Specialised { middle, instructions, optimised, .. }: Specialised,
    ) -> Option<&'static Body> {
        let (program, heap) = (&mut machine.program, &mut machine.context.heap);
        if middle.runs_ahead {
            program.enable_fences();
        }
        let installed = program.install(heap, clause, instructions, Some(Box::new(optimised)));
        debug_assert!(installed.is_ok(), "{:?}", installed.as_ref().err());
        let body = installed.ok()?;
        heap.count_code(body.bytes());
        if !body.is_small_enough() {
            program.invalidate_optimised(body);
            return None;
        }
        for &site in middle.inlined.union(&middle.consulted).chain([&clause.site]) {
            for dependency in [Dependency::Code(site), Dependency::Eagerness(site)] {
                program.dependencies.add(dependency, Dependent::Optimised(body));
            }
        }
        let inlined = middle.inlined.iter().flat_map(|&site| program.clauses(site));
        inlined
            .filter_map(|each| each.body.get())
            .for_each(|each| self.tiering.on_inlined(each.number));
        program.choose_entrance(clause);
        if let Some(forms) = &mut self.forms {
            forms.push((clause, middle));
        }
        Some(body)
    }
}
