//! Any split into calls gives what one call gives.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| interop::properties::any_split_is_the_same(choices));
