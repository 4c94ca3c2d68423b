//! Reading a graph from the heap, breadth first from its names, without forcing anything.

use reduce_runtime::{Heap, Kind, Site, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Flow, Graph, Id, Node, Slot, Style};
use crate::core::Name;
use crate::inspector::Inspector;
use crate::program::Code;
use crate::tools::stepper::naming;
use crate::tools::stepper::pairs::halves;
use crate::tools::stepper::peek::{Numbers, pending_source, promised};
use crate::tools::stepper::term::{State, Term, atom, built_in_work, is_node, is_programs_data};
use crate::tools::words;

pub(super) const TITLE_ROOM: usize = 52;
const SLOT_ROOM: usize = 20;
pub(super) const MAX_SLOTS: usize = 8;
/// This many of the innermost running thunks are drawn first, so that the cap does not leave them
/// out.
const MAX_FAVOURED: usize = 6;
/// How far a list is followed, to tell it from a tree.
const LONGEST_SPINE: usize = 32;

pub struct Snapshot<'a> {
    pub(super) inspector: Inspector<'a>,
    numbers: &'a Numbers,
    /// The body of each thunk that is being forced.
    running: Option<&'a FxHashMap<Value, Term>>,
    /// Whether the promises between the cells of a stream have boxes, as a collection needs.
    draws_promises: bool,
    /// The heap nodes that may still be added.
    room: usize,
    pub(super) graph: Graph,
    pub(super) marked: Option<Id>,
    /// The nodes that will be drawn, in order.
    found: Vec<Value>,
    is_found: FxHashSet<Value>,
}

