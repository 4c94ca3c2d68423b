//! Checking a body before it is installed, so that a mistake of the compiler's is an error and not
//! undefined behaviour.
//!
//! What depends on the values that flow through registers cannot be checked here, and stays trusted:
//! that `Field`, `SetField`, `Assign` and `UnboxBound` after the `Tick` meet a box or a closure with that
//! field, that a known call is given a closure of its site, and that only `Force` and `Peek` are
//! asked to look into a thunk.

use std::fmt;

use super::liveness::{self, Liveness, Registers};
use super::optimised::{BaselineFrame, Optimised, Part, Snapshot};
use super::program::{Clause, Program};
use super::{Control, Instruction, Label, Operand, Operation, PrimitiveCall, Register};
use crate::heap::{Heap, Kind, Site};

/// The most registers in a frame, and operands in an instruction. The stack's margin holds them.
pub const MAX_REGISTERS: Register = 20_000;
const MAX_OPERANDS: usize = 1 << 20;

#[derive(Debug, PartialEq, Eq)]
pub struct InvalidCode {
    pub instruction: usize,
    pub flaw: &'static str,
}

impl fmt::Display for InvalidCode {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "instruction {} {}", self.instruction, self.flaw)
    }
}

type Verdict = Result<(), &'static str>;

fn require(holds: bool, flaw: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(flaw) }
}

pub(super) struct Validator<'a> {
    pub(super) program: &'a Program,
    pub(super) heap: &'a Heap,
    pub(super) clause: &'a Clause,
    pub(super) optimised: Option<&'a Optimised>,
}

