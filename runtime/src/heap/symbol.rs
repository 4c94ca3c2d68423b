//! The symbol table. A symbol is an index into it, so a symbol never moves, code can embed one, and
//! `eq?` compares one word.
//!
//! # Note: symbols are freed
//!
//! A full collection marks each symbol that it meets, and then frees the entries of the others. If
//! `(string->symbol "a")` is evaluated again later, it may get another index, and nothing that could
//! tell the difference is left. Even the hash stays the same, since it comes from the name.
//!
//! The collector does not scan code. So a symbol that code embeds is *pinned*, and lasts as long as
//! the code does, which is for ever. A host that keeps a symbol across a collection must pin it, put it
//! in a root, or keep its name.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Heap, Value};

/// Roughly what a symbol takes beside its text and its entry: the name's allocation, and its share of
/// `Symbols::interned` while that is being rehashed.
const OVERHEAD_BYTES: usize = 96;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(pub(crate) u32);

struct Entry {
    name: Rc<str>,
    hash: u64,
    is_interned: bool,
    is_pinned: Cell<bool>,
}

impl Entry {
    fn bytes(&self) -> usize {
        self.name.len() + OVERHEAD_BYTES
    }
}

#[derive(Default)]
pub struct Symbols {
    entries: Vec<Option<Entry>>,
    /// No entry below this one is vacant. Low entries are reused first, so that the table can shrink.
    first_vacant: usize,
    interned: FxHashMap<Rc<str>, Symbol>,
    /// Every symbol but those that a sweep has found to be pinned, and their bytes.
    collectable: Vec<Symbol>,
    collectable_bytes: usize,
    pinned_bytes: usize,
    /// How many symbols there have ever been.
    made: u64,
}

/// The symbols that one walk of the heap has met.
#[derive(Default)]
pub(crate) struct SymbolMarks(Vec<bool>);

impl SymbolMarks {
    /// Does nothing unless `value` is a symbol.
    #[inline(always)]
    pub(crate) fn mark(&mut self, value: Value) {
        if let Some(mark) = value.as_symbol().and_then(|symbol| self.0.get_mut(symbol.0 as usize)) {
            *mark = true;
        }
    }

    fn has(&self, symbol: Symbol) -> bool {
        self.0[symbol.0 as usize]
    }
}

impl Symbols {
    /// A pinned symbol, for a name in the source of the program or of the host. For a name that a
    /// running program supplies, use `Heap::make_symbol`.
    pub fn intern(&mut self, name: &str) -> Symbol {
        let symbol = self.interned.get(name).copied().unwrap_or_else(|| self.add(name, true));
        self.pin(symbol);
        symbol
    }

    fn add(&mut self, name: &str, is_interned: bool) -> Symbol {
        let taken = self.entries[self.first_vacant..].iter().take_while(|entry| entry.is_some());
        let index = self.first_vacant + taken.count();
        let symbol = Symbol(u32::try_from(index).expect("the heap limit bounds the symbols"));
        (self.first_vacant, self.made) = (index + 1, self.made + 1);
        let hash = if is_interned { FxBuildHasher.hash_one(name) } else { self.made };
        let entry = Entry { name: name.into(), hash, is_interned, is_pinned: Cell::new(false) };
        self.interned.extend(is_interned.then(|| (entry.name.clone(), symbol)));
        self.collectable.push(symbol);
        self.collectable_bytes += entry.bytes();
        match self.entries.get_mut(index) {
            Some(vacant) => *vacant = Some(entry),
            None => self.entries.push(Some(entry)),
        }
        symbol
    }

    #[inline]
    fn entry(&self, symbol: Symbol) -> Option<&Entry> {
        self.entries.get(symbol.0 as usize)?.as_ref()
    }

    pub(crate) fn is_in_use(&self, symbol: Symbol) -> bool {
        self.entry(symbol).is_some()
    }

    /// Empty for a symbol that has been freed.
    pub fn name(&self, symbol: Symbol) -> &str {
        debug_assert!(self.is_in_use(symbol), "a symbol was kept across a collection");
        self.entry(symbol).map_or("", |entry| &entry.name)
    }

    /// The same for an interned symbol even if it has been freed and made again in between.
    #[inline]
    pub(crate) fn hash(&self, symbol: Symbol) -> u64 {
        self.entry(symbol).map_or(0, |entry| entry.hash)
    }

