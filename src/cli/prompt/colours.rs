//! The colours of an entry, from the reader's own tokens. They are the terminal's named colours, so
//! that they suit its theme.

use std::ops::Range;

use clap::builder::styling::{AnsiColor, Style};

use crate::read::{Datum, Dialect, Lexer, TokenKind};
use crate::source::SourceId;

const KEYWORD: Style = AnsiColor::Magenta.on_default();
const STRING: Style = AnsiColor::Green.on_default();
const CONSTANT: Style = AnsiColor::Cyan.on_default();
const COMMENT: Style = Style::new().dimmed();
const PARTNER: Style = Style::new().bold().invert();

/// The parts of an entry that are not plain, in order.
pub type Runs = Vec<(Range<usize>, Style)>;

/// `partner` is the offset of a bracket to mark.
pub fn runs(entry: &str, partner: Option<usize>, is_keyword: impl Fn(&str) -> bool) -> Runs {
    let mut lexer = Lexer::new(entry.chars(), SourceId::UNSAVED, Dialect::Program);
    let (mut runs, mut done, mut is_operator, mut is_quoted) = (Runs::new(), 0, false, false);
    loop {
        let token = lexer.token();
        let span = token.as_ref().map(|token| Some(token.span));
        let span = span.unwrap_or_else(|problem| problem.labels.first().map(|&(span, _)| span));
        let Some(range) = span.map(|span| span.start as usize..span.end as usize) else { break };
        // Only comments lie between tokens.
        if entry.get(done..range.start).is_some_and(|gap| !gap.trim().is_empty())
            && (token.is_ok() || lexer.cut_short)
        {
            runs.push((done..range.start, COMMENT));
        }
        let Ok(token) = token else {
            let style = if entry[range.start..].starts_with("#|") { COMMENT } else { STRING };
            runs.extend(lexer.cut_short.then_some((range.start.max(done)..entry.len(), style)));
            break;
        };
        let style = match &token.kind {
            TokenKind::End => break,
            TokenKind::Atom(Datum::String(_)) => Some(STRING),
            TokenKind::Atom(Datum::Symbol(_)) if is_quoted => Some(CONSTANT),
            TokenKind::Atom(Datum::Symbol(it)) => {
                (is_operator && is_keyword(&it.name)).then_some(KEYWORD)
            }
            TokenKind::Atom(_) => Some(CONSTANT),
            _ => partner.filter(|partner| range.contains(partner)).map(|_| PARTNER),
        };
        is_operator = matches!(token.kind, TokenKind::Open(..));
        (done, is_quoted) = (range.end, &entry[range.clone()] == "'");
        runs.extend(style.map(|style| (range, style)));
    }
    runs
}

pub fn painted(entry: &str, runs: &Runs) -> String {
    let (mut text, mut done) = (String::new(), 0);
    for (range, style) in runs {
        text += &format!("{}{style}{}{style:#}", &entry[done..range.start], &entry[range.clone()]);
        done = range.end;
    }
    text + &entry[done..]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coloured(entry: &str) -> Vec<(&str, Style)> {
        let runs = runs(entry, Some(0), |name| name == "if");
        runs.into_iter().map(|(range, style)| (entry[range].trim(), style)).collect()
    }

    #[test]
    fn tokens_and_comments_have_their_colours() {
        let expected = [
            ("(", PARTNER),
            ("if", KEYWORD),
            ("if", CONSTANT),
            ("; (if", COMMENT),
            ("1.5", CONSTANT),
            ("\"λ; open", STRING),
        ];
        assert_eq!(coloured("(if 'if if ; (if\n (f 1.5) \"λ; open"), expected);
    }

    #[test]
    fn painting_changes_no_character_of_any_entry() {
        let pieces =
            ["(", ")", "\"", "\\", "#", "|", ";", "'", "λ", "“", "if", "1", " ", "\n", "#\\", "x"];
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..5000 {
            let entry: String =
                (0..random.usize(..10)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let text = painted(&entry, &runs(&entry, Some(1), |_| true));
            assert_eq!(anstream::adapter::strip_str(&text).to_string(), entry);
        }
    }
}
