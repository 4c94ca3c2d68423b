//! Top-level declarations that files bring from Racket and MIT Scheme.
//!
//! They are not keywords, because SICP 4.3 defines `require` as a procedure and may call it before
//! that. They count only at top level, and only while the program has not defined the name.

use super::scope::Top;
use super::{Expanded, Expansion};
use crate::error::Problem;
use crate::read::Syntax;

/// How a list starts if it names a Racket module.
const MODULE_FORMS: &str = "only only-in planet lib file prefix prefix-in rename rename-in \
    all-except except-in for-syntax submod";

impl Expansion<'_> {
    /// Whether `form` is a declaration that asks for nothing more than is here already.
    pub fn is_foreign_declaration(&mut self, form: &Syntax) -> Expanded<bool> {
        let Some([head, operands @ ..]) = form.elements() else { return Ok(false) };
        let Some(word) = head.identifier().filter(|_| self.is_at_top_level()) else {
            return Ok(false);
        };
        if self.top != Top::Program || self.scopes.global(self.top, word).is_some() {
            return Ok(false);
        }
        match &*word.name {
            "provide" | "#%provide" => Ok(true),
            "declare" => Ok(operands.iter().any(|part| starts_with(part, "usual-integrations"))),
            "require" | "#%require" if operands.iter().all(is_module) => {
                operands.iter().try_for_each(|module| self.require(module))?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn require(&mut self, module: &Syntax) -> Expanded<()> {
        let refuse = |part: &Syntax, help: String| {
            let message = format!("Racket's `require` of `{}` is not supported", part.excerpt());
            Err(Problem::at(part.span, message).help(help))
        };
        match (module.elements(), module.string()) {
            _ if module.name() == Some("sicp") => Ok(()),
            (Some([_, package, ..]), _) if package.name() == Some("neil/sicp") => Ok(()),
            (Some([_, from, names @ ..]), _)
                if starts_with(module, "only only-in") && from.name().is_some() =>
            {
                for name in names {
                    if self.built_in(name.name().unwrap_or_default())?.is_none() {
                        return refuse(name, "define it in this file".into());
                    }
                }
                Ok(())
            }
            (_, Some(path)) => refuse(module, format!("write (load {path:?}) instead")),
            _ => refuse(
                module,
                "Racket's libraries are not here; the book's names need no `require`".into(),
            ),
        }
    }
}

/// Whether `form` is a list that starts with one of `words`.
fn starts_with(form: &Syntax, words: &str) -> bool {
    form.head().and_then(Syntax::name).is_some_and(|head| words.split(' ').any(|word| word == head))
}

fn is_module(operand: &Syntax) -> bool {
    operand.name().is_some() || operand.string().is_some() || starts_with(operand, MODULE_FORMS)
}
