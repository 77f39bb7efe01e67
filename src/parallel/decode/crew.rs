//! The threads that do the tasks and the reading, and their waits. Every wait ends when the crew is closed.

use alloc::boxed::Box;
use alloc::sync::Arc;
use core::any::Any;
use core::ops::Range;
use core::time::Duration;
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::board::{Board, Task};
use super::buffers::Yield;
use super::guess::{Guess, Supplies};
use super::input::{Slab, View};
use super::piece::{self, MarkedPiece, Piece};
use crate::inflate::speculative::search::Seam;
use crate::parallel::Error;
use crate::{Cause, DecompressError};

/// Waking a thread takes as long as decoding some ten kilobytes. So while more output is on its way, the caller is
/// woken only for this many pieces.
const PIECES_PER_WAKE: usize = 8;
/// And a reader only for this many slabs.
const SLABS_PER_WAKE: usize = 3;

/// Who reads the source.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parallel) enum Reading {
    /// The caller, once all else has been delivered.
    OnDemand,
    /// The caller, whenever there is room.
    Ahead,
    /// A thread in [`Crew::feed`].
    Elsewhere,
}

pub(super) struct State {
    pub(super) board: Board,
    pub(super) reading: Reading,
    /// It is reported once all that came before it has been.
    pub(super) read_error: Option<Error>,
    /// After that, the source is left alone until the caller asks again.
    pub(super) is_reading_paused: bool,
    pub(super) is_in_read: bool,
    /// Whether the caller waits for bytes that follow the stream.
    pub(super) wants_leftover: bool,
    pub(super) is_closed: bool,
    /// What another thread panicked with.
    pub(super) panic: Option<Box<dyn Any + Send>>,
    pub(super) idle_workers: usize,
    caller_waits: bool,
    reader_waits: bool,
    /// A clock for the CPU time of the thread that asks, and the time that it has found in guessing and resolving.
    pub(super) parallel_time: Option<(fn() -> Duration, Duration)>,
}

impl State {
    /// Whether at least `slab_count` reads should be made.
    pub(super) fn wants_reads(&self, slab_count: usize) -> bool {
        let is_wanted = self.board.wanted_input_len() > ((slab_count - 1) * self.board.pace.slab_len) as u64;
        let can_read = self.read_error.is_none() && !self.is_reading_paused && !self.board.input.has_ended;
        can_read && (is_wanted || self.wants_leftover)
    }

    /// Whether workers let the caller read ahead first. Forced guesses need input ahead of the lead, and would otherwise
    /// be made only if the caller happened to be the faster.
    fn waits_for_reads(&self) -> bool {
        self.board.forces_guesses() && self.reading == Reading::Ahead && self.wants_reads(SLABS_PER_WAKE)
    }

    fn has_news_for_caller(&self) -> bool {
        let board = &self.board;
        let is_stuck = board.is_starved() && (self.read_error.is_some() || self.reading != Reading::Elsewhere);
        board.ready_count() >= if board.has_more_coming() { PIECES_PER_WAKE } else { 1 }
            || (board.is_drained() && (is_stuck || board.verdict.is_some()))
            || board.has_lost_output
            || (self.reading == Reading::Ahead && self.wants_reads(SLABS_PER_WAKE))
    }
}

pub(in crate::parallel) struct Crew {
    state: Mutex<State>,
    for_workers: Condvar,
    for_caller: Condvar,
    for_reader: Condvar,
}

pub(super) type Locked<'a> = MutexGuard<'a, State>;

fn wait<'a>(on: &Condvar, state: Locked<'a>) -> Locked<'a> {
    on.wait(state).unwrap_or_else(PoisonError::into_inner)
}

impl Crew {
    pub(super) fn new(board: Board) -> Self {
        let state = State {
            board,
            reading: Reading::OnDemand,
            read_error: None,
            is_reading_paused: false,
            is_in_read: false,
            wants_leftover: false,
            is_closed: false,
            panic: None,
            idle_workers: 0,
            caller_waits: false,
            reader_waits: false,
            parallel_time: None,
        };
        Self {
            state: state.into(),
            for_workers: Condvar::new(),
            for_caller: Condvar::new(),
            for_reader: Condvar::new(),
        }
    }

    /// A panic closes the crew and is passed on to the caller, so a poisoned lock needs no second one.
    pub(super) fn lock(&self) -> Locked<'_> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets go of the lock, and wakes whoever now has something to do. A worker that is woken wakes the next.
    pub(super) fn unlock(&self, mut state: Locked<'_>) {
        let due = self.take_due(&mut state);
        drop(state);
        due.into_iter().flatten().for_each(Condvar::notify_one);
    }

    fn take_due(&self, state: &mut State) -> [Option<&Condvar>; 3] {
        let worker = state.idle_workers > 0 && !state.waits_for_reads() && state.board.has_task();
        let caller = state.caller_waits && !state.wants_leftover && state.has_news_for_caller();
        let reader = state.reader_waits && state.wants_reads(SLABS_PER_WAKE);
        state.caller_waits &= !caller;
        state.reader_waits &= !reader;
        [worker.then_some(&self.for_workers), caller.then_some(&self.for_caller), reader.then_some(&self.for_reader)]
    }

    fn wake(&self, state: &mut State) {
        self.take_due(state).into_iter().flatten().for_each(Condvar::notify_one);
    }

