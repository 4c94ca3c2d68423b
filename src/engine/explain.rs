//! Turning a fault into a problem that names its cause and its place.

use reduce_runtime::code::Passing;
use reduce_runtime::inspect::Waiter;
use reduce_runtime::{Fault, FaultKind, describe};

use super::program::program_global;
use crate::advise::{self, Surroundings};
use crate::core::Global;
use crate::error::{ErrorKind, Problem};
use crate::library;
use crate::source::Span;
use crate::world::{PlaceInfo, World};

/// How far down the stack to look for the program's own code.
const SEARCH_DEPTH: usize = 1_000_000;

pub(super) const DEFINED_HERE: &str = "defined here";

pub const DEEP_RECURSION: &str = "if it is meant to go this deep, raise `--max-heap`, of which the \
    stack may use a quarter; if not, see that it reaches its base case";

const HEAP_LIMIT: &str = "out of memory: the heap has reached its limit";

impl Problem {
    pub fn is_heap_limit(&self) -> bool {
        self.kind == ErrorKind::Limit && self.message == HEAP_LIMIT
    }
}

/// The first of the `candidates` that `name` is most like, if it could be a slip for one.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let most = name.chars().count().div_ceil(4).min(3);
    let distance = |candidate: &str| {
        strsim::damerau_levenshtein(&name.to_lowercase(), &candidate.to_lowercase())
    };
    let is_plausible = |each: &&str| *each != name && each.len().abs_diff(name.len()) <= most;
    let near = candidates
        .filter(is_plausible)
        .map(|each| (distance(each), each))
        .min_by_key(|&(distance, _)| distance);
    near.filter(|&(distance, _)| distance <= most && distance < name.chars().count())
        .map(|(_, near)| near)
}

impl World {
    /// The cause of `fault`, with all that the stopped machine can tell. `form` is running.
    pub fn diagnose(&self, fault: &Fault, form: Span) -> Problem {
        let mut problem = self.locate(self.explain(fault), form);
        if let FaultKind::OperandCount(site) = fault.kind {
            let definition = self.sites[site.index()].span;
            problem
                .labels
                .extend(definition.is_visible().then(|| (definition, DEFINED_HERE.into())));
        }
        problem
    }

    pub fn explain(&self, fault: &Fault) -> Problem {
        let irritants = fault.irritants.iter().map(|&each| describe(&self.machine.context, each));
        let message =
            irritants.fold(fault.message.clone(), |message, irritant| message + " " + &irritant);
        match fault.kind {
            FaultKind::Unbound(root) => match self.globals.at(root) {
                Some(entry) => self.unbound(&entry.global),
                None => Problem::new(ErrorKind::Program, message),
            },
            FaultKind::Error
            | FaultKind::File
            | FaultKind::Read
            | FaultKind::NotAProcedure
            | FaultKind::OperandCount(_)
            | FaultKind::Uncaught => {
                let help = Vec::from_iter(advise::slip(self, fault));
                self.promise_cycle()
                    .unwrap_or(Problem { help, ..Problem::new(ErrorKind::Program, message) })
            }
            FaultKind::SizeLimit | FaultKind::OverBudget | FaultKind::EarlyDraw => {
                Problem::new(ErrorKind::Limit, message)
            }
            FaultKind::HeapLimit => Problem::new(ErrorKind::Limit, HEAP_LIMIT)
                .help("`--max-heap` sets the limit, which has to hold two copies of the live data"),
            FaultKind::RecursionLimit => self.runaway(message),
            FaultKind::Interrupted => Problem::new(ErrorKind::Interrupted, message),
            FaultKind::Exit(status) => Problem::new(ErrorKind::Exit(status), message),
            FaultKind::PipeClosed => Problem::new(ErrorKind::PipeClosed, message),
        }
    }

