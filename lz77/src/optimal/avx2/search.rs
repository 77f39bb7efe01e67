//! Compares 32 bytes at once, and handles the eight candidates of one or two positions in a vector.

use core::arch::x86_64::*;

use hyflate_cpu::Avx2;

use super::{lanes, load};
use crate::optimal::input::PROBE_LEN;
use crate::optimal::kernel::{CANDIDATES, Candidates, SearchKernel, Settled, Start, Words};
use crate::optimal::matches::{Batch, Match, NONE, Row};
use crate::token::{MAX_MATCH, MIN_MATCH};

const _: () = assert!(MIN_MATCH == 3 && Match::DISTANCE_SHIFT == u16::BITS);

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
    fn probe(&self, bytes: &[u8], start: Start, candidates: &mut [Candidates], lens: &mut [Candidates]) {
        assert!(usize::from(start.reach.max(1)) <= start.at);
        let probes = bytes[start.at..][..candidates.len() + PROBE_LEN].windows(PROBE_LEN);
        // SAFETY: `self` proves AVX2. A distance is 1 or within its position's reach, which the assertion keeps inside
        // `bytes` for the first, and which grows no faster than the position. `probes` shows that the end is inside too.
        unsafe {
            let (one, max_reach) = (_mm_set1_epi16(1), _mm_set1_epi16(start.max_reach as i16));
            let (mut number, mut reach) = (_mm_set1_epi16(start.number as i16), _mm_set1_epi16(start.reach as i16));
            for (at, ((distances, lens), own)) in (start.at..).zip(candidates.iter_mut().zip(lens).zip(probes)) {
                let all = _mm_sub_epi16(number, load(distances));
                let in_reach = _mm_cmpeq_epi16(_mm_min_epu16(all, reach), all);
                *distances = lanes(_mm_max_epu16(_mm_and_si128(all, in_reach), one));
                // Reading them back costs less than taking them out of the vector.
                let distances = core::hint::black_box(&*distances);
                for lane in 0..CANDIDATES - 1 {
                    let other = _mm256_loadu_si256(bytes.as_ptr().add(at).sub(distances[lane].into()).cast());
                    lens[lane] = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(own), other)).trailing_ones() as u16;
                }
                lens[CANDIDATES - 1] = 0;
                (number, reach) = (_mm_add_epi16(number, one), _mm_min_epu16(_mm_adds_epu16(reach, one), max_reach));
            }
        }
    }

    #[inline(always)]
    fn settle(
        &self,
        probed: &Candidates,
        distances: &Candidates,
        next_lens: &Candidates,
        next_distances: &Candidates,
    ) -> Settled {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let is_full = _mm_cmpeq_epi16(load(probed), _mm_set1_epi16(PROBE_LEN as i16));
            let goes_on = _mm_cmpeq_epi16(load(distances), load(next_distances));
            let longer =
                _mm_min_epu16(_mm_add_epi16(load(next_lens), _mm_set1_epi16(1)), _mm_set1_epi16(MAX_MATCH as i16));
            let lens = _mm_blendv_epi8(load(probed), longer, _mm_and_si128(is_full, goes_on));
            Settled { lens: lanes(lens), open: _mm_movemask_epi8(_mm_andnot_si128(goes_on, is_full)) as u32 }
        }
    }

    #[inline(always)]
    fn longest(&self, lens: &Candidates) -> (u16, usize) {
        // SAFETY: `self` proves AVX2.
        let least = unsafe { _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(load(lens), _mm_set1_epi16(-1)))) };
        (!(least as u16), (least >> 16) as usize)
    }

    #[inline(always)]
    fn record(&self, lens: &[Candidates], distances: &[Candidates], matches: &mut Batch<'_>) {
        let (len_pairs, distance_pairs) = (lens.as_chunks::<2>().0, distances.as_chunks::<2>().0);
        let done = matches.write_pairs(
            len_pairs.len(),
            CANDIDATES,
            #[inline(always)]
            |pair, lists| pack_pair(*self, len_pairs[pair].as_flattened(), distance_pairs[pair].as_flattened(), lists),
        );
        Words.record(&lens[done..], &distances[done..], matches);
    }
}

