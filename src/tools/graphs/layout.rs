//! One place for each box, for all the graphs of a scene.
//!
//! As in the book's box-and-pointer diagrams, the cells of a list make a *row*. Each row hangs from
//! one of the arrows into it, by data rather than by code, so the rows make trees. Those are packed
//! from the leaves up, with parents centred over their children, after Reingold and Tilford.
//!
//! Two boxes are kept apart only in the steps that have both. So a wide thunk may cover the place
//! of the cells that follow once it is an indirection, and nothing has to move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::outline::{Outline, SLOT_HEIGHT};
use super::{Flow, Graph, Id, Style};

/// Beyond this width a row is continued further down.
const WIDEST_ROW: i32 = 800;
/// The width that counts as much as one level's height, to keep a picture about the shape of a
/// screen.
const LEVEL_WIDTH: i32 = 140;
/// Between the boxes of a row, between rows, and between trees.
const ARROW_LENGTH: i32 = 20;
const ROW_GAP: i32 = 24;
const TREE_GAP: i32 = 44;

/// The left side of a box, and the level whose floor it stands on.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Place {
    pub x: i32,
    pub level: usize,
}

/// A box over the whole scene.
struct Item {
    style: Style,
    /// Its width in each step, or zero where it is absent.
    widths: Vec<i32>,
    /// Each box that it points at in any step, with the x at which that arrow starts and its
    /// weakness. A row hangs from its least weak arrow.
    arrows: Vec<(usize, i32, u8)>,
    /// The box that it prefers on its right.
    beside: Option<usize>,
    is_fork: bool,
}

/// Boxes with places, from the left side of the first of a row.
type Group = Vec<(usize, Place)>;

#[derive(Default)]
struct Row {
    members: Group,
    /// The rows that hang from it: each with its arrow's start here, and its end there.
    children: Vec<(usize, i32, i32)>,
    /// The row that continues it, if it was too long.
    sequel: Option<usize>,
    is_sequel: bool,
}

struct Items {
    ids: Vec<Id>,
    items: Vec<Item>,
}

pub fn places(graphs: &[Graph]) -> FxHashMap<Id, Place> {
    let boxes = Items::of(graphs);
    let mut rows = boxes.rows();
    let (roots, order) = boxes.hang(&mut rows);
    let mut trees: Vec<Group> = vec![Vec::new(); rows.len()];
    for &row in order.iter().rev() {
        trees[row] = boxes.tree(&rows[row], &rows, &mut trees);
    }
    let (mut all, mut shelf) = (Group::new(), 0);
    for root in roots {
        let tree = std::mem::take(&mut trees[root]);
        boxes.shelve(&mut all, tree, &mut shelf, rows[root].is_sequel);
    }
    all.into_iter().map(|(item, place)| (boxes.ids[item].clone(), place)).collect()
}

fn shift(group: &mut Group, right: i32, down: usize) {
    for (_, place) in group {
        *place = Place { x: place.x + right, level: place.level + down };
    }
}

impl Items {
    fn of(graphs: &[Graph]) -> Items {
        let (mut boxes, mut numbers) = (Items { ids: vec![], items: vec![] }, FxHashMap::default());
        for node in graphs.iter().flat_map(|graph| &graph.nodes) {
            numbers.entry(&node.id).or_insert_with(|| {
                let (style, widths) = (node.style, vec![0; graphs.len()]);
                boxes.items.push(Item {
                    style,
                    widths,
                    arrows: vec![],
                    beside: None,
                    is_fork: false,
                });
                boxes.ids.push(node.id.clone());
                boxes.ids.len() - 1
            });
        }
        for (step, graph) in graphs.iter().enumerate() {
            for node in &graph.nodes {
                let (item, outline) = (&mut boxes.items[numbers[&node.id]], Outline::of(node, 0));
                item.widths[step] = outline.width();
                item.is_fork |= node.flow == Flow::Fork;
                let beside = node.last_target().filter(|_| node.flow == Flow::Beside);
                item.beside = item.beside.or(beside.map(|target| numbers[target]));
                let weakness = match node.style {
                    Style::Application | Style::Closure => 1,
                    Style::Running | Style::Call => 2,
                    _ => 0,
                };
                for ((_, target), tail) in node.arrows().zip(outline.tails(node)) {
                    let target = numbers[target];
                    if item.arrows.iter().all(|&(other, _, tie)| other != target || tie > weakness)
                    {
                        item.arrows.push((target, tail, weakness));
                    }
                }
            }
        }
        boxes
    }

