//! What the compiler is asked to do: a body, with a copy of what the interpreter has seen in it.

use super::inlining;
use crate::code::body::Body;
use crate::code::program::Program;
use crate::code::{Label, Operation};
use crate::heap::limit::NATIVE_RUN_BYTES;
use crate::heap::space::WORD;
use crate::reducer::tiers::Entrance;

/// After this many guesses have been wrong, a body is compiled for every case.
const MOST_VERSIONS: u32 = 8;
/// Larger bodies stay with the interpreter. They are slow to compile.
const MOST_STEPS: usize = 1500;
const MOST_OPERANDS: usize = 2000;
const MOST_REGISTERS: usize = 128;

// A run allocates at most a header for each step and a field for each operand, of a body and of one
// that is in line in it.
const _: () = assert!(2 * (MOST_STEPS + MOST_OPERANDS) * WORD <= NATIVE_RUN_BYTES);

pub(super) struct Job {
    pub(super) entrance: Entrance,
    /// `StepProfile::seen` for each step; for a `Delay`, whether its site has ever been armed.
    pub(super) seen: Vec<u8>,
    /// The procedures to put in line at calls through a variable.
    pub(super) targets: Vec<(Label, Job)>,
}

pub(super) fn is_small_enough(body: &Body) -> bool {
    body.steps.len() <= MOST_STEPS
        && body.operands() <= MOST_OPERANDS
        && body.registers <= MOST_REGISTERS
}

impl Job {
    pub(super) fn new(entrance: Entrance, program: &mut Program) -> Job {
        let is_general = entrance.version >= MOST_VERSIONS;
        let seen = entrance.body.steps.iter().map(|step| match step.instruction.operation {
            Operation::Delay(_, site) => u8::from(program.entry(site).ever_armed.get()),
            _ if is_general => {
                step.profile().seen.set(u8::MAX);
                u8::MAX
            }
            _ => step.profile().seen.get(),
        });
        Job { entrance, seen: seen.collect(), targets: targets(entrance.body, program) }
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
            targets.push((step.index, Job { entrance, seen, targets: Vec::new() }));
        }
    }
    targets
}
