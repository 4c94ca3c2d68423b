//! Native code: the same instructions on the same frames, through Cranelift.
//!
//! Each hot body becomes one function. It calls and returns as machine code does, but whatever is
//! live across a call is kept in the reducer's frame, so the machine's own stack holds nothing that
//! matters.
//!
//! # Note: leaving native code
//!
//! Native code has no slow paths. At anything unusual (an error, a case that the interpreter has
//! not seen here, a continuation) it puts its frame to rest and returns `UNWIND`, as does each of
//! its callers. The interpreter carries on from the frames, and re-enters at the next call,
//! or where it often returns.

mod backend;
mod calls;
mod forcing;
mod helpers;
mod inlining;
mod numbers;
mod primitives;
mod registers;
mod stubs;
mod translate;
mod writer;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use backend::{Backend, Compiled, Job};
use helpers::Layout;

use crate::heap::Value;
use crate::reducer::code::{Body, Step};
use crate::reducer::{Compiling, Label, Machine, Next, Operation};

/// A thunk at address zero.
const UNWIND: Value = Value(1);

/// Entries into the interpreter before a body is compiled.
const HOT: u32 = 500;
/// Returns have to be this many times as many, since some come while a body is being compiled.
const HOT_RETURN: u32 = 40;
/// After this many guesses have been wrong, a body is compiled for every case.
const MOST_VERSIONS: u32 = 8;
/// Larger bodies stay with the interpreter. They are slow to compile, and what native code
/// allocates or pushes between two polls has to stay small.
const MOST_STEPS: usize = 1500;
const MOST_OPERANDS: usize = 2000;
const MOST_REGISTERS: usize = 128;

/// The way in: the address of a body's code, and its frame.
type Trampoline = unsafe extern "C" fn(*mut Machine, usize, *mut Value) -> Value;

enum Compiler {
    NotStarted,
    Here(Box<Backend>),
    Background(Worker),
    Unavailable,
}

struct Worker {
    jobs: Sender<Job>,
    results: Receiver<Compiled>,
    is_cancelled: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

pub(crate) struct Native {
    compiling: Compiling,
    compiler: Compiler,
    trampoline: Option<Trampoline>,
    /// The lowest frame of the native code that is running.
    base: *mut Value,
    /// The highest `Step::cost` in native code.
    heaviest: usize,
}

impl Native {
    pub(crate) fn new(compiling: Compiling) -> Native {
        let compiler =
            if compiling == Compiling::None { Compiler::Unavailable } else { Compiler::NotStarted };
        Native { compiling, compiler, trampoline: None, base: std::ptr::null_mut(), heaviest: 1 }
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Compiler::Background(worker) =
            std::mem::replace(&mut self.compiler, Compiler::Unavailable)
        {
            worker.is_cancelled.store(true, Ordering::Relaxed);
            drop(worker.jobs);
            // A compiler that failed has only left more to the interpreter.
            let _ = worker.thread.join();
        }
    }
}

impl Worker {
    fn start(layout: Layout) -> Option<Worker> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let (finished, results) = mpsc::channel();
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let should_stop = is_cancelled.clone();
        let work = move || {
            let Some(mut backend) = Backend::new(layout) else { return };
            // The code lives as long as the backend, so the thread stays until the queue closes.
            for job in queue.iter().take_while(|_| !should_stop.load(Ordering::Relaxed)) {
                if let Some(compiled) = backend.compile(job) {
                    let _ = finished.send(compiled);
                }
            }
        };
        let thread = thread::Builder::new().name("compiler".into()).spawn(work).ok()?;
        Some(Worker { jobs, results, is_cancelled, thread })
    }
}

impl Machine {
    /// Counts an entry into the interpreter.
    #[inline]
    pub(crate) fn warm(&mut self, body: &'static Body) {
        body.heat.set(body.heat.get().saturating_add(1));
        if body.heat.get() == self.hot() {
            self.request_native(body, None);
        }
    }

    /// Counts a return into the interpreter: out of a deep recursion, say, or into a continuation.
    #[inline]
    pub(crate) fn warm_return(&mut self, step: &'static Step) {
        step.heat.set(step.heat.get().saturating_add(1));
        if step.heat.get() == HOT_RETURN * self.hot() {
            self.request_native(step.body(), Some(step));
        }
    }

