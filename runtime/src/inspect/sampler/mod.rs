//! Sampling where the time goes.
//!
//! # Note: a sample has two halves
//!
//! The stack can be read only at a poll, but polls come only at the heads of bodies. They would miss
//! code that is in line, procedures that call nothing, long primitives and the way out of a recursion.
//! So the step comes from a signal, at intervals: in native code it is found from the address of
//! the instruction, and elsewhere the machine keeps it in the `beacon`. The stack under it comes from
//! the first of the next polls that finds the same body running, which is usually microseconds later.
//!
//! A machine that is not sampled runs another copy of the interpreter, and does none of this.

mod allocation;
pub(crate) mod beacon;

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::time::Duration;

use allocation::Allocation;
pub(crate) use beacon::Activity;
use beacon::{Beacon, Sighting};
use rustc_hash::FxHashMap;

use super::Frames;
use crate::code::body::{Body, Step};
use crate::code::frame::{Descriptor, Marker};
use crate::code::optimised::InlineFrame;
use crate::code::program::Program;
use crate::code::{Operation, Place};
use crate::heap::{Heap, Site, Value};
use crate::platform::clock::Instant;

/// Of a deeper stack, the innermost frames are read.
const MAX_FRAMES: usize = 1000;
/// A sampled step waits for up to `MAX_POLLS` polls for its body to be among the `NEAR_FRAMES` innermost frames.
const MAX_POLLS: u32 = 32;
const NEAR_FRAMES: usize = 8;

/// A place in the code of a site. A thunk under evaluation has a site and no place.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Spot {
    pub site: Site,
    pub place: Place,
}

#[derive(Default, Debug)]
pub struct Samples {
    pub elapsed: Duration,
    /// How often each stack was seen. A stack has its innermost spot first, and no spot twice. One that
    /// was too deep to read ends in the default spot.
    pub stacks: FxHashMap<Vec<Spot>, u64>,
    pub in_collector: u64,
    pub in_host: u64,
    pub in_optimiser: u64,
    /// The time that the native compiler took. It has a thread of its own, except under `Compiling::All`.
    pub native_compiling: Duration,
    /// An estimate of the bytes from each site, with the spots that allocate for it.
    pub allocated: Vec<(u64, Vec<Spot>)>,
}

/// A step, and the body whose frame it runs in: its own, unless native code has it in line.
type Running = (&'static Step, &'static Body);

pub(crate) struct Sampler {
    beacon: Beacon,
    started: Instant,
    /// What the native code is for, from each address up to the next. A stub is for no step.
    native: BTreeMap<usize, Option<Running>>,
    unplaced: Vec<Unplaced>,
    allocation: Allocation,
    samples: Samples,
}

/// The first half of a sample.
struct Unplaced {
    running: Running,
    polls: u32,
    /// The stack at the first of those polls, to fall back on if none finds the body.
    nearest: Vec<Spot>,
}

impl Spot {
    fn of(link: InlineFrame) -> Option<Spot> {
        match link {
            InlineFrame::Step(step) => {
                Some(Spot { site: step.body().clause.site, place: step.instruction.place })
            }
            InlineFrame::Thunk(site) => Some(Spot { site, ..Spot::default() }),
            InlineFrame::Speculation => None,
        }
    }

    /// The spots of a step that is running, innermost first.
    fn all_of(step: &'static Step) -> impl Iterator<Item = Spot> {
        step.inline_frames(false).filter_map(Spot::of)
    }
}

impl Sampler {
    /// `allocated` is here and below the bytes that the nursery has given out so far.
    pub(crate) fn start(heap: &Heap, allocated: u64) -> io::Result<Sampler> {
        Ok(Sampler {
            beacon: Beacon::start()?,
            started: Instant::now(),
            native: BTreeMap::new(),
            unplaced: Vec::new(),
            allocation: Allocation::since(heap, allocated + heap.large.allocated),
            samples: Samples::default(),
        })
    }

    pub(crate) fn finish(mut self, frames: Frames, allocated: u64, program: &Program) -> Samples {
        self.beacon.stop();
        self.take_samples(frames, true);
        self.read_allocation(frames.heap, allocated);
        let allocated = self.allocation.by_spots(program.bodies());
        Samples { elapsed: self.started.elapsed(), allocated, ..self.samples }
    }

    pub(crate) fn show(&self, activity: Activity) {
        self.beacon.show(activity);
    }

    /// Returns the most fuel that should be used before it is called again.
    pub(crate) fn read_allocation(&mut self, heap: &Heap, allocated: u64) -> i64 {
        self.allocation.read(heap, allocated + heap.large.allocated)
    }

    pub(crate) fn add_compiling(&mut self, time: Duration) {
        self.samples.native_compiling += time;
    }

    pub(crate) fn add_function(&mut self, addresses: &Range<usize>) {
        self.beacon.add_native(addresses);
        self.native.insert(addresses.start, None);
    }

