//! A gzip header that was read, and one that is to be written.

use std::time::{Duration, SystemTime};

use hyflate::{Compressor, Flush, Format, GzipHeader, Status};

use crate::Compression;

/// The number that RFC 1952 gives an unknown operating system.
const UNKNOWN_SYSTEM: u8 = 255;

/// The fields of a gzip member's header.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GzHeader {
    extra: Option<Vec<u8>>,
    name: Option<Vec<u8>>,
    comment: Option<Vec<u8>>,
    os: u8,
    modified: u32,
}

impl GzHeader {
    pub(crate) fn copy_of(header: GzipHeader<'_>) -> Self {
        let [extra, name, comment] = [header.extra, header.name, header.comment].map(|field| field.map(Vec::from));
        Self { extra, name, comment, os: header.os, modified: header.modified }
    }

    /// The original file's name. It is untrusted input.
    pub fn filename(&self) -> Option<&[u8]> {
        self.name.as_deref()
    }

    /// The extra field.
    pub fn extra(&self) -> Option<&[u8]> {
        self.extra.as_deref()
    }

    /// The comment.
    pub fn comment(&self) -> Option<&[u8]> {
        self.comment.as_deref()
    }

    /// The operating system's number in RFC 1952.
    pub fn operating_system(&self) -> u8 {
        self.os
    }

    /// When the original file was last changed, in seconds since 1970, or 0 for no time.
    pub fn mtime(&self) -> u32 {
        self.modified
    }

    /// [`Self::mtime`] as the time since 1970.
    pub fn mtime_as_duration(&self) -> Option<Duration> {
        (self.modified > 0).then(|| Duration::from_secs(self.modified.into()))
    }

    /// [`Self::mtime`] as a point in time.
    pub fn mtime_as_datetime(&self) -> Option<SystemTime> {
        Some(SystemTime::UNIX_EPOCH + self.mtime_as_duration()?)
    }
}

/// Makes a gzip encoder with a chosen header.
#[derive(Debug)]
pub struct GzBuilder(GzHeader);

impl Default for GzBuilder {
    fn default() -> Self {
        Self(GzHeader { os: UNKNOWN_SYSTEM, ..GzHeader::default() })
    }
}

#[track_caller]
fn text(bytes: Vec<u8>) -> Option<Vec<u8>> {
    assert!(!bytes.contains(&0), "a gzip name or comment cannot hold a zero byte");
    Some(bytes)
}

impl GzBuilder {
    /// A header with no optional field, no time, and an unknown operating system.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the time, in seconds since 1970.
    pub fn mtime(self, mtime: u32) -> Self {
        Self(GzHeader { modified: mtime, ..self.0 })
    }

    /// Sets the operating system's number.
    pub fn operating_system(self, os: u8) -> Self {
        Self(GzHeader { os, ..self.0 })
    }

    /// Sets the extra field. Panics if it is longer than 65,535 bytes.
    pub fn extra<T: Into<Vec<u8>>>(self, extra: T) -> Self {
        let extra = extra.into();
        assert!(u16::try_from(extra.len()).is_ok(), "a gzip extra field cannot exceed 65,535 bytes");
        Self(GzHeader { extra: Some(extra), ..self.0 })
    }

    /// Sets the file name. Panics if it holds a zero byte.
    pub fn filename<T: Into<Vec<u8>>>(self, filename: T) -> Self {
        Self(GzHeader { name: text(filename.into()), ..self.0 })
    }

    /// Sets the comment. Panics if it holds a zero byte.
    pub fn comment<T: Into<Vec<u8>>>(self, comment: T) -> Self {
        Self(GzHeader { comment: text(comment.into()), ..self.0 })
    }

    /// A compressor that has just written the header, and that header. flate2 hands it over before any data moves.
    pub(crate) fn start(self, level: Compression) -> (Compressor, Vec<u8>) {
        let (mut compressor, mut header) = (Compressor::new(level.options(Format::Gzip)), GzipHeader::default());
        (header.extra, header.name, header.comment) = (self.0.extra(), self.0.filename(), self.0.comment());
        (header.os, header.modified) = (self.0.os, self.0.modified);
        compressor.set_gzip_header(&header).expect("the fields were checked when they were set");
        let (mut bytes, mut piece) = (Vec::new(), [0; 256]);
        loop {
            let progress = compressor.compress(&[], &mut piece, Flush::None).expect("the stream has not ended");
            bytes.extend(&piece[..progress.written]);
            if progress.status != Status::NeedsOutput {
                return (compressor, bytes);
            }
        }
    }
}
