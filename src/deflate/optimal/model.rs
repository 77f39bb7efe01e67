//! What each symbol is expected to cost in a block.

#![forbid(unsafe_code)]

use hyflate_lz77::Histogram;
use hyflate_lz77::optimal::{Prices, Step};
use hyflate_lz77::token::{DISTANCE_SLOTS, END_OF_BLOCK, LITLEN_SLOTS, NO_DISTANCE};

use super::cost::{FRACTION_BITS, log2};
use super::effort::Effort;
use crate::deflate::code::Lengths;

/// The price of each symbol in units of [`Prices::BIT`], without extra bits.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Model {
    litlen: [u8; LITLEN_SLOTS],
    distance: [u8; DISTANCE_SLOTS],
}

impl Model {
    /// A guess for `data`, which has not been parsed yet: half of the tokens will be literals.
    pub(super) fn guess(data: &[u8]) -> Self {
        let mut model = Self::of_histogram(&literals(data));
        model.litlen.iter_mut().for_each(|price| *price = (*price + Prices::BIT).min(Prices::MAX));
        model.with_even_matches(5)
    }

    /// With every length symbol at `length_bits`, and no distance symbol preferred either.
    pub(super) fn with_even_matches(mut self, length_bits: u8) -> Self {
        self.litlen[END_OF_BLOCK..].fill(length_bits * Prices::BIT);
        self.distance.fill(4 * Prices::BIT);
        self
    }

    /// The information in each symbol of `histogram`.
    pub(super) fn of_histogram(histogram: &Histogram) -> Self {
        let mut model = Self { litlen: [0; _], distance: [0; _] };
        information(&histogram.litlen, &mut model.litlen);
        information(&histogram.distance, &mut model.distance);
        model
    }

    /// The lengths of the codewords. A symbol that has none is as dear as can be.
    #[inline(never)]
    pub(super) fn of_code(lengths: &Lengths) -> Self {
        let price = |len: &mut u8| *len = if *len == 0 { Prices::MAX } else { *len * Prices::BIT };
        let mut model = Self { litlen: lengths.litlen, distance: lengths.distance };
        model.litlen.iter_mut().for_each(price);
        model.distance.iter_mut().for_each(price);
        model
    }

    /// The prices that lie so many eighths of the way to those of `other`.
    #[inline(never)]
    pub(super) fn toward(mut self, other: &Self, eighths: u16) -> Self {
        let mix = |(own, &other): (&mut u8, &u8)| {
            *own = ((u16::from(*own) * (8 - eighths) + u16::from(other) * eighths + 4) / 8) as u8;
        };
        self.litlen.iter_mut().zip(&other.litlen).for_each(mix);
        self.distance.iter_mut().zip(&other.distance).for_each(mix);
        self
    }

    /// With the price of each length and distance moved by up to a bit, to lead the parse out of a rut.
    pub(super) fn shaken(mut self, noise: &mut Noise) -> Self {
        for price in self.litlen[END_OF_BLOCK..].iter_mut().chain(&mut self.distance) {
            *price =
                (*price + noise.below(2 * Prices::BIT + 1)).saturating_sub(Prices::BIT).clamp(Prices::BIT, Prices::MAX);
        }
        self
    }

    #[inline(never)]
    pub(super) fn prices(&self, effort: &Effort) -> Prices {
        Prices::new(&self.litlen, &self.distance, effort.min_len, effort.max_shortening)
    }

    /// The price of the symbols of a step that starts at `byte`.
    pub(super) fn price(&self, step: Step, byte: u8) -> i32 {
        let distance = if step.distance_symbol() == NO_DISTANCE { 0 } else { self.distance[step.distance_symbol()] };
        i32::from(self.litlen[step.litlen_symbol(byte)]) + i32::from(distance)
    }
}

/// The symbols of `data` without any match.
pub(super) fn literals(data: &[u8]) -> Histogram {
    // Four tables, so that a run of one byte does not wait on one counter.
    let (mut counts, (quads, rest)) = ([[0; 256]; 4], data.as_chunks::<4>());
    for quad in quads {
        counts.iter_mut().zip(quad).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    let mut histogram = Histogram::EMPTY;
    for (byte, count) in histogram.litlen[..END_OF_BLOCK].iter_mut().enumerate() {
        *count = counts.iter().map(|counts| counts[byte]).sum();
    }
    histogram.litlen[END_OF_BLOCK] = 1;
    histogram
}

/// A fixed sequence of numbers that look random.
pub(super) struct Noise(u64);

impl Noise {
    pub(super) fn new() -> Self {
        Self(0)
    }

    fn below(&mut self, bound: u8) -> u8 {
        // A linear congruential generator, with the constants of Knuth's MMIX.
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * u64::from(bound)) >> 32) as u8
    }
}

/// The logarithm of each count's share, within the limits of a codeword. An unused symbol counts as half a use.
#[inline(never)]
fn information(counts: &[u32], prices: &mut [u8]) {
    let log_total = log2(2 * counts.iter().sum::<u32>().max(16));
    for (price, &count) in prices.iter_mut().zip(counts) {
        let scaled = log_total.saturating_sub(log2(2 * count)) * u32::from(Prices::BIT);
        *price = ((scaled + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS).clamp(Prices::BIT.into(), Prices::MAX.into())
            as u8;
    }
}
