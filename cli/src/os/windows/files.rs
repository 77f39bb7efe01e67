//! Opening, closing, renaming and removing files.

#![forbid(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, ERROR_SHARING_VIOLATION};
use windows_sys::Win32::Storage::FileSystem as win;

use super::metadata::{Metadata, link_metadata, metadata, mode_and_links};
use super::{names, raw, wildcards};

pub fn open_input(path: &Path, follow_links: bool, _wait: bool) -> io::Result<File> {
    if wildcards::is_pattern(path) {
        return Err(io::Error::new(ErrorKind::NotFound, "no file matches"));
    }
    // The flag for not following links would also bypass the drivers that fetch cloud files and deduplicated ones.
    if !follow_links && path.is_symlink() {
        return Err(ErrorKind::InvalidInput.into());
    }
    // Without this flag a folder cannot be opened.
    File::options().read(true).custom_flags(win::FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

/// Closing a handle reports no delayed write error, so what goes to another machine is flushed first.
pub fn close(file: File) -> io::Result<()> {
    if raw::file_type(&file) != win::FILE_TYPE_DISK || !raw::is_remote(&file) {
        return Ok(());
    }
    match file.sync_all() {
        Err(error) if has_code(&error, ERROR_INVALID_FUNCTION) || has_code(&error, ERROR_NOT_SUPPORTED) => Ok(()),
        outcome => outcome,
    }
}

/// Flushing a file also writes the records of its name.
pub fn sync_name(file: &File, _folder: &Path) -> io::Result<()> {
    file.sync_all()
}

pub fn create_unnamed(_folder: &Path) -> Option<File> {
    None
}

pub fn name_unnamed(_file: &File, _path: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    even_if_read_only(to, || patiently(|| fs::rename(from, to)))
}

pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (names::of_any_length(from)?, names::of_any_length(to)?);
    patiently(|| raw::move_file(&from, &to))
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    even_if_read_only(path, || patiently(|| fs::remove_file(path)))
}

/// Fails if another program has the file open for writing, since its time need not show a write until it is closed.
pub fn remove_if(file: File, path: &Path, is_wanted: impl FnOnce(&Metadata) -> bool) -> io::Result<bool> {
    // This also keeps writers out from the check to the removal.
    let guard = File::options().read(true).share_mode(win::FILE_SHARE_READ | win::FILE_SHARE_DELETE).open(path)?;
    drop(file);
    if !is_wanted(&metadata(&guard)?) {
        return Ok(false);
    }
    remove_file(path).map(|()| true)
}

/// Runs `step`, which does away with the file at `path`. As on Unix, a read-only file is no obstacle.
fn even_if_read_only(path: &Path, step: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let refusal = match step() {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => error,
        outcome => return outcome,
    };
    // The attribute belongs to all the names of a file, and the others must keep it.
    let has_one_name = link_metadata(path).is_ok_and(|file| file.is_file() && mode_and_links(&file).1 <= 1);
    let before = fs::symlink_metadata(path).map(|file| file.permissions());
    let Some(before) = before.ok().filter(|before| before.readonly() && has_one_name) else { return Err(refusal) };
    let mut writable = before.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "on Windows it lets nobody in")]
    writable.set_readonly(false);
    fs::set_permissions(path, writable).map_err(|_| refusal)?;
    step().inspect_err(|_| drop(fs::set_permissions(path, before)))
}

/// Repeats `step` for up to a second while a file is in use. Virus scanners and indexers look at each new one.
fn patiently(step: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for doublings in 0..10 {
        match step() {
            Err(error) if has_code(&error, ERROR_SHARING_VIOLATION) => {
                std::thread::sleep(Duration::from_millis(1 << doublings));
            }
            outcome => return outcome,
        }
    }
    step()
}

fn has_code(error: &io::Error, code: u32) -> bool {
    error.raw_os_error() == Some(code as i32)
}
