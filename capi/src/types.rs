//! The types and numbers of `zlib.h`.

#![forbid(unsafe_code)]

use core::ffi::{CStr, c_char, c_int, c_uint, c_ulong, c_void};
use core::ptr;

/// A position in a file, as the functions without `64` in their name take it. On 32-bit targets it has 32 bits
/// with glibc, but 64 with musl, on x32 and on RISC-V.
pub type z_off_t = libc::off_t;
/// The caller's allocator: `opaque`, a number of items and the size of one.
pub type alloc_func = unsafe extern "C" fn(*mut c_void, c_uint, c_uint) -> *mut c_void;
/// Takes `opaque` and a block from the [`alloc_func`].
pub type free_func = unsafe extern "C" fn(*mut c_void, *mut c_void);

/// What a caller shares with the library about one stream.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs, reason = "zlib.h describes the fields")]
pub struct z_stream {
    pub next_in: *const u8,
    pub avail_in: c_uint,
    pub total_in: c_ulong,
    pub next_out: *mut u8,
    pub avail_out: c_uint,
    pub total_out: c_ulong,
    pub msg: *const c_char,
    pub state: *mut c_void,
    pub zalloc: Option<alloc_func>,
    pub zfree: Option<free_func>,
    pub opaque: *mut c_void,
    pub data_type: c_int,
    pub adler: c_ulong,
    pub reserved: c_ulong,
}

impl z_stream {
    /// Moves past bytes that were used. The totals belong to the caller, so they are added to and never read.
    #[inline]
    pub(crate) fn advance(&mut self, consumed: usize, written: usize) {
        self.next_in = self.next_in.wrapping_add(consumed);
        self.avail_in -= consumed as c_uint;
        self.total_in = self.total_in.wrapping_add(consumed as c_ulong);
        self.next_out = self.next_out.wrapping_add(written);
        self.avail_out -= written as c_uint;
        self.total_out = self.total_out.wrapping_add(written as c_ulong);
    }

    /// Clears the fields that describe a stream's past.
    pub(crate) fn start_over(&mut self) {
        (self.total_in, self.total_out, self.msg) = (0, 0, ptr::null());
    }

    /// Returns `code`, and leaves its text in `msg`.
    pub(crate) fn fail(&mut self, code: Code) -> Code {
        self.msg = code.text().as_ptr();
        code
    }
}

/// The fields of a gzip header, to be written or filled in.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs, reason = "zlib.h describes the fields")]
pub struct gz_header {
    pub text: c_int,
    pub time: c_ulong,
    pub xflags: c_int,
    pub os: c_int,
    pub extra: *mut u8,
    pub extra_len: c_uint,
    pub extra_max: c_uint,
    pub name: *mut u8,
    pub name_max: c_uint,
    pub comment: *mut u8,
    pub comm_max: c_uint,
    pub hcrc: c_int,
    pub done: c_int,
}

/// A return code.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// `Z_OK`.
    Ok = 0,
    /// `Z_STREAM_END`.
    StreamEnd = 1,
    /// `Z_NEED_DICT`.
    NeedDict = 2,
    /// `Z_ERRNO`.
    Errno = -1,
    /// `Z_STREAM_ERROR`.
    StreamError = -2,
    /// `Z_DATA_ERROR`.
    DataError = -3,
    /// `Z_MEM_ERROR`.
    MemError = -4,
    /// `Z_BUF_ERROR`.
    BufError = -5,
    /// `Z_VERSION_ERROR`.
    VersionError = -6,
}

impl Code {
    pub(crate) fn from_c(number: c_int) -> Option<Self> {
        use Code::*;
        let all = [Ok, StreamEnd, NeedDict, Errno, StreamError, DataError, MemError, BufError, VersionError];
        all.into_iter().find(|&code| code as c_int == number)
    }

    pub(crate) fn text(self) -> &'static CStr {
        match self {
            Self::Ok => c"",
            Self::StreamEnd => c"stream end",
            Self::NeedDict => c"need dictionary",
            Self::Errno => c"file error",
            Self::StreamError => c"stream error",
            Self::DataError => c"data error",
            Self::MemError => c"insufficient memory",
            Self::BufError => c"buffer error",
            Self::VersionError => c"incompatible version",
        }
    }
}

/// Flush value: go on as suits the library.
pub const Z_NO_FLUSH: c_int = 0;
/// Flush value: make all input decodable.
pub const Z_PARTIAL_FLUSH: c_int = 1;
/// Flush value: make all input decodable, and end on a byte boundary.
pub const Z_SYNC_FLUSH: c_int = 2;
/// Flush value: as [`Z_SYNC_FLUSH`], and forget the history.
pub const Z_FULL_FLUSH: c_int = 3;
/// Flush value: end the stream.
pub const Z_FINISH: c_int = 4;
/// Flush value: stop at the end of a block.
pub const Z_BLOCK: c_int = 5;
/// Flush value: also stop at the end of a block's header.
pub const Z_TREES: c_int = 6;
/// The level that stands for 6.
pub const Z_DEFAULT_COMPRESSION: c_int = -1;
/// The only compression method.
pub const Z_DEFLATED: c_int = 8;
