//! The one error type of the crate.

#![forbid(unsafe_code)]

use core::fmt;

/// Why a code could not be built or used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A slice or a table of counts does not match the number of symbols.
    SizeMismatch,
    /// There are more used symbols than codewords within the length limit.
    LimitTooSmall,
    /// The lengths ask for more codewords than exist: their Kraft sum is above 1.
    Overfull,
    /// A codeword is longer than the type that has to hold it.
    CodewordTooLong,
    /// A count or a sum of weights is too large for the method.
    Overflow,
    /// The weights are not in the order that the method needs, or one of them is 0.
    Unsorted,
    /// A radix is not from 2 to 256.
    InvalidRadix,
    /// An adaptive coder was asked for fewer than two symbols.
    TooFewSymbols,
    /// A model lists a symbol twice.
    DuplicateSymbol,
    /// The symbol has no codeword.
    UnknownSymbol,
    /// The input holds a codeword that an incomplete code leaves out.
    UnassignedCodeword,
    /// The input ends in the middle of a codeword or a prelude.
    Truncated,
    /// A prelude is damaged, or of a version that this crate does not know.
    InvalidPrelude,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SizeMismatch => "a slice or a table of counts does not match the number of symbols",
            Self::LimitTooSmall => "the length limit allows fewer codewords than there are used symbols",
            Self::Overfull => "the code is overfull: its lengths ask for more codewords than exist",
            Self::CodewordTooLong => "a codeword is too long to be represented",
            Self::Overflow => "a count or a sum of weights is too large",
            Self::Unsorted => "the weights are not positive and in rising order",
            Self::InvalidRadix => "the radix is not from 2 to 256",
            Self::TooFewSymbols => "the alphabet has fewer than two symbols",
            Self::DuplicateSymbol => "a symbol is listed twice",
            Self::UnknownSymbol => "the symbol has no codeword",
            Self::UnassignedCodeword => "the input holds a codeword that stands for no symbol",
            Self::Truncated => "the input ends too early",
            Self::InvalidPrelude => "the prelude is damaged or of an unknown version",
        })
    }
}

impl core::error::Error for Error {}
