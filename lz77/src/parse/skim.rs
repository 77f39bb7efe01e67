//! Level 1's parser for all but the shortest matches: greedy, with one table and no chains.
//!
//! Its time goes to waiting: for a slot, then for the bytes that the slot points to, then for a branch on those. So each
//! step tries four positions at once, which takes hardly longer than one and finds longer matches, and so fewer. All
//! their candidates are measured from one position, the *pivot*. The one that goes furthest wins, and is then followed
//! back to its start, while the next step is already under way.
//!
//! ```text
//! tries    0 1 2 3
//!              ^ pivot
//! input    c o u n t e r s
//! try 0        |-|              "count"
//! try 3        |-----------|    "encounters" wins,
//!          |---------------|    and starts two bytes earlier
//! ```
//!
//! Two more candidates come from the match before. One is its own distance, at which records of a fixed size go on
//! after a byte that differs. The other is the *bridge*, from the key that starts at its last byte. That key spans the
//! place where the match failed, so its candidate often goes on through what would be literals.
//!
//! A candidate is held as its *nearness*: the window's length less its distance. So the greater is the better, and any
//! value that a stale slot gives, masked, is within the window.

#![allow(unsafe_code)]

use core::hint::select_unpredictable;
use core::mem::replace;

use crate::find::measure::{FIRST_LEN, Ruler};
use crate::parse::Parsed;
use crate::parse::output::{FEW_LITERALS, Output};
use crate::segment::Segment;
use crate::token::{MAX_MATCH, MIN_MATCH, Token};
use crate::vector::Isa;

/// The positions that are tried at once.
const TRIES: usize = 4;
/// The try from which candidates are measured. From a later one, short matches are missed.
const PIVOT: usize = 2;
/// After each run of this many literals, one more group of tries is passed over,
const PATIENCE: usize = 64;
/// up to this many positions.
const MAX_PASSED: usize = 32;
/// A match from further back must be one byte longer, to pay for its extra bits.
const FAR: usize = 4096;
/// A match from at most this far back is followed through the segment. After any other, a nearer may turn up.
const NEAR: usize = 16;
/// A key is hashed as one word.
pub(crate) const MAX_KEY_LEN: u8 = 8;
/// The slots of its table. More would no longer fit the first-level cache.
pub(crate) const SLOT_COUNT: usize = 1 << 14;

/// The nearnesses of the last match, of the bridge, and of each try's candidate.
type Candidates = [usize; 2 + TRIES];

/// What a segment is parsed with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    /// The bytes that are hashed: at most [`MAX_KEY_LEN`].
    pub(crate) key_len: u8,
    /// The shortest match that is taken from near by.
    pub(crate) min_len: u8,
    /// Whether it passes over parts of long runs of literals.
    pub(crate) hurries: bool,
    /// Whether all candidates are followed to their ends, if one has as many equal bytes as are compared at once.
    pub(crate) is_thorough: bool,
}

/// What the parser carries from one segment to the next.
#[derive(Clone, Copy)]
pub(crate) struct Skimmer {
    /// Of the latest match.
    distance: usize,
    /// That of the slots, or 0 before they are set up.
    key_len: u8,
    /// Every slot holds the low bits of a stream offset from the first of these to before the second.
    entered: (u64, u64),
}

impl Skimmer {
    pub(crate) const START: Self = Self { distance: 1, key_len: 0, entered: (0, 0) };

    /// Takes note that another parser's last match had this `distance`.
    pub(crate) fn go_on_at(&mut self, distance: usize) {
        self.distance = distance;
    }

    /// Parses `segment`, which must have a few bytes of history, with slots that `Tables::lend` gave.
    pub(crate) fn parse<S: Isa>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        settings: Settings,
        (slots, are_intact): (&mut [u16; SLOT_COUNT], bool),
        tokens: &mut [Token],
    ) -> Parsed {
        let mut table = Table {
            ruler: Ruler::new(isa, segment),
            slots,
            multiplier: 0x9e37_79b9_7f4a_7c15 << (64 - 8 * settings.key_len),
            shift: (segment.offset as usize).wrapping_sub(segment.first),
            window_len: segment.max_distance,
        };
        // The last try is after the pivot, so its candidate must be after the oldest byte.
        let earliest = segment.offset - (segment.history - (TRIES - 1 - PIVOT)) as u64;
        if replace(&mut self.key_len, settings.key_len) != settings.key_len || !are_intact {
            table.slots.fill(earliest as u16);
            self.entered = (earliest, earliest);
        }
        // Three positions in a row, of which one is entered, are enough for the tries to find what others parsed.
        for at in (segment.index_of(self.entered.1.max(earliest))..segment.first).step_by(TRIES - 1) {
            // SAFETY: the position is in the history.
            unsafe { table.enter(at) };
        }
        // So no candidate lies before the history, and the loop need not check that.
        assert!(segment.history == segment.max_distance || self.entered.0 >= earliest);
        assert!(segment.history >= TRIES && self.entered.1 <= segment.offset && segment.max_distance.is_power_of_two());
        self.distance = self.distance.min(segment.history);
        let parsed = table.skim(*segment, settings, &mut self.distance, &mut tokens[..segment.len]);
        self.entered.1 = segment.offset + parsed.len as u64;
        parsed
    }
}

