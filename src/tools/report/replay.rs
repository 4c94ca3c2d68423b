//! A real collection, as steps. The heap is read just before it, the collector records its moves,
//! and those are then replayed on what was read.

use reduce_runtime::Value;
use reduce_runtime::gc::recording::{Motion, Move, Referrer};
use rustc_hash::{FxHashMap, FxHashSet};

use super::deaths::{Fate, Original, deaths};
use super::tally::Tally;
use crate::engine::Engine;
use crate::inspector::Inspector;
use crate::tools::graphs::{Cell, Id, Node, Slot, SlotState, Snapshot, Spaces, Style, draw_spaces};
use crate::tools::stepper::naming;
use crate::tools::stepper::peek::Numbers;
use crate::tools::stepper::term::atom;
use crate::tools::words::{self, size};

const ROOTS: usize = 0;
const FROM: usize = 1;
const TO: usize = 2;
const MAX_HELD: usize = 10;
const MAX_ROOTS: usize = 24;
const VALUE_ROOM: usize = 20;

/// The nodes that pictures have shown since the last collection. Garbage can be found no other way.
#[derive(Default)]
pub struct Witnessed {
    /// With each node that was drawn as a pending thunk, that box. The thunk's variables can then
    /// be shown struck out.
    pub nodes: FxHashMap<Value, Option<Node>>,
    /// The nodes that the last collection copied, in the order of copying.
    pub survivors: Vec<Value>,
}

pub struct Frame {
    pub action: &'static str,
    pub text: String,
    pub notes: Vec<String>,
    pub picture: String,
}

pub struct Collection {
    pub frames: Vec<Frame>,
    /// Where the nodes that were drawn or asked about are now.
    pub copies: FxHashMap<Value, Value>,
    pub survivors: Vec<Value>,
}

pub struct Setup<'a> {
    pub witnessed: &'a Witnessed,
    pub numbers: &'a Numbers,
    /// Nodes that have to be found again afterwards.
    pub followed: Vec<Value>,
    pub max_nodes: usize,
    /// How many collections have been shown before this one.
    pub number: usize,
}

/// `None` if the system refuses the memory, and then nothing has moved.
pub fn collect(engine: &mut Engine, setup: Setup) -> Option<Collection> {
    let mut replay = Replay::before(engine.inspector(), &setup);
    let chosen = replay.from.iter().chain(&setup.followed).copied().collect();
    let before = engine.inspector().statistics();
    let moves = engine.record_collection(chosen)?;
    let copies = moves.iter().filter_map(|each| match each.motion {
        Motion::Copied(copy) => Some((each.node, copy)),
        Motion::Passed(_) => None,
    });
    let copies = Vec::from_iter(copies);
    let after = engine.inspector().statistics();
    let tally = Tally {
        copied_bytes: after.counts.bytes_copied - before.counts.bytes_copied,
        freed_bytes: before.heap_bytes.saturating_sub(after.heap_bytes) as u64,
        allocated: (!engine.inspector().rules.traced).then_some(after.counts.bytes_allocated),
        is_sample: replay.from.len() == setup.max_nodes,
        run_ahead: after.counts.thunks_run_ahead,
        ..Tally::default()
    };
    replay.make_room(&copies, tally.allocated.map(|_| tally.freed_bytes));
    replay.show(
        "collect",
        format!("from-space has {}", size(tally.copied_bytes + tally.freed_bytes)),
    );
    // The stack may hold one node many times, and is drawn with it once.
    let mut held = FxHashSet::default();
    for visit in moves.chunk_by(|one, other| one.visit == other.visit) {
        if visit[0].referrer != Referrer::Stack || held.insert(visit[0].node) {
            replay.visit(engine.inspector(), visit);
        }
    }
    replay.release(engine.inspector());
    let deaths = replay.deaths(&moves, setup.witnessed);
    let notes = replay.flip(engine.inspector(), Tally { deaths, ..tally });
    let pictures = draw_spaces(&replay.steps).into_iter().zip(replay.captions);
    let frame = |(picture, (action, text))| Frame { action, text, notes: Vec::new(), picture };
    let mut frames = Vec::from_iter(pictures.map(frame));
    frames.last_mut().expect("a collection ends in a flip").notes = notes;
    Some(Collection { frames, copies: copies.into_iter().collect(), survivors: replay.to })
}

