//! What can be wrong with a stream, and where.

#![forbid(unsafe_code)]

use core::fmt;

use crate::OutOfMemory;

/// The classes of [`Cause`] that callers tend to treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ended before the stream did.
    Truncated,
    /// The input breaks the rules of its format.
    Corrupt,
    /// The data decoded, but does not match its checksum or length.
    BadChecksum,
    /// The stream needs a dictionary that has not been given.
    DictionaryNeeded,
    /// The stream is complete, and something else follows it.
    TrailingData,
    /// The stream holds more than the caller allows.
    LimitExceeded,
    /// The allocator refused a request.
    OutOfMemory,
    /// The call is not allowed at this point. It changed nothing.
    Misuse,
}

/// What exactly went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The input ended before the stream did.
    Truncated,
    /// The first two bytes are not those of the expected format.
    WrongFormat,
    /// The header names a method other than DEFLATE.
    UnknownMethod,
    /// A zlib header asks for a larger window than is allowed.
    WindowTooLarge,
    /// A gzip header has a reserved flag set.
    ReservedFlags,
    /// A gzip header does not match its own checksum.
    HeaderChecksumMismatch,
    /// A block is of type 3.
    ReservedBlockType,
    /// A stored block's length does not match its complement.
    StoredLengthMismatch,
    /// A block lists more than 286 literal/length codes or more than 30 distance codes.
    TooManyCodes,
    /// The code for a block's code lengths is over-subscribed or incomplete.
    BadCodeLengthCode,
    /// A repeat of code lengths has nothing to repeat, or runs past the last one.
    BadRepeat,
    /// A block has no codeword for its own end.
    MissingEndOfBlock,
    /// A block's literal/length code is over-subscribed or incomplete.
    BadLiteralLengthCode,
    /// A block's distance code is over-subscribed or incomplete.
    BadDistanceCode,
    /// A literal/length codeword stands for nothing.
    InvalidLiteralLength,
    /// A distance codeword stands for nothing.
    InvalidDistance,
    /// A match starts before the data, or before the window.
    DistanceTooFar,
    /// The data does not match the trailer's checksum.
    ChecksumMismatch,
    /// The data does not match the length in the gzip trailer.
    LengthMismatch,
    /// Decoding goes on once the dictionary has been set.
    DictionaryNeeded {
        /// The dictionary's Adler-32.
        id: u32,
    },
    /// The dictionary is not the one that the stream names.
    WrongDictionary,
    /// The stream takes no dictionary at this point.
    UnexpectedDictionary,
    /// More than 16 bits were given at once, or more than 32 would be held.
    TooManyBits,
    /// A search for a flush point has begun and not ended.
    Resynchronizing,
    /// Something follows the stream.
    TrailingData,
    /// The stream holds more than the limit on the output.
    LimitExceeded,
    /// The stream holds more than the output slice.
    OutputTooSmall,
    /// The allocator refused a request.
    OutOfMemory,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Truncated => "the input ends before the stream does",
            Self::WrongFormat => "the header is not of the expected format",
            Self::UnknownMethod => "unknown compression method",
            Self::WindowTooLarge => "the header asks for too large a window",
            Self::ReservedFlags => "reserved header flags are set",
            Self::HeaderChecksumMismatch => "the header does not match its checksum",
            Self::ReservedBlockType => "reserved block type",
            Self::StoredLengthMismatch => "a stored block's length does not match its complement",
            Self::TooManyCodes => "too many literal/length or distance codes",
            Self::BadCodeLengthCode => "the code for the code lengths is over-subscribed or incomplete",
            Self::BadRepeat => "a repeat of code lengths is out of range",
            Self::MissingEndOfBlock => "a block has no codeword for its end",
            Self::BadLiteralLengthCode => "the literal/length code is over-subscribed or incomplete",
            Self::BadDistanceCode => "the distance code is over-subscribed or incomplete",
            Self::InvalidLiteralLength => "invalid literal/length codeword",
            Self::InvalidDistance => "invalid distance codeword",
            Self::DistanceTooFar => "a match reaches too far back",
            Self::ChecksumMismatch => "the data does not match its checksum",
            Self::LengthMismatch => "the data does not match its recorded length",
            Self::DictionaryNeeded { id } => return write!(f, "the dictionary with Adler-32 {id:08x} is needed"),
            Self::WrongDictionary => "the dictionary is not the one that the stream names",
            Self::UnexpectedDictionary => "the stream takes no dictionary at this point",
            Self::TooManyBits => "too many bits to insert",
            Self::Resynchronizing => "the search for a flush point has not ended",
            Self::TrailingData => "other data follows the stream",
            Self::LimitExceeded => "the output exceeds its limit",
            Self::OutputTooSmall => "the output buffer is too small for the data",
            Self::OutOfMemory => "out of memory",
        })
    }
}

impl From<OutOfMemory> for Cause {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

/// A [`Cause`], and the place in the input where it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecompressError {
    cause: Cause,
    offset: u64,
}

impl DecompressError {
    /// An error at `offset`, for code that joins streams or looks at what follows one.
    pub const fn at(offset: u64, cause: Cause) -> Self {
        Self { cause, offset }
    }

    /// What exactly went wrong.
    pub const fn cause(&self) -> Cause {
        self.cause
    }

    /// The offset in the input of the last byte that was read to find the fault. For a truncated stream it is the
    /// input's length, and for trailing data it is where that starts.
    pub const fn offset(&self) -> u64 {
        self.offset
    }

    /// The class of the cause.
    pub const fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::Truncated => ErrorKind::Truncated,
            Cause::HeaderChecksumMismatch | Cause::ChecksumMismatch | Cause::LengthMismatch => ErrorKind::BadChecksum,
            Cause::DictionaryNeeded { .. } | Cause::WrongDictionary => ErrorKind::DictionaryNeeded,
            Cause::UnexpectedDictionary | Cause::TooManyBits | Cause::Resynchronizing => ErrorKind::Misuse,
            Cause::TrailingData => ErrorKind::TrailingData,
            Cause::LimitExceeded | Cause::OutputTooSmall => ErrorKind::LimitExceeded,
            Cause::OutOfMemory => ErrorKind::OutOfMemory,
            _ => ErrorKind::Corrupt,
        }
    }
}

impl fmt::Display for DecompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at byte {})", self.cause, self.offset)
    }
}

impl core::error::Error for DecompressError {}

#[cfg(feature = "std")]
impl From<DecompressError> for std::io::Error {
    fn from(error: DecompressError) -> Self {
        let kind = match error.kind() {
            ErrorKind::Truncated => std::io::ErrorKind::UnexpectedEof,
            ErrorKind::OutOfMemory => std::io::ErrorKind::OutOfMemory,
            ErrorKind::Misuse => std::io::ErrorKind::InvalidInput,
            _ => std::io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
