//! The registers of WebAssembly.

#![allow(unsafe_code)]

use core::arch::wasm32::*;

use super::PROBE_BACK;
use super::memory::{Plain, read};
use super::paired::Register;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Simd128(v128);

// SAFETY: any bits make a vector, and it has no padding.
unsafe impl Plain for Simd128 {}

/// Implements methods by a fixed choice among the lanes of two registers.
macro_rules! by_shuffle {
    ($($name:ident = $shuffle:ident<$($lane:literal),*>;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self($shuffle::<$($lane),*>(self.0, other.0))
        }
    )*};
}

impl Simd128 {
    /// For the steps that have no instruction.
    #[inline(always)]
    fn each_32(self, other: Self, operation: impl Fn(u32, u32) -> u32) -> Self {
        let (a, b): ([u32; 4], [u32; 4]) = (read(&[self]), read(&[other]));
        Self(u32x4(operation(a[0], b[0]), operation(a[1], b[1]), operation(a[2], b[2]), operation(a[3], b[3])))
    }

    #[inline(always)]
    fn bits_of_four(masks: &[Self]) -> u64 {
        u64::from(Self::bits_8([masks[0], masks[1]])) | u64::from(Self::bits_8([masks[2], masks[3]])) << 32
    }
}

impl Register for Simd128 {
    const SHIFTS_EACH_LANE: bool = false;

    by_intrinsic! {
        and = v128_and, or = v128_or, xor = v128_xor,
        add_32 = u32x4_add, sub_32 = u32x4_sub, mul_32 = u32x4_mul, min_32 = u32x4_min, max_32 = u32x4_max,
        min_s32 = i32x4_min, max_s32 = i32x4_max, equals_32 = u32x4_eq, exceeds_s32 = i32x4_gt,
        add_16 = u16x8_add, sub_16 = u16x8_sub, saturating_add_16 = u16x8_add_sat, saturating_sub_16 = u16x8_sub_sat,
        min_16 = u16x8_min, max_16 = u16x8_max, equals_16 = u16x8_eq, exceeds_s16 = i16x8_gt,
        equals_8 = u8x16_eq, exceeds_s8 = i8x16_gt,
        narrow_16 = i8x16_narrow_i16x8, narrow_32 = i16x8_narrow_i32x4, shuffle = u8x16_swizzle,
    }

    by_shuffle! {
        zip_low_8 = u8x16_shuffle<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>;
        zip_high_8 = u8x16_shuffle<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>;
        zip_low_16 = u16x8_shuffle<0, 8, 1, 9, 2, 10, 3, 11>;
        zip_high_16 = u16x8_shuffle<4, 12, 5, 13, 6, 14, 7, 15>;
        zip_low_32 = u32x4_shuffle<0, 4, 1, 5>;
        zip_high_32 = u32x4_shuffle<2, 6, 3, 7>;
        zip_low_64 = u64x2_shuffle<0, 2>;
        zip_high_64 = u64x2_shuffle<1, 3>;
    }

    /// Multiplies by a power of two, which is made as a float.
    #[inline(always)]
    fn shl_each_32(self, counts: Self) -> Self {
        // Adding 2^23 to a float of less leaves it as a whole number in the mantissa. So the count is taken in halves.
        let power = |count: v128| {
            let float = u32x4_shl(u32x4_add(count, u32x4_splat(127)), 23);
            v128_and(f32x4_add(float, f32x4_splat(8_388_608.0)), u32x4_splat(0x7f_ffff))
        };
        let half = u32x4_shr(counts.0, 1);
        Self(u32x4_mul(u32x4_mul(self.0, power(half)), power(u32x4_sub(counts.0, half))))
    }

    #[inline(always)]
    fn shr_each_32(self, counts: Self) -> Self {
        self.each_32(counts, u32::wrapping_shr)
    }

    #[inline(always)]
    fn shl_each_64(self, counts: Self) -> Self {
        let (a, b): ([u64; 2], [u64; 2]) = (read(&[self]), read(&[counts]));
        Self(u64x2(a[0].wrapping_shl(b[0] as u32), a[1].wrapping_shl(b[1] as u32)))
    }

    #[inline(always)]
    fn splat_32(value: u32) -> Self {
        Self(u32x4_splat(value))
    }

    #[inline(always)]
    fn splat_16(value: u16) -> Self {
        Self(u16x8_splat(value))
    }

