//! The two output streams, which a program shares with its views: a line of trace must not start
//! in the middle of the program's, and the live line must be gone before anything else appears.

use std::cell::{Cell, Ref, RefCell};
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use reduce_runtime::Ports;
use reduce_runtime::platform::clock::Instant;
use reduce_runtime::platform::stream;

use super::stepper::trace::{Action, Step};
use super::words::size;
use crate::inspector::Inspector;

/// The live line first appears after this time, so a short run never shows it.
const FIRST_DRAWN: Duration = Duration::from_millis(500);
const REDRAWN: Duration = Duration::from_millis(100);
pub const ERASE_LINE: &str = "\r\x1b[K";
/// Beyond this depth a trace gives a number, to keep its lines short.
const DEEPEST_INDENT: usize = 16;
/// The most of the program's output that is kept for a report.
const MAX_RECORDED: usize = 64 << 10;

#[derive(Default)]
pub struct Screen {
    is_mid_line: Cell<bool>,
    /// When the live line that is showing was drawn.
    drawn: Cell<Option<Instant>>,
    /// The start of what the program has written to standard output.
    recorded: RefCell<Vec<u8>>,
}

/// One of the program's streams.
struct Tap<Stream> {
    screen: Rc<Screen>,
    stream: Stream,
    is_output: bool,
    /// Whether this stream seems to go to the same place as standard error, where views write.
    is_shared: bool,
}

impl<Stream: Write> Write for Tap<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.screen.erase_live_line();
        let written = &bytes[..self.stream.write(bytes)?];
        if let Some(&last) = written.last().filter(|_| self.is_shared) {
            self.screen.is_mid_line.set(last != b'\n');
        }
        if self.is_output {
            let mut recorded = self.screen.recorded.borrow_mut();
            let room = MAX_RECORDED - recorded.len();
            recorded.extend(written.iter().take(room));
        }
        Ok(written.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl Screen {
    /// Puts a screen between the program and the process's streams.
    pub fn tap(ports: &mut Ports) -> Rc<Screen> {
        let screen = Rc::new(Screen::default());
        let is_shared = io::stdout().is_terminal() == io::stderr().is_terminal();
        let output =
            Tap { screen: screen.clone(), stream: stream::output(), is_output: true, is_shared };
        let errors = Tap {
            screen: screen.clone(),
            stream: stream::errors(),
            is_output: false,
            is_shared: true,
        };
        ports.set_output(Box::new(output));
        ports.set_error(Box::new(errors));
        screen
    }

    pub fn recorded(&self) -> Ref<'_, Vec<u8>> {
        self.recorded.borrow()
    }

    /// Writes to standard error on a fresh line, in colour only for a terminal that wants it. A
    /// failed write is ignored, so that a view never stops the program.
    pub fn say(&self, text: &str) {
        self.erase_live_line();
        let newline = if self.is_mid_line.take() { "\n" } else { "" };
        crate::diagnostic::tell(&format!("{newline}{text}\n"));
    }

    pub fn show_step(&self, step: &Step) {
        let (faint, bold) = (Style::new().dimmed(), Style::new().bold());
        let style = match step.action {
            Action::Run => return self.say(&format!("{bold}{}{bold:#}", step.text)),
            Action::Delay => AnsiColor::Yellow.on_default(),
            Action::Force | Action::Resume => AnsiColor::Magenta.on_default(),
            Action::Update | Action::Reuse => AnsiColor::Green.on_default(),
            Action::Forget | Action::Leave | Action::Error => AnsiColor::Red.on_default(),
            Action::Call | Action::Apply | Action::Value => faint,
        };
        let mut indent = "│ ".repeat(step.depth.min(DEEPEST_INDENT));
        if step.depth > DEEPEST_INDENT {
            indent += &format!("[{}] ", step.depth);
        }
        let (name, text) = (step.action.name(), &step.text);
        self.say(&format!("  {faint}{indent}{faint:#}{style}{name:6}{style:#} {text}"));
    }

    /// Draws nothing while the program has left a line of output unfinished, which this would
    /// erase.
    pub fn draw_live_line(&self, inspector: Inspector, elapsed: Duration) {
        let is_fresh = self.drawn.get().is_some_and(|drawn| drawn.elapsed() < REDRAWN);
        if elapsed < FIRST_DRAWN || is_fresh || self.is_mid_line.get() {
            return;
        }
        let statistics = inspector.statistics();
        let line = format!(
            "{ERASE_LINE}{:.1} s, {} allocated, {} live, peak {}\r",
            elapsed.as_secs_f64(),
            size(statistics.counts.bytes_allocated),
            size(statistics.heap_bytes as u64),
            size(statistics.peak_live_bytes as u64),
        );
        let _ = stream::errors().write_all(line.as_bytes());
        self.drawn.set(Some(Instant::now()));
    }

    pub fn erase_live_line(&self) {
        if self.drawn.take().is_some() {
            let _ = stream::errors().write_all(ERASE_LINE.as_bytes());
        }
    }
}

pub fn can_show_live_line() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
