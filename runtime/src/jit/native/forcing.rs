//! Forcing and updating, in line.

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;

use super::registers::KnownType;
use super::stubs::NOT_APPLICATION;
use super::translate::Translator;
use super::writer::{Target, WORD, Word};
use crate::code::Label;
use crate::code::frame::{FORCE_RESULT, UPDATE};
use crate::code::profile::Met;
use crate::heap::value::THUNK_TAG;
use crate::heap::{Header, Kind, Site};

impl Translator<'_, '_> {
    /// Finishes with the operand if it is a value or an indirection to one. Otherwise it carries on
    /// with the thunk's first word, which is a header or another thunk.
    fn finish_if_evaluated(&mut self, pending: Block) -> Word {
        let (operand, thunk, indirect) = (self.words[0], self.writer.block(), self.writer.block());
        let is_thunk = self.writer.has_tag(operand, THUNK_TAG);
        self.writer.refuse(is_thunk, thunk);
        self.finish_with(operand, KnownType::Unknown);

        self.start_path(thunk);
        let word = self.writer.first_word(operand);
        let is_pending = self.writer.has_tag(word, THUNK_TAG);
        self.writer.branch(is_pending, pending, indirect);
        self.writer.enter(indirect);
        self.finish_with(word, KnownType::Unknown);
        self.start_path(pending);
        word
    }

    /// Finishes with the operand if it is known to be a value.
    fn is_finished_by_type(&mut self) -> bool {
        let is_value = self.known_type(self.operand(0)) != KnownType::Unknown
            || self.is_float(self.operand(0));
        if is_value {
            self.copy();
            self.go_to(self.step.index + 1);
        }
        is_value
    }

    /// If the profile saw no thunk here, assumes the type that it saw, with a side exit otherwise.
    fn is_finished_by_guess(&mut self) -> bool {
        let known_type = match self.seen() {
            Met::FIXNUM => KnownType::Fixnum,
            Met::FLOAT => KnownType::Float,
            Met::PAIR => KnownType::Pair,
            met if met != 0 && met & Met::THUNK == 0 => KnownType::Unknown,
            _ => return false,
        };
        let side_exit = self.side_exit();
        if known_type == KnownType::Unknown {
            let is_thunk = self.writer.has_tag(self.words[0], THUNK_TAG);
            self.writer.refuse(is_thunk, side_exit);
        } else {
            self.require_type(0, known_type, side_exit);
        }
        self.finish_with(self.words[0], known_type);
        true
    }

    pub(super) fn peek(&mut self, label: Label) {
        if !self.is_finished_by_type() && !self.is_finished_by_guess() {
            let pending = self.writer.block();
            self.finish_if_evaluated(pending);
            self.go_to(label);
        }
    }

    pub(super) fn filled(&mut self) {
        let pending = self.writer.cold_block();
        let word = self.finish_if_evaluated(pending);
        let (mask, side_exit) = (1 << 63 | 0xff, self.side_exit());
        let empty = Header::new(Kind::Placeholder, 0, Site::NONE).0 & mask;
        let is_empty = self.writer.has_bits(word, mask, empty);
        self.writer.refuse(is_empty, side_exit);
        self.finish_with(self.words[0], KnownType::Unknown);
    }

    pub(super) fn force(&mut self) {
        if self.step.instruction.destination.is_none() {
            return self.force_in_tail();
        }
        if self.is_finished_by_type() || self.is_finished_by_guess() {
            return;
        }
        let is_common = self.seen() & Met::PENDING != 0;
        let pending = if is_common { self.writer.block() } else { self.writer.cold_block() };
        let word = self.finish_if_evaluated(pending);
        if let Some(in_line) = self.in_line {
            return self.writer.jump(in_line.give_up);
        }
        self.wait();
        let value = if is_common {
            self.evaluate(self.words[0], word)
        } else {
            let value =
                self.writer.call(Target::Function(self.writer.stubs.force), &[self.words[0]]);
            self.writer.check_result(value);
            value
        };
        self.reopen_frame(self.step.size_across);
        self.finish_with(value, KnownType::Unknown);
    }

    /// If the frame beneath will force the result anyway, the thunk is returned to it unforced, so that
    /// a chain of thunks takes no stack.
    fn force_in_tail(&mut self) {
        let (frame, as_it_is) = (self.writer.stack(), self.writer.block());
        let is_thunk = self.writer.has_tag(self.words[0], THUNK_TAG);
        self.writer.require(is_thunk, as_it_is);
        let beneath = self.writer.load(frame, -WORD);
        for descriptor in [UPDATE, FORCE_RESULT] {
            let will_force = self.writer.is(beneath, descriptor);
            self.writer.refuse(will_force, as_it_is);
        }
        self.writer.tail_call(Target::Function(self.writer.stubs.force), &[self.words[0]]);
        self.writer.enter(as_it_is);
        self.writer.give(self.words[0]);
    }

    /// The value of `thunk`, whose first word is `word`. The frame must have been saved.
    pub(super) fn evaluate(&mut self, thunk: Word, word: Word) -> Word {
        let writer = &mut *self.writer;
        let value = writer.builder.declare_var(cranelift_codegen::ir::types::I64);
        let (unusual, chained, done) = (writer.cold_block(), writer.block(), writer.block());
        let is_header = writer.compare(IntCC::SignedLessThan, word, 0);
        writer.require(is_header, unusual);
        let is_application = writer.has_bits(word, NOT_APPLICATION, 0);
        writer.require(is_application, unusual);
        let code = writer.code(word, 0);
        writer.require(code, unusual);
        writer.claim(thunk, word);
        let result = writer.reduce(code, thunk);
        let is_thunk = writer.has_tag(result, THUNK_TAG);
        writer.refuse(is_thunk, chained);
        // An old thunk needs the write barrier, which the `finish` stub has.
        let (claimed, old) = (writer.thunk_to_update(), writer.cold_block());
        let is_young = writer.is_young(claimed);
        writer.require(is_young, old);
        writer.store(claimed, -(THUNK_TAG as i64), result);
        writer.move_stack(-2);
        writer.builder.def_var(value, result);
        writer.jump(done);

        writer.enter(old);
        writer.jump(chained);
        for (block, stub, operand) in
            [(chained, writer.stubs.finish, result), (unusual, writer.stubs.force, thunk)]
        {
            writer.enter(block);
            let result = writer.call(Target::Function(stub), &[operand]);
            writer.check_result(result);
            writer.builder.def_var(value, result);
            writer.jump(done);
        }
        writer.enter(done);
        writer.builder.use_var(value)
    }
}
