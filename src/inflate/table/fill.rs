//! Fills the step tables from the canonical codes.
//!
//! A codeword of n bits owns every slot whose lowest n bits it is. The slot's other bits, the *spare* ones, are the
//! start of what follows it in the input. Where they say enough about that, the slot gets an entry for both.

#![forbid(unsafe_code)]

use super::canonical::{Canonical, Codewords};
use super::entry::Entry;
use super::{DISTANCE_BITS, MAX_LITLEN_BITS, MAX_STEP_LEN, SUBTABLE_SLOTS, Tables};
use crate::inflate::bits::REVERSED_BYTES;
use crate::inflate::symbols::{MAX_CODE_LEN, Range, Symbol};

const SLOTS: usize = 1 << MAX_LITLEN_BITS;
/// The most spare bits that are looked at.
const LOOKAHEAD_BITS: usize = 8;
const LOOKAHEADS: usize = 1 << LOOKAHEAD_BITS;
const DISTANCE_SLOTS: usize = 1 << DISTANCE_BITS;

impl Tables {
    /// Starts with a table of one slot, and doubles it before adding the codewords of each length.
    #[inline(always)]
    pub(super) const fn fill_distances(&mut self) {
        self.distances[0] = Entry::UNKNOWN;
        // Written out, so that each copy has a known size.
        self.add_distances::<1>();
        self.add_distances::<2>();
        self.add_distances::<3>();
        self.add_distances::<4>();
        self.add_distances::<5>();
        self.add_distances::<6>();
        self.add_distances::<7>();
        self.add_distances::<DISTANCE_BITS>();
    }

    #[inline(always)]
    const fn add_distances<const LEN: usize>(&mut self) {
        let (low, high) = self.distances.split_at_mut(1 << (LEN - 1));
        high.split_at_mut(low.len()).0.copy_from_slice(low);
        let mut codewords = self.distance_code.codewords(LEN);
        while let Some((symbol, codeword)) = codewords.next() {
            if let Symbol::Range(range) = Symbol::distance(symbol) {
                self.distances[codeword % DISTANCE_SLOTS] = Entry::distance(range, LEN);
            }
        }
    }

    #[inline(always)]
    pub(super) const fn fill_litlens(&mut self) {
        let (code, width) = (&self.litlen_code, self.litlen_bits);
        let mut table = Filler { entries: &mut self.litlens, distances: &self.distances, width };
        let mut len = code.shortest(width);
        let mut following = LiteralLens::new(code, width, width - len);
        while len <= width {
            following.narrow_to(width - len);
            let (literals, mut others) = code.codewords(len).split_at(code.literal_count(len));
            match width - len {
                0 => table.add_literals::<1>(literals, len, &following),
                1 => table.add_literals::<2>(literals, len, &following),
                2 => table.add_literals::<4>(literals, len, &following),
                _ => table.add_literals::<8>(literals, len, &following),
            }
            while let Some((symbol, codeword)) = others.next() {
                match Symbol::litlen(symbol) {
                    Symbol::Range(range) if self.has_match_steps => table.add_lengths(range, codeword, len),
                    other => table.repeat(Entry::litlen(other, len), codeword, len),
                }
            }
            len += 1;
        }
        let mut gaps = code.gaps(width);
        while let Some(slot) = gaps.next() {
            table.set(slot, Entry::UNKNOWN);
        }
    }

    /// Gives the codewords that are longer than an index their subtables. Their slots are still unknown.
    #[inline(never)]
    pub(super) fn fill_subtables(&mut self) {
        let mut used = 0;
        let litlens = (&self.litlen_code, &mut self.litlens[..], true);
        for (code, table, is_litlen) in [litlens, (&self.distance_code, &mut self.distances[..], false)] {
            let width = table.len().ilog2() as usize;
            // The longest come first, since they decide the size of a subtable.
            for len in (width + 1..MAX_CODE_LEN + 1).rev() {
                let mut codewords = code.codewords(len);
                while let Some((symbol, codeword)) = codewords.next() {
                    let link = &mut table[codeword & (table.len() - 1)];
                    if !link.is_link() {
                        *link = Entry::link(width, len - width, used);
                        used += 1 << (len - width);
                    }
                    let entry = match (is_litlen, Symbol::distance(symbol)) {
                        (false, Symbol::Range(range)) => Entry::distance(range, len),
                        _ => Entry::litlen(Symbol::litlen(symbol), len),
                    };
                    let mut index = codeword >> width;
                    while index < 1 << (link.bits() as usize - width) {
                        self.subtables[link.len(index) % SUBTABLE_SLOTS] = entry;
                        index += 1 << (len - width);
                    }
                }
            }
        }
    }
}

