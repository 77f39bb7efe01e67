//! Sixteen keys in an AVX-512 register.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use hyflate_cpu::Avx512;

use super::Vector;

#[derive(Clone, Copy)]
pub(crate) struct Keys16(__m512i);

impl Keys16 {
    #[inline(always)]
    fn indices(self) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15) }
    }
}

impl Vector for Keys16 {
    type Proof = Avx512;
    const LANES: usize = 16;

    #[inline(always)]
    fn gather(cpu: Avx512, weights: &[u32], symbol_bits: u32, keys: &mut [u32]) -> (usize, bool) {
        let padding = Self::load(cpu, &[u32::MAX; 16]);
        let mut used = 0;
        // SAFETY: `cpu` proves AVX-512, and the masked load reads only the lanes that `chunk` has.
        unsafe {
            let (mut symbols, mut all_bits) = (padding.indices(), _mm512_setzero_si512());
            for chunk in weights.chunks(16) {
                let weights = _mm512_maskz_loadu_epi32(_bzhi_u32(!0, chunk.len() as u32) as u16, chunk.as_ptr().cast());
                let lanes = _mm512_test_epi32_mask(weights, weights);
                let all = _mm512_or_si512(_mm512_sllv_epi32(weights, _mm512_set1_epi32(symbol_bits as i32)), symbols);
                Self(_mm512_mask_compress_epi32(padding.0, lanes, all)).store(&mut keys[used..]);
                used += lanes.count_ones() as usize;
                all_bits = _mm512_or_si512(all_bits, weights);
                symbols = _mm512_add_epi32(symbols, _mm512_set1_epi32(16));
            }
            padding.store(&mut keys[used..]);
            (used, _mm512_test_epi32_mask(all_bits, _mm512_set1_epi32(-1 << (32 - symbol_bits))) == 0)
        }
    }

    #[inline(always)]
    fn load(_: Avx512, keys: &[u32]) -> Self {
        // SAFETY: the argument proves AVX-512, and the slice holds a whole vector.
        Self(unsafe { _mm512_loadu_si512(keys[..16].as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, keys: &mut [u32]) {
        // SAFETY: `self` proves AVX-512, and the slice holds a whole vector.
        unsafe { _mm512_storeu_si512(keys[..16].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX-512.
        Self(unsafe { _mm512_min_epu32(self.0, other.0) })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX-512.
        Self(unsafe { _mm512_max_epu32(self.0, other.0) })
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        // SAFETY: `self` proves AVX-512.
        Self(unsafe {
            _mm512_permutexvar_epi32(_mm512_xor_si512(self.indices(), _mm512_set1_epi32(distance as i32)), self.0)
        })
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        // SAFETY: `self` proves AVX-512.
        Self(unsafe {
            let upper = _mm512_test_epi32_mask(self.indices(), _mm512_set1_epi32(bit as i32));
            _mm512_mask_max_epu32(self.min(other).0, upper, self.0, other.0)
        })
    }
}
