//! Finds the cheapest way through a stretch of a chunk, by working back from its end.
//!
//! The cost of a position is that of the cheapest way from there to the end. Costs are kept modulo 2^16: only those
//! within one match of each other are ever compared, as keys that are measured from a common base.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;

use hyflate_cpu::Cpu;

use super::matches::{LANES, MAX_ROW_LEN, NONE, Row, cut_row};
use super::{Matches, Prices, Step};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{DISTANCE_SLOTS, MIN_MATCH};

/// The base lies this far below the cost after the shortest match, so that keys have room both ways.
pub(super) const BASE_DEPTH: u16 = 1 << 15;

/// The costs after a position that a kernel may read.
const MARGIN: usize = MAX_ROW_LEN + LANES;

/// A length, and the key of the way that starts with it.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) key: u16,
    pub(super) len: usize,
}

/// Prices many lengths at once. `costs` starts at the position in hand, and of equal keys the longest length wins.
pub(super) trait Kernel {
    /// The best match in `row`. It is called for every position in turn, from the last.
    fn best_in_row(&mut self, row: Row, costs: &[u16], base: u16) -> Choice;

    /// The best of the lengths from `min_len` to `max_len`, without the price of a distance.
    fn best_in_range(&self, min_len: usize, max_len: usize, costs: &[u16], base: u16) -> Choice;
}

struct Portable<'a>(&'a Prices);

impl Kernel for Portable<'_> {
    #[inline(always)]
    fn best_in_row(&mut self, row: Row, costs: &[u16], base: u16) -> Choice {
        let mut best = u32::MAX;
        for (len, symbol) in (MIN_MATCH..).zip(row).take_while(|&(_, symbol)| symbol != NONE) {
            let distance = self.0.distance[usize::from(symbol) % DISTANCE_SLOTS];
            best = best.min(rank(self.key(len, costs, base).saturating_add(distance.into()), len));
        }
        unrank(best)
    }

    #[inline(always)]
    fn best_in_range(&self, min_len: usize, max_len: usize, costs: &[u16], base: u16) -> Choice {
        unrank((min_len..max_len + 1).fold(u32::MAX, |best, len| best.min(rank(self.key(len, costs, base), len))))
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
            #[cfg(target_arch = "x86_64")]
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
    let (rows, path) = (&matches.rows[start..][..data.len()], &mut path[..data.len()]);
    // The costs of the next three positions.
    let mut next = [0u16; MIN_MATCH];
    for at in (0..data.len()).rev() {
        let (left, costs) = (data.len() - at, &mut costs[at..]);
        let base = next[MIN_MATCH - 1].wrapping_sub(BASE_DEPTH);
        let row = if left < MAX_ROW_LEN { cut_row(rows[at], left) } else { rows[at] };
        let Choice { mut key, len } = kernel.best_in_row(row, costs, base);
        let mut step = Step::new(len, rows[at][len.wrapping_sub(MIN_MATCH) % LANES]);
        if row[LANES - 1] != NONE {
            for found in matches.list(start + at).iter().rev().take_while(|found| found.len().min(left) > MAX_ROW_LEN) {
                let max_len = found.len().min(left);
                let min_len = max_len.saturating_sub(prices.max_shortening).max(MAX_ROW_LEN + 1);
                let best = kernel.best_in_range(min_len, max_len, costs, base);
                let own_key = best.key.saturating_add(prices.distance[usize::from(found.symbol())].into());
                step = select_unpredictable(own_key <= key, Step::new(best.len, found.symbol()), step);
                key = key.min(own_key);
            }
        }
        let literal_key = next[0].wrapping_add(prices.literal[usize::from(data[at])].into()).wrapping_sub(base);
        // A tie goes to the literal, so no forbidden match can win.
        path[at] = select_unpredictable(key < literal_key, step, Step::LITERAL);
        costs[0] = key.min(literal_key).wrapping_add(base);
        next = [costs[0], next[0], next[1]];
    }
}
