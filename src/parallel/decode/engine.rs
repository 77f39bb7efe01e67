//! The caller's side: starts the threads once a stream proves long, takes the output in order, and verifies it.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;
use core::time::Duration;
use std::io::Read;
use std::panic;
use std::thread::JoinHandle;

use super::board::{Board, MEMORY_PER_THREAD, SHARED_MEMORY};
use super::buffers::Pace;
use super::crew::{Crew, Locked, Reading};
use super::piece::{Detail, Note, Piece};
use crate::parallel::members::Members;
use crate::parallel::options::{Guessing, Offsets};
use crate::parallel::sum::Sum;
use crate::parallel::{Error, Options, Summary, memory};
use crate::{DecompressError, Format};

/// A stream gets larger buffers after this much input and output together.
const SHORT_LEN: u64 = 512 << 10;
/// And threads after this much. Starting them and touching their buffers takes about as long as decoding it.
const LONG_LEN: u64 = 2 << 20;
/// Data that is mostly stored is copied as fast as it is read. Threads can then only overlap the reading and writing,
/// and take this much to pay for their start.
const LONG_STORED_LEN: u64 = 128 << 20;

pub(in crate::parallel) struct Engine {
    crew: Arc<Crew>,
    options: Options,
    /// How many workers there may be, once that has been settled.
    max_workers: Option<usize>,
    workers: Vec<JoinHandle<()>>,
    /// The thread that reads, if it is the engine's own.
    reader: Option<JoinHandle<()>>,
    detail: Detail,
    /// The output that is being delivered.
    piece: Option<Piece>,
    start: Offsets,
    /// Where that piece ends.
    end: Offsets,
    /// The sum of a member that several threads have decoded, up to there.
    member: Sum,
    /// It comes after that piece.
    fault: Option<DecompressError>,
}

impl Engine {
    /// Goes on from where `lead` stands.
    pub(in crate::parallel) fn new(lead: Members, options: Options, detail: Detail) -> Self {
        let start = lead.offsets();
        Self {
            crew: Arc::new(Crew::new(Board::new(lead, options.guessing, detail))),
            options,
            max_workers: None,
            workers: Vec::new(),
            reader: None,
            detail,
            piece: None,
            start,
            end: start,
            member: Sum::new(Format::Raw),
            fault: None,
        }
    }

    /// Has it end with a zlib or raw stream, and not wait to see what follows.
    pub(super) fn stop_after_only_stream(&self) {
        self.crew.lock().board.stops_after_only_stream = true;
    }

    pub(in crate::parallel) fn crew(&self) -> Arc<Crew> {
        Arc::clone(&self.crew)
    }

    /// Starts the first worker if its time has come. If so, the caller should say who reads from now on.
    pub(in crate::parallel) fn starts_threads(&mut self) -> bool {
        let (read_len, written_len) = (self.end.compressed - self.start.compressed, self.end.plain - self.start.plain);
        let is_stored = written_len < read_len + read_len / 16 && self.options.guessing == Guessing::Adaptive;
        let (progress, long_len) = (read_len + written_len, if is_stored { LONG_STORED_LEN } else { LONG_LEN });
        let is_forced = matches!(self.options.guessing, Guessing::Every(_));
        if self.max_workers.is_some() || (progress < SHORT_LEN && !is_forced) {
            return false;
        }
        let mut state = self.crew.lock();
        state.board.pace = Pace::ALONE;
        if (progress < long_len && !is_forced) || state.board.verdict.is_some() {
            return false;
        }
        let count = match self.options.thread_count() {
            wanted if wanted == 1 || is_forced => wanted,
            wanted => memory::affordable_threads(wanted, SHARED_MEMORY, MEMORY_PER_THREAD),
        };
        self.max_workers = Some(if count > 1 { count } else { 0 });
        if count > 1 {
            state.board.threads = count;
            state.board.pace = match self.options.guessing {
                Guessing::Every(len) => Pace { slab_len: 64 + 3 * len, piece_len: 1 + 3 * len },
                _ => Pace::TOGETHER,
            };
        }
        drop(state);
        self.add_workers(if self.options.guessing == Guessing::Adaptive { 2 } else { count });
        !self.workers.is_empty()
    }

