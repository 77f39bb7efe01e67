//! The state that the threads share, and the choice of the next task. Nothing here waits, or takes long.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::mem;
use core::ops::Range;

use super::attempts::{Attempt, Attempts};
use super::buffers::{Pace, Spares, Yield};
use super::guess::{Guess, MAX_GUESS_MEMORY, Order};
use super::input::Input;
use super::piece::{Detail, Goal, Halt, MarkedPiece, Piece};
use super::plan::{MAX_STRETCH_LEN, Plan};
use crate::inflate::speculative::markers::Legend;
use crate::inflate::speculative::search::{Seam, Wanted};
use crate::parallel::members::Members;
use crate::parallel::options::Guessing;
use crate::{DecompressError, DecompressOptions, Format, WindowBits};

/// The pieces that may wait in the queue, beside two for each thread. The lead must be able to go on for as long as a
/// guess takes, since markers before its output may wait that long for a thread.
const BASE_QUEUE_LEN: usize = 24;
/// The most memory that is taken for each thread: one and a half guesses with their input, and its part of the queue.
pub(super) const MEMORY_PER_THREAD: usize = 3 * (MAX_GUESS_MEMORY + 2 * MAX_STRETCH_LEN as usize) / 2 + (3 << 20);
/// And for all together: the rest of the queue, a guess that has just joined it, and the lead's input. Markers in
/// the queue count as guesses, since no guess starts while they wait.
pub(super) const SHARED_MEMORY: usize = BASE_QUEUE_LEN * Pace::TOGETHER.piece_len + MAX_GUESS_MEMORY + (10 << 20);
/// The slabs that are read ahead of the lead, and past the end of a stretch.
const SLABS_AHEAD: u64 = 4;

/// A place in the queue of output.
enum Slot {
    Marked(MarkedPiece, Arc<Legend>),
    Resolving,
    Ready(Piece),
}

pub(super) enum Task {
    Lead(Box<Members>, Piece, Goal),
    Adopt(Box<Members>, Guess),
    /// With the number of its slot, and the format whose checksum is to be taken.
    Resolve(u64, MarkedPiece, Arc<Legend>, Option<Format>, Piece),
    Guess(Order),
}

/// What the lead does next.
enum Move {
    /// Up to the first seam from this bit on.
    Decode(u64),
    Adopt,
}

pub(super) struct Board {
    pub(super) input: Input,
    pub(super) pace: Pace,
    /// The threads that may take tasks. With one, there are no guesses.
    pub(super) threads: usize,
    /// `None` while a thread has it.
    pub(super) lead: Option<Box<Members>>,
    /// Where it stands in the input.
    lead_offset: u64,
    /// Whether it can do nothing without the byte there.
    is_starved: bool,
    /// Whether it ends with a zlib or raw stream, and does not look at what follows.
    pub(super) stops_after_only_stream: bool,
    /// Set once the lead has met a fault, junk or the end of the input.
    pub(super) verdict: Option<Result<(), DecompressError>>,
    /// Whether there was no memory to resolve a piece into.
    pub(super) has_lost_output: bool,
    plan: Plan,
    attempts: Attempts,
    queue: VecDeque<Slot>,
    /// The slots that have left the queue.
    delivered: u64,
    pub(super) spare: Spares,
    options: DecompressOptions,
    format: Option<Format>,
    detail: Detail,
    /// The output that has come from guesses.
    pub(super) adopted_len: u64,
}

impl Board {
    pub(super) fn new(lead: Members, guessing: Guessing, detail: Detail) -> Self {
        let at = lead.offsets();
        Self {
            input: Input::starting_at(at.compressed),
            pace: Pace::OPENING,
            threads: 1,
            lead_offset: at.compressed,
            is_starved: false,
            stops_after_only_stream: false,
            verdict: None,
            has_lost_output: false,
            plan: Plan::new(guessing, at),
            attempts: Attempts::default(),
            queue: VecDeque::new(),
            delivered: 0,
            spare: Spares::default(),
            options: lead.options(),
            format: None,
            detail,
            adopted_len: 0,
            lead: Some(Box::new(lead)),
        }
    }

