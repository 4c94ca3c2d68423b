//! Racket's modules: `require`, `provide` and `module+`.
//!
//! A required file is a library, with a namespace of its own, whose body runs once. Any other
//! module is a name for things that are built in, and at most brings some variants (`dialect`).
//!
//! Neither `require` nor `provide` is a keyword, because SICP 4.3 defines `require` as a procedure.
//! They count only at top level, while the program has not defined their names.

use rustc_hash::FxHashMap;

use super::body::Item;
use super::dialect::RACKET;
use super::import::Exports;
use super::keyword::Use;
use super::scope::{Meaning, Top};
use super::standard::{SRFIS, has};
use super::{Expanded, Expansion, Search, guile};
use crate::core::Name;
use crate::error::Problem;
use crate::read::{Identifier, Syntax};

/// How a list starts if it names a module.
pub(super) const MODULE_FORMS: &str = "only only-in planet lib file prefix prefix-in rename rename-in \
    all-except except-in for-syntax submod combine-in";

/// The modules that give some names Racket's meaning.
const RACKET_MODULES: &str = "racket racket/base scheme scheme/base mzscheme";

/// The modules whose everyday names are built in, with the same meaning.
const PLAIN_MODULES: &str = "sicp sicp-pict rackunit rackunit/text-ui r5rs r5rs/init lazy \
    lazy/list racket/list racket/math racket/string racket/function racket/bool \
    racket/promise racket/pretty racket/format racket/vector racket/port racket/stream \
    racket/include racket/local scheme/list scheme/math \
    rnrs/base-6 rnrs/mutable-pairs-6 errortrace srfi/27 srfi/28";

type Named = FxHashMap<Name, Meaning>;

/// What a module offers.
#[derive(Default)]
struct Offer {
    named: Named,
    /// Whether it also offers the built-in names.
    is_built_in: bool,
    prefix: Option<&'static str>,
}

impl Offer {
    fn built_in() -> Offer {
        Offer { is_built_in: true, ..Offer::default() }
    }
}

/// Whether `form` is a list that starts with one of `words`.
pub(super) fn starts_with(form: &Syntax, words: &str) -> bool {
    form.head().and_then(Syntax::name).is_some_and(|head| has(words, head))
}

fn is_module(operand: &Syntax) -> bool {
    operand.name().is_some() || operand.string().is_some() || starts_with(operand, MODULE_FORMS)
}

fn name_of(part: &Syntax) -> Expanded<Name> {
    let missing = || Problem::at(part.span, format!("expected a name, found `{}`", part.excerpt()));
    Ok(part.identifier().ok_or_else(missing)?.name.clone())
}

fn unsupported(module: &Syntax) -> Problem {
    let message = format!("Racket's `require` of `{}` is not supported", module.excerpt());
    Problem::at(module.span, message).help(
        "the modules here are files, `sicp-pict`, `rackunit`, and those of Racket whose names are \
         built in, such as `racket/list`",
    )
}

pub(super) fn is_built_in_module(name: &str) -> bool {
    built_in_module(name).is_some()
}

fn built_in_module(name: &str) -> Option<Offer> {
    let prefix = match name {
        "racket/trace" => Some("%racket-trace:"),
        "amb" => Some("%amb:"),
        "compatibility/mlist" | "racket/mpair" | "scheme/mpair" => Some("%mlist:"),
        "lazy/force" => Some("%lazy-force:"),
        "srfi/1" => Some("%srfi-1:"),
        "srfi/41" => Some("%srfi-41:"),
        _ if has(RACKET_MODULES, name) => Some(RACKET),
        _ if has(PLAIN_MODULES, name) => None,
        _ if name.strip_prefix("srfi/").is_some_and(|number| has(SRFIS, number)) => None,
        _ => return None,
    };
    Some(Offer { prefix, ..Offer::built_in() })
}

