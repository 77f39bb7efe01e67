//! The engines that are reached through zlib's C interface: zlib, zlib-rs, zlib-ng and our drop-in library.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::mem::{self, MaybeUninit, offset_of};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use libz_sys::{Z_BUF_ERROR, Z_DEFAULT_STRATEGY, Z_DEFLATED, Z_FINISH, Z_NO_FLUSH, Z_OK, Z_STREAM_END, z_stream};

use super::{Codec, Step, in_pieces};
use crate::setting::Feed;

/// Libraries compare only the first digit with their own.
const VERSION: &CStr = c"1.3.1";
const STREAM_SIZE: c_int = size_of::<z_stream>() as c_int;
const WINDOW_BITS: c_int = 15;
const MEM_LEVEL: c_int = 8;

/// The calls on a stream that both directions have.
#[derive(Clone, Copy)]
struct Calls {
    run: unsafe extern "C" fn(*mut z_stream, c_int) -> c_int,
    reset: unsafe extern "C" fn(*mut z_stream) -> c_int,
    end: unsafe extern "C" fn(*mut z_stream) -> c_int,
}

/// One implementation of the interface.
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
                end: adapt!($sys::deflateEnd),
            },
            inflate: Calls {
                run: adapt!($sys::inflate, flush: c_int),
                reset: adapt!($sys::inflateReset),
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

    /// Loads a shared libz, for the rest of the process.
    pub fn open(path: &Path) -> Result<Self> {
        // SAFETY: the user names a libz, whose functions have the types of zlib.h. It is never unloaded.
        unsafe {
            let shared = libloading::Library::new(path).with_context(|| format!("cannot load {}", path.display()))?;
            let shared = mem::ManuallyDrop::new(shared);
            let calls = |name: &str| -> Result<Calls> {
                Ok(Calls {
                    run: *shared.get(name.as_bytes())?,
                    reset: *shared.get(format!("{name}Reset").as_bytes())?,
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

    pub fn compressor(&self, level: u8, feed: Feed) -> Result<Codec> {
        let (stream, level, version) = (Stream::new(self.deflate), level.into(), VERSION.as_ptr());
        // SAFETY: the stream is zeroed, and stays where it is.
        let code = unsafe {
            let init = self.deflate_init;
            init(stream.raw, level, Z_DEFLATED, WINDOW_BITS, MEM_LEVEL, Z_DEFAULT_STRATEGY, version, STREAM_SIZE)
        };
        ensure!(code == Z_OK, "deflateInit2 returned {code}");
        Ok(stream.into_codec(feed, Z_FINISH))
    }

    pub fn decompressor(&self, feed: Feed) -> Result<Codec> {
        let stream = Stream::new(self.inflate);
        // SAFETY: the stream is zeroed, and stays where it is.
        let code = unsafe { (self.inflate_init)(stream.raw, WINDOW_BITS, VERSION.as_ptr(), STREAM_SIZE) };
        ensure!(code == Z_OK, "inflateInit2 returned {code}");
        // Z_FINISH spares inflate its copy of the window, when all the output fits.
        Ok(stream.into_codec(feed, if feed == Feed::Whole { Z_FINISH } else { Z_NO_FLUSH }))
    }
}

/// A stream on the heap. No reference to it is made, since its function pointers may be null.
struct Stream {
    raw: *mut z_stream,
    calls: Calls,
}

impl Stream {
    fn new(calls: Calls) -> Self {
        Self { raw: Box::into_raw(Box::new(MaybeUninit::<z_stream>::zeroed())).cast(), calls }
    }

    fn into_codec(mut self, feed: Feed, last_flush: c_int) -> Codec {
        Box::new(move |input, output| {
            // SAFETY: the stream has been initialised.
            let code = unsafe { (self.calls.reset)(self.raw) };
            ensure!(code == Z_OK, "the reset returned {code}");
            in_pieces(feed, input, output, |input, output, is_last| {
                self.step(input, output, if is_last { last_flush } else { Z_NO_FLUSH })
            })
        })
    }

    fn step(&mut self, input: &[u8], output: &mut [u8], flush: c_int) -> Result<Step> {
        let raw = self.raw;
        // SAFETY: the stream has been initialised. Both pointers are valid for their lengths, and the input is only read.
        let (code, input_left, room_left) = unsafe {
            ((*raw).next_in, (*raw).avail_in) = (input.as_ptr().cast_mut(), input.len().try_into()?);
            ((*raw).next_out, (*raw).avail_out) = (output.as_mut_ptr(), output.len().try_into()?);
            ((self.calls.run)(raw, flush), (*raw).avail_in as usize, (*raw).avail_out as usize)
        };
        ensure!(matches!(code, Z_OK | Z_STREAM_END | Z_BUF_ERROR), "error {code}");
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
