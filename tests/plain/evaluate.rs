//! The plain rules of `docs/language.md`, as an evaluator in the manner of SICP 4.2 and 5.4.
//!
//! Nothing here is clever, on purpose: it is what the engine's optimisations are judged against.
//! It takes one [`Step`] at a time, and keeps what remains to do in a [`Continuation`].

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::control::{Continuation, Frame, Step};
use crate::syntax::{self, Code, Expression, Lambda, Name, Passing, known};
use crate::value::{Environment, Place, State, Value};
use crate::{datum, primitives};

/// The work allowed to one top-level form. It also bounds the depth of recursion.
const STEPS: u32 = 60_000;

/// No program can write this name. Inside a definition that ties a name to itself again, it is
/// bound to that name.
const TIED_AGAIN: &str = "tied again";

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
}

pub type Outcome<T = Value> = Result<T, Stop>;

/// A call whose operands are being passed.
#[derive(Clone)]
pub struct Call {
    procedure: Value,
    operands: Vec<Code>,
    scope: Environment,
    passed: Vec<Value>,
    /// How lazy `cons` and `list` delay an operand.
    delaying: Passing,
}

pub struct Evaluator {
    rules: Rules,
    globals: HashMap<Name, Value>,
    /// The globals whose last definition mentioned them.
    tied: HashSet<Name>,
    /// Every variable made, so that the cycles through them can be broken at the end.
    places: Vec<Place>,
    continuation: Continuation,
    pub output: String,
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        self.places.iter().for_each(|place| drop(place.take()));
    }
}

impl Evaluator {
    pub fn new(rules: Rules) -> Evaluator {
        let (globals, tied, places, continuation, output) = Default::default();
        let mut evaluator = Evaluator { rules, globals, tied, places, continuation, output };
        // The library calls `car` as `%car`, so that a program's definitions do not reach it.
        let names = Vec::from_iter(primitives::NAMES.split_whitespace());
        let private = |word: &str| names.contains(&word).then(|| format!("%{word}"));
        for &name in &names {
            let spellings = [name.into(), format!("%{name}").into()];
            evaluator.globals.extend(spellings.map(|each| (each, Value::BuiltIn(name))));
        }
        for definition in datum::renamed(&datum::read(include_str!("library.scm")), &private) {
            let definition = syntax::top_level(&definition).expect("the library is well formed");
            evaluator.run(&definition).expect("the library loads");
        }
        evaluator.tied.clear();
        evaluator
    }

    /// Evaluates a top-level form, and writes its value on a fresh line. If the form calls the
    /// continuation of an earlier form, the earlier form is the one that finishes.
    pub fn run(&mut self, form: &Code) -> Outcome<()> {
        let mut step = self.forced(form, &Environment::default());
        for _ in 0..STEPS {
            step = match step {
                Step::Return(value) => match self.continuation.pop() {
                    Some(frame) => self.return_to(frame, value)?,
                    None => return self.print(value),
                },
                Step::Raise(condition) => self.continuation.raise(condition)?,
                step => match self.take(&step) {
                    Err(Stop::Error) => self.continuation.fail(step, Value::Error),
                    next => next?,
                },
            };
        }
        Err(Stop::Unsettled)
    }

    fn print(&mut self, value: Value) -> Outcome<()> {
        if !matches!(value, Value::Unspecified) {
            let text = value.written().ok_or(Stop::Unsettled)?;
            if !self.output.is_empty() && !self.output.ends_with('\n') {
                self.output.push('\n');
            }
            self.output += &(text + "\n");
        }
        Ok(())
    }

    fn take(&mut self, step: &Step) -> Outcome<Step> {
        match step {
            Step::Evaluate(code, scope) => self.evaluate(code, scope),
            Step::Force(Value::Operand(code, scope)) => Ok(self.forced(code, scope)),
            Step::Force(Value::Thunk(thunk)) => self.continuation.force_thunk(thunk),
            Step::Force(value) => Ok(Step::Return(value.clone())),
            Step::Call(procedure, operands, scope) => {
                self.call(procedure.clone(), operands, scope, Passing::Need)
            }
            Step::BuiltIn(name, operands) => match self.continuation.control(name, operands) {
                Some(next) => Ok(next),
                None => primitives::apply(&mut self.output, name, operands).map(Step::Return),
            },
            Step::Return(_) | Step::Raise(_) => Ok(step.clone()),
        }
    }

