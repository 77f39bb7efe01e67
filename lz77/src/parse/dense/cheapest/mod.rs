//! The priced parser: the cheapest way from each position to the end, found backwards.
//!
//! A position may write its byte, take its match, or take its match less one byte. Its cost depends on the cost of the
//! positions after it, so the segment is cut into sixteen strips, which vectors solve side by side.
//! Each strip starts a little way into the next, by when its guess at what lies beyond no longer matters.

mod one_by_one;
mod side_by_side;

use crate::prices::Prices;
use crate::vector::{Isa, MAX_LANES};

const STRIPS: usize = MAX_LANES;
/// Segments are padded to a multiple of this, so that each strip is a whole number of vectors.
pub(crate) const GRAIN: usize = STRIPS * MAX_LANES;
/// How far each strip runs into the next.
const OVERLAP: usize = 16;
/// Vectors keep the cost after a match of at most this length in a register.
const NEAR: usize = 4;

/// The low bits of a cost say which choice it is for. A tie goes to the longest.
const SHORTER: u32 = 1;
const LITERAL: u32 = 2;

/// The scratch space for a segment of `padded_len` positions.
pub(crate) const fn scratch_len(padded_len: usize) -> usize {
    padded_len + STRIPS * (OVERLAP + 1)
}

/// Replaces each position's step by the choice for it. `steps` is a multiple of [`GRAIN`] long.
pub(crate) fn choose<S: Isa>(isa: S, prices: &Prices, min_len: u32, steps: &mut [u32], scratch: &mut [u32]) {
    if S::HAS_REGISTERS {
        side_by_side::choose(isa, prices, min_len, steps, scratch);
    } else {
        one_by_one::choose(prices, min_len, steps, scratch);
    }
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use testkit::Rng;

    use super::*;
    use crate::prices::MEAN_BYTE_SHIFT;
    use crate::token::MAX_MATCH;
    use crate::vector::Portable;

    #[test]
    fn strips_are_solved_alike_one_by_one_and_side_by_side() {
        /// The dearest literal, with all surcharges.
        const MAX_PRICE: usize = 124;
        for seed in 0..400 {
            let (rng, mut prices) = (&mut Rng::new(seed), Prices::fixed());
            let least = rng.pick(&[8, 60, MAX_PRICE]);
            let all = [&mut prices.literal[..], &mut prices.length, &mut prices.shorter, &mut prices.distance];
            all.into_iter().flatten().for_each(|price| *price = rng.range(least..=MAX_PRICE) as u8);
            prices.mean_byte = rng.range(0..=64 << MEAN_BYTE_SHIFT) as u32;
            let (longest, rarity, min_len) =
                (rng.pick(&[4, 8, 40, MAX_MATCH]), rng.pick(&[1, 3, 300]), rng.range(3..=6));
            let mut steps: Vec<u32> = (0..GRAIN * rng.pick(&[1, 2, 32]))
                .map(|_| {
                    (rng.next_u64() as u32) << 9 | if rng.one_in(rarity) { rng.range(0..=longest) as u32 } else { 0 }
                })
                .collect();
            let (mut expected, mut scratch) = (steps.clone(), vec![rng.next_u64() as u32; scratch_len(steps.len())]);
            side_by_side::choose(Portable, &prices, min_len as u32, &mut expected, &mut scratch);
            one_by_one::choose(&prices, min_len as u32, &mut steps, &mut scratch);
            assert!(steps == expected, "seed {seed}");
        }
    }
}
