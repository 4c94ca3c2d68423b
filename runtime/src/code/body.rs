//! A body: the instructions of one clause, with what the reducer has worked out about each.

use std::mem::MaybeUninit;

use super::liveness::Liveness;
use super::optimised::{Optimised, Part};
use super::profile::{BodyProfile, StepProfile};
use super::program::Clause;
use super::{Instruction, Label, Operand, Operation};
use crate::heap::{Symbol, Value};

/// A body takes one unit of fuel for each so many operands and registers. That bounds what it can
/// push for a unit.
pub(crate) const WORDS_PER_FUEL: usize = 128;

/// Larger bodies stay with the interpreter. They are slow to compile.
pub(crate) const NATIVE_STEPS: usize = 1500;
pub(crate) const NATIVE_OPERANDS: usize = 2000;
const NATIVE_REGISTERS: usize = 128;

pub(crate) struct Body {
    pub(crate) clause: &'static Clause,
    /// Its index among the program's bodies.
    pub(crate) number: usize,
    pub(crate) steps: Box<[Step]>,
    /// How many registers its frame has while it runs.
    pub(crate) registers: usize,
    pub(crate) summary: Summary,
    pub(crate) profile: BodyProfile,
    /// `None` for a baseline body, which is as the host gave it.
    pub(crate) optimised: Option<Box<Optimised>>,
    step_profiles: Box<[StepProfile]>,
}

/// What the steps of a baseline body do, leaving out those that only invalidated code takes.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) steps: usize,
    pub(crate) makes_nodes: bool,
    pub(crate) has_tail_call: bool,
    /// It waits for a call of a known procedure.
    pub(crate) has_inner_call: bool,
    /// It makes no node, and calls nothing but itself, in tail position.
    pub(crate) is_leaf: bool,
}

#[repr(align(8))]
pub(crate) struct Step {
    pub(crate) instruction: Instruction,
    pub(crate) index: Label,
    /// The size of the saved frame before this step runs, and while it waits.
    pub(crate) size_before: u32,
    pub(crate) size_across: u32,
    /// The fuel that a `Tick` takes: more for a body that allocates much or has a large frame.
    pub(crate) cost: u32,
    pub(crate) callee: Option<&'static Clause>,
    pub(crate) live: Liveness,
    body: *const Body,
    profile: *const StepProfile,
}

/// A step is equal to itself alone.
impl PartialEq for Step {
    fn eq(&self, other: &Step) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Step {}

impl std::hash::Hash for Step {
    fn hash<Hasher: std::hash::Hasher>(&self, hasher: &mut Hasher) {
        std::ptr::hash(self, hasher);
    }
}

impl Step {
    /// The steps that may run next, leaving out the way that only invalidated code takes.
    pub(crate) fn live_successors(&self) -> impl Iterator<Item = Label> {
        let is_check = matches!(self.instruction.operation, Operation::JumpIfInvalid(_));
        let count = if is_check && self.body().is_current() { 1 } else { usize::MAX };
        self.instruction.successors(self.index).take(count)
    }

    /// The values that it embeds, as operands and in its deoptimisation snapshot.
    pub(crate) fn constants(&self) -> impl Iterator<Item = Value> {
        let operands = self.instruction.operands.iter().filter_map(|operand| match *operand {
            Operand::Constant(value) => Some(value),
            _ => None,
        });
        let parts = self.snapshot().into_iter().flat_map(|snapshot| snapshot.parts());
        operands.chain(parts.filter_map(|part| match part {
            Part::Constant(value) => Some(value),
            _ => None,
        }))
    }

    /// See "Note: symbols are freed".
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let name = match self.instruction.operation {
            Operation::UnboxBound(name) | Operation::Filled(name) => Some(name),
            _ => None,
        };
        self.constants().filter_map(Value::as_symbol).chain(name)
    }

    #[inline]
    pub(crate) fn next(&'static self) -> &'static Step {
        self.at(self.index + 1)
    }

    #[inline]
    pub(crate) fn at(&self, label: Label) -> &'static Step {
        &self.body().steps[label as usize]
    }

    /// As `at`, with no check.
    ///
    /// # Safety
    /// `label` is among this instruction's `successors`, which `validate` found in the body.
    #[inline]
    pub(crate) unsafe fn successor(&'static self, label: Label) -> &'static Step {
        // SAFETY: the caller's promise.
        unsafe { &*std::ptr::from_ref(self).offset(label as isize - self.index as isize) }
    }

    #[inline]
    pub(crate) fn body(&self) -> &'static Body {
        // SAFETY: see "Note: code is never freed".
        unsafe { &*self.body }
    }

    #[inline]
    pub(crate) fn profile(&self) -> &'static StepProfile {
        // SAFETY: it is part of the step's body.
        unsafe { &*self.profile }
    }
}

