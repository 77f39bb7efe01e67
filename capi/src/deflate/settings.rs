//! Reads zlib's numbers as the compressor's settings.

#![forbid(unsafe_code)]

use core::ffi::c_int;

use hyflate::{CompressOptions, Flush, Format, Level, MemoryLevel, Strategy, WindowBits};

use crate::{Z_BLOCK, Z_DEFAULT_COMPRESSION, Z_FINISH, Z_FULL_FLUSH, Z_NO_FLUSH, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH};

/// The memory level of `deflateInit`, `compress` and `gzopen`.
pub(crate) const DEFAULT_MEMORY_LEVEL: c_int = 8;
/// The window bits of the same functions.
pub(crate) const MAX_WINDOW_BITS: c_int = 15;
/// zlib has no 256-byte window. It takes the next size where the header can say so, and otherwise refuses.
const MIN_WINDOW_BITS: u8 = 9;
/// Added to the window bits, this asks for gzip.
pub(crate) const GZIP_OFFSET: c_int = 16;

pub(crate) fn level(number: c_int) -> Option<Level> {
    match number {
        Z_DEFAULT_COMPRESSION => Some(Level::DEFAULT),
        0..=9 => Level::new(number as u8).ok(),
        _ => None,
    }
}

pub(crate) fn strategy(number: c_int) -> Option<Strategy> {
    let all = [Strategy::Default, Strategy::Filtered, Strategy::HuffmanOnly, Strategy::Rle, Strategy::Fixed];
    all.get(usize::try_from(number).ok()?).copied()
}

#[inline]
pub(crate) fn flush(number: c_int) -> Option<Flush> {
    match number {
        Z_NO_FLUSH => Some(Flush::None),
        Z_PARTIAL_FLUSH => Some(Flush::Partial),
        Z_SYNC_FLUSH => Some(Flush::Sync),
        Z_FULL_FLUSH => Some(Flush::Full),
        Z_FINISH => Some(Flush::Finish),
        Z_BLOCK => Some(Flush::Block),
        _ => None,
    }
}

/// The options that the arguments of `deflateInit2` stand for.
pub(crate) fn options(level: c_int, window: c_int, memory_level: c_int, strategy: c_int) -> Option<CompressOptions> {
    let (format, window_bits) = match window {
        -15..=-10 => (Format::Raw, -window),
        // With 9 bits, zlib reaches back only 250 bytes. So WebSocket libraries ask for 9 when the peer has 8.
        -9 => (Format::Raw, 8),
        8..=15 => (Format::Zlib, window.max(MIN_WINDOW_BITS.into())),
        25..=31 => (Format::Gzip, window - GZIP_OFFSET),
        _ => return None,
    };
    let options = CompressOptions::new(format)
        .level(self::level(level)?)
        .strategy(self::strategy(strategy)?)
        .window_bits(WindowBits::new(window_bits as u8).ok()?)
        .memory_level(MemoryLevel::new(memory_level.try_into().ok()?).ok()?);
    Some(options)
}

/// The window bits that zlib would have, where the compressor has `options`.
pub(super) fn nominal_window_bits(options: CompressOptions) -> u8 {
    options.window_bits.get().max(MIN_WINDOW_BITS)
}
