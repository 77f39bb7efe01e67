//! The steps of the parser that have a vector form, with the scalar form that defines them.

#![forbid(unsafe_code)]

use super::prices::Prices;
use crate::find::optimal::matches::{NONE, Row};
use crate::token::{DISTANCE_SLOTS, MIN_MATCH};

/// The base lies this far below the cost after the shortest match, so that keys have room both ways.
pub(super) const BASE_DEPTH: u16 = 1 << 15;

/// A length, and the key of the way that starts with it.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) key: u16,
    pub(super) len: usize,
}

/// Prices many lengths at once. `costs` starts at the position in hand, and of equal keys the longest length wins.
pub(super) trait Kernel {
    /// The best match in `row`. It is called for every position in turn, from the last.
    fn best_in_row(&mut self, row: &Row, costs: &[u16], base: u16) -> Choice;

    /// The best of `count` lengths from `min_len` up, at most [`SPAN`](super::prices::SPAN), without the price of a distance.
    fn best_in_span(&self, min_len: usize, count: usize, costs: &[u16], base: u16) -> Choice;
}

/// Prices one length at a time.
pub(super) struct Scalar<'a>(pub(super) &'a Prices);

impl Kernel for Scalar<'_> {
    #[inline(always)]
    fn best_in_row(&mut self, row: &Row, costs: &[u16], base: u16) -> Choice {
        let mut best = u32::MAX;
        for (len, symbol) in (MIN_MATCH..).zip(*row).take_while(|&(_, symbol)| symbol != NONE) {
            let distance = self.0.distance[usize::from(symbol) % DISTANCE_SLOTS];
            best = best.min(rank(self.key(len, costs, base).saturating_add(distance.into()), len));
        }
        unrank(best)
    }

    #[inline(always)]
    fn best_in_span(&self, min_len: usize, count: usize, costs: &[u16], base: u16) -> Choice {
        unrank((min_len..min_len + count).fold(u32::MAX, |best, len| best.min(rank(self.key(len, costs, base), len))))
    }
}

impl Scalar<'_> {
    #[inline(always)]
    pub(super) fn key(&self, len: usize, costs: &[u16], base: u16) -> u16 {
        costs[len].wrapping_sub(base).saturating_add(self.0.length[len])
    }
}

/// One number that orders choices by key, and then the longest first.
#[inline(always)]
fn rank(key: u16, len: usize) -> u32 {
    u32::from(key) << 16 | u32::from(!(len as u16))
}

#[inline(always)]
fn unrank(rank: u32) -> Choice {
    Choice { key: (rank >> 16) as u16, len: usize::from(!(rank as u16)) }
}
