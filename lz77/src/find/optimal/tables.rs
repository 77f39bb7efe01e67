//! Hash tables that yield the nearest match for a ladder of lengths.
//!
//! Each table is keyed on another number of bytes, and holds the latest position with that key. No lookup waits for
//! another, and hardly a branch depends on the data. A long match that hides behind a nearer one shows once that one
//! has run out, and is then extended backwards.

#![forbid(unsafe_code)]

use core::array::from_fn;
use core::hint::select_unpredictable;
use core::ops::Range;

use hyflate_cpu::Cpu;

use super::input::{Input, with_kernel};
use super::kernel::{CANDIDATES, Candidates, PROBE_LEN, SearchKernel, Start, Words};
use super::matches::Batch;
use crate::token::MAX_MATCH;
use crate::vector::run_basic;

/// The last candidate of a position is the one that was extended backwards.
const TABLES: usize = CANDIDATES - 1;

/// The bytes that each table is keyed on. A key's hash is made from two of the rung below, so none more than doubles.
const KEY_LENS: [usize; TABLES] = [3, 4, 6, 8, 12, 24, 48];
const MAX_KEY_LEN: usize = KEY_LENS[TABLES - 1];
const _: () = assert!(MAX_KEY_LEN <= crate::window::MARGIN);

/// How many earlier positions are tried when the last table first gives a match.
const MAX_HOPS: usize = 8;

/// The positions that go through each stage together, while what passes between stages stays in the first-level cache.
const BATCH_LEN: usize = 768;

/// 2^32 divided by the golden ratio.
const MULTIPLIER: u32 = 0x9e37_79b1;

/// A view of the finder's slots. Each holds the low 16 bits of a number: a stale one is just a candidate that fails.
pub(super) struct Tables<'a> {
    slots: &'a mut [u16],
    /// For each recent number, the one that it replaced in the last table.
    links: &'a mut [u16],
    hashes: [[u32; BATCH_LEN + MAX_KEY_LEN]; 2],
    /// Each position's slot in each table.
    indices: [[u16; BATCH_LEN]; TABLES],
    distances: [Candidates; BATCH_LEN],
    lens: [Candidates; BATCH_LEN],
}

impl<'a> Tables<'a> {
    /// The slots for matches that reach back at most `reach`, a power of two.
    pub(super) const fn slot_count(reach: usize) -> usize {
        (2 * TABLES + 1) * reach
    }

    #[inline(always)]
    pub(super) fn new(slots: &'a mut [u16]) -> Self {
        let empty = [[0; CANDIDATES]; BATCH_LEN];
        let (links, slots) = slots.split_at_mut(slots.len() / (2 * TABLES + 1));
        Self {
            slots,
            links,
            hashes: [[0; BATCH_LEN + MAX_KEY_LEN]; 2],
            indices: [[0; BATCH_LEN]; TABLES],
            distances: empty,
            lens: empty,
        }
    }

    /// Adds `positions`, of which the first has `number`, and records their matches unless they are only history.
    pub(super) fn insert_all(
        &mut self,
        cpu: Cpu,
        input: &Input<'_, Words>,
        positions: Range<usize>,
        number: u16,
        mut matches: Option<Batch<'_>>,
    ) {
        for start in positions.clone().step_by(BATCH_LEN) {
            let (len, number) =
                (BATCH_LEN.min(positions.end - start), number.wrapping_add((start - positions.start) as u16));
            self.exchange(cpu, &input.bytes[start..][..len + MAX_KEY_LEN], number);
            if let Some(matches) = &mut matches {
                let [reach, max_reach] = [start, start + len].map(|at| input.max_distance(at) as u16);
                let first = Start { at: start, number, reach, max_reach };
                with_kernel!(cpu, |input| {
                    input.kernel.probe(input.bytes, first, &mut self.distances[..len], &mut self.lens[..len]);
                });
                with_kernel!(cpu, |input| self.extend(input, start, len, number));
                if reach == 0 {
                    self.lens[0] = [0; CANDIDATES];
                }
                let (lens, distances) = (&self.lens[..len], &self.distances[..len]);
                with_kernel!(cpu, |input| input.kernel.record(lens, distances, matches));
            }
        }
    }

    /// Enters a batch in every table, and leaves the numbers that it replaces in `distances`.
    #[inline(never)]
    fn exchange(&mut self, cpu: Cpu, bytes: &[u8], first_number: u16) {
        let len = bytes.len() - MAX_KEY_LEN;
        let [mut hashes, mut shorter] = self.hashes.each_mut();
        hash_triples(cpu, bytes, &mut hashes[..]);
        let table_len = self.slots.len() / TABLES;
        let shift = u32::BITS - table_len.ilog2();
        for (table, indices) in self.indices.iter_mut().enumerate() {
            if table > 0 {
                (hashes, shorter) = (shorter, hashes);
                hash_pairs(cpu, &shorter[..bytes.len()], KEY_LENS[table] - KEY_LENS[table - 1], &mut hashes[..]);
            }
            take_top_bits(cpu, &hashes[..len], shift, indices);
        }
        let mut tables = self.slots.chunks_exact_mut(table_len);
        let mut tables: [_; TABLES] = from_fn(|_| &mut tables.next().expect("there are so many")[..table_len]);
        let ring_mask = self.links.len() - 1;
        for (index, replaced) in self.distances[..len].iter_mut().enumerate() {
            let number = first_number.wrapping_add(index as u16);
            for (table, slots) in tables.iter_mut().enumerate() {
                replaced[table] = core::mem::replace(&mut slots[usize::from(self.indices[table][index])], number);
            }
            self.links[usize::from(number) & ring_mask] = replaced[TABLES - 1];
        }
    }

