//! The precise search, which weighs candidates by their real prices.
//!
//! That matters where matches are short, so that each only just pays, and where very many are alike for longer than
//! the quick search looks. Most candidates are turned down by four bytes at the end of the best so far.

#![allow(unsafe_code)]

use super::depth::Depth;
use super::pending::{Match, Pending};
use super::search::{Recent, Search};
use super::walker::Walker;
use crate::find::measure::Ruler;
use crate::prices::{MEAN_BYTE_SHIFT, ONE_BIT, Prices};
use crate::token::MAX_MATCH;
use crate::vector::Isa;

/// This many literals are hardly ever cheaper than the match that they are left of.
const TOO_MUCH_LEFT: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Precise<'a> {
    prices: &'a Prices,
    min_len: usize,
    /// What it is worth to cover one more byte, in the unit of [`Prices::mean_byte`].
    byte_worth: i32,
}

/// The search at one position.
struct Round<'a, S> {
    search: &'a Precise<'a>,
    ruler: Ruler<'a, S>,
    at: usize,
    /// The bounds of a match.
    earliest: usize,
    latest: usize,
    previous: Match,
    /// The best match so far, with the whole stretch of its equal bytes.
    best: Match,
    /// What that is worth, less its price.
    value: i32,
    swallows: bool,
}

impl Search for Precise<'_> {
    const TRUSTS_FAR_REPEATS: bool = false;

    #[inline(always)]
    unsafe fn search<S: Isa>(
        &self,
        walker: Walker<'_, S>,
        at: usize,
        recent: Recent,
        depth: &mut Depth,
        pending: &mut Pending,
    ) -> Option<Match> {
        let (ruler, previous) = (walker.ruler, pending.last());
        let (earliest, latest) = (pending.earliest_start(at), ruler.limit.min(at + MAX_MATCH));
        let (best, value) = (Match::new(at, at, 0), i32::MIN);
        let mut round = Round { search: self, ruler, at, earliest, latest, previous, best, value, swallows: false };
        // SAFETY: chains give only sources within the history, as the recent distances do.
        unsafe {
            round.walk(walker, 0, depth);
            if at == previous.end && !round.is_settled() {
                // The key that ends with the byte at which the previous match failed.
                round.walk(walker, previous.len().min(walker.key_len - 1), depth);
            }
            // Right after a match, the last distance has failed, unless that match was cut off.
            let distance = if at == previous.end && previous.len() < MAX_MATCH { recent.older } else { recent.last };
            if (distance != round.best.distance) & (ruler.read::<2>(at, 0) == ruler.read(at - distance, 0)) {
                round.weigh(distance);
            }
        }
        if round.value == i32::MIN {
            return None;
        }
        if round.swallows {
            pending.pop();
            pending.swallow(round.best, at, 0);
        }
        Some(pending.push_from(round.best.start.max(pending.last().end), round.best))
    }
}

impl<'a> Precise<'a> {
    pub(super) fn new(prices: &'a Prices, min_len: u8) -> Self {
        // A byte at the end of a match is dearer than the mean, since it is where the data changes.
        let usual = (7 * ONE_BIT / 4) << MEAN_BYTE_SHIFT;
        let byte_worth =
            if prices.mean_byte == 0 { usual } else { (2 * prices.mean_byte).min(usual).max(prices.mean_byte) } as i32;
        Self { prices, min_len: min_len.into(), byte_worth }
    }
}

