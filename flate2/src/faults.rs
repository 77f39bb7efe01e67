//! Gives a stream's faults the kinds and messages that flate2's users match on.

use std::io::{self, ErrorKind};

use hyflate::{Cause, DecompressError, Decompressor};

/// The part of a gzip header that every member has.
const FIXED_HEADER_LEN: u64 = 10;
/// The length field, which follows the checksum in gzip's trailer.
const LENGTH_FIELD_LEN: usize = 4;

/// The cause of `error`, if that is a fault of the stream and not of the source or sink.
pub(crate) fn cause(error: &io::Error) -> Option<Cause> {
    error.get_ref()?.downcast_ref().map(DecompressError::cause)
}

/// Translates an error in a raw or zlib stream.
pub(crate) fn in_deflate(error: io::Error) -> io::Error {
    match cause(&error) {
        None | Some(Cause::OutOfMemory) => error,
        Some(Cause::Truncated) => incomplete(),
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

/// How many more bytes flate2 takes before it reports the fault that `decompressor` has met in a gzip member. It reads
/// all of the header's fixed part, and all of the trailer, before it judges any of either.
pub(crate) fn bytes_before_report(decompressor: &Decompressor) -> usize {
    match decompressor.error().map(|error| error.cause()) {
        Some(Cause::WrongFormat | Cause::UnknownMethod | Cause::ReservedFlags) => {
            FIXED_HEADER_LEN.saturating_sub(decompressor.total_in()) as usize
        }
        Some(Cause::ChecksumMismatch) => LENGTH_FIELD_LEN,
        _ => 0,
    }
}

pub(crate) fn incomplete() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "incomplete deflate stream")
}

pub(crate) fn gzip_mismatch() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "corrupt gzip stream does not have a matching checksum")
}
