//! What files bring from Racket and MIT Scheme: declarations, and forms that are not here.
//!
//! None is a keyword, because SICP 4.3 defines `require` as a procedure and may call it before
//! that. A declaration counts only at top level, while the program has not defined its name.

use reduce_runtime::Number;

use super::scope::Top;
use super::{Expanded, Expansion};
use crate::error::Problem;
use crate::read::Syntax;

/// How a list starts if it names a Racket module.
const MODULE_FORMS: &str = "only only-in planet lib file prefix prefix-in rename rename-in \
    all-except except-in for-syntax submod";

/// What to do about an unbound `name` that is syntax or a number in other Schemes.
pub fn advice_on_unbound(name: &str) -> Option<&'static str> {
    let is_number = |text: &str| Number::parse(text, 10).is_some();
    let is_complex = name.strip_suffix('i').is_some_and(|parts| {
        let (real, imaginary) = parts.split_at(parts.rfind(['+', '-']).unwrap_or(0));
        imaginary.starts_with(['+', '-'])
            && (real.is_empty() || is_number(real))
            && (imaginary.len() == 1 || is_number(imaginary))
    });
    Some(match name {
        "struct" | "define-struct" | "define-structure" => "use `define-record-type`",
        "define-macro" | "defmacro" | "syntax-case" => "write macros with `syntax-rules`",
        "module" | "module+" => "Racket's modules are not supported; move the forms to top level",
        "the-environment" => "`eval` takes `user-initial-environment`, which is the top level",
        "time" | "with-timings" => {
            "subtract two readings of `(runtime)`, or use `,time` at the prompt"
        }
        "trace" | "untrace" => "run with `--trace`, or use `,trace` at the prompt",
        "check-equal?" | "check-eq?" | "check-true" | "check-false" | "check-=" => {
            "RackUnit is not here; write (assert (equal? actual expected))"
        }
        "make-rectangular" | "make-polar" | "real-part" | "imag-part" | "magnitude" | "angle" => {
            "complex numbers are not built in; load your definitions from SICP 2.4 first"
        }
        _ if is_complex => "complex numbers are not supported",
        _ if name.strip_suffix("/0").is_some_and(is_number) => "a ratio cannot be over zero",
        _ => return None,
    })
}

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