    /// The greatest width of `left` among the steps that show `right` too.
    fn width_beside(&self, left: usize, right: usize) -> Option<i32> {
        let both = self.items[left].widths.iter().zip(&self.items[right].widths);
        both.filter(|&(&one, &other)| one > 0 && other > 0).map(|(&width, _)| width).max()
    }

    /// Its width when it is last seen.
    fn settled_width(&self, item: usize) -> i32 {
        self.items[item].widths.iter().rev().copied().find(|&width| width > 0).unwrap_or(0)
    }

    fn right_side(&self, group: &Group) -> i32 {
        group.iter().map(|&(item, place)| place.x + self.settled_width(item)).max().unwrap_or(0)
    }

    /// How far `right` has to move to be clear of `left`, if they ever meet.
    fn clearance(&self, left: &Group, right: &Group, gap: i32) -> Option<i32> {
        let mut levels = FxHashMap::<usize, Vec<(usize, i32)>>::default();
        right.iter().for_each(|&(item, at)| levels.entry(at.level).or_default().push((item, at.x)));
        let needs = left.iter().flat_map(|&(one, place)| {
            let others = levels.get(&place.level).into_iter().flatten();
            others.filter_map(move |&(other, x)| {
                Some(place.x + self.width_beside(one, other)? + gap - x)
            })
        });
        needs.max()
    }

    /// The box that follows each box in its row. Where several want the same follower, a list cell
    /// wins over a name, and a name over a lone indirection. No row is a cycle.
    fn successors(&self) -> Vec<Option<usize>> {
        let count = self.items.len();
        let (mut next, mut is_follower) = (vec![None; count], vec![false; count]);
        for (turn, item) in (0..4).flat_map(|turn| (0..count).map(move |item| (turn, item))) {
            let style = self.items[item].style;
            let is_due = [style == Style::Data, is_follower[item], style == Style::Name, true];
            if !is_due[turn] || next[item].is_some() {
                continue;
            }
            let wish = self.items[item].beside.filter(|_| !self.items[item].is_fork);
            if let Some(target) = wish.filter(|&target| !is_follower[target])
                && std::iter::successors(Some(target), |&each| next[each]).all(|each| each != item)
            {
                (next[item], is_follower[target]) = (Some(target), true);
            }
        }
        next
    }

    fn rows(&self) -> Vec<Row> {
        let next = self.successors();
        let mut is_first = vec![true; next.len()];
        next.iter().flatten().for_each(|&follower| is_first[follower] = false);
        let mut rows: Vec<Row> = Vec::new();
        for first in (0..next.len()).filter(|&item| is_first[item]) {
            let mut row = Row::default();
            for item in std::iter::successors(Some(first), |&each| next[each]) {
                let alone = vec![(item, Place::default())];
                let least = row.members.last().map_or(0, |(_, place)| place.x);
                let mut x =
                    self.clearance(&row.members, &alone, ARROW_LENGTH).unwrap_or(0).max(least);
                if x > WIDEST_ROW && self.items[item].style == Style::Data {
                    rows.push(Row { sequel: Some(rows.len() + 1), ..row });
                    (row, x) = (Row { is_sequel: true, ..Row::default() }, 0);
                }
                row.members.push((item, Place { x, level: 0 }));
            }
            rows.push(row);
        }
        rows
    }

