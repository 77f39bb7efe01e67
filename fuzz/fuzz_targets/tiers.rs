//! Every instruction-set tier gives what the portable one gives.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| interop::properties::every_tier_is_the_same(choices));
