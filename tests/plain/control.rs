//! The plain evaluator's continuations, and what works on them: forcing, `call/cc` and handlers.
//!
//! A thunk that is cut short resumes as "Errors and escapes" in `docs/language.md` says. It takes
//! again the step that stopped it, or starts again the outermost `call/cc`, `guard` or `force`.

use std::rc::Rc;

use crate::evaluate::{Call, Outcome, Stop};
use crate::syntax::{Code, known};
use crate::value::{Delayed, Environment, State, Value};

#[derive(Clone)]
pub enum Step {
    Evaluate(Code, Environment),
    /// Gives a value, which may be a thunk, to the innermost frame.
    Return(Value),
    Force(Value),
    /// A procedure, and operands that are still to be passed.
    Call(Value, Vec<Code>, Environment),
    /// A built-in, and operands that have been passed.
    BuiltIn(&'static str, Vec<Value>),
    /// Calls the current handler.
    Raise(Value),
}

/// Something that waits for a value.
#[derive(Clone)]
pub enum Frame {
    /// An expression that waits for its first part.
    Expression(Code, Environment),
    /// The rest of a body.
    Statements(Vec<Code>, Environment),
    Operand(Call),
    Force,
    Update(Rc<Delayed>),
    Settle(Rc<Delayed>),
    /// The elements of a list so far, and the procedure to apply to them. `length` has none.
    Spine(Vec<Value>, Option<Value>),
    /// A thunk that is cut short above this frame resumes with this step.
    Restart(Step),
    Handler(Value),
    /// A handler is running above this frame, so it is not installed.
    Handling,
    /// A handler must not return to this frame.
    Raised,
}

#[derive(Clone, Default)]
pub struct Continuation {
    innermost: Option<Rc<(Frame, Continuation)>>,
    depth: usize,
}

fn call(procedure: &Value, operands: impl IntoIterator<Item = Value>) -> Step {
    Step::Call(procedure.clone(), operands.into_iter().map(known).collect(), Environment::default())
}

impl Continuation {
    pub fn push(&mut self, frame: Frame) {
        let outer = std::mem::take(self);
        *self = Continuation { depth: outer.depth + 1, innermost: Some(Rc::new((frame, outer))) };
    }

    pub fn pop(&mut self) -> Option<Frame> {
        let frame;
        (frame, *self) = Rc::unwrap_or_clone(self.innermost.take()?);
        Some(frame)
    }

    /// Takes `step`, and then forces its value.
    pub fn forced(&mut self, step: Step) -> Step {
        self.push(Frame::Force);
        step
    }

    fn run(&mut self, delayed: &Delayed) -> Step {
        self.forced(Step::Evaluate(delayed.code.clone(), delayed.environment.clone()))
    }

    pub fn force_thunk(&mut self, thunk: &Rc<Delayed>) -> Outcome<Step> {
        match &*thunk.state.borrow() {
            State::Done(value) => return Ok(Step::Return(value.clone())),
            State::Running => return Err(Stop::Error),
            State::Unsettled => return Err(Stop::Unsettled),
            _ => self.push(Frame::Update(thunk.clone())),
        }
        let State::Suspended(frames, step) = thunk.state.replace(State::Running) else {
            return Ok(self.run(thunk));
        };
        frames.into_iter().rev().for_each(|frame| self.push(frame));
        Ok(step)
    }

    /// A promise stays pending while it runs, so it can be forced again, from inside or later.
    fn force_promise(&mut self, promise: &Rc<Delayed>) -> Step {
        match &*promise.state.borrow() {
            State::Done(value) => Step::Return(value.clone()),
            State::Forwarded(other) => self.force_promise(other),
            _ => {
                let again = Step::BuiltIn("force", vec![Value::Promise(promise.clone())]);
                self.push(Frame::Restart(again));
                self.push(Frame::Settle(promise.clone()));
                self.run(promise)
            }
        }
    }

    /// The next step of a built-in that needs the continuation, or `None` for any other.
    pub fn control(&mut self, name: &'static str, operands: &[Value]) -> Option<Step> {
        let again = || Step::BuiltIn(name, operands.to_vec());
        Some(match (name, operands) {
            ("force", [Value::Promise(promise)]) => self.force_promise(promise),
            ("stream-cdr", [Value::Pair(pair)])
                if let (_, Value::Promise(tail)) = &*pair.borrow() =>
            {
                self.force_promise(tail)
            }
            ("length", [list]) => self.walk(Vec::new(), None, list.clone()),
            ("apply", [procedure, list]) => {
                self.walk(Vec::new(), Some(procedure.clone()), list.clone())
            }
            ("call/cc", [receiver]) => {
                self.push(Frame::Restart(again()));
                let continuation = Value::Continuation(self.clone());
                self.forced(call(receiver, [continuation]))
            }
            ("throw", [Value::Continuation(target), value]) => {
                self.jump(target, again());
                Step::Return(value.clone())
            }
            (
                "with-exception-handler",
                [handler @ Value::Procedure(..), body @ Value::Procedure(..)],
            ) => {
                self.push(Frame::Handler(handler.clone()));
                self.forced(call(body, []))
            }
            ("raise", [condition]) => self.fail(again(), condition.clone()),
            ("raise-continuable", [condition]) => {
                self.push(Frame::Restart(again()));
                Step::Raise(condition.clone())
            }
            _ => return None,
        })
    }

