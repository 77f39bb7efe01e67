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
use super::symbols::{
    FIXED_DISTANCE_LENS, FIXED_LITLEN_LENS, MAX_CODE_LEN, MAX_DISTANCE_CODES, MAX_LITLEN_CODES, Symbol,
};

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
/// How many bits index the distance table. One more saves less than it costs in the first-level cache.
const DISTANCE_BITS: usize = 8;
/// Codewords are sorted by length, so no subtable has more slots than the next has codewords. The last of each code
/// may reach up to the 15th bit.
const SUBTABLE_SLOTS: usize = 512;
const _: () = {
    let last_ones = (1 << (MAX_CODE_LEN - MAX_LITLEN_BITS)) + (1 << (MAX_CODE_LEN - DISTANCE_BITS));
    assert!(MAX_LITLEN_CODES + MAX_DISTANCE_CODES + last_ones <= SUBTABLE_SLOTS);
};

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Tables {
    /// What the next `litlen_bits` start with. Entries past those are zero, because a step may write the literal of
    /// any entry to the scratch space, where nothing of an earlier stream may show.
    litlens: [Entry; 1 << MAX_LITLEN_BITS],
    distances: [Entry; 1 << DISTANCE_BITS],
    /// For the codewords of both codes that are longer than an index. The fixed codes have none.
    subtables: [Entry; SUBTABLE_SLOTS],
    litlen_bits: usize,
    /// Whether steps may hold matches. If they hold only literals, they need not copy.
    pub has_match_steps: bool,
    litlen_code: Canonical,
    distance_code: Canonical,
}

/// The first bit is the lowest.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[derive(Clone, Copy)]
pub(super) struct Codeword {
    pub bits: u32,
    pub len: u32,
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
        subtables: [Entry::ZERO; _],
        litlen_bits: 0,
        has_match_steps: false,
        litlen_code: Canonical::EMPTY,
        distance_code: Canonical::EMPTY,
    };

    /// After an error the tables must not be used.
    #[inline(always)]
    pub fn build(&mut self, litlen_lens: &[u8], distance_lens: &[u8]) -> Result<(), Cause> {
        let litlens = (&mut self.litlen_code, litlen_lens, Cause::BadLiteralLengthCode);
        for (code, lens, cause) in [litlens, (&mut self.distance_code, distance_lens, Cause::BadDistanceCode)] {
            if !code.build(lens) {
                return Err(cause);
            }
        }
        // A codeword of n bits stands for about one symbol in 2^n, so a block with only short ones is short itself.
        let litlen_bits = self.litlen_code.longest(MIN_LITLEN_BITS, MAX_LITLEN_BITS);
        if litlen_bits < self.litlen_bits {
            self.litlens[1 << litlen_bits..1 << self.litlen_bits].fill(Entry::ZERO);
        }
        let limit = if litlen_bits < MAX_LITLEN_BITS { SHORT_BLOCK_LITERAL_PERCENT } else { LITERAL_PERCENT };
        self.has_match_steps = self.litlen_code.literal_percent() < limit;
        self.fill(litlen_bits);
        if self.litlen_code.exceeds(MAX_LITLEN_BITS) || self.distance_code.exceeds(DISTANCE_BITS) {
            self.fill_subtables();
        }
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
        self.resolve(self.litlens[((bits as usize & self.litlen_mask()) >> SPENT_BITS) % self.litlens.len()], bits)
    }

    /// What the table has for the distance that `bits` start with, after their [`SPENT_BITS`].
    #[inline(always)]
    pub fn distance_slot(&self, bits: u64) -> &Entry {
        &self.distances[(bits >> SPENT_BITS) as usize % self.distances.len()]
    }

    /// That distance, or `None` if it is invalid.
    #[inline(always)]
    pub fn distance_entry(&self, bits: u64) -> Option<Entry> {
        Some(self.resolve(*self.distance_slot(bits), bits)).filter(|entry| entry.has_value())
    }

    /// The codeword that ends the block, if it has at least `min_len` bits and no bits are an invalid symbol.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[inline(always)]
    pub fn only_way_out(&self, min_len: usize) -> Option<Codeword> {
        use super::symbols::END_OF_BLOCK;

        let code = &self.litlen_code;
        let end_of_block = |len| match code.codewords(len).split_at(code.literal_count(len)).1.next() {
            Some((END_OF_BLOCK, bits)) => Some(Codeword { bits: bits as u32, len: len as u32 }),
            _ => None,
        };
        // Only the fixed codes have codewords for invalid symbols.
        let is_total = code.is_complete() && self.distance_code.is_complete() && !core::ptr::eq(self, &FIXED);
        if is_total && code.exceeds(min_len - 1) { (min_len..MAX_CODE_LEN + 1).find_map(end_of_block) } else { None }
    }

    /// Where `entry`, which `bits` start with, leads if it is a link.
    #[inline(always)]
    pub fn resolve(&self, entry: Entry, bits: u64) -> Entry {
        if entry.is_link() { self.subtables[entry.len(entry.tail(bits)) % SUBTABLE_SLOTS] } else { entry }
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
