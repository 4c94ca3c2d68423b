//! Standard streams and files that misbehave: closed, full, unwilling to block, or cut short by a
//! host's signals.

#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, PipeWriter, Read, Write};
use std::process::Command;
use std::time::Duration;

use crate::session::{PATIENCE, assert_contains, converse, scratch_file};
use crate::support::{Finished, finish, reduce};
use reduce::{Capture, Engine, Options};
use rustix::io::{ioctl_fionbio, ioctl_fionread};

const FULL_DISK: &str = "(define full (open-output-file \"/dev/full\")) (write 'lost full)";

fn run(command: &mut Command) -> Finished {
    finish(command.spawn().expect("reduce starts"), PATIENCE)
}

fn closed_pipe() -> PipeWriter {
    io::pipe().expect("a pipe").1
}

#[test]
fn a_closed_standard_error_does_not_end_the_program() {
    let program = "(display 1) (display 2 (current-error-port)) (display 3) (exit 7)";
    for flags in [&[][..], &["--trace"]] {
        let run = run(reduce().args(flags).args(["-e", program]).stderr(closed_pipe()));
        assert_eq!((run.status, run.output.as_str()), (Some(7), "13"));
    }
}

#[test]
fn endless_errors_end_when_nobody_reads_either_stream() {
    let program = "(do () (#f) (display 2 (current-error-port)))";
    let run = run(reduce().args(["-e", program]).stdout(closed_pipe()).stderr(closed_pipe()));
    assert_eq!(run.status, Some(0), "{}", run.errors);
}

/// What comes down a pipe that does not block, and is not read until it has begun to fill.
fn through_a_slow_pipe(arguments: &[&str]) -> String {
    let (mut reader, writer) = io::pipe().expect("a pipe");
    ioctl_fionbio(&writer, true).unwrap();
    let errors = writer.try_clone().unwrap();
    let mut child = reduce().args(arguments).stdout(writer).stderr(errors).spawn().unwrap();
    while ioctl_fionread(&reader).unwrap() < 32 << 10 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    std::thread::sleep(Duration::from_millis(100));
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    child.wait().unwrap();
    text
}

#[test]
fn output_that_does_not_block_is_waited_for() {
    let long = "(make-string 200000 #\\~)";
    for arguments in [
        &["-e", &format!("(display {long})")][..],
        &["--gc-stats", "-e", &format!("(display {long})")],
        &["-e", &format!("(display {long} (current-error-port))")],
        &["-e", &format!("(error {long})")],
    ] {
        assert!(through_a_slow_pipe(arguments).contains(&"~".repeat(200_000)), "{arguments:?}");
    }
}

#[test]
fn input_that_does_not_block_is_waited_for() {
    let (reader, mut writer) = io::pipe().expect("a pipe");
    ioctl_fionbio(&reader, true).unwrap();
    let mut child = reduce().args(["-e", "'ready (+ (read) 1)"]).stdin(reader).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 6]).unwrap();
    writer.write_all(b"41\n").unwrap();
    assert_eq!(finish(child, PATIENCE).output, "42\n");
}

#[test]
fn a_full_disk_is_blamed_on_its_own_port() {
    let other = scratch_file("beside-a-full-disk", "1");
    let program = format!(
        "{FULL_DISK} (read (open-input-file {other:?})) (flush-output-port)
         (let spin ((n 2000000)) (if (= n 0) 2 (spin (- n 1))))
         (guard (condition ((file-error? condition) (condition/report-string condition)))
           (close-port full))"
    );
    let run = run(reduce().args(["-e", &program]));
    assert_eq!(run.status, Some(0), "{}", run.errors);
    assert_contains(&run.output, "1\n2\n\"close-port: cannot write to \\\"/dev/full\\\": no space");
}

#[test]
fn output_that_was_never_written_is_reported_however_the_program_ends() {
    for ending in ["", "(exit 0)", "(car 0)"] {
        let run = run(reduce().args(["-e", &format!("{FULL_DISK} {ending}")]));
        assert_eq!(run.status, Some(1), "{ending}");
        assert_contains(&run.errors, "cannot write to \"/dev/full\"");
    }
    let full = File::create("/dev/full").unwrap();
    let run = run(reduce().args(["-e", "(display 1) (exit 0)"]).stdout(full));
    assert_eq!(run.status, Some(1));
    assert_contains(&run.errors, "cannot write to standard output");
}

#[test]
fn the_prompt_reports_a_full_disk_once() {
    let run = converse(&["-i"], format!("{FULL_DISK}\n1\n2"));
    assert_eq!((run.output.as_str(), run.errors.matches("cannot write").count()), ("1\n2\n", 1));
}

/// A stream on which every other call meets a signal.
struct Signalled<Stream>(Stream, bool);

impl<Stream> Signalled<Stream> {
    fn stream(&mut self) -> io::Result<&mut Stream> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::Interrupted.into()) } else { Ok(&mut self.0) }
    }
}

impl<Stream: Read> Read for Signalled<Stream> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.stream()?.read(bytes)
    }
}

impl<Stream: Write> Write for Signalled<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream()?.flush()
    }
}

#[test]
fn a_call_that_the_hosts_signal_interrupts_is_retried() {
    let (mut engine, output) = (Engine::new(Options::default()).unwrap(), Capture::default());
    engine.set_input(BufReader::with_capacity(1, Signalled(&b"20 22"[..], false)));
    engine.set_output(Signalled(output.clone(), false));
    engine.eval("(display (+ (read) (read))) (flush-output-port)").unwrap();
    assert_eq!(output.take(), "42");
}
