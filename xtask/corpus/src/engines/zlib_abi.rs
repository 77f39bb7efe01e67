//! The streams of zlib's C interface, behind safe functions: for zlib, zlib-rs, zlib-ng and our drop-in library.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_uint};
use std::mem::{MaybeUninit, offset_of};

use anyhow::{Result, ensure};
use hyflate::Strategy;
use libz_sys::{Z_BUF_ERROR, Z_DEFLATED, Z_NEED_DICT, Z_OK, Z_STREAM_END, z_stream};

use super::codec::Step;

/// Libraries compare only the first digit with their own.
const VERSION: &CStr = c"1.3.1";
const STREAM_SIZE: c_int = size_of::<z_stream>() as c_int;
const MAX_WINDOW_BITS: u8 = 15;

/// The calls on a stream that both directions have.
#[derive(Clone, Copy)]
struct Calls {
    run: unsafe extern "C" fn(*mut z_stream, c_int) -> c_int,
    reset: unsafe extern "C" fn(*mut z_stream) -> c_int,
    set_dictionary: unsafe extern "C" fn(*mut z_stream, *const u8, c_uint) -> c_int,
    end: unsafe extern "C" fn(*mut z_stream) -> c_int,
}

/// One implementation of the interface.
#[derive(Clone, Copy)]
pub struct Library {
    deflate_init: unsafe extern "C" fn(*mut z_stream, c_int, c_int, c_int, c_int, c_int, *const c_char, c_int) -> c_int,
    inflate_init: unsafe extern "C" fn(*mut z_stream, c_int, *const c_char, c_int) -> c_int,
    deflate: Calls,
    inflate: Calls,
}

/// Wraps a function of a crate that has a stream type of its own, so that it takes zlib's.
macro_rules! adapt {
    ($function:path $(, $argument:ident: $type:ty)*) => {{
        unsafe extern "C" fn adapted(stream: *mut z_stream $(, $argument: $type)*) -> c_int {
            // SAFETY: the caller keeps the function's contract, and `linked!` checks the stream's layout.
            unsafe { $function(stream.cast() $(, $argument)*) }
        }
        adapted
    }};
}

/// The library that a `-sys` crate links.
macro_rules! linked {
    ($sys:ident) => {{
        const {
            assert!(size_of::<$sys::z_stream>() <= size_of::<z_stream>());
            assert!(offset_of!($sys::z_stream, avail_in) == offset_of!(z_stream, avail_in));
            assert!(offset_of!($sys::z_stream, next_out) == offset_of!(z_stream, next_out));
            assert!(offset_of!($sys::z_stream, avail_out) == offset_of!(z_stream, avail_out));
        }
        Library {
            deflate_init: adapt!($sys::deflateInit2_, level: c_int, method: c_int, window_bits: c_int, mem_level: c_int,
                strategy: c_int, version: *const c_char, size: c_int),
            inflate_init: adapt!($sys::inflateInit2_, window_bits: c_int, version: *const c_char, size: c_int),
            deflate: Calls {
                run: adapt!($sys::deflate, flush: c_int),
                reset: adapt!($sys::deflateReset),
                set_dictionary: adapt!($sys::deflateSetDictionary, dictionary: *const u8, len: c_uint),
                end: adapt!($sys::deflateEnd),
            },
            inflate: Calls {
                run: adapt!($sys::inflate, flush: c_int),
                reset: adapt!($sys::inflateReset),
                set_dictionary: adapt!($sys::inflateSetDictionary, dictionary: *const u8, len: c_uint),
                end: adapt!($sys::inflateEnd),
            },
        }
    }};
}

impl Library {
    pub fn zlib() -> Self {
        linked!(libz_sys)
    }

    pub fn zlib_rs() -> Self {
        linked!(libz_rs_sys)
    }

    #[cfg(feature = "all-peers")]
    pub fn zlib_ng() -> Self {
        linked!(libz_ng_sys)
    }

    /// The functions of a shared libz.
    pub fn shared(shared: &'static libloading::Library) -> Result<Self> {
        // SAFETY: the functions of a libz have the types of zlib.h, and it stays loaded.
        unsafe {
            let calls = |name: &str| -> Result<Calls> {
                Ok(Calls {
                    run: *shared.get(name.as_bytes())?,
                    reset: *shared.get(format!("{name}Reset").as_bytes())?,
                    set_dictionary: *shared.get(format!("{name}SetDictionary").as_bytes())?,
                    end: *shared.get(format!("{name}End").as_bytes())?,
                })
            };
            Ok(Self {
                deflate_init: *shared.get(b"deflateInit2_")?,
                inflate_init: *shared.get(b"inflateInit2_")?,
                deflate: calls("deflate")?,
                inflate: calls("inflate")?,
            })
        }
    }

