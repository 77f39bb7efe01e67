//! The registers of aarch64.
//!
//! Every `unsafe` block here is sound because the target has NEON, and touches registers only.

#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use core::arch::aarch64::*;

use super::memory::{Plain, read, write};
use super::paired::Register;
use super::{PROBE_AHEAD, PROBE_BACK};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Neon(uint8x16_t);

// SAFETY: any bits make a vector, and it has no padding.
unsafe impl Plain for Neon {}

/// Each byte has the bit that it gets when masks become bits.
const BYTE_BITS: [u64; 2] = [0x8040_2010_0804_0201; 2];

/// 64 bytes that count up from `first`, or down from it.
const fn counting(first: u8, step: i8) -> [u8; 64] {
    let (mut bytes, mut at) = ([first; 64], 1);
    while at < 64 {
        bytes[at] = bytes[at - 1].wrapping_add_signed(step);
        at += 1;
    }
    bytes
}

impl Neon {
    by_intrinsic! { add_pairs_8 = vpaddq_u8, and_not = vbicq_u8, max_8 = vmaxq_u8, evens_16 = vuzp1q_u16 }

    /// The greatest of `ranks` whose byte of `masks` is clear, or 0. NEON has no instruction that makes bits of a mask,
    /// and this is shorter than the usual stand-ins.
    #[inline(always)]
    fn greatest_clear<const N: usize>(masks: [Self; N], ranks: &[u8]) -> usize {
        let ranks: [Self; N] = read(ranks);
        let pair = |at: usize| ranks[at].and_not(masks[at]).max_8(ranks[at + 1].and_not(masks[at + 1]));
        let all = if N == 2 { pair(0) } else { pair(0).max_8(pair(2)) };
        let greatest = usize::from(unsafe { vmaxvq_u8(all.0) });
        // No rank is greater, and knowing so spares the callers their checks of bounds.
        unsafe { core::hint::assert_unchecked(greatest <= 16 * N) };
        greatest
    }

    #[inline(always)]
    fn words(self) -> uint32x4_t {
        unsafe { vreinterpretq_u32_u8(self.0) }
    }

    #[inline(always)]
    fn shorts(self) -> uint16x8_t {
        unsafe { vreinterpretq_u16_u8(self.0) }
    }
}

impl Register for Neon {
    const SHIFTS_EACH_LANE: bool = true;

    by_intrinsic! {
        and = vandq_u8, or = vorrq_u8, xor = veorq_u8,
        add_32 = vaddq_u32, sub_32 = vsubq_u32, mul_32 = vmulq_u32, min_32 = vminq_u32, max_32 = vmaxq_u32,
        min_s32 = vminq_s32, max_s32 = vmaxq_s32, equals_32 = vceqq_u32, exceeds_s32 = vcgtq_s32,
        add_16 = vaddq_u16, sub_16 = vsubq_u16, saturating_add_16 = vqaddq_u16, saturating_sub_16 = vqsubq_u16,
        min_16 = vminq_u16, max_16 = vmaxq_u16, equals_16 = vceqq_u16, exceeds_s16 = vcgtq_s16,
        equals_8 = vceqq_u8, exceeds_s8 = vcgtq_s8, shl_each_32 = vshlq_u32, shl_each_64 = vshlq_u64,
        zip_low_8 = vzip1q_u8, zip_high_8 = vzip2q_u8, zip_low_16 = vzip1q_u16, zip_high_16 = vzip2q_u16,
        zip_low_32 = vzip1q_u32, zip_high_32 = vzip2q_u32, zip_low_64 = vzip1q_u64, zip_high_64 = vzip2q_u64,
        narrow_16 = vuzp1q_u8, narrow_32 = vuzp1q_u16, shuffle = vqtbl1q_u8,
    }

    #[inline(always)]
    fn shr_each_32(self, counts: Self) -> Self {
        self.shl_each_32(Self::splat_32(0).sub_32(counts))
    }

    #[inline(always)]
    fn splat_32(value: u32) -> Self {
        Self(unsafe { vreinterpretq_u8_u32(vdupq_n_u32(value)) })
    }

    #[inline(always)]
    fn splat_16(value: u16) -> Self {
        Self(unsafe { vreinterpretq_u8_u16(vdupq_n_u16(value)) })
    }

