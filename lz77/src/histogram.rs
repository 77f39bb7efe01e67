//! How often each symbol occurs in a run of tokens.

#![forbid(unsafe_code)]

use crate::token::{
    DISTANCE_EXTRA_BITS, DISTANCE_SLOTS, END_OF_BLOCK, LENGTH_EXTRA_BITS, LITLEN_SLOTS, NO_DISTANCE, Token,
};

/// The counts of both alphabets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Histogram {
    /// Literals, the end of the block, and lengths.
    pub litlen: [u32; LITLEN_SLOTS],
    /// Distances.
    pub distance: [u32; DISTANCE_SLOTS],
}

impl Histogram {
    /// No symbols.
    pub const EMPTY: Self = Self { litlen: [0; LITLEN_SLOTS], distance: [0; DISTANCE_SLOTS] };

    /// Counts the symbols of `tokens` too.
    pub fn count(&mut self, tokens: &[Token]) {
        for token in tokens {
            self.litlen[token.litlen_symbol()] += 1;
            self.distance[token.distance_symbol()] += 1;
        }
        self.distance[NO_DISTANCE] = 0;
    }

    /// Adds the counts of `other`.
    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.litlen.iter_mut().zip(&other.litlen).for_each(|(sum, count)| *sum += count);
        self.distance.iter_mut().zip(&other.distance).for_each(|(sum, count)| *sum += count);
    }

    /// The extra bits of all lengths and distances, which are the same under any code.
    #[inline(always)]
    pub fn extra_bits(&self) -> u32 {
        dot(&self.litlen[END_OF_BLOCK..], &LENGTH_EXTRA_BITS) + dot(&self.distance, &DISTANCE_EXTRA_BITS)
    }

    /// The bits of all codewords, under codes with these lengths.
    #[inline(always)]
    pub fn codeword_bits(&self, litlen_lens: &[u8; LITLEN_SLOTS], distance_lens: &[u8; DISTANCE_SLOTS]) -> u32 {
        dot(&self.litlen, litlen_lens) + dot(&self.distance, distance_lens)
    }
}

#[inline(always)]
fn dot(counts: &[u32], bits: &[u8]) -> u32 {
    counts.iter().zip(bits).map(|(&count, &bits)| count * u32::from(bits)).sum()
}
