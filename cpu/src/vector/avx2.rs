//! Vectors of eight lanes, in AVX2.
//!
//! Every `unsafe` block here is sound because an [`Avx2`] value, or a vector made from one, proves that the
//! instructions exist. Those that touch memory also say why the access is in bounds.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use crate::Avx2;

use super::memory::{Plain, read, read_at, write};
use super::{Isa, MAX_LANES, Narrow, SHORT_LANES, Shorts, Vector, WINDOWS_READ, load_alone};

pub(super) const LANES: usize = 8;

/// The bytes of [`Isa::windows`].
pub(super) const WINDOW_ORDER: [u8; 32] =
    [0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6, 4, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9, 10];

/// For each set of lanes, their numbers in order, a byte each.
static LANE_LISTS: [u64; 256] = {
    let (mut lists, mut set) = ([0; 256], 1usize);
    while set < 256 {
        lists[set] = lists[set & (set - 1)] << 8 | set.trailing_zeros() as u64;
        set += 1;
    }
    lists
};

// SAFETY: any bits make a vector, and it has no padding.
unsafe impl Plain for __m128i {}
// SAFETY: likewise.
unsafe impl Plain for __m256i {}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Lanes(__m256i);

by_intrinsic! { Lanes:
    Add::add = _mm256_add_epi32, Sub::sub = _mm256_sub_epi32, Mul::mul = _mm256_mullo_epi32,
    BitAnd::bitand = _mm256_and_si256, BitOr::bitor = _mm256_or_si256, BitXor::bitxor = _mm256_xor_si256,
}
by_intrinsic! { Lanes by count: Shl::shl = _mm256_sll_epi32, Shr::shr = _mm256_srl_epi32 }

impl Lanes {
    #[inline(always)]
    fn indices(self) -> __m256i {
        // SAFETY: registers only.
        unsafe { _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) }
    }
}

impl Vector for Lanes {
    type Mask = Self;

    by_intrinsic! {
        shl_each = _mm256_sllv_epi32, shr_each = _mm256_srlv_epi32,
        min = _mm256_min_epi32, max = _mm256_max_epi32, min_unsigned = _mm256_min_epu32, max_unsigned = _mm256_max_epu32,
        equals = _mm256_cmpeq_epi32, exceeds = _mm256_cmpgt_epi32,
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm256_castps_si256(_mm256_cvtepi32_ps(self.0)) })
    }

    #[inline(always)]
    fn differs(self, other: Self) -> Self {
        self.equals(other) ^ self.equals(self)
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        // SAFETY: registers only.
        unsafe { _mm256_movemask_ps(_mm256_castsi256_ps(mask.0)) as u64 }
    }

    #[inline(always)]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm256_blendv_epi8(if_clear.0, if_set.0, mask.0) })
    }

    #[inline(always)]
    fn ahead(self, next: Self, count: usize) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            let middle = _mm256_permute2x128_si256::<0x21>(self.0, next.0);
            match count {
                1 => _mm256_alignr_epi8::<4>(middle, self.0),
                2 => _mm256_alignr_epi8::<8>(middle, self.0),
                4 => middle,
                _ => _mm256_alignr_epi8::<12>(next.0, middle),
            }
        })
    }

    #[inline(always)]
    fn running_max(self) -> Self {
        // SAFETY: registers only.
        unsafe {
            let twos = _mm256_max_epu32(self.0, _mm256_bslli_epi128::<4>(self.0));
            let fours = _mm256_max_epu32(twos, _mm256_bslli_epi128::<8>(twos));
            Self(_mm256_max_epu32(fours, _mm256_permutevar8x32_epi32(fours, _mm256_setr_epi32(0, 0, 0, 0, 3, 3, 3, 3))))
        }
    }

    #[inline(always)]
    fn last(self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm256_permutevar8x32_epi32(self.0, _mm256_set1_epi32(7)) })
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            _mm256_permutevar8x32_epi32(self.0, _mm256_xor_si256(self.indices(), _mm256_set1_epi32(distance as i32)))
        })
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        // SAFETY: registers only.
        let bit = Self(unsafe { _mm256_set1_epi32(bit as i32) });
        Self::select((Self(self.indices()) & bit).equals(bit), self.max_unsigned(other), self.min_unsigned(other))
    }

    #[inline(always)]
    fn store_set(self, set: u64, to: &mut [u32]) -> usize {
        let list = LANE_LISTS[set as u8 as usize] as i64;
        // SAFETY: registers only.
        Self(unsafe { _mm256_permutevar8x32_epi32(self.0, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(list))) }).store(to);
        (set as u8).count_ones() as usize
    }

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        write(self.0, to);
    }

    #[inline(always)]
    fn store_after(self, before: Self, mask: Self, to: &mut [u32]) -> usize {
        let mut count = 0;
        // SAFETY: registers only.
        unsafe {
            let (low, high) = (_mm256_unpacklo_epi32(before.0, self.0), _mm256_unpackhi_epi32(before.0, self.0));
            // Packing leaves two bits for each lane. The second, which stands for `self`, is always set.
            let sets = _mm256_movemask_epi8(_mm256_packs_epi32(mask.0, mask.0)) as u32 | 0xaaaa_aaaa;
            count += Self(_mm256_permute2x128_si256::<0x20>(low, high)).store_set(sets.into(), to);
            count +=
                Self(_mm256_permute2x128_si256::<0x31>(low, high)).store_set((sets >> 16).into(), &mut to[count..]);
        }
        count
    }
}

