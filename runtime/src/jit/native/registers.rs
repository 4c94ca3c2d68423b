//! Where each register of the frame is while native code runs, and what is known of its value.
//!
//! A register stays in a machine variable until a call, is written to the frame then, and is read
//! back when next used. The result of arithmetic on floats stays a machine float; see `floats.rs`.

use cranelift_codegen::ir::Block;

use super::translate::Translator;
use super::writer::{WORD, Word};
use crate::code::body::Step;
use crate::code::liveness::Registers;
use crate::code::{Operand, Register};
use crate::heap::Value;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) enum KnownType {
    #[default]
    Unknown,
    Fixnum,
    /// A float that fits in a value.
    Float,
    Pair,
}

impl KnownType {
    pub(super) fn of(value: Value) -> KnownType {
        match value {
            _ if value.as_fixnum().is_some() => KnownType::Fixnum,
            _ if value.as_immediate_float().is_some() => KnownType::Float,
            _ => KnownType::Unknown,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) in_variable: bool,
    pub(super) in_frame: bool,
    /// The register holds a float, which is in its machine float.
    pub(super) in_float: bool,
    pub(super) known_type: KnownType,
}

/// What is known on one path.
#[derive(Clone, Default)]
pub(super) struct Slots {
    pub(super) registers: Vec<Slot>,
    /// Whether the nursery has been checked since anything else could allocate.
    pub(super) has_room: bool,
    /// Whether a float may have been put in a node since the nursery was last checked.
    pub(super) may_have_boxed: bool,
    /// Whether the registers may have been read back from the frame since the head of the loop.
    pub(super) may_have_reloaded: bool,
}

impl Slot {
    /// Whether the register is only in its machine float, and has no word yet.
    pub(super) fn is_unboxed(self) -> bool {
        !self.in_variable && !self.in_frame
    }

    /// Whether the register's word can be made again from its machine float. A boxed float's cannot,
    /// since `eq?` could tell the two nodes apart.
    pub(super) fn is_plain_float(self) -> bool {
        self.is_unboxed() || self.known_type == KnownType::Float
    }
}

impl Translator<'_, '_> {
    pub(super) fn known_type(&self, operand: Operand) -> KnownType {
        self.slot(operand).known_type
    }

    pub(super) fn learn(&mut self, operand: Operand, known_type: KnownType) {
        if let Operand::Register(register) = operand {
            self.slots.registers[register as usize].known_type = known_type;
        }
    }

    pub(super) fn get(&mut self, operand: Operand) -> Word {
        let register = match operand {
            Operand::Register(register) => register as usize,
            Operand::Constant(value) => return self.writer.value(value),
        };
        let slot = self.slots.registers[register];
        if !slot.in_variable {
            let word = if slot.in_frame {
                let frame = self.writer.stack();
                self.writer.load(frame, register as i64 * WORD)
            } else {
                let float = self.writer.builder.use_var(self.floats[register]);
                self.encode(float)
            };
            self.writer.builder.def_var(self.variables[register], word);
            self.slots.registers[register].in_variable = true;
        }
        self.writer.builder.use_var(self.variables[register])
    }

    pub(super) fn set(&mut self, register: Register, word: Word, known_type: KnownType) {
        self.writer.builder.def_var(self.variables[register as usize], word);
        self.slots.registers[register as usize] =
            Slot { in_variable: true, in_frame: false, in_float: false, known_type };
    }

    /// What is known of `operand`. A constant counts as being in its variable.
    pub(super) fn slot(&self, operand: Operand) -> Slot {
        match operand {
            Operand::Register(register) => self.slots.registers[register as usize],
            Operand::Constant(value) => {
                Slot { in_variable: true, known_type: KnownType::of(value), ..Slot::default() }
            }
        }
    }

