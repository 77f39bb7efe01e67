//! A small seeded generator that gives the same numbers on every platform.

#![forbid(unsafe_code)]

use std::ops::RangeInclusive;

/// Steele, Lea and Flood's SplitMix64. Every seed is a good one, so tests can simply count up from 0.
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// The generator for `seed`.
    pub const fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// 64 random bits.
    #[inline]
    pub fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A random byte.
    #[inline]
    pub fn byte(&mut self) -> u8 {
        self.next_u64() as u8
    }

    /// A number below `bound`, which must not be 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        assert!(bound > 0, "no number is below 0");
        ((u128::from(self.next_u64()) * bound as u128) >> 64) as usize
    }

    /// A number in `range`.
    #[inline]
    pub fn range(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    /// A number up to `max`, with each order of magnitude about as likely as any other.
    #[inline]
    pub fn size(&mut self, max: usize) -> usize {
        let bits = self.range(0..=(usize::BITS - max.leading_zeros()) as usize);
        let ceiling = if bits == 0 { 0 } else { max.min(usize::MAX >> (usize::BITS as usize - bits)) };
        self.range(ceiling / 2..=ceiling)
    }

    /// True once in `n` calls, on average.
    #[inline]
    pub fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    /// One of `items`, which must not be empty.
    #[inline]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// `len` random bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len.next_multiple_of(8)];
        for word in bytes.chunks_exact_mut(8) {
            word.copy_from_slice(&self.next_u64().to_le_bytes());
        }
        bytes.truncate(len);
        bytes
    }

    /// Cuts `data` into pieces whose lengths are drawn by [`size`](Self::size) up to `max`. Some may be empty.
    pub fn split<'a>(&mut self, mut data: &'a [u8], max: usize) -> Vec<&'a [u8]> {
        assert!(max > 0, "empty pieces never add up");
        let mut pieces = Vec::new();
        while !data.is_empty() {
            let (piece, rest) = data.split_at(self.size(max).min(data.len()));
            pieces.push(piece);
            data = rest;
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_reach_every_value_up_to_the_maximum_and_no_other() {
        let mut rng = Rng::new(0);
        for max in [0, 1, 2, 7, 8, 100] {
            let mut seen = vec![false; max + 1];
            (0..5000).for_each(|_| seen[rng.size(max)] = true);
            assert!(seen.iter().all(|&seen| seen), "max {max}");
        }
    }
}
