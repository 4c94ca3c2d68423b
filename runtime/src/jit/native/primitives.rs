//! Primitives: the fast paths of `code/fast_path.rs` in line, and a call for the general case.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData};

use super::helpers::{self, address};
use super::numbers::conditions;
use super::registers::KnownType;
use super::translate::Translator;
use super::writer::{WORD, Word};
use crate::code::fast_path::Quick;
use crate::code::profile::Seen;
use crate::code::{FastPath, Operand, PrimitiveCall};
use crate::heap::promise::{DELAYED, SETTLED};
use crate::heap::value::{
    CHARACTER_BYTE, FIXNUM_MASK, FIXNUM_SHIFT, FLOAT_TAG, OBJECT_TAG, PAIR_TAG, PROCEDURE_TAG,
    SYMBOL_BYTE,
};
use crate::heap::{Header, Kind, Site, Value};
use crate::jit::compiler::UNWIND;

/// From an object's tagged pointer to its first field.
const FIELDS: i64 = WORD - OBJECT_TAG as i64;

/// A string's or a bytevector's elements follow its length.
const ELEMENTS: i32 = (FIELDS + WORD) as i32;

#[derive(Clone, Copy)]
pub(super) enum Answer {
    Word(Word, KnownType),
    /// A machine float.
    Float(Word),
    /// A condition, which need not become a boolean if it is only tested.
    Truth(Word),
}

impl Translator<'_, '_> {
    pub(super) fn primitive(&mut self, call: PrimitiveCall) {
        let Some(fast_path) = call.fast_path else { return self.general_case(call) };
        let has_general_case =
            call.fallback.is_none() && self.in_line.is_none() && self.seen() & Seen::OTHER != 0;
        if self.cannot_miss(fast_path) {
            let floats =
                Vec::from_iter((0..self.words.len()).map(|index| self.decode(self.operand(index))));
            let answer = self.on_floats(fast_path, &floats);
            return self.answer(answer, call);
        }
        let miss = match call.fallback {
            Some(label) => self.edge(label),
            None if has_general_case => self.writer.block(),
            None => self.side_exit(),
        };
        if fast_path.is_numeric() {
            self.numeric(fast_path, call, miss);
        } else {
            let answer = self.fast_path(fast_path, call, miss);
            self.answer(answer, call);
        }
        if has_general_case {
            self.start_path(miss);
            self.read_operands(false);
            match fast_path {
                FastPath::Arithmetic(operation) => self.general_arithmetic(operation, call),
                FastPath::Compare(comparison) => self.general_comparison(comparison, call),
                _ => self.general_case(call),
            }
        }
    }

    /// Ends a path through the instruction.
    pub(super) fn answer(&mut self, answer: Answer, call: PrimitiveCall) {
        match (answer, call.if_false) {
            (Answer::Word(word, known_type), None) => self.finish_with(word, known_type),
            (Answer::Float(float), _) => {
                self.step
                    .instruction
                    .destination
                    .inspect(|&register| self.set_unboxed(register, float));
                self.go_to(self.step.index + 1);
            }
            (Answer::Truth(truth), None) => {
                let [yes, no] = [Value::TRUE, Value::FALSE].map(|value| self.writer.value(value));
                let word = self.writer.ins().select(truth, yes, no);
                self.finish_with(word, KnownType::Unknown);
            }
            (Answer::Word(word, _), Some(_)) => {
                let truth = self.writer.compare(IntCC::NotEqual, word, Value::FALSE.0 as i64);
                self.answer(Answer::Truth(truth), call);
            }
            (Answer::Truth(truth), Some(label)) => {
                let no = self.edge(label);
                if call.fast_path == Some(FastPath::IsPair) {
                    self.learn(self.operand(0), KnownType::Pair);
                }
                let yes = self.edge(self.step.index + 1);
                match self.leaves_loop(label) {
                    true => self.writer.branch_or_exit(truth, yes, no),
                    false => self.writer.branch(truth, yes, no),
                }
            }
        }
    }

