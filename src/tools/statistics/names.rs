//! The program's names, as its text has them: how each is bound, and where it is used. A remedy is
//! written from these.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Expression, Form, Lambda, Name, Namespace, Node, Statement, Variable};
use crate::inspector::Inspector;
use crate::program::Code;
use crate::source::Span;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Named {
    Global(Name),
    Local(Variable),
}

impl Named {
    pub fn name(&self) -> &Name {
        match self {
            Named::Global(name) => name,
            Named::Local(variable) => variable.name(),
        }
    }

    pub fn of(expression: &Expression) -> Option<Named> {
        match &expression.form {
            Form::Global(global) => Some(Named::Global(global.name.clone())),
            Form::Local(variable) => Some(Named::Local(variable.clone())),
            _ => None,
        }
    }

    /// The operator of `call`, if that is a name.
    pub fn called(call: &Expression) -> Option<Named> {
        Named::of(call_of(call)?.0)
    }
}

#[derive(Clone)]
pub enum Binder {
    /// A `define`, at top level or inside a body.
    Definition(Expression),
    /// A `let` or one of its kin.
    Let(Expression),
    /// The operand at this position, of the procedure with this name if it has one.
    Parameter(Option<Named>, usize),
}

pub struct Bound {
    pub binder: Binder,
    /// The named procedure that it is bound in.
    pub owner: Option<Name>,
    /// The expression that binds it.
    pub span: Span,
}

pub struct Use {
    pub span: Span,
    /// The innermost procedure that it is written in.
    pub procedure: Option<Span>,
    /// The call, if it is the operator of one.
    pub call: Option<Expression>,
    /// The call, if it is an operand of one.
    pub operand_of: Option<Expression>,
}

#[derive(Default)]
pub struct Names {
    bound: FxHashMap<Named, Bound>,
    /// The keys of `bound`, in the order of the text.
    order: Vec<Named>,
    uses: FxHashMap<Named, Vec<Use>>,
    assignments: FxHashMap<Named, Span>,
    procedures: FxHashSet<*const Lambda>,
    /// The expression that each is directly in, apart from the body of a procedure.
    parents: FxHashMap<*const Node, Expression>,
    calls: FxHashMap<Span, Expression>,
}

/// The operator and the operands, if `expression` is a call.
pub fn call_of(expression: &Expression) -> Option<(&Expression, &[Expression])> {
    let Form::Call(operator, operands) = &expression.form else { return None };
    Some((operator, operands))
}

/// Where an expression is written.
#[derive(Clone, Default)]
struct Setting {
    owner: Option<Name>,
    procedure: Option<Span>,
    /// The name that the expression is the value of.
    named: Option<Named>,
}

impl Names {
    /// Of several definitions of a name, the last among the first `sites` sites is the one in force.
    pub fn of(inspector: Inspector, sites: usize) -> Names {
        let mut names = Names::default();
        for info in inspector.sites.iter().filter(|info| info.span.is_visible()) {
            let may_replace = info.site.index() < sites;
            match &info.code {
                Code::TopLevel(form) => names.read(form, may_replace),
                // The definition of a procedure at top level has no code of its own.
                Code::Procedure(lambda) if !names.procedures.contains(&Rc::as_ptr(lambda)) => {
                    let Some(name) = &lambda.name else { continue };
                    let value = Form::Lambda(lambda.clone()).at(lambda.span);
                    let global = crate::core::Global::of_program(name);
                    names.read(&Form::Define(global, value).at(lambda.span), may_replace);
                }
                _ => {}
            }
        }
        names
    }

    fn read(&mut self, form: &Expression, may_replace: bool) {
        let mut pending = vec![(form.clone(), Setting::default())];
        while let Some((expression, setting)) = pending.pop() {
            let inner = Setting { named: None, ..setting.clone() };
            let mut values = FxHashMap::default();
            for (named, binder) in self.note(&expression, &setting) {
                if let Binder::Definition(value) | Binder::Let(value) = &binder {
                    values.insert(Rc::as_ptr(value), named.clone());
                }
                let owner = match &expression.form {
                    Form::Lambda(lambda) => lambda.name.clone().or(setting.owner.clone()),
                    _ => setting.owner.clone(),
                };
                self.bind(named, Bound { binder, owner, span: expression.span }, may_replace);
            }
            if let Form::Lambda(lambda) = &expression.form {
                let owner = lambda.name.clone().or(setting.owner);
                let within = Setting { owner, procedure: Some(lambda.span), named: None };
                pending
                    .extend(lambda.clauses.iter().map(|each| (each.body.clone(), within.clone())));
            }
            let is_call_by_name = Named::called(&expression).is_some();
            let parent = |child: &Expression| (Rc::as_ptr(child), expression.clone());
            self.parents.extend(expression.form.children().into_iter().map(parent));
            let children =
                expression.form.children().into_iter().skip(usize::from(is_call_by_name));
            pending.extend(children.rev().map(|child| {
                (
                    child.clone(),
                    Setting { named: values.remove(&Rc::as_ptr(child)), ..inner.clone() },
                )
            }));
        }
    }

