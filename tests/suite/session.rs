//! Running `reduce` to its end on a given input.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{Finished, finish, reduce};

pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn converse(arguments: &[&str], input: impl AsRef<[u8]>) -> Finished {
    let mut child = reduce().args(arguments).stdin(Stdio::piped()).spawn().expect("reduce starts");
    // The write fails if `reduce` ends without reading its input, as it does for a wrong flag.
    let _ = child.stdin.take().expect("a pipe").write_all(input.as_ref());
    finish(child, PATIENCE)
}

/// The path of a new file with these contents.
pub fn scratch_file(name: &str, contents: impl AsRef<[u8]>) -> String {
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, contents).expect("the file can be written");
    path
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
