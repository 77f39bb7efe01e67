//! No call changes the caller's buffer past the count that it returns: in a pool, that could show another user's data.

use std::io::{BufReader, Read};

use hyflate_flate2::{Compression, Decompress, FlushDecompress, Status, bufread, read};

use crate::fixtures::{gzip, raw, text, zlib};

/// Not in any of the data.
const UNTOUCHED: u8 = 0xa5;
/// Short reads go through the adapter's own buffer, and long ones straight to the engine.
const ROOMS: [usize; 3] = [300, 32 << 10, 200_000];

/// Repeats `call` with a fresh buffer until it returns 0, and joins what it wrote.
fn collect(room: usize, mut call: impl FnMut(&mut [u8]) -> usize) -> Vec<u8> {
    let (mut all, clean) = (Vec::new(), vec![UNTOUCHED; room]);
    loop {
        let mut buffer = clean.clone();
        let len = call(&mut buffer);
        assert!(buffer[len..] == clean[len..], "bytes past {len} of {room} changed");
        if len == 0 {
            return all;
        }
        all.extend(&buffer[..len]);
    }
}

fn read_all(room: usize, mut reader: impl Read) -> Vec<u8> {
    collect(room, |buffer| reader.read(buffer).unwrap())
}

/// A source that gives 300 bytes at a time, so that a call ends in the middle of the buffer.
fn slowly(stream: &[u8]) -> BufReader<&[u8]> {
    BufReader::with_capacity(300, stream)
}

#[test]
fn new_and_reused_decoders_leave_the_rest_of_the_buffer_alone() {
    let [first, second] = [b"an earlier user's secret;".repeat(3000), text(60_000)];
    macro_rules! check {
        ($pack:ident, $new:expr) => {
            let streams = [$pack(&first), $pack(&second)];
            for room in ROOMS {
                let mut decoder = $new(slowly(&streams[0]));
                assert!(read_all(room, &mut decoder) == first);
                decoder.reset(slowly(&streams[1]));
                assert!(read_all(room, &mut decoder) == second);
            }
        };
    }
    check!(raw, bufread::DeflateDecoder::new);
    check!(zlib, bufread::ZlibDecoder::new);
    check!(gzip, bufread::GzDecoder::new);
    check!(raw, |source| read::DeflateDecoder::new_with_buf(source, vec![0; 300]));
    check!(zlib, |source| read::ZlibDecoder::new_with_buf(source, vec![0; 300]));
    check!(zlib, |source| bufread::ZlibDecoder::new_with_decompress(source, Decompress::new(true)));
    check!(gzip, read::GzDecoder::new);
    let members = [gzip(&first), gzip(&second)].concat();
    for room in ROOMS {
        assert_eq!(read_all(room, bufread::MultiGzDecoder::new(slowly(&members))).len(), first.len() + second.len());
        assert_eq!(read_all(room, read::MultiGzDecoder::new(&members[..])).len(), first.len() + second.len());
    }
}

#[test]
fn a_reused_decompress_and_the_encoders_leave_the_rest_of_the_buffer_alone() {
    let (data, mut decompress) = (text(60_000), Decompress::new(true));
    let stream = zlib(&data);
    for room in ROOMS {
        let decoded = collect(room, |buffer| {
            let (input, before) = (&stream[decompress.total_in() as usize..], decompress.total_out());
            let status = decompress.decompress(&input[..input.len().min(300)], buffer, FlushDecompress::None);
            assert_ne!(status.unwrap(), Status::BufError);
            (decompress.total_out() - before) as usize
        });
        assert!(decoded == data);
        decompress.reset(true);
        read_all(room, read::GzEncoder::new(&data[..], Compression::fast()));
        read_all(room, read::ZlibEncoder::new(&data[..], Compression::fast()));
    }
}