    #[inline]
    fn hot(&self) -> u32 {
        if self.native.compiling == Compiling::All { 1 } else { HOT }
    }

    /// Something has changed that native code for `body` may have taken for granted.
    #[cold]
    pub(crate) fn reconsider(&self, body: &'static Body) {
        if body.is_requested.replace(false) {
            body.heat.set(0);
            for step in &body.steps {
                step.heat.set(0);
                step.resume.set(0);
            }
            body.version.set(body.version.get() + 1);
            if body.is_current() {
                self.program.set_native(body.clause, 0);
            }
        }
    }

    #[cold]
    fn request_native(&mut self, body: &'static Body, after: Option<&'static Step>) {
        let operands: usize = body.steps.iter().map(|step| step.instruction.operands.len()).sum();
        if body.steps.len() > MOST_STEPS
            || operands > MOST_OPERANDS
            || body.registers() > MOST_REGISTERS
        {
            return;
        }
        if let Compiler::NotStarted = self.native.compiler {
            let layout = Layout::of(self);
            let started = match self.native.compiling {
                Compiling::All => Backend::new(layout).map(Box::new).map(Compiler::Here),
                _ => Worker::start(layout).map(Compiler::Background),
            };
            self.native.compiler = started.unwrap_or(Compiler::Unavailable);
        }
        body.is_requested.set(true);
        let job = self.job(body, after);
        match &mut self.native.compiler {
            Compiler::Here(backend) => {
                backend.compile(job).into_iter().for_each(|code| self.adopt(code))
            }
            Compiler::Background(worker) => _ = worker.jobs.send(job),
            Compiler::NotStarted | Compiler::Unavailable => {}
        }
    }

    /// Copies what can change, so that the compiler's thread reads nothing that this one writes.
    fn job(&mut self, body: &'static Body, after: Option<&'static Step>) -> Job {
        let is_general = body.version.get() >= MOST_VERSIONS;
        let seen = body.steps.iter().map(|step| match step.instruction.operation {
            Operation::Delay(_, site) => u8::from(self.program.entry(site).ever_armed.get()),
            _ if is_general => {
                step.seen.set(u8::MAX);
                u8::MAX
            }
            _ => step.seen.get(),
        });
        Job {
            body,
            after,
            version: body.version.get(),
            seen: seen.collect(),
            targets: self.targets(body),
        }
    }

    fn targets(&mut self, caller: &'static Body) -> Vec<(Label, Job)> {
        let mut targets = Vec::new();
        for step in &caller.steps {
            let bodies = step.targets.get().into_iter().filter_map(|clause| clause?.body.get());
            for body in bodies.filter(|body| inlining::can_go_in_line(body)) {
                self.program.sites[body.clause.site.index()].dependents.push(caller);
                let seen = body.steps.iter().map(|step| step.seen.get()).collect();
                targets.push((
                    step.index,
                    Job { body, after: None, version: 0, seen, targets: Vec::new() },
                ));
            }
        }
        targets
    }

    pub(crate) fn receive_native(&mut self) {
        while let Compiler::Background(worker) = &self.native.compiler
            && let Ok(compiled) = worker.results.try_recv()
        {
            self.adopt(compiled);
        }
    }

    fn adopt(&mut self, Compiled { job, address, trampoline }: Compiled) {
        if job.body.is_current() && job.body.version.get() == job.version {
            self.native.trampoline = Some(trampoline);
            self.native.heaviest = self.native.heaviest.max(job.body.steps[0].cost as usize);
            match job.after {
                Some(step) => step.resume.set(address),
                None => self.program.set_native(job.body.clause, address),
            }
        }
    }

    /// Runs a body's code on the frame at the top of the stack.
    #[inline]
    pub(crate) fn run_native(&mut self, address: usize) -> Next {
        let trampoline = self.native.trampoline.expect("it came with the first body");
        let frame = self.stack.space.top;
        self.native.base = frame;
        // SAFETY: the code was compiled for this machine, which is boxed and has not moved, and
        // it keeps the invariants that the interpreter keeps.
        let result = unsafe { trampoline(self, address, frame) };
        match self.interruption.take() {
            Some(interruption) => self.deal_with(interruption),
            None if result == UNWIND => Next::RESUME,
            None => Next::Return(result),
        }
    }
}
