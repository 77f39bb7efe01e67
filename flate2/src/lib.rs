#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod bufread;
mod compress;
mod crc;
mod decompress;
mod faults;
mod gz_encoder;
mod gz_header;
mod gz_reader;
mod outlet;
mod pieces;
pub mod read;
pub mod write;
mod write_decoder;
mod write_encoder;

use hyflate::{Format, Level, WindowBits};

pub use compress::{Compress, CompressError, FlushCompress};
pub use crc::{Crc, CrcReader, CrcWriter};
pub use decompress::{Decompress, DecompressError, FlushDecompress};
pub use gz_header::{GzBuilder, GzHeader};

/// A compression level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compression(u32);

impl Compression {
    /// The level with this number: 0 stores, 1 is the fastest, and 9 the best short of the slow levels 10 to 12.
    pub const fn new(level: u32) -> Self {
        Self(level)
    }

    /// Level 0.
    pub const fn none() -> Self {
        Self(0)
    }

    /// Level 1.
    pub const fn fast() -> Self {
        Self(1)
    }

    /// Level 9.
    pub const fn best() -> Self {
        Self(9)
    }

    /// The level's number.
    pub fn level(&self) -> u32 {
        self.0
    }

    fn native(self) -> Level {
        u8::try_from(self.0).ok().and_then(|number| Level::new(number).ok()).unwrap_or(Level::BEST)
    }

    fn options(self, format: Format) -> hyflate::CompressOptions {
        hyflate::CompressOptions::new(format).level(self.native())
    }
}

impl Default for Compression {
    /// Level 6.
    fn default() -> Self {
        Self(6)
    }
}

/// How a call of [`Compress`] or [`Decompress`] went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It made progress, and the stream goes on.
    Ok,
    /// It needs more input or more room. This is no fault: the call can be repeated.
    BufError,
    /// The stream is complete.
    StreamEnd,
}

fn format(zlib_header: bool) -> Format {
    if zlib_header { Format::Zlib } else { Format::Raw }
}

#[track_caller]
fn window(bits: u8) -> WindowBits {
    WindowBits::new(bits).ok().filter(|_| bits >= 9).expect("window_bits must be within 9 ..= 15")
}
