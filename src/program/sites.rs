//! What the runtime's sites and places stand for. A site is an expression that allocates, and a
//! place is where an instruction came from.

use std::cell::Cell;
use std::rc::Rc;

use reduce_runtime::Site;
use reduce_runtime::code::{Place, Register};

use super::{Dialect, Program};
use crate::core::{Expression, Global, Lambda, Name, Node, Variable};
use crate::source::Span;

#[derive(Default)]
pub enum Code {
    /// The site only allocates data.
    #[default]
    None,
    Procedure(Rc<Lambda>),
    /// The combinator of a thunk, or the procedure of a promise.
    Delayed(Expression),
    TopLevel(Expression),
}

/// The code that an expression is part of.
#[derive(Clone, Default)]
pub struct Origin {
    pub dialect: Dialect,
    /// The innermost named procedure; for the library, the outermost.
    pub owner: Option<Name>,
    /// The program's call that this copy of the code is for; see `link/copies.rs`.
    pub call: Option<Span>,
}

impl Origin {
    pub fn of_library(owner: Option<Name>) -> Origin {
        Origin { dialect: Dialect::Library, owner, call: None }
    }
}

pub struct SiteInfo {
    pub code: Code,
    pub span: Span,
    pub origin: Origin,
    /// The fields of its closures or thunks.
    pub captures: Vec<Variable>,
    /// Whether its thunks stand for explicit promises.
    pub is_promise: Cell<bool>,
    /// Whether promises have held its code as a procedure.
    pub is_procedure_of_promise: Cell<bool>,
    /// The site that this describes.
    pub site: Site,
}

impl Default for SiteInfo {
    fn default() -> SiteInfo {
        SiteInfo::new(Code::None, Span::HIDDEN, Origin::default())
    }
}

impl SiteInfo {
    pub fn new(code: Code, span: Span, origin: Origin) -> SiteInfo {
        SiteInfo {
            code,
            span,
            origin,
            captures: vec![],
            is_promise: Cell::new(false),
            is_procedure_of_promise: Cell::new(false),
            site: Site::NONE,
        }
    }
}

/// One expression can have a site of each of these kinds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum SiteKey {
    Procedure(*const Lambda),
    Enclosed(*const Node),
    Delayed(*const Node),
    Chained(*const Node),
    Data(*const Node),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PlaceInfo {
    pub span: Span,
    /// The operand that this place is in, if the operand is evaluated in place of a thunk.
    pub operand: Option<EarlyOperand>,
    /// The call that would be waiting for this place, if its procedure had not been inlined.
    pub caller: Option<Place>,
    /// The innermost variable in scope, as an index of `Program::bindings`.
    pub scope: Option<u32>,
}

impl PlaceInfo {
    pub const HIDDEN: PlaceInfo =
        PlaceInfo { span: Span::HIDDEN, operand: None, caller: None, scope: None };
}

/// An operand that the plain rules would delay. An error in it is shown as if they had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EarlyOperand {
    pub written: Span,
    pub forced: Span,
}

/// A variable of the program's, and the register that holds it from some place on.
pub struct Binding {
    pub name: Name,
    /// The procedure that binds it, which may have been inlined.
    pub owner: Option<Name>,
    pub register: Register,
    /// The binding that was in scope before this one, as an index of `Program::bindings`.
    pub outer: Option<u32>,
}

impl Program {
    /// The outermost variable that `register` holds at `place`. An inner one only shares its value.
    pub fn variable_at(&self, place: Place, register: Register) -> Option<&Binding> {
        let binding = |index: u32| &self.bindings[index as usize];
        let innermost = self.places[place.0 as usize].scope.map(binding);
        let in_scope = std::iter::successors(innermost, |each| each.outer.map(binding));
        in_scope.filter(|each| each.register == register).last()
    }

    /// The program's globals that the code of `site` mentions.
    pub fn globals_used_at(&mut self, site: Site) -> Vec<Global> {
        let uses = match &self.sites[site.index()].code {
            Code::Procedure(lambda) => self.usage.lambda_uses(lambda),
            Code::Delayed(text) | Code::TopLevel(text) => self.usage.uses(text),
            Code::None => return Vec::new(),
        };
        uses.globals.iter().cloned().collect()
    }
}
