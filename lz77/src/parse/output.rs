//! Appends literals and matches to a segment's tokens, for the parsers that go from match to match.

#![allow(unsafe_code)]

use crate::token::{MAX_MATCH, MIN_MATCH, Token};
use crate::vector::{Isa, Vector};

/// This many literals take one or two vectors.
pub(crate) const FEW_LITERALS: usize = 8;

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

    /// [`Self::put_literals`] for at most [`FEW_LITERALS`], with no branch.
    ///
    /// # Safety
    /// There must be that many more bytes, and room for that many tokens.
    #[inline(always)]
    pub(crate) unsafe fn put_few_literals(&mut self, end: usize) {
        const { assert!(FEW_LITERALS.is_multiple_of(S::LANES)) };
        debug_assert!(end - self.covered <= FEW_LITERALS && self.count + FEW_LITERALS <= self.tokens.len());
        let isa = self.isa;
        // SAFETY: the caller vouches for both.
        let (bytes, room) = unsafe {
            (
                self.bytes.get_unchecked(self.covered..self.covered + FEW_LITERALS),
                self.tokens.get_unchecked_mut(self.count..self.count + FEW_LITERALS),
            )
        };
        for (bytes, room) in bytes.chunks_exact(S::LANES).zip(room.chunks_exact_mut(S::LANES)) {
            (isa.load_u8(bytes) | isa.splat(Token::literal(0).0)).store(room);
        }
        (self.count, self.covered) = (self.count + (end - self.covered), end);
    }

    /// [`Self::put_few_literals`] for any number.
    ///
    /// # Safety
    /// There must be [`FEW_LITERALS`] more bytes after `end`, and room for all as tokens.
    #[inline(always)]
    pub(crate) unsafe fn put_many_literals(&mut self, end: usize) {
        while self.covered < end {
            // SAFETY: the caller vouches for it.
            unsafe { self.put_few_literals(end.min(self.covered + FEW_LITERALS)) };
        }
    }

    /// [`Self::put_match`], with no branch.
    ///
    /// # Safety
    /// There must be room for a token, and `len` must be at most [`MAX_MATCH`].
    #[inline(always)]
    pub(crate) unsafe fn put_match_unchecked(&mut self, len: usize, distance: usize) {
        // SAFETY: the caller vouches for it.
        unsafe { core::hint::assert_unchecked(self.count < self.tokens.len() && len <= MAX_MATCH) };
        self.put_match(len, distance);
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
