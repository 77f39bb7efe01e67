//! The resumable compressor that every other interface drives.

#![forbid(unsafe_code)]

use core::fmt;

use hyflate_cpu::Cpu;
use hyflate_lz77::Window;

use super::any_planner::{AnyPlanner, MakePlanner};
use super::bits::Sink;
use super::framing::{self, StreamHeader};
use super::layout::Layout;
use super::writer::{BlockWriter, Then};
use super::{CompressError, CompressOptions, Flush};
use crate::checksum::{self, Checksum};
use crate::memory::{AllocatorRef, Boxed, GLOBAL, OutOfMemory, on_heap};
use crate::{Format, GzipHeader, Level, Progress, Status, Strategy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    /// The header can still change.
    Fresh,
    Running,
    /// The last block has been submitted.
    LastBlock,
    /// The trailer has been staged.
    Finished,
}

/// A streaming compressor over slices that the caller owns.
///
/// Its output depends only on the input, the settings and the flushes: not on the machine, on how input and output
/// are cut into pieces, or on earlier streams. It takes its memory when it is made.
///
/// ```
/// use hyflate::{CompressOptions, Compressor, Flush, Format, Status};
///
/// let mut compressor = Compressor::new(CompressOptions::new(Format::Gzip));
/// let (mut input, mut stream, mut piece) = (&b"to be or not to be"[..], Vec::new(), [0; 16]);
/// loop {
///     let progress = compressor.compress(input, &mut piece, Flush::Finish)?;
///     input = &input[progress.consumed..];
///     stream.extend_from_slice(&piece[..progress.written]);
///     if progress.status == Status::Finished {
///         break;
///     }
/// }
/// assert_eq!(stream[..2], [0x1f, 0x8b]);
/// # Ok::<(), hyflate::CompressError>(())
/// ```
pub struct Compressor {
    options: CompressOptions,
    allocator: AllocatorRef,
    window: Window,
    planner: AnyPlanner,
    make_planner: MakePlanner,
    writer: Boxed<BlockWriter>,
    header: StreamHeader,
    checksum: Checksum,
    phase: Phase,
    /// The strongest flush since the last input.
    flushed: Flush,
    /// What an earlier planner of this stream made of the first block.
    looked_like_text: Option<bool>,
    /// Less input than this can be taken with nothing to parse or write. 0 when that is not known.
    idle_room: usize,
    total_in: u64,
    total_out: u64,
}

impl Compressor {
    /// A compressor at the start of a stream.
    ///
    /// # Panics
    /// If there is no memory for it. [`Self::new_in`] returns an error instead.
    pub fn new(options: CompressOptions) -> Self {
        Self::new_in(options, GLOBAL).expect("no memory for a compressor")
    }

    /// A compressor that takes all its memory from `allocator`.
    pub fn new_in(options: CompressOptions, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Self::with_planner(AnyPlanner::for_any_options, options, allocator)
    }

    /// For libz, which is thus linked without the code that zlib's settings cannot reach. This compressor takes the levels
    /// above 9 for 9, and ignores the choice of Huffman builder.
    #[doc(hidden)]
    pub fn for_zlib_in(options: CompressOptions, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Self::with_planner(AnyPlanner::for_zlib, options, allocator)
    }

    fn with_planner(
        make_planner: MakePlanner,
        options: CompressOptions,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        let cpu = Cpu::at_most(options.max_tier);
        let layout = Layout::new(options.window_bits, options.memory_level);
        let (planner, window) = AnyPlanner::with_window(make_planner, options, allocator)?;
        Ok(Self {
            options,
            allocator,
            window,
            planner,
            make_planner,
            writer: on_heap(allocator, || BlockWriter::new_in(cpu, layout.staging_len, allocator))?,
            header: StreamHeader::new_in(allocator),
            checksum: Checksum::new(options.format, cpu),
            phase: Phase::Fresh,
            flushed: Flush::None,
            looked_like_text: None,
            idle_room: 0,
            total_in: 0,
            total_out: 0,
        })
    }

