//! Coders that learn the weights as they go, and so need neither a first pass nor a prelude.
//!
//! Each starts as if it had seen every symbol once. The decoder is a second coder, made with the same arguments.

#![forbid(unsafe_code)]

mod dynamic;
mod polar;

pub use dynamic::DynamicHuffman;
pub use polar::PolarCoder;

use crate::Error;

/// Leaves room to number all nodes, and to sum all counts, in 32 bits.
const MAX_ALPHABET: u32 = 1 << 30;

fn check_alphabet(symbols: u32) -> Result<usize, Error> {
    match symbols {
        0 | 1 => Err(Error::TooFewSymbols),
        2..=MAX_ALPHABET => Ok(symbols as usize),
        _ => Err(Error::Overflow),
    }
}
