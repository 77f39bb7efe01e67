//! A driver for the decompressor that checks the contract of each call.

#![forbid(unsafe_code)]

use hyflate::{DecompressError, DecompressOptions, Decompressor, Pause, Status};

use crate::streams::Stream;
use crate::{Calls, assert_same_bytes};

/// More than any valid stream of the fuzzers holds.
pub const MAX_OUTPUT: usize = 400_000;

/// What unused output room holds.
const UNTOUCHED: u8 = 0xa5;

/// What a stream came to.
pub struct Decoded {
    pub data: Vec<u8>,
    /// The length of the stream, or its fault.
    pub end: Result<u64, DecompressError>,
}

impl Decoded {
    #[track_caller]
    pub fn assert_same(&self, other: &Self, context: impl std::fmt::Debug) {
        assert_eq!(self.end, other.end, "{context:?}");
        assert_same_bytes(&self.data, &other.data, (self.end, context));
    }
}

impl Stream {
    /// The full window, and a limit on the output.
    pub fn options(&self) -> DecompressOptions {
        DecompressOptions::new(self.format).max_output(MAX_OUTPUT as u64)
    }

    /// Decodes it in the given calls.
    pub fn decode(&self, options: DecompressOptions, mut calls: Calls, pause: Pause) -> Decoded {
        let mut decompressor = Decompressor::new(options);
        if !self.dictionary.is_empty() {
            decompressor.set_dictionary(&self.dictionary).unwrap();
        }
        let (mut rest, mut data) = (&self.bytes[..], Vec::new());
        loop {
            // Each buffer is an allocation of exactly its size, so that a sanitizer sees any access outside it.
            let (input, mut room) = (rest[..calls.input_len(rest.len())].to_vec(), vec![UNTOUCHED; calls.room()]);
            let Ok(progress) = decompressor.decompress_until(&input, &mut room, pause) else { break };
            let (written, spare) = room.split_at(progress.written);
            if options.exact_output {
                assert!(spare.iter().take(1024).all(|&byte| byte == UNTOUCHED), "a byte past the output changed");
            }
            data.extend_from_slice(written);
            rest = &rest[progress.consumed..];
            match progress.status {
                Status::NeedsOutput => assert!(spare.is_empty() || decompressor.error().is_some(), "room was left"),
                Status::NeedsInput => assert_eq!(progress.consumed, input.len(), "input was left"),
                _ => {}
            }
            if progress.status == Status::Finished || progress.status == Status::NeedsInput && rest.is_empty() {
                break;
            }
        }
        assert_eq!(decompressor.total_out(), data.len() as u64);
        Decoded { data, end: decompressor.finish().map(|()| decompressor.total_in()) }
    }
}
