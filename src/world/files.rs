//! Where text comes from: the program's files, and the library.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::BuiltIn;
use crate::error::{ErrorKind, Problem};
use crate::expand::Host;
use crate::library;
use crate::read::{self, Reading, Syntax};
use crate::source::{Source, Sources, Span};

#[derive(Default)]
pub struct Files {
    pub sources: Sources,
    /// Each names its file. The engine passes them on.
    pub warnings: Vec<String>,
}

/// Takes no more than is needed to refuse a source that is too large, for it may have no end.
pub fn source_bytes(name: &str, opened: io::Result<impl Read>) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    opened
        .and_then(|source| source.take(read::SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            Problem::new(ErrorKind::Unreadable, format!("cannot read {name}: {error}"))
        })?;
    Ok(bytes)
}

impl Files {
    pub fn has_built_in(&self, name: &str) -> bool {
        library::form(name).is_some() || BuiltIn::named(name).is_some()
    }

    pub fn has_visible_built_in(&self, name: &str) -> bool {
        !name.starts_with('%') && self.has_built_in(name)
    }

    pub(super) fn library_definition(&self, name: &str) -> Option<&'static str> {
        library::form(name).filter(|text| !text.starts_with("(define-syntax"))
    }

    pub fn read_bytes(&mut self, name: &str, path: Option<PathBuf>, bytes: &[u8]) -> Reading {
        match read::decode(bytes) {
            Ok(decoded) => {
                self.warnings.extend(decoded.warning.map(|warning| format!("{name}: {warning}")));
                let text: std::rc::Rc<str> = decoded.text.into();
                let source =
                    self.sources.add(Source { name: name.into(), path, text: text.clone() });
                read::read_all(&text, source)
            }
            Err(problem) => {
                let problem =
                    Problem { message: format!("{name}: {}", problem.message), ..problem };
                Reading { forms: Vec::new(), language: None, problem: Some(problem) }
            }
        }
    }

    pub fn read_path(&mut self, path: &Path) -> Result<Reading, Problem> {
        let name = path.display().to_string();
        let bytes = source_bytes(&name, File::open(path))?;
        Ok(self.read_bytes(&name, Some(path.into()), &bytes))
    }

    /// Reads a file that the code at `from` names. As in MIT Scheme, `.scm` may be left off.
    pub fn read_beside(&mut self, path: &str, from: Span) -> Result<Reading, Problem> {
        let folder =
            self.sources.get(from.source).and_then(|source| source.path.as_deref()?.parent());
        let path = folder.unwrap_or(Path::new("")).join(path);
        let completed = path.with_added_extension("scm");
        let path = if !path.is_file() && completed.is_file() { completed } else { path };
        self.read_path(&path).map_err(|problem| Problem::at(from, problem.message))
    }
}

impl Host for Files {
    fn library_form(&mut self, name: &str) -> Option<&'static str> {
        library::form(name)
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.has_built_in(name)
    }

    fn read_file(&mut self, path: &str, from: Span) -> Result<Vec<Syntax>, Problem> {
        let reading = self.read_beside(path, from)?;
        reading.problem.map_or(Ok(reading.forms), Err)
    }
}
