//! Following one place from its binding through its extent, up to its handover.

mod binders;
mod calls;
mod demand;

use std::rc::Rc;

use reduce_runtime::code::{Passing, Stores};
use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::{Access, Findings, Occurrence, Use};
use super::survey::Survey;
use crate::analyse::Future;
use crate::core::{Expression, Form, Lambda, Statement, Variable};
use crate::link::Linker;
use crate::program::Dialect;

/// The most procedures that a walk may be inside at once.
const MAX_DEPTH: usize = 24;

/// When some code runs, in the life of the place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum When {
    /// In the extent, and no use of the place follows this code. It may hand the place over.
    Last,
    During,
    /// In a thunk that is sure to be forced before the next write, and may be run ahead until then.
    Between,
    /// After the last write, though perhaps much later.
    After,
    /// At a time that cannot be told, perhaps between two writes.
    Anytime,
}

impl When {
    fn delayed(self) -> When {
        if self == When::After { When::After } else { When::Anytime }
    }

    fn allows(self, is_write: bool) -> bool {
        self == When::During || (matches!(self, When::Between | When::After) && !is_write)
    }
}

/// When an expression is evaluated, relative to where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    AtOnce,
    /// It is delayed, but see `demand.rs`.
    BeforeNextWrite,
    Delayed,
}

type Step<'e> = (&'e Expression, Timing);

/// Follows the places of the survey's binders from `first` on. Returns also what is left of `effort`.
pub(super) fn search(
    survey: &Survey,
    first: usize,
    effort: usize,
    future: &Future,
    linker: &mut Linker,
) -> (Findings, usize) {
    let (linker, findings, place) = (linker.reborrow(), Findings::default(), Place::default());
    let mut walk = Walk { survey, future, linker, findings, place, effort, depth: 0 };
    for binder in &survey.binders[first..] {
        walk.binder(binder);
        if walk.effort == 0 {
            return (Findings::default(), 0);
        }
    }
    (walk.findings, walk.effort)
}

#[derive(Default)]
struct Place {
    /// The store of the node. With none, the place is the box of a variable.
    store: Option<Stores>,
    /// The variable that was bound to the place, and the parameters that it has been passed to.
    names: FxHashSet<Variable>,
    /// The procedures that are defined where they could capture one of `names`.
    inner: FxHashMap<Variable, Rc<Lambda>>,
    /// The bodies that have been entered: when, and with how many names known.
    entered: FxHashSet<(*const Lambda, When, usize)>,
    /// The operands that have been walked as `When::Between`.
    awaited: Vec<Expression>,
    is_handed_over: bool,
}

struct Walk<'a> {
    survey: &'a Survey,
    future: &'a Future,
    linker: Linker<'a>,
    findings: Findings,
    place: Place,
    effort: usize,
    depth: usize,
}

