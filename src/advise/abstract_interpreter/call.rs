//! Passing operands, forcing thunks and applying closures.

use std::rc::Rc;

use reduce_runtime::code::Passing;

use super::memory::Part;
use super::value::{Shape, Value};
use super::{AbstractInterpreter, Frame, Scene, Thunk, Use};
use crate::advise::habit::Receiver;
use crate::core::{Expression, Form, Lambda};
use crate::program::Dialect;

/// How often a procedure may be under way at once: after tests that could not be decided, and in all.
const MAX_GUESSED_ROUNDS: usize = 2;
const MAX_ROUNDS: usize = 8;
const MAX_CALLS: usize = 48;
/// No call is followed within this many thunks, which is what ends an infinite list.
const DEEPEST_THUNK: usize = 6;

/// An operand as it is written, or one that `apply` took from a list.
#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Written(&'a Expression),
    Given(Value),
}

impl AbstractInterpreter<'_> {
    pub(super) fn call(
        &mut self,
        operator: &Expression,
        operands: &[Expression],
        scene: Scene,
        use_: Use,
    ) -> Value {
        let procedure = self.forced(operator, scene);
        self.apply(procedure, &Vec::from_iter(operands.iter().map(Operand::Written)), scene, use_)
    }

    pub(super) fn apply(
        &mut self,
        procedure: Value,
        operands: &[Operand],
        scene: Scene,
        use_: Use,
    ) -> Value {
        self.for_each_case(procedure, &mut |this, case| match this.values.shape(case).clone() {
            Shape::Closure(lambda, frame) => this.enter(&lambda, frame, operands, scene, use_),
            Shape::BuiltIn(operation) => this.perform(case, operation, operands, scene, use_),
            Shape::Atom => Value::NEVER,
            _ => match this.object(case, operands) {
                Some(closure) => this.apply(closure, operands, scene, use_),
                None => {
                    this.effects += 1;
                    this.leave_out(operands, scene)
                }
            },
        })
    }

    /// What an unknown `procedure` must be, if `operands` start with a message. It gets variables
    /// of its own.
    fn object(&mut self, procedure: Value, operands: &[Operand]) -> Option<Value> {
        if let Some(&closure) = self.objects.get(&procedure) {
            return Some(closure);
        }
        let Operand::Written(first) = operands.first()? else { return None };
        let Form::Constant(message) = &first.form else { return None };
        let dispatcher = self.survey.dispatchers.get(message.name()?)?.clone()?;
        let frame = self.frame_inside(None);
        let closure = self.values.add(Shape::Closure(dispatcher, frame));
        self.objects.insert(procedure, closure);
        Some(closure)
    }

    /// Stands in for a call that is not followed.
    pub(super) fn leave_out(&mut self, operands: &[Operand], scene: Scene) -> Value {
        let values = self.all_forced(operands, scene);
        self.release(&values);
        self.values.unknown()
    }

    pub(super) fn all_forced(&mut self, operands: &[Operand], scene: Scene) -> Vec<Value> {
        operands
            .iter()
            .map(|&each| self.take(each, scene, Passing::Value, Receiver::Data))
            .collect()
    }

    fn enter(
        &mut self,
        lambda: &Rc<Lambda>,
        outer: Frame,
        operands: &[Operand],
        scene: Scene,
        use_: Use,
    ) -> Value {
        let accepts = |clause: &&crate::core::Clause| {
            let required = clause.parameters.len();
            operands.len() == required || operands.len() > required && clause.rest.is_some()
        };
        let Some(clause) = lambda.clauses.iter().find(accepts) else { return Value::NEVER };
        if matches!(use_, Use::Kept) && !self.follows_every_call {
            return self.values.unknown();
        }
        if !self.may_enter(lambda) {
            let result = self.leave_out(operands, scene);
            let closure = self.values.add(Shape::Closure(lambda.clone(), outer));
            self.release(&[closure]);
            return result;
        }
        let (dialect, frame) = (Dialect::of(lambda), self.frame_inside(Some(outer)));
        let rules = self.linker.program.rules;
        for (parameter, &operand) in clause.parameters.iter().zip(operands) {
            let receiver = match dialect {
                Dialect::Program => Receiver::Parameter(parameter.variable.name().clone()),
                Dialect::Library => Receiver::Data,
            };
            let value =
                self.take(operand, scene, rules.passing(parameter.declaration, dialect), receiver);
            self.bind(frame, &parameter.variable, value);
        }
        if let Some(rest) = &clause.rest {
            let others = &operands[clause.parameters.len()..];
            let elements = self.elements(others, scene, rules.passing(None, dialect));
            let list = self.list(&elements);
            self.bind(frame, rest, list);
        }
        // A call leaves some of the steps for those that come after it.
        let last_call = self.last_call;
        self.last_call -= last_call.saturating_sub(self.steps) / 8;
        self.calls.push((Rc::as_ptr(lambda), self.memory.arm));
        let result = self.evaluate(&clause.body, Scene { frame, dialect, ..scene }, use_);
        self.calls.pop();
        self.last_call = last_call;
        result
    }

    fn may_enter(&mut self, lambda: &Rc<Lambda>) -> bool {
        if self.steps > self.last_call || self.calls.len() == MAX_CALLS {
            // It might have forced what the globals hold.
            self.memory.excuse_earlier_forms();
            return false;
        }
        let rounds = self.calls.iter().filter(|(called, _)| *called == Rc::as_ptr(lambda));
        let guessed = rounds.clone().filter(|(_, arm)| *arm != self.memory.arm);
        rounds.count() < MAX_ROUNDS
            && guessed.count() < MAX_GUESSED_ROUNDS
            && self.memory.depth() < DEEPEST_THUNK
    }

    pub(super) fn elements(
        &mut self,
        operands: &[Operand],
        scene: Scene,
        passing: Passing,
    ) -> Vec<Value> {
        operands.iter().map(|&each| self.take(each, scene, passing, Receiver::Data)).collect()
    }

    fn take(
        &mut self,
        operand: Operand,
        scene: Scene,
        passing: Passing,
        receiver: Receiver,
    ) -> Value {
        match operand {
            Operand::Written(expression) => self.pass(expression, scene, passing, receiver),
            Operand::Given(value) if passing == Passing::Value => self.force(value),
            Operand::Given(value) => value,
        }
    }

    /// What a parameter gets for `operand`.
    pub(super) fn pass(
        &mut self,
        operand: &Expression,
        scene: Scene,
        passing: Passing,
        receiver: Receiver,
    ) -> Value {
        if passing == Passing::Value {
            return self.forced(operand, scene);
        }
        let is_read_now = match &operand.form {
            Form::Constant(_) | Form::Unspecified | Form::Lambda(_) => true,
            Form::Local(variable) => passing == Passing::Shared || !variable.is_assigned(),
            Form::Global(global) => {
                passing == Passing::Shared || !self.survey.assigned.contains(global)
            }
            _ => false,
        };
        let value = if is_read_now {
            self.evaluate(operand, scene, Use::Kept)
        } else {
            self.steps += 1;
            let receiver = if operand.span.is_visible() { receiver } else { Receiver::Library };
            let delay = self.memory.delay(scene.at(operand.span).place, receiver);
            self.values.add(Shape::Thunk(Rc::new(Thunk {
                expression: operand.clone(),
                scene,
                delay,
            })))
        };
        if let (Shape::Thunk(thunk), Passing::Shared) = (self.values.shape(value), passing) {
            thunk.delay.is_element.set(true);
        }
        value
    }

    pub(super) fn force(&mut self, value: Value) -> Value {
        if !self.values.is_pending(value) {
            return value;
        }
        self.for_each_case(value, &mut |this, case| match this.values.shape(case).clone() {
            Shape::Thunk(thunk) => this.remembered(case, |this| this.run(&thunk)),
            _ => case,
        })
    }

    /// The value of a thunk or a promise, from `compute` if this arm has not forced it.
    pub(super) fn remembered(
        &mut self,
        delayed: Value,
        compute: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.memory.peek(delayed, Part::Contents).unwrap_or_else(|| {
            let value = compute(self);
            self.memory.initialise(delayed, Part::Contents, value);
            value
        })
    }

    fn run(&mut self, thunk: &Thunk) -> Value {
        if thunk.delay.is_running.replace(true) {
            return Value::NEVER;
        }
        thunk.delay.forced.set(self.memory.now());
        let forcer = self.memory.within.replace(thunk.delay.clone());
        let value = self.step(|this| this.forced(&thunk.expression, thunk.scene));
        self.memory.within = forcer;
        thunk.delay.is_running.set(false);
        value
    }
}
