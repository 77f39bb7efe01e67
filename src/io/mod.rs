//! `Read`, `BufRead` and `Write` adapters.
//!
//! | | Pull from a source | Push to a sink |
//! |---|---|---|
//! | Compress | [`CompressReader`] | [`CompressWriter`] |
//! | Decompress | [`DecompressReader`] | [`DecompressWriter`] |
//!
//! ```
//! use std::io::{BufRead, Write};
//! use hyflate::io::{CompressWriter, DecompressReader};
//! use hyflate::{CompressOptions, DecompressOptions, Format};
//!
//! let mut writer = CompressWriter::new(Vec::new(), CompressOptions::new(Format::Gzip));
//! writeln!(writer, "first line\nsecond line")?;
//! let file = writer.finish()?;
//!
//! let reader = DecompressReader::new(&file[..], DecompressOptions::new(Format::Gzip));
//! assert_eq!(reader.lines().collect::<Result<Vec<_>, _>>()?, ["first line", "second line"]);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! No adapter loses data when the source or sink fails, so after `Interrupted` or `WouldBlock` the call can simply be
//! made again. None needs a `BufReader` or `BufWriter` on either side.
//!
//! A fault in a stream is an [`io::Error`](std::io::Error) that wraps a [`DecompressError`](crate::DecompressError).
//! It comes after all the data that could be decoded, and every later call repeats it.

#![forbid(unsafe_code)]

pub(crate) mod bgzf;
mod compress_reader;
mod compress_writer;
mod decompress_reader;
mod decompress_writer;
mod members;
mod queue;

use std::io::{BufReader, Read};

pub use compress_reader::CompressReader;
pub use compress_writer::CompressWriter;
pub use decompress_reader::DecompressReader;
pub use decompress_writer::DecompressWriter;

/// Gives a plain source a buffer large enough that system calls cost little beside the decoding.
fn buffered<R: Read>(source: R) -> BufReader<R> {
    BufReader::with_capacity(32 << 10, source)
}
