//! Where a new line starts, by the rules that Scheme editors share: a body goes two columns in from
//! its form, an operand under the first operand, and data under the first element.

use unicode_width::UnicodeWidthStr;

use crate::read::{Datum, Dialect, Lexer, TokenKind};
use crate::source::SourceId;

/// The forms that have a body, by the number of operands that come before it.
const BODIES: [&str; 3] = [
    "begin case-lambda delay delay-force lazy dynamic-wind cond-expand",
    "lambda λ named-lambda let let* letrec letrec* let-values let*-values let-syntax letrec-syntax \
     fluid-let parameterize when unless case guard syntax-rules stream-lambda struct module+ \
     call-with-values call-with-port call-with-input-file call-with-output-file \
     with-input-from-file with-output-to-file",
    "do receive stream-let",
];

/// A list that has not been closed.
struct Open {
    column: usize,
    is_data: bool,
    /// The name of each element that is a symbol, and its line and column.
    elements: Vec<(Option<String>, usize, usize)>,
}

impl Open {
    fn name(&self, place: usize) -> Option<&str> {
        self.elements.get(place)?.0.as_deref().filter(|_| !self.is_data)
    }

    fn operands_before_body(&self) -> Option<usize> {
        match self.name(0)? {
            "let" if self.name(1).is_some() => Some(2),
            name if name.starts_with("define") => Some(0),
            name => BODIES.iter().position(|names| names.split(' ').any(|each| each == name)),
        }
    }

    fn next_column(&self) -> usize {
        let Some(&(_, last_line, _)) = self.elements.last() else { return self.column + 1 };
        if let Some(count) = self.operands_before_body() {
            return self.column + if self.elements.len() > count { 2 } else { 4 };
        }
        // Under the first element of the last line, unless that is an operator with an operand.
        let first = self.elements.partition_point(|&(_, line, _)| line < last_line);
        let is_operator = first == 0 && self.name(0).is_some() && self.elements.len() > 1;
        self.elements[first + usize::from(is_operator)].2
    }
}

/// The column for a line that follows `text`, whose first line starts at the column `margin`.
pub fn indentation(text: &str, margin: usize) -> usize {
    let mut lexer = Lexer::new(text.chars(), SourceId::UNSAVED, Dialect::Program);
    let (mut open, mut prefix) = (Vec::<Open>::new(), None::<&str>);
    let column = |offset: usize| match text[..offset].rsplit_once('\n') {
        Some((_, line)) => line.width(),
        None => margin + text[..offset].width(),
    };
    while let Ok(token) = lexer.token() {
        let (kind, span) = (token.kind, token.span);
        let (start, end) = (span.start as usize, span.end as usize);
        let name = match &kind {
            TokenKind::End => break,
            TokenKind::Close(_) => {
                open.pop();
                continue;
            }
            TokenKind::Atom(Datum::Symbol(identifier)) => Some(identifier.name.to_string()),
            _ => None,
        };
        // A prefix and what follows it are one element.
        if let (Some(list), None) = (open.last_mut(), prefix) {
            let line = text[..start].rfind('\n').unwrap_or(0);
            list.elements.push((name, line, column(start)));
        }
        if matches!(kind, TokenKind::Open(..)) {
            let is_inside_data = open.last().is_some_and(|outer| outer.is_data);
            let is_data = is_inside_data || prefix == Some("'") || text[start..].starts_with('#');
            open.push(Open { column: column(end) - 1, is_data, elements: Vec::new() });
        }
        prefix = matches!(kind, TokenKind::Prefix(_)).then(|| &text[start..end]);
    }
    // Nothing may be added to a string.
    open.last().filter(|_| !lexer.cut_short).map_or(0, Open::next_column)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_line_of_a_tidy_program_is_indented_as_it_stands() {
        let program = "
(define (walk items
              count)
  (let loop ((rest items)
             (seen '(a b
                     c)))
    (cond ((null? rest)
           (reverse seen))
          (else
           (if (λ? 'x
                   #(1 2
                     3))
               (do ((i 0 (+ i 1)))
                   ((= i 3))
                 (display \")\"))
               (map
                (lambda (x)
                  x)
                rest))))))";
        for (end, _) in program.match_indices('\n') {
            let next = &program[end + 1..];
            let wanted = next.len() - next.trim_start().len();
            assert_eq!(indentation(&program[..end], 0), wanted, "after {}", &program[..end]);
        }
    }

    #[test]
    fn the_first_line_starts_after_the_prompt() {
        assert_eq!(indentation("(define (f x)", 2), 4);
        assert_eq!(indentation(",steps (list 1", 2), 15);
    }

    #[test]
    fn nothing_is_added_to_a_string() {
        assert_eq!(indentation("(display \"one", 2), 0);
    }
}
