//! Vectors of sixteen lanes, in AVX-512.
//!
//! Every `unsafe` block here is sound because an [`Avx512`] value, or a vector made from one, proves that the
//! instructions exist. Those that touch memory also say why the access is in bounds.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use crate::{Avx2, Avx512};

use super::{BLOCK_LEN, Isa, MAX_LANES, Vector, WINDOWS_READ};

const LANES: usize = 16;

/// A constant vector whose byte `$i` is `$byte`.
macro_rules! bytes {
    (|$i:ident| $byte:expr) => {
        const {
            let (mut bytes, mut $i) = ([0u8; 64], 0);
            while $i < 64 {
                bytes[$i] = $byte as u8;
                $i += 1;
            }
            vector_of(bytes)
        }
    };
}

const fn vector_of(bytes: [u8; 64]) -> __m512i {
    // SAFETY: any 64 bytes are a vector.
    unsafe { transmute(bytes) }
}

/// The first byte of each lane.
const LOW_BYTES: u64 = 0x1111_1111_1111_1111;

#[derive(Clone, Copy)]
pub struct Lanes(__m512i);

by_intrinsic! { Lanes:
    Add::add = _mm512_add_epi32, Sub::sub = _mm512_sub_epi32, Mul::mul = _mm512_mullo_epi32,
    BitAnd::bitand = _mm512_and_si512, BitOr::bitor = _mm512_or_si512, BitXor::bitxor = _mm512_xor_si512,
}
by_intrinsic! { Lanes by count: Shl::shl = _mm512_sll_epi32, Shr::shr = _mm512_srl_epi32 }

impl Lanes {
    #[inline(always)]
    fn indices(self) -> __m512i {
        // SAFETY: registers only.
        unsafe { _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15) }
    }
}

impl Vector for Lanes {
    type Mask = __mmask16;

