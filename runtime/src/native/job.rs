//! What the compiler is asked to do: a body, with a copy of what the interpreter has seen in it.

use super::inlining;
use crate::code::body::Body;
use crate::code::program::Program;
use crate::code::{Label, Operation};
use crate::heap::Site;
use crate::heap::limit::NATIVE_RUN_BYTES;
use crate::heap::space::WORD;
use crate::reducer::Machine;
use crate::reducer::tiers::Entrance;

/// After this many guesses have been wrong, a body is compiled for every case.
const MOST_VERSIONS: u32 = 8;
/// Larger bodies stay with the interpreter. They are slow to compile.
const MOST_STEPS: usize = 1500;
const MOST_OPERANDS: usize = 2000;
const MOST_REGISTERS: usize = 128;

// A run allocates at most a header for each step and a field for each operand, of a body and of one
// that is in line in it. An attempt may add a thunk, and ends the run.
const _: () = assert!(2 * (MOST_STEPS + MOST_OPERANDS) * WORD <= NATIVE_RUN_BYTES);

pub(super) struct Job {
    pub(super) entrance: Entrance,
    /// `StepProfile::seen` for each step; for a `Delay`, the `Eagerness` to provide for.
    pub(super) seen: Vec<u8>,
    /// `None` if nothing has ever run ahead, so that no guard can matter or be passed.
    pub(super) guarding: Option<Guarding>,
    pub(super) is_sampled: bool,
    /// The procedures to put in line at calls through a variable.
    pub(super) targets: Vec<(Label, Job)>,
}

#[derive(Clone, Copy)]
pub(super) struct Guarding {
    /// The site of the thunks that follow a value through, once the host has named it.
    pub(super) follow_through: Option<Site>,
}

pub(super) fn is_small_enough(body: &Body) -> bool {
    body.steps.len() <= MOST_STEPS
        && body.operands() <= MOST_OPERANDS
        && body.registers <= MOST_REGISTERS
}

impl Job {
    pub(super) fn new(entrance: Entrance, machine: &mut Machine) -> Job {
        let follow_through = machine.ahead.helpers.map(|helpers| helpers.follow_through);
        let guarding = machine.ahead.has_begun.then_some(Guarding { follow_through });
        let (is_sampled, program) = (machine.sampler.is_some(), &mut machine.program);
        let is_general = entrance.version >= MOST_VERSIONS;
        let seen = entrance.body.steps.iter().map(|step| match step.instruction.operation {
            Operation::Delay(_, site) => program.entry(site).compiled_for.get() as u8,
            _ if is_general => {
                step.profile().seen.set(u8::MAX);
                u8::MAX
            }
            _ => step.profile().seen.get(),
        });
        let seen = seen.collect();
        Job { entrance, seen, guarding, is_sampled, targets: targets(entrance.body, program) }
    }

    pub(super) fn body(&self) -> &'static Body {
        self.entrance.body
    }
}

fn targets(caller: &'static Body, program: &mut Program) -> Vec<(Label, Job)> {
    let mut targets = Vec::new();
    for step in &caller.steps {
        let clauses = step.profile().targets.get().into_iter();
        let bodies = clauses.filter_map(|clause| clause?.body.get());
        for body in bodies.filter(|body| is_small_enough(body) && inlining::can_go_in_line(body)) {
            program.sites[body.clause.site.index()].dependents.push(caller);
            let seen = body.steps.iter().map(|step| step.profile().seen.get()).collect();
            let entrance = Entrance { body, after: None, version: 0 };
            targets.push((
                step.index,
                Job { entrance, seen, guarding: None, is_sampled: false, targets: Vec::new() },
            ));
        }
    }
    targets
}