impl Validator<'_> {
    /// Returns what is live at each instruction, which the last check needs.
    pub(super) fn body(&self, instructions: &[Instruction]) -> Result<Vec<Liveness>, InvalidCode> {
        let at = |instruction| move |flaw| InvalidCode { instruction, flaw };
        let tick = instructions.iter().position(|each| matches!(each.operation, Operation::Tick));
        let tick = tick.ok_or("is not followed by a `Tick`").map_err(at(0))?;
        for (index, instruction) in instructions.iter().enumerate() {
            jumps(instructions, index)
                .and_then(|()| if index < tick { self.prologue(instruction) } else { Ok(()) })
                .and_then(|()| self.operands(instruction))
                .and_then(|()| self.operation(instruction))
                .map_err(at(index))?;
        }
        let lives = liveness::analyse(instructions);
        let given = 1 + self.clause.signature.parameters();
        require(given <= MAX_REGISTERS as usize, "has too many parameters").map_err(at(0))?;
        require(lives[0].before.extent() <= given, "leads to a read of a register that is not set")
            .map_err(at(0))?;
        for (index, (instruction, live)) in instructions.iter().zip(&lives).enumerate() {
            // Native code is entered at a loop with the loop's number in that register.
            let is_loop = matches!(instruction.operation, Operation::Loop(_));
            require(!is_loop || !live.before.contains(0), "needs register 0")
                .and_then(|()| recursion(instruction, instructions, &lives))
                .map_err(at(index))?;
        }
        Ok(lives)
    }

    /// Before its `Tick` a body only unpacks what it captured.
    fn prologue(&self, instruction: &Instruction) -> Verdict {
        let captures = self.program.sites[self.clause.site.index()].captures;
        let is_capture = matches!(instruction.operation, Operation::Field(at) if (at as usize) < captures)
            && instruction.operands[..] == [Operand::Register(0)]
            && instruction.destination != Some(0);
        require(is_capture, "comes before the `Tick`, and reads no captured variable")
    }

    fn operands(&self, instruction: &Instruction) -> Verdict {
        let is_sound = |operand: &Operand| match *operand {
            Operand::Register(register) => register < MAX_REGISTERS,
            Operand::Constant(value) => self.heap.never_moves(value),
        };
        let written = instruction.destination.map(Operand::Register);
        require(instruction.operands.len() <= MAX_OPERANDS, "has too many operands")?;
        let mut all = instruction.operands.iter().chain(&written);
        require(all.all(is_sound), "names too high a register, or a constant that can move")
    }

    fn operation(&self, instruction: &Instruction) -> Verdict {
        use Operation::*;
        let count = instruction.operands.len();
        // Whether it has a destination; `None` if it may be a tail call.
        let (operands, has_result) = match instruction.operation {
            Tick | Jump(_) => (0, Some(false)),
            Fence(fence) => self.obstacle(fence.obstacle).map(|()| (count.min(1), Some(false)))?,
            Unsettled(obstacle) => self.obstacle(obstacle).map(|()| (count, Some(false)))?,
            Move | Field(_) | UnboxBound(_) | Filled(_) | Peek(_) | Passing(_) => (1, Some(true)),
            SetField(_) | Assign(_) | Fill | JumpIfSame(_) => (2, Some(false)),
            JumpIfLazy(..) | Return => (1, Some(false)),
            Force => (1, None),
            Load(root) | LoadFinal(root) | LoadBound(root) => {
                self.root(root).map(|()| (0, Some(true)))?
            }
            Store(root) => self.root(root).map(|()| (1, Some(false)))?,
            Allocate(kind, site) => (self.fields(kind, site, count)?, Some(true)),
            Delay(kind, site) => (self.thunk_fields(kind, site)?, Some(true)),
            Primitive(call) => {
                self.primitive(call, count).map(|()| (count, Some(call.if_false.is_none())))?
            }
            Call(None) => (count.max(1), None),
            Call(Some((site, clause))) => (1 + self.parameters(site, clause)?, None),
            Control(control) => (control_operands(control, count), None),
            JumpIfInvalid(_) | CountSpeculation => (0, Some(false)),
            JumpUnlessFrom(..) => (1, Some(false)),
            Recur(_) => (count.min(MAX_REGISTERS as usize - 1), Some(true)),
            Loop(number) => {
                let loops = self.optimised.map_or(0, |each| each.loops.len());
                require((number as usize) < loops, "names no loop").map(|()| (0, Some(false)))?
            }
            Deoptimise(number) => {
                let snapshot = self.optimised.and_then(|each| each.snapshots.get(number as usize));
                self.snapshot(snapshot.ok_or("names no snapshot")?, count)?;
                (count, Some(false))
            }
        };
        require(count == operands, "has the wrong number of operands")?;
        let is_right = has_result.is_none_or(|wanted| wanted == instruction.destination.is_some());
        require(is_right, "lacks a destination, or has one for no result")
    }

    /// Every frame must get exactly its live registers, and every node its fields.
    fn snapshot(&self, snapshot: &Snapshot, operands: usize) -> Verdict {
        let is_sound = |part| match part {
            Part::Constant(value) => self.heap.never_moves(value),
            Part::Operand(index) => (index as usize) < operands,
            Part::Node(index) => (index as usize) < snapshot.nodes.len(),
        };
        require(snapshot.parts().all(is_sound), "deoptimises with a part that it has not got")?;
        for node in &snapshot.nodes {
            let fields = match node.kind {
                Kind::Blackhole => 0,
                kind if kind.is_application() => self.thunk_fields(kind, node.site)?,
                kind => self.fields(kind, node.site, node.fields.len())?,
            };
            require(fields == node.fields.len(), "deoptimises with a node of the wrong size")?;
        }
        let is_whole = |(depth, frame): (usize, &BaselineFrame<Part>)| match frame {
            BaselineFrame::Code(step, registers) => {
                let mut given = Registers::default();
                registers.iter().for_each(|&(register, _)| given.insert(register));
                given == *if depth == 0 { &step.live.before } else { &step.live.across }
            }
            BaselineFrame::Update(thunk) => depth > 0 && matches!(thunk, Part::Node(_)),
            BaselineFrame::Speculation(..) => depth > 0,
        };
        let mut frames = snapshot.frames.iter().rev().enumerate();
        require(frames.all(is_whole), "deoptimises with a frame that is not whole")
    }

    fn obstacle(&self, obstacle: super::Obstacle) -> Verdict {
        require(obstacle.index() < self.program.obstacles(), "names no obstacle")
    }

    fn root(&self, root: crate::heap::Root) -> Verdict {
        require(root.index() < self.heap.roots.words().len(), "names no root")
    }

    fn site(&self, site: Site) -> Result<&super::program::Code, &'static str> {
        self.program.sites.get(site.index()).ok_or("names no site")
    }

    fn fields(&self, kind: Kind, site: Site, count: usize) -> Result<usize, &'static str> {
        let code = self.site(site)?;
        match kind {
            Kind::Closure if !code.clauses.is_empty() => Ok(code.captures),
            Kind::Box
            | Kind::Placeholder
            | Kind::Pair
            | Kind::Promise
            | Kind::Record
            | Kind::Vector => Ok(kind.fields(count)),
            _ => Err("allocates a kind of node that code may not"),
        }
    }

    fn thunk_fields(&self, kind: Kind, site: Site) -> Result<usize, &'static str> {
        let code = self.site(site)?;
        require(code.is_for_thunks(), "delays code that takes operands")?;
        match kind {
            Kind::Thunk | Kind::NameThunk => Ok(code.captures),
            Kind::Selector if code.captures == 1 && !code.selector.is_empty() => Ok(1),
            _ => Err("delays with a node that is no application"),
        }
    }

    fn primitive(&self, call: PrimitiveCall, count: usize) -> Verdict {
        self.site(call.site)?;
        require(call.primitive.accepts(count), "has the wrong number of operands")?;
        let is_own = call.fast_path.is_none() || call.fast_path == call.primitive.fast_path(count);
        require(is_own, "takes a fast path that is not its primitive's")?;
        require(call.fallback.is_none() || call.fast_path.is_some(), "falls back from no fast path")
    }

    fn parameters(&self, site: Site, clause: u32) -> Result<usize, &'static str> {
        let clause = self.site(site)?.clauses.get(clause as usize).ok_or("names no clause")?;
        Ok(clause.signature.parameters())
    }
}

/// Only a `Jump` may lead to a `Loop`, and only there may it go back, so every cycle takes fuel.
fn jumps(instructions: &[Instruction], index: usize) -> Verdict {
    let is_jump = matches!(instructions[index].operation, Operation::Jump(_));
    let is_sound = |label: Label| match instructions.get(label as usize).map(|each| each.operation)
    {
        Some(Operation::Loop(_)) => is_jump,
        Some(_) => label as usize > index,
        None => false,
    };
    require(instructions[index].successors(index as Label).all(is_sound), "leaves the body")
}

fn recursion(instruction: &Instruction, all: &[Instruction], lives: &[Liveness]) -> Verdict {
    let Operation::Recur(label) = instruction.operation else { return Ok(()) };
    let head = all.get(label as usize).map(|each| each.operation);
    require(matches!(head, Some(Operation::Loop(_))), "recurs to what is no loop")?;
    let needed = lives[label as usize].before.extent();
    require(needed <= 1 + instruction.operands.len(), "recurs with too few operands")
}

fn control_operands(control: Control, count: usize) -> usize {
    match control {
        Control::Handlers | Control::MayBeInThunk => 0,
        Control::ApplyPrimitive(_) | Control::Capture | Control::Restartable => 1,
        Control::Apply | Control::Throw | Control::Extend(_) | Control::Replace(_) => 2,
        Control::RunPromise => 2,
        Control::Request(_) => count,
    }
}