    /// In a program with no state, a promise that forces itself would do so without end.
    fn promise_cycle(&self) -> Option<Problem> {
        let Some(Waiter::Cycle(site)) = self.backtrace().next() else { return None };
        let message = "endless recursion: this promise depends on itself";
        self.sites[site.index()].is_promise.get().then(|| Problem::new(ErrorKind::Limit, message))
    }

    fn runaway(&self, message: String) -> Problem {
        let problem = Problem::new(ErrorKind::Limit, message).help(DEEP_RECURSION);
        let is_defined =
            |name| self.globals.get(&program_global(name)).is_some_and(|entry| entry.is_defined);
        match ["cons-stream", "delay"].into_iter().find(|name| is_defined(name)) {
            Some(name) if self.rules.strategy == Passing::Value => problem.help(format!(
                "`{name}` is defined here as a procedure, so by value it delays nothing: \
                 remove that definition to get the built-in special form, or run with `--strategy need`"
            )),
            _ => problem,
        }
    }

    fn unbound(&self, global: &Global) -> Problem {
        let name = &global.name;
        let problem = Problem::new(ErrorKind::Program, format!("unbound variable `{name}`"));
        if self.globals.is_or_will_be_defined(global) {
            return problem.help("it is used before its definition has run");
        }
        if self.globals.is_or_will_be_defined(&program_global(name)) {
            return problem.help(
                "the program's names are not seen in a library, nor by `eval` in a standard \
                 environment; `(interaction-environment)` has them",
            );
        }
        if let Some(advice) = crate::expand::advice_on_unbound(name) {
            return problem.help(advice);
        }
        if let Some(slip) = advise::slip_in_name(self, name) {
            return problem.help(slip);
        }
        match self.near_name(name) {
            Some(near) => problem.help(format!("did you mean `{near}`?")),
            None => problem,
        }
    }

    /// The program's own names are preferred to the library's.
    fn near_name(&self, name: &str) -> Option<String> {
        let keywords = self.expander.keywords();
        let locals = Surroundings::of_failure(self).map_or(Vec::new(), |around| around.locals());
        let defined = self.globals.defined().map(|entry| &*entry.global.name);
        let own = locals.iter().map(|each| &**each).chain(defined);
        let candidates = own
            .chain(library::names().map(|each| -> &str { each }))
            .chain(keywords.iter().map(|each| &**each));
        nearest(name, candidates).map(String::from)
    }

    fn visible_place(&self, waiter: Waiter) -> Option<PlaceInfo> {
        let place = match waiter {
            Waiter::Step(place) => self.places[place.0 as usize],
            Waiter::Thunk(site) | Waiter::Cycle(site) => {
                PlaceInfo { span: self.sites[site.index()].span, ..PlaceInfo::HIDDEN }
            }
        };
        place.span.is_visible().then_some(place)
    }

    /// Where the program's own code is.
    pub fn innermost_place(&self) -> Option<Span> {
        self.backtrace()
            .take(SEARCH_DEPTH)
            .find_map(|waiter| Some(self.visible_place(waiter)?.span))
    }

    /// Adds where the machine stopped, and what was waiting for that.
    pub fn locate(&self, mut problem: Problem, form: Span) -> Problem {
        problem.labels.retain(|(span, _)| span.is_visible());
        if !problem.labels.is_empty()
            || matches!(problem.kind, ErrorKind::Exit(_) | ErrorKind::PipeClosed)
        {
            return problem;
        }
        let mut problem = self.label_stop(problem, form);
        let shown = Vec::from_iter(problem.labels.iter().map(|&(span, _)| span));
        problem.notes.extend(self.waiting_calls(form, &shown));
        problem
    }

    /// Marks where the machine stopped; and if that is in a delayed operand, where it was forced.
    fn label_stop(&self, mut problem: Problem, form: Span) -> Problem {
        let waiters = self.backtrace().take(SEARCH_DEPTH);
        let mut waiters =
            waiters.filter_map(|waiter| Some((waiter, self.visible_place(waiter)?))).peekable();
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
}