struct Replay {
    spaces: Spaces,
    /// The letters of the addresses of from-space and to-space, which change places each time.
    letters: [char; 2],
    from: Vec<Value>,
    to: Vec<Value>,
    /// The nodes of from-space as they were, with arrows in place of addresses.
    originals: Vec<Node>,
    steps: Vec<Spaces>,
    captions: Vec<(&'static str, String)>,
}

fn place_of(nodes: &[Value], node: Value) -> Option<usize> {
    nodes.iter().position(|&each| each == node)
}

/// The globals that collections have let go of.
fn released(inspector: Inspector) -> Vec<String> {
    let heap = inspector.heap();
    let gone = inspector.globals.defined().filter(|entry| heap.root(entry.root) == Value::UNBOUND);
    gone.take(MAX_ROOTS).map(|entry| words::clipped(&entry.global.name, VALUE_ROOM)).collect()
}

impl Replay {
    fn before(inspector: Inspector, setup: &Setup) -> Replay {
        let Witnessed { nodes, survivors } = setup.witnessed;
        let age = |node: Value| (place_of(survivors, node).unwrap_or(usize::MAX), node.bits());
        let mut known = Vec::from_iter(nodes.keys().copied());
        known.sort_by_key(|&node| std::cmp::Reverse(age(node)));
        let graph = Snapshot::new(inspector, setup.numbers, setup.max_nodes).of_heap(known);
        let valued = graph.nodes.into_iter().filter_map(|node| Some((node.id.node()?, node)));
        let mut valued = Vec::from_iter(valued);
        valued.sort_by_key(|&(value, _)| age(value));
        let (from, originals) = valued.into_iter().unzip();
        let letters = if setup.number.is_multiple_of(2) { ['A', 'B'] } else { ['B', 'A'] };
        let (spaces, to, steps, captions) = Default::default();
        let mut replay = Replay { spaces, letters, from, to, originals, steps, captions };
        let cell = |(place, &node): (usize, &Value)| {
            let former = nodes.get(&node).and_then(Option::as_ref);
            (replay.address(FROM, place), Some(replay.cell(&replay.originals[place], former)))
        };
        let cells = replay.from.iter().enumerate().map(cell).collect();
        replay.spaces.parts = [
            ("Roots".into(), replay.roots(inspector)),
            ("From-space".into(), cells),
            ("To-space".into(), Vec::new()),
        ];
        replay
    }

    fn address(&self, part: usize, place: usize) -> String {
        format!("{}{}", self.letters[part - FROM], place + 1)
    }

    /// `slot`, with the address of its target after its text, as in `xs→A3`.
    fn addressed(&self, slot: &Slot) -> Slot {
        let Some(target) = slot.targets.first().and_then(Id::node) else { return slot.clone() };
        let address =
            place_of(&self.from, target).map_or("…".into(), |at| self.address(FROM, at));
        Slot { text: format!("{}→{address}", slot.text), ..slot.clone() }
    }

    /// The cell for `node`. An update overwrites only a thunk's first word, so an indirection is
    /// drawn with the variables of its `former` thunk, struck out.
    fn cell(&self, node: &Node, former: Option<&Node>) -> Node {
        let mut cell = node.clone();
        if let Some(former) = former.filter(|_| node.style == Style::Indirection) {
            let has_variables = !former.title.is_empty();
            cell.title = if has_variables { &former.title } else { &former.slots[0].text }.clone();
            // The title shows the thunk's number, so the slot need not.
            cell.slots.drain(..cell.slots.len() - 1);
            if !cell.slots[0].targets.is_empty() {
                cell.slots[0].text.clear();
            }
            let dropped = former.slots.iter().filter(|_| has_variables);
            cell.slots
                .extend(dropped.map(|slot| Slot { state: SlotState::Dropped, ..slot.clone() }));
        }
        cell.slots = cell.slots.iter().map(|slot| self.addressed(slot)).collect();
        cell
    }

    fn roots(&self, inspector: Inspector) -> Vec<Cell> {
        let pointer = |name: &str, value: Value| {
            let slot = Slot {
                targets: vec![Id::Heap(value)],
                ..Slot::of(words::clipped(name, VALUE_ROOM))
            };
            self.from.contains(&value).then(|| self.addressed(&slot))
        };
        let root =
            |name: &str, slots| Node::new(Id::Name(name.into()), Style::Name, String::new(), slots);
        let mut seen = FxHashSet::default();
        let held =
            inspector.frames().held().take(MAX_HELD * MAX_HELD).filter(|&it| seen.insert(it));
        let held = held.filter_map(|value| pointer("", value)).take(MAX_HELD);
        let held = std::iter::once(Slot::of("the stack")).chain(held);
        let stack = Node::new(Id::Call(None, 0), Style::Name, String::new(), held.collect());
        let globals = naming::globals(inspector).into_iter();
        let globals =
            globals.filter_map(|(name, value)| Some(root(name, vec![pointer(name, value)?])));
        let released = released(inspector).into_iter().map(|name| {
            let slot = Slot { state: SlotState::Dropped, ..Slot::of(&name) };
            Node::new(Id::Name(name), Style::Garbage, String::new(), vec![slot])
        });
        let roots = std::iter::once(stack).chain(globals).chain(released).take(MAX_ROOTS);
        roots.map(|root| (String::new(), Some(root))).collect()
    }

