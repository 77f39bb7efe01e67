//! Adler-32 with NEON.
//!
//! The data is laid out in rows. The loop only adds up each column, and the bytes of all earlier rows. The columns are
//! multiplied by their distances from the end of a row once, at the end of a run of rows.

#![allow(unsafe_code)]

use core::arch::aarch64::*;

use super::combine::ADLER_MODULUS;

/// Four vectors.
const ROW_LEN: usize = 64;
/// The most rows whose columns can be summed in 16 bits.
const MAX_ROWS: usize = u16::MAX as usize / 255;

static WEIGHTS: [u16; ROW_LEN] = {
    let (mut weights, mut index) = ([0; ROW_LEN], 0);
    while index < ROW_LEN {
        weights[index] = (ROW_LEN - index) as u16;
        index += 1;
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
    let (mut bytes, mut earlier, mut columns) = (vdupq_n_u32(0), vdupq_n_u32(0), [[vdupq_n_u16(0); 2]; 4]);
    for row in run {
        // SAFETY: a row is four vectors long.
        let uint8x16x4_t(a, b, c, d) = unsafe { vld1q_u8_x4(row.as_ptr()) };
        earlier = vaddq_u32(earlier, bytes);
        bytes = vpadalq_u16(bytes, vpadalq_u8(vpadalq_u8(vpadalq_u8(vpaddlq_u8(a), b), c), d));
        for ([low, high], vector) in columns.iter_mut().zip([a, b, c, d]) {
            (*low, *high) = (vaddw_u8(*low, vget_low_u8(vector)), vaddw_high_u8(*high, vector));
        }
    }
    let mut weighted = vdupq_n_u32(0);
    for (&sums, weights) in columns.as_flattened().iter().zip(WEIGHTS.as_chunks::<8>().0) {
        // SAFETY: a vector holds eight weights.
        let weights = unsafe { vld1q_u16(weights.as_ptr()) };
        weighted = vmlal_high_u16(vmlal_u16(weighted, vget_low_u16(sums), vget_low_u16(weights)), sums, weights);
    }

    let (old_sum, old_total) = (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let for_later_rows = ROW_LEN as u64 * (old_sum * run.len() as u64 + vaddlvq_u32(earlier));
    let reduce = |value: u64| (value % u64::from(ADLER_MODULUS)) as u32;
    reduce(old_total + for_later_rows + vaddlvq_u32(weighted)) << 16 | reduce(old_sum + vaddlvq_u32(bytes))
}
