//! Calls: a loop for a body's own tail call, a direct call for its other calls of itself, and
//! otherwise a call through the callee's clause or its site's `Entry`.

use cranelift_codegen::ir::Block;

use super::helpers::{self, address};
use super::registers::Shape;
use super::translate::Translator;
use super::writer::{Target, Word};
use crate::heap::value::PROCEDURE_TAG;
use crate::reducer::code::Entry;
use crate::reducer::frame::Marker;
use crate::reducer::primitive::Seen;

impl Translator<'_, '_> {
    fn is_tail(&self) -> bool {
        self.step.instruction.destination.is_none()
    }

    pub(super) fn call(&mut self) {
        let Some(callee) = self.step.callee else { return self.call_unknown() };
        if !std::ptr::eq(callee, self.job.body.clause) {
            let (code, exit) = (self.writer.read(address(&callee.native)), self.exit());
            self.writer.require(code, exit);
            self.transfer(Target::Address(code));
        } else if self.is_tail() {
            self.words
                .clone()
                .into_iter()
                .zip(0..)
                .for_each(|(word, register)| self.set(register, word, Shape::Unknown));
            self.writer.jump(self.head);
        } else {
            self.transfer(Target::Function(self.function));
        }
    }

    fn transfer(&mut self, target: Target) {
        if self.is_tail() {
            return self.writer.tail_call(target, &self.words);
        }
        self.wait();
        let result = self.writer.call(target, &self.words);
        self.resume_with(result);
    }

    fn resume_with(&mut self, result: Word) {
        self.writer.check_result(result);
        self.reopen_frame(self.step.size_across);
        self.finish_with(result, Shape::Unknown);
    }

    /// The native code of the first operand, for the others.
    fn code_of_procedure(&mut self, otherwise: Block) -> Word {
        let is_procedure = self.writer.has_tag(self.words[0], PROCEDURE_TAG);
        self.writer.require(is_procedure, otherwise);
        let header = self.writer.load(self.words[0], -(PROCEDURE_TAG as i64));
        let code = self.writer.entry(header, self.words.len() - 1);
        self.writer.require(code, otherwise);
        code
    }

    fn call_unknown(&mut self) {
        if self.words.len() > Entry::COUNTS {
            return self.call_through_helper();
        }
        let is_irregular = self.seen() & Seen::OTHER != 0;
        let otherwise = if is_irregular { self.writer.block() } else { self.exit() };
        let code = self.code_of_procedure(otherwise);
        self.transfer(Target::Address(code));
        if is_irregular {
            self.start_path(otherwise);
            self.call_through_helper();
        }
    }

    /// For a rest list, many operands, a pair or `apply`.
    pub(super) fn call_through_helper(&mut self) {
        self.spill_all(&self.step.live.before);
        let arguments = [self.writer.number(address(self.step)), self.writer.stack()];
        let code = self.writer.call_working_helper(helpers::prepare_call as *const (), &arguments);
        let exit = self.exit();
        self.writer.require(code, exit);
        if !self.is_tail() {
            self.writer.move_stack(i64::from(self.step.size_across) + 1);
        }
        let registers = self.writer.passed_registers();
        if self.is_tail() {
            return self.writer.tail_call(Target::Address(code), &registers);
        }
        let result = self.writer.call(Target::Address(code), &registers);
        self.resume_with(result);
    }

    pub(super) fn call_restartable(&mut self) {
        let exit = self.exit();
        let code = self.code_of_procedure(exit);
        if !self.is_tail() {
            self.wait();
        }
        self.writer.push_frame(&self.words, Marker::Restart.word(1));
        let result = self.writer.call(Target::Address(code), &self.words);
        self.writer.check_result(result);
        self.writer.move_stack(-2);
        if self.is_tail() {
            return self.writer.give(result);
        }
        self.reopen_frame(self.step.size_across);
        self.finish_with(result, Shape::Unknown);
    }
}
