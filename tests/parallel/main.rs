//! Threads, BGZF and random access.

#![cfg(feature = "parallel")]
#![forbid(unsafe_code)]

mod bgzf;
mod compress;
mod decompress;
mod flow;
mod guessing;
mod index;
mod reader;
mod stored;
mod support;

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;
