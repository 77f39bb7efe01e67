//! What can go wrong between a reader and a writer.

use core::fmt;
use std::io;

use crate::{Cause, CompressError, DecompressError};

/// Why a call failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    Read(io::Error),
    /// The writer failed.
    Write(io::Error),
    /// The compressed data is faulty. All that could be decoded before the fault has been written.
    Data {
        /// The fault.
        error: DecompressError,
        /// Where it was found, counted from the start of the input and not of the member.
        offset: u64,
    },
    /// The gzip header cannot be written, or was given for another format.
    Compress(CompressError),
    /// The bytes are not an index, or it is damaged or cut short.
    InvalidIndex,
    /// The index is of this later version of the format.
    UnknownIndexVersion(u32),
    /// The index was made for another file, or the file has changed since.
    IndexMismatch,
    /// There is not enough memory even for one thread.
    OutOfMemory,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) => write!(f, "cannot read: {error}"),
            Self::Write(error) => write!(f, "cannot write: {error}"),
            Self::Data { error, .. } => error.fmt(f),
            Self::Compress(error) => error.fmt(f),
            Self::InvalidIndex => f.write_str("not an index, or a damaged one"),
            Self::UnknownIndexVersion(version) => write!(f, "the index is of version {version}, which is not known"),
            Self::IndexMismatch => f.write_str("the index does not match the file"),
            Self::OutOfMemory => f.write_str("out of memory"),
        }
    }
}

impl core::error::Error for Error {}

impl From<DecompressError> for Error {
    fn from(error: DecompressError) -> Self {
        match error.cause() {
            Cause::OutOfMemory => Self::OutOfMemory,
            _ => Self::Data { error, offset: error.offset() },
        }
    }
}

impl From<CompressError> for Error {
    fn from(error: CompressError) -> Self {
        Self::Compress(error)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(error) | Error::Write(error) => error,
            Error::Data { error, .. } => error.into(),
            Error::Compress(error) => error.into(),
            Error::OutOfMemory => io::ErrorKind::OutOfMemory.into(),
            about_index => Self::new(io::ErrorKind::InvalidData, about_index),
        }
    }
}
