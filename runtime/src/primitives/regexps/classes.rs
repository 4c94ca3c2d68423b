//! Sets of characters. `regex-lite` knows only ASCII classes and cases, so it is given plain ranges.

use std::fmt;
use std::sync::OnceLock;

use crate::primitives::characters::{downcase, is_digit, upcase};

/// Inclusive ranges, in any order.
#[derive(Clone, Default)]
pub(super) struct Class(Vec<(char, char)>);

/// The classes that `[:name:]` names, as the first and last character of each range.
const POSIX: [(&str, &str); 13] = [
    ("alpha", "azAZ"),
    ("upper", "AZ"),
    ("lower", "az"),
    ("digit", "09"),
    ("xdigit", "09afAF"),
    ("alnum", "azAZ09"),
    ("word", "azAZ09__"),
    ("blank", "  \t\t"),
    ("space", "  \t\n\x0c\r"),
    ("graph", "!~"),
    ("print", " ~\t\t"),
    ("cntrl", "\0\x1f"),
    ("ascii", "\0\x7f"),
];

impl Class {
    /// It is empty if `first` comes after `last`.
    pub(super) fn range(first: char, last: char) -> Class {
        Class(Vec::from_iter((first <= last).then_some((first, last))))
    }

    /// The class of `\d`, `\s` or `\w`, or the complement that the capital letter stands for.
    pub(super) fn escaped(letter: char) -> Option<Class> {
        static CLASSES: [OnceLock<Class>; 3] = [const { OnceLock::new() }; 3];
        let tests: [fn(char) -> bool; 3] =
            [is_digit, char::is_whitespace, |it| it.is_alphabetic() || is_digit(it) || it == '_'];
        let index = "dsw".find(letter.to_ascii_lowercase())?;
        let class = CLASSES[index].get_or_init(|| Class::of(tests[index])).clone();
        Some(if letter.is_uppercase() { class.complement() } else { class })
    }

    /// The class whose `[:name:]` starts `text`, and the text after it.
    pub(super) fn posix(text: &str) -> Option<(Class, &str)> {
        let (bounds, rest) = POSIX.iter().find_map(|(name, bounds)| {
            Some((bounds, text.strip_prefix("[:")?.strip_prefix(name)?.strip_prefix(":]")?))
        })?;
        let ranges = bounds.as_bytes().chunks(2).map(|range| (range[0].into(), range[1].into()));
        Some((Class(ranges.collect()), rest))
    }

    /// Later planes of Unicode have no letters, digits or spaces.
    fn of(test: fn(char) -> bool) -> Class {
        Class(('\0'..'\u{40000}').filter(|&it| test(it)).map(|it| (it, it)).collect()).merged()
    }

    pub(super) fn add(&mut self, other: Class) {
        self.0.extend(other.0);
    }

    pub(super) fn ranges(&self) -> usize {
        self.0.len()
    }

    /// Only the first two planes of Unicode have letters with cases.
    pub(super) fn in_either_case(self) -> Class {
        let mut class = self.merged();
        let members = class.0.iter().flat_map(|&(first, last)| first..=last.min('\u{1ffff}'));
        let others = members.flat_map(|it| {
            [upcase(it), downcase(it)].into_iter().filter(move |&other| other != it)
        });
        class.add(Class(others.map(|it| (it, it)).collect()));
        class.merged()
    }

    pub(super) fn complement(self) -> Class {
        let (mut gaps, mut next) = (Vec::new(), Some('\0'));
        for (first, last) in self.merged().0 {
            gaps.extend(next.zip(next.and_then(|next| (next..first).next_back())));
            next = (last..=char::MAX).nth(1);
        }
        gaps.extend(next.zip(Some(char::MAX)));
        Class(gaps)
    }

    /// The same set, with its ranges in order and apart.
    fn merged(mut self) -> Class {
        self.0.sort_unstable();
        self.0.dedup_by(|next, kept| {
            let touches = next.0 as u32 <= kept.1 as u32 + 1;
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        self
    }
}

/// In the syntax of `regex-lite`.
impl fmt::Display for Class {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if self.0.is_empty() { r"[^\x00-\x{10ffff}" } else { "[" })?;
        for &(first, last) in &self.0 {
            write!(formatter, r"\x{{{:x}}}-\x{{{:x}}}", first as u32, last as u32)?;
        }
        formatter.write_str("]")
    }
}
