//! What identifiers mean.
//!
//! # Note: hygiene
//!
//! Each use of a macro gives the identifiers of its template a new mark (Clinger and Rees, "Macros
//! That Work"). A binding captures only identifiers with the same name and mark. One that nothing
//! captures sheds its mark and is looked up again, from the place where the macro was defined.
//!
//! That place always encloses the use, or is a top level. So a place is just a depth in the stack
//! of open scopes, and each identifier keeps its own stack of bindings: no chain is searched.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::import::BuiltIns;
use super::keyword::{self, Keyword};
use super::rules::Macro;
use super::{Expanded, Expansion, read_library_form};
use crate::core::{Global, Name, Namespace, Variable};
use crate::read::{Datum, Identifier, Mark, Syntax};
use crate::source::Span;

/// The mark of an identifier that means the built-in, whatever the program has bound.
const BUILT_IN: Mark = Mark(1);
const FIRST_FRESH_MARK: usize = 2;

#[derive(Clone)]
pub enum Meaning {
    Local(Variable),
    Global(Global),
    Keyword(&'static Keyword),
    Macro(Rc<Macro>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Top {
    Program,
    BuiltIn,
    /// A `define-library`, by the number of its namespace.
    Library(u32),
}

/// A top level and the first `depth` open scopes.
#[derive(Clone, Copy)]
pub struct Place {
    pub top: Top,
    pub depth: usize,
}

impl Place {
    pub const BUILT_IN: Place = Place { top: Top::BuiltIn, depth: 0 };
}

/// What a mark stands for.
#[derive(Clone, Copy)]
struct Renaming {
    previous: Mark,
    place: Place,
}

#[derive(Default)]
pub struct Scopes {
    /// The bindings of each identifier with their depths, innermost last.
    locals: FxHashMap<Identifier, Vec<(usize, Meaning)>>,
    /// What each open scope binds.
    open: Vec<Vec<Identifier>>,
    globals: FxHashMap<(Top, Identifier), Meaning>,
    /// Imports of the built-in names under other names or meanings, the latest last.
    pub imported_built_ins: Vec<(Top, BuiltIns)>,
    renamings: Vec<Renaming>,
    /// How many renamings something in `globals` may mention.
    renamings_in_use: usize,
    namespaces: u32,
}

impl Scopes {
    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    fn close_to(&mut self, depth: usize) {
        for identifier in self.open.drain(depth..).flatten() {
            let bindings = self.locals.get_mut(&identifier).expect("an open scope binds it");
            bindings.pop();
            if bindings.is_empty() {
                self.locals.remove(&identifier);
            }
        }
    }

    /// What the innermost scope itself binds `identifier` to.
    pub fn innermost(&self, identifier: &Identifier) -> Option<&Meaning> {
        let (depth, meaning) = self.locals.get(identifier)?.last()?;
        (*depth == self.open.len()).then_some(meaning)
    }

    pub fn global(&self, top: Top, identifier: &Identifier) -> Option<&Meaning> {
        self.globals.get(&(top, identifier.clone()))
    }

    fn local(&self, identifier: &Identifier, depth: usize) -> Option<&Meaning> {
        let bindings = self.locals.get(identifier)?;
        let visible = bindings.partition_point(|&(bound_at, _)| bound_at <= depth);
        bindings[..visible].last().map(|(_, meaning)| meaning)
    }

    pub fn fresh_mark(&mut self, previous: Mark, place: Place) -> Mark {
        self.renamings.push(Renaming { previous, place });
        Mark(FIRST_FRESH_MARK + self.renamings.len() - 1)
    }

    fn renaming(&self, mark: Mark) -> Option<Renaming> {
        match mark {
            Mark::NONE => None,
            BUILT_IN => Some(Renaming { previous: Mark::NONE, place: Place::BUILT_IN }),
            Mark(number) => Some(self.renamings[number - FIRST_FRESH_MARK]),
        }
    }

    /// Between top-level forms, so that a program that calls `eval` in a loop does not grow.
    pub fn forget_unused_marks(&mut self) {
        self.renamings.truncate(self.renamings_in_use);
    }

    pub fn fresh_namespace(&mut self) -> u32 {
        self.namespaces += 1;
        self.namespaces
    }

    pub fn program_keywords(&self) -> Vec<Name> {
        let is_untouched =
            |name: &&str| self.global(Top::Program, &Identifier::plain(*name)).is_none();
        let defined = self.globals.iter().filter(|((top, identifier), meaning)| {
            (*top, identifier.mark) == (Top::Program, Mark::NONE)
                && matches!(meaning, Meaning::Keyword(_) | Meaning::Macro(_))
        });
        let defined = defined.map(|((_, identifier), _)| identifier.name.clone());
        keyword::visible_names().filter(is_untouched).map(Name::from).chain(defined).collect()
    }
}

/// An identifier that means the built-in `name` wherever it is put.
pub fn built_in_symbol(name: &str, span: Span) -> Syntax {
    Datum::Symbol(Identifier { name: name.into(), mark: BUILT_IN }).at(span)
}

/// Whether only the library may use `name`.
pub fn is_hidden(name: &str) -> bool {
    name.starts_with('%')
}

impl Expansion<'_> {
    pub fn here(&self) -> Place {
        Place { top: self.top, depth: self.scopes.open.len() }
    }

    pub fn is_at_top_level(&self) -> bool {
        self.scopes.open.is_empty()
    }

    /// Runs `job` in a new scope, and closes that and any more that `job` opens.
    pub fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        let depth = self.scopes.open.len();
        self.scopes.open();
        let result = job(self);
        self.scopes.close_to(depth);
        result
    }

    /// Binds in the innermost scope, or at the top level if none is open.
    pub fn bind(&mut self, identifier: &Identifier, meaning: Meaning) {
        let scopes = &mut *self.scopes;
        let depth = scopes.open.len();
        if let Some(scope) = scopes.open.last_mut() {
            scope.push(identifier.clone());
            scopes.locals.entry(identifier.clone()).or_default().push((depth, meaning));
            return;
        }
        if identifier.mark != Mark::NONE || matches!(meaning, Meaning::Macro(_)) {
            scopes.renamings_in_use = scopes.renamings.len();
        }
        scopes.globals.insert((self.top, identifier.clone()), meaning);
    }

    /// The global that a top-level definition of `identifier` sets.
    pub fn declare_global(&mut self, identifier: &Identifier) -> Global {
        let namespace = match (self.top, self.scopes.global(self.top, identifier)) {
            (Top::Library(number), _) if identifier.mark == Mark::NONE => {
                Namespace::Private(number)
            }
            _ if identifier.mark == Mark::NONE => Namespace::Program,
            (_, Some(Meaning::Global(earlier))) => earlier.namespace,
            _ => Namespace::Private(self.scopes.fresh_namespace()),
        };
        let global = Global { namespace, name: identifier.name.clone() };
        self.bind(identifier, Meaning::Global(global.clone()));
        global
    }

    pub fn resolve(&mut self, identifier: &Identifier) -> Expanded<Meaning> {
        self.resolve_from(self.here(), identifier)
    }

    /// See "Note: hygiene".
    pub fn resolve_from(&mut self, mut place: Place, identifier: &Identifier) -> Expanded<Meaning> {
        let mut identifier = identifier.clone();
        loop {
            let local = self.scopes.local(&identifier, place.depth);
            if let Some(meaning) = local.or_else(|| self.scopes.global(place.top, &identifier)) {
                return Ok(meaning.clone());
            }
            let Some(renaming) = self.scopes.renaming(identifier.mark) else {
                return self.resolve_free(place.top, identifier.name);
            };
            (identifier.mark, place) = (renaming.previous, renaming.place);
            self.work += 1;
        }
    }

    /// The meaning of a name that `top` has not defined, nor imported by name.
    fn resolve_free(&mut self, top: Top, name: Name) -> Expanded<Meaning> {
        if let Some(meaning) = self.imported_built_in(top, &name)? {
            return Ok(meaning);
        }
        let is_visible = top == Top::BuiltIn || !is_hidden(&name);
        if is_visible && let Some(meaning) = self.built_in_syntax(&name)? {
            return Ok(meaning);
        }
        let namespace = match top {
            Top::Program => Namespace::Program,
            Top::BuiltIn => Namespace::BuiltIn,
            Top::Library(_) if is_visible && self.host.is_built_in(&name) => Namespace::BuiltIn,
            Top::Library(number) => Namespace::Private(number),
        };
        Ok(Meaning::Global(Global { namespace, name }))
    }

    /// The built-in keyword or library macro called `name`. A macro is compiled on first use.
    pub fn built_in_syntax(&mut self, name: &str) -> Expanded<Option<Meaning>> {
        if let Some(keyword) = keyword::find(name) {
            return Ok(Some(Meaning::Keyword(keyword)));
        }
        let text = self.host.library_form(name);
        let Some(text) = text.filter(|text| text.starts_with("(define-syntax")) else {
            return Ok(None);
        };
        let identifier = Identifier::plain(name);
        if let Some(meaning) = self.scopes.global(Top::BuiltIn, &identifier) {
            return Ok(Some(meaning.clone()));
        }
        let (_, meaning) = self.syntax_definition(&read_library_form(text)?, Place::BUILT_IN)?;
        self.scopes.globals.insert((Top::BuiltIn, identifier), meaning.clone());
        Ok(Some(meaning))
    }

    /// Whether `syntax` is an identifier that means what `literal` means at `place`. Globals match
    /// by name, so `else` is still `else` in a program that has defined it.
    pub fn matches(&mut self, syntax: &Syntax, literal: &Identifier, at: Place) -> Expanded<bool> {
        let Some(identifier) = syntax.identifier() else { return Ok(false) };
        Ok(match (self.resolve(identifier)?, self.resolve_from(at, literal)?) {
            (Meaning::Local(left), Meaning::Local(right)) => left == right,
            (Meaning::Macro(left), Meaning::Macro(right)) => Rc::ptr_eq(&left, &right),
            (left, right) => {
                left.global_name().is_some_and(|name| right.global_name() == Some(name))
            }
        })
    }

    /// Whether `syntax` is the auxiliary keyword `name`, such as `else`.
    pub fn is_word(&mut self, syntax: &Syntax, name: &str) -> Expanded<bool> {
        let Some(identifier) = syntax.identifier() else { return Ok(false) };
        Ok(self.resolve(identifier)?.global_name() == Some(name))
    }
}

impl Meaning {
    pub fn global_name(&self) -> Option<&str> {
        match self {
            Meaning::Global(global) => Some(&global.name),
            Meaning::Keyword(keyword) => Some(keyword.name),
            Meaning::Local(_) | Meaning::Macro(_) => None,
        }
    }
}
