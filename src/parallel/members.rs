//! Decodes a whole file: all its members, and what follows them. It can also start in the middle.

use alloc::vec::Vec;
use core::mem;

use super::options::Offsets;
use super::sum::{Claim, Field, Sum};
use super::{Summary, Trailing};
use crate::gzip::MAGIC;
use crate::inflate::speculative::search::{Next, Seam};
use crate::io::bgzf::BlockWatch;
use crate::{Cause, DecompressError, DecompressOptions, Decompressor, Format, Pause, Progress, Status, WindowBits};

pub(super) const WINDOW_LEN: usize = WindowBits::MAX.size();

/// The bits of the last byte that was read that belong to the next block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SpareBits {
    pub(super) count: u8,
    pub(super) bits: u8,
}

impl SpareBits {
    /// The highest `count` bits of `byte`.
    pub(super) fn of(byte: u8, count: u8) -> Self {
        Self { count, bits: (u16::from(byte) >> (8 - count)) as u8 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// In a stream that the decompressor has seen from its start.
    Stream,
    /// In one that was entered at a block, and is decoded as a raw stream.
    Entered,
    /// In a field of the trailer of such a stream, of which `len` bytes have been read.
    Trailer {
        field: Field,
        bytes: [u8; 4],
        len: usize,
    },
    /// Past its trailer, with the end still to be reported.
    Ending,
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
    /// A block boundary at which decoding could start.
    Boundary,
    /// A field of a trailer that the caller must check, since the start of the member was not seen.
    Claim(Claim),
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
    /// That of the file, once it is known.
    format: Option<Format>,
    /// The sum of an entered member's data.
    sum: Sum,
    /// Whether that sum lacks the member's start, so that the caller puts the parts together.
    is_partial: bool,
    at: Offsets,
    /// Where the decompressor's input starts.
    stream_start: u64,
    /// Where the latest complete member ends, and its compressed length if that is known.
    members_end: u64,
    member_len: Option<u64>,
    last_byte: u8,
    /// What comes next, if the last step ended at a seam.
    seam: Option<Next>,
    /// The member that is being decoded, or has just ended.
    latest: BlockWatch,
}

impl Members {
    pub(super) fn new(options: DecompressOptions) -> Self {
        Self {
            options,
            decompressor: Decompressor::new(options),
            state: State::Stream,
            format: None,
            sum: Sum::new(Format::Raw),
            is_partial: false,
            at: Offsets::default(),
            stream_start: 0,
            members_end: 0,
            member_len: None,
            last_byte: 0,
            seam: None,
            latest: BlockWatch::default(),
        }
    }

    /// Moves to the start of a gzip file, or to the end of one of its members.
    pub(super) fn go_between(&mut self, at: Offsets) {
        self.decompressor.reset_with(self.options);
        self.state = if at.compressed == 0 { State::Stream } else { State::After };
        (self.at, self.stream_start, self.members_end) = (at, at.compressed, at.compressed);
        (self.format, self.is_partial, self.member_len, self.seam) = (Some(Format::Gzip), false, None, None);
        self.latest = BlockWatch::default();
    }

    /// Moves to a block boundary inside a member, whose data so far has the sum `before`. The window comes next.
    pub(super) fn go_inside(&mut self, at: Offsets, spare: SpareBits, before: Sum) -> Result<(), DecompressError> {
        self.go_between(at);
        (self.state, self.format, self.sum) = (State::Entered, Some(before.format), before);
        self.decompressor.reset_with(self.options.format(Some(Format::Raw)).keep_gzip_header(false));
        self.decompressor.prime(spare.count, spare.bits.into())
    }

    /// The same, with nothing known of the data so far. See [`Self::take_part`] and [`Event::Claim`].
    pub(super) fn go_blind(&mut self, at: Offsets, spare: SpareBits, format: Format) -> Result<(), DecompressError> {
        self.go_inside(at, spare, Sum::new(format)).map(|()| self.is_partial = true)
    }

    /// Gives the data before the present place in an entered member.
    pub(super) fn set_window(&mut self, window: &[u8]) -> Result<(), DecompressError> {
        if self.state == State::Entered { self.decompressor.set_dictionary(window) } else { Ok(()) }
    }

    /// Takes the place of `earlier`, which stands where this one started.
    pub(super) fn follow(&mut self, earlier: &Self) {
        self.at.plain += earlier.at.plain;
        self.decompressor.allow_output(self.options.max_output - self.at.plain);
    }

    pub(super) fn options(&self) -> DecompressOptions {
        self.options
    }

    pub(super) fn format(&self) -> Option<Format> {
        self.format
    }

    /// How much has been consumed and written.
    pub(super) fn offsets(&self) -> Offsets {
        self.at
    }

    /// The member that is being decoded, or has just ended.
    pub(super) fn latest(&self) -> &BlockWatch {
        &self.latest
    }

    /// The greater of the compressed lengths of the last complete member and of the present one so far.
    pub(super) fn recent_member_len(&self) -> Option<u64> {
        self.member_len.map(|len| len.max(self.at.compressed - self.members_end))
    }

    /// Whether a zlib or raw stream has ended, after which no member can come.
    pub(super) fn has_ended_only_stream(&self) -> bool {
        self.state == State::After && self.format != Some(Format::Gzip)
    }

    /// The place, just after [`Event::Boundary`] or [`Event::MemberEnd`].
    pub(super) fn seam(&self) -> Option<Seam> {
        let spare_bits = if self.seam? == Next::Block { self.spare_bits().count } else { 0 };
        Some(Seam { bit: 8 * self.at.compressed - u64::from(spare_bits), next: self.seam? })
    }

    /// Just after [`Event::Boundary`].
    pub(super) fn spare_bits(&self) -> SpareBits {
        SpareBits::of(self.last_byte, self.decompressor.position().unused_bits)
    }

    /// The older and the newer part of the window.
    pub(super) fn window(&self) -> (&[u8], &[u8]) {
        self.decompressor.history()
    }

    /// The sum of the member's data so far, if all of that has been seen.
    pub(super) fn whole_sum(&self) -> Option<Sum> {
        let (checksum, len) = (self.decompressor.checksum(), self.decompressor.total_out());
        match self.state {
            State::Stream => self.format.map(|format| Sum { format, checksum, len }),
            _ => Some(self.sum).filter(|_| !self.is_partial),
        }
    }

    /// In a member that was entered blind, the sum of the bytes since the last call.
    pub(super) fn take_part(&mut self) -> Option<Sum> {
        let nothing = Sum::new(self.sum.format);
        (self.is_partial && self.sum.len > 0).then(|| mem::replace(&mut self.sum, nothing))
    }

    /// Whether it is among the blocks of an entered member, where [`Self::decode_marked`] can be used.
    pub(super) fn is_entered(&self) -> bool {
        self.state == State::Entered
    }

    /// Takes one step before the window has been set. `symbols[..start]` stands in for it.
    pub(super) fn decode_marked(
        &mut self,
        input: &[u8],
        (symbols, start): (&mut [u16], usize),
        pause: Pause,
    ) -> Result<Step, DecompressError> {
        let progress = self.decompressor.decompress_wide(input, symbols, start, pause);
        let step = self.interpret(progress)?;
        Ok(self.account(input, step))
    }

    /// Takes one step. An error comes with no progress, and is repeated by every later call.
    pub(super) fn decode(&mut self, input: &[u8], output: &mut [u8], pause: Pause) -> Result<Step, DecompressError> {
        let skip = |consumed, event| Step { consumed, written: 0, event };
        let step = match (self.state, input) {
            (State::Stream | State::Entered, _) => self.decode_stream(input, output, pause)?,
            (State::Trailer { field, bytes, len: 4 }, _) => skip(0, self.end_field(field, bytes)?),
            (State::Ending, _) => skip(0, Event::MemberEnd),
            (_, []) => skip(0, Event::NeedsInput),
            (State::Trailer { field, mut bytes, len }, &[byte, ..]) => {
                bytes[len] = byte;
                self.state = State::Trailer { field, bytes, len: len + 1 };
                skip(1, Event::Progress)
            }
            (State::After, &[first, second, ..]) if [first, second] == MAGIC[..2] && self.is_gzip() => {
                self.begin_member();
                self.decode_stream(input, output, pause)?
            }
            (State::After, &[byte]) if byte == MAGIC[0] && self.is_gzip() => {
                self.state = State::HalfMagic;
                skip(1, Event::Progress)
            }
            (State::HalfMagic, &[byte, ..]) if byte == MAGIC[1] => {
                self.begin_member();
                self.decode_stream(&MAGIC[..1], &mut [], Pause::Never)?;
                skip(0, Event::Progress)
            }
            (State::After | State::Zeros, [0, ..]) => {
                self.state = State::Zeros;
                skip(input.iter().take_while(|&&byte| byte == 0).count(), Event::Progress)
            }
            (State::After | State::HalfMagic | State::Zeros, _) => skip(0, Event::Junk),
        };
        Ok(self.account(input, step))
    }

    fn is_gzip(&self) -> bool {
        self.format == Some(Format::Gzip)
    }

    fn account(&mut self, input: &[u8], step: Step) -> Step {
        self.at.advance(step.consumed, step.written);
        self.last_byte = *input[..step.consumed].last().unwrap_or(&self.last_byte);
        self.seam = match step.event {
            Event::Boundary => Some(Next::Block),
            Event::MemberEnd => {
                self.member_len = (self.state == State::Stream).then_some(self.at.compressed - self.members_end);
                (self.state, self.members_end) = (State::After, self.at.compressed);
                Some(Next::Member)
            }
            _ => None,
        };
        step
    }

    fn begin_member(&mut self) {
        self.decompressor.reset_with(self.options.max_output(self.options.max_output.saturating_sub(self.at.plain)));
        (self.state, self.stream_start, self.latest) = (State::Stream, self.members_end, BlockWatch::default());
    }

    fn decode_stream(&mut self, input: &[u8], output: &mut [u8], pause: Pause) -> Result<Step, DecompressError> {
        let (progress, is_entered) = (self.decompressor.decompress_until(input, output, pause), self.is_entered());
        let step = self.interpret(progress)?;
        if !is_entered {
            self.format = self.format.or(self.decompressor.format());
            self.latest.see(&input[..step.consumed], step.written);
        } else if self.options.verify_checksum {
            self.sum.add(&output[..step.written]);
        }
        Ok(step)
    }

    fn interpret(&mut self, progress: Result<Progress, DecompressError>) -> Result<Step, DecompressError> {
        let progress =
            progress.map_err(|error| DecompressError::at(self.stream_start + error.offset(), error.cause()))?;
        let event = match progress.status {
            Status::NeedsInput => Event::NeedsInput,
            // The next call brings the error.
            Status::NeedsOutput if self.decompressor.error().is_some() => Event::Progress,
            Status::NeedsOutput => Event::NeedsOutput,
            Status::Paused if self.decompressor.position().is_last_block => Event::Progress,
            Status::Paused => Event::Boundary,
            Status::Finished if self.is_entered() && self.format != Some(Format::Raw) => {
                self.state = State::Trailer { field: Field::Checksum, bytes: [0; 4], len: 0 };
                Event::Progress
            }
            Status::Finished => Event::MemberEnd,
        };
        Ok(Step { consumed: progress.consumed, written: progress.written, event })
    }

    fn end_field(&mut self, field: Field, bytes: [u8; 4]) -> Result<Event, DecompressError> {
        let claim = Claim { field, bytes, offset: self.at.compressed - 1 };
        let event = match (self.options.verify_checksum, self.is_partial) {
            (false, _) => Event::Progress,
            (true, false) => claim.check(self.sum).map(|()| Event::Progress)?,
            (true, true) => Event::Claim(claim),
        };
        let has_length = field == Field::Checksum && self.is_gzip();
        self.state = if has_length { State::Trailer { field: Field::Length, bytes, len: 0 } } else { State::Ending };
        Ok(event)
    }

    /// The bytes that have been consumed after the last member, as one byte and its count.
    pub(super) fn taken_after_last_member(&self) -> (u8, u64) {
        (if self.state == State::HalfMagic { MAGIC[0] } else { 0 }, self.at.compressed - self.members_end)
    }

    /// The verdict, once the input has ended or [`Event::Junk`] has left `junk` of it.
    pub(super) fn finish(&self, mut junk: Vec<u8>) -> Result<Summary, DecompressError> {
        let trailing = match self.state {
            State::Stream | State::Entered | State::Trailer { .. } | State::Ending => {
                return Err(DecompressError::at(self.at.compressed, Cause::Truncated));
            }
            State::HalfMagic => {
                junk.insert(0, MAGIC[0]);
                Trailing::Junk(junk)
            }
            _ if !junk.is_empty() => Trailing::Junk(junk),
            State::Zeros => Trailing::Zeros,
            State::After => Trailing::None,
        };
        let lacks_bgzf_end = self.is_gzip() && self.latest.needs_end();
        Ok(Summary { read: self.members_end, written: self.at.plain, trailing, lacks_bgzf_end })
    }
}