    /// Works back through a batch. It completes the long matches, and carries the longest match of each position to
    /// the one before, for as long as the bytes go on matching. A match may run into the margin: the parser cuts it.
    #[inline(always)]
    fn extend(&mut self, input: &Input<'_, impl SearchKernel>, start: usize, len: usize, first_number: u16) {
        let (mut next_lens, mut next_distances) = ([0; CANDIDATES], [0; CANDIDATES]);
        let mut carried = Carried::NOTHING;
        for (index, (lens, distances)) in self.lens[..len].iter_mut().zip(&mut self.distances).enumerate().rev() {
            let at = start + index;
            let settled = input.kernel.settle(lens, distances, &next_lens, &next_distances);
            (*lens, next_lens, next_distances) = (settled.lens, settled.lens, *distances);
            carried = carried.extended_to(at, input);
            if settled.open != 0 {
                complete(input, at, settled.open, distances, lens);
                next_lens = *lens;
                if settled.open >> (2 * (TABLES - 1)) != 0 {
                    let number = first_number.wrapping_add(index as u16);
                    carried = carried.or(look_further(input, at, number, distances[TABLES - 1], self.links));
                }
            }
            let (own_len, lane) = input.kernel.longest(&next_lens);
            let own = Carried { len: own_len.into(), distance: distances[lane % CANDIDATES].into() };
            (lens[TABLES], distances[TABLES]) = (carried.len as u16, carried.distance as u16);
            carried = own.or(carried);
        }
    }
}

/// Makes the hashes of the lowest rung.
#[inline(never)]
fn hash_triples(cpu: Cpu, bytes: &[u8], hashes: &mut [u32]) {
    run_basic(
        cpu,
        #[inline(always)]
        move || {
            for (((hash, &first), &second), &third) in hashes.iter_mut().zip(bytes).zip(&bytes[1..]).zip(&bytes[2..]) {
                *hash = u32::from_le_bytes([first, second, third, 0]).wrapping_mul(MULTIPLIER);
            }
        },
    );
}

/// Makes the hashes of a rung, each from two of the rung below that lie `gap` apart.
#[inline(never)]
fn hash_pairs(cpu: Cpu, shorter: &[u32], gap: usize, hashes: &mut [u32]) {
    run_basic(
        cpu,
        #[inline(always)]
        move || {
            for ((hash, first), &second) in hashes.iter_mut().zip(shorter).zip(&shorter[gap..]) {
                *hash = (first.rotate_left(15) ^ second).wrapping_mul(MULTIPLIER);
            }
        },
    );
}

#[inline(never)]
fn take_top_bits(cpu: Cpu, hashes: &[u32], shift: u32, indices: &mut [u16]) {
    run_basic(
        cpu,
        #[inline(always)]
        move || indices.iter_mut().zip(hashes).for_each(|(index, hash)| *index = (hash >> shift) as u16),
    );
}

/// A match on its way back.
#[derive(Clone, Copy)]
struct Carried {
    len: usize,
    distance: usize,
}

impl Carried {
    const NOTHING: Self = Self { len: 0, distance: 1 };

    /// The same match from one byte earlier, at `at`.
    #[inline(always)]
    fn extended_to(self, at: usize, input: &Input<'_, impl SearchKernel>) -> Self {
        let from = at - self.distance;
        let extends = input.holds(from) & (input.bytes[at] == input.bytes[from]);
        Self { len: select_unpredictable(extends, MAX_MATCH.min(self.len + 1), 0), ..self }
    }

    /// The longer of the two, or else this one.
    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self {
            len: self.len.max(other.len),
            distance: select_unpredictable(other.len > self.len, other.distance, self.distance),
        }
    }
}

/// Measures the candidates that are `open`. Neighbours are often the same one.
#[inline(always)]
fn complete(
    input: &Input<'_, impl SearchKernel>,
    at: usize,
    mut open: u32,
    distances: &Candidates,
    lens: &mut Candidates,
) {
    let (mut distance, mut len) = (0, 0);
    while open != 0 {
        let lane = open.trailing_zeros() as usize / 2 % CANDIDATES;
        if distances[lane] != distance {
            (distance, len) = (distances[lane], input.common_len(at, distances[lane].into(), PROBE_LEN) as u16);
        }
        lens[lane] = len;
        open &= !(3 << (2 * lane));
    }
}

/// The longest of the candidates that came before the one at `distance` in the last table.
#[inline(always)]
fn look_further(
    input: &Input<'_, impl SearchKernel>,
    at: usize,
    number: u16,
    mut distance: u16,
    links: &[u16],
) -> Carried {
    let mut best = Carried::NOTHING;
    for _ in 0..MAX_HOPS {
        let next = number.wrapping_sub(links[usize::from(number.wrapping_sub(distance)) & (links.len() - 1)]);
        if next <= distance || usize::from(next) > input.max_distance(at) || best.len == MAX_MATCH {
            break;
        }
        distance = next;
        best = best.or(Carried { len: input.common_len(at, distance.into(), 0), distance: distance.into() });
    }
    best
}
