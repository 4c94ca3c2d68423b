//! What native code needs of the machine: the addresses of its fields, and functions to call.
//! A function here returns a status and never unwinds.

use std::io;
use std::ptr::from_ref;

use crate::code::body::Step;
use crate::code::frame::Window;
use crate::code::{Operation, Primitive};
use crate::fault::{Fault, FaultKind};
use crate::heap::{Site, Value};
use crate::jit::Tiered;
use crate::jit::compiler::{UNWIND, processor_stack};
use crate::number::{arithmetic, bignum};
use crate::reducer::{Event, Interruption, Machine, Reducer};

/// How much of the reducer's stack native code may push before the processor's stack is dropped.
/// That bounds what a minor collection has to scan again.
const WINDOW_BYTES: usize = 1 << 20;
/// How much of the processor's own stack native code may use, as found at a poll.
const PROCESSOR_STACK_BYTES: usize = 4 << 20;
/// An `apply` of more operands is left to the interpreter, which asks whether the heap has room.
pub(super) const MAX_APPLIED: usize = 1 << 10;

pub(super) const UNORDERED: i64 = 2;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) reducer: i64,
    pub(super) heap_top: i64,
    pub(super) stack_top: i64,
    pub(super) remembered_top: i64,
    pub(super) onward: i64,
    pub(super) fuel: i64,
    pub(super) ticks: i64,
    pub(super) speculations: i64,
    pub(super) following: i64,
    pub(super) run_ahead: i64,
    pub(super) inlined_speculations: i64,
    pub(super) unboxed_floats: i64,
    pub(super) collected_bytes: i64,
    pub(super) clean: i64,
    pub(super) base: i64,
    pub(super) captures: i64,
    /// The first of the dynamic lists.
    pub(super) dynamic: i64,
    /// The rest are not fields, but fixed addresses. See "Note: what native code may write".
    pub(super) heap_ceiling: i64,
    pub(super) remembered_ceiling: i64,
    /// Below this lie the large vectors alone.
    pub(super) large_end: i64,
    pub(super) card_bias: i64,
    pub(super) young: i64,
    pub(super) nursery: i64,
    pub(super) roots: i64,
    pub(super) entries: i64,
    pub(super) lifted: i64,
    pub(super) counters: Option<Counters>,
    /// Whether even a body that need not poll takes its fuel.
    pub(super) counts_steps: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Counters {
    pub(super) created: i64,
    pub(super) forced: i64,
}

pub(super) fn address<T>(field: &T) -> i64 {
    from_ref(field) as i64
}

impl Layout {
    pub(super) fn of(reducer: &mut Tiered) -> io::Result<Layout> {
        let start = address(reducer);
        let Reducer { machine, jit, speculator } = reducer;
        let heap_ceiling = machine.context.heap.native_ceiling()? as i64;
        let remembered_ceiling = machine.context.heap.remembered.native_ceiling()? as i64;
        let (heap, counts) = (&machine.context.heap, &machine.collector.counts);
        Ok(Layout {
            heap_ceiling,
            remembered_ceiling,
            large_end: heap.statics.start as i64,
            card_bias: heap.remembered.card_bias() as i64,
            reducer: start,
            heap_top: address(&heap.nursery.top),
            stack_top: address(&machine.stack.space.top),
            remembered_top: address(&heap.remembered.entries.top),
            onward: address(&jit.native.onward),
            fuel: address(&machine.context.fuel),
            ticks: address(&machine.clock.ticks),
            counts_steps: machine.monitor.watch.steps,
            speculations: address(&machine.speculation_depth),
            following: address(&speculator.is_following),
            run_ahead: address(&counts.thunks_run_ahead),
            inlined_speculations: address(&counts.inlined_speculations),
            unboxed_floats: address(&jit.native.unboxed_floats),
            lifted: machine.program.lifted_start() as i64,
            collected_bytes: address(&heap.collected_bytes),
            base: address(&jit.native.base),
            clean: address(&machine.stack.clean),
            captures: address(&machine.captures),
            dynamic: address(&machine.context.dynamic),
            nursery: heap.nursery.start as i64,
            young: heap.young_start as i64,
            roots: heap.roots.start as i64,
            entries: address(machine.program.entry(Site::NONE)),
            counters: machine.monitor.watch.statistics.then(|| Counters {
                created: address(&counts.thunks_created),
                forced: address(&counts.thunks_forced),
            }),
        })
    }
}

