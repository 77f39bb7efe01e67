//! The CRC-32 of a few words, with carry-less multiplication.
//!
//! Each word is multiplied by the power of x that its distance from the end stands for. No product waits for another,
//! and their sum is divided by the CRC's polynomial once. As in a CRC, a number's lowest bit is its highest power.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::ops::Range;

use hyflate_cpu::Avx2;

use super::combine::{POLYNOMIAL, x_to_the_bytes};

const WORD_LEN: usize = size_of::<u64>();
/// For less, tables are as fast. For more, it pays to fold whole vectors.
pub(super) const LENS: Range<usize> = 16..64;

/// For each number of bytes after a word, its factor. A product has 96 bits, of which the last 32 line up with the CRC.
static FACTORS: [u64; LENS.end] = {
    let (mut factors, mut after) = ([0; _], 0);
    while after < factors.len() {
        factors[after] = (x_to_the_bytes((after + size_of::<u32>()) as u64) as u64) << 1;
        after += 1;
    }
    factors
};
/// The polynomial with its x^32 term.
const DIVISOR: u64 = (POLYNOMIAL as u64) << 1 | 1;
/// The first 64 bits of x^96 divided by that. A number's first 64 bits times these start with its quotient.
const RECIPROCAL: u64 = {
    let (mut quotient, mut rest, mut bit) = (0, 1, 0);
    while bit < u64::BITS {
        quotient |= (rest & 1) << bit;
        (rest, bit) = ((rest ^ (DIVISOR * (rest & 1))) >> 1, bit + 1);
    }
    quotient
};

/// The length of `data` is in [`LENS`].
#[inline]
pub(super) fn crc32(_: Avx2, seed: u32, data: &[u8]) -> u32 {
    // SAFETY: the first argument proves that the instructions exist.
    unsafe { add_words(seed, data) }
}

hyflate_cpu::for_avx2! {
    fn add_words(seed: u32, data: &[u8]) -> u32 {
        let word = |start: usize| u64::from_le_bytes(data[start..][..WORD_LEN].try_into().expect("a word"));
        let times = |number, factor: u64| _mm_clmulepi64_si128::<0>(number, _mm_cvtsi64_si128(factor as i64));
        let term = |word: u64, after: usize| times(_mm_cvtsi64_si128(word as i64), FACTORS[after % FACTORS.len()]);

        // The last word ends with the data, and leaves out the bytes that the one before it has.
        let last = data.len() - WORD_LEN;
        let mut sum = term(word(last) & u64::MAX << (8 * (last.wrapping_neg() % WORD_LEN)), 0);
        let mut start = WORD_LEN;
        while start < last {
            sum = _mm_xor_si128(sum, term(word(start), last - start));
            start += WORD_LEN;
        }
        sum = _mm_xor_si128(sum, term(word(0) ^ u64::from(!seed), last));
        let rest = _mm_xor_si128(sum, times(times(sum, RECIPROCAL), DIVISOR));
        !(_mm_extract_epi32::<2>(rest) as u32)
    }
}
