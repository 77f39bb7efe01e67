//! Both libraries as C sees them: tables of function pointers with the signatures of `zlib.h`.

#![allow(non_snake_case, improper_ctypes, reason = "the names are zlib's, and a file is only ever pointed to")]

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};

use hyflate_capi::{Code, gz_header, gzFile_s, in_func, out_func, z_off_t, z_stream};
use libz_sys as _;

type Strm = *mut z_stream;
type File = *mut gzFile_s;
type Text = *const c_char;

macro_rules! libraries {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Library {
            $(pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        unsafe extern "C" {
            $(fn $name($(_: $argument),*) $(-> $result)?;)*
        }

        pub static ZLIB: Library = Library { $($name,)* };

        // SAFETY: the signatures differ at most in that ours take an optional reference for a pointer.
        #[allow(clippy::missing_transmute_annotations, reason = "the fields give the types")]
        pub static OURS: Library = unsafe { Library { $($name: std::mem::transmute(hyflate_capi::$name as *const ()),)* } };
    };
}

libraries! {
    zlibVersion() -> Text;
    zlibCompileFlags() -> c_ulong;
    zError(c_int) -> Text;
    deflateInit_(Strm, c_int, Text, c_int) -> Code;
    deflateInit2_(Strm, c_int, c_int, c_int, c_int, c_int, Text, c_int) -> Code;
    deflate(Strm, c_int) -> Code;
    deflateEnd(Strm) -> Code;
    deflateReset(Strm) -> Code;
    deflateResetKeep(Strm) -> Code;
    deflateCopy(Strm, Strm) -> Code;
    deflateParams(Strm, c_int, c_int) -> Code;
    deflateTune(Strm, c_int, c_int, c_int, c_int) -> Code;
    deflateBound(Strm, c_ulong) -> c_ulong;
    deflatePending(Strm, *mut c_uint, *mut c_int) -> Code;
    deflateUsed(Strm, *mut c_int) -> Code;
    deflatePrime(Strm, c_int, c_int) -> Code;
    deflateSetHeader(Strm, *mut gz_header) -> Code;
    deflateSetDictionary(Strm, *const u8, c_uint) -> Code;
    deflateGetDictionary(Strm, *mut u8, *mut c_uint) -> Code;
    inflateInit_(Strm, Text, c_int) -> Code;
    inflateInit2_(Strm, c_int, Text, c_int) -> Code;
    inflate(Strm, c_int) -> Code;
    inflateEnd(Strm) -> Code;
    inflateReset(Strm) -> Code;
    inflateReset2(Strm, c_int) -> Code;
    inflateResetKeep(Strm) -> Code;
    inflateCopy(Strm, Strm) -> Code;
    inflateSetDictionary(Strm, *const u8, c_uint) -> Code;
    inflateGetDictionary(Strm, *mut u8, *mut c_uint) -> Code;
    inflateGetHeader(Strm, *mut gz_header) -> Code;
    inflateSync(Strm) -> Code;
    inflateSyncPoint(Strm) -> c_int;
    inflatePrime(Strm, c_int, c_int) -> Code;
    inflateMark(Strm) -> c_long;
    inflateValidate(Strm, c_int) -> Code;
    inflateUndermine(Strm, c_int) -> Code;
    inflateCodesUsed(Strm) -> c_ulong;
    inflateBackInit_(Strm, c_int, *mut u8, Text, c_int) -> Code;
    inflateBack(Strm, in_func, *mut c_void, out_func, *mut c_void) -> Code;
    inflateBackEnd(Strm) -> Code;
    compress(*mut u8, *mut c_ulong, *const u8, c_ulong) -> Code;
    compress2(*mut u8, *mut c_ulong, *const u8, c_ulong, c_int) -> Code;
    compressBound(c_ulong) -> c_ulong;
    uncompress(*mut u8, *mut c_ulong, *const u8, c_ulong) -> Code;
    uncompress2(*mut u8, *mut c_ulong, *const u8, *mut c_ulong) -> Code;
    compress_z(*mut u8, *mut usize, *const u8, usize) -> Code;
    compress2_z(*mut u8, *mut usize, *const u8, usize, c_int) -> Code;
    compressBound_z(usize) -> usize;
    deflateBound_z(Strm, usize) -> usize;
    uncompress_z(*mut u8, *mut usize, *const u8, usize) -> Code;
    uncompress2_z(*mut u8, *mut usize, *const u8, *mut usize) -> Code;
    adler32(c_ulong, *const u8, c_uint) -> c_ulong;
    crc32(c_ulong, *const u8, c_uint) -> c_ulong;
    adler32_combine(c_ulong, c_ulong, z_off_t) -> c_ulong;
    crc32_combine(c_ulong, c_ulong, z_off_t) -> c_ulong;
    crc32_combine_gen(z_off_t) -> c_ulong;
    crc32_combine_op(c_ulong, c_ulong, c_ulong) -> c_ulong;
    get_crc_table() -> *const u32;
    gzopen(Text, Text) -> File;
    gzdopen(c_int, Text) -> File;
    gzbuffer(File, c_uint) -> c_int;
    gzread(File, *mut u8, c_uint) -> c_int;
    gzfread(*mut u8, usize, usize, File) -> usize;
    gzgets(File, *mut u8, c_int) -> *mut u8;
    gzgetc(File) -> c_int;
    gzungetc(c_int, File) -> c_int;
    gzwrite(File, *const u8, c_uint) -> c_int;
    gzfwrite(*const u8, usize, usize, File) -> usize;
    gzputs(File, Text) -> c_int;
    gzputc(File, c_int) -> c_int;
    gzflush(File, c_int) -> Code;
    gzsetparams(File, c_int, c_int) -> Code;
    gzseek(File, z_off_t, c_int) -> z_off_t;
    gzrewind(File) -> c_int;
    gztell(File) -> z_off_t;
    gzoffset(File) -> z_off_t;
    gzeof(File) -> c_int;
    gzdirect(File) -> c_int;
    gzerror(File, *mut c_int) -> Text;
    gzclearerr(File);
    gzclose(File) -> Code;
    gzclose_r(File) -> Code;
    gzclose_w(File) -> Code;
}
