//! What the compiler is asked to do: a body, with a copy of what the interpreter has seen in it.

use std::cell::Cell;
use std::mem::discriminant;

use super::inlining;
use crate::code::body::{Body, NATIVE_OPERANDS, NATIVE_STEPS, Step};
use crate::code::dependencies::{Dependency, Dependent};
use crate::code::optimised::InlineFrame;
use crate::code::program::{Clause, Program};
use crate::code::{Label, Operation};
use crate::heap::limit::NATIVE_RUN_BYTES;
use crate::heap::space::WORD;
use crate::jit::compiler::Entrance;
use crate::jit::{Optimising, Tiered};
use crate::reducer::Reducer;
use crate::speculate::rules::Plan;

// A straight run allocates at most a header for each step and a field for each operand, of a body and
// of one that is inlined in it. A speculation or a call may add a few nodes, and ends the run.
const _: () = assert!(2 * (NATIVE_STEPS + NATIVE_OPERANDS) * WORD <= NATIVE_RUN_BYTES);

pub(super) struct Job {
    pub(super) entrance: Entrance,
    /// `StepProfile::seen` for each step.
    pub(super) seen: Vec<u8>,
    /// For each `Delay`, by its label: whether to emit code that speculates on the thunk.
    pub(super) plans: Vec<Plan>,
    /// False if nothing has ever run ahead, so that no fence can matter or be passed.
    pub(super) has_fences: bool,
    pub(super) is_sampled: bool,
    /// For each step and each `Way`, whether the code must record for the optimiser that it went that way.
    pub(super) notes_ways: Vec<[bool; 3]>,
    /// For each loop and each of its registers, the bits of `Met`.
    pub(super) loops: Vec<Vec<u8>>,
    /// The procedures to put in line at calls through a variable.
    pub(super) targets: Vec<(Label, Job)>,
    /// The clauses with a rest list that such calls have entered.
    pub(super) rest_clauses: Vec<(Label, SentClause)>,
}

#[derive(Clone, Copy)]
pub(super) struct SentClause(pub(super) &'static Clause);

// SAFETY: the compiler's thread reads only the clause's site and signature, which never change.
unsafe impl Send for SentClause {}

impl Job {
    /// Also records in the dependency table what the code will take for granted.
    pub(super) fn new(
        entrance: Entrance,
        Reducer { machine, jit, speculator }: &mut Tiered,
    ) -> Job {
        let (is_sampled, program) = (machine.sampler.is_some(), &mut machine.program);
        let (has_fences, helpers) = (program.has_speculated, speculator.helpers);
        for step in &entrance.body.steps {
            let dependency = match step.instruction.operation {
                Operation::Delay(_, site) => Dependency::CompiledFor(site),
                Operation::Fence(_) | Operation::Unsettled(_) if !has_fences => {
                    Dependency::NoSpeculation
                }
                _ => continue,
            };
            program.dependencies.add(dependency, Dependent::Native(entrance.body));
        }
        let plan = |step: &Step| match step.instruction.operation {
            Operation::Delay(kind, site) => {
                Plan::of(kind, program.entry(site).compiled_for.get(), helpers)
            }
            _ => Plan::Delay,
        };
        let plans = entrance.body.steps.iter().map(plan).collect();
        let is_optimising = jit.tiering.mode != Optimising::None;
        let is_general = entrance.version >= jit.tiering.tuning.max_recompilations;
        let seen = entrance.body.steps.iter().map(|step| {
            if is_general {
                step.profile().seen.set(u8::MAX);
            }
            inherited(step)
        });
        let seen = seen.collect();
        let loops =
            entrance.body.optimised.iter().flat_map(|optimised| &optimised.loops).map(|profile| {
                profile.0.iter().filter(|_| is_general).for_each(|seen| seen.set(u8::MAX));
                profile.0.iter().map(Cell::get).collect()
            });
        let (loops, targets) = (loops.collect(), targets(entrance.body, program, is_optimising));
        let notes_ways = untaken_ways(entrance.body, is_optimising);
        let rest_clauses = entrance.body.steps.iter().flat_map(|step| {
            let clauses = step.profile().targets.get().into_iter().flatten();
            clauses
                .filter(|each| each.signature.rest.is_some())
                .map(|each| (step.index, SentClause(each)))
        });
        let rest_clauses = rest_clauses.collect();
        Job {
            entrance,
            seen,
            plans,
            has_fences,
            is_sampled,
            notes_ways,
            loops,
            targets,
            rest_clauses,
        }
    }

    pub(super) fn body(&self) -> &'static Body {
        self.entrance.body
    }
}

/// The profile of `step`. An optimised step with an empty profile takes that of its baseline step.
fn inherited(step: &'static Step) -> u8 {
    let seen = &step.profile().seen;
    if let (0, Some(InlineFrame::Step(baseline))) = (seen.get(), step.inline_frames(false).next())
        && discriminant(&baseline.instruction.operation)
            == discriminant(&step.instruction.operation)
    {
        seen.set(baseline.profile().seen.get());
    }
    seen.get()
}

/// Only baseline code has to tell the optimiser of the branches that it takes for the first time.
fn untaken_ways(body: &Body, is_optimising: bool) -> Vec<[bool; 3]> {
    let is_wanted = is_optimising && body.optimised.is_none();
    let ways = |step: &Step| step.profile().ways_gone().map(|has_gone| is_wanted && !has_gone);
    body.steps.iter().map(ways).collect()
}

fn targets(caller: &'static Body, program: &mut Program, is_optimising: bool) -> Vec<(Label, Job)> {
    let mut targets = Vec::new();
    for step in &caller.steps {
        let clauses = step.profile().targets.get().into_iter();
        let fixed = clauses.flatten().filter(|clause| clause.signature.rest.is_none());
        let bodies = fixed.filter_map(|clause| clause.body.get());
        for body in bodies.filter(|body| body.is_small_enough() && inlining::can_go_in_line(body)) {
            program.dependencies.add(Dependency::Code(body.clause.site), Dependent::Native(caller));
            let seen = body.steps.iter().map(|step| step.profile().seen.get()).collect();
            let entrance = Entrance { body, after: None, version: 0 };
            targets.push((
                step.index,
                Job {
                    entrance,
                    seen,
                    plans: vec![],
                    has_fences: false,
                    is_sampled: false,
                    notes_ways: untaken_ways(body, is_optimising),
                    loops: vec![],
                    targets: vec![],
                    rest_clauses: vec![],
                },
            ));
        }
    }
    targets
}
