//! Reading a graph from the heap, breadth first from its names, without forcing anything.

use reduce_runtime::{Heap, Kind, Value, describe};
use rustc_hash::FxHashMap;

use super::{Graph, Node, Slot, Style};
use crate::view::peek::{Numbers, pending_source};
use crate::view::words;
use crate::world::World;

const TITLE_ROOM: usize = 44;
const SLOT_ROOM: usize = 20;
const MOST_SLOTS: usize = 8;
/// A picture is taken at every result, so it looks no further than this for names.
const MOST_GLOBALS: usize = 2000;
/// The innermost values on the stack that a picture of a step starts from.
const MOST_HELD: usize = 48;

pub struct Snapshot<'a> {
    world: &'a World,
    numbers: &'a Numbers,
    /// The heap nodes that may still be added.
    room: usize,
    graph: Graph,
    places: FxHashMap<Value, usize>,
    /// The nodes that have a place, in order, and how many of them have been read.
    found: Vec<Value>,
    read: usize,
}

impl<'a> Snapshot<'a> {
    pub fn new(world: &'a World, numbers: &'a Numbers, most_nodes: usize) -> Snapshot<'a> {
        let (graph, places) = Default::default();
        Snapshot { world, numbers, room: most_nodes, graph, places, found: Vec::new(), read: 0 }
    }

    /// A result that is not a node would make a poor picture, so then the globals are added.
    pub fn of_result(mut self, result: Option<Value>) -> Graph {
        if let Some(result) = result {
            self.name("(result)", result);
        }
        if !result.is_some_and(|result| self.is_node(result)) {
            self.name_data_globals();
        }
        self.finish()
    }

    /// Everything that the running program can reach, with `subject` marked.
    pub fn of_step(mut self, subject: Option<Value>) -> Graph {
        // What the step is about must be in the picture, whatever the cap leaves out.
        let marked = subject.and_then(|subject| self.place(subject));
        self.name_data_globals();
        let mut held: Vec<Value> = self.world.machine.held().take(MOST_HELD).collect();
        held.reverse();
        for value in held.into_iter().chain(subject) {
            self.read_found();
            let place = self.places.get(&value).copied();
            let is_shown = place.is_some_and(|place| self.is_reached(place));
            if self.is_node(value) && !self.world.never_moves(value) && !is_shown {
                self.name("(stack)", value);
            }
        }
        if let Some(place) = marked {
            self.graph.nodes[place].is_marked = true;
        }
        self.finish()
    }

    fn is_reached(&self, place: usize) -> bool {
        let nodes = &self.graph.nodes;
        let mut is_seen: Vec<bool> = nodes.iter().map(|node| node.style == Style::Name).collect();
        let mut pending: Vec<usize> = (0..nodes.len()).filter(|&each| is_seen[each]).collect();
        while let Some(each) = pending.pop() {
            let targets = nodes[each].slots.iter().filter_map(|slot| slot.target);
            pending.extend(targets.filter(|&next| !std::mem::replace(&mut is_seen[next], true)));
        }
        is_seen[place]
    }

    fn heap(&self) -> &'a Heap {
        &self.world.machine.context.heap
    }

    fn globals(&self) -> Vec<(&'a str, Value)> {
        let heap = self.heap();
        let entries = self.world.globals.defined().take(MOST_GLOBALS);
        let globals = entries.map(|entry| (&*entry.global.name, heap.root(entry.root)));
        globals.filter(|&(_, value)| value != Value::UNBOUND).collect()
    }

    /// A procedure that captures nothing is only code.
    fn is_data(&self, value: Value) -> bool {
        !(value.is_procedure() && self.heap().fields(value, Kind::Closure) == Some(&[]))
    }

    fn name_data_globals(&mut self) {
        for (name, value) in self.globals() {
            if self.is_data(value) {
                self.name(name, value);
            }
        }
    }

    fn finish(mut self) -> Graph {
        self.read_found();
        for (name, value) in self.globals() {
            if self.places.contains_key(&value) {
                self.name(name, value);
            }
        }
        self.graph
    }

    /// Names of one node share a box.
    fn name(&mut self, name: &str, value: Value) {
        let name = words::clipped(name, SLOT_ROOM);
        let slot = match self.place(value) {
            Some(place) => Slot { text: name, target: Some(place) },
            None if !self.is_node(value) && self.take_room() => {
                Slot { text: format!("{name} = {}", self.atom(value, TITLE_ROOM)), target: None }
            }
            None => return,
        };
        let is_twin = |node: &&mut Node| {
            node.style == Style::Name
                && slot.target.is_some()
                && node.slots[0].target == slot.target
        };
        match self.graph.nodes.iter_mut().find(is_twin).map(|twin| &mut twin.slots[0].text) {
            Some(names) if names.split(", ").any(|each| each == slot.text) => {}
            Some(names) => *names = words::cut(&format!("{names}, {}", slot.text), TITLE_ROOM),
            None => self.graph.nodes.push(node(Style::Name, String::new(), vec![slot])),
        }
    }

    /// Numbers and strings are written in their slots.
    fn is_node(&self, value: Value) -> bool {
        let is_atom = |kind| kind >= Kind::String || kind == Kind::Ratio;
        value.is_pointer() && !self.heap().kind(value).is_some_and(is_atom)
    }

    fn atom(&self, value: Value, room: usize) -> String {
        words::cut(&describe(&self.world.machine.context, value), room)
    }

    fn take_room(&mut self) -> bool {
        self.graph.is_cut |= self.room == 0;
        self.room.checked_sub(1).map(|room| self.room = room).is_some()
    }

    fn place(&mut self, value: Value) -> Option<usize> {
        if self.is_node(value) && !self.places.contains_key(&value) && self.take_room() {
            self.places.insert(value, self.graph.nodes.len());
            self.graph.nodes.push(node(Style::Data, String::new(), Vec::new()));
            self.found.push(value);
        }
        self.places.get(&value).copied()
    }

    fn read_found(&mut self) {
        while let Some(&value) = self.found.get(self.read) {
            self.read += 1;
            let (style, title, slots) = self.read_node(value);
            let title = match self.numbers.get(&value) {
                Some(number) => format!("#{number} {title}").trim_end().into(),
                None => title,
            };
            self.graph.nodes[self.places[&value]] = node(style, title, slots);
        }
    }

    fn read_node(&mut self, value: Value) -> (Style, String, Vec<Slot>) {
        let heap = self.heap();
        let Some(kind) = heap.kind(value) else {
            let slots = heap.indirection(value).map(|end| self.slot("", end));
            return (Style::Indirection, String::new(), slots.into_iter().collect());
        };
        let source = || pending_source(self.world, value, TITLE_ROOM);
        let fields = || heap.fields(value, kind).unwrap_or_default();
        let (title, fields) = match kind {
            Kind::Thunk | Kind::CarSelector | Kind::CdrSelector | Kind::NameThunk => {
                return (Style::Application, source(), self.captures(value, fields()));
            }
            Kind::Closure => {
                return (Style::Closure, self.closure_title(value), self.captures(value, fields()));
            }
            Kind::Blackhole => return (Style::Running, source(), Vec::new()),
            Kind::Suspended => return (Style::Application, source() + ", unfinished", Vec::new()),
            Kind::Placeholder => {
                let title = self.atom(fields()[0], SLOT_ROOM) + ", not yet defined";
                return (Style::Running, title, Vec::new());
            }
            Kind::Pair => (String::new(), fields()),
            Kind::Vector => ("vector".into(), fields()),
            Kind::Box => ("variable".into(), fields()),
            Kind::Promise => ("promise".into(), &fields()[1..]),
            Kind::Record => (self.atom(value, TITLE_ROOM), &fields()[1..]),
            _ => (self.atom(value, TITLE_ROOM), &[][..]),
        };
        (Style::Data, title, self.slots(fields.iter().map(|&field| ("", field))))
    }

    fn closure_title(&self, closure: Value) -> String {
        let site = self.heap().site_of(closure).unwrap_or_default();
        let name = self.world.machine.context.procedure_names.get(&site);
        match name.filter(|name| !name.starts_with('%')) {
            Some(name) => format!("procedure {}", words::clipped(name, SLOT_ROOM)),
            None => pending_source(self.world, closure, TITLE_ROOM),
        }
    }

    fn captures(&mut self, node: Value, fields: &[Value]) -> Vec<Slot> {
        let site = self.heap().site_of(node).unwrap_or_default();
        let names = self.world.sites[site.index()].captures.iter().map(|each| &**each.name());
        self.slots(names.zip(fields.iter().copied()))
    }

    fn slots<'n>(&mut self, mut fields: impl Iterator<Item = (&'n str, Value)>) -> Vec<Slot> {
        let shown = fields.by_ref().take(MOST_SLOTS);
        let mut slots: Vec<Slot> = shown.map(|(name, value)| self.slot(name, value)).collect();
        slots.extend(fields.next().map(|_| Slot { text: "…".into(), target: None }));
        slots
    }

    fn slot(&mut self, name: &str, value: Value) -> Slot {
        let (name, target) = (words::clipped(name, SLOT_ROOM), self.place(value));
        if target.is_some() {
            return Slot { text: name, target };
        }
        let content = if self.is_node(value) { "…".into() } else { self.atom(value, SLOT_ROOM) };
        Slot { text: if name.is_empty() { content } else { format!("{name} = {content}") }, target }
    }
}

/// With no slots, the title takes their row.
fn node(style: Style, mut title: String, mut slots: Vec<Slot>) -> Node {
    if slots.is_empty() {
        slots.push(Slot { text: std::mem::take(&mut title), target: None });
    }
    Node { style, title, slots, is_marked: false }
}