    #[inline(always)]
    fn shl_32(self, count: u32) -> Self {
        self.shl_each_32(Self::splat_32(count))
    }

    #[inline(always)]
    fn shr_32(self, count: u32) -> Self {
        self.shl_each_32(Self::splat_32(count.wrapping_neg()))
    }

    #[inline(always)]
    fn shl_16(self, count: u32) -> Self {
        Self(unsafe { vreinterpretq_u8_u16(vshlq_u16(self.shorts(), vdupq_n_s16(count as i16))) })
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        Self(unsafe { vreinterpretq_u8_f32(vcvtq_f32_u32(self.words())) })
    }

    #[inline(always)]
    fn least_16(self) -> u16 {
        unsafe { vminvq_u16(self.shorts()) }
    }

    #[inline(always)]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        Self(unsafe { vbslq_u8(mask.0, if_set.0, if_clear.0) })
    }

    #[inline(always)]
    fn ahead<const FIRST: i32>(self, next: Self) -> Self {
        Self(unsafe { vextq_u8::<FIRST>(self.0, next.0) })
    }

    #[inline(always)]
    fn shuffle_two(table: [Self; 2], indices: Self) -> Self {
        Self(unsafe { vqtbl2q_u8(uint8x16x2_t(table[0].0, table[1].0), indices.0) })
    }

    #[inline(always)]
    fn look_up_words(table: &[u32; 32], index: Self) -> Self {
        let [a, b, c, d, e, f, g, h]: [Self; 8] = read(table);
        let bytes = index.mul_32(Self::splat_32(0x0404_0404)).add_32(Self::splat_32(0x0302_0100));
        Self(unsafe {
            let low = vqtbl4q_u8(uint8x16x4_t(a.0, b.0, c.0, d.0), bytes.0);
            vqtbx4q_u8(low, uint8x16x4_t(e.0, f.0, g.0, h.0), bytes.xor(Self::splat_16(0x4040)).0)
        })
    }

    #[inline(always)]
    fn bits_32(masks: [Self; 2]) -> u8 {
        masks[0].evens_16(masks[1]).bits_16()
    }

    #[inline(always)]
    fn bits_16(self) -> u8 {
        unsafe { vaddvq_u16(self.and(read(&[1u16, 2, 4, 8, 16, 32, 64, 128])).shorts()) as u8 }
    }

    #[inline(always)]
    fn bits_8(masks: [Self; 2]) -> u32 {
        let twos = masks[0].and(read(&BYTE_BITS)).add_pairs_8(masks[1].and(read(&BYTE_BITS)));
        let fours = twos.add_pairs_8(twos);
        unsafe { vgetq_lane_u32::<0>(fours.add_pairs_8(fours).words()) }
    }

    /// A result has a bit for each byte that differs: in its top byte those before the position, and below that those
    /// from it on. In both the nearest is highest, so that counting leading zeros measures them.
    #[inline(always)]
    fn store_results(masks: [[Self; 2]; 4], to: &mut [u32; 4]) {
        const _: () = assert!(PROBE_BACK == 8 && PROBE_AHEAD == 24);
        let (rising, falling) = (BYTE_BITS[0], BYTE_BITS[0].swap_bytes());
        let [first, second]: [Self; 2] = read(&[rising, falling, falling, falling]);
        let twos = |at: usize| first.and_not(masks[at][0]).add_pairs_8(second.and_not(masks[at][1]));
        let bytes = twos(0).add_pairs_8(twos(1)).add_pairs_8(twos(2).add_pairs_8(twos(3)));
        write(Self(unsafe { vrev32q_u8(bytes.0) }), to);
    }

    #[inline(always)]
    fn equal_lens(self) -> (Self, Self) {
        let zeros = |bits: Self| Self(unsafe { vreinterpretq_u8_u32(vclzq_u32(bits.words())) });
        (zeros(self.shl_32(8).or(Self::splat_32(0x80))), zeros(self.or(Self::splat_32(1 << 24))))
    }

    #[inline(always)]
    fn leading_set<const N: usize>(masks: [Self; N]) -> usize {
        16 * N - Self::greatest_clear(masks, &const { counting(16 * N as u8, -1) })
    }

    #[inline(always)]
    fn trailing_set(masks: [Self; 4]) -> usize {
        64 - Self::greatest_clear(masks, &const { counting(1, 1) })
    }
}
