//! What hyflate's tests and fuzzers share: the fuzzed [`properties`], scripts for the compressor, and other engines.
//!
//! Every check panics when it fails.

mod assemble;
mod calls;
mod case;
mod choices;
mod decode;
pub mod peers;
pub mod properties;
mod script;
mod streams;
pub mod threads;
mod verify;
pub mod zlib;

pub use calls::Calls;
pub use case::Case;
pub use choices::Choices;
pub use script::{Event, Output, Script};

use hyflate::{Flush, Format, Level, Strategy, Tier};

/// Every format.
pub const FORMATS: [Format; 3] = [Format::Raw, Format::Zlib, Format::Gzip];

/// Every strategy.
pub const STRATEGIES: [Strategy; 5] =
    [Strategy::Default, Strategy::Filtered, Strategy::HuffmanOnly, Strategy::Rle, Strategy::Fixed];

/// Every flush that leaves the stream open.
pub const FLUSHES: [Flush; 4] = [Flush::Block, Flush::Partial, Flush::Sync, Flush::Full];

/// Every tier. One that this machine lacks stands for its best.
pub const TIERS: [Tier; 3] = [Tier::Portable, Tier::Avx2, Tier::Avx512];

/// The levels with these numbers.
pub fn levels(numbers: impl IntoIterator<Item = u8>) -> impl Iterator<Item = Level> {
    numbers.into_iter().map(|number| Level::new(number).unwrap())
}

/// How much input `level` gets where levels up to 9 get `len` bytes, so that no level takes much longer than those.
pub fn affordable_len(level: Level, len: usize) -> usize {
    match level.get() {
        ..=9 => len,
        10 => len / 4,
        11 => len / 16,
        _ => len / 64,
    }
}

/// Like `assert_eq!`, but names the first difference instead of printing every byte.
#[track_caller]
pub fn assert_same_bytes(left: &[u8], right: &[u8], context: impl std::fmt::Debug) {
    if left != right {
        let at = left.iter().zip(right).take_while(|(a, b)| a == b).count();
        panic!("{} bytes and {} bytes differ from offset {at}: {context:?}", left.len(), right.len());
    }
}
