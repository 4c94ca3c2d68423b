//! The spelling of characters, strings and symbols, in both directions.

use std::fmt::{self, Write};

use reduce_runtime::Number;

/// R7RS's names, then those of other Schemes.
const CHARACTER_NAMES: &[(&str, char)] = &[
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
    ("altmode", '\x1b'),
    ("esc", '\x1b'),
    ("linefeed", '\n'),
    ("nl", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("sp", ' '),
    ("vtab", '\x0b'),
];

/// The character written `#\spelling`.
pub fn character(spelling: &str) -> Option<char> {
    let mut characters = spelling.chars();
    let first = characters.next()?;
    if characters.as_str().is_empty() {
        return Some(first);
    }
    match CHARACTER_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(spelling)) {
        Some(&(_, character)) => Some(character),
        None if matches!(first, 'x' | 'X' | 'u' | 'U') => scalar(characters.as_str()),
        None => None,
    }
}

/// The character with this hexadecimal code.
pub fn scalar(digits: &str) -> Option<char> {
    let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(code)
}

/// The character written as a backslash and `letter` in a string.
pub fn escaped(letter: char) -> Option<char> {
    Some(match letter {
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        '"' | '\\' | '|' | '\'' => letter,
        _ => return None,
    })
}

pub fn write_character(character: char, out: &mut impl Write) -> fmt::Result {
    match CHARACTER_NAMES.iter().find(|&&(_, named)| named == character) {
        Some((name, _)) => write!(out, "#\\{name}"),
        None if character.is_control() => write!(out, "#\\x{:x}", character as u32),
        None => write!(out, "#\\{character}"),
    }
}

pub fn write_quoted(text: &str, quote: char, out: &mut impl Write) -> fmt::Result {
    out.write_char(quote)?;
    for character in text.chars() {
        match character {
            '\n' => out.write_str("\\n")?,
            _ if character == quote || character == '\\' => write!(out, "\\{character}")?,
            _ if character.is_control() => write!(out, "\\x{:x};", character as u32)?,
            _ => out.write_char(character)?,
        }
    }
    out.write_char(quote)
}

pub fn write_symbol(name: &str, out: &mut impl Write) -> fmt::Result {
    let is_plain = |character: char| {
        character.is_alphanumeric() && super::typography::plain_spelling(character).is_none()
            || "!$%&*+-./:<=>?@^_~".contains(character)
    };
    let needs_bars = matches!(name, "" | ".")
        || !name.strip_prefix("#:").unwrap_or(name).chars().all(is_plain)
        || Number::parse(name, 10).is_some();
    if needs_bars { write_quoted(name, '|', out) } else { out.write_str(name) }
}
