//! Gives a stream's faults the kinds and messages that flate2's users match on.

use std::io::{self, ErrorKind};

use hyflate::{Cause, DecompressError};

/// The cause of `error`, if that is a fault of the stream and not of the source or sink.
pub(crate) fn cause(error: &io::Error) -> Option<Cause> {
    error.get_ref()?.downcast_ref().map(DecompressError::cause)
}

/// Translates an error in a raw or zlib stream.
pub(crate) fn in_deflate(error: io::Error) -> io::Error {
    match cause(&error) {
        None | Some(Cause::OutOfMemory) => error,
        Some(Cause::Truncated) => io::Error::new(ErrorKind::UnexpectedEof, "incomplete deflate stream"),
        Some(_) => io::Error::new(ErrorKind::InvalidInput, "corrupt deflate stream"),
    }
}

/// Translates an error in a gzip member.
pub(crate) fn in_gzip(error: io::Error) -> io::Error {
    match cause(&error) {
        Some(Cause::WrongFormat | Cause::UnknownMethod | Cause::ReservedFlags) => {
            io::Error::new(ErrorKind::InvalidInput, "invalid gzip header")
        }
        Some(Cause::HeaderChecksumMismatch | Cause::ChecksumMismatch | Cause::LengthMismatch) => gzip_mismatch(),
        _ => in_deflate(error),
    }
}

pub(crate) fn gzip_mismatch() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "corrupt gzip stream does not have a matching checksum")
}
