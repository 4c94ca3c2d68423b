//! Giving each node a cell of its own, as in the book's box-and-pointer diagrams: what a last slot
//! points at goes to the right, and what the others point at goes below.

use super::{Graph, Style};

/// A row is continued further down after this many pixels of boxes and arrows.
const ROW_WIDTH: u32 = 860;
const ARROW_LENGTH: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Cell {
    pub row: usize,
    pub column: usize,
}

/// The cell of each node. The first column is for names.
pub fn cells(graph: &Graph, widths: &[u32]) -> Vec<Cell> {
    let mut cells = vec![None; graph.nodes.len()];
    // For each column, the first row below everything in it.
    let mut floor = vec![0];
    let nodes = (0..graph.nodes.len()).rev();
    let (names, others) =
        nodes.partition::<Vec<_>, _>(|&each| graph.nodes[each].style == Style::Name);
    let others = others.into_iter().map(|node| (node, Cell { row: 0, column: 1 }));
    // Each with its column, and the highest row that it may have.
    let mut pending: Vec<(usize, Cell)> =
        others.chain(names.into_iter().map(|name| (name, Cell::default()))).collect();
    while let Some((first, wish)) = pending.pop() {
        if let Some(cell) = beside_target(graph, &cells, first) {
            cells[first] = Some(cell);
            floor[0] = floor[0].max(cell.row + 1);
            continue;
        }
        let (spine, overflow) = spine(graph, widths, &cells, first);
        let columns = wish.column..wish.column + spine.len();
        floor.resize(floor.len().max(columns.end), 0);
        let row = floor[columns.clone()].iter().copied().fold(wish.row, usize::max);
        floor[columns.clone()].fill(row + 1);
        let next_row = Cell { row: row + 1, column: wish.column.max(1) };
        pending.extend(overflow.map(|node| (node, next_row)));
        // The rightmost is taken first, so that what hangs from the left passes under it.
        for (&node, column) in spine.iter().zip(columns) {
            cells[node] = Some(Cell { row, column });
            let hanging = graph.nodes[node].slots.iter().rev().skip(1);
            let below = Cell { row: row + 1, column };
            pending.extend(hanging.filter_map(|slot| Some((slot.target?, below))));
        }
    }
    cells.into_iter().map(Option::unwrap_or_default).collect()
}

/// For a name of something that has a cell already, the start of that row if it is free.
fn beside_target(graph: &Graph, cells: &[Option<Cell>], name: usize) -> Option<Cell> {
    let node = Some(&graph.nodes[name]).filter(|node| node.style == Style::Name)?;
    let cell = Cell { column: 0, ..cells[node.slots[0].target?]? };
    (!cells.contains(&Some(cell))).then_some(cell)
}

/// The nodes with no cell that follow from `first` by last slots, and the next if there is no room.
fn spine(
    graph: &Graph,
    widths: &[u32],
    cells: &[Option<Cell>],
    first: usize,
) -> (Vec<usize>, Option<usize>) {
    let (mut spine, mut width, mut next) = (Vec::new(), 0, Some(first));
    while let Some(node) = next.filter(|node| cells[*node].is_none() && !spine.contains(node)) {
        width += widths[node] + ARROW_LENGTH;
        if width > ROW_WIDTH && spine.len() > 1 {
            return (spine, Some(node));
        }
        spine.push(node);
        next = graph.nodes[node].slots.last().and_then(|slot| slot.target);
    }
    (spine, None)
}
