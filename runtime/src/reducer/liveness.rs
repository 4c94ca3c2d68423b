//! Which registers each instruction still needs. A waiting frame keeps only those, so a procedure
//! that walks a list does not hold its head.

use super::instruction::{Instruction, Label, Operand, Register};

/// A set of registers, with no zero word at its end.
#[derive(Clone, Default, Debug)]
pub(crate) struct Registers(Vec<u64>);

impl Registers {
    fn insert(&mut self, register: Register) {
        let word = register as usize / 64;
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (register % 64);
    }

    fn remove(&mut self, register: Register) {
        if let Some(word) = self.0.get_mut(register as usize / 64) {
            *word &= !(1 << (register % 64));
        }
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    fn add_all(&mut self, other: &Registers) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }

    /// One more than the highest register.
    pub(crate) fn extent(&self) -> usize {
        self.0.last().map_or(0, |last| self.0.len() * 64 - last.leading_zeros() as usize)
    }

    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Register)) {
        for (index, &word) in self.0.iter().enumerate() {
            let mut rest = word;
            while rest != 0 {
                visit(index as Register * 64 + rest.trailing_zeros());
                rest &= rest - 1;
            }
        }
    }
}

#[derive(Clone, Default, Debug)]
pub(crate) struct Liveness {
    /// Needed to run the instruction.
    pub(crate) before: Registers,
    /// Needed while it waits for its result.
    pub(crate) across: Registers,
}

/// One backward pass is enough, because every jump goes forward.
pub(crate) fn analyse(instructions: &[Instruction]) -> Vec<Liveness> {
    let mut result = vec![Liveness::default(); instructions.len()];
    for (index, instruction) in instructions.iter().enumerate().rev() {
        let mut across = Registers::default();
        let mut successors = instruction.successors(index as Label);
        if let Some(next) = successors.next() {
            across.add_all(&result[next as usize].before);
        }
        if let Some(destination) = instruction.destination {
            across.remove(destination);
        }
        // An instruction that jumps does not write its destination.
        successors.for_each(|label| across.add_all(&result[label as usize].before));
        let mut before = across.clone();
        for operand in &instruction.operands {
            if let Operand::Register(register) = *operand {
                before.insert(register);
            }
        }
        result[index] = Liveness { before, across };
    }
    result
}
