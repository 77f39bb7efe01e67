//! Searches each position of a chunk, and keeps its index in step with the window.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;

use super::input::{Input, with_kernel};
use super::kernel::Words;
use super::matches::{Batch, Discard, Matches, Recorder};
use super::tables::Tables;
use super::tree::{LAP_LEN, Trees};
use crate::Window;
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::MIN_MATCH;

/// The smallest index.
const MIN_REACH: usize = 256;
// One buffer serves either index.
const _: () = assert!(Trees::slot_count(MIN_REACH) <= Tables::slot_count(MIN_REACH));

/// Which matches to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// None.
    Nothing,
    /// Those at distance 1.
    Runs,
    /// The nearest of some lengths.
    Tables,
    /// The nearest of every length.
    Trees {
        /// The most earlier positions to compare with.
        max_candidates: u16,
    },
}

/// An index of the window.
pub struct Finder {
    cpu: Cpu,
    slots: Buffer<u16>,
    /// The distance that the index is sized for. It grows with the stream, so that short ones are cheap to set up.
    reach: usize,
    /// The stream offsets that were added to it.
    indexed: Range<u64>,
}

impl Finder {
    /// A finder for matches that reach back at most `window_size`.
    pub fn new_in(cpu: Cpu, window_size: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let slots = memory::buffer(Tables::slot_count(window_size.max(MIN_REACH)), allocator)?;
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
        if reach > self.reach {
            self.slots.clear();
            (self.reach, self.indexed) = (reach, oldest..oldest);
        }
        self.search(&Input::new(window), window, len, search, matches);
    }

    fn search(&mut self, input: &Input<'_, Words>, window: &Window, len: usize, search: Search, matches: &mut Matches) {
        let (start, mut searched_len) = (window.parsed(), 0);
        // The last two positions start no match, and are indexed once more input has come.
        let stop =
            (start + len as u64).min((start + window.unparsed_len() as u64).saturating_sub(MIN_MATCH as u64 - 1));
        while self.indexed.end < stop && !matches!(search, Search::Nothing | Search::Runs) {
            // A piece lies in one lap, and is either all history or all in the chunk.
            let (next, number) = (self.indexed.end, (self.indexed.end - self.indexed.start) as u16);
            let piece_end = if next < start { start.min(stop) } else { stop };
            let count = (LAP_LEN - usize::from(number) % LAP_LEN).min((piece_end - next) as usize);
            let batch = (next >= start).then(|| matches.batch(searched_len..searched_len + count, len));
            self.insert(input, window.index(next)..window.index(next) + count, number, search, batch);
            searched_len += if next >= start { count } else { 0 };
            self.indexed.end += count as u64;
        }
        // What has no index is searched for runs.
        if searched_len < len {
            let (mut batch, first, mut run_len) = (matches.batch(searched_len..len, len), window.index(start), 0usize);
            for at in first + searched_len..first + len {
                if search != Search::Nothing && input.max_distance(at) > 0 {
                    run_len = input.common_len(at, 1, run_len.saturating_sub(1));
                    batch.offer(run_len, 1);
                }
                batch.end_position();
            }
        }
    }

    /// Adds `positions` to the index, the first under `number`.
    fn insert(
        &mut self,
        input: &Input<'_, Words>,
        positions: Range<usize>,
        number: u16,
        search: Search,
        batch: Option<Batch<'_>>,
    ) {
        let Search::Trees { max_candidates } = search else {
            let slots = memory::first(&mut self.slots, Tables::slot_count(self.reach));
            return Tables::new(slots).insert_all(self.cpu, input, positions, number, batch);
        };
        let slots = memory::first(&mut self.slots, Trees::slot_count(self.reach));
        let number = LAP_LEN + usize::from(number) % LAP_LEN;
        let ends_lap = number + positions.len() == 2 * LAP_LEN;
        match batch {
            Some(batch) => with_kernel!(self.cpu, |input| {
                Trees::new(slots).insert_all(input, positions, number, max_candidates, &mut { batch })
            }),
            None => Trees::new(slots).insert_all(input, positions, number, max_candidates, &mut Discard),
        }
        if ends_lap {
            slots.iter_mut().for_each(|slot| *slot = slot.saturating_sub(LAP_LEN as u16));
        }
    }
}
