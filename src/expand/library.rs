//! Libraries: the standard ones, those of `define-library`, and those found in files.
//!
//! A library is a top level with a namespace of its own. Its body runs once, where it is defined.

use super::body::Item;
use super::conditional::discard;
use super::import::{Exports, import};
use super::keyword::Use;
use super::scope::{Meaning, Top};
use super::{Expanded, Expansion, features};
use crate::core::{Form, Namespace};
use crate::error::{ErrorKind, Problem};
use crate::read::{Datum, Syntax};
use crate::source::Span;

const SCHEME_LIBRARIES: &str = "base case-lambda char complex cxr eval file inexact lazy list load \
    process-context r5rs read repl time write";
const SRFIS: &str = "0 1 6 8 9 11 16 23 30 34 39 41 45 62 69 87";

fn standard_library(name: &[String]) -> Option<Exports> {
    let has = |list: &str, word| list.split(' ').any(|known| known == word);
    match name.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["srfi", "41"]
        | ["scheme", "stream"]
        | ["streams"]
        | ["streams", "primitive" | "derived"] => Some(Exports::standard(Some("%srfi-41:"))),
        ["scheme", word] if has(SCHEME_LIBRARIES, word) => Some(Exports::standard(None)),
        ["srfi", number] if has(SRFIS, number) => Some(Exports::standard(None)),
        ["sicp"] => Some(Exports::standard(None)),
        _ => None,
    }
}

/// The parts of a library's name, as text.
fn name_parts(form: Use, name: &Syntax) -> Expanded<Vec<String>> {
    let is_part = |part: &Syntax| matches!(part.datum(), Datum::Symbol(_) | Datum::Number(_));
    match name.elements() {
        Some(parts @ [_, ..]) if parts.iter().all(is_part) => {
            Ok(parts.iter().map(Syntax::to_string).collect())
        }
        _ if name.name() == Some("sicp") => Ok(vec![name.to_string()]),
        _ => Err(form.expected("a library name such as `(scheme base)`", name)),
    }
}

fn file_of(name: &[String]) -> String {
    name.join("/") + ".sld"
}

impl Expansion<'_> {
    fn known_library(&self, name: &[String]) -> Option<Exports> {
        self.libraries.get(name).cloned().or_else(|| standard_library(name))
    }

    /// The forms in the file of a library, if there is one beside the program.
    fn library_file(&mut self, name: &[String], span: Span) -> Expanded<Option<Vec<Syntax>>> {
        let from = self.importing.first().map_or(span, |&(_, outermost)| outermost);
        match self.read_file(&file_of(name), from) {
            Ok(forms) => Ok(Some(forms)),
            Err(problem) if problem.kind == ErrorKind::Limit => Err(problem),
            // Only a problem in the file's own text has a place outside the importing source.
            Err(problem) if problem.labels.iter().all(|(at, _)| at.source == from.source) => {
                Ok(None)
            }
            Err(problem) => Err(problem),
        }
    }

    pub fn has_library(&mut self, form: Use, written: &Syntax) -> Expanded<bool> {
        let name = name_parts(form, written)?;
        Ok(self.known_library(&name).is_some() || self.library_file(&name, written.span)?.is_some())
    }

    /// What the library called `written` exports. If it comes from a file, adds its body to `items`.
    pub fn library(
        &mut self,
        form: Use,
        written: &Syntax,
        items: &mut Vec<Item>,
    ) -> Expanded<Exports> {
        let (name, span) = (name_parts(form, written)?, written.span);
        if let Some(exports) = self.known_library(&name) {
            return Ok(exports);
        }
        if self.importing.iter().any(|(open, _)| *open == name) {
            return Err(Problem::at(span, format!("the library {written} imports itself")));
        }
        let forms = self.library_file(&name, span)?.unwrap_or_default();
        self.importing.push((name.clone(), span));
        let scanned = self.deeper(1, span, |this| this.scan(&forms, items));
        self.importing.pop();
        scanned?;
        self.known_library(&name).ok_or_else(|| {
            Problem::at(span, format!("unknown library {written}"))
                .help(format!("define it first, or in {} beside the program", file_of(&name)))
                .help(format!("the built-in ones are R7RS-small's and SRFIs {SRFIS}"))
        })
    }

    fn declarations(&mut self, form: Use, written: &[Syntax], body: &mut Body) -> Expanded<()> {
        const WANTED: &str = "`export`, `import`, `begin`, `include` or `cond-expand`";
        for declaration in written {
            self.charge(1, declaration.span)?;
            let Some([word, operands @ ..]) = declaration.elements() else {
                return Err(form.expected(WANTED, declaration));
            };
            let part = Use { form: declaration, operands, ..form };
            let mut more = Vec::new();
            match word.name() {
                Some("export") => body.exports.extend_from_slice(operands),
                Some("import") => import(self, part, &mut body.imported)?,
                Some("begin") => body.forms.extend_from_slice(operands),
                Some("include") => body.forms.extend(features::include(self, part)?),
                Some("include-ci") => body.forms.extend(features::include_folded(self, part)?),
                Some("include-library-declarations") => more = features::include(self, part)?,
                Some("cond-expand") => more = features::cond_expand(self, part)?,
                _ => return Err(form.expected(WANTED, declaration)),
            }
            self.deeper(1, declaration.span, |this| this.declarations(form, &more, body))?;
        }
        Ok(())
    }

    fn exports(&mut self, form: Use, written: &[Syntax]) -> Expanded<Exports> {
        let mut exports = Exports::default();
        for export in written {
            let (inner, outer) = match export.elements() {
                Some([word, inner, outer]) if word.name() == Some("rename") => (inner, outer),
                _ => (export, export),
            };
            let identifier = form.identifier(inner)?;
            let meaning = self.resolve(identifier)?;
            if let Meaning::Global(global) = &meaning
                && matches!(global.namespace, Namespace::Private(number)
                    if self.top == Top::Library(number))
                && self.scopes.global(self.top, identifier).is_none()
            {
                return Err(Problem::at(
                    inner.span,
                    format!("`{inner}` is exported but not defined"),
                ));
            }
            exports.named.insert(form.identifier(outer)?.name.clone(), meaning);
        }
        Ok(exports)
    }

    /// Expands a library's declarations in its own top level.
    fn library_body(&mut self, form: Use, written: &[Syntax]) -> Expanded<(Exports, Vec<Item>)> {
        let mut body = Body::default();
        self.declarations(form, written, &mut body)?;
        let mut items = body.imported;
        self.scan(&body.forms, &mut items)?;
        let expressions = self.finish_top_level(items)?.into_iter();
        let silenced = expressions.map(|expression| match expression.form {
            Form::Define(..) => Item::ready(expression),
            _ => Item::ready(discard(expression)),
        });
        Ok((self.exports(form, &body.exports)?, silenced.collect()))
    }
}

/// The declarations of one library, sorted by kind.
#[derive(Default)]
struct Body {
    exports: Vec<Syntax>,
    /// The bodies of the libraries that its imports found in files.
    imported: Vec<Item>,
    forms: Vec<Syntax>,
}

pub fn define_library(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    this.require_top_level(form)?;
    let (name, declarations) = form.operands.split_first().ok_or_else(|| form.lacks("a name"))?;
    let name = name_parts(form, name)?;
    let own = Top::Library(this.scopes.fresh_namespace());
    let outer = std::mem::replace(&mut this.top, own);
    let expanded = this.deeper(1, form.span(), |this| this.library_body(form, declarations));
    this.top = outer;
    let (exports, body) = expanded?;
    this.libraries.insert(name, exports);
    items.extend(body);
    Ok(())
}
