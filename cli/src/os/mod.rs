//! Everything that differs between operating systems, behind one set of names.

#[cfg(unix)]
mod unix;
#[cfg(unix)]
mod unix_access;
#[cfg(unix)]
mod unix_raw;
#[cfg(unix)]
mod unix_signals;
#[cfg(windows)]
mod windows;

#[cfg(windows)]
pub use windows::*;
#[cfg(unix)]
pub use {
    unix::*,
    unix_access::copy_access,
    unix_raw::{close, tune_allocator},
    unix_signals::*,
};
