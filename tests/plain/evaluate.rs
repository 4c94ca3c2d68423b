//! The plain rules of `docs/language.md`, as an evaluator in the manner of SICP 4.2.
//!
//! Nothing here is clever, on purpose: it is what the engine's optimisations are judged against.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::primitives;
use crate::syntax::{Code, Expression, Lambda, Name, Passing};
use crate::value::{Delayed, Environment, Place, State, Value};

/// The work allowed to one top-level form. It also bounds the depth of recursion.
const STEPS: u32 = 20_000;

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub strategy: Passing,
    pub lazy_pairs: bool,
    pub strict_sequence: bool,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Stop {
    /// The program has an error.
    Error,
    /// The program ran too long, or did something that the rules leave open.
    Unsettled,
    /// A continuation was called with an integer.
    Escape(usize, i128),
}

pub type Outcome<T = Value> = Result<T, Stop>;

pub struct Evaluator {
    rules: Rules,
    globals: HashMap<Name, Place>,
    /// Every variable made, so that the cycles through them can be broken at the end.
    places: Vec<Place>,
    steps_left: u32,
    continuations_made: usize,
    /// How many assignments, mutations and redefinitions there have been.
    pub changes: u64,
    pub output: String,
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        self.places.iter().for_each(|place| drop(place.take()));
    }
}

impl Evaluator {
    pub fn new(rules: Rules) -> Evaluator {
        let (globals, places, output) = Default::default();
        let mut evaluator = Evaluator {
            rules,
            globals,
            places,
            steps_left: 0,
            continuations_made: 0,
            changes: 0,
            output,
        };
        for name in primitives::NAMES.split_whitespace() {
            evaluator.define_global(name.into(), Value::BuiltIn(name));
        }
        evaluator.define_global("built-in force".into(), Value::BuiltIn("force"));
        evaluator
    }

    /// Evaluates a top-level form, and writes its value on a fresh line.
    pub fn run(&mut self, form: &Code) -> Outcome<()> {
        self.steps_left = STEPS;
        let value = self.forced(form, &Environment::default());
        // An escape that gets this far was to a continuation that had returned already.
        let value =
            value.map_err(|stop| if stop == Stop::Error { stop } else { Stop::Unsettled })?;
        if !matches!(value, Value::Unspecified) {
            let text = value.written().ok_or(Stop::Unsettled)?;
            if !self.output.is_empty() && !self.output.ends_with('\n') {
                self.output.push('\n');
            }
            self.output += &(text + "\n");
        }
        Ok(())
    }

