//! Compressing out of a source.

use std::io::{self, BufRead, BufReader, Read};

use super::buffered;
use crate::{CompressError, CompressOptions, Compressor, Flush, GzipHeader, Status};

/// Reads plain data from a source, and yields it compressed. The stream ends where the source first does.
///
/// ```
/// use std::io::Read;
/// use hyflate::{CompressOptions, Format, io::CompressReader};
///
/// let upload = std::io::repeat(b'z').take(100_000);
/// let mut body = Vec::new();
/// CompressReader::new(upload, CompressOptions::new(Format::Zlib)).read_to_end(&mut body)?;
///
/// assert_eq!(hyflate::decompress(&body, Format::Zlib, 100_000)?, [b'z'; 100_000]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct CompressReader<R> {
    source: R,
    compressor: Compressor,
    phase: Phase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Reading,
    /// The compressor may hold output, which must not wait for a source that could block.
    Delivering,
    Finishing,
}

impl<R: Read> CompressReader<BufReader<R>> {
    /// Compresses `source`, through a buffer.
    pub fn new(source: R, options: CompressOptions) -> Self {
        Self::from_buf_read(buffered(source), options)
    }
}

impl<R: BufRead> CompressReader<R> {
    /// Compresses a source that has a buffer of its own, such as a slice.
    pub fn from_buf_read(source: R, options: CompressOptions) -> Self {
        Self::with_compressor(source, Compressor::new(options))
    }

    /// Continues from the state that `compressor` is in.
    pub fn with_compressor(source: R, compressor: Compressor) -> Self {
        Self { source, compressor, phase: Phase::Reading }
    }
}

impl<R> CompressReader<R> {
    /// Gives the stream a preset dictionary, before the first read. See [`Compressor::set_dictionary`].
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), CompressError> {
        self.compressor.set_dictionary(dictionary)
    }

    /// Gives a gzip stream its header, before the first read.
    pub fn set_gzip_header(&mut self, header: &GzipHeader<'_>) -> Result<(), CompressError> {
        self.compressor.set_gzip_header(header)
    }

    /// Forgets the stream, its dictionary and its header, and starts a new one with what the source yields next.
    pub fn reset(&mut self) {
        self.compressor.reset();
        self.phase = Phase::Reading;
    }

    /// The compressor, for its settings and totals.
    pub fn compressor(&self) -> &Compressor {
        &self.compressor
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Bytes read straight from it are missing from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Returns the source.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R: BufRead> Read for CompressReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        loop {
            let input = if self.phase == Phase::Reading { self.source.fill_buf()? } else { &[] };
            let flush = match self.phase {
                Phase::Reading if input.is_empty() => Flush::Finish,
                Phase::Finishing => Flush::Finish,
                _ => Flush::None,
            };
            let progress = self.compressor.compress(input, output, flush)?;
            self.source.consume(progress.consumed);
            self.phase = match (flush, progress.status) {
                (Flush::Finish, _) => Phase::Finishing,
                (_, Status::NeedsOutput) => Phase::Delivering,
                _ => Phase::Reading,
            };
            if progress.written > 0 || progress.status == Status::Finished {
                return Ok(progress.written);
            }
        }
    }
}
