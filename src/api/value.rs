//! Values as the host holds them. Plain data are copied out of the heap, and anything else is kept
//! there by a root, which the collector updates.

use std::fmt;
use std::rc::Rc;

use reduce_runtime::context::Context;
use reduce_runtime::heap::Loan;
use reduce_runtime::{Heap, Number, Value as Word};

use crate::error::{ErrorKind, Problem};

/// A Scheme value, forced.
///
/// Booleans, characters, strings, symbols, floats and integers that fit an `i64` are copies, and
/// belong to no engine. Any other value from an engine stays in that engine's heap, valid across
/// collections, until its last clone is dropped; giving it to another engine is an error.
///
/// ```
/// use reduce::{Engine, Options, Value};
///
/// let mut engine = Engine::new(Options::default())?;
/// engine.define("words", &Value::list(["lazy".into(), "list".into()]))?;
/// assert_eq!(engine.eval("(car words)")?.as_str(), Some("lazy"));
/// assert_eq!(engine.eval("(length words)")?.as_i64(), Some(2));
/// # Ok::<(), reduce::Error>(())
/// ```
#[derive(Clone)]
pub struct Value(Content);

#[derive(Clone)]
enum Content {
    /// A word that means the same in every heap: a boolean, a character, the empty list.
    Immediate(Word),
    Integer(i64),
    Float(f64),
    String(Rc<str>),
    Symbol(Rc<str>),
    /// A list that the host made. It is built in a heap each time that it is given to an engine.
    List(Rc<[Value]>),
    Held(Loan),
    /// A fraction or a large integer, with the nearest float.
    Exact(Loan, f64),
}

impl Value {
    /// The symbol with this name.
    pub fn symbol(name: &str) -> Value {
        Value(Content::Symbol(name.into()))
    }

    /// A list of these elements.
    pub fn list(elements: impl IntoIterator<Item = Value>) -> Value {
        Value(Content::List(elements.into_iter().collect()))
    }

    /// The value of `#t` or `#f`.
    pub fn as_bool(&self) -> Option<bool> {
        self.immediate()
            .filter(|&word| word == Word::TRUE || word == Word::FALSE)
            .map(Word::is_true)
    }

    /// The value of a character.
    pub fn as_char(&self) -> Option<char> {
        self.immediate()?.as_character()
    }

    /// The value of an exact integer, if it fits.
    pub fn as_i64(&self) -> Option<i64> {
        let Content::Integer(integer) = self.0 else { return None };
        Some(integer)
    }

    /// The float that is nearest to a number of any kind.
    pub fn as_f64(&self) -> Option<f64> {
        match self.0 {
            Content::Integer(integer) => Some(integer as f64),
            Content::Float(float) | Content::Exact(_, float) => Some(float),
            _ => None,
        }
    }

    /// The text of a string.
    pub fn as_str(&self) -> Option<&str> {
        let Content::String(text) = &self.0 else { return None };
        Some(text)
    }

    /// The name of a symbol.
    pub fn as_symbol(&self) -> Option<&str> {
        let Content::Symbol(name) = &self.0 else { return None };
        Some(name)
    }

    /// Whether this is the value of a definition, or of a procedure that returns nothing.
    pub fn is_unspecified(&self) -> bool {
        self.immediate() == Some(Word::UNSPECIFIED)
    }

    fn immediate(&self) -> Option<Word> {
        let Content::Immediate(word) = self.0 else { return None };
        Some(word)
    }
}

macro_rules! convert {
    ($($source:ty => |$name:pat_param| $content:expr,)*) => {$(
        impl From<$source> for Value {
            fn from($name: $source) -> Value {
                Value($content)
            }
        }
    )*};
}

convert! {
    () => |()| Content::Immediate(Word::UNSPECIFIED),
    bool => |truth| Content::Immediate(Word::boolean(truth)),
    char => |character| Content::Immediate(Word::character(character)),
    i32 => |integer| Content::Integer(integer.into()),
    i64 => |integer| Content::Integer(integer),
    f64 => |float| Content::Float(float),
    &str => |text| Content::String(text.into()),
    String => |text| Content::String(text.into()),
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Content::Immediate(_) => match (self.as_bool(), self.as_char()) {
                (Some(truth), _) => truth.fmt(formatter),
                (_, Some(character)) => character.fmt(formatter),
                _ => formatter.write_str(if self.is_unspecified() { "()" } else { "[]" }),
            },
            Content::Integer(integer) => integer.fmt(formatter),
            Content::Float(float) => float.fmt(formatter),
            Content::String(text) => text.fmt(formatter),
            Content::Symbol(name) => write!(formatter, "'{name}"),
            Content::List(elements) => elements.fmt(formatter),
            Content::Held(_) | Content::Exact(..) => formatter.write_str("<held>"),
        }
    }
}

impl Value {
    /// `word` must have been forced.
    pub(super) fn lend(heap: &mut Heap, word: Word) -> Value {
        let word = heap.resolve(word);
        Value(if let Some(float) = heap.float(word) {
            Content::Float(float)
        } else if let Some(number) = Number::load(heap, word) {
            let exact = || Content::Exact(heap.lend(word), number.to_f64());
            number.to_i64().map_or_else(exact, Content::Integer)
        } else if let Some(text) = heap.string(word) {
            Content::String(String::from_iter(text).into())
        } else if let Some(symbol) = word.as_symbol() {
            Content::Symbol(heap.symbols.name(symbol).into())
        } else if word.is_pointer() || word == Word::EOF {
            Content::Held(heap.lend(word))
        } else {
            Content::Immediate(word)
        })
    }

    /// The result is valid until the machine next runs.
    pub(super) fn word(&self, context: &mut Context) -> Result<Word, Problem> {
        let heap = &mut context.heap;
        let made = match &self.0 {
            Content::Immediate(word) => Ok(*word),
            Content::Integer(integer) => Number::from(*integer).store(heap),
            Content::Float(float) => Ok(heap.make_float(*float)),
            Content::String(text) => heap.make_string(text),
            Content::Symbol(name) => Ok(heap.make_symbol(name)),
            Content::List(elements) => return Value::word_of_list(context, elements),
            Content::Held(held) | Content::Exact(held, _) => {
                let foreign =
                    || Problem::new(ErrorKind::Program, "the value belongs to another engine");
                return heap.lent(held).ok_or_else(foreign);
            }
        };
        made.map_err(|fault| Problem::of_fault(context, &fault))
    }

    /// The recursion is as deep as the host's own nesting of `Value::list`.
    pub(super) fn word_of_list(context: &mut Context, elements: &[Value]) -> Result<Word, Problem> {
        const PAIR_BYTES: usize = 3 * size_of::<Word>();
        let mut list = Word::NIL;
        for element in elements.iter().rev() {
            let word = element.word(context)?;
            context.heap.reserve(PAIR_BYTES).map_err(|fault| Problem::of_fault(context, &fault))?;
            list = context.heap.cons(word, list);
        }
        Ok(list)
    }
}
