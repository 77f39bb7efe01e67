//! A range coder and rANS. They spend fractions of a bit, so they show what a prefix code gives away.
//!
//! ```
//! use hyflate_entropy::{Model, range, rans};
//!
//! let (model, message) = (Model::new(&[99, 1])?, [0; 1000]);
//! let bytes = range::encode(&model, &message)?;
//! assert!(bytes.len() < 1000 / 8);
//! assert_eq!(range::decode(&model, &bytes, 1000)?, message);
//! assert_eq!(rans::decode(&model, &rans::encode(&model, &message)?, 1000)?, message);
//! # Ok::<(), hyflate_entropy::Error>(())
//! ```

#![forbid(unsafe_code)]

mod model;
pub mod range;
pub mod rans;

use std::fmt;

pub use model::Model;

/// Why a model could not be made, or a message coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// No symbol is used, or the alphabet has more than 32,768.
    InvalidAlphabet,
    /// The symbol has no weight.
    UnknownSymbol,
    /// The input ends before the last symbol.
    Truncated,
    /// No message is coded like this.
    Corrupt,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InvalidAlphabet => "the alphabet has no used symbol, or more than 32,768 symbols",
            Self::UnknownSymbol => "the symbol has no weight",
            Self::Truncated => "the input ends before the last symbol",
            Self::Corrupt => "the input is not a coded message",
        })
    }
}

impl std::error::Error for Error {}

/// Takes `N` bytes from the front of `input`.
#[inline]
fn take<const N: usize>(input: &mut &[u8]) -> Result<[u8; N], Error> {
    let (bytes, rest) = input.split_first_chunk().ok_or(Error::Truncated)?;
    *input = rest;
    Ok(*bytes)
}
