//! The steps of the evaluation: those of a trace, those of `--steps`, output, and the end.

use reduce_runtime::Value;

use super::contents::{Level, Within};
use super::{Caption, Report};
use crate::core::Form;
use crate::engine::{Engine, Observation};
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::stepper::peek::Numbers;
use crate::tools::stepper::steps::{failure_place, is_result_shown, source_line};
use crate::tools::stepper::term::{
    Innermost, Line, State, Term, choice, innermost_focus, innermost_form, nearest_place,
};
use crate::tools::stepper::trace::{Action, Step, Tracer};
use crate::tools::words;

const TEXT_ROOM: usize = 100;

/// The name and the place of a reduction that `--trace` does not print, such as choosing a branch, or
/// prints only once it is over. A choice has its text too; that of any other is its redex.
fn reduction(inspector: Inspector, procedure: Value) -> (&'static str, Option<String>, Span) {
    let level = innermost_focus(inspector).and_then(|focus| focus.path.last());
    let expression = level.map(|level| &level.expression);
    let own = expression.map_or(Span::HIDDEN, |expression| expression.span);
    let (action, text, span) = match expression.map(|expression| &expression.form) {
        _ if procedure != Value::UNSPECIFIED => ("built-in", None, Span::HIDDEN),
        _ if let Some((text, test)) = choice(inspector) => ("choose", Some(text), test),
        Some(Form::SetLocal(..) | Form::SetGlobal(..)) => ("assign", None, own),
        Some(Form::Let(..)) => ("bind", None, own),
        Some(Form::Call(operator, _)) if matches!(operator.form, Form::Lambda(_)) => {
            ("bind", None, own)
        }
        _ => ("apply", None, Span::HIDDEN),
    };
    (action, text, if span.is_visible() { span } else { nearest_place(inspector) })
}

/// How the run ended, for the last step.
fn ending(problem: Option<&Problem>) -> String {
    match problem.map(|problem| (problem.kind, &problem.message)) {
        None => "of the program".into(),
        Some((ErrorKind::Exit(status), _)) => format!("by `exit`, with status {status}"),
        Some((_, message)) => format!("in an error: {message}"),
    }
}

impl Report {
    /// Adds what `observation` amounts to, given its `steps` in a trace. `is_printer` says that it
    /// is the call of a built-in that prints. Returns how many of the new steps count towards a limit.
    pub fn follow(
        &mut self,
        inspector: Inspector,
        tracer: &Tracer,
        observation: Observation,
        steps: &[Step],
        is_printer: bool,
    ) -> usize {
        self.contents.notice(inspector, observation);
        self.narrator.notice(observation);
        let before = self.contents.count + usize::from(self.form.is_some());
        match observation {
            Observation::Form(span) => self.form = Some(span),
            Observation::Reached(value)
                if is_result_shown(inspector, value, self.form.is_none()) =>
            {
                let text = steps.last().map(|step| step.text.clone());
                let span = innermost_form(inspector).map_or(Span::HIDDEN, |form| form.span);
                self.add_own(inspector, tracer, ("value", text, span), Innermost::Value(value));
                self.begin_printing(Level::Printing, span);
            }
            Observation::Reducing { procedure }
                if Innermost::of_reduction(inspector, observation).is_some() =>
            {
                let (action, text, span) = reduction(inspector, procedure);
                self.add_own(inspector, tracer, (action, text, span), Innermost::Expression);
                let level = Level::Frame(inspector.stack_height(), Within::Callee);
                match action {
                    _ if is_printer => self.begin_printing(level, span),
                    "built-in" => self.contents.begin_work(level, None),
                    // A primitive forces nothing, so the next output can only be its own.
                    "apply" => (self.is_applying, self.is_printing) = (true, true),
                    _ => {}
                }
            }
            _ => {
                steps.iter().for_each(|step| self.add_traced(inspector, tracer, observation, step))
            }
        }
        self.contents.count.saturating_sub(before)
    }

    fn begin_printing(&mut self, level: Level, span: Span) {
        self.contents.begin_work(level, Some(span));
        self.is_printing = true;
    }

    fn add_traced(
        &mut self,
        inspector: Inspector,
        tracer: &Tracer,
        observation: Observation,
        step: &Step,
    ) {
        if matches!(step.action, Action::Run | Action::Value) {
            return;
        } else if step.action == Action::Apply && self.is_applying {
            // The step was added before the primitive ran. Now its result is known.
            (self.is_applying, self.is_printing) = (false, false);
            return self.latest().into_iter().for_each(|it| it.caption.text.clone_from(&step.text));
        }
        let innermost = match observation {
            Observation::Delayed(value)
            | Observation::Needed(value)
            | Observation::Finished { value, .. }
            | Observation::Applied { result: value, .. } => Innermost::Value(value),
            _ => Innermost::Expression,
        };
        self.begin_form(inspector, &tracer.numbers);
        let caption = Caption::new(&step.action.name(), &step.text, step.span);
        let (caption, marks) =
            (Caption { depth: step.depth, ..caption }, (&tracer.numbers, step.subject));
        self.add(inspector, caption, marks, || State::read(inspector, Some(innermost)));
        if matches!(step.action, Action::Call | Action::Force) {
            let level = Level::Frame(inspector.stack_height(), Within::Body);
            self.contents.begin_work(level, None);
        }
    }

