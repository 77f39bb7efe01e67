//! Adler-32 with AVX2.
//!
//! Adler-32 is two sums: of the bytes, and of each byte times its distance from the end. The input is laid out in rows,
//! and the rows in groups. So a distance has three parts: the rest of the row, the group's later rows, and the later
//! groups. Within a group, each column of two bytes is only added up, in 16 bits. The weights are applied once, at its end.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

use hyflate_cpu::Avx2;

use super::combine::{ADLER_MODULUS, adler32_append};

/// Two vectors.
const ROW_LEN: usize = 64;
/// What is left after the rows is taken in pieces of half a vector. It is also the shortest input.
pub(super) const PIECE_LEN: usize = 16;
/// The most rows for which a column's bytes, counted once for each later row, fit 16 bits.
const GROUP_ROWS: usize = 16;
const _: () = assert!(2 * 255 * (GROUP_ROWS * (GROUP_ROWS - 1) / 2) <= u16::MAX as usize);
const GROUP_LEN: usize = GROUP_ROWS * ROW_LEN;
/// The most that is summed between reductions. A lane of 32 bits takes an eighth of the bytes.
const MAX_RUN_LEN: usize = 128 * GROUP_LEN;
const _: () = assert!(MAX_RUN_LEN / 8 * 255 * GROUP_LEN <= u32::MAX as usize);
/// The loop is faster than the CPU's own prefetching from the last-level cache.
const PREFETCH_DISTANCE: usize = 2048;

/// The piece that starts at `n` is a mask for the last `n` bytes.
static MASKS: [[u8; PIECE_LEN]; 2] = [[0; PIECE_LEN], [0xff; PIECE_LEN]];

/// `data` has at least [`PIECE_LEN`] bytes.
#[inline]
pub(super) fn adler32(_: Avx2, seed: u32, data: &[u8]) -> u32 {
    // SAFETY: the first argument proves that the instructions exist.
    unsafe { if data.len() < ROW_LEN { add_short(seed, data) } else { add_runs(seed, data) } }
}

/// Partial sums, each spread over two 64-bit lanes.
struct Sums {
    bytes: __m128i,
    /// The bytes times their distances.
    weighted: __m128i,
}

