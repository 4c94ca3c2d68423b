//! What has been learnt about code by running it. It lies beside the code, which never changes, so
//! the compiler's thread can read that freely. Of all this it reads only the atomic parts.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use super::program::Clause;
use super::{Register, Way};
use crate::heap::Value;

#[derive(Default)]
pub(crate) struct BodyProfile {
    /// Entries into the interpreter since its native code was last discarded.
    pub(crate) heat: Counter,
    /// How often its native code has been discarded.
    pub(crate) version: Counter,
    /// Whether any of it has been given to the compiler since then.
    pub(crate) is_requested: Cell<bool>,
    /// The address of its native code, or zero.
    pub(crate) native: Cell<usize>,
    /// The time of the last sample of the stack that found it.
    pub(crate) sampled_at: Cell<u64>,
}

#[derive(Default)]
pub(crate) struct StepProfile {
    /// The kinds of operand that the interpreter has met here; see `Seen` and `Met`.
    pub(crate) seen: Cell<u8>,
    pub(crate) misses: Cell<u8>,
    /// For each `Way`, whether either engine has gone it. Only a step with several says.
    ways: [AtomicBool; 3],
    /// The first clauses that a call through a variable has entered.
    pub(crate) targets: Cell<[Option<&'static Clause>; 2]>,
    /// Returns to it in the interpreter, and the native code, or zero, that carries on after it.
    pub(crate) heat: Counter,
    pub(crate) resume: Cell<usize>,
    /// The last search for code that can still run which found this step.
    pub(crate) mark: Cell<u32>,
}

impl StepProfile {
    #[inline(always)]
    pub(crate) fn note_way(&self, way: Way) {
        self.way(way).store(true, Ordering::Relaxed);
    }

    pub(crate) fn has_gone(&self, way: Way) -> bool {
        self.way(way).load(Ordering::Relaxed)
    }

    /// Indexed by `Way`.
    pub(crate) fn ways_gone(&self) -> [bool; 3] {
        self.ways.each_ref().map(|way| way.load(Ordering::Relaxed))
    }

    #[inline(always)]
    pub(crate) fn way(&self, way: Way) -> &AtomicBool {
        &self.ways[way as usize]
    }
}

/// The bits of `Met` for each register that is live at the head of a loop.
pub(crate) struct LoopProfile(pub(crate) Box<[Cell<u8>]>);

impl LoopProfile {
    pub(crate) fn new(registers: Register) -> LoopProfile {
        LoopProfile((0..registers).map(|_| Cell::new(0)).collect())
    }
}

/// Only the machine's thread writes one, so it needs no atomic addition.
#[derive(Default)]
pub(crate) struct Counter(AtomicU32);

impl Counter {
    #[inline]
    pub(crate) fn get(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }

    /// Adds one. Says whether the count has reached a power of two, which is when the JIT hears of it.
    #[inline]
    pub(crate) fn increase(&self) -> bool {
        let count = self.get().saturating_add(1);
        self.0.store(count, Ordering::Relaxed);
        count & (count - 1) == 0
    }

    pub(crate) fn reset(&self) {
        self.0.store(0, Ordering::Relaxed);
    }
}

/// The bits of `seen` for a primitive. Any other case is a side exit from native code.
pub(crate) struct Seen;

impl Seen {
    /// The fast path applied, with no float.
    pub(crate) const PLAIN: u8 = 1;
    /// The fast path applied to floats alone.
    pub(crate) const FLOAT: u8 = 2;
    /// The fast path applied to a float and an integer.
    pub(crate) const MIXED: u8 = 4;
    /// The general case, more than a few times.
    pub(crate) const OTHER: u8 = 8;
    /// An operand was a float that does not fit in a value.
    pub(crate) const BOXED: u8 = 16;
}

/// The bits of `seen` for `Force` and `Peek`: what the operand has been.
pub(crate) struct Met;

impl Met {
    pub(crate) const FIXNUM: u8 = 1;
    pub(crate) const FLOAT: u8 = 2;
    pub(crate) const PAIR: u8 = 4;
    pub(crate) const OTHER: u8 = 8;
    pub(crate) const THUNK: u8 = 16;
    /// A thunk with no value yet.
    pub(crate) const PENDING: u8 = 32;

    /// Any thunk counts as `THUNK` alone.
    #[inline(always)]
    pub(crate) fn of(value: Value) -> u8 {
        match value {
            _ if value.is_thunk() => Met::THUNK,
            _ if value.is_pair() => Met::PAIR,
            _ if value.as_fixnum().is_some() => Met::FIXNUM,
            _ if value.as_immediate_float().is_some() => Met::FLOAT,
            _ => Met::OTHER,
        }
    }
}