/// A table that is hashed by one word. Positions are indices into the window.
struct Table<'a, S> {
    ruler: Ruler<'a, S>,
    slots: &'a mut [u16; SLOT_COUNT],
    multiplier: u64,
    /// Added to a position, it gives the low bits of its stream offset.
    shift: usize,
    window_len: usize,
}

impl<S: Isa> Table<'_, S> {
    /// `distance` is that of the latest match, before and afterwards.
    #[inline(never)]
    fn skim(mut self, segment: Segment<'_>, settings: Settings, distance: &mut usize, tokens: &mut [Token]) -> Parsed {
        self.ruler.isa.run(
            #[inline(always)]
            move || {
                let (ruler, Segment { bytes, first, len, .. }) = (self.ruler, segment);
                let mut output = Output::new(ruler.isa, bytes, first, tokens);
                let (mut at, mut last, end) = (first, self.window_len - *distance, first + len - FEW_LITERALS - TRIES);
                let min_len = usize::from(settings.min_len).max(MIN_MATCH);
                let patience = if settings.hurries { PATIENCE } else { usize::MAX };
                let mut bridge = last;
                while at < end {
                    let pivot = at + PIVOT;
                    // SAFETY: the tries are in the segment, and both nearnesses held for a position before them.
                    let candidates = unsafe { self.look_up(at, [last, bridge]) };
                    // SAFETY: they are the candidates of these tries.
                    let (ahead, mut nearness) = unsafe { self.best_of(pivot, candidates) };
                    at += TRIES;
                    // The winner must go past the last try, so that no position is tried twice.
                    if ahead < TRIES - PIVOT {
                        if at - output.covered >= patience {
                            // SAFETY: those positions are in the segment.
                            at = unsafe {
                                self.hurry(at, end.min(at + MAX_PASSED.min((at - output.covered) / PATIENCE * TRIES)))
                            };
                        }
                        continue;
                    }
                    let mut match_end = pivot + ahead;
                    if ahead == FIRST_LEN {
                        // SAFETY: all are nearnesses within the history.
                        (match_end, nearness) = unsafe {
                            match settings.is_thorough {
                                true => self.follow(pivot, nearness, &candidates),
                                false => self.follow(pivot, nearness, &[bridge]),
                            }
                        };
                    }
                    let distance = self.window_len - nearness;
                    let paying_len = min_len + usize::from(distance > FAR);
                    // SAFETY: the pivot is in the segment, and its source in the history. Each token covers a byte,
                    // so there is room for as many as the segment has bytes left.
                    unsafe {
                        if pivot - output.covered <= FEW_LITERALS {
                            let start = ruler.near_start(pivot, distance, output.covered);
                            if match_end - start < paying_len {
                                continue;
                            }
                            output.put_few_literals(start);
                        } else {
                            let start =
                                ruler.start(pivot, distance, output.covered.max(pivot - (MAX_MATCH - FIRST_LEN)));
                            if match_end - start < paying_len {
                                continue;
                            }
                            output.put_many_literals(start);
                        }
                        if match_end > ruler.limit.min(output.covered + MAX_MATCH) {
                            put_longest(ruler, &mut output, distance, end);
                            (at, last) = (output.covered, nearness);
                        } else {
                            output.put_match_unchecked(match_end - output.covered, distance);
                            (at, last) = (match_end, nearness);
                        }
                        // The last try may have been this very position, which is no candidate for itself.
                        bridge = self.enter(at - 1);
                        bridge = select_unpredictable(bridge == 0, last, bridge);
                    }
                }
                // The last few bytes wait for the next segment, if there is one.
                let parsed_end = if segment.available > len { at.min(first + len) } else { first + len };
                output.put_literals(output.covered.max(parsed_end));
                *distance = self.window_len - last;
                Parsed { len: output.covered - first, token_count: output.count() }
            },
        )
    }

    /// Passes over the positions from `at` to about `end`, and returns where it stopped. It enters so many that any
    /// tries in a row will meet one, if the data comes again.
    ///
    /// # Safety
    /// Those positions must be in the segment.
    #[inline(always)]
    unsafe fn hurry(&mut self, mut at: usize, end: usize) -> usize {
        while at < end {
            // SAFETY: the caller vouches for it.
            unsafe { self.enter(at) };
            at += TRIES;
        }
        at
    }

    /// Enters the tries from `at` on, and returns their candidates and the two `others`.
    ///
    /// # Safety
    /// The tries must be in the segment and new to the table, and the two must be nearnesses within the history.
    #[inline(always)]
    unsafe fn look_up(&mut self, at: usize, others: [usize; 2]) -> Candidates {
        // SAFETY: the positions are in the segment.
        unsafe { [others[0], others[1], self.enter(at), self.enter(at + 1), self.enter(at + 2), self.enter(at + 3)] }
    }

    /// The candidate with the most equal bytes from the `pivot` on. Returns their number, which is at most
    /// [`FIRST_LEN`] and may run past the end of the input, and its nearness.
    ///
    /// # Safety
    /// The candidates must be from [`Self::look_up`], for the tries around the pivot.
    #[inline(always)]
    unsafe fn best_of(&self, pivot: usize, candidates: Candidates) -> (usize, usize) {
        let (ruler, farthest) = (self.ruler, pivot.wrapping_sub(self.window_len));
        let score = |nearness: usize| {
            // SAFETY: each candidate is no further from the pivot than a position of the history is from its try.
            let len = unsafe { ruler.first_len(pivot, farthest.wrapping_add(nearness)) };
            (len << 16 | nearness) as u32
        };
        let [last, bridge, a, b, c, d] = candidates;
        let best = score(last).max(score(bridge)).max(score(a)).max(score(b)).max(score(c).max(score(d)));
        (best as usize >> 16, best as usize & 0xffff)
    }

    /// Follows a winner with [`FIRST_LEN`] equal bytes to its end, or a little past the greatest length. Returns that
    /// end, and the nearness.
    ///
    /// Among so long matches the nearest has won. That may be a run, which ends sooner than a copy of all that lies
    /// around it. So the `rivals` are followed too.
    ///
    /// # Safety
    /// `pivot` must be in the segment, and all nearnesses within the history.
    #[inline(always)]
    unsafe fn follow(&self, pivot: usize, nearness: usize, rivals: &[usize]) -> (usize, usize) {
        let (distance, latest) = (self.window_len - nearness, self.ruler.limit.min(pivot + MAX_MATCH + 1));
        if pivot + FIRST_LEN > latest {
            return (pivot + FIRST_LEN, nearness);
        }
        // SAFETY: the caller vouches for it.
        let mut best = (unsafe { self.ruler.end(pivot + FIRST_LEN, distance, latest) }, nearness);
        for &rival in rivals {
            // SAFETY: likewise.
            let end = unsafe { self.ruler.end(pivot, self.window_len - rival, latest) };
            best = if end > best.0 { (end, rival) } else { best };
        }
        best
    }

    /// Puts `at` in its slot, and returns the nearness of the position that was there. One that has left the window
    /// stands for some position that has not.
    ///
    /// # Safety
    /// `at` must be in the segment, its history or its lookahead.
    #[inline(always)]
    unsafe fn enter(&mut self, at: usize) -> usize {
        // SAFETY: the caller vouches for the word.
        let place = unsafe { self.ruler.word(at) }.wrapping_mul(self.multiplier) >> (64 - SLOT_COUNT.ilog2());
        let offset = at.wrapping_add(self.shift);
        usize::from(replace(&mut self.slots[place as usize], offset as u16)).wrapping_sub(offset)
            & (self.window_len - 1)
    }
}

/// Covers as much as it can with a match at `distance` that is too long for one token, or reaches the end of the input.
///
/// # Safety
/// The match must start where `output` ends, and lie within the history.
#[inline(always)]
unsafe fn put_longest<S: Isa>(ruler: Ruler<'_, S>, output: &mut Output<'_, S>, distance: usize, segment_end: usize) {
    let mut end = ruler.limit.min(output.covered + MAX_MATCH);
    if distance <= NEAR {
        // SAFETY: the caller vouches for it.
        end = unsafe { ruler.end(end, distance, ruler.limit.min(segment_end + MAX_MATCH)) };
    }
    output.put_long_match(end, distance);
}
