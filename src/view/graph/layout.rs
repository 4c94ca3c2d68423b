//! From cells to points. An arrow goes straight to a neighbour, and otherwise along the gutters
//! between rows and columns, so none crosses a box. In a gutter each target has a track to itself,
//! and so arrows that merge lead to one node: that is how sharing shows.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::grid::{self, Cell};
use super::{Graph, Node, Slot};
use crate::view::markup::text_width;

pub const MARGIN: u32 = 16;
pub const SLOT_HEIGHT: u32 = 26;
pub const TITLE_HEIGHT: u32 = 22;
const PADDING: u32 = 7;
const TRACK: u32 = 8;
/// The room in a gutter before its first track, and after its last for the head of an arrow.
const BEFORE_TRACKS: u32 = 10;
const AFTER_TRACKS: u32 = 16;

pub type Point = (u32, u32);

/// Where a node is drawn.
pub struct Frame {
    /// The sides of its slots, from left to right.
    pub sides: Vec<u32>,
    pub top: u32,
    pub bottom: u32,
}

impl Frame {
    pub fn left(&self) -> u32 {
        self.sides[0]
    }

    pub fn right(&self) -> u32 {
        self.sides[self.sides.len() - 1]
    }

    /// Of the row of slots.
    pub fn middle(&self) -> u32 {
        self.bottom - SLOT_HEIGHT / 2
    }
}

pub struct Layout {
    pub frames: Vec<Frame>,
    /// The corners of each arrow, from its tail to its head.
    pub arrows: Vec<Vec<Point>>,
    pub size: Point,
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Across,
    Down,
    /// Down into the gutter, along it, and by the gutter on the target's left.
    Around,
}

struct Edge {
    source: usize,
    slot: usize,
    target: usize,
    route: Route,
}

/// The gutters that run one way. Each is numbered as the row or column that comes after it.
#[derive(Default)]
struct Gutters {
    /// By gutter and target: where a track starts and ends, counting both cells and gutters.
    spans: BTreeMap<(usize, usize), (usize, usize)>,
    tracks: BTreeMap<(usize, usize), u32>,
    starts: Vec<u32>,
    ends: Vec<u32>,
}

impl Gutters {
    fn cover(&mut self, gutter: usize, target: usize, one: usize, other: usize) {
        let span = self.spans.entry((gutter, target)).or_insert((one, one));
        *span = (span.0.min(one).min(other), span.1.max(one).max(other));
    }

    /// Assigns tracks, and spaces the gutters between lanes of these sizes.
    fn settle(&mut self, lanes: &[u32]) {
        let mut spans: Vec<_> = self.spans.iter().collect();
        spans.sort_by_key(|&(_, span)| span);
        let mut used_to = vec![Vec::new(); lanes.len() + 1];
        for (&key, &(start, end)) in spans {
            let tracks: &mut Vec<usize> = &mut used_to[key.0];
            let track = tracks.iter().position(|&used| used < start).unwrap_or(tracks.len());
            tracks.resize(tracks.len().max(track + 1), 0);
            tracks[track] = end;
            self.tracks.insert(key, track as u32);
        }
        let mut position = 0;
        for (gutter, tracks) in used_to.iter().enumerate() {
            self.starts.push(position);
            let before = if gutter == 0 || gutter == lanes.len() { 0 } else { BEFORE_TRACKS };
            position += before + TRACK * tracks.len() as u32 + AFTER_TRACKS;
            self.ends.push(position);
            position += lanes.get(gutter).unwrap_or(&0);
        }
    }

    fn track(&self, gutter: usize, target: usize) -> u32 {
        self.starts[gutter] + BEFORE_TRACKS + TRACK * self.tracks[&(gutter, target)] + TRACK / 4
    }
}

/// The sides of the slots, from zero. The slots share any room that the title adds.
fn sides(node: &Node) -> Vec<u32> {
    let width = |slot: &Slot| (text_width(&slot.text) + 2 * PADDING).max(SLOT_HEIGHT);
    let title = text_width(&node.title) + 2 * PADDING;
    let spare = title.saturating_sub(node.slots.iter().map(width).sum());
    let mut sides = vec![0];
    for slot in &node.slots {
        sides.push(sides[sides.len() - 1] + width(slot) + spare.div_ceil(node.slots.len() as u32));
    }
    sides
}

fn height(node: &Node) -> u32 {
    SLOT_HEIGHT + if node.title.is_empty() { 0 } else { TITLE_HEIGHT }
}

/// The largest size in each lane.
fn lanes(sizes: impl Iterator<Item = (usize, u32)>) -> Vec<u32> {
    let mut lanes = Vec::new();
    for (lane, size) in sizes {
        lanes.resize(lanes.len().max(lane + 1), 0);
        lanes[lane] = size.max(lanes[lane]);
    }
    lanes
}

fn edges(graph: &Graph, cells: &[Cell], sides: &[Vec<u32>], widths: &[u32]) -> Vec<Edge> {
    let taken: FxHashSet<Cell> = cells.iter().copied().collect();
    let route = |source: usize, slot: usize, target: usize| {
        let (from, to) = (cells[source], cells[target]);
        let is_last = slot + 1 == graph.nodes[source].slots.len();
        let is_over = from.column == to.column
            && from.row < to.row
            && sides[source][slot] + SLOT_HEIGHT <= widths[target];
        let is_clear = || (from.row + 1..to.row).all(|row| !taken.contains(&Cell { row, ..from }));
        match () {
            () if is_last && to == (Cell { column: from.column + 1, ..from }) => Route::Across,
            () if is_over && is_clear() => Route::Down,
            () => Route::Around,
        }
    };
    let mut edges = Vec::new();
    for (source, node) in graph.nodes.iter().enumerate() {
        let targets =
            node.slots.iter().enumerate().filter_map(|(slot, each)| Some((slot, each.target?)));
        let edge =
            |(slot, target)| Edge { source, slot, target, route: route(source, slot, target) };
        edges.extend(targets.map(edge));
    }
    edges
}

