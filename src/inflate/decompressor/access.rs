//! Calls for entering a stream in the middle: checkpoints, analysis, and recovery after damage.

use super::{Decompressor, Phase, Stream};
use crate::inflate::bits::{BitReader, Held, low_bits};
use crate::inflate::{Cause, DecompressError, Place, Position};
use crate::{Format, Progress, Status};

/// The length and its complement in the empty stored block that a sync or full flush writes.
const FLUSH_MARKER: [u8; 4] = [0, 0, 0xff, 0xff];

impl Decompressor {
    /// Where the decompressor stands.
    ///
    /// A checkpoint is a pause at a [`Place::BlockBoundary`] before the last block. To go on from one:
    ///
    /// ```
    /// use hyflate::{CompressOptions, Compressor, DecompressOptions, Decompressor, Flush, Format, Pause};
    ///
    /// # let (mut stream, mut compressor) = ([0; 99], Compressor::new(CompressOptions::new(Format::Raw)));
    /// # let start = compressor.compress(b"one block, ", &mut stream, Flush::Block)?.written;
    /// # let _ = compressor.compress(b"one block more", &mut stream[start..], Flush::Finish)?;
    /// let (options, mut output) = (DecompressOptions::new(Format::Raw), [0; 99]);
    /// let mut first = Decompressor::new(options);
    /// let offset = first.decompress_until(&stream, &mut output, Pause::Block)?.consumed;
    /// let (bit_count, (older, newer)) = (first.position().unused_bits, first.history());
    ///
    /// let mut second = Decompressor::new(options);
    /// second.prime(bit_count, u16::from(stream[offset - 1]) >> (8 - bit_count))?;
    /// second.set_dictionary(&[older, newer].concat())?;
    /// let written = second.decompress(&stream[offset..], &mut output)?.written;
    /// assert_eq!(&output[..written], b"one block more");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn position(&self) -> Position<'_> {
        let position = self.blocks.position();
        let place = match self.stream.phase {
            Phase::Header | Phase::Dictionary => Place::Header,
            Phase::Blocks => position.place,
            Phase::Searching(_) => Place::BlockHeader,
            Phase::Checksum | Phase::Length => Place::Trailer,
            Phase::Finished => Place::End,
        };
        Position { place, unused_bits: self.stream.held.count as u8, ..position }
    }

    /// The latest output, up to the size of the window, in two parts: the older and the newer. It starts with the
    /// dictionary. A call that meets a fault adds nothing to it, and the one that completes the stream does so only
    /// with [`keep_final_output`](crate::DecompressOptions::keep_final_output).
    #[inline]
    pub fn history(&self) -> (&[u8], &[u8]) {
        self.window.parts()
    }

    /// As [`Self::reset`], but the new stream's matches may reach into [`Self::history`], as in a cabinet file.
    pub fn reset_keeping_history(&mut self) {
        self.stream = Stream::new(&self.options);
        self.header.reset();
        self.blocks.reset();
    }

    /// Puts the lowest `bit_count` of `bits` before the input that comes next.
    ///
    /// # Errors
    /// [`Cause::TooManyBits`] for more than 16, or if that would make more than 32 unused bits.
    pub fn prime(&mut self, bit_count: u8, bits: u16) -> Result<(), DecompressError> {
        let (held, count) = (&mut self.stream.held, u32::from(bit_count));
        if count > u16::BITS || held.count + count > u32::BITS {
            return Err(DecompressError::at(self.stream.total_in, Cause::TooManyBits));
        }
        held.bits |= low_bits(bits.into(), count) << held.count;
        held.count += count;
        Ok(())
    }

    /// Forgets the bits that were consumed and not yet used.
    pub fn discard_unused_bits(&mut self) {
        self.stream.held = Held::default();
    }

    /// Changes [`verify_checksum`](crate::DecompressOptions::verify_checksum). Output that passes while it is off is
    /// missing from the checksum.
    pub fn set_verify_checksum(&mut self, verify_checksum: bool) {
        self.options.verify_checksum = verify_checksum;
    }

    /// Changes [`keep_gzip_header`](crate::DecompressOptions::keep_gzip_header), for headers of which fewer than ten
    /// bytes have been read.
    pub fn set_keep_gzip_header(&mut self, keep_gzip_header: bool) {
        self.options.keep_gzip_header = keep_gzip_header;
    }

    /// Changes [`exact_output`](crate::DecompressOptions::exact_output). It is for the C library, which decodes into
    /// its own buffer as well as its caller's.
    #[doc(hidden)]
    #[inline]
    pub fn set_exact_output(&mut self, exact_output: bool) {
        self.options.exact_output = exact_output;
    }

    /// Changes [`keep_final_output`](crate::DecompressOptions::keep_final_output).
    #[inline]
    pub fn set_keep_final_output(&mut self, keep_final_output: bool) {
        self.options.keep_final_output = keep_final_output;
    }

    /// Changes [`max_output`](crate::DecompressOptions::max_output) to allow `len` more bytes.
    #[cfg(feature = "parallel")]
    pub(crate) fn allow_output(&mut self, len: u64) {
        self.options.max_output = self.stream.total_out.saturating_add(len);
    }

    /// Skips input up to the next place that looks like a full flush, and clears any fault.
    ///
    /// [`Status::NeedsInput`] asks for another call of this function. After [`Status::Paused`], decoding can go on,
    /// with no history and without verifying the trailer. If no header had been read, no trailer is expected.
    pub fn resynchronize(&mut self, input: &[u8]) -> Progress {
        let mut reader = BitReader::new(&[], core::mem::take(&mut self.stream.held));
        reader.align();
        let mut seen = match self.stream.phase {
            Phase::Searching(seen) => seen,
            Phase::Header if !self.header.is_recognized() => {
                self.header.facts.format = Some(Format::Raw);
                0
            }
            _ => 0,
        };
        while let (true, Ok(byte)) = (seen < FLUSH_MARKER.len(), reader.take(8)) {
            seen = marker_bytes_seen(seen, byte as u8);
        }
        let mut consumed = 0;
        while seen < FLUSH_MARKER.len() && consumed < input.len() {
            seen = marker_bytes_seen(seen, input[consumed]);
            consumed += 1;
        }
        self.stream.total_in += consumed as u64;
        (self.stream.phase, self.stream.error, self.stream.is_whole) = (Phase::Searching(seen), None, false);
        if seen < FLUSH_MARKER.len() {
            return Progress { consumed, written: 0, status: Status::NeedsInput };
        }
        self.window.clear();
        self.size_window();
        self.blocks.reset();
        self.stream.phase = Phase::Blocks;
        Progress { consumed, written: 0, status: Status::Paused }
    }
}

/// How much of the marker the input ends with, if it ended with `seen` bytes of it before `byte`.
fn marker_bytes_seen(seen: usize, byte: u8) -> usize {
    match (seen, byte) {
        _ if byte == FLUSH_MARKER[seen] => seen + 1,
        (2, 0) => 2,
        (3, 0) => 1,
        _ => 0,
    }
}
