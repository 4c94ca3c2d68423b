//! Going back to plain code; see "Note: leaving optimised code".

use crate::code::body::Step;
use crate::code::frame::{Marker, Window};
use crate::code::optimised::{Departure, Part, PlainFrame, Reason};
use crate::code::program::Clause;
use crate::heap::{Kind, Value};
use crate::reducer::{Machine, Next};

impl Machine {
    /// Runs a `Leave`.
    #[cold]
    pub(crate) fn leave_optimised(&mut self, step: &'static Step, window: Window) -> Next {
        let (body, departure) = (step.body(), self.depart(step, window));
        let is_absorbed = body.clause.index == Clause::ABSORBED;
        match departure.reason {
            Reason::NewWay(plain, way) => plain.profile().note_way(way),
            Reason::Surprise => self.blame_attempts(departure, is_absorbed),
            Reason::Retired => {}
        }
        let taken = body
            .optimised
            .iter()
            .map(|each| each.departures_taken.replace(each.departures_taken.get() + 1));
        if taken.sum::<u32>() + 1 >= self.optimiser.tuning().departures || is_absorbed {
            self.retire(body);
        }
        // No fuel was taken for what has been pushed and allocated.
        self.poll_and_resume()
    }

    fn blame_attempts(&self, departure: &Departure, is_absorbed: bool) {
        for frame in &departure.frames {
            if let PlainFrame::Attempt(site, _) = frame {
                let count =
                    &self.program.sites[site.index()].departures_ahead[usize::from(is_absorbed)];
                count.set(count.get().saturating_add(1));
            }
        }
    }

    /// Replaces the running frame by those of the `Leave` at `step`, which are then at rest.
    pub(crate) fn depart(&mut self, step: &'static Step, window: Window) -> &'static Departure {
        let departure = step.departure().expect("`validate` checked the departure");
        self.gather(step, window);
        self.stack.space.top = window.0;
        let nodes = self.make_nodes(departure);
        let operands = std::mem::take(&mut self.operands);
        let value = |part: Part| part.value(&operands, &nodes);
        for (frame, height) in departure.frames.iter().zip(1..) {
            match frame {
                PlainFrame::Code(step, registers) => {
                    let window = Window(self.stack.space.top);
                    registers
                        .iter()
                        .for_each(|&(register, part)| window.set(register, value(part)));
                    match height < departure.frames.len() {
                        true => self.stack.wait(window, step),
                        false => self.stack.rest(window, step),
                    }
                }
                PlainFrame::Update(thunk) => self.stack.push(Marker::Update, &[value(*thunk)]),
                PlainFrame::Attempt(site, thunk) => self.begin_attempt(*site, value(*thunk)),
            }
        }
        self.operands = operands;
        departure
    }

    /// They may lead to one another, so all are allocated before any is filled.
    fn make_nodes(&mut self, departure: &Departure) -> Vec<Value> {
        let (heap, counts) = (&mut self.context.heap, &mut self.collector.counts);
        let nodes = departure.nodes.iter().map(|node| {
            counts.thunks_created += u64::from(node.kind <= Kind::Blackhole);
            counts.thunks_forced += u64::from(node.kind == Kind::Blackhole);
            heap.allocate(node.kind, node.fields.len(), node.site)
        });
        let nodes = Vec::from_iter(nodes);
        for (node, planned) in nodes.iter().zip(&departure.nodes) {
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
