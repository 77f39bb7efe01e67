//! zlib's rules for a compressing stream: which calls count as progress, and when new settings take effect.

#![forbid(unsafe_code)]

use core::ffi::{c_int, c_ulong};
use core::ptr;

use allocator_api2::alloc::Global;
use allocator_api2::boxed::Box;
use allocator_api2::vec::Vec;
use hyflate::{AllocatorRef, CompressOptions, Compressor, Flush, Format, Level, OutOfMemory, Status, Strategy};

use super::settings::nominal_window_bits;
use crate::state::Engine;
use crate::{Code, gz_header, z_stream};

/// The `data_type` before the first block. After it, 1 is text and 0 is binary.
const UNKNOWN_DATA_TYPE: c_int = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// `deflate` has not run since the last reset.
    Fresh,
    Running,
    /// `Z_FINISH` has taken the last input.
    Finishing,
}

/// The arguments of [`Compressor::tune`].
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    pub(super) max_candidates: u16,
    pub(super) good_enough_len: u16,
}

/// Settings that were accepted while the compressor held input. The next `deflate` ends the block and applies them.
#[derive(Clone, Copy)]
struct Change {
    level: Level,
    strategy: Strategy,
    tuning: Option<Tuning>,
}

/// A compressor for the calls that have no stream. It is made out of line, so that its copies on the stack are gone
/// before it runs.
#[inline(never)]
pub(crate) fn boxed_compressor(options: CompressOptions) -> Option<Box<Compressor>> {
    Box::try_new(Compressor::for_zlib_in(options, &Global).ok()?).ok()
}

pub(super) struct Deflater {
    pub(super) compressor: Compressor,
    pub(super) phase: Phase,
    /// From `deflateSetHeader`, and read by the first `deflate`. As in zlib 1.3.1, it outlasts a reset.
    pub(super) header: *const gz_header,
    /// The flush of the last call, unless that call ran out of room and may have more to give.
    last_flush: Option<Flush>,
    change: Option<Change>,
    heap: AllocatorRef,
}

impl Engine for Deflater {
    const TAG: [u8; 4] = *b"hyDE";
}

impl Deflater {
    pub(super) fn new_in(options: CompressOptions, heap: AllocatorRef) -> Result<Self, OutOfMemory> {
        let compressor = Compressor::for_zlib_in(options, heap)?;
        Ok(Self { compressor, phase: Phase::Fresh, header: ptr::null(), last_flush: None, change: None, heap })
    }

