//! The middle language, in A-normal form.
//!
//! A block is a join point whose parameters are all that it uses. Its term is a run of statements and
//! then an end. A statement names its result, and may branch to terms of its own. Statements use the
//! operations of the instruction set, so delaying, forcing, allocation and effects are explicit. An
//! `Operand::Register` is here a variable, which is numbered along its path and set once.

use rustc_hash::FxHashSet;

use crate::code::body::Step;
use crate::code::liveness::Registers;
use crate::code::optimised::{InlineStack, InlineStacks, Snapshot};
use crate::code::{Label, Operand, Operation, Register};
use crate::heap::Site;

pub(super) type Variable = Register;

pub(crate) struct Middle {
    /// The first block is the entry, and takes the closure and its operands. A jump to an earlier
    /// block, or to the same one, closes a loop.
    pub(super) blocks: Vec<Block>,
    pub(super) inline_stacks: InlineStacks,
    /// The sites whose code is in line.
    pub(crate) inlined: FxHashSet<Site>,
    /// Other sites whose present code or eagerness the body relies on.
    pub(crate) consulted: FxHashSet<Site>,
    /// How many calls, and reads of nodes, were optimised away.
    pub(crate) savings: usize,
    /// The body may speculate on thunks of a lazy site.
    pub(crate) runs_ahead: bool,
}

pub(super) struct Block {
    pub(super) parameters: Variable,
    pub(super) term: Term,
    /// A check that the body is still valid, which is emitted only if this block heads a loop.
    pub(super) check: Option<Statement>,
    /// How many frames baseline code would have here.
    pub(super) depth: usize,
    /// A backward jump or a `Recur` leads to this block.
    pub(super) is_loop: bool,
}

pub(super) struct Term {
    pub(super) statements: Vec<Statement>,
    pub(super) end: End,
}

pub(super) struct Statement {
    /// The operation's labels are ignored, except that a `Recur` names a block.
    pub(super) operation: Operation,
    pub(super) result: Option<Variable>,
    pub(super) operands: Vec<Operand>,
    /// One for each label of the operation.
    pub(super) branches: Vec<Term>,
    pub(super) source: InlineStack,
    /// If the statement can wait: the baseline register that would hold each variable meanwhile.
    pub(super) holders: Vec<(Variable, (&'static Step, Register))>,
}

pub(super) enum End {
    Jump(usize, Vec<Operand>),
    /// A return, or anything else in tail position.
    Tail(Statement),
    Deoptimise(Snapshot, Vec<Operand>, InlineStack),
}

impl Middle {
    pub(crate) fn has_loops(&self) -> bool {
        self.blocks.iter().any(|block| block.is_loop)
    }

    /// The blocks that something recurs to.
    pub(super) fn called_blocks(&self) -> Vec<usize> {
        let (mut called, mut terms) =
            (Vec::new(), Vec::from_iter(self.blocks.iter().map(|block| &block.term)));
        while let Some(term) = terms.pop() {
            for statement in &term.statements {
                terms.extend(&statement.branches);
                if let Operation::Recur(block) = statement.operation {
                    called.push(block as usize);
                }
            }
        }
        called
    }
}

impl End {
    pub(super) fn operands(&self) -> &[Operand] {
        match self {
            End::Jump(_, operands) | End::Deoptimise(_, operands, _) => operands,
            End::Tail(statement) => &statement.operands,
        }
    }
}

impl Statement {
    /// Turns the variables that are live after this statement into those that are live before it.
    pub(super) fn step_back(&self, live: &mut Registers) {
        self.result.inspect(|&result| live.remove(result));
        self.branches.iter().for_each(|branch| live.add_all(&branch.free_variables()));
        live.add_operands(&self.operands);
    }
}

impl Term {
    pub(super) fn free_variables(&self) -> Registers {
        let mut live = Registers::default();
        live.add_operands(self.end.operands());
        self.statements.iter().rev().for_each(|statement| statement.step_back(&mut live));
        live
    }

    pub(super) fn only_deoptimises(&self) -> bool {
        self.statements.is_empty() && matches!(self.end, End::Deoptimise(..))
    }

    /// Visits the target and the arguments of each jump and each `Recur`.
    pub(super) fn for_each_jump(&mut self, visit: &mut impl FnMut(&mut usize, &mut Vec<Operand>)) {
        for statement in &mut self.statements {
            statement.branches.iter_mut().for_each(|branch| branch.for_each_jump(visit));
            if let Operation::Recur(label) = &mut statement.operation {
                let mut target = *label as usize;
                visit(&mut target, &mut statement.operands);
                *label = target as Label;
            }
        }
        if let End::Jump(target, arguments) = &mut self.end {
            visit(target, arguments);
        }
    }
}