impl<S: Isa> Round<'_, S> {
    /// Weighs the candidates of one chain that may be better than the best: longer, or the first to swallow.
    #[inline(always)]
    unsafe fn walk(&mut self, walker: Walker<'_, S>, before: usize, depth: &mut Depth) {
        let (ruler, at) = (self.ruler, self.at);
        // A match that covers this position swallows the previous one, but for a literal.
        let may_swallow = at == self.previous.end && self.previous.len() < MAX_MATCH;
        let early_before = if may_swallow { self.previous.len() - 1 } else { 0 };
        // SAFETY: chains give only sources within the history, and the margin is longer than a match.
        unsafe {
            let (mut chain, mut left) = (walker.chain(at, before), depth.start_walk());
            // Only a candidate that is really better wins here, which is rare. So the last quarter counts as late.
            let last_part = left / 4;
            loop {
                // The last bytes of the best match and the one after them. Before there is one, those of the key.
                let ahead = (self.best.end - at + 1).max(walker.key_len - before);
                let late = u32::from_le_bytes(*ruler.read(at + ahead, 4));
                let mask = if self.best.end == at && walker.key_len == 3 { !0xff } else { !0 };
                let wants_swallow = early_before > 0 && !self.swallows;
                let early = *ruler.read::<4>(at, early_before);
                loop {
                    let Some(source) = chain.next() else { return };
                    left -= 1;
                    let may_be_longer = (u32::from_le_bytes(*ruler.read(source + ahead, 4)) ^ late) & mask == 0;
                    let is_worth_weighing = (may_be_longer && ruler.end(at, at - source, self.latest) > self.best.end)
                        || (wants_swallow
                            && *ruler.read(source, early_before) == early
                            && ruler.start(at, at - source, at - early_before) == at - early_before);
                    if is_worth_weighing && self.weigh(at - source) {
                        break;
                    }
                    // One that had to be measured counts twice.
                    left -= usize::from(may_be_longer && left > 0);
                    if left == 0 {
                        return;
                    }
                }
                depth.late_wins += u32::from(left <= last_part);
                if left == 0 || self.is_settled() {
                    return;
                }
            }
        }
    }

    /// Whether no match can go further than the best, nor swallow the previous one if the best does not.
    #[inline(always)]
    fn is_settled(&self) -> bool {
        let Self { at, best, previous, .. } = *self;
        best.end == self.latest && (self.swallows || at != previous.end || best.end > previous.start + MAX_MATCH)
    }

    /// Makes the match at `distance` the best, if it is better and pays.
    #[inline(always)]
    unsafe fn weigh(&mut self, distance: usize) -> bool {
        let Self { search, ruler, at, previous, .. } = *self;
        // SAFETY: the caller vouches for the distance.
        let end = unsafe { ruler.end(at, distance, self.latest) };
        let worth = (search.byte_worth * (end - at) as i32) >> MEAN_BYTE_SHIFT;
        let distance_price = search.prices.of_distance(distance) as i32;
        if end == at {
            return false;
        }
        // SAFETY: likewise.
        let found = Match::new(unsafe { ruler.start(at, distance, self.earliest) }, end, distance);
        // It may follow the previous match,
        let start = found.start.max(previous.end);
        let as_match = search.prices.of_length(end - start) as i32 + distance_price;
        let mut price = if end - start >= search.min_len { as_match } else { i32::MAX / 2 };
        let mut swallows = false;
        // or take its place. What is left of that becomes literals.
        if found.start < previous.end && found.start < previous.start + TOO_MUCH_LEFT && found.len() >= search.min_len {
            let joined_start = found.start.max(previous.start);
            let joined = search.prices.of_length(end - joined_start) as i32 + distance_price;
            let saved = search.prices.of_length(previous.len()) + search.prices.of_distance(previous.distance);
            let joined = joined + self.literal_price(previous.start, joined_start) - saved as i32;
            swallows = joined < price && Pending::has_room(found, joined_start, at);
            price = if swallows { joined } else { price };
        }
        let value = worth - price + if start < at { self.literal_price(start, at) } else { 0 };
        let has_won = value > self.value && price < self.literal_price(start, end);
        if has_won {
            (self.best, self.value, self.swallows) = (found, value, swallows);
        }
        has_won
    }

    /// What the bytes from `start` to `end`, which are within the input, cost as literals.
    #[inline(always)]
    fn literal_price(&self, start: usize, end: usize) -> i32 {
        // SAFETY: the margin follows the input.
        self.search.prices.of_literals(unsafe { self.ruler.word(start) }, end - start) as i32
    }
}
