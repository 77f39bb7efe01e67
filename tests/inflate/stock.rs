//! Stock zlib's `inflate`, and a twin that makes each call on it and on ours and compares all that they report.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_long};
use std::mem::MaybeUninit;

use hyflate::{Cause, DecompressOptions, Decompressor, Format, Pause, Place, Status};
use libz_sys as z;

/// What the output holds before a call. Its period is a prime, so a byte that is put back in the wrong place shows.
fn untouched(len: usize) -> Vec<u8> {
    let period: Vec<u8> = (5..=255).take(len).collect();
    let mut bytes = period.repeat(len.div_ceil(251));
    bytes.truncate(len);
    bytes
}

fn zlib_message(cause: Cause) -> &'static str {
    match cause {
        Cause::WrongFormat => "incorrect header check",
        Cause::UnknownMethod => "unknown compression method",
        Cause::WindowTooLarge => "invalid window size",
        Cause::ReservedFlags => "unknown header flags set",
        Cause::HeaderChecksumMismatch => "header crc mismatch",
        Cause::ReservedBlockType => "invalid block type",
        Cause::StoredLengthMismatch => "invalid stored block lengths",
        Cause::TooManyCodes => "too many length or distance symbols",
        Cause::BadCodeLengthCode => "invalid code lengths set",
        Cause::BadRepeat => "invalid bit length repeat",
        Cause::MissingEndOfBlock => "invalid code -- missing end-of-block",
        Cause::BadLiteralLengthCode => "invalid literal/lengths set",
        Cause::BadDistanceCode => "invalid distances set",
        Cause::InvalidLiteralLength => "invalid literal/length code",
        Cause::InvalidDistance => "invalid distance code",
        Cause::DistanceTooFar => "invalid distance too far back",
        Cause::ChecksumMismatch => "incorrect data check",
        Cause::LengthMismatch => "incorrect length check",
        _ => panic!("zlib has no message for {cause:?}"),
    }
}

pub struct Twin {
    pub ours: Decompressor,
    /// All the output so far.
    pub data: Vec<u8>,
    /// Its function pointers start as null, which their Rust type does not allow.
    stock: Box<MaybeUninit<z::z_stream>>,
}

impl Twin {
    pub fn new(options: DecompressOptions) -> Self {
        let bits = options.window_bits.map_or(0, |bits| c_int::from(bits.get()));
        let bits = match options.format {
            Some(Format::Raw) => -bits,
            Some(Format::Zlib) => bits,
            Some(_) => bits + 16,
            None => bits + 32,
        };
        let mut stock = Box::new(MaybeUninit::<z::z_stream>::zeroed());
        // SAFETY: a zeroed stream asks for the default allocator.
        let code =
            unsafe { z::inflateInit2_(stock.as_mut_ptr(), bits, z::zlibVersion(), size_of::<z::z_stream>() as _) };
        assert_eq!(code, z::Z_OK);
        Self { ours: Decompressor::new(options), data: Vec::new(), stock }
    }

    fn stock(&mut self) -> &mut z::z_stream {
        // SAFETY: `inflateInit2_` has filled it in.
        unsafe { self.stock.assume_init_mut() }
    }

    /// Moves `input` past what was consumed. Returns `None` at a fault.
    pub fn call(&mut self, input: &mut &[u8], room: usize, pause: Pause) -> Option<Status> {
        let (mut expected, mut output) = (untouched(room), untouched(room));
        let stock = self.stock();
        (stock.next_in, stock.avail_in) = (input.as_ptr().cast_mut(), input.len() as _);
        (stock.next_out, stock.avail_out) = (expected.as_mut_ptr(), room as _);
        let flush = [z::Z_NO_FLUSH, z::Z_BLOCK, z::Z_TREES][pause as usize];
        // SAFETY: both buffers are as long as the stream says.
        let (code, mark) = unsafe { (z::inflate(stock, flush), z::inflateMark(stock)) };
        let (consumed, written) = (input.len() - stock.avail_in as usize, room - stock.avail_out as usize);
        let (data_type, message) = (stock.data_type, stock.msg);

        let before = (self.ours.total_in(), self.ours.total_out());
        let outcome = self.ours.decompress_until(input, &mut output, pause);
        let counts = ((self.ours.total_in() - before.0) as usize, (self.ours.total_out() - before.1) as usize);
        assert_eq!(counts, (consumed, written), "ours gave {outcome:?}, and zlib {code}");
        let compared = if self.ours.options().exact_output { room } else { written };
        assert!(output[..compared] == expected[..compared], "the bytes differ");
        self.data.extend(&output[..written]);
        *input = &input[consumed..];

        if let Some(error) = self.ours.error() {
            assert_eq!(outcome.is_err(), written == 0);
            if matches!(error.cause(), Cause::DictionaryNeeded { .. }) {
                assert_eq!(code, z::Z_NEED_DICT);
            } else {
                assert_eq!(code, z::Z_DATA_ERROR, "{error}");
                // SAFETY: zlib sets a message with this code.
                assert_eq!(unsafe { CStr::from_ptr(message) }.to_str(), Ok(zlib_message(error.cause())));
            }
            return None;
        }
        let progress = outcome.unwrap();
        assert_eq!((progress.consumed, progress.written), counts);
        assert_eq!(progress.status == Status::Finished, code == z::Z_STREAM_END);
        assert!([z::Z_OK, z::Z_BUF_ERROR, z::Z_STREAM_END].contains(&code), "zlib gave {code}");
        assert!(progress.status != Status::NeedsInput || input.is_empty());
        assert!(progress.status != Status::NeedsOutput || written == room);
        assert_eq!(self.data_type_and_mark(), (data_type, mark), "{:?}", self.ours.position());
        Some(progress.status)
    }

    fn data_type_and_mark(&self) -> (c_int, c_long) {
        let position = self.ours.position();
        let (flag, mark) = match position.place {
            Place::BlockBoundary => (128, -1 << 16),
            Place::BlockStart => (256, -1 << 16),
            Place::Stored { remaining } => (0, (-1 << 16) + c_long::from(remaining)),
            Place::Symbol { bits_used, written, .. } => (0, (c_long::from(bits_used) << 16) + c_long::from(written)),
            _ => (0, -1 << 16),
        };
        (c_int::from(position.unused_bits) + 64 * c_int::from(position.is_last_block) + flag, mark)
    }

    /// Returns whether the dictionary was taken.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> bool {
        // SAFETY: the pointer is valid for the length.
        let code = unsafe { z::inflateSetDictionary(self.stock(), dictionary.as_ptr(), dictionary.len() as _) };
        assert_eq!(self.ours.set_dictionary(dictionary).is_ok(), code == z::Z_OK);
        code == z::Z_OK
    }

    /// Returns whether a flush point was found.
    pub fn resynchronize(&mut self, input: &mut &[u8]) -> bool {
        let stock = self.stock();
        (stock.next_in, stock.avail_in) = (input.as_ptr().cast_mut(), input.len() as _);
        // SAFETY: the input is as long as the stream says.
        let (code, left) = (unsafe { z::inflateSync(stock) }, stock.avail_in as usize);
        let progress = self.ours.resynchronize(input);
        *input = &input[progress.consumed..];
        assert_eq!((progress.status == Status::Paused, input.len()), (code == z::Z_OK, left));
        code == z::Z_OK
    }
}

impl Drop for Twin {
    fn drop(&mut self) {
        // SAFETY: the stream was initialized, and is not used again.
        unsafe { z::inflateEnd(self.stock()) };
    }
}
