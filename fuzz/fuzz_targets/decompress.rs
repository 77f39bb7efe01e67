//! We decode the output of other engines.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| interop::properties::we_decode_others(choices));
