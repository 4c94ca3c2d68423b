//! `,doc NAME`: what a name means now. For the program's own procedure, that is its heading and the
//! comment above it; for a built-in, how it is called and what the manual notes.

use super::Prompt;
use crate::advise::nearest;
use crate::diagnostic::printable;
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::library::manual::{self, Entry, listed_name};
use crate::program::{Code, SiteInfo};
use crate::{expand, library, tools};

const UNNOTED: &str =
    "It means what its standard says: R7RS-small, a SRFI, or else the manual of its dialect.";

pub fn doc(prompt: &mut Prompt, name: &str) -> Result<(), Problem> {
    let engine = &mut prompt.engine;
    let defined = own(engine, name).or_else(|| keyword(engine.inspector(), name));
    let Some(lines) = defined.or_else(|| last_result(name)).or_else(|| built_in(name)) else {
        let problem = Problem::new(ErrorKind::Program, format!("nothing is called `{name}`"));
        let names = prompt.names();
        let near = nearest(name, names.iter().map(String::as_str));
        let advice = expand::advice_on_unbound(name).map(String::from);
        let help = advice.or(near.map(|near| format!("did you mean `{near}`?")));
        return Err(help.into_iter().fold(problem, Problem::help));
    };
    prompt.engine.write(&printable(&(lines.join("\n") + "\n")))
}

fn own(engine: &mut Engine, name: &str) -> Option<Vec<String>> {
    let value = engine.defined_value(name)?;
    let written = engine
        .inspector()
        .procedure_site(value)
        .and_then(|site| procedure(engine.inspector(), name, &engine.program.sites[site.index()]));
    Some(written.unwrap_or_else(|| {
        vec![
            name.into(),
            format!("  A variable, which holds {}", tools::peek_at(engine.inspector(), value)),
        ]
    }))
}

fn procedure(inspector: Inspector, name: &str, info: &SiteInfo) -> Option<Vec<String>> {
    let Code::Procedure(lambda) = &info.code else { return None };
    let sources = &inspector.files.sources;
    let position = sources.position(info.span)?;
    let mut lines = Vec::from_iter(lambda.clauses.iter().map(|clause| {
        let parameters = clause.parameters.iter().map(|each| format!(" {}", each.variable.name()));
        let rest = clause.rest.iter().map(|rest| format!(" . {}", rest.name()));
        format!("({name}{})", String::from_iter(parameters.chain(rest)))
    }));
    lines.push(format!("  A procedure, defined at {position}."));
    let before = &sources.get(info.span.source)?.text[..info.span.start as usize];
    let above = before.split('\n').rev().skip(1).map(str::trim);
    let comments = Vec::from_iter(above.take_while(|line| line.starts_with(';')));
    let text = |comment: &str| format!("  {}", comment.trim_start_matches(';').trim());
    lines.extend(comments.into_iter().rev().map(text));
    Some(lines)
}

/// Describes a keyword that is written in Rust, or a macro of the program's.
fn keyword(inspector: Inspector, name: &str) -> Option<Vec<String>> {
    inspector.expander.keywords().iter().find(|keyword| ***keyword == *name)?;
    Some(match inspector.expander.keyword_usage(name) {
        Some(usage) => vec![usage, "  A keyword. See docs/syntax.md.".into()],
        None => vec![name.into(), "  A macro that the program has defined or imported.".into()],
    })
}

fn last_result(name: &str) -> Option<Vec<String>> {
    (name == expand::LAST_RESULT).then(|| vec![name.into(), "  The prompt's last result.".into()])
}

fn built_in(name: &str) -> Option<Vec<String>> {
    let is_it = |listed: &&str| listed_name(listed) == name;
    let Entry { section, listed, note } =
        manual::entries().find(|entry| entry.listed.iter().any(is_it))?;
    let shown = listed.iter().copied().find(is_it).filter(|listed| listed.starts_with('('));
    let mut lines = match shown {
        Some(call) => vec![call.to_string()],
        None => ["", expand::KEYWORD]
            .map(|prefix| manual::usages(name, &format!("{prefix}{name}")))
            .concat(),
    };
    if lines.is_empty() {
        lines.extend(library::variants(name).take(1).flat_map(|each| manual::usages(name, each)));
    }
    lines.extend(lines.is_empty().then(|| name.into()));
    let together = Vec::from_iter(listed.iter().map(|listed| listed_name(listed))).join(" ");
    let together = if listed.len() > 1 { format!(": {together}") } else { ".".into() };
    lines.push(format!("  Built in. {section}{together}"));
    lines.push(format!("  {}", if note.is_empty() { UNNOTED } else { &note }));
    Some(lines)
}
