//! `import`, and the sets of names that it brings.
//!
//! Every built-in name is visible with no import. So a standard library is not a list of names but
//! all the built-ins, and importing one changes something only if it renames.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::body::Item;
use super::keyword::Use;
use super::scope::{Meaning, Top, is_hidden};
use super::{Expanded, Expansion};
use crate::core::{Global, Name, Namespace};
use crate::error::Problem;
use crate::read::{Identifier, Syntax};

#[derive(Clone, Default)]
pub struct Exports {
    pub named: FxHashMap<Name, Meaning>,
    pub built_ins: Option<BuiltIns>,
}

/// All the built-in names but some, each with a prefix.
#[derive(Clone, Default)]
pub struct BuiltIns {
    prefix: Rc<str>,
    /// Without the prefix.
    excluded: Vec<Name>,
    /// What the library puts before a name that has another meaning in this set.
    variant: Option<&'static str>,
}

impl Exports {
    pub fn standard(variant: Option<&'static str>) -> Exports {
        Exports {
            built_ins: Some(BuiltIns { variant, ..BuiltIns::default() }),
            ..Exports::default()
        }
    }
}

pub fn import(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    this.require_top_level(form)?;
    for set in form.operands {
        let Exports { named, built_ins } = this.import_set(form, set, items)?;
        for (name, meaning) in named {
            if this.top != Top::Program || !is_namesake(&name, &meaning) {
                this.bind(&Identifier::plain(name), meaning);
            }
        }
        let renaming = built_ins.filter(|set| set.variant.is_some() || !set.prefix.is_empty());
        this.scopes.imported_built_ins.extend(renaming.map(|set| (this.top, set)));
    }
    Ok(())
}

/// Whether `name` has this meaning by default. A program then keeps its own assignable global.
fn is_namesake(name: &str, meaning: &Meaning) -> bool {
    matches!(meaning, Meaning::Global(Global { namespace: Namespace::BuiltIn, name: original })
        if **original == *name)
}

impl Expansion<'_> {
    pub fn require_top_level(&self, form: Use) -> Expanded<()> {
        let message = || format!("`{}` is allowed only at top level", form.keyword.name);
        self.is_at_top_level().then_some(()).ok_or_else(|| Problem::at(form.span(), message()))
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
            built_ins.excluded.extend(name.strip_prefix(&*built_ins.prefix).map(Name::from));
        }
        let missing = || Problem::at(old.span, format!("the library does not export `{name}`"));
        Ok((form.identifier(new)?.name.clone(), meaning.ok_or_else(missing)?))
    }

    fn member(&mut self, set: &BuiltIns, name: &str) -> Expanded<Option<Meaning>> {
        let Some(name) = name.strip_prefix(&*set.prefix) else { return Ok(None) };
        if is_hidden(name) || set.excluded.iter().any(|excluded| **excluded == *name) {
            return Ok(None);
        }
        if let Some(variant) = set.variant
            && let Some(meaning) = self.built_in(&format!("{variant}{name}"))?
        {
            return Ok(Some(meaning));
        }
        self.built_in(name)
    }

    pub fn built_in(&mut self, name: &str) -> Expanded<Option<Meaning>> {
        let is_known = self.host.is_built_in(name) || matches!(name, "_" | "...");
        let global =
            || Meaning::Global(Global { namespace: Namespace::BuiltIn, name: name.into() });
        Ok(self.built_in_syntax(name)?.or_else(|| is_known.then(global)))
    }

    /// What `name` means in `top` through an import of built-ins that renames them.
    pub fn imported_built_in(&mut self, top: Top, name: &str) -> Expanded<Option<Meaning>> {
        for index in (0..self.scopes.imported_built_ins.len()).rev() {
            let (importer, set) = self.scopes.imported_built_ins[index].clone();
            if importer == top
                && let Some(meaning) = self.member(&set, name)?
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
