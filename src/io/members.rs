//! Decides what follows a stream: another gzip member, padding, trailing data, or nothing that concerns us.

use super::bgzf::BlockWatch;
use crate::gzip::MAGIC;
use crate::{Cause, DecompressError, DecompressOptions, Decompressor, Format, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Decoding,
    /// The last call filled its output, so the decompressor may have more without further input.
    Delivering,
    /// A gzip member has ended, and another may follow.
    Between,
    Trailing,
    Finished,
}

/// What has been taken since the last member without being known to start another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Taken {
    Zeros(u64),
    /// The input ran out after the first byte of gzip's magic number.
    HalfMagic,
}

const NOTHING: Taken = Taken::Zeros(0);

/// A decompressor that goes on from one gzip member to the next.
#[derive(Debug)]
pub(super) struct Members {
    decompressor: Decompressor,
    state: State,
    taken: Taken,
    is_single: bool,
    latest: BlockWatch,
}

impl Members {
    pub(super) fn new(decompressor: Decompressor) -> Self {
        // One that was handed over in mid-stream may hold output.
        let state = if decompressor.total_in() > 0 { State::Delivering } else { State::Decoding };
        Self { decompressor, state, taken: NOTHING, is_single: false, latest: BlockWatch::default() }
    }

    pub(super) fn decompressor(&self) -> &Decompressor {
        &self.decompressor
    }

    pub(super) fn stop_after_one(&mut self) {
        self.is_single = true;
    }

    pub(super) fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DecompressError> {
        self.decompressor.set_dictionary(dictionary)
    }

    pub(super) fn reset_with(&mut self, options: DecompressOptions) {
        self.decompressor.reset_with(options);
        (self.state, self.taken, self.latest) = (State::Decoding, NOTHING, BlockWatch::default());
    }

    pub(super) fn needs_output(&self) -> bool {
        self.state == State::Delivering && self.decompressor.error().is_none()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.state == State::Finished
    }

    pub(super) fn lacks_bgzf_end(&self) -> bool {
        !self.is_single && self.decompressor.format() == Some(Format::Gzip) && self.latest.needs_end()
    }

    /// Fails if a fault has been met.
    pub(super) fn check(&self) -> Result<(), DecompressError> {
        match self.state {
            State::Trailing => Err(self.trailing_data()),
            _ => self.decompressor.error().map_or(Ok(()), Err),
        }
    }

    /// Fails if more input would be in vain.
    pub(super) fn check_open(&self) -> Result<(), DecompressError> {
        if self.is_finished() { Err(self.trailing_data()) } else { self.check() }
    }

    fn trailing_data(&self) -> DecompressError {
        DecompressError::at(self.decompressor.total_in(), Cause::TrailingData)
    }

    /// The bytes that were taken after the last member, as one byte and its count.
    pub(super) fn taken_after_last_member(&self) -> (u8, u64) {
        match self.taken {
            Taken::Zeros(count) => (0, count),
            Taken::HalfMagic => (MAGIC[0], 1),
        }
    }

    /// Takes one step, and returns how many bytes it consumed and wrote. A fault is left for [`Self::check`].
    pub(super) fn decode(&mut self, input: &[u8], output: &mut [u8]) -> (usize, usize) {
        match self.state {
            State::Decoding | State::Delivering => self.decode_member(input, output),
            State::Between => (self.look_past_member(input), 0),
            State::Trailing | State::Finished => (0, 0),
        }
    }

    fn decode_member(&mut self, input: &[u8], output: &mut [u8]) -> (usize, usize) {
        let before = self.decompressor.total_in();
        let Ok(progress) = self.decompressor.decompress(input, output) else {
            return ((self.decompressor.total_in() - before) as usize, 0);
        };
        self.latest.see(&input[..progress.consumed], progress.written);
        self.state = match progress.status {
            Status::Finished if self.is_single || self.decompressor.format() != Some(Format::Gzip) => State::Finished,
            Status::Finished => State::Between,
            Status::NeedsOutput => State::Delivering,
            Status::NeedsInput | Status::Paused => State::Decoding,
        };
        (progress.consumed, progress.written)
    }

    /// Returns how much of `input` it took. Bytes that prove to be trailing data are not taken.
    fn look_past_member(&mut self, input: &[u8]) -> usize {
        const ID1: u8 = MAGIC[0];
        const ID2: u8 = MAGIC[1];
        match (self.taken, input) {
            (_, []) => {}
            (NOTHING, [ID1, ID2, ..]) => self.start_member(&[]),
            (Taken::HalfMagic, [ID2, ..]) => self.start_member(&[ID1]),
            (NOTHING, [ID1]) => {
                self.taken = Taken::HalfMagic;
                return 1;
            }
            (Taken::Zeros(count), [0, ..]) => {
                let len = input.iter().take_while(|&&byte| byte == 0).count();
                self.taken = Taken::Zeros(count + len as u64);
                return len;
            }
            _ => self.state = State::Trailing,
        }
        0
    }

    fn start_member(&mut self, start: &[u8]) {
        self.decompressor.next_member();
        (self.taken, self.latest) = (NOTHING, BlockWatch::default());
        self.decode_member(start, &mut []);
    }

    /// Says that the input has ended. If that is too early, the stream can still go on with input that comes later.
    pub(super) fn end_input(&mut self) -> Result<(), DecompressError> {
        self.check()?;
        self.decompressor.finish()?;
        if self.taken == Taken::HalfMagic {
            return Err(self.trailing_data());
        }
        self.state = State::Finished;
        Ok(())
    }
}
