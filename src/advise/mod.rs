//! Advice for people, which never changes what a program does.
//!
//! Most Scheme is written for evaluation by value, and some of its habits go wrong in silence when
//! operands are delayed. If nobody chose the strategy, an `Adviser` looks for them before the run:
//! `survey` reads the text, `abstract_interpreter` tries it out, and `habit` says what was found. After
//! a failure, `slips` looks for a newcomer's mistake at its place. `mistakes` finds, for `--check`, the
//! errors that the text alone shows.

mod abstract_interpreter;
mod explain;
mod habit;
mod handlers;
mod mistakes;
mod slips;
mod surroundings;
mod survey;
mod unused;
mod waiting;

pub use explain::{DEEP_RECURSION, DEFINED_HERE, diagnose, innermost_place, locate, nearest};
pub use mistakes::{Text, mistakes};
use rustc_hash::FxHashSet;
pub use slips::with_slip_in_text;
use surroundings::Surroundings;
pub use waiting::{procedure_around, with_callers};

use crate::analyse::Future;
use crate::core::{Expression, Form};
use crate::error::{ErrorKind, Problem};
use crate::link::Linker;
use crate::source::Span;
use abstract_interpreter::{AbstractInterpreter, Roles, Use};
use habit::Habit;
use survey::Survey;

const MAX_WARNINGS: usize = 3;

/// The steps that the interpreter may take for each node of the text, and besides those: for each
/// procedure, and for the top level as a whole. So the work is linear in the size of the program.
const STEPS_PER_NODE: usize = 12;
const STEPS_PER_PROCEDURE: usize = 600;
const STEPS_AT_TOP_LEVEL: usize = 12_000;

#[derive(Default)]
pub struct Adviser {
    /// Nobody takes its warnings, so it does not look for any.
    pub is_unheard: bool,
    survey: Survey,
    roles: Roles,
    /// The places that have been warned of.
    warned: FxHashSet<Span>,
}

impl Adviser {
    /// The warnings for `forms`, which are about to run in this order. `future` has learnt them.
    pub fn warnings(
        &mut self,
        linker: &mut Linker,
        future: &Future,
        forms: &[&Expression],
        are_printed: bool,
    ) -> Vec<Problem> {
        let mut sizes = Vec::new();
        for form in forms {
            if linker.program.files.budget.is_interrupted() {
                return Vec::new();
            }
            sizes.push(self.survey.read(linker.program, future, form));
        }
        if self.is_unheard || !self.survey.has_inner_effects || self.warned.len() == MAX_WARNINGS {
            forms.iter().for_each(|form| self.survey.define(form));
            return Vec::new();
        }
        let mut habits = self.interpret_top_level(linker, future, forms, &sizes, are_printed);
        habits.splice(0..0, self.interpret_procedures(linker, future, forms));
        habits.extend(unused::reads(&self.survey, &linker.program.rules, future, forms));
        // After Ctrl-C, a habit may seem to be one only because its effect was not followed.
        habits.retain(|_| !linker.program.files.budget.is_interrupted());
        habits.sort_by_key(Habit::place);
        habits
            .retain(|habit| self.warned.len() < MAX_WARNINGS && self.warned.insert(habit.place()));
        habits.iter().map(|habit| habit.warning(&linker.program.files.sources)).collect()
    }

    /// Offers the other strategy, if what stopped the program could have come of a strict habit.
    pub fn hint(&self, problem: Problem) -> Problem {
        let is_failure = !matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed);
        if is_failure && self.survey.mutates { problem.help(habit::HINT) } else { problem }
    }

    /// Follows the program from its start, which shows what its closures and data really are.
    fn interpret_top_level(
        &mut self,
        linker: &mut Linker,
        future: &Future,
        forms: &[&Expression],
        sizes: &[usize],
        are_printed: bool,
    ) -> Vec<Habit> {
        let is_last_kept = !future.is_closed();
        let mut interpreter =
            AbstractInterpreter::new(linker.reborrow(), &self.survey, &mut self.roles);
        let mut spare = STEPS_AT_TOP_LEVEL;
        for (index, (form, size)) in forms.iter().zip(sizes).enumerate() {
            let use_ = match are_printed {
                true => Use::Printed(form.span),
                false if is_last_kept && index + 1 == forms.len() => Use::Kept,
                false => Use::Dropped(form.span),
            };
            let own = STEPS_PER_NODE * size;
            let taken = interpreter.top_level(form, use_, own + spare / 3);
            spare = (spare + own).saturating_sub(taken);
        }
        interpreter.finish(spare.max(STEPS_PER_PROCEDURE))
    }

    /// Tries each procedure alone on unknown operands, which reaches what the top level did not.
    fn interpret_procedures(
        &mut self,
        linker: &mut Linker,
        future: &Future,
        forms: &[&Expression],
    ) -> Vec<Habit> {
        let is_used = survey::used(future, forms);
        let (mut habits, mut next) = (Vec::new(), 0);
        // A procedure is tried with the definitions that are in force when it can first be called.
        for group in forms.split_inclusive(|form| form.defined_lambda().is_none()) {
            group.iter().for_each(|form| self.survey.define(form));
            let used = group.iter().zip(&is_used[next..]).filter(|(_, is_used)| **is_used);
            for (lambda, size) in used.flat_map(|(form, _)| survey::procedures(form)) {
                if linker.program.files.budget.is_interrupted() {
                    break;
                }
                let steps = STEPS_PER_PROCEDURE + STEPS_PER_NODE * size;
                let mut interpreter =
                    AbstractInterpreter::new(linker.reborrow(), &self.survey, &mut self.roles);
                interpreter.procedure(lambda, steps);
                habits.extend(interpreter.finish(steps));
            }
            next += group.len();
        }
        habits
    }
}

/// The expressions directly inside, the bodies of a lambda included.
pub fn parts(expression: &Expression) -> Vec<&Expression> {
    match &expression.form {
        Form::Lambda(lambda) => lambda.clauses.iter().map(|clause| &clause.body).collect(),
        form => form.children(),
    }
}
