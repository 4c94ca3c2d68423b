//! The reducer: a machine that rewrites the heap graph in place.
//!
//! The host gives it code and a procedure to call, and runs it until it has an `Event` to report.
//! Start at `run.rs`, which has the main loop. `force.rs` holds SICP's `force-it`, and `interpret.rs`
//! the instructions, `delay-it` among them.
//!
//! With `heap` and `gc` this is a complete graph reducer. The JIT and evaluation ahead only make it
//! faster and smaller, and it knows them by the two traits of `interfaces.rs` alone.

mod call;
pub(crate) mod continuation;
mod force;
mod interfaces;
mod interpret;
mod observe;
mod poll;
mod primitive;
mod run;
pub(crate) mod suspend;

pub use call::wrong_count_message;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub(crate) use interfaces::{Jit, Speculator};
pub(crate) use poll::Interruption;
pub(crate) use run::{Next, Reducer};

use crate::code::frame::{Descriptor, Marker};
use crate::code::program::Program;
use crate::code::stack::Stack;
use crate::code::{Container, Obstacle, Selection};
use crate::context::Context;
use crate::fault::Fault;
use crate::gc::{Collector, Sizing};
use crate::heap::{Header, Heap, Kind, Site, Value};
use crate::inspect::sampler::Sampler;
use crate::inspect::{Monitor, Watch};
use crate::platform::memory::{HOST_BYTES, Reservation};

/// Why the machine stopped. After any of these but `Done`, `run` carries on.
#[derive(Debug)]
pub enum Event {
    Done(Value),
    /// This clause needs a body; see `Runtime::install`.
    Compile(Site, u32),
    /// A `Control::Request` with its operands; see `answer`.
    Request(u32, Vec<Value>),
    /// Carrying on tries the failed instruction again, unless a `call` escapes first.
    Fault(Box<Fault>),
    /// Thunks have piled up. The host may lift obstacles, and must answer with `Runtime::permit`.
    Piles,
    /// A stream grows behind its reader, because something else holds it. The host must say, with
    /// `Runtime::split`, whether its pending work may be repeated.
    SecondReader,
    /// The evaluation has run long enough to repay whatever more the host can learn of the program.
    /// There has just been a full collection.
    Lingering,
    /// The statistics have a new sample. Only reported under `Watch::samples`.
    Sampled,
}

/// The heap, the stack and the code, and the transitions on them. Each transition returns a `Next`.
pub struct Machine {
    pub context: Context,
    /// What to call, with a pair and a procedure, when the pair is applied to it (exercise 4.33).
    pub apply_pair: Option<Value>,
    /// Set it from anywhere to stop the program.
    pub interrupt: Arc<AtomicBool>,
    pub(crate) program: Program,
    pub(crate) stack: Stack,
    pub(crate) collector: Collector,
    pub(crate) monitor: Monitor,
    pub(crate) clock: poll::Clock,
    pub(crate) sampler: Option<Box<Sampler>>,
    /// How many `Speculation` and `Pile` frames are on the stack. Fences matter only above zero.
    pub(crate) speculation_depth: u64,
    /// The word operations that one primitive may take, at a `speculation_depth` of 0, 1, and more.
    pub(crate) work_limits: [u64; 3],
    /// Whether to report each turn of an optimised loop, as `Next::Turn`.
    pub(crate) reports_turns: bool,
    /// The operands of the call that is being made.
    pub(crate) operands: Vec<Value>,
    event: Option<Event>,
    pub(crate) captures: u64,
    /// Whether an instruction that found the heap full has had a collection since the last poll.
    has_made_room: bool,
    /// Whether a segment has ever held an `Update` frame. If not, an escape need not look in any.
    has_saved_update: bool,
}

impl Machine {
    pub(crate) fn new(
        max_bytes: usize,
        sizing: Sizing,
        stress: bool,
        watch: Watch,
    ) -> io::Result<Machine> {
        // Keeps addresses free for the host's own use while the heap and the stack reserve theirs.
        let _for_host = Reservation::new(HOST_BYTES)?;
        let mut heap = Heap::with_nursery(max_bytes, sizing.nursery)?;
        let collector = Collector::new(&mut heap, sizing, stress);
        let context = Context::new(heap);
        Ok(Machine {
            interrupt: Arc::clone(&context.ports.interrupt),
            context,
            apply_pair: None,
            program: Program::new(Site::max_count(max_bytes))?,
            stack: Stack::new(max_bytes / 4)?,
            collector,
            monitor: Monitor::new(watch),
            clock: poll::Clock::default(),
            sampler: None,
            speculation_depth: 0,
            work_limits: [u64::MAX; 3],
            reports_turns: false,
            operands: Vec::new(),
            event: None,
            captures: 0,
            has_made_room: false,
            has_saved_update: false,
        })
    }

    /// `None` if there are too many.
    pub fn add_obstacle(&mut self) -> Option<Obstacle> {
        self.program.add_obstacle()
    }

    /// Says what the code of `site` selects from the one value that it captures.
    pub fn set_selector(&mut self, site: Site, path: Vec<Selection>) {
        for selection in &path {
            if let Container::Record(root) = selection.container {
                assert!(root.index() < self.context.heap.holds.len());
            }
        }
        self.program.sites[site.index()].selector = path.into();
    }

    /// Records, for each pair that `site` captures, whether its code reads only the car or the cdr.
    pub fn set_halves(&mut self, site: Site, halves: Box<[Option<Selection>]>) {
        assert!(
            halves.iter().flatten().all(|half| half.container == Container::Pair && half.field < 2)
        );
        self.program.sites[site.index()].halves = halves;
    }

    /// Forgets the bodies of `site`, so that they are compiled again when next entered.
    pub fn invalidate(&mut self, site: Site) {
        self.program.invalidate_site(site);
    }

    /// A closure that captures nothing. It never moves, so it can be an `Operand::Constant`.
    pub fn static_closure(&mut self, site: Site) -> Value {
        assert_eq!(self.program.sites[site.index()].captures, 0);
        let node = self.context.heap.statics.push(Header::new(Kind::Closure, 1, site).word());
        Value::pointer(node, Kind::Closure.tag())
    }

    /// A thunk that captures nothing.
    pub fn thunk(&mut self, site: Site) -> Value {
        let code = &self.program.sites[site.index()];
        assert!(code.is_for_thunks() && code.captures == 0);
        self.collector.counts.thunks_created += 1;
        self.program.has_thunks = true;
        self.context.heap.make_at(site, Kind::Thunk, &[])
    }

    /// Makes the machine call `procedure` before it carries on.
    pub fn call(&mut self, procedure: Value, operands: &[Value]) {
        self.stack.push_words(&[procedure]);
        self.stack.push_words(operands);
        self.stack.push_words(&[Marker::Apply.word(operands.len() + 1)]);
    }

    /// Gives a `Request` its result.
    pub fn answer(&mut self, value: Value) {
        let Descriptor::Before(step) = self.stack.top_descriptor() else {
            unreachable!("a request saves its frame before its step");
        };
        self.stack.pop(step.size_before as usize);
        self.stack.wait_unless_tail(step);
        self.stack.push(Marker::Deliver, &[value]);
    }

    pub(crate) fn stop(&mut self, event: Event) -> Next {
        // Nodes that the host allocates must not be charged to the site of the last primitive.
        self.context.heap.site = Site::NONE;
        self.event = Some(event);
        Next::Stop
    }

    #[inline]
    pub(crate) fn is_speculating(&self) -> bool {
        self.speculation_depth > 0
    }
}
