//! What stands in for the Unix functions elsewhere. There are no owners, modes or signals to look after.

#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{self, Read, Write};
use std::path::Path;

pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn open_input(path: &Path, follow_links: bool, _wait: bool) -> io::Result<File> {
    if !follow_links && path.is_symlink() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let mut options = File::options();
    // FILE_FLAG_BACKUP_SEMANTICS, without which a folder cannot be opened.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::custom_flags(&mut options, 0x0200_0000);
    options.read(true).open(path)
}

#[cfg(windows)]
fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

#[cfg(not(windows))]
fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

pub fn standard_input() -> io::Result<File> {
    duplicate(io::stdin())
}

pub fn standard_output() -> io::Result<File> {
    duplicate(io::stdout())
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    file.read(buffer)
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes)
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn sync_name(file: &File, _folder: &Path) -> io::Result<()> {
    file.sync_all()
}

pub fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub fn create_unnamed(_folder: &Path) -> Option<File> {
    None
}

pub fn name_unnamed(_file: &File, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn rename_unless_taken(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn copy_access(_from: &File, metadata: &Metadata, to: &File) -> io::Result<()> {
    to.set_permissions(metadata.permissions())
}

/// Stable Rust has no file identity here. The check before an input is removed still notices a replaced file.
pub fn is_same_file(_a: &Metadata, _b: &Metadata) -> bool {
    false
}

pub fn is_other_file(_a: &Metadata, _b: &Metadata) -> bool {
    false
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    !metadata.is_file()
}

pub fn mode_and_links(_metadata: &Metadata) -> (u32, u64) {
    (0, 1)
}

pub fn in_foreground<T>(_terminal: T) -> bool {
    true
}

pub fn end_by_broken_pipe() {
    std::process::exit(1);
}

pub fn before_fatal_signal(_clean_up: fn()) {}

pub fn tune_allocator() {}
