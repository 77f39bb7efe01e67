//! The resumable decompressor that every other interface drives.

#![forbid(unsafe_code)]

mod access;
mod short;
#[cfg(feature = "parallel")]
mod wide;

use core::fmt;

use hyflate_cpu::Cpu;

use super::bits::{BitReader, Held};
use super::blocks::Blocks;
use super::fast::Backup;
use super::framing::HeaderReader;
use super::output::Output;
use super::window::Window;
use super::{Cause, DecompressError, DecompressOptions, Pause, Stop};
use crate::checksum::{Checksum, adler32};
use crate::memory::{AllocatorRef, GLOBAL, OutOfMemory};
use crate::{Format, GzipHeader, Progress, Status};

/// The checksum is taken after at most this much output, while that is still in the second-level cache.
const CHECKSUM_STRIDE: usize = 128 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Header,
    /// The header has been read, and may name a dictionary.
    Dictionary,
    Blocks,
    Checksum,
    Length,
    Finished,
    /// Looking for a flush point, of whose four bytes this many have just been seen.
    Searching(usize),
}

/// What starts afresh with each stream.
#[derive(Clone, Copy)]
struct Stream {
    phase: Phase,
    held: Held,
    checksum: Checksum,
    /// Whether the checksum covers all of the stream's data.
    is_whole: bool,
    /// The Adler-32 of the dictionary that was given for a zlib stream.
    dictionary_id: Option<u32>,
    error: Option<DecompressError>,
    total_in: u64,
    total_out: u64,
    /// What `total_out` was at the start of the gzip member.
    member_start: u64,
}

impl Stream {
    fn new(options: &DecompressOptions) -> Self {
        Self {
            phase: Phase::Header,
            held: Held::default(),
            checksum: Checksum::new(options.format.unwrap_or(Format::Zlib), Cpu::at_most(options.max_tier)),
            is_whole: true,
            dictionary_id: None,
            error: None,
            total_in: 0,
            total_out: 0,
            member_start: 0,
        }
    }
}

/// A streaming decompressor over slices that the caller owns.
///
/// It accepts what zlib accepts, and decodes one stream or one gzip member. It takes at most 64 KiB, of which the
/// window is allocated only when a stream needs more than one call.
///
/// ```
/// use hyflate::{DecompressOptions, Decompressor, Format, Level, Status};
///
/// let stream = hyflate::compress(b"to be or not to be", Format::Gzip, Level::DEFAULT);
/// let mut decompressor = Decompressor::new(DecompressOptions::detect());
/// let (mut input, mut text, mut piece) = (&stream[..], Vec::new(), [0; 8]);
/// loop {
///     let progress = decompressor.decompress(input, &mut piece)?;
///     input = &input[progress.consumed..];
///     text.extend_from_slice(&piece[..progress.written]);
///     if progress.status != Status::NeedsOutput {
///         break;
///     }
/// }
/// decompressor.finish()?;
/// assert_eq!(text, b"to be or not to be");
/// # Ok::<(), hyflate::DecompressError>(())
/// ```
pub struct Decompressor {
    options: DecompressOptions,
    stream: Stream,
    header: HeaderReader,
    blocks: Blocks,
    window: Window,
}

impl Decompressor {
    /// A decompressor at the start of a stream.
    ///
    /// # Panics
    /// If there is no memory for it. [`Self::new_in`] returns an error instead.
    pub fn new(options: DecompressOptions) -> Self {
        Self::new_in(options, GLOBAL).expect("no memory for a decompressor")
    }

