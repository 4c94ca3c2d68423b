//! The loops of an optimised body.
//!
//! The head of a loop fixes where each register is, before any path comes to it. The registers that the
//! loop works on stay in machine registers, floats unboxed. One that has only ever held one type is
//! tested on the way in, and on the way round only if it may have changed.

use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC;

use super::helpers::address;
use super::registers::{KnownType, Slot, Slots};
use super::translate::Translator;
use super::writer::{Target, Word};
use crate::code::body::Step;
use crate::code::liveness::Registers;
use crate::code::profile::Met;
use crate::code::{Label, Operand, Operation};
use crate::heap::Value;

#[derive(Clone)]
pub(super) struct Head {
    /// The preheader: paths from outside come here first, so Cranelift can hoist work into it.
    before: Block,
    block: Block,
    slots: Slots,
    /// The registers that keep their variables all the way round.
    invariant: Registers,
    /// For each step of the body, whether it is in this loop.
    is_inside: Vec<bool>,
}

/// What the steps of a loop do with the registers.
#[derive(Default)]
struct Usage {
    read: Registers,
    written: Registers,
    /// The loop calls or forces, and so often saves its frame.
    waits: bool,
    is_inside: Vec<bool>,
}

impl Translator<'_, '_> {
    pub(super) fn is_loop(&self, label: Label) -> bool {
        matches!(self.job.body().steps[label as usize].instruction.operation, Operation::Loop(_))
    }

    /// If `first` is the number of a loop in place of a closure, jumps to that loop, with every
    /// register in the frame. That is how the interpreter hands over a loop that is running.
    pub(super) fn loop_entrances(&mut self, first: Word) {
        if !self.job.body().has_loops() {
            return;
        }
        let (ordinary, elsewhere, slots) =
            (self.writer.block(), self.writer.cold_block(), self.slots.clone());
        let is_number = self.has_type(first, KnownType::Fixnum);
        self.writer.branch(is_number, elsewhere, ordinary);
        self.writer.enter(elsewhere);
        for head in &self.job.body().steps {
            let Operation::Loop(number) = head.instruction.operation else { continue };
            let next = self.writer.cold_block();
            let is_other =
                self.writer.compare(IntCC::NotEqual, first, Value::fixnum(number.into()).0 as i64);
            self.writer.refuse(is_other, next);
            self.go_to_loop(head.index);
            self.slots.clone_from(&slots);
            self.writer.enter(next);
        }
        self.writer.jump(ordinary);
        self.writer.enter(ordinary);
    }

    pub(super) fn go_to_loop(&mut self, label: Label) {
        self.jump_to_head(&self.job.body().steps[label as usize], label < self.step.index)
    }

    /// Returns to the head of the loop after a poll there. The turn has been paid for, so its cost is
    /// refunded: a poll may give less fuel than one turn takes, and the loop would never advance.
    pub(super) fn come_back_to_loop(&mut self) {
        self.add_fuel(self.step.cost.into());
        self.jump_to_head(self.step, false)
    }

    fn jump_to_head(&mut self, step: &'static Step, is_back: bool) {
        let side_exit = self.writer.cold_block();
        let head = match self.loops[number_of(step)].take() {
            // Code that starts after a call lacks the loop's head, so it jumps to the main code.
            None if is_back => {
                self.spill_all(&step.live.before);
                self.side_exits.push((side_exit, step, self.slots.clone()));
                let code = self.writer.read(address(&self.job.body().profile.native));
                self.writer.require(code, side_exit);
                let registers = self.way_to_loop(step);
                return self.writer.tail_call(Target::Address(code), &registers);
            }
            head => head.unwrap_or_else(|| self.settle(step)),
        };
        let mut unsure = Vec::new();
        step.live.before.for_each(|register| {
            let (wanted, operand) =
                (head.slots.registers[register as usize], Operand::Register(register));
            let known_type = if wanted.in_float { KnownType::Float } else { wanted.known_type };
            let is_sure = [KnownType::Unknown, self.known_type(operand)].contains(&known_type)
                || (wanted.is_unboxed() && self.slot(operand).is_unboxed());
            unsure.extend((!is_sure).then(|| (self.get(operand), known_type)));
        });
        self.side_exits.extend((!unsure.is_empty()).then(|| (side_exit, step, self.slots.clone())));
        for (word, known_type) in unsure {
            let has_type = self.has_type(word, known_type);
            self.writer.require(has_type, side_exit);
        }
        step.live.before.for_each(|each| self.place(each, head.slots.registers[each as usize]));
        // To Cranelift a register that was read back has changed, and nothing could be hoisted.
        let is_unchanged = is_back && !self.slots.may_have_reloaded;
        self.writer.jump(if is_unchanged { head.block } else { head.before });
        self.loops[number_of(step)] = Some(head);
    }

