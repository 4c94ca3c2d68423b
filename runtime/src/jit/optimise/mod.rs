//! The optimiser: it turns hot code, with all that it calls and forces, into one body with loops.
//!
//! # Note: specialising
//!
//! The optimiser is a partial evaluator. It runs baseline instructions on an abstract machine
//! (`path.rs`), whose values may be unknown. Work that depends on an unknown value is emitted as a
//! statement of the middle language (`middle.rs`). The rest is done at once:
//!
//! - A pair, a closure or a thunk starts as a *virtual node*. It is *materialised*, by a statement that
//!   allocates it, only when another statement needs it. Until then no other code can reach it. So
//!   `(car (cons x y))` allocates nothing. That is escape analysis.
//! - A call of a known procedure, or a force of a virtual thunk, pushes a *virtual frame* and goes on in
//!   the callee. That is inlining.
//! - Where paths meet, a state jumps to a block that was made for a state with the same virtual nodes,
//!   if there is one (`join.rs`). Each time round `(sum (map square (range 1 n)))`, `sum` holds a thunk
//!   of `map` over a thunk of `range`. So it becomes a loop over the variables of those two thunks.
//!   That is fusion (Wadler 1990, Peyton Jones 2007).
//!
//! Statements keep the order of the baseline code, so effects and errors do too.
//!
//! # Note: deoptimisation
//!
//! A branch that baseline code has never taken is not followed. In its place is a `Deoptimise`, which
//! materialises the virtual nodes and frames and carries on in baseline code. So a rare case costs no
//! code and spoils no loop, and anything that is hard to do here can be left to the reducer.

mod calls;
mod emit;
mod fold;
mod join;
mod middle;
mod path;
mod print;
mod promises;
mod recursion;
mod specialise;
mod speculation;
mod start;
mod state;
mod thunks;
mod tidy;

pub(crate) use middle::Middle;
pub(crate) use path::can_be_virtual;
pub(crate) use start::{Running, Start};

use crate::code::Instruction;
use crate::code::optimised::Optimised;
use crate::code::program::Program;
use crate::heap::{Heap, Site, Value};

/// What the host knows of the whole program. When it changes, all code must be invalidated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumptions {
    /// A continuation may return to one frame twice, and must find the same nodes there.
    pub frames_can_repeat: bool,
    /// Forcing a thunk a second time may give another value.
    pub has_name_thunks: bool,
    /// Code may be invalidated while a frame waits, with no `Unsettled` in the way.
    pub is_open_ended: bool,
}

impl Assumptions {
    /// Whether work that an error or an escape has cut short can be asked for again.
    pub(crate) fn can_restart(self) -> bool {
        self.frames_can_repeat || self.is_open_ended
    }
}

/// No collection may come while this is in use, or between that and the use of `Specialised::operands`.
pub(crate) struct Surroundings<'a> {
    pub(crate) program: &'a Program,
    pub(crate) heap: &'a mut Heap,
    pub(crate) assumptions: Assumptions,
    /// Whether a thunk may be speculated although its site is lazy.
    pub(crate) may_speculate: bool,
    /// The ticks that one speculation on a thunk of the site may take.
    pub(crate) speculation_budget: &'a dyn Fn(Site) -> u64,
    /// The most work for one try.
    pub(crate) max_work: u64,
}

pub(crate) struct Specialised {
    pub(crate) middle: Middle,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) optimised: Optimised,
    /// For on-stack replacement, the operands to enter the new body with.
    pub(crate) operands: Vec<Value>,
}

/// `None` if the result would be over a budget. `work` grows by about the number of steps visited.
pub(crate) fn optimise(
    start: &Start,
    surroundings: Surroundings,
    work: &mut u64,
) -> Option<Specialised> {
    let (mut middle, operands) = specialise::specialise(start, surroundings, work)?;
    tidy::remove_unused(&mut middle);
    tidy::skip_empty_blocks(&mut middle);
    tidy::find_loops(&mut middle);
    let (instructions, optimised) = emit::emit(&middle);
    Some(Specialised { middle, instructions, optimised, operands })
}
