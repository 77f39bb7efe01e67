//! Solves one strip after the other, for the portable tier. Most of the work is looking up prices, which arrays that
//! stand in for vectors only make slower.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;

use super::{LITERAL, NEAR, OVERLAP, SHORTER, STRIPS};
use crate::parse::dense::step::Step;
use crate::prices::{MEAN_BYTE_SHIFT, Prices, length_class};
use crate::token::{MAX_MATCH, MIN_MATCH};
use crate::vector::{Isa, Portable, Vector};

/// Costs are signed, and leave this many bits for the choice.
const CHOICE_BITS: u32 = 2;
const CHOICE_MASK: i32 = (1 << CHOICE_BITS) - 1;
/// More than any strip costs.
const FORBIDDEN: u32 = 1 << 24;

pub(super) fn choose(prices: &Prices, min_len: u32, steps: &mut [u32], scratch: &mut [u32]) {
    let strip_len = steps.len() / STRIPS;
    let mut solver = Solver::new(prices, min_len, &mut scratch[..=strip_len + OVERLAP]);
    for first in (0..STRIPS).map(|strip| strip * strip_len) {
        let (strip, rest) = steps[first..].split_at_mut(strip_len);
        solver.costs[strip_len + OVERLAP - 1..].fill(0);
        // The last strip has nothing to run into.
        let mut overlap = *rest.first_chunk().unwrap_or(&[0; OVERLAP]);
        solver.solve(strip_len, &mut overlap);
        solver.solve(0, strip);
    }
}

struct Solver<'a> {
    prices: &'a Prices,
    /// For each length, the cost of taking it whole, and that of taking one byte less.
    lengths: [[u32; (MAX_MATCH + 1).next_multiple_of(Portable::LANES)]; 2],
    /// The cost from each position of the strip to its end.
    costs: &'a mut [u32],
}

impl<'a> Solver<'a> {
    fn new(prices: &'a Prices, min_len: u32, costs: &'a mut [u32]) -> Self {
        let (isa, mut solver) = (Portable, Self { prices, lengths: [[0; _]; 2], costs });
        for (lengths, (table, choice)) in
            solver.lengths.iter_mut().zip([(&prices.length, 0), (&prices.shorter, SHORTER)])
        {
            for first in (0..=MAX_MATCH).step_by(Portable::LANES) {
                let price = isa.look_up_32(table, length_class(isa, isa.counting() + isa.splat(first as u32)));
                (price << CHOICE_BITS | isa.splat(choice)).store(&mut lengths[first..]);
            }
            lengths.iter_mut().take((min_len + choice) as usize).for_each(|cost| *cost = FORBIDDEN);
        }
        solver
    }

    /// Replaces the steps of the positions from `first` on by the choices for them. Those after them must be solved.
    #[inline(never)]
    fn solve(&mut self, first: usize, steps: &mut [u32]) {
        let (prices, costs, [whole_costs, shorter_costs]) = (self.prices, &mut *self.costs, &self.lengths);
        let (last, mut next) = (costs.len() - 1, costs[first + steps.len()] as i32);
        for (index, chosen) in steps.iter_mut().enumerate().rev() {
            let (at, step) = (first + index, Step(*chosen));
            // A length that is too short is forbidden anyway, and would wait for the cost that was just stored.
            let (len, end) = (step.len(), at + step.len().max(MIN_MATCH));
            let [after_shorter, after_whole] = if end <= last {
                [costs[end - 1] as i32, costs[end] as i32]
            } else {
                // A match that runs past the end saves the mean price of each further byte.
                let saved = (((end - last) as u32 * prices.mean_byte) >> MEAN_BYTE_SHIFT << CHOICE_BITS) as i32;
                [if len > NEAR { costs[last - 1] as i32 } else { 0 } - saved, -saved]
            };
            let copy = (after_whole + whole_costs[len] as i32).min(after_shorter + shorter_costs[len] as i32)
                + (i32::from(step.distance_price(prices)) << CHOICE_BITS);
            let literal = next + ((i32::from(step.literal_price(prices)) << CHOICE_BITS) + LITERAL as i32);
            next = literal.min(copy) & !CHOICE_MASK;
            costs[at] = next as u32;
            *chosen = step
                .with_len(select_unpredictable(literal < copy, 1, len.wrapping_sub((copy & CHOICE_MASK) as usize)))
                .0;
        }
    }
}
