//! A picture of part of the heap: boxes with slots, and arrows from slots to boxes.
//!
//! `snapshot` reads the heap, and `calls` the expression under evaluation. `fold` leaves out what is
//! far from the redex. `scene` groups the graphs of a run's steps, `layout` gives each box one place
//! for a whole scene, `route` leads the arrows between them, and `svg` draws. `dot` leaves all that to
//! Graphviz. `spaces` draws the same boxes as a collection sees them.

mod calls;
mod dot;
mod fold;
mod layout;
mod outline;
mod route;
mod scene;
mod snapshot;
mod spaces;
mod svg;

pub use fold::folded;
use reduce_runtime::Value;
pub use scene::{Animation, with_values_in_place, without_indirections};
pub use snapshot::Snapshot;
pub use spaces::{Cell, Spaces, draw_spaces};

use super::destination::Format;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    /// Not a node of the heap: a global, or the result.
    Name,
    /// Not a node either: an expression on the stack.
    Call,
    Data,
    Application,
    /// An application node under evaluation.
    Running,
    Indirection,
    Closure,
    /// What a collection leaves of a node that it has copied.
    Forwarded,
    /// A node that a collection has left behind.
    Garbage,
}

impl Style {
    /// In the order of a legend.
    const EXPLAINED: [(Style, &str); 8] = [
        (Style::Call, "waiting call"),
        (Style::Data, "pair or other data"),
        (Style::Application, "application, pending"),
        (Style::Running, "being forced"),
        (Style::Indirection, "indirection, once forced"),
        (Style::Closure, "closure"),
        (Style::Forwarded, "forwarding address"),
        (Style::Garbage, "left behind"),
    ];

    /// For the inside and the outline.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Style::Name => ("#1f2933", "#1f2933"),
            Style::Call => ("#ffffff", "#3e4c59"),
            Style::Data => ("#eef4fc", "#3b6ea5"),
            Style::Application => ("#fff4d6", "#b7791f"),
            Style::Running => ("#fde4ec", "#b8325f"),
            Style::Indirection => ("#e3f6e8", "#2f855a"),
            Style::Closure => ("#f0eafc", "#6b46c1"),
            Style::Forwarded => ("#dff6f9", "#0b7285"),
            Style::Garbage => ("#eceff2", "#b4bdc6"),
        }
    }

    fn ink(self) -> &'static str {
        match self {
            Style::Name => "#ffffff",
            Style::Garbage => "#66727f",
            _ => "#1f2933",
        }
    }
}

/// What makes a box the same box in the next step.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Id {
    /// A node, by its address. A thunk keeps this identity when it becomes an indirection, but not
    /// across a collection.
    Heap(Value),
    Name(String),
    /// The expression at this depth in the body of a running thunk, or with `None` in the top-level
    /// form.
    Call(Option<Value>, usize),
}

/// Where a box prefers the target of its last slot to be placed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Flow {
    Below,
    /// On its right, as the next cell of a list.
    Beside,
    /// Below, and never beside in any step: it is a fork in a tree.
    Fork,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Slot {
    pub text: String,
    pub targets: Vec<Id>,
    pub state: SlotState,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum SlotState {
    #[default]
    Present,
    /// The slot points at an indirection. That is not drawn, and its value is written in the slot.
    Forced,
    /// The field is still in memory but will never be read, like the variables of a forced thunk.
    Dropped,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Node {
    pub id: Id,
    pub style: Style,
    /// Above the slots. It may be empty.
    pub title: String,
    /// A node has at least one slot.
    pub slots: Vec<Slot>,
    pub is_marked: bool,
    flow: Flow,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Whether `--graph-nodes` left some nodes out.
    is_cut: bool,
    /// How many boxes have been folded away.
    pub folded: usize,
}

impl Id {
    pub fn node(&self) -> Option<Value> {
        if let Id::Heap(node) = *self { Some(node) } else { None }
    }
}

impl Slot {
    pub fn of(text: impl Into<String>) -> Slot {
        Slot { text: text.into(), ..Slot::default() }
    }
}

impl Node {
    /// With no slots, the title takes their row.
    pub fn new(id: Id, style: Style, mut title: String, mut slots: Vec<Slot>) -> Node {
        if slots.is_empty() {
            slots.push(Slot::of(std::mem::take(&mut title)));
        }
        let flow = if matches!(style, Style::Name | Style::Indirection) {
            Flow::Beside
        } else {
            Flow::Below
        };
        Node { id, style, title, slots, is_marked: false, flow }
    }

    /// Each arrow, with the number of its slot.
    fn arrows(&self) -> impl Iterator<Item = (usize, &Id)> {
        let slots = self.slots.iter().enumerate();
        slots.flat_map(|(place, slot)| slot.targets.iter().map(move |target| (place, target)))
    }

    fn last_target(&self) -> Option<&Id> {
        self.slots.last()?.targets.first()
    }
}

impl Graph {
    pub fn in_format(&self, format: Format) -> String {
        if format == Format::Dot {
            return self.dot();
        }
        let mut picture = String::new();
        Animation::default().draw(&[with_values_in_place(self)], |svg| picture = svg);
        picture
    }

    /// Roughly what it takes in memory.
    pub fn bytes(&self) -> usize {
        const NODE_BYTES: usize = 192;
        const SLOT_BYTES: usize = 192;
        self.nodes.iter().map(|node| NODE_BYTES + node.slots.len() * SLOT_BYTES).sum()
    }
}
