//! What a library procedure declares of itself, in datum comments inside its definition.
//!
//! `#;(effects output)` says what it does, where the names in its text would say too much; see
//! `effects.rs`. `#;(model fetches 1 at 2)` gives its `Model`, where following its text would be
//! costly or would hide what it is for.

use reduce_runtime::code::{Acts, Effects, Key, Model, Stores};

/// The words after `opening` in the text of a definition.
fn words<'a>(form: &'a str, opening: &str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    Some(form.split_once(opening)?.1.split(')').next()?.split_whitespace())
}

pub fn effects(form: &str) -> Option<Effects> {
    let words = words(form, "#;(effects")?;
    let meaning = |word| match word {
        "output" => Effects::writing(Stores::PORTS),
        "compares" => Effects::reading(Stores::COMPARED),
        "looks-up" => Effects::reading(Stores::TABLES),
        "outside" => Effects::acting(Acts::OUTSIDE),
        "varies" => Effects::acting(Acts::VARIES),
        "escapes" => Effects::acting(Acts::ESCAPES),
        "resumes" => Effects::acting(Acts::RESUMES),
        "evaluates" => Effects::acting(Acts::EVALUATES),
        "rebinds" => Effects::acting(Acts::REBINDS),
        "rewires" => Effects::acting(Acts::REWIRES),
        _ => unreachable!("the library declares no such effect as `{word}`"),
    };
    Some(words.map(meaning).fold(Effects::NONE, Effects::and))
}

/// The model that the library's procedure `name` declares.
pub fn model(name: &str) -> Option<Model> {
    let words = Vec::from_iter(words(super::form(name)?, "#;(model")?);
    let position = |word: &str| word.parse().expect("a model names an operand by its position");
    Some(match words[..] {
        ["fetches", object, "at", key] => {
            Model::Fetch(position(object), Key::Operand(position(key)))
        }
        ["stores", value, "at", key] => Model::Store(position(value), Key::Operand(position(key))),
        ["takes-input"] => Model::TakeInput,
        ["is-same"] => Model::IsSame,
        ["forces-promise"] => Model::ForcePromise,
        ["prints"] => Model::Print,
        ["fails"] => Model::Fail,
        _ => unreachable!("the library declares no such model as {words:?}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_declaration_can_be_read() {
        for &(name, form) in crate::library::INDEX {
            let declared =
                usize::from(effects(form).is_some()) + usize::from(model(name).is_some());
            assert_eq!(declared, form.matches("#;(").count(), "{name}");
        }
    }
}
