//! The C ABI answers any sequence of calls as zlib does.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| capi_differential::run(choices));
