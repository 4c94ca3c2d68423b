//! Node layouts, declared once.
//!
//! A node is a header word and its fields:
//!
//! ```text
//!  63     62    61     38 37        8 7    3 2   0
//! | 1 | rewired |  site   |   words   | kind | 001 |
//! ```
//!
//! # Note: indirections
//!
//! Forcing a thunk overwrites its header with the result, and that one word is then the whole
//! node: an *indirection*. The operands behind it are never read or copied again, which is how the
//! environment is forgotten. A header carries the thunk tag, which no evaluated value does, so one
//! test of the first word tells the two apart. A first word that points at another thunk is an
//! indirection too; a header differs from it by its top bit, which no address has.
//!
//! # Note: rewired nodes
//!
//! Once (define ones (cons 1 ones)) has been walked it is a cycle in the heap, but it must print as
//! it did before. So a pair, vector or record is marked *rewired* when a pointer is stored into it,
//! by a mutation or by the reader, and only a cycle through such a node gets a datum label.

use super::value::{OBJECT_TAG, PAIR_TAG, PROCEDURE_TAG, TAG_MASK, THUNK_TAG, Value};

/// What a node is. The first eight kinds are reached through the thunk tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
#[repr(u8)]
pub enum Kind {
    /// An application node: the combinator of its site, and that combinator's operands.
    Thunk = 0,
    /// A thunk for a part of its one operand, which the collector may reduce.
    Selector = 1,
    /// An application node that is never updated: call by name.
    NameThunk = 4,
    /// A thunk that was left early; its fields are the frames that resume it.
    Suspended = 5,
    /// A recursive binding that has no value yet; its field is the name.
    Placeholder = 6,
    /// A thunk under evaluation. It holds nothing.
    Blackhole = 7,
    Pair = 8,
    /// The code of its site, and the variables that it captures.
    Closure = 9,
    Vector = 10,
    /// A record type, then the fields.
    Record = 11,
    /// An assigned variable.
    Box = 12,
    /// A state and a content; see `library/promises.scm`.
    Promise = 13,
    /// A numerator and a denominator.
    Ratio = 14,
    Port = 15,
    Table = 16,
    /// Frames of a captured continuation.
    Segment = 17,
    /// A length, then that many 32-bit characters. This kind and those after it hold no values.
    String = 24,
    /// A length, then that many bytes.
    Bytevector = 25,
    /// A float that does not fit in a value.
    Float = 26,
    /// A sign, then limbs.
    Bignum = 27,
}

impl Kind {
    #[inline]
    pub(crate) fn tag(self) -> u64 {
        match self {
            Kind::Pair => PAIR_TAG,
            Kind::Closure => PROCEDURE_TAG,
            kind if kind.is_thunk() => THUNK_TAG,
            _ => OBJECT_TAG,
        }
    }

    /// Whether a pointer to such a node has to be forced.
    #[inline]
    pub(crate) fn is_thunk(self) -> bool {
        self <= Kind::Blackhole
    }

    /// Whether the fields are bits that the collector must not follow.
    #[inline]
    pub(crate) fn is_raw(self) -> bool {
        self >= Kind::String
    }

    /// How many fields a node of data must have, if it is given `count`. Fast paths and native code
    /// read those without a check.
    #[inline]
    pub(crate) fn fields(self, count: usize) -> usize {
        match self {
            Kind::Box | Kind::Placeholder => 1,
            Kind::Pair | Kind::Promise | Kind::Ratio => 2,
            Kind::Record => count.max(1),
            _ => count,
        }
    }

    /// Whether this is an application node that forcing will update.
    #[inline]
    pub fn is_application(self) -> bool {
        self <= Kind::Selector
    }

    /// Whether all the code of its site can still run.
    #[inline]
    pub(crate) fn holds_code(self) -> bool {
        self <= Kind::NameThunk || self == Kind::Closure
    }

    #[inline]
    pub(crate) fn holds_frames(self) -> bool {
        matches!(self, Kind::Suspended | Kind::Segment)
    }
}

/// The expression that allocated a node. For a thunk or a closure it also names the code.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord, Default)]
#[repr(transparent)]
pub struct Site(pub(crate) u32);

impl Site {
    /// Nodes that the host or the reducer itself made.
    pub const NONE: Site = Site(0);
    /// Nodes that the library keeps to itself. No program can see them change, so a speculation may
    /// read and write them.
    pub const OWN: Site = Site(1);
    pub(crate) const LIMIT: usize = 1 << 24;

    /// How many sites there may be beside a heap of `max_bytes`. Each site counts against that limit.
    pub(crate) fn max_count(max_bytes: usize) -> usize {
        (max_bytes / 256).next_power_of_two().clamp(1 << 16, Site::LIMIT)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(transparent)]
pub(crate) struct Header(pub(crate) u64);

impl Header {
    pub(crate) const MARK: u64 = 1 << 63 | THUNK_TAG;
    pub(crate) const REWIRED: u64 = 1 << 62;
    pub(crate) const KIND_SHIFT: u32 = 3;
    pub(crate) const WORDS_SHIFT: u32 = 8;
    pub(crate) const SITE_SHIFT: u32 = 38;
    pub(crate) const MAX_WORDS: usize = (1 << 30) - 1;

    /// `words` counts the header too.
    #[inline]
    pub(crate) const fn new(kind: Kind, words: usize, site: Site) -> Header {
        Header(
            Header::MARK
                | (kind as u64) << Header::KIND_SHIFT
                | (words as u64) << Header::WORDS_SHIFT
                | (site.0 as u64) << Header::SITE_SHIFT,
        )
    }

    /// Reads a node's first word; `None` means an indirection.
    #[inline]
    pub(crate) fn of(word: Value) -> Option<Header> {
        (word.0 & (1 << 63 | TAG_MASK) == Header::MARK).then_some(Header(word.0))
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        // SAFETY: headers are made only by `new`, from a `Kind`.
        unsafe { std::mem::transmute::<u8, Kind>(self.0 as u8 >> Header::KIND_SHIFT) }
    }

    #[inline]
    pub(crate) fn words(self) -> usize {
        (self.0 >> Header::WORDS_SHIFT) as usize & Header::MAX_WORDS
    }

    #[inline]
    pub(crate) fn site(self) -> Site {
        Site((self.0 >> Header::SITE_SHIFT) as u32 & (Site::LIMIT as u32 - 1))
    }

    pub(crate) fn with_site(self, site: Site) -> Header {
        Header(self.0 ^ u64::from(self.site().0 ^ site.0) << Header::SITE_SHIFT)
    }

    /// The header of this thunk while it is under evaluation: the same site, and no fields.
    #[inline]
    pub(crate) fn blackhole(self) -> Header {
        Header::new(Kind::Blackhole, 1, self.site())
    }

    #[inline]
    pub(crate) fn word(self) -> Value {
        Value(self.0)
    }
}
