//! A parse, held as one step for each position. Only the steps that a walk from the start lands on belong to it.

#![forbid(unsafe_code)]

use crate::Histogram;
use crate::find::optimal::matches::{Match, Matches};
use crate::token::{DISTANCE_SLOTS, MAX_MATCH, MIN_MATCH, NO_DISTANCE, length_symbol};

const LEN_BITS: u32 = 9;

/// The symbol of each length, and 0 for the length of a literal.
const LENGTH_SYMBOLS: [u16; 1 << LEN_BITS] = {
    let mut symbols = [0; 1 << LEN_BITS];
    let mut len = MIN_MATCH;
    while len <= MAX_MATCH {
        symbols[len] = length_symbol(len) as u16;
        len += 1;
    }
    symbols
};

/// A literal, or a match whose distance is known only by its symbol: the length in the low bits, the symbol above.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step(u16);

impl Step {
    /// One byte as it is.
    pub const LITERAL: Self = Self::new(1, NO_DISTANCE as u8);

    #[inline(always)]
    pub(super) const fn new(len: usize, distance_symbol: u8) -> Self {
        Self(len as u16 | (distance_symbol as u16) << LEN_BITS)
    }

    /// How many bytes it covers.
    #[inline(always)]
    pub fn covered_len(self) -> usize {
        usize::from(self.0) % (1 << LEN_BITS)
    }

    /// Its literal or length symbol, if it starts at `byte`.
    #[inline(always)]
    pub fn litlen_symbol(self, byte: u8) -> usize {
        let length = usize::from(LENGTH_SYMBOLS[self.covered_len()]);
        core::hint::select_unpredictable(self == Self::LITERAL, usize::from(byte), length)
    }

    /// Its distance symbol, or [`NO_DISTANCE`].
    #[inline(always)]
    pub fn distance_symbol(self) -> usize {
        usize::from(self.0 >> LEN_BITS) % DISTANCE_SLOTS
    }
}

impl Matches {
    /// The distance of a match that the parser took at position `at`.
    #[inline]
    pub fn distance(&self, at: usize, step: Step) -> usize {
        let fits = |found: &&Match| usize::from(found.symbol()) == step.distance_symbol();
        let found = self.list(at).iter().rfind(fits).expect("the parser takes only matches that were found");
        assert!(found.len() >= step.covered_len(), "the parser takes no more of a match than was found");
        found.distance()
    }
}

/// The steps from the start of `path` that begin inside it, each with its position.
#[inline(always)]
pub fn walk(path: &[Step]) -> impl Iterator<Item = (usize, Step)> {
    let mut next = 0;
    core::iter::from_fn(move || {
        let (at, step) = (next, *path.get(next)?);
        next += step.covered_len();
        Some((at, step))
    })
}

/// Adds the symbols of a [`walk`] over `data` to `histogram`, and returns where its last step ends.
pub fn count_symbols(path: &[Step], data: &[u8], histogram: &mut Histogram) -> usize {
    let (data, mut end) = (&data[..path.len()], 0);
    for (at, step) in walk(path) {
        histogram.litlen[step.litlen_symbol(data[at])] += 1;
        histogram.distance[step.distance_symbol()] += 1;
        end = at + step.covered_len();
    }
    histogram.distance[NO_DISTANCE] = 0;
    end
}
