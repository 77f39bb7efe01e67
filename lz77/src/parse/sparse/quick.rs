//! The quick search, for matches of middling length.
//!
//! Each candidate gets a score from one short comparison, with no branch and no prices. Only the winner is measured to
//! its end. If another would have gone further, the search at that end finds it.

#![allow(unsafe_code)]

use core::hint::select_unpredictable;

use super::depth::Depth;
use super::pending::{Match, Pending};
use super::search::{MAX_WINDOW_LEN, Recent, Search};
use super::walker::{Chain, Walker};
use crate::find::measure::FIRST_LEN;
use crate::prices::{Prices, Thresholds};
use crate::token::MAX_MATCH;
use crate::vector::Isa;

/// Swallowing a match saves about as much as this many more equal bytes do.
const SWALLOW_BONUS: usize = 6;

/// A candidate and how good it is. The greater is the better, and of two with one score the nearer.
///
/// ```text
///  31                         18 17                                   0
/// | score: 3 for each equal byte | source, as an index into the window |
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Scored(u32);

impl Scored {
    const SOURCE_BITS: u32 = MAX_WINDOW_LEN.ilog2();

    /// A match of `len` bytes at `at`. Each doubling of its distance costs a third of a byte.
    #[inline(always)]
    fn new(len: usize, at: usize, source: usize) -> Self {
        let score = 3 * len as u32 + ((at - source) as u32).leading_zeros();
        Self((score << Self::SOURCE_BITS) + source as u32)
    }

    #[inline(always)]
    fn source(self) -> usize {
        (self.0 % (1 << Self::SOURCE_BITS)) as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Quick<'a>(pub(super) &'a Prices, pub(super) Thresholds);

impl Search for Quick<'_> {
    const TRUSTS_FAR_REPEATS: bool = true;

    #[inline(always)]
    unsafe fn search<S: Isa>(
        &self,
        walker: Walker<'_, S>,
        at: usize,
        recent: Recent,
        depth: &mut Depth,
        pending: &mut Pending,
    ) -> Option<Match> {
        let previous = pending.last();
        // SAFETY: the caller vouches for the same.
        unsafe {
            let best = match at == previous.end {
                true => best_after_match(walker, at, previous.len().min(MAX_MATCH), recent.older, depth),
                false => best_after_literal(walker, at, recent.last, depth),
            };
            self.offer(walker, at, best, pending)
        }
    }
}

#[inline(always)]
unsafe fn best_after_literal<S: Isa>(walker: Walker<'_, S>, at: usize, last: usize, depth: &mut Depth) -> Scored {
    // SAFETY: chains give only sources within the history.
    unsafe {
        let score = |source| Scored::new(walker.ruler.first_len(at, source), at, source);
        best_of(walker.chain(at, 0), depth, score(at - last), score)
    }
}

/// Also walks the chain of the key that ends with the byte at which the previous match failed.
#[inline(always)]
unsafe fn best_after_match<S: Isa>(
    walker: Walker<'_, S>,
    at: usize,
    previous_len: usize,
    older: usize,
    depth: &mut Depth,
) -> Scored {
    let ruler = walker.ruler;
    // SAFETY: chains give only sources within the history, and the margin is longer than a match.
    unsafe {
        // A candidate that has these early bytes of the previous match, and those after its end, probably has all
        // between.
        let early = *ruler.read::<4>(at, previous_len - 1);
        let score = |source| {
            let (len, may_swallow) = (ruler.first_len(at, source), *ruler.read(source, previous_len - 1) == early);
            Scored::new(select_unpredictable(may_swallow, len + SWALLOW_BONUS, len), at, source)
        };
        let source = at - older;
        let covers = ruler.read::<1>(at, 0) == ruler.read(source, 0);
        let best = Scored(select_unpredictable(covers, score(source).0, source as u32));
        let best = best_of(walker.chain(at, 0), depth, best, score);
        // A long match that swallows the last one leaves little to gain here.
        if best >= Scored::new(FIRST_LEN + SWALLOW_BONUS, 1 << 15, 0) {
            return best;
        }
        best_of(walker.chain(at, previous_len.min(walker.key_len - 1)), depth, best, score)
    }
}

impl Quick<'_> {
    /// Takes the `best` match at `at`, from wherever it best starts, unless its literals are cheaper.
    #[inline(always)]
    unsafe fn offer<S: Isa>(
        &self,
        walker: Walker<'_, S>,
        at: usize,
        best: Scored,
        pending: &mut Pending,
    ) -> Option<Match> {
        let (Self(prices, thresholds), ruler, distance) = (self, walker.ruler, at - best.source());
        // SAFETY: the source is one that was scored.
        let end = unsafe { ruler.end(at, distance, ruler.limit.min(at + MAX_MATCH)) };
        if end == at {
            return None;
        }
        // SAFETY: likewise.
        let found = Match::new(unsafe { ruler.start(at, distance, pending.earliest_start(at)) }, end, distance);
        let has_swallowed = found.len() >= thresholds.min_len.into()
            && pending.can_swallow(found, at, thresholds.max_leftover.into())
            && self.swallowing_pays(pending.last(), found)
            && pending.swallow(found, at, thresholds.max_leftover.into());
        let start = found.start.max(pending.last().end);
        let len = end - start;
        // The thresholds are for usual literals. Rare ones make a shorter match pay.
        let has_dear_literals = || {
            // SAFETY: the margin follows the input.
            let word = unsafe { ruler.word(start) };
            prices.of_literals(word, len) > prices.of_length(len) + prices.of_distance(distance)
        };
        (has_swallowed
            || len >= thresholds.paying_len(distance)
            || (len >= thresholds.min_len.into() && has_dear_literals()))
        .then(|| pending.push_from(start, found))
    }

    /// Whether `found` is better in the place of `previous` than after it. In records and tables, that one may have a
    /// very cheap distance, and the other only a byte or two more.
    #[inline(always)]
    fn swallowing_pays(&self, previous: Match, found: Match) -> bool {
        let prices = self.0;
        let literals = |len: usize| len as u32 * prices.mean_literal;
        let price = |of: Match| prices.of_length(of.len()) + prices.of_distance(of.distance);
        let joined = price(found) + literals(found.start.saturating_sub(previous.start));
        let rest = literals(found.end - previous.end).min(price(found));
        joined < price(previous) + rest + literals(previous.start.saturating_sub(found.start))
    }
}

/// The best of `best` and the first candidates of `chain`.
#[inline(always)]
fn best_of<S: Isa>(
    mut chain: Chain<'_, S>,
    depth: &mut Depth,
    mut best: Scored,
    score: impl Fn(usize) -> Scored,
) -> Scored {
    let mut left = depth.start_walk();
    while let Some(source) = chain.next() {
        let score = score(source);
        left -= 1;
        if left == 0 {
            depth.late_wins += u32::from(score > best);
            return best.max(score);
        }
        best = best.max(score);
    }
    best
}
