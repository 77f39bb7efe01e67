//! Binary trees that yield the nearest match for every length.
//!
//! The positions that share a hash of three bytes form a search tree, ordered by the bytes that follow, in which every
//! node is newer than those below it. So the way down to the place of a new position passes the nearest match of each
//! length, nearest first. The same walk splits the tree in two, and makes the new position its root.

#![forbid(unsafe_code)]

use super::finder::{Input, common_len, hash};
use super::matches::{MAX_LIST_LEN, Match};
use crate::token::MIN_MATCH;

/// A view of the finder's slots. Nodes are numbered by position, and number 0 is out of reach of all.
pub(super) struct Trees<'a> {
    roots: &'a mut [u32],
    /// The lesser and the greater subtree of each node, in a ring that is longer than any distance.
    children: &'a mut [u32],
}

impl<'a> Trees<'a> {
    /// The slots for matches that reach back at most `reach`, a power of two.
    pub(super) const fn slot_count(reach: usize) -> usize {
        6 * reach
    }

    pub(super) fn new(slots: &'a mut [u32]) -> Self {
        let (roots, children) = slots.split_at_mut(slots.len() / 3);
        Self { roots, children }
    }

    /// Adds the position `at`, and returns its matches. It visits at most `max_candidates` nodes, and drops the rest.
    #[inline(always)]
    pub(super) fn insert<'l>(
        &mut self,
        input: &Input<'_>,
        at: usize,
        max_candidates: u16,
        list: &'l mut [Match; MAX_LIST_LEN],
    ) -> &'l [Match] {
        let (number, max_len, max_distance) = (input.number(at), input.max_len(at), input.max_distance(at));
        let ring_mask = self.children.len() - 1;
        let root = &mut self.roots[hash(input.word(at) << 40, self.roots.len())];
        let mut node = core::mem::replace(root, number);
        // Where the next lesser and the next greater node are to be linked in.
        let mut ends = [(2 * number as usize) & ring_mask, (2 * number as usize + 1) & ring_mask];
        let (mut count, mut best_len, mut last_symbol) = (0, MIN_MATCH - 1, u8::MAX);
        let mut rest = [0; 2];
        for _ in 0..max_candidates {
            let distance = (number - node) as usize;
            if distance > max_distance {
                break;
            }
            // The bounds of the subtree are not trusted for a head start: at a flush, nodes were sorted on too few bytes.
            let len = common_len(input.bytes, at - distance, at, max_len);
            if len > best_len {
                let found = Match::new(len, distance);
                count += usize::from(found.symbol != last_symbol);
                list[count - 1] = found;
                (best_len, last_symbol) = (len, found.symbol);
            }
            let children = (2 * node as usize) & ring_mask;
            if len == max_len {
                rest = [self.children[children], self.children[children + 1]];
                break;
            }
            let is_greater = input.bytes[at - distance + len] > input.bytes[at + len];
            let link = children + usize::from(!is_greater);
            self.children[core::hint::select_unpredictable(is_greater, ends[1], ends[0])] = node;
            ends = core::hint::select_unpredictable(is_greater, [ends[0], link], [link, ends[1]]);
            node = self.children[link];
        }
        (self.children[ends[0]], self.children[ends[1]]) = (rest[0], rest[1]);
        &list[..count]
    }
}
