//! Vectors as plain arrays of four lanes.

#![allow(unsafe_code)]

use core::hint::{black_box, select_unpredictable};
use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::halves;
use crate::vector::memory::read_at;
use crate::vector::{BLOCK_LEN, Isa, MAX_LANES, PROBE_AHEAD, PROBE_BACK, Vector, WINDOWS_READ};

pub(super) const LANES: usize = 4;

/// The instruction set that every machine has.
#[derive(Clone, Copy)]
pub struct Portable;

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Lanes(pub(super) [u32; LANES]);

impl Lanes {
    #[inline(always)]
    pub(super) fn each(lane: impl Fn(usize) -> u32) -> Self {
        Self([lane(0), lane(1), lane(2), lane(3)])
    }

    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(u32, u32) -> u32) -> Self {
        Self::each(|lane| operation(self.0[lane], other.0[lane]))
    }

    #[inline(always)]
    fn test(self, other: Self, holds: impl Fn(i32, i32) -> bool) -> Self {
        self.zip(other, |a, b| u32::from(holds(a as i32, b as i32)).wrapping_neg())
    }
}

macro_rules! operators {
    ($($operator:ident::$name:ident($other:ty) = $lane:expr, $spread:expr;)*) => {$(
        impl $operator<$other> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: $other) -> Self {
                self.zip($spread(other), $lane)
            }
        }
    )*};
}

operators! {
    Add::add(Lanes) = u32::wrapping_add, Lanes::from;
    Sub::sub(Lanes) = u32::wrapping_sub, Lanes::from;
    Mul::mul(Lanes) = u32::wrapping_mul, Lanes::from;
    BitAnd::bitand(Lanes) = u32::bitand, Lanes::from;
    BitOr::bitor(Lanes) = u32::bitor, Lanes::from;
    BitXor::bitxor(Lanes) = u32::bitxor, Lanes::from;
    Shl::shl(u32) = u32::wrapping_shl, |count| Portable.splat(count);
    Shr::shr(u32) = u32::wrapping_shr, |count| Portable.splat(count);
}

impl Vector for Lanes {
    type Mask = Self;

    #[inline(always)]
    fn shl_each(self, counts: Self) -> Self {
        self.zip(counts, u32::wrapping_shl)
    }

    #[inline(always)]
    fn shr_each(self, counts: Self) -> Self {
        self.zip(counts, u32::wrapping_shr)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| (a as i32).min(b as i32) as u32)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| (a as i32).max(b as i32) as u32)
    }

    #[inline(always)]
    fn min_unsigned(self, other: Self) -> Self {
        self.zip(other, Ord::min)
    }

    #[inline(always)]
    fn max_unsigned(self, other: Self) -> Self {
        self.zip(other, Ord::max)
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        Self::each(|lane| (self.0[lane] as i32 as f32).to_bits())
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        self.test(other, |a, b| a == b)
    }

    #[inline(always)]
    fn differs(self, other: Self) -> Self {
        self.test(other, |a, b| a != b)
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> Self {
        self.test(other, |a, b| a > b)
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        (mask.0[0] & 1 | mask.0[1] & 2 | mask.0[2] & 4 | mask.0[3] & 8).into()
    }

    #[inline(always)]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        if_clear ^ ((if_set ^ if_clear) & mask)
    }

    #[inline(always)]
    fn ahead(self, next: Self, count: usize) -> Self {
        let ([_, b, c, d], [e, f, g, _]) = (self.0, next.0);
        match count {
            1 => Self([b, c, d, e]),
            2 => Self([c, d, e, f]),
            3 => Self([d, e, f, g]),
            _ => next,
        }
    }

    #[inline(always)]
    fn running_max(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a, a.max(b), a.max(b).max(c), a.max(b).max(c).max(d)])
    }

    #[inline(always)]
    fn last(self) -> Self {
        Self([self.0[LANES - 1]; LANES])
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        Self::each(|lane| self.0[lane ^ distance])
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        Self::each(|lane| if lane & bit == 0 { self.min_unsigned(other) } else { self.max_unsigned(other) }.0[lane])
    }

    #[inline(always)]
    fn store_set(self, set: u64, to: &mut [u32]) -> usize {
        let (to, mut count) = (&mut to[..LANES], 0);
        for lane in 0..LANES {
            to[count] = self.0[lane];
            count += (set >> lane & 1) as usize;
        }
        count
    }

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        to[..LANES].copy_from_slice(&self.0);
        // Keeps the compiler to making a vector of these lanes. One of the same lane in several rounds of a loop is slower.
        black_box(());
    }

    #[inline(always)]
    fn store_after(self, before: Self, mask: Self, to: &mut [u32]) -> usize {
        let (to, mut count) = (&mut to[..2 * LANES], 0);
        for lane in 0..LANES {
            to[count] = before.0[lane];
            count += (mask.0[lane] & 1) as usize;
            to[count] = self.0[lane];
            count += 1;
        }
        count
    }
}

