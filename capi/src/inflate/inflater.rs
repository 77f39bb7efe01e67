//! zlib's rules for a decompressing stream: its return codes, messages and public fields.

#![forbid(unsafe_code)]

use core::ffi::{CStr, c_int, c_long};

use hyflate::{
    AllocatorRef, BlockType, Cause, DecompressOptions, Decompressor, Format, OutOfMemory, Pause, Place, Position,
    Status, WindowBits,
};

use super::header::HeaderWatch;
use crate::state::Engine;
use crate::{Code, Z_BLOCK, Z_FINISH, Z_TREES, z_stream};

/// What `data_type` adds to the count of unused bits.
const IN_LAST_BLOCK: c_int = 64;
const AT_BLOCK_BOUNDARY: c_int = 128;
const AFTER_BLOCK_HEADER: c_int = 256;

/// What `inflateMark` gives outside a block's symbols: -1 in its upper part.
pub(super) const NO_MARK: c_long = -1 << 16;

/// The options that the window bits of `inflateInit2` stand for.
pub(crate) fn options(window: c_int) -> Option<DecompressOptions> {
    let (format, bits) = match window {
        -15..0 => (Some(Format::Raw), -window),
        0..16 => (Some(Format::Zlib), window),
        16..32 => (Some(Format::Gzip), window - 16),
        32..48 => (None, window - 32),
        _ => return None,
    };
    let mut options = DecompressOptions::detect().format(format).exact_output(true);
    options.window_bits = if bits == 0 { None } else { Some(WindowBits::new(bits as u8).ok()?) };
    Some(options)
}

/// zlib's words for a fault in the data. Programs and their tests match on them.
pub(crate) fn message(cause: Cause) -> &'static CStr {
    match cause {
        Cause::WrongFormat => c"incorrect header check",
        Cause::UnknownMethod => c"unknown compression method",
        Cause::WindowTooLarge => c"invalid window size",
        Cause::ReservedFlags => c"unknown header flags set",
        Cause::HeaderChecksumMismatch => c"header crc mismatch",
        Cause::ReservedBlockType => c"invalid block type",
        Cause::StoredLengthMismatch => c"invalid stored block lengths",
        Cause::TooManyCodes => c"too many length or distance symbols",
        Cause::BadCodeLengthCode => c"invalid code lengths set",
        Cause::BadRepeat => c"invalid bit length repeat",
        Cause::MissingEndOfBlock => c"invalid code -- missing end-of-block",
        Cause::BadLiteralLengthCode => c"invalid literal/lengths set",
        Cause::BadDistanceCode => c"invalid distances set",
        Cause::InvalidLiteralLength => c"invalid literal/length code",
        Cause::InvalidDistance => c"invalid distance code",
        Cause::DistanceTooFar => c"invalid distance too far back",
        Cause::ChecksumMismatch => c"incorrect data check",
        Cause::LengthMismatch => c"incorrect length check",
        _ => Code::DataError.text(),
    }
}

/// What one call of the decompressor did. Unlike the Rust API, zlib reports a fault together with the bytes before it.
pub(crate) struct Step {
    pub(crate) consumed: usize,
    pub(crate) written: usize,
    pub(crate) outcome: Result<Status, Cause>,
}

impl Step {
    #[inline]
    pub(crate) fn take(decompressor: &mut Decompressor, input: &[u8], output: &mut [u8], pause: Pause) -> Self {
        let start = decompressor.total_in();
        let (written, outcome) = match decompressor.decompress_until(input, output, pause) {
            Ok(progress) => (progress.written, decompressor.error().map_or(Ok(progress.status), Err)),
            Err(error) => (0, Err(error)),
        };
        Self { consumed: (decompressor.total_in() - start) as usize, written, outcome: outcome.map_err(|e| e.cause()) }
    }
}

/// The part of `data_type` that every place has.
#[inline]
fn bit_position(position: &Position) -> c_int {
    c_int::from(position.unused_bits) + if position.is_last_block { IN_LAST_BLOCK } else { 0 }
}

pub(super) struct Inflater {
    pub(super) decompressor: Decompressor,
    pub(super) header: HeaderWatch,
    /// Whether the last `inflate` returned `Z_NEED_DICT`.
    needs_dictionary: bool,
    /// Whether it ended within a block, which may then end without any input or output.
    is_in_block: bool,
}

impl Engine for Inflater {
    const TAG: [u8; 4] = *b"hyIN";
}

