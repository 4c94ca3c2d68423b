//! Calls through a variable, specialised to the small procedures that were seen there.
//!
//! Such a procedure, as in `(map (lambda (x) (* x x)) items)`, has no effect and calls nothing. So
//! where the inlined code would take a side exit, the call is made after all, and no frame is ever
//! needed.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::job::Job;
use super::registers::KnownType;
use super::translate::Translator;
use crate::code::Operation;
use crate::code::body::{Body, Step};
use crate::heap::{Header, Site};

const MAX_STEPS: usize = 24;

/// The two ways out of an inlined procedure.
#[derive(Clone, Copy)]
pub(super) struct InLine {
    /// Takes the result.
    pub(super) done: Block,
    pub(super) give_up: Block,
}

pub(super) fn can_go_in_line(body: &Body) -> bool {
    let is_simple = |step: &Step| match step.instruction.operation {
        Operation::Primitive(call) => call.fast_path.is_some_and(|each| !each.stores()),
        Operation::Force => step.instruction.destination.is_some(),
        Operation::Tick
        | Operation::Move
        | Operation::Field(_)
        | Operation::Load(_)
        | Operation::LoadFinal(_)
        | Operation::Allocate(..)
        | Operation::Peek(_)
        | Operation::Jump(_)
        | Operation::JumpIfSame(_)
        | Operation::JumpIfInvalid(_)
        | Operation::Return => true,
        _ => false,
    };
    body.summary.steps <= MAX_STEPS && body.live_steps().all(is_simple)
}

impl Translator<'_, '_> {
    /// Finishes the call for the procedures that were seen, and carries on for any other.
    pub(super) fn try_targets(&mut self) {
        let (job, index) = (self.job, self.step.index);
        for (_, target) in job.targets.iter().filter(|(at, _)| *at == index) {
            let (in_line, site) = (
                InLine { done: self.writer.block(), give_up: self.writer.block() },
                target.body().clause.site,
            );
            self.require_closure_of(site, in_line.give_up);
            self.translate_in_line(target, in_line);

            self.writer.begin_step(self.step);
            // The callee may have used up the room that the caller had checked for.
            self.slots_at_start.has_room = false;
            self.start_path(in_line.done);
            let result = self.writer.builder.append_block_param(in_line.done, I64);
            self.conclude(result);
            self.start_path(in_line.give_up);
        }
    }

    /// Carries on if the first operand is a closure of `site`.
    pub(super) fn require_closure_of(&mut self, site: Site, otherwise: Block) {
        let header = self.header_of_procedure(self.words[0], otherwise);
        let found = self.writer.ins().ushr_imm_u(header, i64::from(Header::SITE_SHIFT));
        let is_target = self.writer.has_bits(found, Site::LIMIT as u64 - 1, site.index() as u64);
        self.writer.require(is_target, otherwise);
    }

    fn translate_in_line(&mut self, target: &Job, in_line: InLine) {
        let known_types: Vec<KnownType> =
            (0..self.words.len()).map(|index| self.known_type(self.operand(index))).collect();
        let mut inner = Translator::new(self.writer, target, self.function, Some(in_line));
        for ((&word, known_type), register) in self.words.iter().zip(known_types).zip(0..) {
            inner.set(register, word, known_type);
        }
        inner.steps_from(0);
    }
}
