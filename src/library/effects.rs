//! What a library procedure does: all that the primitives and procedures which its text names do.
//!
//! Where that would say too much, its text declares the truth in a datum comment, and what it names
//! is not asked: `#;(effects output)`, or `#;(effects)` for none. The text is only split into words,
//! so that a short program does not pay for expanding procedures that it never calls.

use reduce_runtime::code::Effects;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations;

#[derive(Default)]
pub struct DerivedEffects {
    known: FxHashMap<&'static str, Effects>,
}

impl DerivedEffects {
    /// What the form `text` does. `of_primitive` answers for the names that are not in the library.
    pub fn of(&mut self, text: &'static str, of_primitive: impl Fn(&str) -> Effects) -> Effects {
        if let Some(&effects) = self.known.get(text) {
            return effects;
        }
        let (mut effects, mut pending) = (Effects::NONE, vec![text]);
        let mut seen = FxHashSet::default();
        while let Some(form) = pending.pop() {
            if let Some(known) =
                declarations::effects(form).or_else(|| self.known.get(form).copied())
            {
                effects = effects.and(known);
                continue;
            }
            for name in names_in(form).filter(|&name| seen.insert(name)) {
                match super::form(name) {
                    Some(named) => pending.push(named),
                    None => effects = effects.and(of_primitive(name)),
                }
            }
        }
        self.known.insert(text, effects);
        effects
    }
}

/// How many forms of the library lie on the shortest way from the name `from` to the name `to`.
pub fn distance(from: &str, to: &str) -> Option<usize> {
    let (mut layer, mut seen, mut distance) = (vec![from], FxHashSet::default(), 0);
    while !layer.contains(&to) {
        let named = layer.iter().filter_map(|name| super::form(name)).flat_map(names_in);
        layer = named.filter(|&name| seen.insert(name)).collect();
        distance = (!layer.is_empty()).then_some(distance + 1)?;
    }
    Some(distance)
}

/// Whether the built-in `name` may take input from a port. Only looking at what comes next does not count.
pub fn takes_input(name: &str) -> bool {
    let readers = [
        "%read",
        "read-char",
        "read-line",
        "read-string",
        "read-u8",
        "read-bytevector",
        "read-bytevector!",
    ];
    readers.iter().any(|reader| distance(name, reader).is_some())
}

/// The words of `text`, except those in strings and those that are quoted by themselves.
fn names_in(mut text: &'static str) -> impl Iterator<Item = &'static str> {
    let is_delimiter = |byte: u8| matches!(byte, b' ' | b'\n' | b'(' | b')' | b'"' | b',' | b'`');
    std::iter::from_fn(move || {
        loop {
            let length = match text.as_bytes() {
                [] => return None,
                [b'"', rest @ ..] => 1 + string_length(rest),
                [first, ..] if is_delimiter(*first) => 1,
                [b'#', b'\\', first, ..] if first.is_ascii() => 3,
                bytes => bytes.iter().position(|&byte| is_delimiter(byte)).unwrap_or(bytes.len()),
            };
            let word;
            (word, text) = text.split_at(length);
            if !is_delimiter(word.as_bytes()[0]) && !word.starts_with(['\'', '#']) {
                return Some(word);
            }
        }
    })
}

/// Up to and including the closing quotation mark.
fn string_length(rest: &[u8]) -> usize {
    let mut is_escaped = false;
    let ends = |&byte: &u8| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    };
    rest.iter().position(ends).map_or(rest.len(), |end| end + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_characters_and_quoted_symbols_name_nothing() {
        let names = names_in(r#"(f "set-car! \" g" 'h #\" (i #\() ,j)"#);
        assert_eq!(names.collect::<Vec<_>>(), ["f", "i", "j"]);
    }
}