impl Inflater {
    pub(super) fn new_in(options: DecompressOptions, heap: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            decompressor: Decompressor::new_in(options, heap)?,
            header: HeaderWatch::default(),
            needs_dictionary: false,
            is_in_block: false,
        })
    }

    pub(super) fn try_clone_in(&self, heap: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { decompressor: self.decompressor.try_clone_in(heap)?, ..*self })
    }

    /// Sets the public fields as for a stream that has not begun. A raw stream's `adler` belongs to the caller.
    pub(super) fn start(stream: &mut z_stream, options: DecompressOptions) {
        stream.start_over();
        stream.data_type = 0;
        if options.format != Some(Format::Raw) {
            stream.adler = (options.format != Some(Format::Gzip)).into();
        }
    }

    /// Starts a new stream, with `reset` as the way to reset the decompressor.
    pub(super) fn restart(&mut self, stream: &mut z_stream, reset: impl FnOnce(&mut Decompressor)) -> Code {
        reset(&mut self.decompressor);
        (self.header, self.needs_dictionary, self.is_in_block) = (HeaderWatch::default(), false, false);
        Self::start(stream, self.decompressor.options());
        Code::Ok
    }

    #[inline]
    pub(super) fn inflate(&mut self, stream: &mut z_stream, input: &[u8], output: &mut [u8], flush: c_int) -> Code {
        let pause = match flush {
            Z_BLOCK => Pause::Block,
            Z_TREES => Pause::Codes,
            _ => Pause::Never,
        };
        if self.decompressor.options().format == Some(Format::Raw) {
            // As in zlib, only a raw stream has a window after its end, and `Z_FINISH` keeps it from getting one.
            let has_window = self.decompressor.history() != (&[][..], &[][..]);
            self.decompressor.set_keep_final_output(has_window || flush != Z_FINISH);
        }
        let checksum = self.decompressor.checksum();
        let Step { consumed, written, outcome } = Step::take(&mut self.decompressor, input, output, pause);
        stream.advance(consumed, written);
        if self.decompressor.checksum() != checksum || self.needs_dictionary {
            self.publish_checksum(stream);
        }
        if let (Ok(Status::NeedsOutput), true) = (outcome, flush != Z_FINISH && written > 0)
            && let position @ Position { place: Place::Symbol { .. }, .. } = self.decompressor.position()
        {
            // What follows, for the calls that are most often very short.
            (self.is_in_block, self.needs_dictionary) = (true, false);
            stream.data_type = bit_position(&position);
            return Code::Ok;
        }
        stream.data_type = self.data_type(self.is_in_block || self.needs_dictionary || consumed + written > 0);
        self.needs_dictionary = false;
        match outcome {
            Ok(Status::Finished) => Code::StreamEnd,
            Ok(_) if flush == Z_FINISH || consumed + written == 0 => Code::BufError,
            Ok(_) => Code::Ok,
            Err(Cause::DictionaryNeeded { id }) => {
                (stream.adler, self.needs_dictionary) = (id.into(), true);
                Code::NeedDict
            }
            Err(Cause::OutOfMemory) => Code::MemError,
            Err(Cause::Resynchronizing) => Code::StreamError,
            Err(cause) => {
                stream.msg = message(cause).as_ptr();
                Code::DataError
            }
        }
    }

    #[inline]
    fn publish_checksum(&self, stream: &mut z_stream) {
        if self.decompressor.format() != Some(Format::Raw) {
            stream.adler = self.decompressor.checksum().into();
        }
    }

    #[inline]
    fn data_type(&mut self, has_moved: bool) -> c_int {
        let position = self.decompressor.position();
        self.is_in_block = matches!(position.place, Place::BlockStart | Place::Symbol { .. } | Place::Stored { .. });
        let is_reading_codes =
            position.block_type == Some(BlockType::Dynamic) && position.literal_length_code.is_empty();
        let place = match position.place {
            Place::BlockBoundary => AT_BLOCK_BOUNDARY,
            // Whatever the flush, zlib also says so when the input runs out just there, as it does after a sync flush.
            Place::BlockHeader if has_moved && !is_reading_codes => AT_BLOCK_BOUNDARY,
            Place::BlockStart => AFTER_BLOCK_HEADER,
            _ => 0,
        };
        bit_position(&position) + place
    }

    pub(super) fn set_dictionary(&mut self, dictionary: &[u8]) -> Code {
        if !self.needs_dictionary && self.decompressor.format() != Some(Format::Raw) {
            return Code::StreamError;
        }
        match self.decompressor.set_dictionary(dictionary).map_err(|error| error.cause()) {
            Ok(()) => Code::Ok,
            Err(Cause::WrongDictionary) => Code::DataError,
            Err(Cause::OutOfMemory) => Code::MemError,
            Err(_) => Code::StreamError,
        }
    }

    pub(super) fn sync(&mut self, stream: &mut z_stream, input: &[u8]) -> Code {
        if input.is_empty() && self.decompressor.position().unused_bits < 8 {
            return Code::BufError;
        }
        let progress = self.decompressor.resynchronize(input);
        stream.advance(progress.consumed, 0);
        self.needs_dictionary = false;
        if progress.status == Status::NeedsInput {
            return Code::DataError;
        }
        let totals = (stream.total_in, stream.total_out);
        self.restart(stream, |_| {});
        (stream.total_in, stream.total_out) = totals;
        Code::Ok
    }

    pub(super) fn mark(&self) -> c_long {
        match self.decompressor.position().place {
            Place::Stored { remaining } => NO_MARK + c_long::from(remaining),
            Place::Symbol { bits_used, written, .. } => (c_long::from(bits_used) << 16) + c_long::from(written),
            _ => NO_MARK,
        }
    }
}
