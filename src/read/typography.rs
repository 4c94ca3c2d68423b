//! What typesetting does to a program, undone. It applies outside strings and `|bars|`.

/// A typeset `'`, as the book's PDF and word processors have it.
pub fn is_apostrophe(character: char) -> bool {
    matches!(character, '’' | '´' | '′')
}

/// The book's PDF uses this for a backquote, and word processors use it for a `'` that starts a
/// word.
pub const TURNED_QUOTE: char = '‘';

pub fn is_double_quote(character: char) -> bool {
    matches!(character, '“' | '”' | '„')
}

/// Characters that are invisible but not Unicode white space. Control-Z ends a DOS file.
pub fn is_blank(character: char) -> bool {
    matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{200e}' | '\u{200f}' | '\x1a')
}

/// What was typed, where `character` is a typesetter's version of part of a name or a number.
pub fn plain_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        '−' | '–' | '—' | '‐' | '‑' => "-",
        '∗' => "*",
        '∕' | '⁄' => "/",
        '…' => "...",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        'ﬅ' | 'ﬆ' => "st",
        '\u{ad}' => "",
        _ => return None,
    })
}

/// The ASCII punctuation that an East Asian keyboard's full-width form stands for.
pub fn narrow(character: char) -> char {
    match character {
        '（' => '(',
        '）' => ')',
        '；' => ';',
        _ => character,
    }
}
