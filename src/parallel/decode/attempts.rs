//! The guesses that the lead has yet to reach, in the order of their stretches.

use alloc::collections::VecDeque;
use core::mem;
use core::ops::Range;

use super::guess::Guess;
use crate::inflate::speculative::search::Seam;

pub(super) enum Attempt {
    /// It waits for a thread, and holds no memory.
    Planned,
    Searching,
    Decoding(Seam),
    Done(Option<Guess>),
}

#[derive(Default)]
pub(super) struct Attempts(VecDeque<(Range<u64>, Attempt)>);

impl Attempts {
    pub(super) fn first(&self) -> Option<&(Range<u64>, Attempt)> {
        self.0.front()
    }

    pub(super) fn take_first(&mut self) -> Option<Attempt> {
        self.0.pop_front().map(|(_, attempt)| attempt)
    }

    /// The input that they cover.
    pub(super) fn covered_len(&self) -> u64 {
        self.0.iter().map(|(stretch, _)| stretch.end - stretch.start).sum()
    }

    /// How many may hold memory.
    pub(super) fn started_count(&self) -> usize {
        self.0.iter().filter(|(_, attempt)| !matches!(attempt, Attempt::Planned)).count()
    }

    /// Where the attempt at `stretch` is, or else where it belongs.
    fn place_of(&self, stretch: &Range<u64>) -> Result<usize, usize> {
        self.0.binary_search_by_key(&stretch.start, |(known, _)| known.start)
    }

    pub(super) fn has(&self, stretch: &Range<u64>) -> bool {
        self.place_of(stretch).is_ok()
    }

    /// Changes the attempt for `stretch`, or adds one.
    pub(super) fn set(&mut self, stretch: Range<u64>, attempt: Attempt) {
        match self.place_of(&stretch) {
            Ok(place) => self.0[place] = (stretch, attempt),
            Err(place) => self.0.insert(place, (stretch, attempt)),
        }
    }

    pub(super) fn first_planned(&self) -> Option<Range<u64>> {
        self.0.iter().find(|(_, attempt)| matches!(attempt, Attempt::Planned)).map(|(stretch, _)| stretch.clone())
    }

    /// The place of the last that is done, if it lies after `offset`.
    pub(super) fn last_done_after(&self, offset: u64) -> Option<usize> {
        self.0.iter().rposition(|(stretch, attempt)| stretch.start > offset && matches!(attempt, Attempt::Done(_)))
    }

    /// Takes the result out of the attempt at `place`, which is then made again in its turn.
    pub(super) fn postpone(&mut self, place: usize) -> Attempt {
        mem::replace(&mut self.0[place].1, Attempt::Planned)
    }
}
