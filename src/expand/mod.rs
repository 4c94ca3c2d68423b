//! Syntax to the core language: scopes, derived forms and hygienic macros.
//!
//! No name is reserved. What a form means depends on what its first identifier is bound to
//! (`scope`), and the built-in keywords (`keyword`) are only what a name means by default.

mod binding;
mod body;
mod conditional;
mod dialect;
mod expression;
mod features;
mod foreign;
mod guile;
mod import;
mod keyword;
mod lambda;
mod library;
mod module;
mod order;
mod quasiquote;
mod record;
mod result;
mod rules;
mod scope;
mod standard;
mod structure;
mod survey;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashMap;
pub use scope::built_in_symbol;

use crate::core::{Expression, Name};
use crate::error::{ErrorKind, Problem};
use crate::read::{self, Budget, Identifier, Language, Syntax};
use crate::source::{SourceId, Span};
pub use dialect::{KEYWORD, without_prefix};
pub use foreign::advice_on_unbound;
use import::Exports;
pub use order::in_running_order;
pub use result::LAST_RESULT;
use scope::{Scopes, Top};

/// The most work that one top-level form may take. A unit is about one element matched or built.
const WORK_LIMIT: usize = 10_000_000;
/// Roughly what a unit of work leaves in memory until its form is expanded.
const WORK_BYTES: usize = 32;

type Expanded<T = Expression> = Result<T, Problem>;

/// Where a file with a relative path is sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    /// Beside the file that names it, as for `include`.
    Beside,
    /// There, and then in the working directory, which is where MIT Scheme and Racket `load` from.
    Load,
}

/// What the expander needs from the engine.
pub trait Host {
    fn budget(&self) -> &Budget;
    /// The source text of the library's one top-level form for `name`.
    fn library_form(&mut self, name: &str) -> Option<&'static str>;
    /// Whether `name` is a primitive, an intrinsic or defined by the library.
    fn is_built_in(&self, name: &str) -> bool;
    /// The forms of the file that the code at `from` calls `path`.
    fn read_file(&mut self, path: &str, from: Span, search: Search)
    -> Result<Vec<Syntax>, Problem>;
    /// A text that is the same for every path to that file.
    fn identify_file(&self, path: &str, from: Span, search: Search) -> String;
    /// The folders in which to seek a library that is not beside the program.
    fn library_path(&self) -> Vec<String>;
    /// The forms of the program's own texts that have been read since the last call.
    fn unsurveyed_forms(&mut self) -> Vec<Syntax>;
    /// What the `#lang` line of a source says.
    fn language(&self, source: SourceId) -> Option<Language>;
    fn starts_with_import(&self, source: SourceId) -> bool;
    /// The file that `source` counts as part of. The entries at a prompt count as one file.
    fn file_of(&self, source: SourceId) -> SourceId;
    /// Makes `source` count as part of the file `whole`, unless it has a `#lang` line.
    fn adopt(&mut self, source: SourceId, whole: SourceId);
    /// The absolute path of a source, if it is a file.
    fn path(&self, source: SourceId) -> Option<String>;
    /// `file:line:column`.
    fn position(&self, span: Span) -> String;
    fn text(&self, span: Span) -> Option<&str>;
    fn warn(&mut self, span: Span, message: &str);
}

/// What one top-level form leaves for the next: macros, imports and libraries.
#[derive(Default)]
pub struct Expander {
    scopes: Scopes,
    memory: Memory,
    /// The namespaces of `environment`'s top levels, by the numbers that the caller chose.
    environments: FxHashMap<i64, u32>,
}

#[derive(Default)]
struct Memory {
    /// Keyed by the parts of a library's name. For a required file: an empty part, then its path.
    libraries: FxHashMap<Vec<String>, Exports>,
    /// The forms of each `module+` that has not run.
    submodules: FxHashMap<Name, Vec<Syntax>>,
    /// The prefixes that each file has by `require`, the latest last; see `dialect`.
    required_prefixes: FxHashMap<SourceId, Vec<&'static str>>,
    structures: FxHashMap<structure::Holder, Rc<structure::Structure>>,
    survey: survey::Survey,
    /// If malformed expressions are to be passed over, their errors so far.
    errors: Option<Vec<Problem>>,
    last_result: Option<result::LastResult>,
}

impl Expander {
    /// The core forms of one top-level form, to be run in order.
    pub fn top_level(&mut self, form: &Syntax, host: &mut dyn Host) -> Expanded<Vec<Expression>> {
        self.expand(Top::Program, host, |this| {
            this.whole_form = form.span;
            this.program_form(form)
        })
    }

    /// From now on a malformed expression does not fail the form around it, which must never run.
    pub fn go_on_after_errors(&mut self) {
        self.memory.errors = Some(Vec::new());
    }

    /// The errors that have been passed over since the last call.
    pub fn take_errors(&mut self) -> Vec<Problem> {
        self.memory.errors.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// As `top_level`, in the `eval` environment `number`, which starts with only the built-ins.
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

    /// How to write the keyword `name`, if it is one that is written in Rust.
    pub fn keyword_usage(&self, name: &str) -> Option<String> {
        let is_redefined = self.scopes.global(Top::Program, &Identifier::plain(name)).is_some();
        let keyword = keyword::find(name).or_else(|| keyword::find(&[KEYWORD, name].concat()));
        keyword.filter(|_| !is_redefined).map(|keyword| keyword.usage())
    }

    fn expand<T>(
        &mut self,
        top: Top,
        host: &mut dyn Host,
        job: impl FnOnce(&mut Expansion) -> Expanded<T>,
    ) -> Expanded<T> {
        let result = job(&mut Expansion {
            scopes: &mut self.scopes,
            memory: &mut self.memory,
            host,
            top,
            whole_form: Span::HIDDEN,
            nesting: 0,
            work: 0,
            files_read: 0,
            importing: Vec::new(),
            provided: None,
            submodule: None,
            assumed: Vec::new(),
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
    memory: &'a mut Memory,
    host: &'a mut dyn Host,
    /// The top level that the form belongs to.
    top: Top,
    /// Where the form is written, if it is the program's.
    whole_form: Span,
    nesting: usize,
    work: usize,
    files_read: usize,
    /// The libraries whose files are being expanded, and the imports that asked for them.
    importing: Vec<(Vec<String>, Span)>,
    /// The operands of `provide` so far, if a required file is being expanded.
    provided: Option<Vec<Syntax>>,
    /// The namespace of the submodule that is being scanned.
    submodule: Option<u32>,
    /// The names whose definition, when it comes, would change the meaning of this form.
    assumed: Vec<Name>,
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
        read::check_nesting(self.nesting + levels, span)?;
        self.nesting += levels;
        let result = job(self);
        self.nesting -= levels;
        result
    }

    fn charge(&mut self, work: usize, span: Span) -> Expanded<()> {
        const ENDLESS: &str = "look for a macro that expands without end";
        self.work += work;
        if self.work > WORK_LIMIT {
            let message = format!("expansion went past its limit of {WORK_LIMIT} steps for a form");
            return Err(limit(span, message).help(ENDLESS));
        }
        // The library is expanded during compilation, which cannot be retried after a collection.
        if self.top == Top::BuiltIn {
            return Ok(());
        }
        self.host.budget().check(self.work * WORK_BYTES).map_err(|problem| match problem.kind {
            ErrorKind::Limit => problem.label(span, "").help(ENDLESS),
            _ => problem.label(span, ""),
        })
    }
}

fn limit(span: Span, message: String) -> Problem {
    Problem::new(ErrorKind::Limit, message).label(span, "")
}
