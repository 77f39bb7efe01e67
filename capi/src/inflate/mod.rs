//! The `inflate` family.

mod back;
mod header;
pub(crate) mod inflater;

use core::ffi::{c_char, c_int, c_long, c_uint, c_ulong};

use hyflate::{Decompressor, Format, Place};

pub use self::back::*;
use self::inflater::{Inflater, NO_MARK};
use crate::deflate::settings::MAX_WINDOW_BITS;
use crate::{Code, gz_header, raw, state, z_stream};

/// Starts to read a zlib stream.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateInit_(stream: Option<&mut z_stream>, version: *const c_char, size: c_int) -> Code {
    // SAFETY: the crate's contract.
    unsafe { inflateInit2_(stream, MAX_WINDOW_BITS, version, size) }
}

/// Starts to read a stream.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateInit2_(
    stream: Option<&mut z_stream>,
    window_bits: c_int,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the crate's contract.
    let stream = match unsafe { state::admit(stream, version, stream_size) } {
        Ok(stream) => stream,
        Err(code) => return code,
    };
    // As in zlib, a stream that is refused here has no state, so that it can be passed to `inflateEnd`.
    stream.state = core::ptr::null_mut();
    let Some(options) = inflater::options(window_bits) else { return Code::StreamError };
    Inflater::start(stream, options);
    // SAFETY: the crate's contract, and only the engine keeps the heap.
    unsafe { state::attach(stream, |heap| Inflater::new_in(options, heap)) }
}

/// Decompresses.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflate(stream: Option<&mut z_stream>, flush: c_int) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        state::call(stream, |inflater: &mut Inflater, stream| {
            let Some((input, output)) = raw::buffers(stream) else { return Code::StreamError };
            let code = inflater.inflate(stream, input, output, flush);
            if !inflater.header.is_idle() {
                inflater.header.follow(&input[..input.len() - stream.avail_in as usize], &inflater.decompressor);
            }
            code
        })
    }
}

/// Frees the stream.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateEnd(stream: Option<&mut z_stream>) -> Code {
    // SAFETY: the crate's contract.
    unsafe { state::detach(stream, |_: &Inflater| Code::Ok) }
}

/// Starts a new stream with the same settings.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateReset(stream: Option<&mut z_stream>) -> Code {
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, |inflater: &mut Inflater, stream| inflater.restart(stream, Decompressor::reset)) }
}

/// Starts a new stream with other window bits.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateReset2(stream: Option<&mut z_stream>, window_bits: c_int) -> Code {
    let Some(options) = inflater::options(window_bits) else { return Code::StreamError };
    let reset = |decompressor: &mut Decompressor| decompressor.reset_with(options);
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, |inflater: &mut Inflater, stream| inflater.restart(stream, reset)) }
}

/// As [`inflateReset`], but keeps the history.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateResetKeep(stream: Option<&mut z_stream>) -> Code {
    let reset = Decompressor::reset_keeping_history;
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, |inflater: &mut Inflater, stream| inflater.restart(stream, reset)) }
}

/// Makes `target` an independent copy of `source`.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateCopy(target: Option<&mut z_stream>, source: Option<&z_stream>) -> Code {
    // SAFETY: the crate's contract, and only the engine keeps the heap.
    unsafe { state::copy(target, source, Inflater::try_clone_in) }
}

/// Gives the stream the bytes that its matches may copy from.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateSetDictionary(stream: Option<&mut z_stream>, start: *const u8, len: c_uint) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        let Some(dictionary) = raw::bytes(start, len as usize) else { return Code::StreamError };
        state::call(stream, |inflater: &mut Inflater, _| inflater.set_dictionary(dictionary))
    }
}

/// Copies out the window.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateGetDictionary(
    stream: Option<&mut z_stream>,
    target: *mut u8,
    len: Option<&mut c_uint>,
) -> Code {
    // SAFETY: the crate's contract, by which `target` has room for a window.
    unsafe {
        state::call(stream, |inflater: &mut Inflater, _| {
            raw::give_history(inflater.decompressor.history(), target, len);
            Code::Ok
        })
    }
}

/// Names the place for the fields of the gzip header.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateGetHeader(stream: Option<&mut z_stream>, header: *mut gz_header) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        state::call(stream, |inflater: &mut Inflater, _| {
            let (Some(Format::Gzip) | None, Some(target)) = (inflater.decompressor.options().format, header.as_mut())
            else {
                return Code::StreamError;
            };
            target.done = 0;
            inflater.header.target = header;
            Code::Ok
        })
    }
}

/// Skips input up to the next place that looks like a full flush.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateSync(stream: Option<&mut z_stream>) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        state::call(stream, |inflater: &mut Inflater, stream| {
            raw::bytes(stream.next_in, stream.avail_in as usize)
                .map_or(Code::StreamError, |input| inflater.sync(stream, input))
        })
    }
}

/// 1 if the input so far ends just before the length of a stored block, and otherwise 0.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateSyncPoint(stream: Option<&mut z_stream>) -> c_int {
    let is_there = |inflater: &mut Inflater, _: &mut z_stream| {
        let position = inflater.decompressor.position();
        c_int::from(position.place == Place::StoredLength && position.unused_bits == 0)
    };
    // SAFETY: the crate's contract.
    unsafe { state::query(stream, is_there) }.unwrap_or(Code::StreamError as c_int)
}

/// Puts up to 16 bits before the next input. A negative count drops the bits that are held.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflatePrime(stream: Option<&mut z_stream>, bit_count: c_int, bits: c_int) -> Code {
    let prime = |Inflater { decompressor, header, .. }: &mut Inflater, _: &mut z_stream| {
        if bit_count < 0 {
            decompressor.discard_unused_bits();
        } else if !u8::try_from(bit_count).is_ok_and(|count| decompressor.prime(count, bits as u16).is_ok()) {
            return Code::StreamError;
        } else {
            // SAFETY: the crate's contract. A caller who has looked at the first bytes may give them back this way.
            unsafe { header.follow(&bits.to_le_bytes()[..bit_count as usize / 8], decompressor) };
        }
        Code::Ok
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, prime) }
}

/// Where the stream stands within a symbol or a stored block.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateMark(stream: Option<&mut z_stream>) -> c_long {
    // SAFETY: the crate's contract.
    unsafe { state::query(stream, |inflater: &mut Inflater, _| inflater.mark()) }.unwrap_or(NO_MARK)
}

/// Switches the checksums on or off.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateValidate(stream: Option<&mut z_stream>, verify: c_int) -> Code {
    let set = |inflater: &mut Inflater, _: &mut z_stream| {
        inflater.decompressor.set_verify_checksum(verify != 0);
        Code::Ok
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, set) }
}

/// Refuses to allow matches that start before the data, as zlib does unless it is specially built.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateUndermine(stream: Option<&mut z_stream>, _allow: c_int) -> Code {
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, |_: &mut Inflater, _| Code::DataError) }
}

/// The number of codewords in the latest dynamic block's two codes.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateCodesUsed(stream: Option<&mut z_stream>) -> c_ulong {
    let count = |inflater: &mut Inflater, _: &mut z_stream| {
        let position = inflater.decompressor.position();
        position.literal_length_code.iter().chain(position.distance_code).filter(|&&len| len > 0).count() as c_ulong
    };
    // SAFETY: the crate's contract.
    unsafe { state::query(stream, count) }.unwrap_or(c_ulong::MAX)
}
