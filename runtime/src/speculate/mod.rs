//! Evaluation ahead: running pure thunks before they are demanded, so that they do not pile up.
//!
//! In `(define (sum n total) (if (= n 0) total (sum (- n 1) (+ total n))))`, each `(+ total n)` is a
//! thunk that holds the one before. Running each as it is made keeps the loop in constant space.
//!
//! `policy.rs` decides when, from the numbers in `tuning.rs`. The rest is mechanism: `speculation.rs`
//! runs one thunk, by the rules in `rules.rs`; `pile.rs` runs a pile; and `escape.rs` handles `call/cc`
//! inside a speculation. This file joins policy to mechanism, and asks the host what may be read early.

mod escape;
mod pile;
mod policy;
mod recompute;
pub(crate) mod rules;
mod speculation;
mod tuning;

use policy::{Decision, Look, Policy};
use recompute::Recomputer;
pub use recompute::{RecomputeMode, RepeatedWork, Savings};
pub(crate) use speculation::begin_speculation;

use crate::code::dependencies::Dependency;
use crate::code::frame::{Marker, Window};
use crate::code::program::{Eagerness, Program};
use crate::code::{Control, Fence, Obstacle, Operation, Place, Stores};
use crate::context::Dynamic;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Site, Value};
use crate::inspect::Visited;
use crate::inspect::piles::{self, Piles};
use crate::reducer::{Event, Machine, Next, Speculator};

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum AheadMode {
    /// When the heap calls for it.
    Auto,
    #[default]
    Off,
    /// On every thunk.
    Always,
}

/// Why a speculation was aborted.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AbortReason {
    Effect(Obstacle, Place),
    /// The thunk failed, or needed a value that is under evaluation.
    Error,
    /// The thunk used an outer continuation or handler, or let a continuation of its own escape.
    Escape,
    /// An exception handler inside the thunk drew a random number; see "Note: no second draw".
    Draw,
    Budget,
    /// The results used more memory than the thunks that they replaced.
    Growth,
}

/// The host's answer to `Event::Piles`. It holds until `Runtime::begin_form`.
pub enum Permit {
    Nothing,
    /// Any thunk may be run.
    All(Helpers),
    /// Only thunks that no later top-level form can reach. A later form could force the others after
    /// changing what they read.
    Transient(Helpers),
}

/// Sites of two helper thunks, each capturing one value. Their code is in `library/ahead.scm`.
#[derive(Clone, Copy)]
pub struct Helpers {
    /// Forces the value, and then the thunks that forcing it has made, and so on.
    pub follow_through: Site,
    /// Forces a promise that holds a procedure.
    pub force_promise: Site,
}

/// What a poll has found for the speculator to do.
pub(crate) enum Work {
    /// A speculation or a pile has used up its budget.
    CutOverrun,
    /// The heap has grown enough to look for piles.
    TakeCensus,
    /// The pile that is running only grows the heap.
    Retreat,
    /// Some sites are to be more or less eager.
    ApplyPolicy,
    /// The heap has grown enough to look for a stream with a second reader.
    FindFrontier,
}

pub(crate) struct Ahead {
    pub(crate) mode: AheadMode,
    /// Whether a speculation is following its value through, and so will reach the thunks that are made
    /// now. The flag only avoids repeated work, so clearing it is always safe.
    pub(crate) is_following: bool,
    pub(crate) helpers: Option<Helpers>,
    pub(crate) recomputer: Recomputer,
    /// The tick before which no speculation is found to be over its budget.
    next_overrun_look: u64,
    policy: Policy,
    pile: Option<pile::PileRun>,
    /// What the last census found, while the host is being asked about it.
    found: Piles,
    /// Whether the permit is `Permit::Transient`.
    is_transient: bool,
    /// Whether a site has been found unchanging since the last permit, so that a collection may remove
    /// selectors that it had to keep before.
    knows_more: bool,
    /// The obstacles that the host has lifted for this form.
    lifted: Vec<Obstacle>,
}

impl Speculator for Ahead {
    type Work = Work;

    fn speculate(&mut self, machine: &mut Machine, thunk: Value) -> Next {
        let site = machine.context.heap.site_of(thunk).expect("a new thunk has its header");
        self.run_thunk(machine, site, thunk)
    }

    fn give(&mut self, machine: &mut Machine, value: Value) -> Next {
        match machine.stack.top_descriptor().marker() {
            Some(Marker::Pile) => self.continue_pile(machine),
            Some(Marker::Catch) => self.leave_catch(machine, value),
            _ => self.finish_speculation(machine),
        }
    }

