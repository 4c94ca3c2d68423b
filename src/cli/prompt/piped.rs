//! Entries from a pipe, a file or a terminal that cannot edit. They come through the program's own
//! input port, so that the prompt and `read` take turns at one stream.

use reduce_runtime::context::port::Standard;
use reduce_runtime::{Context, Fault, Outcome};

use super::commands;
use crate::read::{Dialect, Input, Parser};
use crate::source::SourceId;

/// In bytes, so that an endless entry cannot fill the memory.
const ENTRY_LIMIT: usize = 1 << 25;

/// Text that grows by a line whenever the reader comes to its end.
struct Lines<'a> {
    context: &'a mut Context,
    text: String,
    position: usize,
    has_ended: bool,
    fault: Option<Box<Fault>>,
}

impl Lines<'_> {
    fn add_line(&mut self) {
        if let Err(fault) = self.try_add_line() {
            (self.has_ended, self.fault) = (true, Some(fault));
        }
    }

    fn try_add_line(&mut self) -> Outcome<()> {
        let port = self.context.current_port(Standard::Input);
        while let Some(character) = self.context.read_char(port)? {
            self.text.push(character);
            if self.text.len() > ENTRY_LIMIT {
                let message = format!("the entry is too long: the limit is {ENTRY_LIMIT} bytes");
                return Err(Fault::new(reduce_runtime::FaultKind::SizeLimit, message, &[]));
            }
            if character == '\n' {
                return Ok(());
            }
        }
        self.has_ended = true;
        Ok(())
    }

    /// Whether what has not been parsed is more than blanks and whole comments.
    fn has_more(&self) -> bool {
        let rest = self.text[self.position..].chars();
        !matches!(Parser::new(rest, SourceId::HIDDEN, Dialect::Program).read(), Ok(None))
    }
}

impl Input for &mut Lines<'_> {
    fn peek(&mut self) -> Option<char> {
        if self.position == self.text.len() && !self.has_ended {
            self.add_line();
        }
        self.text[self.position..].chars().next()
    }

    fn advance(&mut self) {
        self.position = self.text.ceil_char_boundary(self.position + 1);
    }
}

/// The fewest whole lines that leave no form open. `None` is the end of the input.
pub fn entry(context: &mut Context) -> Outcome<Option<String>> {
    let mut lines =
        Lines { context, text: String::new(), position: 0, has_ended: false, fault: None };
    lines.add_line();
    lines.position = lines.text.len() - commands::scheme_text(&lines.text).map_or(0, str::len);
    while lines.has_more() {
        if Parser::new(&mut lines, SourceId::HIDDEN, Dialect::Program).read().is_err() {
            break;
        }
    }
    lines.fault.map_or(Ok((!lines.text.is_empty()).then_some(lines.text)), Err)
}
