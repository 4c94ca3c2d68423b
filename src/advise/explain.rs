//! Turning a fault into a problem that names its cause and its place.

use reduce_runtime::code::Passing;
use reduce_runtime::inspect::Waiter;
use reduce_runtime::{Fault, FaultKind};

use super::Surroundings;
use super::slips::{slip, slip_in_name};
use super::waiting::waiting_calls;
use crate::core::Global;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::library;
use crate::program::PlaceInfo;
use crate::source::Span;

/// How far down the stack to look for the program's own code.
const SEARCH_DEPTH: usize = 1_000_000;

pub const DEFINED_HERE: &str = "defined here";

pub const DEEP_RECURSION: &str = "if it is meant to go this deep, raise `--max-heap`, of which the \
    stack may use a quarter; if not, see that it reaches its base case";

/// The first of the `candidates` that `name` is most like, if it could be a slip for one.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (lowered, length) = (name.to_lowercase(), name.chars().count());
    let max_distance = length.div_ceil(4).min(3);
    // A candidate must be nearer than `to_beat`. Cheap lower bounds spare nearly all of them the full
    // comparison, which matters at a prompt with thousands of names.
    let (mut best, mut to_beat) = (None, length.min(max_distance + 1));
    let letters = letter_counts(name);
    for candidate in candidates.filter(|each| each.len().abs_diff(name.len()) <= max_distance) {
        if candidate == name || unmatched_letters(letters, candidate) >= to_beat {
            continue;
        }
        let distance = strsim::damerau_levenshtein(&lowered, &candidate.to_lowercase());
        if distance < to_beat {
            (best, to_beat) = (Some(candidate), distance);
        }
    }
    best
}

/// How often each ASCII character occurs in `name`, in either case.
fn letter_counts(name: &str) -> [u8; 128] {
    let mut counts = [0_u8; 128];
    for letter in name.bytes().filter(u8::is_ascii).map(|each| each.to_ascii_lowercase() as usize) {
        counts[letter] = counts[letter].saturating_add(1);
    }
    counts
}

/// How many ASCII characters one name has beyond those of the other. Each of them takes an edit.
fn unmatched_letters(counts: [u8; 128], candidate: &str) -> usize {
    let others = letter_counts(candidate);
    let surplus = |one: &[u8; 128], other: &[u8; 128]| -> usize {
        one.iter().zip(other).map(|(one, other)| usize::from(one.saturating_sub(*other))).sum()
    };
    surplus(&counts, &others).max(surplus(&others, &counts))
}

/// The cause of `fault`, with all that the stopped machine can tell. `form` is running.
pub fn diagnose(inspector: Inspector, fault: &Fault, form: Span) -> Problem {
    let mut problem = locate(inspector, explain(inspector, fault), form);
    if let FaultKind::OperandCount(site) = fault.kind {
        let definition = inspector.sites[site.index()].span;
        problem.labels.extend(definition.is_visible().then(|| (definition, DEFINED_HERE.into())));
    }
    problem
}

fn explain(inspector: Inspector, fault: &Fault) -> Problem {
    let problem = Problem::of_fault(&inspector.machine.context, fault);
    match fault.kind {
        FaultKind::Unbound(root) => {
            let Some(entry) = inspector.globals.at(root) else { return problem };
            unbound(inspector, &entry.global, Surroundings::of_failure(inspector))
        }
        FaultKind::RecursionLimit => runaway(inspector, problem),
        _ if problem.kind == ErrorKind::Program => {
            let help = Vec::from_iter(slip(inspector, fault));
            promise_cycle(inspector).unwrap_or(Problem { help, ..problem })
        }
        _ => problem,
    }
}

/// In a program with no state, a promise that forces itself would do so without end.
fn promise_cycle(inspector: Inspector) -> Option<Problem> {
    let Some(Waiter::Cycle(site)) = inspector.backtrace().next() else { return None };
    let message = "endless recursion: this promise depends on itself";
    inspector.sites[site.index()].is_promise.get().then(|| Problem::new(ErrorKind::Limit, message))
}

fn runaway(inspector: Inspector, problem: Problem) -> Problem {
    let problem = problem.help(DEEP_RECURSION);
    let is_defined = |name| {
        inspector.globals.get(&Global::of_program(name)).is_some_and(|entry| entry.is_defined)
    };
    match ["cons-stream", "delay"].into_iter().find(|name| is_defined(name)) {
        Some(name) if inspector.rules.strategy == Passing::Value => problem.help(format!(
            "`{name}` is defined here as a procedure, so by value it delays nothing: \
             remove that definition to get the built-in special form, or run with `--strategy need`"
        )),
        _ => problem,
    }
}

pub fn unbound_name(name: &str) -> Problem {
    Problem::new(ErrorKind::Program, format!("unbound variable `{name}`"))
}