    pub(super) fn forces_guesses(&self) -> bool {
        self.plan.is_forced()
    }

    fn max_queue_len(&self) -> usize {
        BASE_QUEUE_LEN + 2 * self.threads
    }

    /// How many pieces the caller could take now.
    pub(super) fn ready_count(&self) -> usize {
        self.queue.iter().take_while(|slot| matches!(slot, Slot::Ready(_))).count()
    }

    pub(super) fn take_ready(&mut self) -> Option<Piece> {
        match self.queue.pop_front()? {
            Slot::Ready(piece) => {
                self.delivered += 1;
                Some(piece)
            }
            other => {
                self.queue.push_front(other);
                None
            }
        }
    }

    /// Whether more output will soon be ready, even if no more input comes.
    pub(super) fn has_more_coming(&self) -> bool {
        let is_resolving = self.ready_count() < self.queue.len() && !self.has_lost_output;
        self.lead.is_none() || self.attempts.first().is_some() || is_resolving
    }

    pub(super) fn is_drained(&self) -> bool {
        self.queue.is_empty()
    }

    /// Whether all that can be decoded from the input so far has been queued.
    pub(super) fn is_starved(&self) -> bool {
        self.is_starved && self.lead.is_some() && self.input.end == self.lead_offset && !self.input.has_ended
    }

    /// How many more bytes are worth reading now.
    pub(super) fn wanted_input_len(&self) -> u64 {
        let ahead_len = SLABS_AHEAD * self.pace.slab_len as u64;
        // One stretch more than the next, so that two threads can start at once.
        let for_guesses = self.next_stretch().map_or(0, |stretch| 2 * stretch.end - stretch.start);
        let is_over = self.verdict.is_some() || self.input.has_ended;
        if is_over { 0 } else { (self.lead_offset.max(for_guesses) + ahead_len).saturating_sub(self.input.end) }
    }

    /// The stretch of the next guess, if it is near enough to the lead for the input between them to be held.
    fn next_stretch(&self) -> Option<Range<u64>> {
        // With a smaller window, what a match may reach depends on the lengths of the calls.
        if self.threads == 1 || self.format.is_none() || self.options.window_bits != Some(WindowBits::MAX) {
            return None;
        }
        let stretch = self.plan.next_stretch(self.attempts.covered_len())?;
        (stretch.start - self.lead_offset <= (self.max_attempts() as u64 + 1) * MAX_STRETCH_LEN).then_some(stretch)
    }

    fn max_attempts(&self) -> usize {
        self.threads + self.threads / 2
    }

    fn stretch_to_guess(&self) -> Option<Range<u64>> {
        // While the caller is the slower one, the lead alone keeps up with it, and at less cost.
        let is_needed = self.ready_count() <= self.max_queue_len() / 2 || !self.plan.is_adaptive();
        if self.verdict.is_some() || !is_needed {
            return None;
        }
        let has_room = self.attempts.started_count() < self.max_attempts();
        if let Some(planned) = self.attempts.first_planned() {
            // The lead needs it sooner than a later guess, whose memory it can therefore have.
            return (has_room || self.attempts.last_done_after(planned.start).is_some()).then_some(planned);
        }
        // A guess never waits for input, and needs some past its stretch to end its last block.
        let is_at_hand = |stretch: &Range<u64>| match self.input.has_ended {
            true => stretch.start + (stretch.end - stretch.start) / 4 < self.input.end,
            false => stretch.end + self.pace.slab_len as u64 <= self.input.end,
        };
        self.next_stretch().filter(|stretch| has_room && is_at_hand(stretch))
    }

