//! What a speculation is, for every tier.
//!
//! # Note: the rules of speculation
//!
//! 1. When a site is *open* and makes a thunk, the thunk is run at once, as its `Plan` says.
//! 2. The thunk runs under a `SpeculationFrame`. Its site is closed meanwhile, because a thunk that
//!    makes another of its own site, as `(from (+ n 1))` does, would otherwise never end.
//! 3. The speculation is aborted at a closed `Fence`, at a fault, and when its budget is spent.
//! 4. When the speculation ends, the site is opened again if it is still eager. The waiting frame gets
//!    the value.
//!
//! The interpreter does all this in `speculation.rs`. Native code (`jit/native/speculation.rs`) and the
//! optimiser (`jit/optimise/speculation.rs`) have rules 1, 2 and 4 in line. Neither ever aborts: each
//! hands the interpreter a materialised `SpeculationFrame`, by a side exit or by deoptimising.

use super::Helpers;
use crate::code::frame::Marker;
use crate::code::program::Eagerness;
use crate::heap::age::CONTAINERS;
use crate::heap::{Kind, Site, Value};

/// What to do with a thunk that has just been made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Plan {
    Delay,
    Force,
    /// Force the thunk inside a helper thunk of this site, which then forces the new thunks that the
    /// value holds. If an outer speculation is following through already, the thunk is left to that
    /// one.
    FollowThrough(Site),
}

impl Plan {
    #[inline]
    pub(crate) fn of(kind: Kind, eagerness: Eagerness, helpers: Option<Helpers>) -> Plan {
        match (eagerness, helpers) {
            _ if !kind.is_application() => Plan::Delay,
            (Eagerness::Lazy, _) => Plan::Delay,
            (Eagerness::Deep, Some(helpers)) => Plan::FollowThrough(helpers.follow_through),
            _ => Plan::Force,
        }
    }
}

/// Whether following a value through goes into the fields of such a node.
pub(crate) fn is_followed_into(kind: Kind) -> bool {
    CONTAINERS.contains(&kind)
}

/// The slots of a `Marker::Speculation` frame, as values or as native code's words for them.
pub(crate) struct SpeculationFrame<Word> {
    pub(crate) site: Word,
    /// The tick at which the speculation began. Its budget is measured from here.
    pub(crate) began: Word,
    pub(crate) thunk: Word,
}

pub(crate) const FRAME_SLOTS: usize = 3;
pub(crate) const DESCRIPTOR: Value = Marker::Speculation.word(FRAME_SLOTS);

impl<Word> SpeculationFrame<Word> {
    pub(crate) fn slots(self) -> [Word; FRAME_SLOTS] {
        [self.site, self.began, self.thunk]
    }
}

impl SpeculationFrame<Value> {
    pub(super) fn of(slots: &[Value]) -> Self {
        SpeculationFrame { site: slots[0], began: slots[1], thunk: slots[2] }
    }

    pub(super) fn site(&self) -> Site {
        Site(self.site.as_index() as u32)
    }
}
