//! The steps of a trace. Thunks are numbered as they are made, and a step is indented once for
//! each thunk that is being forced.
//!
//! A thunk is known by its address, and a reuse by its indirection. A collection would take both
//! away, so it is put off for as long as the trace lasts.

use reduce_runtime::{Kind, Site, Value};

use super::peek::{Numbers, peek, pending_source};
use super::words;
use crate::engine::Observation;
use crate::source::Span;
use crate::world::{Code, World};

/// The characters for a piece of source, and for a value.
const SOURCE_ROOM: usize = 60;
const VALUE_ROOM: usize = 32;
const MOST_OPERANDS: usize = 12;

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

/// A form such as `guard` makes procedures that the program never wrote.
fn is_written(world: &World, procedure: Site) -> bool {
    let source = words::excerpt(world, world.sites[procedure.index()].span, SOURCE_ROOM);
    let keyword = source.as_deref().and_then(|source| source.split_whitespace().next());
    world.machine.context.procedure_names.contains_key(&procedure)
        || keyword.is_none_or(|keyword| keyword.contains("lambda") || keyword.contains('λ'))
}

#[derive(Default)]
pub struct Tracer {
    pub numbers: Numbers,
    made: usize,
    /// The thunks that are being forced, outermost first.
    forcing: Vec<Value>,
    /// A form that has begun. It is shown only if it takes a step.
    form: Option<Span>,
    steps: Vec<Step>,
}

impl Tracer {
    /// The steps that `observation` amounts to.
    pub fn follow(&mut self, world: &World, observation: Observation) -> Vec<Step> {
        let heap = &world.machine.context.heap;
        let is_built_in = |thunk| {
            heap.site_of(thunk).is_some_and(|site| !world.sites[site.index()].span.is_visible())
        };
        match observation {
            Observation::Delayed(thunk) | Observation::Entered { thunk, .. }
                if is_built_in(thunk) => {}
            Observation::Finished { thunk, .. } if !self.numbers.contains_key(&thunk) => {}
            Observation::Form(span) => {
                self.forcing.clear();
                self.form = Some(span);
            }
            Observation::Sampled | Observation::Result(_) => {}
            Observation::Reducing { .. } | Observation::Reached(_) => {}
            Observation::Finished { thunk, value } => self.finished(world, thunk, value),
            _ => {
                self.leave_abandoned(world);
                self.begin(world, observation);
            }
        }
        std::mem::take(&mut self.steps)
    }

    fn begin(&mut self, world: &World, observation: Observation) {
        match observation {
            Observation::Delayed(thunk) => self.delayed(world, thunk),
            Observation::Needed(thunk) => self.needed(world, thunk),
            Observation::Entered { site, thunk, captured } => {
                let text = self.thunk_text(world, thunk, site, captured);
                self.add(world, Action::Force, text, Some(thunk));
                self.forcing.push(thunk);
            }
            Observation::Called { site, clause, operands } if is_written(world, site) => {
                let text = self.call_text(world, site, clause, operands);
                self.add(world, Action::Call, text, None);
            }
            Observation::Applied { name, result, operands } => {
                let name = self.show(world, name);
                let mut text = self.combination(world, &name, operands);
                if result != Value::UNSPECIFIED {
                    text += &format!(" = {}", self.show(world, result));
                }
                self.add(world, Action::Apply, text, None);
            }
            _ => {}
        }
    }

    fn add(&mut self, world: &World, action: Action, text: String, subject: Option<Value>) {
        if let Some(span) = self.form.take()
            && let Some(text) = words::excerpt(world, span, SOURCE_ROOM + 18)
        {
            self.steps.push(Step { action: Action::Run, depth: 0, text, span, subject: None });
        }
        let site = subject.and_then(|thunk| world.machine.context.heap.site_of(thunk));
        let written = site.map(|site| world.sites[site.index()].span);
        let span = written.or_else(|| world.innermost_place()).unwrap_or(Span::HIDDEN);
        self.steps.push(Step { action, depth: self.forcing.len(), text, span, subject });
    }

    fn number(&mut self, thunk: Value) -> usize {
        *self.numbers.entry(thunk).or_insert_with(|| {
            self.made += 1;
            self.made
        })
    }

    fn delayed(&mut self, world: &World, thunk: Value) {
        let heap = &world.machine.context.heap;
        let Some((kind, site)) = heap.kind(thunk).zip(heap.site_of(thunk)) else { return };
        // Promises that capture nothing share one procedure, which takes each one's number in turn.
        self.numbers.remove(&thunk);
        let text =
            self.thunk_text(world, thunk, site, heap.fields(thunk, kind).unwrap_or_default());
        self.add(world, Action::Delay, text, Some(thunk));
    }

