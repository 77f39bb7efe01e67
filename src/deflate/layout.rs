//! How a compressor's memory is divided, for each window size and memory level.

#![forbid(unsafe_code)]

use hyflate_lz77::{Matcher, Sizes};

use super::writer::{MAX_STORED_LEN, MIN_STAGING_LEN};
use crate::{MemoryLevel, WindowBits};

/// zlib's bound allows five bytes for this much input, which is the header of one stored block.
const MIN_STORED_RUN: usize = 16_384;

/// The sizes of a compressor's buffers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) matcher: Sizes,
    /// The most tokens in a block, with those of the segment after it.
    pub(super) max_tokens: usize,
    /// With room for fewer tokens than this, a block is full.
    pub(super) min_token_room: usize,
    /// Once this much parsed input is kept for the sake of being stored, it must be written or given up.
    pub(super) max_kept_len: usize,
    pub(super) window_capacity: usize,
    pub(super) staging_len: usize,
}

impl Layout {
    pub(super) fn new(window_bits: WindowBits, memory_level: MemoryLevel) -> Self {
        let (window, level) = (window_bits.size(), memory_level.get());
        let share = spare_memory(window, level);
        let (segment_len, max_tokens, head_count, extra_slot_count) = match level {
            // Segments are long enough to hide the work for each, and short enough for their scratch to stay in cache.
            9 => (8192, 65_536, 1 << 15, Some(1 << 17)),
            8 => (4096, 15_360, 1 << 15, Some(1 << 14)),
            // The dense parsers would take the memory that longer blocks and more heads put to better use.
            _ => {
                let segment_len = (1 << (share / 16).max(Matcher::GRAIN).ilog2()).min(4096);
                (segment_len, share / 8 + Matcher::GRAIN / 2, 1 << (share / 4).ilog2(), None)
            }
        };
        let link_count = window.max(if extra_slot_count.is_some() { 2 * segment_len } else { 1024 });
        // More slots than this stay mostly empty.
        let (head_count, extra_slot_count) =
            (head_count.min(4 * window), extra_slot_count.map(|count| count.min(4 * window)));
        let roomy = memory_level == MemoryLevel::MAX;
        let max_kept_len = match roomy {
            true => MAX_STORED_LEN - segment_len - Matcher::LOOKAHEAD,
            false => MIN_STORED_RUN.max(window),
        };
        // Each slide moves a window's worth of bytes, so spare room makes slides rare.
        let spare = match level {
            9 => 2 * window,
            8 => window / 2,
            _ => window / 4,
        };
        let window_capacity = max_kept_len.max(window + spare) + segment_len + Matcher::LOOKAHEAD;
        let (matcher, staging_len) =
            (Sizes { segment_len, head_count, link_count, extra_slot_count }, (segment_len / 2).max(MIN_STAGING_LEN));
        // Only the sparse parser is nearly as fast on a part of a segment.
        let min_token_room = if extra_slot_count.is_some() { segment_len } else { (segment_len / 4).max(64) };
        Self { matcher, max_tokens, min_token_room, max_kept_len, window_capacity, staging_len }
    }
}

/// The bytes for heads and tokens, half each, below memory level 8. All together then take 14 KiB more than zlib.
fn spare_memory(window: usize, level: u8) -> usize {
    /// The states themselves, and the window's margins.
    const STATE_LEN: usize = 8 << 10;
    /// With less, blocks would be shorter than zlib's at the smallest settings that servers use.
    const LEAST: usize = 4096;
    let budget = 4 * window + (512 << level) + (20 << 10);
    let taken = MIN_STORED_RUN.max(window + window / 4) + 2 * window.max(1024) + STATE_LEN;
    // A tenth goes to the segment and the staging buffer.
    (budget.saturating_sub(taken) * 9 / 10).max(LEAST)
}
