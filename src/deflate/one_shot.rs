//! Compresses a whole buffer in one call.

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use super::{CompressError, CompressOptions, Compressor, Flush, framing};
use crate::{Format, Level, Status};

/// Compresses `input` into a new vector. For many inputs, reuse a [`Compressor`].
///
/// ```
/// use hyflate::{Format, Level};
///
/// let stream = hyflate::compress(&[7; 1000], Format::Zlib, Level::DEFAULT);
/// assert!(stream.len() < 30);
/// ```
pub fn compress(input: &[u8], format: Format, level: Level) -> Vec<u8> {
    let mut output = Vec::new();
    Compressor::new(CompressOptions::new(format).level(level)).compress_to_vec(input, &mut output);
    output
}

/// The most that `len` bytes compress to, under any settings. For [`Format::Zlib`] it is zlib's `compressBound`.
///
/// Flushes, a zlib dictionary (4 bytes) and the optional fields of a gzip header come on top.
pub const fn compress_bound(len: usize, format: Format) -> usize {
    len.saturating_add((len >> 12) + (len >> 14) + (len >> 25) + 7 + framing::overhead(format))
}

impl Compressor {
    /// Resets the compressor, and appends the whole stream for `input` to `output`.
    pub fn compress_to_vec(&mut self, mut input: &[u8], output: &mut Vec<u8>) {
        /// The vector grows by pieces that stay in the cache between being zeroed and being filled.
        const PIECE_LEN: usize = 16 << 10;
        self.reset();
        loop {
            let start = output.len();
            let piece_len = if self.total_out() == 0 { compress_bound(input.len(), Format::Gzip) } else { usize::MAX };
            output.resize(start + piece_len.min(PIECE_LEN), 0);
            let progress = self.compress(input, &mut output[start..], Flush::Finish).expect("the stream is open");
            output.truncate(start + progress.written);
            input = &input[progress.consumed..];
            if progress.status == Status::Finished {
                return;
            }
        }
    }

    /// Resets the compressor, writes the whole stream for `input` to the start of `output`, and returns its length.
    ///
    /// # Errors
    /// [`CompressError::OutputTooSmall`] if it does not fit. [`compress_bound`] bytes are always enough.
    pub fn compress_to_slice(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, CompressError> {
        self.reset();
        let progress = self.compress(input, output, Flush::Finish)?;
        if progress.status == Status::Finished { Ok(progress.written) } else { Err(CompressError::OutputTooSmall) }
    }
}
