//! The `gz` functions that move data.

use core::ffi::{c_char, c_int, c_uint, c_void};
use core::ptr;

use hyflate::Flush;

use super::channel::{Channel, Failed};
use super::gzFile_s;
use crate::deflate::settings;
use crate::{Code, raw};

/// The length of `count` items of `size` bytes.
fn total_len(channel: &mut Channel, size: usize, count: usize) -> Result<usize, Failed> {
    size.checked_mul(count).ok_or_else(|| channel.fail(Code::StreamError, c"request does not fit in a size_t"))
}

/// Reads up to `len` bytes, and returns how many, or -1.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzread(file: Option<&mut gzFile_s>, target: *mut c_void, len: c_uint) -> c_int {
    let Some(file) = file else { return -1 };
    if !target.is_null()
        && len <= c_int::MAX as c_uint
        && let Some(ready) = file.take_ready(len)
    {
        // SAFETY: the file's buffer holds these bytes, and by the crate's contract the target has room for them.
        unsafe { ready.copy_to_nonoverlapping(target.cast(), len as usize) };
        return len as c_int;
    }
    let read_len = file.reading(|reader, channel| {
        c_int::try_from(len).map_err(|_| channel.fail(Code::StreamError, c"request does not fit in an int"))?;
        // SAFETY: the crate's contract.
        reader.read(channel, unsafe { raw::room(target.cast(), len as usize) }.ok_or(Failed)?)
    });
    read_len.map_or(-1, |len| len as c_int)
}

/// Reads up to `count` items of `size` bytes, and returns how many whole ones.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzfread(target: *mut c_void, size: usize, count: usize, file: Option<&mut gzFile_s>) -> usize {
    let Some(file) = file else { return 0 };
    let read_len = file.reading(|reader, channel| {
        let len = total_len(channel, size, count)?;
        // SAFETY: the crate's contract.
        reader.read(channel, unsafe { raw::room(target.cast(), len) }.ok_or(Failed)?)
    });
    read_len.and_then(|len| len.checked_div(size)).unwrap_or(0)
}

/// Reads one byte, or returns -1.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzgetc(file: Option<&mut gzFile_s>) -> c_int {
    let Some(file) = file else { return -1 };
    // SAFETY: the file's buffer holds the byte.
    file.take_ready(1).map_or_else(|| get_through_gate(file), |ready| unsafe { ready.read() }.into())
}

/// Out of line, and unable to unwind, so that the short cut needs no stack frame.
#[cold]
#[inline(never)]
extern "C" fn get_through_gate(file: &mut gzFile_s) -> c_int {
    let mut byte = [0];
    let read_len = file.reading(|reader, channel| reader.read(channel, &mut byte));
    if read_len == Some(1) { byte[0].into() } else { -1 }
}

/// [`gzgetc`] under the name by which the macro of zlib 1.2.6 calls it.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzgetc_(file: Option<&mut gzFile_s>) -> c_int {
    gzgetc(file)
}

/// Makes `byte` the next to be read, and returns it, or -1. A negative one only carries out a waiting seek.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzungetc(byte: c_int, file: Option<&mut gzFile_s>) -> c_int {
    let Some(file) = file else { return -1 };
    let pushed = file.reading(|reader, channel| {
        reader.prepare(channel)?;
        if byte < 0 { Err(Failed) } else { reader.push_back(channel, byte as u8) }
    });
    pushed.map_or(-1, |()| byte)
}

/// Reads a line of up to `len - 1` bytes as a string. Returns null at the end and after an error.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzgets(file: Option<&mut gzFile_s>, target: *mut c_char, len: c_int) -> *mut c_char {
    let read_line = || {
        // SAFETY: the crate's contract.
        let room = unsafe { raw::room(target.cast(), len.try_into().ok()?) }?;
        let (_, line) = room.split_last_mut()?;
        let line_len = file?.reading(|reader, channel| reader.read_line(channel, line))?;
        (line_len > 0 || len == 1).then(|| room[line_len] = 0)
    };
    read_line().map_or(ptr::null_mut(), |()| target)
}

