//! What it takes to decode from the middle of a stream, with nothing known about what came before.
//!
//! `search` finds bits at which a block or a member seems to start. The ordinary decompressor then runs from there with
//! `markers` in place of the window. See Kerbiriou and Chikhi, "Parallel decompression of gzip-compressed files and
//! random access to DNA sequences" (2019), and Knespel and Brunst, "Rapidgzip" (2023).

#![forbid(unsafe_code)]

pub(crate) mod markers;
pub(crate) mod search;
