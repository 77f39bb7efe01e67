//! The matches of every position of a chunk, kept for all passes of the parser.
//!
//! Each position has a list of matches in order of length. It also has a row, which gives the distance symbol to use
//! for each of the 16 shortest lengths, so that the parser prices them all at once:
//!
//! ```text
//! list   (length 4, symbol 9)  (length 7, symbol 21)
//! row    9  9  21 21 21 -  -  ...  -
//! length 3  4  5  6  7  8  9  ...  18
//! ```

#![forbid(unsafe_code)]

use super::Step;
use crate::Token;
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{MIN_MATCH, NO_DISTANCE, distance_symbol};

/// The lengths that are priced at once.
pub(super) const LANES: usize = 16;
/// The longest length in a row.
pub(super) const MAX_ROW_LEN: usize = MIN_MATCH + LANES - 1;
/// What a row holds for a length that no match has.
pub(super) const NONE: u8 = NO_DISTANCE as u8;
/// The longest list: one match for each distance symbol.
pub(super) const MAX_LIST_LEN: usize = 30;

/// The room for lists, per position. Text needs 2 to 3 matches, and data over a tiny alphabet can need more than this.
const ROOM_PER_POSITION: usize = 6;
/// Lists are cut short before they take the room for this many matches from each later position.
const RESERVED_PER_POSITION: usize = 3;

pub(super) type Row = [u8; LANES];

/// A row without matches.
pub(super) const EMPTY_ROW: Row = [NONE; LANES];

/// `row` without the lengths above `max_len`.
#[inline(always)]
pub(super) fn cut_row(row: Row, max_len: usize) -> Row {
    const MASKS: [Row; MAX_ROW_LEN + 1] = {
        let mut masks = [EMPTY_ROW; MAX_ROW_LEN + 1];
        let mut len = MIN_MATCH;
        while len <= MAX_ROW_LEN {
            masks[len] = masks[len - 1];
            masks[len][len - MIN_MATCH] = 0;
            len += 1;
        }
        masks
    };
    let mask = &MASKS[max_len.min(MAX_ROW_LEN)];
    core::array::from_fn(|lane| row[lane] | mask[lane])
}

/// An earlier copy of the bytes at a position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(4))]
pub(super) struct Match {
    distance: u16,
    len_above_min: u8,
    pub(super) symbol: u8,
}

impl Match {
    #[inline(always)]
    pub(super) fn new(len: usize, distance: usize) -> Self {
        Self {
            distance: distance as u16,
            len_above_min: (len - MIN_MATCH) as u8,
            symbol: distance_symbol(distance) as u8,
        }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        usize::from(self.len_above_min) + MIN_MATCH
    }
}

/// The matches of one chunk. Positions count from its start.
pub struct Matches {
    pub(super) rows: Buffer<Row>,
    /// Where each position's list starts in `lists`, and where the last one ends.
    starts: Buffer<u32>,
    lists: Buffer<Match>,
}

impl Matches {
    /// Room for a chunk of `max_len` bytes.
    pub fn new_in(max_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            rows: memory::buffer(max_len, allocator)?,
            starts: memory::buffer(max_len + 1, allocator)?,
            lists: memory::buffer(max_len * ROOM_PER_POSITION, allocator)?,
        })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            rows: memory::duplicate(&self.rows, allocator)?,
            starts: memory::duplicate(&self.starts, allocator)?,
            lists: memory::duplicate(&self.lists, allocator)?,
        })
    }

    /// Starts a new chunk.
    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.lists.clear();
        self.starts.clear();
        self.starts.push(0);
    }

    /// Adds the next position. Along `list`, both lengths and distance symbols grow.
    #[inline(always)]
    pub(super) fn push(&mut self, list: &[Match]) {
        let reserved = (self.rows.capacity() - self.rows.len() - 1) * RESERVED_PER_POSITION;
        let room = self.lists.capacity() - self.lists.len() - reserved;
        let mut row = EMPTY_ROW;
        for &found in &list[list.len().saturating_sub(room)..] {
            let own = cut_row([found.symbol; LANES], found.len());
            row = core::array::from_fn(|lane| row[lane].min(own[lane]));
            self.lists.push(found);
        }
        self.rows.push(row);
        self.starts.push(self.lists.len() as u32);
    }

    #[inline(always)]
    pub(super) fn list(&self, at: usize) -> &[Match] {
        &self.lists[self.starts[at] as usize..self.starts[at + 1] as usize]
    }

    /// The token for a step that the parser took at position `at`, which holds `byte`.
    #[inline]
    pub fn token(&self, at: usize, step: Step, byte: u8) -> Token {
        if step == Step::LITERAL {
            return Token::literal(byte);
        }
        let fits = |found: &&Match| usize::from(found.symbol) == step.distance_symbol();
        let found = self.list(at).iter().rfind(fits).expect("the parser takes only matches that were found");
        debug_assert!(found.len() >= step.covered_len());
        Token::copy(step.covered_len(), found.distance.into())
    }
}