impl<'a> Snapshot<'a> {
    pub fn new(inspector: Inspector<'a>, numbers: &'a Numbers, max_nodes: usize) -> Snapshot<'a> {
        let (graph, found, is_found) = Default::default();
        Snapshot {
            inspector,
            numbers,
            running: None,
            draws_promises: false,
            room: max_nodes,
            graph,
            marked: None,
            found,
            is_found,
        }
    }

    /// The graph of `result`. If that is a number or the like, which has no box, the globals are
    /// drawn too.
    pub fn of_result(mut self, result: Option<Value>) -> Graph {
        if let Some(result) = result {
            self.name("(result)", result);
        }
        if !result.is_some_and(|result| is_node(self.inspector, result)) {
            self.name_data_globals();
        }
        self.finish()
    }

    /// Everything that the running program can reach. `subject` is marked, or else the redex.
    pub fn of_step(
        mut self,
        state: &'a State,
        result: Option<Value>,
        subject: Option<Value>,
    ) -> Graph {
        self.running = Some(&state.running);
        for &favoured in subject.iter().chain(state.forcing.iter().take(MAX_FAVOURED)) {
            self.admit(favoured);
        }
        self.add_calls(None, &state.root);
        if let Some(result) = result.filter(|&result| is_node(self.inspector, result)) {
            self.name("(result)", result);
        }
        self.name_data_globals();
        self.read_found();
        self.marked = subject.map(Id::Heap).or(self.marked.take());
        self.finish()
    }

    /// `nodes`, even if they are garbage, and everything that they or the roots reach.
    pub fn of_heap(mut self, nodes: impl IntoIterator<Item = Value>) -> Graph {
        self.draws_promises = true;
        let roots = self.inspector.frames().held().take(self.room);
        let roots =
            roots.chain(naming::globals(self.inspector).into_iter().map(|(_, value)| value));
        for value in nodes.into_iter().chain(roots) {
            self.admit(value);
        }
        self.read_found();
        self.graph
    }

    pub(super) fn heap(&self) -> &'a Heap {
        self.inspector.heap()
    }

    /// A stream is drawn as a row of cells, so an arrow to its promise leads on to what that holds.
    pub(super) fn past_promise(&self, value: Value) -> Value {
        let content = promised(self.heap(), value).filter(|_| !self.draws_promises);
        content.map_or(value, |content| content.node())
    }

    fn name_data_globals(&mut self) {
        for (name, value) in naming::globals(self.inspector) {
            // A procedure that captures nothing is only code.
            if is_node(self.inspector, value) || !value.is_procedure() {
                self.name(name, value);
            }
        }
    }

    fn finish(mut self) -> Graph {
        self.read_found();
        for (name, value) in naming::globals(self.inspector) {
            if self.is_found.contains(&value) {
                self.name(name, value);
            }
        }
        for node in &mut self.graph.nodes {
            node.is_marked = self.marked.as_ref() == Some(&node.id);
        }
        self.graph
    }

    /// Names of one node share a box.
    fn name(&mut self, name: &str, value: Value) {
        let name = words::clipped(name, SLOT_ROOM);
        let slot = if self.admit(value) {
            Slot { targets: vec![Id::Heap(value)], ..Slot::of(&name) }
        } else if !is_node(self.inspector, value) && self.take_room() {
            Slot::of(format!("{name} = {}", atom(self.inspector, value, TITLE_ROOM)))
        } else {
            return;
        };
        let is_twin = |node: &&mut Node| {
            node.style == Style::Name
                && !slot.targets.is_empty()
                && node.slots[0].targets == slot.targets
        };
        match self.graph.nodes.iter_mut().find(is_twin).map(|twin| &mut twin.slots[0].text) {
            Some(names) if names.split(", ").any(|each| each == name) => {}
            Some(names) => *names = words::cut(&format!("{names}, {name}"), TITLE_ROOM),
            None => {
                // Two long names may have been clipped to one.
                let is_taken = |id: &Id| self.graph.nodes.iter().any(|node| node.id == *id);
                let mut ids = (0..).map(|primes| Id::Name(name.clone() + &"'".repeat(primes)));
                let id = ids.find(|id| !is_taken(id)).expect("there is no end of them");
                self.graph.nodes.push(Node::new(id, Style::Name, String::new(), vec![slot]));
            }
        }
    }

    fn take_room(&mut self) -> bool {
        self.graph.is_cut |= self.room == 0;
        self.room.checked_sub(1).map(|room| self.room = room).is_some()
    }

    /// Whether `value` has a box. It is given one if there is room.
    pub(super) fn admit(&mut self, value: Value) -> bool {
        if is_node(self.inspector, value) && !self.is_found.contains(&value) && self.take_room() {
            self.is_found.insert(value);
            self.found.push(value);
        }
        self.is_found.contains(&value)
    }

    fn read_found(&mut self) {
        while !self.found.is_empty() {
            for value in std::mem::take(&mut self.found) {
                match self.running.and_then(|running| running.get(&value)) {
                    Some(body) => self.add_calls(Some(value), body),
                    None => {
                        let node = self.read_node(value);
                        self.graph.nodes.push(node);
                    }
                }
            }
        }
    }

    /// `title`, after the number that a trace has given to `thunk`.
    pub(super) fn numbered(&self, thunk: Value, title: &str) -> String {
        let number = self.numbers.get(&thunk).map(|number| format!("#{number} "));
        format!("{}{title}", number.unwrap_or_default()).trim_end().into()
    }

    fn read_node(&mut self, value: Value) -> Node {
        let (id, heap) = (Id::Heap(value), self.heap());
        if let Some(end) = heap.indirection(value) {
            let (number, mut slot) = (self.numbered(value, ""), self.slot(None, end));
            let has_own_slot = !number.is_empty() && !slot.text.is_empty();
            let before = has_own_slot.then(|| Slot::of(&number));
            slot.text = if slot.text.is_empty() { number } else { slot.text };
            let slots = before.into_iter().chain([slot]).collect();
            return Node::new(id, Style::Indirection, String::new(), slots);
        }
        if let Some([head, tail]) = halves(self.inspector, value) {
            let title = match heap.is(tail, Kind::Promise) {
                true => "stream",
                false if value.is_procedure() => "cons",
                false => "",
            };
            let slots = [head, self.past_promise(tail)].map(|half| self.slot(None, half)).into();
            let flow = if self.is_fork([head, tail]) { Flow::Fork } else { Flow::Beside };
            return Node { flow, ..Node::new(id, Style::Data, title.into(), slots) };
        }
        let kind = heap.kind(value).expect("a node that is no indirection has a kind");
        let (style, title, slots) = self.parts(value, kind);
        let flow = if kind == Kind::Promise { Flow::Beside } else { Flow::Below };
        Node { flow, ..Node::new(id, style, self.numbered(value, &title), slots) }
    }

    fn parts(&mut self, value: Value, kind: Kind) -> (Style, String, Vec<Slot>) {
        let (inspector, heap) = (self.inspector, self.heap());
        let source = || pending_source(inspector, value, TITLE_ROOM);
        let fields = || heap.fields(value, kind).unwrap_or_default();
        let (title, fields) = match kind {
            Kind::Thunk | Kind::Selector | Kind::NameThunk | Kind::Closure => {
                return self.code(value, fields());
            }
            Kind::Blackhole => return (Style::Running, source(), Vec::new()),
            Kind::Suspended => return (Style::Application, source() + ", unfinished", Vec::new()),
            Kind::Placeholder => {
                let title = atom(inspector, fields()[0], SLOT_ROOM) + ", not yet defined";
                return (Style::Running, title, Vec::new());
            }
            Kind::Vector => ("vector".into(), fields()),
            Kind::Box => ("variable".into(), fields()),
            Kind::Promise => ("promise".into(), &fields()[1..]),
            Kind::Record => (atom(inspector, value, TITLE_ROOM), &fields()[1..]),
            _ => (atom(inspector, value, TITLE_ROOM), &[][..]),
        };
        (Style::Data, title, self.slots(fields.iter().map(|&field| (None, field))))
    }

    /// A thunk or a closure: its code, above the variables that it keeps. The procedure of a promise
    /// is drawn as a thunk.
    fn code(&mut self, node: Value, fields: &[Value]) -> (Style, String, Vec<Slot>) {
        let inspector = self.inspector;
        let site = self.heap().site_of(node).unwrap_or_default();
        let info = &inspector.sites[site.index()];
        let style =
            if let Code::Delayed(_) = info.code { Style::Application } else { Style::Closure };
        let Some(source) = words::excerpt(inspector, info.span, TITLE_ROOM) else {
            let (title, held) = self.built_in_code(style, site, fields);
            return (style, title, self.slots(held.into_iter().map(|value| (None, value))));
        };
        let title = match inspector.context().procedure_names.contains_key(&site) {
            true => format!("procedure {}", atom(inspector, node, SLOT_ROOM)),
            false => source,
        };
        let names = info.captures.iter().map(|each| Some(each.name()));
        (style, title, self.slots(names.zip(fields.iter().copied())))
    }

    /// The title of a thunk or a closure of the library's, and the nodes that it holds. The library's
    /// variables would mean nothing to a reader, so each node is a dot, as in `(map + • •)`.
    fn built_in_code(&self, style: Style, site: Site, fields: &[Value]) -> (String, Vec<Value>) {
        let mut dotted = Vec::new();
        let title = match style {
            Style::Closure => "built-in procedure".into(),
            _ => built_in_work(self.inspector, site, fields, |node| {
                dotted.push(node);
                "•".into()
            }),
        };
        if dotted.is_empty() || self.draws_promises {
            dotted = fields.to_vec();
            dotted.retain(|&value| is_programs_data(self.inspector, value));
        }
        (words::cut(&title, TITLE_ROOM), dotted)
    }

    /// Whether a pair with these halves is part of a tree, and not of a list.
    fn is_fork(&self, halves_of_pair: [Value; 2]) -> bool {
        let [left, right] = halves_of_pair.map(|half| self.heap().resolve(half));
        let rest = |&cell: &Value| Some(self.heap().resolve(halves(self.inspector, cell)?[1]));
        let end = std::iter::successors(Some(right), rest).take(LONGEST_SPINE).last();
        match end {
            _ if !is_node(self.inspector, left) || !is_node(self.inspector, right) => false,
            Some(Value::NIL) => false,
            Some(end) if !is_node(self.inspector, end) => true,
            _ => self.maker(left).is_some_and(|maker| Some(maker) == self.maker(right)),
        }
    }

    /// The procedure that made a node, or that a thunk will call.
    fn maker(&self, node: Value) -> Option<&'a str> {
        let site = self.heap().site_of(node)?;
        if !node.is_thunk() {
            return words::owner(self.inspector, site).filter(|_| !node.is_procedure());
        }
        naming::keyword(self.inspector, self.inspector.sites[site.index()].span)
    }

    fn slots<'n>(
        &mut self,
        mut fields: impl Iterator<Item = (Option<&'n Name>, Value)>,
    ) -> Vec<Slot> {
        let shown = fields.by_ref().take(MAX_SLOTS);
        let mut slots: Vec<Slot> = shown.map(|(name, value)| self.slot(name, value)).collect();
        slots.extend(fields.next().map(|_| Slot::of("…")));
        slots
    }

    pub(super) fn slot(&mut self, name: Option<&Name>, value: Value) -> Slot {
        let name = name.map(|name| words::clipped(name, SLOT_ROOM));
        if self.admit(value) {
            return Slot { targets: vec![Id::Heap(value)], ..Slot::of(name.unwrap_or_default()) };
        }
        let is_left_out = is_node(self.inspector, value);
        let content =
            if is_left_out { "…".into() } else { atom(self.inspector, value, SLOT_ROOM) };
        Slot::of(match name.filter(|name| *name != content) {
            Some(name) => format!("{name} = {content}"),
            None => content,
        })
    }
}
