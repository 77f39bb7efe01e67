//! A fast streaming DEFLATE, zlib and gzip engine.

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
