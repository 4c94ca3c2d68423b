//! Bodies and top levels: sequences of forms, some of which may be definitions.
//!
//! They take two passes. The first expands each form just far enough to see whether it defines
//! something, and binds the name. The second expands the rest, with every name in scope.

use super::conditional::local;
use super::expression::with_macro_use;
use super::keyword::{DEFINE, Keyword, Role, Use};
use super::lambda::named;
use super::scope::Meaning;
use super::{Expanded, Expansion};
use crate::core::{Expression, Form, Global, Parameter, Statement, Variable};
use crate::read::{Identifier, Syntax};
use crate::source::Span;

/// What the first pass leaves for the second.
pub struct Item {
    task: Task,
    /// The form as it was written, if this item came from expanding a macro.
    origin: Option<Syntax>,
}

enum Task {
    Evaluate(Syntax),
    /// The syntax is the whole `define` form.
    Define(Target, Syntax),
    /// Lazy Racket's `define`, which passes the value to its name as an operand.
    Bind(Target, Syntax),
    Ready(Expression),
}

enum Target {
    Global(Global),
    Local(Variable),
    /// A second definition in one body assigns, as it does at top level.
    Redefined(Variable),
}

impl Target {
    fn defined_as(self, value: Expression, span: Span) -> Statement {
        match self {
            Target::Local(variable) => Statement::Define(variable, value),
            Target::Global(global) => Statement::Run(Form::Define(global, value).at(span)),
            Target::Redefined(variable) => Statement::Run(Form::SetLocal(variable, value).at(span)),
        }
    }

    fn bound_to(self, value: Expression, span: Span) -> Statement {
        let parameter = |variable| Parameter { variable, declaration: None };
        let name = match &self {
            Target::Local(variable) => return Statement::Bind(parameter(variable.clone()), value),
            Target::Global(global) => &global.name,
            Target::Redefined(variable) => variable.name(),
        };
        let variable = Variable::new(name.clone());
        let result = local(&variable, span);
        self.defined_as(Form::Let(vec![(parameter(variable), value)], result).at(span), span)
    }
}

impl Item {
    fn new(task: Task) -> Item {
        Item { task, origin: None }
    }

    pub fn ready(expression: Expression) -> Item {
        Item::new(Task::Ready(expression))
    }
}

