//! The stretch of the window that the matcher's stages work on.

#![forbid(unsafe_code)]

use crate::Window;
use crate::vector::BLOCK_LEN;

/// The farthest that any match reaches back.
pub(crate) const MAX_DISTANCE: usize = 1 << 15;

/// Positions count from its first byte.
#[derive(Clone, Copy)]
pub(crate) struct Segment<'a> {
    /// The whole window, with its margins.
    pub(crate) bytes: &'a [u8],
    /// Where position 0 lies in `bytes`,
    pub(crate) first: usize,
    /// and in the stream.
    pub(crate) offset: u64,
    /// The positions at which a token may start.
    pub(crate) len: usize,
    /// The bytes from position 0 to the end of the input, which is as far as a match may go.
    pub(crate) available: usize,
    /// The bytes before position 0 that a match may copy.
    pub(crate) history: usize,
    pub(crate) max_distance: usize,
}

impl<'a> Segment<'a> {
    /// The next `max_len` unparsed bytes of `window`, or all that there are.
    pub(crate) fn next(window: &'a Window, max_len: usize) -> Self {
        let (offset, available) = (window.parsed(), window.unparsed_len());
        Self {
            bytes: window.padded(),
            first: window.index(offset),
            offset,
            len: available.min(max_len),
            available,
            history: (offset - window.reach_from(offset)) as usize,
            max_distance: window.max_distance(),
        }
    }

    /// The number of every `span`th position, in whole blocks. The window's margin covers those that this adds.
    pub(crate) fn padded_count(&self, span: usize) -> usize {
        self.len.div_ceil(span).next_multiple_of(BLOCK_LEN)
    }

    /// The stream offset of an index into the window.
    #[inline(always)]
    pub(crate) fn offset_of(&self, index: usize) -> u64 {
        (self.offset + index as u64) - self.first as u64
    }

    /// The index into the window of a stream offset.
    pub(crate) fn index_of(&self, offset: u64) -> usize {
        (offset + self.first as u64 - self.offset) as usize
    }

    /// The bytes from position 0 on.
    pub(crate) fn ahead(&self) -> &'a [u8] {
        &self.bytes[self.first..]
    }
}
