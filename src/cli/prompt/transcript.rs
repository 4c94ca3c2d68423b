//! Speaking as the book's driver loop does, so that a session can be laid beside SICP 4.2.

use super::Prompt;
use crate::engine::Echo;
use crate::error::Problem;
use crate::read::Syntax;

pub const INPUT: &str = "\n;;; L-Eval input:\n";
const VALUE: &str = "\n;;; L-Eval value:\n";

impl Prompt<'_> {
    pub(super) fn transcribe(&mut self, form: Syntax) -> Result<(), Problem> {
        let engine = &mut *self.engine;
        if !self.is_entry_shown {
            let text = engine.world.files.sources.text(form.span).unwrap_or_default();
            let announcement = format!("{INPUT}{text}\n");
            engine.fresh_line()?;
            engine.write(&announcement)?;
        }
        let answers_ok = is_definition_or_assignment(&form);
        let value = engine.evaluate(form, Echo::Off)?;
        engine.fresh_line()?;
        engine.write(VALUE)?;
        match self.echo {
            Echo::Off => Ok(()),
            Echo::On(_) if answers_ok && value == reduce_runtime::Value::UNSPECIFIED => {
                engine.write("ok\n")
            }
            Echo::On(length) => engine.with_room(|engine| engine.print(value, length)),
        }
    }
}

fn is_definition_or_assignment(form: &Syntax) -> bool {
    let keyword = form.head().and_then(Syntax::name);
    keyword.is_some_and(|name| matches!(name, "define" | "set!") || name.starts_with("define-"))
}
