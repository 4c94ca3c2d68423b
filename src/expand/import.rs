//! `import`, and the sets of names that it brings.
//!
//! Every built-in name is visible with no import. So importing a standard library changes a meaning
//! only if it renames, and its names are looked up when they are used, not bound one by one.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::body::Item;
use super::dialect::KEYWORD;
use super::keyword::Use;
use super::scope::{Meaning, Top, is_hidden};
use super::standard::{Names, has};
use super::{Expanded, Expansion};
use crate::core::{Global, Name, Namespace};
use crate::error::Problem;
use crate::read::{Identifier, Syntax};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Exports {
    pub named: FxHashMap<Name, Meaning>,
    pub built_ins: Option<BuiltIns>,
}

/// An import set of a standard library: its names, less the excluded ones, each with a prefix.
#[derive(Clone, Default)]
pub struct BuiltIns {
    /// `None` for one of Racket's modules, which is taken to have every built-in name.
    names: Option<Names>,
    prefix: Rc<str>,
    /// The excluded names, without the prefix.
    excluded: Vec<Name>,
    /// The prefix of this set's variants, such as `%srfi-41:`; see `dialect`.
    variant: Option<&'static str>,
}

impl Exports {
    pub fn standard(names: Names, variant: Option<&'static str>) -> Exports {
        let built_ins = BuiltIns { names: Some(names), variant, ..BuiltIns::default() };
        Exports { built_ins: Some(built_ins), ..Exports::default() }
    }
}

impl BuiltIns {
    /// The standard name of the member that this set calls `name`: `car` for `my:car`.
    pub fn original<'a>(&self, name: &'a str) -> Option<&'a str> {
        let name = name.strip_prefix(&*self.prefix)?;
        let is_listed = self.names.is_none_or(|lists| lists.iter().any(|list| has(list, name)));
        let is_excluded = self.excluded.iter().any(|excluded| **excluded == *name);
        (is_listed && !is_excluded && !is_hidden(name)).then_some(name)
    }

    fn changes_meanings(&self) -> bool {
        self.variant.is_some() || !self.prefix.is_empty()
    }
}

pub fn import(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    this.require_top_level(form)?;
    for set in form.operands {
        let Exports { named, built_ins } = this.import_set(form, set, items)?;
        named.into_iter().for_each(|(name, meaning)| this.bind_import(name, meaning));
        this.scopes.imported_built_ins.extend(built_ins.map(|set| (this.top, set)));
    }
    Ok(())
}

/// Whether `meaning` is the built-in called `name`. Importing that binds nothing, so the program can
/// still assign the name.
fn is_namesake(name: &str, meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Global(Global { namespace: Namespace::BuiltIn, name: original })
        if **original == *name)
}

