//! Vectors of 32-bit lanes, so that each stage of the matcher is written once for every instruction set.
//!
//! An [`Isa`] makes vectors, and holds the few steps that have no common form. No result depends on the number of lanes.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(test)]
mod tests;

pub(crate) use portable::Portable;

/// The most lanes that a vector has.
pub(crate) const MAX_LANES: usize = 16;
/// Stages work on whole blocks of this many positions, which is a whole number of vectors of any width.
pub(crate) const BLOCK_LEN: usize = 64;
/// The bytes that [`Isa::compare`] looks at: this many before a position,
pub(crate) const PROBE_BACK: usize = 8;
/// and this many from it on.
pub(crate) const PROBE_AHEAD: usize = 24;
/// How many bytes must be readable at a position for [`Isa::windows`].
pub(crate) const WINDOWS_READ: usize = 32;

/// Lanes of 32 bits. Arithmetic wraps, and shifts are by less than 32.
pub(crate) trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;

    fn shl_each(self, counts: Self) -> Self;
    fn shr_each(self, counts: Self) -> Self;
    /// The signed minimum.
    fn min(self, other: Self) -> Self;
    /// The signed maximum.
    fn max(self, other: Self) -> Self;
    fn max_unsigned(self, other: Self) -> Self;
    /// The bits of the float of each lane, which must be at most 2^24, so that the float is exact.
    fn float_bits(self) -> Self;

    fn equals(self, other: Self) -> Self::Mask;
    fn differs(self, other: Self) -> Self::Mask;
    /// The signed comparison.
    fn exceeds(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, if_set: Self, if_clear: Self) -> Self;

    /// For each lane, the one `count` later in `self` followed by `next`. `count` is 1, 2 or 4.
    fn ahead(self, next: Self, count: usize) -> Self;
    /// For each lane, the unsigned maximum of it and all before it.
    fn running_max(self) -> Self;
    /// The last lane, in every lane.
    fn last(self) -> Self;

    /// Writes all lanes to the start of `to`.
    fn store(self, to: &mut [u32]);
    /// Writes the lanes of `mask` to the start of `to`, and counts them. It may change a whole vector's worth.
    fn store_selected(self, mask: Self::Mask, to: &mut [u32]) -> usize;
}

/// An instruction set that the machine has. Loads take the start of a slice, and panic if it is too short.
pub(crate) trait Isa: Copy {
    type V: Vector;
    const LANES: usize;

    /// Runs `task`, compiled for this instruction set. Mark the closure `#[inline(always)]`.
    fn run<R>(self, task: impl FnOnce() -> R) -> R;

    fn splat(self, value: u32) -> Self::V;
    fn load(self, from: &[u32]) -> Self::V;
    fn load_u16(self, from: &[u16]) -> Self::V;
    fn load_u8(self, from: &[u8]) -> Self::V;
    /// In lane `i`, the four bytes from `from[i]` on, the first lowest.
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Self::V;

    /// 0, 1, 2 and so on.
    #[inline(always)]
    fn counting(self) -> Self::V {
        self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// The entries of `table` at the low five bits of each lane.
    fn look_up_32(self, table: &[u8; 32], index: Self::V) -> Self::V;
    /// The entries of `table` at the top byte of each lane.
    fn look_up_256(self, table: &[u8; 256], index: Self::V) -> Self::V;

    /// The entries of `table` at the first `LANES` of `indices`.
    ///
    /// # Safety
    /// They must lie within `table`.
    #[allow(unsafe_code)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Self::V;

    /// Swaps rows and lanes of the first `LANES` vectors.
    fn transpose(self, rows: &mut [Self::V; MAX_LANES]);

    /// Compares the bytes around each position of a block with those around its candidate.
    ///
    /// Position `i` compares 32 bytes from `own + i` with those from `far + i + sources[i]`. The mask gets a clear bit
    /// for the last difference in the first [`PROBE_BACK`] bytes, and one for the first difference in the rest. The
    /// bits between the two are set, and the others may be anything.
    ///
    /// # Safety
    /// [`PROBE_BACK`] + [`PROBE_AHEAD`] bytes must be readable at each of these places, and 64 at each own one.
    #[allow(unsafe_code)]
    unsafe fn compare(self, own: *const u8, far: *const u8, sources: &[u16; BLOCK_LEN], masks: &mut [u32; BLOCK_LEN]);

    /// How many bytes at the start are equal.
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize;

    /// Follows the steps in the low nine bits of `items[start..start + BLOCK_LEN]`, each at least 1, from the item
    /// `at`, which lies in that block. Moves those that it visits to `items[count..]`, where `count <= start`, and
    /// returns the new `at` and `count`. It may change all up to the end of the block.
    fn follow(self, items: &mut [u32], start: usize, at: usize, count: usize) -> (usize, usize);
}

/// The bits of an item that hold its step, for [`Isa::follow`].
pub(crate) const STEP_MASK: u32 = 0x1ff;

/// [`Isa::follow`] one item at a time, up to any `end`.
#[inline(always)]
pub(crate) fn follow_each(items: &mut [u32], end: usize, mut at: usize, mut count: usize) -> (usize, usize) {
    let items = &mut items[..end];
    while let Some(&item) = items.get(at) {
        items[count] = item;
        count += 1;
        at += (item & STEP_MASK) as usize;
    }
    (at, count)
}

/// Evaluates `$body` with `$isa` bound to the best [`Isa`] of `$cpu`.
macro_rules! with_isa {
    ($cpu:expr, |$isa:ident| $body:expr) => {
        match ($cpu.avx512(), $cpu.avx2()) {
            #[cfg(target_arch = "x86_64")]
            (Some($isa), _) => $body,
            #[cfg(target_arch = "x86_64")]
            (_, Some($isa)) => $body,
            _ => {
                let $isa = $crate::vector::Portable;
                $body
            }
        }
    };
}
pub(crate) use with_isa;

/// Implements operators and methods of two vectors by one intrinsic each.
#[cfg(target_arch = "x86_64")]
macro_rules! by_intrinsic {
    ($($name:ident = $intrinsic:ident),* $(,)?) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: a vector can only be made from the proof of its instruction set.
            Self(unsafe { $intrinsic(self.0, other.0) })
        }
    )*};
    ($type:ident: $($operator:ident::$name:ident = $intrinsic:ident),* $(,)?) => {$(
        impl core::ops::$operator for $type {
            type Output = Self;
            by_intrinsic!($name = $intrinsic);
        }
    )*};
    ($type:ident by count: $($operator:ident::$name:ident = $intrinsic:ident),* $(,)?) => {$(
        impl core::ops::$operator<u32> for $type {
            type Output = Self;
            #[inline(always)]
            fn $name(self, count: u32) -> Self {
                // SAFETY: a vector can only be made from the proof of its instruction set.
                Self(unsafe { $intrinsic(self.0, _mm_cvtsi32_si128(count as i32)) })
            }
        }
    )*};
}
#[cfg(target_arch = "x86_64")]
use by_intrinsic;
