//! Where text comes from: the program's files, and the library.

use std::path::{Path, PathBuf};

use reduce_runtime::platform::files;
use rustc_hash::FxHashMap;

use super::BuiltIn;
use crate::diagnostic;
use crate::error::{ErrorKind, Problem};
use crate::expand::{Host, Search, in_running_order, is_import};
use crate::library;
use crate::read::{self, Budget, Language, Reading, Start, Syntax};
use crate::source::{Source, SourceId, Sources, Span};

#[derive(Default)]
pub struct Files {
    pub sources: Sources,
    /// The engine passes them on.
    pub warnings: Vec<Problem>,
    /// Whether every text is read as if it began with `#!fold-case`.
    pub folds_case: bool,
    /// Absolute paths of folders that hold libraries.
    pub library_path: Vec<PathBuf>,
    pub budget: Budget,
    openings: FxHashMap<SourceId, Opening>,
    /// The text that one with no path continues: the latest such with a `#lang` line, or the first.
    continued: Option<SourceId>,
    /// The program's own texts, until the expander asks for them.
    unsurveyed: Vec<SourceId>,
}

/// How a text begins.
#[derive(Clone, Copy)]
struct Opening {
    language: Option<Language>,
    is_import: bool,
    /// The text itself, or that which it continues.
    file: SourceId,
}

impl Files {
    pub fn has_built_in(&self, name: &str) -> bool {
        library::form(name).is_some() || BuiltIn::named(name).is_some()
    }

    pub fn has_visible_built_in(&self, name: &str) -> bool {
        !name.starts_with('%') && self.has_built_in(name)
    }

    pub fn library_definition(&self, name: &str) -> Option<&'static str> {
        library::definition(name)
    }

    pub fn read_bytes(&mut self, name: &str, path: Option<PathBuf>, bytes: &[u8]) -> Reading {
        // The text is kept for good, so that a later error can quote it.
        let decoded = self.budget.spend(bytes.len()).and_then(|()| read::decode(bytes));
        let decoded = match decoded {
            Ok(decoded) => decoded,
            Err(problem) => return Reading::failed(problem.about(name)),
        };
        decoded.warning.into_iter().for_each(|it| self.warn_once(Problem::warning(it).about(name)));
        let text: std::rc::Rc<str> = decoded.text.into();
        let source = self.sources.add(Source { name: name.into(), path, text: text.clone() });
        let mut reading = read::read_within(&text, source, self.start_of(source), &self.budget);
        self.note_opening(source, &reading);
        if reading.language.is_some() {
            in_running_order(&mut reading.forms);
        }
        reading
    }

    /// A text with no path is read under the `#lang` line of the text that it continues.
    fn start_of(&self, source: SourceId) -> Start {
        let is_typed = self.sources.get(source).is_some_and(|text| text.path.is_none());
        let continued = self.continued.filter(|_| is_typed);
        let is_racket = continued.is_some_and(|file| self.language(file).is_some());
        Start { offset: 0, folds_case: self.folds_case, is_racket }
    }

    /// For `--check`: reads on after `problem` in a text, from the next line that starts with `(`. Also
    /// returns the text that has been passed over, since the last form that was read `from`.
    pub fn read_past(&self, problem: &Problem, from: u32) -> Option<(Span, Reading)> {
        let &(place, _) = problem.labels.first()?;
        let (source, text) = (place.source, &self.sources.get(place.source)?.text);
        let rest = text.get(place.start.max(from) as usize..)?;
        let offset = text.len() - rest.len() + rest.find("\n(").map_or(rest.len(), |at| at + 1);
        let is_racket = self.language(source).is_some();
        let start = Start { offset, is_racket, ..self.start_of(source) };
        let skipped = Span { source, start: from, end: offset as u32 };
        Some((skipped, read::read_within(text, source, start, &self.budget)))
    }

    /// Whether the code at `span` is under a `#lang` line. The library's code, which includes a `*`
    /// that is passed to `map`, goes by the program's first text.
    pub fn follows_racket(&self, span: Span) -> bool {
        let source = if span.is_visible() { Some(span.source) } else { self.sources.first() };
        source.is_some_and(|source| self.language(source).is_some())
    }

    /// The expander may read a file twice, since it looks ahead.
    fn warn_once(&mut self, warning: Problem) {
        let summary = |warning| diagnostic::summary(warning, &self.sources);
        if self.warnings.iter().all(|other| summary(other) != summary(&warning)) {
            self.warnings.push(warning);
        }
    }

    fn note_opening(&mut self, source: SourceId, reading: &Reading) {
        let is_typed = self.sources.get(source).is_some_and(|text| text.path.is_none());
        if is_typed && reading.language.is_some() {
            self.continued = Some(source);
        }
        let file = if is_typed { *self.continued.get_or_insert(source) } else { source };
        let language = reading.language.or_else(|| self.language(file));
        let is_import = reading.forms.first().is_some_and(is_import);
        self.openings.insert(source, Opening { language, is_import, file });
        self.unsurveyed.push(source);
    }

    pub fn read_path(&mut self, path: &Path) -> Result<Reading, Problem> {
        let bytes = read::file_bytes(path, &self.budget)?;
        Ok(self.read_bytes(&path.display().to_string(), Some(path.into()), &bytes))
    }

    /// The file that the code at `from` calls `path`. As in MIT Scheme, `.scm` may be left off.
    fn locate(&self, path: &str, from: Span, search: Search) -> PathBuf {
        let folder =
            self.sources.get(from.source).and_then(|source| source.path.as_deref()?.parent());
        let beside = folder.unwrap_or(Path::new("")).join(path);
        let working = (search == Search::Load).then(|| PathBuf::from(path));
        let places = std::iter::once(beside.clone()).chain(working);
        let mut spellings = places.flat_map(|it| [it.clone(), it.with_added_extension("scm")]);
        spellings.find(|path| files::is_file(path)).unwrap_or(beside)
    }

    pub fn read_loaded(&mut self, path: &str, from: Span) -> Result<Reading, Problem> {
        self.read_named(path, from, Search::Load)
    }

    fn read_named(&mut self, path: &str, from: Span, search: Search) -> Result<Reading, Problem> {
        let path = self.locate(path, from, search);
        self.read_path(&path).or_else(|problem| match problem.kind {
            ErrorKind::Unreadable => Err(Problem::at(from, problem.message)),
            _ => Ok(Reading::failed(problem.label(from, ""))),
        })
    }
}

