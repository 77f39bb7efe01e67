//! Fills in the caller's `gz_header`.

use core::ffi::c_uint;
use core::ptr;

use hyflate::GzipHeader;

use super::inflater::Inflater;
use crate::{gz_header, raw};

/// Fills in the header that `inflateGetHeader` was given, once there is something to say.
///
/// # Safety
/// The crate's contract.
#[inline]
pub(super) unsafe fn deliver(inflater: &mut Inflater) {
    // SAFETY: the caller keeps the header alive until its `done` is set.
    let Some(target) = (unsafe { inflater.header.as_mut() }) else { return };
    if let Some(header) = inflater.decompressor.gzip_header() {
        // SAFETY: the same holds for its buffers.
        unsafe { fill(target, &header) };
    } else if inflater.lacks_gzip_header() {
        target.done = -1;
    } else {
        return;
    }
    inflater.header = ptr::null_mut();
}

/// # Safety
/// Each buffer of `target` is null or as long as it says.
unsafe fn fill(target: &mut gz_header, header: &GzipHeader<'_>) {
    (target.text, target.hcrc, target.done) = (header.text.into(), header.has_crc.into(), 1);
    (target.time, target.xflags, target.os) =
        (header.modified.into(), header.extra_flags.unwrap_or(0).into(), header.os.into());
    if let Some(extra) = header.extra {
        target.extra_len = extra.len() as c_uint;
    }
    // SAFETY: the caller's promise.
    unsafe {
        fill_field(&mut target.extra, target.extra_max, header.extra, &[]);
        fill_field(&mut target.name, target.name_max, header.name, &[0]);
        fill_field(&mut target.comment, target.comm_max, header.comment, &[0]);
    }
}

/// Copies what fits of `field` and `ending`, or sets `buffer` to null if there is no such field.
///
/// # Safety
/// `buffer` is null or has room for `max_len` bytes.
unsafe fn fill_field(buffer: &mut *mut u8, max_len: c_uint, field: Option<&[u8]>, ending: &[u8]) {
    let Some(field) = field else { return *buffer = ptr::null_mut() };
    // SAFETY: the caller's promise.
    let room = unsafe { raw::room(*buffer, max_len as usize) }.unwrap_or_default();
    room.iter_mut().zip(field.iter().chain(ending)).for_each(|(slot, byte)| *slot = *byte);
}
