//! A greedy parser that visits only the positions where tokens start, and hurries through data that does not match.
//!
//! The other parsers do the same work at every position. That is faster unless matches are few, because they are long
//! or because there are hardly any. Positions here are indices into the window.

#![allow(unsafe_code)]

use core::hint::select_unpredictable;
use core::mem::replace;

use crate::segment::Segment;
use crate::token::{MAX_MATCH, Token};
use crate::vector::{Isa, Vector};
use crate::window::MARGIN;

/// The positions that are tried at once. Their lookups overlap, so three take hardly longer than one.
const TRIES: usize = 3;
/// After each run of this many literals, one more position is passed over between tries,
const PATIENCE: usize = 32;
/// up to this many.
const MAX_PASSED: usize = 32;
/// A match from further back must be one byte longer, to pay for its extra bits.
const FAR: usize = 4096;
/// The bytes that are compared at first, and then at each further step.
const FIRST_LEN: usize = 32;
const MORE_LEN: usize = 64;
// The longest match, from the last position that is tried, ends within the margin.
const _: () = assert!(TRIES + FIRST_LEN + (MAX_MATCH - FIRST_LEN).next_multiple_of(MORE_LEN) <= MARGIN);

#[derive(Clone, Copy)]
struct Match {
    start: usize,
    distance: usize,
    len: usize,
}

/// A segment, with a table that is hashed by one word.
pub(crate) struct Skimmer<'a, S> {
    isa: S,
    segment: Segment<'a>,
    slots: &'a mut [u16],
    multiplier: u64,
    shift: u32,
}

impl<'a, S: Isa> Skimmer<'a, S> {
    /// `segment` must have a history.
    pub(crate) fn new(isa: S, segment: &Segment<'a>, key_len: u8, slots: &'a mut [u16]) -> Self {
        // With these, any position from the history's first to the input's end has the margin on both sides.
        assert!(segment.history > 0 && segment.first >= segment.history + MARGIN && slots.len() > 1);
        assert!(segment.len <= segment.available && segment.ahead().len() >= segment.available + MARGIN);
        let multiplier = 0x9e37_79b9_7f4a_7c15 << (64 - 8 * key_len.min(8));
        Self { isa, segment: *segment, shift: 64 - slots.len().ilog2(), slots, multiplier }
    }

    /// Enters enough of the `len` positions before the segment that one of the tries will find a match there.
    pub(crate) fn catch_up(&mut self, len: usize) {
        for at in (self.segment.first - len.min(self.segment.history)..self.segment.first).step_by(TRIES) {
            // SAFETY: the position is in the history.
            unsafe { self.enter(at) };
        }
    }

    /// Parses the segment. Returns the bytes that the tokens cover, and their number.
    pub(crate) fn parse(mut self, min_len: u8, tokens: &mut [u32]) -> (usize, usize) {
        self.isa.run(
            #[inline(always)]
            move || {
                let (Segment { bytes, first, len, available, .. }, min_len) = (self.segment, usize::from(min_len));
                let (end, limit) = (first + len, first + available);
                let (mut at, mut covered, mut count, mut last_distance) = (first, first, 0, 1);
                while at < end {
                    // SAFETY: the position is in the segment, and the distance is 1 or that of an earlier match.
                    let mut found = unsafe { self.search(at, last_distance) };
                    if found.len < min_len + usize::from(found.distance > FAR) {
                        at += TRIES + ((at - covered) / PATIENCE).min(MAX_PASSED);
                        continue;
                    }
                    if found.start >= end || found.start + found.len > limit {
                        found.len = limit.saturating_sub(found.start);
                        if found.start >= end || found.len < min_len {
                            break;
                        }
                    }
                    // SAFETY: the match starts in the segment, and ends within the input.
                    let start = found.start - unsafe { self.len_before(found, found.start - covered) };
                    at = found.start + found.len;
                    if at - start > MAX_MATCH {
                        // Keeps this a branch, so that the next search need not wait for `start`.
                        core::hint::black_box(());
                        at = start + MAX_MATCH;
                    }
                    count = put_literals(self.isa, &bytes[covered..], start - covered, tokens, count);
                    tokens[count] = Token::copy(at - start, found.distance).0;
                    (count, covered, last_distance) = (count + 1, at, found.distance);
                    // SAFETY: likewise.
                    unsafe { self.enter(at - 1) };
                }
                count = put_literals(self.isa, &bytes[covered..], end.saturating_sub(covered), tokens, count);
                (covered.max(end) - first, count)
            },
        )
    }

