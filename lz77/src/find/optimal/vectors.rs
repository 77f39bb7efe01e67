//! Compares 32 bytes at once, and handles the eight candidates of one or two positions in a vector.

#![allow(unsafe_code)]

use super::kernel::{CANDIDATES, Candidates, PROBE_LEN, SearchKernel, Settled, Start, Words};
use super::matches::{Batch, Match, NONE, Row};
use crate::token::{MAX_MATCH, MIN_MATCH};
use crate::vector::{Narrow, Shorts};

/// The length that each lane of a row stands for.
const ROW_LENS: Row = [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18];
const _: () = assert!(MIN_MATCH == 3 && Match::DISTANCE_SHIFT == u16::BITS);

pub(super) struct Vectors<S>(pub(super) S);

impl<S: Narrow> SearchKernel for Vectors<S> {
    #[inline(always)]
    fn common_len(&self, a: &[u8; PROBE_LEN], b: &[u8; PROBE_LEN]) -> usize {
        self.0.common_len_32(a, b)
    }

    #[inline(always)]
    fn probe(&self, bytes: &[u8], start: Start, candidates: &mut [Candidates], lens: &mut [Candidates]) {
        assert!(usize::from(start.reach.max(1)) <= start.at);
        let (isa, probes) = (self.0, bytes[start.at..][..candidates.len() + PROBE_LEN].windows(PROBE_LEN));
        let (one, max_reach) = (isa.splat_short(1), isa.splat_short(start.max_reach));
        let (mut number, mut reach) = (isa.splat_short(start.number), isa.splat_short(start.reach));
        for (at, ((distances, lens), own)) in (start.at..).zip(candidates.iter_mut().zip(lens).zip(probes)) {
            let all = number.sub(isa.load_half(distances));
            [*distances, _] = all.and(all.min(reach).equals(all)).max(one).halves();
            // Reading them back costs less than taking them out of the vector.
            let distances = core::hint::black_box(&*distances);
            let own = own.try_into().expect("a window has that length");
            for lane in 0..CANDIDATES - 1 {
                // SAFETY: a distance is 1 or within its position's reach, which the assertion keeps inside `bytes` for
                // the first, and which grows no faster than the position. `probes` shows that the end is inside too.
                let other = unsafe { &*bytes.as_ptr().add(at).sub(distances[lane].into()).cast() };
                lens[lane] = isa.common_len_32(own, other) as u16;
            }
            lens[CANDIDATES - 1] = 0;
            (number, reach) = (number.add(one), reach.saturating_add(one).min(max_reach));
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
        let (isa, probed) = (self.0, self.0.load_half(probed));
        let is_full = probed.equals(isa.splat_short(PROBE_LEN as u16));
        let goes_on = is_full.and(isa.load_half(distances).equals(isa.load_half(next_distances)));
        let longer = isa.load_half(next_lens).add(isa.splat_short(1)).min(isa.splat_short(MAX_MATCH as u16));
        let [lens, _] = S::Shorts::select(goes_on, longer, probed).halves();
        Settled { lens, open: S::Shorts::double_bits(is_full.sub(goes_on)) }
    }

    #[inline(always)]
    fn longest(&self, lens: &Candidates) -> (u16, usize) {
        self.0.first_greatest(lens)
    }

    #[inline(always)]
    fn record(&self, lens: &[Candidates], distances: &[Candidates], matches: &mut Batch<'_>) {
        let (len_pairs, distance_pairs) = (lens.as_chunks::<2>().0, distances.as_chunks::<2>().0);
        let done = matches.write_pairs(
            len_pairs.len(),
            CANDIDATES,
            #[inline(always)]
            |pair, lists| pack_pair(self.0, len_pairs[pair].as_flattened(), distance_pairs[pair].as_flattened(), lists),
        );
        Words.record(&lens[done..], &distances[done..], matches);
    }
}

/// Writes the lists of two positions to the start of `lists`, and returns their lengths and their rows.
#[inline(always)]
fn pack_pair<S: Narrow>(isa: S, lens: &[u16], distances: &[u16], lists: &mut [Match]) -> ([usize; 2], [Row; 2]) {
    // A candidate is kept if it is longer than all before it.
    let (lens, distances, one) = (isa.load_shorts(lens), isa.load_shorts(distances), isa.splat_short(1));
    let most = lens.max(lens.later_in_halves(1));
    let most = most.max(most.later_in_halves(2));
    let most = most.max(most.later_in_halves(4));
    let before = most.later_in_halves(1).max(isa.splat_short(MIN_MATCH as u16 - 1));
    let kept = S::Shorts::bits_of_halves(lens.exceeds(before));

    // The exponent, less its bias, and the top bit of the mantissa make the distance symbol.
    let offsets = distances.sub(one);
    let symbols = offsets.float_top().saturating_sub(isa.splat_short(2 * 127)).max(offsets.min(one));

    // SAFETY: a match is a transparent `u32`, and no unsafe code relies on its value.
    let lists = unsafe { core::slice::from_raw_parts_mut(lists.as_mut_ptr().cast(), lists.len()) };
    let counts = lens.or(symbols.shl(Match::SYMBOL_SHIFT)).store_joined(distances, kept, lists);
    (counts, most.first_reaching(symbols, &ROW_LENS, NONE))
}
