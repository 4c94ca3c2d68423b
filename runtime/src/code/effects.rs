//! What a built-in does besides computing its result from its operands.

use bitflags::bitflags;

use crate::heap::Kind;

bitflags! {
    /// The kinds of place that can change.
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
    pub struct Stores: u8 {
        const CARS = 1;
        const CDRS = 1 << 1;
        const VECTORS = 1 << 2;
        const STRINGS = 1 << 3;
        const BYTEVECTORS = 1 << 4;
        /// The fields of records that have a modifier.
        const RECORDS = 1 << 5;
        const TABLES = 1 << 6;
        /// Output writes a port. Input reads it, and writes it too.
        const PORTS = 1 << 7;
    }
}

impl Stores {
    /// The stores of a node of `kind` that an `Allocate` makes.
    pub fn of(kind: Kind) -> Stores {
        match kind {
            Kind::Pair => Stores::PAIRS,
            Kind::Vector => Stores::VECTORS,
            Kind::Record => Stores::RECORDS,
            _ => Stores::empty(),
        }
    }

    pub const PAIRS: Stores = Stores::CARS.union(Stores::CDRS);
    /// Where a store can make a cycle that the printer would meet.
    pub const LINKS: Stores = Stores::PAIRS.union(Stores::VECTORS).union(Stores::RECORDS);
    /// What `equal?` looks into.
    pub const COMPARED: Stores =
        Stores::PAIRS.union(Stores::VECTORS).union(Stores::STRINGS).union(Stores::BYTEVECTORS);
}

bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
    pub struct Acts: u16 {
        /// It deals with something that is in no store: a file, the clock, the dynamic environment.
        const OUTSIDE = 1;
        /// It may answer differently each time.
        const VARIES = 1 << 1;
        const WRITES_FILES = 1 << 2;
        /// It may cut an evaluation short, and let the program go on.
        const ESCAPES = 1 << 3;
        /// It gives the program a continuation.
        const CAPTURES = 1 << 4;
        /// It runs code that was not in the program's text.
        const EVALUATES = 1 << 5;
        /// It may return a new datum that has a cycle.
        const REWIRES = 1 << 6;
        /// It makes promises.
        const DELAYS = 1 << 7;
        /// It gives a parameter object another value.
        const REBINDS = 1 << 8;
        /// It installs a handler that may return to the `raise`.
        const RESUMES = 1 << 9;
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Effects {
    pub reads: Stores,
    pub writes: Stores,
    pub acts: Acts,
}

impl Effects {
    pub const NONE: Effects = Effects::acting(Acts::empty());

    pub const fn acting(acts: Acts) -> Effects {
        Effects { reads: Stores::empty(), writes: Stores::empty(), acts }
    }

    pub const fn reading(reads: Stores) -> Effects {
        Effects { reads, ..Effects::NONE }
    }

    pub const fn writing(writes: Stores) -> Effects {
        Effects { writes, ..Effects::NONE }
    }

    pub const fn and(self, other: Effects) -> Effects {
        Effects {
            reads: self.reads.union(other.reads),
            writes: self.writes.union(other.writes),
            acts: self.acts.union(other.acts),
        }
    }

    /// Whether doing it early, or twice, could be seen even if nothing that it reads has changed.
    pub fn is_visible(self) -> bool {
        !self.writes.is_empty()
            || self.reads.contains(Stores::PORTS)
            || self.acts.intersects(Acts::OUTSIDE | Acts::EVALUATES)
    }
}
