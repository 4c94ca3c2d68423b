//! When a report collects, and how a collection joins its steps.
//!
//! A trace puts collection off. A report asks for a real one whenever a screenful of nodes has been
//! made, as if the nursery were that small, and shows one more from the run at full speed.

use reduce_runtime::Value;

use super::replay::{self, Collection, Frame, Setup, Witnessed};
use super::{Caption, Picture, Report};
use crate::engine::Engine;
use crate::source::Span;
use crate::tools::stepper::peek::Numbers;
use crate::tools::stepper::term::Line;
use crate::tools::stepper::trace::Tracer;
use crate::tools::words::size;

/// A report collects once it has shown `MIN_NEW` new nodes and `UPDATES` updates, or else `CROWD`
/// new nodes. `UPDATES` and `CROWD` double after each collection.
const MIN_NEW: usize = 10;
const UPDATES: usize = 5;
const CROWD: usize = 30;
const MAX_COLLECTIONS: usize = 3;
/// A collection has a step for each pointer, so it draws no more nodes than this.
const MAX_COLLECTED: usize = 80;
/// A collection at full speed draws this many nodes, as a sample of the heap.
const MAX_SAMPLED: usize = 20;

impl Report {
    /// Whether enough has changed since the last collection for another to be worth showing. None
    /// comes between a step and the result or the output that it has yet to get.
    pub fn is_collection_due(&self) -> bool {
        if self.collections >= MAX_COLLECTIONS || self.is_printing || !self.contents.is_early() {
            return false;
        }
        let is_ripe = self.has_just_updated && self.updates >= UPDATES << self.collections;
        let new = self.witnessed.nodes.len().saturating_sub(self.witnessed.survivors.len());
        new >= if is_ripe { MIN_NEW } else { CROWD << self.collections }
    }

    /// Collects between two steps, and tells `tracer` where its thunks have gone.
    pub fn collect(&mut self, engine: &mut Engine, tracer: &mut Tracer) {
        let (inspector, heap) = (engine.inspector(), engine.inspector().heap());
        let result = self.narrator.result.map(|result| heap.resolve(result));
        let named = self.narrator.names.before_collection(inspector);
        let followed = Vec::from_iter(tracer.nodes().chain(result).chain(named));
        let fixed = Vec::from_iter(followed.iter().copied().filter(|&it| heap.never_moves(it)));
        let Some(collection) = self.record(engine, &tracer.numbers, followed) else { return };
        let Collection { frames, mut copies, survivors } = collection;
        copies.extend(fixed.into_iter().map(|value| (value, value)));
        tracer.relocate(&copies);
        let moved = |node: Value| copies.get(&node).copied();
        self.narrator.result = result.and_then(moved);
        self.narrator.names.after_collection(engine.inspector(), moved);
        let nodes = survivors.iter().map(|&node| (node, None)).collect();
        self.witnessed = Witnessed { nodes, survivors };
        self.album.draw_batch();
        self.add_collection(frames, engine.inspector().bytes_allocated());
    }

    /// Makes the collection that is due at full speed, and keeps it in place of any earlier one.
    pub fn collect_late(&mut self, engine: &mut Engine) {
        if let Some(Collection { mut frames, .. }) =
            self.record(engine, &Numbers::default(), Vec::new())
        {
            let allocated = engine.inspector().bytes_allocated();
            frames[0].text += &format!(", at full speed and after {} in all", size(allocated));
            self.late = Some((frames, allocated));
        }
    }

    pub(super) fn add_late_collection(&mut self) {
        if let Some((frames, allocated)) = self.late.take() {
            self.add_collection(frames, allocated);
        }
    }

    pub(super) fn collect_if_none_shown(&mut self, engine: &mut Engine, numbers: &Numbers) {
        if self.collections == 0
            && !self.witnessed.nodes.is_empty()
            && let Some(collection) = self.record(engine, numbers, Vec::new())
        {
            self.add_collection(collection.frames, engine.inspector().bytes_allocated());
        }
    }

    fn record(
        &self,
        engine: &mut Engine,
        numbers: &Numbers,
        followed: Vec<Value>,
    ) -> Option<Collection> {
        let most = if engine.inspector().rules.traced { MAX_COLLECTED } else { MAX_SAMPLED };
        let (max_nodes, number) = (self.max_nodes.min(most), self.collections);
        replay::collect(
            engine,
            Setup { witnessed: &self.witnessed, numbers, followed, max_nodes, number },
        )
    }

    /// The expression stays as the step before has shown it.
    fn add_collection(&mut self, frames: Vec<Frame>, allocated: u64) {
        let line = self.latest().map(|latest| latest.line.clone());
        let line: Line = line.filter(|_| self.cut.is_none()).unwrap_or_default();
        for Frame { action, text, notes, picture } in frames {
            let is_kept = self.contents.keeps(self.contents.count);
            let picture = is_kept.then(|| Picture::Collection(self.album.add_picture(&picture)));
            let caption = Caption { notes, ..Caption::new(action, text, Span::HIDDEN) };
            self.push(caption, picture.map(|picture| (line.clone(), picture)), allocated);
        }
        (self.collections, self.updates) = (self.collections + 1, 0);
    }
}