    #[cold]
    fn intercept(&mut self, machine: &mut Machine, window: Window) -> Next {
        let step = window.step();
        let [first, second] = [0, 1].map(|at| window.operands().nth(at).unwrap_or(Value::NIL));
        if let Operation::Control(Control::Capture) = step.instruction.operation {
            machine.stack.wait_unless_tail(step);
            return escape::capture(machine, first);
        }
        machine.stack.save_before(step);
        match step.instruction.operation {
            Operation::Fence(Fence { obstacle, .. }) | Operation::Unsettled(obstacle) => {
                self.abort(machine, AbortReason::Effect(obstacle, step.instruction.place))
            }
            Operation::Control(Control::Throw) => self.throw(machine, first, second),
            _ if escape::has_own_handler(machine) => {
                machine.answer(machine.context.dynamic(Dynamic::Handlers));
                Next::RESUME
            }
            _ => self.abort(machine, AbortReason::Error),
        }
    }

    #[cold]
    fn on_fault(&mut self, machine: &mut Machine, fault: Box<Fault>) -> Outcome<Next> {
        let reason = match fault.kind {
            FaultKind::Interrupted | FaultKind::PipeClosed => {
                self.abort_all(machine);
                return Err(fault);
            }
            FaultKind::HeapLimit | FaultKind::RecursionLimit => {
                self.calm(&mut machine.program);
                return Ok(self.work(machine, Work::Retreat));
            }
            FaultKind::OverBudget if self.nested(machine) == 0 => {
                return Ok(self.work(machine, Work::CutOverrun));
            }
            FaultKind::OverBudget => AbortReason::Budget,
            FaultKind::EarlyDraw => AbortReason::Draw,
            // The variable may be defined by the time that the thunk is demanded.
            FaultKind::Unbound(_) => AbortReason::Error,
            _ if fault.can_be_handled() && escape::has_own_handler(machine) => return Err(fault),
            _ => AbortReason::Error,
        };
        Ok(self.abort(machine, reason))
    }

    fn max_quantum(&self) -> i64 {
        self.policy.tuning.max_quantum.min(self.recomputer.max_quantum())
    }

    fn on_full_collection(&mut self, machine: &mut Machine) -> Option<Work> {
        self.recomputer.on_full_collection(machine);
        if self.mode == AheadMode::Off {
            return None;
        }
        self.is_following = false;
        let (heap, collector) = (&machine.context.heap, &mut machine.collector);
        let decision = self.policy.on_full_collection(Look {
            live: heap.kept_bytes(),
            room: heap.room(),
            code_nodes: collector.code_nodes(),
            speculations: collector.counts.thunks_run_ahead + collector.counts.inlined_speculations,
        });
        collector.collect_in_full_by(self.policy.next_look());
        match decision {
            Decision::CarryOn => self.policy.has_changes().then_some(Work::ApplyPolicy),
            Decision::StopPile => Some(Work::Retreat),
            Decision::TakeCensus => Some(Work::TakeCensus),
        }
    }

    fn poll(&mut self, machine: &mut Machine) -> Option<Work> {
        // Piles come first, since a walk that still holds one has no small frontier.
        if self.recomputer.poll(machine) && !self.policy.is_in_round() {
            return Some(Work::FindFrontier);
        }
        self.is_overrun(machine).then_some(Work::CutOverrun)
    }

    fn work(&mut self, machine: &mut Machine, work: Work) -> Next {
        match work {
            Work::TakeCensus => return self.take_census(machine),
            Work::FindFrontier => {
                self.abort_all(machine);
                if self.recomputer.search(machine) {
                    return machine.stop(Event::SecondReader);
                }
            }
            Work::CutOverrun => self.cut_overrun(machine),
            Work::Retreat => {
                self.abort_all(machine);
                self.policy.fail_round(&[], Some(AbortReason::Growth));
            }
            Work::ApplyPolicy => {}
        }
        self.apply_policy(&mut machine.program);
        Next::RESUME
    }
}

impl Ahead {
    pub(crate) fn new(mode: AheadMode, machine: &mut Machine) -> Ahead {
        let (tuning, least) = match mode {
            AheadMode::Always => (&tuning::ALWAYS, Eagerness::Shallow),
            _ => (&tuning::USUAL, Eagerness::Lazy),
        };
        let tuning = if machine.collector.stress { &tuning::STRESS } else { tuning };
        machine.work_limits[1..].fill(tuning.primitive_work);
        Ahead {
            mode,
            is_following: false,
            next_overrun_look: 0,
            helpers: None,
            recomputer: Recomputer::default(),
            policy: Policy::new(tuning, least),
            pile: None,
            found: Piles::default(),
            is_transient: false,
            knows_more: false,
            lifted: Vec::new(),
        }
    }

    /// The ticks that one speculation on a thunk of `site` may take.
    pub(crate) fn budget(&self, site: Site) -> u64 {
        self.policy.budget(site)
    }

    pub(crate) fn abort_reason(&self, site: Site) -> Option<AbortReason> {
        self.policy.abort_reason(site)
    }

