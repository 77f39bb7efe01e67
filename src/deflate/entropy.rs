//! Estimates a block's size from its histogram, without building its codes.

#![forbid(unsafe_code)]

use hyflate_lz77::Histogram;

/// Logarithms have this many bits after the point.
const FRACTION_BITS: u32 = 10;

/// What a header costs whatever it lists, and what each used symbol adds: averages over text and binary blocks.
const HEADER_BITS: u32 = 150;
const HEADER_BITS_PER_SYMBOL: u32 = 3;

/// About the bits of a dynamic block with this histogram, of at most 2^17 tokens, less the extra bits.
#[inline(always)]
pub(super) fn estimate_bits(histogram: &Histogram) -> u32 {
    HEADER_BITS + alphabet_bits(&histogram.litlen) + alphabet_bits(&histogram.distance)
}

#[inline(always)]
fn alphabet_bits<const N: usize>(counts: &[u32; N]) -> u32 {
    let log_total = log2(counts.iter().sum());
    let cost = |&count: &u32| {
        // No codeword is shorter than one bit.
        let bits = log_total.saturating_sub(log2(count)).max(1 << FRACTION_BITS);
        count * bits + count.min(1) * (HEADER_BITS_PER_SYMBOL << FRACTION_BITS)
    };
    counts.iter().map(cost).sum::<u32>() >> FRACTION_BITS
}

/// The logarithm of a count below 2^24, to within 0.01, and 0 for 0.
///
/// Such a count converts to a float exactly, on any machine, which splits it into exponent and mantissa in one vector
/// instruction. The rest is integer arithmetic: log2(1 + m) is close to m + 0.346 m (1 - m).
#[inline(always)]
fn log2(count: u32) -> u32 {
    const ONE: u32 = 1 << FRACTION_BITS;
    let linear = ((count.max(1) as i32 as f32).to_bits() - 1f32.to_bits()) >> (23 - FRACTION_BITS);
    let mantissa = linear % ONE;
    linear + ((mantissa * (ONE - mantissa) * (346 * ONE / 1000)) >> (2 * FRACTION_BITS))
}
