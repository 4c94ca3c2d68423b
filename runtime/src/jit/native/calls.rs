//! Calls: a loop for a body's own tail call, a direct call for its other calls of itself, and
//! otherwise a call through the callee's clause or its site's `Entry`.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData};

use super::helpers::{self, address};
use super::job::SentClause;
use super::loops::number_of;
use super::registers::KnownType;
use super::translate::Translator;
use super::writer::{PASSED, Target, WORD, Word};
use crate::code::body::Step;
use crate::code::profile::Seen;
use crate::code::program::{Clause, Entry};
use crate::code::{Label, Position};
use crate::heap::value::PROCEDURE_TAG;
use crate::heap::{Kind, Value};

impl Translator<'_, '_> {
    pub(super) fn is_tail(&self) -> bool {
        self.step.instruction.destination.is_none()
    }

    pub(super) fn call(&mut self) {
        let Some(callee) = self.step.callee else { return self.call_unknown() };
        if self.job.entrance.after.is_some() || !std::ptr::eq(callee, self.job.body().clause) {
            let (code, side_exit) = (self.writer.read(address(&callee.native)), self.side_exit());
            self.writer.require(code, side_exit);
            self.transfer(Target::Address(code));
        } else if self.is_tail() {
            self.words
                .clone()
                .into_iter()
                .zip(0..)
                .for_each(|(word, register)| self.set(register, word, KnownType::Unknown));
            self.writer.jump(self.head);
        } else {
            self.transfer(Target::Function(self.function));
        }
    }

    /// Calls this body at a loop. The callee enters by `loop_entrances`, which expects every register
    /// but the first in the frame.
    pub(super) fn recur(&mut self, label: Label) {
        let target = match self.job.entrance.after {
            None => Target::Function(self.function),
            Some(_) => {
                let code = self.writer.read(address(&self.job.body().profile.native));
                let side_exit = self.side_exit();
                self.writer.require(code, side_exit);
                Target::Address(code)
            }
        };
        self.wait();
        let stack = self.writer.stack();
        for (&word, register) in self.words.iter().zip(1..) {
            self.writer.store(stack, register * WORD, word);
        }
        let registers = self.way_to_loop(self.step.at(label));
        let result = self.writer.call(target, &registers);
        self.resume_with(result);
    }

    /// What to pass to this body's code, for it to go to `head`.
    pub(super) fn way_to_loop(&mut self, head: &Step) -> Vec<Word> {
        let number = self.writer.value(Value::fixnum(number_of(head) as i64));
        vec![number; PASSED.min(1 + self.job.body().clause.signature.parameters())]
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
        self.finish_with(result, KnownType::Unknown);
    }

    pub(super) fn header_of_procedure(&mut self, procedure: Word, otherwise: Block) -> Word {
        let is_procedure = self.writer.has_tag(procedure, PROCEDURE_TAG);
        self.writer.require(is_procedure, otherwise);
        self.writer.load(procedure, -(PROCEDURE_TAG as i64))
    }

    /// Passing a thunk is always correct, so no test is emitted until the profile has seen a callee
    /// that forces this operand first.
    pub(super) fn jump_if_lazy(&mut self, position: Position, label: Label) {
        if self.seen() == 0 || position.count as usize >= Entry::COUNTS {
            return self.go_to(label);
        }
        let lazy = self.edge(label);
        let header = self.header_of_procedure(self.words[0], lazy);
        let entry = self.writer.entry(header);
        let offset = offset_of!(Entry, forced_first) as u32
            + 2 * position.count
            + u32::from(position.is_forced);
        let known = self.writer.ins().uload8(I64, MemFlagsData::trusted(), entry, offset as i32);
        let is_first =
            self.writer.compare(IntCC::UnsignedGreaterThan, known, position.index.into());
        self.writer.require(is_first, lazy);
        self.go_to(self.step.index + 1);
    }

    /// The native code of `procedure`, for `count` operands.
    pub(super) fn code_of(&mut self, procedure: Word, count: usize, otherwise: Block) -> Word {
        let header = self.header_of_procedure(procedure, otherwise);
        let code = self.writer.code(header, count);
        self.writer.require(code, otherwise);
        code
    }

    /// Makes the call if the callee is the procedure of `clause`, which takes a rest list.
    fn call_with_rest(&mut self, clause: &Clause, otherwise: Block) {
        self.require_closure_of(clause.site, otherwise);
        let (code, side_exit) = (self.writer.read(address(&clause.native)), self.side_exit());
        self.writer.require(code, side_exit);
        let mut list = self.writer.value(Value::NIL);
        for element in self.words.split_off(1 + clause.signature.required.len()).into_iter().rev() {
            list = self.allocate(Kind::Pair, clause.site, &[element, list]);
        }
        self.words.push(list);
        self.transfer(Target::Address(code));
    }

    fn call_unknown(&mut self) {
        if self.words.len() > Entry::COUNTS {
            return self.call_through_helper();
        }
        self.try_targets();
        let (job, index) = (self.job, self.step.index);
        for &(_, SentClause(clause)) in job.rest_clauses.iter().filter(|(at, _)| *at == index) {
            self.try_path(|this, other| this.call_with_rest(clause, other));
        }
        let is_irregular = self.seen() & Seen::OTHER != 0;
        let otherwise = if is_irregular { self.writer.block() } else { self.side_exit() };
        let code = self.code_of(self.words[0], self.words.len() - 1, otherwise);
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
        let side_exit = self.side_exit();
        self.writer.require(code, side_exit);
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
}
