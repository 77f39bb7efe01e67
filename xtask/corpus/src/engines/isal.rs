//! ISA-L, through its whole-buffer calls, which are its fastest.

#![allow(unsafe_code)]

use std::mem;

use anyhow::ensure;
use isal_sys::igzip_lib as isal;

use super::codec::Codec;

pub fn compressor(level: u8) -> Codec {
    let table_len = match level {
        0 => isal::ISAL_DEF_LVL0_DEFAULT,
        1 => isal::ISAL_DEF_LVL1_DEFAULT,
        2 => isal::ISAL_DEF_LVL2_DEFAULT,
        _ => isal::ISAL_DEF_LVL3_DEFAULT,
    };
    let mut tables = vec![0u8; table_len as usize];
    // SAFETY: the struct holds only integers and raw pointers.
    let mut stream: Box<isal::isal_zstream> = Box::new(unsafe { mem::zeroed() });
    Box::new(move |input, output| {
        // SAFETY: `stream` is valid for writes.
        unsafe { isal::isal_deflate_stateless_init(&mut *stream) };
        (stream.level, stream.level_buf, stream.level_buf_size) = (level.into(), tables.as_mut_ptr(), table_len);
        (stream.gzip_flag, stream.end_of_stream) = (isal::IGZIP_ZLIB as u16, 1);
        (stream.next_in, stream.avail_in) = (input.as_ptr().cast_mut(), input.len().try_into()?);
        (stream.next_out, stream.avail_out) = (output.as_mut_ptr(), output.len().try_into()?);
        // SAFETY: each of the three pointers is valid for the length beside it, and the input is only read.
        let code = unsafe { isal::isal_deflate_stateless(&mut *stream) };
        ensure!(code == 0, "error {code}");
        Ok(output.len() - stream.avail_out as usize)
    })
}

pub fn decompressor() -> Codec {
    // SAFETY: the struct holds only integers and raw pointers.
    let mut state: Box<isal::inflate_state> = Box::new(unsafe { mem::zeroed() });
    Box::new(move |input, output| {
        // SAFETY: `state` is valid for writes.
        unsafe { isal::isal_inflate_init(&mut *state) };
        state.crc_flag = isal::ISAL_ZLIB;
        (state.next_in, state.avail_in) = (input.as_ptr().cast_mut(), input.len().try_into()?);
        (state.next_out, state.avail_out) = (output.as_mut_ptr(), output.len().try_into()?);
        // SAFETY: both pointers are valid for the length beside them, and the input is only read.
        let code = unsafe { isal::isal_inflate_stateless(&mut *state) };
        ensure!(code == 0, "error {code}");
        Ok(output.len() - state.avail_out as usize)
    })
}
