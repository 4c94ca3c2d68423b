//! Drawing as SVG. Each box and each arrow is one line of it, so that steps can share their lines.

use super::outline::{LINE_HEIGHT, Outline, Point, SLOT_HEIGHT};
use super::route::{Arrow, Geometry, MARGIN, Stretch};
use super::{Graph, Id, Node, SlotState, Style};
use crate::tools::markup::{self, text_width, xml};

const ARROW_COLOUR: &str = "#52606d";
const MARK_COLOUR: &str = "#d9480f";
/// The playground has no flags.
const CUT_REMARK: &str = match cfg!(target_family = "wasm") {
    true => "… more nodes are not drawn",
    false => "… more nodes: raise --graph-nodes",
};
const CORNER: i32 = 9;
const LEGEND_LINE: i32 = 20;
/// The legend is not folded narrower than this.
const MIN_WIDTH: i32 = 420;
/// From the middle of a line of text to its baseline.
const BASELINE: i32 = 4;
const STRUCK: &str = " fill=\"#7b8794\" text-decoration=\"line-through\"";
pub const FAINT: &str = " fill=\"#52606d\"";

/// Gives `take` the picture of each of `graphs`. They have one size and one legend.
pub fn scene(
    geometry: &Geometry,
    graphs: &[Graph],
    number: &mut impl FnMut(&Id) -> usize,
    take: impl FnMut(String),
) {
    let nodes = || graphs.iter().flat_map(|graph| &graph.nodes);
    let cut = graphs.iter().any(|graph| graph.is_cut).then_some(CUT_REMARK);
    let stubs = geometry.has_stubs().then_some("… the longest arrows are cut off");
    let folded = graphs.iter().any(|graph| graph.folded > 0).then_some("… leads to folded boxes");
    let remark = stubs
        .or(folded)
        .or(cut)
        .or(nodes().next().is_none().then_some("The program holds no data."));
    let width = geometry.size.0.max(MIN_WIDTH);
    let (legend, height) = legend(&Vec::from_iter(nodes()), remark, (width, geometry.size.1));
    let picture = |graph: &Graph| {
        let boxes = geometry.boxes(graph);
        let arrows: String = geometry.arrows(&boxes).iter().map(arrow).collect();
        let boxes = boxes
            .iter()
            .map(|it| boxed(it.node, &it.outline, it.corner, Some(number(&it.node.id))));
        let content = format!("{}{arrows}{legend}", String::from_iter(boxes));
        markup::svg("graph", (width as u32, height as u32), "The heap graph", &content)
    };
    graphs.iter().map(picture).for_each(take);
}

pub fn text((x, y): Point, attributes: &str, text: &str) -> String {
    format!("<text x=\"{x}\" y=\"{}\"{attributes}>{}</text>", y + BASELINE, xml(text))
}

/// The styles that occur, from `top` down, and where that ends.
pub fn legend(nodes: &[&Node], remark: Option<&str>, (width, top): Point) -> (String, i32) {
    let has_forced = |node: &Node| node.slots.iter().any(|slot| slot.state == SlotState::Forced);
    let has = |node: &Node, style| {
        node.style == style || (style == Style::Indirection && has_forced(node))
    };
    let occurs = |&(style, _): &(Style, &str)| nodes.iter().any(|node| has(node, style));
    let styles =
        Style::EXPLAINED.into_iter().filter(occurs).map(|(style, words)| (Some(style), words));
    let (mut legend, mut x, mut y) = (String::new(), MARGIN, top + LEGEND_LINE / 2);
    for (style, words) in styles.chain(remark.map(|remark| (None, remark))) {
        let (swatch, length) = (if style.is_some() { 18 } else { 0 }, text_width(words) as i32);
        if x + swatch + length + MARGIN > width {
            (x, y) = (MARGIN, y + LEGEND_LINE);
        }
        legend.extend(style.map(|style| rectangle(style, (x, y - 6), (12, 12))));
        legend += &text((x + swatch, y), FAINT, words);
        x += swatch + length + 20;
    }
    (legend + "\n", y + LEGEND_LINE)
}

fn rectangle(style: Style, (left, top): Point, (width, height): Point) -> String {
    let ((fill, stroke), radius) = (style.colours(), Outline::radius(style).min(height / 2));
    format!(
        "<rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\" \
         fill=\"{fill}\" stroke=\"{stroke}\"/>"
    )
}

