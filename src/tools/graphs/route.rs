//! From levels to points. An arrow goes straight to a neighbour on its right. Any other bends only
//! in the gutters between levels, and crosses a level through a gap, so none crosses a box.

use rustc_hash::FxHashMap;

use super::layout::{Place, places};
use super::outline::{Outline, Point, SLOT_HEIGHT};
use super::{Flow, Graph, Id, Node};

pub const MARGIN: i32 = 20;
const GUTTER: i32 = 44;
/// The heights in a gutter at which arrows go across, from its top and in order of preference.
const TRACKS: [i32; 5] = [20, 14, 26, 9, 31];
/// The distance that an arrow keeps from a box that it passes, and from an arrow to another box.
const CLEARANCE: i32 = 7;
/// The levels that the arrows of one picture may cross in all. Each crossing takes memory, and a
/// chain of 5,000 thunks that all point at one node would have twelve million.
const MAX_CROSSINGS: usize = 20_000;

/// Where the boxes of one scene stand.
pub struct Geometry {
    places: FxHashMap<Id, Place>,
    /// The top and the floor of each level.
    levels: Vec<(i32, i32)>,
    pub size: Point,
    /// An arrow that would cross more levels than this is cut off below its box.
    reach: usize,
}

/// A box in one step.
pub struct Placed<'a> {
    pub node: &'a Node,
    pub outline: Outline,
    /// Its bottom left corner.
    pub corner: Point,
    level: usize,
}

/// A part of an arrow, up to a point.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Stretch {
    Straight(Point),
    /// It sets out and arrives vertically, and goes across at this height.
    Bend(i32, Point),
}

pub struct Arrow {
    pub tail: Point,
    pub stretches: Vec<Stretch>,
    /// The direction of its head.
    pub heading: Point,
    pub is_marked: bool,
}

impl Geometry {
    pub fn of(graphs: &[Graph]) -> Geometry {
        let (places, mut heights, mut width) = (places(graphs), Vec::new(), 0);
        for node in graphs.iter().flat_map(|graph| &graph.nodes) {
            let (place, outline) = (places[&node.id], Outline::of(node, 0));
            heights.resize(heights.len().max(place.level + 1), 0);
            heights[place.level] = outline.height().max(heights[place.level]);
            width = width.max(place.x + outline.width());
        }
        let mut top = MARGIN;
        let level = |height: i32| {
            top += height + GUTTER;
            (top - height - GUTTER, top - GUTTER)
        };
        let levels = heights.into_iter().map(level).collect();
        let reach = graphs.iter().map(|graph| reach(graph, &places)).min().unwrap_or(usize::MAX);
        Geometry { places, levels, size: (width + 2 * MARGIN, top), reach }
    }

    pub fn has_stubs(&self) -> bool {
        self.reach < usize::MAX
    }

    pub fn boxes<'a>(&self, graph: &'a Graph) -> Vec<Placed<'a>> {
        let placed = |node: &'a Node| {
            let Place { x, level } = self.places[&node.id];
            Placed {
                node,
                outline: Outline::of(node, 0),
                corner: (MARGIN + x, self.levels[level].1),
                level,
            }
        };
        graph.nodes.iter().map(placed).collect()
    }

    pub fn arrows(&self, boxes: &[Placed]) -> Vec<Arrow> {
        let by_id: FxHashMap<&Id, &Placed> =
            boxes.iter().map(|each| (&each.node.id, each)).collect();
        let mut router = Router {
            geometry: self,
            taken: vec![Vec::new(); self.levels.len()],
            lanes: FxHashMap::default(),
            tracks: FxHashMap::default(),
        };
        boxes.iter().for_each(|each| router.taken[each.level].push((each.left(), each.right())));
        let mut arrows = Vec::new();
        for from in boxes {
            for ((slot, target), tail) in from.node.arrows().zip(from.outline.tails(from.node)) {
                arrows.push(router.arrow(from, slot, from.left() + tail, by_id[target]));
            }
        }
        arrows
    }
}

/// The most levels that an arrow may cross, for all that do to keep within `MAX_CROSSINGS`.
fn reach(graph: &Graph, places: &FxHashMap<Id, Place>) -> usize {
    let arrows = graph.nodes.iter().flat_map(|node| node.arrows().map(|(_, to)| (&node.id, to)));
    let mut lengths =
        Vec::from_iter(arrows.map(|(from, to)| places[from].level.abs_diff(places[to].level)));
    lengths.sort_unstable();
    let mut crossings = 0;
    let too_long = lengths.into_iter().find(|length| {
        crossings += length.saturating_sub(1);
        crossings > MAX_CROSSINGS
    });
    too_long.map_or(usize::MAX, |length| length - 1)
}

