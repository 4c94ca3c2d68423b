//! Names for native code, in the file where Linux's `perf` looks for them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::compiler::Compiled;
use crate::heap::Site;

pub struct PerfMap {
    file: File,
    /// The host is to name a site whenever it installs a body. No name may hold a line break.
    pub names: FxHashMap<Site, String>,
}

impl PerfMap {
    /// `perf` looks nowhere else, whatever `TMPDIR` says.
    pub fn path() -> PathBuf {
        format!("/tmp/perf-{}.map", std::process::id()).into()
    }

    /// Others can write to that folder, so a file or a link that is there already is never opened.
    pub fn create() -> io::Result<PerfMap> {
        let _ = fs::remove_file(PerfMap::path());
        Ok(PerfMap { file: File::create_new(PerfMap::path())?, names: FxHashMap::default() })
    }

    /// A map that cannot be written is no reason to stop the program.
    pub(crate) fn add(&mut self, code: &Compiled) {
        let own = self.names.get(&code.entrance.body.clause.site).map_or("Scheme", String::as_str);
        for (stub, addresses) in &code.functions {
            let line =
                format!("{:x} {:x} {}\n", addresses.start, addresses.len(), stub.unwrap_or(own));
            let _ = self.file.write_all(line.as_bytes());
        }
    }
}
