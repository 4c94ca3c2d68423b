//! Racket's syntax for patterns, translated to that of `regex-lite`.
//!
//! It accepts more than Racket does: the escapes for classes work in `regexp`'s syntax too, a
//! backslash there escapes inside a set where it can, and an operand of `*` may be empty.

use super::classes::Class;

pub(super) const MAX_NESTING: u32 = 250;
/// The most ranges of characters in all of a pattern's sets. `\w` alone has about 800.
const MAX_RANGES: usize = 1 << 19;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Options {
    /// The syntax of `pregexp`, with `{n,m}` and `[:alpha:]`.
    pub(super) is_extended: bool,
    /// Whether groups record where they match.
    pub(super) captures: bool,
}

#[derive(Default)]
pub(super) struct Translation {
    pub(super) text: String,
    pub(super) groups: usize,
    /// How many atoms it has, with counted repetitions written out.
    pub(super) size: usize,
    ranges: usize,
}

/// What `(?i:...)` and `(?m:...)` set for the pattern inside them.
#[derive(Clone, Copy, Default)]
struct Mode {
    ignores_case: bool,
    has_lines: bool,
    depth: u32,
}

/// An error is its cause.
type Parsed<T = ()> = Result<T, String>;

pub(super) fn translate(source: &str, options: Options) -> Parsed<Translation> {
    let mut parser = Parser { rest: source, options, output: Translation::default() };
    parser.alternatives(Mode::default())?;
    if parser.rest.is_empty() { Ok(parser.output) } else { Err("a `)` closes nothing".into()) }
}

struct Parser<'a> {
    rest: &'a str,
    options: Options,
    output: Translation,
}