    fn evaluate(&mut self, code: &Code, scope: &Environment) -> Outcome<Step> {
        let waiting = || Frame::Expression(code.clone(), scope.clone());
        let value = match &**code {
            Expression::Constant(datum) => Value::quoted(datum),
            Expression::Known(value) => value.clone(),
            Expression::Variable(name) => self.look_up(name, scope).ok_or(Stop::Error)?,
            Expression::Lambda(lambda) => Value::Procedure(lambda.clone(), scope.clone()),
            Expression::Delay(value) => Value::Promise(scope.delay(value, State::Pending)),
            Expression::DelayForce(promise) => {
                Value::Promise(scope.delay(promise, State::PendingPromise))
            }
            Expression::Operand(operand) => {
                return Ok(self.pass(operand, self.rules.strategy, scope));
            }
            Expression::Set(_, value) => {
                self.continuation.push(waiting());
                return Ok(Step::Evaluate(value.clone(), scope.clone()));
            }
            Expression::Define(name, value) => {
                self.continuation.push(waiting());
                let is_tied_again = scope.find(name).is_none() && self.tied.contains(name);
                let tied = is_tied_again.then(|| Value::Word(name.clone()));
                let inner = tied.map(|tied| self.extend(scope, &TIED_AGAIN.into(), Some(tied)));
                return Ok(Step::Evaluate(value.clone(), inner.unwrap_or_else(|| scope.clone())));
            }
            Expression::If(first, ..) | Expression::Or(first, _) | Expression::Call(first, _) => {
                self.continuation.push(waiting());
                return Ok(self.forced(first, scope));
            }
            Expression::Body(names, statements) => {
                let bind = |scope, name| self.extend(&scope, name, None);
                let scope = names.iter().fold(scope.clone(), bind);
                return Ok(self.statements(statements, scope));
            }
        };
        Ok(Step::Return(value))
    }

    fn return_to(&mut self, frame: Frame, value: Value) -> Outcome<Step> {
        match frame {
            Frame::Expression(code, scope) => self.finish(&code, scope, value),
            Frame::Statements(others, scope) => Ok(self.statements(&others, scope)),
            Frame::Operand(mut call) => {
                call.passed.push(value);
                Ok(self.next_operand(call))
            }
            frame => self.continuation.return_to(frame, value),
        }
    }

    /// Goes on with an expression whose first part has given `value`.
    fn finish(&mut self, code: &Code, scope: Environment, value: Value) -> Outcome<Step> {
        match &**code {
            Expression::If(_, yes, _) if value.is_true() => Ok(Step::Evaluate(yes.clone(), scope)),
            Expression::Or(..) if value.is_true() => Ok(Step::Return(value)),
            Expression::If(.., no) | Expression::Or(_, no) => Ok(Step::Evaluate(no.clone(), scope)),
            Expression::Call(operator, operands) => match (&**operator, &value) {
                (Expression::Variable(written), Value::BuiltIn(name))
                    if **written == **name && self.rules.strategy == Passing::Name =>
                {
                    self.call(value, operands, &scope, Passing::Name)
                }
                _ => Ok(Step::Call(value, operands.clone(), scope)),
            },
            Expression::Define(name, source) if scope.find(name).is_none() => {
                match source.mentions(name) {
                    true => self.tied.insert(name.clone()),
                    false => self.tied.remove(name),
                };
                self.globals.insert(name.clone(), value);
                Ok(Step::Return(Value::Unspecified))
            }
            Expression::Define(name, _) | Expression::Set(name, _) => {
                match scope.find(name) {
                    Some(place) => drop(place.replace(Some(value))),
                    None => *self.globals.get_mut(name).ok_or(Stop::Unsettled)? = value,
                }
                Ok(Step::Return(Value::Unspecified))
            }
            _ => panic!("no other expression waits for a part"),
        }
    }

    fn forced(&mut self, code: &Code, scope: &Environment) -> Step {
        self.continuation.forced(Step::Evaluate(code.clone(), scope.clone()))
    }

    fn statements(&mut self, statements: &[Code], scope: Environment) -> Step {
        let (first, others) = statements.split_first().expect("a body is not empty");
        if !others.is_empty() {
            self.continuation.push(Frame::Statements(others.to_vec(), scope.clone()));
            if self.rules.strict_sequence {
                return self.forced(first, &scope);
            }
        }
        Step::Evaluate(first.clone(), scope)
    }

    fn look_up(&self, name: &str, scope: &Environment) -> Option<Value> {
        match scope.find(name) {
            Some(place) => place.borrow().clone(),
            None => self.globals.get(name).cloned(),
        }
    }