/// The machine is at a safepoint. Returns `UNWIND` if native code must not carry on.
pub(super) extern "C" fn poll(reducer: &mut Tiered) -> Value {
    reducer.jit.native.box_floats(&mut reducer.machine);
    reducer.jit.native.interruption = reducer.poll();
    let (native, stack) = (&reducer.jit.native, &mut reducer.machine.stack);
    // Native code returns to its frames without lowering the watermark.
    stack.clean = stack.clean.min(native.base);
    let pushed = stack.space.top as usize - native.base as usize;
    let is_deep = pushed > WINDOW_BYTES.min(stack.max_bytes / 64)
        || native.processor_base.abs_diff(processor_stack()) > PROCESSOR_STACK_BYTES;
    if is_deep || native.interruption.is_some() { UNWIND } else { Value::UNSPECIFIED }
}

/// Whether a helper may allocate, or must leave that to the interpreter, which collects first.
#[inline(always)]
pub(super) fn has_room(machine: &mut Machine) -> bool {
    !machine.context.heap.is_due() || has_overdraft(machine)
}

#[cold]
fn has_overdraft(machine: &mut Machine) -> bool {
    machine.poll_soon();
    !machine.context.heap.is_long_overdue()
}

/// The general case of `+`, `-` or `*` on two operands. After `UNWIND` the interpreter repeats the
/// operation, which is safe since it has no effect.
pub(super) extern "C" fn arithmetic<const SIGN: char>(
    Reducer { machine, .. }: &mut Tiered,
    site: usize,
    left: Value,
    right: Value,
) -> Value {
    if !has_room(machine) {
        return UNWIND;
    }
    machine.prepare_primitive(Site(site as u32));
    let context = &mut machine.context;
    match SIGN {
        '+' => arithmetic::add(context, left, right),
        '-' => arithmetic::subtract(context, left, right),
        _ => arithmetic::multiply(context, left, right),
    }
    .unwrap_or(UNWIND)
}

/// How two big integers compare, as -1, 0 or 1; `UNORDERED` for any other operands.
pub(super) extern "C" fn order(reducer: &mut Tiered, left: Value, right: Value) -> i64 {
    let heap = &reducer.machine.context.heap;
    bignum(heap, left)
        .zip(bignum(heap, right))
        .map_or(UNORDERED, |(left, right)| left.compare(right) as i64)
}

/// Calls the primitive of `step`. `UNWIND` means that it failed, or has not run.
///
/// # Safety
/// `operands` points at as many values as the step has operands.
pub(super) unsafe extern "C" fn primitive(
    reducer: &mut Tiered,
    step: &Step,
    operands: *const Value,
) -> Value {
    let Operation::Primitive(call) = &step.instruction.operation else { return UNWIND };
    // SAFETY: the caller's promise.
    let operands = unsafe { std::slice::from_raw_parts(operands, step.instruction.operands.len()) };
    call_primitive(reducer, call.primitive, call.site, operands)
}

#[inline(always)]
pub(super) fn call_primitive(
    reducer: &mut Tiered,
    primitive: &Primitive,
    site: Site,
    operands: &[Value],
) -> Value {
    if !has_room(&mut reducer.machine) {
        return UNWIND;
    }
    let outcome = reducer.machine.call_primitive(primitive, site, operands);
    outcome.unwrap_or_else(|fault| note_failure(reducer, primitive, fault))
}

#[cold]
fn note_failure(reducer: &mut Tiered, primitive: &Primitive, fault: Box<Fault>) -> Value {
    if fault.kind != FaultKind::HeapLimit || !primitive.can_try_again() {
        reducer.jit.native.interruption = Some(Interruption::Event(Event::Fault(fault)));
    }
    UNWIND
}

/// Builds the callee's frame for a call that `Entry` cannot serve, and returns its code. Zero means
/// that nothing was done.
///
/// # Safety
/// `frame` is the running frame, with all that is live before `step` in it.
pub(super) unsafe extern "C" fn prepare_call(
    Reducer { machine, .. }: &mut Tiered,
    step: &'static Step,
    frame: *mut Value,
) -> usize {
    machine.stack.space.top = frame;
    // SAFETY: the caller's promise.
    machine.gather(unsafe { Window::new(step, frame) });
    let is_apply = matches!(step.instruction.operation, Operation::Control(_));
    let list = machine.operands.pop_if(|_| is_apply).unwrap_or(Value::NIL);
    if !has_room(machine) || !machine.add_operands(list, MAX_APPLIED) {
        return 0;
    }
    let address = machine.choose_clause().map_or(0, |clause| clause.native.get());
    if address != 0 {
        machine.stack.wait_unless_tail(step);
        machine.stack.set_registers(&machine.operands);
    }
    address
}

pub(super) extern "C" fn fill(reducer: &mut Tiered, placeholder: Value, value: Value) -> Value {
    reducer.machine.fill(placeholder, value);
    Value::UNSPECIFIED
}

pub(super) extern "C" fn passing(
    reducer: &mut Tiered,
    procedure: Value,
    index: usize,
    count: usize,
) -> Value {
    reducer.machine.passing(procedure, index, count)
}
