//! What native code needs of the machine: the addresses of its fields, and functions to call.
//! A function here returns a status and never unwinds.

use std::ptr::from_ref;

use super::UNWIND;
use crate::heap::{Site, Value};
use crate::number::arithmetic;
use crate::reducer::code::Step;
use crate::reducer::frame::Window;
use crate::reducer::{Interruption, Machine, Operation};

/// How much of the reducer's stack native code may push before the machine's stack is dropped.
/// That bounds the machine's stack, what a minor collection has to scan again, and what can be
/// allocated on the way out of a recursion, where nothing polls.
const WINDOW_BYTES: usize = 1 << 20;
/// How far primitives may take the nursery past its limit before native code reaches a poll.
const OVERDRAFT_BYTES: usize = 1 << 20;

pub(super) const UNORDERED: i64 = 2;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) machine: i64,
    pub(super) heap_top: i64,
    pub(super) stack_top: i64,
    pub(super) remembered_top: i64,
    pub(super) fuel: i64,
    pub(super) ticks: i64,
    pub(super) attempts: i64,
    /// These three are not fields, but the fixed starts of what they name.
    pub(super) young: i64,
    pub(super) roots: i64,
    pub(super) entries: i64,
    pub(super) counters: Option<Counters>,
}

#[derive(Clone, Copy)]
pub(super) struct Counters {
    pub(super) created: i64,
    pub(super) forced: i64,
    pub(super) run_ahead: i64,
}

pub(super) fn address<T>(field: &T) -> i64 {
    from_ref(field) as i64
}

impl Layout {
    pub(super) fn of(machine: &Machine) -> Layout {
        let (heap, counts) = (&machine.context.heap, &machine.collector.counts);
        Layout {
            machine: address(machine),
            heap_top: address(&heap.nursery.top),
            stack_top: address(&machine.stack.space.top),
            remembered_top: address(&heap.remembered.top),
            fuel: address(&machine.context.fuel),
            ticks: address(&machine.clock.ticks),
            attempts: address(&machine.ahead.depth),
            young: heap.young_start as i64,
            roots: heap.roots.start as i64,
            entries: address(machine.program.entry(Site::NONE)),
            counters: machine.collector.watch.statistics.then(|| Counters {
                created: address(&counts.thunks_created),
                forced: address(&counts.thunks_forced),
                run_ahead: address(&counts.thunks_run_ahead),
            }),
        }
    }
}

/// The machine is at rest. Returns `UNWIND` if native code must not carry on.
pub(super) extern "C" fn poll(machine: &mut Machine) -> Value {
    machine.interruption = machine.poll();
    // Native code returns to its frames without lowering the watermark.
    machine.stack.clean = machine.stack.clean.min(machine.native.base);
    let window = WINDOW_BYTES.min(machine.stack.max_bytes / 64) / machine.native.heaviest;
    let is_deep = machine.stack.space.top as usize - machine.native.base as usize > window;
    if is_deep || machine.interruption.is_some() { UNWIND } else { Value::UNSPECIFIED }
}

#[inline]
fn has_room(machine: &mut Machine) -> bool {
    if machine.context.heap.is_full() {
        machine.poll_soon();
    }
    let heap = &machine.context.heap;
    heap.nursery.top <= heap.limit.wrapping_byte_add(OVERDRAFT_BYTES)
}

/// The general case of `+`, `-` or `*` on two operands. `UNWIND` leaves it to the interpreter, which
/// can do it again, since it has no effect.
pub(super) extern "C" fn arithmetic<const SIGN: char>(
    machine: &mut Machine,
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
pub(super) extern "C" fn order(machine: &mut Machine, left: Value, right: Value) -> i64 {
    let heap = &machine.context.heap;
    heap.bignum(left)
        .zip(heap.bignum(right))
        .map_or(UNORDERED, |(left, right)| left.compare(right) as i64)
}

/// Calls the primitive of `step`. `UNWIND` means that it failed, or has not run.
///
/// # Safety
/// `operands` points at as many values as the step has operands.
pub(super) unsafe extern "C" fn primitive(
    machine: &mut Machine,
    step: &Step,
    operands: *const Value,
) -> Value {
    let Operation::Primitive(call) = &step.instruction.operation else { return UNWIND };
    if !has_room(machine) {
        return UNWIND;
    }
    // SAFETY: the caller's promise.
    let operands = unsafe { std::slice::from_raw_parts(operands, step.instruction.operands.len()) };
    machine.call_primitive(call.primitive, call.site, operands).unwrap_or_else(|fault| {
        machine.interruption = Some(Interruption::Fault(fault));
        UNWIND
    })
}

/// Builds the callee's frame for a call that `Entry` cannot serve, and returns its code. Zero means
/// that nothing was done. The operands of `step` are in `frame`.
pub(super) extern "C" fn prepare_call(
    machine: &mut Machine,
    step: &Step,
    frame: *mut Value,
) -> usize {
    let window = Window(frame);
    machine.gather(step, window);
    if let Operation::Control(_) = step.instruction.operation {
        machine.spread_last_operand();
    }
    let address = machine.choose_clause().map_or(0, |clause| clause.native.get());
    if address != 0 {
        machine.stack.leave(window, step);
        machine.spread_operands();
    }
    address
}

pub(super) extern "C" fn fill(machine: &mut Machine, placeholder: Value, value: Value) -> Value {
    machine.fill(placeholder, value);
    Value::UNSPECIFIED
}

pub(super) extern "C" fn passing(
    machine: &mut Machine,
    procedure: Value,
    index: usize,
    count: usize,
) -> Value {
    machine.passing(procedure, index, count)
}
