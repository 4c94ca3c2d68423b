//! On-stack replacement: choosing the running frames, and the nodes, that an optimised body takes over;
//! see "Note: on-stack replacement".

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::deoptimise::restore_snapshot;
use super::optimise::{Running, Start, can_be_virtual};
use super::tuning::optimiser::MAX_REGISTERS;
use super::tuning::osr::{
    MAX_FIELDS, MAX_FRAMES, MAX_NODES, MAX_OF_ONE_SITE, MAX_OPERANDS, MAX_REPEATS,
};
use super::{Assumptions, Tiers};
use crate::code::Operation;
use crate::code::body::{Body, Step};
use crate::code::frame::{Descriptor, Frame, Marker, UPDATE, Window, frames};
use crate::code::optimised::BaselineFrame;
use crate::code::program::Clause;
use crate::gc::for_each_child;
use crate::heap::{Heap, Kind, Site, Value};
use crate::inspect;
use crate::reducer::{Machine, Next};
use crate::speculate::Ahead;

impl Tiers {
    pub(super) fn replace_frames(&mut self, machine: &mut Machine, ahead: &Ahead) -> Next {
        if let Descriptor::Before(step) = machine.stack.top_descriptor()
            && let Some(exit) = loop_exit(step)
        {
            machine.stack.pop(step.size_before as usize);
            // SAFETY: the frame is running again, at a step that may jump straight to `exit`.
            restore_snapshot(machine, unsafe { Window::new(exit, machine.stack.space.top) });
        }
        let has_collected = machine.collect_in_full();
        let heap_bytes = machine.context.heap.kept_bytes() as u64;
        self.tiering.on_replacement_tried(machine.clock.ticks, heap_bytes);
        has_collected.then(|| self.replace(machine, ahead)).flatten().unwrap_or(Next::RESUME)
    }

    fn replace(&mut self, machine: &mut Machine, ahead: &Ahead) -> Option<Next> {
        let (base, running) = owned_part(machine, self.assumptions)?;
        let BaselineFrame::Code(outermost, _) = running.frames[0] else { return None };
        let (specialised, _) = self.run_optimiser(machine, ahead, &Start::Running(running));
        let Some(mut specialised) = specialised else {
            self.tiering.on_replacement_failed(machine.clock.ticks);
            return None;
        };
        let operands = std::mem::take(&mut specialised.operands);
        let (size, savings) =
            (specialised.instructions.len() as u64, specialised.middle.savings as u64);
        let pays = self.tiering.is_worth_replacing(size, savings, machine.clock.ticks);
        if !pays || !specialised.middle.has_loops() || operands.len() > MAX_OPERANDS {
            return None;
        }
        let clause = machine.program.add_osr_clause(outermost.body().clause.site, operands.len());
        let body = self.install(machine, clause, specialised)?;
        machine.stack.truncate(base);
        machine.stack.set_registers(&[&[Value::UNSPECIFIED], &operands[..]].concat());
        Some(Next::Run(&body.steps[0]))
    }

    pub(super) fn remove_obstructions(&mut self, machine: &Machine) {
        for body in obstructions(machine) {
            machine.program.invalidate_optimised(body);
            body.clause.body.get().inspect(|each| self.tiering.on_obstruction_removed(each.number));
        }
    }
}

/// The optimised loops that are waiting for a thunk in the heap. On-stack replacement cannot take such
/// a frame, so it could never fuse that consumer with its producer. This happens when the pipeline was
/// built before the consumer was optimised, or was shared at the time.
pub(super) fn obstructions(machine: &Machine) -> Vec<&'static Body> {
    let all = Vec::from_iter(frames(machine.stack.words()).take(MAX_FRAMES + 1));
    let forcing = |pair: &[Frame]| match (pair[0].descriptor.marker(), pair[1].descriptor) {
        (Some(Marker::Update | Marker::Promise), Descriptor::Waiting(step)) => Some(step.body()),
        _ => None,
    };
    let is_in_the_way = |body: &&Body| body.has_loops() && body.is_current();
    let bodies = all.windows(2).filter_map(forcing).filter(is_in_the_way);
    bodies.filter(|_| all.len() <= MAX_FRAMES).collect()
}

