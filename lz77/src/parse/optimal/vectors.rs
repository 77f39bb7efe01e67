//! Prices 16 lengths at once, in the 16-bit lanes of one vector.

#![forbid(unsafe_code)]

use super::kernel::{BASE_DEPTH, Choice, Kernel};
use super::prices::{Prices, SPAN};
use crate::find::optimal::matches::{LANES, NONE, Row};
use crate::token::{DISTANCE_SLOTS, MIN_MATCH};
use crate::vector::{Narrow, Shorts};

pub(super) struct Vectors<'a, S: Narrow> {
    isa: S,
    prices: &'a Prices,
    /// A copy of the prices of the distance symbols, which can stay in registers.
    distances: [u8; DISTANCE_SLOTS],
    row_lengths: S::Shorts,
    /// The costs after each length of a row. A load would stall on the stores that have only just written them.
    row_costs: S::Shorts,
}

impl<'a, S: Narrow> Vectors<'a, S> {
    #[inline(always)]
    pub(super) fn new(isa: S, prices: &'a Prices) -> Self {
        let row_lengths = isa.load_shorts(&prices.length[MIN_MATCH..]);
        Self { isa, prices, distances: prices.distance, row_lengths, row_costs: isa.splat_short(0) }
    }

    /// Two bits for each of `keys` that is `key`.
    #[inline(always)]
    fn places_of(&self, key: u16, keys: S::Shorts) -> u32 {
        S::Shorts::double_bits(keys.equals(self.isa.splat_short(key)))
    }
}

impl<S: Narrow> Kernel for Vectors<'_, S> {
    #[inline(always)]
    fn best_in_row(&mut self, row: &Row, _: &[u16], base: u16) -> Choice {
        let isa = self.isa;
        let nearest = isa.splat_short(base.wrapping_add(BASE_DEPTH));
        self.row_costs = self.row_costs.after(nearest);
        let missing = isa.widen(row).equals(isa.splat_short(NONE.into()));
        let prices = isa.look_up_bytes(&self.distances, row).or(missing).saturating_add(self.row_lengths);
        let keys = self.row_costs.sub(nearest.sub(isa.splat_short(BASE_DEPTH))).saturating_add(prices);
        let key = keys.least();
        let lane = (self.places_of(key, keys).leading_zeros() / 2) ^ (LANES as u32 - 1);
        Choice { key, len: MIN_MATCH + lane as usize }
    }

    #[inline(always)]
    fn best_in_span(&self, min_len: usize, count: usize, costs: &[u16], base: u16) -> Choice {
        /// From the right place, it has 0 in the first so many lanes and the highest key in the rest.
        const MASKS: [[u16; SPAN]; 2] = [[0; SPAN], [u16::MAX; SPAN]];
        let (costs, prices) = (&costs[min_len..][..SPAN], &self.prices.length[min_len..][..SPAN]);
        let mask = &MASKS.as_flattened()[SPAN - count.min(SPAN)..];
        let low = keys(self.isa, costs, prices, mask, base);
        let high = keys(self.isa, &costs[LANES..], &prices[LANES..], &mask[LANES..], base);
        let key = low.min(high).least();
        let winners = u64::from(self.places_of(key, low)) | u64::from(self.places_of(key, high)) << 32;
        Choice { key, len: min_len + (winners | 1).ilog2() as usize / 2 }
    }
}

/// The keys of 16 lengths, and the highest key where `mask` is set.
#[inline(always)]
fn keys<S: Narrow>(isa: S, costs: &[u16], prices: &[u16], mask: &[u16], base: u16) -> S::Shorts {
    isa.load_shorts(costs).sub(isa.splat_short(base)).saturating_add(isa.load_shorts(prices).or(isa.load_shorts(mask)))
}