impl Host for Files {
    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn library_form(&mut self, name: &str) -> Option<&'static str> {
        library::form(name)
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.has_built_in(name)
    }

    fn read_file(
        &mut self,
        path: &str,
        from: Span,
        search: Search,
    ) -> Result<Vec<Syntax>, Problem> {
        // What such a file defines is found through the form that names it.
        let own_texts = self.unsurveyed.len();
        let reading = self.read_named(path, from, search);
        self.unsurveyed.truncate(own_texts);
        reading.and_then(|reading| reading.problem.map_or(Ok(reading.forms), Err))
    }

    fn identify_file(&self, path: &str, from: Span, search: Search) -> String {
        let path = self.locate(path, from, search);
        files::canonical(&path).unwrap_or(path).display().to_string()
    }

    fn library_path(&self) -> Vec<String> {
        self.library_path.iter().map(|folder| folder.display().to_string()).collect()
    }

    fn unsurveyed_forms(&mut self) -> Vec<Syntax> {
        let unsurveyed = std::mem::take(&mut self.unsurveyed).into_iter();
        let texts = unsurveyed.filter_map(|id| Some((id, self.sources.get(id)?)));
        let read = |(id, each): (_, &Source)| {
            read::read_within(&each.text, id, self.start_of(id), &self.budget)
        };
        texts.flat_map(|each| read(each).forms).collect()
    }

    fn language(&self, source: SourceId) -> Option<Language> {
        self.openings.get(&source)?.language
    }

    fn starts_with_import(&self, source: SourceId) -> bool {
        self.openings.get(&source).is_some_and(|opening| opening.is_import)
    }

    fn file_of(&self, source: SourceId) -> SourceId {
        self.openings.get(&source).map_or(source, |opening| opening.file)
    }

    fn adopt(&mut self, source: SourceId, whole: SourceId) {
        if let (None, Some(&opening)) = (self.language(source), self.openings.get(&whole)) {
            self.openings.insert(source, opening);
        }
    }

    fn path(&self, source: SourceId) -> Option<String> {
        let path = std::path::absolute(self.sources.get(source)?.path.as_ref()?);
        Some(path.ok()?.display().to_string())
    }

    fn position(&self, span: Span) -> String {
        self.sources.position(span).unwrap_or_else(|| "an operand of `eval`".into())
    }

    fn text(&self, span: Span) -> Option<&str> {
        self.sources.text(span)
    }

    fn warn(&mut self, span: Span, message: &str) {
        self.warn_once(Problem::warning(message).label(span, ""));
    }
}
