//! An open input, whose first bytes can be looked at before they are read, and which shows its progress.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::names::printable;
use crate::os::{self, Metadata};
use crate::progress::Progress;
use crate::report::{Problem, Verbosity, describe};
use crate::settings::Settings;

pub struct Input {
    /// The name for messages: `stdin` for standard input.
    pub path: PathBuf,
    pub is_standard: bool,
    /// As it was when the file was opened.
    pub metadata: Metadata,
    file: File,
    /// Bytes that were looked at. Those from `head_start` on are still to be read.
    head: Vec<u8>,
    head_start: usize,
    /// Whether a read has met the end. A terminal would wait for more if it were asked again.
    has_ended: bool,
    /// How many bytes `read` has given out.
    position: u64,
    progress: Progress,
}

impl Input {
    /// Unless `wait` is set, a named pipe with no writer opens at once.
    pub fn open(settings: &Settings, path: &Path, follow_links: bool, wait: bool) -> io::Result<Self> {
        let file = os::open_input(path, follow_links, wait)?;
        Self::new(settings, file, path.into(), false)
    }

    pub fn standard(settings: &Settings) -> io::Result<Self> {
        Self::new(settings, os::standard_input()?, "stdin".into(), true)
    }

    fn new(settings: &Settings, file: File, path: PathBuf, is_standard: bool) -> io::Result<Self> {
        let metadata = os::metadata(&file)?;
        let progress =
            Progress::new(settings.verbosity != Verbosity::Quiet, metadata.is_file().then_some(metadata.len()));
        Ok(Self {
            path,
            is_standard,
            metadata,
            file,
            head: Vec::new(),
            head_start: 0,
            has_ended: false,
            position: 0,
            progress,
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn progress(&mut self) -> &mut Progress {
        &mut self.progress
    }

    /// The next bytes, which stay unread: at least `len` of them, unless the input ends first.
    pub fn peek(&mut self, len: usize) -> Result<&[u8], Problem> {
        /// Enough for most headers in one read.
        const MIN_STEP: usize = 512;
        const MAX_STEP: usize = 64 * 1024;

        while self.head.len() - self.head_start < len && !self.has_ended {
            self.head.drain(..std::mem::take(&mut self.head_start));
            let filled = self.head.len();
            let seen = usize::try_from(self.position).unwrap_or(MAX_STEP).saturating_add(filled);
            self.head.resize(filled + seen.clamp(MIN_STEP, MAX_STEP), 0);
            let outcome = os::read(&self.file, &mut self.head[filled..]);
            self.head.truncate(filled + *outcome.as_ref().unwrap_or(&0));
            self.has_ended = outcome.map_err(|error| Problem::io(&self.path, &error))? == 0;
        }
        Ok(&self.head[self.head_start..])
    }

    /// Takes `len` of the bytes that `peek` gave as read.
    pub fn consume(&mut self, len: usize) {
        self.head_start += len;
        self.position += len as u64;
        self.progress.update(&self.path, self.position);
    }

    /// Moves what is unread to an input that another thread can own, and that shows no progress.
    pub fn detach(&mut self) -> io::Result<Self> {
        Ok(Self {
            file: self.file.try_clone()?,
            path: self.path.clone(),
            metadata: self.metadata.clone(),
            head: std::mem::take(&mut self.head),
            head_start: std::mem::take(&mut self.head_start),
            progress: Progress::Off,
            ..*self
        })
    }

    pub fn close(self) -> (PathBuf, Metadata) {
        (self.path, self.metadata)
    }

    /// Removes the file, unless it is no longer what was read.
    pub fn remove(self) -> Result<(), Problem> {
        let Self { path, metadata: before, file, .. } = self;
        let cannot = |error| Problem::Warning(format!("cannot remove {}: {}", printable(&path), describe(&error)));
        let is_unchanged = |now: &Metadata| {
            !os::is_other_file(&before, now)
                && now.len() == before.len()
                && now.modified().ok() == before.modified().ok()
        };
        if !os::remove_if(file, &path, is_unchanged).map_err(cannot)? {
            return Err(Problem::Warning(format!("{} changed while it was read -- not removed", printable(&path))));
        }
        Ok(())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = (&self.head[self.head_start..]).read(buffer)?;
        self.head_start += len;
        // A short read tells the library that a pipe has run dry, so a file's first read must not be one.
        if len < buffer.len() && !self.has_ended && (len == 0 || self.metadata.is_file()) {
            match os::read(&self.file, &mut buffer[len..]) {
                Ok(0) => self.has_ended = true,
                Ok(more) => len += more,
                Err(error) if len == 0 => return Err(error),
                // The next read meets it again.
                Err(_) => {}
            }
        }
        self.position += len as u64;
        self.progress.update(&self.path, self.position);
        Ok(len)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let unread = (self.head.len() - self.head_start) as i64;
        self.position = self.file.seek(match to {
            SeekFrom::Current(offset) => SeekFrom::Current(offset - unread),
            absolute => absolute,
        })?;
        self.head_start = self.head.len();
        self.has_ended = false;
        Ok(self.position)
    }
}
