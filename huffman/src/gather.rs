//! Lists the used symbols as keys of 32 bits: a weight above the number of a symbol, so that one comparison orders two.

#![forbid(unsafe_code)]

use hyflate_cpu::vector::{Isa, MAX_LANES, Vector};

use crate::scratch::MAX_SYMBOLS;

/// The bits below a key's weight, for an alphabet of up to [`MAX_SYMBOLS`].
pub(crate) const SYMBOL_BITS: u32 = MAX_SYMBOLS.ilog2() + 1;
/// The entries that an array of keys needs beyond one per symbol: room to store the widest vector.
pub(crate) const SPARE: usize = MAX_LANES;

/// What symbols are weighed by: a count, or a code length.
pub(crate) trait Weight: Copy + Into<u32> {
    fn load<S: Isa>(isa: S, from: &[Self]) -> S::V;
}

impl Weight for u32 {
    #[inline(always)]
    fn load<S: Isa>(isa: S, from: &[Self]) -> S::V {
        isa.load(from)
    }
}

impl Weight for u8 {
    #[inline(always)]
    fn load<S: Isa>(isa: S, from: &[Self]) -> S::V {
        isa.load_u8(from)
    }
}

/// Writes the key of each weight that is not 0 to the front of `keys`, and a vector of `u32::MAX` after them.
/// Returns their number, and whether every weight fitted above `symbol_bits`.
#[inline(always)]
pub(crate) fn keys<S: Isa, W: Weight>(isa: S, weights: &[W], symbol_bits: u32, keys: &mut [u32]) -> (usize, bool) {
    let (chunks, zero) = (weights.chunks_exact(S::LANES), isa.splat(0));
    let rest = chunks.remainder();
    let (mut used, mut symbols, mut all_bits) = (0, isa.counting(), zero);
    for chunk in chunks {
        let weights = W::load(isa, chunk);
        used += (weights << symbol_bits | symbols).store_set(!S::V::bits(weights.equals(zero)), &mut keys[used..]);
        (all_bits, symbols) = (all_bits | weights, symbols + isa.splat(S::LANES as u32));
    }
    let fits = S::V::bits((all_bits >> (32 - symbol_bits)).differs(zero)) == 0;
    let (used, rest_fits) = one_by_one(rest, (weights.len() - rest.len()) as u32, symbol_bits, keys, used);
    isa.splat(u32::MAX).store(&mut keys[used..]);
    (used, fits && rest_fits)
}

/// [`keys`] without vectors and without padding, for the symbols from `first` on, after `used` keys.
#[inline(always)]
pub(crate) fn one_by_one<W: Weight>(
    weights: &[W],
    first: u32,
    symbol_bits: u32,
    keys: &mut [u32],
    mut used: usize,
) -> (usize, bool) {
    let mut all_bits = 0;
    for (symbol, &weight) in (first..).zip(weights) {
        let weight = weight.into();
        keys[used] = weight << symbol_bits | symbol;
        used += usize::from(weight > 0);
        all_bits |= weight;
    }
    (used, all_bits.leading_zeros() >= symbol_bits)
}
