//! The middle language to instructions. All that is decided here is which register holds what.
//!
//! The first jump to a block moves no argument: it fixes the registers in which the block expects its
//! parameters. Register 0 is used only for the closure on entry.

use std::cell::{Cell, RefCell};

use super::middle::{Block, End, Middle, Statement, Term};
use crate::code::liveness::Registers;
use crate::code::optimised::{Holder, InlineFrame, InlineStack, Optimised, Snapshot};
use crate::code::profile::LoopProfile;
use crate::code::{Instruction, Label, Operand, Operation, Place, Register};

/// The register of each variable on one path.
type Homes = Vec<Register>;

struct Emitter<'a> {
    middle: &'a Middle,
    instructions: Vec<Instruction>,
    sources: Vec<InlineStack>,
    holders: Vec<Holder>,
    snapshots: Vec<Snapshot>,
    loops: Vec<LoopProfile>,
    /// The position of each label. The first labels are those of the blocks.
    positions: Vec<Label>,
    /// Where each block expects its parameters, once something has jumped to it.
    entrances: Vec<Option<Homes>>,
    /// Branches that only deoptimise. They are cold, so they go at the end.
    exits: Vec<(Label, &'a Term, Homes)>,
    /// The source of the last statement, which serves for moves and jumps.
    source: InlineStack,
}

pub(super) fn emit(middle: &Middle) -> (Vec<Instruction>, Optimised) {
    let mut emitter = Emitter {
        middle,
        instructions: Vec::new(),
        sources: Vec::new(),
        holders: Vec::new(),
        snapshots: Vec::new(),
        loops: Vec::new(),
        positions: vec![0; middle.blocks.len()],
        entrances: vec![None; middle.blocks.len()],
        exits: Vec::new(),
        source: InlineStack(0),
    };
    emitter.entrances[0] = Some((0..middle.blocks[0].parameters).collect());
    for block in middle.called_blocks() {
        emitter.entrances[block] = Some((1..=middle.blocks[block].parameters).collect());
    }
    middle.blocks.iter().enumerate().for_each(|(number, block)| emitter.block(number, block));
    for (label, term, homes) in std::mem::take(&mut emitter.exits) {
        emitter.bind(label);
        emitter.term(term, homes);
    }
    emitter.finish()
}

fn placed(operands: &[Operand], homes: &Homes) -> Vec<Operand> {
    let place = |operand: &Operand| match *operand {
        Operand::Register(variable) => Operand::Register(homes[variable as usize]),
        constant => constant,
    };
    operands.iter().map(place).collect()
}

fn lowest_free(taken: &Registers) -> Register {
    (1..).find(|&register| !taken.contains(register)).unwrap_or_default()
}

impl<'a> Emitter<'a> {
    fn finish(mut self) -> (Vec<Instruction>, Optimised) {
        let position = |label: Label| self.positions[label as usize];
        let is_loop = |label| {
            matches!(self.instructions[position(label) as usize].operation, Operation::Loop(_))
        };
        // A branch that only jumps forward is stepped over.
        let onward = |&label: &Label| match self.instructions[position(label) as usize].operation {
            Operation::Jump(next) if !is_loop(next) => Some(next),
            _ => None,
        };
        let labels = 0..self.positions.len() as Label;
        let ends =
            labels.map(|label| std::iter::successors(Some(label), onward).last().unwrap_or(label));
        let ends = Vec::from_iter(ends.map(position));
        for instruction in &mut self.instructions {
            instruction.labels_mut().for_each(|label| *label = ends[*label as usize]);
            if let Operation::Recur(label) = &mut instruction.operation {
                *label = ends[*label as usize];
            }
        }
        let optimised = Optimised {
            inline_stacks: self.middle.inline_stacks.clone(),
            sources: self.sources.into(),
            holders: self.holders.into(),
            snapshots: self.snapshots.into(),
            loops: self.loops.into(),
            needs: RefCell::default(),
            deoptimisations: Cell::new(0),
            is_invalid: Cell::new(false),
        };
        (self.instructions, optimised)
    }

    fn push(
        &mut self,
        operation: Operation,
        destination: Option<Register>,
        operands: Vec<Operand>,
    ) {
        let place = self.middle.inline_stacks.inline_frames(self.source).find_map(|inline_frame| {
            match inline_frame {
                InlineFrame::Step(step) => {
                    Some(step.instruction.place).filter(|&place| place != Place::default())
                }
                _ => None,
            }
        });
        let (operands, place) = (operands.into(), place.unwrap_or_default());
        self.instructions.push(Instruction { operation, destination, operands, place });
        self.sources.push(self.source);
    }

    fn bind(&mut self, label: Label) {
        self.positions[label as usize] = self.instructions.len() as Label;
    }

    fn block(&mut self, number: usize, block: &'a Block) {
        let last = self.instructions.last().map(|instruction| instruction.operation);
        // Fall through instead of jumping. A label of the dropped jump then names this block.
        if !block.is_loop
            && matches!(last, Some(Operation::Jump(label)) if label as usize == number)
        {
            self.instructions.pop();
            self.sources.pop();
        }
        self.bind(number as Label);
        let mut homes = self.entrances[number].clone().expect("a block comes after a jump to it");
        if let Some(check) = block.check.as_ref().filter(|_| block.is_loop) {
            self.source = check.source;
            self.push(Operation::Loop(self.loops.len() as u32), None, Vec::new());
            self.loops.push(LoopProfile::new(homes.iter().max().map_or(0, |most| most + 1)));
            self.statement(check, None, &mut homes);
        }
        self.term(&block.term, homes);
    }

