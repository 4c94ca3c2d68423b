//! The prompt: the driver loop of SICP 4.2.2, which outlives errors, limits and Ctrl-C.

mod brackets;
pub mod colours;
pub mod commands;
mod doc;
mod editor;
pub mod indent;
mod looking;
mod measuring;
mod piped;
mod transcript;
mod walking;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use editor::Editor;
use reduce_runtime::FaultKind;
use reduce_runtime::platform::files::is_file;

use super::console;
use crate::analyse::Openness;
use crate::engine::{Echo, Engine, Input};
use crate::error::{ErrorKind, Problem};
use crate::library;
use crate::read::{Reading, Syntax};
use crate::tools::{Views, Walk};
use transcript::Transcript;

pub struct Prompt<'a> {
    pub engine: &'a mut Engine,
    views: &'a mut Views,
    echo: Echo,
    /// What `,help` says of the keyboard.
    pub keys: &'static str,
    is_transcript: bool,
    /// Whether a terminal shows the entry that is running, so that a transcript need not.
    is_entry_shown: bool,
    /// Entries are numbered, so that an error can point into an earlier one.
    entries: usize,
    /// What `,reload` loads.
    last_file: Option<PathBuf>,
    /// Where `,walk` has stopped.
    walk: Option<Walk>,
    /// Whether entries are typed, so that a walk can wait for Enter after each element.
    has_keyboard: bool,
    /// Whether the last entry was such a step of a walk.
    awaits_enter: bool,
}

impl<'a> Prompt<'a> {
    pub fn new(
        engine: &'a mut Engine,
        views: &'a mut Views,
        echo: Echo,
        is_transcript: bool,
    ) -> Self {
        Prompt {
            engine,
            views,
            echo,
            keys: commands::KEYS,
            is_transcript,
            is_entry_shown: false,
            entries: 0,
            last_file: None,
            walk: None,
            has_keyboard: false,
            awaits_enter: false,
        }
    }

    pub fn run_program(&mut self, inputs: Vec<Input>, openness: Openness) -> Result<(), Problem> {
        for input in &inputs {
            if let Input::File(path) = input {
                self.remember_file(path.clone());
            }
        }
        if !self.is_transcript {
            return self.engine.run_program(inputs, openness, self.echo).map(drop);
        }
        let readings = self.engine.read_program(inputs)?;
        self.engine.narrate(
            readings,
            openness,
            &mut Transcript { echo: self.echo, is_entry_shown: false },
        )
    }

    /// A file with an error in it is remembered, but a misspelt name is not.
    fn remember_file(&mut self, path: PathBuf) {
        if is_file(&path) {
            self.last_file = Some(path);
        }
    }

    /// Runs `inputs`, and then each entry until the input ends. Only a problem that ends the
    /// session is returned.
    pub fn converse_after(&mut self, inputs: Vec<Input>) -> Result<(), Problem> {
        self.views.hide_live_line();
        // With no program, the first entry may still choose the rules.
        if !inputs.is_empty() {
            let result = self.run_program(inputs, Openness::Prompt);
            self.recover(result)?;
        }
        let prompt = if self.is_transcript { "" } else { "> " };
        let mut editor = io::stdin().is_terminal().then(|| Editor::new(prompt)).transpose()?;
        self.has_keyboard = editor.is_some();
        self.is_entry_shown = editor.is_some() && io::stdout().is_terminal();
        if editor.is_some() && !self.is_transcript {
            let version = env!("CARGO_PKG_VERSION");
            console::say(&format!("reduce {version}. Enter ,help for help, or Ctrl-D to leave."));
        }
        while let Some(entry) = self.next_entry(editor.as_mut())? {
            // Forget a Ctrl-C that came after the last entry had finished.
            if editor.is_some() {
                self.engine.machine.interrupt.store(false, Ordering::Relaxed);
            }
            let result = self.obey(&entry);
            self.recover(result)?;
            // This fails if the output has gone for good.
            self.engine.write("")?;
        }
        Ok(())
    }