    /// Workers are added as they find work, so that a stream that ends soon does not pay for all.
    fn add_workers(&mut self, count: usize) {
        for _ in 0..count.min(self.max_workers.unwrap_or(0) - self.workers.len()) {
            let crew = self.crew();
            let Ok(worker) = memory::new_thread().spawn(move || crew.work()) else {
                self.max_workers = Some(self.workers.len());
                self.crew.lock().board.threads = self.workers.len().max(1);
                return;
            };
            self.workers.push(worker);
        }
    }

    pub(in crate::parallel) fn set_reading(&self, reading: Reading) {
        self.crew.lock().reading = reading;
    }

    /// Takes over a thread that is in [`Crew::feed`].
    pub(super) fn keep_reader(&mut self, reader: JoinHandle<()>) {
        self.reader = Some(reader);
        self.set_reading(Reading::Elsewhere);
    }

    /// The output that is being delivered. It may be empty.
    pub(in crate::parallel) fn bytes(&self) -> &[u8] {
        self.piece.as_ref().map_or(&[], |piece| &piece.bytes)
    }

    /// Its notes, each with the length of the output before it.
    pub(in crate::parallel) fn notes(&self) -> &[(usize, Note)] {
        self.piece.as_ref().map_or(&[], |piece| &piece.record.notes)
    }

    /// Where it ends.
    pub(in crate::parallel) fn end(&self) -> Offsets {
        self.end
    }

    /// Moves to the next output, and returns whether there is any. `source` is `None` if it is read elsewhere.
    ///
    /// After an error in reading it can be called again. Any other is repeated.
    pub(in crate::parallel) fn advance(&mut self, mut source: Option<&mut dyn Read>) -> Result<bool, Error> {
        let crew = self.crew();
        let mut state = crew.lock();
        if let Some(piece) = self.piece.take() {
            state.board.spare.recycle(piece);
        }
        if let Some(fault) = self.fault {
            return Err(fault.into());
        }
        if self.detail == Detail::Seams {
            state.board.input.release(self.end.compressed);
        }
        state.is_reading_paused = false;
        let piece = loop {
            state = pass_on_panic(state)?;
            let is_stuck = state.board.is_drained() && state.board.is_starved();
            let should_read = (is_stuck || state.reading == Reading::Ahead) && state.wants_reads(1);
            if let Some(source) = source.as_mut().filter(|_| should_read) {
                state = crew.read(state, *source);
            } else if let Some(piece) = state.board.take_ready() {
                break piece;
            } else if state.board.has_lost_output {
                return Err(Error::OutOfMemory);
            } else if let Some(verdict) = state.board.verdict.filter(|_| state.board.is_drained()) {
                return Ok(verdict.map(|()| false)?);
            } else if let Some(error) = state.read_error.take_if(|_| is_stuck) {
                state.is_reading_paused = true;
                return Err(error);
            } else if let Some(task) = self.workers.is_empty().then(|| state.board.next_task()).flatten() {
                state = crew.run(state, task);
            } else {
                state = crew.wait_as_caller(state);
            }
        };
        let are_all_busy = state.idle_workers == 0;
        crew.unlock(state);
        if are_all_busy && !self.workers.is_empty() {
            self.add_workers(2);
        }
        self.accept(piece);
        Ok(true)
    }

    /// Checks the trailers that no decoder could, and cuts `piece` at the first that is wrong.
    fn accept(&mut self, mut piece: Piece) {
        for (number, &(at, note)) in piece.record.notes.iter().enumerate() {
            match note {
                Note::Opening(sum) => self.member = sum,
                Note::Part(sum) => self.member.append(sum),
                Note::Claim(claim) => self.fault = claim.check(self.member).err(),
                Note::Mark(_) => {}
            }
            if self.fault.is_some() {
                piece.bytes.truncate(at);
                piece.record.notes.truncate(number);
                break;
            }
        }
        self.end = Offsets { compressed: piece.record.input_end, plain: self.end.plain + piece.bytes.len() as u64 };
        self.piece = Some(piece);
    }