/// The entries of `table` at the first eight `indices`.
///
/// # Safety
/// They must lie within `table`, and the machine must have AVX2.
#[inline(always)]
pub(super) unsafe fn gather_eight(table: &[u32], indices: &[u32]) -> __m256i {
    // SAFETY: the caller vouches for the indices.
    let entry = |lane: usize| unsafe { *table.get_unchecked(load_alone(&indices[lane]) as usize) as i32 };
    // SAFETY: the caller vouches for AVX2.
    unsafe { _mm256_setr_epi32(entry(0), entry(1), entry(2), entry(3), entry(4), entry(5), entry(6), entry(7)) }
}

impl Isa for Avx2 {
    type V = Lanes;
    const LANES: usize = LANES;
    const FOLLOWS_BLOCKS: bool = true;

    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        Avx2::run(self, task)
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        // SAFETY: any bits make a vector.
        Lanes(unsafe { transmute::<[u32; LANES], __m256i>([value; LANES]) })
    }

    #[inline(always)]
    fn load(self, from: &[u32]) -> Lanes {
        Lanes(read(from))
    }

    #[inline(always)]
    fn load_u16(self, from: &[u16]) -> Lanes {
        // SAFETY: registers only.
        Lanes(unsafe { _mm256_cvtepu16_epi32(read(from)) })
    }

    #[inline(always)]
    fn load_u8(self, from: &[u8]) -> Lanes {
        // SAFETY: registers only.
        Lanes(unsafe { _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(read::<_, u64>(from) as i64)) })
    }

    #[inline(always)]
    fn load_byte_pairs(self, from: &[u8]) -> Lanes {
        // SAFETY: registers only.
        Lanes(unsafe { _mm256_cvtepu16_epi32(read(from)) })
    }

    #[inline(always)]
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Lanes {
        // SAFETY: registers only.
        Lanes(unsafe { _mm256_shuffle_epi8(twice(self, from), read(&WINDOW_ORDER)) })
    }

    #[inline(always)]
    fn look_up_32(self, table: &[u8; 32], index: Lanes) -> Lanes {
        // A set top bit makes the other three bytes of each lane zero.
        let order = (index & self.splat(15) | self.splat(0x8080_8000)).0;
        // SAFETY: registers only.
        unsafe {
            let low = _mm256_castsi256_ps(_mm256_shuffle_epi8(twice(self, table), order));
            let high = _mm256_castsi256_ps(_mm256_shuffle_epi8(twice(self, &table[16..]), order));
            Lanes(_mm256_castps_si256(_mm256_blendv_ps(low, high, _mm256_castsi256_ps((index << 27).0))))
        }
    }

    #[inline(always)]
    fn look_up_256(self, table: &[u8; 256], index: Lanes) -> Lanes {
        let mut lanes = [0; LANES];
        (index >> 24).store(&mut lanes);
        let entry = |lane: usize| table[usize::from(load_alone(&lanes[lane]) as u8)];
        self.load_u8(&[entry(0), entry(1), entry(2), entry(3), entry(4), entry(5), entry(6), entry(7)])
    }

    #[inline(always)]
    fn look_up_words(self, table: &[u32; 32], index: Lanes) -> Lanes {
        let [a, b, c, d]: [__m256i; 4] = read(table);
        // SAFETY: registers only.
        Lanes(unsafe {
            let (eights, sixteens) = (_mm256_castsi256_ps((index << 28).0), _mm256_castsi256_ps((index << 27).0));
            let (a, b) = (_mm256_permutevar8x32_epi32(a, index.0), _mm256_permutevar8x32_epi32(b, index.0));
            let (c, d) = (_mm256_permutevar8x32_epi32(c, index.0), _mm256_permutevar8x32_epi32(d, index.0));
            let low = _mm256_blendv_ps(_mm256_castsi256_ps(a), _mm256_castsi256_ps(b), eights);
            let high = _mm256_blendv_ps(_mm256_castsi256_ps(c), _mm256_castsi256_ps(d), eights);
            _mm256_castps_si256(_mm256_blendv_ps(low, high, sixteens))
        })
    }

    #[inline(always)]
    fn store_concatenated(self, fields: [Lanes; 2], lens: [Lanes; 2], to: &mut [u64]) {
        // SAFETY: registers only.
        unsafe {
            let evens = Lanes(_mm256_set1_epi64x(u32::MAX.into()));
            let even = (fields[0] & evens) | Lanes(_mm256_sllv_epi64((fields[1] & evens).0, (lens[0] & evens).0));
            let odd = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(fields[1].0), _mm256_srli_epi64::<32>(lens[0].0));
            let odd = _mm256_or_si256(_mm256_srli_epi64::<32>(fields[0].0), odd);
            write(_mm256_or_si256(even.0, _mm256_sllv_epi64(odd, (lens[1] & evens).0)), to);
        }
    }

    #[inline(always)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Lanes {
        // SAFETY: the caller vouches for the indices.
        Lanes(unsafe { gather_eight(table, indices) })
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [Lanes; MAX_LANES]) {
        // SAFETY: registers only.
        unsafe {
            let mut next = [rows[0].0; LANES];
            for row in [0, 4] {
                let [a, b, c, d] = [rows[row].0, rows[row + 1].0, rows[row + 2].0, rows[row + 3].0];
                let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
                let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
                next[row] = _mm256_unpacklo_epi64(ab_low, cd_low);
                next[row + 1] = _mm256_unpackhi_epi64(ab_low, cd_low);
                next[row + 2] = _mm256_unpacklo_epi64(ab_high, cd_high);
                next[row + 3] = _mm256_unpackhi_epi64(ab_high, cd_high);
            }
            for row in 0..4 {
                rows[row].0 = _mm256_permute2x128_si256::<0x20>(next[row], next[row + 4]);
                rows[row + 4].0 = _mm256_permute2x128_si256::<0x31>(next[row], next[row + 4]);
            }
        }
    }

    #[inline(always)]
    unsafe fn compare(self, own: *const u8, far: *const u8, span: usize, sources: &[u16], masks: &mut [u32]) {
        for (at, (&source, mask)) in sources.iter().zip(masks).enumerate() {
            // SAFETY: the caller vouches for both places.
            *mask = unsafe { equal_bytes(own.add(span * at), far.wrapping_add(span * at + usize::from(source))) };
        }
    }

    #[inline(always)]
    fn store_eight(self, to: &mut [u16; 8], mut item: impl FnMut(usize) -> u16) {
        // One store in place of eight matters, as the loops that use this are bound by stores.
        let [a, b, c, d, e, f, g, h] = [item(0), item(1), item(2), item(3), item(4), item(5), item(6), item(7)];
        // SAFETY: registers only.
        unsafe {
            let mut opaque = _mm_setr_epi16(a as _, b as _, c as _, d as _, e as _, f as _, g as _, h as _);
            // Keeps the compiler from turning the one store back into eight.
            core::arch::asm!("/* {0} */", inout(xmm_reg) opaque, options(pure, nomem, nostack, preserves_flags));
            write(opaque, to);
        }
    }

    #[inline(always)]
    fn common_tail_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        equal_bits(self, a, b).leading_ones() as usize
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        equal_bits(self, a, b).trailing_ones() as usize
    }

    #[inline(always)]
    fn common_len_32(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        // SAFETY: the arrays are as long as the loads.
        unsafe { equal_bytes(a.as_ptr(), b.as_ptr()) }.trailing_ones() as usize
    }

    /// As for AVX-512, but a byte shuffle reaches across only 16 items, so the path is handed on from group to group.
    #[inline(always)]
    fn follow(
        self,
        step_mask: u32,
        items: &mut [u32],
        start: usize,
        mut at: usize,
        mut count: usize,
    ) -> (usize, usize) {
        for first in [start, start + 32] {
            let half = &items[first..first + 32];
            let parts = [self.load(half), self.load(&half[8..]), self.load(&half[16..]), self.load(&half[24..])];
            let (mut exits, masks) = ([0u8; 32], self.splat(step_mask));
            // SAFETY: the one store is as long as `exits`.
            let visited = unsafe {
                let low = _mm256_packus_epi32((parts[0] & masks).0, (parts[1] & masks).0);
                let high = _mm256_packus_epi32((parts[2] & masks).0, (parts[3] & masks).0);
                let order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
                let steps = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(low, high), order);
                let own = twice(self, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
                let next = _mm256_adds_epu8(own, steps);
                // The item that leaves its group leads to itself.
                let mut jumps = [_mm256_blendv_epi8(next, own, _mm256_adds_epu8(next, _mm256_set1_epi8(0x70))); 5];
                for power in 1..5 {
                    jumps[power] = _mm256_shuffle_epi8(jumps[power - 1], jumps[power - 1]);
                }
                _mm256_storeu_si256(exits.as_mut_ptr().cast(), jumps[4]);
                // An entry of 16 means that the path passes over the group: no jump is taken, and no lane is reached.
                let mut entries = [0; 2];
                for group in [0, 16] {
                    let entry = (at - first - group).min(16);
                    let exit = group + usize::from(exits[group + entry % 16]) % 16;
                    let after = first + exit + (half[exit] & step_mask) as usize;
                    at = core::hint::select_unpredictable(entry < 16, after, at);
                    entries[group / 16] = entry as i8;
                }
                let entered = _mm256_setr_m128i(_mm_set1_epi8(entries[0]), _mm_set1_epi8(entries[1]));
                let mut reached = entered;
                for power in (0..4).rev() {
                    let target = _mm256_shuffle_epi8(jumps[power], reached);
                    reached = _mm256_blendv_epi8(target, reached, _mm256_cmpgt_epi8(target, own));
                }
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_max_epu8(reached, entered), own)) as u32
            };
            for (part, set) in parts.into_iter().zip(visited.to_le_bytes()) {
                count += part.store_set(set.into(), &mut items[count..]);
            }
        }
        (at, count)
    }
}

