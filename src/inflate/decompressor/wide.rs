//! Decoding into 16-bit elements, for a thread that starts in the middle of a stream and does not know the history.

use super::{Decompressor, Phase};
use crate::inflate::output::Output;
use crate::inflate::{DecompressError, Pause};
use crate::{Format, Progress};

impl Decompressor {
    /// As [`Self::decompress_until`] for a raw stream, but writes to `output[start..]`, and takes `output[..start]` for
    /// the history. A literal is stored as its value, and a match copies whatever elements it finds.
    ///
    /// The decompressor's own history must be empty, and stays so. Only past the first 32,768 elements is it fast.
    pub(crate) fn decompress_wide(
        &mut self,
        input: &[u8],
        output: &mut [u16],
        start: usize,
        pause: Pause,
    ) -> Result<Progress, DecompressError> {
        assert!(self.format() == Some(Format::Raw) && self.window.len() == 0);
        let progress = self.call(input, output.len() - start, |this, reader, room| {
            let mut output = Output { elements: &mut output[..start + room], written: start, window: &this.window };
            let outcome = this.blocks.run(reader, &mut output, None, &this.options, pause);
            this.stream.phase = if outcome.is_ok() { Phase::Finished } else { Phase::Blocks };
            this.stream.total_out += (output.written - start) as u64;
            (output.written - start, outcome)
        });
        self.report(progress)
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use hyflate_cpu::Cpu;
    use testkit::{Rng, structured};

    use super::*;
    use crate::inflate::symbols::MAX_DISTANCE;
    use crate::{DecompressOptions, Status};

    #[test]
    fn markers_stand_for_the_bytes_of_the_history() {
        let mut marker_count = 0;
        for mut rng in (0..60).map(Rng::new) {
            let data = structured(&mut rng, 400_000);
            let stream = miniz_oxide::deflate::compress_to_vec(&data, rng.range(0..=6) as u8);
            let tier = rng.pick(&Cpu::available().map(Cpu::tier).collect::<Vec<_>>());
            let options = DecompressOptions::new(Format::Raw).max_tier(tier);
            let mut first = Decompressor::new(options);
            let skipped = first.decompress_until(&stream, &mut data.clone(), Pause::Block).unwrap();
            if first.position().is_last_block {
                continue;
            }
            let (mut second, bit_count) = (Decompressor::new(options), first.position().unused_bits);
            second.prime(bit_count, u16::from(stream[skipped.consumed - 1]) >> (8 - bit_count)).unwrap();

            let mut output: Vec<u16> = (0..MAX_DISTANCE as u16).map(|index| 256 + index).collect();
            let (mut rest, mut status) = (&stream[skipped.consumed..], Status::NeedsInput);
            while status != Status::Finished {
                let (start, input) = (output.len(), &rest[..rng.size(30_000).min(rest.len())]);
                output.resize(start + rng.size(100_000), 0);
                let progress = second.decompress_wide(input, &mut output, start, Pause::Never).unwrap();
                output.truncate(start + progress.written);
                (rest, status) = (&rest[progress.consumed..], progress.status);
            }
            let resolve = |&element: &u16| {
                u8::try_from(element).unwrap_or_else(|_| {
                    marker_count += 1;
                    data[skipped.written + usize::from(element - 256) - MAX_DISTANCE]
                })
            };
            assert!(output[MAX_DISTANCE..].iter().map(resolve).eq(data[skipped.written..].iter().copied()));
        }
        assert!(marker_count > 10_000);
    }
}
