//! What a primitive may touch.

pub mod port;

use port::Ports;
use rustc_hash::FxHashMap;

use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Heap, Site, Value};
use crate::platform::clock::Instant;
use crate::platform::process::seed;

/// The most elements in one string, vector or bytevector.
pub const MAX_LENGTH: usize = 1 << 28;

/// The three lists that make up the dynamic environment, innermost entry first.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dynamic {
    /// Exception handlers.
    Handlers = 0,
    /// Pairs of a parameter's key and its value.
    Parameters = 1,
    /// The `dynamic-wind` extents that are open.
    Winders = 2,
}

pub struct Context {
    pub heap: Heap,
    pub ports: Ports,
    /// What `(command-line)` returns.
    pub command_line: Vec<String>,
    /// For printing a closure, by its site.
    pub procedure_names: FxHashMap<Site, Box<str>>,
    pub(crate) started: Instant,
    pub(crate) random: fastrand::Rng,
    /// Indexed by `Dynamic`. The lists are fully evaluated.
    pub(crate) dynamic: [Value; 3],
    /// Procedure entries left until the reducer next polls.
    pub(crate) fuel: i64,
    /// The most work that one primitive may do; unlimited unless it runs ahead.
    pub(crate) work_limit: u64,
    /// Whether the primitive that is running will be called again if it finds the heap full.
    pub(crate) can_try_again: bool,
    /// The height of the stack, in words, from which a handler is running ahead.
    pub(crate) handler_ahead: Option<usize>,
}

impl Context {
    pub fn new(mut heap: Heap) -> Context {
        Context {
            ports: Ports::new(&mut heap),
            heap,
            command_line: Vec::new(),
            procedure_names: FxHashMap::default(),
            started: Instant::now(),
            random: fastrand::Rng::with_seed(seed()),
            dynamic: [Value::NIL; 3],
            fuel: 0,
            work_limit: u64::MAX,
            can_try_again: false,
            handler_ahead: None,
        }
    }

    #[inline]
    pub fn dynamic(&self, list: Dynamic) -> Value {
        self.dynamic[list as usize]
    }

    /// Call when frames that may be a handler's have been dropped.
    pub(crate) fn note_stack_height(&mut self, words: usize) {
        self.handler_ahead.take_if(|start| *start >= words);
    }

    /// Refuses to allocate `bytes` of nodes that are copied, if the heap limit has no room for them.
    pub(crate) fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        if self.can_try_again {
            self.heap.afford(bytes.saturating_mul(2))?;
        }
        self.heap.reserve(bytes)
    }

    /// Announces about `work` word operations, before doing them. A primitive that may run ahead
    /// must call this unless its time is constant.
    #[inline]
    pub fn charge(&mut self, work: u64) -> Outcome<()> {
        if work > self.work_limit {
            return Err(Fault::new(FaultKind::OverBudget, "", &[]));
        }
        self.fuel -= (work / 2).min(1 << 40) as i64;
        Ok(())
    }

    /// A copy of a string operand.
    pub(crate) fn text(&mut self, value: Value) -> Outcome<String> {
        self.charge(self.heap.characters(value)?.len() as u64)?;
        Ok(self.heap.characters(value)?.iter().collect())
    }

    /// Checks and charges for a new sequence of `length` elements, before it is built.
    #[inline]
    pub(crate) fn make_room<Element>(&mut self, length: usize) -> Outcome<()> {
        self.charge_for_length(length)?;
        self.reserve(length * size_of::<Element>())
    }

    #[inline]
    pub(crate) fn charge_for_length(&mut self, length: usize) -> Outcome<()> {
        if length > MAX_LENGTH {
            let message = format!("too long: the limit is {MAX_LENGTH} elements");
            return Err(Fault::new(FaultKind::SizeLimit, message, &[]));
        }
        self.charge(length as u64)
    }

    pub(crate) fn make_text(&mut self, text: &str) -> Outcome {
        self.make_room::<char>(text.chars().count())?;
        self.heap.make_string(text)
    }

    /// Puts the name of the library procedure `who` on a fault of a hidden primitive.
    #[cold]
    pub(crate) fn blame(&self, who: Value, mut fault: Box<Fault>) -> Box<Fault> {
        if who.is_true() {
            fault.message = format!("{}: {}", crate::print::label(self, who), fault.message);
        }
        fault
    }
}
