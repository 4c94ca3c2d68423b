//! The write barrier, as in `Heap::write`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData};

use super::writer::{WORD, Word, Writer};
use crate::heap::remembered::{CARD_BIT, CARD_BYTES};
use crate::heap::value::THUNK_TAG;

/// A place that is about to be stored into: `offset` from the tagged pointer `node`.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) node: Word,
    pub(super) offset: i64,
    pub(super) may_be_large: bool,
}

impl Writer<'_> {
    pub(super) fn is_young(&mut self, pointer: Word) -> Word {
        self.compare(IntCC::UnsignedGreaterThanOrEqual, pointer, self.layout.young)
    }

    /// Goes to `full`, with nothing done, if the remembered set has no room.
    pub(super) fn store_with_barrier(&mut self, slot: Slot, value: Word, full: Block) {
        let (old, store) = (self.cold_block(), self.block());
        let is_young = self.is_young(slot.node);
        self.branch(is_young, store, old);

        self.enter(old);
        let is_pointer = self.has_bits(value, 1, 1);
        self.require_cold(is_pointer, store);
        let is_young = self.is_young(value);
        self.require_cold(is_young, store);
        let top = self.read(self.layout.remembered_top);
        let has_room = self.compare(IntCC::UnsignedLessThan, top, self.layout.remembered_ceiling);
        self.require_cold(has_room, full);
        let address = self.add(slot.node, slot.offset);
        if slot.may_be_large {
            self.mark_card(address, top, store);
        }
        self.remember(address, top, store);

        self.enter(store);
        self.store(slot.node, slot.offset, value);
    }

    /// Goes on to `done` if `address` lies in a large vector, and otherwise carries on.
    fn mark_card(&mut self, address: Word, top: Word, done: Block) {
        let small = self.cold_block();
        let is_large = self.compare(IntCC::UnsignedLessThan, address, self.layout.large_end);
        self.require_cold(is_large, small);
        let card = self.ins().ushr_imm_u(address, i64::from(CARD_BYTES.ilog2()));
        let mark = self.add(card, self.layout.card_bias);
        let found = self.ins().uload8(I64, MemFlagsData::trusted(), mark, 0);
        let is_unmarked = self.compare(IntCC::Equal, found, 0);
        self.require_cold(is_unmarked, done);
        let marked = self.ins().iconst(I8, 1);
        self.store(mark, 0, marked);
        let first = self.ins().band_imm_s(address, -(CARD_BYTES as i64));
        let entry = self.add(first, CARD_BIT as i64);
        self.remember(entry, top, done);
        self.enter(small);
    }

    fn remember(&mut self, entry: Word, top: Word, done: Block) {
        self.store(top, 0, entry);
        let raised = self.add(top, WORD);
        self.write(self.layout.remembered_top, raised);
        self.jump(done);
    }

    fn require_cold(&mut self, condition: Word, otherwise: Block) {
        let next = self.cold_block();
        self.branch(condition, next, otherwise);
        self.enter(next);
    }

    /// Overwrites `thunk` with an indirection to `value`, or else goes to `full`.
    pub(super) fn redirect(&mut self, thunk: Word, value: Word, full: Block) {
        let slot = Slot { node: thunk, offset: -(THUNK_TAG as i64), may_be_large: false };
        self.store_with_barrier(slot, value, full);
    }
}
