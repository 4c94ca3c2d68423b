//! The native tier as the rest of the JIT sees it: asking for code, receiving it and running it.
//! The compiler itself is in `native`, which a build may leave out.

use std::ops::Range;
use std::time::Duration;

use super::tiering::Decision;
use super::{PerfMap, Tiered, tuning};
use crate::code::body::{Body, Step};
use crate::code::frame::Descriptor;
use crate::heap::Value;
use crate::inspect::sampler::Activity;
use crate::reducer::{Interruption, Machine, Next};
use crate::speculate;

/// What native code returns after a side exit, with all its frames saved: a thunk at address zero.
pub(crate) const UNWIND: Value = Value(1);

/// Which bodies become native code.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Compiling {
    Hot,
    None,
    All,
}

pub(crate) trait Compiler {
    /// It may decline, and need not have finished when it returns.
    fn request(&mut self, reducer: &mut Tiered, entrance: Entrance);

    /// `now` is in ticks.
    fn take_finished(&mut self, now: u64) -> Option<Compiled>;

    /// Compiles at once, for reading and not for running.
    fn disassemble(&self, reducer: &mut Tiered, entrance: Entrance) -> Option<String>;
}

/// A way into one version of a body.
#[derive(Clone, Copy)]
pub(crate) struct Entrance {
    pub(crate) body: &'static Body,
    /// The step to carry on after, with the registers in the frame. `None` is the body's own start.
    pub(crate) after: Option<&'static Step>,
    pub(crate) version: u32,
}

// SAFETY: the compiler's thread reads only code, which never changes, and atomic counters. It is
// joined before any body is dropped.
unsafe impl Send for Entrance {}

impl Entrance {
    pub(crate) fn is_stale(self) -> bool {
        self.body.profile.version.get() != self.version
    }

