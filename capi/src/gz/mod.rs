//! The `gz` family: gzip files behind an interface like stdio's. Here they are opened, closed and asked about.
//!
//! `gzprintf` and `gzvprintf` are in `gzprintf.c`, because stable Rust cannot define a variadic function.

mod channel;
mod file;
mod mode;
mod reader;
mod source;
mod transfer;
mod writer;

use core::ffi::{c_char, c_int, c_uint};
use core::ptr;
use std::io::{SeekFrom, Write};

use allocator_api2::boxed::Box;

use self::channel::Channel;
pub use self::file::gzFile_s;
use self::file::{Direction, is_readable};
use self::mode::Mode;
pub use self::transfer::*;
use crate::{Code, raw, z_off_t};

/// The least that `gzbuffer` sets.
const MIN_BUFFER_SIZE: c_uint = 8;
/// The permissions of a new file, before the umask.
const NEW_FILE_MODE: c_uint = 0o666;

/// # Safety
/// As for [`Channel::new`].
unsafe fn adopt(descriptor: c_int, name: &[u8], mode: Mode) -> Option<*mut gzFile_s> {
    // SAFETY: the caller's promise.
    let channel = unsafe { Channel::new(descriptor, name) }?;
    Box::try_new(gzFile_s::new(channel, mode)).ok().map(Box::into_raw)
}

/// Opens a file by its name.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzopen(path: *const c_char, mode: *const c_char) -> *mut gzFile_s {
    // SAFETY: the crate's contract. The descriptor is new, so it is the file's alone.
    unsafe {
        let mode = raw::text(mode).and_then(|mode| Mode::parse(mode.to_bytes()));
        let Some((name, mode)) = raw::text(path).zip(mode) else { return ptr::null_mut() };
        let descriptor = libc::open(path, mode.flags(), NEW_FILE_MODE);
        if descriptor < 0 {
            return ptr::null_mut();
        }
        adopt(descriptor, name.to_bytes(), mode).unwrap_or_else(|| {
            libc::close(descriptor);
            ptr::null_mut()
        })
    }
}

/// The same as [`gzopen`].
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzopen64(path: *const c_char, mode: *const c_char) -> *mut gzFile_s {
    // SAFETY: the crate's contract.
    unsafe { gzopen(path, mode) }
}

/// Takes over an open descriptor, and reads nothing yet.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzdopen(descriptor: c_int, mode: *const c_char) -> *mut gzFile_s {
    let mut name = std::io::Cursor::new([0; "<fd:-2147483648>".len()]);
    _ = write!(name, "<fd:{descriptor}>");
    // SAFETY: the crate's contract, by which the caller hands the descriptor over.
    unsafe {
        let mode = raw::text(mode).and_then(|mode| Mode::parse(mode.to_bytes())).filter(|_| descriptor >= 0);
        mode.and_then(|mode| adopt(descriptor, &name.get_ref()[..name.position() as usize], mode)).unwrap_or_default()
    }
}

/// Completes, closes and frees the file.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzclose(file: *mut gzFile_s) -> Code {
    // SAFETY: an open file came from `adopt`, and the caller does not use it again.
    if file.is_null() { Code::StreamError } else { Box::into_inner(unsafe { Box::from_raw(file) }).close() }
}

/// [`gzclose`], for a file that is open for reading.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzclose_r(file: *mut gzFile_s) -> Code {
    // SAFETY: the crate's contract.
    unsafe { if file.as_ref().is_some_and(gzFile_s::is_for_reading) { gzclose(file) } else { Code::StreamError } }
}

/// [`gzclose`], for a file that is open for writing.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn gzclose_w(file: *mut gzFile_s) -> Code {
    // SAFETY: the crate's contract.
    unsafe { if file.as_ref().is_some_and(gzFile_s::is_for_reading) { Code::StreamError } else { gzclose(file) } }
}

fn enter<R>(file: Option<&mut gzFile_s>, work: impl FnOnce(&mut Channel, &mut Direction) -> Option<R>) -> Option<R> {
    file?.enter(work)
}

