//! Slots outside the heap that point into it: globals, constants and values that the host holds.
//! Their addresses never change, so code can name them.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Heap, Value};

/// A slot whose value the collector keeps up to date.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Root(pub(crate) u32);

impl Root {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Who owns a root, and for how long it keeps its value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Hold {
    /// A constant, or a value that the host holds. Any code may come to use it.
    Common,
    /// A global of the library's. If it holds data, any code may use those. If it holds a procedure,
    /// that runs only where code mentions it.
    Library,
    /// A global that later top-level forms may use.
    Pinned,
    /// A global that lives only while reachable code mentions it; then it becomes unbound.
    Releasable,
}

impl Hold {
    pub(crate) fn is_releasable(self) -> bool {
        self == Hold::Releasable
    }
}

/// A root that is freed when its last clone is dropped, wherever that happens.
#[derive(Clone, Debug)]
pub struct Loan(Rc<Lent>);

#[derive(Debug)]
struct Lent {
    root: Root,
    free: FreeRoots,
}

#[derive(Clone, Debug, Default)]
pub(super) struct FreeRoots(Rc<RefCell<Returned>>);

#[derive(Debug, Default)]
struct Returned {
    roots: Vec<Root>,
    /// How many of them, from the first, have let go of their values.
    cleared: usize,
}

impl Drop for Lent {
    fn drop(&mut self) {
        self.free.0.borrow_mut().roots.push(self.root);
    }
}

impl Heap {
    pub fn lend(&mut self, value: Value) -> Loan {
        Loan(Rc::new(Lent { root: self.add_root(value), free: self.free_roots.clone() }))
    }

    /// `None` if another heap made the loan.
    pub fn lent(&self, loan: &Loan) -> Option<Value> {
        Rc::ptr_eq(&loan.0.free.0, &self.free_roots.0).then(|| self.root(loan.0.root))
    }

    /// Lets go of the values whose loans have ended.
    pub(crate) fn clear_dropped_handles(&mut self) {
        let free = self.free_roots.clone();
        let Returned { roots, cleared } = &mut *free.0.borrow_mut();
        roots[*cleared..].iter().for_each(|&root| self.set_root(root, Value::UNBOUND));
        *cleared = roots.len();
    }

    fn reuse_root(&mut self) -> Option<Root> {
        let Returned { roots, cleared } = &mut *self.free_roots.0.borrow_mut();
        let root = roots.pop()?;
        *cleared = roots.len().min(*cleared);
        Some(root)
    }

    /// A root that lasts as long as the heap.
    pub fn add_root(&mut self, value: Value) -> Root {
        let root = self.reuse_root().unwrap_or_else(|| {
            self.roots.push(Value::UNBOUND);
            self.holds.push(Hold::Common);
            Root(self.holds.len() as u32 - 1)
        });
        self.set_root(root, value);
        root
    }

    pub fn hold(&self, root: Root) -> Hold {
        self.holds[root.index()]
    }

    pub fn set_hold(&mut self, root: Root, hold: Hold) {
        self.holds[root.index()] = hold;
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
        assert!(root.index() < self.holds.len());
        self.roots.start.wrapping_add(root.index())
    }
}
