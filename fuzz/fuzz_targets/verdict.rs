//! Arbitrary and damaged streams get the same verdict and bytes as from zlib.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| interop::properties::same_verdict_as_zlib(choices));
