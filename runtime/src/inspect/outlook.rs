//! What can still happen: the nodes and the code that some roots lead to, and what that code changes.
//!
//! The host compares two outlooks, that of the evaluation in progress and that of the top-level forms
//! to come, to learn what may be read early.

use crate::code::frame::frames;
use crate::gc::Roots;
use crate::gc::reach::{Findings, Reach};
use crate::gc::walk::{Visited, for_each_child};
use crate::heap::{Hold, Kind, Root, Value};

/// Valid until the next collection. It leaves out the nodes made since the last one.
pub struct Outlook {
    pub found: Findings,
    pub(crate) visited: Visited,
    epoch: u32,
    collections: u64,
}

/// What two outlooks both reach.
#[derive(Clone, Default, Debug)]
pub struct Overlap {
    /// Work that is not finished: a thunk, a promise, or the frames of a continuation.
    pub has_pending: bool,
    /// A local variable that is assigned.
    pub has_variable: bool,
}

impl Outlook {
    /// What the constants and the host's values reach, since any code may use those.
    /// The library's own procedures and pending constants are left out until code leads to them.
    pub(crate) fn new(roots: &Roots) -> Outlook {
        let (heap, epoch) = (&*roots.heap, roots.program.next_epoch());
        let (visited, collections) = (Visited::new(heap), heap.collections);
        let mut outlook = Outlook { found: Findings::default(), visited, epoch, collections };
        let is_common = |&(&value, &hold): &(&Value, &Hold)| match hold {
            Hold::Common => true,
            Hold::Library => !heap.resolve(value).is_thunk() && !heap.statics.holds(value.node()),
            Hold::Pinned | Hold::Releasable => false,
        };
        let common = heap.roots.words().iter().zip(&heap.holds).filter(is_common);
        outlook.walk(roots, common.map(|(&value, _)| value).collect(), &[]);
        outlook
    }

    /// What the stack and the dynamic environment reach.
    pub(crate) fn present(roots: &Roots) -> Outlook {
        let mut outlook = Outlook::new(roots);
        outlook.walk(roots, roots.dynamic.to_vec(), roots.stack.words());
        outlook
    }

    /// What the globals that later top-level forms may use reach.
    pub(crate) fn lasting(roots: &Roots) -> Outlook {
        let mut outlook = Outlook::new(roots);
        let holds = roots.heap.holds.iter().zip(0..);
        let pinned = holds.filter(|&(&hold, _)| hold == Hold::Pinned);
        outlook.extend(roots, &Vec::from_iter(pinned.map(|(_, index)| Root(index))));
        outlook
    }

    pub(crate) fn extend(&mut self, roots: &Roots, globals: &[Root]) {
        self.walk(roots, globals.iter().map(|&root| roots.heap.root(root)).collect(), &[]);
    }

    fn walk(&mut self, roots: &Roots, mut pending: Vec<Value>, stack: &[Value]) {
        let heap = &*roots.heap;
        assert_eq!(self.collections, heap.collections, "nodes have moved since the outlook began");
        let mut reach = Reach::recording(roots.program, self.epoch, &mut self.found);
        let enter = |words: &[Value], reach: &mut Reach, pending: &mut Vec<Value>| {
            for frame in frames(words) {
                reach.frame(frame.descriptor);
                frame.descriptor.for_each_live(|slot| {
                    pending.extend(Some(words[frame.start + slot]).filter(|each| each.is_pointer()))
                });
            }
        };
        enter(stack, &mut reach, &mut pending);
        while let Some(node) = pending.pop().or_else(|| Some(heap.root(reach.globals.pop()?))) {
            let header = heap.header(node);
            if let Some(header) = header.filter(|header| header.kind().holds_code()) {
                reach.code(header.site());
            }
            if !self.visited.insert(node) {
                continue;
            }
            match header.map(|header| header.kind()) {
                Some(kind) if kind.holds_frames() => {
                    enter(heap.body(node, kind).unwrap_or_default(), &mut reach, &mut pending)
                }
                _ => for_each_child(heap, node, |child| {
                    pending.extend(child.is_pointer().then_some(child))
                }),
            }
        }
    }

    pub(crate) fn overlap(&self, other: &Outlook, roots: &Roots) -> Overlap {
        let (heap, mut overlap) = (&*roots.heap, Overlap::default());
        assert!([self, other].iter().all(|each| each.collections == heap.collections));
        for node in self.visited.common(&other.visited) {
            let Some((node, kind)) = heap.node_at(node) else { continue };
            overlap.has_pending |=
                node.is_thunk() || kind == Kind::Segment || heap.pending_site(node).is_some();
            overlap.has_variable |= kind == Kind::Box;
        }
        overlap
    }
}