    /// The operands go above the frame's registers. A primitive never collects, so nothing is saved.
    pub(super) fn general_case(&mut self, call: PrimitiveCall) {
        let frame = self.writer.stack();
        let operands = self.writer.add(frame, self.variables.len() as i64 * WORD);
        self.words
            .iter()
            .zip(0..)
            .for_each(|(&word, index)| self.writer.store(operands, index * WORD, word));
        let step = self.writer.number(address(self.step));
        let result =
            self.writer.call_working_helper(helpers::primitive as *const (), &[step, operands]);
        self.answer_from_helper(result, call);
    }

    pub(super) fn answer_from_helper(&mut self, result: Word, call: PrimitiveCall) {
        self.slots.has_room = false;
        let (has_failed, side_exit) = (self.writer.is(result, UNWIND), self.side_exit());
        self.writer.refuse(has_failed, side_exit);
        self.answer(Answer::Word(result, KnownType::Unknown), call);
    }

    pub(super) fn has_type(&mut self, word: Word, known_type: KnownType) -> Word {
        match known_type {
            KnownType::Fixnum => self.writer.has_bits(word, FIXNUM_MASK, 0),
            KnownType::Float => self.writer.has_tag(word, FLOAT_TAG),
            KnownType::Pair => self.writer.has_tag(word, PAIR_TAG),
            KnownType::Unknown => unreachable!("nothing is tested for an unknown shape"),
        }
    }

    /// The operand at `index`, on a path where it has `known_type`.
    pub(super) fn require_type(
        &mut self,
        index: usize,
        known_type: KnownType,
        otherwise: Block,
    ) -> Word {
        if self.known_type(self.operand(index)) != known_type {
            let has_type = self.has_type(self.words[index], known_type);
            self.writer.require(has_type, otherwise);
            self.learn(self.operand(index), known_type);
        }
        self.words[index]
    }

    /// The header of the first operand, on a path where it is of `kind`.
    fn require_kind(&mut self, kind: Kind, otherwise: Block) -> Word {
        self.require_kind_of(self.words[0], kind, otherwise)
    }

    pub(super) fn require_kind_of(&mut self, word: Word, kind: Kind, otherwise: Block) -> Word {
        let is_object = self.writer.has_tag(word, OBJECT_TAG);
        self.writer.require(is_object, otherwise);
        let header = self.writer.load(word, -(OBJECT_TAG as i64));
        let is_kind = self.writer.has_bits(header, 0xff, Header::new(kind, 0, Site::NONE).0 & 0xff);
        self.writer.require(is_kind, otherwise);
        header
    }

    /// The number of fields in `header`, as a small integer.
    pub(super) fn field_count(&mut self, header: Word) -> Word {
        let shifted =
            self.writer.ins().ushr_imm_u(header, i64::from(Header::WORDS_SHIFT - FIXNUM_SHIFT));
        let words =
            self.writer.ins().band_imm_u(shifted, (Header::MAX_WORDS as i64) << FIXNUM_SHIFT);
        self.writer.add(words, -1 << FIXNUM_SHIFT)
    }

    /// The length of a string or a bytevector.
    fn array_length(&mut self, kind: Kind, miss: Block) -> Word {
        self.require_kind(kind, miss);
        let length = self.writer.load(self.words[0], FIELDS);
        self.writer.ins().ishl_imm_u(length, i64::from(FIXNUM_SHIFT))
    }

    /// The operand at `index`, on a path where it is a small integer from zero to below `length`.
    pub(super) fn require_index(&mut self, index: usize, length: Word, miss: Block) -> Word {
        let position = self.require_type(index, KnownType::Fixnum, miss);
        let is_in_range = self.writer.ins().icmp(IntCC::UnsignedLessThan, position, length);
        self.writer.require(is_in_range, miss);
        position
    }

