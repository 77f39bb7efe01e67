//! The ways in which a compressor can be misused. Data alone never makes it fail.

#![forbid(unsafe_code)]

use core::fmt;

use crate::OutOfMemory;

/// A call that the compressor refused. Its state is as it was before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CompressError {
    /// The stream has been ended, and takes nothing more until it is reset.
    Finished,
    /// A gzip header or a zlib dictionary came after the stream had begun.
    AlreadyStarted,
    /// A dictionary was given for gzip, or a gzip header for another format.
    WrongFormat,
    /// A gzip header's name or comment holds a zero byte, or its extra field is longer than 65,535 bytes.
    InvalidHeader,
    /// The call needs all earlier input to have been flushed.
    NotFlushed,
    /// The output slice cannot hold the whole stream.
    OutputTooSmall,
    /// More than 16 bits were given at once, or more than there is room for.
    TooManyBits,
    /// The allocator refused a request.
    OutOfMemory,
}

impl fmt::Display for CompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Finished => "the stream is already finished",
            Self::AlreadyStarted => "the stream has already begun",
            Self::WrongFormat => "the stream's format has no place for this",
            Self::InvalidHeader => "a gzip name or comment holds a zero byte, or the extra field exceeds 65,535 bytes",
            Self::NotFlushed => "earlier input must be flushed first",
            Self::OutputTooSmall => "the output buffer is too small for the compressed data",
            Self::TooManyBits => "too many bits to insert",
            Self::OutOfMemory => "out of memory",
        })
    }
}

impl core::error::Error for CompressError {}

impl From<OutOfMemory> for CompressError {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

#[cfg(feature = "std")]
impl From<CompressError> for std::io::Error {
    fn from(error: CompressError) -> Self {
        let kind = match error {
            CompressError::OutOfMemory => std::io::ErrorKind::OutOfMemory,
            _ => std::io::ErrorKind::InvalidInput,
        };
        Self::new(kind, error)
    }
}
