//! All that the reducer knows of the JIT and of evaluation ahead.
//!
//! A poll may come while native code is on the processor's stack. So `poll` only looks, and returns
//! any `Work` that it finds. That is handed back to `work` once native code has unwound.

use super::{Machine, Next, Reducer};
use crate::code::body::{Body, Step};
use crate::code::frame::Window;
use crate::fault::{Fault, Outcome};
use crate::heap::Value;

/// Replaces hot code by faster code. Its methods take the whole reducer, because native code polls, and
/// optimised code runs speculations in line.
pub(crate) trait Jit<S>: Sized {
    type Work;

    /// Runs the code at `address` on the running frame.
    fn run_native(reducer: &mut Reducer<Self, S>, address: usize) -> Next;
    /// The interpreter is entering `body`, and its count of that has reached a power of two.
    fn on_entries(reducer: &mut Reducer<Self, S>, body: &'static Body) -> Next;
    /// `step` has just been given its result, and its count of returns has reached a power of two.
    fn on_returns(reducer: &mut Reducer<Self, S>, step: &'static Step) -> Next;
    /// Runs an `Operation::Loop`.
    fn on_turn(reducer: &mut Reducer<Self, S>, window: Window) -> Next;
    /// Runs an `Operation::Deoptimise`.
    fn deoptimise(reducer: &mut Reducer<Self, S>, window: Window) -> Next;

    /// The most fuel that may be used before the next poll.
    fn max_quantum(&self) -> i64;
    fn poll(&mut self, machine: &mut Machine) -> Option<Self::Work>;
    fn work(reducer: &mut Reducer<Self, S>, work: Self::Work) -> Next;
}

/// Runs thunks before they are demanded, so that they do not pile up.
pub(crate) trait Speculator {
    type Work;

    /// An eager site has just made `thunk`. The top frame waits for the thunk, or for its value.
    fn speculate(&mut self, machine: &mut Machine, thunk: Value) -> Next;
    /// Gives `value` to the `Speculation`, `Pile` or `Catch` frame on top.
    fn give(&mut self, machine: &mut Machine, value: Value) -> Next;
    /// A speculation has come to a closed fence, or to a use of its continuation or its handlers.
    fn intercept(&mut self, machine: &mut Machine, window: Window) -> Next;
    /// A speculation has failed. Returns the fault if the host is to hear of it.
    fn on_fault(&mut self, machine: &mut Machine, fault: Box<Fault>) -> Outcome<Next>;

    /// The most fuel that may be used before the next poll.
    fn max_quantum(&self) -> i64;
    fn on_full_collection(&mut self, machine: &mut Machine) -> Option<Self::Work>;
    fn poll(&mut self, machine: &mut Machine) -> Option<Self::Work>;
    fn work(&mut self, machine: &mut Machine, work: Self::Work) -> Next;
}
