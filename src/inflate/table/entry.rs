//! One step of the fast loop, as a table entry.
//!
//! Every step does the same things, so that the loop has nothing to mispredict: it writes two literals, and copies a
//! fixed number of bytes from a distance. The entry says how much of that counts.
//!
//! | Step | `bits` | `shift` | `skip` | `advance` | `base` | `next` |
//! |---|---|---|---|---|---|---|
//! | One literal | its codeword | the same | 1 | 1 | 512 - the literal | literal/length |
//! | Two literals | both codewords | the first | 2 | 2 | 512 - the first | literal/length |
//! | A whole match | all of it | up to the last extra bits | 0 | its length | of the distance | literal/length |
//! | Only a length | with its extra bits | the same | 0 | the length | 512 | distance |
//! | Only a distance | with its extra bits | its codeword | 0 | 0 | of the distance | literal/length |
//! | A rare length | with its extra bits | its codeword | 0 | 255 | 0 | the length's base |
//! | Anything else | 0 | 31 | 0 | 255 | 0 | 0 |
//!
//! The input from bit `shift` to bit `bits` is the step's *tail*: the extra bits, or the second literal's codeword.
//! The distance is `base` plus the tail. The last two rows look like overlapping matches, so one test finds all three.
//! A step with only a length also has the flag [`HALF`], in a spare bit of `shift`. No field overflows when
//! entries are added, which is how they are joined.

#![forbid(unsafe_code)]

use crate::inflate::bits::low_bits;
use crate::inflate::symbols::Range;

/// How many bits index the distance table.
pub(super) const DISTANCE_BITS: usize = 8;
/// The flag of a step with only a length. It is also how far the distance table is from the other, in bytes.
pub(in crate::inflate) const HALF: usize = 1 << 14;
/// Where a step without a match copies from: far enough back that the CPU has finished storing there.
const IDLE_DISTANCE: usize = 512;

/// The fields in the order of the table above: four bytes, then two little-endian halves. `base` is stored negated,
/// so that its low byte is the literal.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(in crate::inflate) struct Entry([u8; 8]);

/// An [`Entry`] as a number, or a difference between two.
pub(in crate::inflate) type Packed = u64;

impl Entry {
    #[inline(always)]
    pub const fn new(packed: Packed) -> Self {
        Self(packed.to_le_bytes())
    }

    #[inline(always)]
    pub const fn packed(&self) -> Packed {
        u64::from_le_bytes(self.0)
    }

    /// How much input the step uses.
    #[inline(always)]
    pub const fn bits(&self) -> u32 {
        self.0[0] as u32
    }

    /// Where the tail starts.
    #[inline(always)]
    pub const fn shift(&self) -> u32 {
        self.0[1] as u32 % u64::BITS
    }

    /// The tail, if the step starts at the bottom of `bits`.
    #[inline(always)]
    pub const fn tail(&self, bits: u64) -> usize {
        (low_bits(bits, self.bits()) >> self.shift()) as usize
    }

    /// Whether the step has only a length.
    #[inline(always)]
    pub const fn is_half(&self) -> bool {
        self.packed() & HALF as u64 != 0
    }

    /// How many literals count.
    #[inline(always)]
    pub const fn skip(&self) -> usize {
        self.0[2] as usize
    }

    /// How many bytes of output the step accounts for.
    #[inline(always)]
    pub const fn advance(&self) -> usize {
        self.0[3] as usize
    }

    #[inline(always)]
    pub const fn literal(&self) -> u8 {
        self.0[4]
    }

    #[inline(always)]
    pub const fn base(&self) -> usize {
        ((self.packed() >> 32) as u16).wrapping_neg() as usize
    }

    /// The mask that makes a byte offset into the next step's table.
    #[inline(always)]
    pub const fn next(&self) -> usize {
        (self.packed() >> 48) as usize
    }
}

pub(in crate::inflate) const fn offset_mask(index_bits: usize) -> usize {
    ((1 << index_bits) - 1) * size_of::<Entry>()
}

#[inline(always)]
const fn pack(bits: usize, shift: usize, skip: usize, advance: usize, base: usize, next: usize) -> Packed {
    (bits + (shift << 8) + (skip << 16) + (advance << 24)) as u64
        + (((base as u16).wrapping_neg() as u64) << 32)
        + ((next as u64) << 48)
}

/// The end of the block, an invalid symbol, or a codeword longer than the index.
pub(super) const OTHER: Packed = pack(0, 31, 0, 255, 0, 0);
/// The same in the distance table, where the length is already promised. Its `shift` keeps it from being joined.
pub(super) const OTHER_DISTANCE: Packed = pack(0, 31, 0, 0, 0, 0);
/// What to add to a [`length`] whose distance is left to the next step.
pub(super) const NO_DISTANCE: Packed = pack(0, 0, 0, 0, IDLE_DISTANCE, offset_mask(DISTANCE_BITS)) + HALF as u64;

/// To be completed by a [`literal_value`].
#[inline(always)]
pub(super) const fn literal(len: usize, next: usize) -> Packed {
    pack(len, len, 1, 1, IDLE_DISTANCE, next)
}

#[inline(always)]
pub(super) const fn literal_value(byte: usize) -> Packed {
    (byte as u64) << 32
}

/// What to add to a [`literal`] that is followed by a literal of `len` bits, or by something else if that is 0.
#[inline(always)]
pub(super) const fn second_literal(len: u8) -> Packed {
    len as u64 + if len == 0 { 0 } else { pack(0, 0, 1, 1, 0, 0) }
}

/// To be completed by a [`distance`] or by [`NO_DISTANCE`].
#[inline(always)]
pub(super) const fn length(length: usize, bits: usize) -> Packed {
    pack(bits, bits, 0, length, 0, 0)
}

/// A length that is too long for a step's copy, or whose extra bits do not fit the index.
#[inline(always)]
pub(super) const fn rare_length(range: Range, len: usize) -> Packed {
    pack(len + range.extra_bits as usize, len, 0, 255, 0, range.base as usize)
}

#[inline(always)]
pub(super) const fn distance(range: Range, len: usize, next: usize) -> Packed {
    pack(len + range.extra_bits as usize, len, 0, 0, range.base as usize, next)
}