    /// Shows `see` the input at `offsets`, as far as it is held. With [`Detail::Seams`], that of the output is.
    pub(in crate::parallel) fn see_input(&self, mut offsets: Range<u64>, mut see: impl FnMut(&[u8])) {
        while !offsets.is_empty() {
            let Some(slab) = self.crew.lock().board.input.slab(offsets.start) else { break };
            let end = offsets.end.min(slab.end());
            see(&slab.from(offsets.start)[..(end - offsets.start) as usize]);
            offsets.start = end;
        }
    }

    /// Asks the lead, once [`Self::advance`] has found the end.
    pub(super) fn at_end<T>(&self, ask: impl FnOnce(&Members) -> T) -> Option<T> {
        let state = self.crew.lock();
        state.board.lead.as_deref().filter(|_| state.board.verdict == Some(Ok(()))).map(ask)
    }

    /// The verdict, once [`Self::advance`] has found the end. Junk holds up to `junk_len` of the bytes that are at
    /// hand.
    pub(in crate::parallel) fn summary(&self, junk_len: u64) -> Result<Summary, Error> {
        let (start, mut junk) = (self.at_end(|lead| lead.offsets().compressed).unwrap_or(0), Vec::new());
        self.see_input(start..start.saturating_add(junk_len), |bytes| junk.extend_from_slice(bytes));
        Ok(self.at_end(|lead| lead.finish(junk)).expect("the end has been found")?)
    }

    /// Reads the input from `offset` on, which lies after the end of the stream.
    pub(super) fn read_leftover(
        &mut self,
        offset: u64,
        mut source: Option<&mut dyn Read>,
        bytes: &mut [u8],
    ) -> Result<usize, Error> {
        let mut state = self.crew.lock();
        state.board.input.release(offset);
        state.is_reading_paused = false;
        loop {
            state = pass_on_panic(state)?;
            if let Some(slab) = state.board.input.slab(offset) {
                return slab.from(offset).read(bytes).map_err(Error::Read);
            } else if state.board.input.has_ended {
                return Ok(0);
            } else if let Some(error) = state.read_error.take() {
                return Err(error);
            }
            state.wants_leftover = source.is_none();
            state = match &mut source {
                Some(source) => self.crew.read(state, *source),
                None => self.crew.wait_as_caller(state),
            };
        }
    }

    pub(super) fn set_clock(&self, thread_time: fn() -> Duration) {
        self.crew.lock().parallel_time = Some((thread_time, Duration::ZERO));
    }

    /// The output that has come from guesses, and the time that guessing and resolving have taken.
    pub(super) fn guessed(&self) -> (u64, Duration) {
        let state = self.crew.lock();
        (state.board.adopted_len, state.parallel_time.map_or(Duration::ZERO, |(_, time)| time))
    }
}

fn pass_on_panic(mut state: Locked<'_>) -> Result<Locked<'_>, Error> {
    if let Some(cause) = state.panic.take() {
        drop(state);
        panic::resume_unwind(cause);
    }
    if state.is_closed { Err(Error::Read(std::io::Error::other("a thread has panicked"))) } else { Ok(state) }
}

impl Drop for Engine {
    fn drop(&mut self) {
        if self.workers.is_empty() {
            return;
        }
        self.crew.close();
        // A read may block for ever. Its thread then has only the source left to hold.
        let reader = self.reader.take().filter(|_| !self.crew.lock().is_in_read);
        self.workers.drain(..).chain(reader).for_each(|thread| drop(thread.join()));
        self.piece = None;
        self.crew.lock().board.free_buffers();
    }
}
