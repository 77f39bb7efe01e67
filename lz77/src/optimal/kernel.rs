//! The steps of a search that have a vector form, with the portable form that defines them.

#![forbid(unsafe_code)]

use core::array::from_fn;
use core::hint::select_unpredictable;

use super::input::PROBE_LEN;
use super::matches::{Batch, Recorder};
use crate::token::MIN_MATCH;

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
        let word_len = |index: usize| {
            let [a, b] = [a, b].map(|bytes| u64::from_le_bytes(bytes.as_chunks().0[index]));
            (a ^ b).trailing_zeros() as usize / 8
        };
        // Without a branch for the first half, where most matches end.
        let half_len =
            |first: usize| word_len(first) + select_unpredictable(word_len(first) == 8, word_len(first + 1), 0);
        match half_len(0) {
            16 => 16 + half_len(2),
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
        // Few are kept, so they are picked out first.
        let (mut kept, mut best_len) = (0u32, MIN_MATCH as u16 - 1);
        for (lane, &len) in lens.iter().enumerate() {
            kept |= u32::from(len > best_len) << lane;
            best_len = best_len.max(len);
        }
        while kept != 0 {
            let lane = kept.trailing_zeros() as usize % CANDIDATES;
            matches.offer(lens[lane].into(), distances[lane].into());
            kept &= kept - 1;
        }
        matches.end_position();
    }
}
