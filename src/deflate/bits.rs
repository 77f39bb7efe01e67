//! Output on its way to the caller: whole bytes in a small staging buffer, then up to seven loose bits.
//!
//! Staging lets the hot loops store whole words past the end of what they write, while the caller's buffer is only
//! ever touched by exact copies. The buffer stays in the first-level cache, so the extra copy is cheap.

#![forbid(unsafe_code)]

use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};

/// How far a word store may reach past the bytes that count.
const OVERSHOOT: usize = 8;

/// The part of the caller's output that is still free.
pub(super) struct Sink<'a> {
    output: &'a mut [u8],
    written: usize,
}

impl<'a> Sink<'a> {
    pub(super) fn new(output: &'a mut [u8]) -> Self {
        Self { output, written: 0 }
    }

    pub(super) fn written(&self) -> usize {
        self.written
    }

    /// Copies as much of `bytes` as fits, and returns how much that was.
    pub(super) fn take(&mut self, bytes: &[u8]) -> usize {
        let len = bytes.len().min(self.output.len() - self.written);
        self.output[self.written..][..len].copy_from_slice(&bytes[..len]);
        self.written += len;
        len
    }
}

/// Bits that were written and not yet handed over.
pub(super) struct Staging {
    bytes: Buffer<u8>,
    handed_over: usize,
    len: usize,
    loose: u64,
    loose_count: u32,
    /// How many bits of the byte that was last padded are not padding: 1 to 8, or 0 if none has been.
    pub(super) bits_before_padding: u8,
}

/// Writes bits, the lowest first. A local copy of [`Staging`]'s state, so that it lives in registers.
pub(super) struct BitWriter<'a> {
    pub(super) bytes: &'a mut [u8],
    pub(super) len: usize,
    pub(super) loose: u64,
    pub(super) loose_count: u32,
}

impl BitWriter<'_> {
    /// The most bits that one [`Self::put`] takes: a word, less the loose bits and one so that shifts stay in range.
    pub(super) const MAX_PUT: u32 = 64 - 7 - 1;

    /// Appends the `count` bits of `bits`, whose higher bits must be zero.
    #[inline(always)]
    pub(super) fn put(&mut self, bits: u64, count: u32) {
        debug_assert!(count <= Self::MAX_PUT && bits >> count == 0);
        self.loose |= bits << self.loose_count;
        self.loose_count += count;
        self.bytes[self.len..self.len + 8].copy_from_slice(&self.loose.to_le_bytes());
        self.len += (self.loose_count / 8) as usize;
        self.loose >>= self.loose_count & 56;
        self.loose_count %= 8;
    }

    /// Lets `write` work on a copy, which the compiler can keep in registers.
    #[inline(always)]
    pub(super) fn in_registers(&mut self, write: impl FnOnce(&mut BitWriter<'_>)) {
        let mut copy = BitWriter { bytes: &mut *self.bytes, ..*self };
        write(&mut copy);
        (self.len, self.loose, self.loose_count) = (copy.len, copy.loose, copy.loose_count);
    }

    /// Pads with zeros to the next byte boundary.
    pub(super) fn align(&mut self) {
        self.put(0, self.loose_count.wrapping_neg() % 8);
    }
}

impl Staging {
    pub(super) fn new_in(capacity: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let bytes = memory::buffer(capacity + OVERSHOOT, allocator)?;
        Ok(Self { bytes, handed_over: 0, len: 0, loose: 0, loose_count: 0, bits_before_padding: 0 })
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { bytes: memory::duplicate(&self.bytes, allocator)?, ..*self })
    }

    pub(super) fn reset(&mut self) {
        (self.handed_over, self.len, self.loose, self.loose_count) = (0, 0, 0, 0);
        self.bits_before_padding = 0;
    }

    /// Records that `bit_count` more bits are about to be written, and then padding up to a whole byte.
    pub(super) fn note_padding_after(&mut self, bit_count: u32) {
        self.bits_before_padding = ((self.loose_count + bit_count + 7) % 8 + 1) as u8;
    }

    /// How many more bytes fit.
    pub(super) fn room(&self) -> usize {
        self.bytes.capacity() - OVERSHOOT - self.len
    }

    pub(super) fn loose_count(&self) -> u32 {
        self.loose_count
    }

    pub(super) fn pending_bits(&self) -> u64 {
        (self.len - self.handed_over) as u64 * 8 + u64::from(self.loose_count)
    }

    /// Lets `write` append at most `max_len` bytes, which must fit.
    #[inline(always)]
    pub(super) fn write<R>(&mut self, max_len: usize, write: impl FnOnce(&mut BitWriter<'_>) -> R) -> R {
        let bytes = memory::first(&mut self.bytes, self.len + max_len + OVERSHOOT);
        let mut writer = BitWriter { bytes, len: self.len, loose: self.loose, loose_count: self.loose_count };
        let result = write(&mut writer);
        (self.len, self.loose, self.loose_count) = (writer.len, writer.loose, writer.loose_count);
        result
    }

    /// Hands over whole bytes, and returns whether none is left.
    #[inline]
    pub(super) fn drain(&mut self, sink: &mut Sink<'_>) -> bool {
        if self.len > 0 {
            self.handed_over += sink.take(&self.bytes[self.handed_over..self.len]);
            if self.handed_over == self.len {
                (self.handed_over, self.len) = (0, 0);
            }
        }
        self.len == 0
    }
}
