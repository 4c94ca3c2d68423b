//! Finding the parts of a node that were made since some moment, as `heap/age.rs` does.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::primitives::Answer;
use super::registers::KnownType;
use super::translate::Translator;
use super::writer::{WORD, Word};
use crate::heap::Value;
use crate::heap::age::CONTAINERS;
use crate::heap::value::{FIXNUM_SHIFT, THUNK_TAG};

const SHIFT: i64 = FIXNUM_SHIFT as i64;

impl Translator<'_, '_> {
    pub(super) fn next_fresh(&mut self, miss: Block) -> Answer {
        let [start, mark] = [1, 2].map(|index| self.require_type(index, KnownType::Fixnum, miss));
        let is_negative = self.writer.compare(IntCC::SignedLessThan, start, 0);
        self.writer.refuse(is_negative, miss);
        let [none, head, onward] = [(); 3].map(|()| self.writer.block());
        self.require_fresh(self.words[0], mark, none);
        let count = self.count_parts(none);
        self.writer.ins().jump(head, &[start.into()]);
        let index = self.writer.builder.append_block_param(head, I64);

        self.writer.enter(onward);
        let next = self.writer.add(index, 1 << SHIFT);
        self.writer.ins().jump(head, &[next.into()]);

        self.writer.enter(head);
        let is_in_range = self.writer.ins().icmp(IntCC::SignedLessThan, index, count);
        self.writer.require(is_in_range, none);
        let part = self.part(index);
        self.require_fresh(part, mark, onward);
        self.or_else_false(index, none)
    }

    pub(super) fn fresh_part(&mut self, miss: Block) -> Answer {
        let mark = self.require_type(2, KnownType::Fixnum, miss);
        let count = self.count_parts(miss);
        let index = self.require_index(1, count, miss);
        let (part, old) = (self.part(index), self.writer.block());
        self.require_fresh(part, mark, old);
        self.or_else_false(part, old)
    }

    fn part(&mut self, index: Word) -> Word {
        let node = self.untagged(self.words[0]);
        let offset = self.writer.ins().ishl_imm_u(index, 3 - SHIFT);
        let address = self.writer.ins().iadd(node, offset);
        self.writer.load(address, WORD)
    }

    /// `word` on this path, and false on the path from `other`.
    fn or_else_false(&mut self, word: Word, other: Block) -> Answer {
        let done = self.writer.block();
        self.writer.ins().jump(done, &[word.into()]);
        self.writer.enter(other);
        let constant = self.writer.value(Value::FALSE);
        self.writer.ins().jump(done, &[constant.into()]);
        self.writer.enter(done);
        Answer::Word(self.writer.builder.append_block_param(done, I64), KnownType::Unknown)
    }

    fn require_fresh(&mut self, word: Word, mark: Word, otherwise: Block) {
        let (start, writer) = (self.writer.layout.nursery, &mut *self.writer);
        let is_node = writer.has_bits(word, 1, 1);
        writer.require(is_node, otherwise);
        let top = writer.heap();
        let (offset, bytes) = (writer.add(word, -start), writer.add(top, -start));
        let is_in_nursery = writer.ins().icmp(IntCC::UnsignedLessThan, offset, bytes);
        writer.require(is_in_nursery, otherwise);
        let before = writer.read(writer.layout.collected_bytes);
        let (age, mark) = (writer.ins().iadd(before, offset), writer.ins().sshr_imm_u(mark, SHIFT));
        let is_fresh = writer.ins().icmp(IntCC::SignedGreaterThanOrEqual, age, mark);
        writer.require(is_fresh, otherwise);
    }

    /// The parts of the first operand, on a path where it is a container.
    fn count_parts(&mut self, otherwise: Block) -> Word {
        if self.known_type(self.operand(0)) == KnownType::Pair {
            return self.writer.value(Value::fixnum(2));
        }
        let is_node = self.writer.has_bits(self.words[0], 1, 1);
        self.writer.require(is_node, otherwise);
        let is_thunk = self.writer.has_tag(self.words[0], THUNK_TAG);
        self.writer.refuse(is_thunk, otherwise);
        let node = self.untagged(self.words[0]);
        let header = self.writer.load(node, 0);
        let is_container = self.writer.has_kind_among(header, &CONTAINERS);
        self.writer.require(is_container, otherwise);
        self.field_count(header)
    }
}
