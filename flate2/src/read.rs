//! Encoders and decoders that read from a [`Read`], through a buffer.
//!
//! A decoder may read past the end of its stream. To keep what follows, use [`bufread`].

use std::io::{self, BufRead, Read, Write};
use std::ops::Range;
use std::{fmt, mem};

use crate::bufread::{self, reader};
use crate::{Compress, Compression, Decompress, GzBuilder, GzHeader};

const BUFFER_LEN: usize = 32 << 10;

/// Unlike [`io::BufReader`], it takes the caller's vector as its buffer, and can change its source.
pub(crate) struct Buffered<R> {
    source: R,
    buffer: Vec<u8>,
    unread: Range<usize>,
}

impl<R> Buffered<R> {
    pub(crate) fn new(source: R) -> Self {
        Self::with_buffer(source, Vec::new())
    }

    fn with_buffer(source: R, buffer: Vec<u8>) -> Self {
        // An empty buffer would pass for the end of the source.
        Self { source, buffer: if buffer.is_empty() { vec![0; BUFFER_LEN] } else { buffer }, unread: 0..0 }
    }

    fn replace(&mut self, source: R) -> R {
        self.unread = 0..0;
        mem::replace(&mut self.source, source)
    }
}

impl<R: Read> BufRead for Buffered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            self.unread = 0..self.source.read(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len.min(self.unread.len());
    }
}

impl<R: Read> Read for Buffered<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(output).inspect(|&len| self.consume(len))
    }
}

impl<R: fmt::Debug> fmt::Debug for Buffered<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffered").field("source", &self.source).field("unread", &self.unread.len()).finish()
    }
}

/// Defines the readers of these names around those in [`bufread`].
macro_rules! buffered {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        reader!($(#[$doc])* $name<R: Read>(bufread::$name<Buffered<R>>).source, by Read::read);
    )*};
}

buffered! {
    /// Yields its source's data as a raw DEFLATE stream.
    DeflateEncoder,
    /// Yields its source's data as a zlib stream.
    ZlibEncoder,
    /// Yields its source's data as a gzip member.
    GzEncoder,
    /// Yields the data of a raw DEFLATE stream.
    DeflateDecoder,
    /// Yields the data of a zlib stream.
    ZlibDecoder,
    /// Yields the data of the first member of a gzip file, and ignores any others.
    GzDecoder,
    /// Yields the data of every member of a gzip file. Anything else after a member is an error, zeros too.
    MultiGzDecoder,
}

/// Gives each of several readers the same methods.
macro_rules! methods {
    ($($name:ident),* where $bound:path => $body:tt) => {$(impl<R: $bound> $name<R> $body)*};
}

methods!(DeflateEncoder, ZlibEncoder, DeflateDecoder, ZlibDecoder, GzDecoder where Sized => {
    /// Starts on a new stream from `source`, and returns the old source. What was buffered from that is lost.
    pub fn reset(&mut self, source: R) -> R {
        self.0.restart();
        self.0.get_mut().replace(source)
    }
});

methods!(DeflateEncoder, ZlibEncoder, DeflateDecoder, ZlibDecoder where Sized => {
    /// The bytes of the source that have been used.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// The bytes that have been read.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
});

methods!(GzDecoder, MultiGzDecoder where Sized => {
    /// The current member's header, if a valid one has been read.
    pub fn header(&self) -> Option<&GzHeader> {
        self.0.header()
    }
});

methods!(DeflateDecoder, ZlibDecoder where Read => {
    /// Decompresses `source`.
    pub fn new(source: R) -> Self {
        Self::new_with_buf(source, Vec::new())
    }
});

impl<R: Read> DeflateEncoder<R> {
    /// Compresses `source`.
    pub fn new(source: R, level: Compression) -> Self {
        Self(bufread::DeflateEncoder::new(Buffered::new(source), level))
    }
}

impl<R: Read> ZlibEncoder<R> {
    /// Compresses `source`.
    pub fn new(source: R, level: Compression) -> Self {
        Self(bufread::ZlibEncoder::new(Buffered::new(source), level))
    }

    /// Compresses `source` with the settings and state of `compress`.
    pub fn new_with_compress(source: R, compress: Compress) -> Self {
        Self(bufread::ZlibEncoder::new_with_compress(Buffered::new(source), compress))
    }
}

impl<R: Read> GzEncoder<R> {
    /// Compresses `source`. [`GzBuilder`] can give it a header.
    pub fn new(source: R, level: Compression) -> Self {
        GzBuilder::new().read(source, level)
    }
}

impl<R: Read> DeflateDecoder<R> {
    /// Decompresses `source`, reading at most the length of `buffer` at a time.
    pub fn new_with_buf(source: R, buffer: Vec<u8>) -> Self {
        Self(bufread::DeflateDecoder::new(Buffered::with_buffer(source, buffer)))
    }
}

impl<R: Read> ZlibDecoder<R> {
    /// Decompresses `source`, reading at most the length of `buffer` at a time.
    pub fn new_with_buf(source: R, buffer: Vec<u8>) -> Self {
        Self(bufread::ZlibDecoder::new(Buffered::with_buffer(source, buffer)))
    }

    /// Decompresses `source` with the settings and state of `decompress`.
    pub fn new_with_decompress(source: R, decompress: Decompress) -> Self {
        Self::new_with_decompress_and_buf(source, Vec::new(), decompress)
    }

    /// Both [`Self::new_with_buf`] and [`Self::new_with_decompress`].
    pub fn new_with_decompress_and_buf(source: R, buffer: Vec<u8>, decompress: Decompress) -> Self {
        Self(bufread::ZlibDecoder::new_with_decompress(Buffered::with_buffer(source, buffer), decompress))
    }
}

impl<R: Read> GzDecoder<R> {
    /// Reads the header from `source`. If that fails, the first read returns the error.
    pub fn new(source: R) -> Self {
        Self(bufread::GzDecoder::new(Buffered::new(source)))
    }
}

impl<R: Read> MultiGzDecoder<R> {
    /// Reads the first header from `source`. If that fails, the first read returns the error.
    pub fn new(source: R) -> Self {
        Self(bufread::MultiGzDecoder::new(Buffered::new(source)))
    }
}

impl GzBuilder {
    /// An encoder that reads from `source`, through a buffer.
    pub fn read<R: Read>(self, source: R, level: Compression) -> GzEncoder<R> {
        GzEncoder(self.buf_read(Buffered::new(source), level))
    }
}