    pub(super) fn wait_as_caller<'a>(&self, mut state: Locked<'a>) -> Locked<'a> {
        self.wake(&mut state);
        state.caller_waits = true;
        state = wait(&self.for_caller, state);
        state.caller_waits = false;
        state
    }

    /// Ends all threads, apart from one that is in a read, which ends when that does.
    pub(in crate::parallel) fn close(&self) {
        self.lock().is_closed = true;
        [&self.for_workers, &self.for_caller, &self.for_reader].into_iter().for_each(Condvar::notify_all);
    }

    fn catching_panic(&self, work: impl FnOnce()) {
        if let Err(cause) = panic::catch_unwind(AssertUnwindSafe(work)) {
            self.lock().panic = Some(cause);
            self.close();
        }
    }

    /// The life of a worker thread.
    pub(super) fn work(&self) {
        self.catching_panic(|| {
            let mut state = self.lock();
            while !state.is_closed {
                if let Some(task) = (!state.waits_for_reads()).then(|| state.board.next_task()).flatten() {
                    state = self.run(state, task);
                } else {
                    self.wake(&mut state);
                    state.idle_workers += 1;
                    state = wait(&self.for_workers, state);
                    state.idle_workers -= 1;
                }
            }
        });
    }

    /// Reads `source` as far ahead as is wanted, until it ends or the crew is closed.
    pub(in crate::parallel) fn feed(&self, source: &mut dyn Read) {
        self.catching_panic(|| {
            let mut state = self.lock();
            while !state.is_closed && !state.board.input.has_ended {
                if state.wants_reads(1) {
                    state = self.read(state, source);
                } else {
                    self.wake(&mut state);
                    state.reader_waits = true;
                    state = wait(&self.for_reader, state);
                }
            }
            self.unlock(state);
        });
    }

    /// Makes one read.
    pub(super) fn read<'a>(&'a self, mut state: Locked<'a>, source: &mut dyn Read) -> Locked<'a> {
        let (mut bytes, slab_len) = (state.board.input.spare(), state.board.pace.slab_len);
        state.is_in_read = true;
        self.unlock(state);
        let outcome = bytes.read_some(&mut { source }, slab_len);
        let mut state = self.lock();
        state.board.input.push(bytes, slab_len);
        match outcome {
            Ok(has_more) => state.board.input.has_ended = !has_more,
            Err(error) => state.read_error = Some(error),
        }
        if core::mem::take(&mut state.wants_leftover) {
            self.for_caller.notify_one();
        }
        state.is_in_read = false;
        state
    }

    /// Does `task` with the lock let go.
    pub(super) fn run<'a>(&'a self, state: Locked<'a>, task: Task) -> Locked<'a> {
        let piece_len = state.board.pace.piece_len;
        let clock = state.parallel_time.filter(|_| matches!(task, Task::Resolve(..) | Task::Guess(_)));
        self.unlock(state);
        let start = clock.map(|(now, _)| now());
        let mut state;
        match task {
            Task::Lead(mut lead, mut piece, goal) => {
                let out_of_memory = DecompressError::at(lead.offsets().compressed, Cause::OutOfMemory);
                let halt = piece.prepare(piece_len).map_err(|_| out_of_memory).and_then(|()| {
                    piece::fill(&mut piece, &mut lead, &mut View::new(|offset| self.slab(offset)), goal)
                });
                state = self.lock();
                state.board.end_lead(lead, piece, halt);
            }
            Task::Adopt(mut lead, mut guess) => {
                let legend = guess.adopt(&mut lead);
                state = self.lock();
                state.board.end_adoption(lead, guess, legend);
            }
            Task::Resolve(number, mut marked, legend, format, mut piece) => {
                let outcome = piece.prepare(piece_len).map(|()| marked.resolve(&legend, format, &mut piece));
                state = self.lock();
                state.board.end_resolving(number, marked, outcome.map(|()| piece).ok());
            }
            Task::Guess(order) => {
                let guess = Guess::make(&order, &Helper { crew: self, stretch: &order.stretch });
                state = self.lock();
                state.board.end_guess(&order.stretch, guess);
            }
        }
        if let (Some(start), Some((now, total))) = (start, &mut state.parallel_time) {
            *total += now() - start;
        }
        state
    }

    pub(super) fn slab(&self, offset: u64) -> Option<Arc<Slab>> {
        let state = self.lock();
        state.board.input.slab(offset).filter(|_| !state.is_closed)
    }
}

/// Supplies the guess for one stretch.
struct Helper<'a> {
    crew: &'a Crew,
    stretch: &'a Range<u64>,
}

impl Helper<'_> {
    fn if_wanted(&self) -> Option<Locked<'_>> {
        Some(self.crew.lock()).filter(|state| !state.is_closed && state.board.wants(self.stretch))
    }
}

impl Supplies for Helper<'_> {
    fn slab(&self, offset: u64) -> Option<Arc<Slab>> {
        self.if_wanted()?.board.input.slab(offset)
    }

    fn piece(&self) -> Option<Piece> {
        Some(self.if_wanted()?.board.spare.piece())
    }

    fn marked_piece(&self) -> Option<MarkedPiece> {
        Some(self.if_wanted()?.board.spare.marked_piece())
    }

    fn announce(&self, start: Seam) -> bool {
        let Some(mut state) = self.if_wanted() else { return false };
        state.board.announce(self.stretch, start);
        self.crew.unlock(state);
        true
    }

    fn give_back(&self, yielded: Yield) {
        self.crew.lock().board.spare.recycle_all(yielded);
    }
}
