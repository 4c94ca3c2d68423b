//! The unbound names and the wrong numbers of operands that a program's text shows, for `--check`.
//!
//! A top-level form runs some of its code *at once*, when only the definitions above it are in force.
//! The rest, in a procedure or a delayed operand, may run under any later definition too. A use is a
//! mistake only if it is wrong under every meaning that its name can have.
//!
//! A mistake is only a warning where the program may mean it, or may yet put it right; see `Doubt`.

use std::rc::Rc;

use reduce_runtime::code::{Acts, Passing};
use reduce_runtime::reducer::wrong_count_message;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::{DEFINED_HERE, unbound, unbound_name};
use super::handlers::handled_forms;
use super::{Surroundings, parts};
use crate::analyse::Future;
use crate::core::{Expression, Form, Global, Lambda, Namespace, Statement, Variable};
use crate::error::{ErrorKind, Problem, Severity};
use crate::expand::without_prefix;
use crate::inspector::Inspector;
use crate::link::Linker;
use crate::program::{Code, Dialect};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};

/// How many definitions like `(define head car)` are followed, one to the next.
const MAX_ALIASES: usize = 8;
/// Later mistakes get no help, since "did you mean" compares a name with every other.
const MAX_HELPED: usize = 100;

/// A program that has been expanded as far as it can be.
#[derive(Default)]
pub struct Text {
    /// In the order in which they would run.
    pub forms: Vec<Expression>,
    /// The indices of the forms that a `load` inside another form may run at any time.
    pub unordered: FxHashSet<usize>,
    /// Where those calls of `load` are.
    pub followed_loads: FxHashSet<Span>,
    /// What could not be read or expanded. It may have been meant to define any name in it.
    pub malformed: Vec<Span>,
    /// Whether a whole file or library is missing.
    pub is_incomplete: bool,
}

/// Why a mistake may be none.
#[derive(Clone, Copy)]
enum Doubt {
    UnseenCode,
    Handler,
}

impl Doubt {
    fn note(self) -> &'static str {
        match self {
            Doubt::UnseenCode => {
                "code that cannot be checked may define it, through `eval`, `load` or a missing file"
            }
            Doubt::Handler => "the program may mean to catch this error",
        }
    }
}

#[derive(Clone, Copy)]
struct When {
    /// The index of the top-level form.
    form: usize,
    is_at_once: bool,
}

/// What a name can stand for.
enum Meaning {
    Procedure(Rc<Lambda>),
    Unknown,
}

struct Search<'a> {
    linker: Linker<'a>,
    future: &'a Future,
    text: &'a Text,
    /// The index and the expression of each definition of a name, in order.
    definitions: FxHashMap<&'a Global, Vec<(usize, &'a Expression)>>,
    assigned: FxHashSet<&'a Global>,
    /// The words of the malformed text.
    unreadable: FxHashSet<String>,
    /// The local variables that always hold one procedure.
    procedures: FxHashMap<Variable, Rc<Lambda>>,
    /// The expression that is being searched, after those around it.
    path: Vec<Expression>,
    has_unseen_code: bool,
    /// The indices of the forms whose code may run under one of the program's handlers.
    handled: FxHashSet<usize>,
    /// Each with the global that it is about, and whether a handler could be waiting for it.
    found: Vec<(Problem, Option<Global>, bool)>,
}

pub fn mistakes<'a>(linker: Linker<'a>, future: &'a Future, text: &'a Text) -> Vec<Problem> {
    let mut search = Search::new(linker, future, text);
    for (index, form) in text.forms.iter().enumerate() {
        search.visit(form, When { form: index, is_at_once: !text.unordered.contains(&index) });
    }
    search.into_problems()
}

/// The lambda that `value` is. One with optional parameters is wrapped in a definition of itself.
fn written_procedure(value: &Expression) -> Option<&Rc<Lambda>> {
    match &value.form {
        Form::Lambda(lambda) => Some(lambda),
        Form::Recursive(statements, body) => {
            let (name, lambda) = statements.first()?.procedure()?;
            matches!(&body.form, Form::Local(result) if result == name).then_some(lambda)
        }
        _ => None,
    }
}

