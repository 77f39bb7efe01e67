//! Fills the step tables from the canonical codes.
//!
//! A codeword of n bits owns every slot whose lowest n bits it is. The slot's other bits are the start of what follows
//! it in the input, and where they say enough about that, the slot gets an entry for both.

#![forbid(unsafe_code)]

use super::canonical::Canonical;
use super::entry::{self, DISTANCE_BITS, Entry, Packed, offset_mask};
use super::{MAX_LITLEN_BITS, Tables};
use crate::inflate::bits::REVERSED_BYTES;
use crate::inflate::symbols::{END_OF_BLOCK, Range, Symbol};

const SLOTS: usize = 1 << MAX_LITLEN_BITS;

impl Tables {
    /// Starts with a table of one slot, and doubles it before adding the codewords of each length.
    #[inline(always)]
    pub(super) const fn fill_distance_steps(&mut self) {
        let next = offset_mask(self.litlen_bits);
        self.distance_steps[0] = Entry::new(entry::OTHER_DISTANCE);
        macro_rules! add_lengths {
            ($($len:literal)*) => {$(
                double(&mut self.distance_steps, 1 << ($len - 1));
                let mut codewords = self.distance_code.codewords($len);
                while let Some((symbol, codeword)) = codewords.next_below(usize::MAX) {
                    if let Symbol::Range(range) = Symbol::distance(symbol) {
                        self.distance_steps[codeword % (1 << DISTANCE_BITS)] = Entry::new(entry::distance(range, $len, next));
                    }
                }
            )*};
        }
        add_lengths!(1 2 3 4 5 6 7 8);
    }

    #[inline(always)]
    pub(super) const fn fill_litlen_steps(&mut self) {
        let width = self.litlen_bits;
        let (code, mut len) = (self.litlen_code, self.litlen_code.shortest(width));
        let mut following = LiteralLens::new(&code, width, width - len);
        while len <= width {
            let spare_slots = 1 << (width - len);
            following.narrow_to(width - len);
            let mut codewords = code.codewords(len);
            while let Some((byte, codeword)) = codewords.next_below(END_OF_BLOCK) {
                let (first, mut rest) = (entry::literal(byte, len, offset_mask(width)), 0);
                while rest < spare_slots {
                    self.set(codeword + (rest << len), first + entry::second_literal(following.lens[rest % 256]));
                    rest += 1;
                }
            }
            while let Some((symbol, codeword)) = codewords.next_below(usize::MAX) {
                match Symbol::litlen(symbol) {
                    Symbol::Range(range) => self.add_lengths(range, codeword, len),
                    _ => self.repeat(entry::OTHER, codeword, len),
                }
            }
            len += 1;
        }
        let mut gaps = code.gaps(width);
        while let Some(slot) = gaps.next() {
            self.set(slot, entry::OTHER);
        }
    }

    /// Treats each value of the extra bits as part of the codeword, if they fit.
    #[inline(always)]
    const fn add_lengths(&mut self, range: Range, codeword: usize, len: usize) {
        let bits = len + range.extra_bits as usize;
        if bits > self.litlen_bits || range.base as usize > self.copy_len {
            return self.repeat(entry::rare_length(range, len), codeword, len);
        }
        let (spare_bits, mut extra) = (self.litlen_bits - bits, 0);
        while extra < 1 << range.extra_bits {
            let (length, start) = (range.base as usize + extra, codeword + (extra << len));
            extra += 1;
            if length > self.copy_len {
                self.repeat(entry::rare_length(range, len), start, bits);
                continue;
            }
            self.length_bits[length] = bits as u8;
            let (first, mut rest) = (entry::length(length, bits), 0);
            while rest < 1 << spare_bits {
                let distance = &self.distance_steps[rest % (1 << DISTANCE_BITS)];
                let second =
                    if distance.shift() as usize <= spare_bits { distance.packed() } else { entry::NO_DISTANCE };
                self.set(start + (rest << bits), first + second);
                rest += 1;
            }
        }
    }

    #[inline(always)]
    const fn repeat(&mut self, entry: Packed, codeword: usize, len: usize) {
        let mut slot = codeword;
        while slot < 1 << self.litlen_bits {
            self.set(slot, entry);
            slot += 1 << len;
        }
    }

    #[inline(always)]
    const fn set(&mut self, slot: usize, entry: Packed) {
        self.litlen_steps[slot % SLOTS] = Entry::new(entry);
    }
}

/// Makes a table of `len` slots fit for an index of one more bit.
#[inline(always)]
const fn double<T: Copy>(table: &mut [T], len: usize) {
    let (low, high) = table.split_at_mut(len);
    high.split_at_mut(len).0.copy_from_slice(low);
}

/// For each value of the next few bits: if all codewords that start so are literals of one length, that length, and
/// otherwise 0.
///
/// Codewords are sorted by length, so their first few bits often tell the length without telling the symbol. That is
/// all that the next step waits for, and the inner loop looks the symbol up on the side.
struct LiteralLens {
    lens: [u8; 256],
    index_bits: usize,
}

impl LiteralLens {
    /// Knows only the literals of at most `max_len` bits.
    #[inline(always)]
    const fn new(code: &Canonical, max_len: usize, index_bits: usize) -> Self {
        let index_bits = if index_bits < 8 { index_bits } else { 8 };
        let (mut lens, mut len) = ([0; 256], 1);
        while len <= max_len {
            let core::ops::Range { start: mut prefix, end } = code.literal_prefixes(len, index_bits);
            while prefix < end {
                lens[REVERSED_BYTES[(prefix << (8 - index_bits)) % 256] as usize] = len as u8;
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
