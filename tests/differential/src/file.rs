//! A `gzFile` of either library behind safe calls, and temporary files for it.

use std::ffi::{CStr, CString, c_int, c_uint};
use std::os::fd::{IntoRawFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use hyflate_capi::{Code, gzFile_s, z_off_t};

use crate::Library;

/// A temporary file, which is removed with this.
pub struct Scratch(pub PathBuf);

impl Scratch {
    pub fn with(contents: &[u8]) -> Self {
        static SERIAL: AtomicUsize = AtomicUsize::new(0);
        let name = format!("hyflate-gz-{}-{}", std::process::id(), SERIAL.fetch_add(1, Ordering::Relaxed));
        let path = std::env::temp_dir().join(name);
        std::fs::write(&path, contents).unwrap();
        Self(path)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.0);
    }
}

pub struct File {
    library: &'static Library,
    /// Null once it is closed.
    pub raw: *mut gzFile_s,
}

/// Defines methods for the functions that take nothing but numbers.
macro_rules! plain_calls {
    ($($method:ident = $function:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        $(pub fn $method(&mut self, $($argument: $type),*) -> $result {
            // SAFETY: the file is open or null.
            unsafe { (self.library.$function)(self.raw, $($argument),*) }
        })*
    };
}

impl File {
    /// The file is null if it could not be opened.
    pub fn open(library: &'static Library, path: &Path, mode: &str) -> Self {
        let (path, mode) = (CString::new(path.to_str().unwrap()).unwrap(), CString::new(mode).unwrap());
        // SAFETY: both are strings.
        Self { library, raw: unsafe { (library.gzopen)(path.as_ptr(), mode.as_ptr()) } }
    }

    pub fn adopt(library: &'static Library, descriptor: impl Into<OwnedFd>, mode: &CStr) -> Self {
        // SAFETY: the descriptor is handed over, and the mode is a string.
        Self { library, raw: unsafe { (library.gzdopen)(descriptor.into().into_raw_fd(), mode.as_ptr()) } }
    }

    plain_calls! {
        buffer = gzbuffer(size: c_uint) -> c_int;
        put_byte = gzputc(byte: c_int) -> c_int;
        flush = gzflush(flush: c_int) -> Code;
        set_params = gzsetparams(level: c_int, strategy: c_int) -> Code;
        seek = gzseek(offset: z_off_t, whence: c_int) -> z_off_t;
        rewind = gzrewind() -> c_int;
        tell = gztell() -> z_off_t;
        offset = gzoffset() -> z_off_t;
        eof = gzeof() -> c_int;
        direct = gzdirect() -> c_int;
        clear_error = gzclearerr() -> ();
    }

    pub fn read(&mut self, len: usize) -> Option<Vec<u8>> {
        let mut data = vec![0; len];
        // SAFETY: there is room for `len` bytes.
        let read_len = unsafe { (self.library.gzread)(self.raw, data.as_mut_ptr(), len as c_uint) };
        data.truncate(read_len.try_into().ok()?);
        Some(data)
    }

    /// The count of whole items, and all the room.
    pub fn read_items(&mut self, size: usize, count: usize) -> (usize, Vec<u8>) {
        let mut data = vec![0; size * count];
        // SAFETY: there is room for the items.
        (unsafe { (self.library.gzfread)(data.as_mut_ptr(), size, count, self.raw) }, data)
    }

    /// All the room, if a line was read into it.
    pub fn read_line(&mut self, len: usize) -> Option<Vec<u8>> {
        let mut line = vec![1; len];
        // SAFETY: there is room for `len` bytes.
        let result = unsafe { (self.library.gzgets)(self.raw, line.as_mut_ptr(), len as c_int) };
        (!result.is_null()).then_some(line)
    }

    /// What the `gzgetc` macro does. Now and then it calls the function although a byte is ready, as other languages do.
    pub fn get_byte(&mut self) -> c_int {
        // SAFETY: in both libraries a file starts with these fields, and `next` has `have` bytes.
        unsafe {
            if self.raw.is_null() || (*self.raw).have.is_multiple_of(3) {
                return (self.library.gzgetc)(self.raw);
            }
            let next = (*self.raw).next;
            ((*self.raw).have, (*self.raw).pos, (*self.raw).next) =
                ((*self.raw).have - 1, (*self.raw).pos + 1, next.add(1));
            next.read().into()
        }
    }

    pub fn unget_byte(&mut self, byte: c_int) -> c_int {
        // SAFETY: the file is open or null.
        unsafe { (self.library.gzungetc)(byte, self.raw) }
    }

    pub fn write(&mut self, data: &[u8]) -> c_int {
        // SAFETY: the pointer and length are a slice's.
        unsafe { (self.library.gzwrite)(self.raw, data.as_ptr(), data.len() as c_uint) }
    }

    pub fn write_items(&mut self, data: &[u8], size: usize) -> usize {
        // SAFETY: the items lie within the slice.
        unsafe { (self.library.gzfwrite)(data.as_ptr(), size, data.len() / size.max(1), self.raw) }
    }

    pub fn write_text(&mut self, text: &CStr) -> c_int {
        // SAFETY: the text is a string.
        unsafe { (self.library.gzputs)(self.raw, text.as_ptr()) }
    }

    pub fn error(&mut self) -> Option<(c_int, String)> {
        let mut code = 0;
        // SAFETY: the result is null or a string.
        unsafe {
            let message = (self.library.gzerror)(self.raw, &mut code);
            (!message.is_null()).then(|| (code, CStr::from_ptr(message).to_string_lossy().into_owned()))
        }
    }

    pub fn close(&mut self) -> Code {
        // SAFETY: the file is open or null, and is forgotten.
        unsafe { (self.library.gzclose)(std::mem::take(&mut self.raw)) }
    }

    /// Everything up to the end, or `None` after an error.
    pub fn read_all(&mut self) -> Option<Vec<u8>> {
        let mut all = Vec::new();
        loop {
            match self.read(20_000)? {
                piece if piece.is_empty() => return Some(all),
                piece => all.extend(piece),
            }
        }
    }
}

impl Drop for File {
    fn drop(&mut self) {
        self.close();
    }
}
