//! The `deflate` family.

mod bound;
pub(crate) mod deflater;
pub(crate) mod settings;

use core::ffi::{CStr, c_char, c_int, c_uint, c_ulong};

use hyflate::{CompressError, Flush, Format, GzipHeader};

use self::deflater::{Deflater, Phase, Tuning};
use self::settings::{DEFAULT_MEMORY_LEVEL, MAX_WINDOW_BITS};
use crate::{Code, Z_DEFLATED, Z_NO_FLUSH, gz_header, raw, state, z_stream};

/// Starts a zlib stream with the default window and memory level.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateInit_(
    stream: Option<&mut z_stream>,
    level: c_int,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the crate's contract.
    unsafe { deflateInit2_(stream, level, Z_DEFLATED, MAX_WINDOW_BITS, DEFAULT_MEMORY_LEVEL, 0, version, stream_size) }
}

/// Starts a stream.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateInit2_(
    stream: Option<&mut z_stream>,
    level: c_int,
    method: c_int,
    window_bits: c_int,
    memory_level: c_int,
    strategy: c_int,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the crate's contract.
    let stream = match unsafe { state::admit(stream, version, stream_size) } {
        Ok(stream) => stream,
        Err(code) => return code,
    };
    let (Z_DEFLATED, Some(options)) = (method, settings::options(level, window_bits, memory_level, strategy)) else {
        return Code::StreamError;
    };
    Deflater::start(stream, options.format);
    // SAFETY: the crate's contract, and only the engine keeps the heap.
    match unsafe { state::attach(stream, |heap| Deflater::new_in(options, heap)) } {
        Code::Ok => Code::Ok,
        failure => stream.fail(failure),
    }
}

/// The header that the stream will begin with, if the caller gave one and the stream has not begun.
///
/// # Safety
/// The crate's contract.
#[inline]
unsafe fn header_to_write<'a>(deflater: &Deflater) -> Option<GzipHeader<'a>> {
    if deflater.phase != Phase::Fresh {
        return None;
    }
    // SAFETY: the caller keeps the header and its fields alive until the stream has begun, and again after a reset.
    unsafe {
        let given = deflater.header.as_ref()?;
        let mut header = GzipHeader::default();
        (header.text, header.has_crc) = (given.text != 0, given.hcrc != 0);
        (header.modified, header.os) = (given.time as u32, given.os as u8);
        if !given.extra.is_null() {
            header.extra = raw::bytes(given.extra, (given.extra_len as u16).into());
        }
        header.name = raw::text(given.name.cast()).map(CStr::to_bytes);
        header.comment = raw::text(given.comment.cast()).map(CStr::to_bytes);
        Some(header)
    }
}

/// All that `deflate` may have to do.
///
/// # Safety
/// The crate's contract.
#[inline(never)]
unsafe fn run(deflater: &mut Deflater, stream: &mut z_stream, flush: Flush) -> Code {
    // SAFETY: the caller's promise.
    let (buffers, header) = unsafe { (raw::buffers(stream), header_to_write(deflater)) };
    let Some((input, output)) = buffers else { return stream.fail(Code::StreamError) };
    match header.filter(|_| !output.is_empty()).map(|header| deflater.compressor.set_gzip_header(&header)) {
        Some(Err(CompressError::OutOfMemory)) => stream.fail(Code::MemError),
        Some(Err(_)) => stream.fail(Code::StreamError),
        Some(Ok(())) | None => deflater.deflate(stream, input, output, flush),
    }
}

/// Compresses.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflate(stream: Option<&mut z_stream>, flush: c_int) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        state::call(stream, |deflater: &mut Deflater, stream| match raw::buffers(stream) {
            Some((input @ [_, ..], output @ [_, ..])) if flush == Z_NO_FLUSH && deflater.is_under_way() => {
                deflater.go_on(stream, input, output)
            }
            _ => settings::flush(flush).map_or(Code::StreamError, |flush| run(deflater, stream, flush)),
        })
    }
}

/// Frees the stream, and reports whether it was left unfinished.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateEnd(stream: Option<&mut z_stream>) -> Code {
    let verdict = |deflater: &Deflater| if deflater.phase == Phase::Running { Code::DataError } else { Code::Ok };
    // SAFETY: the crate's contract.
    unsafe { state::detach(stream, verdict) }
}

/// Starts a new stream with the same settings.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateReset(stream: Option<&mut z_stream>) -> Code {
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, Deflater::reset) }
}

/// As [`deflateReset`], but a raw stream keeps its history as a dictionary.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateResetKeep(stream: Option<&mut z_stream>) -> Code {
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, Deflater::reset_keeping_history) }
}

/// Makes `target` an independent copy of `source`.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateCopy(target: Option<&mut z_stream>, source: Option<&z_stream>) -> Code {
    // SAFETY: the crate's contract, and only the engine keeps the heap.
    unsafe { state::copy(target, source, Deflater::try_clone_in) }
}

