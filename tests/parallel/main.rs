//! Threads, BGZF and random access.

#![cfg(feature = "parallel")]
#![forbid(unsafe_code)]

mod bgzf;
mod compress;
mod decompress;
mod flow;
mod index;
mod stored;
mod support;
