//! The `Control` operations, as far as they can do without the interpreter.
//!
//! A capture or a throw replaces the reducer's stack, so the processor's stack must unwind too. The
//! helper stores the code to continue in as `NativeTier::onward`, and the trampoline enters that
//! afterwards.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::helpers::{self, address, has_room};
use super::translate::Translator;
use super::writer::{Target, WORD, Word};
use crate::code::body::Step;
use crate::code::frame::{Marker, UNDERFLOW};
use crate::code::{Control, Operand, Operation};
use crate::context::Dynamic;
use crate::heap::{Kind, Site, Value};
use crate::jit::Tiered;
use crate::jit::compiler::{self, NativeTier, UNWIND};
use crate::reducer::continuation::SEGMENT_WORDS;
use crate::reducer::{Machine, Reducer};

/// A deeper stack is left to the interpreter, which asks whether the heap has room for it.
const MAX_CAPTURED_BYTES: usize = 32 << 10;

impl Translator<'_, '_> {
    pub(super) fn control(&mut self, control: Control) {
        match control {
            Control::Apply => self.call_through_helper(),
            Control::ApplyPrimitive(_) => self.apply_primitive(),
            Control::Capture => self.capture(),
            Control::Throw => self.replace_stack(throw as *const (), &self.words.clone()),
            Control::Handlers => {
                self.require_no_speculation();
                let handlers = self.writer.read(self.dynamic_list(Dynamic::Handlers));
                self.conclude(handlers);
            }
            Control::MayBeInThunk => {
                let (frame, side_exit) = (self.writer.stack(), self.side_exit());
                let is_outside = self.writer.call_helper(is_outside_thunks as *const (), &[frame]);
                self.writer.require(is_outside, side_exit);
                let answer = self.writer.value(Value::FALSE);
                self.conclude(answer);
            }
            Control::Extend(list) => self.call_in_extent(list, false),
            Control::Replace(list) => self.call_in_extent(list, true),
            Control::Restartable => self.call_restartably(Marker::Restart),
            Control::RunPromise => self.call_restartably(Marker::Promise),
            Control::Request(_) => self.take_side_exit(),
        }
    }

    fn require_no_speculation(&mut self) {
        let (speculations, side_exit) =
            (self.writer.read(self.writer.layout.speculations), self.side_exit());
        self.writer.refuse(speculations, side_exit);
    }

    fn dynamic_list(&self, list: Dynamic) -> i64 {
        self.writer.layout.dynamic + list as i64 * WORD
    }

    /// Calls the first operand on the others, above a frame that holds them all.
    fn call_restartably(&mut self, marker: Marker) {
        let (words, side_exit) = (self.words.clone(), self.side_exit());
        let code = self.code_of(words[0], words.len() - 1, side_exit);
        let result = self.call_under(marker, &words, code, &words);
        self.come_out(words.len(), result);
    }

    /// As `Machine::push_dynamic_frame`, and what that frame does with a result.
    fn call_in_extent(&mut self, list: Dynamic, replaces: bool) {
        self.require_no_speculation();
        let ([entry, procedure], side_exit) = ([self.words[0], self.words[1]], self.side_exit());
        let (code, place) = (self.code_of(procedure, 0, side_exit), self.dynamic_list(list));
        let former = self.writer.read(place);
        let present =
            if replaces { entry } else { self.allocate(Kind::Pair, Site::NONE, &[entry, former]) };
        self.writer.write(place, present);
        let [list, replaces] = [Value::fixnum(list as i64), Value::boolean(replaces)]
            .map(|value| self.writer.value(value));
        let slots = [list, replaces, entry, former];
        let result = self.call_under(Marker::Dynamic, &slots, code, &[procedure]);
        let value = self.writer.call(Target::Function(self.writer.stubs.force), &[result]);
        self.writer.check_result(value);
        let top = self.writer.stack();
        let former = self.writer.load(top, -2 * WORD);
        self.writer.write(place, former);
        self.come_out(slots.len(), value);
    }

    fn call_under(&mut self, marker: Marker, slots: &[Word], code: Word, call: &[Word]) -> Word {
        if !self.is_tail() {
            self.wait();
        }
        self.writer.push_frame(slots, marker.word(slots.len()));
        let result = self.writer.call(Target::Address(code), call);
        self.writer.check_result(result);
        result
    }

    /// Pops the frame of `call_under`.
    fn come_out(&mut self, slots: usize, result: Word) {
        self.writer.move_stack(-1 - slots as i64);
        if !self.is_tail() {
            self.reopen_frame(self.step.size_across);
        }
        self.conclude(result);
    }

    fn capture(&mut self) {
        let side_exit = self.side_exit();
        let code = self.code_of(self.words[0], 1, side_exit);
        if self.step.size_across as usize <= SEGMENT_WORDS {
            self.try_path(|this, other| this.capture_one_frame(code, other));
        }
        self.spill_all(&self.step.live.across);
        let step = self.writer.number(address(self.step));
        self.replace_stack(capture as *const (), &[step, self.words[0], code]);
    }

