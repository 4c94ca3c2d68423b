//! Syntax: a datum and the place where it was written.

use std::fmt::{self, Write};
use std::rc::Rc;

use reduce_runtime::Number;
use reduce_runtime::heap::Loan;

use super::{Input, Tree, literal};
use crate::source::Span;

/// Clones share the datum.
#[derive(Clone)]
pub struct Syntax {
    pub span: Span,
    datum: Rc<Datum>,
}

/// The number that ties a `Datum::Reference` to the `Datum::Labelled` around it.
pub type Label = usize;

pub enum Datum {
    Boolean(bool),
    Number(Number),
    Character(char),
    String(String),
    Bytevector(Vec<u8>),
    Symbol(Identifier),
    /// The elements, and what follows the dot. The tail is never a list, and needs at least one
    /// element before it.
    List(Vec<Syntax>, Option<Syntax>),
    Vector(Vec<Syntax>),
    /// `#0=datum`. A later `#0#` is a clone of this, and one inside it is a `Reference`.
    Labelled(Label, Syntax),
    Reference(Label),
    Unspecified,
    EndOfFile,
    /// A value with no written form, such as a procedure, inside an operand of `eval`.
    Opaque(Loan),
}

/// A name, and the macro use that introduced it. Quoting an identifier forgets its mark.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Identifier {
    pub name: Rc<str>,
    pub mark: Mark,
}

/// A number that only the expander can interpret.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Mark(pub usize);

impl Mark {
    /// The mark of what the reader read.
    pub const NONE: Mark = Mark(0);
}

impl Identifier {
    pub fn plain(name: impl Into<Rc<str>>) -> Identifier {
        Identifier { name: name.into(), mark: Mark::NONE }
    }
}

impl Datum {
    pub fn at(self, span: Span) -> Syntax {
        Syntax { span, datum: Rc::new(self) }
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Syntax> {
        let (elements, last): (&[Syntax], _) = match self {
            Datum::List(elements, tail) => (elements, tail.as_ref()),
            Datum::Vector(elements) => (elements, None),
            Datum::Labelled(_, inner) => (&[], Some(inner)),
            _ => (&[], None),
        };
        elements.iter().chain(last)
    }

    fn give_up_children(&mut self, orphans: &mut Vec<Syntax>) {
        match self {
            Datum::List(elements, tail) => {
                orphans.append(elements);
                orphans.extend(tail.take());
            }
            Datum::Vector(elements) => orphans.append(elements),
            Datum::Labelled(_, inner) => {
                orphans.push(std::mem::replace(inner, Datum::Unspecified.at(Span::HIDDEN)));
            }
            _ => {}
        }
    }
}

/// Macros and `eval` make data of any depth, which the derived drop would follow on the stack.
impl Drop for Datum {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.give_up_children(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            if let Some(datum) = Rc::get_mut(&mut orphan.datum) {
                datum.give_up_children(&mut orphans);
            }
        }
    }
}

impl Syntax {
    pub fn symbol(name: &str, span: Span) -> Syntax {
        Datum::Symbol(Identifier::plain(name)).at(span)
    }

    pub fn list(elements: Vec<Syntax>, span: Span) -> Syntax {
        Datum::List(elements, None).at(span)
    }

    /// `(elements ... . tail)`, in normal form.
    pub fn dotted(mut elements: Vec<Syntax>, tail: Option<Syntax>, span: Span) -> Syntax {
        let Some(tail) = tail else { return Syntax::list(elements, span) };
        match tail.datum() {
            _ if elements.is_empty() => tail,
            Datum::List(more, end) => {
                elements.extend_from_slice(more);
                Datum::List(elements, end.clone()).at(span)
            }
            _ => Datum::List(elements, Some(tail)).at(span),
        }
    }

    pub fn datum(&self) -> &Datum {
        &self.datum
    }

    /// The same datum, as if written at `span`.
    pub fn moved_to(&self, span: Span) -> Syntax {
        Syntax { span, datum: self.datum.clone() }
    }

    /// Equal for clones, and for nothing else that is alive.
    pub fn address(&self) -> *const Datum {
        Rc::as_ptr(&self.datum)
    }

    pub fn identifier(&self) -> Option<&Identifier> {
        match self.datum() {
            Datum::Symbol(identifier) => Some(identifier),
            _ => None,
        }
    }

    /// The name of a symbol.
    pub fn name(&self) -> Option<&str> {
        self.identifier().map(|identifier| &*identifier.name)
    }

    pub fn string(&self) -> Option<&str> {
        match self.datum() {
            Datum::String(text) => Some(text),
            _ => None,
        }
    }

    /// The elements of a proper list.
    pub fn elements(&self) -> Option<&[Syntax]> {
        match self.datum() {
            Datum::List(elements, None) => Some(elements),
            _ => None,
        }
    }

    /// The first element of a list, proper or not.
    pub fn head(&self) -> Option<&Syntax> {
        match self.datum() {
            Datum::List(elements, _) => elements.first(),
            _ => None,
        }
    }