    /// Records what `expression` itself uses and assigns, and returns what it binds.
    fn note(&mut self, expression: &Expression, setting: &Setting) -> Vec<(Named, Binder)> {
        let local = |variable: &Variable| Named::Local(variable.clone());
        let operand_of = self.parent(expression).filter(|it| call_of(it).is_some()).cloned();
        let mut note_use = |name: &Expression, call, operand_of| {
            let mention = Use { span: name.span, procedure: setting.procedure, call, operand_of };
            if let Some(named) = Named::of(name) {
                self.uses.entry(named).or_default().push(mention)
            }
        };
        match &expression.form {
            Form::Global(_) | Form::Local(_) => note_use(expression, None, operand_of),
            Form::Call(operator, _) => {
                note_use(operator, Some(expression.clone()), None);
                self.calls.entry(expression.span).or_insert_with(|| expression.clone());
            }
            Form::SetLocal(variable, _) => {
                _ = self.assignments.insert(local(variable), expression.span)
            }
            Form::SetGlobal(global, _) => {
                self.assignments.insert(Named::Global(global.name.clone()), expression.span);
            }
            Form::Define(global, value) if global.namespace != Namespace::BuiltIn => {
                return vec![(
                    Named::Global(global.name.clone()),
                    Binder::Definition(value.clone()),
                )];
            }
            Form::Let(bindings, _) => {
                let binding = |(each, value): &(crate::core::Parameter, Expression)| {
                    (local(&each.variable), Binder::Let(value.clone()))
                };
                return bindings.iter().map(binding).collect();
            }
            Form::Recursive(statements, _) => {
                let binding = |statement: &Statement| match statement {
                    Statement::Define(variable, value) => {
                        Some((local(variable), Binder::Definition(value.clone())))
                    }
                    Statement::Bind(each, value) => {
                        Some((local(&each.variable), Binder::Let(value.clone())))
                    }
                    Statement::Run(_) => None,
                };
                return statements.iter().filter_map(binding).collect();
            }
            Form::Lambda(lambda) => {
                self.procedures.insert(Rc::as_ptr(lambda));
                let parameters =
                    lambda.clauses.iter().flat_map(|each| each.parameters.iter().enumerate());
                let binder = |index| Binder::Parameter(setting.named.clone(), index);
                return parameters
                    .map(|(index, each)| (local(&each.variable), binder(index)))
                    .collect();
            }
            _ => {}
        }
        Vec::new()
    }

    fn bind(&mut self, named: Named, bound: Bound, may_replace: bool) {
        if !self.bound.contains_key(&named) {
            self.order.push(named.clone());
        } else if !may_replace {
            return;
        }
        self.bound.insert(named, bound);
    }

    pub fn all(&self) -> impl Iterator<Item = &Named> {
        self.order.iter()
    }

    pub fn bound(&self, named: &Named) -> Option<&Bound> {
        self.bound.get(named)
    }

    /// What `named` is defined or bound as, unless it is a parameter or a built-in.
    pub fn value(&self, named: &Named) -> Option<&Expression> {
        match &self.bound(named)?.binder {
            Binder::Definition(value) | Binder::Let(value) => Some(value),
            Binder::Parameter(..) => None,
        }
    }

    /// The procedure that `named` is defined as.
    pub fn procedure(&self, named: &Named) -> Option<&Lambda> {
        let Form::Lambda(lambda) = &self.value(named)?.form else { return None };
        Some(lambda)
    }

    pub fn is_built_in(&self, named: &Named) -> bool {
        matches!(named, Named::Global(_)) && self.bound(named).is_none()
    }

    pub fn parent(&self, expression: &Expression) -> Option<&Expression> {
        self.parents.get(&Rc::as_ptr(expression))
    }

