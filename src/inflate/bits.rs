//! Reads the input as bits, lowest first.
//!
//! The reader loads whole words ahead of need, and gives back the bytes it did not use when a call ends.

#![forbid(unsafe_code)]

use super::Stop;

/// Bits that were taken from the input and not yet used.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Held {
    /// The next bit is the lowest. Between calls, those above `count` are zero; during one they may be the input's
    /// next.
    pub bits: u64,
    pub count: u32,
}

/// Huffman codewords come first bit first, so they must be reversed to be numbers.
pub(super) static REVERSED_BYTES: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        table[byte] = (byte as u8).reverse_bits();
        byte += 1;
    }
    table
};

/// The lowest `count` bits of `bits`.
#[inline(always)]
pub(super) const fn low_bits(bits: u64, count: u32) -> u64 {
    bits & ((1 << count) - 1)
}

#[derive(Clone, Copy)]
pub(super) struct BitReader<'a> {
    pub input: &'a [u8],
    /// How many bytes of `input` have been taken.
    pub taken: usize,
    pub held: Held,
}

impl<'a> BitReader<'a> {
    /// What a refill guarantees, if the input lasts.
    pub const BITS_AFTER_REFILL: u32 = 56;

    pub fn new(input: &'a [u8], held: Held) -> Self {
        Self { input, taken: 0, held }
    }

    #[inline(always)]
    pub fn refill(&mut self) {
        let held = &mut self.held;
        if let Some(word) = self.input[self.taken..].first_chunk() {
            held.bits |= u64::from_le_bytes(*word) << held.count;
            self.taken += (63 - held.count as usize) / 8;
            held.count |= Self::BITS_AFTER_REFILL;
            return;
        }
        while held.count < Self::BITS_AFTER_REFILL && self.taken < self.input.len() {
            held.bits |= u64::from(self.input[self.taken]) << held.count;
            self.taken += 1;
            held.count += 8;
        }
    }

    /// Uses up `count` of the bits that are held, or none if there are too few.
    #[inline(always)]
    pub fn take_held(&mut self, count: u32) -> Result<u32, Stop> {
        self.held.count = self.held.count.checked_sub(count).ok_or(Stop::Input)?;
        let value = low_bits(self.held.bits, count);
        self.held.bits >>= count;
        Ok(value as u32)
    }

    /// Uses up the next `count` bits, at most 32, or none if the input has too few.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> Result<u32, Stop> {
        if self.held.count < count {
            self.refill();
        }
        self.take_held(count)
    }

    /// Drops what is left of a partly used byte.
    pub fn align(&mut self) {
        self.held.bits >>= self.held.count % 8;
        self.held.count &= !7;
    }

    /// Returns the whole bytes that are held to the input, as far as they came from it.
    #[inline]
    pub fn give_back(&mut self) {
        let bytes = self.taken.min(self.held.count as usize / 8);
        self.taken -= bytes;
        self.held.count -= 8 * bytes as u32;
        self.held.bits = low_bits(self.held.bits, self.held.count);
    }

    /// The bytes that are left. Those that are read must be passed to [`Self::skip_bytes`].
    pub fn bytes(&mut self) -> &'a [u8] {
        self.give_back();
        &self.input[self.taken..]
    }

    pub fn skip_bytes(&mut self, count: usize) {
        self.taken += count;
    }
}
