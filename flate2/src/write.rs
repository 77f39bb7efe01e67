//! Encoders and decoders that write to a [`Write`].
//!
//! What a call makes reaches the sink in the next call, which reports the sink's errors.
//! End each with `finish`. Dropping one also writes what is left, but cannot report an error.

use std::io::{self, Read, Write};

use hyflate::{Compressor, DecompressOptions, Decompressor, Format};

use crate::gz_reader::Members;
use crate::write_decoder::Decoder;
use crate::write_encoder::Encoder;
use crate::{Compress, Compression, Decompress, GzBuilder, GzHeader};

macro_rules! writer {
    ($(#[$doc:meta])* $name:ident($inner:ident)) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<W: Write>(pub(crate) Box<$inner<W>>);

        impl<W: Write> $name<W> {
            /// The sink.
            pub fn get_ref(&self) -> &W {
                self.0.outlet.sink()
            }

            /// The sink. Bytes written straight to it land in the middle of the output.
            pub fn get_mut(&mut self) -> &mut W {
                self.0.outlet.sink_mut()
            }

            /// As [`Self::finish`], but the call can be repeated if the sink would block.
            pub fn try_finish(&mut self) -> io::Result<()> {
                self.0.try_finish()
            }

            /// Ends the stream, writes what is left, and returns the sink. A decoder fails if its stream is not whole.
            pub fn finish(mut self) -> io::Result<W> {
                self.try_finish().map(|()| self.0.outlet.take_sink())
            }
        }

        impl<W: Write> Write for $name<W> {
            fn write(&mut self, input: &[u8]) -> io::Result<usize> {
                self.0.write(input)
            }

            fn flush(&mut self) -> io::Result<()> {
                self.0.flush()
            }
        }

        /// Reads come from the sink unchanged.
        impl<W: Read + Write> Read for $name<W> {
            fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
                self.get_mut().read(output)
            }
        }
    };
}

macro_rules! encoder {
    ($(#[$doc:meta])* $name:ident, $format:expr) => {
        writer!($(#[$doc])* $name(Encoder));

        impl<W: Write> $name<W> {
            /// Starts a stream that goes to `sink`.
            pub fn new(sink: W, level: Compression) -> Self {
                Self(Encoder::new(sink, Compressor::new(level.options($format)), Vec::new()))
            }

            /// Ends the stream, returns its sink, and starts a new stream that goes to `sink`.
            pub fn reset(&mut self, sink: W) -> io::Result<W> {
                self.0.reset(sink)
            }

            /// Flushes, and returns the sink without ending the stream.
            pub fn flush_finish(mut self) -> io::Result<W> {
                self.flush().map(|()| self.0.outlet.take_sink())
            }

            /// The bytes that have been written to it.
            pub fn total_in(&self) -> u64 {
                self.0.compressor.total_in()
            }

            /// The bytes that it has made. The sink may not have them all before a flush.
            pub fn total_out(&self) -> u64 {
                self.0.compressor.total_out()
            }
        }
    };
}

macro_rules! decoder {
    ($(#[$doc:meta])* $name:ident, $format:expr) => {
        writer!($(#[$doc])* $name(Decoder));

        impl<W: Write> $name<W> {
            /// Expects a stream whose data goes to `sink`.
            pub fn new(sink: W) -> Self {
                Self(Decoder::new(sink, Decompressor::new(DecompressOptions::new($format))))
            }

            /// Writes what is left of the stream, returns its sink, and expects a new stream for `sink`.
            pub fn reset(&mut self, sink: W) -> io::Result<W> {
                self.0.reset(sink, DecompressOptions::new($format))
            }

            /// The bytes that it has taken.
            pub fn total_in(&self) -> u64 {
                self.0.decompressor.total_in()
            }

            /// The bytes that it has decoded.
            pub fn total_out(&self) -> u64 {
                self.0.decompressor.total_out()
            }
        }
    };
}

macro_rules! gzip_decoder {
    ($(#[$doc:meta])* $name:ident, $members:expr) => {
        writer!($(#[$doc])* $name(Decoder));

        impl<W: Write> $name<W> {
            /// Expects a gzip file whose data goes to `sink`.
            pub fn new(sink: W) -> Self {
                Self(Decoder::for_gzip(sink, $members))
            }

            /// The current member's header, once all of it has been written.
            pub fn header(&self) -> Option<&GzHeader> {
                self.0.header.as_ref()
            }
        }
    };
}

encoder! {
    /// Writes its data as a raw DEFLATE stream.
    DeflateEncoder, Format::Raw
}

encoder! {
    /// Writes its data as a zlib stream.
    ZlibEncoder, Format::Zlib
}

writer! {
    /// Writes its data as a gzip member.
    GzEncoder(Encoder)
}

decoder! {
    /// Writes the data of a raw DEFLATE stream. Past its end, a write returns 0.
    DeflateDecoder, Format::Raw
}

decoder! {
    /// Writes the data of a zlib stream. Past its end, a write returns 0.
    ZlibDecoder, Format::Zlib
}

gzip_decoder! {
    /// Writes the data of one gzip member. Past its end, a write returns 0. Only `finish` reports a wrong checksum.
    GzDecoder, Members::One
}

gzip_decoder! {
    /// Writes the data of every member of a gzip file. Only `finish` reports a wrong checksum in the last.
    MultiGzDecoder, Members::All
}

impl<W: Write> ZlibEncoder<W> {
    /// Compresses to `sink` with the settings and state of `compress`.
    pub fn new_with_compress(sink: W, compress: Compress) -> Self {
        Self(Encoder::new(sink, compress.into_native(), Vec::new()))
    }
}

impl<W: Write> GzEncoder<W> {
    /// Starts a member that goes to `sink`. [`GzBuilder`] can give it a header.
    pub fn new(sink: W, level: Compression) -> Self {
        GzBuilder::new().write(sink, level)
    }
}

impl<W: Write> ZlibDecoder<W> {
    /// Decompresses to `sink` with the settings and state of `decompress`.
    pub fn new_with_decompress(sink: W, decompress: Decompress) -> Self {
        Self(Decoder::new(sink, decompress.into_native()))
    }
}

impl GzBuilder {
    /// An encoder that writes to `sink`.
    pub fn write<W: Write>(self, sink: W, level: Compression) -> GzEncoder<W> {
        let (compressor, header) = self.start(level);
        GzEncoder(Encoder::new(sink, compressor, header))
    }
}
