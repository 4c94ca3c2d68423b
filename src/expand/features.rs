//! Forms that ask about their surroundings: `cond-expand`, `include`, and where they are written.

use super::keyword::Use;
use super::{Expanded, Expansion, Search, limit, read_library_form};
use crate::core::Form;
use crate::read::{Datum, Syntax};
use crate::source::Span;

/// The most files that one top-level form may include or import.
const FILE_LIMIT: usize = 1_000;

impl Expansion<'_> {
    pub fn read_file(&mut self, path: &str, from: Span) -> Expanded<Vec<Syntax>> {
        self.files_read += 1;
        if self.files_read > FILE_LIMIT {
            let message = format!("one form reads more than the limit of {FILE_LIMIT} files");
            return Err(limit(from, message).help(format!("{path} may include itself")));
        }
        self.host.read_file(path, from, Search::Beside)
    }

    /// The library's `(define (features) '(feature ...))` is the one list of features.
    fn has_feature(&mut self, name: &str) -> Expanded<bool> {
        let Some(text) = self.host.library_form("features") else { return Ok(false) };
        let definition = read_library_form(text)?;
        let mut pending = vec![&definition];
        while let Some(part) = pending.pop() {
            match part.elements() {
                Some([quote, features]) if quote.name() == Some("quote") => {
                    return Ok(features.datum().children().any(|one| one.name() == Some(name)));
                }
                _ => pending.extend(part.datum().children()),
            }
        }
        Ok(false)
    }

    fn is_met(&mut self, form: Use, requirement: &Syntax) -> Expanded<bool> {
        let span = requirement.span;
        self.charge(1, span)?;
        if let Some(feature) = requirement.name() {
            return Ok(feature == "else" || self.has_feature(feature)?);
        }
        let operands = requirement.elements().and_then(|elements| elements.get(1..));
        let mut each = |parts: &[Syntax]| -> Expanded<Vec<bool>> {
            self.deeper(1, span, |this| parts.iter().map(|part| this.is_met(form, part)).collect())
        };
        match (requirement.head().and_then(Syntax::name), operands) {
            (Some("and"), Some(parts)) => Ok(!each(parts)?.contains(&false)),
            (Some("or"), Some(parts)) => Ok(each(parts)?.contains(&true)),
            (Some("not"), Some(part @ [_])) => Ok(!each(part)?[0]),
            (Some("library"), Some([name])) => self.has_library(form, name),
            _ => Err(form.expected("a feature, or `and`, `or`, `not` or `library`", requirement)),
        }
    }

    /// `syntax` with its symbols in lower case.
    fn folded(&mut self, syntax: &Syntax) -> Expanded<Syntax> {
        let span = syntax.span;
        self.charge(1, span)?;
        let mut each = |parts: &[Syntax]| -> Expanded<Vec<Syntax>> {
            self.deeper(1, span, |this| parts.iter().map(|part| this.folded(part)).collect())
        };
        Ok(match syntax.datum() {
            Datum::Symbol(identifier) => Syntax::symbol(&identifier.name.to_lowercase(), span),
            Datum::List(elements, tail) => {
                Datum::List(each(elements)?, each(tail.as_slice())?.pop()).at(span)
            }
            Datum::Vector(elements) => Datum::Vector(each(elements)?).at(span),
            _ => syntax.clone(),
        })
    }
}

pub fn cond_expand(this: &mut Expansion, form: Use) -> Expanded<Vec<Syntax>> {
    for clause in form.operands {
        let Some([requirement, forms @ ..]) = clause.elements() else {
            return Err(form.expected("a clause in parentheses", clause));
        };
        if this.is_met(form, requirement)? {
            return Ok(forms.to_vec());
        }
    }
    Ok(Vec::new())
}

pub fn include(this: &mut Expansion, form: Use) -> Expanded<Vec<Syntax>> {
    let mut forms = Vec::new();
    for file in form.operands {
        let path = file.string().ok_or_else(|| form.expected("a file name in quotes", file))?;
        let included = this.read_file(path, file.span)?;
        if let Some(first) = included.first() {
            this.host.adopt(first.span.source, file.span.source);
        }
        forms.extend(included);
    }
    Ok(forms)
}

pub fn include_folded(this: &mut Expansion, form: Use) -> Expanded<Vec<Syntax>> {
    include(this, form)?.iter().map(|included| this.folded(included)).collect()
}

fn text_constant(text: Option<String>, span: Span) -> Expanded {
    Ok(Form::Constant(text.map_or(Datum::Boolean(false), Datum::String).at(span)).at(span))
}

/// `(%place)` is its own position, as a string. In a library macro, that is where the macro was used.
pub fn place(this: &mut Expansion, form: Use) -> Expanded {
    text_constant(Some(this.host.position(form.span())), form.span())
}

/// `(%first-line)` is the first line of the text at its own position.
pub fn first_line(this: &mut Expansion, form: Use) -> Expanded {
    let text = this.host.text(form.span()).unwrap_or_default();
    let line =
        text.split_once('\n').map_or(text.into(), |(line, _)| format!("{} ...", line.trim_end()));
    text_constant(Some(line), form.span())
}

pub fn this_file(this: &mut Expansion, form: Use) -> Expanded {
    text_constant(this.host.path(form.span().source), form.span())
}

pub fn starting_directory(_: &mut Expansion, form: Use) -> Expanded {
    let directory = std::env::current_dir().unwrap_or_else(|_| ".".into());
    text_constant(Some(directory.display().to_string()), form.span())
}
