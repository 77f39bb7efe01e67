//! The calls into the C library for which there is no safe function.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::IntoRawFd;

/// Closes `file`. Network file systems report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and `file` has given it up.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Whether `signal` is ignored, as `nohup` leaves `SIGHUP`.
pub fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action the call only writes to `action`, for which zeros are a valid value too.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// Has glibc keep freed memory for the next file. Otherwise page faults take a third of a small file's time.
///
/// Also has all threads share one heap. They seldom allocate, and a heap for each would take 64 MiB of `ulimit -v`.
pub fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        /// More than the buffer for one chunk.
        const LARGEST_KEPT_BLOCK: c_int = 2 << 20;
        /// More than all that a file of one chunk takes.
        const MOST_KEPT: c_int = 8 << 20;

        // SAFETY: these only set limits, under the allocator's own lock.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, LARGEST_KEPT_BLOCK);
            libc::mallopt(libc::M_TRIM_THRESHOLD, MOST_KEPT);
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