    /// Reports a problem and carries on, unless it ends the session, as `exit` does.
    pub fn recover(&mut self, result: Result<(), Problem>) -> Result<(), Problem> {
        let Err(mut problem) = result else { return Ok(()) };
        if matches!(
            problem.kind,
            ErrorKind::Exit(_) | ErrorKind::PipeClosed | ErrorKind::Unreadable
        ) {
            return Err(problem);
        }
        crate::tools::recover(self.engine, &mut problem);
        console::end_line(self.engine, Some(&problem));
        console::report(self.engine, &problem);
        Ok(())
    }

    fn next_entry(&mut self, editor: Option<&mut Editor>) -> Result<Option<String>, Problem> {
        let Some(editor) = editor else { return self.unedited_entry() };
        self.engine.fresh_line()?;
        if self.is_transcript && self.is_entry_shown {
            self.engine.write(transcript::INPUT)?;
        }
        self.engine.machine.context.ports.discard_input();
        if editor::is_terminal_plain() {
            return self.plain_entry(editor);
        }
        editor.entry(self.names(), self.engine.program.expander.keywords())
    }

    /// Reads an entry on a dumb terminal. The line editor would ignore Ctrl-C there, so it is used
    /// only for the history.
    fn plain_entry(&mut self, editor: &mut Editor) -> Result<Option<String>, Problem> {
        loop {
            editor.show_prompt();
            match self.unedited_entry() {
                Err(problem) if problem.kind == ErrorKind::Interrupted => console::say(""),
                Ok(Some(entry)) => {
                    editor.remember(entry.trim_end());
                    return Ok(Some(entry));
                }
                ending => return ending,
            }
        }
    }

    fn unedited_entry(&mut self) -> Result<Option<String>, Problem> {
        let engine = &mut self.engine;
        piped::entry(&mut engine.machine.context).map_err(|fault| match fault.kind {
            FaultKind::File => {
                let message = format!("cannot read standard input: {}", fault.message);
                Problem::new(ErrorKind::Unreadable, message)
            }
            _ => engine.explain(&fault),
        })
    }

    /// Every name that means something now.
    fn names(&self) -> Vec<String> {
        let inspector = self.engine.inspector();
        let defined = inspector.globals.defined().map(|entry| entry.global.name.clone());
        let own = defined.chain(inspector.expander.keywords()).map(|name| name.to_string());
        let mut names: Vec<String> = own.chain(library::names().map(String::from)).collect();
        names.sort();
        names.dedup();
        names
    }

    fn read(&mut self, text: &str) -> Reading {
        let name = format!("entry {}", self.entries + 1);
        let reading = self.engine.program.files.read_bytes(&name, None, text.as_bytes());
        // An entry of only comments does not fix the rules, so a pasted `#lang` line may follow
        // comments.
        if !reading.forms.is_empty() || reading.language.is_some() {
            self.engine.fix_rules(reading.language);
        }
        self.entries += usize::from(!reading.forms.is_empty() || reading.problem.is_some());
        reading
    }

    /// The forms before a mistake in the text still run, as they do in a file.
    fn run_forms(&mut self, reading: Reading) -> Result<(), Problem> {
        self.engine.names_results = true;
        let result = reading.forms.into_iter().try_for_each(|form| self.run_form(form));
        self.engine.names_results = false;
        result.and(reading.problem.map_or(Ok(()), Err))
    }

    fn run_form(&mut self, form: Syntax) -> Result<(), Problem> {
        // This is how an editor sends a file.
        if let Some([operator, path]) = form.elements()
            && let (Some("load"), Some(path)) = (operator.name(), path.string())
        {
            self.remember_file(path.into());
        }
        if !self.is_transcript {
            return self.engine.evaluate(form, self.echo).map(drop);
        }
        let reading = Reading { forms: vec![form], language: None, problem: None };
        let transcript = &mut Transcript { echo: self.echo, is_entry_shown: self.is_entry_shown };
        self.engine.narrate(vec![reading], Openness::Prompt, transcript)
    }
}