/// `number` tells the page which box of the next picture is the same one.
pub fn boxed(node: &Node, outline: &Outline, (x, y): Point, number: Option<usize>) -> String {
    let (width, height) = (outline.width(), outline.height());
    let number = number.map(|number| format!(" data-box=\"{number}\"")).unwrap_or_default();
    let mut svg = format!(
        "<g{number} transform=\"translate({x} {y})\" text-anchor=\"middle\" fill=\"{}\">",
        node.style.ink()
    );
    if node.is_marked {
        svg += &format!(
            "<rect class=\"marked\" x=\"-3\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"{}\" \
             fill=\"none\" stroke=\"{MARK_COLOUR}\" stroke-width=\"2.5\"/>",
            -height - 3,
            width + 6,
            height + 6,
            Outline::radius(node.style) + 3,
        );
    }
    svg += &rectangle(node.style, (0, -height), (width, height));
    let inner_sides = outline.sides[1..node.slots.len()].iter();
    let mut rules = String::from_iter(inner_sides.map(|x| format!("M{x} 0v-{SLOT_HEIGHT}")));
    rules.extend((!outline.title.is_empty()).then(|| format!("M0 -{SLOT_HEIGHT}h{width}")));
    if !rules.is_empty() {
        svg += &format!(
            "<path d=\"{rules}\" stroke=\"{}\" stroke-width=\".7\"/>",
            node.style.colours().1
        );
    }
    for (line, place) in outline.title.iter().zip(0..) {
        svg += &text((width / 2, 2 - height + LINE_HEIGHT / 2 + place * LINE_HEIGHT), "", line);
    }
    for (slot, sides) in node.slots.iter().zip(outline.sides.windows(2)) {
        if slot.state == SlotState::Forced && node.style != Style::Name {
            let size = (sides[1] - sides[0] - 4, SLOT_HEIGHT - 4);
            svg += &rectangle(Style::Indirection, (sides[0] + 2, 2 - SLOT_HEIGHT), size);
        }
        let struck = if slot.state == SlotState::Dropped { STRUCK } else { "" };
        let middle = ((sides[0] + sides[1]) / 2, -SLOT_HEIGHT / 2);
        svg.extend((!slot.text.is_empty()).then(|| text(middle, struck, &slot.text)));
    }
    svg + "</g>\n"
}

/// To `height`, across and on to `end`, with corners as round as there is room for.
fn bend(start: Point, height: i32, end: Point) -> String {
    let corner = ((end.0 - start.0) / 2).clamp(-CORNER, CORNER);
    let near = |y: i32| height + (y - height).clamp(-CORNER, CORNER);
    let ((x, y), (left, right)) = (end, (start.0 + corner, end.0 - corner));
    format!(
        "V{}Q{} {height} {left} {height}H{right}Q{x} {height} {x} {}V{y}",
        near(start.1),
        start.0,
        near(y)
    )
}

/// A dot, a line and a head.
pub fn arrow(arrow: &Arrow) -> String {
    let (mut at, (right, down)) = (arrow.tail, arrow.heading);
    let mut line = format!("M{} {}", at.0, at.1);
    for (place, &stretch) in arrow.stretches.iter().enumerate() {
        let (Stretch::Straight(end) | Stretch::Bend(.., end)) = stretch;
        // The line stops short, so as not to blunt the head.
        let short = if place + 1 == arrow.stretches.len() { 5 } else { 0 };
        let (x, y) = (end.0 - short * right, end.1 - short * down);
        line += &match stretch {
            Stretch::Straight(_) => format!("L{x} {y}"),
            Stretch::Bend(height, _) => bend(at, height, end),
        };
        at = end;
    }
    let head = if down == 0 { "l-7 -3.5v7z".into() } else { format!("l-3.5 {}h7z", -7 * down) };
    let colour = if arrow.is_marked { MARK_COLOUR } else { ARROW_COLOUR };
    format!(
        "<g class=\"arrow\" fill=\"{colour}\"><circle cx=\"{}\" cy=\"{}\" r=\"2.5\"/><path d=\"{line}\" \
         fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.2\"/><path d=\"M{} {}{head}\"/></g>\n",
        arrow.tail.0, arrow.tail.1, at.0, at.1,
    )
}
