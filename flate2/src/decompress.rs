//! Decompression between slices.

use std::mem::MaybeUninit;
use std::{fmt, io};

use hyflate::{Cause, DecompressOptions, Decompressor, Format};

use crate::pieces::Room;
use crate::{Status, format, window};

/// What the caller expects of a call. All output that can be decoded is always handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushDecompress {
    /// Nothing.
    None = 0,
    /// The same as `None`.
    Sync = 2,
    /// The end of the stream. Short of that, the call returns [`Status::BufError`].
    Finish = 4,
}

/// A streaming decompressor. The totals tell how far each call got.
#[derive(Debug)]
pub struct Decompress(Box<Decompressor>);

/// The options after a reset. The window stays, and so does gzip unless the header is to go.
pub(crate) fn options_after_reset(decompressor: &Decompressor, zlib_header: bool) -> DecompressOptions {
    match decompressor.options() {
        options if zlib_header && options.format == Some(Format::Gzip) => options,
        options => options.format(Some(format(zlib_header))),
    }
}

impl Decompress {
    /// A decompressor for a zlib stream, or else a raw one.
    pub fn new(zlib_header: bool) -> Self {
        Self::new_with_window_bits(zlib_header, 15)
    }

    /// As [`Self::new`], with a smaller window. Panics unless `window_bits` is from 9 to 15.
    pub fn new_with_window_bits(zlib_header: bool, window_bits: u8) -> Self {
        Self::with_format(format(zlib_header), window_bits)
    }

    /// A decompressor for one gzip member. Panics unless `window_bits` is from 9 to 15.
    pub fn new_gzip(window_bits: u8) -> Self {
        Self::with_format(Format::Gzip, window_bits)
    }

    fn with_format(format: Format, window_bits: u8) -> Self {
        let options = DecompressOptions::new(format).window_bits(window(window_bits)).exact_output(true);
        Self(Box::new(Decompressor::new(options)))
    }

    pub(crate) fn into_native(self) -> Decompressor {
        *self.0
    }

    /// The bytes taken since the stream began.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// The bytes written since the stream began.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }

    /// Decodes as much of `input` into `output` as it can. It takes nothing past the end of the stream.
    pub fn decompress(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.run(input, Room::Slice(output), flush)
    }

    /// As [`Self::decompress`], into memory that need not be initialised.
    pub fn decompress_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.run(input, Room::Uninit(output), flush)
    }

    /// As [`Self::decompress`], into the spare capacity of `output`, which is never reallocated.
    pub fn decompress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.run(input, Room::Spare(output), flush)
    }

    fn run(&mut self, input: &[u8], room: Room<'_>, flush: FlushDecompress) -> Result<Status, DecompressError> {
        let result = room.fill(input, |input, output| self.0.decompress(input, output));
        // A fault is reported by the call that meets it, even if that call wrote bytes.
        match self.0.error().map_or(result, Err).map_err(DecompressError::new)? {
            Status::Ok if flush == FlushDecompress::Finish => Ok(Status::BufError),
            status => Ok(status),
        }
    }

    /// Sets the preset dictionary: for a raw stream at any time, and for a zlib stream once it has asked for one.
    /// For a zlib stream, returns its Adler-32.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, DecompressError> {
        self.0.set_dictionary(dictionary).map_err(DecompressError::new)?;
        Ok(if self.0.format() == Some(Format::Raw) { 1 } else { hyflate::checksum::adler32(1, dictionary) })
    }

    /// Starts a new stream, with or without a header.
    pub fn reset(&mut self, zlib_header: bool) {
        self.0.reset_with(options_after_reset(&self.0, zlib_header));
    }
}

/// A fault in a stream, or its request for a dictionary.
#[derive(Clone, Debug)]
pub struct DecompressError {
    cause: Cause,
    message: String,
}

impl DecompressError {
    pub(crate) fn new(error: hyflate::DecompressError) -> Self {
        Self { cause: error.cause(), message: error.cause().to_string() }
    }

    /// The Adler-32 of the dictionary that the stream asks for, if that is why it stopped.
    pub fn needs_dictionary(&self) -> Option<u32> {
        if let Cause::DictionaryNeeded { id } = self.cause { Some(id) } else { None }
    }

    /// What was wrong, unless the stream only asks for a dictionary.
    pub fn message(&self) -> Option<&str> {
        self.needs_dictionary().is_none().then_some(&self.message)
    }
}

impl fmt::Display for DecompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "deflate decompression error: {}", self.message().unwrap_or("requires a dictionary"))
    }
}

impl std::error::Error for DecompressError {}

impl From<DecompressError> for io::Error {
    fn from(error: DecompressError) -> Self {
        Self::other(error)
    }
}
