//! Files, names and terminals on Unix.

#![forbid(unsafe_code)]

use std::ffi::{OsStr, OsString};
pub use std::fs::Metadata;
use std::fs::{self, File};
use std::io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::{AtFlags, CWD, OFlags, linkat};

/// Read and write for the owner alone.
const PRIVATE: u32 = 0o600;

pub fn name_from_bytes(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).into()
}

/// The nearest to `name` that a file can be called. Here that is any name.
pub fn usable_name(name: OsString) -> OsString {
    name
}

/// Refuses a path at which no file of its own can be made, if the system would not.
pub fn check_output_name(_path: &Path) -> io::Result<()> {
    Ok(())
}

/// The shell has done that.
pub fn expand_wildcards(operands: Vec<OsString>) -> Vec<OsString> {
    operands
}

pub fn metadata(file: &File) -> io::Result<Metadata> {
    file.metadata()
}

/// About what is at `path`, and not about what a link there leads to.
pub fn link_metadata(path: &Path) -> io::Result<Metadata> {
    fs::symlink_metadata(path)
}

/// Opens a file or a folder. Unless `wait` is set, a named pipe with no writer opens at once.
pub fn open_input(path: &Path, follow_links: bool, wait: bool) -> io::Result<File> {
    let mut flags = OFlags::NOCTTY;
    flags.set(OFlags::NOFOLLOW, !follow_links);
    flags.set(OFlags::NONBLOCK, !wait);
    File::options().read(true).custom_flags(flags.bits() as i32).open(path)
}

pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    patiently(file, PollFlags::IN, || file.read(buffer))
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    patiently(file, PollFlags::OUT, || file.write(bytes))
}

/// Repeats `transfer` until it does something: the parent process may have left a pipe in non-blocking mode.
fn patiently(file: &File, ready: PollFlags, mut transfer: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match transfer() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(file, ready)], None))?;
            }
            outcome => return outcome,
        }
    }
}

/// Waits until the name that `file` has just been given in `folder` is on the disk.
pub fn sync_name(file: &File, folder: &Path) -> io::Result<()> {
    // The count of its names is part of the file, and not of the folder.
    file.sync_all()?;
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // The folder may be written but not read, or its file system cannot sync one.
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => sync_file_system(file),
        outcome => outcome,
    }
}

#[cfg(target_os = "linux")]
fn sync_file_system(file: &File) -> io::Result<()> {
    Ok(rustix::fs::syncfs(file)?)
}

#[cfg(not(target_os = "linux"))]
fn sync_file_system(file: &File) -> io::Result<()> {
    rustix::fs::sync();
    // That may only start the writes. On macOS this then empties the drive's whole cache.
    file.sync_all()
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

/// Closes `file`, and removes its `path` if what that leads to now `is_wanted`. Tells whether it was.
pub fn remove_if(file: File, path: &Path, is_wanted: impl FnOnce(&Metadata) -> bool) -> io::Result<bool> {
    // While the file is open, no other can have been given its number.
    if !is_wanted(&fs::metadata(path)?) {
        return Ok(false);
    }
    // NFS would only rename a file that is open.
    drop(file);
    fs::remove_file(path).map(|()| true)
}

/// Replaces any file at `to`.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// Renames in one step with the check that `to` is free. Not every file system can.
#[cfg(any(target_os = "linux", target_os = "macos"))]
pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    Ok(rustix::fs::renameat_with(CWD, from, CWD, to, rustix::fs::RenameFlags::NOREPLACE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub fn rename_unless_taken(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(Unsupported.into())
}

pub fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(PRIVATE).open(path)
}

/// Where Linux lists the open files, which is the way to give one a name.
const OPEN_FILES: &str = "/proc/self/fd";

/// A new file in `folder` that has no name, if the system can make one and name it later.
#[cfg(target_os = "linux")]
pub fn create_unnamed(folder: &Path) -> Option<File> {
    static CAN_NAME: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| Path::new(OPEN_FILES).is_dir());
    let create = || File::options().write(true).custom_flags(OFlags::TMPFILE.bits() as i32).mode(PRIVATE).open(folder);
    CAN_NAME.then(create)?.ok()
}

#[cfg(not(target_os = "linux"))]
pub fn create_unnamed(_folder: &Path) -> Option<File> {
    None
}

pub fn name_unnamed(file: &File, path: &Path) -> io::Result<()> {
    let open_file = format!("{OPEN_FILES}/{}", file.as_raw_fd());
    Ok(linkat(CWD, open_file, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Whether the two are known to be one file.
pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Whether they are known not to be.
pub fn is_other_file(a: &Metadata, b: &Metadata) -> bool {
    !is_same_file(a, b)
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo() || metadata.file_type().is_socket()
}

pub fn mode_and_links(metadata: &Metadata) -> (u32, u64) {
    (metadata.mode(), metadata.nlink())
}

/// Whether the shell has given this process the use of `terminal`.
pub fn in_foreground(terminal: impl AsFd) -> bool {
    rustix::termios::tcgetpgrp(terminal).ok().is_none_or(|group| group == rustix::process::getpgrp())
}
