//! When a body becomes native code, and the one interface through which the reducer reaches it.

use std::ops::Range;

use super::PerfMap;
use crate::code::Operand;
use crate::code::body::{Body, Step};
use crate::code::frame::{Descriptor, Window};
use crate::code::profile::Met;
use crate::heap::Value;
use crate::inspect::sampler::Activity;
use crate::reducer::{Machine, Next};

/// What native code returns when it has left its frames at rest: a thunk at address zero.
pub(crate) const UNWIND: Value = Value(1);

/// Entries into the interpreter before a body is likely to be entered again.
const WARM: u32 = 4;
/// And before it is compiled.
const HOT: u32 = 500;
/// Returns have to be this many times as many, since some come while a body is being compiled.
const HOT_RETURN: u32 = 40;

/// So do the entries and turns of an optimised body, which starts with no profile of its own.
const HOT_OPTIMISED: u32 = 4;

/// Which bodies become native code.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Compiling {
    Hot,
    None,
    All,
}

pub(crate) trait Compiler {
    /// It may decline, and need not have finished when it returns.
    fn request(&mut self, machine: &mut Machine, entrance: Entrance);

    fn take_finished(&mut self) -> Option<Compiled>;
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

    /// How much the interpreter has been using it.
    pub(crate) fn heat(self) -> u32 {
        self.after
            .map_or(self.body.profile.heat.get(), |step| step.profile().heat.get() / HOT_RETURN)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SentStep(pub(crate) &'static Step);

// SAFETY: as for `Entrance`.
unsafe impl Send for SentStep {}

/// The way in: the address of a body's code, and its frame.
pub(crate) type Trampoline = unsafe extern "C" fn(*mut Machine, usize, *mut Value) -> Value;

pub(crate) struct Compiled {
    pub(crate) entrance: Entrance,
    pub(crate) address: usize,
    pub(crate) trampoline: Trampoline,
    /// The memory that it took.
    pub(crate) bytes: usize,
    /// The addresses of the body's code, and of any stubs that came with it, by name.
    pub(crate) functions: Vec<(Option<&'static str>, Range<usize>)>,
    /// If it is to be sampled, where the code of each step begins. A step may have several stretches.
    pub(crate) steps: Vec<(usize, SentStep)>,
}

pub(crate) struct Tiers {
    compiler: Option<Box<dyn Compiler>>,
    hot: u32,
    trampoline: Option<Trampoline>,
    pub(crate) perf_map: Option<PerfMap>,
    /// The lowest frame of the native code that is running.
    pub(crate) base: *mut Value,
    /// A bit for each register of the top frame in which native code has left a bare float.
    pub(crate) unboxed_floats: [u64; 2],
    /// Where the processor's own stack was when that code was entered.
    pub(crate) processor_base: usize,
    /// The code to enter once that has unwound, or zero; see `jit/native/control.rs`.
    pub(crate) onward: usize,
}

impl Tiers {
    #[inline]
    pub(crate) fn has_compiler(&self) -> bool {
        self.compiler.is_some()
    }

    pub(crate) fn new(compiling: Compiling, compiler: Option<Box<dyn Compiler>>) -> Tiers {
        let hot = if compiling == Compiling::All { 1 } else { HOT };
        Tiers {
            compiler,
            hot,
            trampoline: None,
            perf_map: None,
            base: std::ptr::null_mut(),
            unboxed_floats: [0; 2],
            processor_base: 0,
            onward: 0,
        }
    }
}

/// About where the top of the processor's own stack is.
#[inline(always)]
pub(crate) fn processor_stack() -> usize {
    let local = std::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr() as usize
}

impl Machine {
    /// Counts an entry into the interpreter.
    #[inline]
    pub(crate) fn warm(&mut self, body: &'static Body) {
        let hot = self.tiers.hot * if body.optimised.is_some() { HOT_OPTIMISED } else { 1 };
        match body.profile.heat.increase() {
            heat if heat == hot => self.request_native(body, None),
            WARM => self.note_tail_calls(body),
            _ => {}
        }
    }

    /// Counts a turn of a loop, and notes what its registers hold. Says whether it has native code.
    #[inline(never)]
    pub(crate) fn warm_loop(&mut self, number: u32, step: &'static Step, window: Window) -> bool {
        let (body, mut is_new) = (step.body(), false);
        if body.profile.is_requested.get() && body.profile.native.get() == 0 {
            body.profile.heat.increase();
            return false;
        }
        for profile in body.optimised.iter().map(|optimised| &optimised.loops[number as usize]) {
            step.live.before.for_each(|register| {
                let (seen, met) = (
                    &profile.0[register as usize],
                    Met::of(window.get(Operand::Register(register))),
                );
                // Native code makes a guess only where there has been one kind.
                let before = seen.replace(seen.get() | met);
                is_new |= before & met == 0 && before.is_power_of_two();
            });
        }
        if is_new {
            self.recompile(body);
        }
        if body.profile.native.get() == 0 {
            self.warm(body);
        }
        body.profile.native.get() != 0
    }

    /// A body's native code takes a small integer in place of its closure as a loop to go to.
    pub(crate) fn enter_loop(&mut self, number: u32, step: &'static Step, window: Window) -> Next {
        window.set(0, Value::fixnum(number.into()));
        self.run_native(step.body().profile.native.get())
    }

    /// Counts a return into the interpreter: out of a deep recursion, say, or into a continuation.
    #[inline]
    pub(crate) fn warm_return(&mut self, step: &'static Step) {
        if step.profile().heat.increase() == HOT_RETURN * self.tiers.hot {
            // A body with loops is back in native code at the next of those, once it has any.
            match step.body().has_loops() && step.body().profile.native.get() == 0 {
                true => step.profile().heat.reset(),
                false => self.request_native(step.body(), Some(step)),
            }
        }
    }

    /// Something has changed that native code for `body` may have taken for granted.
    #[cold]
    pub(crate) fn recompile(&self, body: &'static Body) {
        if body.profile.is_requested.replace(false) {
            body.profile.heat.reset();
            body.profile.version.increase();
            for profile in body.steps.iter().map(Step::profile) {
                profile.heat.reset();
                profile.resume.set(0);
            }
            body.profile.native.set(0);
            self.program.choose_entrance(body.clause);
        }
    }

    #[cold]
    fn request_native(&mut self, body: &'static Body, after: Option<&'static Step>) {
        let Some(mut compiler) = self.tiers.compiler.take_if(|_| body.is_current()) else { return };
        body.profile.is_requested.set(true);
        self.show(Activity::Host);
        compiler.request(self, Entrance { body, after, version: body.profile.version.get() });
        self.tiers.compiler = Some(compiler);
        self.program.choose_entrance(body.clause);
        self.receive_native();
    }

    pub(crate) fn receive_native(&mut self) {
        while let Some(code) = self.tiers.compiler.as_mut().and_then(|each| each.take_finished()) {
            self.context.heap.count_code(code.bytes);
            self.sampler.iter_mut().for_each(|sampler| sampler.add_native(&code));
            self.tiers.perf_map.iter_mut().for_each(|map| map.add(&code));
            self.tiers.trampoline = Some(code.trampoline);
            match code.entrance.after {
                _ if code.entrance.is_stale() => {}
                Some(step) => step.profile().resume.set(code.address),
                None => {
                    code.entrance.body.profile.native.set(code.address);
                    self.program.choose_entrance(code.entrance.body.clause);
                }
            }
        }
    }

    /// See "Note: raw floats". It must be called before anything else looks at the stack.
    #[inline]
    pub(crate) fn box_floats(&mut self) {
        if self.tiers.unboxed_floats == [0; 2] {
            return;
        }
        let (unboxed, slots) =
            (std::mem::take(&mut self.tiers.unboxed_floats), self.stack.top_descriptor().slots());
        let window = Window(self.stack.space.top.wrapping_sub(slots + 1));
        for register in
            (0..slots as u32).filter(|each| unboxed[*each as usize / 64] >> (each % 64) & 1 == 1)
        {
            let float = f64::from_bits(window.get(Operand::Register(register)).bits());
            window.set(register, self.context.heap.make_float(float));
        }
    }

    /// If the top frame is waiting and has native code to carry on in, gives it `value` and returns that.
    #[inline(always)]
    pub(crate) fn resume_natively(&mut self, value: Value) -> Option<usize> {
        let Descriptor::Waiting(step) = self.stack.top_descriptor() else { return None };
        let address = Some(step.profile().resume.get()).filter(|&address| address != 0)?;
        let window = self.stack.pop(step.size_across as usize);
        step.instruction.destination.into_iter().for_each(|register| window.set(register, value));
        Some(address)
    }

    /// Runs a body's code on the frame at the top of the stack, and then that of each frame beneath it.
    #[inline]
    pub(crate) fn run_native(&mut self, mut address: usize) -> Next {
        let trampoline = self.tiers.trampoline.expect("it came with the first body");
        self.tiers.processor_base = processor_stack();
        loop {
            self.tiers.base = self.stack.space.top;
            // SAFETY: the code was compiled for this machine, which is boxed and has not moved, and
            // it keeps the invariants that the interpreter keeps.
            let result = unsafe { trampoline(self, address, self.tiers.base) };
            self.box_floats();
            match self.interruption.take() {
                Some(interruption) => return self.deal_with(interruption),
                None if result == UNWIND => return Next::RESUME,
                None if self.context.heap.is_due() => return Next::Return(result),
                None => self.underflow_if_empty(),
            }
            match self.resume_natively(result) {
                Some(next) => address = next,
                None => return Next::Return(result),
            }
        }
    }
}
