//! Adler-32 with NEON.
//!
//! The data is laid out in rows. The loop only adds up each pair of columns, the rows as 16-bit words, and the bytes of
//! all earlier rows. The columns are multiplied by their distances from the end of a row once, at the end of a run of rows.

#![allow(unsafe_code)]

use core::arch::aarch64::*;

use super::combine::ADLER_MODULUS;

/// Four vectors.
const ROW_LEN: usize = 64;
/// The most rows for which four columns can be summed in 16 bits.
const MAX_ROWS: usize = u16::MAX as usize / (4 * 255);

/// The weight of the first column of each pair.
static WEIGHTS: [u16; ROW_LEN / 2] = {
    let (mut weights, mut pair) = ([0; ROW_LEN / 2], 0);
    while pair < ROW_LEN / 2 {
        weights[pair] = (ROW_LEN - 2 * pair) as u16;
        pair += 1;
    }
    weights
};

pub(super) fn adler32(seed: u32, rows: &[[u8; ROW_LEN]]) -> u32 {
    // SAFETY: this file is compiled only for targets that have NEON.
    rows.chunks(MAX_ROWS).fold(seed, |checksum, run| unsafe { add_run(checksum, run) })
}

#[target_feature(enable = "neon")]
fn add_run(checksum: u32, run: &[[u8; ROW_LEN]]) -> u32 {
    // `earlier` counts each byte once for each later row.
    let (mut pairs, mut words, mut earlier) = ([vdupq_n_u16(0); 4], vdupq_n_u16(0), vdupq_n_u32(0));
    let mut add_row = |row: &[u8; ROW_LEN]| {
        // SAFETY: a row is four vectors long.
        let uint8x16x4_t(a, b, c, d) = unsafe { vld1q_u8_x4(row.as_ptr()) };
        earlier = vpadalq_u16(vpadalq_u16(earlier, vaddq_u16(pairs[0], pairs[1])), vaddq_u16(pairs[2], pairs[3]));
        pairs = [vpadalq_u8(pairs[0], a), vpadalq_u8(pairs[1], b), vpadalq_u8(pairs[2], c), vpadalq_u8(pairs[3], d)];
        let add_words = |a, b| vaddq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b));
        words = vaddq_u16(words, vaddq_u16(add_words(a, b), add_words(c, d)));
    };
    let (groups, rest) = run.as_chunks::<4>();
    groups.iter().for_each(|group| group.iter().for_each(&mut add_row));
    rest.iter().for_each(add_row);

    let (mut weighted, mut bytes, mut difference) = (vdupq_n_u32(0), vdupq_n_u32(0), words);
    for (&sums, weights) in pairs.iter().zip(WEIGHTS.as_chunks::<8>().0) {
        // SAFETY: a vector holds eight weights.
        let weights = unsafe { vld1q_u16(weights.as_ptr()) };
        weighted = vmlal_high_u16(vmlal_u16(weighted, vget_low_u16(sums), vget_low_u16(weights)), sums, weights);
        (bytes, difference) = (vpadalq_u16(bytes, sums), vsubq_u16(difference, sums));
    }
    // The second column of a pair weighs one less. A word counts it 255 times more often than a pair does, and
    // multiplying by -257 divides by 255 in 16 bits.
    let seconds = vaddlvq_u16(vmulq_n_u16(difference, 257u16.wrapping_neg()));

    let (old_sum, old_total) = (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let for_later_rows = ROW_LEN as u64 * (old_sum * run.len() as u64 + vaddlvq_u32(earlier));
    let reduce = |value: u64| (value % u64::from(ADLER_MODULUS)) as u32;
    reduce(old_total + for_later_rows + vaddlvq_u32(weighted) - u64::from(seconds)) << 16
        | reduce(old_sum + vaddlvq_u32(bytes))
}