    /// A decompressor that takes all its memory from `allocator`.
    pub fn new_in(options: DecompressOptions, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            options,
            stream: Stream::new(&options),
            header: HeaderReader::new_in(allocator),
            blocks: Blocks::new_in(allocator)?,
            window: Window::new_in(allocator),
        })
    }

    /// A copy, in mid-stream too, that takes all its memory from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            header: self.header.try_clone_in(allocator)?,
            blocks: self.blocks.try_clone_in(allocator)?,
            window: self.window.try_clone_in(allocator)?,
            ..*self
        })
    }

    /// The current settings.
    #[inline]
    pub fn options(&self) -> DecompressOptions {
        self.options
    }

    /// Starts a new stream with the same settings, and without a dictionary. Allocates nothing.
    pub fn reset(&mut self) {
        self.reset_keeping_history();
        self.window.clear();
    }

    /// Starts a new stream with other settings.
    pub fn reset_with(&mut self, options: DecompressOptions) {
        self.options = options;
        self.reset();
    }

    /// Decodes as much of `input` into `output` as it can. It never consumes a byte past the end of the stream, and
    /// once there it keeps returning [`Status::Finished`].
    ///
    /// Bytes of `output` past the reported ones may change, unless [`DecompressOptions::exact_output`] is set.
    ///
    /// # Errors
    /// A call that wrote bytes before it met a fault reports them, with [`Status::NeedsOutput`]. The error then comes
    /// from the next call, and from every later one. Only [`Cause::DictionaryNeeded`] can be cured: set the dictionary,
    /// and go on from the input's byte [`Self::total_in`].
    #[inline]
    pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, DecompressError> {
        self.decompress_until(input, output, Pause::Never)
    }

    /// As [`Self::decompress`], but also returns at the places that `pause` names. [`Self::position`] says which.
    #[inline]
    pub fn decompress_until(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        pause: Pause,
    ) -> Result<Progress, DecompressError> {
        if output.len() <= short::MAX_ROOM
            && let Some(consumed) = self.try_fill(input, output)
        {
            return Ok(Progress { consumed, written: output.len(), status: Status::NeedsOutput });
        }
        self.advance_with_history(input, output, pause)
    }

    fn advance_with_history(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        pause: Pause,
    ) -> Result<Progress, DecompressError> {
        let progress = self.advance(input, output, pause);
        let may_go_on = progress.status != Status::Finished || self.options.keep_final_output;
        if may_go_on && self.stream.error.is_none() && self.window.push(&output[..progress.written]).is_err() {
            self.fail(Cause::OutOfMemory);
        }
        self.report(progress)
    }

    /// Holds a fault back if there are bytes to report.
    #[inline(always)]
    fn report(&self, progress: Progress) -> Result<Progress, DecompressError> {
        match self.stream.error {
            None => Ok(progress),
            Some(_) if progress.written > 0 => Ok(Progress { status: Status::NeedsOutput, ..progress }),
            Some(error) => Err(error),
        }
    }

    /// Says that the input has ended.
    ///
    /// # Errors
    /// The stream's fault if it has one, and otherwise [`Cause::Truncated`] unless it is complete.
    pub fn finish(&self) -> Result<(), DecompressError> {
        match self.stream.error {
            Some(error) => Err(error),
            None if self.stream.phase == Phase::Finished => Ok(()),
            None => Err(DecompressError::at(self.stream.total_in, Cause::Truncated)),
        }
    }

    /// The fault that has been met, even if no call has returned it yet.
    #[inline]
    pub fn error(&self) -> Option<DecompressError> {
        self.stream.error
    }

    /// Gives the data that the stream's matches may refer to before its start.
    ///
    /// A raw stream takes it at any time, and adds it to the history. A zlib stream takes it before its header has
    /// been read, and ignores it if the header names none, or else after [`Cause::DictionaryNeeded`].
    ///
    /// # Errors
    /// [`Cause::WrongDictionary`], [`Cause::UnexpectedDictionary`] or [`Cause::OutOfMemory`]. The stream can go on.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DecompressError> {
        let offset = self.stream.total_in;
        let refuse = |cause| DecompressError::at(offset, cause);
        let id = match (self.format(), self.stream.phase) {
            (Some(Format::Raw), _) => None,
            (Some(Format::Zlib) | None, Phase::Header | Phase::Dictionary) => Some(adler32(1, dictionary)),
            _ => return Err(refuse(Cause::UnexpectedDictionary)),
        };
        let is_awaited = self.stream.phase == Phase::Dictionary;
        if is_awaited && id != self.header.facts.dictionary_id {
            return Err(refuse(Cause::WrongDictionary));
        }
        if id.is_some() {
            self.window.clear();
        }
        self.size_window();
        self.window.push(dictionary).map_err(|error| refuse(error.into()))?;
        self.stream.dictionary_id = id;
        if is_awaited {
            self.stream.error = None;
        }
        Ok(())
    }

    /// The framing: the one that was set, or else the one that was found once two bytes have been read.
    #[inline]
    pub fn format(&self) -> Option<Format> {
        self.header.facts.format.or(self.options.format)
    }

    /// The gzip header, once all of it has been read, if [`DecompressOptions::keep_gzip_header`] is set.
    pub fn gzip_header(&self) -> Option<GzipHeader<'_>> {
        self.header.gzip_header()
    }

    /// The bytes consumed since the last reset, by calls that failed too.
    #[inline]
    pub fn total_in(&self) -> u64 {
        self.stream.total_in
    }

    /// The bytes written since the last reset.
    pub fn total_out(&self) -> u64 {
        self.stream.total_out
    }

    /// The Adler-32 or CRC-32 of the output so far. It stands still for a raw stream, and while it is not verified.
    #[inline]
    pub fn checksum(&self) -> u32 {
        self.stream.checksum.value()
    }

    /// One call's work, apart from adding to the history. A fault is left in `self.stream.error`.
    pub(super) fn advance(&mut self, input: &[u8], output: &mut [u8], pause: Pause) -> Progress {
        self.call(input, output.len(), |this, reader, room| {
            let mut written = 0;
            let outcome = this.run(reader, &mut output[..room], &mut written, pause);
            (written, outcome)
        })
    }

    /// Keeps the books around `decode`, which is given as much of `room` as the limit allows, and says what it wrote.
    #[inline(always)]
    fn call(
        &mut self,
        input: &[u8],
        room: usize,
        decode: impl FnOnce(&mut Self, &mut BitReader, usize) -> (usize, Result<(), Stop>),
    ) -> Progress {
        if self.stream.error.is_some() {
            return Progress { consumed: 0, written: 0, status: Status::NeedsOutput };
        }
        self.blocks.begin_call();
        let allowed = self.options.max_output.saturating_sub(self.stream.total_out);
        let room = usize::try_from(allowed).map_or(room, |allowed| allowed.min(room));
        let mut reader = BitReader::new(input, self.stream.held);
        let (written, outcome) = decode(self, &mut reader, room);
        if outcome != Err(Stop::Input) {
            reader.give_back();
        }
        self.stream.held = reader.held;
        self.stream.total_in += reader.taken as u64;
        let status = match outcome {
            Ok(()) => Status::Finished,
            Err(Stop::Input) => Status::NeedsInput,
            Err(Stop::Pause) => Status::Paused,
            Err(Stop::Output) if written as u64 == allowed => self.fail(Cause::LimitExceeded),
            Err(Stop::Output) => Status::NeedsOutput,
            Err(Stop::Fault(cause)) => self.fail(cause),
        };
        Progress { consumed: reader.taken, written, status }
    }

    /// Starts on another gzip member, with the totals running on.
    pub(crate) fn next_member(&mut self) {
        let Stream { total_in, total_out, .. } = self.stream;
        self.reset();
        self.stream = Stream { total_in, total_out, member_start: total_out, ..self.stream };
    }

    /// Ends a stream that cannot go on, because its history was not kept.
    pub(super) fn abandon(&mut self, cause: Cause) {
        self.stream.error = Some(DecompressError::at(self.stream.total_in, cause));
    }

    fn fail(&mut self, cause: Cause) -> Status {
        self.stream.error = Some(DecompressError::at(self.stream.total_in.saturating_sub(1), cause));
        Status::NeedsOutput
    }

    fn run(
        &mut self,
        reader: &mut BitReader,
        output: &mut [u8],
        written: &mut usize,
        pause: Pause,
    ) -> Result<(), Stop> {
        loop {
            self.stream.phase = match self.stream.phase {
                Phase::Header => {
                    self.header.read(reader, &self.options)?;
                    Phase::Dictionary
                }
                Phase::Dictionary => {
                    self.begin_blocks()?;
                    if self.format() != Some(Format::Raw) {
                        self.blocks.reach_boundary(pause)?;
                    }
                    Phase::Blocks
                }
                Phase::Blocks => {
                    self.decode_blocks(reader, output, written, pause)?;
                    if self.format() == Some(Format::Raw) { Phase::Finished } else { Phase::Checksum }
                }
                Phase::Checksum if self.format() == Some(Format::Zlib) => {
                    self.verify(reader.take(32)?.swap_bytes(), self.checksum(), Cause::ChecksumMismatch)?;
                    Phase::Finished
                }
                Phase::Checksum => {
                    self.verify(reader.take(32)?, self.checksum(), Cause::ChecksumMismatch)?;
                    Phase::Length
                }
                Phase::Length => {
                    let len = self.stream.total_out - self.stream.member_start;
                    self.verify(reader.take(32)?, len as u32, Cause::LengthMismatch)?;
                    Phase::Finished
                }
                Phase::Finished => return Ok(()),
                Phase::Searching(_) => return Err(Cause::Resynchronizing.into()),
            };
        }
    }

    fn size_window(&mut self) {
        self.window.set_size(self.options.window_bits.unwrap_or(self.header.facts.window_bits));
    }

    fn begin_blocks(&mut self) -> Result<(), Cause> {
        match (self.header.facts.dictionary_id, self.stream.dictionary_id) {
            (Some(id), given) if given != Some(id) => return Err(Cause::DictionaryNeeded { id }),
            (None, Some(_)) => self.window.clear(),
            _ => {}
        }
        self.size_window();
        self.stream.checksum = Checksum::new(self.format().unwrap_or(Format::Raw), Cpu::at_most(self.options.max_tier));
        self.stream.phase = Phase::Blocks;
        Ok(())
    }

    fn decode_blocks(
        &mut self,
        reader: &mut BitReader,
        bytes: &mut [u8],
        written: &mut usize,
        pause: Pause,
    ) -> Result<(), Stop> {
        loop {
            let start = *written;
            let end = bytes.len().min(start + CHECKSUM_STRIDE);
            let mut output = Output { elements: &mut bytes[..end], written: start, window: &self.window };
            let mut backup = Backup::new(Cpu::at_most(self.options.max_tier), start);
            let kept = self.options.exact_output.then_some(&mut backup);
            let outcome = self.blocks.run(reader, &mut output, kept, &self.options, pause);
            *written = output.written;
            backup.restore(bytes, *written);
            self.stream.total_out += (*written - start) as u64;
            if self.verifies() {
                self.stream.checksum.update(&bytes[start..*written]);
            }
            if outcome != Err(Stop::Output) || end == bytes.len() {
                return outcome;
            }
        }
    }

    fn verifies(&self) -> bool {
        self.options.verify_checksum && self.stream.is_whole
    }

    fn verify(&self, recorded: u32, found: u32, cause: Cause) -> Result<(), Cause> {
        if self.verifies() && recorded != found { Err(cause) } else { Ok(()) }
    }
}

impl Clone for Decompressor {
    fn clone(&self) -> Self {
        self.try_clone_in(GLOBAL).expect("no memory for a decompressor")
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor")
            .field("options", &self.options)
            .field("phase", &self.stream.phase)
            .field("total_in", &self.stream.total_in)
            .field("total_out", &self.stream.total_out)
            .finish_non_exhaustive()
    }
}
