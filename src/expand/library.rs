//! Libraries: the standard ones, those of `define-library`, and those found in files.
//!
//! A library is a top level with a namespace of its own. Its body runs once, where it is defined.

use super::body::Item;
use super::conditional::discard;
use super::import::{Exports, import};
use super::keyword::Use;
use super::scope::{Meaning, Top};
use super::standard::{self, SRFIS};
use super::{Expanded, Expansion, features};
use crate::core::Form;
use crate::error::{ErrorKind, Problem};
use crate::read::{Datum, Syntax};
use crate::source::Span;

fn standard_library(name: &[String]) -> Option<Exports> {
    let (names, variant) = standard::library(&Vec::from_iter(name.iter().map(String::as_str)))?;
    Some(Exports::standard(names, variant))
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
        self.memory.libraries.get(name).cloned().or_else(|| standard_library(name))
    }

    /// The forms in the file of a library, if there is one beside the program or on the path.
    fn library_file(&mut self, name: &[String], span: Span) -> Expanded<Option<Vec<Syntax>>> {
        let outermost = self.importing.iter().find(|(name, _)| !name[0].is_empty());
        let from = outermost.map_or(span, |&(_, outermost)| outermost);
        let file = file_of(name);
        let on_path = self.host.library_path().into_iter().map(|folder| format!("{folder}/{file}"));
        for path in [file.clone()].into_iter().chain(on_path) {
            match self.read_file(&path, from) {
                Ok(forms) => return Ok(Some(forms)),
                Err(problem) if problem.kind == ErrorKind::Limit => return Err(problem),
                // The file is missing: a problem in its text would have a span in that file.
                Err(problem) if problem.labels.iter().all(|(at, _)| at.source == from.source) => {}
                Err(problem) => return Err(problem),
            }
        }
        Ok(None)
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
                .help(format!(
                    "define it first, or in {} beside the program or under a \
                     `--library-path`",
                    file_of(&name)
                ))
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
            form.identifier(inner)?;
            exports.named.insert(form.identifier(outer)?.name.clone(), self.exported(inner)?);
        }
        Ok(exports)
    }

    /// The meaning that this top level exports under the name `written`.
    pub fn exported(&mut self, written: &Syntax) -> Expanded<Meaning> {
        let undefined =
            || Problem::at(written.span, format!("`{written}` is exported but not defined"));
        let identifier = written.identifier().ok_or_else(undefined)?;
        let meaning = self.resolve_from(self.here(), identifier, written.span, true)?;
        if meaning.belongs_to(self.top) && self.scopes.global(self.top, identifier).is_none() {
            return self.any_built_in(None, &identifier.name)?.ok_or_else(undefined);
        }
        Ok(meaning)
    }

    /// Runs `job` in a new top level.
    pub fn in_new_namespace<T>(
        &mut self,
        span: Span,
        job: impl FnOnce(&mut Self) -> Expanded<T>,
    ) -> Expanded<T> {
        let own = Top::Library(self.scopes.fresh_namespace());
        let outer = std::mem::replace(&mut self.top, own);
        let result = self.deeper(1, span, job);
        self.top = outer;
        result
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
    let (exports, body) =
        this.in_new_namespace(form.span(), |this| this.library_body(form, declarations))?;
    this.memory.libraries.insert(name, exports);
    items.extend(body);
    Ok(())
}
