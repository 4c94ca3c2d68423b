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
mod constants;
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
use crate::jit::tuning::optimiser::Limits;

/// What the host knows of the whole program. When it changes, all code must be invalidated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assumptions {
    /// A continuation may return to one frame twice, and must find the same nodes there.
    pub frames_can_repeat: bool,
    /// A thunk that an error or an escape has cut short may be forced again. That restarts each promise
    /// which the thunk was forcing.
    pub can_restart: bool,
    /// Forcing a thunk a second time may give another value.
    pub has_name_thunks: bool,
    /// Code may be invalidated while a frame waits, with no `Unsettled` in the way.
    pub is_open_ended: bool,
    /// There can be thunks or promises, whose removal gains far more than that of calls.
    pub can_delay: bool,
    /// No code stores into a pair.
    pub are_pairs_constant: bool,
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
    /// The limits to try in turn, and the most work for each.
    pub(crate) limits: &'static [Limits],
    pub(crate) max_work: u64,
}

pub(crate) struct Specialised {
    pub(crate) middle: Middle,
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) optimised: Optimised,
    /// For on-stack replacement, the operands to enter the new body with.
    pub(crate) operands: Vec<Value>,
}

/// What a run of the optimiser has cost, whatever came of it. A unit of work is about one step visited.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub(crate) work: u64,
    /// The part of `work` that went on tries which failed.
    pub(crate) wasted: u64,
    /// How many of the limits, from the first, are known to give too large a result.
    pub(crate) too_wide: usize,
}

/// `None` if the result would be over a budget.
pub(crate) fn optimise(
    start: &Start,
    surroundings: Surroundings,
    cost: &mut Cost,
) -> Option<Specialised> {
    let (mut middle, operands) = specialise::specialise(start, surroundings, cost)?;
    tidy::remove_unused(&mut middle);
    tidy::skip_empty_blocks(&mut middle);
    tidy::find_loops(&mut middle);
    let (instructions, optimised) = emit::emit(&middle);
    Some(Specialised { middle, instructions, optimised, operands })
}
