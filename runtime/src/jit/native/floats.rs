//! Machine floats.
//!
//! # Note: unboxed floats
//!
//! The result of arithmetic on floats is *unboxed*: it has no `Value` until something needs one. It is
//! then encoded, or put in a node if it does not fit. So `(+ (* a x) b)` never encodes the product. A
//! poll or a side exit saves the bare bits in the frame, and tells the reducer which registers to box.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData};

use super::registers::{KnownType, Slot};
use super::translate::Translator;
use super::writer::{WORD, Word};
use crate::code::liveness::Registers;
use crate::code::profile::Seen;
use crate::code::{Operand, Register};
use crate::heap::value::{FIXNUM_SHIFT, FLOAT_BIAS, FLOAT_ROTATION, OBJECT_TAG};
use crate::heap::{Header, Kind, Site};
use crate::number::word::EXACT_FLOAT_LIMIT;

impl Translator<'_, '_> {
    /// Says that `register` is in this machine float too.
    pub(super) fn set_float(&mut self, register: Register, float: Word) {
        self.writer.builder.def_var(self.floats[register as usize], float);
        self.slots.registers[register as usize].in_float = true;
    }

    pub(super) fn set_unboxed(&mut self, register: Register, float: Word) {
        self.slots.registers[register as usize] = Slot::default();
        self.set_float(register, float);
    }

    /// The machine float that `operand` is in, if any.
    pub(super) fn float(&mut self, operand: Operand) -> Option<Word> {
        match operand {
            Operand::Constant(value) => {
                value.as_immediate_float().map(|float| self.writer.ins().f64const(float))
            }
            Operand::Register(register) => {
                let is_there = self.slot(operand).in_float;
                is_there.then(|| self.writer.builder.use_var(self.floats[register as usize]))
            }
        }
    }

    pub(super) fn is_float(&self, operand: Operand) -> bool {
        self.slot(operand).in_float || self.known_type(operand) == KnownType::Float
    }

    /// The machine float for `operand`, which `is_float`.
    pub(super) fn decode(&mut self, operand: Operand) -> Word {
        self.float(operand).unwrap_or_else(|| {
            let word = self.get(operand);
            let float = self.float_of_word(word);
            if let Operand::Register(register) = operand {
                self.set_float(register, float);
            }
            float
        })
    }

    fn float_of_word(&mut self, word: Word) -> Word {
        let rotated = self.writer.ins().rotr_imm_u(word, i64::from(FLOAT_ROTATION));
        let bits = self.writer.add(rotated, (FLOAT_BIAS as i64).wrapping_neg());
        self.writer.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    /// The operand at `index` as a machine float, if it is of a kind that this step has met.
    pub(super) fn float_operand(&mut self, index: usize, miss: Block) -> Word {
        let operand = self.operand(index);
        let [is_mixed, is_boxed] = [Seen::MIXED, Seen::BOXED].map(|bit| self.seen() & bit != 0);
        if self.known_type(operand) == KnownType::Fixnum && is_mixed {
            return self.converted(self.words[index], miss);
        }
        if !self.is_float(operand) && !is_mixed && !is_boxed {
            self.require_type(index, KnownType::Float, miss);
        }
        if self.is_float(operand) {
            return self.decode(operand);
        }
        let (word, done) = (self.words[index], self.writer.block());
        for known_type in
            [KnownType::Float, KnownType::Fixnum].into_iter().take(1 + usize::from(is_mixed))
        {
            let (has_type, other) = (self.has_type(word, known_type), self.writer.block());
            self.writer.require(has_type, other);
            let float = if known_type == KnownType::Float {
                self.float_of_word(word)
            } else {
                self.converted(word, miss)
            };
            self.writer.ins().jump(done, &[float.into()]);
            self.writer.enter(other);
        }
        self.require_kind_of(word, Kind::Float, miss);
        let bits = self.writer.load(word, WORD - OBJECT_TAG as i64);
        let float = self.writer.ins().bitcast(F64, MemFlagsData::new(), bits);
        self.writer.ins().jump(done, &[float.into()]);
        self.writer.enter(done);
        self.writer.builder.append_block_param(done, F64)
    }

    /// A small integer as a machine float, on a path where that does not round.
    pub(super) fn converted(&mut self, word: Word, miss: Block) -> Word {
        let integer = self.writer.ins().sshr_imm_u(word, i64::from(FIXNUM_SHIFT));
        let offset = self.writer.add(integer, EXACT_FLOAT_LIMIT - 1);
        let is_exact =
            self.writer.compare(IntCC::UnsignedLessThan, offset, 2 * EXACT_FLOAT_LIMIT - 1);
        self.writer.require(is_exact, miss);
        self.writer.ins().fcvt_from_sint(F64, integer)
    }

    /// As `Heap::make_float`. No side exit is possible here, so if the nursery is full it makes the
    /// next `Tick` poll. A body that ends first checks the nursery then. See
    /// "Note: what native code may write".
    pub(super) fn encode(&mut self, float: Word) -> Word {
        let bits = self.writer.ins().bitcast(I64, MemFlagsData::new(), float);
        let biased = self.writer.add(bits, FLOAT_BIAS as i64);
        let word = self.writer.ins().rotl_imm_u(biased, i64::from(FLOAT_ROTATION));
        let (fits, boxing, done) =
            (self.has_type(word, KnownType::Float), self.writer.cold_block(), self.writer.block());
        self.writer.ins().brif(fits, done, &[word.into()], boxing, &[]);
        self.writer.enter(boxing);
        let node = self.writer.allocate(Header::new(Kind::Float, 2, Site::NONE), &[bits]);
        let (has_room, fuel, none) =
            (self.has_room(), self.writer.ins().get_pinned_reg(I64), self.writer.number(0));
        let fuel = self.writer.ins().select(has_room, fuel, none);
        self.writer.ins().set_pinned_reg(fuel);
        self.writer.ins().jump(done, &[node.into()]);
        self.writer.enter(done);
        self.slots.may_have_boxed = true;
        self.writer.builder.append_block_param(done, I64)
    }

    /// See "Note: unboxed floats".
    pub(super) fn spill_unboxed_floats(&mut self, live: &Registers) {
        let mut unboxed = [0_u64; 2];
        live.for_each(|register| {
            if self.slots.registers[register as usize].is_unboxed() {
                let (float, frame) =
                    (self.decode(Operand::Register(register)), self.writer.stack());
                self.writer.store(frame, i64::from(register) * WORD, float);
                self.slots.registers[register as usize].in_frame = true;
                unboxed[register as usize / 64] |= 1 << (register % 64);
            }
        });
        for (bits, half) in unboxed.into_iter().zip(0..).filter(|&(bits, _)| bits != 0) {
            let bits = self.writer.number(bits as i64);
            self.writer.write(self.writer.layout.unboxed_floats + half * WORD, bits);
        }
    }
}
