//! Compares 32 bytes at once, and handles the eight candidates of a position in one vector.

use core::arch::x86_64::*;

use hyflate_cpu::Avx2;

use super::{lanes, load};
use crate::optimal::input::PROBE_LEN;
use crate::optimal::kernel::{CANDIDATES, Candidates, SearchKernel, Settled};
use crate::optimal::matches::{Batch, Match, NONE};
use crate::token::MIN_MATCH;

/// For each set of lanes, their numbers in order.
const PACKED_LANES: [[u8; CANDIDATES]; 1 << CANDIDATES] = {
    let mut table = [[0; CANDIDATES]; 1 << CANDIDATES];
    let mut set = 0;
    while set < table.len() {
        let (mut rest, mut count) = (set, 0);
        while rest != 0 {
            table[set][count] = rest.trailing_zeros() as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        set += 1;
    }
    table
};

impl SearchKernel for Avx2 {
    #[inline(always)]
    fn common_len(&self, a: &[u8; PROBE_LEN], b: &[u8; PROBE_LEN]) -> usize {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))).trailing_ones() as usize }
    }

    #[inline(always)]
    fn settle(
        &self,
        probed: &Candidates,
        distances: &Candidates,
        next_lens: &Candidates,
        next_distances: &Candidates,
        max_len: u16,
    ) -> Settled {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (distances, max_lens) = (load(distances), _mm_set1_epi16(max_len as i16));
            let missing =
                _mm_or_si128(_mm_cmpeq_epi16(distances, _mm_setzero_si128()), _mm_set_epi16(-1, 0, 0, 0, 0, 0, 0, 0));
            let lens = _mm_andnot_si128(missing, load(probed));
            let is_full = _mm_cmpeq_epi16(lens, _mm_set1_epi16(PROBE_LEN as i16));
            let goes_on = _mm_cmpeq_epi16(distances, load(next_distances));
            let open = _mm_and_si128(_mm_andnot_si128(goes_on, is_full), _mm_cmpgt_epi16(max_lens, lens));
            let longer = _mm_add_epi16(load(next_lens), _mm_set1_epi16(1));
            let lens = _mm_min_epu16(max_lens, _mm_blendv_epi8(lens, longer, _mm_and_si128(is_full, goes_on)));
            Settled { lens: lanes(lens), open: _mm_movemask_epi8(open) as u32 & 0x5555 }
        }
    }

    #[inline(always)]
    fn longest(&self, lens: &Candidates) -> (u16, usize) {
        // SAFETY: `self` proves AVX2.
        let least = unsafe { _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(load(lens), _mm_set1_epi16(-1)))) };
        (!(least as u16), (least >> 16) as usize)
    }

    #[inline(always)]
    fn record(&self, lens: &Candidates, distances: &Candidates, matches: &mut Batch<'_>) {
        // SAFETY: `self` proves AVX2.
        unsafe {
            // A candidate is kept if it is longer than all before it.
            let lens = _mm_subs_epu16(load(lens), _mm_set1_epi16(MIN_MATCH as i16 - 1));
            let most = _mm_max_epu16(lens, _mm_slli_si128::<2>(lens));
            let most = _mm_max_epu16(most, _mm_slli_si128::<4>(most));
            let most = _mm_max_epu16(most, _mm_slli_si128::<8>(most));
            let kept = _mm_cmpgt_epi16(lens, _mm_slli_si128::<2>(most));
            let kept = _mm_movemask_epi8(_mm_packs_epi16(kept, kept)) as u8;

            // The exponent and the top bit of the mantissa make the distance symbol. The conversion is exact.
            let distances = _mm256_cvtepu16_epi32(load(distances));
            let offsets = _mm256_sub_epi32(distances, _mm256_set1_epi32(1));
            let floats = _mm256_castps_si256(_mm256_cvtepi32_ps(offsets));
            let symbols = _mm256_sub_epi32(_mm256_srai_epi32::<22>(floats), _mm256_set1_epi32(2 * 127));
            let symbols = _mm256_max_epi32(symbols, _mm256_min_epi32(offsets, _mm256_set1_epi32(1)));

            let all = _mm256_add_epi32(_mm256_cvtepu16_epi32(lens), _mm256_set1_epi32(MIN_MATCH as i32 - 1));
            let all = _mm256_or_si256(all, _mm256_slli_epi32::<{ Match::SYMBOL_SHIFT as i32 }>(symbols));
            let all = _mm256_or_si256(all, _mm256_slli_epi32::<{ Match::DISTANCE_SHIFT as i32 }>(distances));
            let order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(PACKED_LANES[usize::from(kept)])));
            let list = _mm256_permutevar8x32_epi32(all, order);

            // Each length of the row bisects the running maximum for the first candidate that reaches it.
            let most = _mm_packs_epi16(most, most);
            let wanted = _mm_setr_epi8(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
            let mut lane = _mm_setzero_si128();
            for step in [4, 2, 1] {
                let falls_short =
                    _mm_cmpgt_epi8(wanted, _mm_shuffle_epi8(most, _mm_or_si128(lane, _mm_set1_epi8(step - 1))));
                lane = _mm_or_si128(lane, _mm_and_si128(falls_short, _mm_set1_epi8(step)));
            }
            let missing = _mm_cmpgt_epi8(wanted, _mm_shuffle_epi8(most, _mm_set1_epi8(CANDIDATES as i8 - 1)));
            let symbols = _mm_packs_epi32(_mm256_castsi256_si128(symbols), _mm256_extracti128_si256::<1>(symbols));
            let row = _mm_shuffle_epi8(_mm_packus_epi16(symbols, symbols), lane);
            let row = _mm_or_si128(row, _mm_and_si128(missing, _mm_set1_epi8(NONE as i8)));
            matches.push(lanes(list).map(Match), kept.count_ones() as usize, lanes(row));
        }
    }
}
