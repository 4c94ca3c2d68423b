//! Ending with the parent process, even one that is killed and so cannot end its children.

use std::io;
use std::os::unix::process::parent_id;

/// From now on this process ends when `parent` does. It ends at once if `parent` has already.
pub fn end_with_parent(parent: u32) -> io::Result<()> {
    // The system gives an orphan a new parent.
    let end_if_orphaned = move || {
        if parent_id() != parent {
            // SAFETY: it only sends a signal.
            unsafe { libc::raise(libc::SIGKILL) };
        }
    };
    std::cfg_select! {
        target_os = "linux" => {
            // SAFETY: it only names a signal, which comes when the thread that started us ends.
            if unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong) } != 0 {
                return Err(io::Error::last_os_error());
            }
        }
        _ => {
            std::thread::Builder::new().name("parent".into()).spawn(move || loop {
                std::thread::sleep(std::time::Duration::from_millis(50));
                end_if_orphaned();
            })?;
        }
    }
    end_if_orphaned();
    Ok(())
}