impl Expansion<'_> {
    /// Obeys `form` if it is a declaration of Racket, MIT Scheme or Guile, and says whether it was.
    pub fn foreign_declaration(&mut self, form: &Syntax, items: &mut Vec<Item>) -> Expanded<bool> {
        let Some([head, operands @ ..]) = form.elements() else { return Ok(false) };
        let Some(word) = head.identifier().filter(|_| self.is_at_top_level()) else {
            return Ok(false);
        };
        let is_program = self.top == Top::Program || self.provided.is_some();
        if !is_program || self.scopes.global(self.top, word).is_some() {
            return Ok(false);
        }
        match &*word.name {
            "provide" | "#%provide" => {
                self.provided.iter_mut().for_each(|all| all.extend_from_slice(operands));
            }
            "declare" if operands.iter().any(|part| starts_with(part, "usual-integrations")) => {}
            "require" | "#%require" if operands.iter().all(is_module) => {
                if !self.memory.survey.is_surveyor() {
                    operands.iter().try_for_each(|module| self.require(module, items))?;
                }
            }
            "use-modules" if !self.memory.survey.is_surveyor() => {
                for module in operands {
                    self.require(&guile::as_racket_module(module)?, items)?;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn require(&mut self, module: &Syntax, items: &mut Vec<Item>) -> Expanded<()> {
        let offer = self.offer(module, items)?;
        if let Some(prefix) = offer.prefix {
            self.add_prefix(module.span.source, prefix);
        }
        for (name, meaning) in offer.named {
            // A definition hides what was required, in the whole file.
            let identifier = Identifier::plain(name.clone());
            let is_hidden = self.top == Top::Program
                && self.scopes.global(self.top, &identifier).is_none()
                && self.is_defined_anywhere(&name);
            if !is_hidden {
                self.bind_import(name, meaning);
            }
        }
        Ok(())
    }

    fn offer(&mut self, module: &Syntax, items: &mut Vec<Item>) -> Expanded<Offer> {
        self.charge(1, module.span)?;
        if let Some(path) = module.string() {
            return self.module_file(path, module, items);
        }
        let Some([word, operands @ ..]) = module.elements() else {
            return module.name().and_then(built_in_module).ok_or_else(|| unsupported(module));
        };
        let mut inner = |this: &mut Self, part: &Syntax| {
            this.deeper(1, part.span, |this| this.offer(part, items))
        };
        match (word.name().unwrap_or_default(), operands) {
            ("file", [path]) if path.string().is_some() => inner(self, path),
            ("planet", [package, ..]) if package.to_string().contains("sicp") => {
                Ok(Offer::built_in())
            }
            ("for-syntax", _) => Ok(Offer::default()),
            ("combine-in", modules) => {
                modules.iter().try_for_each(|each| {
                    self.deeper(1, each.span, |this| this.require(each, items))
                })?;
                Ok(Offer::default())
            }
            ("submod", [here, name]) if here.string() == Some(".") => {
                let forms = self.memory.submodules.remove(&name_of(name)?);
                let missing =
                    || Problem::at(name.span, format!("no submodule `{name}` is waiting"));
                self.submodule(&forms.ok_or_else(missing)?, items)?;
                Ok(Offer::default())
            }
            ("only" | "only-in", [from, names @ ..]) => {
                let mut offer = inner(self, from).or_else(|problem| {
                    // An unknown module is no error if every name that is asked for is built in.
                    let mut is_here = |name| matches!(self.any_built_in(None, name), Ok(Some(_)));
                    let mut names = names.iter().map(Syntax::name);
                    let is_enough =
                        from.name().is_some() && names.all(|name| name.is_some_and(&mut is_here));
                    is_enough.then(Offer::built_in).ok_or(problem)
                })?;
                Ok(Offer { named: self.chosen(&mut offer, names)?, ..Offer::default() })
            }
            ("rename", [from, new, old]) => {
                let mut offer = inner(self, from)?;
                let pair = Syntax::list(vec![old.clone(), new.clone()], module.span);
                Ok(Offer { named: self.chosen(&mut offer, &[pair])?, ..Offer::default() })
            }
            ("rename-in", [from, pairs @ ..]) => {
                let mut offer = inner(self, from)?;
                let renamed = self.chosen(&mut offer, pairs)?;
                offer.named.extend(renamed);
                Ok(offer)
            }
            ("all-except" | "except-in", [from, names @ ..]) => {
                let mut offer = inner(self, from)?;
                offer.named.retain(|name, _| names.iter().all(|other| other.name() != Some(name)));
                Ok(offer)
            }
            ("prefix" | "prefix-in", [prefix, from]) => {
                let offer = inner(self, from)?;
                Ok(Offer { named: self.prefixed(offer, &name_of(prefix)?), ..Offer::default() })
            }
            _ => Err(unsupported(module)),
        }
    }

    /// Takes from `offer` each of `names`, which is a name or `(old new)`.
    fn chosen(&mut self, offer: &mut Offer, names: &[Syntax]) -> Expanded<Named> {
        let mut chosen = FxHashMap::default();
        for written in names {
            let (old, new) = match written.elements() {
                Some([old, new]) => (old, new),
                _ => (written, written),
            };
            let name = name_of(old)?;
            let meaning = match offer.named.remove(&name) {
                // A Racket name that is missing here is an error only where it is used.
                None if offer.is_built_in => self.any_built_in(offer.prefix, &name)?,
                None => {
                    return Err(Problem::at(
                        old.span,
                        format!("the module does not provide `{old}`"),
                    ));
                }
                found => found,
            };
            let new = name_of(new)?;
            chosen.extend(meaning.map(|meaning| (new, meaning)));
        }
        Ok(chosen)
    }

    fn prefixed(&mut self, offer: Offer, prefix: &str) -> Named {
        if offer.is_built_in {
            self.import_with_prefix(offer.prefix, prefix);
        }
        let named = offer.named.into_iter();
        named.map(|(name, meaning)| (format!("{prefix}{name}").into(), meaning)).collect()
    }

    /// What the file at `path` provides. The first time, adds its body to `items`.
    fn module_file(&mut self, path: &str, from: &Syntax, items: &mut Vec<Item>) -> Expanded<Offer> {
        let key = vec![String::new(), self.host.identify_file(path, from.span, Search::Beside)];
        if !self.memory.libraries.contains_key(&key) {
            if self.importing.iter().any(|(open, _)| *open == key) {
                let message = format!("{from} requires itself, perhaps through other files");
                return Err(Problem::at(from.span, message));
            }
            let forms = self.read_file(path, from.span)?;
            let is_lazy = |form: &Syntax| self.is_lazy_racket(form.span);
            if forms.first().is_some_and(|first| is_lazy(first) != is_lazy(from)) {
                let message = "only one of this file and that which it requires is `#lang lazy`, \
                               but both run under the same strategy";
                self.host.warn(from.span, message);
            }
            self.importing.push((key.clone(), from.span));
            let outer = self.provided.replace(Vec::new());
            let named = self.in_new_namespace(from.span, |this| this.module_body(&forms, items));
            self.provided = outer;
            self.importing.pop();
            self.memory.libraries.insert(key.clone(), Exports { named: named?, built_ins: None });
        }
        Ok(Offer { named: self.memory.libraries[&key].named.clone(), ..Offer::default() })
    }

    fn module_body(&mut self, forms: &[Syntax], items: &mut Vec<Item>) -> Expanded<Named> {
        let mut own = Vec::new();
        self.scan(forms, &mut own)?;
        items.extend(self.finish_top_level(own)?.into_iter().map(Item::ready));
        let provided = self.provided.take().unwrap_or_default();
        let has_language = |form: &Syntax| self.host.language(form.span.source).is_some();
        if provided.is_empty() && !forms.first().is_some_and(has_language) {
            return Ok(self.scopes.names_of(self.top).collect());
        }
        self.provisions(&provided)
    }

    fn provisions(&mut self, written: &[Syntax]) -> Expanded<Named> {
        let mut named = FxHashMap::default();
        for part in written {
            named.extend(self.deeper(1, part.span, |this| this.provision(part))?);
            self.charge(named.len(), part.span)?;
        }
        Ok(named)
    }

    /// The names that one operand of `provide` gives.
    fn provision(&mut self, written: &Syntax) -> Expanded<Named> {
        let Some([word, operands @ ..]) = written.elements() else {
            return self.provided_as(&[(written, written)]);
        };
        let pairs = operands.iter().filter_map(|pair| pair.elements()?.first_chunk::<2>());
        match (word.name().unwrap_or_default(), operands) {
            ("all-defined-out" | "all-defined", []) => {
                let all = self.scopes.names_of(self.top);
                Ok(all.filter(|(_, meaning)| meaning.belongs_to(self.top)).collect())
            }
            ("all-from-out" | "all-from", modules) => {
                let offers = modules.iter().map(|module| self.offer(module, &mut Vec::new()));
                let offers = offers.collect::<Expanded<Vec<_>>>()?;
                Ok(offers.into_iter().flat_map(|offer| offer.named).collect())
            }
            ("struct-out", [name]) => {
                let structure = self.structure(&Identifier::plain(name_of(name)?));
                let missing = || Problem::at(name.span, format!("`{name}` is not a structure"));
                let names = &structure.ok_or_else(missing)?.names;
                Ok(self
                    .scopes
                    .names_of(self.top)
                    .filter(|(name, _)| names.contains(name))
                    .collect())
            }
            ("rename", [old, new]) => self.provided_as(&[(old, new)]),
            ("rename-out", _) => {
                self.provided_as(&Vec::from_iter(pairs.map(|[old, new]| (old, new))))
            }
            ("contract-out", _) => {
                self.provided_as(&Vec::from_iter(pairs.map(|[name, _]| (name, name))))
            }
            ("combine-out", _) => self.provisions(operands),
            ("except-out", [first, others @ ..]) => {
                let mut named = self.provisions(std::slice::from_ref(first))?;
                let unwanted = self.provisions(others)?;
                named.retain(|name, _| !unwanted.contains_key(name));
                Ok(named)
            }
            ("prefix-out", [prefix, inner @ ..]) => {
                let offer = Offer { named: self.provisions(inner)?, ..Offer::default() };
                Ok(self.prefixed(offer, &name_of(prefix)?))
            }
            _ => {
                let message = format!("`provide` of `{}` is not supported", written.excerpt());
                Err(Problem::at(written.span, message))
            }
        }
    }

    fn provided_as(&mut self, pairs: &[(&Syntax, &Syntax)]) -> Expanded<Named> {
        let provide = |&(old, new): &(&Syntax, &Syntax)| {
            name_of(old)?;
            Ok((name_of(new)?, self.exported(old)?))
        };
        pairs.iter().map(provide).collect()
    }

    /// A submodule defines names in a namespace of its own, so it cannot redefine those of the program.
    fn submodule(&mut self, forms: &[Syntax], items: &mut Vec<Item>) -> Expanded<()> {
        let Some(first) = forms.first() else { return Ok(()) };
        let outer = self.submodule.replace(self.scopes.fresh_namespace());
        let scanned = self.deeper(1, first.span, |this| this.scan(forms, items));
        self.submodule = outer;
        scanned
    }
}

/// As under the `racket` command, only the program's own `main` runs without being required.
pub fn module_plus(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    this.require_top_level(form)?;
    let (name, forms) = form.operands.split_first().ok_or_else(|| form.lacks("a name"))?;
    let name = form.identifier(name)?.name.clone();
    if this.top != Top::Program || this.memory.survey.is_surveyor() {
        return Ok(());
    }
    if &*name == "main" {
        return this.submodule(forms, items);
    }
    this.scopes.keep_marks();
    this.memory.submodules.entry(name).or_default().extend_from_slice(forms);
    Ok(())
}