    fn lead_move(&self) -> Option<Move> {
        let lead = self.lead.as_ref().filter(|_| self.verdict.is_none() && self.queue.len() < self.max_queue_len())?;
        let next = match self.attempts.first() {
            Some((_, Attempt::Done(Some(guess)))) if lead.seam() == Some(guess.start) => return Some(Move::Adopt),
            Some((_, Attempt::Done(Some(guess)))) => guess.start.bit,
            Some((_, Attempt::Decoding(start))) => start.bit,
            Some((stretch, _)) => 8 * stretch.start,
            None => u64::MAX,
        };
        let has_arrived = lead.seam().is_some_and(|seam| seam.bit >= next);
        (!has_arrived && !self.is_starved()).then_some(Move::Decode(next))
    }

    pub(super) fn has_task(&self) -> bool {
        self.lead_move().is_some() || self.first_marked().is_some() || self.stretch_to_guess().is_some()
    }

    fn first_marked(&self) -> Option<usize> {
        self.queue.iter().position(|slot| matches!(slot, Slot::Marked(..)))
    }

    /// The lead comes first, since its work costs least and all else waits for it.
    pub(super) fn next_task(&mut self) -> Option<Task> {
        let forced = if self.plan.is_adaptive() { None } else { self.start_guess() };
        forced.or_else(|| self.start_lead()).or_else(|| self.start_resolving()).or_else(|| self.start_guess())
    }

    fn start_lead(&mut self) -> Option<Task> {
        match self.lead_move()? {
            Move::Adopt => match self.attempts.take_first()? {
                Attempt::Done(Some(guess)) => Some(Task::Adopt(self.lead.take()?, guess)),
                _ => None,
            },
            Move::Decode(bit) => {
                let input_end = if self.threads > 1 { self.plan.reserve_for_lead() } else { u64::MAX };
                let goal = Goal { bit, counts_blocks: true, input_end, detail: self.detail };
                Some(Task::Lead(self.lead.take()?, self.spare.piece(), goal))
            }
        }
    }

    fn start_resolving(&mut self) -> Option<Task> {
        let place = self.first_marked()?;
        let Slot::Marked(marked, legend) = mem::replace(&mut self.queue[place], Slot::Resolving) else { return None };
        let format = self.format.filter(|_| self.options.verify_checksum);
        Some(Task::Resolve(self.delivered + place as u64, marked, legend, format, self.spare.piece()))
    }

    fn start_guess(&mut self) -> Option<Task> {
        let (stretch, format) = (self.stretch_to_guess()?, self.format?);
        self.plan.assign(&stretch);
        let is_full = self.attempts.started_count() >= self.max_attempts();
        if let Some(later) = self.attempts.last_done_after(stretch.start).filter(|_| is_full) {
            let result = self.attempts.postpone(later);
            self.discard(result);
        }
        self.attempts.set(stretch.clone(), Attempt::Searching);
        let wanted = Wanted { blocks: !self.plan.has_short_members(), members: format == Format::Gzip };
        let (options, detail, piece_len) = (self.options, self.detail, self.pace.piece_len);
        Some(Task::Guess(Order { stretch, wanted, format, options, detail, piece_len }))
    }

    pub(super) fn end_lead(&mut self, lead: Box<Members>, piece: Piece, halt: Result<Halt, DecompressError>) {
        if piece.bytes.is_empty() && piece.record.notes.is_empty() && self.detail == Detail::Data {
            self.spare.recycle(piece);
        } else {
            self.queue.push_back(Slot::Ready(piece));
        }
        self.is_starved = halt == Ok(Halt::Starved);
        let has_used_all = self.is_starved && self.input.has_ended && lead.offsets().compressed == self.input.end;
        match halt {
            Err(error) => self.conclude(Err(error)),
            Ok(halt) if halt == Halt::End || has_used_all => self.conclude(Ok(())),
            Ok(_) => {}
        }
        self.put_lead(lead);
    }

