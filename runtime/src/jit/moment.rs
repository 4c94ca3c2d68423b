//! Choosing the moment to absorb frames.
//!
//! A loop is best taken over at its head, where it has fewest frames, since the state there is one that it
//! comes back to. So once a sample has found a stack that would do, the machine *scouts*: it polls at
//! every tick, first to learn how shallow the stack gets, and then until it is so again.

use super::on_stack::MAX_FRAMES;
use crate::code::body::Body;
use crate::code::frame::{Descriptor, Frame, Marker, frames};
use crate::reducer::{Machine, Next};

/// Absorbing walks the heap, so it waits this many ticks for each byte of that.
const PAUSE_PER_BYTE: u64 = 4;
/// A stack that cannot be absorbed is looked at half as often after each so many looks, but at least
/// `LOOKS_PER_PAUSE` times in the pause that it has earned.
const LOOKS_AT_ONE_RATE: u32 = 8;
const LOOKS_PER_PAUSE: u64 = 32;

#[derive(Default)]
pub(crate) struct Moment {
    /// When to look at the stack next, and the wait after a try. That doubles each time.
    next_look: u64,
    pause: u64,
    /// Since the last try: the looks that found no stack that would do, those of them that found an
    /// obstruction, and whether the way has been cleared.
    looks_in_vain: u32,
    obstructed: u32,
    has_cleared: bool,
    scouting: Option<Scouting>,
}

#[derive(Clone, Copy)]
struct Scouting {
    polls: u32,
    fewest_frames: usize,
}

impl Moment {
    pub(crate) fn new(now: u64, pause: u64) -> Moment {
        Moment { next_look: now + pause, pause, ..Moment::default() }
    }

    pub(crate) fn is_scouting(&self) -> bool {
        self.scouting.is_some()
    }

    /// A look has found no stack that would do. Says whether to clear the way now.
    fn note_failure(&mut self, is_obstructed: bool, now: u64, min_wait: u64) -> bool {
        self.looks_in_vain += 1;
        self.obstructed += u32::from(is_obstructed);
        let wait = min_wait << (self.looks_in_vain / LOOKS_AT_ONE_RATE).min(u32::BITS);
        self.next_look = now + wait.min(self.pause / LOOKS_PER_PAUSE);
        let is_usual = self.obstructed >= LOOKS_AT_ONE_RATE.max(self.looks_in_vain / 2);
        is_obstructed && is_usual && !self.has_cleared
    }
}

impl Machine {
    fn can_absorb(&self) -> bool {
        self.ahead.depth == 0 && self.absorbable_frames().is_some()
    }

    /// Call at a sample. Says whether there is work for `absorb_or_clear`.
    pub(crate) fn look_at_stack(&mut self) -> bool {
        if self.clock.ticks < self.optimiser.moment.next_look {
            return false;
        }
        if self.can_absorb() {
            self.optimiser.moment.scouting = Some(Scouting { polls: 0, fewest_frames: usize::MAX });
            self.poll_soon();
            return self.scout();
        }
        let is_obstructed = !self.obstructions().is_empty();
        let between_samples = self.optimiser.tuning().between_samples;
        self.optimiser.moment.note_failure(is_obstructed, self.clock.ticks, between_samples)
    }

    /// Call at each poll while it is scouting. Says whether this is the moment.
    pub(crate) fn scout(&mut self) -> bool {
        let Some(Scouting { polls, fewest_frames }) = self.optimiser.moment.scouting else {
            return false;
        };
        let (span, depth) = (
            self.optimiser.tuning().scouting_polls,
            frames(self.stack.words()).take(2 * MAX_FRAMES).count(),
        );
        let is_candidate = match polls {
            _ if polls < span => depth < fewest_frames,
            _ if polls < 3 * span => depth <= fewest_frames,
            _ => true,
        };
        let is_fit = is_candidate && self.can_absorb();
        let is_moment = is_fit && polls >= span;
        let fewest_frames = if is_fit { depth } else { fewest_frames };
        let is_over = is_moment || polls >= 4 * span;
        self.optimiser.moment.scouting =
            (!is_over).then_some(Scouting { polls: polls + 1, fewest_frames });
        if is_over && !is_moment {
            self.note_absorption();
        }
        is_moment
    }

    /// Call for each try, whatever comes of it.
    pub(crate) fn note_absorption(&mut self) {
        let for_heap = self.context.heap.kept_bytes() as u64 * PAUSE_PER_BYTE;
        let pause = self.optimiser.moment.pause.saturating_mul(2).max(for_heap).min(u64::MAX / 2);
        self.optimiser.moment = Moment::new(self.clock.ticks, pause);
    }

    /// The optimised loops that are waiting for a real thunk. A frame of one cannot be absorbed, and it may
    /// be the consumer of a pipeline that was made before it was optimised, or was shared when it was absorbed.
    fn obstructions(&self) -> Vec<&'static Body> {
        let all = Vec::from_iter(frames(self.stack.words()).take(MAX_FRAMES + 1));
        let forcing = |pair: &[Frame]| match (pair[0].descriptor.marker(), pair[1].descriptor) {
            (Some(Marker::Update | Marker::Promise), Descriptor::Waiting(step)) => {
                Some(step.body())
            }
            _ => None,
        };
        let is_in_the_way = |body: &&Body| body.has_loops() && body.is_current();
        let bodies = all.windows(2).filter_map(forcing).filter(is_in_the_way);
        bodies.filter(|_| all.len() <= MAX_FRAMES).collect()
    }

    #[cold]
    pub(crate) fn absorb_or_clear(&mut self) -> Next {
        self.show(crate::inspect::sampler::Activity::Host);
        if self.can_absorb() {
            return self.absorb_frames();
        }
        (self.optimiser.moment.looks_in_vain, self.optimiser.moment.has_cleared) = (0, true);
        for body in self.obstructions() {
            self.retire(body);
            // That is no fault of the body's.
            let times = body.clause.body.get().map(|baseline| &baseline.profile.optimisations);
            times.inspect(|times| times.set(times.get().saturating_sub(1)));
        }
        Next::RESUME
    }
}