    /// The first numbered thunk on the way from `value` to what it stands for.
    fn numbered(&self, world: &World, value: Value) -> Option<(Value, usize)> {
        let heap = &world.machine.context.heap;
        let chain = std::iter::successors(Some(value), |&each| heap.indirection(each));
        let mut thunks = chain.take_while(|each| each.is_thunk());
        thunks.find_map(|each| Some((each, *self.numbers.get(&each)?)))
    }

    fn needed(&mut self, world: &World, value: Value) {
        let Some((thunk, number)) = self.numbered(world, value) else { return };
        let heap = &world.machine.context.heap;
        let end = heap.resolve(thunk);
        if !end.is_thunk() {
            let text = format!("#{number} = {}", self.show(world, end));
            self.add(world, Action::Reuse, text, Some(thunk));
        } else if heap.is(end, Kind::Suspended) {
            let text = format!("#{number} {}", pending_source(world, end, SOURCE_ROOM));
            self.add(world, Action::Resume, text, Some(end));
            self.forcing.push(thunk);
        }
    }

    fn finished(&mut self, world: &World, thunk: Value, value: Value) {
        if let Some(depth) = self.forcing.iter().rposition(|&each| each == thunk) {
            self.leave_to(world, depth + 1);
            self.forcing.pop();
        }
        let is_by_name = world.machine.context.heap.is(thunk, Kind::NameThunk);
        let text = format!("#{} = {}", self.number(thunk), self.show(world, value));
        self.add(
            world,
            if is_by_name { Action::Forget } else { Action::Update },
            text,
            Some(thunk),
        );
    }

    fn leave_abandoned(&mut self, world: &World) {
        let heap = &world.machine.context.heap;
        while self.forcing.last().is_some_and(|&top| heap.is(heap.resolve(top), Kind::Suspended)) {
            self.leave_to(world, self.forcing.len() - 1);
        }
    }

    fn leave_to(&mut self, world: &World, depth: usize) {
        while self.forcing.len() > depth
            && let Some(thunk) = self.forcing.pop()
        {
            let text = format!("#{} unfinished", self.number(thunk));
            self.add(world, Action::Leave, text, Some(world.machine.context.heap.resolve(thunk)));
        }
    }

    /// A thunk keeps its number after it is forced, so that its reuse can be followed.
    fn show(&self, world: &World, value: Value) -> String {
        match self.numbered(world, value) {
            Some((_, number)) => format!("#{number}"),
            None => peek(world, value, &self.numbers, VALUE_ROOM),
        }
    }

    /// As in `#2 (+ n 1)  where n = 0`.
    fn thunk_text(
        &mut self,
        world: &World,
        thunk: Value,
        site: Site,
        captured: &[Value],
    ) -> String {
        let (info, heap) = (&world.sites[site.index()], &world.machine.context.heap);
        let source = words::excerpt(world, info.span, SOURCE_ROOM);
        let mut text = format!("#{} {}", self.number(thunk), source.as_deref().unwrap_or("…"));
        let variables = info.captures.iter().zip(captured).take(MOST_OPERANDS);
        for (place, (variable, &value)) in variables.enumerate() {
            let value = heap.fields(value, Kind::Box).map_or(value, |content| content[0]);
            let name = words::clipped(variable.name(), VALUE_ROOM);
            text += if place == 0 { "  where " } else { ", " };
            text += &format!("{name} = {}", self.show(world, value));
        }
        text
    }

    fn call_text(&self, world: &World, site: Site, clause: usize, operands: &[Value]) -> String {
        let (info, heap) = (&world.sites[site.index()], &world.machine.context.heap);
        let Code::Procedure(lambda) = &info.code else { unreachable!("a call is of a procedure") };
        let name = lambda.name.as_ref().map(|name| words::clipped(name, SOURCE_ROOM));
        let name = name.or_else(|| words::excerpt(world, info.span, VALUE_ROOM));
        let (required, rest) = operands.split_at(lambda.clauses[clause].parameters.len());
        let halves = |list| heap.fields(heap.resolve(list), Kind::Pair);
        let rest = std::iter::successors(rest.first().and_then(|&list| halves(list)), |pair| {
            halves(pair[1])
        });
        let all = required.iter().copied().chain(rest.map(|pair| pair[0]));
        let all: Vec<Value> = all.take(MOST_OPERANDS + 1).collect();
        self.combination(world, name.as_deref().unwrap_or("lambda"), &all)
    }

    fn combination(&self, world: &World, operator: &str, operands: &[Value]) -> String {
        let shown = operands.iter().take(MOST_OPERANDS).map(|&each| self.show(world, each));
        let more = (operands.len() > MOST_OPERANDS).then(|| "…".into());
        shown.chain(more).fold(format!("({operator}"), |text, word| text + " " + &word) + ")"
    }
}
