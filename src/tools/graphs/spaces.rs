//! A collection as a picture: the roots, from-space and to-space. Each node stands under its
//! address, and pointers are written as addresses, as in SICP 5.3.

use super::outline::{Outline, Point};
use super::route::{Arrow, MARGIN, Stretch};
use super::{Node, svg};
use crate::tools::markup::{self, text_width};

const WIDTH: i32 = 840;
const PADDING: i32 = 10;
const GAP: i32 = 10;
const LINE: i32 = 18;
const HEADING: &str = " font-weight=\"bold\"";

/// An address, and what is there. A cell of to-space is empty until something is copied to it.
pub type Cell = (String, Option<Node>);

/// One step of a collection. The steps of one have the same cells in each part, in the same order.
#[derive(Clone, Default)]
pub struct Spaces {
    /// The roots, from-space and to-space: each a heading and cells.
    pub parts: [(String, Vec<Cell>); 3],
    /// The cells of from-space and to-space between which a node has just been copied.
    pub copied: Option<(usize, usize)>,
}

/// A part's frame, by its top and bottom, and the bottom left corner and width of each cell.
struct Part {
    top: i32,
    bottom: i32,
    cells: Vec<(Point, i32)>,
}

/// Each cell is as large as its largest content in any step, so that no cell moves.
fn arrange(steps: &[Spaces], part: usize, top: i32) -> Part {
    let (mut x, mut y, mut cells) = (MARGIN + PADDING, top + LINE + PADDING / 2, Vec::new());
    let (mut row_start, mut row_height) = (0, 0);
    let mut end_row = |cells: &mut Vec<(Point, i32)>, y: &mut i32, height: i32| {
        cells[row_start..].iter_mut().for_each(|(corner, _)| corner.1 = *y + height);
        (row_start, *y) = (cells.len(), *y + height + GAP / 2);
    };
    for (cell, (address, _)) in steps[0].parts[part].1.iter().enumerate() {
        let contents = steps.iter().filter_map(|step| step.parts[part].1[cell].1.as_ref());
        let outlines = Vec::from_iter(contents.map(|node| Outline::of(node, 0)));
        let width = outlines.iter().map(Outline::width).fold(text_width(address) as i32, i32::max);
        if x + width > WIDTH - MARGIN - PADDING && !cells.is_empty() {
            end_row(&mut cells, &mut y, std::mem::take(&mut row_height));
            x = MARGIN + PADDING;
        }
        let label = if address.is_empty() { PADDING / 2 } else { LINE };
        row_height =
            outlines.iter().map(|outline| outline.height() + label).fold(row_height, i32::max);
        cells.push(((x, 0), width));
        x += width + GAP;
    }
    end_row(&mut cells, &mut y, row_height);
    Part { top, bottom: y + PADDING / 2, cells }
}

/// The picture of each of `steps`, of which there is at least one.
pub fn draw_spaces(steps: &[Spaces]) -> Vec<String> {
    let mut top = MARGIN - GAP;
    let parts = [0, 1, 2].map(|part| {
        let part = arrange(steps, part, top + GAP);
        top = part.bottom;
        part
    });
    let cells = steps.iter().flat_map(|step| &step.parts).flat_map(|(_, cells)| cells);
    let nodes = Vec::from_iter(cells.filter_map(|(_, node)| node.as_ref()));
    let (legend, height) = svg::legend(&nodes, None, (WIDTH, top + GAP / 2));
    let picture = |step: &Spaces| {
        let mut content =
            String::from_iter((0..3).map(|part| drawn(&parts[part], &step.parts[part])));
        content.extend(step.copied.map(|(from, to)| flight(step, &parts, from, to)));
        content += &legend;
        markup::svg("spaces", (WIDTH as u32, height as u32), "A collection", &content)
    };
    steps.iter().map(picture).collect()
}

fn drawn(part: &Part, (heading, cells): &(String, Vec<Cell>)) -> String {
    let mut svg = format!(
        "<rect x=\"{MARGIN}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"6\" fill=\"#fafbfc\" stroke=\"#cbd2d9\"/>{}\n",
        part.top,
        WIDTH - 2 * MARGIN,
        part.bottom - part.top,
        svg::text((MARGIN + PADDING, part.top + LINE * 2 / 3), HEADING, heading),
    );
    for ((address, node), &(corner, width)) in cells.iter().zip(&part.cells) {
        let Some(node) = node else { continue };
        let outline = Outline::of(node, width);
        svg +=
            &svg::text((corner.0, corner.1 - outline.height() - LINE / 2 - 1), svg::FAINT, address);
        svg += &svg::boxed(node, &outline, corner, None);
    }
    svg
}

/// The arrow from a node to its copy.
fn flight(step: &Spaces, parts: &[Part; 3], from: usize, to: usize) -> String {
    let ((start, width), (end, end_width)) = (parts[1].cells[from], parts[2].cells[to]);
    let height = step.parts[2].1[to].1.as_ref().map_or(0, |node| Outline::of(node, 0).height());
    let (tail, head) =
        ((start.0 + width / 2, start.1), (end.0 + end_width * 3 / 4, end.1 - height - 4));
    let stretches = vec![
        Stretch::Bend(parts[1].bottom + GAP / 2, (head.0, head.1 - LINE)),
        Stretch::Straight(head),
    ];
    svg::arrow(&Arrow { tail, stretches, heading: (0, 1), is_marked: true })
}
