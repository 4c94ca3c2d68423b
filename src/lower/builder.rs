//! A body under construction: its instructions, labels and registers, and what is known on every
//! path to the next instruction. Code that no path reaches is dropped.

use reduce_runtime::code::{Effects, Instruction, Label, Operand, Operation, Place, Register};

#[derive(Clone, Copy, Default)]
struct Knowledge {
    /// The registers, among the first 128, that hold no thunk.
    evaluated: u128,
    /// The fence of an effect has been passed, so the code is not running ahead, and needs no more.
    is_past_effect: bool,
    /// The code has been found valid, and has not been able to wait since; see `stale.rs`.
    is_valid: bool,
}

fn bit(register: Register) -> u128 {
    1_u128.checked_shl(register).unwrap_or(0)
}

/// What is known after either of two paths, where `None` is no path.
fn meet(one: Option<Knowledge>, other: Option<Knowledge>) -> Option<Knowledge> {
    let Some((one, other)) = one.zip(other) else { return one.or(other) };
    Some(Knowledge {
        evaluated: one.evaluated & other.evaluated,
        is_past_effect: one.is_past_effect && other.is_past_effect,
        is_valid: one.is_valid && other.is_valid,
    })
}

/// Whether a frame cannot stop at `operation` and go on from there later. A failure is such a stop,
/// unless the operation reads nothing that can change, and so would only fail again.
fn never_waits(operation: Operation) -> bool {
    use Operation::{Allocate, Field, Jump, JumpIfSame, Load, LoadFinal, Move, Primitive};
    match operation {
        Primitive(call) => call.fast_path.is_some() && call.primitive.effects() == Effects::NONE,
        Move | Field(_) | Load(_) | LoadFinal(_) | Allocate(..) | Jump(_) | JumpIfSame(_) => true,
        _ => false,
    }
}

#[derive(Clone, Copy, Default)]
struct Target {
    position: Label,
    arriving: Option<Knowledge>,
}

pub struct Builder {
    instructions: Vec<Instruction>,
    labels: Vec<Target>,
    known: Option<Knowledge>,
    /// Registers are taken and given back as a stack; this is the next free one.
    pub next: Register,
    most: Register,
}

/// A point to roll back to. The code that is thrown away must not have jumped to an older label.
pub struct Checkpoint {
    instructions: usize,
    known: Option<Knowledge>,
    next: Register,
}

impl Default for Builder {
    fn default() -> Builder {
        Builder {
            instructions: vec![],
            labels: vec![],
            known: Some(Knowledge::default()),
            next: 0,
            most: 0,
        }
    }
}

impl Builder {
    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn fresh(&mut self) -> Register {
        self.next += 1;
        self.most = self.most.max(self.next);
        self.next - 1
    }

    /// Gives back the registers from `mark` up, except what `result` needs.
    pub fn release(&mut self, mark: Register, result: Operand) {
        self.next = match result {
            Operand::Register(register) => mark.max(register + 1),
            Operand::Constant(_) => mark,
        };
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(Target::default());
        self.labels.len() as Label - 1
    }

    pub fn bind(&mut self, label: Label) {
        let target = &mut self.labels[label as usize];
        target.position = self.instructions.len() as Label;
        self.known = meet(self.known, target.arriving);
    }

    pub fn is_used(&self, label: Label) -> bool {
        self.labels[label as usize].arriving.is_some()
    }

    pub fn is_reachable(&self) -> bool {
        self.known.is_some()
    }

    pub fn is_past_effect(&self) -> bool {
        self.known.is_none_or(|known| known.is_past_effect)
    }

    pub fn pass_effect(&mut self) {
        self.known.iter_mut().for_each(|known| known.is_past_effect = true);
    }

    pub fn is_known_valid(&self) -> bool {
        self.known.is_none_or(|known| known.is_valid)
    }

    pub fn assume_valid(&mut self) {
        self.known.iter_mut().for_each(|known| known.is_valid = true);
    }

    pub fn is_evaluated(&self, operand: Operand) -> bool {
        let Operand::Register(register) = operand else { return true };
        self.known.is_none_or(|known| known.evaluated & bit(register) != 0)
    }

    pub fn assume_evaluated(&mut self, operand: Operand) {
        if let (Operand::Register(register), Some(known)) = (operand, &mut self.known) {
            known.evaluated |= bit(register);
        }
    }

    pub fn push(
        &mut self,
        operation: Operation,
        destination: Option<Register>,
        operands: &[Operand],
        place: Place,
    ) {
        let Some(mut known) = self.known else { return };
        known.is_valid &= never_waits(operation);
        let mut instruction =
            Instruction { operation, destination, operands: operands.into(), place };
        // Labels are not positions yet. At this made-up position, no label can be taken for "next".
        let falls_through = instruction.successors(Label::MAX - 1).any(|next| next == Label::MAX);
        for &mut label in instruction.labels_mut() {
            let target = &mut self.labels[label as usize];
            target.arriving = meet(target.arriving, Some(known));
        }
        let is_evaluated = match operation {
            Operation::Force | Operation::Peek(_) | Operation::Passing(_) => true,
            Operation::Allocate(kind, _) => kind != reduce_runtime::Kind::Placeholder,
            Operation::Primitive(call) => {
                call.fast_path.is_some_and(|fast_path| !fast_path.selects())
            }
            Operation::Move => self.is_evaluated(operands[0]),
            _ => false,
        };
        let written = destination.map_or(0, bit);
        known.evaluated =
            if is_evaluated { known.evaluated | written } else { known.evaluated & !written };
        known.is_valid |= matches!(operation, Operation::JumpIfInvalid(_));
        self.known = falls_through.then_some(known);
        self.instructions.push(instruction);
    }

    /// Puts an instruction among those at the head, before any label.
    pub fn insert(&mut self, position: usize, instruction: Instruction) {
        self.instructions.insert(position, instruction);
        self.labels.iter_mut().for_each(|target| target.position += 1);
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { instructions: self.instructions.len(), known: self.known, next: self.next }
    }

    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.instructions.truncate(checkpoint.instructions);
        (self.known, self.next) = (checkpoint.known, checkpoint.next);
    }

    /// The instructions, and how many registers they use.
    pub fn finish(mut self) -> (Vec<Instruction>, Register) {
        for label in self.instructions.iter_mut().flat_map(Instruction::labels_mut) {
            *label = self.labels[*label as usize].position;
        }
        (self.instructions, self.most)
    }
}
