//! The reducer: a machine that rewrites the heap graph in place.
//!
//! The host gives it code and a procedure to call, and runs it until it has an `Event` to report.
//! `force.rs` holds SICP's `force-it`, and `interpret.rs` the instructions, `delay-it` among them.

mod call;
pub(crate) mod continuation;
mod force;
mod interpret;
mod outlook;
mod poll;
mod primitive;
pub(crate) mod suspend;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub(crate) use poll::Interruption;

use crate::code::body::Step;
use crate::code::frame::{self, Descriptor, Marker, Window};
use crate::code::program::Program;
use crate::code::stack::Stack;
use crate::code::{Container, Instruction, InvalidCode, Obstacle, Selection, SiteDescription};
use crate::context::Context;
use crate::fault::Fault;
use crate::gc::Collector;
use crate::heap::{Header, Heap, Kind, Site, Value};
use crate::inspect::sampler::{self, Activity};
use crate::inspect::{Monitor, Statistics, Survey, Watch};
use crate::jit::{self, Compiling, Optimising, compiler};
use crate::platform::memory::{HOST_BYTES, Reservation};
use crate::speculate::{self, AbortReason, AheadMode};

/// Roughly what a site takes in the runtime's tables, before it has a body.
const SITE_BYTES: usize = 320;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub max_bytes: usize,
    pub compiling: Compiling,
    pub stress: bool,
    pub watch: Watch,
}

/// Why the machine stopped. After any of these but `Done`, `run` carries on.
#[derive(Debug)]
pub enum Event {
    Done(Value),
    /// This clause needs a body; see `install`.
    Compile(Site, u32),
    /// A `Control::Request` with its operands; see `answer`.
    Request(u32, Vec<Value>),
    /// Carrying on tries the failed instruction again, unless a `call` escapes first.
    Fault(Box<Fault>),
    /// Thunks have piled up. The host may lift obstacles, and must answer with `permit`.
    Piles,
    /// The evaluation has run long enough to repay whatever more the host can learn of the program.
    /// There has just been a full collection.
    Lingering,
    /// The statistics have a new sample. Only reported under `Watch::samples`.
    Sampled,
}

/// What the machine does next.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    /// Run this step, in the frame that starts at the top of the stack.
    Run(&'static Step),
    /// Give this value to the top frame.
    Return(Value),
    /// Give the value of this thunk to the top frame.
    Force(Value),
    Stop,
}

impl Next {
    /// See "Note: at rest".
    pub(crate) const RESUME: Next = Next::Return(Value::UNSPECIFIED);
}

pub struct Machine {
    /// First, so that its thread has ended before the code that it reads is dropped.
    pub(crate) tiers: compiler::Tiers,
    pub context: Context,
    /// What to call, with a pair and a procedure, when the pair is applied to it (exercise 4.33).
    pub apply_pair: Option<Value>,
    /// Set it from anywhere to stop the program.
    pub interrupt: Arc<AtomicBool>,
    pub(crate) program: Program,
    pub(crate) stack: Stack,
    pub(crate) collector: Collector,
    pub(crate) monitor: Monitor,
    pub(crate) ahead: speculate::Ahead,
    pub(crate) optimiser: jit::Optimiser,
    pub(crate) clock: poll::Clock,
    pub(crate) sampler: Option<Box<sampler::Sampler>>,
    /// Left by native code for the interpreter to deal with.
    pub(crate) interruption: Option<Interruption>,
    pub(crate) operands: Vec<Value>,
    event: Option<Event>,
    pub(crate) captures: u64,
    /// Whether an instruction that found the heap full has had a collection since the last poll.
    has_made_room: bool,
    /// Whether a segment has ever held an `Update` frame. If not, an escape need not look in any.
    has_saved_update: bool,
}

impl Machine {
    /// Boxed, because native code embeds the addresses of its fields.
    pub(crate) fn new(
        settings: Settings,
        compiler: Option<Box<dyn compiler::Compiler>>,
    ) -> io::Result<Box<Machine>> {
        // Held only while the rest is reserved.
        let _for_host = Reservation::new(HOST_BYTES)?;
        let mut heap = Heap::new(settings.max_bytes)?;
        let collector = Collector::new(&mut heap, settings.stress);
        let context = Context::new(heap);
        let interrupt = Arc::clone(&context.ports.interrupt);
        Ok(Box::new(Machine {
            optimiser: jit::Optimiser::new(compiler.is_some()),
            tiers: compiler::Tiers::new(settings.compiling, compiler),
            context,
            apply_pair: None,
            interrupt,
            program: Program::new(Site::max_count(settings.max_bytes))?,
            stack: Stack::new(settings.max_bytes / 4)?,
            collector,
            monitor: Monitor::new(settings.watch),
            ahead: speculate::Ahead::new(AheadMode::Off, settings.stress),
            clock: poll::Clock::default(),
            sampler: None,
            interruption: None,
            operands: Vec::new(),
            event: None,
            captures: 0,
            has_made_room: false,
            has_saved_update: false,
        }))
    }

