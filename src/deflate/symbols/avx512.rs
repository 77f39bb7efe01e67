//! Codes sixteen tokens at once, with the whole code held in registers.
//!
//! No other instruction set has room for that, so this is not a kernel over the vector layer.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use hyflate_cpu::{Avx512, for_avx512};
use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, END_OF_BLOCK, LENGTH_EXTRA_BITS};

use super::scalar::Coder;
use crate::deflate::bits::BitWriter;
use crate::deflate::code::Code;

const LANES: usize = 16;

pub(super) fn write(_: Avx512, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    // SAFETY: the `Avx512` value proves the features.
    unsafe { write_vectors(code, tokens, writer) }
}

/// The codewords of 32 symbols that have extra bits.
///
/// An entry has the codeword in its low half, then a byte of its length with the extra bits, then one of it without.
struct Entries([__m512i; 2]);

struct Tables {
    /// Each literal's codeword, with a set bit just above it.
    literals: [__m512i; 8],
    lengths: Entries,
    distances: Entries,
}

/// The bits of eight pairs of tokens, and their numbers.
#[repr(align(64))]
struct Pairs {
    bits: [u64; LANES / 2],
    counts: [u64; LANES / 2],
}

for_avx512! {
    fn write_vectors(code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
        let (tables, coder) = (Tables::new(code), Coder::new(code));
        let (groups, rest) = tokens.as_chunks::<LANES>();
        let mut pairs = Pairs { bits: [0; _], counts: [0; _] };
        writer.in_registers(
            |writer| {
                // Each group is coded while the one before it is written.
                let mut waiting: Option<&[Token; LANES]> = None;
                let (mut bits, mut counts) = (_mm512_setzero_si512(), _mm512_setzero_si512());
                for index in 0..=groups.len() {
                    // SAFETY: both arrays are a vector long.
                    unsafe {
                        _mm512_storeu_si512(pairs.bits.as_mut_ptr().cast(), bits);
                        _mm512_storeu_si512(pairs.counts.as_mut_ptr().cast(), counts);
                    }
                    let fits = _mm512_cmpgt_epu64_mask(counts, _mm512_set1_epi64(BitWriter::MAX_PUT.into())) == 0;
                    if let Some(group) = groups.get(index) {
                        // SAFETY: a token is a transparent `u32`, so the group is a vector long.
                        (bits, counts) = tables.code(unsafe { _mm512_loadu_si512(group.as_ptr().cast()) });
                    }
                    match waiting {
                        Some(_) if fits => put_pairs(&pairs, writer),
                        Some(group) => coder.write(group, writer),
                        None => {}
                    }
                    waiting = groups.get(index);
                }
                coder.write(rest, writer);
            },
        );
    }
}

/// [`BitWriter::put`] for each pair, with one check of the room. No count may exceed [`BitWriter::MAX_PUT`].
#[inline(always)]
fn put_pairs(pairs: &Pairs, writer: &mut BitWriter<'_>) {
    // Seven puts move on by at most seven bytes each, and the last stores eight.
    let start = writer.bytes[writer.len..writer.len + 7 * 7 + 8].as_mut_ptr();
    let (mut len, mut loose, mut loose_count) = (0, writer.loose, u64::from(writer.loose_count));
    for (bits, count) in pairs.bits.iter().zip(&pairs.counts) {
        // SAFETY: `len` grows by at most 7, so the store is within the slice above. The reads are volatile so that
        // they stay loads, which are faster than taking the values out of a vector.
        unsafe {
            loose |= (&raw const *bits).read_volatile() << loose_count;
            loose_count += (&raw const *count).read_volatile();
            start.add(len).cast::<u64>().write_unaligned(loose);
        }
        let whole_bits = loose_count & 56;
        len += whole_bits as usize / 8;
        loose >>= whole_bits;
        loose_count %= 8;
    }
    (writer.len, writer.loose, writer.loose_count) = (writer.len + len, loose, loose_count as u32);
}

