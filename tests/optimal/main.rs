//! What is particular to levels 10 to 12.

#![forbid(unsafe_code)]

mod search;
mod size;
mod streaming;

use hyflate::{CompressOptions, Compressor, Flush, Format, Level, Status};
use testkit::heap::Counting;

#[global_allocator]
static HEAP: Counting = Counting;

const LEVELS: [u8; 3] = [10, 11, 12];

fn options(level: u8) -> CompressOptions {
    CompressOptions::new(Format::Raw).level(Level::new(level).unwrap())
}

fn compress(options: CompressOptions, input: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    Compressor::new(options).compress_to_vec(input, &mut stream);
    stream
}

/// Feeds all of `input` and completes `flush`, through an output buffer of `room` bytes.
fn feed(compressor: &mut Compressor, mut input: &[u8], flush: Flush, room: usize, stream: &mut Vec<u8>) {
    let mut output = vec![0; room];
    loop {
        let progress = compressor.compress(input, &mut output, flush).unwrap();
        input = &input[progress.consumed..];
        stream.extend_from_slice(&output[..progress.written]);
        if progress.status != Status::NeedsOutput {
            return assert!(input.is_empty());
        }
    }
}
