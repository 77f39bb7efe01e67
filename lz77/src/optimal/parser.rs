//! Finds the cheapest way through a stretch of a chunk, by working back from its end.
//!
//! The cost of a position is that of the cheapest way from there to the end. Costs are kept modulo 2^16: only those
//! within one match of each other are ever compared, as keys that are measured from a common base.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;

use hyflate_cpu::Cpu;

use super::matches::{LANES, MAX_ROW_LEN, Match, NONE, Row, cut_row};
use super::{Matches, Prices, Step};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{DISTANCE_SLOTS, MAX_MATCH, MIN_MATCH};

/// The base lies this far below the cost after the shortest match, so that keys have room both ways.
pub(super) const BASE_DEPTH: u16 = 1 << 15;

/// The lengths of a long match that are priced at once.
pub(super) const SPAN: usize = 2 * LANES;

/// The costs from a position on that a kernel may read.
const MARGIN: usize = MAX_MATCH + SPAN;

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

    /// The best of `count` lengths from `min_len` up, at most [`SPAN`], without the price of a distance.
    fn best_in_span(&self, min_len: usize, count: usize, costs: &[u16], base: u16) -> Choice;
}

struct Portable<'a>(&'a Prices);

impl Kernel for Portable<'_> {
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

impl Portable<'_> {
    #[inline(always)]
    fn key(&self, len: usize, costs: &[u16], base: u16) -> u16 {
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
        match self.cpu.avx2() {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Some(avx2) => avx2.run(
                #[inline(always)]
                || work_back(super::avx2::Vectors::new(avx2, prices), matches, start, data, prices, costs, path),
            ),
            _ => work_back(Portable(prices), matches, start, data, prices, costs, path),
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
            Portable(prices).key(len, costs, base).saturating_add(prices.distance[usize::from(found.symbol())].into());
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
