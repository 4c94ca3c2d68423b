//! Choosing the frames and the nodes to absorb; see "Note: absorbing frames".

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::Operation;
use crate::code::body::Step;
use crate::code::frame::{Descriptor, Frame, Marker, UPDATE, frames};
use crate::code::optimised::PlainFrame;
use crate::code::program::Clause;
use crate::gc;
use crate::heap::{Heap, Kind, Site, Value};
use crate::jit::optimise::{Absorbed, Outcome, Start, can_be_virtual};
use crate::reducer::{Machine, Next};

/// A deeper stack is a recursion, whose frames do not last.
pub(crate) const MOST_FRAMES: usize = 40;
const MOST_REPEATS: usize = 4;
const MOST_NODES: usize = 40;
/// More nodes from one site are data, and not the state of a loop.
const MOST_OF_ONE_SITE: usize = 4;
const MOST_FIELDS: usize = 12;
const MOST_OPERANDS: usize = 64;
const MOST_REGISTERS: usize = 64;

/// The `Leave` of the loop at whose head the optimised `step` has polled, unless that is inside an attempt.
fn loop_exit(step: &'static Step) -> Option<&'static Step> {
    let Operation::JumpIfRetired(label) = step.instruction.operation else { return None };
    let mut frames = step.at(label).departure()?.frames.iter();
    let is_ahead = frames.any(|frame| matches!(frame, PlainFrame::Attempt(..)));
    (step.body().clause.index != Clause::ABSORBED && !is_ahead).then(|| step.at(label))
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
            .take(MOST_FRAMES + 1);
        let all = Vec::from_iter(all);
        let mut repeats = FxHashMap::<*const Step, usize>::default();
        let is_fit = |step: &Step| {
            step.body().optimised.is_none() && step.body().registers <= MOST_REGISTERS
        };
        let are_fit = all.iter().enumerate().all(|(depth, frame)| match frame.descriptor {
            Descriptor::Before(step) => depth == 0 && (is_fit(step) || loop_exit(step).is_some()),
            Descriptor::Waiting(step) => {
                let count = repeats.entry(step).or_default();
                *count += 1;
                depth > 0 && is_fit(step) && *count <= MOST_REPEATS
            }
            Descriptor::Marker(..) => depth > 0,
        });
        (are_fit && (1..=MOST_FRAMES).contains(&all.len())).then_some(all)
    }

    pub(crate) fn absorb_frames(&mut self) -> Next {
        if let Descriptor::Before(step) = self.stack.top_descriptor()
            && let Some(exit) = loop_exit(step)
        {
            let window = self.stack.pop(step.size_before as usize);
            self.depart(exit, window);
        }
        let has_collected = self.collect_in_full();
        self.note_absorption();
        has_collected.then(|| self.absorb()).flatten().unwrap_or(Next::RESUME)
    }

    fn absorb(&mut self) -> Option<Next> {
        let (base, absorbed) = self.owned_part()?;
        let PlainFrame::Code(outermost, _) = absorbed.frames[0] else { return None };
        let mut outcome = self.run_optimiser(&Start::Absorbed(absorbed))?;
        let operands = std::mem::take(&mut outcome.operands);
        if !self.is_worth_absorbing(&outcome) || operands.len() > MOST_OPERANDS {
            return None;
        }
        let clause =
            self.program.add_absorbing_clause(outermost.body().clause.site, operands.len());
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
    fn owned_part(&mut self) -> Option<(usize, Absorbed)> {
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
            let plain = Vec::from_iter(chosen.iter().rev().map(|&frame| plain_frame(frame, words)));
            let roots = Vec::from_iter(plain.iter().flat_map(PlainFrame::contents));
            let candidates = candidates(&self.context.heap, &roots);
            let owned = gc::unshared(&self.roots().1, base, candidates);
            let is_shared = |frame: &PlainFrame<Value>| matches!(frame, PlainFrame::Update(thunk) if !owned.contains(thunk) || !self.context.heap.is(*thunk, Kind::Blackhole));
            match plain.iter().rev().position(is_shared) {
                Some(depth) => chosen.truncate(depth),
                None => return Some((base, Absorbed { frames: plain, owned, is_forced })),
            }
        }
    }
}

fn plain_frame(frame: Frame, words: &[Value]) -> PlainFrame<Value> {
    let (Descriptor::Waiting(step) | Descriptor::Before(step)) = frame.descriptor else {
        return PlainFrame::Update(words[frame.start]);
    };
    let mut registers = Vec::new();
    frame.descriptor.for_each_live(|slot| registers.push((slot as u32, words[frame.start + slot])));
    PlainFrame::Code(step, registers)
}

/// The nodes near `roots` that would be worth making virtual, if nothing else shares them.
fn candidates(heap: &Heap, roots: &[Value]) -> FxHashSet<Value> {
    let (mut found, mut counts) = (FxHashSet::default(), FxHashMap::<Site, usize>::default());
    let mut pending = VecDeque::from_iter(roots.iter().copied());
    while let Some(node) = pending.pop_front().filter(|_| found.len() < MOST_NODES) {
        let Some(header) = heap.header(node).filter(|_| !heap.never_moves(node)) else { continue };
        let is_update = header.kind() == Kind::Blackhole && roots.contains(&node);
        let is_plain = can_be_virtual(header.kind())
            && header.words() <= MOST_FIELDS
            && !heap.is_rewired(node);
        let count = counts.entry(header.site()).or_default();
        if (is_update || (is_plain && *count < MOST_OF_ONE_SITE))
            && !heap.has_identity(node)
            && found.insert(node)
        {
            *count += 1;
            heap.for_each_child(node, |child| pending.push_back(child));
        }
    }
    found
}