/// If the optimised `step` has polled at the head of a loop, and not inside a speculation: the
/// `Deoptimise` there.
fn loop_exit(step: &'static Step) -> Option<&'static Step> {
    let Operation::JumpIfInvalid(label) = step.instruction.operation else { return None };
    let mut frames = step.at(label).snapshot()?.frames.iter();
    let is_ahead = frames.any(|frame| matches!(frame, BaselineFrame::Speculation(..)));
    (step.body().clause.index != Clause::OSR && !is_ahead).then(|| step.at(label))
}

/// The frames down to the first marker that is not an update, innermost first. `Promise` frames are
/// skipped if nothing can restart them. Only the top frame may be optimised code, and only if it can
/// deoptimise where it stands.
pub(super) fn replaceable_frames(
    machine: &Machine,
    assumptions: Assumptions,
) -> Option<Vec<Frame>> {
    let is_ordinary =
        |frame: &Frame| frame.descriptor.marker().is_none_or(|each| each == Marker::Update);
    let is_needed = |frame: &Frame| {
        frame.descriptor.marker() != Some(Marker::Promise) || assumptions.can_restart
    };
    let all = frames(machine.stack.words()).filter(is_needed).take_while(is_ordinary);
    let all = Vec::from_iter(all.take(MAX_FRAMES + 1));
    let mut repeats = FxHashMap::<*const Step, usize>::default();
    let is_fit =
        |step: &Step| step.body().optimised.is_none() && step.body().registers <= MAX_REGISTERS;
    let are_fit = all.iter().enumerate().all(|(depth, frame)| match frame.descriptor {
        Descriptor::Before(step) => depth == 0 && (is_fit(step) || loop_exit(step).is_some()),
        Descriptor::Waiting(step) => {
            let count = repeats.entry(step).or_default();
            *count += 1;
            depth > 0 && is_fit(step) && *count <= MAX_REPEATS
        }
        Descriptor::Marker(..) => depth > 0,
    });
    (are_fit && (1..=MAX_FRAMES).contains(&all.len())).then_some(all)
}

/// The longest run of frames that update only thunks which nothing else can reach, and how many words
/// of the stack lie beneath it.
fn owned_part(machine: &mut Machine, assumptions: Assumptions) -> Option<(usize, Running)> {
    let mut chosen = replaceable_frames(machine, assumptions)?;
    // A frame that nothing has ever returned to is no part of a loop.
    let is_idle = |frame: &mut Frame| match frame.descriptor {
        Descriptor::Waiting(step) => {
            step.profile().heat.get() == 0 && step.body().profile.heat.get() <= 1
        }
        descriptor => descriptor.marker().is_some(),
    };
    loop {
        while chosen.pop_if(is_idle).is_some() {}
        let (base, words) = (chosen.last()?.start, machine.stack.words());
        let is_forced = words[base - 1] == UPDATE;
        let frames = Vec::from_iter(chosen.iter().rev().map(|&frame| baseline_frame(frame, words)));
        let roots = Vec::from_iter(frames.iter().flat_map(BaselineFrame::contents));
        let candidates = candidates(&machine.context.heap, &roots);
        let owned = inspect::unshared(&machine.roots().1, base, candidates);
        let is_own =
            |thunk| owned.contains(&thunk) && machine.context.heap.is(thunk, Kind::Blackhole);
        let is_shared =
            |frame: &_| matches!(*frame, BaselineFrame::Update(thunk) if !is_own(thunk));
        match frames.iter().rev().position(is_shared) {
            Some(depth) => chosen.truncate(depth),
            None => return Some((base, Running { frames, owned, is_forced })),
        }
    }
}

fn baseline_frame(frame: Frame, words: &[Value]) -> BaselineFrame<Value> {
    let Some(step) = frame.descriptor.step() else {
        return BaselineFrame::Update(words[frame.start]);
    };
    let mut registers = Vec::new();
    frame.descriptor.for_each_live(|slot| registers.push((slot as u32, words[frame.start + slot])));
    BaselineFrame::Code(step, registers)
}

/// The nodes near `roots` that would be worth making virtual, if nothing else shares them.
fn candidates(heap: &Heap, roots: &[Value]) -> FxHashSet<Value> {
    let (mut found, mut counts) = (FxHashSet::default(), FxHashMap::<Site, usize>::default());
    let mut pending = VecDeque::from_iter(roots.iter().copied());
    while let Some(node) = pending.pop_front().filter(|_| found.len() < MAX_NODES) {
        let Some(header) = heap.header(node).filter(|_| !heap.never_moves(node)) else { continue };
        let is_update = header.kind() == Kind::Blackhole && roots.contains(&node);
        let is_plain =
            can_be_virtual(header.kind()) && header.words() <= MAX_FIELDS && !heap.is_rewired(node);
        let count = counts.entry(header.site()).or_default();
        if (is_update || (is_plain && *count < MAX_OF_ONE_SITE))
            && !heap.has_identity(node)
            && found.insert(node)
        {
            *count += 1;
            for_each_child(heap, node, |child| pending.push_back(child));
        }
    }
    found
}