    fn extend(&mut self, scope: &Environment, name: &Name, value: Option<Value>) -> Environment {
        let place = Rc::new(RefCell::new(value));
        self.places.push(place.clone());
        scope.with(name.clone(), place)
    }

    fn call(
        &mut self,
        procedure: Value,
        operands: &[Code],
        scope: &Environment,
        delaying: Passing,
    ) -> Outcome<Step> {
        let has_own_cons = || matches!(self.globals.get("cons"), Some(Value::Procedure(..)));
        let is_constant = |code: &Code| matches!(**code, Expression::Constant(_));
        match &procedure {
            Value::BuiltIn(name) if primitives::accepts(name, operands.len()) => {}
            Value::Procedure(lambda, _) if accepts(lambda, operands.len()) => {}
            Value::Continuation(_) if operands.len() == 1 => {}
            Value::Pair(_)
                if operands.len() == 1
                    && has_own_cons()
                    && self.rules.strategy != Passing::Value => {}
            Value::BuiltIn(_) | Value::Continuation(_) | Value::Pair(_) => {
                return Err(Stop::Unsettled);
            }
            // Whether a call that cannot be made evaluates its operands first is left open.
            _ if operands.iter().all(is_constant) => return Err(Stop::Error),
            _ => return Err(Stop::Unsettled),
        }
        let (operands, scope) = (operands.to_vec(), scope.clone());
        Ok(self.next_operand(Call { procedure, operands, scope, passed: Vec::new(), delaying }))
    }

    fn next_operand(&mut self, call: Call) -> Step {
        let Some(operand) = call.operands.get(call.passed.len()).cloned() else {
            return self.enter(call.procedure, call.passed);
        };
        let (passing, shared) = match &call.procedure {
            Value::Procedure(lambda, _) => {
                let declared = lambda.parameters.get(call.passed.len()).and_then(|each| each.1);
                (declared.unwrap_or(self.rules.strategy), None)
            }
            Value::BuiltIn("cons" | "list") if self.rules.lazy_pairs => match &*operand {
                Expression::Variable(name) => (Passing::Need, self.shared(name, &call.scope)),
                Expression::Known(value) => (Passing::Need, Some(value.clone())),
                _ => (call.delaying, None),
            },
            _ => (Passing::Value, None),
        };
        let scope = call.scope.clone();
        self.continuation.push(Frame::Operand(call));
        shared.map_or_else(|| self.pass(&operand, passing, &scope), Step::Return)
    }

    /// What lazy `cons` and `list` take from a bare variable, if they do not delay it.
    fn shared(&self, name: &Name, scope: &Environment) -> Option<Value> {
        match self.look_up(TIED_AGAIN, scope) {
            Some(Value::Word(tied)) if tied == *name && scope.find(name).is_none() => None,
            _ => self.look_up(name, scope),
        }
    }

    fn pass(&mut self, operand: &Code, passing: Passing, scope: &Environment) -> Step {
        match passing {
            Passing::Value => self.forced(operand, scope),
            Passing::Name => Step::Return(Value::Operand(operand.clone(), scope.clone())),
            Passing::Need => Step::Return(Value::Thunk(scope.delay(operand, State::Pending))),
        }
    }

    fn enter(&mut self, procedure: Value, mut passed: Vec<Value>) -> Step {
        match procedure {
            Value::BuiltIn(name) => Step::BuiltIn(name, passed),
            Value::Procedure(lambda, mut scope) => {
                let others = Value::list(passed.split_off(lambda.parameters.len()));
                let names = lambda.parameters.iter().map(|(name, _)| name).chain(&lambda.rest);
                for (name, value) in names.zip(passed.into_iter().chain([others])) {
                    scope = self.extend(&scope, name, Some(value));
                }
                Step::Evaluate(lambda.body.clone(), scope)
            }
            // In a lazy program with its own `cons`, a built-in pair hands over its two halves.
            Value::Pair(pair) => {
                let (head, tail) = pair.borrow().clone();
                Step::Call(passed.remove(0), vec![known(head), known(tail)], Environment::default())
            }
            continuation => Step::BuiltIn("throw", vec![continuation, passed.remove(0)]),
        }
    }
}

fn accepts(lambda: &Lambda, count: usize) -> bool {
    count == lambda.parameters.len() || (count > lambda.parameters.len() && lambda.rest.is_some())
}
