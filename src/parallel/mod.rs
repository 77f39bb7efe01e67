//! Threaded compression and decompression, BGZF, and random access to gzip files.
//!
//! | To | Use |
//! |---|---|
//! | write one ordinary stream on all cores | [`compress`] |
//! | write BGZF, the blocked gzip of bgzip and tabix | [`compress_bgzf`] |
//! | decode any stream on all cores | [`DecompressReader`], or [`decompress`] |
//! | do so with less work, given an [`Index`] | [`decompress_indexed`] |
//! | read parts of a gzip or BGZF file | [`Index`] and [`SeekReader`] |
//!
//! No result depends on the number of threads, and the memory for data does not grow with the input. Threads start once
//! there is work for them. The functions use their reader only on the calling thread, and their threads have ended when
//! they return. So if one fails while the reader waits for input, the call returns when that read does.
//!
//! ```
//! use hyflate::parallel::{self, Options};
//! use hyflate::{CompressOptions, DecompressOptions, Format};
//!
//! let text = b"to be or not to be".repeat(100_000);
//! let (mut stream, mut restored) = (Vec::new(), Vec::new());
//! parallel::compress(&text[..], &mut stream, CompressOptions::new(Format::Gzip), None, Options::new())?;
//! parallel::decompress(&stream[..], &mut restored, DecompressOptions::detect(), Options::new())?;
//! assert_eq!(restored, text);
//! # Ok::<(), parallel::Error>(())
//! ```

#![forbid(unsafe_code)]

mod bgzf;
mod buffer;
mod chunks;
mod compress;
mod decode;
mod decompress;
mod error;
mod index;
mod members;
mod memory;
mod options;
mod pipeline;
mod sum;

pub use bgzf::compress_bgzf;
pub use compress::compress;
pub use decode::DecompressReader;
pub use decompress::{decompress, decompress_indexed};
pub use error::Error;
pub use index::{Index, SeekReader};
#[doc(hidden)]
pub use options::Guessing;
pub use options::{Options, Summary, Trailing};
