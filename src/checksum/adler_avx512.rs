//! Adler-32 with AVX-512's dot products of bytes.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use hyflate_cpu::Avx512;

use super::combine::adler32_append;

/// Two vectors: the most for which a byte's distance from the end fits the signed weights.
const ROW_LEN: usize = 128;
/// Less than a vector is left to the AVX2 kernel, which has fewer lanes to add up at its end.
pub(super) const MIN_LEN: usize = 64;
/// The most that is summed between reductions.
const MAX_RUN_LEN: usize = 512 * ROW_LEN;
const _: () = assert!(MAX_RUN_LEN * 255 * (ROW_LEN - 1) <= i32::MAX as usize);

static WEIGHTS: [u8; ROW_LEN] = {
    let (mut weights, mut index) = ([0; ROW_LEN], 0);
    while index < ROW_LEN {
        weights[index] = (ROW_LEN - 1 - index) as u8;
        index += 1;
    }
    weights
};

pub(super) fn adler32(_: Avx512, seed: u32, data: &[u8]) -> u32 {
    // SAFETY: the first argument proves that the instructions exist.
    data.chunks(MAX_RUN_LEN).fold(seed, |checksum, run| unsafe { add_run(checksum, run) })
}

hyflate_cpu::for_avx512! {
    /// Up to a row, padded with zeros.
    #[inline]
    fn load(row: &[u8]) -> [__m512i; 2] {
        [0, 64].map(|start| {
            let mask = _bzhi_u64(u64::MAX, row.len().saturating_sub(start) as u32);
            // SAFETY: the mask covers only bytes of `row`.
            unsafe { _mm512_maskz_loadu_epi8(mask, row.as_ptr().wrapping_add(start).cast()) }
        })
    }

    fn add_run(checksum: u32, run: &[u8]) -> u32 {
        let (zero, weights) = (_mm512_setzero_si512(), load(&WEIGHTS));
        // The bytes, and the bytes of earlier rows, once for each later row.
        let (mut sums, mut earlier) = (zero, zero);
        let mut add_row = |row: &[u8], weighted: &mut [__m512i; 2]| {
            let [low, high] = load(row);
            earlier = _mm512_add_epi64(earlier, sums);
            sums = _mm512_add_epi64(sums, _mm512_add_epi64(_mm512_sad_epu8(low, zero), _mm512_sad_epu8(high, zero)));
            *weighted =
                [_mm512_dpbusd_epi32(weighted[0], low, weights[0]), _mm512_dpbusd_epi32(weighted[1], high, weights[1])];
        };
        // The bytes times their weights in a row. With four of these, no dot product waits for the one before.
        let (mut even, mut odd) = ([zero; 2], [zero; 2]);
        let (rows, rest) = run.as_chunks::<ROW_LEN>();
        let (pairs, last) = rows.as_chunks();
        for [first, second] in pairs {
            add_row(first, &mut even);
            add_row(second, &mut odd);
        }
        if let [last] = last {
            add_row(last, &mut even);
        }
        add_row(rest, &mut odd);
        let weighted = _mm512_add_epi32(_mm512_add_epi32(even[0], even[1]), _mm512_add_epi32(odd[0], odd[1]));

        let sum = _mm512_reduce_add_epi64(sums) as u64;
        let earlier = _mm512_reduce_add_epi64(earlier) as u64;
        let padded = ROW_LEN as u64 * earlier + _mm512_reduce_add_epi32(weighted) as u64;
        // Each byte counts once for itself, and not for the padding after it.
        let total = padded + sum - sum * (ROW_LEN - rest.len()) as u64;
        adler32_append(checksum, run.len(), sum, total)
    }
}