    /// `None` if there are too many.
    pub fn add_site(&mut self, description: SiteDescription) -> Option<Site> {
        self.context.heap.count_code(SITE_BYTES + size_of_val(&*description.globals));
        let site = self.program.add_site(description)?;
        self.apply_policy_to(site);
        Some(site)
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

    /// Says, for each value that the code of `site` captures, if it only ever takes one half of it.
    pub fn set_halves(&mut self, site: Site, halves: Box<[Option<Selection>]>) {
        assert!(
            halves.iter().flatten().all(|half| half.container == Container::Pair && half.field < 2)
        );
        self.program.sites[site.index()].halves = halves;
    }

    /// `forced_first` is how many operands the body forces, from the left, before anything else can
    /// be seen: as it is, and if its result is forced too.
    pub fn install(
        &mut self,
        site: Site,
        clause: u32,
        instructions: Vec<Instruction>,
        forced_first: [u8; 2],
    ) -> Result<(), InvalidCode> {
        let clause = &self.program.clauses(site)[clause as usize];
        assert!(clause.body.get().is_none(), "only a clause that asked for a body is given one");
        let body = self.program.install(&self.context.heap, clause, instructions, None)?;
        self.program.set_forced_first(clause, forced_first);
        self.context.heap.count_code(body.bytes());
        if self.optimiser.mode == Optimising::All {
            self.optimise_body(body);
        }
        Ok(())
    }

    /// Forgets the bodies of `site`, so that they are compiled again when next entered.
    pub fn invalidate(&mut self, site: Site) {
        for clause in self.program.clauses(site) {
            clause.body.take().inspect(|body| self.recompile(body));
            self.program.set_forced_first(clause, [0; 2]);
            self.program.choose_entrance(clause);
        }
        self.retire_inliners(site);
        self.recompile_dependents(site);
    }

    pub(crate) fn recompile_dependents(&self, site: Site) {
        self.program.sites[site.index()].dependents.iter().for_each(|body| self.recompile(body));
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

    /// Begins an evaluation of `procedure` on `operands`, after abandoning any that is unfinished.
    pub fn start(&mut self, procedure: Value, operands: &[Value]) {
        self.abandon();
        self.begin_optimising_form();
        self.stack.push(Marker::Halt, &[]);
        self.call(procedure, operands);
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
            unreachable!("a request rests before its step");
        };
        let window = self.stack.pop(step.size_before as usize);
        self.stack.leave(window, step);
        self.stack.push(Marker::Deliver, &[value]);
    }

    /// Values from before the call are stale after it, unless a root holds them.
    pub fn run(&mut self) -> Event {
        if self.sampler.is_some() { self.run_sampled() } else { self.reduce_to_event::<false>() }
    }

    #[inline(never)]
    pub(crate) fn reduce_to_event<const SAMPLED: bool>(&mut self) -> Event {
        let mut next = Next::RESUME;
        loop {
            next = match next {
                Next::Run(step) => self.interpret::<SAMPLED>(step, Window(self.stack.space.top)),
                Next::Return(value) => self.give(value),
                Next::Force(thunk) => self.force(thunk),
                Next::Stop => return self.event.take().expect("`stop` leaves an event"),
            }
        }
    }

    pub(crate) fn stop(&mut self, event: Event) -> Next {
        // What the host allocates is not the last primitive's.
        self.context.heap.site = Site::NONE;
        self.event = Some(event);
        Next::Stop
    }

    /// Takes the streams, the command line and the interrupt of a machine that is about to be dropped.
    pub fn take_over_from(&mut self, old: &mut Machine) {
        // The standard ports have the same roots in every heap.
        std::mem::swap(&mut self.context.ports, &mut old.context.ports);
        std::mem::swap(&mut self.context.command_line, &mut old.context.command_line);
        std::mem::swap(&mut self.interrupt, &mut old.interrupt);
        std::mem::swap(&mut self.tiers.perf_map, &mut old.tiers.perf_map);
    }

    /// How many continuations have been captured so far.
    pub fn captures(&self) -> u64 {
        self.captures
    }

    pub fn statistics(&self) -> Statistics {
        self.monitor.statistics(&self.collector, &self.context.heap, &self.stack)
    }

    /// What is being measured.
    pub fn watch(&mut self) -> &mut Watch {
        &mut self.monitor.watch
    }

    /// What fills the heap now. The machine must have stopped.
    pub fn survey(&mut self) -> Survey {
        Survey::take(&self.roots().1)
    }

    /// The values that waiting frames will still use, innermost first.
    pub fn held(&self) -> impl Iterator<Item = Value> {
        let words = self.stack.words();
        frame::frames(words).flat_map(|frame| {
            let mut live = Vec::new();
            frame.descriptor.for_each_live(|slot| live.push(words[frame.start + slot]));
            live.into_iter().rev()
        })
    }

    /// The collector's switches.
    pub fn collector(&mut self) -> (&mut Collector, &mut Heap) {
        (&mut self.collector, &mut self.context.heap)
    }
}
