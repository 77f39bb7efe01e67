//! Searches each position of a chunk, and keeps its index in step with the window.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;

use super::Matches;
use super::matches::{MAX_LIST_LEN, Match};
use super::tree::Trees;
use crate::Window;
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{MAX_MATCH, MIN_MATCH};

/// The number of the first position in an index: an empty slot holds 0, which is then out of reach.
const FIRST_NUMBER: u64 = 1 << 16;
/// The index is rebuilt after this many positions, before their numbers overflow.
const MAX_INDEXED: u64 = 1 << 30;
/// The smallest index.
const MIN_REACH: usize = 256;

/// Which matches to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// None.
    Nothing,
    /// Those at distance 1.
    Runs,
    /// The nearest of every length.
    Trees {
        /// The most earlier positions to compare with.
        max_candidates: u16,
    },
}

/// The bytes of the window. A position is an index into them.
pub(super) struct Input<'a> {
    /// With margins on both sides.
    pub(super) bytes: &'a [u8],
    /// The positions that hold data.
    held: Range<usize>,
    window_size: usize,
    /// What to add to a position to get its number in the index, which stays the same when the window slides.
    numbering: u32,
}

impl Input<'_> {
    #[inline(always)]
    pub(super) fn number(&self, at: usize) -> u32 {
        self.numbering.wrapping_add(at as u32)
    }

    #[inline(always)]
    pub(super) fn max_len(&self, at: usize) -> usize {
        MAX_MATCH.min(self.held.end - at)
    }

    #[inline(always)]
    pub(super) fn max_distance(&self, at: usize) -> usize {
        self.window_size.min(at - self.held.start)
    }

    #[inline(always)]
    pub(super) fn word(&self, at: usize) -> u64 {
        word(self.bytes, at)
    }
}

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().expect("eight bytes"))
}

/// The slot for `key` in a table of `len` slots, a power of two.
#[inline(always)]
pub(super) fn hash(key: u64, len: usize) -> usize {
    // 2^64 divided by the golden ratio.
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - len.trailing_zeros())) as usize
}

/// How many bytes are the same at two positions, up to `max_len`.
#[inline(always)]
pub(super) fn common_len(bytes: &[u8], earlier: usize, at: usize, max_len: usize) -> usize {
    let mut len = 0;
    loop {
        let difference = word(bytes, earlier + len) ^ word(bytes, at + len);
        if difference != 0 || len + 8 >= max_len {
            return max_len.min(len + difference.trailing_zeros() as usize / 8);
        }
        len += 8;
    }
}

/// An index of the window.
pub struct Finder {
    cpu: Cpu,
    slots: Buffer<u32>,
    /// The distance that the index is sized for. It grows with the stream, so that short ones are cheap to set up.
    reach: usize,
    /// The stream offsets that were added to it.
    indexed: Range<u64>,
}

impl Finder {
    /// A finder for matches that reach back at most `window_size`.
    pub fn new_in(cpu: Cpu, window_size: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let slots = memory::buffer(Trees::slot_count(window_size.max(MIN_REACH)), allocator)?;
        Ok(Self { cpu, slots, reach: 0, indexed: 0..0 })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { slots: memory::duplicate(&self.slots, allocator)?, indexed: self.indexed.clone(), ..*self })
    }

    /// Forgets what it has seen, as it must before another kind of search. The window's history is indexed afresh.
    pub fn reset(&mut self) {
        self.reach = 0;
    }

    /// Replaces `matches` with those of the next `len` unparsed bytes, which follow those of the last call.
    pub fn find(&mut self, window: &Window, len: usize, search: Search, matches: &mut Matches) {
        let (start, end) = (window.parsed(), window.parsed() + window.unparsed_len() as u64);
        let oldest = window.reach_from(start);
        let reach = ((end - oldest) as usize).next_power_of_two().min(window.max_distance()).max(MIN_REACH);
        if reach > self.reach || start - self.indexed.start > MAX_INDEXED {
            self.slots.clear();
            (self.reach, self.indexed) = (reach, oldest..oldest);
        }
        let input = Input {
            bytes: window.padded(),
            held: window.index(oldest)..window.index(end),
            window_size: window.max_distance(),
            numbering: ((FIRST_NUMBER + start - self.indexed.start) as u32).wrapping_sub(window.index(start) as u32),
        };
        let (unindexed, chunk) = (window.index(self.indexed.end), window.index(start)..window.index(start) + len);
        // The last two positions cannot be hashed until more input comes.
        self.indexed.end = self.indexed.end.max((start + len as u64).min(end.saturating_sub(MIN_MATCH as u64 - 1)));
        matches.clear();
        match search {
            Search::Nothing => chunk.for_each(|_| matches.push(&[])),
            Search::Runs => find_runs(&input, chunk, matches),
            Search::Trees { max_candidates } => {
                let mut trees = Trees::new(memory::first(&mut self.slots, Trees::slot_count(self.reach)));
                let mut list = [Match::default(); MAX_LIST_LEN];
                self.cpu.run(
                    #[inline(always)]
                    || {
                        for at in unindexed..chunk.end {
                            let found = match input.max_len(at) {
                                MIN_MATCH.. => trees.insert(&input, at, max_candidates, &mut list),
                                _ => &[],
                            };
                            if at >= chunk.start {
                                matches.push(found);
                            }
                        }
                    },
                );
            }
        }
    }
}

fn find_runs(input: &Input<'_>, chunk: Range<usize>, matches: &mut Matches) {
    for at in chunk {
        match common_len(input.bytes, at - 1, at, input.max_len(at)) {
            len @ MIN_MATCH.. if input.max_distance(at) > 0 => matches.push(&[Match::new(len, 1)]),
            _ => matches.push(&[]),
        }
    }
}
