//! Decodes a whole file: all its members, and what follows them. It can also start at a checkpoint.

use alloc::vec::Vec;

use super::options::Offsets;
use super::{Error, Summary, Trailing};
use crate::checksum::crc32;
use crate::gzip::MAGIC;
use crate::io::bgzf::BlockWatch;
use crate::{Cause, DecompressError, DecompressOptions, Decompressor, Format, Pause, Status, WindowBits};

pub(super) const WINDOW_LEN: usize = WindowBits::MAX.size();
const TRAILER_LEN: usize = 8;

/// With the window, all that is needed to go on from a block boundary inside a gzip member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Boundary {
    /// How many bits of the last byte that was read belong to the next block.
    pub(super) bit_count: u8,
    pub(super) bits: u8,
    /// The CRC-32 of the member's data so far.
    pub(super) crc: u32,
    /// Its length.
    pub(super) len: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// In a stream that the decompressor has seen from its start.
    Stream,
    /// In a member that was entered at a checkpoint, and is decoded as a raw stream.
    Resumed {
        crc: u32,
        len: u64,
    },
    /// In the trailer of such a member.
    Trailer {
        expected: [u8; TRAILER_LEN],
        found: [u8; TRAILER_LEN],
        found_len: usize,
    },
    /// Just after a stream.
    After,
    /// After a member and one byte that may start another.
    HalfMagic,
    Zeros,
}

/// Why a call of [`Members::decode`] returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    /// For no reason that concerns the caller.
    Progress,
    NeedsInput,
    NeedsOutput,
    /// A block boundary at which a checkpoint can be taken.
    Boundary,
    MemberEnd,
    /// The input that was not consumed is not part of the file.
    Junk,
}

pub(super) struct Step {
    pub(super) consumed: usize,
    pub(super) written: usize,
    pub(super) event: Event,
}

pub(super) struct Members {
    options: DecompressOptions,
    decompressor: Decompressor,
    state: State,
    is_gzip: bool,
    at: Offsets,
    /// Where the decompressor's input starts.
    stream_start: u64,
    /// Where the latest complete member ends.
    members_end: u64,
    last_byte: u8,
    /// The member that is being decoded, or has just ended.
    latest: BlockWatch,
}

impl Members {
    pub(super) fn new(options: DecompressOptions) -> Self {
        let (decompressor, state, at) = (Decompressor::new(options), State::Stream, Offsets::default());
        Self {
            options,
            decompressor,
            state,
            is_gzip: false,
            at,
            stream_start: 0,
            members_end: 0,
            last_byte: 0,
            latest: BlockWatch::default(),
        }
    }

    /// Moves to the start of a gzip file, or to the end of one of its members.
    pub(super) fn go_between(&mut self, at: Offsets) {
        self.decompressor.reset_with(self.options);
        self.state = if at.compressed == 0 { State::Stream } else { State::After };
        (self.at, self.stream_start, self.members_end, self.is_gzip) = (at, at.compressed, at.compressed, true);
        self.latest = BlockWatch::default();
    }

    /// Moves to a block boundary inside a gzip member.
    pub(super) fn go_inside(&mut self, at: Offsets, boundary: Boundary, window: &[u8]) -> Result<(), Error> {
        self.go_between(at);
        self.state = State::Resumed { crc: boundary.crc, len: boundary.len };
        self.decompressor.reset_with(DecompressOptions::new(Format::Raw));
        self.decompressor.prime(boundary.bit_count, boundary.bits.into())?;
        Ok(self.decompressor.set_dictionary(window)?)
    }

    /// How much has been consumed and written.
    pub(super) fn offsets(&self) -> Offsets {
        self.at
    }

    /// The member that is being decoded, or has just ended.
    pub(super) fn latest(&self) -> &BlockWatch {
        &self.latest
    }

    /// The state and the window, just after [`Event::Boundary`].
    pub(super) fn boundary(&self) -> (Boundary, Vec<u8>) {
        let (crc, len) = match self.state {
            State::Resumed { crc, len } => (crc, len),
            _ => (self.decompressor.checksum(), self.decompressor.total_out()),
        };
        let bit_count = self.decompressor.position().unused_bits;
        let bits = (u16::from(self.last_byte) >> (8 - bit_count)) as u8;
        let (older, newer) = self.decompressor.history();
        let mut window = [older, newer].concat();
        window.drain(..window.len().saturating_sub(WINDOW_LEN));
        (Boundary { bit_count, bits, crc, len }, window)
    }