    pub(super) fn try_clone_in(&self, heap: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { compressor: self.compressor.try_clone_in(heap)?, heap, ..*self })
    }

    /// The settings as the caller sees them.
    pub(super) fn options(&self) -> CompressOptions {
        let options = self.compressor.options();
        self.change.map_or(options, |change| options.level(change.level).strategy(change.strategy))
    }

    /// Sets the public fields as for a stream that has not begun.
    pub(super) fn start(stream: &mut z_stream, format: Format) {
        stream.start_over();
        stream.data_type = UNKNOWN_DATA_TYPE;
        stream.adler = (format != Format::Gzip).into();
    }

    pub(super) fn reset(&mut self, stream: &mut z_stream) -> Code {
        self.compressor.reset();
        self.change = self.change.map(|change| Change { tuning: None, ..change });
        self.try_change();
        (self.phase, self.last_flush) = (Phase::Fresh, None);
        Self::start(stream, self.options().format);
        Code::Ok
    }

    /// Resets the stream. A raw one keeps its history, which only a raw one can use without saying so.
    pub(super) fn reset_keeping_history(&mut self, stream: &mut z_stream) -> Code {
        if self.options().format != Format::Raw {
            return self.reset(stream);
        }
        let mut history = Vec::new_in(self.heap);
        if history.try_reserve_exact(self.compressor.history().len()).is_err() {
            return stream.fail(Code::MemError);
        }
        history.extend_from_slice(self.compressor.history());
        self.reset(stream);
        self.compressor.set_dictionary(&history).map_or(Code::StreamError, |()| Code::Ok)
    }

    pub(super) fn set_dictionary(&mut self, stream: &mut z_stream, dictionary: &[u8]) -> Code {
        if self.compressor.set_dictionary(dictionary).is_err() {
            return Code::StreamError;
        }
        // zlib counts the part of a dictionary that it uses as input.
        let used_len = dictionary.len().min(1 << nominal_window_bits(self.options()));
        stream.total_in = stream.total_in.wrapping_add(used_len as c_ulong);
        self.publish_checksum(stream);
        Code::Ok
    }

    /// A raw stream's `adler` belongs to the caller.
    #[inline]
    fn publish_checksum(&self, stream: &mut z_stream) {
        if self.compressor.options().format != Format::Raw {
            stream.adler = self.compressor.checksum().into();
        }
    }

    /// Whether the stream has begun and not ended, with no settings waiting.
    #[inline]
    pub(super) fn is_under_way(&self) -> bool {
        self.phase == Phase::Running && self.change.is_none()
    }

    /// [`Self::deflate`] for the call that a serialiser makes for every few bytes: the stream is under way, there is
    /// input and room, and there is no flush.
    #[inline]
    pub(super) fn go_on(&mut self, stream: &mut z_stream, input: &[u8], output: &mut [u8]) -> Code {
        let Ok(progress) = self.compressor.compress(input, output, Flush::None) else {
            return stream.fail(Code::StreamError);
        };
        stream.advance(progress.consumed, progress.written);
        self.end_call(stream, Flush::None);
        Code::Ok
    }

    #[inline]
    pub(super) fn deflate(&mut self, stream: &mut z_stream, input: &[u8], output: &mut [u8], flush: Flush) -> Code {
        if self.phase == Phase::Finishing && flush != Flush::Finish {
            return stream.fail(Code::StreamError);
        }
        if output.is_empty() {
            return stream.fail(Code::BufError);
        }
        let last_flush = self.last_flush.replace(flush);
        if input.is_empty() && flush != Flush::Finish {
            match last_flush {
                // zlib marks each flush that is stronger than the call before, even straight after another marker.
                // WebSocket libraries rely on that for empty messages. Priming makes the compressor do the same.
                Some(last) if flush > last => _ = self.compressor.prime(0, 0),
                Some(_) if self.compressor.pending_bits() < 8 => return stream.fail(Code::BufError),
                _ => {}
            }
        } else if !input.is_empty() && self.phase == Phase::Finishing {
            return stream.fail(Code::BufError);
        }
        let Some(status) = self.compress(stream, input, output, flush) else { return stream.fail(Code::StreamError) };
        self.phase = if flush == Flush::Finish && stream.avail_in == 0 { Phase::Finishing } else { Phase::Running };
        self.end_call(stream, flush);
        if status == Status::Finished { Code::StreamEnd } else { Code::Ok }
    }

    #[inline]
    fn end_call(&mut self, stream: &mut z_stream, flush: Flush) {
        self.last_flush = (stream.avail_out > 0).then_some(flush);
        self.publish_checksum(stream);
        if stream.data_type == UNKNOWN_DATA_TYPE
            && let Some(is_text) = self.compressor.looks_like_text()
        {
            stream.data_type = is_text.into();
        }
    }

    #[inline]
    fn compress(&mut self, stream: &mut z_stream, input: &[u8], output: &mut [u8], flush: Flush) -> Option<Status> {
        let mut written = 0;
        if !self.try_change() {
            written = self.compressor.compress(&[], output, Flush::Block).ok()?.written;
            stream.advance(0, written);
            if !self.try_change() {
                return Some(Status::NeedsOutput);
            }
        }
        let progress = self.compressor.compress(input, &mut output[written..], flush).ok()?;
        stream.advance(progress.consumed, progress.written);
        Some(progress.status)
    }

    /// Applies waiting settings if it can, and returns whether none are left.
    #[inline]
    fn try_change(&mut self) -> bool {
        let Some(change) = self.change else { return true };
        if self.compressor.set_level(change.level, change.strategy).is_err() {
            return false;
        }
        self.change = None;
        if let Some(tuning) = change.tuning {
            self.tune(tuning);
        }
        true
    }

    /// Whether `deflateParams` must first compress the caller's input: zlib does so between its kinds of level.
    pub(super) fn must_flush_for(&self, level: Level, strategy: Strategy) -> bool {
        let kind = |level: Level| [0, 3, 9].iter().position(|&highest| level.get() <= highest);
        let old = self.options();
        self.phase != Phase::Fresh && (kind(old.level), old.strategy) != (kind(level), strategy)
    }

    /// Takes new settings for the input that follows. Unless `may_wait`, refuses them while input is held.
    pub(super) fn set_level(&mut self, level: Level, strategy: Strategy, may_wait: bool) -> Code {
        if (level, strategy) == (self.options().level, self.options().strategy) {
            return Code::Ok;
        }
        let earlier = self.change.replace(Change { level, strategy, tuning: None });
        if self.try_change() || may_wait {
            return Code::Ok;
        }
        self.change = earlier;
        Code::BufError
    }

    pub(super) fn tune(&mut self, tuning: Tuning) {
        match &mut self.change {
            Some(change) => change.tuning = Some(tuning),
            None => self.compressor.tune(tuning.max_candidates, tuning.good_enough_len),
        }
    }
}
