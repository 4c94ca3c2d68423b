//! The symbol table. A symbol is an index into it, so it never moves and is never collected.

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(pub(crate) u32);

#[derive(Default)]
pub struct Symbols {
    names: Vec<Box<str>>,
    interned: FxHashMap<Box<str>, Symbol>,
    bytes: usize,
}

impl Symbols {
    pub fn intern(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.interned.get(name) {
            return symbol;
        }
        let symbol = self.uninterned(name);
        self.interned.insert(name.into(), symbol);
        symbol
    }

    /// A symbol that is equal to no other, whatever its name.
    pub fn uninterned(&mut self, name: &str) -> Symbol {
        const OVERHEAD: usize = 96;
        self.bytes += 2 * name.len() + OVERHEAD;
        self.names.push(name.into());
        Symbol(self.names.len() as u32 - 1)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.0 as usize]
    }

    /// Roughly what the table takes, for the heap limit.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}
