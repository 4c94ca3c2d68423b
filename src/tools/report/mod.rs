//! The report: one page that steps through a run, with its source, output, expression and graph.
//! This file takes the steps. `page.rs` writes them out, with every picture drawn, and the page's
//! script only chooses what to show.
//!
//! A trace puts collection off. A report asks for a real one whenever a screenful of nodes has been
//! made, as if the nursery were that small, and shows one more from the run at full speed.

mod album;
mod collection;
mod page;
mod tally;

use reduce_runtime::Value;
use reduce_runtime::inspect::Sample;

use super::graphs::{Snapshot, Style};
use super::statistics::heap_profile::census;
use super::stepper::peek::Numbers;
use super::stepper::steps::{Narrator, source_line};
use super::stepper::term::{Innermost, Line, State, Term, innermost_focus, nearest_place};
use super::stepper::trace::{Action, Step, Tracer};
use super::words::size;
use crate::core::Form;
use crate::engine::Engine;
use crate::engine::Observation;
use crate::inspector::Inspector;
use crate::source::Span;
use album::Album;
use collection::{Collection, Setup, Witnessed};

/// The nodes that may be visited, over the whole run, to sample the heap at each step.
const CENSUS_BUDGET: usize = 2_000_000;
/// A report collects once it has shown `MIN_NEW` new nodes and `UPDATES` updates, or else `CROWD`
/// new nodes. `UPDATES` and `CROWD` double after each collection.
const MIN_NEW: usize = 10;
const UPDATES: usize = 5;
const CROWD: usize = 30;
const MAX_COLLECTIONS: usize = 3;
/// A collection has a step for each pointer, so it draws no more nodes than this.
const MAX_COLLECTED: usize = 80;
/// A collection at full speed draws this many nodes, as a sample of the heap.
const MAX_SAMPLED: usize = 20;
const TEXT_ROOM: usize = 100;
/// What a report may take however small the heap is.
const MIN_BYTES: usize = 8 << 20;
/// Enough for the graphs of a report with the default limits to be laid out together.
const MAX_BATCH_BYTES: usize = 16 << 20;
/// Roughly what a moment takes besides its line.
const MOMENT_BYTES: usize = 512;

/// One step of the page. Its picture is from just after the step, or for a reduction from just
/// before.
struct Moment {
    action: String,
    depth: usize,
    text: String,
    span: Span,
    line: Line,
    picture: Picture,
    /// The bytes of output and of allocation so far.
    output: usize,
    allocated: u64,
}

enum Picture {
    /// An index into `Album::drawn`.
    Graph(usize),
    /// A step of a collection, as an index into `Album::pictures`.
    Collection(usize),
}

#[derive(Default)]
pub struct Report {
    moments: Vec<Moment>,
    album: Album,
    /// Roughly what the moments and the samples take, and what they and the album may.
    bytes: usize,
    max_bytes: usize,
    samples: Vec<Sample>,
    max_nodes: usize,
    budget: usize,
    /// Why the steps end before the run does.
    cut: Option<String>,
    narrator: Narrator,
    /// A form that has begun. It is shown only if it takes a step.
    form: Option<Span>,
    witnessed: Witnessed,
    collections: usize,
    /// The latest collection at full speed, with the SVG of each step.
    late: Vec<(Moment, String)>,
    /// The bytes of output so far.
    pub output: usize,
}

fn allocated(inspector: Inspector) -> u64 {
    inspector.statistics().counts.bytes_allocated
}

impl Report {
    /// A report takes about a quarter of `max_heap` besides the heap, so that a program which fits
    /// its limit without a report fits with one.
    pub fn new(max_nodes: usize, max_heap: usize) -> Report {
        let max_bytes = (max_heap / 4).max(MIN_BYTES);
        Report { max_nodes, max_bytes, budget: CENSUS_BUDGET, ..Report::default() }
    }

    /// Whether the report has used up its memory, and must be cut short.
    pub fn is_full(&self) -> bool {
        self.bytes + self.album.bytes() > self.max_bytes
    }

