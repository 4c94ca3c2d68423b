//! The small passes over the middle language that come after specialising.

use super::middle::{End, Middle, Statement, Term};
use crate::code::liveness::Registers;
use crate::code::{Operand, Operation};

/// Removes statements that have no effect, cannot fail, and whose result is not used.
pub(super) fn remove_unused(middle: &mut Middle) {
    middle.blocks.iter_mut().for_each(|block| remove_from(&mut block.term));
}

fn remove_from(term: &mut Term) {
    let mut live = Registers::default();
    live.add_operands(term.end.operands());
    for mut statement in std::mem::take(&mut term.statements).into_iter().rev() {
        if statement.result.is_none_or(|result| live.contains(result))
            || !only_gives_result(&statement)
        {
            statement.branches.iter_mut().for_each(remove_from);
            statement.step_back(&mut live);
            term.statements.push(statement);
        }
    }
    term.statements.reverse();
}

fn only_gives_result(statement: &Statement) -> bool {
    match statement.operation {
        Operation::Field(_)
        | Operation::Load(_)
        | Operation::LoadFinal(_)
        | Operation::Allocate(..) => true,
        Operation::Primitive(call) => {
            statement.branches.is_empty()
                && call.fast_path.is_some_and(|fast_path| fast_path.is_total())
        }
        _ => false,
    }
}

/// Makes each jump to a block that only jumps go straight on.
pub(super) fn skip_empty_blocks(middle: &mut Middle) {
    for number in 1..middle.blocks.len() {
        let Term { statements, end: End::Jump(next, arguments) } = &middle.blocks[number].term
        else {
            continue;
        };
        if !statements.is_empty() || *next == number {
            continue;
        }
        let (next, arguments) = (*next, arguments.clone());
        let mut skip = |target: &mut usize, given: &mut Vec<Operand>| {
            let passed = |argument: &Operand| match *argument {
                Operand::Register(parameter) => given[parameter as usize],
                constant => constant,
            };
            if *target == number {
                (*target, *given) = (next, arguments.iter().map(passed).collect());
            }
        };
        middle.blocks.iter_mut().for_each(|block| block.term.for_each_jump(&mut skip));
    }
}

/// Drops unreachable blocks, puts the others in reverse postorder so that only loops jump back, and
/// marks the heads of those loops.
pub(super) fn find_loops(middle: &mut Middle) {
    let depths = Vec::from_iter(middle.blocks.iter().map(|block| block.depth));
    let successors = Vec::from_iter(middle.blocks.iter_mut().map(|block| {
        let mut targets = Vec::new();
        block.term.for_each_jump(&mut |&mut target, _| targets.push(target));
        // The block visited first is placed last, and a loop's exit tends to have fewer frames.
        targets.sort_by_key(|&target| depths[target]);
        targets
    }));
    let mut finished = Vec::new();
    visit(0, &successors, &mut vec![false; depths.len()], &mut finished);
    let mut positions = vec![None; depths.len()];
    finished
        .iter()
        .rev()
        .enumerate()
        .for_each(|(position, &block)| positions[block] = Some(position));
    for &block in &finished {
        for &target in &successors[block] {
            middle.blocks[target].is_loop |= positions[target] <= positions[block];
        }
        middle.blocks[block]
            .term
            .for_each_jump(&mut |target, _| *target = positions[*target].unwrap_or(0));
    }
    let mut blocks = Vec::from_iter(std::mem::take(&mut middle.blocks).into_iter().map(Some));
    middle.blocks = finished.iter().rev().filter_map(|&block| blocks[block].take()).collect();
    middle.called_blocks().into_iter().for_each(|block| middle.blocks[block].is_loop = true);
}

fn visit(block: usize, successors: &[Vec<usize>], is_seen: &mut [bool], finished: &mut Vec<usize>) {
    if !std::mem::replace(&mut is_seen[block], true) {
        successors[block].iter().for_each(|&next| visit(next, successors, is_seen, finished));
        finished.push(block);
    }
}
