//! Turns C's pointers and lengths into slices.

use core::ffi::{CStr, c_char, c_uint};
use core::slice;

use crate::z_stream;

/// The `len` bytes at `start`, or `None` if there are some and `start` is null.
///
/// # Safety
/// A `start` that is not null points to `len` bytes that nothing changes during `'a`.
#[inline]
pub(crate) unsafe fn bytes<'a>(start: *const u8, len: usize) -> Option<&'a [u8]> {
    if start.is_null() {
        return (len == 0).then_some(&[]);
    }
    // SAFETY: the caller's promise. No object is longer than `isize::MAX`, though callers say so to mean "enough".
    Some(unsafe { slice::from_raw_parts(start, len.min(isize::MAX as usize)) })
}

/// The room for `len` bytes at `start`, or `None` if there is some and `start` is null.
///
/// The room is not cleared, because that would cost time and change bytes that belong to the caller.
///
/// # Safety
/// A `start` that is not null points to `len` writable bytes that nothing else uses during `'a`.
#[inline]
pub(crate) unsafe fn room<'a>(start: *mut u8, len: usize) -> Option<&'a mut [u8]> {
    if start.is_null() {
        return (len == 0).then_some(&mut []);
    }
    // SAFETY: the caller's promise.
    Some(unsafe { slice::from_raw_parts_mut(start, len.min(isize::MAX as usize)) })
}

/// The string at `start`, unless that is null.
///
/// # Safety
/// A `start` that is not null points to a string with a zero at its end, which nothing changes during `'a`.
pub(crate) unsafe fn text<'a>(start: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller's promise.
    (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) })
}

/// A stream's input and output, or `None` if zlib refuses them: `next_out` may not be null even without room.
///
/// # Safety
/// As for [`bytes`] and [`room`].
#[inline]
pub(crate) unsafe fn buffers<'a>(stream: &z_stream) -> Option<(&'a [u8], &'a mut [u8])> {
    if stream.next_out.is_null() {
        return None;
    }
    // SAFETY: the caller's promise.
    unsafe { bytes(stream.next_in, stream.avail_in as usize).zip(room(stream.next_out, stream.avail_out as usize)) }
}

/// Hands a history to a caller of one of the `GetDictionary` functions, who may want the bytes, the length or both.
///
/// # Safety
/// A `target` that is not null has room for both parts.
pub(crate) unsafe fn give_history((older, newer): (&[u8], &[u8]), target: *mut u8, len: Option<&mut c_uint>) {
    // SAFETY: the caller's promise.
    if let Some(target) = unsafe { room(target, older.len() + newer.len()) } {
        target[..older.len()].copy_from_slice(older);
        target[older.len()..].copy_from_slice(newer);
    }
    if let Some(len) = len {
        *len = (older.len() + newer.len()) as c_uint;
    }
}
