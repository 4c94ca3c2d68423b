//! Entries from a terminal: editing, history, completion, indentation and colours.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use reduce_runtime::platform::{files, stream};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Behavior, Cmd, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, Helper, Hinter, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::brackets::Brackets;
use super::colours::{self, Runs};
use super::commands;
use super::indent::indentation;
use crate::cli::console;
use crate::core::Name;
use crate::error::{ErrorKind, Problem};
use crate::read::is_incomplete;

const HISTORY_LENGTH: usize = 1000;

/// The values of `TERM` under which the line editor does not edit.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// Whether the terminal gathers each line itself, and turns Ctrl-C into a signal.
pub fn is_terminal_plain() -> bool {
    let name = std::env::var_os("TERM").unwrap_or_default();
    PLAIN_TERMINALS.iter().any(|plain| name.eq_ignore_ascii_case(plain))
}

pub struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    prompt: &'static str,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(prompt: &'static str) -> Result<Editor, Problem> {
        let builder = Config::builder().max_history_size(HISTORY_LENGTH).map_err(unusable)?;
        // Editing must stay on the terminal when the output goes elsewhere.
        let behavior =
            if std::io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let builder = builder.completion_type(CompletionType::List).behavior(behavior);
        let mut lines = rustyline::Editor::with_config(builder.build()).map_err(unusable)?;
        let indenter = EventHandler::Conditional(Box::new(Indenter { margin: prompt.len() }));
        lines.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::NONE), indenter);
        lines.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        let history = history_path();
        if let Some(path) = &history {
            // The history file may not exist yet. If it cannot be written, that is reported on
            // saving.
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = lines.load_history(path);
        }
        Ok(Editor { lines, prompt, history })
    }

    /// The next entry, with `names` offered as completions. `None` is the end of the input.
    pub fn entry(
        &mut self,
        names: Vec<String>,
        keywords: Vec<Name>,
    ) -> Result<Option<String>, Problem> {
        self.lines.set_helper(Some(Assistant {
            names,
            keywords,
            shows_partner: Cell::new(false),
            drawn: RefCell::default(),
        }));
        loop {
            match self.lines.readline(self.prompt) {
                Ok(entry) => {
                    self.remember(entry.trim_end());
                    return Ok(Some(entry));
                }
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => {}
                Err(ReadlineError::Io(error))
                    if error.kind() == std::io::ErrorKind::InvalidData =>
                {
                    console::caution("the entry was dropped, because it is not UTF-8");
                }
                Err(error) => return Err(unusable(error)),
            }
        }
    }

    /// Shows the prompt for an entry that the editor does not read. Output that goes to a file does
    /// not get it.
    pub fn show_prompt(&self) {
        if std::io::stdout().is_terminal() {
            let mut screen = stream::output();
            let _ = screen.write_all(self.prompt.as_bytes()).and_then(|()| screen.flush());
        } else {
            crate::diagnostic::tell(self.prompt);
        }
    }

    /// Saved at once, so that an entry which ends the process is not lost.
    pub fn remember(&mut self, entry: &str) {
        if self.lines.add_history_entry(entry).is_ok_and(|is_new| is_new)
            && let Some(path) = &self.history
            && let Err(error) = self.lines.append_history(path)
        {
            console::caution(&format!("cannot save the history in {}: {error}", path.display()));
            self.history = None;
        }
    }
}

fn unusable(error: ReadlineError) -> Problem {
    Problem::new(ErrorKind::Unreadable, format!("cannot read from the terminal: {error}"))
}

fn history_path() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("REDUCE_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    Some(files::folder_for_state()?.join("reduce").join("history"))
}

/// Makes Enter start an indented line while the entry is unfinished.
struct Indenter {
    margin: usize,
}

impl ConditionalEventHandler for Indenter {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let column = || indentation(&context.line()[..context.pos()], self.margin);
        is_unfinished(context.line()).then(|| Cmd::Insert(1, format!("\n{}", " ".repeat(column()))))
    }
}

fn is_unfinished(entry: &str) -> bool {
    commands::scheme_text(entry).is_some_and(is_incomplete)
}

#[derive(Helper, Hinter)]
struct Assistant {
    names: Vec<String>,
    keywords: Vec<Name>,
    shows_partner: Cell<bool>,
    /// The colours that are on the screen.
    drawn: RefCell<Runs>,
}

impl Assistant {
    fn colours(&self, entry: &str, cursor: usize) -> Runs {
        let is_keyword = |name: &str| {
            self.keywords.iter().any(|it| **it == *name) || crate::library::is_macro(name)
        };
        let partner = self.shows_partner.get().then(|| Brackets::of(entry).partner(cursor));
        match commands::scheme_text(entry) {
            Some(_) => colours::runs(entry, partner.flatten(), is_keyword),
            None => Runs::new(),
        }
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let is_unfinished = is_unfinished(context.input());
        Ok(if is_unfinished { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for Assistant {
    fn highlight<'a>(&self, entry: &'a str, cursor: usize) -> Cow<'a, str> {
        self.drawn.replace(self.colours(entry, cursor));
        colours::painted(entry, &self.drawn.borrow()).into()
    }

    /// Whether to draw the entry again: only when its colours have changed.
    fn highlight_char(&self, entry: &str, cursor: usize, kind: CmdKind) -> bool {
        self.shows_partner.set(kind != CmdKind::ForcedRefresh);
        self.colours(entry, cursor) != *self.drawn.borrow()
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        entry: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &entry[..cursor];
        let is_delimiter = |each: char| each.is_whitespace() || "()[]{}'`,\";".contains(each);
        let word = before.rsplit(is_delimiter).next().unwrap_or_default();
        let start = cursor - word.len();
        let offer = |name: &str| Pair { display: name.into(), replacement: name.into() };
        let fits = |name: &&str| name.starts_with(word);
        let offers = if before[..start].trim_start() == "," {
            commands::names().filter(fits).map(offer).collect()
        } else if commands::scheme_text(before).is_none() || before[..start].ends_with('"') {
            return FilenameCompleter::new().complete_path(entry, cursor);
        } else if word.is_empty() {
            // With no name begun, a tab is indentation, as it is in a pasted program.
            vec![offer("  ")]
        } else {
            self.names.iter().map(String::as_str).filter(fits).map(offer).collect()
        };
        Ok((start, offers))
    }
}