/// The literal/length table while it is being filled.
struct Filler<'a> {
    entries: &'a mut [Entry; SLOTS],
    distances: &'a [Entry; DISTANCE_SLOTS],
    /// The bits of an index.
    width: usize,
}

impl Filler<'_> {
    /// Takes `GROUP` values of the spare bits at a time, and keeps what they add in registers.
    #[inline(always)]
    const fn add_literals<const GROUP: usize>(&mut self, literals: Codewords, len: usize, following: &LiteralLens) {
        let mut spare = 0;
        while spare < 1 << (self.width - len) && !literals.is_empty() {
            let (mut entries, mut index) = ([Entry::first_literal(len); GROUP], 0);
            while index < GROUP {
                entries[index] = entries[index].with_second_literal(following.lens[(spare + index) % LOOKAHEADS]);
                index += 1;
            }
            let mut codewords = literals;
            while let Some((byte, codeword)) = codewords.next() {
                index = 0;
                while index < GROUP {
                    self.set(codeword + ((spare + index) << len), entries[index].with_literal(byte));
                    index += 1;
                }
            }
            spare += GROUP;
        }
    }

    /// Makes a step of each slot that holds the length's extra bits and a distance's codeword, unless the match is too
    /// long for a step or may overlap its source.
    #[inline(always)]
    const fn add_lengths(&mut self, range: Range, codeword: usize, len: usize) {
        let (alone, bits) = (Entry::litlen(Symbol::Range(range), len), len + range.extra_bits as usize);
        if bits >= self.width || range.base as usize > MAX_STEP_LEN {
            return self.repeat(alone, codeword, len);
        }
        let (spare_bits, mut extra) = (self.width - bits, 0);
        while extra < 1 << range.extra_bits {
            let (length, mut slot, mut spare) = (range.base as usize + extra, codeword + (extra << len), 0);
            let usable_bits = if length <= MAX_STEP_LEN { spare_bits } else { 0 };
            while spare < 1 << spare_bits {
                let distance = self.distances[spare % DISTANCE_SLOTS];
                self.set(
                    slot,
                    if distance.joins(usable_bits, length) { distance.after_length(length, bits) } else { alone },
                );
                (slot, spare) = (slot + (1 << bits), spare + 1);
            }
            extra += 1;
        }
    }

    #[inline(always)]
    const fn repeat(&mut self, entry: Entry, codeword: usize, len: usize) {
        let mut slot = codeword;
        while slot < 1 << self.width {
            self.set(slot, entry);
            slot += 1 << len;
        }
    }

    #[inline(always)]
    const fn set(&mut self, slot: usize, entry: Entry) {
        self.entries[slot % SLOTS] = entry;
    }
}

/// For each value of the next few bits: if all codewords that start so are literals of one length, that length, and
/// otherwise 0.
///
/// Codewords are sorted by length, so their first few bits often tell the length without telling the symbol. That is
/// all that the next step waits for, and the inner loop looks the symbol up on the side.
struct LiteralLens {
    lens: [u8; LOOKAHEADS],
    index_bits: usize,
}

impl LiteralLens {
    /// Knows only the literals of at most `max_len` bits.
    #[inline(always)]
    const fn new(code: &Canonical, max_len: usize, index_bits: usize) -> Self {
        let index_bits = if index_bits < LOOKAHEAD_BITS { index_bits } else { LOOKAHEAD_BITS };
        let (mut lens, mut len) = ([0; LOOKAHEADS], 1);
        while len <= max_len {
            let core::ops::Range { start: mut prefix, end } = code.literal_prefixes(len, index_bits);
            while prefix < end {
                lens[REVERSED_BYTES[(prefix << (LOOKAHEAD_BITS - index_bits)) % LOOKAHEADS] as usize] = len as u8;
                prefix += 1;
            }
            len += 1;
        }
        Self { lens, index_bits }
    }

    /// Makes do with an index of at most `index_bits`, which is at most one less than before.
    #[inline(always)]
    const fn narrow_to(&mut self, index_bits: usize) {
        if index_bits < self.index_bits {
            self.index_bits = index_bits;
            let (low, high) = self.lens.split_at_mut(1 << index_bits);
            let (high, mut slot) = (high.split_at(low.len()).0, 0);
            while slot < low.len() {
                low[slot] = if low[slot] == high[slot] { low[slot] } else { 0 };
                slot += 1;
            }
        }
    }
}
