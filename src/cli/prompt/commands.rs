//! The prompt's own commands. Each starts with a comma, as no Scheme expression can.

use std::path::PathBuf;

use super::{Prompt, doc, looking, measuring, walking};
use crate::analyse::Openness;
use crate::engine::Input;
use crate::error::{ErrorKind, Problem};
use crate::read::Reading;

type Done = Result<(), Problem>;

/// What a command does, by what it takes.
#[derive(Clone, Copy)]
enum Action {
    Plain(fn(&mut Prompt) -> Done),
    OnFile(fn(&mut Prompt, PathBuf) -> Done),
    OnName(fn(&mut Prompt, &str) -> Done),
    /// The word is empty if it was left out.
    OnAnyWord(fn(&mut Prompt, &str) -> Done),
    OnForms(fn(&mut Prompt, Reading) -> Done),
    /// There are no forms if they were left out.
    OnAnyForms(fn(&mut Prompt, Reading) -> Done),
}

struct Command {
    name: &'static str,
    action: Action,
    purpose: &'static str,
}

const COMMANDS: &[Command] = &[
    Command { name: "help", action: Action::Plain(help), purpose: "Show this" },
    Command { name: "load", action: Action::OnFile(load), purpose: "Run a file" },
    Command { name: "reload", action: Action::Plain(reload), purpose: "Run the last file again" },
    Command { name: "doc", action: Action::OnName(doc::doc), purpose: "Say what a name means" },
    Command {
        name: "time",
        action: Action::OnForms(measuring::time),
        purpose: "Evaluate, and show the time and the allocation",
    },
    Command {
        name: "steps",
        action: Action::OnForms(looking::steps),
        purpose: "Evaluate, and show the whole expression after each reduction",
    },
    Command {
        name: "profile",
        action: Action::OnForms(measuring::profile),
        purpose: "Evaluate, and show where the time and the allocation go",
    },
    Command {
        name: "strategy",
        action: Action::OnAnyWord(measuring::strategy),
        purpose: "Show the strategy, or change to need, name or value",
    },
    Command {
        name: "trace",
        action: Action::OnForms(looking::trace),
        purpose: "Evaluate, and show each delay, force, update and reuse",
    },
    Command {
        name: "peek",
        action: Action::OnForms(looking::peek),
        purpose: "Show a value with its pending parts unforced",
    },
    Command {
        name: "walk",
        action: Action::OnAnyForms(walking::walk),
        purpose: "Show a stream's next N elements, and what each forces and prints",
    },
    Command {
        name: "graph",
        action: Action::OnForms(looking::graph),
        purpose: "Draw the heap graph of a value in a file",
    },
    Command {
        name: "code",
        action: Action::OnName(looking::code),
        purpose: "Show a procedure's instructions, each with its meaning",
    },
    Command {
        name: "native",
        action: Action::OnName(looking::native),
        purpose: "Show a procedure's native code",
    },
    Command {
        name: "stats",
        action: Action::Plain(looking::stats),
        purpose: "Show the statistics so far",
    },
    Command { name: "quit", action: Action::Plain(quit), purpose: "Leave, as Ctrl-D does" },
];

pub const KEYS: &str = "\
Enter runs a finished entry, and Alt-Enter always starts a new line. Tab completes a name.
Up and Ctrl-R find earlier entries. Ctrl-C stops an evaluation, or drops the entry.";

impl Command {
    fn usage(&self) -> String {
        let operand = match self.action {
            Action::Plain(_) => "",
            Action::OnFile(_) => " FILE",
            Action::OnName(_) => " NAME",
            Action::OnAnyWord(_) => " [HOW]",
            Action::OnForms(_) => " EXPR",
            Action::OnAnyForms(_) => " [N] [EXPR]",
        };
        format!(",{}{operand}", self.name)
    }
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    COMMANDS.iter().map(|command| command.name)
}

/// The name of the command that `entry` is, and all that follows it.
fn split(entry: &str) -> Option<(&str, &str)> {
    let command = entry.trim_start().strip_prefix(',')?;
    let rest = command.trim_start_matches(|each: char| each.is_alphanumeric() || each == '-');
    Some((command.strip_suffix(rest)?, rest.trim_start()))
}

/// A command may be cut short to any beginning that no other has. `,s` and `,st` are `,stats`, and `,p` is `,peek`.
fn find(name: &str) -> Result<&'static Command, Problem> {
    let fitting = Vec::from_iter(COMMANDS.iter().filter(|command| command.name.starts_with(name)));
    let fault = match fitting[..] {
        [command] => return Ok(command),
        [_, .., command] if !name.is_empty() && ["stats", "peek"].contains(&command.name) => {
            return Ok(command);
        }
        [] => "there is no command",
        _ => "more than one command starts with",
    };
    Err(Problem::new(ErrorKind::Program, format!("{fault} `,{name}`")).help("`,help` lists them"))
}

/// The end of `entry` that is Scheme, and so may need more lines.
pub fn scheme_text(entry: &str) -> Option<&str> {
    let Some((name, rest)) = split(entry) else { return Some(entry) };
    matches!(find(name).ok()?.action, Action::OnForms(_) | Action::OnAnyForms(_)).then_some(rest)
}

impl Prompt<'_> {
    pub fn obey(&mut self, entry: &str) -> Done {
        if std::mem::take(&mut self.awaits_enter) && entry.trim().is_empty() {
            return walking::go_on(self, 1);
        }
        let Some((name, rest)) = split(entry) else {
            let reading = self.read(entry);
            return self.run_forms(reading);
        };
        let command = find(name)?;
        match (command.action, rest.trim_end()) {
            (Action::Plain(action), "") => action(self),
            (Action::OnAnyWord(action), word) => action(self, word),
            (Action::Plain(_), _)
            | (Action::OnName(_) | Action::OnFile(_) | Action::OnForms(_), "") => {
                Err(Problem::new(ErrorKind::Program, format!("expected `{}`", command.usage())))
            }
            (Action::OnName(action), name) => action(self, name),
            (Action::OnFile(action), name) => action(self, path(name)),
            (Action::OnForms(action) | Action::OnAnyForms(action), text) => {
                let reading = self.read(text);
                action(self, reading)
            }
        }
    }
}

/// A name may stand bare, in quotes, or with the backslashes that completion puts in.
fn path(name: &str) -> PathBuf {
    let name = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name);
    let name = rustyline::completion::unescape(name, reduce_runtime::platform::files::ESCAPE);
    let from_home = name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    from_home.unwrap_or_else(|| PathBuf::from(&*name))
}

fn help(prompt: &mut Prompt) -> Done {
    let line = |command: &Command| format!("{:<18}{}\n", command.usage(), command.purpose);
    let commands = String::from_iter(COMMANDS.iter().map(line));
    prompt.engine.write(&format!("{commands}\nThe last result is called `it`.\n{}\n", prompt.keys))
}

fn load(prompt: &mut Prompt, path: PathBuf) -> Done {
    // A file that cannot be read is no reason to leave.
    prompt.run_program(vec![Input::File(path)], Openness::Prompt).map_err(|problem| {
        match problem.kind {
            ErrorKind::Unreadable => Problem { kind: ErrorKind::Program, ..problem },
            _ => problem,
        }
    })
}

fn reload(prompt: &mut Prompt) -> Done {
    let Some(path) = prompt.last_file.clone() else {
        return Err(Problem::new(ErrorKind::Program, "no file has been loaded yet")
            .help("`,load FILE` loads one"));
    };
    load(prompt, path)
}

fn quit(_: &mut Prompt) -> Done {
    Err(Problem::new(ErrorKind::Exit(0), ""))
}