    /// Begins the code of `step`, if it is a loop that something has jumped to.
    pub(super) fn enter_loop(&mut self, step: &Step) -> bool {
        let Operation::Loop(number) = step.instruction.operation else { return false };
        let Some(head) = &self.loops[number as usize] else { return false };
        self.slots.clone_from(&head.slots);
        self.writer.enter(head.before);
        self.writer.jump(head.block);
        self.writer.enter(head.block);
        true
    }

    /// The innermost loop that the step is in.
    fn innermost_loop(&self) -> Option<&Head> {
        let index = self.step.index as usize;
        let numbers = self.job.body().steps[..index].iter().rev().filter_map(Step::loop_number);
        numbers.filter_map(|number| self.loops[number].as_ref()).find(|head| head.is_inside[index])
    }

    pub(super) fn leaves_loop(&self, label: Label) -> bool {
        self.innermost_loop().is_some_and(|head| !head.is_inside[label as usize])
    }

    /// Whether the operands of the step are the same all the way round the innermost loop.
    pub(super) fn is_invariant(&self) -> bool {
        self.innermost_loop().is_some_and(|head| {
            self.step.instruction.operands.iter().all(|operand| match *operand {
                Operand::Register(register) => head.invariant.contains(register),
                Operand::Constant(_) => true,
            })
        })
    }

    fn settle(&mut self, step: &'static Step) -> Head {
        let (usage, mut registers) = (self.usage(step), self.slots.registers.clone());
        let mut invariant = Registers::default();
        step.live.before.for_each(|register| {
            let is_written = usage.written.contains(register);
            let is_held = is_written || (usage.read.contains(register) && !usage.waits);
            let in_frame = !is_written;
            let in_variable = Slot { in_variable: true, in_frame, ..Slot::default() };
            registers[register as usize] = match self.job.loops[number_of(step)][register as usize]
            {
                Met::FLOAT if !usage.waits || is_written => {
                    Slot { in_float: true, ..Slot::default() }
                }
                _ if !is_held => Slot { in_frame, ..Slot::default() },
                Met::FIXNUM => Slot { known_type: KnownType::Fixnum, ..in_variable },
                Met::PAIR => Slot { known_type: KnownType::Pair, ..in_variable },
                _ => in_variable,
            };
            if is_held && !is_written {
                invariant.insert(register);
            }
        });
        let (before, block) = (self.writer.block(), self.writer.block());
        Head {
            before,
            block,
            slots: Slots { registers, ..Slots::default() },
            invariant,
            is_inside: usage.is_inside,
        }
    }

    /// What the loop at `head` does. Its steps are those after `head` that lead back to it.
    fn usage(&self, head: &Step) -> Usage {
        let steps = &self.job.body().steps[head.index as usize..];
        let (mut usage, mut is_inside) =
            (Usage::default(), vec![false; self.job.body().steps.len()]);
        is_inside[head.index as usize] = true;
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for step in steps.iter().rev() {
                let leads_in =
                    step.instruction.successors(step.index).any(|next| is_inside[next as usize]);
                if leads_in && !std::mem::replace(&mut is_inside[step.index as usize], true) {
                    has_grown = true;
                    usage.read.add_operands(&step.instruction.operands);
                    step.instruction
                        .destination
                        .inspect(|&register| usage.written.insert(register));
                    usage.waits |= match step.instruction.operation {
                        Operation::Force => self.job.seen[step.index as usize] & Met::PENDING != 0,
                        Operation::Call(_) | Operation::Recur(_) | Operation::Control(_) => true,
                        _ => false,
                    };
                }
            }
        }
        Usage { is_inside, ..usage }
    }
}

pub(super) fn number_of(head: &Step) -> usize {
    head.loop_number().expect("only the head of a loop has a `Head`")
}
