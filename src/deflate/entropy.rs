//! Estimates a block's size from its histogram, without building its codes.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_cpu::vector::run_basic;
use hyflate_lz77::Histogram;
use hyflate_lz77::histogram::{LOG_FRACTION_BITS, log2};

use super::code::Lengths;

/// What a header costs whatever it lists, and what each used symbol adds: averages over text and binary blocks.
const HEADER_BITS: u32 = 150;
const HEADER_BITS_PER_SYMBOL: u32 = 3;

/// About the bits of a dynamic block with this histogram, of at most 2^17 tokens, less the extra bits.
#[inline(never)]
pub(super) fn estimate_bits(cpu: Cpu, histogram: &Histogram) -> u32 {
    run_basic(
        cpu,
        #[inline(always)]
        || HEADER_BITS + alphabet_bits(&histogram.litlen) + alphabet_bits(&histogram.distance),
    )
}

/// [`Lengths::cost`], with vectors. Like the others here it is a long unrolled sum, which all callers share.
#[inline(never)]
pub(super) fn codeword_bits(cpu: Cpu, lengths: &Lengths, histogram: &Histogram) -> u32 {
    run_basic(
        cpu,
        #[inline(always)]
        || lengths.cost(histogram),
    )
}

/// [`Histogram::extra_bits`], with vectors.
#[inline(never)]
pub(super) fn extra_bits(cpu: Cpu, histogram: &Histogram) -> u32 {
    run_basic(
        cpu,
        #[inline(always)]
        || histogram.extra_bits(),
    )
}

/// Whether a short block has a chance of being smaller with codes of its own, which take long to build.
pub(super) fn may_beat_fixed_codes(cpu: Cpu, histogram: &Histogram) -> bool {
    /// The estimate is too high by less than this, for all but a few headers.
    const DOUBT_BITS: u32 = 70;
    estimate_bits(cpu, histogram) < codeword_bits(cpu, &Lengths::FIXED, histogram) + DOUBT_BITS
}

#[inline(always)]
fn alphabet_bits<const N: usize>(counts: &[u32; N]) -> u32 {
    let log_total = log2(counts.iter().sum());
    let cost = |&count: &u32| {
        // No codeword is shorter than one bit.
        let bits = log_total.saturating_sub(log2(count)).max(1 << LOG_FRACTION_BITS);
        count * bits + count.min(1) * (HEADER_BITS_PER_SYMBOL << LOG_FRACTION_BITS)
    };
    counts.iter().map(cost).sum::<u32>() >> LOG_FRACTION_BITS
}
