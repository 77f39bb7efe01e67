//! Prices 16 lengths at once, in the 16-bit lanes of one vector.

use core::arch::x86_64::*;

use hyflate_cpu::Avx2;

use super::load;
use crate::optimal::Prices;
use crate::optimal::matches::{LANES, NONE, Row};
use crate::optimal::parser::{BASE_DEPTH, Choice, Kernel, SPAN};
use crate::token::MIN_MATCH;

pub(in crate::optimal) struct Vectors<'a> {
    prices: &'a Prices,
    /// The prices of distance symbols 0 to 15, and 16 to 31.
    distances: [__m128i; 2],
    row_lengths: __m256i,
    /// The costs after each length of a row. A load would stall on the stores that have only just written them.
    row_costs: __m256i,
}

impl<'a> Vectors<'a> {
    #[inline(always)]
    pub(in crate::optimal) fn new(_: Avx2, prices: &'a Prices) -> Self {
        let distances = [load(&prices.distance), load(&prices.distance[LANES..])];
        Self { prices, distances, row_lengths: load(&prices.length[MIN_MATCH..]), row_costs: load(&[0u16; LANES]) }
    }
}

impl Kernel for Vectors<'_> {
    #[inline(always)]
    fn best_in_row(&mut self, row: &Row, _: &[u16], base: u16) -> Choice {
        // SAFETY: `self` was made from the proof of AVX2.
        unsafe {
            let nearest = _mm256_set1_epi16(base.wrapping_add(BASE_DEPTH) as i16);
            let below = _mm256_permute2x128_si256::<0x20>(nearest, self.row_costs);
            self.row_costs = _mm256_alignr_epi8::<14>(self.row_costs, below);

            let symbols = load(row);
            let [low, high] = self.distances;
            let is_high = _mm_slli_epi16::<3>(symbols);
            let distances = _mm_blendv_epi8(_mm_shuffle_epi8(low, symbols), _mm_shuffle_epi8(high, symbols), is_high);
            let missing = _mm256_cvtepi8_epi16(_mm_cmpeq_epi8(symbols, _mm_set1_epi8(NONE as i8)));
            let prices = _mm256_adds_epu16(_mm256_or_si256(_mm256_cvtepu8_epi16(distances), missing), self.row_lengths);

            let base = _mm256_sub_epi16(nearest, _mm256_set1_epi16(BASE_DEPTH as i16));
            let keys = _mm256_adds_epu16(_mm256_sub_epi16(self.row_costs, base), prices);
            let least = least(keys);
            let lane = (equal_bytes(keys, least).leading_zeros() / 2) ^ (LANES as u32 - 1);
            Choice { key: _mm_cvtsi128_si32(least) as u16, len: MIN_MATCH + lane as usize }
        }
    }

    #[inline(always)]
    fn best_in_span(&self, min_len: usize, count: usize, costs: &[u16], base: u16) -> Choice {
        /// From the right place, it has 0 in the first so many lanes and the highest key in the rest.
        const MASKS: [[u16; SPAN]; 2] = [[0; SPAN], [u16::MAX; SPAN]];
        let (costs, prices) = (&costs[min_len..][..SPAN], &self.prices.length[min_len..][..SPAN]);
        let mask = &MASKS.as_flattened()[SPAN - count.min(SPAN)..];
        // SAFETY: `self` was made from the proof of AVX2.
        unsafe {
            let base = _mm256_set1_epi16(base as i16);
            let low = _mm256_adds_epu16(_mm256_sub_epi16(load(costs), base), _mm256_or_si256(load(prices), load(mask)));
            let (costs, prices, mask) = (&costs[LANES..], &prices[LANES..], &mask[LANES..]);
            let high =
                _mm256_adds_epu16(_mm256_sub_epi16(load(costs), base), _mm256_or_si256(load(prices), load(mask)));
            let least = least(_mm256_min_epu16(low, high));
            let winners = u64::from(equal_bytes(low, least)) | u64::from(equal_bytes(high, least)) << 32;
            Choice { key: _mm_cvtsi128_si32(least) as u16, len: min_len + (winners | 1).ilog2() as usize / 2 }
        }
    }
}

/// A bit for each byte of the lanes that equal the lowest lane of `key`.
///
/// # Safety
/// AVX2 must be present.
#[inline(always)]
unsafe fn equal_bytes(lanes: __m256i, key: __m128i) -> u32 {
    // SAFETY: the caller vouches for AVX2.
    unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi16(lanes, _mm256_broadcastw_epi16(key))) as u32 }
}

/// The least of all lanes, in the lowest.
///
/// # Safety
/// AVX2 must be present.
#[inline(always)]
unsafe fn least(lanes: __m256i) -> __m128i {
    // SAFETY: the caller vouches for AVX2.
    unsafe { _mm_minpos_epu16(_mm_min_epu16(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256::<1>(lanes))) }
}
