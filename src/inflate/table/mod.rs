//! The two Huffman codes of a block, in the forms that the careful path and the fast loop need.
//!
//! The builder is written with plain loops so that it also runs at compile time, for the fixed codes.

#![forbid(unsafe_code)]

mod canonical;
mod entry;
mod fill;

pub(super) use entry::{Entry, SPENT_BITS};

use self::canonical::Canonical;
use super::Cause;
use super::symbols::{FIXED_DISTANCE_LENS, FIXED_LITLEN_LENS, Symbol};

/// The most bits that index the literal/length table. One more would crowd the window out of the first-level cache.
pub(super) const MAX_LITLEN_BITS: usize = 11;
/// The fewest. A smaller table is hardly quicker to fill, and joins less.
const MIN_LITLEN_BITS: usize = 9;
/// The longest match that a step holds. With twice as much, every step is slower by more than the longer ones save.
pub(super) const MAX_STEP_LEN: usize = 32;
/// With this share of literals, it is cheaper to mispredict every match than to copy in every step.
const LITERAL_PERCENT: u32 = 94;
/// The same for a short block, which also saves the time to make the steps.
const SHORT_BLOCK_LITERAL_PERCENT: u32 = 80;
/// How many bits index the distance table.
const DISTANCE_BITS: usize = 9;

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Tables {
    /// What the next `litlen_bits` start with. Entries past those are zero, because a step may write the literal of
    /// any entry to the scratch space, where nothing of an earlier stream may show.
    litlens: [Entry; 1 << MAX_LITLEN_BITS],
    distances: [Entry; 1 << DISTANCE_BITS],
    litlen_bits: usize,
    /// Whether steps may hold matches. If they hold only literals, they need not copy.
    pub has_match_steps: bool,
    litlen_code: Canonical,
    distance_code: Canonical,
}

pub(super) static FIXED: Tables = {
    let mut tables = Tables::EMPTY;
    assert!(tables.litlen_code.build(&FIXED_LITLEN_LENS) && tables.distance_code.build(&FIXED_DISTANCE_LENS));
    // These have no match steps either, since a length and a distance take at least 12 bits.
    tables.fill(MAX_LITLEN_BITS);
    tables
};

impl Tables {
    pub const EMPTY: Self = Self {
        litlens: [Entry::ZERO; _],
        distances: [Entry::ZERO; _],
        litlen_bits: 0,
        has_match_steps: false,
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
        if litlen_bits < self.litlen_bits {
            self.litlens[1 << litlen_bits..1 << self.litlen_bits].fill(Entry::ZERO);
        }
        let limit = if litlen_bits < MAX_LITLEN_BITS { SHORT_BLOCK_LITERAL_PERCENT } else { LITERAL_PERCENT };
        self.has_match_steps = self.litlen_code.literal_percent() < limit;
        self.fill(litlen_bits);
        Ok(())
    }

    #[inline(always)]
    const fn fill(&mut self, litlen_bits: usize) {
        self.litlen_bits = litlen_bits;
        self.fill_distances();
        self.fill_litlens();
    }

    #[inline(always)]
    pub fn litlens(&self) -> &[Entry; 1 << MAX_LITLEN_BITS] {
        &self.litlens
    }

    /// The mask that turns input, after its [`SPENT_BITS`], into an offset in bytes in [`Self::litlens`].
    #[inline(always)]
    pub fn litlen_mask(&self) -> usize {
        ((1 << self.litlen_bits) - 1) << SPENT_BITS
    }

    /// The second literal of a step that has this tail.
    #[inline(always)]
    pub fn second_literal(&self, tail: usize) -> u8 {
        self.litlens[tail % self.litlens.len()].literal()
    }

    /// What `bits` start with, after their [`SPENT_BITS`]. It is unknown only if it is invalid.
    #[inline(always)]
    pub fn litlen_entry(&self, bits: u64) -> Entry {
        match self.litlens[((bits as usize & self.litlen_mask()) >> SPENT_BITS) % self.litlens.len()] {
            Entry::UNKNOWN => self.long_litlen_entry(bits),
            entry => entry,
        }
    }

    /// What the table has for the distance that `bits` start with, after their [`SPENT_BITS`].
    #[inline(always)]
    pub fn distance_slot(&self, bits: u64) -> &Entry {
        &self.distances[(bits >> SPENT_BITS) as usize % self.distances.len()]
    }

    /// That distance, or `None` if it is invalid.
    #[inline(always)]
    pub fn distance_entry(&self, bits: u64) -> Option<Entry> {
        match *self.distance_slot(bits) {
            Entry::UNKNOWN => Some(self.long_distance_entry(bits)).filter(|entry| entry.has_value()),
            entry => Some(entry),
        }
    }

    /// Makes the entry for a codeword that is not in the table.
    #[cold]
    #[inline(never)]
    fn long_litlen_entry(&self, bits: u64) -> Entry {
        let (symbol, code_len) = self.litlen(bits >> SPENT_BITS);
        Entry::litlen(symbol, code_len as usize)
    }

    #[cold]
    #[inline(never)]
    fn long_distance_entry(&self, bits: u64) -> Entry {
        match self.distance(bits >> SPENT_BITS) {
            (Symbol::Range(range), code_len) => Entry::distance(range, code_len as usize),
            _ => Entry::UNKNOWN,
        }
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