    /// Lays out to-space, with an empty cell for each copy. At full speed no dead node has been
    /// seen, so one box stands for all the `garbage` bytes.
    fn make_room(&mut self, copies: &[(Value, Value)], garbage: Option<u64>) {
        let rest = garbage.map(|bytes| {
            let title = format!("… and {} that nothing points at", size(bytes));
            Node::new(Id::Call(None, 0), Style::Garbage, title, Vec::new())
        });
        self.spaces.parts[FROM].1.extend(rest.map(|node| (String::new(), Some(node))));
        let drawn = copies.iter().filter(|(node, _)| self.from.contains(node));
        self.to = drawn.map(|&(_, copy)| copy).collect();
        self.spaces.parts[TO].1 =
            (0..self.to.len()).map(|at| (self.address(TO, at), None)).collect();
    }

    fn node(&mut self, part: usize, place: usize) -> &mut Node {
        self.spaces.parts[part].1[place].1.as_mut().expect("the cell has been filled")
    }

    /// Ends a step.
    fn show(&mut self, action: &'static str, text: String) {
        self.steps.push(self.spaces.clone());
        self.captions.push((action, text));
        self.spaces.copied = None;
        let cells = self.spaces.parts.iter_mut().flat_map(|(_, cells)| cells);
        cells.filter_map(|(_, node)| node.as_mut()).for_each(|node| node.is_marked = false);
    }

    /// The cell that holds the pointer, if it is drawn, and its name in a caption.
    fn referrer(
        &self,
        inspector: Inspector,
        referrer: Referrer,
    ) -> (Option<(usize, usize)>, String) {
        let root = |id: Id| {
            let mut roots = self.spaces.parts[ROOTS].1.iter();
            Some((ROOTS, roots.position(|(_, node)| node.as_ref().is_some_and(|it| it.id == id))?))
        };
        match referrer {
            Referrer::Stack => (root(Id::Call(None, 0)), "the stack".into()),
            Referrer::Root(slot) => {
                match inspector.globals.at(slot).map(|entry| &entry.global.name) {
                    Some(name) => (
                        root(Id::Name(name.to_string())),
                        format!("`{}`", words::clipped(name, VALUE_ROOM)),
                    ),
                    None => (None, "a constant of the code".into()),
                }
            }
            Referrer::Field(copy, _) if let Some(place) = place_of(&self.to, copy) => {
                (Some((TO, place)), self.address(TO, place))
            }
            _ => (None, "a node that is not drawn".into()),
        }
    }

    /// Replays what the collector did for one pointer: it passes any indirections, and then copies
    /// a node or finds its forwarding address.
    fn visit(&mut self, inspector: Inspector, moves: &[Move]) {
        let drawn =
            moves.iter().filter_map(|each| Some((place_of(&self.from, each.node)?, each.motion)));
        let drawn = Vec::from_iter(drawn);
        let (cell, referrer) = self.referrer(inspector, moves[0].referrer);
        for (turn, &(place, motion)) in drawn.iter().enumerate() {
            let (Motion::Copied(next) | Motion::Passed(next)) = motion;
            let (address, copy) = (self.address(FROM, place), place_of(&self.to, next));
            let end = match (copy, place_of(&self.from, next)) {
                (Some(at), _) => self.address(TO, at),
                (_, Some(at)) => self.address(FROM, at),
                // A node that was not drawn may have moved, so it cannot be read.
                _ if next.is_pointer() => self.written(place),
                _ => atom(inspector, next, VALUE_ROOM),
            };
            let (action, outcome) = match (motion, copy) {
                (Motion::Copied(_), Some(copy)) => {
                    self.copy(place, copy);
                    ("copy", format!("which is copied to {end}"))
                }
                (_, Some(_)) => ("follow", format!("which has been copied, to {end}")),
                _ if self.originals[place].style == Style::Indirection => {
                    ("skip", format!("an indirection to {end}"))
                }
                _ => ("select", format!("a pending half of a pair that is there already: {end}")),
            };
            self.node(FROM, place).is_marked = true;
            if let Some((part, at)) = cell {
                let is_pointer = copy.is_some() || turn + 1 < drawn.len();
                self.redirect(part, at, self.from[place], next, &end, is_pointer);
            }
            self.show(action, format!("{referrer} points at {address}, {outcome}"));
        }
    }

