//! Files in memory, which last as long as the worker. There are no folders. When a file that was
//! written is closed, the page is told of it, and so can show a picture.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::{self, Cursor, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::page;

/// For all files together.
const MAX_BYTES: usize = 64 << 20;
/// What a file counts for besides its name and its content.
const ENTRY_BYTES: usize = 256;

pub const ESCAPE: Option<char> = Some('\\');

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, Rc<File>>> = const { RefCell::new(BTreeMap::new()) };
    static USED_BYTES: Cell<usize> = const { Cell::new(0) };
}

struct File {
    name: PathBuf,
    content: RefCell<Vec<u8>>,
}

impl Drop for File {
    fn drop(&mut self) {
        USED_BYTES.set(USED_BYTES.get() - entry_bytes(&self.name) - self.content.get_mut().len());
    }
}

fn entry_bytes(name: &Path) -> usize {
    ENTRY_BYTES + name.as_os_str().len()
}

fn take_room(bytes: usize) -> io::Result<()> {
    if bytes > MAX_BYTES - USED_BYTES.get() {
        let message = format!("files in a browser can hold only {} MiB", MAX_BYTES >> 20);
        return Err(io::Error::new(ErrorKind::StorageFull, message));
    }
    USED_BYTES.set(USED_BYTES.get() + bytes);
    Ok(())
}

struct Writer(Rc<File>);

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        take_room(bytes.len())?;
        self.0.content.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        page::send(&format!("file {}", self.0.name.display()), &self.0.content.borrow());
    }
}

fn name_of(path: &Path) -> PathBuf {
    let mut name = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if name.file_name().is_some() => _ = name.pop(),
            _ => name.push(part),
        }
    }
    name
}

fn find(path: &Path) -> io::Result<Rc<File>> {
    let file = FILES.with_borrow(|files| files.get(&name_of(path)).cloned());
    file.ok_or_else(|| io::Error::new(ErrorKind::NotFound, "No such file or directory"))
}

struct Reader {
    file: Rc<File>,
    position: u64,
}

impl Read for Reader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let content = self.file.content.borrow();
        let mut cursor = Cursor::new(&*content);
        cursor.set_position(self.position);
        cursor.read(bytes).inspect(|_| self.position = cursor.position())
    }
}

/// The file, and its length.
pub fn open(path: &Path) -> io::Result<(impl Read + use<>, Option<u64>)> {
    let file = find(path)?;
    let length = file.content.borrow().len() as u64;
    Ok((Reader { file, position: 0 }, Some(length)))
}

pub fn create(path: &Path, append: bool) -> io::Result<impl Write + use<>> {
    if append && let Ok(file) = find(path) {
        return Ok(Writer(file));
    }
    let name = name_of(path);
    FILES.with_borrow_mut(|files| files.remove(&name));
    take_room(entry_bytes(&name))?;
    let file = Rc::new(File { name: name.clone(), content: RefCell::default() });
    FILES.with_borrow_mut(|files| files.insert(name, file.clone()));
    Ok(Writer(file))
}

pub fn remove(path: &Path) -> io::Result<()> {
    find(path).map(|file| _ = FILES.with_borrow_mut(|files| files.remove(&file.name)))
}

pub fn exists(path: &Path) -> bool {
    find(path).is_ok()
}

pub use exists as is_file;

/// A name that every path to the file has in common.
pub fn canonical(path: &Path) -> io::Result<PathBuf> {
    find(path).map(|file| file.name.clone())
}

pub fn is_same(one: &Path, other: &Path) -> bool {
    name_of(one) == name_of(other)
}

pub fn is_standard_input(_: &Path) -> bool {
    false
}

pub fn folder_for_state() -> Option<PathBuf> {
    None
}