    #[inline(always)]
    fn shl_32(self, count: u32) -> Self {
        Self(u32x4_shl(self.0, count))
    }

    #[inline(always)]
    fn shr_32(self, count: u32) -> Self {
        Self(u32x4_shr(self.0, count))
    }

    #[inline(always)]
    fn shl_16(self, count: u32) -> Self {
        Self(u16x8_shl(self.0, count))
    }

    /// Goes by the negative. For lanes that it knows to be positive, the compiler picks the unsigned conversion, which
    /// is eight instructions on x86-64.
    #[inline(always)]
    fn float_bits(self) -> Self {
        Self(f32x4_convert_i32x4(i32x4_neg(self.0))).and(Self::splat_32(u32::MAX >> 1))
    }

    #[inline(always)]
    fn least_16(self) -> u16 {
        let fours = self.min_16(self.ahead::<8>(self));
        let twos = fours.min_16(fours.ahead::<4>(fours));
        u16x8_extract_lane::<0>(twos.min_16(twos.shr_32(16)).0)
    }

    #[inline(always)]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        Self(v128_bitselect(if_set.0, if_clear.0, mask.0))
    }

    #[inline(always)]
    fn ahead<const FIRST: i32>(self, next: Self) -> Self {
        const { assert!(matches!(FIRST, 4 | 8 | 12 | 14)) };
        Self(match FIRST {
            4 => u32x4_shuffle::<1, 2, 3, 4>(self.0, next.0),
            8 => u32x4_shuffle::<2, 3, 4, 5>(self.0, next.0),
            12 => u32x4_shuffle::<3, 4, 5, 6>(self.0, next.0),
            _ => u16x8_shuffle::<7, 8, 9, 10, 11, 12, 13, 14>(self.0, next.0),
        })
    }

    #[inline(always)]
    fn shuffle_two(table: [Self; 2], indices: Self) -> Self {
        table[0].shuffle(indices).or(table[1].shuffle(indices.xor(Self::splat_16(0x1010))))
    }

    #[inline(always)]
    fn look_up_words(table: &[u32; 32], index: Self) -> Self {
        index.each_32(index, |index, _| table[index as usize % 32])
    }

    #[inline(always)]
    fn bits_32(masks: [Self; 2]) -> u8 {
        u32x4_bitmask(masks[0].0) | u32x4_bitmask(masks[1].0) << 4
    }

    #[inline(always)]
    fn bits_16(self) -> u8 {
        u16x8_bitmask(self.0)
    }

    #[inline(always)]
    fn bits_8(masks: [Self; 2]) -> u32 {
        u32::from(u8x16_bitmask(masks[0].0)) | u32::from(u8x16_bitmask(masks[1].0)) << 16
    }

    #[inline(always)]
    fn store_results([a, b, c, d]: [[Self; 2]; 4], to: &mut [u32; 4]) {
        // Volatile, or the compiler would gather the four in a register, which is slower than four stores.
        for (to, masks) in to.iter_mut().zip([a, b, c, d]) {
            // SAFETY: it comes from a reference.
            unsafe { core::ptr::from_mut(to).write_volatile(Self::bits_8(masks)) };
        }
    }

    /// A result has a bit for each equal byte. As in [`Self::float_bits`], the floats are of negative numbers.
    #[inline(always)]
    fn equal_lens(self) -> (Self, Self) {
        // The sign and exponent of such a float are the number of its magnitude's highest bit, plus this.
        const BIAS: u32 = 256 + 127;
        let highest_bit = |negative: Self| Self(f32x4_convert_i32x4(negative.0)).shr_32(23);
        let ahead = self.shr_32(PROBE_BACK as u32);
        let first = highest_bit(Self(v128_not(ahead.0)).or(ahead.add_32(Self::splat_32(1))));
        let last = highest_bit(self.or(Self::splat_32(0xffff_ff01)));
        (first.sub_32(Self::splat_32(BIAS)), Self::splat_32(BIAS + 7).sub_32(last))
    }

    #[inline(always)]
    fn leading_set<const N: usize>(masks: [Self; N]) -> usize {
        let count = if N == 2 {
            Self::bits_8([masks[0], masks[1]]).trailing_ones()
        } else {
            Self::bits_of_four(&masks).trailing_ones()
        };
        count as usize
    }

    #[inline(always)]
    fn trailing_set(masks: [Self; 4]) -> usize {
        Self::bits_of_four(&masks).leading_ones() as usize
    }
}
