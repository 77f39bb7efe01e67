//! Names the work that is measured: its direction, and the way in which a program hands the data over.

#![forbid(unsafe_code)]

use std::fmt;

use hyflate::Strategy;

use crate::setting::{Engine, Setting};

/// How data is handed over. All but the first two need zlib's C interface, and take the first MiB of each file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Feed {
    /// Each file in one call, with each engine's default memory.
    Whole,
    /// Input and output in pieces of 32 KiB, at memLevel 8.
    Pieces,
    /// A stream is started and ended for each message of this length.
    Streams(usize),
    /// One stream, with a sync flush after each message of this length. It is decoded in one call.
    Flushed(usize),
    /// The same stream, decoded with one call for each message.
    Messages(usize),
    /// The file's first `len` bytes are a dictionary, which is set after a reset for each message of the rest.
    Dictionary { len: usize, message_len: usize },
    /// One call, with less memory than the default.
    Memory { window_bits: u8, mem_level: u8 },
    /// One call, with a strategy.
    Strategy(Strategy),
    /// This much input per call.
    Writes(usize),
    /// This much room for output per call.
    Reads(usize),
    /// A gzip file, with `gzputc` or `gzgetc`.
    Bytewise,
}

impl Feed {
    /// Whether files are taken in full and in large pieces, so that totals can be compared between sets.
    pub fn is_bulk(self) -> bool {
        matches!(self, Self::Whole | Self::Pieces)
    }

    /// The part of a file that is used.
    pub fn cut(self, data: &[u8]) -> &[u8] {
        if self.is_bulk() { data } else { &data[..data.len().min(1 << 20)] }
    }

    /// The feed that writes the streams which this one decodes.
    pub fn for_writing(self) -> Self {
        match self {
            Self::Pieces => Self::Whole,
            Self::Reads(_) => Self::Strategy(Strategy::Default),
            _ => self,
        }
    }
}

/// A length as the tables give it: `200 B` or `4 KiB`.
struct Len(usize);

impl fmt::Display for Len {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_multiple_of(1024) { write!(f, "{} KiB", self.0 / 1024) } else { write!(f, "{} B", self.0) }
    }
}

impl fmt::Display for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Whole => f.write_str("whole buffers"),
            Self::Pieces => f.write_str("32 KiB pieces at memLevel 8"),
            Self::Streams(len) => write!(f, "a new stream per {}", Len(len)),
            Self::Flushed(len) => write!(f, "a sync flush per {}", Len(len)),
            Self::Messages(len) => write!(f, "a sync flush and a call per {}", Len(len)),
            Self::Dictionary { len, message_len } => {
                write!(f, "a dictionary of {}, then {}", Len(len), Len(message_len))
            }
            Self::Memory { window_bits, mem_level } => write!(f, "window bits {window_bits}, memLevel {mem_level}"),
            Self::Strategy(Strategy::Filtered) => f.write_str("Z_FILTERED"),
            Self::Strategy(Strategy::HuffmanOnly) => f.write_str("Z_HUFFMAN_ONLY"),
            Self::Strategy(Strategy::Rle) => f.write_str("Z_RLE"),
            Self::Strategy(Strategy::Fixed) => f.write_str("Z_FIXED"),
            Self::Strategy(_) => f.write_str("Z_DEFAULT_STRATEGY"),
            Self::Writes(len) => write!(f, "{} of input per call", Len(len)),
            Self::Reads(len) => write!(f, "{} of output per call", Len(len)),
            Self::Bytewise => f.write_str("a byte per call on a gzip file"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    Crc32,
    Adler32,
}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Crc32 { "crc32" } else { "adler32" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Compress,
    /// Decompress the streams that this setting wrote.
    Decompress(Setting),
    /// Only work out a checksum.
    Sum(Checksum),
}

/// The work that all settings of one table do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Task {
    pub direction: Direction,
    pub feed: Feed,
}

impl Task {
    pub const WHOLE_COMPRESSION: Self = Self::compression(Feed::Whole);

    pub const fn compression(feed: Feed) -> Self {
        Self { direction: Direction::Compress, feed }
    }

    pub const fn decoding(writer: Setting, feed: Feed) -> Self {
        Self { direction: Direction::Decompress(writer), feed }
    }

    /// The setting whose streams are decoded.
    pub fn writer(self) -> Option<Setting> {
        if let Direction::Decompress(writer) = self.direction { Some(writer) } else { None }
    }

    /// The peers against whose fastest our gain at `level` is measured.
    pub fn rivals(self, level: Option<u8>) -> Vec<Setting> {
        use Engine::{Isal, Libdeflate, Zlib, ZlibNg, ZlibRs};
        let engines = match self.feed {
            Feed::Whole if self.direction == Direction::Compress => &[Libdeflate, ZlibNg, ZlibRs][..],
            Feed::Whole => &[Libdeflate, Isal, ZlibNg, ZlibRs],
            Feed::Pieces => &[ZlibNg, ZlibRs],
            // zlib-rs writes fixed codes at level 1, a third larger.
            _ if level.or(self.writer().and_then(|writer| writer.level)) == Some(1) => &[Zlib],
            _ => &[ZlibRs, Zlib],
        };
        engines.iter().map(|&engine| Setting { engine, level }).collect()
    }
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.direction {
            Direction::Compress => f.write_str("Compression")?,
            Direction::Decompress(writer) => write!(f, "Decompression of streams from {writer}")?,
            Direction::Sum(checksum) => checksum.fmt(f)?,
        }
        if self.feed == Feed::Whole { Ok(()) } else { write!(f, ", {}", self.feed) }
    }
}
