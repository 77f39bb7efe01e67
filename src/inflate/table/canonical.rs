//! A canonical Huffman code (RFC 1951, section 3.2.2), decoded by comparison and without a lookup table.
//!
//! Read with its first bit on top and padded on the right, each codeword is a number, and longer ones are larger. So
//! one limit per length tells how long the next codeword is, and its rank among those of that length names the symbol.

#![forbid(unsafe_code)]

use core::ops::Range;

use crate::inflate::bits::REVERSED_BYTES;
use crate::inflate::symbols::{END_OF_BLOCK, MAX_CODE_LEN};

const MAX_SYMBOLS: usize = 288;
/// One more than the largest padded codeword.
const CODE_SPACE: u32 = 1 << MAX_CODE_LEN;

/// Turns 15 bits of input into a padded codeword, and back.
#[inline(always)]
const fn reversed(bits: u16) -> u16 {
    let [low, high] = bits.to_le_bytes();
    u16::from_be_bytes([REVERSED_BYTES[low as usize], REVERSED_BYTES[high as usize]]) >> 1
}

/// A bit for each of the first 64 `lens`, set if it is not 0.
#[inline(always)]
const fn used_set(mut lens: &[u8]) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    /// Moves the lowest bit of each byte to the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;

    let (mut set, mut done) = (0, 0);
    while let (true, Some((word, rest))) = (done < u64::BITS, lens.split_first_chunk()) {
        let flags = (u64::from_le_bytes(*word) + 15 * ONES) >> 4 & ONES;
        (set, done, lens) = (set | flags.wrapping_mul(GATHER) >> 56 << done, done + 8, rest);
    }
    while let (true, [len, rest @ ..]) = (done < u64::BITS, lens) {
        (set, done, lens) = (set | ((*len != 0) as u64) << done, done + 1, rest);
    }
    set
}

/// A symbol that has a codeword.
#[derive(Clone, Copy)]
struct Used {
    /// The length is in the low four bits.
    symbol_and_len: u16,
    /// How many smaller symbols have that length. Counting them only once spares a wait for each counter in memory.
    earlier: u16,
}

#[derive(Clone, Copy)]
pub(super) struct Canonical {
    /// For each length, the first padded codeword that is longer.
    limits: [u16; MAX_CODE_LEN + 1],
    /// For each length, the rank of the first codeword that is longer.
    ends: [u16; MAX_CODE_LEN + 1],
    literal_counts: [u16; MAX_CODE_LEN + 1],
    /// The symbols in the order of their codewords, and those codewords as the input has them.
    symbols: [u16; MAX_SYMBOLS],
    codewords: [u16; MAX_SYMBOLS],
}

impl Canonical {
    pub const EMPTY: Self =
        Self { limits: [0; _], ends: [0; _], literal_counts: [0; _], symbols: [0; _], codewords: [0; _] };

    /// Returns whether zlib accepts the code: it is complete, or empty, or a single codeword of one bit.
    #[inline(always)]
    pub const fn build(&mut self, lens: &[u8]) -> bool {
        let mut counts = [0u16; MAX_CODE_LEN + 1];
        // Most symbols of a short block are unused, so only the others are visited.
        let (mut used, mut used_count, mut first) = ([Used { symbol_and_len: 0, earlier: 0 }; MAX_SYMBOLS], 0, 0);
        while first < lens.len() {
            let mut set = used_set(lens.split_at(first).1);
            while set != 0 {
                let symbol = first + set.trailing_zeros() as usize;
                let len = lens[symbol] as usize & 15;
                used[used_count] = Used { symbol_and_len: (symbol << 4 | len) as u16, earlier: counts[len] };
                counts[len] += 1;
                (used_count, set) = (used_count + 1, set & (set - 1));
            }
            first += u64::BITS as usize;
            if first == END_OF_BLOCK {
                self.literal_counts = counts;
            }
        }
        let used = used.split_at(used_count).0;
        let (mut limit, mut len) = (0, 1);
        while len <= MAX_CODE_LEN {
            limit += counts[len] as u32 * (CODE_SPACE >> len);
            (self.limits[len], self.ends[len]) = (limit as u16, self.ends[len - 1] + counts[len]);
            len += 1;
        }
        let mut index = 0;
        while index < used.len() {
            let Used { symbol_and_len, earlier } = used[index];
            let shorter = (symbol_and_len as usize - 1) & 15;
            let rank = (self.ends[shorter] + earlier) as usize;
            self.symbols[rank] = symbol_and_len >> 4;
            self.codewords[rank] =
                (self.limits[shorter] << 1).wrapping_add(((earlier as u32) << (15 - shorter)) as u16);
            index += 1;
        }
        // In groups, which the compiler turns into vectors.
        let (groups, mut group) = (self.codewords.as_chunks_mut::<16>().0, 0);
        while 16 * group < used.len() {
            index = 0;
            while index < 16 {
                groups[group][index] = groups[group][index].reverse_bits();
                index += 1;
            }
            group += 1;
        }
        limit == CODE_SPACE || used.len() <= 1 && used.len() == counts[1] as usize
    }

