//! The lazy parser: take a match if it beats its literals, unless the next position has a clearly better one.

#![forbid(unsafe_code)]

use super::step::Steps;
use crate::prices::{ONE_BIT, Prices, length_class};
use crate::vector::{Isa, Mask, Vector};

/// What one more byte in a match is worth when two matches are compared: about what a byte of text costs in the end.
const BYTE_WORTH: u32 = 4 * ONE_BIT;
/// How much better the next match must be, to make up for the literal before it.
const DEFERRAL_MARGIN: u32 = ONE_BIT;
/// Bytes that can be matched are commoner than the mean literal, and so this much cheaper.
const LITERAL_BIAS: u32 = ONE_BIT / 2;

/// Less than any match is worth.
const WORTHLESS: u32 = (i32::MIN / 2).cast_unsigned();

/// Replaces each position's step by the choice for it.
pub(crate) fn choose<S: Isa>(isa: S, prices: &Prices, min_len: u32, found: &mut [u32]) {
    isa.run(
        #[inline(always)]
        move || {
            let (prices, mut next_worth) = (prices.clone(), isa.splat(WORTHLESS));
            for found in found.rchunks_exact_mut(S::LANES) {
                let steps = Steps(isa, isa.load(found));
                let worth = worth(isa, &prices, steps, steps.len().exceeds(isa.splat(min_len - 1)));
                let is_taken = beats_next(isa, worth, core::mem::replace(&mut next_worth, worth), DEFERRAL_MARGIN);
                steps.with_len(S::V::select(is_taken, steps.len(), isa.splat(1))).store(found);
            }
        },
    );
}

/// How good each match is, or [`WORTHLESS`] if it is not allowed or costs more than its literals.
#[inline(always)]
pub(crate) fn worth<S: Isa>(isa: S, prices: &Prices, steps: Steps<S>, is_allowed: Mask<S>) -> S::V {
    let (len, distance_price) = (steps.len(), steps.distance_price(prices));
    let price = isa.look_up_32(&prices.length, length_class(isa, len)) + distance_price;
    let pays = (len * isa.splat(prices.mean_literal.saturating_sub(LITERAL_BIAS))).exceeds(price);
    S::V::select(pays & is_allowed, len * isa.splat(BYTE_WORTH) - distance_price, isa.splat(WORTHLESS))
}

/// Which matches are worth anything, and at most `margin` less than the one in the next lane.
#[inline(always)]
pub(crate) fn beats_next<S: Isa>(isa: S, worth: S::V, next_worth: S::V, margin: u32) -> Mask<S> {
    (worth + isa.splat(margin + 1)).exceeds(worth.ahead(next_worth, 1)) & worth.differs(isa.splat(WORTHLESS))
}
