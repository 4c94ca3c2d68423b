//! What views read from a machine that has stopped: its frames, and the course of a collection.

use rustc_hash::FxHashSet;

use crate::code::Place;
use crate::code::frame::{Descriptor, Marker, frames};
use crate::gc::recording::{Move, Recording};
use crate::heap::Value;
use crate::reducer::Machine;
use crate::reducer::continuation::Link;

#[derive(Clone, Debug)]
pub enum Activation {
    /// A body at this place. A register that it will not use again has no value.
    Body(Place, Vec<Option<Value>>),
    /// What the frames above return is the value of this thunk.
    Update(Value),
}

impl Machine {
    /// Innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Activation> {
        let below = |words: &&[Value]| Link::split(words).0.map(|link| self.segment(link.segment));
        std::iter::successors(Some(self.stack.words()), below).flat_map(|words| {
            frames(words).filter_map(|frame| match frame.descriptor {
                Descriptor::Waiting(step) | Descriptor::Before(step) => {
                    let mut registers = vec![None; frame.descriptor.slots()];
                    let keep = |slot| registers[slot] = Some(words[frame.start + slot]);
                    frame.descriptor.for_each_live(keep);
                    Some(Activation::Body(step.instruction.place, registers))
                }
                Descriptor::Marker(Marker::Update, _) => {
                    Some(Activation::Update(words[frame.start]))
                }
                Descriptor::Marker(..) => None,
            })
        })
    }

    /// As `collect_in_full`, and says what became of the `chosen` nodes.
    pub fn record_collection(&mut self, chosen: FxHashSet<Value>) -> Option<Vec<Move>> {
        let mut recording = Recording::of(chosen);
        self.collect_witnessed(&mut recording).then(|| recording.finish(&self.roots().1))
    }
}