    /// The longest match that starts at one of the tries from `at` on. It may run past the end of the input.
    ///
    /// # Safety
    /// `at` must be in the segment, and `last_distance` within the history.
    #[inline(always)]
    unsafe fn search(&mut self, at: usize, last_distance: usize) -> Match {
        // SAFETY: each distance is within the history, and no read goes further past `at` than the margin.
        unsafe {
            // Records of a fixed size repeat at the same distance, after a byte that differs.
            let mut best = self.measure(at + 1, last_distance);
            for start in at..at + TRIES {
                let distance = self.enter(start);
                let is_in_reach = distance.wrapping_sub(1) < self.segment.history;
                let found = self.measure(start, select_unpredictable(is_in_reach, distance, last_distance));
                best = select_unpredictable(found.len > best.len, found, best);
            }
            let mut goes_on = best.len == FIRST_LEN;
            while goes_on {
                let end = best.start + best.len;
                let more = self.isa.common_len(self.read(end), self.read(end - best.distance));
                goes_on = more == MORE_LEN && best.len + more < MAX_MATCH;
                best.len = (best.len + more).min(MAX_MATCH);
            }
            best
        }
    }

    /// # Safety
    /// [`FIRST_LEN`] bytes must be readable at both places.
    #[inline(always)]
    unsafe fn measure(&self, start: usize, distance: usize) -> Match {
        // SAFETY: the caller vouches for both.
        let len = unsafe { self.isa.common_len_32(self.read(start), self.read(start - distance)) };
        Match { start, distance, len }
    }

    /// How far a match can be extended backwards, over at most `literal_count` bytes.
    ///
    /// # Safety
    /// It must start in the segment, and its distance must be within the history.
    #[inline(always)]
    unsafe fn len_before(&self, Match { start, distance, .. }: Match, literal_count: usize) -> usize {
        let room = start - distance - (self.segment.first - self.segment.history);
        let (most, mut back) = (literal_count.min(room).min(MAX_MATCH), 0);
        loop {
            let at = start - back - 8;
            // SAFETY: `back` is at most `room`, so the word before the source is in the history or the margin.
            let difference = unsafe { self.word(at) ^ self.word(at - distance) };
            back += difference.leading_zeros() as usize / 8;
            if difference != 0 || back >= most {
                return back.min(most);
            }
        }
    }

    /// Puts `at` in its slot, and returns the distance to the position that was there.
    ///
    /// # Safety
    /// A word must be readable at `at`.
    #[inline(always)]
    unsafe fn enter(&mut self, at: usize) -> usize {
        let offset = (self.segment.offset as u16).wrapping_add(at.wrapping_sub(self.segment.first) as u16);
        // SAFETY: the caller vouches for the word, and the shift leaves less than the number of slots.
        let slot = unsafe {
            let place = self.word(at).wrapping_mul(self.multiplier) >> self.shift;
            self.slots.get_unchecked_mut(place as usize)
        };
        offset.wrapping_sub(replace(slot, offset)).into()
    }

    /// # Safety
    /// As for [`Self::read`].
    #[inline(always)]
    unsafe fn word(&self, at: usize) -> u64 {
        // SAFETY: the caller vouches for it.
        u64::from_le_bytes(*unsafe { self.read(at) })
    }

    /// # Safety
    /// The bytes must lie within the window and its margins.
    #[inline(always)]
    unsafe fn read<const LEN: usize>(&self, at: usize) -> &'a [u8; LEN] {
        debug_assert!(at + LEN <= self.segment.bytes.len());
        // SAFETY: the caller vouches for it.
        unsafe { &*self.segment.bytes.as_ptr().add(at).cast() }
    }
}

/// Appends the first `len` of `bytes` to the `count` tokens, and returns their new number.
#[inline(always)]
fn put_literals<S: Isa>(isa: S, bytes: &[u8], len: usize, tokens: &mut [u32], count: usize) -> usize {
    let (literal, room) = (isa.splat(Token::literal(0).0), &mut tokens[count..]);
    // Most runs are shorter than a vector, so one is written without asking.
    if len <= S::LANES && room.len() >= S::LANES {
        (isa.load_u8(bytes) | literal).store(room);
    } else {
        room[..len].iter_mut().zip(bytes).for_each(|(token, &byte)| *token = Token::literal(byte).0);
    }
    count + len
}
