//! The lazy parser: take a match if it beats its literals, unless the next position has a clearly better one.

#![forbid(unsafe_code)]

use crate::prices::{ONE_BIT, Prices, length_class};
use crate::step::Steps;
use crate::vector::{Isa, Vector};

/// What one more byte in a match is worth when two matches are compared: about what a byte of text costs in the end.
const BYTE_WORTH: u32 = 4 * ONE_BIT;
/// How much better the next match must be, to make up for the literal before it.
const DEFERRAL_MARGIN: u32 = ONE_BIT;

/// Writes each position's choice among its step in `found` to `chosen`.
pub(crate) fn choose<S: Isa>(isa: S, prices: &Prices, min_len: u32, found: &[u32], chosen: &mut [u32]) {
    isa.run(
        #[inline(always)]
        move || {
            let prices = prices.clone();
            let worthless = isa.splat((i32::MIN / 2).cast_unsigned());
            let mut next_worth = worthless;
            for (found, chosen) in found.chunks_exact(S::LANES).zip(chosen.chunks_exact_mut(S::LANES)).rev() {
                let steps = Steps(isa, isa.load(found));
                let (len, distance_price) = (steps.len(), steps.distance_price(&prices));
                let price = isa.look_up_32(&prices.length, length_class(isa, len)) + distance_price;
                let pays = (len * isa.splat(prices.mean_literal)).exceeds(price) & len.exceeds(isa.splat(min_len - 1));
                let worth = S::V::select(pays, len * isa.splat(BYTE_WORTH) - distance_price, worthless);
                let later_worth = worth.ahead(core::mem::replace(&mut next_worth, worth), 1);
                let taken = pays & (worth + isa.splat(DEFERRAL_MARGIN + 1)).exceeds(later_worth);
                steps.with_len(S::V::select(taken, len, isa.splat(1))).store(chosen);
            }
        },
    );
}