    /// How much the interpreter has used this entrance. The hottest is compiled first.
    pub(crate) fn heat(self) -> u32 {
        let returns = |step: &Step| step.profile().heat.get() / tuning::NATIVE.returns_per_entry;
        self.after.map_or(self.body.profile.heat.get(), returns)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SentStep(pub(crate) &'static Step);

// SAFETY: as for `Entrance`.
unsafe impl Send for SentStep {}

/// Calls native code from Rust, given the code's address and its frame.
pub(crate) type Trampoline = unsafe extern "C" fn(*mut Tiered, usize, *mut Value) -> Value;

pub(crate) struct Compiled {
    pub(crate) entrance: Entrance,
    pub(crate) address: usize,
    pub(crate) trampoline: Trampoline,
    /// The memory that the code takes.
    pub(crate) bytes: usize,
    pub(crate) time: Duration,
    /// The addresses of the body's code, and of any stubs that came with it, by name.
    pub(crate) functions: Vec<(Option<&'static str>, Range<usize>)>,
    /// Under `--profile`, where the code of each step begins. A step may have several stretches.
    pub(crate) steps: Vec<(usize, SentStep)>,
}

pub(crate) struct NativeTier {
    pub(crate) compiler: Option<Box<dyn Compiler>>,
    trampoline: Option<Trampoline>,
    pub(crate) perf_map: Option<PerfMap>,
    /// The lowest frame of the native code that is running.
    pub(super) base: *mut Value,
    /// A bit for each register of the top frame in which native code has left an unboxed float.
    pub(super) unboxed_floats: [u64; 2],
    /// Where the processor's own stack was when that code was entered.
    pub(super) processor_base: usize,
    /// The code to enter once the processor's stack has unwound, or zero; see `native/control.rs`.
    pub(super) onward: usize,
    /// What a poll found, to be dealt with once the processor's stack has unwound.
    pub(super) interruption: Option<Interruption<Decision, speculate::Work>>,
}

impl NativeTier {
    pub(super) fn new(compiler: Option<Box<dyn Compiler>>) -> NativeTier {
        NativeTier {
            compiler,
            trampoline: None,
            perf_map: None,
            base: std::ptr::null_mut(),
            unboxed_floats: [0; 2],
            processor_base: 0,
            onward: 0,
            interruption: None,
        }
    }

    /// Installs the code that the compiler has finished.
    pub(super) fn receive(&mut self, machine: &mut Machine) {
        let now = machine.clock.ticks;
        while let Some(code) = self.compiler.as_mut().and_then(|each| each.take_finished(now)) {
            let body = code.entrance.body;
            machine.context.heap.count_code(code.bytes);
            if let Some(sampler) = &mut machine.sampler {
                sampler.add_compiling(code.time);
                code.functions.iter().for_each(|(_, addresses)| sampler.add_function(addresses));
                sampler.add_step(code.address, &body.steps[0], body);
                code.steps
                    .iter()
                    .for_each(|&(address, step)| sampler.add_step(address, step.0, body));
            }
            self.perf_map.iter_mut().for_each(|map| map.add(&code));
            self.trampoline = Some(code.trampoline);
            match code.entrance.after {
                _ if code.entrance.is_stale() => {}
                Some(step) => step.profile().resume.set(code.address),
                None => {
                    body.profile.native.set(code.address);
                    machine.program.choose_entrance(body.clause);
                }
            }
        }
    }

    /// See "Note: unboxed floats". Call before anything else looks at the stack.
    #[inline]
    pub(super) fn box_floats(&mut self, machine: &mut Machine) {
        if self.unboxed_floats == [0; 2] {
            return;
        }
        let unboxed = std::mem::take(&mut self.unboxed_floats);
        let slots = machine.stack.top_descriptor().slots();
        for slot in (0..slots).filter(|slot| unboxed[slot / 64] >> (slot % 64) & 1 == 1) {
            let float = f64::from_bits(machine.stack.peek(slots - slot).bits());
            machine.stack.poke(slots - slot, machine.context.heap.make_float(float));
        }
    }
}

/// Asks for native code for `body`: from its start, or to carry on `after` a step.
#[cold]
pub(super) fn request(reducer: &mut Tiered, body: &'static Body, after: Option<&'static Step>) {
    let Some(mut compiler) = reducer.jit.native.compiler.take_if(|_| body.is_current()) else {
        return;
    };
    body.profile.is_requested.set(true);
    reducer.machine.show(Activity::Host);
    compiler.request(reducer, Entrance { body, after, version: body.profile.version.get() });
    reducer.jit.native.compiler = Some(compiler);
    reducer.machine.program.choose_entrance(body.clause);
    reducer.jit.native.receive(&mut reducer.machine);
}

/// `None` if there is no compiler.
pub(crate) fn disassemble(reducer: &mut Tiered, body: &'static Body) -> Option<String> {
    let compiler = reducer.jit.native.compiler.take()?;
    let entrance = Entrance { body, after: None, version: body.profile.version.get() };
    let text = match body.is_small_enough() {
        true => compiler.disassemble(reducer, entrance),
        false => Some(";; too large for native code, so it stays with the interpreter\n".into()),
    };
    reducer.jit.native.compiler = Some(compiler);
    let note = if body.optimised.is_some() { ";; as the optimiser rewrote it\n" } else { "" };
    text.map(|text| format!("{note}{text}"))
}

/// Runs a body's code on the running frame, and then that of each frame beneath it which has some.
#[inline]
pub(super) fn run(reducer: &mut Tiered, mut address: usize) -> Next {
    let trampoline = reducer.jit.native.trampoline.expect("it came with the first body");
    reducer.jit.native.processor_base = processor_stack();
    loop {
        let base = reducer.machine.stack.space.top;
        reducer.jit.native.base = base;
        // SAFETY: the code was compiled for this reducer, which is boxed and has not moved, and
        // it keeps the invariants that the interpreter keeps.
        let result = unsafe { trampoline(reducer, address, base) };
        let (native, machine) = (&mut reducer.jit.native, &mut reducer.machine);
        native.box_floats(machine);
        match native.interruption.take_if(|_| result == UNWIND) {
            Some(interruption) => return reducer.deal_with(interruption),
            None if result == UNWIND => return Next::RESUME,
            None if machine.context.heap.is_due() => return Next::Return(result),
            None => machine.underflow_if_empty(),
        }
        match resume(machine, result) {
            Some(next) => address = next,
            None => return Next::Return(result),
        }
    }
}

/// If the top frame is waiting and has native code to carry on in, gives it `value` and returns that.
#[inline(always)]
pub(super) fn resume(machine: &mut Machine, value: Value) -> Option<usize> {
    let Descriptor::Waiting(step) = machine.stack.top_descriptor() else { return None };
    let address = Some(step.profile().resume.get()).filter(|&address| address != 0)?;
    machine.stack.resume(step, value);
    Some(address)
}

/// About where the top of the processor's own stack is.
#[inline(always)]
pub(super) fn processor_stack() -> usize {
    let local = std::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr() as usize
}