impl Entries {
    for_avx512! {
        #[inline]
        fn new(codewords: &[u16], lengths: &[u8], extra_bits: &[u8; 32]) -> Self {
            let mut entries = [0u32; 32];
            for (((entry, &codeword), &len), &extra) in entries.iter_mut().zip(codewords).zip(lengths).zip(extra_bits) {
                *entry = u32::from(codeword) | u32::from(len + extra) << 16 | u32::from(len) << 24;
            }
            // SAFETY: any 128 bytes are two vectors.
            Self(unsafe { core::mem::transmute::<[u32; 32], [__m512i; 2]>(entries) })
        }

        /// The bits of the symbols in the low five bits of each lane, followed by `extra`, and their number.
        #[inline]
        fn code(&self, symbols: __m512i, extra: __m512i) -> (__m512i, __m512i) {
            let entry = _mm512_permutex2var_epi32(self.0[0], symbols, self.0[1]);
            let extra = _mm512_sllv_epi32(extra, _mm512_srli_epi32::<24>(entry));
            (_mm512_or_si512(field::<0, 16>(entry), extra), field::<16, 8>(entry))
        }
    }
}

impl Tables {
    for_avx512! {
        #[inline]
        fn new(code: &Code) -> Self {
            let mut literals = [0u16; END_OF_BLOCK];
            for ((entry, &codeword), &len) in literals.iter_mut().zip(&code.litlen).zip(&code.lengths.litlen) {
                *entry = codeword | 1 << (len % 16);
            }
            Self {
                // SAFETY: any 512 bytes are eight vectors.
                literals: unsafe { core::mem::transmute::<[u16; END_OF_BLOCK], [__m512i; 8]>(literals) },
                lengths: Entries::new(&code.litlen[END_OF_BLOCK..], &code.lengths.litlen[END_OF_BLOCK..], &LENGTH_EXTRA_BITS),
                distances: Entries::new(&code.distance, &code.lengths.distance, &DISTANCE_EXTRA_BITS),
            }
        }

        /// The bits of each pair of tokens, and their number. The bits are cut off if there are more than 64.
        #[inline]
        fn code(&self, tokens: __m512i) -> (__m512i, __m512i) {
            let has = |bit: i32| _mm512_test_epi32_mask(tokens, _mm512_set1_epi32(bit));
            let quarter = |at: usize| _mm512_maskz_permutex2var_epi16(0x5555_5555, self.literals[at], tokens, self.literals[at + 1]);
            let (a, b, c, d) = (quarter(0), quarter(2), quarter(4), quarter(6));
            let (low, high) = (_mm512_mask_blend_epi32(has(64), a, b), _mm512_mask_blend_epi32(has(64), c, d));
            let marked = _mm512_mask_blend_epi32(has(128), low, high);
            let literal_count = _mm512_sub_epi32(_mm512_set1_epi32(31), _mm512_lzcnt_epi32(marked));
            let literal = _mm512_xor_si512(marked, _mm512_sllv_epi32(_mm512_set1_epi32(1), literal_count));

            let (length, length_count) = self.lengths.code(tokens, field::<{ Token::LENGTH_EXTRA_SHIFT }, 5>(tokens));
            let first = _mm512_mask_blend_epi32(has(256), literal, length);
            let first_count = _mm512_mask_blend_epi32(has(256), literal_count, length_count);
            let symbols = _mm512_srli_epi32::<{ Token::DISTANCE_SYMBOL_SHIFT }>(tokens);
            let (second, second_count) = self.distances.code(symbols, field::<{ Token::DISTANCE_EXTRA_SHIFT }, 13>(tokens));
            let counts = _mm512_add_epi32(first_count, second_count);

            let even = |lanes| _mm512_maskz_mov_epi32(0x5555, lanes);
            let odd = |lanes| _mm512_srli_epi64::<32>(lanes);
            let join = |low, low_count, high| _mm512_or_si512(low, _mm512_sllv_epi64(high, low_count));
            let even_bits = join(even(first), even(first_count), even(second));
            let odd_bits = join(odd(first), odd(first_count), odd(second));
            (join(even_bits, even(counts), odd_bits), _mm512_add_epi64(even(counts), odd(counts)))
        }
    }
}

for_avx512! {
    /// `LEN` bits of each lane, from bit `SHIFT` up.
    #[inline]
    fn field<const SHIFT: u32, const LEN: u32>(lanes: __m512i) -> __m512i {
        _mm512_and_si512(_mm512_srli_epi32::<SHIFT>(lanes), _mm512_set1_epi32((1 << LEN) - 1))
    }
}
