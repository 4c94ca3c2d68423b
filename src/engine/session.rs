//! What a host needs in order to go on using an engine, one form after another.

use reduce_runtime::{Fault, Kind, Value};

use super::{Echo, Engine};
use crate::advise::{self, DEFINED_HERE};
use crate::analyse::Openness;
use crate::core::{Expression, Global, Name};
use crate::error::{ErrorKind, Problem};
use crate::link::Linker;
use crate::read::{Reading, Syntax};

impl Engine {
    /// Runs one form, with more to come. The result is as for `run_program`.
    pub(crate) fn evaluate(&mut self, form: Syntax, echo: Echo) -> Result<Value, Problem> {
        let reading = Reading { forms: vec![form], language: None, problem: None };
        self.with_room(|engine| engine.run_readings(vec![reading], Openness::Prompt, echo))
    }

    /// Makes `value`, the result of the running form, the prompt's `it`.
    pub(super) fn name_result(&mut self, value: Value) {
        let Some(global) = self.program.expander.next_result() else { return };
        let is_atom = self.machine.context.heap.kind(value).is_none_or(|kind| kind >= Kind::String);
        self.future.note_named_result((self.program.can_delay() && !is_atom).then_some(&global));
        self.define(&global, value, false);
    }

    /// All that can be said of a `fault` that ends the evaluation.
    pub(super) fn failure(&self, fault: &Fault) -> Problem {
        let problem = advise::diagnose(self.inspector(), fault, self.current.span);
        self.adviser.iter().fold(problem, |problem, adviser| adviser.hint(problem))
    }

    /// Warns of strict habits in `forms`, which are about to run.
    pub(super) fn advise(&mut self, forms: &[&Expression], echo: Echo) {
        let Some(adviser) = &mut self.adviser else { return };
        let mut linker = Linker { program: &mut self.program, machine: &mut self.machine };
        for warning in adviser.warnings(&mut linker, &self.future, forms, echo != Echo::Off) {
            (self.warn)(&warning, &self.program.files.sources);
        }
    }

    pub(super) fn caution(&mut self, message: &str) {
        (self.warn)(&Problem::warning(message), &self.program.files.sources);
    }

    /// Adds to `problem` what only the failed evaluation can tell, and then drops that evaluation.
    /// Its thunks can be forced again.
    pub(crate) fn recover(&mut self, problem: &mut Problem) {
        problem.help.extend(self.superseded_at(problem).map(|name| {
            format!(
                "this is an earlier `{name}`: an operand that was cut short resumes where it \
                 stopped, so define what holds it again"
            )
        }));
        self.program.files.budget.acknowledge(problem);
        let (future, linker) = self.parts();
        future.note_failure(&linker);
        self.machine.abandon();
        if matches!(problem.kind, ErrorKind::Limit | ErrorKind::Interrupted) {
            self.machine.forget_growth();
        }
    }

    /// Call before `global` is given a new procedure.
    pub(super) fn note_redefinition(&mut self, global: &Global) {
        let heap = &self.machine.context.heap;
        let entry = self.program.globals.get(global).filter(|entry| entry.is_defined);
        let old = entry.map(|entry| heap.root(entry.root)).filter(|value| value.is_procedure());
        if let Some(site) = old.and_then(|procedure| heap.site_of(procedure)) {
            self.superseded.push((self.program.sites[site.index()].span, global.name.clone()));
        }
    }

    /// The replaced procedure in which a delayed operand has failed, if that is what happened.
    fn superseded_at(&self, problem: &Problem) -> Option<&Name> {
        let mut places = problem.labels.iter().filter(|(_, label)| label != DEFINED_HERE);
        let (&(place, _), _forced) = places.next().zip(places.next())?;
        self.superseded.iter().find(|(span, _)| span.contains(place)).map(|(_, name)| name)
    }

    /// Output that cannot be written is reported however the evaluation ended, even by `exit`.
    pub(super) fn flush_after<T>(&mut self, result: Result<T, Problem>) -> Result<T, Problem> {
        let Err(fault) = self.machine.context.ports.flush() else { return result };
        let failure = self.explain(&fault);
        Err(match result {
            Ok(_) => failure,
            Err(problem) if failure.kind == ErrorKind::PipeClosed => problem,
            Err(Problem { kind: ErrorKind::Exit(_) | ErrorKind::PipeClosed, .. }) => failure,
            Err(problem) if problem.message.ends_with(&failure.message) => problem,
            Err(problem) => problem.help(failure.message),
        })
    }

    /// Writes to standard output now, in order with what the program has written.
    pub(crate) fn write(&mut self, text: &str) -> Result<(), Problem> {
        let ports = &mut self.machine.context.ports;
        let written = ports.write_output(text).and_then(|()| ports.flush());
        written.map_err(|fault| self.explain(&fault))
    }

    pub(crate) fn fresh_line(&mut self) -> Result<(), Problem> {
        self.write(if self.machine.context.ports.at_line_start() { "" } else { "\n" })
    }
}
