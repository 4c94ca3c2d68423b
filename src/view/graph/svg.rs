//! Drawing a graph as SVG.

use super::layout::{Frame, Layout, MARGIN, Point, SLOT_HEIGHT, TITLE_HEIGHT};
use super::{Graph, Node, Style};
use crate::view::markup::{self, svg_text, text_width};

const ARROW_COLOUR: &str = "#3e4c59";
const CORNER: i64 = 5;
const LEGEND_LINE: u32 = 20;
/// The legend is not folded narrower than this.
const LEAST_WIDTH: u32 = 420;
/// From the middle of a line of text to its baseline.
const BASELINE: u32 = 4;
const FAINT: &str = " fill=\"#52606d\"";

impl Graph {
    pub fn svg(&self) -> String {
        let layout = Layout::of(self);
        let boxes = self.nodes.iter().zip(&layout.frames).map(|(node, frame)| boxed(node, frame));
        let boxes: String = boxes.collect();
        let arrows: String = layout.arrows.iter().map(|corners| arrow(corners)).collect();
        let width = layout.size.0.max(LEAST_WIDTH);
        let (legend, height) = self.legend(width, layout.size.1);
        let content = format!("{boxes}<g fill=\"{ARROW_COLOUR}\">\n{arrows}</g>\n{legend}");
        markup::svg("graph", (width, height), "The heap graph", &content)
    }

    /// The styles that occur, from `top` down, and where that ends.
    fn legend(&self, width: u32, top: u32) -> (String, u32) {
        let occurs =
            |&(style, _): &(Style, &str)| self.nodes.iter().any(|node| node.style == style);
        let styles = Style::EXPLAINED.into_iter().filter(occurs);
        let cut = self.is_cut.then_some((None, "… more nodes: raise --graph-nodes"));
        let empty = self.nodes.is_empty().then_some((None, "The program holds no data."));
        let (mut legend, mut x, mut y) = (String::new(), MARGIN, top + LEGEND_LINE / 2);
        for (style, text) in styles.map(|(style, text)| (Some(style), text)).chain(cut).chain(empty)
        {
            let swatch = if style.is_some() { 18 } else { 0 };
            if x + swatch + text_width(text) + MARGIN > width {
                (x, y) = (MARGIN, y + LEGEND_LINE);
            }
            legend.extend(style.map(|style| rectangle(style, (x, y - 6), (x + 12, y + 6), "")));
            legend += &svg_text((x + swatch, y + BASELINE), FAINT, text);
            x += swatch + text_width(text) + 20;
        }
        (legend, y + LEGEND_LINE)
    }
}

fn rectangle(style: Style, (left, top): Point, (right, bottom): Point, attributes: &str) -> String {
    let ((fill, stroke), height) = (style.colours(), bottom - top);
    let radius = if style == Style::Indirection { height.min(SLOT_HEIGHT) / 2 } else { 3 };
    format!(
        "<rect x=\"{left}\" y=\"{top}\" width=\"{}\" height=\"{height}\" rx=\"{radius}\" \
         fill=\"{fill}\" stroke=\"{stroke}\"{attributes}/>\n",
        right - left,
    )
}

fn boxed(node: &Node, frame: &Frame) -> String {
    let (left, right, slots_top) = (frame.left(), frame.right(), frame.bottom - SLOT_HEIGHT);
    let weight = if node.is_marked { " class=\"marked\" stroke-width=\"3.5\"" } else { "" };
    let mut svg = rectangle(node.style, (left, frame.top), (right, frame.bottom), weight);
    let centred = format!(" text-anchor=\"middle\" fill=\"{}\"", node.style.ink());
    let inner_sides = &frame.sides[1..node.slots.len()];
    let mut rules: String =
        inner_sides.iter().map(|x| format!("M{x} {slots_top}v{SLOT_HEIGHT}")).collect();
    if !node.title.is_empty() {
        rules += &format!("M{left} {slots_top}H{right}");
        let point = ((left + right) / 2, frame.top + TITLE_HEIGHT / 2 + BASELINE);
        svg += &svg_text(point, &centred, &node.title);
    }
    if !rules.is_empty() {
        svg += &format!(
            "<path d=\"{rules}\" stroke=\"{}\" stroke-width=\".7\"/>\n",
            node.style.colours().1
        );
    }
    for (slot, sides) in node.slots.iter().zip(frame.sides.windows(2)) {
        if !slot.text.is_empty() {
            svg += &svg_text(
                ((sides[0] + sides[1]) / 2, frame.middle() + BASELINE),
                &centred,
                &slot.text,
            );
        }
    }
    svg
}

/// A dot, a line with rounded corners, and a head.
fn arrow(corners: &[Point]) -> String {
    let corners: Vec<(i64, i64)> = corners.iter().map(|&(x, y)| (x.into(), y.into())).collect();
    let direction =
        |from: (i64, i64), to: (i64, i64)| ((to.0 - from.0).signum(), (to.1 - from.1).signum());
    let (tail, (x, y)) = (corners[0], corners[corners.len() - 1]);
    let mut line = format!("M{} {}", tail.0, tail.1);
    for turn in corners.windows(3) {
        let ((x, y), before, after) =
            (turn[1], direction(turn[1], turn[0]), direction(turn[1], turn[2]));
        let (start, end) = (
            (x + CORNER * before.0, y + CORNER * before.1),
            (x + CORNER * after.0, y + CORNER * after.1),
        );
        line += &format!("L{} {}Q{x} {y} {} {}", start.0, start.1, end.0, end.1);
    }
    let (right, down) = direction(corners[corners.len() - 2], (x, y));
    let head = if down == 0 { "l-8 -3.5v7z" } else { "l-3.5 -8h7z" };
    format!(
        "<circle cx=\"{}\" cy=\"{}\" r=\"3\"/><path d=\"{line}L{} {}\" fill=\"none\" \
         stroke=\"{ARROW_COLOUR}\" stroke-width=\"1.2\"/><path d=\"M{x} {y}{head}\"/>\n",
        tail.0,
        tail.1,
        x - 6 * right,
        y - 6 * down,
    )
}
