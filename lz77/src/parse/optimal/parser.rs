//! Finds the cheapest way through a stretch of a chunk, by working back from its end.
//!
//! The cost of a position is that of the cheapest way from there to the end. Costs are kept modulo 2^16: only those
//! within one match of each other are ever compared, as keys that are measured from a common base.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;

use hyflate_cpu::Cpu;

use super::kernel::{BASE_DEPTH, Kernel, Scalar};
use super::path::Step;
use super::prices::{Prices, SPAN};
use super::vectors::Vectors;
use crate::find::optimal::matches::{LANES, MAX_ROW_LEN, Match, Matches, NONE, Row, cut_row};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{MAX_MATCH, MIN_MATCH};
use crate::vector::{self, Isa};

/// The costs from a position on that a kernel may read.
const MARGIN: usize = MAX_MATCH + SPAN;

/// Scratch space for the costs.
pub struct Parser {
    cpu: Cpu,
    costs: Buffer<u16>,
}

impl Parser {
    /// A parser for at most `max_len` bytes at a time.
    pub fn new_in(cpu: Cpu, max_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { cpu, costs: memory::buffer(max_len.max(1 << 15) + MARGIN, allocator)? })
    }

    /// Lends its space, which has an item for each distance.
    pub fn scratch(&mut self) -> &mut Buffer<u16> {
        &mut self.costs
    }

    /// Fills `path` with the cheapest way through `data`, which starts at position `start` of the chunk.
    pub fn parse(&mut self, matches: &Matches, start: usize, data: &[u8], prices: &Prices, path: &mut [Step]) {
        let costs = memory::first(&mut self.costs, data.len() + MARGIN);
        costs[data.len()..].fill(0);
        match vector::basic(self.cpu) {
            Some(isa) => Isa::run(
                isa,
                #[inline(always)]
                || work_back(Vectors::new(isa, prices), matches, start, data, prices, costs, path),
            ),
            None => work_back(Scalar(prices), matches, start, data, prices, costs, path),
        }
    }
}

#[inline(always)]
fn work_back(
    mut kernel: impl Kernel,
    matches: &Matches,
    start: usize,
    data: &[u8],
    prices: &Prices,
    costs: &mut [u16],
    path: &mut [Step],
) {
    let len = data.len();
    let (rows, path, costs) = (&matches.rows[start..][..len], &mut path[..len], &mut costs[..len + MARGIN]);
    // The costs of the next three positions.
    let mut next = [0u16; MIN_MATCH];
    for_each_row_backwards(
        rows,
        #[inline(always)]
        |at, row, has_long| {
            let base = next[MIN_MATCH - 1].wrapping_sub(BASE_DEPTH);
            let short = kernel.best_in_row(row, &costs[at..], base);
            let (mut key, mut step) = (short.key, Step::new(short.len, row[short.len.wrapping_sub(MIN_MATCH) % LANES]));
            if has_long {
                (key, step) =
                    weigh_long(&kernel, matches.list(start + at), len - at, prices, &costs[at..], base, (key, step));
            }
            let literal_key = next[0].wrapping_add(prices.literal[usize::from(data[at])].into()).wrapping_sub(base);
            // A tie goes to the literal, so no forbidden match can win.
            path[at] = select_unpredictable(key < literal_key, step, Step::LITERAL);
            costs[at] = key.min(literal_key).wrapping_add(base);
            next = [costs[at], next[0], next[1]];
        },
    );
}

/// Visits each position with its row, cut so that no match runs past the end, and whether the row is full.
#[inline(always)]
fn for_each_row_backwards(rows: &[Row], mut visit: impl FnMut(usize, &Row, bool)) {
    let near_end = rows.len().saturating_sub(MAX_ROW_LEN);
    for at in (near_end..rows.len()).rev() {
        visit(at, &cut_row(rows[at], rows.len() - at), false);
    }
    // A loop of its own keeps the registers that long matches need away from the short ones.
    let mut rest = &rows[..near_end];
    while !rest.is_empty() {
        while let Some((row, before)) = rest.split_last().filter(|(row, _)| row[LANES - 1] == NONE) {
            visit(before.len(), row, false);
            rest = before;
        }
        while let Some((row, before)) = rest.split_last().filter(|(row, _)| row[LANES - 1] != NONE) {
            visit(before.len(), row, true);
            rest = before;
        }
    }
}

/// Improves on the `best` key and step with the lengths in `list` that are beyond a row, up to `max_len`.
#[inline(always)]
fn weigh_long(
    kernel: &impl Kernel,
    list: &[Match],
    max_len: usize,
    prices: &Prices,
    costs: &[u16],
    base: u16,
    mut best: (u16, Step),
) -> (u16, Step) {
    let costs = &costs[..MARGIN];
    if let (0, Some(found)) = (prices.max_shortening, list.last()) {
        let len = found.len().min(max_len).min(MAX_MATCH);
        let key =
            Scalar(prices).key(len, costs, base).saturating_add(prices.distance[usize::from(found.symbol())].into());
        return (key.min(best.0), select_unpredictable(key <= best.0, Step::new(len, found.symbol()), best.1));
    }
    for found in list.iter().rev() {
        let mut end = found.len().min(max_len).min(MAX_MATCH) + 1;
        let min_len = end.saturating_sub(prices.max_shortening + 1).max(MAX_ROW_LEN + 1);
        if end <= min_len {
            break;
        }
        while end > min_len {
            let first = end.saturating_sub(SPAN).max(min_len);
            let long = kernel.best_in_span(first, end - first, costs, base);
            let key = long.key.saturating_add(prices.distance[usize::from(found.symbol())].into());
            best = (key.min(best.0), select_unpredictable(key <= best.0, Step::new(long.len, found.symbol()), best.1));
            end = first;
        }
    }
    best
}