impl Layout {
    pub fn of(graph: &Graph) -> Layout {
        let sides: Vec<Vec<u32>> = graph.nodes.iter().map(sides).collect();
        let widths: Vec<u32> = sides.iter().map(|sides| sides[sides.len() - 1]).collect();
        let cells = grid::cells(graph, &widths);
        let edges = edges(graph, &cells, &sides, &widths);
        let (mut rows, mut columns) = (Gutters::default(), Gutters::default());
        for edge in edges.iter().filter(|edge| edge.route == Route::Around) {
            let (from, to) = (cells[edge.source], cells[edge.target]);
            rows.cover(from.row + 1, edge.target, 2 * from.column + 1, 2 * to.column);
            columns.cover(to.column, edge.target, 2 * from.row + 2, 2 * to.row + 1);
        }
        rows.settle(&lanes(cells.iter().map(|cell| cell.row).zip(graph.nodes.iter().map(height))));
        columns.settle(&lanes(cells.iter().map(|cell| cell.column).zip(widths)));
        let frame = |((node, cell), sides): ((&Node, &Cell), Vec<u32>)| {
            let (left, bottom) = (columns.ends[cell.column], rows.starts[cell.row + 1]);
            Frame {
                sides: sides.iter().map(|side| left + side).collect(),
                top: bottom - height(node),
                bottom,
            }
        };
        let frames: Vec<Frame> = graph.nodes.iter().zip(&cells).zip(sides).map(frame).collect();
        let arrow = |edge: &Edge| {
            let (from, to) = (&frames[edge.source], &frames[edge.target]);
            let tail = tail(graph, edge, from);
            match edge.route {
                Route::Across => vec![tail, (to.left(), tail.1)],
                Route::Down => vec![tail, (tail.0, to.top)],
                Route::Around => {
                    let y = rows.track(cells[edge.source].row + 1, edge.target);
                    let x = columns.track(cells[edge.target].column, edge.target);
                    vec![tail, (tail.0, y), (x, y), (x, to.middle()), (to.left(), to.middle())]
                }
            }
        };
        let size = (columns.ends[columns.ends.len() - 1], rows.ends[rows.ends.len() - 1]);
        Layout { arrows: edges.iter().map(arrow).collect(), frames, size }
    }
}

/// An arrow starts inside an empty slot, and at the edge of one that has text.
fn tail(graph: &Graph, edge: &Edge, frame: &Frame) -> Point {
    let x = frame.sides[edge.slot] + SLOT_HEIGHT / 2;
    let is_empty = graph.nodes[edge.source].slots[edge.slot].text.is_empty();
    match edge.route {
        Route::Across if is_empty => (frame.right() - SLOT_HEIGHT / 2, frame.middle()),
        _ if is_empty => (x, frame.middle()),
        Route::Across => (frame.right(), frame.middle()),
        Route::Down | Route::Around => (x, frame.bottom),
    }
}

#[cfg(test)]
mod tests {
    use super::super::Style;
    use super::*;

    fn random_graph(random: &mut fastrand::Rng) -> Graph {
        let count = random.usize(2..60);
        let node = |place: usize| {
            let slots = (0..if place == 0 { 1 } else { random.usize(1..4) }).map(|_| Slot {
                text: "x".repeat(random.usize(0..3) * 4),
                target: (random.u8(..4) > 0).then(|| random.usize(1..count)),
            });
            let slots = slots.collect();
            let style = if place == 0 { Style::Name } else { Style::Data };
            Node { style, title: "t".repeat(random.usize(0..2) * 30), slots, is_marked: false }
        };
        Graph { nodes: (0..count).map(node).collect(), is_cut: false }
    }

    fn enters(frame: &Frame, one: Point, other: Point) -> bool {
        let is_beside = one.0.max(other.0) <= frame.left() || one.0.min(other.0) >= frame.right();
        !is_beside && one.1.max(other.1) > frame.top && one.1.min(other.1) < frame.bottom
    }

    #[test]
    fn nothing_overlaps_a_box_or_leaves_the_picture() {
        let mut random = fastrand::Rng::with_seed(42);
        for _ in 0..200 {
            let Layout { frames, arrows, size } = Layout::of(&random_graph(&mut random));
            let entered =
                |one, other| frames.iter().filter(|each| enters(each, one, other)).count();
            for frame in &frames {
                assert_eq!(entered((frame.left(), frame.top), (frame.right(), frame.bottom)), 1);
                assert!(frame.right() < size.0 && frame.bottom < size.1);
            }
            for arrow in &arrows {
                assert!(arrow.iter().all(|corner| corner.0 < size.0 && corner.1 < size.1));
                let crossed: usize = arrow.windows(2).map(|line| entered(line[0], line[1])).sum();
                assert_eq!(crossed, entered(arrow[0], arrow[0]), "only the box that it starts in");
            }
        }
    }
}
