//! The standard streams. What is written goes to the page. A worker cannot wait for a person, so the
//! input is empty.

use std::fs::File;
use std::io::{self, Read, Write};
use std::time::Duration;

use super::page;

struct Topic(&'static str);

impl Write for Topic {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        page::send(self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn input() -> impl Read {
    io::empty()
}

pub fn output() -> impl Write {
    Topic("output")
}

pub fn errors() -> impl Write {
    Topic("errors")
}

pub fn input_as_file() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn input_is_ready(_: Duration) -> bool {
    true
}

pub fn output_is_abandoned() -> bool {
    false
}

/// The page is given the two outputs apart.
pub fn outputs_are_joined() -> bool {
    false
}
