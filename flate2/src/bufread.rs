//! Encoders and decoders that read from a [`BufRead`]. A decoder takes nothing from it past the end of its stream.

use std::io::{self, BufRead, Read, Write};
use std::mem;

use hyflate::io::{CompressReader, DecompressReader};
use hyflate::{DecompressOptions, ErrorKind, Format};

use crate::decompress::options_after_reset;
use crate::gz_reader::{GzReader, Members};
use crate::{Compress, Compression, Decompress, GzBuilder, GzHeader, faults, gz_encoder};

/// Defines a reader around `$inner`, whose own source, or the field `$field` of that, is the caller's.
macro_rules! reader {
    ($(#[$doc:meta])* $name:ident<R: $bound:ident>($inner:ty) $(.$field:ident)?, by $read:path) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<R>(pub(crate) $inner);

        impl<R> $name<R> {
            /// The source.
            pub fn get_ref(&self) -> &R {
                &(*self.0.get_ref())$(.$field)?
            }

            /// The source. Bytes read straight from it are missing from the stream.
            pub fn get_mut(&mut self) -> &mut R {
                &mut (*self.0.get_mut())$(.$field)?
            }

            /// Returns the source.
            pub fn into_inner(self) -> R {
                self.0.into_inner()$(.$field)?
            }
        }

        impl<R: $bound> Read for $name<R> {
            fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
                $read(&mut self.0, output)
            }
        }

        /// Writes go to the source unchanged.
        impl<R: $bound + Write> Write for $name<R> {
            fn write(&mut self, input: &[u8]) -> io::Result<usize> {
                self.get_mut().write(input)
            }

            fn flush(&mut self) -> io::Result<()> {
                self.get_mut().flush()
            }
        }
    };
}
pub(crate) use reader;

