//! The calls of zlib's C interface that need no stream: checksums, and gzip files a byte at a time.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_uint, c_ulong};
use std::fs;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};

use super::codec::{Codec, Limits};
use crate::task::{Checksum, Feed};

/// The start of an open file: what the `gzgetc` macro of zlib.h uses.
#[repr(C)]
struct GzFile {
    have: c_uint,
    next: *const u8,
    pos: i64,
}

type Sum = unsafe extern "C" fn(c_ulong, *const u8, c_uint) -> c_ulong;

/// One implementation of these calls.
#[derive(Clone, Copy)]
pub struct Utilities {
    crc32: Sum,
    adler32: Sum,
    open: unsafe extern "C" fn(*const c_char, *const c_char) -> *mut GzFile,
    putc: unsafe extern "C" fn(*mut GzFile, c_int) -> c_int,
    getc: unsafe extern "C" fn(*mut GzFile) -> c_int,
    close: unsafe extern "C" fn(*mut GzFile) -> c_int,
}

/// The functions that a `-sys` crate links.
macro_rules! linked {
    ($sys:ident) => {{
        type Open = unsafe extern "C" fn(*const c_char, *const c_char) -> $sys::gzFile;
        type Put = unsafe extern "C" fn($sys::gzFile, c_int) -> c_int;
        type OnFile = unsafe extern "C" fn($sys::gzFile) -> c_int;
        // SAFETY: the types differ only in what a pointer to a file points at.
        #[allow(clippy::missing_transmute_annotations, reason = "the fields give the types")]
        unsafe {
            Utilities {
                crc32: $sys::crc32,
                adler32: $sys::adler32,
                open: std::mem::transmute($sys::gzopen as Open),
                putc: std::mem::transmute($sys::gzputc as Put),
                getc: std::mem::transmute($sys::gzgetc as OnFile),
                close: std::mem::transmute($sys::gzclose as OnFile),
            }
        }
    }};
}

impl Utilities {
    pub fn zlib() -> Self {
        linked!(libz_sys)
    }

    pub fn zlib_rs() -> Self {
        linked!(libz_rs_sys)
    }

    /// The functions of a shared libz.
    pub fn shared(shared: &'static libloading::Library) -> Result<Self> {
        // SAFETY: the functions of a libz have the types of zlib.h, and it stays loaded.
        unsafe {
            Ok(Self {
                crc32: *shared.get(b"crc32")?,
                adler32: *shared.get(b"adler32")?,
                open: *shared.get(b"gzopen")?,
                putc: *shared.get(b"gzputc")?,
                getc: *shared.get(b"gzgetc")?,
                close: *shared.get(b"gzclose")?,
            })
        }
    }

    /// Carries a checksum through the pieces of `feed`. Its output is the result, in four bytes.
    pub fn checksum(self, checksum: Checksum, feed: Feed) -> Codec {
        let (update, initial) = if checksum == Checksum::Crc32 { (self.crc32, 0) } else { (self.adler32, 1) };
        Box::new(move |input, output| {
            // SAFETY: the pointer is valid for the length, which `Limits` keeps within 32 bits.
            let add = |sum, piece: &[u8]| unsafe { update(sum, piece.as_ptr(), piece.len() as c_uint) };
            let sum = input.chunks(Limits::of(feed).input).fold(initial, add) as u32;
            output.copy_from_slice(&sum.to_le_bytes());
            Ok(output.len())
        })
    }

    /// Writes a file with `gzputc`. Reading it back is timed too, and is about a hundredth of the work.
    pub fn gzputc(self, level: u8) -> Result<Codec> {
        let folder = tempfile::tempdir()?;
        Ok(Box::new(move |input, output| {
            let path = folder.path().join("file.gz");
            self.with_file(&path, &format!("wb{level}"), |file| {
                // SAFETY: the file is open.
                let failed = input.iter().position(|&byte| unsafe { (self.putc)(file, byte.into()) } < 0);
                ensure!(failed.is_none(), "gzputc failed");
                Ok(())
            })?;
            let len = fs::metadata(&path)?.len() as usize;
            fs::File::open(&path)?.read_exact(&mut output[..len])?;
            fs::remove_file(&path)?;
            Ok(len)
        }))
    }

    /// Reads a file with `gzgetc`. Writing it first is timed too, and is a few hundredths of the work.
    pub fn gzgetc(self) -> Result<Codec> {
        let folder = tempfile::tempdir()?;
        Ok(Box::new(move |input, output| {
            let path = folder.path().join("file.gz");
            fs::write(&path, input)?;
            let len = self.with_file(&path, "rb", |file| {
                let mut len = 0;
                // SAFETY: the file is open.
                while let Ok(byte) = u8::try_from(unsafe { self.getc_macro(file) }) {
                    ensure!(len < output.len(), "the file is too long");
                    output[len] = byte;
                    len += 1;
                }
                Ok(len)
            })?;
            fs::remove_file(&path)?;
            Ok(len)
        }))
    }

    /// What `gzgetc` is in a C program: it calls the library only when the file's buffer is empty.
    ///
    /// # Safety
    /// `file` must be open.
    #[inline(always)]
    unsafe fn getc_macro(self, file: *mut GzFile) -> c_int {
        // SAFETY: an open file starts with these fields, and `next` points at `have` bytes.
        unsafe {
            let GzFile { have, next, pos } = *file;
            if have == 0 {
                return (self.getc)(file);
            }
            ((*file).have, (*file).next, (*file).pos) = (have - 1, next.add(1), pos + 1);
            (*next).into()
        }
    }

    fn with_file<T>(self, path: &Path, mode: &str, work: impl FnOnce(*mut GzFile) -> Result<T>) -> Result<T> {
        let (name, mode) = (CString::new(path.as_os_str().as_encoded_bytes())?, CString::new(mode)?);
        // SAFETY: both are C strings.
        let file = unsafe { (self.open)(name.as_ptr(), mode.as_ptr()) };
        ensure!(!file.is_null(), "gzopen cannot open {}", path.display());
        let outcome = work(file);
        // SAFETY: the file is open, and is not used again.
        let code = unsafe { (self.close)(file) };
        ensure!(code == 0, "gzclose returned {code}");
        outcome
    }
}
