//! The calls that were waiting when an evaluation failed. They are read off the stack afterwards,
//! so a run that does not fail keeps no record. A tail call has left nothing there to read.

use reduce_runtime::code::Place;
use reduce_runtime::reducer::Waiter;
use rustc_hash::FxHashMap;

use crate::source::Span;
use crate::world::{Code, World};

/// Of a longer list, this many lines are shown from each end.
const LINES_AT_EACH_END: usize = 8;

/// A place where frames wait. A recursion of any depth and shape has only a few of these.
struct Waiting {
    span: Span,
    frames: usize,
}

/// Each place once, in order of its innermost frame.
#[derive(Default)]
struct Tally {
    places: Vec<Waiting>,
    positions: FxHashMap<Span, usize>,
}

impl Tally {
    fn count(&mut self, span: Span) {
        let position = *self.positions.entry(span).or_insert(self.places.len());
        match self.places.get_mut(position) {
            Some(waiting) => waiting.frames += 1,
            None => self.places.push(Waiting { span, frames: 1 }),
        }
    }
}

impl World {
    /// A list of the waiting calls down to the top-level `form`, unless `shown` says it all.
    pub(super) fn waiting_calls(&self, form: Span, shown: &[Span]) -> Option<String> {
        let mut places = self.tally().places;
        places.retain(|each| each.span != form && (each.frames > 1 || !shown.contains(&each.span)));
        let is_form_shown = shown.iter().any(|&span| form.contains(span));
        if places.is_empty() && (is_form_shown || !form.is_visible()) {
            return None;
        }
        places.extend(form.is_visible().then_some(Waiting { span: form, frames: 1 }));
        let line = |waiting: &Waiting| self.line_for(waiting, form);
        let mut lines = vec!["waiting, innermost first:".to_string()];
        match places.len().checked_sub(2 * LINES_AT_EACH_END).filter(|&omitted| omitted > 1) {
            None => lines.extend(places.iter().map(line)),
            Some(omitted) => {
                lines.extend(places[..LINES_AT_EACH_END].iter().map(line));
                lines.push(format!("... and at {omitted} more places ..."));
                lines.extend(places[LINES_AT_EACH_END + omitted..].iter().map(line));
            }
        }
        Some(lines.join("\n"))
    }

    fn tally(&self) -> Tally {
        let (mut tally, mut inner) = (Tally::default(), Span::HIDDEN);
        for waiter in self.machine.backtrace() {
            match waiter {
                Waiter::Step(place) => self.with_callers(place).for_each(|span| {
                    inner = span;
                    tally.count(span);
                }),
                // An operand that ends in a call is on the stack only as its thunk.
                Waiter::Thunk(site) => {
                    let span = self.sites[site.index()].span;
                    if span.is_visible() && span != inner {
                        tally.count(span);
                    }
                }
                Waiter::Cycle(_) => {}
            }
        }
        tally
    }

    /// The source of `place`, and then of the calls that would be frames if they were not in line.
    fn with_callers(&self, place: Place) -> impl Iterator<Item = Span> {
        let info = |place: Place| self.places[place.0 as usize];
        std::iter::successors(Some(info(place)), move |inner| inner.caller.map(info))
            .map(|each| each.span)
            .filter(|span| span.is_visible())
    }

    fn line_for(&self, Waiting { span, frames }: &Waiting, form: Span) -> String {
        let sources = &self.files.sources;
        let (text, position) = (sources.quotation(*span), sources.position(*span));
        let owner = match self.procedure_around(*span) {
            _ if *span == form => " at top level".into(),
            Some(name) => format!(" in `{name}`"),
            None => String::new(),
        };
        let repeats = if *frames > 1 { format!(", {frames} times") } else { String::new() };
        format!("`{text}`{owner} ({}){repeats}", position.unwrap_or_default())
    }

    /// The innermost procedure with a name that is written around `span`.
    fn procedure_around(&self, span: Span) -> Option<&str> {
        let around = self.sites.iter().filter(|info| {
            matches!(info.code, Code::Procedure(_)) && info.span != span && info.span.contains(span)
        });
        around.min_by_key(|info| info.span.end - info.span.start)?.origin.owner.as_deref()
    }
}
