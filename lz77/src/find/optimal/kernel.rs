//! The steps of a search that have a vector form, with the scalar form that defines them.

#![forbid(unsafe_code)]

use core::array::from_fn;
use core::hint::select_unpredictable;

use super::matches::{Batch, Recorder};
use crate::token::{MAX_MATCH, MIN_MATCH};
use crate::vector::{Narrow, Portable};

/// The bytes that are compared at once.
pub(crate) const PROBE_LEN: usize = 32;

/// The candidates that the tables give for one position.
pub(crate) const CANDIDATES: usize = 8;

/// Their lengths or their distances.
pub(crate) type Candidates = [u16; CANDIDATES];

/// The first of some consecutive positions.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub(crate) at: usize,
    pub(crate) number: u16,
    /// How far back it may copy from. Each later position reaches one byte farther, up to `max_reach`.
    pub(crate) reach: u16,
    pub(crate) max_reach: u16,
}

/// The lengths of a position's candidates, as far as they are known without reading more bytes.
pub(crate) struct Settled {
    pub(crate) lens: Candidates,
    /// Bits 2n and 2n + 1 are set if candidate n may be longer.
    pub(crate) open: u32,
}

pub(crate) trait SearchKernel {
    /// How many of the first bytes are the same.
    fn common_len(&self, a: &[u8; PROBE_LEN], b: &[u8; PROBE_LEN]) -> usize;

    /// Turns the numbers of `candidates` into distances, and compares the first bytes of each but the last, whose
    /// length is left 0. One that is out of reach gets distance 1, and so does one of a position that has no reach.
    fn probe(&self, bytes: &[u8], start: Start, candidates: &mut [Candidates], lens: &mut [Candidates]);

    /// Completes the lengths that a probe gave. A match that fills the probe, and that the next position has in the
    /// same lane, is one byte longer than there.
    fn settle(
        &self,
        probed: &Candidates,
        distances: &Candidates,
        next_lens: &Candidates,
        next_distances: &Candidates,
    ) -> Settled;

    /// The greatest length, and the first lane that has it.
    fn longest(&self, lens: &Candidates) -> (u16, usize);

    /// Offers the candidates of each position in turn.
    fn record(&self, lens: &[Candidates], distances: &[Candidates], matches: &mut Batch<'_>);
}

/// Works a word at a time.
pub(crate) struct Words;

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

    fn probe(&self, bytes: &[u8], mut start: Start, candidates: &mut [Candidates], lens: &mut [Candidates]) {
        let probe = |at: usize| bytes[at..at + PROBE_LEN].try_into().expect("the slice has the array's length");
        for (at, (distances, lens)) in (start.at..).zip(candidates.iter_mut().zip(lens)) {
            let all: Candidates = from_fn(|lane| start.number.wrapping_sub(distances[lane]));
            *distances = from_fn(|lane| if all[lane].wrapping_sub(1) < start.reach { all[lane] } else { 1 });
            for lane in 0..CANDIDATES - 1 {
                lens[lane] = self.common_len(probe(at), probe(at - usize::from(distances[lane]))) as u16;
            }
            lens[CANDIDATES - 1] = 0;
            (start.number, start.reach) = (start.number.wrapping_add(1), start.max_reach.min(start.reach + 1));
        }
    }

    #[inline(always)]
    fn settle(
        &self,
        probed: &Candidates,
        distances: &Candidates,
        next_lens: &Candidates,
        next_distances: &Candidates,
    ) -> Settled {
        let mut settled = Settled { lens: *probed, open: 0 };
        // No length is above the probe's, which is a power of two.
        if usize::from(probed.iter().fold(0, |any, len| any | len)) >= PROBE_LEN {
            for lane in 0..CANDIDATES {
                let (is_full, goes_on) =
                    (usize::from(probed[lane]) == PROBE_LEN, distances[lane] == next_distances[lane]);
                settled.open |= (3 * u32::from(is_full & !goes_on)) << (2 * lane);
                let longer = (next_lens[lane] + 1).min(MAX_MATCH as u16);
                settled.lens[lane] = select_unpredictable(is_full & goes_on, longer, probed[lane]);
            }
        }
        settled
    }

    #[inline(always)]
    fn longest(&self, lens: &Candidates) -> (u16, usize) {
        Portable.first_greatest(lens)
    }

    #[inline(never)]
    fn record(&self, lens: &[Candidates], distances: &[Candidates], matches: &mut Batch<'_>) {
        for (lens, distances) in lens.iter().zip(distances) {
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
}
