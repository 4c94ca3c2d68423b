//! A profile as a flame graph (Gregg, "The Flame Graph", 2016). A box is as wide as the time in which
//! its frame was on the stack, and stands on the frame that was waiting for it.

use super::stacks::{Frame, Profile, Sort, Stack};
use crate::source::cut;
use crate::tools::markup::{self, svg_text, text_width, xml};
use crate::tools::plot::{BOLD, FAINT, swatch};

const WIDTH: u32 = 1100;
const MARGIN: u32 = 16;
const TOP: u32 = 44;
const ROW: u32 = 20;
const PADDING: u32 = 4;
/// A narrower box is left out, with all that stands on it.
const MIN_WIDTH: f64 = 0.5;

/// Light enough to write on, and apart for colour-blind readers.
const SORTS: [(Sort, &str, &str); 5] = [
    (Sort::TopLevel, "#d9c2e0", "top-level form"),
    (Sort::Procedure, "#9ecbea", "procedure"),
    (Sort::Delayed, "#f7cd7a", "delayed expression"),
    (Sort::BuiltIn, "#a5dcc8", "built in"),
    (Sort::System, "#d5dbe1", "collector and compiler"),
];

struct Block<'a> {
    frame: &'a Frame,
    depth: usize,
    /// The start and the width are counted in samples.
    start: u64,
    width: u64,
}

/// Adds the blocks of `stacks`, which are sorted, and are alike below `depth`.
fn lay_out<'a>(
    stacks: &[(&'a Stack, u64)],
    depth: usize,
    mut start: u64,
    blocks: &mut Vec<Block<'a>>,
) {
    for group in stacks.chunk_by(|one, other| one.0.get(depth) == other.0.get(depth)) {
        let width = group.iter().map(|(_, count)| count).sum();
        if let Some(frame) = group[0].0.get(depth) {
            blocks.push(Block { frame, depth, start, width });
            lay_out(group, depth + 1, start, blocks);
            start += width;
        }
    }
}

impl Profile {
    pub fn flame_graph(&self) -> String {
        let stacks = Vec::from_iter(self.stacks.iter().map(|(stack, &count)| (stack, count)));
        let (mut blocks, samples) = (Vec::new(), self.samples().max(1) as f64);
        lay_out(&stacks, 0, 0, &mut blocks);
        let scale = f64::from(WIDTH - 2 * MARGIN) / samples;
        blocks.retain(|block| block.width as f64 * scale >= MIN_WIDTH);
        let rows = blocks.iter().map(|block| block.depth as u32 + 1).max().unwrap_or(1);
        let (heading, bottom) = (self.heading(), TOP + rows * ROW);
        let mut svg = svg_text((MARGIN, TOP - 20), BOLD, &heading);
        if blocks.is_empty() {
            svg += &svg_text((MARGIN, bottom - 6), FAINT, "The run was too short to sample.");
        }
        for Block { frame, depth, start, width } in blocks {
            let (x, y) =
                (f64::from(MARGIN) + start as f64 * scale, bottom - (depth as u32 + 1) * ROW);
            let (percent, width) = (100.0 * width as f64 / samples, width as f64 * scale);
            let colour = SORTS.iter().find(|each| each.0 == frame.sort).map_or("", |each| each.1);
            svg += &format!(
                "<g><title>{}: {percent:.1}%</title>\n<rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" \
                 height=\"{ROW}\" fill=\"{colour}\" stroke=\"#fff\"/>\n",
                xml(&frame.label()),
            );
            let text = fitted(frame, percent, (width as u32).saturating_sub(2 * PADDING));
            svg.extend(text.map(|text| svg_text((x as u32 + PADDING, y + ROW - 6), "", &text)));
            svg += "</g>\n";
        }
        let mut left = MARGIN;
        for (_, colour, meaning) in SORTS {
            svg += &(swatch((left, bottom + 28), colour)
                + &svg_text((left + 20, bottom + 28), FAINT, meaning));
            left += text_width(meaning) + 44;
        }
        markup::svg("flame", (WIDTH, bottom + 44), &heading, &svg)
    }
}

/// As much of the name as fits in `width`. Its colour already shows whether it is delayed.
fn fitted(frame: &Frame, percent: f64, width: u32) -> Option<String> {
    let name = match (frame.sort, frame.name.split_once(' ')) {
        (Sort::Delayed | Sort::TopLevel, Some((_, source))) => source,
        _ => &frame.name,
    };
    let whole =
        [format!("{name}  {percent:.0}%  {}", frame.place), format!("{name}  {percent:.0}%")];
    let shortened =
        (3.min(name.chars().count())..=name.chars().count()).rev().map(|most| cut(name, most));
    whole.into_iter().chain(shortened).find(|text| text_width(text) <= width)
}
