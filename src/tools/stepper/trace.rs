//! The steps of a trace. Thunks are numbered as they are made, and a step is indented once for
//! each thunk that is being forced.
//!
//! A thunk is identified by its address, and a reuse is noticed by meeting its indirection. A
//! collection changes addresses and removes indirections, so it is put off while a trace lasts.
//! Only a report collects during one, and then calls `relocate`.

use reduce_runtime::{Kind, Site, Value};
use rustc_hash::FxHashMap;

use super::naming::{is_written, public_owner};
use super::pairs::halves_among;
use super::peek::{Numbers, peek, pending_source};
use super::term::{
    built_in_work, innermost_focus, innermost_form, innermost_operands, innermost_variables,
    is_legible, nearest_place, program_call,
};
use crate::core::Form;
use crate::engine::Observation;
use crate::inspector::Inspector;
use crate::program::{Code, Dialect};
use crate::source::Span;
use crate::tools::words;

/// The characters for a piece of source, and for a value.
const SOURCE_ROOM: usize = 60;
const VALUE_ROOM: usize = 32;
const MAX_OPERANDS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Action {
    /// A top-level form begins.
    Run,
    Delay,
    Force,
    Update,
    /// A thunk that is passed by name has a value, and will not remember it.
    Forget,
    Reuse,
    /// An escape has left a thunk unfinished.
    Leave,
    Resume,
    Call,
    Apply,
    /// A variable that is a whole top-level form has this value.
    Value,
    Error,
}

impl Action {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub struct Step {
    pub action: Action,
    pub depth: usize,
    pub text: String,
    pub span: Span,
    /// The node that the step is about.
    pub subject: Option<Value>,
}

fn is_built_in(inspector: Inspector, site: Site) -> bool {
    inspector.sites[site.index()].origin.dialect == Dialect::Library
}

/// A thunk of the library's is shown only if its work can be written with public names, as in `(map
/// + xs ys)`.
pub fn is_shown(inspector: Inspector, site: Site) -> bool {
    let info = &inspector.sites[site.index()];
    let Code::Delayed(expression) = &info.code else { return false };
    let has_name = is_legible(inspector, expression) || public_owner(inspector, site).is_some();
    !is_built_in(inspector, site) || (has_name && !info.captures.is_empty())
}

/// Says for which of the program's calls the library took a step.
fn within(inspector: Inspector, call: Option<Span>) -> String {
    let source = call.and_then(|call| words::excerpt(inspector, call, SOURCE_ROOM));
    source.map(|source| format!("  in {source}")).unwrap_or_default()
}

/// What a thunk of `site` evaluates, as in `(+ n 1)  where n = 0`.
pub fn work_text(
    inspector: Inspector,
    site: Site,
    captured: &[Value],
    show: impl Fn(Value) -> String,
) -> String {
    if is_built_in(inspector, site) {
        return built_in_work(inspector, site, captured, show);
    }
    let (info, heap) = (&inspector.sites[site.index()], inspector.heap());
    let mut text = words::excerpt(inspector, info.span, SOURCE_ROOM).unwrap_or("…".into());
    let variables = info.captures.iter().zip(captured).take(MAX_OPERANDS);
    for (place, (variable, &value)) in variables.enumerate() {
        let value = heap.fields(value, Kind::Box).map_or(value, |content| content[0]);
        text += if place == 0 { "  where " } else { ", " };
        text += &format!("{} = {}", words::clipped(variable.name(), VALUE_ROOM), show(value));
    }
    text
}

#[derive(Default)]
pub struct Tracer {
    pub numbers: Numbers,
    made: usize,
    /// The thunks that are being forced, outermost first.
    forcing: Vec<Value>,
    /// For each of the library's thunks, the program's call that it does the work of.
    origins: FxHashMap<Value, Span>,
    /// A form that has begun. It is shown only if it takes a step.
    form: Option<Span>,
    steps: Vec<Step>,
}

impl Tracer {
    /// The steps that `observation` amounts to.
    pub fn follow(&mut self, inspector: Inspector, observation: Observation) -> Vec<Step> {
        match observation {
            Observation::Form(span) => {
                self.forcing.clear();
                self.form = Some(span);
            }
            Observation::Sampled | Observation::Result(_) => {}
            Observation::Reducing { .. } => {}
            Observation::Reached(value) => self.reached(inspector, value),
            Observation::Finished { thunk, .. } if !self.numbers.contains_key(&thunk) => {}
            Observation::Finished { thunk, value } => self.finished(inspector, thunk, value),
            _ => {
                self.leave_abandoned(inspector);
                self.begin(inspector, observation);
            }
        }
        std::mem::take(&mut self.steps)
    }

    /// The step for a call of the built-in `printer`, so that its output follows a line of its own.
    pub fn print(&mut self, inspector: Inspector, printer: &str) -> Vec<Step> {
        let operands = innermost_operands(inspector).unwrap_or_default();
        let text = self.combination(inspector, printer, &operands);
        self.add(inspector, Action::Call, text, None);
        std::mem::take(&mut self.steps)
    }

