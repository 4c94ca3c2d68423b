//! `delay` and `delay-force`.
//!
//! A thunk forgets its environment as it starts. But R7RS lets a promise force itself, and then its
//! body runs again and needs that environment. So a promise holds a thunk only in a program that
//! could not tell, and otherwise a procedure.
//!
//! Under `--promises name` it holds a thunk by name, which no tier ever updates. That keeps its
//! environment, so it can always run again.

use reduce_runtime::Kind;
use reduce_runtime::code::{Operand, Passing};

use super::{Lowering, number};
use crate::core::{Expression, Form};

/// What a new promise holds, as `library/promises.scm` numbers it.
#[derive(Clone, Copy)]
enum State {
    ValueOrThunk = 0,
    Delayed = 1,
    Chained = 2,
}

impl Lowering<'_> {
    pub(super) fn promise(&mut self, form: &Expression, body: &Expression) -> Operand {
        let is_chained = matches!(form.form, Form::DelayForce(_));
        let forgets = self.rules().promises_forget;
        let (passing, kind) =
            if forgets { (Passing::Name, Kind::NameThunk) } else { (Passing::Need, Kind::Thunk) };
        let is_thunk =
            forgets || !self.is_in_program() || !self.lookup.future.can_observe_reentry();
        let linker = &mut self.lookup.linker;
        let site = if is_thunk && is_chained {
            linker.chained_site(body, &self.origin)
        } else {
            linker.delayed_site(body, &self.origin)
        };
        let info = &linker.program.sites[site.index()];
        info.is_promise.set(is_thunk);
        info.is_procedure_of_promise.update(|was| was || !is_thunk);
        let (state, content) = match (is_thunk, is_chained) {
            (true, false) => (State::ValueOrThunk, self.operand(body, passing)),
            (true, true) => (State::ValueOrThunk, self.thunk_of(site, kind)),
            (false, _) => {
                let procedure = self.closure_of(site);
                let state = if is_chained { State::Chained } else { State::Delayed };
                (state, self.trace_delay(procedure))
            }
        };
        self.allocate(Kind::Promise, form, &[number(state as usize), content])
    }
}