    /// The first operand, moved along by as many words as the small integer `position`.
    fn element(&mut self, position: Word) -> Word {
        let offset = self.writer.ins().ishl_imm_u(position, i64::from(3 - FIXNUM_SHIFT));
        self.writer.ins().iadd(self.words[0], offset)
    }

    fn vector_element(&mut self, miss: Block) -> Word {
        let header = self.require_kind(Kind::Vector, miss);
        let length = self.field_count(header);
        let position = self.require_index(1, length, miss);
        self.element(position)
    }

    /// A small integer is four times its value, and a character takes four bytes.
    fn string_element(&mut self, miss: Block) -> Word {
        let length = self.array_length(Kind::String, miss);
        let offset = self.require_index(1, length, miss);
        self.writer.ins().iadd(self.words[0], offset)
    }

    fn byte_element(&mut self, miss: Block) -> Word {
        let length = self.array_length(Kind::Bytevector, miss);
        let position = self.require_index(1, length, miss);
        let offset = self.writer.ins().ushr_imm_u(position, i64::from(FIXNUM_SHIFT));
        self.writer.ins().iadd(self.words[0], offset)
    }

    fn record_element(&mut self, miss: Block) -> Word {
        let header = self.require_kind(Kind::Record, miss);
        let is_right_type = self.has_record_type();
        self.writer.require(is_right_type, miss);
        let with_type = self.field_count(header);
        let count = self.writer.add(with_type, -1 << FIXNUM_SHIFT);
        let position = self.require_index(2, count, miss);
        self.element(position)
    }

    fn require_character(&mut self, index: usize, miss: Block) -> Word {
        let is_character = self.writer.has_bits(self.words[index], 0xff, CHARACTER_BYTE);
        self.writer.require(is_character, miss);
        self.words[index]
    }

    /// Answers false on the paths that `test` sends to its block, and carries on along the other.
    fn or_false(
        &mut self,
        call: PrimitiveCall,
        test: impl FnOnce(&mut Self, Block) -> Word,
    ) -> Answer {
        let (fails, holds) = (self.writer.block(), self.writer.block());
        let truth = test(self, fails);
        self.writer.branch(truth, holds, fails);
        for (block, value) in [(fails, Value::FALSE), (holds, Value::TRUE)] {
            self.start_path(block);
            let word = self.writer.value(value);
            match call.if_false {
                _ if value.is_true() => return Answer::Word(word, KnownType::Unknown),
                Some(label) => self.go_to(label),
                None => self.finish_with(word, KnownType::Unknown),
            }
        }
        unreachable!("the second answer is true")
    }

    fn has_record_type(&mut self) -> Word {
        let found = self.writer.load(self.words[0], FIELDS);
        self.writer.ins().icmp(IntCC::Equal, found, self.words[1])
    }