/// The first 16 bytes of `from`, in both halves.
#[inline(always)]
fn twice(_: Avx2, from: &[u8]) -> __m256i {
    // SAFETY: registers only.
    unsafe { _mm256_broadcastsi128_si256(read(from)) }
}

/// A bit for each of 32 bytes that is the same at both places.
///
/// # Safety
/// Both must be readable, and the machine must have AVX2.
#[inline(always)]
unsafe fn equal_bytes(a: *const u8, b: *const u8) -> u32 {
    // SAFETY: the caller vouches for all of it.
    unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(read_at(a), read_at(b))) as u32 }
}

/// A bit for each byte that is the same in both.
#[inline(always)]
fn equal_bits(_: Avx2, a: &[u8; 64], b: &[u8; 64]) -> u64 {
    let (a, b) = (a.as_ptr(), b.as_ptr());
    // SAFETY: each half of each array is as long as the load.
    unsafe { (equal_bytes(a.add(32), b.add(32)) as u64) << 32 | equal_bytes(a, b) as u64 }
}

#[derive(Clone, Copy)]
pub struct ShortLanes(__m256i);

impl Shorts for ShortLanes {
    by_intrinsic! {
        add = _mm256_add_epi16, sub = _mm256_sub_epi16, and = _mm256_and_si256, or = _mm256_or_si256,
        saturating_add = _mm256_adds_epu16, saturating_sub = _mm256_subs_epu16,
        min = _mm256_min_epu16, max = _mm256_max_epu16, equals = _mm256_cmpeq_epi16, exceeds = _mm256_cmpgt_epi16,
    }

