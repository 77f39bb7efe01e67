//! zlib's C ABI over hyflate. `cargo xtask libz` builds it into `libz.so.1`.
//!
//! `include/zlib.h` is the manual. Here, each exported function checks its arguments, turns pointers into slices and
//! calls safe code, which keeps zlib's bookkeeping around a [`hyflate::Compressor`] or [`hyflate::Decompressor`].
//!
//! # Safety
//! All functions share one contract, which is zlib's. Each pointer is null or valid for the length that goes with it,
//! and so are those in a [`z_stream`] and a [`gz_header`]. Input and output do not overlap. The `state` of a stream is
//! null or was set by this library, a file is open, and one thread at a time uses either, other than to copy it.
//! Callbacks do not unwind, except in the built library, where `unwind.c` makes that as good as a `longjmp`.

#![allow(non_snake_case, non_camel_case_types, reason = "the names are zlib's")]
#![allow(clippy::missing_safety_doc, reason = "the contract stands once, above")]

mod checksum;
mod deflate;
#[cfg(unix)]
mod gz;
mod heap;
mod inflate;
#[cfg(export)]
mod no_backtrace;
mod one_shot;
mod raw;
mod state;
mod types;
mod version;

pub use checksum::*;
pub use deflate::*;
#[cfg(unix)]
pub use gz::*;
pub use inflate::*;
pub use one_shot::*;
pub use types::*;
pub use version::*;