    fn fast_path(&mut self, fast_path: FastPath, call: PrimitiveCall, miss: Block) -> Answer {
        let first = self.words[0];
        Answer::Truth(match fast_path {
            FastPath::Parity(odd) => {
                self.require_type(0, KnownType::Fixnum, miss);
                self.writer.has_bits(first, 1 << FIXNUM_SHIFT, u64::from(odd) << FIXNUM_SHIFT)
            }
            FastPath::Is(constant) => self.writer.is(first, constant),
            FastPath::Same => self.writer.ins().icmp(IntCC::Equal, first, self.words[1]),
            FastPath::Equivalent => self.equivalent(miss),
            FastPath::Equal => {
                let is_pointer = self.writer.has_bits(first, 1, 1);
                self.writer.refuse(is_pointer, miss);
                self.equivalent(miss)
            }
            FastPath::Call(quick) => return self.quick(quick, miss),
            FastPath::NextFresh => return self.next_fresh(miss),
            FastPath::FreshPart => return self.fresh_part(miss),
            FastPath::Bits(operation) => return self.bits(operation, miss),
            FastPath::Shift => return self.shift(miss),
            FastPath::IsPair => self.writer.has_tag(first, PAIR_TAG),
            FastPath::IsProcedure => self.writer.has_tag(first, PROCEDURE_TAG),
            FastPath::IsInteger => {
                self.require_type(0, KnownType::Fixnum, miss);
                return Answer::Word(self.writer.value(Value::TRUE), KnownType::Unknown);
            }
            FastPath::Landmark => return Answer::Word(first, self.known_type(self.operand(0))),
            FastPath::IsSymbol => self.writer.has_bits(first, 0xff, SYMBOL_BYTE),
            FastPath::IsNumber => {
                let (object, is_object) =
                    (self.writer.block(), self.writer.has_tag(first, OBJECT_TAG));
                self.writer.refuse(is_object, object);
                let [exact, inexact] = [KnownType::Fixnum, KnownType::Float]
                    .map(|known_type| self.has_type(first, known_type));
                let is_word = self.writer.ins().bor(exact, inexact);
                self.answer(Answer::Truth(is_word), call);
                self.start_path(object);
                let header = self.writer.load(first, -(OBJECT_TAG as i64));
                self.writer.has_kind_among(header, &[Kind::Ratio, Kind::Float, Kind::Bignum])
            }
            FastPath::CompareCharacters(comparison) => {
                let [left, right] = [0, 1].map(|index| self.require_character(index, miss));
                self.writer.ins().icmp(conditions(comparison).0, left, right)
            }
            FastPath::IsKind(kind) => {
                return self.or_false(call, |this, fails| this.require_kind(kind, fails));
            }
            FastPath::IsRecord => {
                return self.or_false(call, |this, fails| {
                    this.require_kind(Kind::Record, fails);
                    this.has_record_type()
                });
            }
            _ => return self.access(fast_path, miss),
        })
    }

    fn quick(&mut self, quick: Quick, miss: Block) -> Answer {
        let operands = [self.words[0], self.words[quick.operands - 1]];
        let result = self.writer.call_host(quick.function as *const (), &operands);
        let has_missed = self.writer.is(result, Value::UNBOUND);
        self.writer.refuse(has_missed, miss);
        Answer::Word(result, KnownType::Unknown)
    }

    fn equivalent(&mut self, miss: Block) -> Word {
        let is_decisive = |operand| matches!(operand, Operand::Constant(value) if KnownType::of(value) != KnownType::Float);
        if !is_decisive(self.operand(1)) {
            for tag in [OBJECT_TAG, FLOAT_TAG] {
                let has_tag = self.writer.has_tag(self.words[0], tag);
                self.writer.refuse(has_tag, miss);
            }
        }
        self.writer.ins().icmp(IntCC::Equal, self.words[0], self.words[1])
    }

