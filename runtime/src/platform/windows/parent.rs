//! Ending with the parent process, even one that is killed and so cannot end its children.

use std::io;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};

use windows_sys::Win32::System::Threading::{
    GetCurrentProcess, INFINITE, OpenProcess, PROCESS_SYNCHRONIZE, TerminateProcess,
    WaitForSingleObject,
};

/// From now on this process ends when `parent` does. It is an error if `parent` has gone already.
pub fn end_with_parent(parent: u32) -> io::Result<()> {
    // SAFETY: the result is null, or a new handle that nothing else will close.
    let opened = unsafe { HandleOrNull::from_raw_handle(OpenProcess(PROCESS_SYNCHRONIZE, 0, parent)) };
    let parent = OwnedHandle::try_from(opened).map_err(|_| io::Error::last_os_error())?;
    let wait = move || {
        // SAFETY: the handle is open. Terminating runs no destructor and takes no lock.
        unsafe {
            WaitForSingleObject(parent.as_raw_handle(), INFINITE);
            TerminateProcess(GetCurrentProcess(), 1);
        }
    };
    std::thread::Builder::new().name("parent".into()).spawn(wait).map(drop)
}
