//! Everything that differs between operating systems, behind one set of names.

#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;
#[cfg(unix)]
mod unix_access;
#[cfg(unix)]
mod unix_raw;
#[cfg(unix)]
mod unix_signals;

#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use {
    unix::*,
    unix_access::copy_access,
    unix_raw::{close, tune_allocator},
    unix_signals::*,
};
