//! `--gc-log`: a row of CSV for each collection.
//!
//! Each row goes to the file in one write as its collection ends. So the log takes no memory, and is
//! whole however the process ends.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;

use reduce_runtime::gc::Record;
use reduce_runtime::platform::clock::Instant;
use reduce_runtime::platform::files;

use crate::engine::Engine;
use crate::error::Problem;
use crate::tools::destination::Destination;

const HEADER: &str =
    "kind,time_seconds,pause_seconds,bytes_allocated,bytes_copied,bytes_promoted,bytes_live\n";

pub struct CollectionLog {
    file: Destination,
    /// The error that ended the log.
    failure: Rc<Cell<Option<io::Error>>>,
}

impl CollectionLog {
    pub fn attach(file: &Destination, engine: &mut Engine) -> Result<CollectionLog, Problem> {
        let mut writer = files::create(&file.path, false).map_err(|error| file.problem(error))?;
        writer.write_all(HEADER.as_bytes()).map_err(|error| file.problem(error))?;
        let log = CollectionLog { file: file.clone(), failure: Rc::default() };
        let (failure, started, mut is_open) = (log.failure.clone(), Instant::now(), true);
        engine.log_collections(Box::new(move |record| {
            if is_open && let Err(error) = writer.write_all(row(record, started).as_bytes()) {
                is_open = false;
                failure.set(Some(error));
            }
        }));
        Ok(log)
    }

    pub fn finish(self) -> Result<(), Problem> {
        self.failure.take().map_or(Ok(()), |error| Err(self.file.problem(error)))
    }
}

fn row(record: &Record, started: Instant) -> String {
    let Record { is_full, pause, allocated, copied, promoted, live } = *record;
    let kind = if is_full { "major" } else { "minor" };
    let began = started.elapsed().saturating_sub(pause).as_secs_f64();
    let pause = pause.as_secs_f64();
    format!("{kind},{began:.6},{pause:.9},{allocated},{copied},{promoted},{live}\n")
}
