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

use core::ops::Range;

use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{MIN_MATCH, NO_DISTANCE, distance_symbol};

/// The lengths that are priced at once.
pub(crate) const LANES: usize = 16;
/// The longest length in a row.
pub(crate) const MAX_ROW_LEN: usize = MIN_MATCH + LANES - 1;
/// What a row holds for a length that no match has.
pub(crate) const NONE: u8 = NO_DISTANCE as u8;
/// A list has at most one match for each length.
const MAX_LIST_LEN: usize = 256;

/// The room for lists, per position. Text needs about half of it. Data over a tiny alphabet can need more.
const ROOM_PER_POSITION: usize = 6;
/// The most that one batch takes, per position, so that a short chunk touches little memory.
const MAX_PER_POSITION: usize = 16;
/// Lists are cut short before they take the room for this many matches from each later position.
const RESERVED_PER_POSITION: usize = 3;

pub(crate) type Row = [u8; LANES];

/// A row without matches.
pub(crate) const EMPTY_ROW: Row = [NONE; LANES];

/// `row` without the lengths above `max_len`.
#[inline(always)]
pub(crate) fn cut_row(row: Row, max_len: usize) -> Row {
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

/// `top`, with what `bottom` has for the lengths that it lacks.
#[inline(always)]
pub(crate) fn overlay(top: Row, bottom: Row) -> Row {
    core::array::from_fn(|lane| if top[lane] == NONE { bottom[lane] } else { top[lane] })
}

/// An earlier copy of the bytes at a position: the length in the lowest 9 bits, the distance symbol above it,
/// and the distance in the top half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Match(pub(super) u32);

impl Match {
    pub(crate) const SYMBOL_SHIFT: u32 = 9;
    pub(crate) const DISTANCE_SHIFT: u32 = 16;

    #[inline(always)]
    pub(crate) fn new(len: usize, distance: usize) -> Self {
        Self((len | distance_symbol(distance) << Self::SYMBOL_SHIFT | distance << Self::DISTANCE_SHIFT) as u32)
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.0 & 0x1ff) as usize
    }

    #[inline(always)]
    pub(crate) fn symbol(self) -> u8 {
        (self.0 >> Self::SYMBOL_SHIFT & 0x1f) as u8
    }

    pub(crate) fn distance(self) -> usize {
        (self.0 >> Self::DISTANCE_SHIFT) as usize
    }

    /// `row` with this match for each length that had none.
    #[inline(always)]
    fn added_to(self, row: Row) -> Row {
        overlay(row, cut_row([self.symbol(); LANES], self.len()))
    }
}

/// Takes what a search finds, position by position.
pub(crate) trait Recorder {
    /// Takes a candidate, which need not be a match. It is kept if it is longer than those before it.
    fn offer(&mut self, len: usize, distance: usize);

    fn end_position(&mut self);
}

/// For history, which is only indexed.
pub(crate) struct Discard;

impl Recorder for Discard {
    #[inline(always)]
    fn offer(&mut self, _: usize, _: usize) {}

    #[inline(always)]
    fn end_position(&mut self) {}
}

/// Writes the matches of a batch of positions, without a branch on which candidates are worth keeping.
pub(crate) struct Batch<'a> {
    rows: &'a mut [Row],
    starts: &'a mut [u32],
    lists: &'a mut [Match],
    at: usize,
    row: Row,
    best_len: usize,
    list_end: usize,
    /// The list of this position must end by here.
    limit: usize,
}

impl Recorder for Batch<'_> {
    #[inline(always)]
    fn offer(&mut self, len: usize, distance: usize) {
        let found = Match::new(len, distance);
        self.lists[self.list_end] = found;
        self.list_end += usize::from(len > self.best_len);
        self.best_len = self.best_len.max(len);
        self.row = found.added_to(self.row);
    }

    #[inline(always)]
    fn end_position(&mut self) {
        if self.list_end > self.limit {
            self.row =
                keep_longest(&mut self.lists[self.starts[self.at] as usize..self.list_end], self.list_end - self.limit);
            self.list_end = self.limit;
        }
        self.rows[self.at] = self.row;
        self.at += 1;
        self.starts[self.at] = self.list_end as u32;
        (self.row, self.best_len, self.limit) = (EMPTY_ROW, MIN_MATCH - 1, self.limit + RESERVED_PER_POSITION);
    }
}

