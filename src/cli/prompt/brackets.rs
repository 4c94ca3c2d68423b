//! Which brackets in an unfinished entry belong together, as the reader itself sees them.

use crate::read::{Dialect, Lexer, TokenKind};
use crate::source::SourceId;

/// Each number is the offset of a bracket.
#[derive(Default)]
pub struct Brackets {
    closed: Vec<[usize; 2]>,
    /// Outermost first.
    open: Vec<usize>,
}

impl Brackets {
    pub fn of(text: &str) -> Brackets {
        let mut lexer = Lexer::new(text.chars(), SourceId::UNSAVED, Dialect::Program);
        let mut brackets = Brackets::default();
        while let Ok(token) = lexer.token() {
            let last = text.floor_char_boundary((token.span.end as usize).saturating_sub(1));
            match token.kind {
                TokenKind::Open(..) => brackets.open.push(last),
                TokenKind::Close(_) => {
                    brackets.closed.extend(brackets.open.pop().map(|first| [first, last]));
                }
                TokenKind::End => break,
                _ => {}
            }
        }
        brackets
    }

    /// The partner of the closer just before the cursor, or else of the bracket under it.
    pub fn partner(&self, cursor: usize) -> Option<usize> {
        let partner_of = |offset: usize| {
            let &[first, last] = self.closed.iter().find(|pair| pair.contains(&offset))?;
            Some(if offset == first { last } else { first })
        };
        let behind = cursor.checked_sub(1).and_then(partner_of).filter(|&found| found < cursor);
        behind.or_else(|| partner_of(cursor))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_characters_and_comments_do_not_count() {
        let text = "(f \")\" #\\) #| ( |# ; (\n #(λ))";
        assert_eq!(Brackets::of(text).partner(text.len()), Some(0));
        assert_eq!(Brackets::of(text).partner(0), Some(text.len() - 1));
        assert_eq!(Brackets::of(text).partner(4), None);
    }

    #[test]
    fn a_stray_closer_has_no_partner() {
        assert_eq!(Brackets::of("())").partner(3), None);
    }
}
