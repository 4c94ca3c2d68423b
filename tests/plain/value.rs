//! Values, thunks and environments, all reference-counted and as simple as they can be.

use std::cell::RefCell;
use std::rc::Rc;

use crate::control::{Continuation, Frame, Step};
use crate::datum::Datum;
use crate::syntax::{Code, Lambda, Name};

#[derive(Clone)]
pub enum Value {
    Unspecified,
    Empty,
    Boolean(bool),
    Integer(i128),
    Float(f64),
    /// A symbol, or a string with its quotes.
    Word(Name),
    Pair(Rc<RefCell<(Value, Value)>>),
    Vector(Rc<RefCell<Vec<Value>>>),
    BuiltIn(&'static str),
    Procedure(Rc<Lambda>, Environment),
    Continuation(Continuation),
    /// What an error raises. Programs do not look inside.
    Error,
    Promise(Rc<Delayed>),
    /// An operand passed by need.
    Thunk(Rc<Delayed>),
    /// An operand passed by name.
    Operand(Code, Environment),
}

pub struct Delayed {
    pub code: Code,
    pub environment: Environment,
    pub state: RefCell<State>,
}

impl Delayed {
    /// Whether `promise` can be forwarded to this one without making a circle.
    pub fn is_new_to(&self, promise: &Delayed) -> bool {
        match &*self.state.borrow() {
            State::Forwarded(next) => next.is_new_to(promise),
            _ => !std::ptr::eq(self, promise),
        }
    }
}

#[derive(Clone)]
pub enum State {
    Pending,
    /// A promise that `delay-force` made, whose expression will give another promise.
    PendingPromise,
    /// A promise that has the value of this other one.
    Forwarded(Rc<Delayed>),
    Running,
    /// A thunk that was cut short. It resumes with these frames, innermost first, and this step.
    Suspended(Vec<Frame>, Step),
    Done(Value),
    /// A thunk that returned twice. The rules do not say which value it keeps.
    Unsettled,
}

/// Where a variable's value is kept. It is empty until the definition has run.
pub type Place = Rc<RefCell<Option<Value>>>;

#[derive(Clone, Default)]
pub struct Environment(Option<Rc<(Name, Place, Environment)>>);

impl Environment {
    pub fn with(&self, name: Name, place: Place) -> Environment {
        Environment(Some(Rc::new((name, place, self.clone()))))
    }

    pub fn find(&self, wanted: &str) -> Option<&Place> {
        let (name, place, outer) = self.0.as_deref()?;
        if &**name == wanted { Some(place) } else { outer.find(wanted) }
    }

    pub fn delay(&self, code: &Code, state: State) -> Rc<Delayed> {
        Rc::new(Delayed { code: code.clone(), environment: self.clone(), state: state.into() })
    }
}

impl Value {
    pub fn pair(head: Value, tail: Value) -> Value {
        Value::Pair(Rc::new(RefCell::new((head, tail))))
    }

    pub fn list(items: Vec<Value>) -> Value {
        items.into_iter().rev().fold(Value::Empty, |tail, head| Value::pair(head, tail))
    }

    pub fn quoted(datum: &Datum) -> Value {
        match datum {
            Datum::List(items) => Value::list(items.iter().map(Value::quoted).collect()),
            Datum::Word(word) if word.starts_with('#') => Value::Boolean(datum.is("#t")),
            Datum::Word(word) => (word.parse().map(Value::Integer))
                .or_else(|_| word.parse().map(Value::Float))
                .unwrap_or_else(|_| Value::Word(word.clone())),
        }
    }

    pub fn is_true(&self) -> bool {
        !matches!(self, Value::Boolean(false))
    }

    /// What `write` prints, for the atoms whose notation the language fixes.
    pub fn written(&self) -> Option<String> {
        Some(match self {
            Value::Empty => "()".into(),
            Value::Boolean(truth) => if *truth { "#t" } else { "#f" }.into(),
            Value::Integer(integer) => integer.to_string(),
            Value::Float(float) if (0.001..1e15).contains(&float.abs()) => format!("{float:?}"),
            Value::Word(word) => word.to_string(),
            _ => return None,
        })
    }
}
