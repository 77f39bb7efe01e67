//! All that an instruction set with 128-bit registers must provide.

use crate::vector::memory::Plain;

/// Declares methods that take two registers and give one.
macro_rules! binary {
    ($($name:ident)*) => {$(fn $name(self, other: Self) -> Self;)*};
}

/// A little-endian register of 16 bytes. The number in a name is the bits of a lane, and an `s` means signed.
pub trait Register: Plain {
    /// See `Isa::SHIFTS_EACH_LANE`.
    const SHIFTS_EACH_LANE: bool;

    binary!(and or xor);
    binary!(add_32 sub_32 mul_32 min_32 max_32 min_s32 max_s32 equals_32 exceeds_s32);
    binary!(add_16 sub_16 saturating_add_16 saturating_sub_16 min_16 max_16 equals_16 exceeds_s16);
    binary!(equals_8 exceeds_s8);
    // A count is less than the bits of a lane. That of a 64-bit lane is its low half.
    binary!(shl_each_32 shr_each_32 shl_each_64);
    // The lanes of the low or of the high halves of both, by turns.
    binary!(zip_low_8 zip_high_8 zip_low_16 zip_high_16 zip_low_32 zip_high_32 zip_low_64 zip_high_64);
    // The lanes of both, which must fit as signed numbers, in half the bits.
    binary!(narrow_16 narrow_32);
    // The bytes of `self` at those of `other`, and zero for an index past the end.
    binary!(shuffle);

    fn splat_32(value: u32) -> Self;
    fn splat_16(value: u16) -> Self;
    fn shl_32(self, count: u32) -> Self;
    fn shr_32(self, count: u32) -> Self;
    fn shl_16(self, count: u32) -> Self;
    /// See `Vector::float_bits`.
    fn float_bits(self) -> Self;
    fn least_16(self) -> u16;
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self;
    /// The 16 bytes from byte `FIRST` on, of `self` followed by `next`.
    fn ahead<const FIRST: i32>(self, next: Self) -> Self;
    /// [`Self::shuffle`] for a table of 32 bytes. An index past the end must be at least 128.
    fn shuffle_two(table: [Self; 2], indices: Self) -> Self;
    /// See `Isa::look_up_words`.
    fn look_up_words(table: &[u32; 32], index: Self) -> Self;

    /// A bit for each 32-bit lane of two masks.
    fn bits_32(masks: [Self; 2]) -> u8;
    /// A bit for each 16-bit lane of a mask.
    fn bits_16(self) -> u8;
    /// A bit for each byte of two masks.
    fn bits_8(masks: [Self; 2]) -> u32;
    /// Four results of `Isa::compare`, from the masks of their equal bytes.
    fn store_results(masks: [[Self; 2]; 4], to: &mut [u32; 4]);
    /// See `Isa::equal_lens`.
    fn equal_lens(self) -> (Self, Self);
    /// How many bytes at the start of `N` masks are set. `N` is 2 or 4.
    fn leading_set<const N: usize>(masks: [Self; N]) -> usize;
    /// How many bytes at their end are set.
    fn trailing_set(masks: [Self; 4]) -> usize;
}
