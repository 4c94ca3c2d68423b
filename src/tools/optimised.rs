//! `--show-optimised`: the middle form of a procedure, in the program's own words.

use super::procedures::{last_named, unknown};
use crate::engine::Engine;
use crate::error::Problem;
use crate::program::Code;

/// Call after the run.
pub fn text(engine: &mut Engine, name: &str) -> Result<String, Problem> {
    let value = engine.global_value(name);
    let inspector = engine.inspector();
    let site = last_named(inspector, name).or(inspector.procedure_site(value));
    let site = site.ok_or_else(|| unknown(inspector, name))?;
    let Code::Procedure(lambda) = &inspector.sites[site.index()].code else {
        return Ok(String::new());
    };
    let clauses = 0..lambda.clauses.len() as u32;
    let heading = format!(";; {name} ({})", inspector.code_place(site));
    if !clauses.clone().any(|clause| inspector.is_compiled(site, clause)) {
        engine.compile(site, 0)?;
    }
    engine.complete_optimised_forms(site);
    let inspector = engine.inspector();
    let own = Vec::from_iter(clauses.filter_map(|clause| inspector.form_of_clause(site, clause)));
    let mut text = match &own[..] {
        [] => format!("{heading} is too large to optimise\n"),
        _ => format!("{heading}\n{}", own.join(&format!("{heading}, another clause\n"))),
    };
    text.extend(inspector.osr_form_with(site).map(|form| {
        format!(";; a loop that was optimised as it ran, with {name} in line\n{form}")
    }));
    Ok(text)
}
