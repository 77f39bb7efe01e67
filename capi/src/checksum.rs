//! Adler-32 and CRC-32. Only the low 32 bits of a checksum count: Java passes them sign-extended.

#![allow(clippy::unnecessary_cast, clippy::useless_conversion, reason = "C's long has 32 bits on some targets")]

use core::ffi::{c_uint, c_ulong};

use hyflate::checksum;

use crate::{raw, z_off_t};

/// CRC-32's polynomial without x^32. In such words the highest bit stands for x^0.
const POLYNOMIAL: u32 = 0xedb8_8320;
/// The polynomial 1.
const ONE: u32 = 1 << 31;

const fn times_x(value: u32) -> u32 {
    value >> 1 ^ if value & 1 == 1 { POLYNOMIAL } else { 0 }
}

/// The product of two polynomials, by Horner's rule from the highest power of `b` down.
fn multiply(a: u32, b: u32) -> u32 {
    (0..32).fold(0, |product, bit| times_x(product) ^ if b >> bit & 1 == 1 { a } else { 0 })
}

static BYTE_TABLE: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = times_x(times_x(times_x(times_x(times_x(times_x(times_x(times_x(byte as u32))))))));
        byte += 1;
    }
    table
};

/// Continues an Adler-32. A null buffer gives the initial value.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn adler32_z(adler: c_ulong, buffer: *const u8, len: usize) -> c_ulong {
    // SAFETY: the crate's contract.
    let data = unsafe { raw::bytes(buffer, len) }.filter(|_| !buffer.is_null());
    data.map_or(1, |data| checksum::adler32(adler as u32, data).into())
}

/// [`adler32_z`] with a shorter length.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn adler32(adler: c_ulong, buffer: *const u8, len: c_uint) -> c_ulong {
    // SAFETY: the crate's contract.
    unsafe { adler32_z(adler, buffer, len as usize) }
}

/// Continues a CRC-32. A null buffer gives the initial value.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn crc32_z(crc: c_ulong, buffer: *const u8, len: usize) -> c_ulong {
    // SAFETY: the crate's contract.
    let data = unsafe { raw::bytes(buffer, len) }.filter(|_| !buffer.is_null());
    data.map_or(0, |data| checksum::crc32(crc as u32, data).into())
}

/// [`crc32_z`] with a shorter length.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn crc32(crc: c_ulong, buffer: *const u8, len: c_uint) -> c_ulong {
    // SAFETY: the crate's contract.
    unsafe { crc32_z(crc, buffer, len as usize) }
}

/// The Adler-32 of two pieces joined. A negative length gives a value that no Adler-32 has.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn adler32_combine64(first: c_ulong, second: c_ulong, second_len: i64) -> c_ulong {
    u64::try_from(second_len).map_or(u32::MAX, |len| checksum::adler32_combine(first as u32, second as u32, len)).into()
}

/// [`adler32_combine64`] with a length of the default width.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn adler32_combine(first: c_ulong, second: c_ulong, second_len: z_off_t) -> c_ulong {
    adler32_combine64(first, second, second_len.into())
}

/// The CRC-32 of two pieces joined. A negative length gives 0.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn crc32_combine64(first: c_ulong, second: c_ulong, second_len: i64) -> c_ulong {
    u64::try_from(second_len).map_or(0, |len| checksum::crc32_combine(first as u32, second as u32, len)).into()
}

/// [`crc32_combine64`] with a length of the default width.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn crc32_combine(first: c_ulong, second: c_ulong, second_len: z_off_t) -> c_ulong {
    crc32_combine64(first, second, second_len.into())
}

/// The factor by which a second piece of this length multiplies the CRC-32 of the first.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn crc32_combine_gen64(second_len: i64) -> c_ulong {
    crc32_combine64(ONE.into(), 0, second_len)
}

/// [`crc32_combine_gen64`] with a length of the default width.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn crc32_combine_gen(second_len: z_off_t) -> c_ulong {
    crc32_combine_gen64(second_len.into())
}

/// [`crc32_combine`] with a factor from [`crc32_combine_gen`] in place of the length.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn crc32_combine_op(first: c_ulong, second: c_ulong, factor: c_ulong) -> c_ulong {
    (multiply(first as u32, factor as u32) ^ second as u32).into()
}

/// The table for taking a CRC-32 one byte at a time, which zip's old cipher uses.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn get_crc_table() -> *const u32 {
    BYTE_TABLE.as_ptr()
}
