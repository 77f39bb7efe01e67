//! The one error type of the crate.

#![forbid(unsafe_code)]

use core::fmt;

/// Why a code could not be built or used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The output slice does not have one entry per symbol.
    SizeMismatch,
    /// There are more used symbols than codewords within the length limit.
    LimitTooSmall,
    /// The lengths ask for more codewords than exist: their Kraft sum is above 1.
    Overfull,
    /// A codeword is longer than the type that has to hold it.
    CodewordTooLong,
    /// A count or a sum of weights is too large for the method.
    Overflow,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SizeMismatch => "the output does not have one entry per symbol",
            Self::LimitTooSmall => "the length limit allows fewer codewords than there are used symbols",
            Self::Overfull => "the code is overfull: its lengths ask for more codewords than exist",
            Self::CodewordTooLong => "a codeword is too long to be represented",
            Self::Overflow => "a count or a sum of weights is too large",
        })
    }
}

impl core::error::Error for Error {}
