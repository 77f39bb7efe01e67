//! The sliding window: recent input in one piece, with margins that let kernels read whole vectors at either end.
//!
//! ```text
//! | margin | history ...          | unparsed ... | margin |
//!          ^ start                ^ parsed       ^ end        offsets in the stream
//! ```

#![forbid(unsafe_code)]

use core::ops::Range;

use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};

/// Zeros before the first byte and after the last. A search may compare them, or old bytes that are out of reach, on its
/// way to a match. So the window must slide between the same two segments however the input arrives.
pub(crate) const MARGIN: usize = 320;

/// Recent input. Offsets count from the last reset.
pub struct Window {
    bytes: Buffer<u8>,
    max_distance: usize,
    start: u64,
    parsed: u64,
    end: u64,
    /// All from the end up to this index is zero.
    zeroed: usize,
}

impl Window {
    /// A window that holds `capacity` bytes, for matches that reach back at most `max_distance`.
    pub fn new_in(max_distance: usize, capacity: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        assert!(max_distance < capacity && max_distance <= 1 << 15);
        let bytes = memory::buffer(capacity + 2 * MARGIN, allocator)?;
        Ok(Self { bytes, max_distance, start: 0, parsed: 0, end: 0, zeroed: 0 })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { bytes: memory::duplicate(&self.bytes, allocator)?, ..*self })
    }

    /// Forgets everything.
    pub fn reset(&mut self) {
        (self.start, self.parsed, self.end, self.zeroed) = (0, 0, 0, 0);
    }

    /// How far back a match may reach.
    pub fn max_distance(&self) -> usize {
        self.max_distance
    }

    /// How many bytes it can hold.
    pub fn capacity(&self) -> usize {
        self.bytes.capacity() - 2 * MARGIN
    }

    /// The offset of the first byte that no token covers yet.
    pub fn parsed(&self) -> u64 {
        self.parsed
    }

    /// How many bytes no token covers yet.
    pub fn unparsed_len(&self) -> usize {
        (self.end - self.parsed) as usize
    }

    /// The bytes at `offsets`, which must still be held.
    pub fn get(&self, offsets: Range<u64>) -> &[u8] {
        assert!(self.start <= offsets.start && offsets.end <= self.end);
        &self.bytes[self.index(offsets.start)..self.index(offsets.end)]
    }

    /// The last bytes, parsed or not, as far back as a match may reach.
    pub fn recent(&self) -> &[u8] {
        if self.end == 0 { &[] } else { self.get(self.reach_from(self.end)..self.end) }
    }

    /// Appends `input`. To make room it may drop bytes that are out of reach and lie before the offset `keep`.
    ///
    /// # Panics
    /// If that does not make enough room.
    #[inline]
    pub fn push(&mut self, input: &[u8], keep: u64) {
        if !self.push_short(input) {
            self.push_long(input, keep);
        }
    }

    /// Appends `input` and returns true, if that takes no more than copying it.
    #[inline]
    pub fn push_short(&mut self, input: &[u8]) -> bool {
        let at = self.index(self.end);
        let fits = at + input.len() + MARGIN <= self.zeroed;
        if fits {
            self.bytes[at..][..input.len()].copy_from_slice(input);
            self.end += input.len() as u64;
        }
        fits
    }

    fn push_long(&mut self, input: &[u8], keep: u64) {
        /// This much more than the margin is zeroed after a short input, since more like it will probably follow.
        const AHEAD: usize = 1024;
        if (self.end - self.start) as usize + input.len() > self.capacity() {
            let start = keep.min(self.reach_from(self.parsed)).max(self.start);
            let kept = self.index(start)..self.index(self.end);
            self.bytes.copy_within(kept, MARGIN);
            self.start = start;
        }
        let at = self.index(self.end);
        let ahead = if input.len() < AHEAD / 4 && self.end > 0 { AHEAD } else { 0 };
        self.zeroed = (at + input.len() + MARGIN).max((at + MARGIN + ahead).min(self.bytes.capacity()));
        let (data, margin) = memory::first(&mut self.bytes, self.zeroed)[at..].split_at_mut(input.len());
        data.copy_from_slice(input);
        margin.fill(0);
        self.end += input.len() as u64;
    }

    /// Marks `len` more bytes as parsed.
    pub fn advance(&mut self, len: usize) {
        assert!(len <= self.unparsed_len());
        self.parsed += len as u64;
    }

    /// The lowest offset that a match at `offset` may copy from.
    pub fn reach_from(&self, offset: u64) -> u64 {
        offset.saturating_sub(self.max_distance as u64).max(self.start)
    }

    /// Where `offset` lies in [`Self::padded`].
    #[inline]
    pub(crate) fn index(&self, offset: u64) -> usize {
        (offset - self.start) as usize + MARGIN
    }

    /// All bytes, with both margins. The window must not be empty.
    pub(crate) fn padded(&self) -> &[u8] {
        &self.bytes[..self.index(self.end) + MARGIN]
    }
}
