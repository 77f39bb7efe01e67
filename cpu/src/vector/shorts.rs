//! What the basic instruction sets offer beyond [`Isa`]: lanes of 16 bits.

use super::Isa;

/// The lanes of [`Shorts`].
pub const SHORT_LANES: usize = 16;

/// Sixteen unsigned lanes of 16 bits, in two halves of eight. A mask has all or no bits of each lane.
pub trait Shorts: Copy {
    /// It wraps.
    fn add(self, other: Self) -> Self;
    /// It wraps.
    fn sub(self, other: Self) -> Self;
    fn saturating_add(self, other: Self) -> Self;
    fn saturating_sub(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn shl(self, count: u32) -> Self;
    /// The exponent of each lane as an `f32`, followed by the first bit of its mantissa.
    fn float_top(self) -> Self;

    fn equals(self, other: Self) -> Self;
    /// The signed comparison.
    fn exceeds(self, other: Self) -> Self;
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self;
    /// Two bits for each lane, the first lowest.
    fn double_bits(mask: Self) -> u32;
    /// A bit for each lane of each half, the first lowest.
    fn bits_of_halves(mask: Self) -> [u8; 2];

    /// The least of all lanes.
    fn least(self) -> u16;
    /// A lane of `before`, whose lanes must all be the same, followed by the first 15 of `self`.
    fn after(self, before: Self) -> Self;
    /// Each half with `count` zeros in front, which is 1, 2 or 4.
    fn later_in_halves(self, count: usize) -> Self;

    fn halves(self) -> [[u16; 8]; 2];
    /// Writes the lanes that are in `sets`, each with that of `high` above it, and counts those of each half. It may
    /// change 16 items of `to`.
    fn store_joined(self, high: Self, sets: [u8; 2], to: &mut [u32]) -> [usize; 2];
    /// For each half and each of `wanted`: the item of `values` at the first lane that is at least as great, or else
    /// `missing`. The lanes of a half must not fall and be below 2^15,
    /// and `wanted` and `values` below 128.
    fn first_reaching(self, values: Self, wanted: &[u8; 16], missing: u8) -> [[u8; 16]; 2];
}

/// An instruction set that is [`Basic`](super::Basic) on some target.
pub trait Narrow: Isa {
    type Shorts: Shorts;

    fn load_shorts(self, from: &[u16]) -> Self::Shorts;
    /// Eight lanes, and zeros after them.
    fn load_half(self, from: &[u16; 8]) -> Self::Shorts;
    fn widen(self, from: &[u8; SHORT_LANES]) -> Self::Shorts;
    /// The entries of `table` at `indices`, which are below 32.
    fn look_up_bytes(self, table: &[u8; 32], indices: &[u8; SHORT_LANES]) -> Self::Shorts;

    #[inline(always)]
    fn splat_short(self, value: u16) -> Self::Shorts {
        self.load_shorts(&[value; SHORT_LANES])
    }

    /// The greatest of `values`, which are below 2^12, and the first place that has it.
    #[inline(always)]
    fn first_greatest(self, values: &[u16; 8]) -> (u16, usize) {
        let ranks: [i16; 8] = core::array::from_fn(|lane| (values[lane] * 8 + (7 - lane as u16)) as i16);
        let best = ranks.into_iter().fold(0, i16::max) as u16;
        (best / 8, usize::from(7 - best % 8))
    }
}
