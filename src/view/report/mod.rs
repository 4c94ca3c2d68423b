//! The report: one page that steps through a run, with its source, output and graph side by side
//! above the heap plot. Everything is drawn here, and the page's script only chooses what to show.

use reduce_runtime::Value;
use reduce_runtime::code::Passing;
use reduce_runtime::gc::Sample;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::graph::{Graph, Snapshot};
use super::markup::{script_json, xml};
use super::peek::Numbers;
use super::plot::Plot;
use super::profile::{Profile, census};
use super::trace::Step;
use crate::source::{SourceId, Span};
use crate::world::World;

/// The nodes that may be visited, over the whole run, to sample the heap at each step.
const CENSUS_BUDGET: usize = 2_000_000;

/// A step, and how things stood just after it.
struct Moment {
    action: String,
    depth: usize,
    text: String,
    span: Span,
    graph: usize,
    /// Both in bytes.
    output: usize,
    allocated: u64,
}

pub struct Report {
    moments: Vec<Moment>,
    /// Steps that change nothing share one.
    graphs: Vec<Graph>,
    samples: Vec<Sample>,
    most_nodes: usize,
    budget: usize,
    /// Why the steps end before the run does.
    cut: Option<String>,
}

impl Report {
    pub fn new(most_nodes: usize) -> Report {
        let (moments, graphs, samples) = Default::default();
        Report { moments, graphs, samples, most_nodes, budget: CENSUS_BUDGET, cut: None }
    }

    pub fn add(&mut self, world: &World, numbers: &Numbers, step: &Step, output: usize) {
        let (graph, allocated) = self.look(world, numbers, step.subject);
        let (action, text) = (step.action.name(), step.text.clone());
        self.moments.push(Moment {
            action,
            depth: step.depth,
            text,
            span: step.span,
            graph,
            output,
            allocated,
        });
    }

    pub fn cut_short(&mut self, reason: &str) {
        self.cut = Some(reason.into());
    }

    /// There are no `numbers` if nodes may have moved.
    pub fn close(&mut self, world: &World, numbers: Option<&Numbers>, ending: &str, output: usize) {
        if self.cut.is_some() {
            self.budget = 0;
        }
        let (graph, allocated) = self.look(world, numbers.unwrap_or(&Numbers::default()), None);
        let text =
            self.cut.iter().fold(ending.into(), |ending: String, cut| format!("{ending} ({cut})"));
        self.moments.push(Moment {
            action: "end".into(),
            depth: 0,
            text,
            span: Span::HIDDEN,
            graph,
            output,
            allocated,
        });
    }

    /// The number of the present graph, and the bytes allocated so far.
    fn look(&mut self, world: &World, numbers: &Numbers, subject: Option<Value>) -> (usize, u64) {
        let graph = Snapshot::new(world, numbers, self.most_nodes).of_step(subject);
        if self.graphs.last() != Some(&graph) {
            self.graphs.push(graph);
        }
        if self.budget > 0 {
            self.samples.extend(census(world, &mut self.budget));
        }
        (self.graphs.len() - 1, world.machine.statistics().counts.bytes_allocated)
    }

    /// `collected` are the collector's samples, which take over where the steps end.
    pub fn html(mut self, world: &World, collected: &[Sample], output: &[u8]) -> String {
        let stepped = self.samples.last().map_or(0, |sample| sample.allocated);
        self.samples.extend(collected.iter().filter(|sample| sample.allocated > stepped).cloned());
        let plot = Plot::new(Profile::of(world, &self.samples));
        let sources = self.sources(world);
        let source = |&id: &SourceId| {
            world
                .files
                .sources
                .get(id)
                .map(|source| json!({ "name": source.name, "text": &*source.text }))
        };
        let (lines, graphs) = self.drawings();
        let data = json!({
            "sources": sources.iter().map(source).collect::<Json>(),
            "steps": self.moments.iter().map(|each| each.json(&sources, &plot)).collect::<Json>(),
            "lines": lines,
            "graphs": graphs,
            "output": String::from_utf8_lossy(output),
        });
        let first = sources.first().and_then(|&id| world.files.sources.get(id));
        let strategy = match world.rules.strategy {
            Passing::Name => "name",
            Passing::Value => "value",
            Passing::Need | Passing::Shared => "need",
        };
        format!(
            include_str!("page.html"),
            title = xml(&format!(
                "{}, by {strategy}",
                first.map_or("A program", |source| &source.name)
            )),
            style = include_str!("page.css"),
            plot = plot.svg(),
            data = script_json(&data),
            script = include_str!("page.js"),
        )
    }

    /// One step changes little, so each graph's SVG is given as numbers of lines that all share.
    fn drawings(&self) -> (Vec<String>, Vec<Vec<usize>>) {
        let (mut lines, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |line: &str| {
            *numbers.entry(line.to_string()).or_insert_with(|| {
                lines.push(line.to_string());
                lines.len() - 1
            })
        };
        let graphs = self.graphs.iter().map(|graph| graph.svg().lines().map(&mut number).collect());
        let graphs = graphs.collect();
        (lines, graphs)
    }

    /// The texts that steps are in, or else the first that was read.
    fn sources(&self, world: &World) -> Vec<SourceId> {
        let spans = self.moments.iter().map(|moment| moment.span);
        let mut sources: Vec<SourceId> =
            spans.filter(|span| span.is_visible()).map(|span| span.source).collect();
        sources.sort();
        sources.dedup();
        if sources.is_empty() {
            sources.extend(world.files.sources.first());
        }
        sources
    }
}

impl Moment {
    /// Places are offsets into UTF-8.
    fn json(&self, sources: &[SourceId], plot: &Plot) -> Json {
        json!({
            "action": self.action,
            "depth": self.depth,
            "text": self.text,
            "source": sources.iter().position(|&source| source == self.span.source),
            "start": self.span.start,
            "end": self.span.end,
            "graph": self.graph,
            "output": self.output,
            "x": plot.x(self.allocated).round(),
        })
    }
}
