//! The answers of `deflateBound`.
//!
//! The compressor stays within [`compress_bound`] under all settings. zlib promises that only for its default ones and
//! otherwise answers with more. Callers spend that slack on flushes, so they get it here too.

#![forbid(unsafe_code)]

use hyflate::{CompressOptions, Format, GzipHeader, Level, WindowBits, compress_bound};

use super::settings::{DEFAULT_MEMORY_LEVEL, nominal_window_bits};

/// The Adler-32 that names a zlib stream's dictionary.
const DICTIONARY_ID_LEN: usize = 4;

/// zlib's allowance for nine-bit literals in very short blocks: about 13%.
fn as_fixed_blocks(len: usize) -> usize {
    len.saturating_add(len / 8 + len / 256 + len / 512 + 4)
}

/// zlib's allowance for very short stored blocks: about 4%.
fn as_stored_blocks(len: usize) -> usize {
    len.saturating_add(len / 32 + len / 128 + len / 2048 + 7)
}

fn framing_len(format: Format) -> usize {
    compress_bound(0, format) - compress_bound(0, Format::Raw)
}

/// The bound for a stream whose settings are not known.
pub(super) fn for_any_settings(len: usize) -> usize {
    as_fixed_blocks(len).max(as_stored_blocks(len)).saturating_add(framing_len(Format::Gzip))
}

pub(super) fn for_stream(len: usize, options: CompressOptions, has_history: bool, header: Option<GzipHeader>) -> usize {
    let (window_bits, memory_level) = (nominal_window_bits(options), options.memory_level.get());
    let allowance = if options.window_bits == WindowBits::MAX && memory_level == DEFAULT_MEMORY_LEVEL as u8 {
        0
    } else if window_bits <= memory_level + 7 && options.level != Level::STORED {
        as_fixed_blocks(len)
    } else {
        as_stored_blocks(len)
    };
    let extras = match header {
        Some(header) => optional_fields_len(&header),
        None if has_history && options.format == Format::Zlib => DICTIONARY_ID_LEN,
        None => 0,
    };
    allowance.max(compress_bound(len, Format::Raw)).saturating_add(framing_len(options.format) + extras)
}

fn optional_fields_len(header: &GzipHeader) -> usize {
    let texts: usize = [header.name, header.comment].iter().flatten().map(|text| text.len() + 1).sum();
    header.extra.map_or(0, |extra| 2 + extra.len()) + texts + if header.has_crc { 2 } else { 0 }
}
