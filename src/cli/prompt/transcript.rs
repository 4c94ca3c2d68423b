//! Speaking as the book's driver loop does, so that a session can be laid beside SICP 4.2.

use reduce_runtime::Value;

use crate::engine::{Echo, Engine, Narrator};
use crate::error::Problem;
use crate::read::Syntax;

pub const INPUT: &str = "\n;;; L-Eval input:\n";
const VALUE: &str = "\n;;; L-Eval value:\n";

pub(super) struct Transcript {
    pub(super) echo: Echo,
    /// Whether the terminal has shown the form already, as it was typed.
    pub(super) is_entry_shown: bool,
}

impl Narrator for Transcript {
    fn before(&mut self, engine: &mut Engine, form: &Syntax) -> Result<(), Problem> {
        if self.is_entry_shown {
            return Ok(());
        }
        let text = engine.program.files.sources.text(form.span).unwrap_or_default();
        let announcement = format!("{INPUT}{text}\n");
        engine.fresh_line()?;
        engine.write(&announcement)
    }

    fn after(&mut self, engine: &mut Engine, form: &Syntax, value: Value) -> Result<(), Problem> {
        engine.fresh_line()?;
        engine.write(VALUE)?;
        match self.echo {
            Echo::Off => Ok(()),
            Echo::On(_) if value == Value::UNSPECIFIED && is_definition_or_assignment(form) => {
                engine.write("ok\n")
            }
            Echo::On(length) => engine.print(value, length),
        }
    }
}

fn is_definition_or_assignment(form: &Syntax) -> bool {
    let keyword = form.head().and_then(Syntax::name);
    keyword.is_some_and(|name| matches!(name, "define" | "set!") || name.starts_with("define-"))
}
