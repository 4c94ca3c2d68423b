//! Deoptimisation: replacing an optimised frame by the baseline frames that it stands for; see
//! "Note: deoptimisation".

use super::tiering::Tiering;
use crate::code::frame::{Marker, Window};
use crate::code::optimised::{BaselineFrame, Part, Reason, Snapshot};
use crate::code::program::Clause;
use crate::heap::{Kind, Value};
use crate::reducer::Machine;
use crate::speculate::begin_speculation;

/// Runs a `Deoptimise`, and records why, so that the next optimised body does better.
pub(super) fn deoptimise(machine: &mut Machine, tiering: &Tiering, window: Window) {
    let (body, snapshot) = (window.step().body(), restore_snapshot(machine, window));
    let is_osr = body.clause.index == Clause::OSR;
    for frame in snapshot.frames.iter().filter(|_| matches!(snapshot.reason, Reason::FailedCheck)) {
        if let BaselineFrame::Speculation(site, _) = frame {
            let counts = &machine.program.sites[site.index()].deoptimisations_ahead;
            counts[usize::from(is_osr)].update(|count| count.saturating_add(1));
        }
    }
    if let Reason::NewWay(baseline, way) = snapshot.reason {
        baseline.profile().note_way(way);
    }
    let count = &body.optimised.as_ref().expect("only it has snapshots").deoptimisations;
    count.update(|count| count + 1);
    if tiering.on_deoptimisation(count.get(), is_osr) {
        machine.program.invalidate_optimised(body);
    }
}

/// Replaces the running frame, which is at a `Deoptimise`, by the frames of that step's snapshot. The
/// machine is then at a safepoint.
pub(super) fn restore_snapshot(machine: &mut Machine, window: Window) -> &'static Snapshot {
    let snapshot = window.step().snapshot().expect("`validate` checked the snapshot");
    let operands = Vec::from_iter(window.operands());
    let nodes = materialise(machine, snapshot, &operands);
    let value = |part: Part| part.value(&operands, &nodes);
    for (frame, height) in snapshot.frames.iter().zip(1..) {
        let stack = &mut machine.stack;
        match frame {
            BaselineFrame::Code(step, registers) => {
                registers.iter().for_each(|&(at, part)| stack.set_register(at, value(part)));
                if height < snapshot.frames.len() {
                    stack.wait(step)
                } else {
                    stack.save_before(step)
                }
            }
            BaselineFrame::Update(thunk) => stack.push(Marker::Update, &[value(*thunk)]),
            BaselineFrame::Speculation(site, thunk) => {
                begin_speculation(machine, *site, value(*thunk))
            }
        }
    }
    snapshot
}

/// The nodes may lead to one another, so all are allocated before any is filled.
fn materialise(machine: &mut Machine, snapshot: &Snapshot, operands: &[Value]) -> Vec<Value> {
    let (heap, counts) = (&mut machine.context.heap, &mut machine.collector.counts);
    let nodes = Vec::from_iter(snapshot.nodes.iter().map(|node| {
        counts.thunks_created += u64::from(node.kind <= Kind::Blackhole);
        counts.thunks_forced += u64::from(node.kind == Kind::Blackhole);
        heap.allocate(node.kind, node.fields.len(), node.site)
    }));
    for (node, planned) in nodes.iter().zip(&snapshot.nodes) {
        for (index, part) in planned.fields.iter().enumerate() {
            // SAFETY: the node was just allocated with this many fields, so it needs no barrier.
            unsafe { node.node().add(index + 1).write(part.value(operands, &nodes)) };
        }
    }
    nodes
}