    /// Takes one step. An error comes with no progress, and is repeated by every later call.
    pub(super) fn decode(&mut self, input: &[u8], output: &mut [u8], pause: Pause) -> Result<Step, Error> {
        let skip = |consumed, event| Step { consumed, written: 0, event };
        let step = match (self.state, input) {
            (State::Stream | State::Resumed { .. }, _) => self.decode_stream(input, output, pause)?,
            (State::Trailer { expected, found, found_len: TRAILER_LEN }, _) => {
                self.check_trailer(expected, found)?;
                skip(0, Event::MemberEnd)
            }
            (_, []) => skip(0, Event::NeedsInput),
            (State::Trailer { expected, mut found, found_len }, &[byte, ..]) => {
                found[found_len] = byte;
                self.state = State::Trailer { expected, found, found_len: found_len + 1 };
                skip(1, Event::Progress)
            }
            (State::After, &[byte, ..]) if byte == MAGIC[0] && self.is_gzip => {
                self.state = State::HalfMagic;
                skip(1, Event::Progress)
            }
            (State::HalfMagic, &[byte, ..]) if byte == MAGIC[1] => {
                self.begin_member()?;
                skip(0, Event::Progress)
            }
            (State::After | State::Zeros, [0, ..]) => {
                self.state = State::Zeros;
                skip(input.iter().take_while(|&&byte| byte == 0).count(), Event::Progress)
            }
            (State::After | State::HalfMagic | State::Zeros, _) => skip(0, Event::Junk),
        };
        self.at.advance(step.consumed, step.written);
        self.last_byte = *input[..step.consumed].last().unwrap_or(&self.last_byte);
        if step.event == Event::MemberEnd {
            (self.state, self.members_end) = (State::After, self.at.compressed);
        }
        Ok(step)
    }

    /// Starts a member whose first byte has been consumed.
    fn begin_member(&mut self) -> Result<(), Error> {
        self.decompressor.reset_with(self.options.max_output(self.options.max_output - self.at.plain));
        (self.state, self.stream_start, self.latest) = (State::Stream, self.members_end, BlockWatch::default());
        self.decode_stream(&MAGIC[..1], &mut [], Pause::Never).map(drop)
    }

    fn decode_stream(&mut self, input: &[u8], output: &mut [u8], pause: Pause) -> Result<Step, Error> {
        let progress = self.decompressor.decompress_until(input, output, pause).map_err(|error| self.locate(error))?;
        if let State::Resumed { crc, len } = &mut self.state {
            (*crc, *len) = (crc32(*crc, &output[..progress.written]), *len + progress.written as u64);
        } else {
            self.latest.see(&input[..progress.consumed], progress.written);
        }
        let event = match (progress.status, self.state) {
            (Status::NeedsInput, _) => Event::NeedsInput,
            // The next call brings the error.
            (Status::NeedsOutput, _) if self.decompressor.error().is_some() => Event::Progress,
            (Status::NeedsOutput, _) => Event::NeedsOutput,
            (Status::Paused, _) if self.decompressor.position().is_last_block => Event::Progress,
            (Status::Paused, _) => Event::Boundary,
            (Status::Finished, State::Resumed { crc, len }) => {
                let expected = (u64::from(crc) | len << 32).to_le_bytes();
                self.state = State::Trailer { expected, found: expected, found_len: 0 };
                Event::Progress
            }
            (Status::Finished, _) => {
                self.is_gzip = self.decompressor.format() == Some(Format::Gzip);
                Event::MemberEnd
            }
        };
        Ok(Step { consumed: progress.consumed, written: progress.written, event })
    }

    fn check_trailer(&self, expected: [u8; TRAILER_LEN], found: [u8; TRAILER_LEN]) -> Result<(), DecompressError> {
        if expected[..4] != found[..4] {
            Err(DecompressError::at(self.at.compressed - 5, Cause::ChecksumMismatch))
        } else if expected != found {
            Err(DecompressError::at(self.at.compressed - 1, Cause::LengthMismatch))
        } else {
            Ok(())
        }
    }

    fn locate(&self, error: DecompressError) -> DecompressError {
        DecompressError::at(self.stream_start + error.offset(), error.cause())
    }

    /// The verdict, once the input has ended or [`Event::Junk`] has left `junk` of it.
    pub(super) fn finish(&self, mut junk: Vec<u8>) -> Result<Summary, Error> {
        let trailing = match self.state {
            State::Stream | State::Resumed { .. } | State::Trailer { .. } => {
                return Err(DecompressError::at(self.at.compressed, Cause::Truncated).into());
            }
            State::HalfMagic => {
                junk.insert(0, MAGIC[0]);
                Trailing::Junk(junk)
            }
            _ if !junk.is_empty() => Trailing::Junk(junk),
            State::Zeros => Trailing::Zeros,
            State::After => Trailing::None,
        };
        Ok(Summary {
            read: self.members_end,
            written: self.at.plain,
            trailing,
            lacks_bgzf_end: self.is_gzip && self.latest.needs_end(),
        })
    }
}