    /// A copy, in mid-stream too, that takes all its memory from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            allocator,
            window: self.window.try_clone_in(allocator)?,
            planner: self.planner.try_clone_in(allocator)?,
            writer: on_heap(allocator, || self.writer.try_clone_in(allocator))?,
            header: self.header.try_clone_in(allocator)?,
            ..*self
        })
    }

    /// The current settings.
    pub fn options(&self) -> CompressOptions {
        self.options
    }

    /// Starts a new stream with the same settings, and without dictionary, gzip header or tuning. Allocates nothing.
    pub fn reset(&mut self) {
        self.window.reset();
        self.planner.reset();
        self.planner.configure(self.options.level, self.options.strategy);
        self.writer.reset();
        self.header.reset();
        (self.looked_like_text, self.idle_room) = (None, 0);
        self.checksum = Checksum::new(self.options.format, Cpu::at_most(self.options.max_tier));
        (self.phase, self.flushed, self.total_in, self.total_out) = (Phase::Fresh, Flush::None, 0, 0);
    }

    /// Compresses as much of `input` into `output` as it can, and then carries out `flush`.
    ///
    /// After [`Status::NeedsOutput`], call again with the input that is left and the same flush. [`Status::NeedsInput`]
    /// means that all input was taken and the flush is complete. A flush writes nothing if no input has come since an
    /// equal or stronger one. No byte of `output` past the reported ones is changed.
    ///
    /// # Errors
    /// [`CompressError::Finished`] for input after the end of the stream.
    #[inline]
    pub fn compress(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Result<Progress, CompressError> {
        // Programs that write a few bytes at a time nearly always take this way.
        if flush == Flush::None && input.len() < self.idle_room && self.window.push_short(input) {
            self.checksum.update(input);
            (self.idle_room, self.total_in) = (self.idle_room - input.len(), self.total_in + input.len() as u64);
            return Ok(Progress { consumed: input.len(), written: 0, status: Status::NeedsInput });
        }
        self.compress_by_steps(input, output, flush)
    }

    fn compress_by_steps(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Result<Progress, CompressError> {
        if self.phase >= Phase::LastBlock && !input.is_empty() {
            return Err(CompressError::Finished);
        }
        if self.phase == Phase::Fresh {
            self.header.complete(&self.options);
            self.phase = Phase::Running;
        }
        let (mut rest, mut sink) = (input, Sink::new(output));
        let status = loop {
            if !(self.header.drain(&mut sink) && self.writer.pump(&self.window, self.planner.tokens(), &mut sink)) {
                break Status::NeedsOutput;
            }
            if let Some(status) = self.step(&mut rest, flush) {
                break status;
            }
        };
        // While input is held, the settings cannot change.
        let held_len = self.window.unparsed_len();
        self.idle_room =
            if status == Status::NeedsInput && held_len > 0 { self.planner.wanted_len() - held_len } else { 0 };
        self.total_out += sink.written() as u64;
        Ok(Progress { consumed: input.len() - rest.len(), written: sink.written(), status })
    }

    /// Does the next piece of work, while the writer is idle, or returns why there is none.
    fn step(&mut self, input: &mut &[u8], flush: Flush) -> Option<Status> {
        match self.phase {
            Phase::Finished => return Some(Status::Finished),
            Phase::LastBlock => {
                let (format, checksum, len) = (self.options.format, self.checksum.value(), self.total_in);
                self.writer.staging.note_padding_after(0);
                self.writer
                    .staging
                    .write(framing::MAX_TRAILER_LEN, |w| framing::write_trailer(format, checksum, len, w));
                self.phase = Phase::Finished;
                return None;
            }
            Phase::Fresh | Phase::Running => {}
        }
        if self.planner.make_room(&self.window, &mut self.writer) {
            return None;
        }
        self.take_input(input);
        let unparsed_len = self.window.unparsed_len();
        if unparsed_len == self.planner.wanted_len() || (flush > Flush::None && unparsed_len > 0) {
            self.planner.step(&mut self.window, &mut self.writer);
        } else if flush > Flush::None && self.planner.end_piece(&self.window, &mut self.writer) {
            // That may have submitted a block, which must be written first.
        } else if flush == Flush::Finish {
            self.planner.flush(&self.window, Then::End, &mut self.writer);
            self.phase = Phase::LastBlock;
        } else if flush <= self.flushed {
            return Some(Status::NeedsInput);
        } else if self.holds_input() {
            self.planner.flush(&self.window, Then::Flush, &mut self.writer);
        } else {
            self.mark(flush);
        }
        None
    }

    /// Tops the window up to one segment and its lookahead, and no further, so that no parse can see more than that.
    fn take_input(&mut self, input: &mut &[u8]) {
        let (taken, rest) = input.split_at(input.len().min(self.planner.wanted_len() - self.window.unparsed_len()));
        if !taken.is_empty() {
            self.window.push(taken, self.planner.keep_from(&self.writer));
            self.checksum.update(taken);
            self.total_in += taken.len() as u64;
            self.flushed = Flush::None;
            *input = rest;
        }
    }

    fn holds_input(&self) -> bool {
        self.planner.holds_input(&self.window, &self.writer)
    }

    /// Completes a flush whose blocks have all been written.
    fn mark(&mut self, flush: Flush) {
        match flush {
            Flush::Partial => self.writer.put_empty_fixed_block(false),
            Flush::Sync | Flush::Full => self.writer.put_stored_header(0, false),
            Flush::None | Flush::Block | Flush::Finish => {}
        }
        if flush == Flush::Full {
            self.window.reset();
            self.planner.restart(0);
        }
        self.flushed = flush;
    }

    /// Lets matches copy from `dictionary` as if it had come just before. The decompressor needs the same one.
    ///
    /// Only as much of its end as the window holds is used. Further calls append to it.
    ///
    /// # Errors
    /// gzip has no dictionaries. A zlib stream takes one only before it begins, and a raw one also after a flush.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), CompressError> {
        match (self.options.format, self.phase) {
            (Format::Gzip, _) => return Err(CompressError::WrongFormat),
            (Format::Zlib, Phase::Fresh) if dictionary.is_empty() => {}
            (Format::Zlib, Phase::Fresh) => {
                self.header.dictionary_id = Some(checksum::adler32(self.checksum(), dictionary));
            }
            (Format::Zlib, _) => return Err(CompressError::AlreadyStarted),
            (Format::Raw, _) => self.check_flushed()?,
        }
        self.add_history(dictionary);
        self.flushed = Flush::None;
        Ok(())
    }

    fn add_history(&mut self, bytes: &[u8]) {
        let used = &bytes[bytes.len().saturating_sub(self.window.max_distance())..];
        for piece in used.chunks(self.planner.wanted_len()) {
            self.window.push(piece, u64::MAX);
            self.window.advance(piece.len());
        }
        self.planner.restart(self.window.parsed());
    }

    fn check_flushed(&self) -> Result<(), CompressError> {
        if self.phase >= Phase::LastBlock {
            Err(CompressError::Finished)
        } else if self.holds_input() || self.writer.is_busy() {
            Err(CompressError::NotFlushed)
        } else {
            Ok(())
        }
    }

    /// The latest input and dictionary bytes, as many as the window holds. A full flush clears them.
    pub fn history(&self) -> &[u8] {
        self.window.recent()
    }

    /// Replaces the default gzip header, which has no name and no time, with a copy of `header`.
    ///
    /// # Errors
    /// If the format is not gzip, the stream has begun, or a field cannot be written.
    pub fn set_gzip_header(&mut self, header: &GzipHeader<'_>) -> Result<(), CompressError> {
        match (self.options.format, self.phase) {
            (Format::Gzip, Phase::Fresh) => self.header.set_gzip(header),
            (Format::Gzip, _) => Err(CompressError::AlreadyStarted),
            _ => Err(CompressError::WrongFormat),
        }
    }

    /// Changes the level and strategy for the input that follows, and for later streams.
    ///
    /// Levels 10 to 12 have other buffers than the rest, so a change between the two groups allocates.
    ///
    /// # Errors
    /// [`CompressError::NotFlushed`] if they differ from the current ones while input is held back. Complete a
    /// [`Flush::Block`] or a stronger flush first. [`CompressError::OutOfMemory`] if the allocator refuses.
    pub fn set_level(&mut self, level: Level, strategy: Strategy) -> Result<(), CompressError> {
        if (level, strategy) != (self.options.level, self.options.strategy) {
            let options = self.options.level(level).strategy(strategy);
            if self.holds_input() {
                return Err(CompressError::NotFlushed);
            } else if self.planner.serves(level) {
                self.planner.configure(level, strategy);
            } else {
                self.replace_planner(options)?;
            }
            self.options = options;
        }
        Ok(())
    }

    /// Changes to the other kind of planner, and moves the history into its window.
    #[inline(never)]
    fn replace_planner(&mut self, options: CompressOptions) -> Result<(), CompressError> {
        // A block that is partly written still reads the old tokens or the old window.
        if self.writer.is_busy() {
            return Err(CompressError::NotFlushed);
        }
        let (planner, window) = AnyPlanner::with_window(self.make_planner, options, self.allocator)?;
        self.looked_like_text = self.looks_like_text();
        self.planner = planner;
        let old_window = core::mem::replace(&mut self.window, window);
        self.add_history(old_window.recent());
        Ok(())
    }

    /// Limits the search as zlib's `deflateTune` does, until the next change of level or reset: at most
    /// `max_candidates` from each hash chain, and no table that only serves to find matches longer than
    /// `good_enough_len`.
    pub fn tune(&mut self, max_candidates: u16, good_enough_len: u16) {
        self.planner.tune(max_candidates, good_enough_len);
    }

    /// Inserts the low `bit_count` bits of `bits` before the next block, to continue a stream that ended in mid-byte.
    /// After the end of the stream they follow the trailer, and another call hands over their whole bytes.
    ///
    /// # Errors
    /// For more than 16 bits, and while a block, the last included, is partly written.
    pub fn prime(&mut self, bit_count: u8, bits: u16) -> Result<(), CompressError> {
        if self.phase == Phase::LastBlock {
            return Err(CompressError::Finished);
        } else if self.writer.is_busy() {
            return Err(CompressError::NotFlushed);
        } else if bit_count > 16 || self.writer.staging.room() < 3 {
            return Err(CompressError::TooManyBits);
        }
        self.idle_room = 0;
        self.writer.staging.write(3, |writer| writer.put(u64::from(bits) % (1 << bit_count), bit_count.into()));
        self.flushed = Flush::None;
        Ok(())
    }

    /// The bits of output that have been decided on and not yet handed over.
    pub fn pending_bits(&self) -> u64 {
        let header_len = if self.phase == Phase::Fresh { 0 } else { self.header.pending_len() };
        header_len as u64 * 8 + self.writer.pending_bits()
    }

    /// How many bits of the byte that was last padded hold data: from 1 to 8, or 0 if none has been. After the end of
    /// the stream, that is the last byte before the trailer. This is zlib's `deflateUsed`.
    pub fn bits_before_padding(&self) -> u8 {
        self.writer.staging.bits_before_padding
    }

    /// Whether the literals of the first block look like text, or `None` before that block and at level 0.
    pub fn looks_like_text(&self) -> Option<bool> {
        self.looked_like_text.or(self.planner.looks_like_text())
    }

    /// The Adler-32 (zlib) or CRC-32 (gzip) of the input so far. Before a zlib stream begins, that of its dictionary.
    pub fn checksum(&self) -> u32 {
        self.header.dictionary_id.filter(|_| self.phase == Phase::Fresh).unwrap_or(self.checksum.value())
    }

    /// The bytes taken since the stream began.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The bytes handed over since the stream began.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }
}

impl Clone for Compressor {
    fn clone(&self) -> Self {
        self.try_clone_in(GLOBAL).expect("no memory for a compressor")
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor")
            .field("options", &self.options)
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
