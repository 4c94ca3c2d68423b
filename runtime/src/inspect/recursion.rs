//! Finding a deep recursion on the stack.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::Place;
use crate::code::body::Step;
use crate::code::frame::{Descriptor, frames};
use crate::code::optimised::InlineFrame;
use crate::heap::Value;

/// So many calls that wait at one step are a recursion.
const MIN_DEPTH: usize = 24;

#[derive(Clone, Debug)]
pub struct Recursion {
    /// Each place where its calls wait, in order, with how many wait there. The library's code has
    /// the default place.
    pub calls: Vec<(Place, usize)>,
    /// The innermost call of the program's that it lies under.
    pub caller: Option<Place>,
    /// The words of the stack from its outermost frame to its innermost.
    words: Range<usize>,
}

/// Where a frame of the program's own code waits.
pub(super) fn place_of(descriptor: Descriptor) -> Option<Place> {
    Some(descriptor.step()?.instruction.place).filter(|&place| place != Place::default())
}

/// The steps at which baseline code would have frames in place of this one.
fn baseline_steps(descriptor: Descriptor) -> impl Iterator<Item = &'static Step> {
    descriptor.inline_frames().filter_map(|frame| match frame {
        InlineFrame::Step(step) => Some(step),
        _ => None,
    })
}

impl Recursion {
    pub(super) fn find(words: &[Value]) -> Option<Recursion> {
        let address = |descriptor: Descriptor| descriptor.step().map(std::ptr::from_ref);
        // There can be millions of frames, but they wait at only a few steps.
        let mut kinds = FxHashMap::default();
        for frame in frames(words) {
            kinds.entry(address(frame.descriptor)).or_insert((frame.descriptor, 0)).1 += 1;
        }
        let mut depths = FxHashMap::<*const Step, (Place, usize)>::default();
        for &(descriptor, count) in kinds.values() {
            for step in baseline_steps(descriptor) {
                depths.entry(step).or_insert((step.instruction.place, 0)).1 += count;
            }
        }
        depths.retain(|_, &mut (_, depth)| depth >= MIN_DEPTH);
        let is_deep = |step: &Step| depths.contains_key(&std::ptr::from_ref(step));
        let members = kinds.iter().filter(|(_, kind)| baseline_steps(kind.0).any(is_deep));
        let members = FxHashSet::from_iter(members.map(|(&address, _)| address));
        let (mut extent, mut caller) = (None::<Range<usize>>, None);
        for frame in frames(words) {
            if members.contains(&address(frame.descriptor)) {
                let end = extent.map_or(frame.end, |inner| inner.end);
                (extent, caller) = (Some(frame.start..end), None);
            }
            caller = caller.or(place_of(frame.descriptor));
        }
        let mut calls = Vec::from_iter(depths.into_values());
        calls.sort_unstable_by_key(|&(place, depth)| (place.0, depth));
        Some(Recursion { calls, caller, words: extent? })
    }

    /// The most calls that wait at one step.
    pub fn depth(&self) -> usize {
        self.calls.iter().map(|&(_, depth)| depth).max().unwrap_or_default()
    }

    /// Whether the frame that starts at this word is part of it.
    pub(super) fn spans(&self, start: usize) -> bool {
        self.words.contains(&start)
    }
}
