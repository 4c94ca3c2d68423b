//! The calls that were waiting when an evaluation failed. They are read off the stack afterwards,
//! so a run that does not fail keeps no record. A tail call has left nothing there to read.

use reduce_runtime::code::Place;
use reduce_runtime::inspect::Waiter;
use rustc_hash::FxHashMap;

use crate::inspector::Inspector;
use crate::program::Code;
use crate::source::Span;

/// Of a longer list, this many lines are shown from each end.
const LINES_AT_EACH_END: usize = 8;

/// A place where frames wait. A recursion of any depth and shape has only a few of these.
struct Waiting {
    span: Span,
    frames: usize,
}

/// A list of the waiting calls down to the top-level `form`, unless `shown` says it all.
pub(super) fn waiting_calls(inspector: Inspector, form: Span, shown: &[Span]) -> Option<String> {
    let mut places = waiting_places(inspector);
    places.retain(|each| each.span != form && (each.frames > 1 || !shown.contains(&each.span)));
    let is_form_shown = shown.iter().any(|&span| form.contains(span));
    if places.is_empty() && (is_form_shown || !form.is_visible()) {
        return None;
    }
    places.extend(form.is_visible().then_some(Waiting { span: form, frames: 1 }));
    let line = |waiting: &Waiting| line_for(inspector, waiting, form);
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

/// Each place once, in order of its innermost frame.
fn waiting_places(inspector: Inspector) -> Vec<Waiting> {
    let (mut places, mut positions) = (Vec::<Waiting>::new(), FxHashMap::default());
    for (waiter, frames) in tally(inspector) {
        let (spans, is_thunk) = match waiter {
            Waiter::Step(place) => (with_callers(inspector, place).collect(), false),
            Waiter::Thunk(site) | Waiter::Cycle(site) => {
                (vec![inspector.sites[site.index()].span], true)
            }
        };
        for span in spans.into_iter().filter(|span| span.is_visible()) {
            let position = *positions.entry(span).or_insert(places.len());
            match places.get_mut(position) {
                // A thunk is counted only if it ended in a call, and so has no frame of its own.
                Some(waiting) => waiting.frames += if is_thunk { 0 } else { frames },
                None => places.push(Waiting { span, frames }),
            }
        }
    }
    places
}

/// Each waiter once, with its number of frames. There can be hundreds of millions of those.
fn tally(inspector: Inspector) -> Vec<(Waiter, usize)> {
    let index = |waiter| match waiter {
        Waiter::Step(place) => place.0 as usize,
        Waiter::Thunk(site) | Waiter::Cycle(site) => inspector.places.len() + site.index(),
    };
    let (mut order, mut frames) =
        (Vec::new(), vec![0; inspector.places.len() + inspector.sites.len()]);
    for waiter in inspector.backtrace().filter(|each| !matches!(each, Waiter::Cycle(_))) {
        let count = &mut frames[index(waiter)];
        if *count == 0 {
            order.push(waiter);
        }
        *count += 1;
    }
    order.into_iter().map(|waiter| (waiter, frames[index(waiter)])).collect()
}

/// The source of `place`, and then of the calls that would be frames if they were not in line.
pub fn with_callers(inspector: Inspector, place: Place) -> impl Iterator<Item = Span> {
    let info = move |place: Place| inspector.places[place.0 as usize];
    std::iter::successors(Some(info(place)), move |inner| inner.caller.map(info))
        .map(|each| each.span)
}

fn line_for(inspector: Inspector, Waiting { span, frames }: &Waiting, form: Span) -> String {
    let sources = &inspector.files.sources;
    let (text, position) = (sources.quotation(*span), sources.position(*span));
    let owner = match procedure_around(inspector, *span) {
        _ if *span == form => " at top level".into(),
        Some(name) => format!(" in `{name}`"),
        None => String::new(),
    };
    let repeats = if *frames > 1 { format!(", {frames} times") } else { String::new() };
    format!("`{text}`{owner} ({}){repeats}", position.unwrap_or_default())
}

/// The innermost procedure with a name that is written around `span`.
pub fn procedure_around(inspector: Inspector<'_>, span: Span) -> Option<&str> {
    let around = inspector.program.sites.iter().filter(|info| {
        matches!(info.code, Code::Procedure(_)) && info.span != span && info.span.contains(span)
    });
    around.min_by_key(|info| info.span.end - info.span.start)?.origin.owner.as_deref()
}