    #[inline(always)]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        Self(Lanes::select(Lanes(mask.0), Lanes(if_set.0), Lanes(if_clear.0)).0)
    }

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm256_sll_epi16(self.0, _mm_cvtsi32_si128(count as i32)) })
    }

    #[inline(always)]
    fn float_top(self) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            let zero = _mm256_setzero_si256();
            let (low, high) = (Lanes(_mm256_unpacklo_epi16(self.0, zero)), Lanes(_mm256_unpackhi_epi16(self.0, zero)));
            _mm256_packs_epi32((low.float_bits() >> 22).0, (high.float_bits() >> 22).0)
        })
    }

    #[inline(always)]
    fn double_bits(mask: Self) -> u32 {
        // SAFETY: registers only.
        unsafe { _mm256_movemask_epi8(mask.0) as u32 }
    }

    #[inline(always)]
    fn bits_of_halves(mask: Self) -> [u8; 2] {
        // SAFETY: registers only.
        let bits = unsafe { _mm256_movemask_epi8(_mm256_packs_epi16(mask.0, _mm256_setzero_si256())) };
        [bits as u8, (bits >> 16) as u8]
    }

    #[inline(always)]
    fn least(self) -> u16 {
        // SAFETY: registers only.
        unsafe {
            let both = _mm_min_epu16(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0));
            _mm_cvtsi128_si32(_mm_minpos_epu16(both)) as u16
        }
    }

    #[inline(always)]
    fn after(self, before: Self) -> Self {
        // SAFETY: registers only.
        Self(unsafe { _mm256_alignr_epi8::<14>(self.0, _mm256_permute2x128_si256::<0x20>(before.0, self.0)) })
    }

    #[inline(always)]
    fn later_in_halves(self, count: usize) -> Self {
        // SAFETY: registers only.
        Self(unsafe {
            match count {
                1 => _mm256_slli_si256::<2>(self.0),
                2 => _mm256_slli_si256::<4>(self.0),
                _ => _mm256_slli_si256::<8>(self.0),
            }
        })
    }

    #[inline(always)]
    fn halves(self) -> [[u16; 8]; 2] {
        read(&[self.0])
    }

    #[inline(always)]
    fn store_joined(self, high: Self, sets: [u8; 2], to: &mut [u32]) -> [usize; 2] {
        // SAFETY: registers only.
        unsafe {
            let (low, high) = (_mm256_unpacklo_epi16(self.0, high.0), _mm256_unpackhi_epi16(self.0, high.0));
            let count = Lanes(_mm256_permute2x128_si256::<0x20>(low, high)).store_set(sets[0].into(), to);
            [count, Lanes(_mm256_permute2x128_si256::<0x31>(low, high)).store_set(sets[1].into(), &mut to[count..])]
        }
    }

    #[inline(always)]
    fn first_reaching(self, values: Self, wanted: &[u8; 16], missing: u8) -> [[u8; 16]; 2] {
        // SAFETY: registers only.
        unsafe {
            let (zero, wanted) = (_mm256_setzero_si256(), _mm256_broadcastsi128_si256(read(wanted)));
            let (rising, mut lane) = (_mm256_packs_epi16(self.0, zero), zero);
            for step in [4, 2, 1] {
                let reached = _mm256_shuffle_epi8(rising, _mm256_or_si256(lane, _mm256_set1_epi8(step - 1)));
                lane =
                    _mm256_or_si256(lane, _mm256_and_si256(_mm256_cmpgt_epi8(wanted, reached), _mm256_set1_epi8(step)));
            }
            let is_missing = _mm256_cmpgt_epi8(wanted, _mm256_shuffle_epi8(rising, lane));
            let found = _mm256_shuffle_epi8(_mm256_packus_epi16(values.0, zero), lane);
            read(&[_mm256_blendv_epi8(found, _mm256_set1_epi8(missing as i8), is_missing)])
        }
    }
}

