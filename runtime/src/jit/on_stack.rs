//! Choosing the frames and the nodes to absorb; see "Note: absorbing frames".

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::Operation;
use crate::code::body::Step;
use crate::code::frame::{Descriptor, Frame, Marker, UPDATE, frames};
use crate::code::optimised::BaselineFrame;
use crate::code::program::Clause;
use crate::gc::for_each_child;
use crate::heap::{Heap, Kind, Site, Value};
use crate::inspect;
use crate::jit::optimise::{Outcome, Running, Start, can_be_virtual};
use crate::reducer::{Machine, Next};

/// A deeper stack is a recursion, whose frames do not last.
pub(crate) const MAX_FRAMES: usize = 40;
const MAX_REPEATS: usize = 4;
const MAX_NODES: usize = 40;
/// More nodes from one site are data, and not the state of a loop.
const MAX_OF_ONE_SITE: usize = 4;
const MAX_FIELDS: usize = 12;
const MAX_OPERANDS: usize = 64;
const MAX_REGISTERS: usize = 64;

/// The `Deoptimise` of the loop at whose head the optimised `step` has polled, unless that is inside an attempt.
fn loop_exit(step: &'static Step) -> Option<&'static Step> {
    let Operation::JumpIfInvalid(label) = step.instruction.operation else { return None };
    let mut frames = step.at(label).snapshot()?.frames.iter();
    let is_ahead = frames.any(|frame| matches!(frame, BaselineFrame::Speculation(..)));
    (step.body().clause.index != Clause::OSR && !is_ahead).then(|| step.at(label))
}

impl Machine {
    /// The frames down to the first of the reducer's own that is no update, innermost first, less any that
    /// have no work left to do. Only the top one may be optimised, and only if it can leave now.
    pub(crate) fn absorbable_frames(&self) -> Option<Vec<Frame>> {
        let is_ordinary =
            |frame: &Frame| frame.descriptor.marker().is_none_or(|each| each == Marker::Update);
        let is_needed = |frame: &Frame| {
            frame.descriptor.marker() != Some(Marker::Promise)
                || self.optimiser.assumptions.can_restart()
        };
        let all = frames(self.stack.words())
            .filter(is_needed)
            .take_while(is_ordinary)
            .take(MAX_FRAMES + 1);
        let all = Vec::from_iter(all);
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

    pub(crate) fn absorb_frames(&mut self) -> Next {
        if let Descriptor::Before(step) = self.stack.top_descriptor()
            && let Some(exit) = loop_exit(step)
        {
            let window = self.stack.pop(step.size_before as usize);
            self.restore_snapshot(exit, window);
        }
        let has_collected = self.collect_in_full();
        self.note_absorption();
        has_collected.then(|| self.absorb()).flatten().unwrap_or(Next::RESUME)
    }

    fn absorb(&mut self) -> Option<Next> {
        let (base, running) = self.owned_part()?;
        let BaselineFrame::Code(outermost, _) = running.frames[0] else { return None };
        let mut outcome = self.run_optimiser(&Start::Running(running))?;
        let operands = std::mem::take(&mut outcome.operands);
        if !self.is_worth_absorbing(&outcome) || operands.len() > MAX_OPERANDS {
            return None;
        }
        let clause = self.program.add_osr_clause(outermost.body().clause.site, operands.len());
        let body = self.install_optimised(clause, outcome)?;
        self.stack.truncate(base);
        self.operands = [Value::UNSPECIFIED].into_iter().chain(operands).collect();
        self.spread_operands();
        Some(Next::Run(&body.steps[0]))
    }

    /// The frames will be interpreted until their native code is ready. So the larger that is, and the
    /// less of it has been saved, the longer the program must have run.
    fn is_worth_absorbing(&self, outcome: &Outcome) -> bool {
        let (size, savings) = (outcome.instructions.len() as u64, outcome.middle.savings as u64);
        let cost = size * size * self.optimiser.tuning().ticks_per_instruction;
        outcome.middle.has_loops() && savings > 0 && cost / savings <= self.clock.ticks
    }

    /// The most frames whose updates are all of thunks that they own, and how many words lie beneath.
    fn owned_part(&mut self) -> Option<(usize, Running)> {
        let mut chosen = self.absorbable_frames()?;
        loop {
            // A frame that nothing has ever returned to is no part of a loop.
            let is_idle = |frame: &mut Frame| match frame.descriptor {
                Descriptor::Waiting(step) => {
                    step.profile().heat.get() == 0 && step.body().profile.heat.get() <= 1
                }
                descriptor => descriptor.marker().is_some(),
            };
            while chosen.pop_if(is_idle).is_some() {}
            let (base, words) = (chosen.last()?.start, self.stack.words());
            let is_forced = words[base - 1] == UPDATE;
            let baseline =
                Vec::from_iter(chosen.iter().rev().map(|&frame| baseline_frame(frame, words)));
            let roots = Vec::from_iter(baseline.iter().flat_map(BaselineFrame::contents));
            let candidates = candidates(&self.context.heap, &roots);
            let owned = inspect::unshared(&self.roots().1, base, candidates);
            let is_shared = |frame: &BaselineFrame<Value>| matches!(frame, BaselineFrame::Update(thunk) if !owned.contains(thunk) || !self.context.heap.is(*thunk, Kind::Blackhole));
            match baseline.iter().rev().position(is_shared) {
                Some(depth) => chosen.truncate(depth),
                None => return Some((base, Running { frames: baseline, owned, is_forced })),
            }
        }
    }
}

fn baseline_frame(frame: Frame, words: &[Value]) -> BaselineFrame<Value> {
    let (Descriptor::Waiting(step) | Descriptor::Before(step)) = frame.descriptor else {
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
