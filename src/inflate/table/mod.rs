//! The two Huffman codes of a block, in the forms that the careful path and the fast loop need.
//!
//! The builder is written with plain loops so that it also runs at compile time, for the fixed codes.

#![forbid(unsafe_code)]

mod canonical;
mod entry;
mod fill;

pub(super) use entry::{Entry, HALF, offset_mask};

use self::canonical::Canonical;
use self::entry::DISTANCE_BITS;
use super::Cause;
use super::symbols::{FIXED_DISTANCE_LENS, FIXED_LITLEN_LENS, MAX_CODE_LEN, Symbol};

/// The most bits that index the literal/length table. One more would crowd the window out of the first-level cache.
pub(super) const MAX_LITLEN_BITS: usize = 11;
/// The fewest. A smaller table is hardly quicker to fill, and joins less.
const MIN_LITLEN_BITS: usize = 8;
/// How many bytes each step copies, in blocks with few long matches and in those with many.
pub(super) const NARROW: usize = 32;
pub(super) const WIDE: usize = 64;

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Tables {
    /// The step that the next `litlen_bits` start. Entries past those are left over from earlier blocks.
    litlen_steps: [Entry; 1 << MAX_LITLEN_BITS],
    /// The step that follows a step with only a length.
    distance_steps: [Entry; 1 << DISTANCE_BITS],
    pub litlen_bits: usize,
    /// The longest match that a step holds: [`NARROW`] or [`WIDE`].
    pub copy_len: usize,
    /// How much input each length up to `copy_len` takes.
    pub length_bits: [u8; WIDE + 1],
    litlen_code: Canonical,
    distance_code: Canonical,
}

const _: () = assert!(core::mem::offset_of!(Tables, distance_steps) == HALF);

pub(super) static FIXED: Tables = {
    let mut tables = Tables::EMPTY;
    assert!(tables.litlen_code.build(&FIXED_LITLEN_LENS) && tables.distance_code.build(&FIXED_DISTANCE_LENS));
    tables.fill(MAX_LITLEN_BITS, NARROW);
    tables
};

impl Tables {
    pub const EMPTY: Self = Self {
        litlen_steps: [Entry::new(0); _],
        distance_steps: [Entry::new(0); _],
        litlen_bits: 0,
        copy_len: 0,
        length_bits: [0; _],
        litlen_code: Canonical::EMPTY,
        distance_code: Canonical::EMPTY,
    };

    /// After an error the tables must not be used.
    #[inline(always)]
    pub fn build(&mut self, litlen_lens: &[u8], distance_lens: &[u8]) -> Result<(), Cause> {
        if !self.litlen_code.build(litlen_lens) {
            return Err(Cause::BadLiteralLengthCode);
        }
        if !self.distance_code.build(distance_lens) {
            return Err(Cause::BadDistanceCode);
        }
        // A codeword of n bits stands for about one symbol in 2^n, so a block with only short ones is short itself.
        let litlen_bits = self.litlen_code.longest(MIN_LITLEN_BITS, MAX_LITLEN_BITS);
        let is_wide = litlen_bits == MAX_LITLEN_BITS && has_many_long_matches(litlen_lens);
        self.fill(litlen_bits, if is_wide { WIDE } else { NARROW });
        Ok(())
    }

    #[inline(always)]
    const fn fill(&mut self, litlen_bits: usize, copy_len: usize) {
        (self.litlen_bits, self.copy_len) = (litlen_bits, copy_len);
        self.fill_distance_steps();
        self.fill_litlen_steps();
    }

    #[inline(always)]
    pub fn litlen_step(&self, index: usize) -> &Entry {
        &self.litlen_steps[index % self.litlen_steps.len()]
    }

    /// The step that `bits` start with.
    #[inline(always)]
    pub fn distance_step(&self, bits: u64) -> &Entry {
        &self.distance_steps[bits as usize % self.distance_steps.len()]
    }

    /// The literal/length symbol that `bits` start with, and the length of its codeword.
    #[inline(always)]
    pub fn litlen(&self, bits: u64) -> (Symbol, u32) {
        self.litlen_code.decode(bits).map_or((Symbol::Invalid, 1), |(symbol, len)| (Symbol::litlen(symbol), len))
    }

    /// The same for a distance.
    #[inline(always)]
    pub fn distance(&self, bits: u64) -> (Symbol, u32) {
        self.distance_code.decode(bits).map_or((Symbol::Invalid, 1), |(symbol, len)| (Symbol::distance(symbol), len))
    }
}

/// Whether the mispredictions that [`WIDE`] copies save are worth their cost.
#[inline(always)]
fn has_many_long_matches(litlen_lens: &[u8]) -> bool {
    /// The symbols for lengths from 35 to 66.
    const SYMBOLS: core::ops::Range<usize> = 273..277;
    /// They must be at least one symbol in this many.
    const RARITY: u32 = 64;

    let lens = litlen_lens.iter().take(SYMBOLS.end).skip(SYMBOLS.start).filter(|&&len| len != 0);
    lens.map(|&len| 1 << MAX_CODE_LEN >> len).sum::<u32>() >= (1 << MAX_CODE_LEN) / RARITY
}
