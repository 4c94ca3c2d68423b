//! A file that a view will be written to. It is tried before the run, so that no run is wasted.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use reduce_runtime::platform::files;

use crate::error::{ErrorKind, Problem};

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

    /// Leaves what is in the file until there is something to replace it with. Returns a name
    /// that any other path to the file has too.
    pub fn check(&self) -> Result<PathBuf, Problem> {
        let file = files::create(&self.path, true);
        file.and_then(|_| files::canonical(&self.path)).map_err(|error| self.problem(&error))
    }

    pub fn write(&self, text: &str) -> Result<(), Problem> {
        let file = files::create(&self.path, false);
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|error| self.problem(&error))
    }

    fn problem(&self, error: &io::Error) -> Problem {
        Problem::new(
            ErrorKind::Unreadable,
            format!("cannot write {}: {error}", self.path.display()),
        )
    }
}

/// For a flag that names a file.
pub fn file_in(formats: &'static [Format]) -> impl TypedValueParser<Value = Destination> {
    PathBufValueParser::new().try_map(|path| Destination::new(&path, formats))
}
