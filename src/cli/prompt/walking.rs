//! `,walk [COUNT] [EXPR]`. The prompt comes back between steps, so the user can look at a variable.

use super::{Prompt, looking};
use crate::cli::console;
use crate::error::{ErrorKind, Problem};
use crate::read::Reading;
use crate::tools::Walk;

/// How many elements are shown at a time where nobody can press Enter.
const UNATTENDED_COUNT: usize = 10;

pub fn walk(prompt: &mut Prompt, mut reading: Reading) -> Result<(), Problem> {
    let sources = &prompt.engine.program.files.sources;
    let count = reading.forms.first().and_then(|form| sources.text(form.span)?.parse().ok());
    reading.forms.drain(..usize::from(count.is_some()));
    let is_new = !reading.forms.is_empty() || reading.problem.is_some();
    if is_new {
        prompt.walk = None;
        prompt.walk = Some(Walk::of(prompt.engine, |engine| looking::last_value(engine, reading))?);
    }
    go_on(prompt, count.unwrap_or(if prompt.has_keyboard { 1 } else { UNATTENDED_COUNT }))?;
    if is_new && prompt.awaits_enter {
        console::say("; Enter shows the next element, and so does ,walk after other entries");
    }
    Ok(())
}

pub fn go_on(prompt: &mut Prompt, count: usize) -> Result<(), Problem> {
    let Some(walk) = &mut prompt.walk else {
        return Err(Problem::new(ErrorKind::Program, "there is no walk to go on with")
            .help("`,walk EXPR` starts one"));
    };
    for _ in 0..count {
        if !walk.step(prompt.engine)? {
            prompt.walk = None;
            return Ok(());
        }
    }
    prompt.awaits_enter = prompt.has_keyboard;
    Ok(())
}
