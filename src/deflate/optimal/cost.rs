//! The size of a block, from its histogram.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_lz77::Histogram;

use crate::deflate::code::{DEFAULT_BUILDER, Lengths};
use crate::deflate::entropy::{codeword_bits, extra_bits};
use crate::deflate::header::Header;
use crate::deflate::writer::{BLOCK_START_BITS, STORED_HEADER_BITS};

/// Logarithms have this many bits after the point.
pub(super) const FRACTION_BITS: u32 = 15;

/// What a header costs whatever it lists, for each used symbol, and for each gap between used symbols.
const HEADER_BITS: u32 = 90;
const HEADER_BITS_PER_SYMBOL: u32 = 3;
const HEADER_BITS_PER_GAP: u32 = 6;

/// How the size of a block is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    /// From the entropy of its symbols.
    Estimate,
    /// By building its codes and header.
    Exact,
    /// The same, with so many percent off the header.
    Discounted(u32),
    /// As if there were no dynamic codes.
    FixedOnly,
}

impl Measure {
    /// The bits of the cheapest form of a block of `len` bytes. `histogram` counts its end too.
    pub(super) fn block_bits(self, cpu: Cpu, histogram: &Histogram, len: usize) -> u32 {
        self.coded_bits(cpu, histogram).min(8 * len as u32 + STORED_HEADER_BITS as u32)
    }

    /// The same, if it may not be stored.
    pub(super) fn coded_bits(self, cpu: Cpu, histogram: &Histogram) -> u32 {
        let dynamic_bits = match self {
            Self::Estimate => HEADER_BITS + estimate(cpu, histogram),
            Self::Exact => dynamic_bits(cpu, histogram, 0),
            Self::Discounted(percent) => dynamic_bits(cpu, histogram, percent),
            Self::FixedOnly => u32::MAX,
        };
        BLOCK_START_BITS + extra_bits(cpu, histogram) + dynamic_bits.min(codeword_bits(cpu, &Lengths::FIXED, histogram))
    }
}

#[inline(never)]
fn dynamic_bits(cpu: Cpu, histogram: &Histogram, percent_off_header: u32) -> u32 {
    let lengths = Lengths::for_histogram(cpu, DEFAULT_BUILDER, histogram);
    let header = Header::new(cpu, DEFAULT_BUILDER, &lengths);
    codeword_bits(cpu, &lengths, histogram) + header.bits() * (100 - percent_off_header) / 100
}

fn estimate(cpu: Cpu, histogram: &Histogram) -> u32 {
    cpu.run(
        #[inline(always)]
        || estimate_alphabet(&histogram.litlen) + estimate_alphabet(&histogram.distance),
    )
}

/// About the bits of one alphabet's codewords, and of its part of the header.
#[inline(always)]
fn estimate_alphabet<const N: usize>(counts: &[u32; N]) -> u32 {
    let log_total = log2(counts.iter().sum());
    // No codeword is shorter than one bit.
    let bits =
        |&count: &u32| u64::from(count) * u64::from(log_total.saturating_sub(log2(count)).max(1 << FRACTION_BITS));
    let used: u32 = counts.iter().map(|&count| u32::from(count != 0)).sum();
    let gaps: u32 = counts.iter().zip(&counts[1..]).map(|(&count, &next)| u32::from((count != 0) & (next == 0))).sum();
    let codeword_bits = counts.iter().map(bits).sum::<u64>() >> FRACTION_BITS;
    codeword_bits as u32 + used * HEADER_BITS_PER_SYMBOL + gaps * HEADER_BITS_PER_GAP
}

/// The logarithm of a count below 2^24, to within 0.001, and 0 for 0.
///
/// Such a count converts to a float exactly on any machine, which splits it into exponent and mantissa. The rest is
/// integer arithmetic: log2(1 + m) is close to m + m (1 - m) (0.4229 - 0.1592 m).
#[inline(always)]
pub(super) fn log2(count: u32) -> u32 {
    const ONE: u32 = 1 << FRACTION_BITS;
    let linear = ((count.max(1) as i32 as f32).to_bits() - 1f32.to_bits()) >> (23 - FRACTION_BITS);
    let mantissa = linear % ONE;
    let arch = (mantissa * (ONE - mantissa)) >> FRACTION_BITS;
    let height = 4229 * ONE / 10_000 - ((1592 * ONE / 10_000 * mantissa) >> FRACTION_BITS);
    linear + ((arch * height) >> FRACTION_BITS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_close() {
        for count in (1..5000).chain((5000..1 << 24).step_by(997)) {
            let error = f64::from(log2(count)) / f64::from(1 << FRACTION_BITS) - f64::from(count).log2();
            assert!(error.abs() < 0.001, "{count} is off by {error}");
        }
    }
}