    /// The fast paths that read or write a part of their first operand.
    fn access(&mut self, fast_path: FastPath, miss: Block) -> Answer {
        let first = self.words[0];
        let half_offset = |half: u32| (i64::from(half) + 1) * WORD - PAIR_TAG as i64;
        let word = match fast_path {
            FastPath::Half(half) => {
                self.require_type(0, KnownType::Pair, miss);
                self.writer.load(first, half_offset(half))
            }
            FastPath::SetHalf(half) => {
                self.require_type(0, KnownType::Pair, miss);
                self.store(first, half_offset(half), 1);
                self.mark_rewired(PAIR_TAG, 1);
                self.writer.value(Value::UNSPECIFIED)
            }
            FastPath::Promise(field) => {
                self.require_kind(Kind::Promise, miss);
                self.writer.load(first, FIELDS + i64::from(field) * WORD)
            }
            FastPath::Settle => {
                self.require_kind(Kind::Promise, miss);
                let state = self.writer.load(first, FIELDS);
                let is_delayed = self.writer.is(state, DELAYED);
                self.writer.require(is_delayed, miss);
                self.store(first, FIELDS + WORD, 1);
                self.writer.store_value(first, FIELDS, SETTLED);
                self.writer.value(Value::TRUE)
            }
            FastPath::VectorRef => {
                let element = self.vector_element(miss);
                self.writer.load(element, FIELDS)
            }
            FastPath::VectorSet => {
                let element = self.vector_element(miss);
                self.store(element, FIELDS, 2);
                self.mark_rewired(OBJECT_TAG, 2);
                self.writer.value(Value::UNSPECIFIED)
            }
            FastPath::StringRef => {
                let element = self.string_element(miss);
                let code = self.writer.ins().uload32(MemFlagsData::trusted(), element, ELEMENTS);
                let shifted = self.writer.ins().ishl_imm_u(code, 8);
                self.writer.add(shifted, CHARACTER_BYTE as i64)
            }
            FastPath::StringSet => {
                let (element, character) =
                    (self.string_element(miss), self.require_character(2, miss));
                let code = self.writer.ins().ushr_imm_u(character, 8);
                self.writer.ins().istore32(MemFlagsData::trusted(), code, element, ELEMENTS);
                self.writer.value(Value::UNSPECIFIED)
            }
            FastPath::ByteSet => {
                let (element, limit) =
                    (self.byte_element(miss), self.writer.value(Value::fixnum(256)));
                let number = self.require_index(2, limit, miss);
                let byte = self.writer.ins().ushr_imm_u(number, i64::from(FIXNUM_SHIFT));
                self.writer.ins().istore8(MemFlagsData::trusted(), byte, element, ELEMENTS);
                self.writer.value(Value::UNSPECIFIED)
            }
            FastPath::RecordRef => {
                let element = self.record_element(miss);
                self.writer.load(element, FIELDS + WORD)
            }
            FastPath::RecordSet => {
                let element = self.record_element(miss);
                self.store(element, FIELDS + WORD, 3);
                self.mark_rewired(OBJECT_TAG, 3);
                self.writer.value(Value::UNSPECIFIED)
            }
            _ => return self.measure(fast_path, miss),
        };
        Answer::Word(word, KnownType::Unknown)
    }

    /// See "Note: rewired nodes". The operand at `index` was stored in the first, which has `tag`.
    fn mark_rewired(&mut self, tag: u64, index: usize) {
        if matches!(self.known_type(self.operand(index)), KnownType::Fixnum | KnownType::Float) {
            return;
        }
        let (is_pointer, done) =
            (self.writer.has_bits(self.words[index], 1, 1), self.writer.block());
        self.writer.require(is_pointer, done);
        let header = self.writer.load(self.words[0], -(tag as i64));
        let marked = self.writer.ins().bor_imm_u(header, Header::REWIRED as i64);
        self.writer.store(self.words[0], -(tag as i64), marked);
        self.writer.jump(done);
        self.writer.enter(done);
    }

    fn measure(&mut self, fast_path: FastPath, miss: Block) -> Answer {
        let number = match fast_path {
            FastPath::VectorLength => {
                let header = self.require_kind(Kind::Vector, miss);
                self.field_count(header)
            }
            FastPath::StringLength => self.array_length(Kind::String, miss),
            FastPath::ByteCount => self.array_length(Kind::Bytevector, miss),
            FastPath::ByteRef => {
                let element = self.byte_element(miss);
                let byte =
                    self.writer.ins().uload8(I64, MemFlagsData::trusted(), element, ELEMENTS);
                self.writer.ins().ishl_imm_u(byte, i64::from(FIXNUM_SHIFT))
            }
            FastPath::CharacterCode => {
                let character = self.require_character(0, miss);
                self.writer.ins().ushr_imm_u(character, i64::from(8 - FIXNUM_SHIFT))
            }
            FastPath::SquareRoot => return self.square_root(miss),
            _ => unreachable!("{fast_path:?} is numeric"),
        };
        Answer::Word(number, KnownType::Fixnum)
    }
}