    /// Any datum seen as a chain of pairs: the elements, and the end unless that is `()`.
    pub fn spine(&self) -> (&[Syntax], Option<&Syntax>) {
        match self.datum() {
            Datum::List(elements, tail) => (elements, tail.as_ref()),
            _ => (&[], Some(self)),
        }
    }

    /// The start of the written form, short enough for a message.
    pub fn excerpt(&self) -> String {
        self.written_within(60).unwrap_or_else(|start| start + "...")
    }

    /// The written form, or as an error its first `room` bytes if it is longer.
    pub fn written_within(&self, room: usize) -> Result<String, String> {
        let mut excerpt = Excerpt { text: String::new(), room };
        if write!(excerpt, "{self}").is_ok() { Ok(excerpt.text) } else { Err(excerpt.text) }
    }
}

/// Roughly what a datum takes as syntax: its own allocation, and its place in a list.
const SYNTAX_BYTES: usize = 112;

impl<Source: Input> Tree<Source> for Syntax {
    fn atom(input: &mut Source, atom: Datum, span: Span) -> Syntax {
        input.keep(SYNTAX_BYTES);
        atom.at(span)
    }

    fn list(input: &mut Source, elements: Vec<Syntax>, tail: Option<Syntax>, span: Span) -> Syntax {
        input.keep(SYNTAX_BYTES);
        Syntax::dotted(elements, tail, span)
    }

    fn vector(input: &mut Source, elements: Vec<Syntax>, span: Span) -> Syntax {
        Syntax::atom(input, Datum::Vector(elements), span)
    }

    fn placeholder(input: &mut Source, label: Label, span: Span) -> Syntax {
        Syntax::atom(input, Datum::Reference(label), span)
    }

    fn labelled(self, input: &mut Source, placeholder: &Syntax, span: Span) -> Option<Syntax> {
        let &Datum::Reference(label) = placeholder.datum() else { return None };
        let is_circular = self.address() == placeholder.address();
        (!is_circular).then(|| Syntax::atom(input, Datum::Labelled(label, self), span))
    }

    fn reference(&self, input: &mut Source, span: Span) -> Syntax {
        input.keep(size_of::<Syntax>());
        self.moved_to(span)
    }

    fn integer(&self) -> Option<i64> {
        if let Datum::Number(number) = self.datum() { number.to_i64() } else { None }
    }

    fn name(&self) -> Option<&str> {
        self.name()
    }
}

/// A writer that fails when it is full.
struct Excerpt {
    text: String,
    room: usize,
}

impl Write for Excerpt {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = text.floor_char_boundary(self.room - self.text.len());
        self.text.push_str(&text[..end]);
        if end == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

enum Piece<'a> {
    Text(&'static str),
    Syntax(&'a Syntax),
}

impl fmt::Display for Syntax {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut pending = vec![Piece::Syntax(self)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Syntax(syntax) => {
                    write_opening(syntax.datum(), out)?;
                    push_contents(syntax.datum(), &mut pending);
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Syntax {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// Writes all of an atom, or what comes before the children of anything else.
fn write_opening(datum: &Datum, out: &mut fmt::Formatter) -> fmt::Result {
    match datum {
        Datum::Boolean(truth) => out.write_str(if *truth { "#t" } else { "#f" }),
        Datum::Number(number) => write!(out, "{number}"),
        Datum::Character(character) => literal::write_character(*character, out),
        Datum::String(text) => literal::write_quoted(text, '"', out),
        Datum::Bytevector(bytes) => {
            let bytes: Vec<_> = bytes.iter().map(u8::to_string).collect();
            write!(out, "#u8({})", bytes.join(" "))
        }
        Datum::Symbol(identifier) => literal::write_symbol(&identifier.name, out),
        Datum::List(..) => out.write_str("("),
        Datum::Vector(_) => out.write_str("#("),
        Datum::Labelled(label, _) => write!(out, "#{label}="),
        Datum::Reference(label) => write!(out, "#{label}#"),
        Datum::Unspecified => out.write_str("#!unspecific"),
        Datum::EndOfFile => out.write_str("#!eof"),
        Datum::Opaque(_) => out.write_str("#<object>"),
    }
}

fn push_contents<'a>(datum: &'a Datum, pending: &mut Vec<Piece<'a>>) {
    let (elements, tail) = match datum {
        Datum::List(elements, tail) => (elements, tail.as_ref()),
        Datum::Vector(elements) => (elements, None),
        Datum::Labelled(_, inner) => return pending.push(Piece::Syntax(inner)),
        _ => return,
    };
    pending.push(Piece::Text(")"));
    if let Some(tail) = tail {
        pending.extend([Piece::Syntax(tail), Piece::Text(" . ")]);
    }
    for (index, element) in elements.iter().enumerate().rev() {
        pending.push(Piece::Syntax(element));
        if index > 0 {
            pending.push(Piece::Text(" "));
        }
    }
}
