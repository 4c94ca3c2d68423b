//! What a library procedure declares of itself, in datum comments inside its definition.
//!
//! `#;(effects output)` says what it does, where the names in its text would say too much; see
//! `effects.rs`. `#;(model fetches 1 at 2)` gives its `Model`, where following its text would be
//! costly or would hide what it is for.

use reduce_runtime::code::{Acts, Effects, Key, Model, Primitive, Stores};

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
        "identifies" | "makes" | "reads-nothing" => Effects::NONE,
        _ => unreachable!("the library declares no such effect as `{word}`"),
    };
    Some(words.map(meaning).fold(Effects::NONE, Effects::and))
}

/// What a built-in does, with the facts that only recomputation needs; see `Primitive`.
pub struct Declared {
    pub effects: Effects,
    pub identifies: bool,
    pub makes: Stores,
    pub generates: bool,
}

impl Declared {
    pub fn of(primitive: &Primitive) -> Declared {
        let Primitive { identifies, makes, generates, .. } = *primitive;
        Declared { effects: primitive.effects(), identifies, makes, generates }
    }
}

/// A declaration hides what the procedure reads, so it is taken to read anything unless it says
/// `reads-nothing`. It must say `identifies` or `makes` where a primitive's row would.
pub fn declaration_of(name: &str) -> Option<Declared> {
    let form = super::form(name)?;
    let says = |word| words(form, "#;(effects").is_some_and(|mut all| all.any(|each| each == word));
    let makes = if says("makes") { Stores::VECTORS | Stores::TABLES } else { Stores::empty() };
    let reads = if says("reads-nothing") { Stores::empty() } else { Stores::all() - Stores::PORTS };
    let effects = effects(form)?.and(Effects::reading(reads));
    Some(Declared { effects, identifies: says("identifies"), makes, generates: false })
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