    /// Gives the step its first operand as its result.
    pub(super) fn copy(&mut self) {
        let (from, to) = (self.operand(0), self.step.instruction.destination.unwrap_or_default());
        // An unboxed float can be moved but not copied, or each copy would box it in a node of its own.
        let is_moved =
            !matches!(from, Operand::Register(from) if self.step.live.across.contains(from));
        let float = self.float(from);
        match float.filter(|_| is_moved && self.slot(from).is_unboxed()) {
            Some(float) => self.set_unboxed(to, float),
            None => {
                let word = self.get(from);
                self.set(to, word, self.known_type(from));
                float.inspect(|&float| self.set_float(to, float));
            }
        }
    }

    pub(super) fn spill(&mut self, register: Register) {
        if !self.slots.registers[register as usize].in_frame {
            let (word, frame) = (self.get(Operand::Register(register)), self.writer.stack());
            self.writer.store(frame, i64::from(register) * WORD, word);
            self.slots.registers[register as usize].in_frame = true;
        }
    }

    pub(super) fn spill_all(&mut self, registers: &Registers) {
        registers.for_each(|register| self.spill(register));
    }

    /// Saves the frame under `descriptor`, and leaves the stack's top just above it.
    fn close_frame(&mut self, live: &Registers, size: u32, descriptor: Value) {
        self.spill_all(live);
        let frame = self.writer.stack();
        self.writer.store_value(frame, i64::from(size) * WORD, descriptor);
        self.writer.move_stack(i64::from(size) + 1);
    }

    /// Saves the frame with its floats unboxed, so only a poll or a side exit may follow.
    pub(super) fn save_before(&mut self, step: &Step) {
        self.spill_unboxed_floats(&step.live.before);
        self.close_frame(&step.live.before, step.size_before, step.before_word());
    }

    pub(super) fn wait(&mut self) {
        self.close_frame(&self.step.live.across, self.step.size_across, self.step.waiting_word());
    }

    /// Makes the saved frame of `size` the running one again. A collection may have moved whatever it
    /// points at, so every register must be reloaded.
    pub(super) fn reopen_frame(&mut self, size: u32) {
        self.writer.move_stack(-i64::from(size) - 1);
        for slot in &mut self.slots.registers {
            *slot = Slot { in_frame: true, known_type: slot.known_type, ..Slot::default() };
        }
        (self.slots.has_room, self.slots.may_have_reloaded) = (false, true);
    }

    /// Ends one of several paths through the instruction, with its result.
    pub(super) fn finish_with(&mut self, word: Word, known_type: KnownType) {
        if let Some(destination) = self.step.instruction.destination {
            self.set(destination, word, known_type);
        }
        self.go_to(self.step.index + 1);
    }

    /// Starts another path through the instruction, from the state in which it began.
    pub(super) fn start_path(&mut self, block: Block) {
        self.writer.enter(block);
        self.slots.clone_from(&self.slots_at_start);
    }

    /// Emits one way to finish the instruction. `write` jumps to the block that it is given if that way
    /// does not apply, and translation carries on from that block.
    pub(super) fn try_path(&mut self, write: impl FnOnce(&mut Self, Block)) {
        let (other, words, slots) =
            (self.writer.block(), self.words.clone(), self.slots_at_start.clone());
        write(self, other);
        (self.words, self.slots_at_start) = (words, slots);
        self.start_path(other);
    }

    pub(super) fn take_side_exit(&mut self) {
        let side_exit = self.side_exit();
        self.writer.jump(side_exit);
    }

    /// Ends a step that may be in tail position, with its result.
    pub(super) fn conclude(&mut self, result: Word) {
        match self.step.instruction.destination {
            Some(_) => self.finish_with(result, KnownType::Unknown),
            None => self.writer.give(result),
        }
    }

    /// A side exit to this instruction. The interpreter runs all of it, so no part may have been done.
    pub(super) fn side_exit(&mut self) -> Block {
        if let Some(in_line) = self.in_line {
            return in_line.give_up;
        }
        match self.side_exits.last() {
            Some((block, step, _)) if step.index == self.step.index => *block,
            _ => {
                let block = self.writer.cold_block();
                self.side_exits.push((block, self.step, self.slots_at_start.clone()));
                block
            }
        }
    }
}
