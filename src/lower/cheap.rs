//! Cheap eagerness (Faxén 2000): an operand that is quick, and that cannot be seen, is evaluated in
//! line instead of being delayed.
//!
//! In `(loop (+ i 1))`, the code adds at once if `i` already holds a small integer. If `i` holds a
//! thunk, or the sum has no fast path, the code jumps to a fallback that makes the thunk after all.
//! So the operand never forces, fails or loops before the program asks for it.

use reduce_runtime::code::{Label, Operand};

use super::{Goal, Lowering};
use crate::analyse::Callee;
use crate::core::{Expression, Form};
use crate::program::BuiltIn;

/// The most nodes in an operand that is evaluated in line, and the most instructions that it may take.
const MAX_NODES: usize = 24;
const MAX_INSTRUCTIONS: usize = 32;

/// The operand that is being emitted in line.
pub(super) struct CheapOperand {
    /// Where the code jumps to make the thunk after all.
    pub(super) fallback: Label,
    /// Some part of the operand is not cheap, or could be seen, so its code will be thrown away.
    pub(super) is_rejected: bool,
}

impl Lowering<'_> {
    pub(super) fn delay_unless_cheap(&mut self, operand: &Expression) -> Operand {
        let program = &mut *self.lookup.linker.program;
        let may_try = program.rules.allows_ahead()
            && self.lookup.future.is_closed()
            && !program.has_name_thunks();
        if may_try && program.usage.uses(operand).size <= MAX_NODES {
            if self.is_lazy_construction(operand) {
                return self.expression(operand, Goal::Evaluate);
            }
            if let Some(result) = self.in_line_if_cheap(operand) {
                return result;
            }
        }
        let kind = self.thunk_kind(operand);
        self.delay(operand, kind)
    }

    /// Whether evaluating `operand` only allocates.
    fn is_lazy_construction(&mut self, operand: &Expression) -> bool {
        let Some((BuiltIn::Cons | BuiltIn::List, operands)) = self.final_built_in(operand) else {
            return false;
        };
        self.rules().lazy_pairs && !operands.iter().any(|each| self.lookup.can_change(each))
    }

    /// Emits `operand` so that the code makes a thunk only if it meets one, or a case with no fast path.
    fn in_line_if_cheap(&mut self, operand: &Expression) -> Option<Operand> {
        let (checkpoint, start, mark) = (self.code.checkpoint(), self.code.len(), self.code.next);
        let (unsettled, fallback) = (std::mem::take(&mut self.lookup.unsettled), self.code.label());
        self.cheap = Some(CheapOperand { fallback, is_rejected: false });
        let result = self.expression(operand, Goal::Evaluate);
        let is_rejected = self.cheap.take().is_none_or(|cheap| cheap.is_rejected);
        let is_unsettled = !std::mem::replace(&mut self.lookup.unsettled, unsettled).is_empty();
        if is_rejected || is_unsettled || self.code.len() - start > MAX_INSTRUCTIONS {
            self.code.roll_back(checkpoint);
            return None;
        }
        if !self.code.is_used(fallback) {
            return Some(result);
        }
        let result = self.move_to(mark, result);
        Some(self.or_else_delay(result, fallback, operand))
    }

    /// The built-in that `operand` calls, if the name will never mean anything else.
    fn final_built_in<'e>(
        &mut self,
        operand: &'e Expression,
    ) -> Option<(BuiltIn, &'e [Expression])> {
        let Form::Call(operator, operands) = &operand.form else { return None };
        let Form::Global(global) = &operator.form else { return None };
        let is_final = self.lookup.future.is_closed() && self.lookup.is_final(global);
        match is_final.then(|| self.lookup.callee(operator, operands.len())) {
            Some(Callee::BuiltIn(built_in)) => Some((built_in, operands)),
            _ => None,
        }
    }

    /// Gives up the cheap operand that is being emitted, if there is one.
    pub(super) fn reject_cheap(&mut self) {
        if let Some(cheap) = &mut self.cheap
            && self.code.is_reachable()
        {
            cheap.is_rejected = true;
        }
    }
}