    /// The last step of a run that has failed at `place`.
    pub fn fail(&mut self, inspector: Inspector, place: Span) -> Vec<Step> {
        let source = words::excerpt(inspector, place, SOURCE_ROOM).unwrap_or_default();
        self.add(inspector, Action::Error, source, None);
        std::mem::take(&mut self.steps)
    }

    /// How many thunks are being forced.
    pub fn depth(&self) -> usize {
        self.forcing.len()
    }

    /// The thunks that have numbers, which must be followed through a collection.
    pub fn nodes(&self) -> impl Iterator<Item = Value> {
        self.numbers.keys().copied()
    }

    /// Updates the addresses after a collection. A thunk with no copy was forced or is dead, and is
    /// forgotten.
    pub fn relocate(&mut self, copies: &FxHashMap<Value, Value>) {
        fn relocated<T: Copy>(
            old: &FxHashMap<Value, T>,
            copies: &FxHashMap<Value, Value>,
        ) -> FxHashMap<Value, T> {
            old.iter().filter_map(|(node, &fact)| Some((*copies.get(node)?, fact))).collect()
        }
        (self.numbers, self.origins) =
            (relocated(&self.numbers, copies), relocated(&self.origins, copies));
        // A running node with no copy is the procedure of a promise. Its `update` will not be
        // shown.
        self.forcing = self.forcing.iter().filter_map(|thunk| copies.get(thunk).copied()).collect();
    }

    /// Any other form shows its value in its last step.
    fn reached(&mut self, inspector: Inspector, value: Value) {
        if let Some(Form::Global(global)) = innermost_form(inspector).map(|form| &form.form) {
            let value = peek(inspector, inspector.heap().resolve(value), &self.numbers, VALUE_ROOM);
            let text = format!("{} = {value}", words::clipped(&global.name, SOURCE_ROOM));
            self.add(inspector, Action::Value, text, None);
        }
    }

    fn begin(&mut self, inspector: Inspector, observation: Observation) {
        match observation {
            Observation::Delayed(thunk) => self.delayed(inspector, thunk),
            Observation::Needed(thunk) => self.needed(inspector, thunk),
            Observation::Entered { site, thunk, captured } if is_shown(inspector, site) => {
                let text = self.thunk_text(inspector, thunk, site, captured);
                self.add(inspector, Action::Force, text, Some(thunk));
                self.forcing.push(thunk);
            }
            Observation::Called { site, clause, operands } if is_written(inspector, site) => {
                let text = self.call_text(inspector, site, clause, operands);
                self.add(inspector, Action::Call, text, None);
            }
            Observation::Applied { name, result, operands } => {
                let name = self.show(inspector, name);
                let mut text = self.combination(inspector, &name, operands);
                if result != Value::UNSPECIFIED {
                    text += &format!(" = {}", self.show(inspector, result));
                }
                // For `(map + xs ys)`, says which call the `+` is working for, unless the `force`
                // line above has said so.
                let is_passed = innermost_focus(inspector)
                    .is_some_and(|focus| is_built_in(inspector, focus.site));
                text += &within(inspector, program_call(inspector, |_| None).filter(|_| is_passed));
                self.add(inspector, Action::Apply, text, None);
            }
            _ => {}
        }
    }

    fn add(&mut self, inspector: Inspector, action: Action, text: String, subject: Option<Value>) {
        if let Some(span) = self.form.take()
            && let Some(text) = words::excerpt(inspector, span, SOURCE_ROOM + 18)
        {
            self.steps.push(Step { action: Action::Run, depth: 0, text, span, subject: None });
        }
        let site = subject.and_then(|thunk| inspector.heap().site_of(thunk));
        let written = site.map(|site| inspector.sites[site.index()].span);
        let origin = subject.and_then(|thunk| self.origins.get(&thunk).copied());
        let written = origin.or(written.filter(|span| span.is_visible()));
        let span = written.unwrap_or_else(|| nearest_place(inspector));
        self.steps.push(Step { action, depth: self.forcing.len(), text, span, subject });
    }

    fn number(&mut self, thunk: Value) -> usize {
        *self.numbers.entry(thunk).or_insert_with(|| {
            self.made += 1;
            self.made
        })
    }

    fn delayed(&mut self, inspector: Inspector, thunk: Value) {
        let heap = inspector.heap();
        let Some((kind, site)) = heap.kind(thunk).zip(heap.site_of(thunk)) else { return };
        if is_built_in(inspector, site) {
            let origin = program_call(inspector, |thunk| self.origins.get(&thunk).copied());
            self.origins.extend(origin.map(|origin| (thunk, origin)));
        }
        if !is_shown(inspector, site) {
            return;
        }
        // Promises that capture nothing, like each result of `(delay 1)`, share one procedure. It
        // gets a new number each time.
        self.numbers.remove(&thunk);
        let text =
            self.thunk_text(inspector, thunk, site, heap.fields(thunk, kind).unwrap_or_default());
        self.add(inspector, Action::Delay, text, Some(thunk));
    }

