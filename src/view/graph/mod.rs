//! A picture of part of the heap: boxes with slots, and arrows from slots to boxes.
//!
//! `snapshot` reads the heap, `grid` gives each box a cell, `layout` turns cells into points and
//! routes the arrows, and `svg` draws them. `dot` leaves all that to Graphviz.

mod dot;
mod grid;
mod layout;
mod snapshot;
mod svg;

pub use snapshot::Snapshot;

use super::destination::Format;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Style {
    /// Not a node of the heap: a global, the result or the stack.
    Name,
    Data,
    Application,
    /// An application node under evaluation.
    Running,
    Indirection,
    Closure,
}

impl Style {
    /// In the order of a legend.
    const EXPLAINED: [(Style, &str); 5] = [
        (Style::Data, "pair or other data"),
        (Style::Application, "application, pending"),
        (Style::Running, "being forced"),
        (Style::Indirection, "indirection, once forced"),
        (Style::Closure, "closure"),
    ];

    /// For the inside and the outline.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Style::Name => ("#1f2933", "#1f2933"),
            Style::Data => ("#eef4fc", "#3b6ea5"),
            Style::Application => ("#fff4d6", "#b7791f"),
            Style::Running => ("#fde4ec", "#b8325f"),
            Style::Indirection => ("#e3f6e8", "#2f855a"),
            Style::Closure => ("#f0eafc", "#6b46c1"),
        }
    }

    fn ink(self) -> &'static str {
        if self == Style::Name { "#ffffff" } else { "#1f2933" }
    }
}

#[derive(Clone, PartialEq, Debug)]
struct Slot {
    text: String,
    /// The node that it points at.
    target: Option<usize>,
}

#[derive(Clone, PartialEq, Debug)]
struct Node {
    style: Style,
    /// Above the slots. It may be empty.
    title: String,
    /// There is at least one.
    slots: Vec<Slot>,
    is_marked: bool,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Graph {
    /// Every node can be reached from one whose style is `Name`.
    nodes: Vec<Node>,
    /// Whether the cap left some out.
    is_cut: bool,
}

impl Graph {
    pub fn in_format(&self, format: Format) -> String {
        if format == Format::Dot { self.dot() } else { self.svg() }
    }
}
