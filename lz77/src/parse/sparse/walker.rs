//! Follows the chains of a segment's positions, for both searches.

#![allow(unsafe_code)]

use super::pending::Match;
use crate::find::measure::{FIRST_LEN, Ruler};
use crate::segment::Segment;
use crate::token::MAX_MATCH;
use crate::vector::Isa;

/// The chains, as far as they have been linked. Positions are indices into the window.
///
/// # Safety
/// Each unsafe method, here and in the searches, needs `at` to be a position of the segment that has its link, and any
/// distance or match that it is given to lie within the history.
#[derive(Clone, Copy)]
pub(super) struct Walker<'a, S> {
    pub(super) ruler: Ruler<'a, S>,
    links: &'a [u16],
    /// Added to a position, and masked, it gives the place of its link.
    ring_shift: usize,
    ring_mask: usize,
    max_distance: usize,
    pub(super) key_len: usize,
    /// The bits of a word that belong to its key.
    key_mask: u64,
}

/// The candidates of one chain, the nearest first.
pub(super) struct Chain<'a, S> {
    walker: Walker<'a, S>,
    /// How far before the position its key starts.
    before: usize,
    source: isize,
    lowest: isize,
}

impl<'a, S: Isa> Walker<'a, S> {
    /// `links` is the start of a ring of `ring_len`, a power of two, in which each position is at its stream offset.
    #[inline(always)]
    pub(super) fn new(
        ruler: Ruler<'a, S>,
        segment: &Segment<'_>,
        links: &'a [u16],
        ring_len: usize,
        key_len: u8,
    ) -> Self {
        Self {
            ruler,
            links,
            ring_shift: (segment.offset as usize).wrapping_sub(segment.first),
            ring_mask: ring_len - 1,
            max_distance: segment.max_distance,
            key_len: key_len.into(),
            key_mask: u64::MAX >> (64 - 8 * key_len.min(8)),
        }
    }

    /// Sources for a match at `at`, from the chain of the key that starts `before` it, within the segment.
    #[inline(always)]
    pub(super) unsafe fn chain(self, at: usize, before: usize) -> Chain<'a, S> {
        let lowest = (at as isize - self.max_distance as isize).max((self.ruler.oldest + before) as isize);
        Chain { walker: self, before, source: at as isize, lowest }
    }

    /// The first position from `at` on whose first candidate has its key, or else `end`.
    #[inline(always)]
    pub(super) unsafe fn next_promising(self, mut at: usize, end: usize) -> usize {
        while at < end {
            // SAFETY: the source is within the history.
            let difference = unsafe {
                let source = (at as isize - self.link(at) as isize).max(self.ruler.oldest as isize);
                self.ruler.word(at) ^ self.ruler.word(source as usize)
            };
            if difference & self.key_mask == 0 {
                break;
            }
            at += 1;
        }
        at
    }

    /// The match at `at` that goes on `last` bytes back, after one that had the greatest length. If it has that length
    /// too, a nearer one may take its place, and one that repeats a short period is measured to its very end.
    #[inline(always)]
    pub(super) unsafe fn continued(self, at: usize, last: usize) -> Option<Match> {
        // SAFETY: both distances are within the history.
        unsafe {
            let (limit, link, full) = (self.ruler.limit, self.link(at), at + MAX_MATCH);
            let end = self.ruler.end(at, last, full.min(limit));
            if end < full {
                return (end >= at + FIRST_LEN).then_some(Match::new(at, end, last));
            }
            let distance = if link < last && self.ruler.end(at, link, full) == full { link } else { last };
            let end = if distance <= MAX_MATCH { self.ruler.end(full, distance, limit) } else { full };
            Some(Match::new(at, end - (end - at) % MAX_MATCH, distance))
        }
    }

    /// The link of `at`, which may also be in the history. It is at least 1.
    #[inline(always)]
    unsafe fn link(self, at: usize) -> usize {
        let place = at.wrapping_add(self.ring_shift) & self.ring_mask;
        debug_assert!(place < self.links.len() && self.links[place] > 0);
        // SAFETY: the ring is in use up to the last position that has its link, or else all of it is.
        unsafe { *self.links.get_unchecked(place) }.into()
    }
}

impl<S: Isa> Chain<'_, S> {
    /// The next source, which is within the history.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<usize> {
        // SAFETY: the key is in the segment or its history, so it has its link.
        let source = self.source - unsafe { self.walker.link(self.source as usize - self.before) } as isize;
        if source < self.lowest {
            return None;
        }
        self.source = source;
        Some(source as usize)
    }
}
