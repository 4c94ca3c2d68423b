//! The functions that all native code shares, and the steps of forcing that it also does in line.
//! They follow `reducer/force.rs`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder};
use cranelift_frontend::Variable;

use super::helpers;
use super::writer::{PASSED, Target, WORD, Word, Writer};
use crate::code::frame::Marker;
use crate::code::frame::{FORCE_RESULT, UPDATE};
use crate::heap::value::THUNK_TAG;
use crate::heap::{Header, Kind, Site};

const KIND_MASK: u64 = 0x1f << Header::KIND_SHIFT;
/// The bits of a thunk's header that are all zero in an application node which is to be updated.
pub(super) const NOT_APPLICATION: u64 = (Kind::NameThunk as u64) << Header::KIND_SHIFT;

pub(super) fn trampoline(writer: &mut Writer) {
    let parameters = writer.begin();
    let (address, frame) = (parameters[1], parameters[2]);
    // The host's convention expects the pinned register to be preserved.
    let saved = writer.ins().get_pinned_reg(I64);
    writer.builder.def_var(writer.stack, frame);
    writer.take_back();
    let (code, entering) = (writer.builder.declare_var(I64), writer.block());
    writer.builder.def_var(code, address);
    writer.jump(entering);

    writer.enter(entering);
    let (address, registers) = (writer.builder.use_var(code), writer.passed_registers());
    let result = writer.call(Target::Address(address), &registers);
    let onward = writer.take_onward();
    writer.builder.def_var(code, onward);
    writer.refuse(onward, entering);
    writer.hand_over();
    let stack = writer.stack();
    writer.write(writer.layout.stack_top, stack);
    writer.ins().set_pinned_reg(saved);
    writer.ins().return_(&[result]);
}

pub(super) fn poll(writer: &mut Writer) {
    writer.begin_body();
    let stack = writer.stack();
    writer.write(writer.layout.stack_top, stack);
    let status = writer.call_working_helper(helpers::poll as *const (), &[]);
    let stack = writer.read(writer.layout.stack_top);
    writer.builder.def_var(writer.stack, stack);
    writer.give(status);
}

/// Returns the value of its operand.
pub(super) fn force(writer: &mut Writer) {
    let chase = Chase::begin(writer);
    writer.enter(chase.evaluated);
    let value = writer.builder.use_var(chase.value);
    writer.give(value);

    let (thunk, header, code) = chase.enter_runnable(writer, chase.application);
    writer.claim(thunk, header);
    let result = writer.reduce(code, thunk);
    writer.tail_call(Target::Function(writer.stubs.finish), &[result]);

    let (thunk, _, code) = chase.enter_runnable(writer, chase.by_name);
    writer.push_frame(&[], FORCE_RESULT);
    let result = writer.reduce(code, thunk);
    writer.check_result(result);
    writer.move_stack(-1);
    chase.again(writer, result);
}

/// Forces its operand, which may be `UNWIND`, and then does the `Update` frame on top.
pub(super) fn finish(writer: &mut Writer) {
    let chase = Chase::begin(writer);
    writer.enter(chase.evaluated);
    let value = writer.builder.use_var(chase.value);
    let (thunk, full) = (writer.thunk_to_update(), writer.cold_block());
    writer.redirect(thunk, value, full);
    writer.move_stack(-2);
    writer.give(value);

    writer.enter(full);
    writer.push_frame(&[value], Marker::Deliver.word(1));
    writer.unwind();

    let (thunk, _, code) = chase.enter_runnable(writer, chase.application);
    let oldest = writer.thunk_to_update();
    writer.redirect(thunk, oldest, chase.other);
    let result = writer.reduce(code, thunk);
    chase.again(writer, result);

    let (thunk, _, code) = chase.enter_runnable(writer, chase.by_name);
    let result = writer.reduce(code, thunk);
    chase.again(writer, result);
}

/// A loop that follows indirections, and branches on the kind of thing that it finds.
struct Chase {
    value: Variable,
    head: Block,
    evaluated: Block,
    application: Block,
    by_name: Block,
    /// Leaves the thunk to the interpreter.
    other: Block,
}

impl Chase {
    fn begin(writer: &mut Writer) -> Chase {
        let operand = writer.begin_body()[0];
        let [head, evaluated, application, by_name, indirect, unusual] =
            [(); 6].map(|()| writer.block());
        let (value, other) = (writer.builder.declare_var(I64), writer.cold_block());
        let chase = Chase { value, head, evaluated, application, by_name, other };
        chase.again(writer, operand);

        writer.enter(head);
        let thunk = writer.builder.use_var(value);
        let is_thunk = writer.has_tag(thunk, THUNK_TAG);
        writer.require(is_thunk, evaluated);
        writer.check_result(thunk);
        let word = writer.first_word(thunk);
        let is_pending = writer.has_tag(word, THUNK_TAG);
        writer.require(is_pending, indirect);
        let is_header = writer.compare(IntCC::SignedLessThan, word, 0);
        writer.require(is_header, indirect);
        let is_application = writer.has_bits(word, NOT_APPLICATION, 0);
        writer.branch(is_application, application, unusual);

        writer.enter(indirect);
        chase.again(writer, word);

        writer.enter(unusual);
        let is_by_name = writer.has_bits(word, KIND_MASK, NOT_APPLICATION);
        writer.branch(is_by_name, by_name, other);

        writer.enter(other);
        writer.push_frame(&[thunk], Marker::Force.word(1));
        writer.unwind();
        chase
    }

    fn again(&self, writer: &mut Writer, value: Word) {
        writer.builder.def_var(self.value, value);
        writer.jump(self.head);
    }

    /// Enters `block`, and returns the thunk, its header and its code.
    fn enter_runnable(&self, writer: &mut Writer, block: Block) -> (Word, Word, Word) {
        writer.enter(block);
        let thunk = writer.builder.use_var(self.value);
        let header = writer.first_word(thunk);
        let code = writer.code(header, 0);
        writer.require(code, self.other);
        (thunk, header, code)
    }
}

impl Writer<'_> {
    /// What a body takes in machine registers, read from a frame that Rust has built.
    pub(super) fn passed_registers(&mut self) -> Vec<Word> {
        let frame = self.stack();
        (0..PASSED as i64).map(|index| self.load(frame, index * WORD)).collect()
    }

    pub(super) fn take_onward(&mut self) -> Word {
        let (onward, none) = (self.read(self.layout.onward), self.number(0));
        self.write(self.layout.onward, none);
        onward
    }

    pub(super) fn first_word(&mut self, thunk: Word) -> Word {
        self.load(thunk, -(THUNK_TAG as i64))
    }

    /// Marks `thunk` as under evaluation, and pushes its update.
    pub(super) fn claim(&mut self, thunk: Word, header: Word) {
        let site = self.ins().band_imm_s(header, -1 << Header::SITE_SHIFT);
        let rest = Header::new(Kind::Blackhole, 1, Site::NONE).0 & !(1 << 63);
        let blackhole = self.ins().bor_imm_u(site, rest as i64);
        self.store(thunk, -(THUNK_TAG as i64), blackhole);
        self.push_frame(&[thunk], UPDATE);
    }

    pub(super) fn reduce(&mut self, code: Word, thunk: Word) -> Word {
        self.count(|counters| counters.forced);
        self.call(Target::Address(code), &[thunk])
    }

    /// The thunk of the `Update` frame on top. Native code claimed it, so it is still a black hole.
    pub(super) fn thunk_to_update(&mut self) -> Word {
        let stack = self.stack();
        self.load(stack, -2 * WORD)
    }
}
