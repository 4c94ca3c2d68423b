//! A built-in gets its value when it is first named, so a short program pays for few of them.

use std::rc::Rc;

use reduce_runtime::Value;
use reduce_runtime::speculate::Helpers;

use super::Linker;
use crate::core::{Expression, Form, Variable};
use crate::library::builders_to_loops;
use crate::program::{BuiltIn, Origin, built_in_name};
use crate::source::Span;

impl Linker<'_> {
    /// The expression that the library defines `name` as.
    pub fn library_initialiser(&mut self, name: &str) -> Option<Expression> {
        self.program.files.library_definition(name)?;
        self.built_in(name);
        self.program.library.initialisers.get(name).cloned()
    }

    /// The thunks through which the reducer reaches `library/ahead.scm` and `force`.
    pub fn helpers(&mut self) -> Helpers {
        let helpers = self.program.library.helpers.unwrap_or_else(|| {
            let [follow_through, force_promise] = ["%follow-through", "force"].map(|name| {
                let operand = Form::Local(Variable::new("value".into())).at(Span::HIDDEN);
                let call = Form::Call(built_in_name(name), vec![operand]).at(Span::HIDDEN);
                self.keep(&call);
                self.delayed_site(&call, &Origin::of_library(None))
            });
            Helpers { follow_through, force_promise }
        });
        *self.program.library.helpers.insert(helpers)
    }

    pub(super) fn load_built_in(&mut self, name: &str) -> Value {
        let program = &mut *self.program;
        let initialiser = match (BuiltIn::named(name), program.files.library_definition(name)) {
            (Some(built_in), _) => {
                Ok(Form::Lambda(Rc::new(built_in.wrapper(name))).at(Span::HIDDEN))
            }
            (None, Some(text)) => program.expander.library_definition(text, &mut program.files),
            (None, None) => return Value::UNBOUND,
        };
        let value = initialiser.map(|mut initialiser| {
            builders_to_loops(name, &mut initialiser, self.program.rules.lazy_pairs);
            self.initial_value(name, &initialiser)
        });
        let value = value.map_err(|problem| self.program.report(problem)).unwrap_or(Value::UNBOUND);
        let site = self.heap().site_of(value);
        self.program.library.emitted.extend(site.zip(BuiltIn::emitted_for(name)));
        value
    }

    fn initial_value(&mut self, name: &str, initialiser: &Expression) -> Value {
        self.keep(initialiser);
        self.program.library.initialisers.insert(name.into(), initialiser.clone());
        let origin = Origin::of_library(Some(name.into()));
        match &initialiser.form {
            Form::Global(other) => self.value_of(other),
            Form::Constant(_) => self.constant(initialiser).0,
            Form::Lambda(lambda) => {
                let site = self.procedure_site(lambda, &origin);
                self.program.library.names.insert(site, name.into());
                self.static_closure(site)
            }
            _ => {
                let site = self.delayed_site(initialiser, &origin);
                self.machine.thunk(site)
            }
        }
    }
}