    /// Adds a step that a trace does not have. With no `text`, its redex is its text.
    fn add_own(
        &mut self,
        inspector: Inspector,
        tracer: &Tracer,
        (action, text, span): (&str, Option<String>, Span),
        innermost: Innermost,
    ) {
        self.begin_form(inspector, &tracer.numbers);
        let caption = Caption { depth: tracer.depth(), ..Caption::new(action, "", span) };
        self.add(inspector, caption, (&tracer.numbers, None), || {
            State::read(inspector, Some(innermost))
        });
        if let Some(moment) = self.latest() {
            let redex = &moment.line.text[moment.line.redex.clone().unwrap_or_default()];
            moment.caption.text = text.unwrap_or_else(|| words::clipped(redex, TEXT_ROOM));
        }
    }

    /// Adds the step of the top-level form that has just begun, if one has.
    fn begin_form(&mut self, inspector: Inspector, numbers: &Numbers) {
        let Some(span) = self.form.take() else { return };
        let Some(Line { text, .. }) = source_line(inspector, span) else { return };
        self.contents.forms.push((self.contents.count, span));
        let caption = Caption::new(&Action::Run.name(), words::cut(&text, TEXT_ROOM), span);
        self.add(inspector, caption, (numbers, None), || State::of(Term::Word(text)));
        self.contents.begin_work(Level::Form, None);
    }

    /// `output` is all that the program has written. What is new belongs to the latest step if that
    /// prints. Otherwise a printer has gone on after forcing something, which is a step of its own.
    pub fn note_output(&mut self, output: &[u8]) {
        let new = &output[std::mem::replace(&mut self.output, output.len())..];
        if new.is_empty() || (self.cut.is_some() && !self.is_printing) {
            return;
        }
        if !self.is_printing {
            let before =
                self.latest().cloned().filter(|_| self.contents.keeps(self.contents.count));
            let place = self.contents.printer().or(before.as_ref().map(|it| it.caption.span));
            let text = words::cut(&format!("{:?}", String::from_utf8_lossy(new)), TEXT_ROOM);
            let mut caption = Caption::new("print", text, place.unwrap_or(Span::HIDDEN));
            let allocated = before.as_ref().map_or(0, |before| before.allocated);
            caption.depth = before.as_ref().map_or(0, |before| before.caption.depth);
            self.push(caption, before.map(|before| (before.line, before.picture)), allocated);
            self.is_printing = true;
        }
        self.latest().into_iter().for_each(|moment| moment.output = output.len());
    }

    /// Ends the steps before the run ends. Unrecorded collections will now move nodes, so every
    /// address is forgotten.
    pub fn cut_short(&mut self, inspector: Inspector, reason: &str) {
        self.budget = 0;
        self.forget_nodes();
        if self.has_pages() {
            self.begin_form(inspector, &Numbers::default());
            self.contents.end_all_work();
            let caption = Caption::new("rest", reason, nearest_place(inspector));
            self.add(inspector, caption, (&Numbers::default(), None), || {
                State::read(inspector, None)
            });
            self.forget_nodes();
        }
        self.contents.end_all_work();
        (self.cut, self.form, self.is_printing) = (Some(reason.into()), None, false);
    }

    fn forget_nodes(&mut self) {
        (self.witnessed, self.narrator) = Default::default();
        self.album.draw_batch();
    }

    /// Adds the `result` of a form whose steps were cut short.
    pub fn add_late_result(&mut self, inspector: Inspector, result: Value) {
        self.add_late_collection();
        let span = self.contents.forms.last().map_or(Span::HIDDEN, |&(_, span)| span);
        let state = || State::of(Term::Value(result, None));
        self.add(inspector, Caption::new("value", "", span), (&Numbers::default(), None), state);
        if let Some(moment) = self.latest() {
            moment.caption.text = words::clipped(&moment.line.text, TEXT_ROOM);
        }
        self.is_printing = true;
        self.forget_nodes();
    }

    /// Begins the steps again, with the next top-level form.
    pub fn resume(&mut self) {
        self.add_late_collection();
        self.cut = None;
    }

    /// Adds the last step. `problem` is what ended the run, if anything did. If the run has ended well
    /// and shown no collection, one is made and shown after that step.
    pub fn close(&mut self, engine: &mut Engine, numbers: &Numbers, problem: Option<&Problem>) {
        if !self.contents.is_first_page() {
            return self.contents.end_all_work();
        }
        let inspector = engine.inspector();
        let failure = problem.and_then(|problem| failure_place(inspector, problem));
        if failure.is_some() {
            self.begin_form(inspector, numbers);
        }
        self.contents.end_all_work();
        let failing = self.latest().filter(|latest| Some(latest.caption.span) == failure).cloned();
        self.contents.closing = Some(self.contents.count);
        self.add_late_collection();
        self.has_failed =
            problem.is_some_and(|problem| !matches!(problem.kind, ErrorKind::Exit(_)));
        let place = problem.and_then(|problem| problem.labels.first()).map(|&(span, _)| span);
        let text = self.cut.iter().fold(ending(problem), |ending, cut| format!("{ending} ({cut})"));
        let caption = Caption::new("end", text, place.unwrap_or(Span::HIDDEN));
        match failing.filter(|_| self.cut.is_none()) {
            // The reduction that failed has used up its operands, so it is shown as it was.
            Some(before) => {
                self.push(caption, Some((before.line, before.picture)), before.allocated)
            }
            None => self.add_last(inspector, numbers, caption),
        }
        if !self.has_failed {
            self.collect_if_none_shown(engine, numbers);
        }
    }

    fn add_last(&mut self, inspector: Inspector, numbers: &Numbers, caption: Caption) {
        let mut state = State::read(inspector, None);
        if let Some(result) = self.narrator.result.take_if(|_| state.is_over()) {
            state = State::of(Term::Value(result, None));
        }
        let has_line = !state.is_over() && self.cut.is_none();
        self.add(inspector, caption, (numbers, None), || state);
        if let Some(moment) = self.latest().filter(|_| !has_line) {
            moment.line = Line::default();
        }
    }
}
