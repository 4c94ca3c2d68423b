//! The commands that ask what laziness costs: `,time`, `,profile` and `,strategy`.

use super::Prompt;
use crate::cli::arguments::STRATEGIES;
use crate::cli::console;
use crate::engine::Echo;
use crate::error::{ErrorKind, Problem};
use crate::read::Reading;
use crate::tools;

pub fn time(prompt: &mut Prompt, reading: Reading) -> Result<(), Problem> {
    let before = prompt.engine.meter();
    prompt.run_forms(reading)?;
    let spent = prompt.engine.spent_since(before);
    prompt.engine.fresh_line()?;
    console::say(&spent);
    Ok(())
}

/// An evaluation that fails, or is stopped by Ctrl-C, has a profile too.
pub fn profile(prompt: &mut Prompt, reading: Reading) -> Result<(), Problem> {
    crate::tools::profile::begin(prompt.engine)?;
    let result = prompt.run_forms(reading);
    let table = crate::tools::profile::end(prompt.engine).table();
    let fresh = prompt.engine.fresh_line();
    console::say(table.trim_end());
    result.and(fresh)
}

pub fn strategy(prompt: &mut Prompt, word: &str) -> Result<(), Problem> {
    if !word.is_empty() && word != tools::strategy_word(prompt.engine.inspector()) {
        change_strategy(prompt, word)?;
    }
    let pairs = if prompt.engine.program.rules.lazy_pairs { "lazy" } else { "strict" };
    prompt.engine.write(&format!(
        "; by {}, with {pairs} pairs\n",
        tools::strategy_word(prompt.engine.inspector())
    ))
}

fn change_strategy(prompt: &mut Prompt, word: &str) -> Result<(), Problem> {
    let Some(&(_, strategy)) = STRATEGIES.iter().find(|(each, _)| *each == word) else {
        let words = Vec::from_iter(STRATEGIES.iter().map(|&(word, _)| word)).join(", ");
        let problem = Problem::new(ErrorKind::Program, format!("there is no strategy `{word}`"));
        return Err(problem.help(format!("it is one of {words}")));
    };
    let definitions = prompt.engine.restart(strategy)?;
    prompt.walk = None;
    prompt.views.attach(prompt.engine);
    prompt.views.hide_live_line();
    if !definitions.is_empty() {
        prompt.engine.fresh_line()?;
        console::say("; making the definitions again");
    }
    for form in definitions.clone() {
        let result = prompt.engine.evaluate(form, Echo::Off).map(drop);
        prompt.recover(result)?;
    }
    prompt.engine.remember_definitions(definitions);
    prompt.engine.fresh_line()
}