    /// Keeps `symbol` for ever.
    pub(crate) fn pin(&self, symbol: Symbol) {
        debug_assert!(self.is_in_use(symbol), "a symbol was kept across a collection");
        self.entry(symbol).inspect(|entry| entry.is_pinned.set(true));
    }

    /// Roughly what the table takes, for the heap limit.
    pub(crate) fn bytes(&self) -> usize {
        self.collectable_bytes + self.pinned_bytes + size_of_val(&*self.entries)
    }

    /// The part of `bytes` that a full collection has to look at, and may free.
    pub(crate) fn collectable_bytes(&self) -> usize {
        self.collectable_bytes
    }

    pub(crate) fn no_marks(&self) -> SymbolMarks {
        SymbolMarks(vec![false; self.entries.len()])
    }

    /// What `collectable_bytes` would be after a sweep with these `marks`.
    pub(crate) fn marked_bytes(&self, marks: &SymbolMarks) -> usize {
        let marked = self.collectable.iter().filter(|&&symbol| marks.has(symbol));
        let entries = marked.filter_map(|&symbol| self.entry(symbol));
        entries.filter(|entry| !entry.is_pinned.get()).map(Entry::bytes).sum()
    }

    /// Frees the symbols that are neither marked nor pinned.
    pub(crate) fn sweep(&mut self, marks: &SymbolMarks) {
        let before = self.collectable.len();
        self.collectable.retain(|&symbol| {
            let slot = &mut self.entries[symbol.0 as usize];
            let Some(entry) = slot else { unreachable!("a collectable symbol has an entry") };
            if marks.has(symbol) && !entry.is_pinned.get() {
                return true;
            }
            self.collectable_bytes -= entry.bytes();
            if entry.is_pinned.get() {
                self.pinned_bytes += entry.bytes();
                return false;
            }
            if entry.is_interned {
                self.interned.remove(&entry.name);
            }
            (*slot, self.first_vacant) = (None, self.first_vacant.min(symbol.0 as usize));
            false
        });
        while self.entries.pop_if(|entry| entry.is_none()).is_some() {}
        // A loop that makes symbols will soon need as much room again, unless it made very many.
        let room = 2 * before.min(1 << 14).max(self.collectable.len());
        self.collectable.shrink_to(room);
        self.entries.shrink_to(2 * self.entries.len() + room);
        self.interned.shrink_to(2 * self.interned.len() + room);
    }
}

impl Heap {
    /// The symbol called `name`. It lasts while the heap holds it; see "Note: symbols are freed".
    pub fn make_symbol(&mut self, name: &str) -> Value {
        let known = self.symbols.interned.get(name).copied();
        known.map_or_else(|| self.add_symbol(name, true), Value::symbol)
    }

    /// A symbol that is equal to no other, whatever its name.
    pub(crate) fn make_uninterned_symbol(&mut self, name: &str) -> Value {
        self.add_symbol(name, false)
    }

    fn add_symbol(&mut self, name: &str, is_interned: bool) -> Value {
        self.spend(name.len() + OVERHEAD_BYTES);
        Value::symbol(self.symbols.add(name, is_interned))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_keeps_only_what_is_marked_or_pinned() {
        let heap = &mut Heap::new(1 << 24).unwrap();
        let [dead, marked] = ["dead", "marked"].map(|name| heap.make_symbol(name));
        let pinned = Value::symbol(heap.symbols.intern("pinned"));
        heap.make_uninterned_symbol("marked");
        let (hash, mut marks) = (heap.symbols.hash(Symbol(0)), heap.symbols.no_marks());
        marks.mark(marked);
        let expected = heap.symbols.marked_bytes(&marks);
        heap.symbols.sweep(&marks);
        assert_eq!((heap.symbols.collectable_bytes(), heap.symbols.entries.len()), (expected, 3));
        assert_eq!([marked, pinned], ["marked", "pinned"].map(|name| heap.make_symbol(name)));
        assert_eq!(heap.make_symbol("new"), dead, "the vacant entry is used again");
        let again = heap.make_symbol("dead").as_symbol().unwrap();
        assert_eq!((again, heap.symbols.hash(again)), (Symbol(3), hash));
    }
}
