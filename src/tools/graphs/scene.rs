//! The graphs of a run's steps, as scenes in which no box moves.
//!
//! One layout for a whole run would be mostly gaps, so a scene ends once it has had many more boxes
//! than any one of its steps.

use rustc_hash::{FxHashMap, FxHashSet};

use super::route::Geometry;
use super::{Graph, Id, Node, Slot, SlotState, Style, svg};

/// A scene ends once its boxes number this many more than 1.5 times those of its largest step.
const SPARE_BOXES: usize = 16;
/// A folded graph is meant to fit its pane, so its scene may have only this many boxes more than it.
const SPARE_FOLDED_BOXES: usize = 4;

/// Draws graphs, and numbers their boxes so that a page can follow each from scene to scene.
#[derive(Default)]
pub struct Animation {
    numbers: FxHashMap<Id, usize>,
}

impl Animation {
    /// Gives `take` the SVG of each graph. Nodes must not have moved between them.
    pub fn draw(&mut self, mut graphs: &[Graph], mut take: impl FnMut(String)) {
        while !graphs.is_empty() {
            let scene;
            (scene, graphs) = graphs.split_at(scene_length(graphs));
            let geometry = Geometry::of(scene);
            let mut number = |id: &Id| {
                let next = self.numbers.len();
                *self.numbers.entry(id.clone()).or_insert(next)
            };
            svg::scene(&geometry, scene, &mut number, &mut take);
        }
    }
}

fn scene_length(graphs: &[Graph]) -> usize {
    let (mut boxes, mut largest) = (FxHashSet::default(), 0);
    let is_crowded = |graph: &Graph| {
        boxes.extend(graph.nodes.iter().map(|node| node.id.clone()));
        largest = graph.nodes.len().max(largest);
        let spare = if graph.folded > 0 { SPARE_FOLDED_BOXES } else { largest / 2 + SPARE_BOXES };
        boxes.len() > largest + spare
    };
    graphs.iter().position(is_crowded).unwrap_or(graphs.len())
}

/// The same steps with each arrow led past any indirections. A node that is first seen through one
/// takes over its place, so a thunk turns straight into its value.
pub fn without_indirections(graphs: &[Graph]) -> Vec<Graph> {
    let mut heirs = FxHashMap::<Id, Id>::default();
    let mut seen = FxHashSet::<&Id>::default();
    let mut plain = Vec::new();
    for graph in graphs {
        let passed = indirections(graph);
        for indirection in graph.nodes.iter().filter(|node| passed.contains_key(&node.id)) {
            if let Some(target) = indirection.last_target().filter(|it| !passed.contains_key(it))
                && seen.insert(target)
            {
                heirs.insert(target.clone(), indirection.id.clone());
            }
        }
        seen.extend(graph.nodes.iter().map(|node| &node.id));
        plain.push(Bypass { passed, heirs: &heirs, state: SlotState::Present }.graph(graph));
    }
    plain
}

/// `graph`, with each indirection to a number or the like written inside the slots that point at
/// it. An indirection keeps its box if it is marked, or if the running expression points at it.
pub fn with_values_in_place(graph: &Graph) -> Graph {
    let heirs = &FxHashMap::default();
    let all = Bypass { passed: indirections(graph), heirs, state: SlotState::Forced };
    let calls =
        graph.nodes.iter().filter(|node| matches!(node.style, Style::Call | Style::Running));
    let in_use = FxHashSet::from_iter(calls.flat_map(Node::arrows).map(|(_, target)| target));
    let is_settled =
        |node: &&Node| !node.is_marked && !in_use.contains(&node.id) && all.end(&node.id).is_err();
    let passed =
        all.passed.values().copied().filter(is_settled).map(|node| (&node.id, node)).collect();
    Bypass { passed, ..all }.graph(graph)
}

fn indirections(graph: &Graph) -> FxHashMap<&Id, &Node> {
    let nodes = graph.nodes.iter().filter(|node| node.style == Style::Indirection);
    nodes.map(|node| (&node.id, node)).collect()
}

struct Bypass<'a> {
    passed: FxHashMap<&'a Id, &'a Node>,
    heirs: &'a FxHashMap<Id, Id>,
    /// The state of a slot whose arrow is replaced by a value.
    state: SlotState,
}

impl<'a> Bypass<'a> {
    fn graph(&self, graph: &'a Graph) -> Graph {
        let marked = graph.nodes.iter().find(|node| node.is_marked).map(|node| self.end(&node.id));
        let node = |node: &'a Node| {
            let (id, slots) = (self.renamed(&node.id), node.slots.iter().map(|it| self.slot(it)));
            Node {
                is_marked: marked == Some(Ok(id.clone())),
                id,
                slots: slots.collect(),
                ..node.clone()
            }
        };
        let kept = graph.nodes.iter().filter(|node| !self.passed.contains_key(&node.id));
        Graph { nodes: kept.map(node).collect(), ..*graph }
    }

    fn renamed(&self, id: &Id) -> Id {
        self.heirs.get(id).unwrap_or(id).clone()
    }

    /// The box that `id` leads to, or else the value that is written in its last indirection.
    fn end(&self, mut id: &'a Id) -> Result<Id, &'a str> {
        while let Some(indirection) = self.passed.get(id) {
            id = indirection
                .last_target()
                .ok_or(&*indirection.slots[indirection.slots.len() - 1].text)?;
        }
        Ok(self.renamed(id))
    }

    fn slot(&self, slot: &'a Slot) -> Slot {
        let ends = Vec::from_iter(slot.targets.iter().map(|target| self.end(target)));
        let text = match (&ends[..], &*slot.text) {
            ([Err(value)], "") => value.to_string(),
            ([Err(value)], name) if !name.starts_with(['(', '…']) => format!("{name} = {value}"),
            (_, text) => text.into(),
        };
        let state = if matches!(ends[..], [Err(_)]) { self.state } else { SlotState::Present };
        Slot { text, targets: ends.into_iter().flatten().collect(), state }
    }
}