    pub fn step(&mut self) -> Outcome<()> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Stop::Unsettled)?;
        Ok(())
    }

    fn evaluate(&mut self, code: &Code, scope: &Environment) -> Outcome {
        self.step()?;
        match &**code {
            Expression::Constant(datum) => Ok(Value::quoted(datum)),
            Expression::Unspecified => Ok(Value::Unspecified),
            Expression::Variable(name) => self.look_up(name, scope).ok_or(Stop::Error),
            Expression::Set(name, value) => self.assign(name, value, scope),
            Expression::Define(name, value) => self.define(name, value, scope),
            Expression::If(test, yes, no) => {
                let branch = if self.forced(test, scope)?.is_true() { yes } else { no };
                self.evaluate(branch, scope)
            }
            Expression::Or(first, second) => match self.forced(first, scope)? {
                Value::Boolean(false) => self.evaluate(second, scope),
                value => Ok(value),
            },
            Expression::Body(names, statements) => self.body(names, statements, scope),
            Expression::Letrec(bindings, body) => self.letrec(bindings, body, scope),
            Expression::Lambda(lambda) => Ok(Value::Procedure(lambda.clone(), scope.clone())),
            Expression::Call(operator, operands) => {
                match (&**operator, self.forced(operator, scope)?) {
                    (Expression::Variable(written), Value::BuiltIn(name))
                        if **written == *name && self.rules.strategy == Passing::Name =>
                    {
                        self.apply_built_in(name, operands, Passing::Name, scope)
                    }
                    (_, procedure) => self.apply(procedure, operands, scope),
                }
            }
            Expression::Delay(value) => Ok(Value::Promise(scope.delay(value))),
            Expression::ConsStream(head, tail) => {
                Ok(Value::pair(self.forced(head, scope)?, Value::Promise(scope.delay(tail))))
            }
            Expression::Guard(body, instead) => match self.forced(body, scope) {
                Err(Stop::Error) => self.evaluate(instead, scope),
                outcome => outcome,
            },
        }
    }

    fn forced(&mut self, code: &Code, scope: &Environment) -> Outcome {
        let value = self.evaluate(code, scope)?;
        self.force(value)
    }

    pub fn force(&mut self, value: Value) -> Outcome {
        match value {
            Value::Operand(code, scope) => self.forced(&code, &scope),
            Value::Thunk(thunk) if matches!(*thunk.state.borrow(), State::Running) => {
                Err(Stop::Error)
            }
            Value::Thunk(thunk) => self.remembered(&thunk),
            value => Ok(value),
        }
    }

    /// The value of a thunk or a promise. If a promise re-enters itself, the first answer stands.
    pub fn remembered(&mut self, delayed: &Delayed) -> Outcome {
        match delayed.state.borrow().clone() {
            State::Done(value) => return Ok(value),
            State::Abandoned(changes) if changes != Some(self.changes) => {
                return Err(Stop::Unsettled);
            }
            _ => {}
        }
        let (changes, printed) = (self.changes, self.output.len());
        delayed.state.replace(State::Running);
        let outcome = self.forced(&delayed.code, &delayed.environment);
        let mut state = delayed.state.borrow_mut();
        match (&*state, &outcome) {
            (State::Done(first), _) => return outcome.map(|_| first.clone()),
            (_, Ok(value)) => *state = State::Done(value.clone()),
            _ => *state = State::Abandoned((printed == self.output.len()).then_some(changes)),
        }
        outcome
    }

    fn place<'a>(&'a self, name: &str, scope: &'a Environment) -> Option<&'a Place> {
        scope.find(name).or_else(|| self.globals.get(name))
    }

    fn look_up(&self, name: &str, scope: &Environment) -> Option<Value> {
        self.place(name, scope)?.borrow().clone()
    }

    fn new_place(&mut self, value: Option<Value>) -> Place {
        let place = Rc::new(RefCell::new(value));
        self.places.push(place.clone());
        place
    }

    fn extend(&mut self, scope: &Environment, name: &Name, value: Option<Value>) -> Environment {
        scope.with(name.clone(), self.new_place(value))
    }

    fn assign(&mut self, name: &str, value: &Code, scope: &Environment) -> Outcome {
        self.look_up(name, scope).ok_or(Stop::Unsettled)?;
        let value = self.evaluate(value, scope)?;
        self.place(name, scope).ok_or(Stop::Unsettled)?.replace(Some(value));
        self.changes += 1;
        Ok(Value::Unspecified)
    }

    fn define(&mut self, name: &Name, value: &Code, scope: &Environment) -> Outcome {
        let value = self.evaluate(value, scope)?;
        match scope.find(name) {
            Some(place) => drop(place.replace(Some(value))),
            None => self.define_global(name.clone(), value),
        }
        Ok(Value::Unspecified)
    }

    fn define_global(&mut self, name: Name, value: Value) {
        let place = self.new_place(Some(value));
        self.globals.insert(name, place);
        self.changes += 1;
    }

    fn body(&mut self, names: &[Name], statements: &[Code], outer: &Environment) -> Outcome {
        let scope = names.iter().fold(outer.clone(), |scope, name| self.extend(&scope, name, None));
        let mut value = Value::Unspecified;
        for statement in statements {
            if self.rules.strict_sequence {
                self.force(value)?;
            }
            value = self.evaluate(statement, &scope)?;
        }
        Ok(value)
    }

    fn letrec(&mut self, bindings: &[(Name, Code)], body: &Code, outer: &Environment) -> Outcome {
        let names = bindings.iter().map(|(name, _)| name);
        let scope = names.fold(outer.clone(), |scope, name| self.extend(&scope, name, None));
        for (name, operand) in bindings {
            let value = self.pass(operand, self.rules.strategy, &scope)?;
            scope.find(name).ok_or(Stop::Unsettled)?.replace(Some(value));
        }
        self.evaluate(body, &scope)
    }

    fn pass(&mut self, operand: &Code, passing: Passing, scope: &Environment) -> Outcome {
        match passing {
            Passing::Value => self.forced(operand, scope),
            Passing::Name => Ok(Value::Operand(operand.clone(), scope.clone())),
            Passing::Need => Ok(Value::Thunk(scope.delay(operand))),
        }
    }

    /// With lazy pairs, `cons` and `list` share a bare variable and pass the rest by `delaying`.
    fn apply_built_in(
        &mut self,
        name: &str,
        operands: &[Code],
        delaying: Passing,
        scope: &Environment,
    ) -> Outcome {
        let is_lazy = self.rules.lazy_pairs && matches!(name, "cons" | "list");
        let passed = operands.iter().map(|operand| match &**operand {
            _ if !is_lazy => self.forced(operand, scope),
            Expression::Variable(variable) => match self.look_up(variable, scope) {
                Some(shared) => Ok(shared),
                None => self.pass(operand, Passing::Need, scope),
            },
            _ => self.pass(operand, delaying, scope),
        });
        let values = passed.collect::<Outcome<Vec<_>>>()?;
        primitives::apply(self, name, &values)
    }

    fn apply(&mut self, operator: Value, operands: &[Code], scope: &Environment) -> Outcome {
        match operator {
            Value::BuiltIn(name) => self.apply_built_in(name, operands, Passing::Need, scope),
            Value::Procedure(lambda, closed) if accepts(&lambda, operands.len()) => {
                self.call(&lambda, closed, operands, scope)
            }
            Value::Escape(number) => {
                match operands.iter().map(Rc::as_ref).collect::<Vec<_>>()[..] {
                    [Expression::Constant(datum)]
                        if let Value::Integer(n) = Value::quoted(datum) =>
                    {
                        Err(Stop::Escape(number, n))
                    }
                    _ => Err(Stop::Unsettled),
                }
            }
            Value::Pair(pair) => {
                let halves = pair.borrow().clone();
                self.hand_over(halves, operands, scope)
            }
            // Whether a call that cannot be made evaluates its operands first is left open.
            _ if operands.iter().all(|code| matches!(**code, Expression::Constant(_))) => {
                Err(Stop::Error)
            }
            _ => Err(Stop::Unsettled),
        }
    }

    fn call(
        &mut self,
        lambda: &Lambda,
        mut inner: Environment,
        operands: &[Code],
        scope: &Environment,
    ) -> Outcome {
        let strategy = self.rules.strategy;
        for ((name, declared), operand) in lambda.parameters.iter().zip(operands) {
            let value = self.pass(operand, declared.unwrap_or(strategy), scope)?;
            inner = self.extend(&inner, name, Some(value));
        }
        if let Some(rest) = &lambda.rest {
            let others = operands[lambda.parameters.len()..].iter();
            let values = others.map(|code| self.pass(code, strategy, scope));
            let list = Value::list(values.collect::<Outcome<_>>()?);
            inner = self.extend(&inner, rest, Some(list));
        }
        self.evaluate(&lambda.body, &inner)
    }

    pub fn call_with_escape(&mut self, receiver: Value) -> Outcome {
        self.continuations_made += 1;
        let (number, name) = (self.continuations_made, Name::from("continuation"));
        let scope = self.extend(&Environment::default(), &name, Some(Value::Escape(number)));
        let result = self.apply(receiver, &[Rc::new(Expression::Variable(name))], &scope);
        match result.and_then(|value| self.force(value)) {
            Err(Stop::Escape(target, integer)) if target == number => Ok(Value::Integer(integer)),
            outcome => outcome,
        }
    }

    /// In a lazy program with its own `cons`, a built-in pair hands a procedure its two halves.
    fn hand_over(
        &mut self,
        (head, tail): (Value, Value),
        operands: &[Code],
        scope: &Environment,
    ) -> Outcome {
        let mut halves = Environment::default();
        let has_own_cons = matches!(self.look_up("cons", &halves), Some(Value::Procedure(..)));
        let ([receiver], true) = (operands, has_own_cons && self.rules.strategy != Passing::Value)
        else {
            return Err(Stop::Unsettled);
        };
        let receiver = self.forced(receiver, scope)?;
        let operands = [("head", head), ("tail", tail)].map(|(name, half)| {
            halves = self.extend(&halves, &name.into(), Some(half));
            Rc::new(Expression::Variable(name.into()))
        });
        self.apply(receiver, &operands, &halves)
    }
}

fn accepts(lambda: &Lambda, count: usize) -> bool {
    count == lambda.parameters.len() || (count > lambda.parameters.len() && lambda.rest.is_some())
}
