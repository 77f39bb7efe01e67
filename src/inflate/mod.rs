//! The decompressor.
//!
//! [`Decompressor`] walks the framing and hands the DEFLATE data to `blocks`, a state machine that can stop at any
//! bit. Its `body` leaves all the symbols that it can to `fast`, which runs on the steps in `table`.

mod bits;
mod blocks;
mod body;
mod code_lengths;
mod decompressor;
mod error;
mod fast;
mod framing;
mod one_shot;
mod options;
mod output;
mod position;
#[cfg(feature = "parallel")]
pub(crate) mod speculative;
mod symbols;
mod table;
mod tier;
mod tokens;
mod window;

pub use decompressor::Decompressor;
pub use error::{Cause, DecompressError, ErrorKind};
pub use one_shot::decompress;
pub use options::{DecompressOptions, Pause};
pub use position::{BlockType, Place, Position};

/// Why a step could not be completed. The step can be tried again after the first three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    Input,
    Output,
    Pause,
    Fault(Cause),
}

impl From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Fault(cause)
    }
}
