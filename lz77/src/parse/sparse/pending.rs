//! The latest matches, which are not yet tokens because a later one may still swallow them.

#![forbid(unsafe_code)]

use crate::parse::output::Output;
use crate::segment::Segment;
use crate::token::MAX_MATCH;
use crate::vector::Isa;

/// The most matches that wait.
const CAPACITY: usize = 32;
/// This many stay when the others become tokens. One match seldom swallows more.
const KEPT: usize = 3;

/// A match. Positions are indices into the window. If it is longer than [`MAX_MATCH`], it is a multiple of that.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) distance: usize,
}

impl Match {
    #[inline(always)]
    pub(super) fn new(start: usize, end: usize, distance: usize) -> Self {
        Self { start, end, distance }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.end - self.start
    }
}

pub(super) struct Pending {
    /// The first position that is not yet a token.
    first: usize,
    /// In order, after an empty one that lies before every position.
    matches: [Match; CAPACITY],
    /// The index of the last.
    top: usize,
}

impl Pending {
    #[inline(always)]
    pub(super) fn new(first: usize) -> Self {
        Self { first, matches: [Match::new(0, 0, 0); _], top: 0 }
    }

    /// The last match, or an empty one.
    #[inline(always)]
    pub(super) fn last(&self) -> Match {
        self.matches[self.top % CAPACITY]
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.top == CAPACITY - 1
    }

    /// How many matches have come since the last [`Self::release_most`], or a few more.
    pub(super) fn count(&self) -> usize {
        self.top
    }

    /// How far back a match that was found at `at` may start. It must still cover `at`.
    #[inline(always)]
    pub(super) fn earliest_start(&self, at: usize) -> usize {
        self.first.max(at + 1 - MAX_MATCH)
    }

    /// Whether the match that was `found` at `at` can begin at `start`. One that has not ended can give up its end for
    /// that, since another must follow it anyway.
    #[inline(always)]
    pub(super) fn has_room(found: Match, start: usize, at: usize) -> bool {
        found.end - start <= MAX_MATCH || (found.end - at == MAX_MATCH && at - start < MAX_MATCH - 8)
    }

    /// Whether the match that was `found` at `at` covers all of the last one, but for at most `max_leftover` bytes.
    #[inline(always)]
    pub(super) fn can_swallow(&self, found: Match, at: usize, max_leftover: usize) -> bool {
        let last = self.last();
        found.start <= last.start + max_leftover
            && found.start < last.end
            && Self::has_room(found, found.start.max(last.start), at)
    }

    /// Drops the last matches, for as long as it [`Self::can_swallow`]. Returns whether there were any.
    #[inline(always)]
    pub(super) fn swallow(&mut self, found: Match, at: usize, max_leftover: usize) -> bool {
        let top = self.top;
        while self.can_swallow(found, at, max_leftover) {
            self.pop();
        }
        self.top < top
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        self.top -= 1;
    }

    /// Takes as much of `found`, from `start` on, as one token holds.
    #[inline(always)]
    pub(super) fn push_from(&mut self, start: usize, found: Match) -> Match {
        self.push(Match::new(start, found.end.min(start + MAX_MATCH), found.distance))
    }

    /// Takes a match as it is.
    #[inline(always)]
    pub(super) fn push(&mut self, taken: Match) -> Match {
        self.top += 1;
        self.matches[self.top % CAPACITY] = taken;
        taken
    }

    /// Turns all but the last few matches into tokens, and returns how many that was.
    #[inline(always)]
    pub(super) fn release_most<S: Isa>(&mut self, output: &mut Output<'_, S>) -> usize {
        self.release_all_but(KEPT, output);
        self.matches.copy_within(CAPACITY - KEPT.., 1);
        (self.top, self.first) = (KEPT, output.covered);
        CAPACITY - 1 - KEPT
    }

    /// Turns the rest of `segment` into tokens. Its last match may go on in the next segment, or be swallowed there.
    /// If so, it is left to be found again.
    #[inline(always)]
    pub(super) fn finish<S: Isa>(&self, segment: &Segment<'_>, output: &mut Output<'_, S>) {
        let (last, end) = (self.last(), segment.first + segment.len);
        let is_left = segment.available > segment.len
            && last.end >= end
            && last.len() < MAX_MATCH
            && last.start > segment.first + segment.len / 2;
        self.release_all_but(usize::from(is_left), output);
        output.put_literals(if is_left { last.start } else { end.max(output.covered) });
    }

    /// Turns all but the last `kept` matches into tokens.
    #[inline(never)]
    fn release_all_but<S: Isa>(&self, kept: usize, output: &mut Output<'_, S>) {
        output.run(
            #[inline(always)]
            |output| {
                for taken in &self.matches[1..self.top + 1 - kept] {
                    output.put_literals(taken.start);
                    output.put_long_match(taken.end, taken.distance);
                }
            },
        );
    }
}
