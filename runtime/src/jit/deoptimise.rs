//! Going back to plain code; see "Note: leaving optimised code".

use crate::code::body::Step;
use crate::code::frame::{Marker, Window};
use crate::code::optimised::{BaselineFrame, Part, Reason, Snapshot};
use crate::code::program::Clause;
use crate::heap::{Kind, Value};
use crate::reducer::{Machine, Next};

impl Machine {
    /// Runs a `Deoptimise`.
    #[cold]
    pub(crate) fn deoptimise(&mut self, step: &'static Step, window: Window) -> Next {
        let (body, snapshot) = (step.body(), self.restore_snapshot(step, window));
        let is_osr = body.clause.index == Clause::OSR;
        match snapshot.reason {
            Reason::NewWay(baseline, way) => baseline.profile().note_way(way),
            Reason::Surprise => self.blame_speculations(snapshot, is_osr),
            Reason::Invalidated => {}
        }
        let taken = body
            .optimised
            .iter()
            .map(|each| each.deoptimisations.replace(each.deoptimisations.get() + 1));
        if taken.sum::<u32>() + 1 >= self.optimiser.tuning().snapshots || is_osr {
            self.retire(body);
        }
        // No fuel was taken for what has been pushed and allocated.
        self.poll_and_resume()
    }

    fn blame_speculations(&self, snapshot: &Snapshot, is_osr: bool) {
        for frame in &snapshot.frames {
            if let BaselineFrame::Speculation(site, _) = frame {
                let count =
                    &self.program.sites[site.index()].deoptimisations_ahead[usize::from(is_osr)];
                count.set(count.get().saturating_add(1));
            }
        }
    }

    /// Replaces the running frame by those of the `Deoptimise` at `step`, which are then at rest.
    pub(crate) fn restore_snapshot(
        &mut self,
        step: &'static Step,
        window: Window,
    ) -> &'static Snapshot {
        let snapshot = step.snapshot().expect("`validate` checked the snapshot");
        self.gather(step, window);
        self.stack.space.top = window.0;
        let nodes = self.make_nodes(snapshot);
        let operands = std::mem::take(&mut self.operands);
        let value = |part: Part| part.value(&operands, &nodes);
        for (frame, height) in snapshot.frames.iter().zip(1..) {
            match frame {
                BaselineFrame::Code(step, registers) => {
                    let window = Window(self.stack.space.top);
                    registers
                        .iter()
                        .for_each(|&(register, part)| window.set(register, value(part)));
                    match height < snapshot.frames.len() {
                        true => self.stack.wait(window, step),
                        false => self.stack.rest(window, step),
                    }
                }
                BaselineFrame::Update(thunk) => self.stack.push(Marker::Update, &[value(*thunk)]),
                BaselineFrame::Speculation(site, thunk) => {
                    self.begin_speculation(*site, value(*thunk))
                }
            }
        }
        self.operands = operands;
        snapshot
    }

    /// They may lead to one another, so all are allocated before any is filled.
    fn make_nodes(&mut self, snapshot: &Snapshot) -> Vec<Value> {
        let (heap, counts) = (&mut self.context.heap, &mut self.collector.counts);
        let nodes = snapshot.nodes.iter().map(|node| {
            counts.thunks_created += u64::from(node.kind <= Kind::Blackhole);
            counts.thunks_forced += u64::from(node.kind == Kind::Blackhole);
            heap.allocate(node.kind, node.fields.len(), node.site)
        });
        let nodes = Vec::from_iter(nodes);
        for (node, planned) in nodes.iter().zip(&snapshot.nodes) {
            for (index, part) in planned.fields.iter().enumerate() {
                // SAFETY: the node was just allocated with this many fields, so it needs no barrier.
                unsafe { node.node().add(index + 1).write(part.value(&self.operands, &nodes)) };
            }
        }
        nodes
    }
}

impl Part {
    fn value(self, operands: &[Value], nodes: &[Value]) -> Value {
        match self {
            Part::Constant(value) => value,
            Part::Operand(index) => operands[index as usize],
            Part::Node(index) => nodes[index as usize],
        }
    }
}