impl Narrow for Avx2 {
    type Shorts = ShortLanes;

    #[inline(always)]
    fn load_shorts(self, from: &[u16]) -> ShortLanes {
        ShortLanes(read(from))
    }

    #[inline(always)]
    fn load_half(self, from: &[u16; 8]) -> ShortLanes {
        // SAFETY: registers only.
        ShortLanes(unsafe { _mm256_zextsi128_si256(read(from)) })
    }

    #[inline(always)]
    fn splat_short(self, value: u16) -> ShortLanes {
        // SAFETY: registers only.
        ShortLanes(unsafe { _mm256_set1_epi16(value as i16) })
    }

    #[inline(always)]
    fn widen(self, from: &[u8; SHORT_LANES]) -> ShortLanes {
        // SAFETY: registers only.
        ShortLanes(unsafe { _mm256_cvtepu8_epi16(read(from)) })
    }

    #[inline(always)]
    fn look_up_bytes(self, table: &[u8; 32], indices: &[u8; SHORT_LANES]) -> ShortLanes {
        let ([low, high], indices): ([__m128i; 2], _) = (read(table), read(indices));
        // SAFETY: registers only.
        ShortLanes(unsafe {
            let (low, high) = (_mm_shuffle_epi8(low, indices), _mm_shuffle_epi8(high, indices));
            _mm256_cvtepu8_epi16(_mm_blendv_epi8(low, high, _mm_slli_epi16::<3>(indices)))
        })
    }

    #[inline(always)]
    fn first_greatest(self, values: &[u16; 8]) -> (u16, usize) {
        // SAFETY: registers only.
        let least = unsafe { _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(read(values), _mm_set1_epi16(-1)))) };
        (!(least as u16), (least >> 16) as usize)
    }
}