impl<'a> Search<'a> {
    fn new(linker: Linker<'a>, future: &'a Future, text: &'a Text) -> Search<'a> {
        let (mut definitions, mut assigned) =
            (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for (index, form) in text.forms.iter().enumerate() {
            if let Form::Define(global, value) = &form.form {
                definitions.entry(global).or_default().push((index, value));
                assigned.extend(text.unordered.contains(&index).then_some(global));
            }
            for_each_mention(form, |mention| {
                if let Mention::Assignment(global, _) = mention {
                    assigned.insert(global);
                }
            });
        }
        let malformed =
            text.malformed.iter().filter_map(|&it| linker.program.files.sources.text(it));
        let is_gap = |each: char| each.is_whitespace() || "()[]{}'`,\";".contains(each);
        let unreadable = malformed.flat_map(|it| it.split(is_gap)).map(String::from).collect();
        let (procedures, path, found) = Default::default();
        Search {
            linker,
            future,
            text,
            definitions,
            assigned,
            unreadable,
            procedures,
            path,
            has_unseen_code: text.is_incomplete,
            handled: handled_forms(&text.forms),
            found,
        }
    }

    fn visit(&mut self, expression: &Expression, when: When) {
        let later = When { is_at_once: false, ..when };
        self.path.push(expression.clone());
        match &expression.form {
            Form::Global(global) => self.mention(global, when),
            Form::SetGlobal(global, value) => {
                self.mention(global, when);
                self.visit(value, when);
            }
            Form::Call(operator, operands) => self.call(operator, operands, when),
            Form::Let(bindings, body) => {
                for (parameter, value) in bindings {
                    self.note_procedure(&parameter.variable, value);
                    let rules = self.linker.program.rules;
                    let passing = rules.passing(parameter.declaration, Dialect::Program);
                    self.visit(value, if passing == Passing::Value { when } else { later });
                }
                self.visit(body, when);
            }
            Form::Recursive(statements, body) => {
                for statement in statements {
                    if let Some(variable) = statement.variable() {
                        self.note_procedure(variable, statement.expression());
                    }
                }
                for statement in statements {
                    let is_operand = matches!(statement, Statement::Bind(..));
                    self.visit(statement.expression(), if is_operand { later } else { when });
                }
                self.visit(body, when);
            }
            Form::Lambda(_) | Form::Delay(_) | Form::DelayForce(_) => {
                parts(expression).into_iter().for_each(|part| self.visit(part, later));
            }
            _ => parts(expression).into_iter().for_each(|part| self.visit(part, when)),
        }
        self.path.pop();
    }

    fn note_procedure(&mut self, variable: &Variable, value: &Expression) {
        if let Some(lambda) = written_procedure(value).filter(|_| !variable.is_assigned()) {
            self.procedures.insert(variable.clone(), lambda.clone());
        }
    }

    /// The definitions of `global` that can be in force, and whether it can have none.
    fn definitions(&self, global: &Global, when: When) -> (Vec<(usize, &'a Expression)>, bool) {
        let all = self.definitions.get(global).map_or(&[][..], Vec::as_slice);
        let above = all.partition_point(|&(index, _)| index < when.form);
        // A continuation can run a form again, after the definitions below it.
        let is_final = when.is_at_once && !self.future.can_cross_forms();
        // The body of a procedure cannot run before its own definition has.
        let is_own = !when.is_at_once
            && all.get(above).is_some_and(|&(index, _)| {
                index == when.form && self.text.forms[index].defined_lambda().is_some()
            });
        let first = if is_own { above } else { above.saturating_sub(1) };
        (all[first..if is_final { above } else { all.len() }].to_vec(), above == 0 && !is_own)
    }

    fn has_built_in(&self, global: &Global) -> bool {
        match global.namespace {
            Namespace::BuiltIn => true,
            Namespace::Program => self.linker.program.files.has_visible_built_in(&global.name),
            Namespace::Private(_) => false,
        }
    }

    fn mention(&mut self, global: &Global, when: When) {
        if !self.definitions(global, when).0.is_empty() || self.unreadable.contains(&*global.name) {
            return;
        }
        if self.has_built_in(global) {
            let acts = self.linker.program.effects_of(&global.name).acts;
            let call = self.path.iter().nth_back(1);
            let is_followed = call.is_some_and(|it| self.text.followed_loads.contains(&it.span));
            self.has_unseen_code |= acts.contains(Acts::EVALUATES) && !is_followed;
            return;
        }
        let Linker { program, machine } = &self.linker;
        let inspector = Inspector { program, machine, future: self.future };
        let problem = match self.found.len() < MAX_HELPED {
            true => unbound(inspector, global, Some(Surroundings(self.path.clone()))),
            false => unbound_name(&global.name),
        };
        self.report(problem, Some(global), when);
    }

    /// All that `operator` can stand for. An unbound name stands for nothing.
    fn meanings(&mut self, operator: &Expression, when: When, aliases: usize) -> Vec<Meaning> {
        let global = match &operator.form {
            _ if let Some(lambda) = written_procedure(operator) => {
                return vec![Meaning::Procedure(lambda.clone())];
            }
            Form::Local(variable) if let Some(lambda) = self.procedures.get(variable) => {
                return vec![Meaning::Procedure(lambda.clone())];
            }
            Form::Global(global) if aliases > 0 && !self.can_be_anything(global) => global,
            _ => return vec![Meaning::Unknown],
        };
        let (definitions, can_be_undefined) = self.definitions(global, when);
        // Only a single definition is followed to another name, which keeps the work linear.
        let aliases = if definitions.len() == 1 { aliases - 1 } else { 0 };
        let mut meanings = Vec::new();
        for (form, value) in definitions {
            meanings.extend(self.meanings(value, When { form, is_at_once: true }, aliases));
        }
        if can_be_undefined && self.has_built_in(global) {
            meanings.push(self.built_in(global).map_or(Meaning::Unknown, Meaning::Procedure));
        }
        meanings
    }

    fn can_be_anything(&self, global: &Global) -> bool {
        self.assigned.contains(global) || self.unreadable.contains(&*global.name)
    }

    /// The expander's own calls of hidden names, such as `%make-record`, are not checked.
    fn built_in(&mut self, global: &Global) -> Option<Rc<Lambda>> {
        if without_prefix(&global.name).starts_with('%') {
            return None;
        }
        let value = self.linker.built_in(&global.name);
        let site = self.linker.heap().site_of(value).filter(|_| value.is_procedure())?;
        let Code::Procedure(lambda) = &self.linker.program.sites[site.index()].code else {
            return None;
        };
        Some(lambda.clone())
    }

    fn call(&mut self, operator: &Expression, operands: &[Expression], when: When) {
        let meanings = self.meanings(operator, when, MAX_ALIASES);
        let known = meanings.into_iter().map(|meaning| match meaning {
            Meaning::Procedure(lambda) => Some(lambda),
            Meaning::Unknown => None,
        });
        let callees = known.collect::<Option<Vec<_>>>().unwrap_or_default();
        let count = operands.len();
        let accepts = |lambda: &Rc<Lambda>| lambda.clauses.iter().any(|it| it.accepts(count));
        if let Some(callee) = callees.first().filter(|_| !callees.iter().any(accepts)) {
            self.wrong_count(operator, callee, count, when);
        }
        self.visit(operator, when);
        for (index, operand) in operands.iter().enumerate() {
            let is_by_value = |callee: &Rc<Lambda>| self.takes_by_value(callee, index, count);
            let is_at_once = !callees.is_empty() && callees.iter().all(is_by_value);
            self.visit(operand, When { is_at_once: when.is_at_once && is_at_once, ..when });
        }
    }

    fn takes_by_value(&self, callee: &Lambda, index: usize, count: usize) -> bool {
        let Some(clause) = callee.clauses.iter().find(|clause| clause.accepts(count)) else {
            return false;
        };
        let declaration = clause.parameters.get(index).and_then(|parameter| parameter.declaration);
        self.linker.program.rules.passing(declaration, Dialect::of(callee)) == Passing::Value
    }

    fn wrong_count(&mut self, operator: &Expression, callee: &Lambda, count: usize, when: When) {
        let (name, global) = match &operator.form {
            Form::Global(global) => (Some(without_prefix(&global.name)), Some(global)),
            _ => (callee.name.as_deref(), None),
        };
        let arities = callee.clauses.iter().map(|it| (it.parameters.len(), it.rest.is_some()));
        let message = wrong_count_message(name, arities, count);
        let mut problem = Problem::new(ErrorKind::Program, message);
        problem.labels.extend(callee.span.is_visible().then(|| (callee.span, DEFINED_HERE.into())));
        self.report(problem, global, when);
    }

    /// Puts `problem` at the expression that is being searched.
    fn report(&mut self, mut problem: Problem, global: Option<&Global>, when: When) {
        let place = self.path.iter().rev().map(|each| each.span).find(|span| span.is_visible());
        problem.labels.splice(0..0, place.map(|place| (place, String::new())));
        let can_be_caught = !when.is_at_once && self.handled.contains(&when.form);
        self.found.push((problem, global.cloned(), can_be_caught));
    }

    /// A name that unseen code may define is reported only where it is first used.
    fn into_problems(self) -> Vec<Problem> {
        let mut doubted = FxHashSet::default();
        let judge = |(mut problem, global, can_be_caught): (Problem, Option<Global>, bool)| {
            let doubt = match global {
                Some(global) if self.has_unseen_code => {
                    doubted.insert(global).then_some(Doubt::UnseenCode)?
                }
                _ if can_be_caught => Doubt::Handler,
                _ => return Some(problem),
            };
            problem.severity = Severity::Warning;
            problem.notes.push(doubt.note().into());
            Some(problem)
        };
        self.found.into_iter().filter_map(judge).collect()
    }
}
