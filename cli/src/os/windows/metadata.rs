//! What is known about an open handle.
//!
//! `std::fs::Metadata` will not do. There is none for `NUL` or a console, a pipe's may call it a file, and it cannot
//! tell one file from another.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use windows_sys::Win32::Storage::FileSystem as win;

use super::raw;

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    kind: Kind,
    len: u64,
    links: u32,
    pub(super) attributes: u32,
    accessed: Option<SystemTime>,
    modified: Option<SystemTime>,
    identity: Option<Identity>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Kind {
    File,
    Folder,
    Pipe,
    #[default]
    Device,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Identity {
    /// It stays with the file under any name.
    Number { volume: u64, file: [u8; 16] },
    /// For file systems such as FAT, where a file's number changes with its name, or means nothing.
    Path(Vec<u16>),
}

impl Metadata {
    pub fn is_file(&self) -> bool {
        self.kind == Kind::File
    }

    pub fn is_dir(&self) -> bool {
        self.kind == Kind::Folder
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn accessed(&self) -> io::Result<SystemTime> {
        self.accessed.ok_or(io::ErrorKind::Unsupported.into())
    }

    pub fn modified(&self) -> io::Result<SystemTime> {
        self.modified.ok_or(io::ErrorKind::Unsupported.into())
    }
}

/// Never fails. What gives no answers is a device, which can be read and written but is never replaced or removed.
pub fn metadata(file: &File) -> io::Result<Metadata> {
    Ok(match raw::file_type(file) {
        // A whole disk or volume has this type too.
        win::FILE_TYPE_DISK => on_disk(file).unwrap_or_default(),
        win::FILE_TYPE_PIPE => Metadata { kind: Kind::Pipe, ..Metadata::default() },
        _ => Metadata::default(),
    })
}

pub fn link_metadata(path: &Path) -> io::Result<Metadata> {
    // With no right to the data, it does not matter who else has the file open.
    let flags = win::FILE_FLAG_BACKUP_SEMANTICS | win::FILE_FLAG_OPEN_REPARSE_POINT;
    metadata(&File::options().access_mode(win::FILE_READ_ATTRIBUTES).custom_flags(flags).open(path)?)
}

fn on_disk(file: &File) -> io::Result<Metadata> {
    let (basic, standard) = (raw::times_and_attributes(file)?, raw::len_and_links(file)?);
    Ok(Metadata {
        kind: if basic.FileAttributes & win::FILE_ATTRIBUTE_DIRECTORY != 0 { Kind::Folder } else { Kind::File },
        len: standard.EndOfFile as u64,
        links: standard.NumberOfLinks,
        attributes: basic.FileAttributes,
        accessed: time(basic.LastAccessTime),
        modified: time(basic.LastWriteTime),
        identity: lasting_number(file).or_else(|| raw::final_path(file).map(Identity::Path)),
    })
}

fn lasting_number(file: &File) -> Option<Identity> {
    raw::file_system(file).ok().filter(|system| matches!(&*system.name, "NTFS" | "ReFS"))?;
    let number = raw::number(file).ok()?;
    let (volume, file) = (number.VolumeSerialNumber, number.FileId.Identifier);
    // Drivers that only call themselves NTFS give every file one of these.
    let is_real = ![0, u64::MAX.into(), u128::MAX].contains(&u128::from_le_bytes(file));
    is_real.then_some(Identity::Number { volume, file })
}

/// Windows counts in ticks of 100 ns from the year 1601. Zero means that the file system keeps no such time.
fn time(ticks: i64) -> Option<SystemTime> {
    const TICKS_PER_SECOND: u64 = 10_000_000;
    const FROM_1601_TO_1970: Duration = Duration::from_secs(11_644_473_600);

    let ticks = u64::try_from(ticks).ok().filter(|&ticks| ticks > 0)?;
    let age = Duration::new(ticks / TICKS_PER_SECOND, (ticks % TICKS_PER_SECOND) as u32 * 100);
    SystemTime::UNIX_EPOCH.checked_sub(FROM_1601_TO_1970)?.checked_add(age)
}

pub fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    a.identity.is_some() && a.identity == b.identity
}

pub fn is_other_file(a: &Metadata, b: &Metadata) -> bool {
    let has_number = |metadata: &Metadata| matches!(metadata.identity, Some(Identity::Number { .. }));
    has_number(a) && has_number(b) && a.identity != b.identity
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.kind == Kind::Pipe
}

pub fn mode_and_links(metadata: &Metadata) -> (u32, u64) {
    (0, metadata.links.into())
}
