//! The substitution model: the whole expression, just before each reduction and at the end.

use clap::builder::styling::{AnsiColor, Style};
use reduce_runtime::Value;
use unicode_width::UnicodeWidthStr;

use super::term::{Innermost, Line, Names, State, Term};
use crate::engine::Observation;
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

/// A top-level form as it was written, on one line.
pub fn source_line(inspector: Inspector, form: Span) -> Option<Line> {
    const ROOM: usize = 400;
    words::excerpt(inspector, form, ROOM).map(|text| Line::plain(&text))
}

#[derive(Default)]
pub struct Stepper {
    narrator: Narrator,
    /// A form that has begun. It is shown only if it takes a step.
    form: Option<Span>,
    has_shown_any: bool,
    /// Whether printing the result has reduced any of it.
    has_result_changed: bool,
}

impl Stepper {
    /// The lines to print for `observation`. An empty line separates two top-level forms.
    pub fn follow(&mut self, inspector: Inspector, observation: Observation) -> Vec<Line> {
        let mut lines = Vec::new();
        if let Observation::Form(span) = observation {
            lines.extend(self.finish(inspector));
            self.form = Some(span);
        }
        self.narrator.notice(observation);
        if let Some(innermost) = Innermost::of_reduction(inspector, observation) {
            let line = self.narrator.line(inspector, &State::read(inspector, Some(innermost)));
            self.has_result_changed = self.narrator.result.is_some();
            lines.extend(self.opening(inspector, &line));
            lines.push(line);
        } else if let (Observation::Reached(value), None) = (observation, self.form) {
            let state = State::read(inspector, Some(Innermost::Value(value)));
            let line = Line { redex: None, ..self.narrator.line(inspector, &state) };
            // Any thunks inside the result are reduced, and shown, while it is being printed.
            let is_data = inspector.heap().resolve(value) != Value::UNSPECIFIED;
            lines.extend(is_data.then_some(line));
        }
        lines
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
