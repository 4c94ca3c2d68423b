//! Files on a disk.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::platform::system::paths;
pub use crate::platform::system::paths::{ESCAPE, folder_for_state};

/// The file, and its length unless it is a device or a pipe. Reading a folder fails.
pub fn open(path: &Path) -> io::Result<(impl Read + use<>, Option<u64>)> {
    let file = File::open(path).map_err(|error| paths::explained(error, path))?;
    let facts = file.metadata().ok();
    let length = match facts {
        Some(facts) if facts.is_dir() => Some(0),
        _ => facts.filter(fs::Metadata::is_file).map(|facts| facts.len()),
    };
    Ok((file, length))
}

pub fn create(path: &Path, append: bool) -> io::Result<impl Write + use<>> {
    let mut options = OpenOptions::new();
    options.write(true).create(true).append(append).truncate(!append);
    options.open(path).map_err(|error| paths::explained(error, path))
}

pub fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).map_err(|error| paths::explained(error, path))
}

pub fn exists(path: &Path) -> bool {
    path.exists()
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

/// A name that every path to the file has in common.
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().map(paths::plain)
}

/// Whether both paths lead to one regular file, through symbolic or hard links or directly.
pub fn is_same(one: &Path, other: &Path) -> bool {
    // Comparing opens both, and opening a pipe would wait.
    one.is_file()
        && other.is_file()
        && same_file::is_same_file(one, other)
            .unwrap_or_else(|_| canonical(one).ok() == canonical(other).ok())
}

/// Whether standard input is redirected from the regular file at `path`.
pub fn is_standard_input(path: &Path) -> bool {
    let opened = || same_file::Handle::from_path(path).ok();
    path.is_file() && same_file::Handle::stdin().is_ok_and(|input| Some(input) == opened())
}