    by_intrinsic! {
        shl_each = _mm512_sllv_epi32, shr_each = _mm512_srlv_epi32,
        min = _mm512_min_epi32, max = _mm512_max_epi32, min_unsigned = _mm512_min_epu32, max_unsigned = _mm512_max_epu32,
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm512_castps_si512(_mm512_cvtepi32_ps(self.0)) })
    }

    #[inline(always)]
    fn equals(self, other: Self) -> __mmask16 {
        // SAFETY: registers only.
        unsafe { _mm512_cmpeq_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn differs(self, other: Self) -> __mmask16 {
        // SAFETY: registers only.
        unsafe { _mm512_cmpneq_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> __mmask16 {
        // SAFETY: registers only.
        unsafe { _mm512_cmpgt_epi32_mask(self.0, other.0) }
    }

    #[inline(always)]
    fn bits(mask: __mmask16) -> u64 {
        mask.into()
    }

    #[inline(always)]
    fn select(mask: __mmask16, if_set: Self, if_clear: Self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm512_mask_blend_epi32(mask, if_clear.0, if_set.0) })
    }

    #[inline(always)]
    fn ahead(self, next: Self, count: usize) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            match count {
                1 => _mm512_alignr_epi32::<1>(next.0, self.0),
                2 => _mm512_alignr_epi32::<2>(next.0, self.0),
                4 => _mm512_alignr_epi32::<4>(next.0, self.0),
                _ => _mm512_alignr_epi32::<15>(next.0, self.0),
            }
        })
    }

    #[inline(always)]
    fn running_max(self) -> Self {
        // SAFETY: registers only.
        unsafe {
            let zero = _mm512_setzero_si512();
            let twos = _mm512_max_epu32(self.0, _mm512_bslli_epi128::<4>(self.0));
            let fours = _mm512_max_epu32(twos, _mm512_bslli_epi128::<8>(twos));
            let quarter_ends = _mm512_setr_epi32(0, 0, 0, 0, 3, 3, 3, 3, 8, 8, 8, 8, 11, 11, 11, 11);
            let halves = _mm512_max_epu32(fours, _mm512_permutexvar_epi32(quarter_ends, fours));
            let half_end = _mm512_mask_set1_epi32(zero, 0xff00, 7);
            Self(_mm512_max_epu32(halves, _mm512_permutexvar_epi32(half_end, halves)))
        }
    }

    #[inline(always)]
    fn last(self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm512_permutexvar_epi32(_mm512_set1_epi32(15), self.0) })
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            _mm512_permutexvar_epi32(_mm512_xor_si512(self.indices(), _mm512_set1_epi32(distance as i32)), self.0)
        })
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            let upper = _mm512_test_epi32_mask(self.indices(), _mm512_set1_epi32(bit as i32));
            _mm512_mask_max_epu32(self.min_unsigned(other).0, upper, self.0, other.0)
        })
    }

    #[inline(always)]
    fn store_set(self, set: u64, to: &mut [u32]) -> usize {
        // SAFETY: registers only.
        Self(unsafe { _mm512_mask_compress_epi32(self.0, set as u16, self.0) }).store(to);
        (set as u16).count_ones() as usize
    }

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        // SAFETY: the slice is a vector long.
        unsafe { _mm512_storeu_si512(to[..LANES].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn store_after(self, before: Self, mask: __mmask16, to: &mut [u32]) -> usize {
        let mut count = 0;
        for half in [0, 8] {
            // SAFETY: registers only. Compressing straight to memory would be very slow on Zen 4.
            unsafe {
                let order = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
                let both =
                    _mm512_permutex2var_epi32(before.0, _mm512_add_epi32(order, _mm512_set1_epi32(half)), self.0);
                let kept = _pdep_u32(u32::from(mask) >> half, 0x5555) | 0xaaaa;
                Self(_mm512_mask_compress_epi32(both, kept as u16, both)).store(&mut to[count..]);
                count += kept.count_ones() as usize;
            }
        }
        count
    }
}

impl Isa for Avx512 {
    type V = Lanes;
    const LANES: usize = LANES;
    const FOLLOWS_BLOCKS: bool = true;

    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        Avx512::run(self, task)
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        // SAFETY: registers only.
        Lanes(unsafe { _mm512_set1_epi32(value as i32) })
    }

    #[inline(always)]
    fn load(self, from: &[u32]) -> Lanes {
        // SAFETY: the slice is as long as the load.
        Lanes(unsafe { _mm512_loadu_si512(from[..LANES].as_ptr().cast()) })
    }

    #[inline(always)]
    fn load_u16(self, from: &[u16]) -> Lanes {
        // SAFETY: the slice is as long as the load.
        Lanes(unsafe { _mm512_cvtepu16_epi32(_mm256_loadu_si256(from[..LANES].as_ptr().cast())) })
    }

    #[inline(always)]
    fn load_u8(self, from: &[u8]) -> Lanes {
        // SAFETY: the slice is as long as the load.
        Lanes(unsafe { _mm512_cvtepu8_epi32(_mm_loadu_si128(from[..LANES].as_ptr().cast())) })
    }

    #[inline(always)]
    fn load_byte_pairs(self, from: &[u8]) -> Lanes {
        // SAFETY: the slice is as long as the load.
        Lanes(unsafe { _mm512_cvtepu16_epi32(_mm256_loadu_si256(from[..2 * LANES].as_ptr().cast())) })
    }

    #[inline(always)]
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Lanes {
        // SAFETY: the array is as long as the load.
        unsafe {
            let bytes = _mm512_zextsi256_si512(_mm256_loadu_si256(from.as_ptr().cast()));
            Lanes(_mm512_permutexvar_epi8(bytes!(|i| i / 4 + i % 4), bytes))
        }
    }

    #[inline(always)]
    fn look_up_32(self, table: &[u8; 32], index: Lanes) -> Lanes {
        let (low, high) = (self.load_u8(table), self.load_u8(&table[LANES..]));
        // SAFETY: registers only.
        Lanes(unsafe { _mm512_permutex2var_epi32(low.0, index.0, high.0) })
    }

    #[inline(always)]
    fn look_up_256(self, table: &[u8; 256], index: Lanes) -> Lanes {
        let (quarters, byte) = (table.as_chunks::<64>().0, (index >> 24).0);
        // SAFETY: registers only.
        unsafe {
            let low = _mm512_maskz_permutex2var_epi8(LOW_BYTES, vector_of(quarters[0]), byte, vector_of(quarters[1]));
            let high = _mm512_maskz_permutex2var_epi8(LOW_BYTES, vector_of(quarters[2]), byte, vector_of(quarters[3]));
            Lanes(_mm512_mask_blend_epi32(_mm512_movepi32_mask(index.0), low, high))
        }
    }

    #[inline(always)]
    fn look_up_words(self, table: &[u32; 32], index: Lanes) -> Lanes {
        // SAFETY: registers only.
        Lanes(unsafe { _mm512_permutex2var_epi32(self.load(table).0, index.0, self.load(&table[LANES..]).0) })
    }

    #[inline(always)]
    fn look_up_shorts(self, table: &[u16; 256], index: Lanes) -> Lanes {
        /// The first half of each lane.
        const LOW_HALVES: u32 = 0x5555_5555;
        // SAFETY: any 512 bytes are eight vectors, and the rest is registers only.
        unsafe {
            let table = transmute::<[u16; 256], [__m512i; 8]>(*table);
            let a = _mm512_maskz_permutex2var_epi16(LOW_HALVES, table[0], index.0, table[1]);
            let b = _mm512_maskz_permutex2var_epi16(LOW_HALVES, table[2], index.0, table[3]);
            let c = _mm512_maskz_permutex2var_epi16(LOW_HALVES, table[4], index.0, table[5]);
            let d = _mm512_maskz_permutex2var_epi16(LOW_HALVES, table[6], index.0, table[7]);
            let is_odd_quarter = _mm512_test_epi32_mask(index.0, self.splat(64).0);
            let (low, high) =
                (_mm512_mask_blend_epi32(is_odd_quarter, a, b), _mm512_mask_blend_epi32(is_odd_quarter, c, d));
            Lanes(_mm512_mask_blend_epi32(_mm512_test_epi32_mask(index.0, self.splat(128).0), low, high))
        }
    }

    #[inline(always)]
    fn store_concatenated(self, fields: [Lanes; 2], lens: [Lanes; 2], to: &mut [u64]) {
        // SAFETY: the slice is a vector long, and the rest is registers only.
        unsafe {
            let evens = Lanes(_mm512_set1_epi64(u32::MAX.into()));
            let even = (fields[0] & evens) | Lanes(_mm512_sllv_epi64((fields[1] & evens).0, (lens[0] & evens).0));
            let odd = _mm512_sllv_epi64(_mm512_srli_epi64::<32>(fields[1].0), _mm512_srli_epi64::<32>(lens[0].0));
            let odd = _mm512_or_si512(_mm512_srli_epi64::<32>(fields[0].0), odd);
            let words = _mm512_or_si512(even.0, _mm512_sllv_epi64(odd, (lens[1] & evens).0));
            _mm512_storeu_si512(to[..LANES / 2].as_mut_ptr().cast(), words);
        }
    }

    #[inline(always)]
    fn try_to_number_codewords(self, lengths: &[u8], codewords: &mut [u16]) -> bool {
        super::avx512_codewords::try_to_number(self, lengths, codewords)
    }

    #[inline(always)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Lanes {
        // Single loads beat the gather instruction on AMD, and on Intel with the microcode against Downfall.
        // SAFETY: the caller vouches for the indices.
        unsafe {
            let low = super::avx2::gather_eight(table, &indices[..8]);
            Lanes(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), super::avx2::gather_eight(table, &indices[8..])))
        }
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [Lanes; MAX_LANES]) {
        // Each round swaps one bit of the row number with one bit of the lane number.
        // SAFETY: registers only.
        unsafe {
            let mut next = *rows;
            for row in [0, 4, 8, 12] {
                let [a, b, c, d] = [rows[row].0, rows[row + 1].0, rows[row + 2].0, rows[row + 3].0];
                let (ab_low, ab_high) = (_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b));
                let (cd_low, cd_high) = (_mm512_unpacklo_epi32(c, d), _mm512_unpackhi_epi32(c, d));
                next[row].0 = _mm512_unpacklo_epi64(ab_low, cd_low);
                next[row + 1].0 = _mm512_unpackhi_epi64(ab_low, cd_low);
                next[row + 2].0 = _mm512_unpacklo_epi64(ab_high, cd_high);
                next[row + 3].0 = _mm512_unpackhi_epi64(ab_high, cd_high);
            }
            for row in 0..4 {
                let [a, b, c, d] = [next[row].0, next[row + 4].0, next[row + 8].0, next[row + 12].0];
                let (ab_even, ab_odd) = (_mm512_shuffle_i32x4::<0x88>(a, b), _mm512_shuffle_i32x4::<0xdd>(a, b));
                let (cd_even, cd_odd) = (_mm512_shuffle_i32x4::<0x88>(c, d), _mm512_shuffle_i32x4::<0xdd>(c, d));
                rows[row].0 = _mm512_shuffle_i32x4::<0x88>(ab_even, cd_even);
                rows[row + 4].0 = _mm512_shuffle_i32x4::<0x88>(ab_odd, cd_odd);
                rows[row + 8].0 = _mm512_shuffle_i32x4::<0xdd>(ab_even, cd_even);
                rows[row + 12].0 = _mm512_shuffle_i32x4::<0xdd>(ab_odd, cd_odd);
            }
        }
    }

    #[inline(always)]
    unsafe fn compare(self, own: *const u8, far: *const u8, span: usize, sources: &[u16], masks: &mut [u32]) {
        // Two positions share a vector, and eight share one load of their own bytes.
        // SAFETY: the caller vouches for the loads, and each store covers two masks.
        unsafe {
            let first_spread = _mm512_add_epi8(bytes!(|i| i % 32), _mm512_maskz_set1_epi8(u64::MAX << 32, span as i8));
            for (group, (sources, masks)) in
                sources.as_chunks::<8>().0.iter().zip(masks.as_chunks_mut::<8>().0).enumerate()
            {
                let (own_bytes, far) =
                    (_mm512_loadu_si512(own.add(8 * span * group).cast()), far.wrapping_add(8 * span * group));
                let mut spread = first_spread;
                for at in [0, 2, 4, 6] {
                    let place = |at: usize| far.wrapping_add(span * at + usize::from(sources[at])).cast();
                    let low = _mm512_castsi256_si512(_mm256_loadu_si256(place(at)));
                    let both = _mm512_inserti64x4::<1>(low, _mm256_loadu_si256(place(at + 1)));
                    let equal = _mm512_cmpeq_epi8_mask(both, _mm512_permutexvar_epi8(spread, own_bytes));
                    masks.as_mut_ptr().add(at).cast::<u64>().write_unaligned(equal);
                    spread = _mm512_add_epi8(spread, _mm512_set1_epi8(2 * span as i8));
                }
            }
        }
    }

    #[inline(always)]
    fn block_bits(self, mut test: impl FnMut(usize) -> __mmask16) -> u64 {
        let [a, b, c, d] = [test(0), test(16), test(32), test(48)].map(u32::from);
        // SAFETY: registers only.
        unsafe { _mm512_kunpackd(_mm512_kunpackw(d, c).into(), _mm512_kunpackw(b, a).into()) }
    }

    #[inline(always)]
    fn store_eight(self, to: &mut [u16; 8], item: impl FnMut(usize) -> u16) {
        Avx2::from(self).store_eight(to, item);
    }

    #[inline(always)]
    fn common_tail_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        // SAFETY: registers only.
        unsafe { _mm512_cmpneq_epi8_mask(vector_of(*a), vector_of(*b)) }.leading_zeros() as usize
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        // SAFETY: registers only.
        unsafe { _mm512_cmpneq_epi8_mask(vector_of(*a), vector_of(*b)) }.trailing_zeros() as usize
    }

    #[inline(always)]
    fn common_len_32(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        Avx2::from(self).common_len_32(a, b)
    }

    /// Squaring the table of next items gives jumps of 2, 4, 8 and more items. Byte lane `i` then takes the jumps that
    /// add up to `i`, and so finds the `i`th item of the path.
    #[inline(always)]
    fn follow(self, step_mask: u32, items: &mut [u32], start: usize, at: usize, count: usize) -> (usize, usize) {
        /// The lanes whose number has each bit.
        const HAS_BIT: [u64; 6] = {
            let (mut lanes, mut bit) = ([0; 6], 0);
            while bit < 6 {
                lanes[bit] = (u64::MAX / ((1 << (1 << bit)) + 1)) << (1 << bit);
                bit += 1;
            }
            lanes
        };
        let block = &items[start..start + BLOCK_LEN];
        let (a, b) = (self.load(block).0, self.load(&block[16..]).0);
        let (c, d) = (self.load(&block[32..]).0, self.load(&block[48..]).0);
        let (entry, mut exits) = ((at - start) % BLOCK_LEN, [0u8; BLOCK_LEN]);
        // SAFETY: the store to `exits` is as long as that, and the rest is registers only.
        unsafe {
            let (mask, own) = (self.splat(step_mask).0, bytes!(|i| i));
            let low = _mm512_packus_epi32(_mm512_and_si512(a, mask), _mm512_and_si512(b, mask));
            let high = _mm512_packus_epi32(_mm512_and_si512(c, mask), _mm512_and_si512(d, mask));
            let order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
            let next = _mm512_adds_epu8(own, _mm512_permutexvar_epi32(order, _mm512_packus_epi16(low, high)));
            // The item that leaves the block leads to itself.
            let mut jump = _mm512_mask_blend_epi8(_mm512_cmplt_epu8_mask(next, _mm512_set1_epi8(64)), own, next);
            let mut path = _mm512_set1_epi8(entry as i8);
            for lanes in HAS_BIT {
                path = _mm512_mask_permutexvar_epi8(path, lanes, path, jump);
                jump = _mm512_permutexvar_epi8(jump, jump);
            }
            _mm512_storeu_si512(exits.as_mut_ptr().cast(), jump);
            let exit = usize::from(exits[entry]) % BLOCK_LEN;
            let at = start + exit + (block[exit] & step_mask) as usize;
            let visited = _mm512_cmpneq_epi8_mask(path, _mm512_set1_epi8(exit as i8)).count_ones() as usize + 1;

            let room = &mut items[count..count + BLOCK_LEN];
            for first in [0, 16, 32, 48] {
                // Most blocks of most data have few items on the path.
                if first == 32 && visited <= 32 {
                    break;
                }
                let places = _mm512_permutexvar_epi8((self.counting() + self.splat(first)).0, path);
                let (low, high) = (_mm512_permutex2var_epi32(a, places, b), _mm512_permutex2var_epi32(c, places, d));
                let is_high = _mm512_test_epi32_mask(places, _mm512_set1_epi32(32));
                Lanes(_mm512_mask_blend_epi32(is_high, low, high)).store(&mut room[first as usize..]);
            }
            (at, count + visited)
        }
    }
}
