//! The instruction set, which the interpreter and native code share.
//!
//! A body runs in a frame of registers. Register 0 holds the closure or thunk, and the operands follow.
//! Only `Force` forces; every other instruction that needs a value is given one that is already
//! evaluated. In a baseline body every jump goes forward, and a loop is a tail call. An optimised one
//! may also jump back to a `Loop`.

use super::{FastPath, Primitive, Stores};
use crate::context::Dynamic;
use crate::heap::{Kind, Root, Site, Symbol, Value};

pub type Register = u32;

/// The index of an instruction in its body.
pub type Label = u32;

/// Where an instruction came from. Only the compiler knows what it means.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Place(pub u32);

/// Why an instruction must not run ahead, unless the host has lifted this. Only the compiler knows
/// what it means.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Obstacle(pub(crate) u32);

impl Obstacle {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// It can be passed early if its obstacle has been lifted, or if it has an operand whose site is
/// unchanging in all that it `needs`. Only `Site::OWN` is so in every store, as a write needs.
#[derive(Clone, Copy, Debug)]
pub struct Fence {
    pub obstacle: Obstacle,
    pub needs: Stores,
    /// Where to jump if it cannot be passed early. With no label it matters only when running ahead.
    pub fallback: Option<Label>,
}

impl Fence {
    /// What `Operation::Unsettled` is to a speculation: only lifting the obstacle opens it.
    pub(crate) fn unsettled(obstacle: Obstacle) -> Fence {
        Fence { obstacle, needs: Stores::all(), fallback: None }
    }

    pub(crate) fn is_for_read(self) -> bool {
        self.needs != Stores::all()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Register(Register),
    /// A value that never moves: an immediate, or a closure that captures nothing.
    Constant(Value),
}

#[derive(Debug)]
pub struct Instruction {
    pub operation: Operation,
    /// Where the result goes, for an operation that has one.
    pub destination: Option<Register>,
    pub operands: Box<[Operand]>,
    pub place: Place,
}

/// In the comments, `a`, `b`, ... are the operands.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// The safepoint at the head of each body, where the reducer may poll and collect.
    Tick,
    /// A fence for a whole body that relies on a global which will be defined again. If that has
    /// happened since, go on in the new body; the operands keep its registers alive.
    Unsettled(Obstacle),
    /// What follows could be seen, or could see a change, if it ran early.
    Fence(Fence),
    /// `a`.
    Move,
    /// This field of the node `a`, unchecked.
    Field(u32),
    /// Store `b` in this field of the node `a`, unchecked.
    SetField(u32),
    /// Store `b` in the box `a`, which is the variable whose reads have this obstacle.
    Assign(Obstacle),
    /// The content of the root, which may be `UNBOUND`.
    Load(Root),
    /// The content of a root that keeps its value for as long as this code is valid.
    LoadFinal(Root),
    /// Store `a` in the root.
    Store(Root),
    /// The content of the root; fail if it is `UNBOUND`.
    LoadBound(Root),
    /// The content of the box `a`, which is the variable with this name; fail if it is `UNBOUND`.
    UnboxBound(Symbol),
    /// What the placeholder `a` was filled with; fail if it is still the empty one of this name.
    Filled(Symbol),
    /// Turn the placeholder `a` into an indirection to `b`.
    Fill,
    /// A node with the operands as fields.
    Allocate(Kind, Site),
    /// SICP's `delay-it`: an application node over the operands.
    Delay(Kind, Site),
    /// SICP's `force-it`: the value of `a`. With no destination it is a tail call.
    Force,
    /// The value of `a` if it has one already; otherwise jump.
    Peek(Label),
    Primitive(PrimitiveCall),
    Jump(Label),
    /// Jump if `a` and `b` are the same word.
    JumpIfSame(Label),
    /// Jump if this body has been invalidated, because something that it relies on has changed.
    JumpIfInvalid(Label),
    /// How the procedure `a` takes this operand: a `Passing`.
    Passing(Position),
    /// Jump unless the procedure `a` is known to force this operand, and those before it, first.
    JumpIfLazy(Position, Label),
    /// Apply `a` to the rest. With no destination it is a tail call. If the clause is known, the
    /// operands are exactly its parameters, a rest list included.
    Call(Option<(Site, u32)>),
    /// With no destination it is a tail call.
    Control(Control),
    /// Return `a`, which may be a thunk.
    Return,
    /// The rest are in optimised bodies alone. A `Tick` at the head of the loop with this number. Only
    /// a `Jump` or a `Recur` leads here, and register 0 is dead.
    Loop(u32),
    /// Call this body at the `Loop` with this label. The operands are the new frame's registers from 1.
    Recur(Label),
    /// Jump unless `a` is a closure from this site.
    JumpUnlessFrom(Site, Label),
    /// Count a thunk that was run ahead without being made.
    CountSpeculation,
    /// Go on in baseline code, by the body's `Snapshot` with this number.
    Deoptimise(u32),
}

/// One of the ways on from an instruction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Way {
    Next,
    Jump,
    /// The way that is taken when something cheap does not apply.
    Fallback,
}