    fn walk(&mut self, items: Vec<Value>, procedure: Option<Value>, rest: Value) -> Step {
        self.push(Frame::Spine(items, procedure));
        Step::Force(rest)
    }

    pub fn return_to(&mut self, frame: Frame, value: Value) -> Outcome<Step> {
        Ok(match (frame, value) {
            (Frame::Force, value @ (Value::Thunk(_) | Value::Operand(..))) => Step::Force(value),
            (Frame::Update(thunk), value) => {
                thunk.state.replace_with(|state| match state {
                    State::Done(_) | State::Unsettled => State::Unsettled,
                    _ => State::Done(value.clone()),
                });
                Step::Return(value)
            }
            // If a promise has been forced again meanwhile, the first answer stands.
            (Frame::Settle(promise), value) => {
                let state = match (promise.state.borrow().clone(), value) {
                    (State::Pending, value) => State::Done(value),
                    (State::PendingPromise, Value::Promise(other)) if other.is_new_to(&promise) => {
                        State::Forwarded(other)
                    }
                    (State::PendingPromise, _) => return Err(Stop::Unsettled),
                    (first, _) => first,
                };
                promise.state.replace(state);
                self.force_promise(&promise)
            }
            (Frame::Spine(mut items, procedure), Value::Pair(pair)) => {
                let (head, tail) = pair.borrow().clone();
                items.push(head);
                self.walk(items, procedure, tail)
            }
            (Frame::Spine(items, Some(procedure)), Value::Empty) => call(&procedure, items),
            (Frame::Spine(items, None), Value::Empty) => {
                Step::Return(Value::Integer(items.len() as i128))
            }
            (Frame::Spine(..), _) => return Err(Stop::Unsettled),
            // The second error goes to the handlers outside the one that returned.
            (Frame::Raised, _) => {
                self.push(Frame::Handling);
                self.push(Frame::Raised);
                Step::Raise(Value::Error)
            }
            (_, value) => Step::Return(value),
        })
    }

    /// Raises a condition that cannot be continued from. `failed` is the step that raised it.
    pub fn fail(&mut self, failed: Step, condition: Value) -> Step {
        self.push(Frame::Restart(failed));
        self.push(Frame::Raised);
        Step::Raise(condition)
    }

    pub fn raise(&mut self, condition: Value) -> Outcome<Step> {
        let (mut outer, mut running) = (self.clone(), 0);
        loop {
            match outer.pop().ok_or(Stop::Error)? {
                Frame::Handling => running += 1,
                Frame::Handler(_) if running > 0 => running -= 1,
                Frame::Handler(handler) => {
                    self.push(Frame::Handling);
                    return Ok(self.forced(call(&handler, [condition])));
                }
                _ => {}
            }
        }
    }

    /// Becomes `target`, and suspends the thunks that are left behind. `step` is the jump itself.
    fn jump(&mut self, target: &Continuation, mut step: Step) {
        let (left, entered) = self.frames_apart_from(target);
        let is_entered = |thunk| {
            entered
                .iter()
                .any(|frame| matches!(frame, Frame::Update(each) if Rc::ptr_eq(each, thunk)))
        };
        let mut saved = Vec::new();
        for frame in &left {
            match frame {
                Frame::Restart(again) => (saved, step) = (Vec::new(), again.clone()),
                Frame::Update(thunk)
                    if matches!(*thunk.state.borrow(), State::Running) && !is_entered(thunk) =>
                {
                    thunk.state.replace(State::Suspended(saved, step));
                    (saved, step) = (Vec::new(), Step::Force(Value::Thunk(thunk.clone())));
                }
                _ => saved.push(frame.clone()),
            }
        }
        *self = target.clone();
    }

    /// The frames that only this continuation has, and those that only `other` has.
    fn frames_apart_from(&self, other: &Continuation) -> (Vec<Frame>, Vec<Frame>) {
        let (mut this, mut other) = (self.clone(), other.clone());
        let (mut own, mut others) = (Vec::new(), Vec::new());
        while this.innermost.as_ref().map(Rc::as_ptr) != other.innermost.as_ref().map(Rc::as_ptr) {
            match this.depth >= other.depth {
                true => own.extend(this.pop()),
                false => others.extend(other.pop()),
            }
        }
        (own, others)
    }
}