impl Isa for Portable {
    type V = Lanes;
    const LANES: usize = LANES;
    const SHIFTS_EACH_LANE: bool = false;
    const HAS_REGISTERS: bool = false;

    #[inline(never)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        task()
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        Lanes([value; LANES])
    }

    #[inline(always)]
    fn load(self, from: &[u32]) -> Lanes {
        let from = &from[..LANES];
        Lanes::each(|lane| from[lane])
    }

    /// If the compiler saw that the first lane is 0, it would treat that lane apart from the others.
    #[inline(always)]
    fn counting(self) -> Lanes {
        *black_box(&Lanes([0, 1, 2, 3]))
    }

    #[inline(always)]
    fn load_u16(self, from: &[u16]) -> Lanes {
        let from = &from[..LANES];
        Lanes::each(|lane| from[lane].into())
    }

    #[inline(always)]
    fn load_u8(self, from: &[u8]) -> Lanes {
        let from = &from[..LANES];
        Lanes::each(|lane| from[lane].into())
    }

    #[inline(always)]
    fn load_byte_pairs(self, from: &[u8]) -> Lanes {
        let from = &from.as_chunks().0[..LANES];
        Lanes::each(|lane| u16::from_le_bytes(from[lane]).into())
    }

    #[inline(always)]
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Lanes {
        Lanes::each(|lane| u32::from_le_bytes([from[lane], from[lane + 1], from[lane + 2], from[lane + 3]]))
    }

    #[inline(always)]
    fn sums_of_products<const WORDS: usize>(self, bytes: &[u8], multipliers: [u32; WORDS], shift: u32, to: &mut [u32]) {
        let (blocks, _) = to.as_chunks_mut::<BLOCK_LEN>();
        assert!(bytes.len() >= blocks.len() * BLOCK_LEN + 4 * WORDS);
        if cfg!(all(target_feature = "sse2", not(unoptimised))) {
            return halves::sums_of_products(bytes, &multipliers, shift, blocks.as_flattened_mut());
        }
        for (group, to) in blocks.as_flattened_mut().as_chunks_mut::<4>().0.iter_mut().enumerate() {
            for (lane, to) in to.iter_mut().enumerate() {
                let product = |word: usize| {
                    // SAFETY: the assertion covers the last word.
                    let word_at = unsafe { read_at::<u32>(bytes.as_ptr().add(4 * (group + word) + lane)) };
                    u32::from_le(word_at).wrapping_mul(multipliers[word])
                };
                *to = (0..WORDS).map(product).fold(0, u32::wrapping_add) >> shift;
            }
        }
    }

    #[inline(always)]
    fn look_up_32(self, table: &[u8; 32], index: Lanes) -> Lanes {
        Lanes::each(|lane| table[index.0[lane] as usize % 32].into())
    }

    #[inline(always)]
    fn look_up_256(self, table: &[u8; 256], index: Lanes) -> Lanes {
        Lanes::each(|lane| table[(index.0[lane] >> 24) as usize].into())
    }

    #[inline]
    fn look_up_words(self, table: &[u32; 32], index: Lanes) -> Lanes {
        Lanes::each(|lane| table[index.0[lane] as usize])
    }

    #[inline]
    fn store_concatenated(self, fields: [Lanes; 2], lens: [Lanes; 2], to: &mut [u64]) {
        for (pair, to) in to[..LANES / 2].iter_mut().enumerate() {
            let [even, odd] = [2 * pair, 2 * pair + 1]
                .map(|at| u64::from(fields[0].0[at]) | u64::from(fields[1].0[at]) << lens[0].0[at]);
            *to = even | odd << lens[1].0[2 * pair];
        }
    }

    #[inline(always)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Lanes {
        // SAFETY: the caller vouches for the indices.
        Lanes::each(|lane| unsafe { *table.get_unchecked(indices[lane] as usize) })
    }

    /// Inlined, it would keep the compiler from making vectors of the steps around it.
    #[inline(never)]
    fn transpose(self, rows: &mut [Lanes; MAX_LANES]) {
        let [a, b, c, d] = [rows[0].0, rows[1].0, rows[2].0, rows[3].0];
        let column = |lane: usize| Lanes([a[lane], b[lane], c[lane], d[lane]]);
        // If the compiler saw that the diagonal stays, it would store the rest in pieces, which loads must wait for.
        let rows = black_box(rows);
        [rows[0], rows[1], rows[2], rows[3]] = [column(0), column(1), column(2), column(3)];
    }

    #[inline(always)]
    unsafe fn compare(self, own: *const u8, far: *const u8, span: usize, sources: &[u16], masks: &mut [u32]) {
        const _: () = assert!(PROBE_BACK == 8 && PROBE_AHEAD == 24);
        for (at, (&source, mask)) in sources.iter().zip(masks).enumerate() {
            let difference = |word: usize| {
                // SAFETY: the caller vouches for four words at both places.
                let read = |place: *const u8| unsafe {
                    place.wrapping_add(span * at + 8 * word).cast::<u64>().read_unaligned()
                };
                u64::from_le(read(own) ^ read(far.wrapping_add(source.into())))
            };
            let (first, second) = (difference(1), difference(2));
            let (later, later_bits) =
                (select_unpredictable(second != 0, second, difference(3)), select_unpredictable(second != 0, 64, 128));
            let ahead_bits = select_unpredictable(first != 0, first, later).trailing_zeros()
                + select_unpredictable(first != 0, 0, later_bits);
            // Every processor counts trailing zeros quickly, but not leading ones.
            *mask = ahead_bits + ((difference(0) | 1).swap_bytes().trailing_zeros() << 8);
        }
    }

    /// A result counts the equal bits ahead, and in its second byte those before.
    #[inline(always)]
    fn equal_lens(self, results: Lanes) -> (Lanes, Lanes) {
        (results >> 3 & self.splat(31), results >> (8 + 3))
    }

    #[inline(always)]
    fn block_bits(self, mut test: impl FnMut(usize) -> Lanes) -> u64 {
        let mut masks = [0; BLOCK_LEN];
        for (vector, masks) in masks.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            test(vector * LANES).store(masks);
        }
        bits_of_block(&masks)
    }

    #[inline(always)]
    fn common_tail_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        let mut len = 0;
        for (a, b) in a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0).rev() {
            let (difference, equal_len) = first_difference(|word| difference(a, b, 3 - word));
            if difference != 0 {
                return len + equal_len + difference.swap_bytes().trailing_zeros() as usize / 8;
            }
            len += 32;
        }
        len
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        let mut len = 0;
        for (a, b) in a.as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0) {
            let (difference, equal_len) = first_difference(|word| difference(a, b, word));
            if difference != 0 {
                return len + equal_len + difference.trailing_zeros() as usize / 8;
            }
            len += 32;
        }
        len
    }

    #[inline(always)]
    fn common_len_32(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        let (difference, equal_len) = first_difference(|word| difference(a, b, word));
        equal_len + difference.trailing_zeros() as usize / 8
    }
}

/// A bit for each mask. Inlined, it would keep the compiler from making vectors of the tests before it.
#[inline(never)]
fn bits_of_block(masks: &[u32; BLOCK_LEN]) -> u64 {
    let bits = |masks: &[u32]| (0..32).fold(0, |bits, lane| bits | masks[lane] & 1 << lane);
    u64::from(bits(masks)) | u64::from(bits(&masks[32..])) << 32
}

/// The bits in which one of four words differs, those of its first byte lowest.
#[inline(always)]
fn difference(a: &[u8; 32], b: &[u8; 32], word: usize) -> u64 {
    u64::from_le_bytes(a.as_chunks().0[word]) ^ u64::from_le_bytes(b.as_chunks().0[word])
}

/// The first of four differences that is not zero, or else the last, and the bytes of the words before it. A branch
/// would be mispredicted too often.
#[inline(always)]
fn first_difference(difference: impl Fn(usize) -> u64) -> (u64, usize) {
    let or_later = |word: usize, (later, later_len): (u64, usize)| {
        let own = difference(word);
        (select_unpredictable(own != 0, own, later), select_unpredictable(own != 0, 8 * word, later_len))
    };
    or_later(0, or_later(1, or_later(2, (difference(3), 24))))
}
