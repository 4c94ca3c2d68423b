//! The measurements of one box, from its bottom left corner.

use super::{Node, Style};
use crate::tools::markup::text_width;

pub const SLOT_HEIGHT: i32 = 24;
pub const LINE_HEIGHT: i32 = 16;
const TITLE_PADDING: i32 = 4;
const PADDING: i32 = 6;
/// A longer title takes two lines.
const TITLE_COLUMNS: usize = 26;

pub type Point = (i32, i32);

pub struct Outline {
    /// The sides of the slots, from zero.
    pub sides: Vec<i32>,
    pub title: Vec<String>,
}

fn padded(text: &str) -> i32 {
    text_width(text) as i32 + 2 * PADDING
}

/// Splits a long title at the space nearest its middle, preferring a space before a bracket.
fn folded(title: &str) -> Vec<String> {
    let cost = |&(at, _): &(usize, &str)| {
        at.abs_diff(title.len() / 2) + if title[at + 1..].starts_with('(') { 0 } else { 4 }
    };
    let fold = title.match_indices(' ').min_by_key(cost);
    match fold.filter(|_| title.chars().count() > TITLE_COLUMNS) {
        Some((at, _)) => vec![title[..at].into(), title[at + 1..].into()],
        None => Vec::from_iter((!title.is_empty()).then(|| title.into())),
    }
}

impl Outline {
    /// The slots share any room that the title or `min_width` adds.
    pub fn of(node: &Node, min_width: i32) -> Outline {
        let title = folded(&node.title);
        let widths =
            Vec::from_iter(node.slots.iter().map(|slot| padded(&slot.text).max(SLOT_HEIGHT)));
        let wanted = title.iter().map(|line| padded(line)).fold(min_width, i32::max);
        let (spare, count) = ((wanted - widths.iter().sum::<i32>()).max(0), widths.len() as i32);
        let mut sides = vec![0];
        for (width, place) in widths.into_iter().zip(0..) {
            let share = spare * (place + 1) / count - spare * place / count;
            sides.push(sides[place as usize] + width + share);
        }
        Outline { sides, title }
    }

    pub fn width(&self) -> i32 {
        self.sides[self.sides.len() - 1]
    }

    pub fn height(&self) -> i32 {
        match self.title.len() as i32 {
            0 => SLOT_HEIGHT,
            lines => SLOT_HEIGHT + lines * LINE_HEIGHT + TITLE_PADDING,
        }
    }

    /// How far along each of the node's arrows starts. Those of one slot share it evenly.
    pub fn tails(&self, node: &Node) -> Vec<i32> {
        let slots = node.slots.iter().zip(self.sides.windows(2));
        let tails = slots.flat_map(|(slot, sides)| {
            let count = slot.targets.len() as i32;
            (1..=count).map(move |place| sides[0] + (sides[1] - sides[0]) * place / (count + 1))
        });
        tails.collect()
    }

    pub fn radius(style: Style) -> i32 {
        if style == Style::Indirection { SLOT_HEIGHT / 2 } else { 3 }
    }
}
