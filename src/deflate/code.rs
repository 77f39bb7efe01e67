//! The two prefix codes of a block: built from its histogram, or the fixed ones of RFC 1951, section 3.2.6.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_cpu::vector::run_basic;
use hyflate_huffman::{canonical, hybrid};
use hyflate_lz77::Histogram;
use hyflate_lz77::token::{DISTANCE_SLOTS, LITLEN_SLOTS};

use super::options::HuffmanBuilder;

/// The longest codeword of either code.
pub(super) const MAX_CODE_LEN: u8 = 15;

/// Turns weights into code lengths of at most so many bits. As a pointer, it keeps an unused builder out of a program.
pub(super) type Builder = fn(Cpu, &[u32], u8, &mut [u8]) -> Result<(), hyflate_huffman::Error>;

pub(super) const DEFAULT_BUILDER: Builder = hybrid::code_lengths;

pub(super) fn builder(choice: HuffmanBuilder) -> Builder {
    match choice {
        HuffmanBuilder::SortingNetwork => DEFAULT_BUILDER,
        HuffmanBuilder::HeapOrArrayMin => hybrid::heap_or_array_min,
    }
}

/// The length of each symbol's codeword, 0 for an unused symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lengths {
    pub(super) litlen: [u8; LITLEN_SLOTS],
    pub(super) distance: [u8; DISTANCE_SLOTS],
}

impl Lengths {
    pub(super) const FIXED: Self = {
        let mut fixed = Self { litlen: [8; LITLEN_SLOTS], distance: [5; DISTANCE_SLOTS] };
        let mut symbol = 144;
        while symbol < 280 {
            fixed.litlen[symbol] = if symbol < 256 { 9 } else { 7 };
            symbol += 1;
        }
        // Distance symbols 30 and 31 have the last two codewords, and never occur.
        (fixed.distance[30], fixed.distance[31]) = (0, 0);
        fixed
    };

    /// Huffman codes for `histogram`, which counts the end of the block too.
    pub(super) fn for_histogram(cpu: Cpu, builder: Builder, histogram: &Histogram) -> Self {
        Self {
            litlen: complete_code(cpu, builder, &histogram.litlen, MAX_CODE_LEN),
            distance: complete_code(cpu, builder, &histogram.distance, MAX_CODE_LEN),
        }
    }

    /// The same, but the rarest symbols all get about one weight. Their lengths are then alike, which saves more bits
    /// in the header than it costs in the tokens.
    pub(super) fn with_cheap_header(cpu: Cpu, builder: Builder, histogram: &Histogram) -> Self {
        let mut weights = Histogram::EMPTY;
        run_basic(
            cpu,
            #[inline(always)]
            || {
                weigh(&histogram.litlen, 5, &mut weights.litlen);
                weigh(&histogram.distance, 4, &mut weights.distance);
            },
        );
        Self::for_histogram(cpu, builder, &weights)
    }

    /// The bits of the codewords of the symbols in `histogram`.
    #[inline(always)]
    pub(super) fn cost(&self, histogram: &Histogram) -> u32 {
        histogram.codeword_bits(&self.litlen, &self.distance)
    }
}

/// Gives each symbol that occurs twice its count as its weight, but no less than `least`.
#[inline(always)]
fn weigh(counts: &[u32], least: u32, weights: &mut [u32]) {
    for (weight, &count) in weights.iter_mut().zip(counts) {
        *weight = if count == 0 { 0 } else { (2 * count).max(least) };
    }
}

/// A Huffman code of at least two codewords: some decoders refuse an empty or incomplete code.
pub(super) fn complete_code<const N: usize>(cpu: Cpu, builder: Builder, weights: &[u32; N], max_len: u8) -> [u8; N] {
    let mut lengths = [0; N];
    builder(cpu, weights, max_len, &mut lengths).expect("every alphabet fits its limit");
    pad_to_two_codewords(&mut lengths);
    lengths
}

/// Completes a code of no or one codeword with the lowest unused symbols.
#[inline(never)]
pub(super) fn pad_to_two_codewords(lengths: &mut [u8]) {
    // Nearly every code has two codewords near its start.
    let used = lengths.iter().filter(|&&len| len > 0).take(2).count();
    lengths.iter_mut().filter(|len| **len == 0).take(2 - used).for_each(|len| *len = 1);
}

/// The codewords for `lengths`, in the order in which their bits are written.
pub(super) fn codewords<const N: usize>(lengths: &[u8; N]) -> [u16; N] {
    let mut codewords = [0; N];
    canonical::reversed_codewords(lengths, &mut codewords).expect("the lengths are those of a prefix code");
    codewords
}

/// Both codes, ready for writing.
#[derive(Clone)]
pub(super) struct Code {
    pub(super) lengths: Lengths,
    pub(super) litlen: [u16; LITLEN_SLOTS],
    pub(super) distance: [u16; DISTANCE_SLOTS],
}

impl Code {
    pub(super) const FIXED: Self = Self {
        litlen: fixed_codewords(&Lengths::FIXED.litlen),
        distance: fixed_codewords(&Lengths::FIXED.distance),
        lengths: Lengths::FIXED,
    };

    pub(super) fn new(lengths: &Lengths) -> Self {
        Self { litlen: codewords(&lengths.litlen), distance: codewords(&lengths.distance), lengths: lengths.clone() }
    }
}

/// [`codewords`] at compile time: count upwards through the symbols in order of length.
const fn fixed_codewords<const N: usize>(lengths: &[u8; N]) -> [u16; N] {
    let mut codewords = [0; N];
    let (mut next, mut len) = (0u16, 1);
    while len <= 9 {
        let mut symbol = 0;
        while symbol < N {
            if lengths[symbol] == len {
                codewords[symbol] = next.reverse_bits() >> (16 - len);
                next += 1;
            }
            symbol += 1;
        }
        next *= 2;
        len += 1;
    }
    codewords
}
