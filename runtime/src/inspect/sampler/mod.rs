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
use std::time::Duration;

use allocation::Allocation;
pub(crate) use beacon::Activity;
use beacon::{Beacon, Sighting};
use rustc_hash::FxHashMap;

use crate::code::body::{Body, Step};
use crate::code::frame::{Descriptor, Marker, frames};
use crate::code::{Operation, Place, optimised};
use crate::heap::{Site, Value};
use crate::jit::compiler::Compiled;
use crate::platform::clock::Instant;
use crate::reducer::continuation::Link;
use crate::reducer::{Event, Machine};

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
    fn of(link: optimised::Link) -> Option<Spot> {
        match link {
            optimised::Link::Step(step) => {
                Some(Spot { site: step.body().clause.site, place: step.instruction.place })
            }
            optimised::Link::Thunk(site) => Some(Spot { site, ..Spot::default() }),
            optimised::Link::Speculation => None,
        }
    }

    /// The spots of a step that is running, innermost first.
    fn all_of(step: &'static Step) -> impl Iterator<Item = Spot> {
        step.links(false).filter_map(Spot::of)
    }
}

impl Sampler {
    pub(crate) fn add_native(&mut self, code: &Compiled) {
        for (_, addresses) in &code.functions {
            self.beacon.add_native(addresses);
            self.native.insert(addresses.start, None);
        }
        let body = code.entrance.body;
        self.native.insert(code.address, Some((&body.steps[0], body)));
        let steps = code.steps.iter().map(|&(address, step)| (address, Some((step.0, body))));
        self.native.extend(steps);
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

fn step_of(descriptor: Descriptor) -> Option<&'static Step> {
    match descriptor {
        Descriptor::Waiting(step) | Descriptor::Before(step) => Some(step),
        Descriptor::Marker(..) => None,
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

impl Machine {
    /// The host should invalidate the code that is already native, whose steps are not known. It must
    /// run the machine on this thread alone until `end_sampling`.
    pub fn begin_sampling(&mut self) -> io::Result<()> {
        self.sampler = Some(Box::new(Sampler {
            beacon: Beacon::start()?,
            started: Instant::now(),
            native: BTreeMap::new(),
            unplaced: Vec::new(),
            allocation: Allocation::since(&self.context.heap, self.bytes_allocated()),
            samples: Samples::default(),
        }));
        Ok(())
    }

    pub fn end_sampling(&mut self) -> Option<Samples> {
        self.sampler.as_mut()?.beacon.stop();
        self.take_samples(0);
        self.read_allocation();
        let Sampler { started, allocation, samples, .. } = *self.sampler.take()?;
        let allocated = allocation.by_spots(self.program.bodies());
        Some(Samples { elapsed: started.elapsed(), allocated, ..samples })
    }

    pub(crate) fn show(&self, activity: Activity) {
        self.sampler.iter().for_each(|sampler| sampler.beacon.show(activity));
    }

    pub(crate) fn run_sampled(&mut self) -> Event {
        let event = self.reduce_to_event::<true>();
        self.show(Activity::Host);
        self.take_samples(if matches!(event, Event::Done(_)) { 0 } else { MAX_POLLS });
        event
    }

    /// The machine has just been given fuel.
    #[cold]
    pub(crate) fn sample_at_poll(&mut self) {
        step_of(self.stack.top_descriptor()).inspect(|step| beacon::show_step(step));
        self.take_samples(MAX_POLLS);
        // Taken from both, so that the clock does not move.
        let unwanted = (self.context.fuel - self.read_allocation()).max(0);
        self.context.fuel -= unwanted;
        self.clock.given -= unwanted;
    }

    /// Returns the most fuel that should be used before it is called again.
    pub(crate) fn read_allocation(&mut self) -> i64 {
        let total = self.bytes_allocated();
        self.sampler.as_mut().map_or(0, |each| each.allocation.read(&self.context.heap, total))
    }

    fn bytes_allocated(&self) -> u64 {
        self.heap_size().0 + self.context.heap.large.allocated
    }

    /// A step that has waited for `patience` polls waits no longer.
    fn take_samples(&mut self, patience: u32) {
        let Some(mut sampler) = self.sampler.take() else { return };
        for sighting in sampler.beacon.take() {
            let running = match sighting {
                Sighting::Activity(Activity::Host) => {
                    sampler.samples.in_host += 1;
                    continue;
                }
                Sighting::Activity(Activity::Collector) => {
                    sampler.samples.in_collector += 1;
                    continue;
                }
                Sighting::Step(step) => Some((step, step.body())),
                Sighting::Native(address) => {
                    sampler.native.range(..=address).next_back().and_then(|(_, &running)| running)
                }
            };
            let innermost = || self.all_frames().find_map(|(descriptor, _)| step_of(descriptor));
            let running = running.or_else(|| innermost().map(|step| (step, step.body())));
            let unplaced = |running| Unplaced { running, polls: 0, nearest: Vec::new() };
            sampler.unplaced.extend(running.map(unplaced));
        }
        for mut each in std::mem::take(&mut sampler.unplaced) {
            if let Some(depth) = self.frames_above_caller(each.running.1) {
                sampler.record(each.running, &self.waiting_spots(depth));
                continue;
            }
            if each.polls == 0 {
                each.nearest = self.waiting_spots(self.frames_just_begun());
            }
            each.polls += 1;
            if each.polls > patience {
                sampler.record(each.running, &each.nearest);
            } else {
                sampler.unplaced.push(each);
            }
        }
        self.sampler = Some(sampler);
    }

    /// Each frame's descriptor and first word, innermost first.
    fn all_frames(&self) -> impl Iterator<Item = (Descriptor, Value)> {
        let below = |words: &&[Value]| Link::split(words).0.map(|link| self.segment(link.segment));
        let runs = std::iter::successors(Some(self.stack.words()), below);
        runs.flat_map(|words| frames(words).map(|frame| (frame.descriptor, words[frame.start])))
    }

    /// If `body` is running now, or may be about to: how many frames lie above those that wait for it.
    fn frames_above_caller(&self, body: &Body) -> Option<usize> {
        let near =
            || self.all_frames().take(NEAR_FRAMES).map(|(descriptor, _)| step_of(descriptor));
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
    fn frames_just_begun(&self) -> usize {
        let beneath = self.all_frames().nth(1).and_then(|(descriptor, _)| descriptor.marker());
        1 + usize::from(beneath == Some(Marker::Update))
    }

    fn waiting_spots(&self, skipped: usize) -> Vec<Spot> {
        let spots = |(descriptor, first): (Descriptor, Value)| {
            let is_update = descriptor.marker() == Some(Marker::Update);
            let thunk = is_update.then(|| self.context.heap.site_of(first)).flatten();
            thunk
                .map(optimised::Link::Thunk)
                .into_iter()
                .chain(descriptor.links())
                .filter_map(Spot::of)
        };
        let mut all = self.all_frames().skip(skipped);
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
