//! The commands that look at laziness: `,steps`, `,trace`, `,peek`, `,graph` and `,stats`; and at
//! code: `,code` and `,native`.

use reduce_runtime::Value;

use super::Prompt;
use crate::cli::console;
use crate::diagnostic::printable;
use crate::engine::{Echo, Engine};
use crate::error::{ErrorKind, Problem};
use crate::read::Reading;
use crate::tools::{self, Following, Tier};

pub fn steps(prompt: &mut Prompt, reading: Reading) -> Result<(), Problem> {
    follow(prompt, reading, Following::Steps)
}

pub fn trace(prompt: &mut Prompt, reading: Reading) -> Result<(), Problem> {
    follow(prompt, reading, Following::Trace)
}

fn follow(prompt: &mut Prompt, reading: Reading, following: Following) -> Result<(), Problem> {
    let tracing = prompt.views.begin_trace(prompt.engine, following);
    let result = prompt.run_forms(reading);
    tracing.end(prompt.engine, result.as_ref().err());
    result
}

pub fn peek(prompt: &mut Prompt, reading: Reading) -> Result<(), Problem> {
    let value = last_value(prompt.engine, reading)?;
    let text = tools::peek_at(prompt.engine.inspector(), value);
    prompt.engine.write(&(text + "\n"))
}

pub fn graph(prompt: &mut Prompt, reading: Reading) -> Result<(), Problem> {
    let value = last_value(prompt.engine, reading)?;
    // A file that cannot be written is no reason to leave.
    let drawn = prompt.views.draw(prompt.engine.inspector(), value);
    console::say(&drawn.map_err(|problem| Problem { kind: ErrorKind::Program, ..problem })?);
    Ok(())
}

pub fn code(prompt: &mut Prompt, name: &str) -> Result<(), Problem> {
    show_code(prompt, name, Tier::Baseline)
}

pub fn native(prompt: &mut Prompt, name: &str) -> Result<(), Problem> {
    show_code(prompt, name, Tier::Native)
}

fn show_code(prompt: &mut Prompt, name: &str, tier: Tier) -> Result<(), Problem> {
    let text = prompt.engine.with_room(|engine| tools::code_of(engine, name, tier));
    // A wrong name is no reason to leave.
    let text = text.map_err(|problem| Problem { kind: ErrorKind::Program, ..problem })?;
    prompt.engine.write(&printable(&text))
}

pub fn stats(prompt: &mut Prompt) -> Result<(), Problem> {
    console::say(&tools::statistics_so_far(prompt.engine));
    Ok(())
}

/// Evaluates the forms without printing, since that would force what is to be looked at.
pub fn last_value(engine: &mut Engine, reading: Reading) -> Result<Value, Problem> {
    let mut value = Value::UNSPECIFIED;
    for form in reading.forms {
        // As a top-level expression, even a bare name would be forced.
        value = match form.name().and_then(|name| engine.defined_value(name)) {
            Some(value) => value,
            None => engine.evaluate(form, Echo::Off)?,
        };
    }
    engine.fresh_line()?;
    reading.problem.map_or(Ok(value), Err)
}
