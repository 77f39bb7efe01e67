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
    #[inline(never)]
    pub fn count(&mut self, tokens: &[Token]) {
        // Every literal counts the same distance slot. With one table, each would wait for the count before it.
        const WAYS: usize = 4;
        /// Fewer tokens are counted sooner than those tables are added up.
        const FEW: usize = 64;
        let (groups, rest) = if tokens.len() < FEW { (&[][..], tokens) } else { tokens.as_chunks::<WAYS>() };
        if !groups.is_empty() {
            let mut distances = [[0u32; DISTANCE_SLOTS]; WAYS];
            for group in groups {
                for (token, distance) in group.iter().zip(&mut distances) {
                    self.litlen[token.litlen_symbol()] += 1;
                    distance[token.distance_symbol()] += 1;
                }
            }
            for distance in &distances {
                self.distance.iter_mut().zip(distance).for_each(|(sum, count)| *sum += count);
            }
        }
        for token in rest {
            self.litlen[token.litlen_symbol()] += 1;
            self.distance[token.distance_symbol()] += 1;
        }
        self.distance[NO_DISTANCE] = 0;
    }

    /// Halves every count.
    #[inline(always)]
    pub(crate) fn halve(&mut self) {
        self.litlen.iter_mut().for_each(|count| *count /= 2);
        self.distance.iter_mut().for_each(|count| *count /= 2);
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

/// Logarithms have this many bits after the point.
pub const LOG_FRACTION_BITS: u32 = 10;

/// The logarithm of a count below 2^24, to within 0.01, and 0 for 0.
///
/// Such a count converts to a float exactly, on any machine, which splits it into exponent and mantissa in one vector
/// instruction. The rest is integer arithmetic: log2(1 + m) is close to m + 0.346 m (1 - m).
#[inline(always)]
pub fn log2(count: u32) -> u32 {
    const ONE: u32 = 1 << LOG_FRACTION_BITS;
    let linear = ((count.max(1) as i32 as f32).to_bits() - 1f32.to_bits()) >> (23 - LOG_FRACTION_BITS);
    let mantissa = linear % ONE;
    linear + ((mantissa * (ONE - mantissa) * (346 * ONE / 1000)) >> (2 * LOG_FRACTION_BITS))
}
