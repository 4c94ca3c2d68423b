//! The edges between instructions. Each edge is a block of its own. It is filled in once all the edges
//! to its target are known, with the moves that put the registers where the target expects them.

use cranelift_codegen::ir::Block;

use super::helpers::address;
use super::registers::{KnownType, Slot, Slots};
use super::translate::Translator;
use crate::code::body::Step;
use crate::code::{Label, Operand, Register, Way};

pub(super) struct Edge {
    block: Block,
    slots: Slots,
    /// The address of the profile's flag that says this branch was taken, if that must be set.
    flag: Option<i64>,
}

impl Translator<'_, '_> {
    /// A block that leads to the instruction at `label`, from the present state.
    pub(super) fn edge(&mut self, label: Label) -> Block {
        let mut jumps = self.step.instruction.operation.jumps();
        let way = jumps.find(|&(_, each)| each == label).map_or(Way::Next, |(way, _)| way);
        let is_exit = self.job.body().steps[label as usize].snapshot().is_some();
        let block = if is_exit { self.writer.cold_block() } else { self.writer.block() };
        let edge = Edge { block, slots: self.slots.clone(), flag: self.unnoted(way) };
        self.edges[label as usize].push(edge);
        block
    }

    pub(super) fn go_to(&mut self, label: Label) {
        let block = self.edge(label);
        self.writer.jump(block);
    }

    /// The address of the flag for `way`, if the step has a choice and has yet to go that way.
    fn unnoted(&self, way: Way) -> Option<i64> {
        let (instruction, profile) = (&self.step.instruction, self.step.profile());
        let has_choice = instruction.successors(self.step.index).nth(1).is_some();
        (has_choice && self.job.notes_ways[self.step.index as usize][way as usize])
            .then(|| address(profile.way(way)))
    }

    pub(super) fn note_way_here(&mut self, way: Way) {
        self.unnoted(way).inspect(|&flag| self.writer.set_byte(flag, true));
    }

    /// Carries on from all the edges that lead to `step`, if there are any.
    pub(super) fn join_edges(&mut self, step: &Step) -> bool {
        let edges = std::mem::take(&mut self.edges[step.index as usize]);
        let joint = match &edges[..] {
            [] => return false,
            [_] => None,
            _ => Some((self.writer.block(), meet(&edges, step))),
        };
        let mut may_have_boxed = false;
        for Edge { block, slots, flag } in edges {
            self.writer.enter(block);
            self.slots = slots;
            flag.inspect(|&flag| self.writer.set_byte(flag, true));
            if let Some((block, expected)) = &joint {
                step.live
                    .before
                    .for_each(|each| self.place(each, expected.registers[each as usize]));
                self.writer.jump(*block);
            }
            may_have_boxed |= self.slots.may_have_boxed;
        }
        if let Some((block, expected)) = joint {
            self.writer.enter(block);
            self.slots = Slots { may_have_boxed, ..expected };
        }
        true
    }

    /// Puts `register` wherever `wanted` says. A machine float requires `is_plain_float`.
    pub(super) fn place(&mut self, register: Register, wanted: Slot) {
        let operand = Operand::Register(register);
        if wanted.in_frame {
            self.spill(register);
        }
        if wanted.in_variable {
            self.get(operand);
        }
        if wanted.in_float {
            self.decode(operand);
        }
    }
}

/// Where the registers are at a step that several edges lead to. The first edge is taken to be the
/// usual one, and the others adapt to it.
fn meet(edges: &[Edge], step: &Step) -> Slots {
    let mut expected = edges[0].slots.clone();
    expected.has_room = edges.iter().all(|edge| edge.slots.has_room);
    expected.may_have_reloaded = edges.iter().any(|edge| edge.slots.may_have_reloaded);
    step.live.before.for_each(|register| {
        let slots = || edges.iter().map(|edge| edge.slots.registers[register as usize]);
        let first = expected.registers[register as usize];
        let in_float = slots().any(|slot| slot.in_float) && slots().all(Slot::is_plain_float);
        let is_unboxed = in_float && slots().any(Slot::is_unboxed);
        let in_variable = !is_unboxed && (first.in_variable || first.is_unboxed());
        expected.registers[register as usize] = Slot {
            in_variable,
            in_frame: !is_unboxed && (!in_variable || slots().all(|slot| slot.in_frame)),
            in_float,
            known_type: if slots().all(|slot| slot.known_type == first.known_type) {
                first.known_type
            } else {
                KnownType::Unknown
            },
        };
    });
    expected
}
