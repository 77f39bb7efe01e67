//! Appends literals and matches to a segment's tokens, for the parsers that go from match to match.

#![forbid(unsafe_code)]

use crate::token::{MAX_MATCH, MIN_MATCH, Token};
use crate::vector::{Isa, Vector};

/// The tokens so far. Positions are indices into the window.
pub(crate) struct Output<'a, S> {
    isa: S,
    bytes: &'a [u8],
    tokens: &'a mut [u32],
    count: usize,
    /// The first position that no token covers.
    pub(crate) covered: usize,
}

impl<'a, S: Isa> Output<'a, S> {
    /// No tokens yet for the `bytes` from `first` on.
    #[inline(always)]
    pub(crate) fn new(isa: S, bytes: &'a [u8], first: usize, tokens: &'a mut [Token]) -> Self {
        Self { isa, bytes, tokens: Token::as_bits_mut(tokens), count: 0, covered: first }
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Lets `write` work on a copy, which the compiler can keep in registers, with the instruction set in use.
    #[inline(always)]
    pub(crate) fn run(&mut self, write: impl FnOnce(&mut Output<'_, S>)) {
        self.isa.run(
            #[inline(always)]
            move || {
                let mut copy = Output { tokens: &mut *self.tokens, ..*self };
                write(&mut copy);
                (self.count, self.covered) = (copy.count, copy.covered);
            },
        );
    }

    /// Covers all before `end` with literals.
    #[inline(always)]
    pub(crate) fn put_literals(&mut self, end: usize) {
        let (isa, len) = (self.isa, end - self.covered);
        let (bytes, room) = (&self.bytes[self.covered..], &mut self.tokens[self.count..]);
        // Most runs are shorter than a vector, so one is written without asking.
        if len <= S::LANES && room.len() >= S::LANES {
            (isa.load_u8(bytes) | isa.splat(Token::literal(0).0)).store(room);
        } else {
            room[..len].iter_mut().zip(bytes).for_each(|(token, &byte)| *token = Token::literal(byte).0);
        }
        (self.count, self.covered) = (self.count + len, end);
    }

    /// Covers the next `len` bytes with one copy.
    #[inline(always)]
    pub(crate) fn put_match(&mut self, len: usize, distance: usize) {
        self.tokens[self.count] = Token::copy(len, distance).0;
        (self.count, self.covered) = (self.count + 1, self.covered + len);
    }

    /// Covers all before `end` with copies, but for a rest that is too short for one.
    #[inline(always)]
    pub(crate) fn put_long_match(&mut self, end: usize, distance: usize) {
        let len = end - self.covered;
        if (MIN_MATCH..=MAX_MATCH).contains(&len) {
            return self.put_match(len, distance);
        }
        let (full_count, rest) = (len / MAX_MATCH, len % MAX_MATCH);
        self.tokens[self.count..][..full_count].fill(Token::copy(MAX_MATCH, distance).0);
        (self.count, self.covered) = (self.count + full_count, end - rest);
        if rest >= MIN_MATCH {
            self.put_match(rest, distance);
        }
    }
}
