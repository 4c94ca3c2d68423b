//! A file that a view will be written to. It is checked before the run, so that a bad path wastes
//! no run.

use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use reduce_runtime::platform::files;

use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    Svg,
    Dot,
    Csv,
    Html,
    Folded,
}

impl Format {
    fn extension(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Clone, Debug)]
pub struct Destination {
    pub path: PathBuf,
    pub format: Format,
}

impl Destination {
    /// The extension chooses among `formats`.
    pub fn new(path: &Path, formats: &[Format]) -> Result<Destination, String> {
        let extension = path.extension().unwrap_or_default();
        let format =
            formats.iter().find(|format| extension.eq_ignore_ascii_case(format.extension()));
        let endings: Vec<String> =
            formats.iter().map(|each| format!(".{}", each.extension())).collect();
        let format =
            format.ok_or_else(|| format!("the name must end in {}", endings.join(" or ")))?;
        Ok(Destination { path: path.into(), format: *format })
    }

    /// Fails if the file is one of `program`'s, or is where standard input comes from.
    pub fn spare<'a>(&self, mut program: impl Iterator<Item = &'a Path>) -> Result<(), Problem> {
        let victim = match program.find(|file| files::is_same(file, &self.path)) {
            Some(file) => format!("the program's file {}", file.display()),
            None if files::is_standard_input(&self.path) => "the standard input".into(),
            None => return Ok(()),
        };
        Err(self.problem(format!("that would overwrite {victim}")))
    }

    /// Which files a program loads is known only once it has run, so `sources` are spared here.
    pub fn write(&self, sources: &Sources, content: impl Display) -> Result<(), Problem> {
        self.spare(sources.paths())?;
        let written = files::create(&self.path, false).and_then(|file| {
            let mut file = BufWriter::new(file);
            write!(file, "{content}").and_then(|()| file.flush())
        });
        written.map_err(|error| self.problem(error))
    }

    pub(super) fn problem(&self, error: impl Display) -> Problem {
        Problem::new(
            ErrorKind::Unreadable,
            format!("cannot write {}: {error}", self.path.display()),
        )
    }
}

/// Fails unless each of `destinations` can be written, and is neither another of them nor one of
/// the files of `program`. What is in them stays until there is something to replace it with.
pub fn check_destinations(
    destinations: &[&Destination],
    program: &[PathBuf],
) -> Result<(), Problem> {
    for (count, file) in destinations.iter().enumerate() {
        files::create(&file.path, true).map_err(|error| file.problem(error))?;
        file.spare(program.iter().map(PathBuf::as_path))?;
        if destinations[..count].iter().any(|earlier| files::is_same(&earlier.path, &file.path)) {
            return Err(file.problem("two views cannot share a file"));
        }
    }
    Ok(())
}

/// For a flag that names a file.
pub fn file_in(formats: &'static [Format]) -> impl TypedValueParser<Value = Destination> {
    PathBufValueParser::new().try_map(|path| Destination::new(&path, formats))
}
