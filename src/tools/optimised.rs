//! `--show-optimised`: the middle form of a procedure, in the program's own words.

use reduce_runtime::heap::Root;
use reduce_runtime::jit::Names;
use reduce_runtime::{Site, Value, describe};

use crate::advise::nearest;
use crate::core::{Global, Namespace};
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::program::{Code, Dialect};

impl Names for Inspector<'_> {
    fn site(&self, site: Site) -> String {
        match &self.sites[site.index()].code {
            Code::Delayed(_) if self.is_library_code(site) => {
                format!("in {}", self.code_name(site))
            }
            _ => self.code_name(site).trim_start_matches("delayed ").into(),
        }
    }

    fn root(&self, root: Root) -> String {
        let context = &self.machine.context;
        let name = self.globals.at(root).map(|entry| entry.global.name.to_string());
        name.unwrap_or_else(|| format!("'{}", describe(context, context.heap.root(root))))
    }

    fn constant(&self, value: Value) -> String {
        match self.machine.context.heap.site_of(value) {
            Some(site) => format!("[{}]", self.site(site)),
            None if value == Value::NIL || value.as_symbol().is_some() => {
                format!("'{}", describe(&self.machine.context, value))
            }
            None => describe(&self.machine.context, value),
        }
    }
}

/// The program's procedures, oldest first.
fn procedures(inspector: Inspector<'_>) -> impl DoubleEndedIterator<Item = (&str, Site)> {
    inspector
        .program
        .sites
        .iter()
        .filter(|info| info.origin.dialect == Dialect::Program)
        .filter_map(|info| {
            let Code::Procedure(lambda) = &info.code else { return None };
            Some((lambda.name.as_deref()?, info.site))
        })
}

/// The last procedure of the program's with this name, or else the one that the global holds.
fn find(engine: &mut Engine, name: &str) -> Result<Site, Problem> {
    let value =
        engine.linker().value_of(&Global { namespace: Namespace::Program, name: name.into() });
    let value = engine.machine.context.heap.resolve(value);
    let held = engine.machine.context.heap.site_of(value).filter(|_| value.is_procedure());
    procedures(engine.inspector())
        .rfind(|&(each, _)| each == name)
        .map(|(_, site)| site)
        .or(held)
        .ok_or_else(|| {
            let message = format!("cannot show `{name}`: no procedure with that name was made");
            let near = nearest(name, procedures(engine.inspector()).map(|(each, _)| each));
            let help = Vec::from_iter(near.map(|near| format!("did you mean `{near}`?")));
            Problem { help, ..Problem::new(ErrorKind::Unreadable, message) }
        })
}

/// Call after the run.
pub fn text(engine: &mut Engine, name: &str) -> Result<String, Problem> {
    let site = find(engine, name)?;
    let Code::Procedure(lambda) = &engine.program.sites[site.index()].code else {
        return Ok(String::new());
    };
    let clauses = 0..lambda.clauses.len() as u32;
    let heading = format!(";; {name} ({})", engine.program.code_place(site));
    let has_run = clauses.clone().any(|clause| engine.machine.is_compiled(site, clause));
    if !has_run {
        engine.compile(site, 0)?;
    }
    engine.machine.complete_forms(site);
    let (inspector, machine) = (engine.inspector(), &engine.machine);
    let own = Vec::from_iter(
        clauses.filter_map(|clause| machine.form_of_clause(site, clause, &inspector)),
    );
    let mut text = match &own[..] {
        [] => format!("{heading} is too large to optimise\n"),
        _ => format!("{heading}\n{}", own.join(&format!("{heading}, another clause\n"))),
    };
    let absorbed = machine.osr_form_with(site, &inspector);
    text.extend(absorbed.map(|form| {
        format!(";; a loop that was optimised as it ran, with {name} in line\n{form}")
    }));
    Ok(text)
}