    /// `legend` is `None` if the guess was refused.
    pub(super) fn end_adoption(&mut self, lead: Box<Members>, guess: Guess, legend: Option<Legend>) {
        if let Some(legend) = legend.map(Arc::new) {
            let Yield { marked, plain } = guess.yielded;
            self.adopted_len += marked.iter().map(|piece| piece.symbols().len() as u64).sum::<u64>();
            self.adopted_len += plain.iter().map(|piece| piece.bytes.len() as u64).sum::<u64>();
            self.queue.extend(marked.into_iter().map(|piece| Slot::Marked(piece, Arc::clone(&legend))));
            self.queue.extend(plain.into_iter().map(Slot::Ready));
            self.plan.note_adoption();
        } else {
            self.spare.recycle_all(guess.yielded);
            self.plan.note_miss();
        }
        self.is_starved = false;
        self.put_lead(lead);
    }

    fn put_lead(&mut self, lead: Box<Members>) {
        if self.stops_after_only_stream && lead.has_ended_only_stream() {
            self.conclude(Ok(()));
        }
        (self.lead_offset, self.format) = (lead.offsets().compressed, lead.format());
        self.plan.see(lead.offsets(), lead.recent_member_len());
        if self.detail == Detail::Data {
            self.input.release(self.lead_offset);
        }
        self.lead = Some(lead);
        self.drop_missed();
    }

    /// `piece` is `None` if there was no memory for it.
    pub(super) fn end_resolving(&mut self, number: u64, marked: MarkedPiece, piece: Option<Piece>) {
        match piece {
            Some(piece) => self.queue[(number - self.delivered) as usize] = Slot::Ready(piece),
            None => self.has_lost_output = true,
        }
        self.spare.recycle_marked(marked);
    }

    /// Whether the guess for `stretch` is still wanted.
    pub(super) fn wants(&self, stretch: &Range<u64>) -> bool {
        self.attempts.has(stretch)
    }

    /// For a guess that is wanted.
    pub(super) fn announce(&mut self, stretch: &Range<u64>, start: Seam) {
        self.attempts.set(stretch.clone(), Attempt::Decoding(start));
        self.drop_missed();
    }

    pub(super) fn end_guess(&mut self, stretch: &Range<u64>, guess: Option<Guess>) {
        if !self.wants(stretch) {
            return self.discard(Attempt::Done(guess));
        }
        // Where the data expands far more than was expected, the guess has run out of room.
        let done = stretch.start..guess.as_ref().map_or(stretch.end, |guess| guess.end().min(stretch.end));
        self.plan.divide_rest(&done, stretch.end).for_each(|rest| self.attempts.set(rest, Attempt::Planned));
        self.attempts.set(done, Attempt::Done(guess));
        self.drop_missed();
    }

    /// Drops the guesses that have failed, or that the lead has passed.
    fn drop_missed(&mut self) {
        while let (Some(lead), Some((stretch, attempt))) = (&self.lead, self.attempts.first()) {
            let has_passed = |start: Seam| match lead.seam() {
                Some(seam) => seam.bit >= start.bit && seam != start,
                // The decoder holds up to a word of bits that it has not used.
                None => self.lead_offset > start.bit / 8 + 8,
            };
            let is_missed = match attempt {
                Attempt::Planned | Attempt::Searching if self.plan.is_adaptive() => self.lead_offset >= stretch.start,
                Attempt::Planned | Attempt::Searching => self.lead_offset > stretch.end,
                Attempt::Decoding(start) | Attempt::Done(Some(Guess { start, .. })) => has_passed(*start),
                Attempt::Done(None) => true,
            };
            let Some(attempt) = is_missed.then(|| self.attempts.take_first()).flatten() else { break };
            if !matches!(attempt, Attempt::Planned) {
                self.plan.note_miss();
            }
            self.discard(attempt);
        }
    }

    fn conclude(&mut self, verdict: Result<(), DecompressError>) {
        self.verdict.get_or_insert(verdict);
        self.attempts = Attempts::default();
    }

    fn discard(&mut self, attempt: Attempt) {
        if let Attempt::Done(Some(guess)) = attempt {
            self.spare.recycle_all(guess.yielded);
        }
    }

    pub(super) fn free_buffers(&mut self) {
        (self.queue, self.attempts, self.spare) = Default::default();
        self.input = Input::starting_at(self.input.end);
    }
}