impl Expansion<'_> {
    pub fn require_top_level(&self, form: Use) -> Expanded<()> {
        let message = || format!("`{}` is allowed only at top level", form.keyword.written());
        self.is_at_top_level().then_some(()).ok_or_else(|| Problem::at(form.span(), message()))
    }

    pub fn bind_import(&mut self, name: Name, meaning: Meaning) {
        if self.top != Top::Program || !is_namesake(&name, &meaning) {
            self.bind(&Identifier::plain(name), meaning);
        }
    }

    /// Gives every built-in name, or its variant, a second name.
    pub fn import_with_prefix(&mut self, variant: Option<&'static str>, prefix: &str) {
        let set = BuiltIns { prefix: prefix.into(), variant, ..BuiltIns::default() };
        self.scopes.imported_built_ins.push((self.top, set));
    }

    /// Whether the program's own definition of the keyword `name` applies at `span`, even if it comes
    /// later. That is so under a `#lang` line, and in a program that starts with `import` and does not
    /// import the keyword.
    pub fn is_left_to_program(&mut self, name: &Name, span: Span) -> bool {
        if self.host.language(span.source).is_some() && self.is_variable_anywhere(name) {
            return true;
        }
        let is_imported = |set: &BuiltIns| set.prefix.is_empty() && set.original(name).is_some();
        self.host.starts_with_import(span.source)
            && &**name != "import"
            && !self.scopes.imports_of(Top::Program).any(is_imported)
            && self.gives_way(name)
    }

    fn import_set(&mut self, form: Use, set: &Syntax, items: &mut Vec<Item>) -> Expanded<Exports> {
        let (modifier, inner, operands) = match set.elements() {
            Some([modifier, inner, operands @ ..]) if inner.head().is_some() => {
                (modifier, inner, operands)
            }
            _ => return self.library(form, set, items),
        };
        let mut exports = self.deeper(1, set.span, |this| this.import_set(form, inner, items))?;
        self.charge(exports.named.len() + operands.len(), set.span)?;
        match (modifier.name(), operands) {
            (Some("only" | "except"), names) => {
                let taken = names.iter().map(|name| self.take(form, &mut exports, name, name));
                let named = taken.collect::<Expanded<_>>()?;
                let is_only = modifier.name() == Some("only");
                Ok(if is_only { Exports { named, built_ins: None } } else { exports })
            }
            (Some("rename"), pairs) => {
                let taken = pairs.iter().map(|pair| match pair.elements() {
                    Some([old, new]) => self.take(form, &mut exports, old, new),
                    _ => Err(form.expected("an old and a new name", pair)),
                });
                let renamed = taken.collect::<Expanded<Vec<_>>>()?;
                exports.named.extend(renamed);
                Ok(exports)
            }
            (Some("prefix"), [prefix]) => Ok(prefixed(exports, &form.identifier(prefix)?.name)),
            _ => Err(form.expected("`only`, `except`, `rename` or `prefix`, with its names", set)),
        }
    }

    /// Removes `old` from `exports`, and pairs its meaning with `new`.
    fn take(
        &mut self,
        form: Use,
        exports: &mut Exports,
        old: &Syntax,
        new: &Syntax,
    ) -> Expanded<(Name, Meaning)> {
        let name = &form.identifier(old)?.name;
        let mut meaning = exports.named.remove(name);
        if let (None, Some(built_ins)) = (&meaning, &mut exports.built_ins) {
            meaning = self.member(built_ins, name)?;
            if meaning.is_none() {
                meaning = self.member(&BuiltIns { names: None, ..built_ins.clone() }, name)?;
                if meaning.is_some() {
                    let message = format!(
                        "the library does not export `{name}`, so this is the built-in one"
                    );
                    self.host.warn(old.span, &message);
                }
            }
            built_ins.excluded.extend(name.strip_prefix(&*built_ins.prefix).map(Name::from));
        }
        let missing = || Problem::at(old.span, format!("the library does not export `{name}`"));
        Ok((form.identifier(new)?.name.clone(), meaning.ok_or_else(missing)?))
    }

    fn member(&mut self, set: &BuiltIns, name: &str) -> Expanded<Option<Meaning>> {
        set.original(name).map_or(Ok(None), |name| self.any_built_in(set.variant, name))
    }

    /// The `variant` of `name` if there is one, or else the built-in or keyword of that name.
    pub fn any_built_in(&mut self, variant: Option<&str>, name: &str) -> Expanded<Option<Meaning>> {
        for prefix in variant.into_iter().chain(["", KEYWORD]).filter(|_| !is_hidden(name)) {
            if let Some(meaning) = self.built_in(&[prefix, name].concat())? {
                return Ok(Some(meaning));
            }
        }
        Ok(None)
    }

    pub fn built_in(&mut self, name: &str) -> Expanded<Option<Meaning>> {
        let is_known = self.host.is_built_in(name) || matches!(name, "_" | "...");
        let global = || Meaning::Global(Global::built_in(name));
        Ok(self.built_in_syntax(name)?.or_else(|| is_known.then(global)))
    }

    /// What `name` means in `top` through an import of built-ins that renames them.
    pub fn imported_built_in(&mut self, top: Top, name: &str) -> Expanded<Option<Meaning>> {
        let sets = self.scopes.imports_of(top).filter(|set| set.changes_meanings());
        for set in Vec::from_iter(sets.cloned()) {
            if let Some(meaning) = self.member(&set, name)?
                // A Racket module has no true list of names, so the program's definition wins.
                && (set.names.is_some() || !self.is_defined_anywhere(&name.into()))
                && !is_namesake(name, &meaning)
            {
                return Ok(Some(meaning));
            }
        }
        Ok(None)
    }
}

fn prefixed(Exports { named, built_ins }: Exports, prefix: &str) -> Exports {
    let with_prefix = |name: &str| Name::from(format!("{prefix}{name}"));
    Exports {
        named: named.into_iter().map(|(name, meaning)| (with_prefix(&name), meaning)).collect(),
        built_ins: built_ins.map(|set| BuiltIns { prefix: with_prefix(&set.prefix), ..set }),
    }
}
