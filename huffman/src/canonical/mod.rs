//! Canonical codes: codewords count upwards through the symbols in order of length, so the lengths alone define them.

#[cfg(feature = "toolkit")]
mod encoder;
#[cfg(feature = "toolkit")]
mod model;
#[cfg(feature = "toolkit")]
pub mod prelude;
mod reversed;
#[cfg(feature = "toolkit")]
mod table;

pub use reversed::reversed_codewords;
#[cfg(feature = "toolkit")]
pub use {encoder::Encoder, model::Model, table::TableDecoder};

/// The longest codeword of [`reversed_codewords`].
const MAX_REVERSED_LEN: usize = 16;
