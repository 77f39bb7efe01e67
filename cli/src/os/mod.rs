//! Everything that differs between operating systems, behind one set of names.

mod draft;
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

pub use draft::Draft;
#[cfg(not(unix))]
pub use portable::*;
#[cfg(unix)]
pub use {
    unix::*,
    unix_access::copy_access,
    unix_raw::{close, keep_freed_memory},
    unix_signals::*,
};
