//! Binary trees that yield the nearest match for every length.
//!
//! The positions that share a hash of four bytes form a search tree, ordered by the bytes that follow, in which every
//! node is newer than those below it. So the way down to the place of a new position passes the nearest match of each
//! length, nearest first. The same walk splits the tree in two, and makes the new position its root. A plain table
//! gives the matches of three bytes, which keeps the trees shallow.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;
use core::ops::Range;

use super::input::{Input, hash};
use super::kernel::SearchKernel;
use super::matches::Recorder;

/// Positions are numbered from here up to 2^16. Then all numbers drop by this much, so that 0 is never within reach.
pub(super) const LAP_LEN: usize = 1 << 15;

/// A view of the finder's slots.
pub(super) struct Trees<'a> {
    roots: &'a mut [u16],
    /// The latest position for each hash of three bytes.
    triples: &'a mut [u16],
    /// The lesser and the greater subtree of each node, in a ring as long as the longest distance.
    links: &'a mut [u16],
    /// For some distances, a position up to which the bytes are known to match.
    matched: [(usize, usize); 64],
}

impl<'a> Trees<'a> {
    /// The slots for matches that reach back at most `reach`, a power of two.
    pub(super) const fn slot_count(reach: usize) -> usize {
        6 * reach
    }

    #[inline(always)]
    pub(super) fn new(slots: &'a mut [u16]) -> Self {
        let len = slots.len() / 3;
        let (roots, rest) = slots.split_at_mut(len);
        let (triples, rest) = rest.split_at_mut(len);
        Self { roots, triples, links: &mut rest[..len], matched: [(0, 0); 64] }
    }

    /// Adds `positions`, which lie in one lap and of which the first has `number`, and records their matches.
    #[inline(always)]
    pub(super) fn insert_all(
        &mut self,
        input: &Input<'_, impl SearchKernel>,
        positions: Range<usize>,
        number: usize,
        max_candidates: u16,
        recorder: &mut impl Recorder,
    ) {
        // Reading each root one position early hides the wait for it.
        let mut slot = hash(input.word(positions.start) << 32, self.roots.len());
        let mut root = self.roots[slot];
        for (at, number) in positions.zip(number..) {
            self.roots[slot] = number as u16;
            slot = hash(input.word(at + 1) << 32, self.roots.len());
            let node = core::mem::replace(&mut root, self.roots[slot]);
            let triple = &mut self.triples[hash(input.word(at) << 40, self.triples.len())];
            let distance = number - usize::from(core::mem::replace(triple, number as u16));
            let in_reach = distance <= input.max_distance(at);
            let distance = select_unpredictable(in_reach, distance, 1);
            // A longer match is the root of the tree.
            let is_triple = in_reach & ((input.word(at) ^ input.word(at - distance)).trailing_zeros() / 8 == 3);
            recorder.offer(select_unpredictable(is_triple, 3, 0), distance);
            self.insert(input, at, number, node, max_candidates, recorder);
            recorder.end_position();
        }
    }

    /// Walks down from `node`. It visits at most `max_candidates` nodes, and drops those below.
    #[inline(always)]
    fn insert(
        &mut self,
        input: &Input<'_, impl SearchKernel>,
        at: usize,
        number: usize,
        mut node: u16,
        mut max_candidates: u16,
        recorder: &mut impl Recorder,
    ) {
        let (max_len, max_distance, key) = (input.max_len(at), input.max_distance(at), input.key(at));
        let ring_mask = self.links.len() / 2 - 1;
        let links_of = |number: usize| 2 * (number & ring_mask);
        // Where the next lesser and the next greater node are to be linked in.
        let (mut lesser_end, mut greater_end) = (links_of(number), links_of(number) + 1);
        let (lesser_rest, greater_rest) = loop {
            let distance = number - usize::from(node);
            if distance >= max_distance {
                if distance == max_distance && distance > 0 {
                    recorder.offer(input.common_len(at, distance, 0), distance);
                }
                break (0, 0);
            }
            let links = links_of(node.into());
            let (lesser, greater) = (self.links[links], self.links[links + 1]);
            let other = input.key(at - distance);
            let (mut len, mut is_greater) = ((key ^ other).leading_zeros() as usize / 8, other > key);
            if len >= max_len.min(size_of_val(&key)) {
                len = self.long_len(input, at, distance);
                if len == max_len {
                    recorder.offer(len, distance);
                    break (lesser, greater);
                }
                is_greater = input.bytes[at - distance + len] > input.bytes[at + len];
            }
            recorder.offer(len, distance);
            self.links[select_unpredictable(is_greater, greater_end, lesser_end)] = node;
            lesser_end = select_unpredictable(is_greater, lesser_end, links + 1);
            greater_end = select_unpredictable(is_greater, links, greater_end);
            node = select_unpredictable(is_greater, lesser, greater);
            max_candidates -= 1;
            if max_candidates == 0 {
                break (0, 0);
            }
        };
        (self.links[lesser_end], self.links[greater_end]) = (lesser_rest, greater_rest);
    }

    /// The length of a long match, which an earlier position has usually measured.
    ///
    /// The bounds of the subtree would give a head start too, but at a flush nodes were sorted on too few bytes.
    #[inline(always)]
    fn long_len(&mut self, input: &Input<'_, impl SearchKernel>, at: usize, distance: usize) -> usize {
        let matched = &mut self.matched[distance % 64];
        let known = select_unpredictable(matched.0 == distance, matched.1.saturating_sub(at), 0);
        let len = input.common_len(at, distance, known);
        *matched = (distance, at + len);
        len
    }
}