/// Writes `len` bytes, and returns that, or 0.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzwrite(file: Option<&mut gzFile_s>, source: *const c_void, len: c_uint) -> c_int {
    let Some(file) = file else { return 0 };
    // SAFETY: the crate's contract. A length that is too long to be true is not used.
    let data = c_int::try_from(len).ok().map(|_| unsafe { raw::bytes(source.cast(), len as usize) });
    if data.flatten().is_some_and(|data| file.gather(data)) {
        return len as c_int;
    }
    let written = file.writing(|writer, channel| {
        let data = data.ok_or_else(|| channel.fail(Code::DataError, c"requested length does not fit in int"))?;
        writer.write(channel, data.ok_or(Failed)?)
    });
    written.map_or(0, |()| len as c_int)
}

/// Writes `count` items of `size` bytes, and returns how many.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzfwrite(
    source: *const c_void,
    size: usize,
    count: usize,
    file: Option<&mut gzFile_s>,
) -> usize {
    let Some(file) = file.filter(|_| size > 0) else { return 0 };
    let written = file.writing(|writer, channel| {
        let len = total_len(channel, size, count)?;
        // SAFETY: the crate's contract.
        writer.write(channel, unsafe { raw::bytes(source.cast(), len) }.ok_or(Failed)?)
    });
    written.map_or(0, |()| count)
}

/// Writes one byte, and returns it, or -1.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzputc(file: Option<&mut gzFile_s>, byte: c_int) -> c_int {
    let (Some(file), byte) = (file, byte as u8) else { return -1 };
    if file.gather(&[byte]) { byte.into() } else { put_through_gate(file, byte) }
}

/// Apart for the same reason as [`get_through_gate`].
#[cold]
#[inline(never)]
extern "C" fn put_through_gate(file: &mut gzFile_s, byte: u8) -> c_int {
    file.writing(|writer, channel| writer.write(channel, &[byte])).map_or(-1, |()| byte.into())
}

/// Writes a string without its zero, and returns its length, or -1.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzputs(file: Option<&mut gzFile_s>, text: *const c_char) -> c_int {
    // SAFETY: the crate's contract.
    let Some((file, text)) = file.zip(unsafe { raw::text(text) }) else { return -1 };
    if file.gather(text.to_bytes()) {
        return text.count_bytes() as c_int;
    }
    let len = file.writing(|writer, channel| {
        let len = c_int::try_from(text.count_bytes());
        let len = len.map_err(|_| channel.fail(Code::StreamError, c"string length does not fit in int"))?;
        writer.write(channel, text.to_bytes()).map(|()| len)
    });
    len.unwrap_or(-1)
}

/// Makes what was written decodable, as `deflate` would. `Z_FINISH` ends the member.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzflush(file: Option<&mut gzFile_s>, flush: c_int) -> Code {
    let flush = settings::flush(flush).filter(|&flush| flush != Flush::Block);
    let Some((file, flush)) = file.zip(flush) else { return Code::StreamError };
    let code = file.writing(|writer, channel| {
        _ = writer.flush(channel, flush);
        Ok(channel.code())
    });
    code.unwrap_or(Code::StreamError)
}

/// Changes the level and the strategy for what is written next.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzsetparams(file: Option<&mut gzFile_s>, level: c_int, strategy: c_int) -> Code {
    let (Some(file), Some(level), Some(strategy)) = (file, settings::level(level), settings::strategy(strategy)) else {
        return Code::StreamError;
    };
    let code = file.writing(|writer, channel| {
        if writer.is_plain() {
            return Err(Failed);
        }
        _ = writer.set_level(channel, level, strategy);
        Ok(channel.code())
    });
    code.unwrap_or(Code::StreamError)
}
