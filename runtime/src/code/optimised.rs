//! What an optimised body has besides its instructions: where each of them came from, and how to get
//! back to baseline code.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::body::{Body, Step};
use super::frame::Window;
use super::profile::{LoopProfile, Met};
use super::{Label, Operation, Register, Way};
use crate::heap::{Kind, Root, Site, Value};

pub(crate) struct Optimised {
    pub(crate) inline_stacks: InlineStacks,
    /// For each step: the baseline step whose work it does, with the inlined frames beneath.
    pub(crate) sources: Box<[InlineStack]>,
    /// The baseline registers that the registers of waiting steps stand for.
    pub(crate) holders: Box<[Holder]>,
    pub(crate) snapshots: Box<[Snapshot]>,
    pub(crate) loops: Box<[LoopProfile]>,
    /// For each step that a collection has found a frame at: all that is needed from there on.
    pub(crate) needs: RefCell<FxHashMap<Label, Box<[Need]>>>,
    pub(crate) deoptimisations: Cell<u32>,
    /// An invalid body is entered no more, and each of its frames deoptimises at its next check.
    pub(crate) is_invalid: Cell<bool>,
}

/// What a step keeps alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Need {
    Global(Root),
    Code(Site),
}

/// A frame that baseline code would have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum InlineFrame {
    Step(&'static Step),
    /// The update of a thunk from this site.
    Thunk(Site),
    Speculation,
}

/// The baseline frames that one optimised step stands for, as an index of `InlineStacks`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct InlineStack(pub(crate) u32);

/// The innermost frame of each inline stack, and the inline stack beneath it.
#[derive(Default, Clone)]
pub(crate) struct InlineStacks(pub(crate) Vec<(InlineFrame, Option<InlineStack>)>);

impl InlineStacks {
    /// Innermost first.
    pub(crate) fn inline_frames(
        &self,
        inline_stack: InlineStack,
    ) -> impl Iterator<Item = InlineFrame> {
        let at = |inline_stack: InlineStack| self.0[inline_stack.0 as usize];
        std::iter::successors(Some(at(inline_stack)), move |(_, beneath)| beneath.map(at))
            .map(|(inline_frame, _)| inline_frame)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Holder {
    pub(crate) label: Label,
    pub(crate) register: Register,
    pub(crate) baseline: (&'static Step, Register),
}

/// A deoptimisation snapshot: the nodes and frames that baseline code would have made by some point.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) nodes: Vec<PlannedNode>,
    /// Outermost first. The last has yet to run its step, and the others wait.
    pub(crate) frames: Vec<BaselineFrame<Part>>,
    pub(crate) reason: Reason,
}

#[derive(Clone)]
pub(crate) struct PlannedNode {
    pub(crate) kind: Kind,
    pub(crate) site: Site,
    pub(crate) fields: Vec<Part>,
}

#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// A value that never moves.
    Constant(Value),
    /// An index among the operands of the `Deoptimise`.
    Operand(u32),
    /// An index of `Snapshot::nodes`.
    Node(u32),
}

#[derive(Clone)]
pub(crate) enum BaselineFrame<Content> {
    /// It has each register that is live.
    Code(&'static Step, Vec<(Register, Content)>),
    Update(Content),
    Speculation(Site, Content),
}

#[derive(Clone, Copy)]
pub(crate) enum Reason {
    /// The baseline step had never gone this way.
    NewWay(&'static Step, Way),
    /// A guess from the profile, or a check inside a speculation, failed.
    FailedCheck,
    Invalidated,
}

impl<Content: Copy> BaselineFrame<Content> {
    pub(crate) fn contents(&self) -> impl Iterator<Item = Content> {
        let (registers, thunk) = match self {
            BaselineFrame::Code(_, registers) => (&registers[..], None),
            BaselineFrame::Update(thunk) | BaselineFrame::Speculation(_, thunk) => {
                (&[][..], Some(*thunk))
            }
        };
        registers.iter().map(|&(_, content)| content).chain(thunk)
    }
}

impl Part {
    pub(crate) fn value(self, operands: &[Value], nodes: &[Value]) -> Value {
        match self {
            Part::Constant(value) => value,
            Part::Operand(index) => operands[index as usize],
            Part::Node(index) => nodes[index as usize],
        }
    }
}

impl Snapshot {
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part> {
        let fields = self.nodes.iter().flat_map(|node| node.fields.iter().copied());
        fields.chain(self.frames.iter().flat_map(BaselineFrame::contents))
    }

    /// The step of each frame that is to run first when its turn comes.
    pub(crate) fn next_steps(&self) -> impl Iterator<Item = &'static Step> {
        self.frames.iter().rev().enumerate().filter_map(|(depth, frame)| match frame {
            BaselineFrame::Code(step, _) => Some(if depth == 0 { *step } else { step.next() }),
            _ => None,
        })
    }
}

impl Optimised {
    /// Roughly what it takes, for the heap limit.
    pub(crate) fn bytes(&self) -> usize {
        const PART_BYTES: usize = 48;
        let parts: usize = self.snapshots.iter().map(|each| each.parts().count()).sum();
        size_of_val(&*self.inline_stacks.0) + size_of_val(&*self.holders) + parts * PART_BYTES
    }
}

impl Body {
    /// Adds what the registers hold at the head of a loop to its profile. Says whether that spoils a
    /// guess of native code's, which guesses only where a register has held one kind of value.
    pub(crate) fn note_loop_registers(&self, window: Window) -> bool {
        let loops = self.optimised.as_ref().zip(window.step().loop_number());
        let Some(profile) = loops.map(|(each, number)| &each.loops[number]) else { return false };
        let mut is_new = false;
        window.for_each_live(|register, value| {
            let (seen, met) = (&profile.0[register as usize], Met::of(value));
            let before = seen.replace(seen.get() | met);
            is_new |= before & met == 0 && before.is_power_of_two();
        });
        is_new
    }
}

impl Step {
    pub(crate) fn loop_number(&self) -> Option<usize> {
        let Operation::Loop(number) = self.instruction.operation else { return None };
        Some(number as usize)
    }

    /// The step's snapshot, if it is a `Deoptimise`.
    pub(crate) fn snapshot(&self) -> Option<&'static Snapshot> {
        let Operation::Deoptimise(number) = self.instruction.operation else { return None };
        self.body().optimised.as_ref()?.snapshots.get(number as usize)
    }

    /// The frames that baseline code would have in place of this step's, innermost first.
    pub(crate) fn inline_frames(
        &'static self,
        is_waiting: bool,
    ) -> impl Iterator<Item = InlineFrame> {
        let optimised = self.body().optimised.as_deref();
        let inline_frames = optimised
            .map(|each| each.inline_stacks.inline_frames(each.sources[self.index as usize]));
        // A call that is in tail position in baseline code leaves no frame while it runs.
        let is_gone = move |inline_frame: &InlineFrame| {
            is_waiting
                && matches!(inline_frame, InlineFrame::Step(step) if step.instruction.destination.is_none())
        };
        let inline_frames = inline_frames.into_iter().flatten().skip_while(is_gone);
        optimised.is_none().then_some(InlineFrame::Step(self)).into_iter().chain(inline_frames)
    }

    /// The step and the register of baseline code that would hold what `register` holds here.
    pub(crate) fn baseline_register(
        &'static self,
        register: Register,
    ) -> Option<(&'static Step, Register)> {
        let Some(optimised) = &self.body().optimised else { return Some((self, register)) };
        let is_it = |each: &&Holder| (each.label, each.register) == (self.index, register);
        optimised.holders.iter().find(is_it).map(|each| each.baseline)
    }
}
