//! Native code: the same instructions on the same frames, through Cranelift.
//!
//! Each hot body becomes one function. It calls and returns as machine code does, but whatever is live
//! across a call is kept in the reducer's frame, so the processor's stack can be dropped at any time.
//!
//! # Note: side exits
//!
//! Native code has no slow paths. At anything unusual (an error, a case that the profile has not seen
//! here, most continuations) it takes a *side exit*: it saves its frame and returns `UNWIND`, as does
//! each of its callers. The interpreter carries on from the saved frames. It enters native code again
//! at the next call, or at a step that is often returned to.
//!
//! # Note: what native code may write
//!
//! Native code grows no space, so it writes only where memory has been committed for it. Each straight
//! run of instructions checks the nursery's top once before it allocates, and the write barrier checks
//! the remembered set's top before it adds to it. Past either ceiling, it takes a side exit. Polls
//! usually collect long before; the ceilings are for a long run of returns, where nothing polls.

mod age;
mod backend;
mod barrier;
mod calls;
mod control;
mod edges;
mod floats;
mod forcing;
mod helpers;
mod inlining;
mod job;
mod loops;
mod memory;
mod numbers;
mod paced;
mod primitives;
mod queue;
mod registers;
mod speculation;
mod stubs;
mod translate;
mod writer;

use std::io;
use std::sync::Arc;

use backend::Backend;
use helpers::Layout;
use job::Job;
use memory::Arena;
use paced::PacedWorker;
use queue::Worker;

use super::{Compiling, Tiered};
use crate::jit::compiler::{Compiled, Compiler, Entrance};
use crate::platform::code::see_new_code;

/// The heap limit for which an arena holds the stubs and the largest body.
const DISASSEMBLY_HEAP_BYTES: usize = 64 << 20;

enum State {
    NotStarted,
    /// Each body is compiled as it is asked for, and waits here to be taken.
    Here(Box<Backend>, Option<Compiled>),
    Background(Worker),
    Paced(PacedWorker),
    Unavailable,
}

struct Cranelift {
    compiling: Compiling,
    is_repeatable: bool,
    /// Before the arena, so that its thread has ended when that is unmapped.
    state: State,
    arena: Arc<Arena>,
}

/// The addresses for code are reserved now, so that the heap does not take them all. Where the system
/// forbids such memory there is no compiler.
pub(crate) fn compiler(
    compiling: Compiling,
    is_repeatable: bool,
    max_bytes: usize,
) -> io::Result<Option<Box<dyn Compiler>>> {
    if compiling == Compiling::None {
        return Ok(None);
    }
    let arena = match Arena::new(max_bytes) {
        Err(error) if error.kind() != io::ErrorKind::OutOfMemory => return Ok(None),
        arena => arena?,
    };
    Ok(Some(Box::new(Cranelift { compiling, is_repeatable, state: State::NotStarted, arena })))
}

impl Cranelift {
    fn start(&self, reducer: &mut Tiered) -> Option<State> {
        let (layout, arena) = (Layout::of(reducer).ok()?, self.arena.clone());
        let backend = move || Backend::new(layout, arena);
        Some(match self.compiling {
            Compiling::All => State::Here(Box::new(backend()?), None),
            _ if self.is_repeatable => State::Paced(PacedWorker::start(backend)?),
            _ => State::Background(Worker::start(backend)?),
        })
    }
}

impl Compiler for Cranelift {
    fn request(&mut self, reducer: &mut Tiered, entrance: Entrance) {
        if !entrance.body.is_small_enough() {
            return;
        }
        if let State::NotStarted = self.state {
            self.state = self.start(reducer).unwrap_or(State::Unavailable);
        }
        let now = reducer.machine.clock.ticks;
        let mut job = || Job::new(entrance, reducer);
        match &mut self.state {
            State::Here(backend, finished) => match backend.compile(&job()) {
                None => self.state = State::Unavailable,
                compiled => *finished = compiled,
            },
            State::Background(worker) => worker.submit(job()),
            State::Paced(worker) => worker.submit(job(), now),
            State::NotStarted | State::Unavailable => {}
        }
    }

    fn take_finished(&mut self, now: u64) -> Option<Compiled> {
        match &mut self.state {
            State::Here(_, finished) => finished.take(),
            State::Background(worker) => worker.take_finished(),
            State::Paced(worker) => worker.take_finished(now),
            State::NotStarted | State::Unavailable => None,
        }
        .inspect(|_| see_new_code())
    }

    fn disassemble(&self, reducer: &mut Tiered, entrance: Entrance) -> Option<String> {
        // A backend writes from the start of its arena, so this one must not share the running code's.
        let arena = Arena::new(DISASSEMBLY_HEAP_BYTES).ok()?;
        let backend = Backend::new(Layout::of(reducer).ok()?, arena)?;
        let mut job = Job::new(entrance, reducer);
        // A body that has never run would be nothing but side exits.
        if job.seen.iter().all(|&seen| seen == 0) {
            job.seen.fill(u8::MAX);
        }
        backend.disassemble(&job)
    }
}
