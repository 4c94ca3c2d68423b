//! The code that some values hold: in closures, thunks and waiting frames.
//!
//! Unlike an `Outlook`, this follows no global by itself. The host reads the text of each site that
//! is found, and so can tell `(eq? tag 'leaf)` from a mention of `eq?` that could compare anything.

use rustc_hash::FxHashSet;

use crate::code::Instruction;
use crate::code::body::Step;
use crate::code::frame::frames;
use crate::code::optimised::Need;
use crate::gc::reach::{Findings, change, for_each_need, walk};
use crate::gc::walk::{Visited, for_each_child};
use crate::heap::{Heap, Hold, Kind, Root, Site, Value};

/// Valid until the next collection. It leaves out the nodes made since the last one.
pub struct HeldCode {
    /// Its globals are those that the frames load, and not those of its sites.
    pub found: Findings,
    /// All that the frames have yet to run.
    pub instructions: Vec<&'static Instruction>,
    /// Whether an assigned local variable is held.
    pub has_variable: bool,
    /// The thunks under evaluation and the empty placeholders. Their values could hold any code.
    pub(crate) unknown: Vec<Value>,
    /// A baseline frame of one of these sites counts as its whole site, and is not read.
    whole: FxHashSet<Site>,
    visited: Visited,
    sites: FxHashSet<Site>,
    steps: FxHashSet<&'static Step>,
    collections: u64,
}

impl HeldCode {
    /// Starts from `values` and the frames in `words`, and from the constants, which any code may use.
    pub(crate) fn new(
        heap: &Heap,
        values: &[Value],
        words: &[Value],
        whole: FxHashSet<Site>,
    ) -> Self {
        let mut held = HeldCode {
            found: Findings::default(),
            instructions: Vec::new(),
            has_variable: false,
            unknown: Vec::new(),
            whole,
            visited: Visited::new(heap),
            sites: FxHashSet::default(),
            steps: FxHashSet::default(),
            collections: heap.collections,
        };
        let roots = heap.roots.words().iter().zip(&heap.holds);
        let common = roots.filter(|&(_, &hold)| hold == Hold::Common).map(|(value, _)| value);
        let mut pending = Vec::from_iter(values.iter().chain(common).copied());
        held.add_frames(words, &mut pending);
        held.add_values(heap, pending);
        held
    }

    /// Whether a value is held that has yet to be computed, by code that has not been found.
    pub fn is_incomplete(&self) -> bool {
        !self.unknown.is_empty()
    }

    pub fn add_global(&mut self, heap: &Heap, root: Root) {
        self.add_values(heap, vec![heap.root(root)]);
    }

    fn add_values(&mut self, heap: &Heap, mut pending: Vec<Value>) {
        assert_eq!(self.collections, heap.collections, "nodes have moved since the walk began");
        let mut last_site = None;
        while let Some(node) = pending.pop() {
            let header = heap.header(node);
            let site = header.filter(|each| each.kind().holds_code()).map(|each| each.site());
            if let Some(site) = site.filter(|&site| last_site.replace(site) != Some(site)) {
                self.add_site(site);
            }
            if !self.visited.insert(node) {
                continue;
            }
            match heap.kind(node) {
                Some(Kind::Box) => self.has_variable = true,
                Some(Kind::Blackhole | Kind::Placeholder) => self.unknown.push(node),
                _ => {}
            }
            match header.map(|header| header.kind()).filter(|kind| kind.holds_frames()) {
                Some(kind) => {
                    self.add_frames(heap.body(node, kind).unwrap_or_default(), &mut pending)
                }
                None => for_each_child(heap, node, |child| {
                    pending.extend(child.is_pointer().then_some(child))
                }),
            }
        }
    }

    fn add_site(&mut self, site: Site) {
        self.found.sites.extend(self.sites.insert(site).then_some(site));
    }

    fn add_frames(&mut self, words: &[Value], pending: &mut Vec<Value>) {
        for frame in frames(words) {
            frame.descriptor.for_each_live(|slot| pending.push(words[frame.start + slot]));
            let Some(step) = frame.descriptor.next_step() else { continue };
            let site = step.body().clause.site;
            if step.body().optimised.is_none() && self.whole.contains(&site) {
                self.add_site(site);
            } else if !self.steps.contains(step) {
                let mut new = Vec::new();
                walk(step, |step| self.steps.insert(step), |step| new.push(step));
                new.into_iter().for_each(|step| self.add_step(step));
            }
        }
    }

    fn add_step(&mut self, step: &'static Step) {
        let Instruction { operation, place, .. } = step.instruction;
        self.instructions.push(&step.instruction);
        self.found.changes.extend(change(operation).zip(Some(place)));
        for_each_need(step, |need| match need {
            Need::Global(root) => self.found.globals.push(root),
            Need::Code(site) => self.add_site(site),
        });
    }
}