    fn term(&mut self, term: &'a Term, mut homes: Homes) {
        let mut live = Registers::default();
        live.add_operands(term.end.operands());
        let mut live_after = Vec::from_iter(term.statements.iter().rev().map(|statement| {
            let after = live.clone();
            statement.step_back(&mut live);
            after
        }));
        let mut branches = Vec::new();
        for statement in &term.statements {
            let live = live_after.pop().unwrap_or_default();
            let destination =
                statement.result.map(|result| self.choose(result, &live, &term.end, &homes));
            branches.extend(self.statement(statement, destination, &mut homes));
        }
        self.end(&term.end, &mut homes);
        for (label, branch, homes) in branches.into_iter().rev() {
            self.bind(label);
            self.term(branch, homes);
        }
    }

    /// A register for `result`. To save a move, it prefers the one in which the next block expects it.
    fn choose(&self, result: u32, live: &Registers, end: &End, homes: &Homes) -> Register {
        let mut taken = Registers::default();
        live.for_each(|variable| {
            if variable != result {
                taken.insert(homes[variable as usize])
            }
        });
        let wanted = match end {
            End::Jump(block, arguments) => {
                let position = arguments.iter().position(|&each| each == Operand::Register(result));
                self.entrances[*block]
                    .as_ref()
                    .zip(position)
                    .map(|(homes, position)| homes[position])
            }
            _ => None,
        };
        wanted.filter(|&register| !taken.contains(register)).unwrap_or_else(|| lowest_free(&taken))
    }

    /// Returns the statement's branches, which are emitted after the term that holds it.
    fn statement(
        &mut self,
        statement: &'a Statement,
        destination: Option<Register>,
        homes: &mut Homes,
    ) -> Vec<(Label, &'a Term, Homes)> {
        let position = self.instructions.len();
        self.source = statement.source;
        self.push(statement.operation, destination, placed(&statement.operands, homes));
        self.holders.extend(statement.holders.iter().filter_map(|&(variable, baseline)| {
            Some(Holder {
                label: position as Label,
                register: *homes.get(variable as usize)?,
                baseline,
            })
        }));
        let mut following = Vec::new();
        for (label, branch) in self.instructions[position].labels_mut().zip(&statement.branches) {
            *label = self.positions.len() as Label;
            self.positions.push(0);
            let list = if branch.only_deoptimises() { &mut self.exits } else { &mut following };
            list.push((*label, branch, homes.clone()));
        }
        if let Some((result, register)) = statement.result.zip(destination) {
            homes.resize(result as usize, 0);
            homes.push(register);
        }
        following
    }

    fn end(&mut self, end: &'a End, homes: &mut Homes) {
        match end {
            End::Tail(statement) => _ = self.statement(statement, None, homes),
            End::Deoptimise(snapshot, operands, source) => {
                self.source = *source;
                self.push(
                    Operation::Deoptimise(self.snapshots.len() as u32),
                    None,
                    placed(operands, homes),
                );
                self.snapshots.push(snapshot.clone());
            }
            End::Jump(block, arguments) => {
                let arguments = placed(arguments, homes);
                let expected =
                    self.entrances[*block].get_or_insert_with(|| entrance_for(&arguments));
                let moves = Vec::from_iter(expected.iter().copied().zip(arguments));
                self.move_all(moves);
                self.push(Operation::Jump(*block as Label), None, Vec::new());
            }
        }
    }

    /// A parallel move. A cycle is broken through a spare register.
    fn move_all(&mut self, mut moves: Vec<(Register, Operand)>) {
        let mut taken = Registers::default();
        for &(to, from) in &moves {
            taken.add_operands(&[Operand::Register(to), from]);
        }
        moves.retain(|&(to, from)| from != Operand::Register(to));
        while let Some(&(first, _)) = moves.first() {
            let is_read =
                |register| moves.iter().any(|&(_, from)| from == Operand::Register(register));
            let (to, from) = match moves.iter().position(|&(to, _)| !is_read(to)) {
                Some(position) => moves.remove(position),
                None => {
                    let (spare, from) = (lowest_free(&taken), Operand::Register(first));
                    let readers = moves.iter_mut().filter(|(_, each)| *each == from);
                    readers.for_each(|(_, each)| *each = Operand::Register(spare));
                    (spare, from)
                }
            };
            self.push(Operation::Move, Some(to), vec![from]);
        }
    }
}

/// The registers for a block's parameters. Each is its argument's own, except that a constant, a
/// repeated argument and register 0 get a free one.
fn entrance_for(arguments: &[Operand]) -> Homes {
    let (mut taken, mut given) = (Registers::default(), Registers::default());
    taken.add_operands(arguments);
    let home = |argument: &Operand| {
        let register = match *argument {
            Operand::Register(register @ 1..) if !given.contains(register) => register,
            _ => lowest_free(&taken),
        };
        taken.insert(register);
        given.insert(register);
        register
    };
    arguments.iter().map(home).collect()
}
