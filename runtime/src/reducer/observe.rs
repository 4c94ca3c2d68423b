//! What the host can read from a machine that has stopped. The work is done in `inspect` and `gc`.

use std::io;

use rustc_hash::FxHashSet;

use super::Machine;
use crate::code::frame::frames;
use crate::gc::Collector;
use crate::gc::recording::{Move, Recording};
use crate::heap::{Heap, Root, Site, Value};
use crate::inspect::sampler::{Activity, Sampler};
use crate::inspect::{Frames, HeldCode, Outlook, Overlap, Samples, Statistics, Survey, Watch};

impl Machine {
    pub fn frames(&self) -> Frames<'_> {
        Frames { heap: &self.context.heap, stack: &self.stack }
    }

    /// The words of stack beneath the innermost frame. A call has returned once this is less than it
    /// was in the callee.
    pub fn stack_height(&self) -> usize {
        frames(self.stack.words()).next().map_or(0, |frame| frame.start)
    }

    /// How many continuations have been captured so far.
    pub fn captures(&self) -> u64 {
        self.captures
    }

    pub fn statistics(&self) -> Statistics {
        self.monitor.statistics(&self.collector, &self.context.heap, &self.stack)
    }

    /// What is being measured.
    pub fn watch(&mut self) -> &mut Watch {
        &mut self.monitor.watch
    }

    /// Brings the statistics up to the present, with no collection.
    pub fn take_sample(&mut self) {
        self.sample_heap(false);
    }

    /// `is_collected` says that there has just been a full collection.
    pub(super) fn sample_heap(&mut self, is_collected: bool) {
        let steps = self.steps();
        let (collector, mut roots, monitor) = self.roots();
        monitor.sample(collector, &mut roots, steps, is_collected);
    }

    /// Lets a view postpone collections.
    pub fn collector(&mut self) -> (&mut Collector, &mut Heap) {
        (&mut self.collector, &mut self.context.heap)
    }

    /// The nodes and the stack after a full collection.
    pub fn live_bytes(&mut self) -> usize {
        self.collect_in_full();
        // Only a collection at a poll looks for piles, and frequent calls of this would put those off.
        self.collector.collect_in_full_soon(&mut self.context.heap);
        self.context.heap.kept_bytes() + self.stack.space.bytes()
    }

    /// What fills the heap now.
    pub fn survey(&mut self) -> Survey {
        let (_, roots, monitor) = self.roots();
        monitor.survey(&roots)
    }

    /// As `collect_in_full`, and says what became of the `chosen` nodes.
    pub fn record_collection(&mut self, chosen: FxHashSet<Value>) -> Option<Vec<Move>> {
        let mut recording = Recording::of(chosen);
        self.collect_witnessed(&mut recording).then(|| recording.finish(&self.roots().1))
    }

    /// The bytes that have been allocated so far, and those that a full collection might have to copy.
    /// Unlike `Collector::bytes_allocated`, the first leaves out the large nodes that were made since the
    /// last collection. The allocation sampler adds those itself.
    pub fn heap_size(&self) -> (u64, u64) {
        let heap = &self.context.heap;
        (
            self.collector.counts.bytes_allocated + heap.nursery.bytes() as u64,
            heap.kept_bytes() as u64,
        )
    }

    /// What any code may reach, before any global is added. An outlook must directly follow a full
    /// collection.
    pub fn common_outlook(&mut self) -> Outlook {
        Outlook::new(&self.roots().1)
    }

    /// What the evaluation in progress can reach.
    pub fn present_outlook(&mut self) -> Outlook {
        Outlook::present(&self.roots().1)
    }

    /// What later top-level forms can reach.
    pub fn lasting_outlook(&mut self) -> Outlook {
        Outlook::lasting(&self.roots().1)
    }

    /// The code that the evaluation in progress holds. Frames of the `whole` sites count as those sites.
    pub fn held_code(&self, whole: FxHashSet<Site>) -> HeldCode {
        HeldCode::new(&self.context.heap, &self.context.dynamic, self.stack.words(), whole)
    }

    pub fn extend_outlook(&mut self, outlook: &mut Outlook, globals: &[Root]) {
        outlook.extend(&self.roots().1, globals);
    }

    pub fn overlap(&mut self, one: &Outlook, other: &Outlook) -> Overlap {
        one.overlap(other, &self.roots().1)
    }

    /// The host should invalidate the code that is already native, whose steps are not known. It must
    /// run the machine on this thread alone until `end_sampling`.
    pub fn begin_sampling(&mut self) -> io::Result<()> {
        self.sampler = Some(Box::new(Sampler::start(&self.context.heap, self.heap_size().0)?));
        Ok(())
    }

    pub fn end_sampling(&mut self) -> Option<Samples> {
        let sampler = self.sampler.take()?;
        Some(sampler.finish(self.frames(), self.heap_size().0, &self.program))
    }

    /// Tells the sampler, if there is one, what the time from now on is spent on.
    pub(crate) fn show(&self, activity: Activity) {
        self.sampler.iter().for_each(|sampler| sampler.show(activity));
    }

    #[cold]
    pub(super) fn take_samples(&mut self, is_last: bool) {
        let frames = Frames { heap: &self.context.heap, stack: &self.stack };
        self.sampler.iter_mut().for_each(|sampler| sampler.take_samples(frames, is_last));
    }

    /// Returns the most fuel that the sampler wants used before this is called again.
    pub(super) fn read_allocation(&mut self) -> i64 {
        let (heap, allocated) = (&self.context.heap, self.heap_size().0);
        self.sampler.as_mut().map_or(0, |sampler| sampler.read_allocation(heap, allocated))
    }
}
