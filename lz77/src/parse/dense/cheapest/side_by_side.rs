//! Solves a strip in each lane.
//!
//! Costs wrap, in the top half of a lane. Only differences within one match count, and those fit.

#![allow(unsafe_code)]

use super::{LITERAL, NEAR, OVERLAP, SHORTER, STRIPS};
use crate::parse::dense::step::Steps;
use crate::prices::{MEAN_BYTE_SHIFT, Prices, length_class};
use crate::scratch::Aligned;
use crate::vector::{Isa, MAX_LANES, Vector};

const COST_MASK: u32 = 0xffff_0000;

pub(super) fn choose<S: Isa>(isa: S, prices: &Prices, min_len: u32, steps: &mut [u32], scratch: &mut [u32]) {
    isa.run(
        #[inline(always)]
        move || {
            let (prices, strip_len) = (prices.clone(), steps.len() / STRIPS);
            let (mut tile, Aligned(places)) = ([isa.splat(0); MAX_LANES], &mut Aligned([[0; MAX_LANES]; MAX_LANES]));
            for first in (0..STRIPS).step_by(S::LANES).map(|strip| strip * strip_len) {
                let mut solver = Solver::new(isa, &prices, min_len, strip_len + OVERLAP, scratch);
                for row in (0..strip_len + OVERLAP).step_by(S::LANES).rev() {
                    for (strip, found) in tile[..S::LANES].iter_mut().enumerate() {
                        // The last strip has nothing to run into.
                        let at = first + strip * strip_len + row;
                        *found = isa.load(steps.get(at..at + S::LANES).unwrap_or(&[0; MAX_LANES]));
                    }
                    isa.transpose(&mut tile);
                    solver.solve(row, &mut tile, places);
                    if row < strip_len {
                        isa.transpose(&mut tile);
                        for (strip, chosen) in tile[..S::LANES].iter().enumerate() {
                            chosen.store(&mut steps[first + strip * strip_len + row..]);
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
    /// The cost of the next row.
    next: S::V,
    /// The pairs of the rows that are 2, 3 and 4 ahead. Loading one that was only just stored would take too long.
    near: [S::V; 3],
}

/// What the three choices of a row cost by themselves.
#[derive(Clone, Copy)]
struct Choices<V> {
    literal: V,
    whole: V,
    shorter: V,
}

impl<'a, S: Isa> Solver<'a, S> {
    #[inline(always)]
    fn new(isa: S, prices: &'a Prices, min_len: u32, rows: usize, scratch: &'a mut [u32]) -> Self {
        let (pairs, zero) = (&mut scratch[..(rows + 1) * S::LANES], isa.splat(0));
        zero.store(&mut pairs[rows * S::LANES..]);
        Self { isa, prices, min_len, rows, pairs, next: zero, near: [zero; 3] }
    }

    /// Replaces the steps of the rows from `first_row` on by the choices for them.
    #[inline(always)]
    fn solve(&mut self, first_row: usize, tile: &mut [S::V; MAX_LANES], places: &mut [[u32; MAX_LANES]; MAX_LANES]) {
        let (isa, last_row) = (self.isa, self.isa.splat(self.rows as u32));
        let mut row = isa.splat(first_row as u32);
        for index in 0..S::LANES {
            let len = Steps(isa, tile[index]).len();
            let end = S::V::select(len.exceeds(isa.splat(NEAR as u32)), (row + len).min(last_row), last_row);
            ((end << S::LANES.ilog2()) + isa.counting()).store(&mut places[index]);
            row = row + isa.splat(1);
        }
        for index in (0..S::LANES).rev() {
            let steps = Steps(isa, tile[index]);
            // SAFETY: each place is in a row from 0 to `rows`, and `pairs` has those rows.
            let pair = unsafe { isa.gather(self.pairs, &places[index]) };
            tile[index] = self.choose(first_row + index, steps, self.price(first_row + index, steps), pair).1;
        }
    }

    #[inline(always)]
    fn price(&self, row: usize, steps: Steps<S>) -> Choices<S::V> {
        let (isa, prices, class) = (self.isa, self.prices, length_class(self.isa, steps.len()));
        // A match that runs past the last row saves the mean price of each further byte.
        let beyond = (steps.len() - isa.splat((self.rows - row) as u32)).max(isa.splat(0));
        let saved = (beyond * isa.splat(prices.mean_byte << (16 - MEAN_BYTE_SHIFT))) & isa.splat(COST_MASK);
        let shared = (steps.distance_price(prices) << 16) - saved;
        Choices {
            literal: steps.literal_price(prices) << 16 | isa.splat(LITERAL),
            whole: shared + (isa.look_up_32(&prices.length, class) << 16),
            shorter: shared + (isa.look_up_32(&prices.shorter, class) << 16 | isa.splat(SHORTER)),
        }
    }

    /// Solves one row, given the pair at the end of each match of more than [`NEAR`] bytes.
    #[inline(always)]
    fn choose(&mut self, row: usize, steps: Steps<S>, choices: Choices<S::V>, pair: S::V) -> Steps<S> {
        let (isa, next, [second, third, fourth]) = (self.isa, self.next, self.near);
        let (len, one) = (steps.len(), isa.splat(1));
        let near = S::V::select(len.exceeds(isa.splat(3)), fourth, third);
        let pair = S::V::select(len.exceeds(isa.splat(NEAR as u32)), pair, near);
        let whole = choices.whole + (pair & isa.splat(COST_MASK)) - next;
        let shorter = choices.shorter + (pair << 16) - next;
        let best = S::V::select(len.exceeds(isa.splat(self.min_len - 1)), choices.literal.min(whole), choices.literal);
        let best = S::V::select(len.exceeds(isa.splat(self.min_len)), best.min(shorter), best);

        self.next = next + (best & isa.splat(COST_MASK));
        let own_pair = next | self.next >> 16;
        own_pair.store(&mut self.pairs[(row + 1) * S::LANES..]);
        self.near = [own_pair, second, third];
        let is_literal = (best & isa.splat(LITERAL)).differs(isa.splat(0));
        steps.with_len(S::V::select(is_literal, one, len - (best & one)))
    }
}