impl Placed<'_> {
    pub fn left(&self) -> i32 {
        self.corner.0
    }

    pub fn right(&self) -> i32 {
        self.corner.0 + self.outline.width()
    }

    pub fn top(&self) -> i32 {
        self.corner.1 - self.outline.height()
    }
}

/// The left and right ends of a part of a track, and the box that its arrow leads to.
type Run = (i32, i32, Id);

struct Router<'a> {
    geometry: &'a Geometry,
    /// For each level, the spans that boxes and passing arrows take.
    taken: Vec<Vec<(i32, i32)>>,
    /// Where the arrows to a box cross a level. They merge, which is how sharing shows.
    lanes: FxHashMap<(usize, Id), i32>,
    /// The used parts of each track, by the level above the track and its height.
    tracks: FxHashMap<(usize, i32), Vec<Run>>,
}

impl Router<'_> {
    fn arrow(&mut self, from: &Placed, slot: usize, x: i32, to: &Placed) -> Arrow {
        let (floor, is_marked) = (from.corner.1, from.node.is_marked);
        let (middle, is_empty) = (floor - SLOT_HEIGHT / 2, from.node.slots[slot].text.is_empty());
        let is_between =
            |&(left, right): &(i32, i32)| left < right && (from.right()..to.left()).contains(&left);
        if slot + 1 == from.node.slots.len()
            && from.node.flow != Flow::Fork
            && from.level == to.level
            && from.right() < to.left()
            && !self.taken[from.level].iter().any(is_between)
        {
            let tail = (if is_empty { x } else { from.right() }, middle);
            return Arrow {
                tail,
                stretches: vec![Stretch::Straight((to.left(), middle))],
                heading: (1, 0),
                is_marked,
            };
        }
        let mut stretches = vec![Stretch::Straight((x, floor))];
        let is_stub = from.level.abs_diff(to.level) > self.geometry.reach;
        let is_down = to.level > from.level || is_stub;
        stretches.extend(if is_stub {
            vec![Stretch::Straight((x, floor + TRACKS[1]))]
        } else if is_down {
            self.down(from.level, x, to)
        } else {
            self.up(from.level, x, to)
        });
        let tail = (x, if is_empty { middle } else { floor });
        Arrow { tail, stretches, heading: (0, if is_down { 1 } else { -1 }), is_marked }
    }

    /// To the top of a box on a lower level.
    fn down(&mut self, start: usize, mut x: i32, to: &Placed) -> Vec<Stretch> {
        let inset = (to.outline.width() / 2).min(SLOT_HEIGHT / 2);
        let mut stretches = Vec::new();
        for level in start + 1..=to.level {
            let ((top, floor), before) = (self.geometry.levels[level], x);
            let head = x.clamp(to.left() + inset, to.right() - inset);
            let end = if level == to.level { to.top() } else { floor };
            x = if level == to.level { head } else { self.lane(level, head, to) };
            let height = self.track(level - 1, before, x, to);
            stretches
                .extend([Stretch::Bend(height, (x, top - CLEARANCE)), Stretch::Straight((x, end))]);
        }
        stretches
    }

    /// Under the level where it starts, and up to the bottom of a box there or higher.
    fn up(&mut self, start: usize, mut x: i32, to: &Placed) -> Vec<Stretch> {
        // An arrow that leaves the box starts in the middle of a slot, so this one ends near a side.
        let head = to.left() + Outline::radius(to.node.style).max(5);
        let mut stretches = Vec::new();
        for level in (to.level..=start).rev() {
            let ((top, floor), before) = (self.geometry.levels[level], x);
            x = if level == to.level { head } else { self.lane(level, head, to) };
            let (height, end) =
                (self.track(level, before, x, to), if level == to.level { floor } else { top });
            stretches.extend([
                Stretch::Bend(height, (x, floor + CLEARANCE)),
                Stretch::Straight((x, end)),
            ]);
        }
        stretches
    }

    /// The height at which to go across under `level`. It prefers a track with arrows to the same
    /// box, and avoids other arrows.
    fn track(&mut self, level: usize, one: i32, other: i32, to: &Placed) -> i32 {
        let (left, right) = (one.min(other), one.max(other));
        let cost = |track: &i32| -> i32 {
            let spans = self.tracks.get(&(level, *track)).into_iter().flatten();
            let met = spans
                .filter(|(start, end, _)| *start < right + CLEARANCE && left < end + CLEARANCE);
            met.map(|(.., id)| if *id == to.node.id { -1 } else { 100 }).sum()
        };
        let track = TRACKS.into_iter().min_by_key(cost).unwrap_or_default();
        if left < right {
            self.tracks.entry((level, track)).or_default().push((left, right, to.node.id.clone()));
        }
        self.geometry.levels[level].1 + track
    }

    /// Where to cross `level` on the way to `to`: as near to `wish` as is free.
    fn lane(&mut self, level: usize, wish: i32, to: &Placed) -> i32 {
        let (taken, width) = (&mut self.taken[level], self.geometry.size.0);
        *self.lanes.entry((level, to.node.id.clone())).or_insert_with(|| {
            // If there is no room for a new lane, the arrow shares one.
            let lane = [CLEARANCE, 0].into_iter().find_map(|from_lanes| {
                let clearance = |left, right| if left == right { from_lanes } else { CLEARANCE };
                let is_clear = |x: i32, &(left, right): &(i32, i32)| {
                    x <= left - clearance(left, right) || x >= right + clearance(left, right)
                };
                let sides =
                    taken.iter().flat_map(|&(left, right)| [left - CLEARANCE, right + CLEARANCE]);
                let mut choices =
                    Vec::from_iter(sides.chain([wish]).filter(|x| (2..width - 1).contains(x)));
                choices.sort_by_key(|x| x.abs_diff(wish));
                choices.into_iter().find(|&x| taken.iter().all(|span| is_clear(x, span)))
            });
            let lane = lane.unwrap_or(wish);
            taken.push((lane, lane));
            lane
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Slot, Style};
    use super::*;

    /// A step in which some of `count` boxes appear, with any sizes and arrows.
    fn random_graph(random: &mut fastrand::Rng, count: usize) -> Graph {
        let present = (0..count).filter(|_| random.u8(..5) > 0);
        let ids = Vec::from_iter(present.map(|number| Id::Call(None, number)));
        let node = |id: &Id| {
            let slots = (0..random.usize(1..4)).map(|_| Slot {
                targets: (0..random.usize(..3))
                    .map(|_| ids[random.usize(..ids.len())].clone())
                    .collect(),
                ..Slot::of("x".repeat(random.usize(0..3) * 4))
            });
            let (slots, title) = (slots.collect(), "t ".repeat(random.usize(0..3) * 10));
            let style = [Style::Name, Style::Data, Style::Application][random.usize(..3)];
            let flow = [Flow::Below, Flow::Beside, Flow::Beside][random.usize(..3)];
            Node { flow, ..Node::new(id.clone(), style, title, slots) }
        };
        Graph { nodes: ids.iter().map(node).collect(), ..Graph::default() }
    }

    fn enters(placed: &Placed, one: Point, other: Point) -> bool {
        let is_beside = one.0.max(other.0) <= placed.left() || one.0.min(other.0) >= placed.right();
        !is_beside && one.1.max(other.1) > placed.top() && one.1.min(other.1) < placed.corner.1
    }

    #[test]
    fn in_no_step_does_anything_overlap_a_box_or_leave_the_picture() {
        let mut random = fastrand::Rng::with_seed(42);
        for _ in 0..100 {
            let count = random.usize(2..50);
            let graphs =
                Vec::from_iter((0..random.usize(1..4)).map(|_| random_graph(&mut random, count)));
            let geometry = Geometry::of(&graphs);
            let is_inside = |(x, y): Point| {
                (0..geometry.size.0).contains(&x) && (0..geometry.size.1).contains(&y)
            };
            for boxes in graphs.iter().map(|graph| geometry.boxes(graph)) {
                let entered =
                    |one, other| boxes.iter().filter(|each| enters(each, one, other)).count();
                for each in &boxes {
                    assert_eq!(entered(each.corner, (each.right(), each.top())), 1);
                    assert!(is_inside(each.corner) && is_inside((each.right(), each.top())));
                }
                for arrow in geometry.arrows(&boxes) {
                    let (mut at, mut crossed) = (arrow.tail, 0);
                    for stretch in arrow.stretches {
                        let (Stretch::Straight(end) | Stretch::Bend(.., end)) = stretch;
                        crossed += entered(at, end);
                        assert!(is_inside(end));
                        at = end;
                    }
                    assert_eq!(
                        crossed,
                        entered(arrow.tail, arrow.tail),
                        "only the box that it starts in"
                    );
                }
            }
        }
    }
}
