//! Decompression of input that is all at hand.

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use super::{Cause, DecompressError, DecompressOptions, Decompressor, Pause};
use crate::gzip::MAGIC;
use crate::{Format, Status};

/// The first guess at the output's size, as a multiple of the input's. No size field of the stream is trusted.
const LIKELY_RATIO: usize = 4;
/// How much a vector is lengthened at a time: little enough that the zeros are still in cache when they are replaced.
const GROWTH_STEPS: core::ops::RangeInclusive<usize> = 256..=256 * 1024;

/// Decompresses `input`, which may hold at most `max_output` bytes. See [`Decompressor::decompress_to_vec`].
///
/// ```
/// use hyflate::{ErrorKind, Format, Level, compress, decompress};
///
/// let stream = compress(&[7; 1000], Format::Zlib, Level::DEFAULT);
/// assert_eq!(decompress(&stream, Format::Zlib, 1000)?, [7; 1000]);
/// assert_eq!(decompress(&stream, Format::Zlib, 999).unwrap_err().kind(), ErrorKind::LimitExceeded);
/// # Ok::<(), hyflate::DecompressError>(())
/// ```
pub fn decompress(input: &[u8], format: Format, max_output: usize) -> Result<Vec<u8>, DecompressError> {
    let mut output = Vec::new();
    let options = DecompressOptions::new(format).max_output(max_output as u64);
    Decompressor::new(options).decompress_to_vec(input, &mut output)?;
    Ok(output)
}

impl Decompressor {
    /// Resets, and appends all the data of `input` to `output`. Gzip input may have several members, and zeros after
    /// the last. The limit on the output applies to their sum.
    ///
    /// # Errors
    /// Any fault of the stream, or [`Cause::TrailingData`]. All that could be decoded has then been appended.
    pub fn decompress_to_vec(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), DecompressError> {
        let start = output.len();
        let mut end = start;
        let outcome = self.each_member(input, |this, mut rest| {
            loop {
                if end == output.len() {
                    let allowed = this.options().max_output - this.total_out();
                    let step = input.len().saturating_mul(LIKELY_RATIO).max(end - start);
                    let step = (step.clamp(*GROWTH_STEPS.start(), *GROWTH_STEPS.end()) as u64).min(allowed) as usize;
                    output.try_reserve(step).map_err(|_| DecompressError::at(this.total_in(), Cause::OutOfMemory))?;
                    output.resize(end + step, 0);
                }
                let progress = this.decompress(rest, &mut output[end..])?;
                (rest, end) = (&rest[progress.consumed..], end + progress.written);
                if progress.status != Status::NeedsOutput {
                    return this.finish();
                }
            }
        });
        output.truncate(end);
        outcome
    }

    /// As [`Self::decompress_to_vec`], but writes to the start of `output` and returns the length. It allocates no
    /// window, and the stream cannot be continued after an error.
    ///
    /// # Errors
    /// Also [`Cause::OutputTooSmall`].
    pub fn decompress_to_slice(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, DecompressError> {
        let mut end = 0;
        self.each_member(input, |this, rest| {
            let progress = this.advance(rest, &mut output[end..], Pause::Never);
            end += progress.written;
            if this.error().is_none() && progress.status != Status::Finished {
                this.abandon(if progress.status == Status::NeedsOutput {
                    Cause::OutputTooSmall
                } else {
                    Cause::Truncated
                });
            }
            this.finish()
        })?;
        Ok(end)
    }

    /// Calls `decode` with the input from the start of each member on.
    fn each_member(
        &mut self,
        input: &[u8],
        mut decode: impl FnMut(&mut Self, &[u8]) -> Result<(), DecompressError>,
    ) -> Result<(), DecompressError> {
        self.reset();
        let mut rest = input;
        loop {
            decode(self, rest)?;
            rest = &input[self.total_in() as usize..];
            let is_gzip = self.format() == Some(Format::Gzip);
            if is_gzip && rest.starts_with(&MAGIC[..2]) {
                self.next_member();
            } else if rest.is_empty() || is_gzip && rest.iter().all(|&byte| byte == 0) {
                return Ok(());
            } else {
                return Err(DecompressError::at(self.total_in(), Cause::TrailingData));
            }
        }
    }
}
