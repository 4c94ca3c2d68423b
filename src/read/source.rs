//! The bytes of a source, which may have no end, or may keep its reader waiting.

use std::io::{self, Read};
use std::path::Path;
use std::thread;
use std::time::Duration;

use reduce_runtime::platform::files;

use super::Budget;
use super::decode::SIZE_LIMIT;
use crate::error::{ErrorKind, Problem};

const BLOCK_BYTES: u64 = 1 << 20;
/// While it is decoded, a text is there as bytes, as a string, and as the copy that is kept.
const COPIES: usize = 3;

fn unreadable(name: &str, error: &io::Error) -> Problem {
    Problem::new(ErrorKind::Unreadable, format!("cannot read {name}: {error}"))
}

/// Takes no more than is needed to refuse a source that is too large.
pub fn source_bytes(
    name: &str,
    mut source: impl Read,
    budget: &Budget,
) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    while bytes.len() <= SIZE_LIMIT {
        let count = source.by_ref().take(BLOCK_BYTES).read_to_end(&mut bytes);
        if count.map_err(|error| unreadable(name, &error))? < BLOCK_BYTES as usize {
            break;
        }
        budget.check(COPIES * bytes.len()).map_err(|problem| problem.about(name))?;
    }
    Ok(bytes)
}

/// Opening or reading a pipe waits through Ctrl-C, so another thread does that, and is left behind.
pub fn file_bytes(path: &Path, budget: &Budget) -> Result<Vec<u8>, Problem> {
    let (own_path, own_budget) = (path.to_owned(), budget.clone());
    let read = move || {
        let name = own_path.display().to_string();
        let (file, _) = files::open(&own_path).map_err(|error| unreadable(&name, &error))?;
        source_bytes(&name, file, &own_budget)
    };
    if files::is_file(path) || !files::exists(path) {
        return read();
    }
    let reader = thread::Builder::new().spawn(read);
    let reader = reader.map_err(|error| unreadable(&path.display().to_string(), &error))?;
    while !reader.is_finished() {
        budget.check(0)?;
        thread::sleep(Duration::from_millis(1));
    }
    reader.join().expect("reading does not panic")
}
