//! Baselines on disk. A new one is written beside the old and then takes its name, so the old one
//! survives a full disk or a process that is killed.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use reduce_runtime::platform::files;

use super::{Baseline, format};
use crate::error::Problem;
use crate::figures::size;
use crate::tools::bench::plan::refusal;

/// Far more than the most settings take.
const MAX_BYTES: u64 = 64 << 20;

pub fn load(path: &Path) -> Result<Baseline, Problem> {
    let refused = |reason| refusal(format!("cannot use the baseline {}: {reason}", path.display()));
    let mut bytes = Vec::new();
    let read =
        files::open(path).and_then(|(file, _)| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    let baseline = match read {
        Err(error) => Err(error.to_string()),
        Ok(count) if count as u64 > MAX_BYTES => Err(format!("it is over {}", size(MAX_BYTES))),
        Ok(_) => format::read(&bytes),
    };
    baseline.map_err(|reason| refused(reason).help("`--bench --save FILE` makes a baseline"))
}

/// Fails if `path` leads to one of the `spared` files.
pub fn spare<'a>(path: &Path, mut spared: impl Iterator<Item = &'a Path>) -> Result<(), Problem> {
    let victim = spared.find(|file| files::is_same(file, path)).map(Path::display);
    victim.map_or(Ok(()), |file| Err(unwritable(path, format!("that would overwrite {file}"))))
}

/// Fails unless `save` could write at `path`, and would replace none of the `spared` files. Leaves
/// nothing behind.
pub fn check_writable<'a>(
    path: &Path,
    spared: impl Iterator<Item = &'a Path>,
) -> Result<(), Problem> {
    spare(path, spared)?;
    if files::is_standard_input(path) {
        return Err(unwritable(path, "that would overwrite the standard input"));
    } else if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(unwritable(path, "it is a folder"));
    } else if path.exists() && !path.is_file() {
        return Err(unwritable(path, "it is not a regular file"));
    } else if is_other_text(path) {
        return Err(unwritable(path, "that would overwrite a file which is not a baseline"));
    }
    let draft = draft_for(&target(path));
    let tried = File::create_new(&draft).map(drop).and_then(|()| fs::remove_file(&draft));
    tried.map_err(|error| unwritable(path, error))
}

/// Whether the file could not even be a damaged baseline. `--save a.scm b.scm` must not cost a program.
fn is_other_text(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    let start = String::from_utf8_lossy(&start);
    let start = start.trim_start_matches('\u{feff}').trim_start();
    !start.is_empty() && !start.starts_with('{')
}

pub fn save(path: &Path, baseline: &Baseline) -> Result<(), Problem> {
    replace(&target(path), &format::write(baseline)).map_err(|error| unwritable(path, error))
}

fn replace(target: &Path, text: &str) -> io::Result<()> {
    let draft = draft_for(target);
    let mut file = File::create_new(&draft)?;
    let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, target)).inspect_err(|_| _ = fs::remove_file(&draft))
}

/// A symbolic link stays, and the file that it leads to is replaced.
fn target(path: &Path) -> PathBuf {
    files::canonical(path).unwrap_or_else(|_| path.into())
}

fn draft_for(target: &Path) -> PathBuf {
    target.with_file_name(format!(".reduce-baseline-{}.tmp", std::process::id()))
}

fn unwritable(path: &Path, reason: impl Display) -> Problem {
    refusal(format!("cannot save the baseline {}: {reason}", path.display()))
}