impl Expansion<'_> {
    pub fn top_level_forms(&mut self, forms: &[Syntax]) -> Expanded<Vec<Expression>> {
        let mut items = Vec::new();
        self.scan(forms, &mut items)?;
        self.finish_top_level(items)
    }

    pub fn finish_top_level(&mut self, items: Vec<Item>) -> Expanded<Vec<Expression>> {
        let expression = |statement| match statement {
            Statement::Run(expression) => expression,
            _ => unreachable!("a top level has no local variables"),
        };
        items.into_iter().map(|item| self.statement(item).map(expression)).collect()
    }

    /// A body in a scope of its own. With no final expression, its value is unspecified.
    pub fn body(&mut self, forms: &[Syntax], span: Span) -> Expanded {
        let mut statements: Vec<_> = self.scoped(|this| {
            let mut items = Vec::new();
            this.scan(forms, &mut items)?;
            items.into_iter().map(|item| this.statement(item)).collect()
        })?;
        let is_run = |statement: &Statement| matches!(statement, Statement::Run(_));
        let after_definitions = statements.iter().rposition(|statement| !is_run(statement));
        let rest = statements.drain(after_definitions.map_or(0, |index| index + 1)..);
        let mut expressions: Vec<_> = rest
            .filter_map(|statement| match statement {
                Statement::Run(expression) => Some(expression),
                _ => None,
            })
            .collect();
        let result = match expressions.len() {
            0 => Form::Unspecified.at(span),
            1 => expressions.remove(0),
            _ => Form::Sequence(expressions).at(span),
        };
        Ok(if statements.is_empty() {
            result
        } else {
            Form::Recursive(statements, result).at(span)
        })
    }

    /// The first pass.
    pub fn scan(&mut self, forms: &[Syntax], items: &mut Vec<Item>) -> Expanded<()> {
        for written in forms {
            self.charge(1, written.span)?;
            self.scan_form(written, items).map_err(|problem| with_macro_use(problem, written))?;
        }
        Ok(())
    }

    fn scan_form(&mut self, written: &Syntax, items: &mut Vec<Item>) -> Expanded<()> {
        let first_new = items.len();
        let (form, keyword) = self.expand_head(written)?;
        let was_rewritten = form.address() != written.address();
        let head = form.head().unwrap_or(&form).clone();
        match keyword {
            Some(keyword @ Keyword { role: Role::Splice(splice), .. }) => {
                let forms = splice(self, Use::new(keyword, &form)?);
                let forms = forms.map_err(|problem| self.with_later_definition(problem, &head))?;
                self.deeper(1, form.span, |this| this.scan(&forms, items))?;
            }
            Some(keyword @ Keyword { role: Role::Definition(define), .. }) => {
                let defined = define(self, Use::new(keyword, &form)?, items);
                defined.map_err(|problem| self.with_later_definition(problem, &head))?;
            }
            None if self.foreign_declaration(&form, items)? => {}
            _ => items.push(Item::new(Task::Evaluate(form))),
        }
        if was_rewritten {
            items[first_new..].iter_mut().for_each(|item| item.origin = Some(written.clone()));
        }
        Ok(())
    }

    /// The second pass.
    fn statement(&mut self, Item { task, origin }: Item) -> Expanded<Statement> {
        let statement = match task {
            Task::Ready(expression) => Ok(Statement::Run(expression)),
            Task::Evaluate(form) => self.expression(&form).map(Statement::Run),
            Task::Define(target, form) => {
                self.initialiser(&form).map(|value| target.defined_as(value, form.span))
            }
            Task::Bind(target, form) => self.initialiser(&form).map(|value| {
                let is_ready = matches!(value.form, Form::Lambda(_) | Form::Constant(_));
                if is_ready || self.is_read_at_once(&value) {
                    target.defined_as(value, form.span)
                } else {
                    target.bound_to(value, form.span)
                }
            }),
        };
        match origin {
            Some(origin) => statement.map_err(|problem| with_macro_use(problem, &origin)),
            None => statement,
        }
    }

    /// The value that a `define` form gives its name.
    pub fn initialiser(&mut self, form: &Syntax) -> Expanded {
        let form = Use::new(&DEFINE, form)?;
        let (identifier, headers) = defined_name(form)?;
        let value = match (headers.is_empty(), &form.operands[1..]) {
            (true, []) => Form::Unspecified.at(form.span()),
            (true, [value]) => self.expression(value)?,
            (true, [_, extra, ..]) => {
                let fault = format!("`{}` is given more than one value", identifier.name);
                return Err(form.malformed(extra.span, &fault));
            }
            (false, []) => return Err(form.lacks("a body after the parameters")),
            (false, body) => self.curried(form, &headers, body)?,
        };
        Ok(named(value, &identifier.name))
    }

    fn declare(&mut self, form: Use) -> Expanded<Target> {
        let (identifier, _) = defined_name(form)?;
        if self.is_at_top_level() {
            self.warn_if_used_as_keyword(&identifier.name, form.span());
            return Ok(Target::Global(self.declare_global(identifier)));
        }
        if let Some(Meaning::Local(variable)) = self.scopes.innermost(identifier) {
            variable.mark_assigned();
            return Ok(Target::Redefined(variable.clone()));
        }
        Ok(Target::Local(self.bind_variable(identifier)))
    }
}

/// The name in a `define`, and the lists around it from the outside in: `((f a) b)`, then `(f a)`.
fn defined_name<'a>(form: Use<'a>) -> Expanded<(&'a Identifier, Vec<&'a Syntax>)> {
    let mut target = form.operands.first().ok_or_else(|| form.lacks("a name"))?;
    let mut headers = Vec::new();
    while let Some(head) = target.head() {
        headers.push(target);
        target = head;
    }
    Ok((form.identifier(target)?, headers))
}

pub fn define(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    items.push(Item::new(Task::Define(this.declare(form)?, form.form.clone())));
    Ok(())
}

/// Lazy Racket's `define`.
pub fn delayed_define(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    items.push(Item::new(Task::Bind(this.declare(form)?, form.form.clone())));
    Ok(())
}

pub fn begin(_: &mut Expansion, form: Use) -> Expanded<Vec<Syntax>> {
    Ok(form.operands.to_vec())
}