    /// `expression`, and then each that it is in, as far as the body of its procedure.
    pub fn around<'a>(
        &'a self,
        expression: &'a Expression,
    ) -> impl Iterator<Item = &'a Expression> {
        std::iter::successors(Some(expression), |inner| self.parent(inner))
    }

    pub fn call_at(&self, span: Span) -> Option<&Expression> {
        self.calls.get(&span)
    }

    /// The expressions in tail position of `expression`, and of the program's procedures that those call.
    pub fn results<'a>(&'a self, expression: &'a Expression) -> Vec<&'a Expression> {
        let (mut results, mut pending, mut entered) =
            (vec![], vec![expression], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let callee = Named::called(part).and_then(|name| self.procedure(&name));
            match (&part.form, callee.filter(|lambda| !lambda.built_in)) {
                (Form::If(_, yes, no), _) => pending.extend([no, yes]),
                (Form::Sequence(parts), _) => pending.extend(parts.last()),
                (Form::Let(_, body) | Form::Recursive(_, body), _) => pending.push(body),
                (_, Some(lambda)) if entered.insert(std::ptr::from_ref(lambda)) => {
                    pending.extend(lambda.clauses.iter().map(|clause| &clause.body))
                }
                (_, Some(_)) => {}
                (_, None) => results.push(part),
            }
        }
        results
    }

    pub fn uses(&self, named: &Named) -> &[Use] {
        self.uses.get(named).map_or(&[], Vec::as_slice)
    }

    pub fn assignment(&self, named: &Named) -> Option<Span> {
        self.assignments.get(named).copied()
    }

    /// The local variable `name` of the procedure `owner`. Of several, the one bound closest around `place`.
    pub fn local(&self, name: &Name, owner: Option<&Name>, place: Span) -> Option<&Named> {
        let is_it = |named: &&Named| {
            matches!(named, Named::Local(_))
                && named.name() == name
                && self.bound[*named].owner.as_ref() == owner
        };
        self.all().filter(is_it).min_by_key(|named| {
            let span = self.bound[*named].span;
            (!span.contains(place), span.end - span.start)
        })
    }

    /// What a parameter is given at each call of its procedure, apart from itself. `None` if that is
    /// not all known, or if the procedure passes something else to itself, as a loop does.
    pub fn operands(&self, parameter: &Named) -> Option<Vec<&Expression>> {
        let Bound { binder: Binder::Parameter(procedure, index), span, .. } =
            self.bound(parameter)?
        else {
            return None;
        };
        let calls = self.uses(procedure.as_ref()?).iter();
        let mut operands: Vec<_> =
            calls.map(|each| call_of(each.call.as_ref()?)?.1.get(*index)).collect::<Option<_>>()?;
        let is_loop = |operand: &&Expression| {
            span.contains(operand.span) && Named::of(operand).as_ref() != Some(parameter)
        };
        let is_fixed = !operands.iter().any(is_loop);
        operands.retain(|operand| !span.contains(operand.span));
        (is_fixed && !operands.is_empty()).then_some(operands)
    }

    /// The names that `expression` uses and does not itself bind, in the order of the text.
    pub fn free_in(&self, expression: &Expression) -> Vec<Named> {
        let (mut free, mut pending, mut inner) =
            (Vec::new(), vec![expression], FxHashSet::default());
        while let Some(part) = pending.pop() {
            match &part.form {
                Form::Lambda(lambda) => {
                    inner.extend(lambda.clauses.iter().flat_map(|each| each.variables()));
                    pending.extend(lambda.clauses.iter().map(|each| &each.body));
                }
                Form::Let(bindings, _) => {
                    inner.extend(bindings.iter().map(|(each, _)| &each.variable))
                }
                Form::Recursive(statements, _) => {
                    inner.extend(statements.iter().filter_map(Statement::variable))
                }
                Form::Local(variable) if inner.contains(variable) => {}
                _ => free.extend(Named::of(part)),
            }
            pending.extend(part.form.children().into_iter().rev());
        }
        free
    }

    /// `starts`, and every name that goes into their values: through definitions, through the bodies
    /// of procedures, and through the operands that parameters are given.
    pub fn sources(&self, starts: impl IntoIterator<Item = Named>) -> Vec<Named> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(starts);
        while let Some(named) = pending.pop() {
            if seen.insert(named.clone()) {
                let values =
                    self.value(&named).map(|value| vec![value]).or_else(|| self.operands(&named));
                pending.extend(values.into_iter().flatten().flat_map(|value| self.free_in(value)));
                found.push(named);
            }
        }
        found
    }
}