    pub(crate) fn set_mode(&mut self, machine: &mut Machine, mode: AheadMode) {
        if mode != self.mode {
            self.begin_form(machine);
            let recomputer = std::mem::take(&mut self.recomputer);
            *self = Ahead { helpers: self.helpers, recomputer, ..Ahead::new(mode, machine) };
            let program = &mut machine.program;
            (0..program.sites.len() as u32).for_each(|at| self.apply_policy_to(program, Site(at)));
        }
    }

    pub(crate) fn begin_form(&mut self, machine: &mut Machine) {
        self.abort_all(machine);
        self.policy.on_new_form();
        self.is_transient = false;
        self.restore_obstacles(&machine.program);
    }

    pub(crate) fn lift(&mut self, program: &Program, obstacle: Obstacle) {
        if !program.is_lifted(obstacle).replace(true) {
            self.lifted.push(obstacle);
        }
    }

    pub(crate) fn restore_obstacles(&mut self, program: &Program) {
        self.lifted.drain(..).for_each(|obstacle| program.is_lifted(obstacle).set(false));
    }

    pub(crate) fn calm(&mut self, program: &mut Program) {
        self.policy.calm(None);
        self.apply_policy(program);
    }

    pub(crate) fn forget_growth(&mut self, machine: &mut Machine) {
        self.calm(&mut machine.program);
        machine.collect_in_full();
        self.policy = Ahead::new(self.mode, machine).policy;
        self.recomputer.on_full_collection(machine);
    }

    pub(crate) fn set_unchanging(&mut self, program: &mut Program, site: Site, stores: Stores) {
        program.entry(site).unchanging.set(stores - Stores::PORTS);
        self.knows_more = true;
        program.enable_fences();
    }

    fn apply_policy(&mut self, program: &mut Program) {
        self.policy.take_changes().into_iter().for_each(|site| self.apply_policy_to(program, site));
    }

    /// Publishes the eagerness of `site` in its `Entry`, where running code reads it.
    pub(crate) fn apply_policy_to(&self, program: &mut Program, site: Site) {
        let (entry, eagerness) = (program.entry(site), self.policy.eagerness(site));
        if entry.eagerness.replace(eagerness) != eagerness {
            program.invalidate_dependents(Dependency::Eagerness(site));
        }
        entry.is_open.set(eagerness > Eagerness::Lazy);
        if eagerness > Eagerness::Lazy {
            program.enable_fences();
            if entry.compiled_for.replace(eagerness) != eagerness {
                program.invalidate_dependents(Dependency::CompiledFor(site));
            }
        }
    }

    fn take_census(&mut self, machine: &mut Machine) -> Next {
        let was_speculating = machine.is_speculating();
        self.abort_all(machine);
        if was_speculating && !machine.collect_in_full() {
            return Next::RESUME;
        }
        self.find_piles(machine);
        if self.found.sites.is_empty() || self.policy.is_in_round() {
            self.run_found_piles(machine);
            return Next::RESUME;
        }
        machine.stop(Event::Piles)
    }

    fn find_piles(&mut self, machine: &mut Machine) {
        // A pile that is being forced fills the stack, however little is left of it in the heap.
        let is_demanded = piles::being_forced(&machine.roots().1).is_some();
        let (criteria, excluded) = (self.policy.criteria(is_demanded), self.excluded(machine));
        self.found = piles::find(&machine.roots().1, criteria, excluded);
    }

    /// The nodes that a later top-level form can reach, if the permit does not cover those.
    fn excluded(&self, machine: &mut Machine) -> Option<Visited> {
        self.is_transient.then(|| machine.lasting_outlook().visited)
    }

    pub(crate) fn permit(&mut self, machine: &mut Machine, permit: Permit) {
        let is_transient = matches!(permit, Permit::Transient(_));
        let (Permit::All(helpers) | Permit::Transient(helpers)) = permit else {
            self.found = Piles::default();
            return self.policy.on_refusal();
        };
        for site in [helpers.follow_through, helpers.force_promise] {
            let code = &machine.program.sites[site.index()];
            assert!(code.is_for_thunks() && code.captures == 1);
        }
        self.helpers = Some(helpers);
        let has_collected = std::mem::take(&mut self.knows_more) && machine.collect_in_full();
        if std::mem::replace(&mut self.is_transient, is_transient) != is_transient || has_collected
        {
            self.find_piles(machine);
        }
        self.run_found_piles(machine);
    }

    fn run_found_piles(&mut self, machine: &mut Machine) {
        let found = std::mem::take(&mut self.found);
        if self.policy.on_census(&found.sites, found.thunks, found.bytes, machine.clock.ticks) {
            let excluded = self.excluded(machine);
            let thunks = found.oldest_first(&machine.roots().1, excluded);
            self.start_pile(machine, &thunks);
            self.recomputer.on_pile();
        }
        machine.collector.collect_in_full_by(self.policy.next_look());
        self.apply_policy(&mut machine.program);
    }
}