    /// Adds what `observation` amounts to, given its `steps` in a trace. Returns how many it added.
    pub fn follow(
        &mut self,
        inspector: Inspector,
        tracer: &Tracer,
        observation: Observation,
        steps: &[Step],
    ) -> usize {
        let numbers = &tracer.numbers;
        self.narrator.notice(observation);
        let before = self.moments.len() + usize::from(self.form.is_some());
        let innermost = match observation {
            Observation::Form(span) => {
                self.form = Some(span);
                return 0;
            }
            Observation::Delayed(value)
            | Observation::Needed(value)
            | Observation::Reached(value)
            | Observation::Finished { value, .. }
            | Observation::Applied { result: value, .. } => Innermost::Value(value),
            _ => Innermost::Expression,
        };
        for step in steps.iter().filter(|step| step.action != Action::Run) {
            match self.moments.last_mut() {
                // The moment was added before the primitive ran. Now its result is known.
                Some(last) if step.action == Action::Apply && last.action == "apply" => {
                    (last.text, last.output) = (step.text.clone(), self.output);
                }
                _ => {
                    let moment = self.look(inspector, numbers, Some(innermost), step.subject);
                    let (action, text) = (step.action.name(), step.text.clone());
                    self.moments.push(Moment {
                        action,
                        depth: step.depth,
                        text,
                        span: step.span,
                        ..moment
                    });
                }
            }
        }
        if let Some(action) = self.action_of(inspector, observation) {
            let moment = self.look(inspector, numbers, Some(innermost), None);
            let text = &moment.line.text[moment.line.redex.clone().unwrap_or_default()];
            let (action, text) = (action.into(), super::words::clipped(text, TEXT_ROOM));
            let span = nearest_place(inspector);
            self.moments.push(Moment { action, depth: tracer.depth(), text, span, ..moment });
        }
        self.moments.len().saturating_sub(before)
    }

