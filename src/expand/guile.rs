//! Guile's `use-modules`, put in terms of Racket's `require`.

use super::Expanded;
use super::module::is_built_in_module;
use super::standard::{SRFIS, has};
use crate::error::Problem;
use crate::read::Syntax;

/// The modules under `ice-9` whose everyday names are built in.
const ICE_9: &str = "format pretty-print rdelim receive time";

/// The operand of `require` that means what `written` does: `(srfi srfi-1)`, or a list of such a name
/// and its options, `#:select` and `#:prefix`.
pub fn as_racket_module(written: &Syntax) -> Expanded<Syntax> {
    let (name, options) = match written.elements() {
        Some([name, options @ ..]) if name.head().is_some() => (name, options),
        _ => (written, &[][..]),
    };
    let word = |word: &str| Syntax::symbol(word, written.span);
    let (mut module, mut prefix) = (word(&racket_name(name)?), None);
    for option in options.chunks(2) {
        match (option[0].name(), option.get(1)) {
            (Some("#:prefix"), Some(text)) => prefix = Some(text.clone()),
            (Some("#:select"), Some(names)) if let Some(names) = names.elements() => {
                let parts = [word("only-in"), module].into_iter().chain(names.iter().map(renaming));
                module = Syntax::list(parts.collect(), written.span);
            }
            _ => {
                let message = "`use-modules` takes only `#:select (name ...)` and `#:prefix name`";
                return Err(Problem::at(option[0].span, message));
            }
        }
    }
    Ok(match prefix {
        Some(prefix) => Syntax::list(vec![word("prefix-in"), prefix, module], written.span),
        None => module,
    })
}

fn racket_name(name: &Syntax) -> Expanded<String> {
    let parts = Vec::from_iter(name.elements().unwrap_or_default().iter().map(Syntax::name));
    let module = match parts[..] {
        [Some("srfi"), Some(srfi)] => srfi.strip_prefix("srfi-").map(|it| format!("srfi/{it}")),
        // Requiring `sicp` changes the meaning of no name.
        [Some("ice-9"), Some(part)] if has(ICE_9, part) => Some("sicp".into()),
        _ => None,
    };
    module.filter(|module| is_built_in_module(module)).ok_or_else(|| {
        Problem::at(name.span, format!("Guile's module `{}` is not supported", name.excerpt()))
            .help(format!(
                "the modules here are `(srfi srfi-N)` for N in {SRFIS}, and `(ice-9 NAME)` for \
                 NAME in {ICE_9}"
            ))
    })
}

/// `(old new)` for Guile's `(old . new)`.
fn renaming(selected: &Syntax) -> Syntax {
    match selected.spine() {
        ([old], Some(new)) => Syntax::list(vec![old.clone(), new.clone()], selected.span),
        _ => selected.clone(),
    }
}
