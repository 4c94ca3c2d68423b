//! The order in which Racket takes the forms of a module.

use rustc_hash::FxHashMap;

use super::module::{MODULE_FORMS, starts_with};
use crate::read::Syntax;

const REQUIRES: &str = "require #%require";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    RequiredFile,
    /// The `require`s and `import`s that open the file.
    Heading,
    /// A macro may be used above its definition.
    Macro,
    Body,
    Submodule,
}

/// Sorts the forms of a file with a `#lang` line.
pub fn in_running_order(forms: &mut Vec<Syntax>) {
    let is_heading = |form: &&Syntax| starts_with(form, REQUIRES) || starts_with(form, "import");
    let heading = forms.iter().take_while(is_heading).count();
    let mut definitions = FxHashMap::<&str, usize>::default();
    forms
        .iter()
        .filter_map(defined_name)
        .for_each(|name| *definitions.entry(name).or_default() += 1);
    let stage = |(index, form): (usize, &Syntax)| match form.elements() {
        Some([_, modules @ ..])
            if starts_with(form, REQUIRES) && modules.iter().any(names_file) =>
        {
            Stage::RequiredFile
        }
        _ if index < heading => Stage::Heading,
        // Racket refuses a second definition of a name. Here it takes effect where it stands.
        _ if is_macro(form) && defined_name(form).is_some_and(|name| definitions[name] == 1) => {
            Stage::Macro
        }
        _ if starts_with(form, "module+") => Stage::Submodule,
        _ => Stage::Body,
    };
    let stages = Vec::from_iter(forms.iter().enumerate().map(stage));
    let mut staged = Vec::from_iter(stages.into_iter().zip(forms.drain(..)));
    staged.sort_by(|(one, _), (other, _)| one.cmp(other));
    forms.extend(staged.into_iter().map(|(_, form)| form));
}

fn names_file(module: &Syntax) -> bool {
    let mut parts = module.datum().children();
    module.string().is_some() || starts_with(module, MODULE_FORMS) && parts.any(names_file)
}

/// Whether `form` defines a macro by rules, and so needs nothing that is defined above it.
fn is_macro(form: &Syntax) -> bool {
    let has_rules =
        || matches!(form.elements(), Some([_, _, it]) if starts_with(it, "syntax-rules"));
    starts_with(form, "define-syntax-rule") || starts_with(form, "define-syntax") && has_rules()
}

fn defined_name(form: &Syntax) -> Option<&str> {
    let is_definition = starts_with(form, "define define-syntax define-syntax-rule");
    let target = form.elements()?.get(1).filter(|_| is_definition)?;
    target.head().unwrap_or(target).name()
}