impl Batch<'_> {
    /// Records `count` pairs of positions with at most `max_list_len` matches each, unless room might run out. Returns
    /// how many positions it recorded.
    ///
    /// `write` puts the lists of a pair at the start of the slice, and returns their lengths and the rows.
    #[inline(always)]
    pub(crate) fn write_pairs(
        &mut self,
        count: usize,
        max_list_len: usize,
        mut write: impl FnMut(usize, &mut [Match]) -> ([usize; 2], [Row; 2]),
    ) -> usize {
        if self.list_end + 2 * count * max_list_len > self.limit {
            return 0;
        }
        let rows = self.rows[self.at..][..2 * count].as_chunks_mut().0;
        let ends = self.starts[self.at + 1..][..2 * count].as_chunks_mut().0;
        let mut end = self.list_end;
        for (pair, (rows, ends)) in rows.iter_mut().zip(ends).enumerate() {
            let lens;
            (lens, *rows) = write(pair, &mut self.lists[end..end + 2 * max_list_len]);
            *ends = [(end + lens[0]) as u32, (end + lens[0] + lens[1]) as u32];
            end += lens[0] + lens[1];
        }
        (self.at, self.list_end, self.limit) =
            (self.at + 2 * count, end, self.limit + 2 * count * RESERVED_PER_POSITION);
        2 * count
    }
}

/// Drops the `excess` shortest matches from the start of `list`, and returns the row of the rest.
#[cold]
fn keep_longest(list: &mut [Match], excess: usize) -> Row {
    list.copy_within(excess.., 0);
    list[..list.len() - excess].iter().fold(EMPTY_ROW, |row, found| found.added_to(row))
}

/// The matches of one chunk. Positions count from its start.
pub struct Matches {
    pub(crate) rows: Buffer<Row>,
    /// Where each position's list starts in `lists`, and where the last one ends.
    pub(crate) starts: Buffer<u32>,
    pub(crate) lists: Buffer<Match>,
}

impl Matches {
    /// Room for a chunk of `max_len` bytes.
    pub fn new_in(max_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            rows: memory::buffer(max_len, allocator)?,
            starts: memory::buffer(max_len + 1, allocator)?,
            lists: memory::buffer(max_len * ROOM_PER_POSITION + 2 * MAX_LIST_LEN, allocator)?,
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

    /// Starts to record `positions`, which follow those before them in a chunk of `chunk_len` bytes.
    #[inline(always)]
    pub(crate) fn batch(&mut self, positions: Range<usize>, chunk_len: usize) -> Batch<'_> {
        let starts = memory::first(&mut self.starts, positions.end + 1);
        let list_end = starts[positions.start] as usize;
        let chunk_limit =
            self.lists.capacity() - MAX_LIST_LEN - (chunk_len - positions.end) * RESERVED_PER_POSITION - 1;
        let last_limit = chunk_limit.min(list_end + positions.len() * MAX_PER_POSITION);
        Batch {
            rows: memory::first(&mut self.rows, positions.end),
            starts,
            lists: memory::first(&mut self.lists, last_limit + MAX_LIST_LEN + 1),
            at: positions.start,
            row: EMPTY_ROW,
            best_len: MIN_MATCH - 1,
            list_end,
            limit: last_limit - (positions.len() - 1) * RESERVED_PER_POSITION,
        }
    }

    #[inline(always)]
    pub(crate) fn list(&self, at: usize) -> &[Match] {
        &self.lists[self.starts[at] as usize..self.starts[at + 1] as usize]
    }
}
