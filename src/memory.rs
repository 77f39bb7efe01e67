//! Where a stream's memory comes from.

#![forbid(unsafe_code)]

pub use hyflate_lz77::memory::{AllocatorRef, OutOfMemory};
pub(crate) use hyflate_lz77::memory::{Boxed, Buffer, GLOBAL, buffer, duplicate, first, on_heap};
