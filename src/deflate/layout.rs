//! How a compressor's memory is divided, for each window size and memory level.

#![forbid(unsafe_code)]

use hyflate_lz77::Matcher;
use hyflate_lz77::token::MAX_MATCH;

use super::writer::{MAX_STORED_LEN, MIN_STAGING_LEN};
use crate::{MemoryLevel, WindowBits};

/// zlib's bound allows five bytes for this much input, which is the header of one stored block.
const MIN_STORED_RUN: usize = 16_384;

/// The sizes of a compressor's buffers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The bytes that are parsed at once.
    pub(super) segment_len: usize,
    /// The most tokens in a block, with those of the segment after it.
    pub(super) max_tokens: usize,
    /// The bytes of all hash tables together.
    pub(super) table_len: usize,
    /// Once this much parsed input is kept for the sake of being stored, it must be written or given up.
    pub(super) max_kept_len: usize,
    pub(super) window_capacity: usize,
    pub(super) staging_len: usize,
}

impl Layout {
    pub(super) fn new(window_bits: WindowBits, memory_level: MemoryLevel) -> Self {
        /// Long enough to hide the work per segment, and short enough for its scratch space to stay in cache.
        const SEGMENT_LEN: usize = 8192;
        let (segment_len, max_tokens, table_len) = match memory_level.get() {
            9 => (SEGMENT_LEN, 65_536, 12 << 15),
            level @ 4.. => (16 << level, 64 << level, 384 << level),
            level => (256, 768, 384 << level),
        };
        // More slots than this stay mostly empty.
        let table_len = table_len.min(12 * window_bits.size());
        let roomy = memory_level == MemoryLevel::MAX;
        let max_kept_len = match roomy {
            true => MAX_STORED_LEN - segment_len - MAX_MATCH,
            false => MIN_STORED_RUN.max(window_bits.size()),
        };
        // Each slide moves a window's worth of bytes, so spare room makes slides rare.
        let spare = window_bits.size() / 2 * if roomy { 4 } else { 1 };
        let window_capacity = max_kept_len.max(window_bits.size() + spare) + segment_len + Matcher::LOOKAHEAD;
        let staging_len = segment_len.max(MIN_STAGING_LEN);
        Self { segment_len, max_tokens, table_len, max_kept_len, window_capacity, staging_len }
    }
}