macro_rules! encoder {
    ($(#[$doc:meta])* $name:ident, $format:expr) => {
        reader!($(#[$doc])* $name<R: BufRead>(Box<CompressReader<R>>), by Read::read);

        impl<R: BufRead> $name<R> {
            /// Compresses `source`.
            pub fn new(source: R, level: Compression) -> Self {
                Self(Box::new(CompressReader::from_buf_read(source, level.options($format))))
            }
        }

        impl<R> $name<R> {
            /// Starts a new stream from `source`, and returns the old source.
            pub fn reset(&mut self, source: R) -> R {
                self.restart();
                mem::replace(self.get_mut(), source)
            }

            pub(crate) fn restart(&mut self) {
                self.0.reset();
            }

            /// The bytes taken from the source.
            pub fn total_in(&self) -> u64 {
                self.0.compressor().total_in()
            }

            /// The bytes that have been read.
            pub fn total_out(&self) -> u64 {
                self.0.compressor().total_out()
            }
        }
    };
}

macro_rules! decoder {
    ($(#[$doc:meta])* $name:ident, $format:expr) => {
        reader!($(#[$doc])* $name<R: BufRead>(Box<DecompressReader<R>>), by read_decoded);

        impl<R: BufRead> $name<R> {
            /// Decompresses `source`.
            pub fn new(source: R) -> Self {
                let options = DecompressOptions::new($format).exact_output(true);
                Self(Box::new(DecompressReader::from_buf_read(source, options)))
            }
        }

        impl<R> $name<R> {
            /// Starts on a new stream from `source`, and returns the old source.
            pub fn reset(&mut self, source: R) -> R {
                self.restart();
                mem::replace(self.get_mut(), source)
            }

            pub(crate) fn restart(&mut self) {
                self.0.reset_with(options_after_reset(self.0.decompressor(), $format == Format::Zlib));
            }

            /// The bytes taken from the source.
            pub fn total_in(&self) -> u64 {
                self.0.decompressor().total_in()
            }

            /// The bytes that have been read.
            pub fn total_out(&self) -> u64 {
                self.0.total_out()
            }
        }
    };
}

/// The read that reaches the end of the data fails if the checksum is wrong: many callers never read again.
fn read_decoded<R: BufRead>(reader: &mut DecompressReader<R>, output: &mut [u8]) -> io::Result<usize> {
    let is_drained = |reader: &DecompressReader<R>| reader.total_out() == reader.decompressor().total_out();
    if output.is_empty() || is_drained(reader) && reader.decompressor().finish().is_ok() {
        // flate2 asks the source even when it needs nothing, and so reports its errors.
        reader.get_mut().fill_buf()?;
    }
    let len = reader.read(output).map_err(faults::in_deflate)?;
    match reader.decompressor().error() {
        Some(error) if error.kind() == ErrorKind::BadChecksum && is_drained(reader) => {
            Err(faults::in_deflate(error.into()))
        }
        _ => Ok(len),
    }
}

encoder! {
    /// Yields its source's data as a raw DEFLATE stream.
    DeflateEncoder, Format::Raw
}

encoder! {
    /// Yields its source's data as a zlib stream.
    ZlibEncoder, Format::Zlib
}

decoder! {
    /// Yields the data of a raw DEFLATE stream.
    DeflateDecoder, Format::Raw
}

decoder! {
    /// Yields the data of a zlib stream.
    ZlibDecoder, Format::Zlib
}

reader! {
    /// Yields its source's data as a gzip member.
    GzEncoder<R: BufRead>(Box<gz_encoder::GzEncoder<R>>), by Read::read
}

reader! {
    /// Yields the data of the first member of a gzip file, and ignores any others.
    GzDecoder<R: BufRead>(Box<GzReader<R>>), by Read::read
}

reader! {
    /// Yields the data of every member of a gzip file. Anything else after a member is an error, zeros too.
    MultiGzDecoder<R: BufRead>(Box<GzReader<R>>), by Read::read
}

impl<R> DeflateDecoder<R> {
    /// Starts on a new stream from the same source.
    pub fn reset_data(&mut self) {
        self.restart();
    }
}

impl<R: BufRead> ZlibEncoder<R> {
    /// Compresses `source` with the settings and state of `compress`.
    pub fn new_with_compress(source: R, compress: Compress) -> Self {
        Self(Box::new(CompressReader::with_compressor(source, compress.into_native())))
    }
}

impl<R: BufRead> ZlibDecoder<R> {
    /// Decompresses `source` with the settings and state of `decompress`.
    pub fn new_with_decompress(source: R, decompress: Decompress) -> Self {
        Self(Box::new(DecompressReader::with_decompressor(source, decompress.into_native()).single_member()))
    }
}

impl<R: BufRead> GzEncoder<R> {
    /// Compresses `source`. [`GzBuilder`] can give it a header.
    pub fn new(source: R, level: Compression) -> Self {
        GzBuilder::new().buf_read(source, level)
    }
}

impl<R: BufRead> GzDecoder<R> {
    /// Reads the header from `source`. If that fails, the first read returns the error.
    pub fn new(source: R) -> Self {
        Self(GzReader::new(source, Members::One))
    }
}

impl<R> GzDecoder<R> {
    /// The header, if a valid one has been read.
    pub fn header(&self) -> Option<&GzHeader> {
        self.0.header()
    }

    /// Starts on a new member from `source`, and returns the old source. The next read takes the header.
    pub fn reset(&mut self, source: R) -> R {
        self.restart();
        mem::replace(self.get_mut(), source)
    }

    pub(crate) fn restart(&mut self) {
        self.0.restart();
    }
}

impl<R: BufRead> MultiGzDecoder<R> {
    /// Reads the first header from `source`. If that fails, the first read returns the error.
    pub fn new(source: R) -> Self {
        Self(GzReader::new(source, Members::All))
    }
}

impl<R> MultiGzDecoder<R> {
    /// The current member's header, if a valid one has been read.
    pub fn header(&self) -> Option<&GzHeader> {
        self.0.header()
    }
}

impl GzBuilder {
    /// An encoder that reads from `source`.
    pub fn buf_read<R: BufRead>(self, source: R, level: Compression) -> GzEncoder<R> {
        let (compressor, header) = self.start(level);
        GzEncoder(gz_encoder::GzEncoder::new(source, compressor, header))
    }
}
