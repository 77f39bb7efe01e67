//! The sparse parser, which searches only where a token starts, so that its work follows the number of tokens.
//!
//! It takes the best match that a search finds, with no look ahead, and mends a poor choice afterwards: a later match
//! that also reaches back over an earlier one *swallows* it (`pending`). The later match was found by a key that holds
//! the very byte at which the earlier one failed. Such a key is rare, so its chain is short.
//!
//! ```text
//! source   GET /index.html 200
//! nearest  GET /images/a.png 200
//! input    GET /index.html 200
//!          |----|               first match, from the nearest line
//!             [ /in]            the key around the failed byte finds the source,
//!          |-----------------|  whose match swallows the first
//! ```

#![allow(unsafe_code)]

mod depth;
mod pending;
mod precise;
mod quick;
mod search;
mod walker;

use core::hint::select_unpredictable;

use self::depth::Depth;
use self::pending::{Match, Pending};
use self::precise::Precise;
use self::quick::Quick;
use self::search::{MAX_WINDOW_LEN, Recent, Search};
use self::walker::Walker;
use crate::effort::{Precision, Sparse};
use crate::find::chains::Chains;
use crate::find::measure::Ruler;
use crate::parse::Parsed;
use crate::parse::output::Output;
use crate::prices::Prices;
use crate::segment::Segment;
use crate::token::{MAX_MATCH, Token};
use crate::vector::Isa;

/// More than the longest key of the chains.
const KEY_ROOM: usize = 16;

/// What a segment is parsed with.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) effort: Sparse,
    pub(crate) min_len: u8,
    pub(crate) prices: &'a Prices,
}

/// What the parser carries from one segment to the next.
#[derive(Clone, Copy)]
pub(crate) struct SparseParser {
    recent: Recent,
    depth: Option<Depth>,
}

impl SparseParser {
    pub(crate) const START: Self = Self { recent: Recent { last: 1, older: 1 }, depth: None };

    /// How many candidates it has come to take from a chain.
    pub(crate) fn depth(&self) -> usize {
        self.depth.map_or(0, |depth| depth.get())
    }

    /// Takes note that another parser's last match had this `distance`.
    pub(crate) fn go_on_at(&mut self, distance: usize) {
        self.recent.last = distance;
    }

    /// Parses `segment`, for which `chains` must be prepared.
    pub(crate) fn parse<S: Isa>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        settings: Settings<'_>,
        chains: &mut Chains,
        tokens: &mut [Token],
    ) -> Parsed {
        let Settings { effort, min_len, prices } = settings;
        assert!(segment.bytes.len() <= MAX_WINDOW_LEN && usize::from(chains.key_len()) < KEY_ROOM);
        match effort.precision == Precision::Always {
            true => self.parse_with(isa, segment, effort, &Precise::new(prices, min_len), chains, tokens),
            false => self.parse_with(isa, segment, effort, &Quick(prices, prices.thresholds(min_len)), chains, tokens),
        }
    }

    #[inline(never)]
    fn parse_with<S: Isa, F: Search>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        effort: Sparse,
        search: &F,
        chains: &mut Chains,
        tokens: &mut [Token],
    ) -> Parsed {
        isa.run(
            #[inline(always)]
            move || {
                let (ruler, end) = (Ruler::new(isa, segment), segment.first + segment.len);
                let mut output = Output::new(isa, segment.bytes, segment.first, tokens);
                let mut pending = Pending::new(segment.first);
                let (ring_len, key_len) = (chains.link_count(), chains.key_len());
                let in_history = |distance: usize| distance.min(segment.history).max(1);
                let mut recent = Recent { last: in_history(self.recent.last), older: in_history(self.recent.older) };
                let mut depth = self.depth.unwrap_or(Depth::new(effort)).at_least(effort.min_depth);
                let mut at = segment.first + usize::from(segment.history == 0);
                // A stream may start with a long run, which needs no links.
                let mut ahead = if segment.history == 0 { 1 } else { ring_len };
                let (mut paced_from, mut linked_end) = (segment.first, at);
                // Whether the match before `at` was cut off by the greatest length, or may have been by the segment.
                let mut goes_on = segment.history > 0;
                while at < end {
                    if at >= linked_end {
                        // New links take the place of the oldest in the ring, so they are not made very far ahead.
                        let may_skip = goes_on && recent.last <= MAX_MATCH && segment.len > MAX_MATCH;
                        ahead = if may_skip { 1 } else { (4 * ahead).clamp(64, (ring_len / 32).max(128)) };
                        linked_end = end.min(at + ahead);
                    }
                    let walker = Walker::new(ruler, segment, chains.link_until(segment, linked_end), ring_len, key_len);
                    let is_trusted = |found: &Match| {
                        F::TRUSTS_FAR_REPEATS || (found.len() >= MAX_MATCH && found.distance <= MAX_MATCH)
                    };
                    // SAFETY: `at` is in the segment, after the oldest byte, and has its link. The recent distances
                    // are 1, within the history, or those of matches before `at`.
                    let continued = if goes_on { unsafe { walker.continued(at, recent.last) } } else { None };
                    goes_on = false;
                    if let Some(taken) = continued.filter(is_trusted) {
                        pending.push(taken);
                        (at, goes_on, recent.last) = (taken.end, taken.len() >= MAX_MATCH, taken.distance);
                        if taken.len() >= MAX_MATCH + KEY_ROOM + taken.distance {
                            // All but the end of a long repetition offers nothing that its end does not.
                            chains.skip_until(segment, at - taken.distance - KEY_ROOM, taken.distance);
                        }
                        if pending.is_full() {
                            pending.release_most(&mut output);
                        }
                        continue;
                    }
                    while at < linked_end && !goes_on {
                        if at != pending.last().end {
                            // SAFETY: likewise, for every position before `linked_end`.
                            at = unsafe { walker.next_promising(at, linked_end) };
                            if at == linked_end {
                                break;
                            }
                        }
                        // SAFETY: likewise.
                        let Some(taken) = (unsafe { search.search(walker, at, recent, &mut depth, &mut pending) })
                        else {
                            at += 1;
                            continue;
                        };
                        let older = select_unpredictable(taken.distance == recent.last, recent.older, recent.last);
                        (at, goes_on, recent) =
                            (taken.end, taken.len() == MAX_MATCH, Recent { last: taken.distance, older });
                        if pending.is_full() {
                            let (before, match_count) = (output.count(), pending.release_most(&mut output));
                            depth.adapt(
                                effort,
                                at - core::mem::replace(&mut paced_from, at),
                                match_count,
                                output.count() - before,
                            );
                        }
                    }
                }
                let before = output.count();
                pending.finish(segment, &mut output);
                depth.adapt(effort, at - paced_from, pending.count(), output.count() - before);
                *self = Self { recent, depth: Some(depth) };
                Parsed { len: output.covered - segment.first, token_count: output.count() }
            },
        )
    }
}
