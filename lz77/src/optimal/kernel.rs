//! The steps of a search that have a vector form, with the portable form that defines them.

#![forbid(unsafe_code)]

use core::array::from_fn;

use super::input::PROBE_LEN;
use super::matches::{Batch, Recorder};

/// The candidates that the tables give for one position.
pub(super) const CANDIDATES: usize = 8;

/// Their lengths or their distances. A distance of 0 stands for no candidate.
pub(super) type Candidates = [u16; CANDIDATES];

/// The lengths of a position's candidates, as far as they are known without reading more bytes.
pub(super) struct Settled {
    pub(super) lens: Candidates,
    /// Bit 2n is set if candidate n may be longer.
    pub(super) open: u32,
}

pub(super) trait SearchKernel {
    /// How many of the first bytes are the same.
    fn common_len(&self, a: &[u8; PROBE_LEN], b: &[u8; PROBE_LEN]) -> usize;

    /// Completes the lengths that a probe gave. A match that fills the probe, and that the next position has in the
    /// same lane, is one byte longer than there. The last lane is left empty.
    fn settle(
        &self,
        probed: &Candidates,
        distances: &Candidates,
        next_lens: &Candidates,
        next_distances: &Candidates,
        max_len: u16,
    ) -> Settled;

    /// The greatest length, and the first lane that has it.
    fn longest(&self, lens: &Candidates) -> (u16, usize);

    /// Offers each candidate in turn, and ends the position.
    fn record(&self, lens: &Candidates, distances: &Candidates, matches: &mut Batch<'_>);
}

/// Works a word at a time.
pub(super) struct Words;

impl SearchKernel for Words {
    #[inline(always)]
    fn common_len(&self, a: &[u8; PROBE_LEN], b: &[u8; PROBE_LEN]) -> usize {
        let half = |half: usize| {
            let [a, b] = [a, b].map(|bytes| u128::from_le_bytes(bytes.as_chunks().0[half]));
            (a ^ b).trailing_zeros() as usize / 8
        };
        match half(0) {
            16 => 16 + half(1),
            len => len,
        }
    }

    #[inline(always)]
    fn settle(
        &self,
        probed: &Candidates,
        distances: &Candidates,
        next_lens: &Candidates,
        next_distances: &Candidates,
        max_len: u16,
    ) -> Settled {
        let mut open = 0;
        let lens = from_fn(|lane| {
            let len = if distances[lane] == 0 || lane == CANDIDATES - 1 { 0 } else { probed[lane] };
            let (is_full, goes_on) = (usize::from(len) == PROBE_LEN, distances[lane] == next_distances[lane]);
            open |= u32::from(is_full & !goes_on & (len < max_len)) << (2 * lane);
            max_len.min(if is_full & goes_on { next_lens[lane] + 1 } else { len })
        });
        Settled { lens, open }
    }

    #[inline(always)]
    fn longest(&self, lens: &Candidates) -> (u16, usize) {
        let lanes = CANDIDATES as u16;
        let best = (0..lanes).fold(0, |best, lane| best.max(lens[usize::from(lane)] * lanes + (lanes - 1 - lane)));
        (best / lanes, usize::from(lanes - 1 - best % lanes))
    }

    #[inline(always)]
    fn record(&self, lens: &Candidates, distances: &Candidates, matches: &mut Batch<'_>) {
        for (&len, &distance) in lens.iter().zip(distances) {
            matches.offer(len.into(), distance.max(1).into());
        }
        matches.end_position();
    }
}
