//! The substitution model: the whole expression, just before each reduction and at the end.

use clap::builder::styling::{AnsiColor, Style};
use reduce_runtime::Value;
use unicode_width::UnicodeWidthStr;

use super::term::{Innermost, Line, Names, State, Term, innermost_form, nearest_place};
use crate::core::Form;
use crate::engine::Observation;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::words;

/// Writes states as lines, in which a shared node keeps its name from one to the next.
#[derive(Default)]
pub struct Narrator {
    pub names: Names,
    /// The result that is being printed. Printing may force more of it.
    pub result: Option<Value>,
}

impl Narrator {
    pub fn notice(&mut self, observation: Observation) {
        match observation {
            Observation::Form(_) => self.result = None,
            Observation::Result(value) => self.result = Some(value),
            _ => {}
        }
    }

    pub fn line(&mut self, inspector: Inspector, state: &State) -> Line {
        Line::of(inspector, state, self.result, &mut self.names)
    }
}

/// Where a running program has failed, if `problem` is an error of its own.
pub fn failure_place(inspector: Inspector, problem: &Problem) -> Option<Span> {
    let is_running = inspector.frames().activations().next().is_some();
    let &(place, _) = problem.labels.first()?;
    (is_running && problem.kind == ErrorKind::Program).then_some(place)
}

/// Whether the result that a top-level form has just reached is a step. That of a definition is one
/// only if the form `has_stepped` before.
pub fn is_result_shown(inspector: Inspector, result: Value, has_stepped: bool) -> bool {
    let is_definition =
        innermost_form(inspector).is_none_or(|form| matches!(form.form, Form::Define(..)));
    inspector.heap().resolve(result) != Value::UNSPECIFIED && (has_stepped || !is_definition)
}

/// A top-level form as it was written, on one line.
pub fn source_line(inspector: Inspector, form: Span) -> Option<Line> {
    const ROOM: usize = 2000;
    words::excerpt(inspector, form, ROOM).map(|text| Line::plain(&text))
}

#[derive(Default)]
pub struct Stepper {
    narrator: Narrator,
    /// A form that has begun. It is shown only if it takes a step.
    form: Option<Span>,
    has_shown_any: bool,
    /// Where the last reduction is written.
    reduced: Option<Span>,
    /// Whether printing the result has reduced any of it.
    has_result_changed: bool,
}

impl Stepper {
    /// The lines to print for `observation`. An empty line separates two top-level forms.
    pub fn follow(&mut self, inspector: Inspector, observation: Observation) -> Vec<Line> {
        let mut lines = Vec::new();
        if let Observation::Form(span) = observation {
            lines.extend(self.finish(inspector));
            (self.form, self.reduced) = (Some(span), None);
        }
        self.narrator.notice(observation);
        if let Some(innermost) = Innermost::of_reduction(inspector, observation) {
            let line = self.narrator.line(inspector, &State::read(inspector, Some(innermost)));
            self.has_result_changed = self.narrator.result.is_some();
            self.reduced = Some(nearest_place(inspector));
            lines.extend(self.opening(inspector, &line));
            lines.push(line);
        } else if let Observation::Reached(value) = observation
            && is_result_shown(inspector, value, self.form.is_none())
        {
            // Any thunks inside the result are reduced, and shown, while it is being printed.
            let state = State::read(inspector, Some(Innermost::Value(value)));
            let line = Line { redex: None, ..self.narrator.line(inspector, &state) };
            lines.extend(self.opening(inspector, &line));
            lines.push(line);
        }
        lines
    }

    /// The expression that has failed at `place`, unless the last line shows that already.
    pub fn fail(&mut self, inspector: Inspector, place: Span) -> Vec<Line> {
        if self.reduced == Some(place) {
            return Vec::new();
        }
        let line = self.narrator.line(inspector, &State::read(inspector, None));
        [self.opening(inspector, &line), vec![line]].concat()
    }

    /// The result once more, if printing it has reduced it further.
    pub fn finish(&mut self, inspector: Inspector) -> Option<Line> {
        let has_changed = std::mem::take(&mut self.has_result_changed);
        let result = self.narrator.result.filter(|_| has_changed)?;
        Some(self.narrator.line(inspector, &State::of(Term::Value(result, None))))
    }

    /// What comes before the `first` line of a form.
    fn opening(&mut self, inspector: Inspector, first: &Line) -> Vec<Line> {
        let Some(form) = self.form.take() else { return Vec::new() };
        let gap = std::mem::replace(&mut self.has_shown_any, true).then(Line::default);
        let source = source_line(inspector, form).filter(|source| source.text != first.text);
        gap.into_iter().chain(source).collect()
    }
}

/// The text of `line` with its redex underlined. Without colour, carets go under the redex unless
/// it is the whole line.
pub fn marked(line: &Line) -> String {
    let Some(redex) = &line.redex else { return line.text.clone() };
    let (before, rest) = line.text.split_at(redex.start);
    let (inside, after) = rest.split_at(redex.len());
    if anstream::AutoStream::choice(&std::io::stderr()) != anstream::ColorChoice::Never {
        let style = Style::new().bold().underline().fg_color(Some(AnsiColor::Magenta.into()));
        return format!("{before}{style}{inside}{style:#}{after}");
    }
    if before.is_empty()
        && (after.is_empty() || after.starts_with("  where") || after.starts_with('\n'))
    {
        return line.text.clone();
    }
    let (beside, below) = after.split_at(after.find('\n').unwrap_or(after.len()));
    let margin = " ".repeat(before.rsplit('\n').next().unwrap_or_default().width());
    format!("{before}{inside}{beside}\n{margin}{}{below}", "^".repeat(inside.width()))
}
