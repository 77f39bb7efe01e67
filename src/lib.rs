//! A fast streaming DEFLATE, zlib and gzip engine.
//!
//! ```
//! use hyflate::{Format, Level};
//!
//! let text = b"to be or not to be, that is the question; to be or not to be";
//! let stream = hyflate::compress(text, Format::Gzip, Level::DEFAULT);
//! assert_eq!(hyflate::decompress(&stream, Format::Gzip, 1 << 20)?, text);
//! # Ok::<(), hyflate::DecompressError>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | A whole buffer | [`compress`] and [`decompress`] |
//! | Many buffers, or a stream between slices | [`Compressor`] and [`Decompressor`] |
//! | `Read`, `BufRead` and `Write` | The module `io`, with the default feature `std` |
//! | Threads, BGZF and random access | The module `parallel`, with the feature of that name |
//!
//! Within one version, the compressed bytes depend only on the input, the settings and explicit flushes.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod checksum;
mod deflate;
mod gzip;
mod inflate;
#[cfg(feature = "std")]
pub mod io;
mod memory;
#[cfg(feature = "parallel")]
pub mod parallel;
mod settings;
mod stream;

pub use deflate::*;
pub use gzip::GzipHeader;
pub use hyflate_cpu::Tier;
pub use inflate::*;
pub use memory::{AllocatorRef, OutOfMemory};
pub use settings::{Format, InvalidSetting, Level, MemoryLevel, Strategy, WindowBits};
pub use stream::{Progress, Status};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