    /// Starts a stream that compresses.
    pub fn deflate(&self, stream: &mut Stream, settings: DeflateSettings) -> Result<()> {
        let DeflateSettings { level, window_bits, mem_level, strategy } = settings;
        let strategy = match strategy {
            Strategy::Filtered => libz_sys::Z_FILTERED,
            Strategy::HuffmanOnly => libz_sys::Z_HUFFMAN_ONLY,
            Strategy::Rle => libz_sys::Z_RLE,
            Strategy::Fixed => libz_sys::Z_FIXED,
            _ => libz_sys::Z_DEFAULT_STRATEGY,
        };
        let [level, window_bits, mem_level] = [level, window_bits, mem_level].map(c_int::from);
        let (raw, version) = (stream.start_again(self.deflate), VERSION.as_ptr());
        // SAFETY: the stream is zeroed, and stays where it is.
        let code = unsafe {
            (self.deflate_init)(raw, level, Z_DEFLATED, window_bits, mem_level, strategy, version, STREAM_SIZE)
        };
        ensure!(code == Z_OK, "deflateInit2 returned {code}");
        Ok(())
    }

    /// Starts a stream that decompresses.
    pub fn inflate(&self, stream: &mut Stream) -> Result<()> {
        let raw = stream.start_again(self.inflate);
        // SAFETY: the stream is zeroed, and stays where it is.
        let code = unsafe { (self.inflate_init)(raw, MAX_WINDOW_BITS.into(), VERSION.as_ptr(), STREAM_SIZE) };
        ensure!(code == Z_OK, "inflateInit2 returned {code}");
        Ok(())
    }

    /// A stream that has not been started. Every call on it fails.
    pub fn stream(&self) -> Stream {
        Stream { raw: Box::into_raw(Box::new(MaybeUninit::<z_stream>::zeroed())).cast(), calls: self.inflate }
    }
}

/// The arguments of `deflateInit2`.
#[derive(Clone, Copy)]
pub struct DeflateSettings {
    pub level: u8,
    pub window_bits: u8,
    pub mem_level: u8,
    pub strategy: Strategy,
}

impl DeflateSettings {
    /// What `deflateInit` takes.
    pub fn usual(level: u8) -> Self {
        Self { level, window_bits: MAX_WINDOW_BITS, mem_level: 8, strategy: Strategy::Default }
    }
}

/// A stream on the heap, either zeroed or started for `calls`. No reference to it is made, since its function pointers
/// may be null.
pub struct Stream {
    raw: *mut z_stream,
    calls: Calls,
}

impl Stream {
    /// Ends the stream, and leaves it zeroed for the start that `calls` belong to.
    fn start_again(&mut self, calls: Calls) -> *mut z_stream {
        // SAFETY: the stream is zeroed or started for these calls, and ending is allowed in both cases.
        unsafe {
            (self.calls.end)(self.raw);
            self.raw.write_bytes(0, 1);
        }
        self.calls = calls;
        self.raw
    }

    pub fn reset(&mut self) -> Result<()> {
        // SAFETY: the stream is zeroed, which the call refuses, or started for these calls.
        let code = unsafe { (self.calls.reset)(self.raw) };
        ensure!(code == Z_OK, "the reset returned {code}");
        Ok(())
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<()> {
        // SAFETY: as in `reset`, and the pointer is valid for its length.
        let code = unsafe { (self.calls.set_dictionary)(self.raw, dictionary.as_ptr(), dictionary.len().try_into()?) };
        ensure!(code == Z_OK, "setting the dictionary returned {code}");
        Ok(())
    }

    /// One call of `deflate` or `inflate`.
    #[inline(always)]
    pub fn step(&mut self, input: &[u8], output: &mut [u8], flush: c_int) -> Result<Step> {
        let raw = self.raw;
        // SAFETY: as in `reset`. Both pointers are valid for their lengths, and the input is only read.
        let (code, input_left, room_left) = unsafe {
            ((*raw).next_in, (*raw).avail_in) = (input.as_ptr().cast_mut(), input.len().try_into()?);
            ((*raw).next_out, (*raw).avail_out) = (output.as_mut_ptr(), output.len().try_into()?);
            ((self.calls.run)(raw, flush), (*raw).avail_in as usize, (*raw).avail_out as usize)
        };
        ensure!(matches!(code, Z_OK | Z_STREAM_END | Z_BUF_ERROR | Z_NEED_DICT), "error {code}");
        let (consumed, written) = (input.len() - input_left, output.len() - room_left);
        Ok(Step { consumed, written, finished: code == Z_STREAM_END })
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // SAFETY: ending is allowed also after a failed start, and `raw` came from a box of this type.
        unsafe {
            (self.calls.end)(self.raw);
            drop(Box::from_raw(self.raw.cast::<MaybeUninit<z_stream>>()));
        }
    }
}
