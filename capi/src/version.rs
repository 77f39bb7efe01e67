//! What the library says about itself.

use core::ffi::{CStr, c_char, c_int, c_uint, c_ulong};

use crate::{Code, z_off_t};

/// The zlib whose API this is. Programs parse it, so it holds only digits and dots.
pub(crate) const VERSION: &CStr = c"1.3.1";

/// The version of zlib's API.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn zlibVersion() -> *const c_char {
    VERSION.as_ptr()
}

/// The sizes of four C types, in two bits each: 1 for 32 bits and 2 for 64. No build option is ever set.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn zlibCompileFlags() -> c_ulong {
    let sizes = [size_of::<c_uint>(), size_of::<c_ulong>(), size_of::<*const u8>(), size_of::<z_off_t>()];
    sizes.iter().rev().fold(0, |flags, size| flags << 2 | c_ulong::from(size.ilog2() - 1))
}

/// The text for a return code, which is empty for an unknown one.
#[cfg_attr(export, unsafe(no_mangle))]
pub extern "C" fn zError(code: c_int) -> *const c_char {
    Code::from_c(code).map_or(c"", Code::text).as_ptr()
}