#[derive(Clone, Copy, Debug)]
pub struct PrimitiveCall {
    pub primitive: &'static Primitive,
    pub fast_path: Option<FastPath>,
    /// The site of whatever it allocates.
    pub site: Site,
    /// Where to jump if the result is false.
    pub if_false: Option<Label>,
    /// Where to jump, instead of calling the primitive, if the fast path does not apply.
    pub fallback: Option<Label>,
}

/// One operand of a call.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub index: u32,
    pub count: u32,
    /// Whether the result of the call will be forced at once.
    pub is_forced: bool,
}

/// Operations on the stack itself.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    /// Apply `a` to the elements of the list `b`.
    Apply,
    /// Apply the primitive to the elements of the list `a`.
    ApplyPrimitive(&'static Primitive),
    /// Apply `a` to the current continuation.
    Capture,
    /// Give `b` to the continuation `a`. It is false instead, unless the same extents are open there.
    Throw,
    /// The list of exception handlers.
    Handlers,
    /// False only if no thunk is under evaluation.
    MayBeInThunk,
    /// Call `b` with `a` added to the dynamic list, and force its value.
    Extend(Dynamic),
    /// Call `b` with `a` as the dynamic list, and force its value.
    Replace(Dynamic),
    /// Call `a`. A thunk that is cut short inside the call resumes by making it again.
    Restartable,
    /// Apply `a` to the promise `b`, as `Restartable` would. If a speculation is aborted inside the
    /// call, the promise keeps the work.
    RunPromise,
    /// Stop, and let the host answer.
    Request(u32),
}

/// How a parameter takes its operand.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Passing {
    Value,
    Name,
    Need,
    /// By need, except that a bare variable is shared as it stands.
    Shared,
}

impl Passing {
    /// The result of `Operation::Passing`.
    pub fn value(self) -> Value {
        Value::fixnum(self as i64)
    }
}

impl Operation {
    /// The labels that this may jump to, for `Way::Jump` and for `Way::Fallback`.
    fn labels_by_way(&mut self) -> [Option<&mut Label>; 2] {
        match self {
            Operation::Jump(label)
            | Operation::JumpIfSame(label)
            | Operation::JumpIfLazy(_, label)
            | Operation::JumpIfInvalid(label)
            | Operation::JumpUnlessFrom(_, label) => [Some(label), None],
            Operation::Peek(label) => [None, Some(label)],
            Operation::Fence(fence) => [None, fence.fallback.as_mut()],
            Operation::Primitive(call) => [call.if_false.as_mut(), call.fallback.as_mut()],
            _ => [None, None],
        }
    }

    /// In the order of `labels_mut`.
    pub(crate) fn jumps(mut self) -> impl Iterator<Item = (Way, Label)> {
        let [jump, fallback] = self.labels_by_way().map(|label| label.copied());
        [Some(Way::Jump).zip(jump), Some(Way::Fallback).zip(fallback)].into_iter().flatten()
    }
}

impl Instruction {
    /// The labels that this may jump to, for a pass that renumbers them.
    pub fn labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        self.operation.labels_by_way().into_iter().flatten()
    }

    /// The instructions that may run next, given that this one is at `index`.
    pub fn successors(&self, index: Label) -> impl Iterator<Item = Label> + use<> {
        let carries_on = match self.operation {
            Operation::Return | Operation::Jump(_) | Operation::Deoptimise(_) => false,
            Operation::Call(_) | Operation::Control(_) | Operation::Force => {
                self.destination.is_some()
            }
            _ => true,
        };
        let jumps = self.operation.jumps().map(|(_, label)| label);
        carries_on.then_some(index + 1).into_iter().chain(jumps)
    }
}
