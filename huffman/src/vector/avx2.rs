//! Eight keys in an AVX2 register.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use hyflate_cpu::Avx2;

use super::Vector;

#[derive(Clone, Copy)]
pub(crate) struct Keys8(__m256i);

/// For each set of lanes, the indices of the other lanes, a byte each.
static OTHER_LANES: [u64; 256] = {
    let mut table = [0; 256];
    let mut index = 256 * 8;
    while index > 0 {
        index -= 1;
        let (set, lane) = (index / 8, index % 8);
        if set >> lane & 1 == 0 {
            table[set] = table[set] << 8 | lane as u64;
        }
    }
    table
};

impl Keys8 {
    #[inline(always)]
    pub(crate) fn splat(cpu: Avx2, key: u32) -> Self {
        Self::load(cpu, &[key; 8])
    }

    #[inline(always)]
    pub(crate) fn add(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_add_epi32(self.0, other.0) })
    }

    #[inline(always)]
    pub(crate) fn sub(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_sub_epi32(self.0, other.0) })
    }

    #[inline(always)]
    pub(crate) fn with_lane(self, lane: usize, key: u32) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe {
            let chosen = _mm256_cmpeq_epi32(self.indices(), _mm256_set1_epi32(lane as i32));
            _mm256_blendv_epi8(self.0, _mm256_set1_epi32(key as i32), chosen)
        })
    }

    /// Writes a vector that starts with the keys from `floor` up, without any `u32::MAX`. Returns their number.
    #[inline(always)]
    pub(crate) fn store_live(self, floor: Self, keys: &mut [u32]) -> usize {
        // SAFETY: `self` proves AVX2.
        let dropped = unsafe {
            // Adding 1 wraps `u32::MAX` around to 0.
            let next = _mm256_add_epi32(self.0, _mm256_set1_epi32(1));
            _mm256_cmpeq_epi32(_mm256_min_epu32(next, floor.0), next)
        };
        self.store_without(dropped, keys)
    }

    /// Writes a vector that starts with the lanes that are not `dropped`. Returns their number.
    #[inline(always)]
    fn store_without(self, dropped: __m256i, keys: &mut [u32]) -> usize {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let dropped = _mm256_movemask_ps(_mm256_castsi256_ps(dropped)) as u8;
            let lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(OTHER_LANES[usize::from(dropped)] as i64));
            Self(_mm256_permutevar8x32_epi32(self.0, lanes)).store(keys);
            dropped.count_zeros() as usize
        }
    }

    #[inline(always)]
    pub(crate) fn first(self) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cvtsi256_si32(self.0) as u32 }
    }

    #[inline(always)]
    fn indices(self) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) }
    }
}

impl Vector for Keys8 {
    type Proof = Avx2;
    const LANES: usize = 8;

    #[inline(always)]
    fn gather(cpu: Avx2, weights: &[u32], symbol_bits: u32, keys: &mut [u32]) -> (usize, bool) {
        let padding = Self::splat(cpu, u32::MAX);
        let (chunks, rest) = weights.as_chunks::<8>();
        let mut used = 0;
        // SAFETY: `cpu` proves AVX2, and memory is reached only through `load` and `store`.
        let mut fits = unsafe {
            let (mut symbols, mut all_bits) = (padding.indices(), _mm256_setzero_si256());
            for chunk in chunks {
                let weights = Self::load(cpu, chunk).0;
                let unused = _mm256_cmpeq_epi32(weights, _mm256_setzero_si256());
                let all = _mm256_or_si256(_mm256_sllv_epi32(weights, _mm256_set1_epi32(symbol_bits as i32)), symbols);
                used += Self(all).store_without(unused, &mut keys[used..]);
                all_bits = _mm256_or_si256(all_bits, weights);
                symbols = _mm256_add_epi32(symbols, _mm256_set1_epi32(8));
            }
            _mm256_testz_si256(all_bits, _mm256_set1_epi32(-1 << (32 - symbol_bits))) == 1
        };
        for (symbol, &weight) in (8 * chunks.len() as u32..).zip(rest) {
            keys[used] = weight << symbol_bits | symbol;
            used += usize::from(weight > 0);
            fits &= weight.leading_zeros() >= symbol_bits;
        }
        padding.store(&mut keys[used..]);
        (used, fits)
    }

    #[inline(always)]
    fn load(_: Avx2, keys: &[u32]) -> Self {
        // SAFETY: the argument proves AVX2, and the slice holds a whole vector.
        Self(unsafe { _mm256_loadu_si256(keys[..8].as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, keys: &mut [u32]) {
        // SAFETY: `self` proves AVX2, and the slice holds a whole vector.
        unsafe { _mm256_storeu_si256(keys[..8].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_min_epu32(self.0, other.0) })
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_max_epu32(self.0, other.0) })
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe {
            _mm256_permutevar8x32_epi32(self.0, _mm256_xor_si256(self.indices(), _mm256_set1_epi32(distance as i32)))
        })
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe {
            let bit = _mm256_set1_epi32(bit as i32);
            let upper = _mm256_cmpeq_epi32(_mm256_and_si256(self.indices(), bit), bit);
            _mm256_blendv_epi8(self.min(other).0, self.max(other).0, upper)
        })
    }
}
