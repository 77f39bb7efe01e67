//! Canonical codes: codewords count upwards through the symbols in order of length, so the lengths alone define them.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod reversed;

pub use reversed::reversed_codewords;

/// The longest codeword of [`reversed_codewords`].
const MAX_REVERSED_LEN: usize = 16;
