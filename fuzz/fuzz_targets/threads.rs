//! Any number of threads, guessing anywhere, give what the ordinary decoder gives.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| interop::threads::any_threads_are_the_same(choices));