impl Body {
    /// The instructions must be valid, and `lives` theirs. The caller owns the result, as a `Box`.
    pub(super) fn link(
        clause: &'static Clause,
        number: usize,
        instructions: Vec<Instruction>,
        lives: Vec<Liveness>,
        optimised: Option<Box<Optimised>>,
        clauses_of: impl Fn(crate::heap::Site) -> &'static [Clause],
    ) -> *mut Body {
        let body: *mut Body = Box::into_raw(Box::new(MaybeUninit::<Body>::uninit())).cast();
        let written = instructions.iter().map(highest_written).max();
        let registers = 1 + clause.signature.parameters().max(written.unwrap_or(0));
        let operands: usize = instructions.iter().map(working_operands).sum();
        let summary = Summary::of(clause, &instructions);
        let step_profiles: Box<[_]> = instructions.iter().map(|_| StepProfile::default()).collect();
        let step = |((instruction, live), index): ((Instruction, Liveness), Label)| Step {
            callee: match instruction.operation {
                Operation::Call(Some((site, clause))) => Some(&clauses_of(site)[clause as usize]),
                _ => None,
            },
            instruction,
            index,
            size_before: live.before.extent() as u32,
            size_across: live.across.extent() as u32,
            cost: (1 + operands.max(registers) / WORDS_PER_FUEL) as u32,
            live,
            body,
            profile: &step_profiles[index as usize],
        };
        let steps = instructions.into_iter().zip(lives).zip(0..).map(step).collect();
        let profile = BodyProfile::default();
        // SAFETY: the memory was allocated for a body, and nothing has read it.
        unsafe {
            body.write(Body {
                clause,
                number,
                steps,
                registers,
                summary,
                profile,
                optimised,
                step_profiles,
            })
        };
        body
    }

    /// Whether it can become native code.
    pub(crate) fn is_small_enough(&self) -> bool {
        let operands: usize =
            self.steps.iter().map(|step| working_operands(&step.instruction)).sum();
        self.steps.len() <= NATIVE_STEPS
            && operands <= NATIVE_OPERANDS
            && self.registers <= NATIVE_REGISTERS
    }

    /// Roughly what it takes, for the heap limit.
    pub(crate) fn bytes(&self) -> usize {
        const ALLOCATOR_OVERHEAD: usize = 16;
        let step = |step: &Step| {
            size_of_val(&*step.instruction.operands)
                + ALLOCATOR_OVERHEAD
                + step.live.spilled_bytes()
        };
        let arrays = size_of_val(&*self.steps) + size_of_val(&*self.step_profiles);
        let optimised = self.optimised.as_ref().map_or(0, |each| each.bytes());
        size_of::<Body>() + arrays + optimised + self.steps.iter().map(step).sum::<usize>()
    }

    /// False once the body has been invalidated.
    pub(crate) fn is_current(&self) -> bool {
        match &self.optimised {
            Some(optimised) => !optimised.is_invalid.get(),
            None => self.clause.body.get().is_some_and(|current| std::ptr::eq(current, self)),
        }
    }

    /// The steps of a baseline body that can run for as long as it stays as valid as it is now.
    pub(crate) fn live_steps(&self) -> impl Iterator<Item = &Step> {
        let mut is_reached = vec![false; self.steps.len()];
        self.steps.iter().filter(move |step| {
            let is_live = step.index == 0 || is_reached[step.index as usize];
            let successors = step.live_successors().filter(|_| is_live);
            successors.for_each(|label| is_reached[label as usize] = true);
            is_live
        })
    }

    pub(crate) fn has_loops(&self) -> bool {
        self.optimised.as_ref().is_some_and(|each| !each.loops.is_empty())
    }
}

impl Summary {
    fn of(clause: &Clause, instructions: &[Instruction]) -> Summary {
        let (mut is_reached, mut live) = (vec![false; instructions.len()], Vec::new());
        for (instruction, index) in instructions.iter().zip(0..) {
            if index == 0 || is_reached[index as usize] {
                let is_check = matches!(instruction.operation, Operation::JumpIfInvalid(_));
                let successors = instruction.successors(index).take(if is_check { 1 } else { 3 });
                successors.for_each(|label| is_reached[label as usize] = true);
                live.push((instruction.operation, instruction.destination.is_none()));
            }
        }
        let makes_nodes = live
            .iter()
            .any(|each| matches!(each.0, Operation::Allocate(..) | Operation::Delay(..)));
        let calls_another = |&(operation, is_tail): &(Operation, bool)| {
            matches!(operation,
            Operation::Call(callee) if !is_tail || callee != Some((clause.site, clause.index)))
        };
        Summary {
            steps: live.len(),
            makes_nodes,
            has_tail_call: live.iter().any(|each| matches!(each, (Operation::Call(_), true))),
            has_inner_call: live
                .iter()
                .any(|each| matches!(each, (Operation::Call(Some(_)), false))),
            is_leaf: !makes_nodes && !live.iter().any(calls_another),
        }
    }
}

/// In its own frame, or in one of the same body.
fn highest_written(instruction: &Instruction) -> usize {
    let destination = instruction.destination.unwrap_or(0) as usize;
    match instruction.operation {
        Operation::Recur(_) => destination.max(instruction.operands.len()),
        _ => destination,
    }
}

/// A `Deoptimise` pays for its own operands, when it is taken.
fn working_operands(instruction: &Instruction) -> usize {
    match instruction.operation {
        Operation::Deoptimise(_) => 0,
        _ => instruction.operands.len(),
    }
}