impl Walk<'_> {
    /// Follows the place through its whole scope: `steps`, and then `result`.
    fn follow(&mut self, steps: &[Step], result: &Expression) {
        if self.future.can_return_twice() {
            let all = [steps, &[(result, Timing::AtOnce)]].concat();
            if !all.iter().all(|&step| self.step(step, When::During)) {
                self.hand_over(&all);
            }
        } else {
            self.finish_steps(steps, result);
        }
        // A thunk may still be pending at the handover, and after that any code may write the place.
        if self.place.is_handed_over {
            let awaited = std::mem::take(&mut self.place.awaited);
            self.hand_over(&Vec::from_iter(awaited.iter().map(|each| (each, Timing::Delayed))));
        }
    }

    fn finish_steps(&mut self, steps: &[Step], result: &Expression) {
        if self.advance(steps, &[result]) {
            self.finish(result);
        }
    }

    /// Follows an expression that is `When::Last`.
    fn finish(&mut self, expression: &Expression) {
        match &expression.form {
            Form::If(test, yes, no) => {
                if self.advance(&[(test, Timing::AtOnce)], &[yes, no]) {
                    self.finish(yes);
                    self.finish(no);
                }
            }
            _ => match self.parts(expression) {
                Some((steps, result)) => self.finish_steps(&steps, result),
                None if self.visit(expression, When::Last) => {}
                None => self.conclude(&[(expression, Timing::AtOnce)]),
            },
        }
    }

    /// Says whether the place is still private after `steps`. If not, `rest` has been dealt with too.
    fn advance(&mut self, steps: &[Step], rest: &[&Expression]) -> bool {
        let Some(first) = steps.iter().position(|&step| !self.step(step, When::During)) else {
            return true;
        };
        let left =
            steps[first..].iter().copied().chain(rest.iter().map(|&each| (each, Timing::AtOnce)));
        self.conclude(&Vec::from_iter(left));
        false
    }

    /// Deals with all the code that is left, which does not stay in the extent.
    fn conclude(&mut self, left: &[Step]) {
        self.forget_failed_entries();
        if !left.iter().all(|&step| self.step(step, When::After)) {
            self.forget_failed_entries();
            self.hand_over(left);
        }
    }

    /// A body that has been entered is taken to be sound, which a failed walk has made untrue. A walk
    /// of `When::Last` never fails.
    fn forget_failed_entries(&mut self) {
        self.place.entered.retain(|&(_, when, _)| when == When::Last);
    }

    /// Makes public every occurrence that `left` can run.
    fn hand_over(&mut self, left: &[Step]) {
        self.place.is_handed_over = true;
        let inner = std::mem::take(&mut self.place.inner);
        let mut pending = Vec::from_iter(left.iter().map(|&(each, _)| each));
        let mut seen = FxHashSet::default();
        while let Some(expression) = pending.pop().filter(|_| self.spend()) {
            pending.extend(expression.form.children());
            let lambda = match &expression.form {
                Form::Lambda(lambda) => Some(lambda),
                Form::Local(variable) | Form::SetLocal(variable, _) => {
                    if self.place.names.contains(variable) {
                        self.findings.public.insert(Rc::as_ptr(expression));
                    }
                    inner.get(variable)
                }
                _ => None,
            };
            let lambda = lambda.filter(|lambda| seen.insert(Rc::as_ptr(lambda)));
            pending.extend(lambda.iter().flat_map(|it| &it.clauses).map(|clause| &clause.body));
        }
        self.place.inner = inner;
    }

    fn spend(&mut self) -> bool {
        self.effort = self.effort.saturating_sub(1);
        self.effort > 0
    }

    /// The steps and the result of a sequence or a binding form.
    fn parts<'e>(&mut self, expression: &'e Expression) -> Option<(Vec<Step<'e>>, &'e Expression)> {
        match &expression.form {
            Form::Sequence(all) => {
                let (last, others) = all.split_last()?;
                Some((others.iter().map(|each| (each, Timing::AtOnce)).collect(), last))
            }
            Form::Let(bindings, body) => {
                let (parameters, operands): (Vec<_>, Vec<_>) =
                    bindings.iter().map(|(parameter, operand)| (parameter, operand)).unzip();
                Some((self.operand_steps(&parameters, &operands, body), body))
            }
            Form::Recursive(statements, body) => Some((self.steps(statements), body)),
            _ => None,
        }
    }

    /// A procedure's definition is no step. Its body is walked where its name is mentioned.
    fn steps<'e>(&mut self, statements: &'e [Statement]) -> Vec<Step<'e>> {
        let (rules, mut steps) = (self.linker.program.rules, Vec::new());
        for statement in statements {
            self.spend();
            match (statement.procedure(), statement) {
                (Some((name, lambda)), _) => {
                    _ = self.place.inner.insert(name.clone(), lambda.clone())
                }
                (None, Statement::Bind(parameter, value)) => steps
                    .push(passed(value, rules.passing(parameter.declaration, Dialect::Program))),
                (None, _) => steps.push((statement.expression(), Timing::AtOnce)),
            }
        }
        steps
    }

    fn step(&mut self, (expression, timing): Step, when: When) -> bool {
        let when = match (timing, when) {
            (Timing::AtOnce, _) => when,
            (Timing::BeforeNextWrite, When::During | When::Between) => {
                self.place.awaited.push(expression.clone());
                When::Between
            }
            _ => when.delayed(),
        };
        self.visit(expression, when)
    }

    /// Records the uses in `expression`, and says whether `when` allows them all.
    fn visit(&mut self, expression: &Expression, when: When) -> bool {
        if !self.spend() {
            return false;
        }
        if let Form::Call(operator, operands) = &expression.form {
            return self.call(expression, operator, operands, when);
        }
        let when = if when == When::Last { When::During } else { when };
        if let Some((steps, result)) = self.parts(expression) {
            return steps.iter().all(|&step| self.step(step, when)) && self.visit(result, when);
        }
        match &expression.form {
            Form::Local(variable) => match self.place.inner.get(variable).cloned() {
                Some(lambda) => self.enter(&lambda, when.delayed()),
                None => self.variable(expression, when.allows(false)),
            },
            Form::SetLocal(_, value) => {
                self.visit(value, when) && self.variable(expression, when.allows(true))
            }
            Form::Lambda(lambda) => self.enter(lambda, when.delayed()),
            Form::Delay(body) | Form::DelayForce(body) => self.visit(body, when.delayed()),
            form => form.children().into_iter().all(|child| self.visit(child, when)),
        }
    }

    fn occurrence(&self, expression: &Expression) -> Option<Occurrence> {
        let (Form::Local(variable) | Form::SetLocal(variable, _)) = &expression.form else {
            return None;
        };
        let variable = self.place.names.get(variable)?.clone();
        Some(Occurrence { node: Rc::as_ptr(expression), variable })
    }

    /// An operand that is just a name of the node.
    fn node_operand(&self, operand: &Expression) -> Option<(Occurrence, Stores)> {
        self.occurrence(operand).zip(self.place.store)
    }

    /// A mention of a variable uses its box. A bare mention of a node lets the node go anywhere.
    fn variable(&mut self, expression: &Expression, is_allowed: bool) -> bool {
        let Some(occurrence) = self.occurrence(expression) else { return true };
        let is_private = is_allowed && self.place.store.is_none();
        if is_private {
            let each = Use { occurrence, access: Access::Direct, writer: None };
            self.findings.uses.insert(Rc::as_ptr(expression), each);
        }
        is_private
    }

    fn enter(&mut self, lambda: &Rc<Lambda>, when: When) -> bool {
        if self.depth == MAX_DEPTH {
            return false;
        }
        if !self.place.entered.insert((Rc::as_ptr(lambda), when, self.place.names.len())) {
            return true;
        }
        // The library's dialect has other rules for passing operands.
        let when = if lambda.built_in { When::Anytime } else { when };
        self.depth += 1;
        let is_allowed = lambda.clauses.iter().all(|clause| match when {
            When::Last => {
                self.finish(&clause.body);
                true
            }
            _ => self.visit(&clause.body, when),
        });
        self.depth -= 1;
        is_allowed
    }
}

/// A shared variable is read at the call.
fn passed(operand: &Expression, passing: Passing) -> Step<'_> {
    let is_shared = passing == Passing::Shared && matches!(operand.form, Form::Local(_));
    (operand, if passing == Passing::Value || is_shared { Timing::AtOnce } else { Timing::Delayed })
}