hyflate_cpu::for_avx2! {
    /// Less than a row, without the set-up of a longer run.
    fn add_short(checksum: u32, data: &[u8]) -> u32 {
        let zero = _mm_setzero_si128();
        let (sum, total) = finish(Sums { bytes: zero, weighted: zero }, data, data.len() % ROW_LEN);
        let (old_sum, old_total) = (checksum & 0xffff, checksum >> 16);
        let total = old_total + old_sum * data.len() as u32 + total as u32;
        (total % ADLER_MODULUS) << 16 | ((old_sum + sum as u32) % ADLER_MODULUS)
    }

    fn add_runs(mut checksum: u32, data: &[u8]) -> u32 {
        for start in (0..data.len()).step_by(MAX_RUN_LEN) {
            let end = data.len().min(start + MAX_RUN_LEN);
            let (rows, rest) = data[start..end].as_chunks();
            let (sum, total) = finish(sum_rows(rows), &data[..end], rest.len());
            checksum = adler32_append(checksum, end - start, sum, total);
        }
        checksum
    }

    /// Adds the last `len` bytes of `data`, and returns the two sums.
    #[inline]
    fn finish(mut sums: Sums, data: &[u8], len: usize) -> (u64, u64) {
        let (pieces, rest) = data[data.len() - len..].as_chunks::<PIECE_LEN>();
        for piece in pieces {
            add_piece(&mut sums, load_piece(piece), PIECE_LEN);
        }
        if !rest.is_empty() {
            let (last, mask) = (&data[data.len() - PIECE_LEN..], &MASKS.as_flattened()[rest.len()..]);
            add_piece(&mut sums, _mm_and_si128(load_piece(last), load_piece(mask)), rest.len());
        }
        (add_halves(sums.bytes), add_halves(sums.weighted))
    }

    #[inline]
    fn sum_rows(rows: &[[u8; ROW_LEN]]) -> Sums {
        // The group that is not full goes first, so that every later one is.
        let (first, groups) = rows.as_rchunks::<GROUP_ROWS>();
        let (mut bytes, mut weighted) = sum_group(first);
        // Each byte, once for each later group.
        let mut earlier = _mm256_setzero_si256();
        for group in groups {
            let (group_bytes, group_weighted) = sum_group(group);
            earlier = _mm256_add_epi32(earlier, bytes);
            (bytes, weighted) = (_mm256_add_epi32(bytes, group_bytes), _mm256_add_epi32(weighted, group_weighted));
        }
        let for_later_groups = _mm_slli_epi64::<{ GROUP_LEN.ilog2() as i32 }>(widen(earlier));
        Sums { bytes: widen(bytes), weighted: _mm_add_epi64(widen(weighted), for_later_groups) }
    }

    /// The bytes, and the bytes times their distances from the group's end, in 32-bit lanes.
    #[inline]
    fn sum_group(rows: &[[u8; ROW_LEN]]) -> (__m256i, __m256i) {
        let zero = _mm256_setzero_si256();
        // `earlier` counts each column once for each later row. It starts low because its products are signed.
        let (mut columns, mut earlier, mut words) = ([zero; 2], [_mm256_set1_epi16(i16::MIN); 2], zero);
        for row in rows {
            #[allow(unused_unsafe, reason = "Rust 1.89 needs it")]
            // SAFETY: a prefetch never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(row.as_ptr().wrapping_add(PREFETCH_DISTANCE).cast()) };
            let row = load_row(row);
            for half in 0..2 {
                earlier[half] = _mm256_add_epi16(earlier[half], columns[half]);
                columns[half] = _mm256_add_epi16(columns[half], _mm256_maddubs_epi16(row[half], _mm256_set1_epi8(1)));
            }
            words = _mm256_add_epi16(words, _mm256_add_epi16(row[0], row[1]));
        }
        // Read as a word, a column counts its second byte 255 times too often. In 16 bits, -257 undoes that factor.
        let bytes = _mm256_add_epi16(columns[0], columns[1]);
        let second_bytes = _mm256_mullo_epi16(_mm256_sub_epi16(words, bytes), _mm256_set1_epi16(-257));
        let times = |lanes, factor| _mm256_madd_epi16(lanes, _mm256_set1_epi16(factor));
        let low_start = _mm256_set1_epi32(4 * ROW_LEN as i32 * i32::from(i16::MIN));
        let mut weighted = _mm256_sub_epi32(times(second_bytes, -1), low_start);
        let mut distances = _mm256_setr_epi16(64, 62, 60, 58, 56, 54, 52, 50, 48, 46, 44, 42, 40, 38, 36, 34);
        for half in 0..2 {
            let in_row = _mm256_madd_epi16(columns[half], distances);
            weighted = _mm256_add_epi32(weighted, _mm256_add_epi32(in_row, times(earlier[half], ROW_LEN as i16)));
            distances = _mm256_sub_epi16(distances, _mm256_set1_epi16(ROW_LEN as i16 / 2));
        }
        (times(bytes, 1), weighted)
    }

    /// Adds the last `len` bytes of `piece`, whose others are zero.
    #[inline]
    fn add_piece(sums: &mut Sums, piece: __m128i, len: usize) {
        let distances = _mm_setr_epi8(16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1);
        let products = _mm_madd_epi16(_mm_maddubs_epi16(piece, distances), _mm_set1_epi16(1));
        let products = _mm_srli_epi64::<32>(_mm_add_epi32(products, _mm_slli_epi64::<32>(products)));
        let earlier = _mm_mul_epu32(sums.bytes, _mm_set1_epi64x(len as i64));
        sums.weighted = _mm_add_epi64(sums.weighted, _mm_add_epi64(earlier, products));
        sums.bytes = _mm_add_epi64(sums.bytes, _mm_sad_epu8(piece, _mm_setzero_si128()));
    }

    /// Adds unsigned lanes of 32 bits into two of 64.
    #[inline]
    fn widen(lanes: __m256i) -> __m128i {
        let zero = _mm256_setzero_si256();
        let wide = _mm256_add_epi64(_mm256_unpacklo_epi32(lanes, zero), _mm256_unpackhi_epi32(lanes, zero));
        _mm_add_epi64(_mm256_castsi256_si128(wide), _mm256_extracti128_si256::<1>(wide))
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