/// Sets the size of the buffers, before the first read or write.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzbuffer(file: Option<&mut gzFile_s>, size: c_uint) -> c_int {
    let set = |channel: &mut Channel, direction: &mut Direction| {
        let has_begun = match direction {
            Direction::Read(reader) => reader.has_begun(),
            Direction::Write(writer) => writer.has_begun(),
        };
        size.checked_mul(2).filter(|_| !has_begun)?;
        channel.buffer_size = size.max(MIN_BUFFER_SIZE) as usize;
        Some(0)
    };
    enter(file, set).unwrap_or(-1)
}

/// Moves to a position in the uncompressed data, and returns it.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzseek64(file: Option<&mut gzFile_s>, offset: i64, whence: c_int) -> i64 {
    let seek = |channel: &mut Channel, direction: &mut Direction| {
        let position = match whence {
            libc::SEEK_SET => offset,
            libc::SEEK_CUR => offset.checked_add(channel.position + channel.skip)?,
            _ => return None,
        };
        match direction {
            _ if position < 0 || !is_readable(channel) => return None,
            Direction::Read(reader) => reader.seek(channel, position)?,
            Direction::Write(_) if position >= channel.position => channel.skip = position - channel.position,
            Direction::Write(_) => return None,
        }
        Some(position)
    };
    enter(file, seek).unwrap_or(-1)
}

/// Goes back to the start of a file that is being read.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzrewind(file: Option<&mut gzFile_s>) -> c_int {
    file.and_then(|file| file.reading(|reader, channel| Ok(reader.rewind(channel)))).flatten().map_or(-1, |()| 0)
}

/// The position in the uncompressed data.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gztell64(file: Option<&mut gzFile_s>) -> i64 {
    enter(file, |channel, _| Some(channel.position + channel.skip)).unwrap_or(-1)
}

/// The position in the file itself.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzoffset64(file: Option<&mut gzFile_s>) -> i64 {
    let offset = enter(file, |channel, direction| match direction {
        Direction::Read(reader) => reader.offset(channel),
        Direction::Write(_) => channel.seek(SeekFrom::Current(0)),
    });
    offset.map_or(-1, |offset| offset as i64)
}

/// An offset in the default width, or -1 if it does not fit.
fn narrow(offset: impl TryInto<z_off_t>) -> z_off_t {
    offset.try_into().unwrap_or(-1)
}

/// [`gzseek64`] with offsets of the default width.
#[cfg_attr(export, unsafe(no_mangle))]
#[allow(clippy::useless_conversion, reason = "C's long has 32 bits on some targets")]
pub extern "C" fn gzseek(file: Option<&mut gzFile_s>, offset: z_off_t, whence: c_int) -> z_off_t {
    narrow(gzseek64(file, offset.into(), whence))
}

/// [`gztell64`] with an offset of the default width.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gztell(file: Option<&mut gzFile_s>) -> z_off_t {
    narrow(gztell64(file))
}

/// [`gzoffset64`] with an offset of the default width.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzoffset(file: Option<&mut gzFile_s>) -> z_off_t {
    narrow(gzoffset64(file))
}

/// Whether a read has asked for more than there was.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzeof(file: Option<&mut gzFile_s>) -> c_int {
    let is_past_end = |direction: &Direction| matches!(direction, Direction::Read(reader) if reader.past_end);
    enter(file, |_, direction| Some(is_past_end(direction).into())).unwrap_or(0)
}

/// Whether the data passes through as it is.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzdirect(file: Option<&mut gzFile_s>) -> c_int {
    let is_plain = enter(file, |channel, direction| match direction {
        Direction::Read(reader) => Some(reader.is_plain(channel)),
        Direction::Write(writer) => Some(writer.is_plain()),
    });
    is_plain.unwrap_or(false).into()
}

/// The message and the code of the last error.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzerror(file: Option<&mut gzFile_s>, code: Option<&mut c_int>) -> *const c_char {
    let report = |channel: &mut Channel, _: &mut Direction| {
        if let Some(code) = code {
            *code = channel.code() as c_int;
        }
        Some(channel.message().as_ptr())
    };
    enter(file, report).unwrap_or_default()
}

/// Forgets the error and the end of the file.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn gzclearerr(file: Option<&mut gzFile_s>) {
    enter(file, |channel, direction| {
        channel.clear_error();
        if let Direction::Read(reader) = direction {
            reader.clear_end();
        }
        Some(())
    });
}
