//! Slots outside the heap that point into it: globals, constants and values that the host holds.
//! Their addresses never change, so code can name them.

use super::{Heap, Value};

/// A slot whose value the collector keeps up to date.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Root(pub(crate) u32);

impl Root {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Heap {
    /// Keeps `value` alive until `free_root`.
    pub fn add_root(&mut self, value: Value) -> Root {
        let root = self.free_roots.pop().unwrap_or_else(|| {
            self.roots.push(Value::UNBOUND);
            self.releasable.push(false);
            Root(self.releasable.len() as u32 - 1)
        });
        self.set_root(root, value);
        root
    }

    /// A releasable root lives only while reachable code mentions it; then it becomes unbound.
    pub fn set_releasable(&mut self, root: Root, is_releasable: bool) {
        self.releasable[root.index()] = is_releasable;
    }

    pub fn free_root(&mut self, root: Root) {
        self.set_root(root, Value::UNBOUND);
        self.releasable[root.index()] = false;
        self.free_roots.push(root);
    }

    #[inline]
    pub fn root(&self, root: Root) -> Value {
        self.roots.words()[root.index()]
    }

    #[inline]
    pub fn set_root(&mut self, root: Root, value: Value) {
        let slot = self.root_slot(root);
        // SAFETY: `root_slot` checked the index.
        unsafe { self.write(slot, value) };
    }

    #[inline]
    pub(crate) fn root_slot(&self, root: Root) -> *mut Value {
        assert!(root.index() < self.releasable.len());
        self.roots.start.wrapping_add(root.index())
    }
}
