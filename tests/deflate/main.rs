//! The compressor, through its public interface.
//!
//! Most tests build a [`Script`] and call `check` or `verify`. That has zlib, flate2 and miniz_oxide decode the stream,
//! and checks the bound, the flushes, the window, the strategy and every block header.

mod allocators;
mod bound;
mod codes;
mod dictionary;
mod flush;
mod framing;
mod memory;
mod over_zlib;
mod round_trip;
mod same_bytes;
mod size;
mod switch;
mod window;

use hyflate::{CompressOptions, Format, Level, MemoryLevel, WindowBits};
use interop::{Choices, Script};
use testkit::Rng;

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;

/// The default settings for a raw stream at `level`.
fn raw(level: Level) -> CompressOptions {
    CompressOptions::new(Format::Raw).level(level)
}

/// `options` with these window bits and this memory level.
fn sized(options: CompressOptions, (window_bits, memory_level): (u8, u8)) -> CompressOptions {
    options.window_bits(WindowBits::new(window_bits).unwrap()).memory_level(MemoryLevel::new(memory_level).unwrap())
}

/// Every pair of window bits and memory level.
fn all_sizes() -> impl Iterator<Item = (u8, u8)> {
    (8..=15).flat_map(|window_bits| (1..=9).map(move |memory_level| (window_bits, memory_level)))
}

/// Any settings, dictionary and events, with up to `max_len` bytes of input.
fn random_script(seed: u64, max_len: usize) -> Script {
    let mut rng = Rng::new(seed);
    let len = rng.range(14..=160);
    Choices::new(&rng.bytes(len)).script(max_len)
}
