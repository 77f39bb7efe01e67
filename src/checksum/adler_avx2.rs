//! Adler-32 with AVX2.
//!
//! Adler-32 is two sums: of the bytes, and of each byte times its distance from the end. A byte's distance is split
//! into its distance within a row, which a multiplication by fixed weights gives, and the length of all later rows.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use hyflate_cpu::Avx2;

use super::combine::ADLER_MODULUS;

/// Two vectors.
const ROW_LEN: usize = 64;
/// What is left after the rows is taken in pieces of half a vector. It is also the shortest input.
pub(super) const PIECE_LEN: usize = 16;
/// The weights are the distances less this, from 32 down to -31, so that a row's products fit in 16 bits together.
const BIAS: usize = ROW_LEN / 2;
/// The most that is summed between reductions.
const MAX_RUN_LEN: usize = 2048 * ROW_LEN;
const _: () = assert!((MAX_RUN_LEN + ROW_LEN) * 255 * BIAS <= i32::MAX as usize);
/// From this length on, it pays to sum a few bytes apart so that each row is one cache line.
const MIN_ALIGNED_LEN: usize = 8192;
/// The loop is faster than the CPU's own prefetching from the last-level cache.
const PREFETCH_DISTANCE: usize = 2048;

static WEIGHTS: [u8; ROW_LEN] = {
    let (mut weights, mut index) = ([0; ROW_LEN], 0);
    while index < ROW_LEN {
        weights[index] = BIAS.wrapping_sub(index) as u8;
        index += 1;
    }
    weights
};
/// The piece that starts at `n` is a mask for the last `n` bytes.
static MASKS: [[u8; PIECE_LEN]; 2] = [[0; PIECE_LEN], [0xff; PIECE_LEN]];

/// `data` has at least [`PIECE_LEN`] bytes.
#[inline]
pub(super) fn adler32(_: Avx2, seed: u32, data: &[u8]) -> u32 {
    // SAFETY: the first argument proves that the instructions exist.
    unsafe { add_runs(seed, data) }
}

/// Partial sums, each spread over the lanes of a vector.
struct Sums {
    /// The bytes, in 64-bit lanes.
    bytes: __m128i,
    /// The bytes times that part of their distances which is not in `weighted`, in 64-bit lanes.
    carried: __m128i,
    /// The bytes times their weights, in signed 32-bit lanes.
    weighted: __m128i,
}

hyflate_cpu::for_avx2! {
    fn add_runs(mut checksum: u32, mut data: &[u8]) -> u32 {
        if data.len() >= MIN_ALIGNED_LEN {
            let (head, rest) = data.split_at(PIECE_LEN + data[PIECE_LEN..].as_ptr().addr().wrapping_neg() % ROW_LEN);
            (checksum, data) = (add_run(checksum, head), rest);
        }
        while data.len() >= MAX_RUN_LEN + PIECE_LEN {
            let (run, rest) = data.split_at(MAX_RUN_LEN);
            (checksum, data) = (add_run(checksum, run), rest);
        }
        add_run(checksum, data)
    }

    #[inline]
    fn add_run(checksum: u32, run: &[u8]) -> u32 {
        let (rows, rest) = run.as_chunks::<ROW_LEN>();
        let zero = _mm_setzero_si128();
        let mut sums = if rows.is_empty() { Sums { bytes: zero, carried: zero, weighted: zero } } else { sum_rows(rows) };
        let (pieces, rest) = rest.as_chunks::<PIECE_LEN>();
        for piece in pieces {
            add_piece(&mut sums, load_piece(piece), PIECE_LEN);
        }
        if !rest.is_empty() {
            let (last, mask) = (&run[run.len() - PIECE_LEN..], &MASKS.as_flattened()[rest.len()..]);
            add_piece(&mut sums, _mm_and_si128(load_piece(last), load_piece(mask)), rest.len());
        }

        let weighted = _mm_add_epi32(sums.weighted, _mm_srli_epi64::<32>(sums.weighted));
        let total = add_halves(sums.carried).wrapping_add_signed((add_halves(weighted) as i32).into());
        let (old_sum, old_total) = (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
        let reduce = |value: u64| (value % u64::from(ADLER_MODULUS)) as u32;
        reduce(old_total + old_sum * run.len() as u64 + total) << 16 | reduce(old_sum + add_halves(sums.bytes))
    }

    #[inline]
    fn sum_rows(rows: &[[u8; ROW_LEN]]) -> Sums {
        let (zero, ones, weights) = (_mm256_setzero_si256(), _mm256_set1_epi16(1), load_row(&WEIGHTS));
        // `earlier` counts each byte once for each later row.
        let (mut bytes, mut earlier, mut weighted) = (zero, zero, zero);
        for row in rows {
            _mm_prefetch::<_MM_HINT_T0>(row.as_ptr().wrapping_add(PREFETCH_DISTANCE).cast());
            let [low, high] = load_row(row);
            earlier = _mm256_add_epi64(earlier, bytes);
            bytes = _mm256_add_epi64(bytes, _mm256_add_epi64(_mm256_sad_epu8(low, zero), _mm256_sad_epu8(high, zero)));
            let products =
                _mm256_add_epi16(_mm256_maddubs_epi16(low, weights[0]), _mm256_maddubs_epi16(high, weights[1]));
            weighted = _mm256_add_epi32(weighted, _mm256_madd_epi16(products, ones));
        }
        let for_later_rows = _mm256_slli_epi64::<{ ROW_LEN.ilog2() as i32 }>(earlier);
        let carried = _mm256_add_epi64(for_later_rows, _mm256_slli_epi64::<{ BIAS.ilog2() as i32 }>(bytes));
        let (low, high) = (|whole| _mm256_castsi256_si128(whole), |whole| _mm256_extracti128_si256::<1>(whole));
        Sums {
            bytes: _mm_add_epi64(low(bytes), high(bytes)),
            carried: _mm_add_epi64(low(carried), high(carried)),
            weighted: _mm_add_epi32(low(weighted), high(weighted)),
        }
    }

    /// Adds the last `len` bytes of `piece`, whose others are zero.
    #[inline]
    fn add_piece(sums: &mut Sums, piece: __m128i, len: usize) {
        let products = _mm_maddubs_epi16(piece, load_piece(&WEIGHTS[BIAS - PIECE_LEN..]));
        sums.carried = _mm_add_epi64(sums.carried, _mm_mul_epu32(sums.bytes, _mm_set1_epi64x(len as i64)));
        sums.bytes = _mm_add_epi64(sums.bytes, _mm_sad_epu8(piece, _mm_setzero_si128()));
        sums.weighted = _mm_add_epi32(sums.weighted, _mm_madd_epi16(products, _mm_set1_epi16(1)));
    }

    #[inline]
    fn add_halves(lanes: __m128i) -> u64 {
        _mm_cvtsi128_si64(_mm_add_epi64(lanes, _mm_unpackhi_epi64(lanes, lanes))) as u64
    }

    #[inline]
    fn load_row(row: &[u8; ROW_LEN]) -> [__m256i; 2] {
        // SAFETY: a row is two vectors long.
        unsafe { [_mm256_loadu_si256(row.as_ptr().cast()), _mm256_loadu_si256(row[ROW_LEN / 2..].as_ptr().cast())] }
    }

    /// The first [`PIECE_LEN`] of `bytes`.
    #[inline]
    fn load_piece(bytes: &[u8]) -> __m128i {
        // SAFETY: the slice is as long as the vector.
        unsafe { _mm_loadu_si128(bytes[..PIECE_LEN].as_ptr().cast()) }
    }
}
