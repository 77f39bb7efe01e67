//! What each symbol is expected to cost in a block.

#![forbid(unsafe_code)]

use hyflate_lz77::Histogram;
use hyflate_lz77::optimal::{Prices, Step};
use hyflate_lz77::token::{DISTANCE_SLOTS, END_OF_BLOCK, LITLEN_SLOTS, NO_DISTANCE};

use super::cost::{FRACTION_BITS, log2};
use crate::deflate::code::Lengths;

/// The price of each symbol in units of [`Prices::BIT`], without extra bits.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Model {
    litlen: [u8; LITLEN_SLOTS],
    distance: [u8; DISTANCE_SLOTS],
}

impl Model {
    /// A guess for `data`, which has not been parsed yet.
    pub(super) fn guess(data: &[u8]) -> Self {
        let mut counts = [0; LITLEN_SLOTS];
        data.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let mut litlen = information(&counts).map(|price| (price + Prices::BIT).min(Prices::MAX));
        litlen[END_OF_BLOCK..].fill(5 * Prices::BIT);
        Self { litlen, distance: [4 * Prices::BIT; DISTANCE_SLOTS] }
    }

    /// The information in each symbol of `histogram`.
    pub(super) fn of_histogram(histogram: &Histogram) -> Self {
        Self { litlen: information(&histogram.litlen), distance: information(&histogram.distance) }
    }

    /// The lengths of the codewords. A symbol that has none is as dear as can be.
    pub(super) fn of_code(lengths: &Lengths) -> Self {
        let price = |len: u8| if len == 0 { Prices::MAX } else { len * Prices::BIT };
        Self { litlen: lengths.litlen.map(price), distance: lengths.distance.map(price) }
    }

    pub(super) fn prices(&self, min_len: usize) -> Prices {
        Prices::new(&self.litlen, &self.distance, min_len)
    }

    /// The price of the symbols of a step that starts at `byte`.
    pub(super) fn price(&self, step: Step, byte: u8) -> i32 {
        let distance = if step.distance_symbol() == NO_DISTANCE { 0 } else { self.distance[step.distance_symbol()] };
        i32::from(self.litlen[step.litlen_symbol(byte)]) + i32::from(distance)
    }
}

/// The logarithm of each count's share, within the limits of a codeword. An unused symbol counts as half a use.
fn information<const N: usize>(counts: &[u32; N]) -> [u8; N] {
    let log_total = log2(2 * counts.iter().sum::<u32>().max(16));
    counts.map(|count| {
        let scaled = log_total.saturating_sub(log2(2 * count)) * u32::from(Prices::BIT);
        ((scaled + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS).clamp(Prices::BIT.into(), Prices::MAX.into()) as u8
    })
}
