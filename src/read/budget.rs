//! What bounds the work on a program's text, which is done outside the heap and between the
//! machine's polls: the heap's limit, Ctrl-C, and the Rust stack.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use reduce_runtime::platform::{process, signal};

use super::NESTING_LIMIT;
use crate::error::{ErrorKind, Problem};
use crate::source::Span;

/// Text and syntax up to this size are a fixed cost of the process, however small the heap is.
const FREE_BYTES: usize = 4 << 20;
/// The stack that the compiler needs for nesting up to `NESTING_LIMIT`.
const MAX_STACK: usize = 256 << 20;
/// Native code needs a few megabytes, whatever the nesting.
const MIN_STACK: usize = 8 << 20;

/// The size of the Rust stack on which programs are compiled and run. All of it counts against
/// `ulimit -d`, used or not, so it takes at most an eighth of that.
pub static RUST_STACK: LazyLock<usize> = LazyLock::new(|| {
    let share = process::data_limit().unwrap_or(usize::MAX) / 8;
    share.clamp(MIN_STACK, MAX_STACK) / MIN_STACK * MIN_STACK
});

/// Fails if `RUST_STACK` is too small to compile an expression that lies `depth` levels deep.
pub fn check_nesting(depth: usize, span: Span) -> Result<(), Problem> {
    let limit = NESTING_LIMIT * (*RUST_STACK / MIN_STACK) / (MAX_STACK / MIN_STACK);
    // The atom inside the deepest list that the reader allows is one level more.
    if depth <= limit + 1 {
        return Ok(());
    }
    let problem = too_deep(limit, span)
        .help("each clause of a `cond`, and each use of a recursive macro, is a level");
    Err(match limit {
        NESTING_LIMIT => problem,
        _ => problem.help("`ulimit -d` leaves the compiler too little stack for more"),
    })
}

pub(super) fn too_deep(limit: usize, span: Span) -> Problem {
    let message = format!("nesting is deeper than the limit of {limit}");
    Problem::new(ErrorKind::Limit, message).label(span, "")
}

/// The default has no limit, and is never interrupted.
#[derive(Clone)]
pub struct Budget {
    /// What is left for texts and their syntax.
    bytes: usize,
    interrupt: Arc<AtomicBool>,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::new(usize::MAX, Arc::default())
    }
}

impl Budget {
    pub fn new(max_heap: usize, interrupt: Arc<AtomicBool>) -> Budget {
        Budget { bytes: max_heap.saturating_add(FREE_BYTES), interrupt }
    }

    /// Takes `bytes` for good, if that many are left.
    pub fn spend(&mut self, bytes: usize) -> Result<(), Problem> {
        self.check(bytes).map(|()| self.bytes -= bytes)
    }

    /// Ctrl-C stays pending until the machine polls or `acknowledge` is called. So a pass that
    /// cannot fail may just stop early, and the next check reports it.
    pub fn is_interrupted(&self) -> bool {
        if signal::asks_to_stop() {
            self.interrupt.store(true, Ordering::Relaxed);
        }
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Fails if fewer than `bytes` are left, or after Ctrl-C.
    pub fn check(&self, bytes: usize) -> Result<(), Problem> {
        if self.is_interrupted() {
            return Err(Problem::new(ErrorKind::Interrupted, "interrupted"));
        } else if bytes <= self.bytes {
            return Ok(());
        }
        let message = "out of memory: the program is too large for the heap's limit";
        Err(Problem::new(ErrorKind::Limit, message)
            .help("`--max-heap` sets the limit, which has to hold the program's text and code too"))
    }

    /// Call once `problem` has ended an evaluation.
    pub fn acknowledge(&self, problem: &Problem) {
        if problem.kind == ErrorKind::Interrupted {
            self.interrupt.store(false, Ordering::Relaxed);
        }
    }
}
