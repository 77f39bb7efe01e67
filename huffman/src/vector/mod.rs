//! Vectors of 32-bit keys, for each instruction set. A key is a weight above the number of a symbol or node.

mod avx2;
mod avx512;

pub(crate) use avx2::Keys8;
pub(crate) use avx512::Keys16;

/// A vector of keys. Only a proof of its instruction set can make one, so its methods are safe.
pub(crate) trait Vector: Copy {
    type Proof: Copy;
    const LANES: usize;

    /// Writes the key of each weight that is not 0 to the front of `keys`, and a vector of `u32::MAX` after them.
    /// Returns their number, and whether every weight fitted above `symbol_bits`.
    fn gather(cpu: Self::Proof, weights: &[u32], symbol_bits: u32, keys: &mut [u32]) -> (usize, bool);
    /// Reads the front of `keys`.
    fn load(cpu: Self::Proof, keys: &[u32]) -> Self;
    /// Writes the front of `keys`.
    fn store(self, keys: &mut [u32]);
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Lane `i` gets the key of lane `i ^ distance`.
    fn swap_lanes(self, distance: usize) -> Self;
    /// The minimum in the lanes whose index lacks `bit`, and the maximum in the others.
    fn min_or_max(self, other: Self, bit: usize) -> Self;
}