/// Writes the lists of two positions to the start of `lists`, and returns their lengths and their rows.
#[inline(always)]
fn pack_pair(_: Avx2, lens: &[u16], distances: &[u16], lists: &mut [Match]) -> ([usize; 2], [Row; 2]) {
    // SAFETY: the first argument proves AVX2.
    unsafe {
        // A candidate is kept if it is longer than all before it.
        let (lens, distances, zero) = (load(lens), load(distances), _mm256_setzero_si256());
        let most = _mm256_max_epu16(lens, _mm256_slli_si256::<2>(lens));
        let most = _mm256_max_epu16(most, _mm256_slli_si256::<4>(most));
        let most = _mm256_max_epu16(most, _mm256_slli_si256::<8>(most));
        let before = _mm256_max_epu16(_mm256_slli_si256::<2>(most), _mm256_set1_epi16(MIN_MATCH as i16 - 1));
        let kept = _mm256_movemask_epi8(_mm256_packs_epi16(_mm256_cmpgt_epi16(lens, before), zero)) as u32;

        // The exponent and the top bit of the mantissa make the distance symbol. The conversion is exact.
        let offsets = _mm256_sub_epi16(distances, _mm256_set1_epi16(1));
        let low = _mm256_castps_si256(_mm256_cvtepi32_ps(_mm256_unpacklo_epi16(offsets, zero)));
        let high = _mm256_castps_si256(_mm256_cvtepi32_ps(_mm256_unpackhi_epi16(offsets, zero)));
        let symbols = _mm256_packs_epi32(_mm256_srli_epi32::<22>(low), _mm256_srli_epi32::<22>(high));
        let symbols = _mm256_subs_epu16(symbols, _mm256_set1_epi16(2 * 127));
        let symbols = _mm256_max_epu16(symbols, _mm256_min_epu16(offsets, _mm256_set1_epi16(1)));

        let steps = _mm256_or_si256(lens, _mm256_slli_epi16::<{ Match::SYMBOL_SHIFT as i32 }>(symbols));
        let (low, high) = (_mm256_unpacklo_epi16(steps, distances), _mm256_unpackhi_epi16(steps, distances));
        let positions = [
            (_mm256_permute2x128_si256::<0x20>(low, high), kept as u8),
            (_mm256_permute2x128_si256::<0x31>(low, high), (kept >> 16) as u8),
        ];
        let counts = [positions[0].1.count_ones() as usize, positions[1].1.count_ones() as usize];
        for ((all, kept), start) in positions.into_iter().zip([0, counts[0]]) {
            let order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(PACKED_LANES[usize::from(kept)])));
            let list: [u32; CANDIDATES] = lanes(_mm256_permutevar8x32_epi32(all, order));
            lists[start..start + CANDIDATES].copy_from_slice(&list.map(Match));
        }

        // Each length of a row bisects the running maximum for the first candidate that reaches it.
        let most = _mm256_packs_epi16(most, zero);
        let wanted =
            _mm256_broadcastsi128_si256(_mm_setr_epi8(3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18));
        let mut lane = zero;
        for step in [4, 2, 1] {
            let reached = _mm256_shuffle_epi8(most, _mm256_or_si256(lane, _mm256_set1_epi8(step - 1)));
            lane = _mm256_or_si256(lane, _mm256_and_si256(_mm256_cmpgt_epi8(wanted, reached), _mm256_set1_epi8(step)));
        }
        let missing = _mm256_cmpgt_epi8(wanted, _mm256_shuffle_epi8(most, lane));
        let rows = _mm256_shuffle_epi8(_mm256_packus_epi16(symbols, zero), lane);
        let rows = _mm256_or_si256(rows, _mm256_and_si256(missing, _mm256_set1_epi8(NONE as i8)));
        (counts, [lanes(_mm256_castsi256_si128(rows)), lanes(_mm256_extracti128_si256::<1>(rows))])
    }
}