impl Parser<'_> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn emit(&mut self, text: &str) {
        self.output.text.push_str(text);
    }

    /// Up to a `)` or the end.
    fn alternatives(&mut self, mode: Mode) -> Parsed {
        while !self.rest.starts_with(')')
            && let Some(first) = self.next()
        {
            let before = self.output.size;
            self.output.size = before.saturating_add(1);
            if first == '|' {
                self.emit("|");
                continue;
            }
            self.atom(first, mode)?;
            let copies = self.repetition()?;
            self.output.size =
                before.saturating_add((self.output.size - before).saturating_mul(copies));
        }
        Ok(())
    }

    /// Returns how many copies of its operand the automaton needs.
    fn repetition(&mut self) -> Parsed<usize> {
        let mut copies = 1;
        if let Some(sign) = ["*", "+", "?"].into_iter().find(|sign| self.skip(sign)) {
            self.emit(sign);
        } else if self.options.is_extended && self.skip("{") {
            let (min, max) =
                self.counts().ok_or("expected `{n}`, `{n,}`, `{,m}` or `{n,m}` with n <= m")?;
            self.emit(&format!("{{{min},{}}}", max.map_or(String::new(), |max| max.to_string())));
            copies = max.unwrap_or(min).max(1) as usize;
        } else {
            return Ok(copies);
        }
        if self.skip("?") {
            self.emit("?");
        }
        Ok(copies)
    }

    fn counts(&mut self) -> Option<(u32, Option<u32>)> {
        let (counts, rest) = self.rest.split_once('}')?;
        self.rest = rest;
        let count = |digits: &str| format!("0{digits}").parse().ok();
        let (min, max) = match counts.split_once(',') {
            Some((min, "")) => return Some((count(min)?, None)),
            Some((min, max)) => (count(min)?, count(max)?),
            None => (count(counts)?, count(counts)?),
        };
        (min <= max).then_some((min, Some(max)))
    }

    fn atom(&mut self, first: char, mode: Mode) -> Parsed {
        let text = match first {
            '(' => return self.group(mode),
            '[' => return self.set(mode),
            '.' if mode.has_lines => ".",
            '.' => "(?s:.)",
            '^' if mode.has_lines => "(?m:^)",
            '$' if mode.has_lines => "(?m:$)",
            '^' => "^",
            '$' => "$",
            '\\' if self.skip("b") => r"\b",
            '\\' if self.skip("B") => r"\B",
            '\\' => {
                let class = self.escape(!self.options.is_extended)?;
                return self.emit_class(class, mode, false);
            }
            '*' | '+' | '?' => return Err(format!("`{first}` has nothing to repeat")),
            '{' if self.options.is_extended => return Err("`{` has nothing to repeat".into()),
            _ => return self.emit_class(Class::range(first, first), mode, false),
        };
        self.emit(text);
        Ok(())
    }

    fn group(&mut self, mut mode: Mode) -> Parsed {
        mode.depth += 1;
        if mode.depth > MAX_NESTING {
            return Err(format!("groups are nested more than {MAX_NESTING} deep"));
        }
        let has_modes = self.skip("?");
        while has_modes && !self.skip(":") {
            let is_on = !self.skip("-");
            match self.next() {
                Some('i') => mode.ignores_case = is_on,
                Some('m') => mode.has_lines = is_on,
                Some('s') => mode.has_lines = !is_on,
                Some('=' | '!' | '<') => {
                    return Err("lookahead and lookbehind are not supported".into());
                }
                Some('>' | '(') => {
                    return Err("atomic and conditional groups are not supported".into());
                }
                _ => {
                    return Err(
                        "expected `:`, or a mode `i`, `m` or `s` and `:`, after `(?`".into()
                    );
                }
            }
        }
        let captures = self.options.captures && !has_modes;
        self.output.groups += usize::from(captures);
        self.emit(if captures { "(" } else { "(?:" });
        self.alternatives(mode)?;
        self.emit(")");
        if self.skip(")") { Ok(()) } else { Err("a `(` is not closed".into()) }
    }

    /// What follows a backslash. A letter or digit that names no class may stand for itself.
    fn escape(&mut self, allows_any: bool) -> Parsed<Class> {
        let letter = self.next().ok_or("a backslash ends the pattern")?;
        Class::escaped(letter).map(Ok).unwrap_or_else(|| match letter {
            _ if allows_any || !letter.is_ascii_alphanumeric() => Ok(Class::range(letter, letter)),
            '0'..='9' => Err("backreferences are not supported".into()),
            'p' | 'P' => Err("Unicode properties are not supported".into()),
            _ => Err(format!("`\\{letter}` is no escape")),
        })
    }

    /// In `regexp`'s syntax, a set that makes no sense with escapes is read as Racket reads it, with
    /// each backslash standing for itself. `[/\]` is such a set.
    fn set(&mut self, mode: Mode) -> Parsed {
        let is_negated = self.skip("^");
        let start = self.rest;
        let mut class = self.members(true);
        if class.is_err() && !self.options.is_extended {
            self.rest = start;
            class = self.members(false);
        }
        self.emit_class(class?, mode, is_negated)
    }

    /// Up to and including the closing bracket, which is a member if it comes first.
    fn members(&mut self, has_escapes: bool) -> Parsed<Class> {
        let mut class = self.member(has_escapes)?;
        while !self.skip("]") && class.ranges() <= MAX_RANGES {
            class.add(self.member(has_escapes)?);
        }
        Ok(class)
    }

    fn member(&mut self, has_escapes: bool) -> Parsed<Class> {
        if let Some((class, rest)) = Class::posix(self.rest).filter(|_| self.options.is_extended) {
            self.rest = rest;
            return Ok(class);
        }
        let mut first = self.next().ok_or("a `[` is not closed")?;
        if first == '\\' && has_escapes {
            match self.rest.chars().next() {
                Some(letter) if letter.is_ascii_alphanumeric() => return self.escape(false),
                _ => first = self.next().ok_or("a `[` is not closed")?,
            }
        }
        let is_range = !self.rest.starts_with("-]") && self.skip("-");
        let last = if is_range { self.next().ok_or("a `[` is not closed")? } else { first };
        Ok(Class::range(first, last))
    }

    fn emit_class(&mut self, class: Class, mode: Mode, is_negated: bool) -> Parsed {
        self.output.ranges += class.ranges();
        if self.output.ranges > MAX_RANGES {
            return Err("the pattern is too large".into());
        }
        let class = if mode.ignores_case { class.in_either_case() } else { class };
        self.emit(&if is_negated { class.complement() } else { class }.to_string());
        Ok(())
    }
}
