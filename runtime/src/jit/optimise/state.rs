//! The state of the abstract machine: virtual frames and nodes, and what is known of each variable.
//!
//! Each branch starts from a copy of the state. The fields of nodes and the registers of frames lie in
//! an arena, and the copies share them until one is written.

use std::cell::Cell;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::middle::Variable;
use crate::code::body::Step;
use crate::code::liveness::Registers;
use crate::code::optimised::{
    BaselineFrame, InlineFrame, InlineStack, Part, PlannedNode, Reason, Snapshot,
};
use crate::code::program::Eagerness;
use crate::code::{Operand, Register};
use crate::heap::{Heap, Kind, Site, Value};

/// What a register or a field holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Held {
    /// A value that never moves.
    Constant(Value),
    /// A word that is known only when the code runs. It never leads to a virtual node.
    Variable(Variable),
    /// An index of `State::nodes`.
    Node(usize),
}

pub(super) const NOTHING: Held = Held::Constant(Value::UNSPECIFIED);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum AllocationContext {
    /// The step that makes the node, with the frames beneath.
    Made(InlineStack),
    /// On-stack replacement took over this node of the heap.
    Running(Value),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Node<'a> {
    pub(super) kind: Kind,
    pub(super) site: Site,
    pub(super) fields: &'a [Held],
    pub(super) context: AllocationContext,
    /// The value of a thunk that has been forced, or the variable of a node that has been materialised.
    pub(super) successor: Option<Held>,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub(super) struct Fact {
    /// The word is no thunk, not even an indirection.
    pub(super) is_value: bool,
    pub(super) is_pair: bool,
    pub(super) procedure: Option<Site>,
    /// The word's value, if that is a constant or a node that is in the heap now.
    pub(super) known: Option<Value>,
    /// The variable that holds the result of forcing the word.
    pub(super) forced: Option<Variable>,
}

impl Fact {
    pub(super) const VALUE: Fact =
        Fact { is_value: true, is_pair: false, procedure: None, known: None, forced: None };

    /// For a word that is `word` now, and whose value stays the same.
    pub(super) fn of_word(heap: &Heap, word: Value) -> Fact {
        let known = Some(heap.resolve(word)).filter(|value| !value.is_thunk());
        let procedure = heap.site_of(word).filter(|_| word.is_procedure());
        Fact { is_value: !word.is_thunk(), is_pair: word.is_pair(), procedure, known, forced: None }
    }

    /// What is true of both.
    pub(super) fn meet(self, other: Fact) -> Fact {
        Fact {
            is_value: self.is_value && other.is_value,
            is_pair: self.is_pair && other.is_pair,
            procedure: self.procedure.filter(|_| self.procedure == other.procedure),
            known: self.known.filter(|_| self.known == other.known),
            forced: None,
        }
    }
}

/// A summary of a call's operands, to tell a recursion of `map` from `(map f (map g items))`.
#[derive(Clone, Copy, Default)]
pub(super) struct Outline {
    /// A hash of the set of procedures that the operands lead to, and of `constants`.
    pub(super) procedures: u64,
    pub(super) nodes: usize,
    /// The sum of `Specialiser::constant_size` over all that the operands lead to.
    pub(super) constants: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Activity<'a> {
    /// The top frame has yet to run its step, and the others wait for theirs.
    Code { step: &'static Step, registers: &'a [Cell<Held>], outline: Outline },
    /// The thunk is a virtual black hole. `procedures` is from the `Outline` that it had.
    Update { thunk: Held, site: Site, procedures: u64 },
    /// `allowance` is the speculation's budget, as the tail calls that it may still make.
    Speculation {
        thunk: Held,
        site: Site,
        context: AllocationContext,
        allowance: Held,
        eagerness: Eagerness,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub(super) activity: Activity<'a>,
    pub(super) beneath: Option<InlineStack>,
}

impl Frame<'_> {
    pub(super) fn inline_frame(&self) -> InlineFrame {
        match self.activity {
            Activity::Code { step, .. } => InlineFrame::Step(step),
            Activity::Update { site, .. } => InlineFrame::Thunk(site),
            Activity::Speculation { .. } => InlineFrame::Speculation,
        }
    }
}

#[derive(Default)]
pub(super) struct State<'a> {
    /// Outermost first.
    pub(super) frames: Vec<Frame<'a>>,
    /// So many frames, from the outermost, share their registers with the state that this one was
    /// forked from.
    pub(super) shared_frames: usize,
    pub(super) nodes: Vec<Node<'a>>,
    /// Indexed by variable.
    pub(super) facts: Vec<Fact>,
    /// Whether the receiver of the outermost frame's result will force it.
    pub(super) is_forced: bool,
}

