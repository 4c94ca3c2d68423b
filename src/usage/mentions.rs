//! What a top-level form says about the whole program: the names it uses, assigns and declares.

use crate::core::{Declaration, Expression, Form, Global, Parameter, Statement, Variable};
use crate::read::Syntax;
use crate::source::Span;

pub enum Mention<'a> {
    Read(&'a Global, Span),
    Assignment(&'a Global, Span),
    Definition(&'a Global),
    LocalAssignment(&'a Variable, Span),
    /// `delay` or `delay-force`.
    Promise,
    Declaration(Declaration),
    Constant(&'a Syntax),
}

/// Visits a definition before anything inside it, and the rest in no useful order.
pub fn for_each_mention<'a>(form: &'a Expression, mut visit: impl FnMut(Mention<'a>)) {
    let mut pending = vec![form];
    while let Some(expression) = pending.pop() {
        pending.extend(expression.form.children());
        let mut declare = |parameter: &Parameter| {
            parameter.declaration.into_iter().for_each(|each| visit(Mention::Declaration(each)));
        };
        match &expression.form {
            Form::Global(global) => visit(Mention::Read(global, expression.span)),
            Form::SetGlobal(global, _) => visit(Mention::Assignment(global, expression.span)),
            Form::Define(global, _) => visit(Mention::Definition(global)),
            Form::SetLocal(variable, _) => {
                visit(Mention::LocalAssignment(variable, expression.span))
            }
            Form::Delay(_) | Form::DelayForce(_) => visit(Mention::Promise),
            Form::Constant(datum) => visit(Mention::Constant(datum)),
            Form::Lambda(lambda) => {
                lambda.clauses.iter().flat_map(|clause| &clause.parameters).for_each(declare);
                pending.extend(lambda.clauses.iter().map(|clause| &clause.body));
            }
            Form::Let(bindings, _) => bindings.iter().for_each(|(parameter, _)| declare(parameter)),
            Form::Recursive(statements, _) => {
                for statement in statements {
                    if let Statement::Bind(parameter, _) = statement {
                        declare(parameter);
                    }
                }
            }
            _ => {}
        }
    }
}
