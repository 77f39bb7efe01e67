//! Where to guess, and whether. It follows from plain figures: how the data expands, and how guesses have fared.

use core::ops::Range;

use crate::parallel::options::{Guessing, Offsets};

/// The output that a guess aims at. It outweighs the search and the adoption, and still stays in the outer cache.
const GUESS_OUTPUT_LEN: u64 = 2 << 20;
/// Touching a buffer for the first time takes longer than decoding into it. So guesses, and the buffers that they
/// need, start at this size and grow with the output so far, of which each may be one part in [`OUTPUT_PER_GUESS`].
const FIRST_GUESS_OUTPUT_LEN: u64 = 512 << 10;
const OUTPUT_PER_GUESS: u64 = 32;
/// Bounds the input that is held for each thread.
pub(super) const MAX_STRETCH_LEN: u64 = 1 << 20;
/// Data that would get shorter stretches expands so much that copying markers takes longer than decoding it.
const MIN_STRETCH_LEN: u64 = 32 << 10;
/// Members up to this length come often enough to start all guesses at them, where the window is known to be empty.
const SHORT_MEMBER_LEN: u64 = 128 << 10;
/// Misses in a row that are put down to chance, such as one long block.
const FREE_MISSES: u32 = 2;
/// Each further miss doubles the input that is left to the lead, up to this many times.
const MAX_DOUBLINGS: u32 = 6;

pub(super) struct Plan {
    guessing: Guessing,
    /// The input before this is the lead's, or has been given to guesses.
    frontier: u64,
    lead: Offsets,
    /// The lead's latest progress, in which older steps count less.
    recent: Offsets,
    has_short_members: bool,
    misses: u32,
}

impl Plan {
    pub(super) fn new(guessing: Guessing, lead: Offsets) -> Self {
        Self { guessing, frontier: 0, lead, recent: Offsets::default(), has_short_members: false, misses: 0 }
    }

    pub(super) fn is_adaptive(&self) -> bool {
        self.guessing == Guessing::Adaptive
    }

    pub(super) fn is_forced(&self) -> bool {
        matches!(self.guessing, Guessing::Every(_))
    }

    /// Whether guesses should start only at members.
    pub(super) fn has_short_members(&self) -> bool {
        self.has_short_members
    }

    /// Notes where the lead has got to, and the compressed length of the members there.
    pub(super) fn see(&mut self, lead: Offsets, member_len: Option<u64>) {
        if self.recent.plain > 2 * GUESS_OUTPUT_LEN || self.recent.compressed > 2 * MAX_STRETCH_LEN {
            self.recent = Offsets { compressed: self.recent.compressed / 2, plain: self.recent.plain / 2 };
        }
        self.recent.compressed += lead.compressed - self.lead.compressed;
        self.recent.plain += lead.plain - self.lead.plain;
        self.lead = lead;
        let short_len = if let Guessing::Every(len) = self.guessing { len as u64 } else { SHORT_MEMBER_LEN };
        self.has_short_members = member_len.is_some_and(|len| len <= short_len);
    }

    /// The input for one guess, or `None` where guessing does not pay.
    fn stretch_len(&self) -> Option<u64> {
        let Offsets { compressed, plain } = self.recent;
        let input_for = |output_len: u64| (output_len * compressed / plain.max(1)).min(MAX_STRETCH_LEN);
        let output_len = (self.lead.plain / OUTPUT_PER_GUESS).clamp(FIRST_GUESS_OUTPUT_LEN, GUESS_OUTPUT_LEN);
        let len = input_for(output_len).max(MIN_STRETCH_LEN);
        // Data that does not expand is stored, and is copied as fast as it can be read.
        let is_stored = plain < compressed + compressed / 128;
        match self.guessing {
            Guessing::Every(len) => Some(len as u64),
            _ if self.has_short_members => Some(len),
            _ => (input_for(GUESS_OUTPUT_LEN) >= MIN_STRETCH_LEN && !is_stored).then_some(len),
        }
    }

    /// The input that the lead should have before it, to be busy for as long as a new guess and its markers take.
    fn gap_len(&self, stretch_len: u64) -> u64 {
        if self.guessing == Guessing::Everywhere { 0 } else { stretch_len * 5 / 2 }
    }