    /// Whether any bits start with a codeword.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[inline(always)]
    pub fn is_complete(&self) -> bool {
        u32::from(self.limits[MAX_CODE_LEN]) == CODE_SPACE
    }

    /// Whether a codeword is longer than `len`.
    #[inline(always)]
    pub const fn exceeds(&self, len: usize) -> bool {
        self.ends[len] < self.ends[MAX_CODE_LEN]
    }

    /// The length of the longest codeword, held to the range from `least` to `most`.
    #[inline(always)]
    pub const fn longest(&self, least: usize, most: usize) -> usize {
        let (mut longest, mut len) = (least, least);
        while len < most {
            longest += self.exceeds(len) as usize;
            len += 1;
        }
        longest
    }

    /// The length of the shortest codeword, or `limit` if that is less.
    #[inline(always)]
    pub const fn shortest(&self, limit: usize) -> usize {
        let mut len = 1;
        while len < limit && self.ends[len] == 0 {
            len += 1;
        }
        len
    }

    /// The numbers of `prefix_bits` bits, first bit on top, that start only codewords of `len` bits for literals.
    #[inline(always)]
    pub const fn literal_prefixes(&self, len: usize, prefix_bits: usize) -> Range<usize> {
        let (start, unit) = (self.limits[len - 1] as usize, MAX_CODE_LEN - prefix_bits);
        let end = start + (self.literal_count(len) << (MAX_CODE_LEN - len));
        (start + (1 << unit) - 1) >> unit..end >> unit
    }

    /// The codewords of `len` bits.
    #[inline(always)]
    pub const fn codewords(&self, len: usize) -> Codewords<'_> {
        let all = Codewords(&self.symbols, &self.codewords);
        all.split_at(self.ends[len] as usize).0.split_at(self.ends[len - 1] as usize).1
    }

    /// How many of the codewords of `len` bits are for literals. Those come first.
    #[inline(always)]
    pub const fn literal_count(&self, len: usize) -> usize {
        self.literal_counts[len] as usize
    }

    /// The share of literals among the symbols that the code was made for. A codeword of n bits stands for about one
    /// symbol in 2^n.
    #[inline(always)]
    pub fn literal_percent(&self) -> u32 {
        let spaces = self.literal_counts.iter().enumerate().map(|(len, &count)| u32::from(count) * (CODE_SPACE >> len));
        spaces.sum::<u32>() * 100 / CODE_SPACE
    }

    /// The values of the next `len` bits that start with no codeword that short.
    #[inline(always)]
    pub const fn gaps(&self, len: usize) -> Gaps {
        Gaps { padded: self.limits[len], step: 1 << (MAX_CODE_LEN - len) }
    }

    /// The symbol that `bits` start with and the length of its codeword, or `None` if the first bit starts none.
    #[inline(always)]
    pub fn decode(&self, bits: u64) -> Option<(usize, u32)> {
        let padded = reversed(bits as u16);
        let len = usize::from(self.limits.iter().map(|&limit| u16::from(limit <= padded)).sum::<u16>());
        let rank_from_end = (self.limits.get(len)? - 1 - padded) >> (MAX_CODE_LEN - len);
        Some((self.symbols[usize::from(self.ends[len] - 1 - rank_from_end)].into(), len as u32))
    }
}

/// Codewords of one length, in order. It is not an `Iterator`, so that it can be used at compile time.
#[derive(Clone, Copy)]
pub(super) struct Codewords<'a>(&'a [u16], &'a [u16]);

impl Codewords<'_> {
    /// The next symbol, and its codeword as the input has it.
    #[inline(always)]
    pub const fn next(&mut self) -> Option<(usize, usize)> {
        let Self(&[symbol, ref symbols @ ..], &[codeword, ref codewords @ ..]) = *self else { return None };
        *self = Self(symbols, codewords);
        Some((symbol as usize, codeword as usize))
    }

    #[inline(always)]
    pub const fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub const fn split_at(self, count: usize) -> (Self, Self) {
        let (symbols, codewords) = (self.0.split_at(count), self.1.split_at(count));
        (Self(symbols.0, codewords.0), Self(symbols.1, codewords.1))
    }
}

pub(super) struct Gaps {
    padded: u16,
    step: u16,
}

impl Gaps {
    #[inline(always)]
    pub const fn next(&mut self) -> Option<usize> {
        if self.padded as u32 >= CODE_SPACE {
            return None;
        }
        self.padded += self.step;
        Some(reversed(self.padded - self.step) as usize)
    }
}