    /// The first numbered thunk on the way from `value` to what it stands for.
    fn numbered(&self, inspector: Inspector, value: Value) -> Option<(Value, usize)> {
        let heap = inspector.heap();
        let chain = std::iter::successors(Some(value), |&each| heap.indirection(each));
        let mut thunks = chain.take_while(|each| each.is_thunk());
        thunks.find_map(|each| Some((each, *self.numbers.get(&each)?)))
    }

    fn needed(&mut self, inspector: Inspector, value: Value) {
        let Some((thunk, number)) = self.numbered(inspector, value) else { return };
        let heap = inspector.heap();
        let end = heap.resolve(thunk);
        if !end.is_thunk() {
            let text = format!("#{number} = {}", self.show(inspector, end));
            self.add(inspector, Action::Reuse, text, Some(thunk));
        } else if heap.is(end, Kind::Suspended) {
            let text = format!("#{number} {}", pending_source(inspector, end, SOURCE_ROOM));
            self.add(inspector, Action::Resume, text, Some(end));
            self.forcing.push(thunk);
        }
    }

    fn finished(&mut self, inspector: Inspector, thunk: Value, value: Value) {
        if let Some(depth) = self.forcing.iter().rposition(|&each| each == thunk) {
            self.leave_to(inspector, depth + 1);
            self.forcing.pop();
        }
        let is_by_name = inspector.heap().is(thunk, Kind::NameThunk);
        let text = format!("#{} = {}", self.number(thunk), self.show(inspector, value));
        self.add(
            inspector,
            if is_by_name { Action::Forget } else { Action::Update },
            text,
            Some(thunk),
        );
    }

    fn leave_abandoned(&mut self, inspector: Inspector) {
        let heap = inspector.heap();
        while self.forcing.last().is_some_and(|&top| heap.is(heap.resolve(top), Kind::Suspended)) {
            self.leave_to(inspector, self.forcing.len() - 1);
        }
    }

    fn leave_to(&mut self, inspector: Inspector, depth: usize) {
        while self.forcing.len() > depth
            && let Some(thunk) = self.forcing.pop()
        {
            let text = format!("#{} unfinished", self.number(thunk));
            self.add(inspector, Action::Leave, text, Some(inspector.heap().resolve(thunk)));
        }
    }

    /// A thunk keeps its number after it is forced, so that its reuse can be followed.
    fn show(&self, inspector: Inspector, value: Value) -> String {
        match self.numbered(inspector, value) {
            Some((_, number)) => format!("#{number}"),
            None => peek(inspector, value, &self.numbers, VALUE_ROOM),
        }
    }

    /// As in `#2 (+ n 1)  where n = 0`.
    fn thunk_text(
        &mut self,
        inspector: Inspector,
        thunk: Value,
        site: Site,
        captured: &[Value],
    ) -> String {
        let number = self.number(thunk);
        let work = work_text(inspector, site, captured, |value| self.show(inspector, value));
        let origin = self.origins.get(&thunk).filter(|_| is_built_in(inspector, site));
        format!("#{number} {work}{}", within(inspector, origin.copied()))
    }

    fn call_text(
        &self,
        inspector: Inspector,
        site: Site,
        clause: usize,
        operands: &[Value],
    ) -> String {
        let (info, heap) = (&inspector.sites[site.index()], inspector.heap());
        let Code::Procedure(lambda) = &info.code else { unreachable!("a call is of a procedure") };
        let variables = innermost_variables(inspector);
        let captured = variables.iter().filter(|(each, _)| info.captures.contains(each));
        let pair = halves_among(inspector, captured.map(|(each, value)| (each, *value)));
        let pair = pair.map(|[head, tail]| {
            format!("({} . {})", self.show(inspector, head), self.show(inspector, tail))
        });
        let name =
            pair.or_else(|| lambda.name.as_ref().map(|name| words::clipped(name, SOURCE_ROOM)));
        let name = name.or_else(|| words::excerpt(inspector, info.span, VALUE_ROOM));
        let (required, rest) = operands.split_at(lambda.clauses[clause].parameters.len());
        let halves = |list| heap.fields(heap.resolve(list), Kind::Pair);
        let rest = std::iter::successors(rest.first().and_then(|&list| halves(list)), |pair| {
            halves(pair[1])
        });
        let all = required.iter().copied().chain(rest.map(|pair| pair[0]));
        let all: Vec<Value> = all.take(MAX_OPERANDS + 1).collect();
        self.combination(inspector, name.as_deref().unwrap_or("lambda"), &all)
    }

    fn combination(&self, inspector: Inspector, operator: &str, operands: &[Value]) -> String {
        let shown = operands.iter().take(MAX_OPERANDS).map(|&each| self.show(inspector, each));
        let more = (operands.len() > MAX_OPERANDS).then(|| "…".into());
        shown.chain(more).fold(format!("({operator}"), |text, word| text + " " + &word) + ")"
    }
}
