//! The priced parser: the cheapest way from each position to the end, found backwards.
//!
//! A position may write its byte, take its match, or take its match less one byte. Its cost depends on the cost of the
//! positions after it, so the segment is cut into sixteen strips, one for each lane, that are solved side by side.
//! Each strip starts a little way into the next, by when its guess at what lies beyond no longer matters.
//!
//! Costs wrap, in the top half of a lane. Only differences within one match count, and those fit.

#![allow(unsafe_code)]

use crate::prices::{MEAN_BYTE_SHIFT, Prices, length_class};
use crate::step::Steps;
use crate::vector::{Isa, MAX_LANES, Vector};

const STRIPS: usize = MAX_LANES;
/// Segments are padded to a multiple of this, so that each strip is a whole number of vectors.
pub(crate) const GRAIN: usize = STRIPS * MAX_LANES;
/// How far each strip runs into the next.
pub(crate) const OVERLAP: usize = 16;

/// The low bits of a cost say which choice it is for. A tie goes to the longest.
const SHORTER: u32 = 1;
const LITERAL: u32 = 2;
const COST_MASK: u32 = 0xffff_0000;

/// The scratch space for a segment of `padded_len` positions.
pub(crate) const fn scratch_len(padded_len: usize) -> usize {
    padded_len + STRIPS * (OVERLAP + 1)
}

/// Writes each position's choice among its step in `found` to `chosen`.
///
/// `chosen` is a multiple of [`GRAIN`] long, and `found` is [`OVERLAP`] longer.
pub(crate) fn choose<S: Isa>(
    isa: S,
    prices: &Prices,
    min_len: u32,
    found: &[u32],
    chosen: &mut [u32],
    scratch: &mut [u32],
) {
    isa.run(
        #[inline(always)]
        move || {
            let (prices, strip_len) = (prices.clone(), chosen.len() / STRIPS);
            for first in (0..STRIPS).step_by(S::LANES).map(|strip| strip * strip_len) {
                let mut solver = Solver::new(isa, &prices, min_len, strip_len + OVERLAP, scratch);
                for row in (0..strip_len + OVERLAP).step_by(S::LANES).rev() {
                    let mut tile = [isa.splat(0); MAX_LANES];
                    for (strip, steps) in tile[..S::LANES].iter_mut().enumerate() {
                        *steps = isa.load(&found[first + strip * strip_len + row..]);
                    }
                    isa.transpose(&mut tile);
                    solver.solve(row, &mut tile[..S::LANES]);
                    if row < strip_len {
                        isa.transpose(&mut tile);
                        for (strip, steps) in tile[..S::LANES].iter().enumerate() {
                            steps.store(&mut chosen[first + strip * strip_len + row..]);
                        }
                    }
                }
            }
        },
    );
}

/// Solves one strip in each lane. A row is the same position of every strip.
struct Solver<'a, S: Isa> {
    isa: S,
    prices: &'a Prices,
    min_len: u32,
    rows: usize,
    /// For each row up to `rows`: its cost in the top half, and that of the row before in the bottom half.
    pairs: &'a mut [u32],
    /// The costs of the next three rows.
    costs: [S::V; 3],
}

impl<'a, S: Isa> Solver<'a, S> {
    #[inline(always)]
    fn new(isa: S, prices: &'a Prices, min_len: u32, rows: usize, scratch: &'a mut [u32]) -> Self {
        let pairs = &mut scratch[..(rows + 1) * S::LANES];
        isa.splat(0).store(&mut pairs[rows * S::LANES..]);
        Self { isa, prices, min_len, rows, pairs, costs: [isa.splat(0); 3] }
    }

    /// Replaces the steps of the rows from `first_row` on by the choices for them.
    #[inline(always)]
    fn solve(&mut self, first_row: usize, tile: &mut [S::V]) {
        let isa = self.isa;
        let last_row = isa.splat(self.rows as u32);
        let mut places = [[0; MAX_LANES]; MAX_LANES];
        for (index, (&steps, places)) in tile.iter().zip(&mut places).enumerate() {
            let len = Steps(isa, steps).len();
            // A pair that was stored just now would stall the load, so short matches point at the last row instead.
            let end = (len + isa.splat((first_row + index) as u32)).min(last_row);
            let row = S::V::select(len.exceeds(isa.splat(3)), end, last_row);
            ((row << S::LANES.ilog2()) + isa.counting()).store(places);
        }
        for (index, (steps, places)) in tile.iter_mut().zip(&places).enumerate().rev() {
            // SAFETY: each place is in a row from 0 to `rows`, and `pairs` has those rows.
            let pair = unsafe { isa.gather(self.pairs, places) };
            *steps = self.solve_row(first_row + index, Steps(isa, *steps), pair).1;
        }
    }

    #[inline(always)]
    fn solve_row(&mut self, row: usize, steps: Steps<S>, pair: S::V) -> Steps<S> {
        let (isa, prices, [next, second, third]) = (self.isa, self.prices, self.costs);
        let (len, one) = (steps.len(), isa.splat(1));
        let class = length_class(isa, len);
        // A match that runs past the last row saves the mean price of each further byte.
        let beyond = (len - isa.splat((self.rows - row) as u32)).max(isa.splat(0));
        let shared = steps.distance_price(prices) - (beyond * isa.splat(prices.mean_byte) >> MEAN_BYTE_SHIFT);
        let whole = (shared + isa.look_up_32(&prices.length, class)) << 16;
        let shorter = (shared + isa.look_up_32(&prices.shorter, class)) << 16 | isa.splat(SHORTER);
        let literal = steps.literal_price(prices) << 16 | isa.splat(LITERAL);

        let after_whole = S::V::select(len.exceeds(isa.splat(3)), pair & isa.splat(COST_MASK), third);
        let best =
            S::V::select(len.exceeds(isa.splat(self.min_len - 1)), literal.min(whole - next + after_whole), literal);
        let best = S::V::select(len.exceeds(isa.splat(self.min_len)), best.min(shorter - next + (pair << 16)), best);

        let cost = next + (best & isa.splat(COST_MASK));
        (next | cost >> 16).store(&mut self.pairs[(row + 1) * S::LANES..]);
        self.costs = [cost, next, second];
        let is_literal = (best & isa.splat(LITERAL)).differs(isa.splat(0));
        steps.with_len(S::V::select(is_literal, one, len - (best & one)))
    }
}
