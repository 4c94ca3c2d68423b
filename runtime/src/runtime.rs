//! The reducer with the JIT and evaluation ahead plugged in: what a host holds.
//!
//! The methods here are those that involve one of the two. All others are the `Machine`'s own.

use std::io;
use std::ops::{Deref, DerefMut};

use crate::code::frame::Marker;
use crate::code::{Instruction, InvalidCode, Names, Obstacle, SiteDescription, Stores};
use crate::gc::Sizing;
use crate::heap::{Site, Value};
use crate::inspect::Watch;
use crate::jit::{Assumptions, Compiling, Optimising, PerfMap, Tiered, Tiers, compiler};
use crate::reducer::{Event, Machine, Reducer};
use crate::speculate::{
    AbortReason, Ahead, AheadMode, Permit, RecomputeMode, RepeatedWork, Savings,
};

/// Roughly what a site takes in the runtime's tables, before it has a body.
const SITE_BYTES: usize = 320;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub max_bytes: usize,
    pub sizing: Sizing,
    /// Fixes `random`, and makes every decision independent of the clock and of other threads.
    pub seed: Option<u64>,
    pub compiling: Compiling,
    pub stress: bool,
    pub watch: Watch,
}

/// The reducer is boxed, because native code embeds the addresses of its fields.
pub struct Runtime(Box<Tiered>);

impl Deref for Runtime {
    type Target = Machine;

    #[inline]
    fn deref(&self) -> &Machine {
        &self.0.machine
    }
}

impl DerefMut for Runtime {
    #[inline]
    fn deref_mut(&mut self) -> &mut Machine {
        &mut self.0.machine
    }
}

/// Loading code and running it.
impl Runtime {
    /// It has a native compiler if this build has one and the settings ask for it.
    pub fn new(settings: Settings) -> io::Result<Runtime> {
        let Settings { max_bytes, sizing, seed, compiling, stress, watch } = settings;
        #[cfg(feature = "native")]
        let compiler = crate::jit::native::compiler(compiling, seed.is_some(), max_bytes)?;
        #[cfg(not(feature = "native"))]
        let compiler = None;
        let mut machine = Machine::new(max_bytes, sizing, stress, watch)?;
        seed.inspect(|&seed| machine.context.random.seed(seed));
        machine.reports_turns = compiler.is_some();
        let speculator = Ahead::new(AheadMode::Off, &mut machine);
        Ok(Runtime(Box::new(Reducer { jit: Tiers::new(compiling, compiler), machine, speculator })))
    }

    /// `None` if there are too many.
    pub fn add_site(&mut self, description: SiteDescription) -> Option<Site> {
        self.context.heap.count_code(SITE_BYTES + size_of_val(&*description.globals));
        let site = self.program.add_site(description)?;
        self.0.speculator.apply_policy_to(&mut self.0.machine.program, site);
        Some(site)
    }

    /// `forced_first` is how many operands the body forces, from the left, before anything else can
    /// be seen: as it is, and if its result is forced too.
    pub fn install(
        &mut self,
        site: Site,
        clause: u32,
        instructions: Vec<Instruction>,
        forced_first: [u8; 2],
    ) -> Result<(), InvalidCode> {
        let Reducer { jit, machine, speculator } = &mut *self.0;
        let clause = &machine.program.clauses(site)[clause as usize];
        assert!(clause.body.get().is_none(), "only a clause that asked for a body is given one");
        let body = machine.program.install(&machine.context.heap, clause, instructions, None)?;
        machine.program.set_forced_first(clause, forced_first);
        machine.context.heap.count_code(body.bytes());
        jit.on_install(machine, speculator, body);
        Ok(())
    }

    /// Whether this clause has a baseline body.
    pub fn is_compiled(&self, site: Site, clause: u32) -> bool {
        self.program.clauses(site)[clause as usize].body.get().is_some()
    }

    /// The baseline body of this clause, which is empty if it has none.
    pub fn instructions(&self, site: Site, clause: u32) -> impl Iterator<Item = &Instruction> {
        let body = self.program.clauses(site)[clause as usize].body.get();
        body.into_iter().flat_map(|body| &body.steps).map(|step| &step.instruction)
    }

    /// Begins an evaluation of `procedure` on `operands`, after abandoning any that is unfinished.
    pub fn start(&mut self, procedure: Value, operands: &[Value]) {
        self.abandon();
        self.0.jit.begin_evaluation(&self.0.machine);
        self.stack.push(Marker::Halt, &[]);
        self.call(procedure, operands);
    }

    /// Values from before the call are stale after it, unless a root holds them.
    pub fn run(&mut self) -> Event {
        self.0.run()
    }

    /// Drops the evaluation in progress, leaving its thunks so that they can be forced again.
    pub fn abandon(&mut self) {
        self.0.speculator.abort_all(&mut self.0.machine);
        self.unwind_evaluation();
    }

