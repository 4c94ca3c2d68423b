//! What identifiers mean.
//!
//! # Note: hygiene
//!
//! Each use of a macro gives the identifiers of its template a new mark (Clinger and Rees, "Macros That
//! Work"). A binding captures only identifiers with the same name and mark. An identifier that nothing
//! captures sheds its mark and is looked up again, from the place where the macro was defined.
//!
//! That place always encloses the use, or is a top level. So a place is just a depth in the stack
//! of open scopes, and each identifier keeps its own stack of bindings: no chain is searched.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dialect::without_prefix;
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
    /// The imports of standard libraries, the latest last.
    pub imported_built_ins: Vec<(Top, BuiltIns)>,
    renamings: Vec<Renaming>,
    /// How many of `renamings` must be kept, because something in `globals` may mention them.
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

    /// What `identifier` is bound to at `place`, or else the top level in which it is free. See
    /// "Note: hygiene".
    pub fn binding(&self, place: Place, identifier: &Identifier) -> Result<&Meaning, Top> {
        self.binding_and_steps(place, identifier).0
    }

    fn binding_and_steps(
        &self,
        mut place: Place,
        identifier: &Identifier,
    ) -> (Result<&Meaning, Top>, usize) {
        let (mut identifier, mut steps) = (identifier.clone(), 0);
        loop {
            let local = self.local(&identifier, place.depth);
            if let Some(meaning) = local.or_else(|| self.global(place.top, &identifier)) {
                return (Ok(meaning), steps);
            }
            let Some(renaming) = self.renaming(identifier.mark) else {
                return (Err(place.top), steps);
            };
            (identifier.mark, place, steps) = (renaming.previous, renaming.place, steps + 1);
        }
    }

    /// Whether `identifier` means `word`, which is `...` or `_`. This compiles no macro.
    pub fn denotes(&self, place: Place, identifier: &Identifier, word: &str) -> bool {
        match self.binding(place, identifier) {
            Ok(meaning) => meaning.global_name() == Some(word),
            Err(top) => {
                *identifier.name == *word
                    || self.imports_of(top).any(|set| set.original(&identifier.name) == Some(word))
            }
        }
    }

    /// The standard libraries that `top` has imported, the latest first.
    pub fn imports_of(&self, top: Top) -> impl Iterator<Item = &BuiltIns> {
        let imports = self.imported_built_ins.iter().rev();
        imports.filter(move |(importer, _)| *importer == top).map(|(_, set)| set)
    }

    /// What `top` has defined or imported by name, except for the private names of macros.
    pub fn names_of(&self, top: Top) -> impl Iterator<Item = (Name, Meaning)> + use<> {
        let all = self.globals.iter();
        let own = all.filter(|((owner, name), _)| (*owner, name.mark) == (top, Mark::NONE));
        Vec::from_iter(own.map(|((_, name), meaning)| (name.name.clone(), meaning.clone())))
            .into_iter()
    }

    /// Call when syntax that may have marks is kept past the end of its top-level form.
    pub fn keep_marks(&mut self) {
        self.renamings_in_use = self.renamings.len();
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

    /// Call between top-level forms, so that a program that calls `eval` in a loop does not grow.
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
        let macros = self.globals.iter().filter(|(_, meaning)| meaning.is_syntax());
        let own = macros.filter(|((top, name), _)| (*top, name.mark) == (Top::Program, Mark::NONE));
        let defined = own.map(|((_, name), _)| name.name.clone());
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
            scopes.keep_marks();
        }
        scopes.globals.insert((self.top, identifier.clone()), meaning);
    }

    /// The global that a top-level definition of `identifier` sets.
    pub fn declare_global(&mut self, identifier: &Identifier) -> Global {
        let namespace = match (self.top, self.scopes.global(self.top, identifier)) {
            (Top::Library(number), _) if identifier.mark == Mark::NONE => {
                Namespace::Private(number)
            }
            _ if identifier.mark == Mark::NONE => {
                self.submodule.map_or(Namespace::Program, Namespace::Private)
            }
            (_, Some(Meaning::Global(earlier))) => earlier.namespace,
            _ => Namespace::Private(self.scopes.fresh_namespace()),
        };
        let global = Global { namespace, name: identifier.name.clone() };
        self.bind(identifier, Meaning::Global(global.clone()));
        global
    }

    /// The meaning of `identifier`, which is written at `span`, anywhere but at the head of a list.
    pub fn resolve(&mut self, identifier: &Identifier, span: Span) -> Expanded<Meaning> {
        self.resolve_from(self.here(), identifier, span, false)
    }

    pub fn resolve_from(
        &mut self,
        place: Place,
        identifier: &Identifier,
        span: Span,
        is_head: bool,
    ) -> Expanded<Meaning> {
        let (binding, steps) = self.scopes.binding_and_steps(place, identifier);
        self.work += steps;
        match binding {
            Ok(meaning) => Ok(meaning.clone()),
            Err(top) => self.resolve_free(top, identifier.name.clone(), span, is_head),
        }
    }

    /// The meaning of a name that `top` has not defined, nor imported by name.
    fn resolve_free(
        &mut self,
        top: Top,
        name: Name,
        span: Span,
        is_head: bool,
    ) -> Expanded<Meaning> {
        if let Some(meaning) = self.imported_built_in(top, &name)? {
            return Ok(meaning);
        }
        if top != Top::BuiltIn
            && let Some(meaning) = self.variant(top, &name, span, is_head)?
        {
            return Ok(meaning);
        }
        if top == Top::Program
            && let Some(meaning) = self.last_result(&name, span)
        {
            return Ok(meaning);
        }
        let is_visible = top == Top::BuiltIn || !is_hidden(&name);
        if is_visible
            && let Some(meaning) = self.built_in_syntax(&name)?
            && !(top == Top::Program && self.is_left_to_program(&name, span))
        {
            if top == Top::Program && is_head {
                self.note_keyword_use(&name, span);
            }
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
        // A macro that another macro wrote has marks in it.
        self.scopes.keep_marks();
        self.scopes.globals.insert((Top::BuiltIn, identifier), meaning.clone());
        Ok(Some(meaning))
    }

    /// Whether `syntax` is an identifier that means what `literal` means at `place`. Globals match
    /// by name, so `else` is still `else` in a program that has defined it.
    pub fn matches(&mut self, syntax: &Syntax, literal: &Identifier, at: Place) -> Expanded<bool> {
        let Some(identifier) = syntax.identifier() else { return Ok(false) };
        Ok(
            match (
                self.resolve(identifier, syntax.span)?,
                self.resolve_from(at, literal, Span::HIDDEN, false)?,
            ) {
                (Meaning::Local(left), Meaning::Local(right)) => left == right,
                (Meaning::Macro(left), Meaning::Macro(right)) => Rc::ptr_eq(&left, &right),
                (left, right) => {
                    left.global_name().is_some_and(|name| right.global_name() == Some(name))
                }
            },
        )
    }

    /// Whether `syntax` is the auxiliary keyword `name`, such as `else`.
    pub fn is_word(&mut self, syntax: &Syntax, name: &str) -> Expanded<bool> {
        let Some(identifier) = syntax.identifier() else { return Ok(false) };
        Ok(self.resolve(identifier, syntax.span)?.global_name() == Some(name))
    }
}

impl Meaning {
    pub fn is_syntax(&self) -> bool {
        matches!(self, Meaning::Keyword(_) | Meaning::Macro(_))
    }

    /// Whether the library `top` defined this meaning, and did not import it.
    pub fn belongs_to(&self, top: Top) -> bool {
        match self {
            Meaning::Global(Global { namespace: Namespace::Private(number), .. }) => {
                top == Top::Library(*number)
            }
            Meaning::Macro(rules) => rules.place.top == top,
            Meaning::Global(_) | Meaning::Local(_) | Meaning::Keyword(_) => false,
        }
    }

    pub fn global_name(&self) -> Option<&str> {
        match self {
            Meaning::Global(global) => Some(without_prefix(&global.name)),
            Meaning::Keyword(keyword) => Some(keyword.written()),
            Meaning::Local(_) | Meaning::Macro(_) => None,
        }
    }
}