    /// Gives each row a parent, taking the least weak arrows first. Returns the root rows, and then
    /// every row with parents before children.
    fn hang(&self, rows: &mut [Row]) -> (Vec<usize>, Vec<usize>) {
        let mut homes = vec![(0, 0); self.items.len()];
        for (number, row) in rows.iter().enumerate() {
            row.members.iter().for_each(|&(item, place)| homes[item] = (number, place.x));
        }
        let first = |row: usize| rows[row].members[0].0;
        let urgency = |&row: &usize| match (&self.ids[first(row)], rows[row].members.len()) {
            (Id::Call(None, 0), _) => 0,
            (Id::Name(_), 1) => 1,
            (Id::Name(_), _) => 2,
            _ => 3,
        };
        let mut candidates = Vec::from_iter((0..rows.len()).filter(|&row| !rows[row].is_sequel));
        candidates.sort_by_key(urgency);
        // Each is a row to hang, its parent with the arrow's ends, and the root that it belongs under.
        let mut ties = BinaryHeap::new();
        for (rank, row) in candidates.into_iter().enumerate() {
            let weakness = if urgency(&row) < 3 { 0 } else { u8::MAX };
            ties.push(Reverse((weakness, rank, row, None::<(usize, i32, i32)>, rank)));
        }
        let (mut roots, mut order, mut is_hung) = (Vec::new(), Vec::new(), vec![false; rows.len()]);
        let mut serial = rows.len()..;
        while let Some(Reverse((_, _, row, parent, rank))) = ties.pop() {
            if std::mem::replace(&mut is_hung[row], true) {
                continue;
            }
            order.push(row);
            match parent {
                Some((parent, tail, head)) => rows[parent].children.push((row, tail, head)),
                None => roots.push((rank, row)),
            }
            ties.extend(rows[row].sequel.map(|sequel| Reverse((0, 0, sequel, None, rank))));
            for &(item, place) in &rows[row].members {
                for (&(target, tail, weakness), turn) in
                    self.items[item].arrows.iter().zip(&mut serial)
                {
                    let (child, x) = homes[target];
                    let head = x + SLOT_HEIGHT / 2;
                    let tie = (weakness, turn, child, Some((row, place.x + tail, head)), rank);
                    ties.extend((!rows[child].is_sequel).then_some(Reverse(tie)));
                }
            }
        }
        roots.sort_by_key(|&(rank, _)| rank);
        (roots.into_iter().map(|(_, row)| row).collect(), order)
    }

    /// Places `row` above the trees of its children. As far as there is room, each child stands
    /// under its arrow and within the width of the row.
    fn tree(&self, row: &Row, rows: &[Row], trees: &mut [Group]) -> Group {
        let mut children = row.children.clone();
        children.sort_by_key(|&(_, tail, _)| tail);
        let (width, mut below, mut pushed) = (self.right_side(&row.members), Group::new(), 0);
        let (mut left, mut right) = (width, 0);
        for (child, tail, head) in children {
            let spare = width - self.right_side(&rows[child].members);
            let wish = if spare < 0 { spare / 2 } else { (tail - head).clamp(0, spare) };
            let mut tree = std::mem::take(&mut trees[child]);
            let x = self.clearance(&below, &tree, ROW_GAP).map_or(wish, |least| least.max(wish));
            pushed = pushed.max(x - wish);
            (left, right) = (left.min(x), right.max(x + width - spare));
            shift(&mut tree, x, 0);
            below.extend(tree);
        }
        let excess = if right - left > width { left + right - width } else { pushed };
        shift(&mut below, -excess / 2, 1);
        below.extend(&row.members);
        below
    }

    /// Adds `tree` on the right of the trees of the last shelf, or starts a shelf below if that lets
    /// the picture be shown larger.
    fn shelve(&self, all: &mut Group, mut tree: Group, shelf: &mut usize, is_new_shelf: bool) {
        let left = tree.iter().map(|(_, place)| place.x).min().unwrap_or(0);
        shift(&mut tree, -left, *shelf);
        let x = self.clearance(all, &tree, TREE_GAP).unwrap_or(0).max(0);
        let meets = |one| tree.iter().any(|&(other, _)| self.width_beside(one, other).is_some());
        let above = all.iter().filter(|&&(one, _)| meets(one)).map(|(_, place)| place.level + 1);
        let drop = above.fold(*shelf, usize::max) - *shelf;
        let levels = tree.iter().map(|(_, place)| place.level + 1).max().unwrap_or(0);
        let size = |x: i32, drop: usize| {
            (x + self.right_side(&tree)).max((levels + drop) as i32 * LEVEL_WIDTH).max(WIDEST_ROW)
        };
        if is_new_shelf || size(0, drop) < size(x, 0) {
            shift(&mut tree, 0, drop);
            *shelf += drop;
        } else {
            shift(&mut tree, x, 0);
        }
        all.extend(tree);
    }
}