/// The error for `global`, with its help but no place yet. `around` is where it is written.
pub fn unbound(inspector: Inspector, global: &Global, around: Option<Surroundings>) -> Problem {
    let name = &global.name;
    let problem = unbound_name(name);
    if inspector.future.may_be_defined(global) {
        return problem.help("it is used before its definition has run");
    }
    if inspector.future.may_be_defined(&Global::of_program(name)) {
        return problem.help(
            "the program's names are not seen in a library, nor by `eval` in a standard \
             environment; `(interaction-environment)` has them",
        );
    }
    let expander = &inspector.expander;
    if expander.keyword_usage(name).is_none() && expander.keywords().contains(name) {
        return problem.help(format!(
            "`{name}` became a macro only after this code was read; define the macro first"
        ));
    }
    if let Some(advice) = crate::expand::advice_on_unbound(name) {
        return problem.help(advice);
    }
    let slip = || slip_in_name(inspector, name, around.clone()?);
    let help = match near_name(inspector, name, around.as_ref()) {
        Some(near) if near.to_lowercase() == name.to_lowercase() => Some(format!(
            "did you mean `{near}`? Letter case matters in names, unless you give `--fold-case`"
        )),
        near => slip().or(near.map(|near| format!("did you mean `{near}`?"))),
    };
    help.into_iter().fold(problem, Problem::help)
}

/// The program's own names are preferred to the library's.
fn near_name(inspector: Inspector, name: &str, around: Option<&Surroundings>) -> Option<String> {
    let keywords = inspector.expander.keywords();
    let locals = around.map_or(Vec::new(), Surroundings::locals);
    let globals = inspector.globals.of_program().map(|entry| &entry.global);
    let defined = globals.filter(|it| inspector.future.may_be_defined(it)).map(|it| &*it.name);
    let own = locals.iter().map(|each| &**each).chain(defined);
    let candidates = own
        .chain(library::names().map(|each| -> &str { each }))
        .chain(keywords.iter().map(|each| &**each));
    nearest(name, candidates).map(String::from)
}

fn visible_place(inspector: Inspector, waiter: Waiter) -> Option<PlaceInfo> {
    let place = match waiter {
        Waiter::Step(place) => inspector.places[place.0 as usize],
        Waiter::Thunk(site) | Waiter::Cycle(site) => {
            PlaceInfo { span: inspector.sites[site.index()].span, ..PlaceInfo::HIDDEN }
        }
    };
    place.span.is_visible().then_some(place)
}

/// Where the program's own code is.
pub fn innermost_place(inspector: Inspector) -> Option<Span> {
    inspector
        .backtrace()
        .take(SEARCH_DEPTH)
        .find_map(|waiter| Some(visible_place(inspector, waiter)?.span))
}

/// Adds where the machine stopped, and what was waiting for that.
pub fn locate(inspector: Inspector, mut problem: Problem, form: Span) -> Problem {
    problem.labels.retain(|(span, _)| span.is_visible());
    if !problem.labels.is_empty()
        || matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed)
    {
        return problem;
    }
    let mut problem = label_stop(inspector, problem, form);
    let shown = Vec::from_iter(problem.labels.iter().map(|&(span, _)| span));
    problem.notes.extend(waiting_calls(inspector, form, &shown));
    problem
}

/// Marks where the machine stopped; and if that is in a delayed operand, where it was forced.
fn label_stop(inspector: Inspector, mut problem: Problem, form: Span) -> Problem {
    let waiters = inspector.backtrace().take(SEARCH_DEPTH);
    let mut waiters =
        waiters.filter_map(|waiter| Some((waiter, visible_place(inspector, waiter)?))).peekable();
    let Some(&(first, innermost)) = waiters.peek() else { return problem.label(form, "") };
    if let Waiter::Cycle(_) = first {
        let again = waiters.nth(1).map_or(form, |(_, place)| place.span);
        let problem = problem.label(innermost.span, "this delayed operand was being evaluated");
        return if again == innermost.span {
            problem
        } else {
            problem.label(again, "when it was needed here")
        };
    }
    let delayed = waiters.by_ref().find_map(|(waiter, place)| match waiter {
        Waiter::Thunk(_) => Some((place.span, None)),
        _ => place.operand.map(|early| (early.written, Some(early.forced))),
    });
    let Some((written, forced)) = delayed.filter(|_| problem.kind == ErrorKind::Program) else {
        return problem.label(innermost.span, "");
    };
    let forced = forced.or_else(|| waiters.next().map(|(_, place)| place.span)).unwrap_or(form);
    if written != innermost.span {
        problem = problem.label(innermost.span, "");
    }
    problem.label(written, "in this delayed operand").label(forced, "which was forced here")
}
