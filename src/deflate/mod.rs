//! The compressor.
//!
//! [`Compressor`] moves input into the window and keeps track of framing and flushes. The `planner` has each segment
//! parsed and decides where blocks end. The `writer` picks each block's cheapest form and writes it, as far as the
//! caller's output has room. Levels 10 to 12 have a planner of their own, in `optimal`.

mod any_planner;
mod bits;
mod code;
mod compressor;
mod entropy;
mod error;
mod framing;
mod header;
mod layout;
mod levels;
mod one_shot;
mod optimal;
mod options;
mod planner;
mod symbols;
mod writer;

pub use compressor::Compressor;
pub use error::CompressError;
pub use one_shot::{compress, compress_bound};
pub use options::{CompressOptions, Flush, HuffmanBuilder};