    /// The native code from `address` on is for `step`, and runs in a frame of `body`.
    pub(crate) fn add_step(&mut self, address: usize, step: &'static Step, body: &'static Body) {
        self.native.insert(address, Some((step, body)));
    }

    /// Gives each sighting its stack. If this `is_last` chance, the nearest stack has to do.
    pub(crate) fn take_samples(&mut self, frames: Frames, is_last: bool) {
        self.beacon.take().into_iter().for_each(|sighting| self.note(sighting, frames));
        for mut each in std::mem::take(&mut self.unplaced) {
            if let Some(depth) = frames.above_caller(each.running.1) {
                self.record(each.running, &frames.waiting_spots(depth));
                continue;
            }
            if each.polls == 0 {
                each.nearest = frames.waiting_spots(frames.just_begun());
            }
            each.polls += 1;
            if is_last || each.polls > MAX_POLLS {
                self.record(each.running, &each.nearest);
            } else {
                self.unplaced.push(each);
            }
        }
    }

    fn note(&mut self, sighting: Sighting, frames: Frames) {
        let running = match sighting {
            Sighting::Activity(Activity::Host) => return self.samples.in_host += 1,
            Sighting::Activity(Activity::Collector) => return self.samples.in_collector += 1,
            Sighting::Activity(Activity::Optimiser) => return self.samples.in_optimiser += 1,
            Sighting::Step(step) => Some((step, step.body())),
            Sighting::Native(address) => {
                self.native.range(..=address).next_back().and_then(|(_, &running)| running)
            }
        };
        let innermost = || frames.all().find_map(|(descriptor, _)| descriptor.step());
        let running = running.or_else(|| innermost().map(|step| (step, step.body())));
        let unplaced = |running| Unplaced { running, polls: 0, nearest: Vec::new() };
        self.unplaced.extend(running.map(unplaced));
    }

    fn record(&mut self, (step, body): Running, waiting: &[Spot]) {
        // Native code may have the step in line in another body.
        let around = Spot { site: body.clause.site, ..Spot::default() };
        let around =
            (!std::ptr::eq(step.body(), body) || body.optimised.is_none()).then_some(around);
        let stack = without_cycles(Spot::all_of(step).chain(around).chain(waiting.iter().copied()));
        *self.samples.stacks.entry(stack).or_default() += 1;
    }
}

/// Whether `caller` is known to call `body`.
fn calls(caller: &Body, body: &Body) -> bool {
    let mut callees = caller
        .steps
        .iter()
        .flat_map(|step| step.profile().targets.get().into_iter().chain([step.callee]).flatten());
    callees.any(|callee| std::ptr::eq(callee, body.clause))
}

impl Frames<'_> {
    /// If `body` is running now, or may be about to: how many frames lie above those that wait for it.
    fn above_caller(self, body: &Body) -> Option<usize> {
        let near = || self.all().take(NEAR_FRAMES).map(|(descriptor, _)| descriptor.step());
        let is_own = |step: &Step| std::ptr::eq(step.body().clause, body.clause);
        let own = near().position(|step| step.is_some_and(is_own));
        // Native code that calls nothing never polls, so it is found by its caller.
        let is_leaf = || {
            body.steps.iter().all(|step| !matches!(step.instruction.operation, Operation::Call(_)))
        };
        let by_caller =
            || near().position(|step| step.is_some_and(|step| calls(step.body(), body)));
        own.map(|depth| depth + 1).or_else(|| is_leaf().then(by_caller).flatten())
    }

    /// The body that is polling and its update, which were not there a moment ago.
    fn just_begun(self) -> usize {
        let beneath = self.all().nth(1).and_then(|(descriptor, _)| descriptor.marker());
        1 + usize::from(beneath == Some(Marker::Update))
    }

    fn waiting_spots(self, skipped: usize) -> Vec<Spot> {
        let spots = |(descriptor, words): (Descriptor, &[Value])| {
            let is_update = descriptor.marker() == Some(Marker::Update);
            let thunk = is_update.then(|| self.heap.site_of(words[0])).flatten();
            thunk
                .map(InlineFrame::Thunk)
                .into_iter()
                .chain(descriptor.inline_frames())
                .filter_map(Spot::of)
        };
        let mut all = self.all().skip(skipped);
        let read = all.by_ref().take(MAX_FRAMES).flat_map(spots);
        let mut spots = without_cycles(read.filter(|spot| spot.site != Site::NONE));
        spots.extend(all.next().map(|_| Spot::default()));
        spots
    }
}

/// Folds each recursion in a stack to one turn: `a b c b d` becomes `a b d`.
pub fn without_cycles<Item: PartialEq>(items: impl Iterator<Item = Item>) -> Vec<Item> {
    let mut path = Vec::new();
    for item in items {
        match path.iter().rposition(|earlier| *earlier == item) {
            Some(position) => path.truncate(position + 1),
            None => path.push(item),
        }
    }
    path
}
