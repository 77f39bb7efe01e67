//! Reversed canonical codewords for 64 symbols at a time, in AVX-512.
//!
//! A codeword is the first one of its length in its group of 64 symbols, plus the symbol's rank among those of that
//! length in the group. One comparison and one expansion of 0, 1, 2... give the ranks for a length.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use crate::{Avx512, for_avx512};

const GROUP: usize = 64;
/// Enough for DEFLATE's largest alphabet.
const MAX_GROUPS: usize = 5;
const MAX_LEN: usize = 16;

/// See [`Isa::try_to_number_codewords`](super::Isa::try_to_number_codewords).
#[inline]
pub(super) fn try_to_number(_: Avx512, lengths: &[u8], codewords: &mut [u16]) -> bool {
    // SAFETY: the first argument proves AVX-512.
    unsafe {
        match lengths.len() {
            ..=GROUP => assign::<1>(lengths, codewords),
            count => count <= MAX_GROUPS * GROUP && assign::<MAX_GROUPS>(lengths, codewords),
        }
    }
}

static COUNTING: [u8; GROUP] = {
    let (mut bytes, mut index) = ([0; GROUP], 0);
    while index < GROUP {
        bytes[index] = index as u8;
        index += 1;
    }
    bytes
};

for_avx512! {
    fn assign<const GROUPS: usize>(lengths: &[u8], codewords: &mut [u16]) -> bool {
        let zero = _mm512_setzero_si512();
        let (mut groups, mut longest) = ([zero; GROUPS], zero);
        for (index, group) in groups.iter_mut().enumerate() {
            *group = load(&lengths[lengths.len().min(index * GROUP)..]);
            longest = _mm512_max_epu8(longest, *group);
        }
        if _mm512_cmpgt_epu8_mask(longest, _mm512_set1_epi8(MAX_LEN as i8)) != 0 {
            return false;
        }

        let (mut ranks, mut firsts, mut next) = ([zero; GROUPS], [zero; GROUPS], 0u32);
        for len in 1..MAX_LEN + 1 {
            next *= 2;
            for index in 0..GROUPS {
                let symbols = _mm512_cmpeq_epi8_mask(groups[index], _mm512_set1_epi8(len as i8));
                ranks[index] = _mm512_mask_expand_epi8(ranks[index], symbols, load(&COUNTING));
                firsts[index] = _mm512_mask_set1_epi16(firsts[index], 1 << len, next as i16);
                next += symbols.count_ones();
            }
        }
        if next > 1 << MAX_LEN {
            return false;
        }

        for (half, codewords) in codewords.chunks_mut(GROUP / 2).enumerate().take(2 * GROUPS) {
            let widen = |bytes| match half % 2 {
                0 => _mm512_cvtepu8_epi16(_mm512_castsi512_si256(bytes)),
                _ => _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64::<1>(bytes)),
            };
            let lens = widen(groups[half / 2]);
            let values = _mm512_add_epi16(_mm512_permutexvar_epi16(lens, firsts[half / 2]), widen(ranks[half / 2]));
            let reversed = _mm512_srlv_epi16(reverse_words(values), _mm512_sub_epi16(_mm512_set1_epi16(16), lens));
            let lanes = _bzhi_u32(!0, codewords.len() as u32);
            // SAFETY: the mask has only the lanes that `codewords` has.
            unsafe { _mm512_mask_storeu_epi16(codewords.as_mut_ptr().cast(), lanes, reversed) };
        }
        true
    }

    /// The first 64 bytes, filled up with zeros.
    #[inline]
    fn load(bytes: &[u8]) -> __m512i {
        // SAFETY: the mask has only the lanes that `bytes` has.
        unsafe { _mm512_maskz_loadu_epi8(_bzhi_u64(!0, bytes.len().min(GROUP) as u32), bytes.as_ptr().cast()) }
    }

    /// Reverses the bits of each 16-bit lane: of each nibble by table, then the nibbles, then the bytes.
    #[inline]
    fn reverse_words(words: __m512i) -> __m512i {
        let table = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15));
        let low = _mm512_permutexvar_epi8(words, _mm512_slli_epi16::<4>(table));
        let high = _mm512_permutexvar_epi8(_mm512_srli_epi16::<4>(words), table);
        let bytes = _mm512_or_si512(low, high);
        _mm512_shldi_epi16::<8>(bytes, bytes)
    }
}
