//! Compression between slices.

use std::mem::MaybeUninit;
use std::{fmt, io};

use hyflate::{Compressor, Flush, Format, Level, Strategy};

use crate::pieces::Room;
use crate::{Compression, Status, format, window};

/// How much of the input so far a call must make decodable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushCompress {
    /// Nothing.
    None = 0,
    /// All of it. The output need not end on a byte boundary.
    Partial = 1,
    /// All of it, and the output ends with `00 00 ff ff`.
    Sync = 2,
    /// As `Sync`, and no later match reaches back past this point.
    Full = 3,
    /// End the stream.
    Finish = 4,
}

/// A streaming compressor. The totals tell how far each call got.
#[derive(Debug)]
pub struct Compress {
    compressor: Box<Compressor>,
    /// A level that waits for the current block to be ended.
    next_level: Option<Level>,
}

impl Compress {
    /// A compressor for a zlib stream, or else a raw one.
    pub fn new(level: Compression, zlib_header: bool) -> Self {
        Self::new_with_window_bits(level, zlib_header, 15)
    }

    /// As [`Self::new`], with a smaller window. Panics unless `window_bits` is from 9 to 15.
    pub fn new_with_window_bits(level: Compression, zlib_header: bool, window_bits: u8) -> Self {
        Self::with_format(level, format(zlib_header), window_bits)
    }

    /// A compressor for a gzip member. Panics unless `window_bits` is from 9 to 15.
    pub fn new_gzip(level: Compression, window_bits: u8) -> Self {
        Self::with_format(level, Format::Gzip, window_bits)
    }

    fn with_format(level: Compression, format: Format, window_bits: u8) -> Self {
        let compressor = Compressor::new(level.options(format).window_bits(window(window_bits)));
        Self { compressor: Box::new(compressor), next_level: None }
    }

    pub(crate) fn into_native(self) -> Compressor {
        *self.compressor
    }

    /// The bytes taken since the stream began.
    pub fn total_in(&self) -> u64 {
        self.compressor.total_in()
    }

    /// The bytes written since the stream began.
    pub fn total_out(&self) -> u64 {
        self.compressor.total_out()
    }

    /// Sets the preset dictionary. For a zlib stream, returns its Adler-32.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, CompressError> {
        self.compressor.set_dictionary(dictionary).map_err(CompressError::new)?;
        Ok(if self.compressor.options().format == Format::Raw { 1 } else { self.compressor.checksum() })
    }

    /// Starts a new stream with the same settings.
    pub fn reset(&mut self) {
        self.compressor.reset();
        self.apply_level();
    }

    /// Changes the level for the input that follows.
    pub fn set_level(&mut self, level: Compression) -> Result<(), CompressError> {
        self.next_level = Some(level.native());
        self.apply_level();
        Ok(())
    }

    fn apply_level(&mut self) {
        self.next_level.take_if(|level| self.compressor.set_level(*level, Strategy::Default).is_ok());
    }

    /// Compresses as much of `input` into `output` as it can, and then carries out `flush`.
    pub fn compress(&mut self, input: &[u8], output: &mut [u8], flush: FlushCompress) -> Result<Status, CompressError> {
        self.run(input, Room::Slice(output), flush)
    }

    /// As [`Self::compress`], into memory that need not be initialised.
    pub fn compress_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.run(input, Room::Uninit(output), flush)
    }

    /// As [`Self::compress`], into the spare capacity of `output`, which is never reallocated.
    pub fn compress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.run(input, Room::Spare(output), flush)
    }

    fn run(&mut self, input: &[u8], room: Room<'_>, flush: FlushCompress) -> Result<Status, CompressError> {
        let flush = match flush {
            FlushCompress::None => Flush::None,
            FlushCompress::Partial => Flush::Partial,
            FlushCompress::Sync => Flush::Sync,
            FlushCompress::Full => Flush::Full,
            FlushCompress::Finish => Flush::Finish,
        };
        let result = room.fill(input, |input, output| {
            if self.next_level.is_none() {
                return self.compressor.compress(input, output, flush);
            }
            let mut progress = self.compressor.compress(&[], output, Flush::Block)?;
            self.apply_level();
            if progress.status == hyflate::Status::NeedsInput {
                // This has `fill` go on at once, in the room that is left.
                progress.status = hyflate::Status::NeedsOutput;
            }
            Ok(progress)
        });
        match result {
            Err(hyflate::CompressError::Finished) if flush == Flush::Finish => Ok(Status::BufError),
            result => result.map_err(CompressError::new),
        }
    }
}

/// A call that [`Compress`] refused.
#[derive(Clone, Debug)]
pub struct CompressError(String);

impl CompressError {
    fn new(error: hyflate::CompressError) -> Self {
        Self(error.to_string())
    }

    /// What was wrong.
    pub fn message(&self) -> Option<&str> {
        Some(&self.0)
    }
}

impl fmt::Display for CompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "deflate compression error: {}", self.0)
    }
}

impl std::error::Error for CompressError {}

impl From<CompressError> for io::Error {
    fn from(error: CompressError) -> Self {
        Self::other(error)
    }
}
