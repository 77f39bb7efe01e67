//! Level 1's parser for data with few matches: greedy, with one candidate for each position that it tries.
//!
//! It makes no chains and enters hardly any position inside a match, so long matches cost it next to nothing. It can also
//! hurry through data that does not match. A loop that tests one position and branches on the result is a sixth
//! faster, but its output is larger than zlib's. Two such loops interleaved, or one without the branch, are no faster.

#![allow(unsafe_code)]

use core::mem::replace;

use crate::find::measure::{FIRST_LEN, Ruler};
use crate::parse::Parsed;
use crate::parse::output::Output;
use crate::segment::Segment;
use crate::token::{MAX_MATCH, Token};
use crate::vector::Isa;

/// The positions that are tried at once. Their lookups overlap, so three take hardly longer than one.
const TRIES: usize = 3;
/// After each run of this many literals, one more group of tries is passed over,
const PATIENCE: usize = 64;
/// up to this many.
const MAX_PASSED: usize = 10;
/// A match from further back must be one byte longer, to pay for its extra bits.
const FAR: usize = 4096;
/// A match from at most this far back is followed through the segment. After any other, a nearer may turn up.
const NEAR: usize = 16;
/// The slots of its table. More would no longer fit the first-level cache.
pub(crate) const SLOT_COUNT: usize = 1 << 14;

/// A segment, with a table that is hashed by one word. Positions are indices into the window.
pub(crate) struct Skimmer<'a, S> {
    ruler: Ruler<'a, S>,
    segment: Segment<'a>,
    slots: &'a mut [u16; SLOT_COUNT],
    key_len: u8,
    multiplier: u64,
    /// Added to a position, it gives the low bits of its stream offset.
    shift: u16,
}

impl<'a, S: Isa> Skimmer<'a, S> {
    /// `segment` must have a history.
    pub(crate) fn new(isa: S, segment: &Segment<'a>, key_len: u8, slots: &'a mut [u16; SLOT_COUNT]) -> Self {
        assert!(segment.history > 0);
        let multiplier = 0x9e37_79b9_7f4a_7c15 << (64 - 8 * key_len.min(8));
        let shift = (segment.offset as u16).wrapping_sub(segment.first as u16);
        Self { ruler: Ruler::new(isa, segment), segment: *segment, slots, key_len, multiplier, shift }
    }

    /// Enters enough of the history that one of the tries will find a match there.
    pub(crate) fn catch_up(&mut self) {
        for at in (self.ruler.oldest..self.segment.first).step_by(TRIES) {
            // SAFETY: the position is in the history.
            unsafe { self.enter(at) };
        }
    }

    /// Parses the segment. `last_distance` is that of the latest match, before and afterwards.
    #[inline(never)]
    pub(crate) fn parse(mut self, hurries: bool, last_distance: &mut usize, tokens: &mut [Token]) -> Parsed {
        self.ruler.isa.run(
            #[inline(always)]
            move || {
                let (ruler, Segment { bytes, first, len, history, .. }) = (self.ruler, self.segment);
                let mut output = Output::new(ruler.isa, bytes, first, tokens);
                // The last few positions are left to literals, so that no try lies outside the segment.
                let (mut at, mut last, end) = (first, (*last_distance).clamp(1, history), first + len - TRIES);
                let max_passed = if hurries { MAX_PASSED } else { 0 };
                while at < end {
                    // SAFETY: the tries are in the segment, and the distance is within the history.
                    let (start, distance, len) = unsafe { self.search(at, last) };
                    if len < usize::from(self.key_len) + usize::from(distance > FAR) {
                        let next = end.min(at + TRIES * (1 + ((at - output.covered) / PATIENCE).min(max_passed)));
                        at += TRIES;
                        // Any three tries in a row will meet one of these, if the data comes again.
                        while at < next {
                            // SAFETY: the position is in the segment.
                            unsafe { self.enter(at) };
                            at += TRIES;
                        }
                        continue;
                    }
                    // SAFETY: the match starts in the segment, and its source in the history.
                    unsafe {
                        let mut match_end = start + len;
                        if len == FIRST_LEN {
                            match_end = ruler.end(
                                start,
                                distance,
                                ruler.limit.min(MAX_MATCH + if distance <= NEAR { end } else { start }),
                            );
                        }
                        output.put_literals(ruler.near_start(start, distance, output.covered));
                        if distance > NEAR {
                            // All but the last copy, if there are several, has the greatest length.
                            match_end = match_end
                                .min(output.covered + (start - output.covered + MAX_MATCH) / MAX_MATCH * MAX_MATCH);
                        }
                        output.put_long_match(match_end.min(ruler.limit), distance);
                        (at, last) = (output.covered.max(at + 1), distance);
                        self.enter(at - 1);
                    }
                }
                output.put_literals(output.covered.max(first + len));
                *last_distance = last;
                Parsed { len: output.covered - first, token_count: output.count() }
            },
        )
    }

    /// The start, distance and length of the longest match at one of the tries from `at` on. The length is at most
    /// [`FIRST_LEN`], and may run past the end of the input.
    ///
    /// # Safety
    /// The tries must be in the segment, and `last` at least 1 and within the history.
    #[inline(always)]
    unsafe fn search(&mut self, at: usize, last: usize) -> (usize, usize, usize) {
        let ruler = self.ruler;
        let reach = (at - ruler.oldest).min(self.segment.max_distance);
        // The greatest is the longest, and then the earliest: `| length | tries left | distance |`.
        // SAFETY: each distance is within the history.
        let pack = |skipped: usize, distance: usize| unsafe {
            ruler.first_len(at + skipped, at + skipped - distance) << 18 | (TRIES - skipped) << 16 | distance
        };
        // Records of a fixed size repeat at the same distance, after a byte that differs.
        let mut best = pack(1, last);
        for skipped in 0..TRIES {
            // SAFETY: the position is in the segment.
            let offset = unsafe { self.enter(at + skipped) };
            best = best.max(pack(skipped, usize::from(offset).min(reach - 1) + 1));
        }
        (at + TRIES - (best >> 16 & 3), best & 0xffff, best >> 18)
    }

    /// Puts `at` in its slot, and returns one less than the distance to the position that was there.
    ///
    /// # Safety
    /// `at` must be in the segment, its history or its lookahead.
    #[inline(always)]
    unsafe fn enter(&mut self, at: usize) -> u16 {
        // SAFETY: the caller vouches for the word.
        let place = unsafe { self.ruler.word(at) }.wrapping_mul(self.multiplier) >> (64 - SLOT_COUNT.ilog2());
        let offset = (at as u16).wrapping_add(self.shift);
        offset.wrapping_sub(replace(&mut self.slots[place as usize], offset.wrapping_add(1)))
    }
}