    /// Takes the streams, the command line, the interrupt and the logs of a runtime that is about to be dropped.
    pub fn take_over_from(&mut self, old: &mut Runtime) {
        // The standard ports have the same roots in every heap.
        std::mem::swap(&mut self.context.ports, &mut old.context.ports);
        std::mem::swap(&mut self.context.command_line, &mut old.context.command_line);
        std::mem::swap(&mut self.interrupt, &mut old.interrupt);
        std::mem::swap(&mut self.collector.log, &mut old.collector.log);
        std::mem::swap(self.perf_map(), old.perf_map());
    }
}

/// Evaluation ahead.
impl Runtime {
    /// The code must fence its effects unless the mode is `Off`. No thunk may be running ahead.
    pub fn set_ahead(&mut self, mode: AheadMode) {
        self.0.speculator.set_mode(&mut self.0.machine, mode);
    }

    /// Answers `Event::Piles`. The machine must not have run or collected since.
    pub fn permit(&mut self, permit: Permit) {
        self.0.speculator.permit(&mut self.0.machine, permit);
    }

    /// Withdraws the last permit, and puts back the obstacles that were lifted under it.
    pub fn begin_form(&mut self) {
        self.0.speculator.begin_form(&mut self.0.machine);
    }

    /// Opens the fences of `obstacle`, because the change that they allow for cannot happen in time.
    pub fn lift(&mut self, obstacle: Obstacle) {
        self.0.speculator.lift(&self.0.machine.program, obstacle);
    }

    pub fn restore_obstacles(&mut self) {
        self.0.speculator.restore_obstacles(&self.0.machine.program);
    }

    /// Says that these stores of the nodes from `site` are never written.
    pub fn set_unchanging(&mut self, site: Site, stores: Stores) {
        self.0.speculator.set_unchanging(&mut self.0.machine.program, site, stores);
    }

    /// Runs no more thunks as they are made, until they have piled up again.
    pub fn calm(&mut self) {
        self.0.speculator.calm(&mut self.0.machine.program);
    }

    /// Clears away what a runaway left, so that the next evaluation is not judged by its heap.
    pub fn forget_growth(&mut self) {
        self.0.speculator.forget_growth(&mut self.0.machine);
    }

    /// Why the thunks of `site` were last not evaluated ahead.
    pub fn abort_reason(&self, site: Site) -> Option<AbortReason> {
        self.0.speculator.abort_reason(site)
    }
}

/// Recomputation.
impl Runtime {
    pub fn set_recomputing(&mut self, mode: RecomputeMode) {
        self.0.speculator.recomputer.mode = mode;
    }

    /// Call as a top-level form begins, which ends every walk.
    pub fn end_walks(&mut self) {
        self.0.speculator.recomputer.begin_form(&self.0.machine);
    }

    /// The work that `Event::SecondReader` asks about. There is none at any other time.
    pub fn repeated_work(&self) -> Option<RepeatedWork> {
        self.0.speculator.recomputer.work(&self.context.heap)
    }

    /// Answers `Event::SecondReader`, and says whether the stream was split. The machine must not have
    /// run or collected since. An objection comes back in surveys, as `Kept::Unrepeatable`.
    pub fn split(&mut self, objection: Option<u32>) -> bool {
        self.0.speculator.recomputer.split(&mut self.0.machine, objection)
    }

    pub fn savings(&self) -> Savings {
        self.0.speculator.recomputer.savings
    }
}

/// The JIT.
impl Runtime {
    /// If `assumptions` are new, the host must invalidate all code.
    pub fn set_optimising(&mut self, mode: Optimising, assumptions: Assumptions) {
        self.0.jit.set_mode(mode, assumptions);
    }

    pub fn perf_map(&mut self) -> &mut Option<PerfMap> {
        &mut self.0.jit.native.perf_map
    }

    /// The native code that this clause would be given now, as text. `None` if it has no body, or
    /// there is no native compiler.
    pub fn disassemble(&mut self, site: Site, clause: u32) -> Option<String> {
        let clause = &self.program.clauses(site)[clause as usize];
        compiler::disassemble(&mut self.0, clause.optimised.get().or(clause.body.get())?)
    }

    pub fn keep_optimised_forms(&mut self) {
        self.0.jit.keep_forms();
    }

    /// Makes a middle form for each clause of `site` that has a body, unless one was made for it when it
    /// was hot and is still in use.
    pub fn complete_forms(&mut self, site: Site) {
        self.0.jit.complete_forms(&mut self.0.machine, &self.0.speculator, site);
    }

    /// The last middle form that was made for this clause.
    pub fn form_of_clause(&self, site: Site, clause: u32, names: &dyn Names) -> Option<String> {
        self.0.jit.form_of_clause(site, clause, names)
    }

    /// The last middle form for an on-stack replacement that has the code of `site` in line.
    pub fn osr_form_with(&self, site: Site, names: &dyn Names) -> Option<String> {
        self.0.jit.osr_form_with(site, names)
    }
}