fn live(step: &Step, is_waiting: bool) -> &Registers {
    if is_waiting { &step.live.across } else { &step.live.before }
}

/// The registers of a new frame, of which `first` are the first.
pub(super) fn new_registers<'a>(arena: &'a Bump, count: usize, first: &[Held]) -> &'a [Cell<Held>] {
    arena.alloc_slice_fill_with(count, |at| Cell::new(first.get(at).copied().unwrap_or(NOTHING)))
}

impl<'a> State<'a> {
    /// A copy for a branch. The branch must have ended before this state's registers are written again.
    pub(super) fn fork(&self) -> State<'a> {
        fn with_room<Item: Copy>(items: &[Item]) -> Vec<Item> {
            let mut copy = Vec::with_capacity(items.len() + 8);
            copy.extend_from_slice(items);
            copy
        }
        State {
            frames: with_room(&self.frames),
            shared_frames: self.frames.len(),
            nodes: with_room(&self.nodes),
            facts: with_room(&self.facts),
            is_forced: self.is_forced,
        }
    }

    /// Follows a forced thunk to its value, and a materialised node to its variable.
    pub(super) fn resolve(&self, mut held: Held) -> Held {
        loop {
            let next = match held {
                Held::Constant(_) => None,
                Held::Variable(variable) => {
                    self.facts[variable as usize].forced.map(Held::Variable)
                }
                Held::Node(index) => self.nodes[index].successor,
            };
            let Some(next) = next else { return held };
            held = next;
        }
    }

    pub(super) fn node(&self, held: Held) -> Option<Node<'a>> {
        let Held::Node(index) = self.resolve(held) else { return None };
        Some(self.nodes[index])
    }

    pub(super) fn add_node(
        &mut self,
        kind: Kind,
        site: Site,
        fields: &'a [Held],
        context: AllocationContext,
    ) -> Held {
        self.nodes.push(Node { kind, site, fields, context, successor: None });
        Held::Node(self.nodes.len() - 1)
    }

    pub(super) fn add_variable(&mut self, fact: Fact) -> Variable {
        self.facts.push(fact);
        self.facts.len() as Variable - 1
    }

    pub(super) fn fact(&self, heap: &Heap, held: Held) -> Fact {
        match self.resolve(held) {
            Held::Constant(value) => Fact::of_word(heap, value),
            Held::Variable(variable) => self.facts[variable as usize],
            Held::Node(index) => {
                let Node { kind, site, .. } = self.nodes[index];
                let procedure = (kind == Kind::Closure).then_some(site);
                let is_value = kind > Kind::Blackhole;
                Fact { is_value, is_pair: kind == Kind::Pair, procedure, ..Fact::default() }
            }
        }
    }

    /// What the frames will still use, in an order that depends on their steps alone.
    pub(super) fn roots(&self, is_top_waiting: bool) -> Vec<Held> {
        let mut roots = Vec::with_capacity(4 * self.frames.len());
        for (frame, height) in self.frames.iter().zip(1..) {
            match &frame.activity {
                Activity::Code { step, registers, .. } => {
                    live(step, is_top_waiting || height < self.frames.len())
                        .for_each(|register| roots.push(registers[register as usize].get()))
                }
                Activity::Update { thunk, .. } => roots.push(*thunk),
                Activity::Speculation { thunk, allowance, .. } => {
                    roots.extend([*thunk, *allowance])
                }
            }
        }
        roots
    }

    /// The same frames, holding `roots` in place of their own. They have no register above the last live
    /// one, so they must be forked before they are written.
    pub(super) fn frames_with(&self, arena: &'a Bump, roots: &[Held]) -> Vec<Frame<'a>> {
        let (mut frames, mut roots) = (self.frames.clone(), roots.iter().copied());
        let mut next = || roots.next().expect("there is a root for each");
        for (frame, height) in frames.iter_mut().zip(1..) {
            match &mut frame.activity {
                Activity::Code { step, registers, .. } => {
                    let live = live(step, height < self.frames.len());
                    *registers = new_registers(arena, live.extent(), &[]);
                    live.for_each(|register| registers[register as usize].set(next()))
                }
                Activity::Update { thunk, .. } => *thunk = next(),
                Activity::Speculation { thunk, allowance, .. } => {
                    (*thunk, *allowance) = (next(), next())
                }
            }
        }
        frames
    }

    /// All that `roots` are or lead to through virtual nodes. No node comes twice.
    pub(super) fn reached(&self, roots: &[Held]) -> Vec<Held> {
        let (mut is_seen, mut found, mut pending) =
            (Registers::default(), Vec::with_capacity(16), Vec::with_capacity(16));
        pending.extend_from_slice(roots);
        while let Some(held) = pending.pop().map(|held| self.resolve(held)) {
            if let Held::Node(index) = held {
                if is_seen.contains(index as Register) {
                    continue;
                }
                is_seen.insert(index as Register);
                pending.extend(self.nodes[index].fields);
            }
            found.push(held);
        }
        found
    }

    /// Whether the virtual node `held` leads back to itself.
    pub(super) fn is_on_cycle(&self, held: Held) -> bool {
        self.node(held).is_some_and(|node| self.reached(node.fields).contains(&self.resolve(held)))
    }

    /// For each variable that the frames hold, the outermost register that leads to it.
    pub(super) fn holders(
        &self,
        is_top_waiting: bool,
    ) -> Vec<(Variable, (&'static Step, Register))> {
        let mut holders = Vec::new();
        for (frame, height) in self.frames.iter().zip(1..) {
            let Activity::Code { step, registers, .. } = &frame.activity else { continue };
            live(step, is_top_waiting || height < self.frames.len()).for_each(|register| {
                for held in self.reached(&[registers[register as usize].get()]) {
                    if let Held::Variable(variable) = held
                        && holders.iter().all(|&(other, _)| other != variable)
                    {
                        holders.push((variable, (*step, register)));
                    }
                }
            });
        }
        holders
    }

    /// The deoptimisation snapshot of this state, and the operands that it reads.
    pub(super) fn snapshot(&self, reason: Reason) -> (Snapshot, Vec<Operand>) {
        let mut plan =
            Plan { state: self, parts: FxHashMap::default(), nodes: vec![], operands: vec![] };
        let frames = self.frames.iter().zip(1..).map(|(frame, height)| match &frame.activity {
            Activity::Code { step, registers, .. } => {
                let mut parts = Vec::new();
                live(step, height < self.frames.len())
                    .for_each(|each| parts.push((each, plan.part(registers[each as usize].get()))));
                BaselineFrame::Code(step, parts)
            }
            Activity::Update { thunk, .. } => BaselineFrame::Update(plan.part(*thunk)),
            Activity::Speculation { thunk, site, .. } => {
                BaselineFrame::Speculation(*site, plan.part(*thunk))
            }
        });
        let frames = frames.collect();
        (Snapshot { nodes: plan.nodes, frames, reason }, plan.operands)
    }
}

struct Plan<'a> {
    state: &'a State<'a>,
    parts: FxHashMap<Held, Part>,
    nodes: Vec<PlannedNode>,
    operands: Vec<Operand>,
}

impl Plan<'_> {
    fn part(&mut self, held: Held) -> Part {
        let held = self.state.resolve(held);
        match held {
            Held::Constant(value) => return Part::Constant(value),
            _ if self.parts.contains_key(&held) => {}
            Held::Variable(variable) => {
                self.parts.insert(held, Part::Operand(self.operands.len() as u32));
                self.operands.push(Operand::Register(variable));
            }
            Held::Node(index) => {
                let (node, position) = (&self.state.nodes[index], self.nodes.len());
                self.parts.insert(held, Part::Node(position as u32));
                self.nodes.push(PlannedNode { kind: node.kind, site: node.site, fields: vec![] });
                self.nodes[position].fields =
                    node.fields.iter().map(|&each| self.part(each)).collect();
            }
        }
        self.parts[&held]
    }
}
