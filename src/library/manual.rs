//! What the manual and the library's own text say of a built-in name, for the prompt's `,doc`.

use crate::read::{self, Syntax};
use crate::source::SourceId;

const MANUAL: &str = include_str!("../../docs/library.md");

/// A row of one of the manual's tables that are headed `names`.
pub struct Entry {
    pub section: &'static str,
    /// Each is a name, or a call that shows its operands.
    pub listed: Vec<&'static str>,
    pub note: String,
}

/// `(f x)` stands for `f`.
pub fn listed_name(listed: &str) -> &str {
    listed.trim_start_matches('(').split([' ', ')']).next().unwrap_or_default()
}

pub fn entries() -> impl Iterator<Item = Entry> {
    let mut section = "";
    MANUAL.split("\n\n").flat_map(move |block| {
        section =
            block.strip_prefix("##").map_or(section, |title| title.trim_start_matches(['#', ' ']));
        let rows = block.lines().skip(2).filter(|_| block.starts_with("| names |"));
        let entry = |row: &'static str| {
            let (names, note) = row.trim_matches('|').split_once('|')?;
            let listed = names.split('`').skip(1).step_by(2).collect();
            Some(Entry { section, listed, note: without_links(note.trim()) })
        };
        Vec::from_iter(rows.filter_map(entry))
    })
}

/// `[text](page)` becomes `text`.
fn without_links(note: &str) -> String {
    let link = note
        .split_once("](")
        .and_then(|(before, after)| before.rsplit_once('[').zip(after.split_once(')')));
    link.map_or(note.into(), |((start, text), (_, rest))| {
        format!("{start}{text}{}", without_links(rest))
    })
}

/// The ways to call the library's `defined`, if it is called `name`.
pub fn usages(name: &str, defined: &str) -> Vec<String> {
    let forms =
        super::form(defined).map(|text| read::read_folding(text, SourceId::HIDDEN, false).forms);
    let parts = forms.as_ref().and_then(|forms| forms.first()?.elements()).unwrap_or_default();
    let [_, target, value, ..] = parts else { return arity(name, defined) };
    let heads =
        |clauses: &[Syntax]| Vec::from_iter(clauses.iter().filter_map(Syntax::head).cloned());
    match (target.spine(), value.elements().unwrap_or_default()) {
        (([_, parameters @ ..], rest), _) => {
            vec![call(name, parameters.iter().map(undeclared), rest)]
        }
        (_, [keyword, clauses @ ..]) if keyword.name() == Some("case-lambda") => {
            let usage = |formals: &Syntax| {
                call(name, formals.spine().0.iter().map(undeclared), formals.spine().1)
            };
            heads(clauses).iter().map(usage).collect()
        }
        (_, [keyword, _, rules @ ..]) if keyword.name() == Some("syntax-rules") => {
            let usage =
                |pattern: &Syntax| call(name, pattern.spine().0.iter().skip(1), pattern.spine().1);
            heads(rules).iter().map(usage).collect()
        }
        _ => value.name().map_or(Vec::new(), |other| usages(name, other)),
    }
}

/// `x` for `(x strict)`.
fn undeclared(parameter: &Syntax) -> &Syntax {
    parameter.head().unwrap_or(parameter)
}

fn call<'a>(
    name: &str,
    operands: impl Iterator<Item = &'a Syntax>,
    rest: Option<&Syntax>,
) -> String {
    let operands = String::from_iter(operands.map(|operand| format!(" {operand}")));
    format!("({name}{operands}{})", rest.map(|rest| format!(" . {rest}")).unwrap_or_default())
}

/// A primitive's operands have no names, so they are lettered.
fn arity(name: &str, defined: &str) -> Vec<String> {
    let counts = reduce_runtime::primitives::find(defined).map(|each| (each.least, each.most));
    let usage = |(least, most): (usize, Option<usize>)| {
        let operand = |(index, letter)| match most {
            _ if index < least => format!(" {letter}"),
            Some(_) => format!(" [{letter}]"),
            None => format!(" {letter} ..."),
        };
        let operands = (0..most.unwrap_or(least + 1)).zip('a'..='z').map(operand);
        format!("({name}{})", String::from_iter(operands))
    };
    counts.or((defined == "cons").then_some((2, Some(2)))).map(usage).into_iter().collect()
}
