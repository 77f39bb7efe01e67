//! Fills the step tables from the canonical codes.
//!
//! A codeword of n bits owns every slot whose lowest n bits it is. The slot's other bits are the start of what follows
//! it in the input, and where they say enough about that, the slot gets an entry for both.

#![forbid(unsafe_code)]

use super::canonical::Canonical;
use super::entry::{self, DISTANCE_BITS, Entry, Packed, offset_mask};
use super::{MAX_LITLEN_BITS, Tables};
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
        let mut literal_lens = literal_lens(&self.litlen_code, width);
        let (code, mut len) = (self.litlen_code, 1);
        while len <= width {
            let spare_slots = 1 << (width - len);
            halve(&mut literal_lens, spare_slots);
            let mut codewords = code.codewords(len);
            while let Some((byte, codeword)) = codewords.next_below(END_OF_BLOCK) {
                let (first, mut rest) = (entry::literal(byte, len, offset_mask(width)), 0);
                while rest < spare_slots {
                    self.set(codeword + (rest << len), first + entry::second_literal(literal_lens[rest % SLOTS]));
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

/// For each value of the next `width` bits, the length of the literal's codeword that it starts with, or else 0.
#[inline(always)]
const fn literal_lens(code: &Canonical, width: usize) -> [u8; SLOTS] {
    let (mut lens, mut len) = ([0; SLOTS], 1);
    while len <= width {
        double(&mut lens, 1 << (len - 1));
        let mut codewords = code.codewords(len);
        while let Some((_, codeword)) = codewords.next_below(END_OF_BLOCK) {
            lens[codeword % SLOTS] = len as u8;
        }
        len += 1;
    }
    lens
}

/// Makes a table of `len` slots fit for an index of one more bit.
#[inline(always)]
const fn double<T: Copy>(table: &mut [T], len: usize) {
    let (low, high) = table.split_at_mut(len);
    high.split_at_mut(len).0.copy_from_slice(low);
}

/// Makes [`literal_lens`] fit for an index of one bit less, which leaves `len` slots.
///
/// Codewords are sorted by length, so their first few bits often tell the length without telling the symbol. That is
/// all that the next step waits for, and the fast loop looks the symbol up on the side.
#[inline(always)]
const fn halve(lens: &mut [u8; SLOTS], len: usize) {
    let (low, high) = lens.split_at_mut(len);
    let (high, mut slot) = (high.split_at(len).0, 0);
    while slot < len {
        low[slot] = if low[slot] == high[slot] { low[slot] } else { 0 };
        slot += 1;
    }
}
