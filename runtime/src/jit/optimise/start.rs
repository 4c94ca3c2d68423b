//! Where specialising starts: at the head of a body, or in frames that are running.
//!
//! # Note: on-stack replacement
//!
//! `(list-ref integers 100000000)` is called once, so optimising its body for the next call gains
//! nothing. Instead its running frames become the optimiser's first state, and the nodes that only
//! those frames can reach become virtual. This is deoptimisation in reverse. Since it starts from the
//! heap, it also fuses a stream that is defined from itself.

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::specialise::Specialiser;
use super::state::{
    Activity, AllocationContext, Fact, Held, NOTHING, Outline, State, new_registers,
};
use crate::code::body::Body;
use crate::code::optimised::BaselineFrame;
use crate::gc::for_each_child;
use crate::heap::{Heap, Value};
use crate::jit::tuning::optimiser::MAX_NESTING;

pub(crate) enum Start {
    Entry(&'static Body),
    Running(Running),
}

pub(crate) struct Running {
    /// Outermost first. The first and the last are `Code` frames, and the last has yet to run its step.
    pub(crate) frames: Vec<BaselineFrame<Value>>,
    /// Nodes that are reached only from those frames, and only through one another.
    pub(crate) owned: FxHashSet<Value>,
    /// Whether the frame beneath them forces their result.
    pub(crate) is_forced: bool,
}

impl<'a> Specialiser<'a> {
    /// The first state. For on-stack replacement, also the values of its variables from the second on,
    /// or `None` if a thunk that is under evaluation cannot be virtual.
    pub(super) fn first_state(&mut self, start: &Start) -> Option<(State<'a>, Vec<Value>)> {
        let mut state = State::default();
        let itself = Held::Variable(state.add_variable(Fact::default()));
        match start {
            Start::Entry(body) => {
                let parameters = body.clause.signature.parameters();
                state.is_forced = self.program.sites[body.clause.site.index()].is_delayed;
                if !state.is_forced {
                    state.facts[0] = Fact { procedure: Some(body.clause.site), ..Fact::VALUE };
                }
                let mut operands = vec![itself];
                operands.extend(
                    (0..parameters).map(|_| Held::Variable(state.add_variable(Fact::default()))),
                );
                let registers = new_registers(self.arena, body.registers, &operands);
                let outline = Outline::default();
                self.push(&mut state, Activity::Code { step: &body.steps[0], registers, outline });
                Some((state, Vec::new()))
            }
            Start::Running(running) => {
                self.osr_state(running, State { is_forced: running.is_forced, ..state })
            }
        }
    }

    fn osr_state(
        &mut self,
        running: &Running,
        state: State<'a>,
    ) -> Option<(State<'a>, Vec<Value>)> {
        let mut owned = running.owned.clone();
        let is_materialised = |node: &Value| {
            self.lessons.materialised_contexts.contains(&AllocationContext::Running(*node))
        };
        let mut materialise = Vec::from_iter(owned.iter().copied().filter(is_materialised));
        while let Some(node) = materialise.pop() {
            if owned.remove(&node) {
                for_each_child(self.heap, node, |child| materialise.push(child));
            }
        }
        let mut reading = Reading {
            arena: self.arena,
            owned,
            read: FxHashMap::default(),
            operands: Vec::new(),
            state,
        };
        for (frame, next) in running.frames.iter().zip(1..) {
            let activity = match frame {
                BaselineFrame::Code(step, values) => {
                    let mut registers = vec![NOTHING; step.body().registers];
                    for &(register, value) in values {
                        registers[register as usize] = reading.held(self.heap, value);
                    }
                    self.inlined.insert(step.body().clause.site);
                    Activity::Code {
                        step,
                        outline: self.outline(&reading.state, &registers),
                        registers: new_registers(self.arena, registers.len(), &registers),
                    }
                }
                BaselineFrame::Update(thunk) => {
                    let thunk = reading.held(self.heap, *thunk);
                    let site = reading.state.node(thunk)?.site;
                    let above = running.frames[next..].iter().flat_map(BaselineFrame::contents);
                    let used = Vec::from_iter(above.map(|each| reading.held(self.heap, each)));
                    let procedures = self.outline(&reading.state, &used).procedures;
                    (reading.state.nesting(site, procedures) < MAX_NESTING).then_some(())?;
                    Activity::Update { thunk, site, procedures }
                }
                BaselineFrame::Speculation(..) => return None,
            };
            self.push(&mut reading.state, activity);
        }
        Some((reading.state, reading.operands))
    }
}

struct Reading<'a> {
    arena: &'a Bump,
    owned: FxHashSet<Value>,
    read: FxHashMap<Value, Held>,
    operands: Vec<Value>,
    state: State<'a>,
}

impl Reading<'_> {
    fn held(&mut self, heap: &Heap, value: Value) -> Held {
        if heap.never_moves(value) {
            return Held::Constant(value);
        }
        if let Some(&held) = self.read.get(&value) {
            return held;
        }
        let Some(header) = heap.header(value).filter(|_| self.owned.contains(&value)) else {
            self.operands.push(value);
            let held = Held::Variable(self.state.add_variable(Fact::of_word(heap, value)));
            return *self.read.entry(value).or_insert(held);
        };
        let position = self.state.nodes.len();
        let held = self.state.add_node(
            header.kind(),
            header.site(),
            &[],
            AllocationContext::Running(value),
        );
        self.read.insert(value, held);
        let fields = heap.body(value, header.kind()).unwrap_or_default();
        let fields = Vec::from_iter(fields.iter().map(|&each| self.held(heap, each)));
        self.state.nodes[position].fields = self.arena.alloc_slice_copy(&fields);
        held
    }
}
