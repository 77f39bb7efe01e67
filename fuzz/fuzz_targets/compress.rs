//! Other engines decode our output, under any settings and calls.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| interop::properties::others_decode_ours(choices));
