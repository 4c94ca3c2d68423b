//! Deoptimising baseline code whose definitions have changed under it.
//!
//! # Note: frames that outlive a definition
//!
//! Compiled code embeds the values of globals: it inlines `+`, and calls `h` directly. A new
//! definition invalidates that code, so later calls get new code. But a frame that was already
//! waiting goes on in the old code, when a continuation or a suspended thunk resumes it:
//!
//! ```scheme
//! (define (f) (+ (call/cc (lambda (c) (set! k c) 1)) (h)))
//! (f)
//! (define (h) 1000)
//! (k 1)  ; This must call the new `h`.
//! ```
//!
//! A file is known whole, so its code simply does not embed a name that can change in this way.
//! At the prompt, or under `eval`, any name can. There, code checks that it is still valid after
//! anything that can wait, before it next relies on a global. If the check fails, the code hands
//! the whole expression to a procedure of no operands, which is compiled with the new definitions.
//!
//! Only the interpreter pays for the checks. Native code is thrown away when its body is
//! invalidated, and optimised code deoptimises to this code.

use reduce_runtime::code::{Operand, Operation};

use super::{Goal, Lowering};
use crate::core::{Expression, Form};

impl Lowering<'_> {
    /// Whether the code may have been invalidated since the frame last checked.
    pub(super) fn may_be_stale(&self) -> bool {
        !self.lookup.future.is_closed() && !self.code.is_known_valid()
    }

    /// Whether the program may have gained a `lazy` or `lazy-memo` parameter since the frame last
    /// checked. The frame can then be given a kind of thunk, or a procedure that wants one, although
    /// the program had none when this code was compiled.
    pub(super) fn may_meet_new_declarations(&self) -> bool {
        let has_thunks = self.program().has_thunks();
        self.may_be_stale() && self.lookup.future.can_learn_under_frame(has_thunks)
    }

    /// Emits `expression`, under a check if it could rely on a global that has changed, or on there
    /// being no thunks by name. A bare global needs no check, since it can be loaded instead.
    pub(super) fn checked_form(&mut self, expression: &Expression, goal: Goal) -> Operand {
        let needs_check = self.may_be_stale()
            && matches!(expression.form, Form::Call(..) | Form::If(..) | Form::Let(..))
            && ((self.is_in_program() && self.may_meet_new_declarations())
                || !self.lookup.linker.program.usage.uses(expression).globals.is_empty());
        if !needs_check {
            return self.form(expression, goal);
        }
        self.valid_or_else(
            goal,
            |this| this.form(expression, goal),
            |this| this.compiled_afresh(expression, goal),
        )
    }

    /// Emits `if_valid` for as long as this code is valid, and `otherwise` for afterwards.
    pub(super) fn valid_or_else(
        &mut self,
        goal: Goal,
        if_valid: impl FnOnce(&mut Self) -> Operand,
        otherwise: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let (stale, end, mark) = (self.code.label(), self.code.label(), self.code.next);
        self.run(Operation::JumpIfInvalid(stale), &[]);
        let result = if_valid(self);
        let result = self.end_branch(result, mark, goal, end);
        self.code.next = mark;
        self.code.bind(stale);
        let other = otherwise(self);
        self.end_branch(other, mark, goal, end);
        self.code.bind(end);
        result
    }

    fn compiled_afresh(&mut self, expression: &Expression, goal: Goal) -> Operand {
        let mark = self.code.next;
        let site = self.lookup.linker.enclosed_site(expression, &self.origin);
        let procedure = self.closure_of(site);
        if !goal.is_forced() {
            return self.transfer(Operation::Call(None), &[procedure], mark, goal);
        }
        // The new code may have thunks even if this code was compiled for a program with none.
        let result = self.transfer(Operation::Call(None), &[procedure], mark, Goal::Evaluate);
        let value = self.force_any(result);
        self.deliver(value, goal)
    }
}
