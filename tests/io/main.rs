//! The `Read`, `BufRead` and `Write` adapters.

mod awkward;
mod compress;
mod decompress;
mod members;
mod overhead;

use std::io::{self, BufReader, Read, Write};

use hyflate::io::{DecompressReader, DecompressWriter};
use hyflate::{DecompressError, DecompressOptions, Format, Level};

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;

fn gzip(data: &[u8]) -> Vec<u8> {
    hyflate::compress(data, Format::Gzip, Level::DEFAULT)
}

/// The stream's fault that `error` wraps.
fn fault(error: io::Error) -> DecompressError {
    error.downcast().expect("the error is the stream's")
}

/// The data that was delivered, and how the stream ended.
type Outcome = (Vec<u8>, Result<(), DecompressError>);

/// Decodes `stream` with a reader, with a writer and in one shot, and expects them to agree. The adapters get the
/// first `cut` bytes apart from the rest, and at most `piece_len` at a time.
#[track_caller]
fn decode_in_pieces(stream: &[u8], options: DecompressOptions, cut: usize, piece_len: usize) -> Outcome {
    let (start, rest) = stream.split_at(cut);
    let mut data = Vec::new();
    let mut reader = DecompressReader::from_buf_read(BufReader::with_capacity(piece_len, start.chain(rest)), options);
    let result = reader.read_to_end(&mut data).map(drop).map_err(fault);
    assert_eq!(reader.read(&mut [0; 10]).map_err(fault), result.map(|()| 0), "the end must repeat");
    let by_reader = (data, result);

    let mut writer = DecompressWriter::new(Vec::new(), options);
    let written = start.chunks(piece_len).chain(rest.chunks(piece_len)).try_for_each(|piece| writer.write_all(piece));
    let result = written.and_then(|()| writer.try_finish()).map_err(fault);
    assert!((writer.abandon(), result) == by_reader, "the writer says {result:?}, the reader {:?}", by_reader.1);

    let mut data = Vec::new();
    let result = hyflate::Decompressor::new(options).decompress_to_vec(stream, &mut data);
    assert!((data, result) == by_reader, "one shot says {result:?}, the reader {:?}", by_reader.1);
    by_reader
}

/// [`decode_in_pieces`], for a stream that comes whole and for one that comes a byte at a time.
#[track_caller]
fn decode(stream: &[u8], options: DecompressOptions) -> Outcome {
    let _ = decode_in_pieces(stream, options, 0, 1);
    decode_in_pieces(stream, options, 0, stream.len().max(1))
}