    /// The name of a step that `--trace` does not print, such as choosing a branch, or prints only
    /// once it is over.
    fn action_of(&self, inspector: Inspector, observation: Observation) -> Option<&'static str> {
        match observation {
            Observation::Reached(value) => {
                let has_value = value != Value::UNSPECIFIED;
                (self.form.is_none() && has_value).then_some("value")
            }
            Observation::Reducing { procedure } => {
                Innermost::of_reduction(inspector, observation)?;
                let level = innermost_focus(inspector).and_then(|focus| focus.path.last());
                Some(match level.map(|level| &level.expression.form) {
                    _ if procedure != Value::UNSPECIFIED => "built-in",
                    Some(Form::If(..)) => "choose",
                    Some(Form::SetLocal(..) | Form::SetGlobal(..)) => "assign",
                    Some(Form::Let(..)) => "bind",
                    Some(Form::Call(operator, _)) if matches!(operator.form, Form::Lambda(_)) => {
                        "bind"
                    }
                    _ => "apply",
                })
            }
            _ => None,
        }
    }

    /// A moment of the present state, for the caller to label. If a top-level form has just begun,
    /// its own moment is added first.
    fn look(
        &mut self,
        inspector: Inspector,
        numbers: &Numbers,
        innermost: Option<Innermost>,
        subject: Option<Value>,
    ) -> Moment {
        if let Some(span) = self.form.take()
            && let Some(line) = source_line(inspector, span)
        {
            let moment =
                self.moment(inspector, numbers, &State::of(Term::Word(line.text.clone())), None);
            let text = super::words::cut(&line.text, TEXT_ROOM);
            self.moments.push(Moment { action: Action::Run.name(), text, span, ..moment });
        }
        self.moment(inspector, numbers, &State::read(inspector, innermost), subject)
    }

    fn moment(
        &mut self,
        inspector: Inspector,
        numbers: &Numbers,
        state: &State,
        subject: Option<Value>,
    ) -> Moment {
        let snapshot = Snapshot::new(inspector, numbers, self.max_nodes);
        let graph = snapshot.of_step(state, self.narrator.result, subject);
        for node in &graph.nodes {
            let Some(value) = node.id.node() else { continue };
            let former = self.witnessed.nodes.entry(value).or_default();
            if node.style == Style::Application {
                *former = Some(node.clone());
            }
        }
        let graph = self.album.add_graph(graph, MAX_BATCH_BYTES.min(self.max_bytes / 4));
        if self.budget > 0
            && let Some(sample) = census(inspector, &mut self.budget)
        {
            self.bytes += size_of_val(&sample.shares[..]);
            self.samples.push(sample);
        }
        let line = self.narrator.line(inspector, state);
        self.bytes += MOMENT_BYTES + line.text.capacity();
        Moment {
            action: String::new(),
            depth: 0,
            text: String::new(),
            span: Span::HIDDEN,
            line,
            picture: Picture::Graph(graph),
            output: self.output,
            allocated: allocated(inspector),
        }
    }

    /// Whether enough has changed since the last collection for another to be worth showing.
    pub fn is_collection_due(&self) -> bool {
        if self.collections == MAX_COLLECTIONS {
            return false;
        }
        let since =
            self.moments.iter().rev().take_while(|each| matches!(each.picture, Picture::Graph(..)));
        let mut updates = since.map(|each| each.action == "update").peekable();
        let is_ripe = updates.peek() == Some(&true)
            && updates.filter(|&it| it).count() >= UPDATES << self.collections;
        let new = self.witnessed.nodes.len().saturating_sub(self.witnessed.survivors.len());
        new >= if is_ripe { MIN_NEW } else { CROWD << self.collections }
    }

    /// Collects between two steps, and tells `tracer` where its thunks have gone.
    pub fn collect(&mut self, engine: &mut Engine, tracer: &mut Tracer) {
        let followed = tracer.nodes().chain(self.narrator.result).collect();
        let Some(collection) = self.record(engine, &tracer.numbers, followed) else { return };
        tracer.relocate(&collection.copies);
        self.narrator.result =
            self.narrator.result.and_then(|it| collection.copies.get(&it).copied());
        self.narrator.names.clear();
        let nodes = collection.survivors.iter().map(|&node| (node, None)).collect();
        self.witnessed = Witnessed { nodes, survivors: collection.survivors.clone() };
        self.album.draw_batch();
        self.add_replay(self.replayed(engine.inspector(), collection));
        self.collections += 1;
    }

    /// Makes the collection that is due at full speed, and keeps it in place of any earlier one.
    pub fn collect_late(&mut self, engine: &mut Engine) {
        if let Some(collection) = self.record(engine, &Numbers::default(), Vec::new()) {
            self.late = self.replayed(engine.inspector(), collection);
            self.late[0].0.text += &format!(
                ", at full speed and after {} in all",
                size(allocated(engine.inspector()))
            );
        }
    }

    fn record(
        &self,
        engine: &mut Engine,
        numbers: &Numbers,
        followed: Vec<Value>,
    ) -> Option<Collection> {
        let most = if engine.inspector().rules.traced { MAX_COLLECTED } else { MAX_SAMPLED };
        let (max_nodes, number) = (self.max_nodes.min(most), self.collections);
        collection::collect(
            engine,
            Setup { witnessed: &self.witnessed, numbers, followed, max_nodes, number },
        )
    }

    fn replayed(&self, inspector: Inspector, collection: Collection) -> Vec<(Moment, String)> {
        let line =
            self.moments.last().filter(|_| self.cut.is_none()).map(|last| last.line.text.as_str());
        let moment = |frame: &collection::Frame| Moment {
            action: frame.action.into(),
            depth: 0,
            text: frame.text.clone(),
            span: Span::HIDDEN,
            line: Line::plain(line.unwrap_or_default()),
            picture: Picture::Collection(0),
            output: self.output,
            allocated: allocated(inspector),
        };
        collection.frames.into_iter().map(|frame| (moment(&frame), frame.picture)).collect()
    }

    fn add_replay(&mut self, steps: Vec<(Moment, String)>) {
        for (moment, svg) in steps {
            let picture = Picture::Collection(self.album.add_picture(&svg));
            self.moments.push(Moment { picture, ..moment });
        }
    }

    /// Ends the steps before the run ends. Unrecorded collections will now move nodes, so every
    /// address is forgotten.
    pub fn cut_short(&mut self, reason: &str) {
        (self.cut, self.budget, self.form) = (Some(reason.into()), 0, None);
        (self.witnessed, self.narrator) = Default::default();
        self.album.draw_batch();
    }

    /// Adds the last step. If no collection has been shown yet and `may_collect`, one is made and
    /// shown after it.
    pub fn close(
        &mut self,
        engine: &mut Engine,
        numbers: &Numbers,
        ending: &str,
        may_collect: bool,
    ) {
        let has_shown_one = self.collections > 0 || !self.late.is_empty();
        let late = std::mem::take(&mut self.late);
        self.add_replay(late);
        self.form = None;
        let mut state = State::read(engine.inspector(), None);
        if let Some(result) = self.narrator.result.filter(|_| state.is_over()) {
            state = State::of(Term::Value(result, None));
            self.narrator.result = None;
        }
        let moment = self.moment(engine.inspector(), numbers, &state, None);
        let line = if state.is_over() || self.cut.is_some() {
            Line::default()
        } else {
            moment.line.clone()
        };
        let text =
            self.cut.iter().fold(ending.into(), |ending: String, cut| format!("{ending} ({cut})"));
        self.moments.push(Moment { action: "end".into(), text, line, ..moment });
        if may_collect
            && !has_shown_one
            && !self.witnessed.nodes.is_empty()
            && let Some(collection) = self.record(engine, numbers, Vec::new())
        {
            self.add_replay(self.replayed(engine.inspector(), collection));
        }
    }
}
