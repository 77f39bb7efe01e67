//! `compress` and `uncompress`: a whole zlib stream in one call.
//!
//! Each function has two names: the one that ends in `_z` counts in `size_t`, and the older in `unsigned long`.

use core::ffi::{c_int, c_ulong};

use allocator_api2::alloc::Global;
use hyflate::{Cause, Decompressor, Flush, Format, Pause, Status, compress_bound};

use crate::deflate::deflater::boxed_compressor;
use crate::deflate::settings::{self, DEFAULT_MEMORY_LEVEL, MAX_WINDOW_BITS};
use crate::inflate::inflater::{self, Step};
use crate::state::contain;
use crate::{Code, Z_DEFAULT_COMPRESSION, raw};

/// The most that [`compress_z`] and [`compress2_z`] make of `len` bytes.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn compressBound_z(len: usize) -> usize {
    compress_bound(len, Format::Zlib)
}

/// [`compress2_z`] at the default level.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn compress_z(target: *mut u8, target_len: *mut usize, source: *const u8, len: usize) -> Code {
    // SAFETY: the crate's contract.
    unsafe { compress2_z(target, target_len, source, len, Z_DEFAULT_COMPRESSION) }
}

/// Compresses `source` into `target`. `target_len` gives its room, and takes the length that was written.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn compress2_z(
    target: *mut u8,
    target_len: *mut usize,
    source: *const u8,
    source_len: usize,
    level: c_int,
) -> Code {
    // SAFETY: the crate's contract.
    let Some(target_len) = (unsafe { target_len.as_mut() }) else { return Code::StreamError };
    let room = core::mem::take(target_len);
    // SAFETY: the crate's contract.
    let buffers = unsafe { raw::bytes(source, source_len).zip(raw::room(target, room)) };
    let work = || {
        let (input, output) = buffers?;
        let options = settings::options(level, MAX_WINDOW_BITS, DEFAULT_MEMORY_LEVEL, 0)?;
        let Some(mut compressor) = boxed_compressor(options) else { return Some(Code::MemError) };
        let progress = compressor.compress(input, output, Flush::Finish).ok()?;
        *target_len = progress.written;
        Some(if progress.status == Status::Finished { Code::Ok } else { Code::BufError })
    };
    contain(work).flatten().unwrap_or(Code::StreamError)
}

/// [`uncompress2_z`], without word of how much of `source` was used.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn uncompress_z(
    target: *mut u8,
    target_len: *mut usize,
    source: *const u8,
    mut source_len: usize,
) -> Code {
    // SAFETY: the crate's contract.
    unsafe { uncompress2_z(target, target_len, source, &mut source_len) }
}

/// Decodes the stream at the start of `source` into `target`. Each length takes the bytes that were used.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn uncompress2_z(
    target: *mut u8,
    target_len: *mut usize,
    source: *const u8,
    source_len: *mut usize,
) -> Code {
    // SAFETY: the crate's contract. The lengths stay behind pointers, because callers may pass one variable as both.
    let work = || unsafe {
        let input = raw::bytes(source, *source_len.as_ref()?)?;
        let output = raw::room(target, *target_len.as_ref()?)?;
        let Ok(mut decompressor) = Decompressor::new_in(inflater::options(MAX_WINDOW_BITS)?, &Global) else {
            return Some(Code::MemError);
        };
        let step = Step::take(&mut decompressor, input, output, Pause::Never);
        (*source_len, *target_len) = (step.consumed, step.written);
        Some(match step.outcome {
            Ok(Status::Finished) => Code::Ok,
            Ok(Status::NeedsOutput) => Code::BufError,
            // zlib 1.3.1 blames a full buffer first, so a caller that knows the length can accept a missing checksum.
            Ok(_) if step.written == output.len() && !output.is_empty() => Code::BufError,
            Err(Cause::OutOfMemory) => Code::MemError,
            Ok(_) | Err(_) => Code::DataError,
        })
    };
    contain(work).flatten().unwrap_or(Code::StreamError)
}

/// Lets `work` use the `unsigned long` at `len` as a `size_t`, which it may only lower. Null stays null.
///
/// # Safety
/// `len` is null or valid.
unsafe fn as_size(len: *mut c_ulong, work: impl FnOnce(*mut usize) -> Code) -> Code {
    // SAFETY: the caller's promise.
    let Some(mut size) = unsafe { len.as_ref() }.map(|&len| len as usize) else { return work(core::ptr::null_mut()) };
    let code = work(&raw mut size);
    // SAFETY: the caller's promise.
    unsafe { len.write(size as c_ulong) };
    code
}

/// [`compressBound_z`] under its older name.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn compressBound(len: c_ulong) -> c_ulong {
    compressBound_z(len as usize).try_into().unwrap_or(c_ulong::MAX)
}

/// [`compress_z`] under its older name.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn compress(target: *mut u8, target_len: *mut c_ulong, source: *const u8, len: c_ulong) -> Code {
    // SAFETY: the crate's contract.
    unsafe { as_size(target_len, |target_len| compress_z(target, target_len, source, len as usize)) }
}

/// [`compress2_z`] under its older name.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn compress2(
    target: *mut u8,
    target_len: *mut c_ulong,
    source: *const u8,
    len: c_ulong,
    level: c_int,
) -> Code {
    // SAFETY: the crate's contract.
    unsafe { as_size(target_len, |target_len| compress2_z(target, target_len, source, len as usize, level)) }
}

/// [`uncompress_z`] under its older name.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn uncompress(
    target: *mut u8,
    target_len: *mut c_ulong,
    source: *const u8,
    len: c_ulong,
) -> Code {
    // SAFETY: the crate's contract.
    unsafe { as_size(target_len, |target_len| uncompress_z(target, target_len, source, len as usize)) }
}

/// [`uncompress2_z`] under its older name.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn uncompress2(
    target: *mut u8,
    target_len: *mut c_ulong,
    source: *const u8,
    source_len: *mut c_ulong,
) -> Code {
    // SAFETY: the crate's contract. If both lengths are one variable, it ends as the target's.
    unsafe { as_size(target_len, |room| as_size(source_len, |len| uncompress2_z(target, room, source, len))) }
}