    /// The value that is written in an indirection, such as a string.
    fn written(&self, place: usize) -> String {
        let node = &self.originals[place];
        let slot = node
            .slots
            .last()
            .filter(|slot| node.style == Style::Indirection && slot.targets.is_empty());
        slot.map_or("…".into(), |slot| slot.text.clone())
    }

    fn copy(&mut self, place: usize, copy: usize) {
        let forwarding = Slot::of(format!("moved to {}", self.address(TO, copy)));
        let id = self.node(FROM, place).id.clone();
        let forwarded = Node::new(id, Style::Forwarded, String::new(), vec![forwarding]);
        let node = std::mem::replace(self.node(FROM, place), forwarded);
        self.spaces.parts[TO].1[copy].1 = Some(node);
        self.spaces.copied = Some((place, copy));
    }

    /// Makes the first pointer at `old` in a cell say `end`.
    fn redirect(
        &mut self,
        part: usize,
        at: usize,
        old: Value,
        new: Value,
        end: &str,
        is_pointer: bool,
    ) {
        let node = self.node(part, at);
        node.is_marked = true;
        let Some(slot) = node.slots.iter_mut().find(|slot| slot.targets == [Id::Heap(old)]) else {
            return;
        };
        let name = slot.text.rsplit_once('→').map_or("", |(name, _)| name);
        let joint = match (is_pointer, name) {
            (true, _) => "→",
            (false, "") => "",
            (false, _) => " = ",
        };
        *slot = Slot { targets: vec![Id::Heap(new)], ..Slot::of(format!("{name}{joint}{end}")) };
    }

    fn release(&mut self, inspector: Inspector) {
        let kept =
            FxHashSet::from_iter(naming::globals(inspector).into_iter().map(|(name, _)| &**name));
        let mut released = Vec::new();
        for root in self.spaces.parts[ROOTS].1.iter_mut().filter_map(|(_, node)| node.as_mut()) {
            if let Id::Name(name) = &root.id
                && root.style == Style::Name
                && !kept.contains(&**name)
            {
                released.push(format!("`{}`", words::clipped(name, VALUE_ROOM)));
                (root.style, root.is_marked, root.slots[0].state) =
                    (Style::Garbage, true, SlotState::Dropped);
            }
        }
        if !released.is_empty() {
            self.show("release", released.join(", "));
        }
    }

    /// Why each node that was not copied had died. Call after `release`.
    fn deaths(&self, moves: &[Move], witnessed: &Witnessed) -> Vec<String> {
        let original = |(place, node): (usize, _)| {
            let value = self.from[place];
            let first = moves.iter().find(|each| each.node == value);
            let fate = match first.map(|each| each.motion) {
                Some(Motion::Copied(_)) => Fate::Copied,
                Some(Motion::Passed(_)) => Fate::Passed,
                None => Fate::Unreached,
            };
            let former = witnessed.nodes.get(&value).and_then(Option::as_ref);
            let former = former.filter(|_| self.originals[place].style != Style::Application);
            Original { address: self.address(FROM, place), node, former, fate }
        };
        let roots = self.spaces.parts[ROOTS].1.iter().filter_map(|(_, root)| root.as_ref());
        deaths(
            &Vec::from_iter(self.originals.iter().enumerate().map(original)),
            &Vec::from_iter(roots.filter(|root| root.style == Style::Garbage)),
        )
    }

    /// The last step greys what was left behind. Returns what `tally` has to say of it.
    fn flip(&mut self, inspector: Inspector, mut tally: Tally) -> Vec<String> {
        let cells = self.spaces.parts[FROM].1.iter_mut().filter_map(|(_, node)| node.as_mut());
        for node in cells.filter(|node| node.style != Style::Forwarded) {
            node.style = Style::Garbage;
        }
        (tally.copies, tally.left) = (self.to.len(), self.from.len() - self.to.len());
        tally.released = released(inspector);
        self.show("flip", tally.caption());
        tally.remarks()
    }
}
