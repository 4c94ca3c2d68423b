//! Syntax to the core language: scopes, derived forms and hygienic macros.
//!
//! No name is reserved. What a form means depends on what its first identifier is bound to
//! (`scope`), and the built-in keywords (`keyword`) are only what a name means by default.

mod binding;
mod body;
mod conditional;
mod expression;
mod features;
mod foreign;
mod import;
mod keyword;
mod lambda;
mod library;
mod quasiquote;
mod record;
mod rules;
mod scope;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
pub use scope::built_in_symbol;

use crate::core::{Expression, Name};
use crate::error::{ErrorKind, Problem};
use crate::read::{self, NESTING_LIMIT, Syntax};
use crate::source::{SourceId, Span};
pub use foreign::advice_on_unbound;
use import::Exports;
use scope::{Scopes, Top};

/// The most work that one top-level form may take. A unit is about one element matched or built.
const WORK_LIMIT: usize = 10_000_000;

type Expanded<T = Expression> = Result<T, Problem>;

/// What the expander needs to know of the world.
pub trait Host {
    /// The source text of the library's one top-level form for `name`.
    fn library_form(&mut self, name: &str) -> Option<&'static str>;
    /// Whether `name` is a primitive, an intrinsic or defined by the library.
    fn is_built_in(&self, name: &str) -> bool;
    /// The forms of the file at `path`, which is relative to the source of `from`.
    fn read_file(&mut self, path: &str, from: Span) -> Result<Vec<Syntax>, Problem>;
}

/// What one top-level form leaves for the next: macros, imports and libraries.
#[derive(Default)]
pub struct Expander {
    scopes: Scopes,
    /// By the parts of their names.
    libraries: FxHashMap<Vec<String>, Exports>,
    /// The namespaces of `environment`'s top levels, by the numbers that the caller chose.
    environments: FxHashMap<i64, u32>,
}

impl Expander {
    /// The core forms of one top-level form, to be run in order.
    pub fn top_level(&mut self, form: &Syntax, host: &mut dyn Host) -> Expanded<Vec<Expression>> {
        self.expand(Top::Program, host, |this| this.top_level_forms(std::slice::from_ref(form)))
    }

    /// The same in a top level apart from the program's, which starts with only the built-ins.
    pub fn in_environment(
        &mut self,
        number: i64,
        form: &Syntax,
        host: &mut dyn Host,
    ) -> Expanded<Vec<Expression>> {
        let namespace = self.environments.entry(number);
        let top = Top::Library(*namespace.or_insert_with(|| self.scopes.fresh_namespace()));
        self.expand(top, host, |this| this.top_level_forms(std::slice::from_ref(form)))
    }

    /// The initialiser of the library's `define` that is written in `text`.
    pub fn library_definition(&mut self, text: &str, host: &mut dyn Host) -> Expanded {
        let form = read_library_form(text)?;
        self.expand(Top::BuiltIn, host, |this| this.initialiser(&form))
            .map_err(|problem| problem.help(format!("in the library's {}", form.excerpt())))
    }

    /// The keywords written in Rust and the program's macros, where they are not redefined.
    pub fn keywords(&self) -> Vec<Name> {
        self.scopes.program_keywords()
    }

    fn expand<T>(
        &mut self,
        top: Top,
        host: &mut dyn Host,
        job: impl FnOnce(&mut Expansion) -> Expanded<T>,
    ) -> Expanded<T> {
        let Expander { scopes, libraries, .. } = self;
        let (nesting, work, files_read, importing) = (0, 0, 0, Vec::new());
        let result = job(&mut Expansion {
            scopes,
            libraries,
            host,
            top,
            nesting,
            work,
            files_read,
            importing,
        });
        self.scopes.forget_unused_marks();
        result
    }
}

/// Whether `form` is an R7RS `import`, if it is the first of a program.
pub fn is_import(form: &Syntax) -> bool {
    form.head().and_then(Syntax::name) == Some("import")
}

fn read_library_form(text: &str) -> Expanded<Syntax> {
    read::Parser::new(text.chars(), SourceId::HIDDEN, read::Dialect::Data)
        .read()?
        .ok_or_else(|| Problem::new(ErrorKind::Program, "a library form is empty"))
}

/// The expansion of one top-level form. The other files of this module add its methods.
struct Expansion<'a> {
    scopes: &'a mut Scopes,
    libraries: &'a mut FxHashMap<Vec<String>, Exports>,
    host: &'a mut dyn Host,
    /// The top level that the form belongs to.
    top: Top,
    nesting: usize,
    work: usize,
    files_read: usize,
    /// The libraries whose files are being expanded, and the imports that asked for them.
    importing: Vec<(Vec<String>, Span)>,
}

impl Expansion<'_> {
    /// Runs `job` for something that lies `levels` deeper in the result. All recursion goes through
    /// here, which bounds the stack of the expander and of every pass after it.
    fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        job: impl FnOnce(&mut Self) -> Expanded<T>,
    ) -> Expanded<T> {
        // The atom inside the deepest list that the reader allows is one level more.
        if self.nesting + levels > NESTING_LIMIT + 1 {
            let message = format!("nesting is deeper than the limit of {NESTING_LIMIT}");
            return Err(limit(span, message)
                .help("each clause of a `cond`, and each use of a recursive macro, is a level"));
        }
        self.nesting += levels;
        let result = job(self);
        self.nesting -= levels;
        result
    }

    fn charge(&mut self, work: usize, span: Span) -> Expanded<()> {
        self.work += work;
        if self.work > WORK_LIMIT {
            let message = format!("expansion went past its limit of {WORK_LIMIT} steps for a form");
            return Err(limit(span, message).help("look for a macro that expands without end"));
        }
        Ok(())
    }
}

fn limit(span: Span, message: String) -> Problem {
    Problem::new(ErrorKind::Limit, message).label(span, "")
}
