//! Calls in both directions between Rust and Scheme. `library/host.scm` is the other half.

use std::rc::Rc;

use reduce_runtime::{Number, Value};

use super::{Echo, Engine, HostProcedure};
use crate::analyse::Agenda;
use crate::core::{Clause, Form, Global, Lambda, Variable};
use crate::error::Problem;
use crate::expand::built_in_symbol;
use crate::program::{Origin, built_in_name};
use crate::read::{Datum, Syntax};
use crate::source::Span;

impl Engine {
    /// A call that belongs to no top-level form. The result is as for `apply`.
    pub(crate) fn call_library(
        &mut self,
        name: &str,
        operands: &[Value],
    ) -> Result<Value, Problem> {
        self.begin_form(Span::HIDDEN, Agenda { keeps_result: true, ..Agenda::default() });
        let procedure = self.linker().built_in(name);
        let result = self.apply(procedure, operands)?;
        Ok(self.machine.context.heap.resolve(result))
    }

    pub(crate) fn define_global(&mut self, name: &str, value: Value) -> Result<(), Problem> {
        // A real definition comes first, because the expander must learn that this is no keyword.
        // The value is not in it, because code keeps its constants for ever.
        let define = built_in_symbol("define", Span::HIDDEN);
        let target = Syntax::symbol(name, Span::HIDDEN);
        let definition = vec![define, target, Datum::Boolean(false).at(Span::HIDDEN)];
        let loan = self.machine.context.heap.lend(value);
        let declared = self.evaluate(Syntax::list(definition, Span::HIDDEN), Echo::Off);
        let value = self.machine.context.heap.lent(&loan).expect("this heap lent it");
        declared.map(|_| self.define(&Global::of_program(name), value, false))
    }

    /// Defines `name` as the library would: `(lambda operands (%host-primitive NUMBER operands))`.
    pub(crate) fn define_host_procedure(
        &mut self,
        name: &str,
        procedure: HostProcedure,
    ) -> Result<(), Problem> {
        let number = Datum::Number(Number::from(self.host_procedures.len() as i64));
        self.host_procedures.push(procedure);
        let rest = Variable::new("operands".into());
        let operands = [Form::Constant(number.at(Span::HIDDEN)), Form::Local(rest.clone())];
        let operands = operands.map(|form| form.at(Span::HIDDEN)).into();
        let body = Form::Call(built_in_name("%host-primitive"), operands).at(Span::HIDDEN);
        let lambda = Rc::new(Lambda {
            name: Some(name.into()),
            clauses: vec![Clause { parameters: Vec::new(), rest: Some(rest), body }],
            built_in: true,
            span: Span::HIDDEN,
        });
        self.linker().keep(&Form::Lambda(lambda.clone()).at(Span::HIDDEN));
        let site = self.linker().procedure_site(&lambda, &Origin::default());
        let closure = self.linker().static_closure(site);
        self.define_global(name, closure)
    }
}
