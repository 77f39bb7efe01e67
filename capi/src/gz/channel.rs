//! What reading and writing share: the open file, the position in its data, and the error that `gzerror` reports.

use core::ffi::{CStr, c_int};
use core::mem::ManuallyDrop;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::{AsRawFd, FromRawFd};

use allocator_api2::alloc::{Allocator, Global, Layout};

use crate::{Code, raw};

/// zlib's default for `gzbuffer`. A larger one would make a reader wait longer on a pipe than it does with zlib.
const DEFAULT_BUFFER_SIZE: usize = 8192;

/// A call failed, and the channel knows why.
pub(super) struct Failed;

pub(super) struct Channel {
    /// Only `close` closes it: a `gzdopen` that fails leaves the descriptor to the caller.
    file: ManuallyDrop<File>,
    /// The file's name, and after it the rest of the error message, if there is one.
    message: Vec<u8>,
    name_len: usize,
    code: Code,
    /// What `gzbuffer` set. Each buffer holds twice this.
    pub(super) buffer_size: usize,
    /// The uncompressed bytes that the caller has read or written.
    pub(super) position: i64,
    /// How far a `gzseek` has yet to move forwards.
    pub(super) skip: i64,
}

impl Channel {
    /// # Safety
    /// Nothing else closes `descriptor`, which is not negative, while the channel is in use.
    pub(super) unsafe fn new(descriptor: c_int, name: &[u8]) -> Option<Self> {
        let mut message = Vec::new();
        message.try_reserve(name.len()).ok()?;
        message.extend_from_slice(name);
        // SAFETY: the caller's promise.
        let file = ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) });
        let (name_len, buffer_size) = (name.len(), DEFAULT_BUFFER_SIZE);
        Some(Self { file, message, name_len, code: Code::Ok, buffer_size, position: 0, skip: 0 })
    }

    /// Closes the file, and returns `code` unless that fails.
    pub(super) fn close(self, code: Code) -> Code {
        // SAFETY: the descriptor is the channel's, and the channel ends here.
        if unsafe { libc::close(self.file.as_raw_fd()) } == 0 { code } else { Code::Errno }
    }

    /// A buffer of the size that `gzbuffer` asks for. The allocator clears it, so that unused pages cost nothing.
    pub(super) fn buffer(&mut self) -> Result<Vec<u8>, Failed> {
        let len = 2 * self.buffer_size;
        let block = Layout::array::<u8>(len).ok().and_then(|layout| Global.allocate_zeroed(layout).ok());
        let start = block.ok_or_else(|| self.out_of_memory())?.cast().as_ptr();
        // SAFETY: these are `len` initialised bytes from the global allocator.
        Ok(unsafe { Vec::from_raw_parts(start, len, len) })
    }

    /// One `read`. As in zlib, a signal that interrupts it is an error, so that programs can use one to stop waiting.
    pub(super) fn read(&mut self, target: &mut [u8]) -> Result<usize, Failed> {
        self.file.read(target).map_err(|error| self.fail_with(&error))
    }

    /// Writes `data`, and leaves it at what could not be written.
    pub(super) fn write(&mut self, data: &mut &[u8]) -> Result<(), Failed> {
        while !data.is_empty() {
            match self.file.write(data) {
                Ok(0) => return Err(self.fail_with(&io::ErrorKind::WriteZero.into())),
                Ok(len) => *data = &data[len..],
                Err(error) => return Err(self.fail_with(&error)),
            }
        }
        Ok(())
    }

    /// Moves in the file. A failure is not recorded, because a pipe can still be read.
    pub(super) fn seek(&mut self, to: SeekFrom) -> Option<u64> {
        self.file.seek(to).ok()
    }

    pub(super) fn code(&self) -> Code {
        self.code
    }

    pub(super) fn message(&self) -> &CStr {
        match CStr::from_bytes_until_nul(&self.message) {
            _ if self.code == Code::MemError => c"out of memory",
            Ok(message) => message,
            Err(_) => c"",
        }
    }

    pub(super) fn clear_error(&mut self) {
        self.message.truncate(self.name_len);
        self.code = Code::Ok;
    }

    pub(super) fn fail(&mut self, code: Code, reason: &CStr) -> Failed {
        self.clear_error();
        let parts = [b": ", reason.to_bytes_with_nul()];
        if self.message.try_reserve(parts.iter().map(|part| part.len()).sum()).is_err() {
            return self.out_of_memory();
        }
        parts.iter().for_each(|part| self.message.extend_from_slice(part));
        self.code = code;
        Failed
    }

    pub(super) fn out_of_memory(&mut self) -> Failed {
        self.code = Code::MemError;
        Failed
    }

    fn fail_with(&mut self, error: &io::Error) -> Failed {
        // SAFETY: `strerror` returns a string, which is copied at once.
        let reason = unsafe { raw::text(libc::strerror(error.raw_os_error().unwrap_or(libc::EIO))) };
        self.fail(Code::Errno, reason.unwrap_or_default())
    }
}