/// Changes the level and the strategy.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateParams(stream: Option<&mut z_stream>, level: c_int, strategy: c_int) -> Code {
    let Some((level, strategy)) = settings::level(level).zip(settings::strategy(strategy)) else {
        return Code::StreamError;
    };
    let change = |deflater: &mut Deflater, stream: &mut z_stream| {
        if !deflater.must_flush_for(level, strategy) {
            return deflater.set_level(level, strategy, true);
        }
        let had_room = stream.avail_out > 0;
        // SAFETY: the crate's contract.
        match unsafe { run(deflater, stream, Flush::Block) } {
            Code::StreamError => Code::StreamError,
            _ if stream.avail_in > 0 => Code::BufError,
            _ => deflater.set_level(level, strategy, had_room),
        }
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, change) }
}

/// Limits the search for matches. The first two numbers steer a kind of search that only zlib has.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateTune(
    stream: Option<&mut z_stream>,
    _good_length: c_int,
    _max_lazy: c_int,
    nice_length: c_int,
    max_chain: c_int,
) -> Code {
    let clamp = |number: c_int| number.clamp(0, u16::MAX.into()) as u16;
    let tune = |deflater: &mut Deflater, _: &mut z_stream| {
        deflater.tune(Tuning { max_candidates: clamp(max_chain), good_enough_len: clamp(nice_length) });
        Code::Ok
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, tune) }
}

/// The most that `len` bytes compress to. Also answers for a stream that is null or not initialised.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateBound_z(stream: Option<&mut z_stream>, len: usize) -> usize {
    // SAFETY: the crate's contract.
    let bound = unsafe {
        state::query(stream, |deflater: &mut Deflater, _| {
            let has_history = !deflater.compressor.history().is_empty();
            bound::for_stream(len, deflater.options(), has_history, header_to_write(deflater))
        })
    };
    bound.unwrap_or_else(|| bound::for_any_settings(len))
}

/// [`deflateBound_z`] with lengths of the type `unsigned long`.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateBound(stream: Option<&mut z_stream>, len: c_ulong) -> c_ulong {
    // SAFETY: the crate's contract.
    unsafe { deflateBound_z(stream, len as usize) }.try_into().unwrap_or(c_ulong::MAX)
}

/// Reports the output that is decided and not yet handed over.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflatePending(stream: Option<&mut z_stream>, bytes: *mut c_uint, bits: *mut c_int) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        state::call(stream, |deflater: &mut Deflater, _| {
            let pending_bits = deflater.compressor.pending_bits();
            if let Some(bytes) = bytes.as_mut() {
                *bytes = (pending_bits / 8) as c_uint;
            }
            if let Some(bits) = bits.as_mut() {
                *bits = (pending_bits % 8) as c_int;
            }
            Code::Ok
        })
    }
}

/// Reports how many bits of the byte that was last padded hold data.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateUsed(stream: Option<&mut z_stream>, bits: Option<&mut c_int>) -> Code {
    let report = |deflater: &mut Deflater, _: &mut z_stream| {
        if let Some(bits) = bits {
            *bits = deflater.compressor.bits_before_padding().into();
        }
        Code::Ok
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, report) }
}

/// Inserts up to 16 bits into the output.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflatePrime(stream: Option<&mut z_stream>, bit_count: c_int, bits: c_int) -> Code {
    let prime = |deflater: &mut Deflater, _: &mut z_stream| {
        let primed = u8::try_from(bit_count).is_ok_and(|count| deflater.compressor.prime(count, bits as u16).is_ok());
        if primed { Code::Ok } else { Code::BufError }
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, prime) }
}

/// Names the header that a gzip stream will begin with.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateSetHeader(stream: Option<&mut z_stream>, header: *mut gz_header) -> Code {
    let set = |deflater: &mut Deflater, _: &mut z_stream| {
        if deflater.options().format != Format::Gzip {
            return Code::StreamError;
        }
        deflater.header = header;
        Code::Ok
    };
    // SAFETY: the crate's contract.
    unsafe { state::call(stream, set) }
}

/// Gives the stream bytes for matches to copy from.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateSetDictionary(stream: Option<&mut z_stream>, start: *const u8, len: c_uint) -> Code {
    // SAFETY: the crate's contract.
    unsafe {
        match raw::bytes(start, len as usize).filter(|_| !start.is_null()) {
            Some(dictionary) => {
                state::call(stream, |this: &mut Deflater, stream| this.set_dictionary(stream, dictionary))
            }
            None => Code::StreamError,
        }
    }
}

/// Copies out the window.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn deflateGetDictionary(
    stream: Option<&mut z_stream>,
    target: *mut u8,
    len: Option<&mut c_uint>,
) -> Code {
    // SAFETY: the crate's contract, by which `target` has room for a window.
    unsafe {
        state::call(stream, |deflater: &mut Deflater, _| {
            raw::give_history((deflater.compressor.history(), &[]), target, len);
            Code::Ok
        })
    }
}
