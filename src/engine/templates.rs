//! One piece of code for all the operands of `eval` that differ only in their constants.
//!
//! Compiled code is never freed, so a loop of `eval` would fill the memory. An expression's template
//! is the expression with a parameter in place of each constant. The first expression of a template is
//! compiled as it stands, which makes faster code; the later ones call one procedure.

use std::fmt::{Debug, Write};
use std::rc::Rc;

use reduce_runtime::Value;
use rustc_hash::FxHashMap;

use super::Engine;
use crate::core::{
    Clause, Declaration, Expression, Form, Lambda, Namespace, Parameter, Statement, Variable,
};
use crate::datum;
use crate::error::Problem;
use crate::program::{Origin, built_in_name};
use crate::read::{Datum, Syntax};

/// An expression whose template takes more bytes to write is not shared.
const LONGEST_TEXT: usize = 1 << 16;

/// The templates that have been met, by their text, with the procedure of each that was met twice.
pub(super) type Templates = FxHashMap<String, Option<Value>>;

impl Engine {
    /// A procedure and operands that do what `forms` do, if they are one expression of a known template.
    pub(super) fn shared_call(
        &mut self,
        forms: &[Expression],
    ) -> Result<Option<Vec<Value>>, Problem> {
        let ([form], false) = (forms, self.program.rules.traced) else { return Ok(None) };
        let mut template = Template::default();
        let Some(body) = template.lift(form) else { return Ok(None) };
        let Template { text, parameters, constants, .. } = template;
        let procedure = match self.templates.get(&text) {
            Some(&Some(procedure)) => procedure,
            Some(None) => {
                let procedure = self.template_procedure(parameters, body);
                self.templates.insert(text, Some(procedure));
                procedure
            }
            None => {
                self.templates.insert(text, None);
                return Ok(None);
            }
        };
        let mut call = vec![procedure];
        for constant in &constants {
            let value = datum::to_value(constant, &mut self.machine.context.heap);
            call.push(value.map_err(|fault| self.explain(&fault))?);
        }
        Ok(Some(call))
    }

    /// The procedure is static, so it needs no root.
    fn template_procedure(&mut self, parameters: Vec<Parameter>, body: Expression) -> Value {
        let span = body.span;
        // A top-level form forces its result. With nothing to force, a call here is a tail call.
        let body = match self.program.has_thunks() {
            true => Form::Call(built_in_name("%force"), vec![body]).at(span),
            false => body,
        };
        let clauses = vec![Clause { parameters, rest: None, body }];
        let lambda = Rc::new(Lambda { name: None, clauses, built_in: false, span });
        self.learn(&Form::Lambda(lambda.clone()).at(span));
        let site = self.linker().procedure_site(&lambda, &Origin::default());
        self.linker().static_closure(site)
    }
}

#[derive(Default)]
struct Template {
    /// Equal for two expressions only if one's code can serve for the other.
    text: String,
    variables: FxHashMap<Variable, usize>,
    parameters: Vec<Parameter>,
    constants: Vec<Syntax>,
}

impl Template {
    fn note(&mut self, detail: impl Debug) {
        write!(self.text, "{detail:?} ").expect("a string takes any text");
    }

    fn variable(&mut self, variable: &Variable) -> Variable {
        let next = self.variables.len();
        let number = *self.variables.entry(variable.clone()).or_insert(next);
        self.note((number, variable.name()));
        variable.clone()
    }

    fn parameter(&mut self, parameter: &Parameter) -> Parameter {
        self.note(parameter.declaration);
        Parameter { variable: self.variable(&parameter.variable), ..*parameter }
    }

    fn each<T>(
        &mut self,
        parts: &[T],
        lift: impl Fn(&mut Template, &T) -> Option<T>,
    ) -> Option<Vec<T>> {
        self.note(parts.len());
        parts.iter().map(|part| lift(self, part)).collect()
    }