    /// As `Machine::capture`, where this frame lies directly on an `Underflow`. Then no native code is
    /// waiting, so the processor's stack can stay.
    fn capture_one_frame(&mut self, code: Word, otherwise: Block) {
        let (layout, frame) = (self.writer.layout, self.writer.stack());
        let beneath = self.writer.load(frame, -WORD);
        let is_alone = self.writer.is(beneath, UNDERFLOW);
        self.writer.require(is_alone, otherwise);
        let mut inline_frame = [-3, -2].map(|slot| self.writer.load(frame, slot * WORD));
        if !self.is_tail() {
            let mut words = vec![inline_frame[0], inline_frame[1], beneath];
            for register in 0..self.step.size_across {
                let is_live = self.step.live.across.contains(register);
                words.push(if is_live {
                    self.get(Operand::Register(register))
                } else {
                    inline_frame[1]
                });
            }
            words.push(self.writer.value(self.step.waiting_word()));
            let segment = self.allocate(Kind::Segment, Site::NONE, &words);
            inline_frame = [segment, self.writer.add(inline_frame[1], Value::fixnum(1).0 as i64)];
        }
        let lists = [0, 1, 2].map(|list| self.writer.read(layout.dynamic + list * WORD));
        let continuation =
            self.allocate(Kind::Vector, Site::NONE, &[&inline_frame[..], &lists].concat());
        // The stack is changed only now, after the last side exit.
        let start = self.writer.add(frame, -3 * WORD);
        inline_frame
            .into_iter()
            .zip(0..)
            .for_each(|(word, slot)| self.writer.store(start, slot * WORD, word));
        self.writer.write(layout.clean, start);
        self.writer.increase(layout.captures, 1);
        self.writer.tail_call(Target::Address(code), &[self.words[0], continuation]);
    }

    /// `helper` takes the frame first. It returns the stack's new top, or null if it did nothing.
    fn replace_stack(&mut self, helper: *const (), arguments: &[Word]) {
        let (frame, side_exit, unwinding) =
            (self.writer.stack(), self.side_exit(), self.writer.block());
        let lowest = self.writer.read(self.writer.layout.base);
        let top = self.writer.call_working_helper(helper, &[&[frame], arguments].concat());
        self.writer.require(top, side_exit);
        self.writer.builder.def_var(self.writer.stack, top);
        // If no native code is waiting, there is nothing to unwind.
        let is_lowest = self.writer.ins().icmp(IntCC::Equal, frame, lowest);
        self.writer.require(is_lowest, unwinding);
        let onward = self.writer.take_onward();
        self.writer.require(onward, unwinding);
        let registers = self.writer.passed_registers();
        self.writer.tail_call(Target::Address(onward), &registers);
        self.writer.enter(unwinding);
        self.writer.unwind();
    }

    fn apply_primitive(&mut self) {
        let arguments = [self.writer.number(address(self.step)), self.words[0]];
        let result = self.writer.call_working_helper(apply_primitive as *const (), &arguments);
        self.slots.has_room = false;
        let (has_failed, side_exit) = (self.writer.is(result, UNWIND), self.side_exit());
        self.writer.refuse(has_failed, side_exit);
        self.conclude(result);
    }
}

/// `code` is that of `receiver`, for one operand.
///
/// # Safety
/// `frame` is the running frame, which becomes the top of the stack.
unsafe extern "C" fn capture(
    Reducer { machine, jit, .. }: &mut Tiered,
    frame: *mut Value,
    step: &Step,
    receiver: Value,
    code: usize,
) -> *mut Value {
    let is_deep = frame as usize - machine.stack.space.start as usize > MAX_CAPTURED_BYTES;
    if is_deep || machine.is_speculating() || !has_room(machine) {
        return std::ptr::null_mut();
    }
    machine.stack.space.top = frame;
    machine.stack.wait_unless_tail(step);
    let continuation = machine.capture();
    machine.stack.set_registers(&[receiver, continuation]);
    go_on(machine, &mut jit.native, code)
}

/// # Safety
/// `frame` is the running frame, which becomes the top of the stack.
unsafe extern "C" fn throw(
    Reducer { machine, jit, .. }: &mut Tiered,
    frame: *mut Value,
    continuation: Value,
    value: Value,
) -> *mut Value {
    machine.stack.space.top = frame;
    if machine.is_speculating() || !machine.throw_plainly(continuation) {
        return std::ptr::null_mut();
    }
    if let Some(code) = compiler::resume(machine, value) {
        return go_on(machine, &mut jit.native, code);
    }
    machine.stack.push(Marker::Deliver, &[value]);
    machine.stack.space.top
}

/// # Safety
/// `frame` is the running frame, which becomes the top of the stack.
unsafe extern "C" fn is_outside_thunks(
    Reducer { machine, .. }: &mut Tiered,
    frame: *mut Value,
) -> usize {
    machine.stack.space.top = frame;
    usize::from(machine.is_plainly_outside_thunks())
}

/// The frame for `code` is at the top of the stack.
#[inline]
fn go_on(machine: &Machine, native: &mut NativeTier, code: usize) -> *mut Value {
    (native.onward, native.base) = (code, machine.stack.space.top);
    machine.stack.space.top
}

/// `UNWIND` means that the primitive failed, or has not run.
extern "C" fn apply_primitive(reducer: &mut Tiered, step: &Step, list: Value) -> Value {
    let machine = &mut reducer.machine;
    let Operation::Control(Control::ApplyPrimitive(primitive)) = step.instruction.operation else {
        return UNWIND;
    };
    machine.operands.clear();
    if !machine.add_operands(list, helpers::MAX_APPLIED)
        || !primitive.accepts(machine.operands.len())
    {
        return UNWIND;
    }
    let operands = std::mem::take(&mut machine.operands);
    let result = helpers::call_primitive(reducer, primitive, Default::default(), &operands);
    reducer.machine.operands = operands;
    result
}
