//! Runs the `reduce` binary to its end, or to a deadline, and keeps what it printed.

use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use wait_timeout::ChildExt;

/// Output past this size is a runaway loop. Closing the pipe there ends it.
const OUTPUT_LIMIT: u64 = 16 << 20;

#[derive(PartialEq, Debug)]
pub struct Finished {
    /// `None` if a signal ended the process, as it does at the deadline.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

/// The binary under test, with no input and both outputs captured. It starts in a scratch folder,
/// so that nothing it writes lands among the sources. `REDUCE_UNDER_TEST` names another binary by
/// its full path, such as an older release or another system's.
pub fn reduce() -> Command {
    let other = std::env::var_os("REDUCE_UNDER_TEST");
    let mut command = Command::new(other.unwrap_or(env!("CARGO_BIN_EXE_reduce").into()));
    command.current_dir(env!("CARGO_TARGET_TMPDIR"));
    command.env("NO_COLOR", "1").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Waits for `child`, reading whichever of its outputs the caller has not taken.
pub fn finish(mut child: Child, patience: Duration) -> Finished {
    let (output, errors) = (child.stdout.take(), child.stderr.take());
    thread::scope(|scope| {
        let output = scope.spawn(|| text_of(output));
        let errors = scope.spawn(|| text_of(errors));
        let status = child.wait_timeout(patience).expect("the child can be waited for");
        if status.is_none() {
            child.kill().and_then(|()| child.wait()).expect("the child can be stopped");
        }
        let mut errors = errors.join().unwrap_or_default();
        match status {
            None => errors += &format!("(stopped after {patience:?})"),
            Some(status) if status.code().is_none() => errors += &format!("({status})"),
            Some(_) => {}
        }
        let status = status.and_then(|status| status.code());
        Finished { status, output: output.join().unwrap_or_default(), errors }
    })
}

fn text_of(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    if let Some(pipe) = pipe {
        pipe.take(OUTPUT_LIMIT).read_to_end(&mut bytes).expect("the pipe can be read");
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