    /// Returns how far the lead may go in its next step, and keeps new guesses behind that.
    pub(super) fn reserve_for_lead(&mut self) -> u64 {
        let step_len = self.stretch_len().map_or(MAX_STRETCH_LEN, |len| self.gap_len(len).max(len / 4)).max(1);
        self.frontier = self.frontier.max(self.lead.compressed + step_len);
        self.frontier
    }

    /// The stretch for the next guess, if those that the lead has yet to reach cover `guessed_len` bytes.
    pub(super) fn next_stretch(&self, guessed_len: u64) -> Option<Range<u64>> {
        let (len, frontier) = (self.stretch_len()?, self.frontier.max(self.lead.compressed + 1));
        let left_to_lead = (frontier - self.lead.compressed).saturating_sub(guessed_len);
        let start = frontier + self.gap_len(len).saturating_sub(left_to_lead);
        Some(start..start + len)
    }

    pub(super) fn assign(&mut self, stretch: &Range<u64>) {
        self.frontier = self.frontier.max(stretch.end);
    }

    /// Stretches for the input up to `end`, which a guess was to cover when it stopped at the end of `done`.
    pub(super) fn divide_rest(&self, done: &Range<u64>, end: u64) -> impl Iterator<Item = Range<u64>> + use<> {
        // A guess has room for about twice the output that it aims at.
        let len = (done.end - done.start) / 2;
        let min_len = if let Guessing::Every(_) = self.guessing { 1 } else { MIN_STRETCH_LEN };
        let (start, len) = if len >= min_len { (done.end + self.gap_len(len), len) } else { (end, min_len) };
        (start..end).step_by(len as usize).map(move |start| start..end.min(start + len))
    }

    pub(super) fn note_adoption(&mut self) {
        self.misses = 0;
    }

    /// Notes that a guess was of no use.
    pub(super) fn note_miss(&mut self) {
        self.misses = self.misses.saturating_add(1);
        if self.misses > FREE_MISSES && !matches!(self.guessing, Guessing::Every(_)) {
            let pause_len = self.stretch_len().unwrap_or(0) << (self.misses - FREE_MISSES + 1).min(MAX_DOUBLINGS);
            self.frontier = self.frontier.max(self.lead.compressed + pause_len);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(compressed: u64, plain: u64, member_len: Option<u64>) -> Plan {
        let mut plan = Plan::new(Guessing::Adaptive, Offsets::default());
        plan.see(Offsets { compressed, plain }, member_len);
        plan
    }

    #[test]
    fn stored_data_and_very_high_ratios_get_no_guess_unless_members_are_short() {
        for plain in [1 << 20, 500 << 20] {
            assert_eq!(after(1 << 20, plain, None).next_stretch(0), None);
            assert!(after(1 << 20, plain, Some(20_000)).next_stretch(0).is_some());
        }
    }

    #[test]
    fn a_gap_is_left_only_while_the_lead_lacks_work() {
        let mut plan = after(1 << 20, 8 << 20, None);
        let first = plan.next_stretch(0).unwrap();
        assert!(first.start > 1 << 20 && first.end - first.start == FIRST_GUESS_OUTPUT_LEN / 8);
        plan.assign(&first);
        assert_eq!(plan.next_stretch(first.end - first.start).unwrap().start, first.end);
    }

    #[test]
    fn what_a_guess_had_no_room_for_is_divided_unless_it_expands_too_much() {
        let plan = Plan::new(Guessing::Everywhere, Offsets::default());
        let rest = |done_len| plan.divide_rest(&(0..done_len), 450_000);
        assert!(rest(200_000).eq([200_000..300_000, 300_000..400_000, 400_000..450_000]));
        assert_eq!((rest(450_000).count(), rest(10_000).count()), (0, 0));
    }

    #[test]
    fn misses_put_the_next_guess_further_off_up_to_a_limit() {
        let mut plan = after(1 << 20, 4 << 20, None);
        let starts = [(); 12].map(|()| {
            plan.note_miss();
            plan.next_stretch(0).unwrap().start - (1 << 20)
        });
        assert!(starts.is_sorted() && starts[0] == starts[1] && starts[6] > 10 * starts[0] && starts[10] == starts[11]);
    }
}