    /// `expression` with parameters for its constants; `None` if it cannot be shared.
    fn lift(&mut self, expression: &Expression) -> Option<Expression> {
        if self.text.len() > LONGEST_TEXT {
            return None;
        }
        let span = expression.span;
        self.note((std::mem::discriminant(&expression.form), span.is_visible().then_some(span)));
        let form = match &expression.form {
            Form::Define(..) => return None,
            Form::Constant(constant) => self.constant(constant),
            Form::Unspecified => Form::Unspecified,
            Form::Local(variable) => Form::Local(self.variable(variable)),
            Form::Global(global) => {
                self.note(global);
                Form::Global(global.clone())
            }
            Form::SetLocal(variable, value) => {
                Form::SetLocal(self.variable(variable), self.lift(value)?)
            }
            Form::SetGlobal(global, value) => {
                self.note(global);
                Form::SetGlobal(global.clone(), self.lift(value)?)
            }
            Form::If(test, yes, no) => Form::If(self.lift(test)?, self.lift(yes)?, self.lift(no)?),
            Form::Sequence(parts) => Form::Sequence(self.each(parts, Template::lift)?),
            Form::Lambda(lambda) => Form::Lambda(Rc::new(self.lambda(lambda)?)),
            Form::Call(operator, operands) => {
                let lift =
                    if is_hidden(operator) { Template::hidden_operand } else { Template::lift };
                Form::Call(self.lift(operator)?, self.each(operands, lift)?)
            }
            Form::Let(bindings, body) => {
                let bindings = self.each(bindings, |this, (parameter, operand)| {
                    Some((this.parameter(parameter), this.lift(operand)?))
                });
                Form::Let(bindings?, self.lift(body)?)
            }
            Form::Recursive(statements, body) => {
                Form::Recursive(self.each(statements, Template::statement)?, self.lift(body)?)
            }
            Form::Delay(inner) => Form::Delay(self.lift(inner)?),
            Form::DelayForce(inner) => Form::DelayForce(self.lift(inner)?),
        };
        Some(form.at(span))
    }

    fn constant(&mut self, constant: &Syntax) -> Form {
        let variable = Variable::new("constant".into());
        let declaration = Some(Declaration::Strict);
        self.parameters.push(Parameter { variable: variable.clone(), declaration });
        self.constants.push(constant.clone());
        Form::Local(variable)
    }

    /// The compiler reads the indexes and names that are given to hidden built-ins, so they stay.
    fn hidden_operand(&mut self, operand: &Expression) -> Option<Expression> {
        match &operand.form {
            Form::Constant(atom) if matches!(atom.datum(), Datum::Number(_) | Datum::Symbol(_)) => {
                self.note((atom.name().is_some(), atom.to_string()));
                Some(operand.clone())
            }
            _ => self.lift(operand),
        }
    }

    fn lambda(&mut self, lambda: &Lambda) -> Option<Lambda> {
        self.note((&lambda.name, lambda.built_in));
        let clauses = self.each(&lambda.clauses, |this, clause| {
            let parameters =
                this.each(&clause.parameters, |this, one| Some(this.parameter(one)))?;
            this.note(clause.rest.is_some());
            let rest = clause.rest.as_ref().map(|rest| this.variable(rest));
            Some(Clause { parameters, rest, body: this.lift(&clause.body)? })
        })?;
        Some(Lambda { name: lambda.name.clone(), clauses, ..*lambda })
    }

    fn statement(&mut self, statement: &Statement) -> Option<Statement> {
        self.note(std::mem::discriminant(statement));
        let value = self.lift(statement.expression())?;
        Some(match statement {
            Statement::Define(variable, _) => Statement::Define(self.variable(variable), value),
            Statement::Bind(parameter, _) => Statement::Bind(self.parameter(parameter), value),
            Statement::Run(_) => Statement::Run(value),
        })
    }
}

fn is_hidden(operator: &Expression) -> bool {
    matches!(&operator.form, Form::Global(global)
        if global.namespace == Namespace::BuiltIn && global.name.starts_with('%'))
}
