//! `Compress` and `Decompress`.

use std::io;
use std::mem::MaybeUninit;
use std::panic::catch_unwind;

use super::flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use crate::fixtures::*;

const LEVEL: Compression = Compression::fast();

fn compressed(compress: &mut Compress, input: &[u8], flush: FlushCompress) -> Vec<u8> {
    let mut output = Vec::with_capacity(input.len() + 100);
    let status = if flush == FlushCompress::Finish { Status::StreamEnd } else { Status::Ok };
    assert_eq!(compress.compress_vec(input, &mut output, flush).unwrap(), status);
    output
}

fn decompressed(decompress: &mut Decompress, input: &[u8]) -> (Status, Vec<u8>) {
    let mut output = Vec::with_capacity(1 << 20);
    (decompress.decompress_vec(input, &mut output, FlushDecompress::Sync).unwrap(), output)
}

#[test]
fn levels_and_flushes_have_zlibs_numbers() {
    let levels = [Compression::none(), Compression::fast(), Compression::default(), Compression::best()];
    assert_eq!((levels.map(|level| level.level()), Compression::new(6)), ([0, 1, 6, 9], Compression::default()));
    let flushes = [FlushCompress::Partial, FlushCompress::Sync, FlushCompress::Full, FlushCompress::Finish];
    assert_eq!((flushes.map(|flush| flush as u8), FlushDecompress::Finish as u8), ([1, 2, 3, 4], 4));
}

#[test]
fn small_slices_carry_a_stream_both_ways() {
    let (data, mut room) = (text(20_000), [0; 7]);
    let (mut compress, mut stream, mut status) = (Compress::new(LEVEL, true), Vec::new(), Status::Ok);
    while status == Status::Ok {
        status = compress.compress(&data[compress.total_in() as usize..], &mut room, FlushCompress::Finish).unwrap();
        stream.extend_from_slice(&room[..compress.total_out() as usize - stream.len()]);
    }
    assert!(status == Status::StreamEnd && unzlib(&stream) == data);

    let (mut decompress, mut decoded, mut status) = (Decompress::new(true), Vec::new(), Status::Ok);
    while status == Status::Ok {
        let input = &stream[decompress.total_in() as usize..];
        status = decompress.decompress(&input[..input.len().min(5)], &mut room, FlushDecompress::None).unwrap();
        decoded.extend_from_slice(&room[..decompress.total_out() as usize - decoded.len()]);
    }
    assert!(status == Status::StreamEnd && decoded == data);
}

#[test]
fn vectors_are_filled_to_their_capacity_and_no_further() {
    let data = text(700_000);
    let stream = compressed(&mut Compress::new(LEVEL, true), &data, FlushCompress::Finish);
    assert!(decompressed(&mut Decompress::new(true), &stream) == (Status::StreamEnd, data.clone()));

    let mut output = Vec::with_capacity(100_000);
    output.push(b'>');
    assert_eq!(Decompress::new(true).decompress_vec(&stream, &mut output, FlushDecompress::None).unwrap(), Status::Ok);
    assert!(output.capacity() == 100_000 && output[0] == b'>' && output[1..] == data[..99_999]);
    output.truncate(10);
    assert_eq!(Compress::new(LEVEL, true).compress_vec(&data, &mut output, FlushCompress::Finish).unwrap(), Status::Ok);
    assert_eq!((output.len(), output.capacity()), (100_000, 100_000));
}

#[test]
#[allow(unsafe_code)]
fn output_need_not_be_initialised() {
    // SAFETY: the room was initialised from the start.
    let bytes = |room: &[MaybeUninit<u8>]| room.iter().map(|byte| unsafe { byte.assume_init() }).collect::<Vec<_>>();
    let (data, mut room) = (text(200_000), vec![MaybeUninit::new(0); 200_000]);
    let mut compress = Compress::new(LEVEL, false);
    assert_eq!(compress.compress_uninit(&data, &mut room, FlushCompress::Finish).unwrap(), Status::StreamEnd);
    let stream = bytes(&room[..compress.total_out() as usize]);
    let status = Decompress::new(false).decompress_uninit(&stream, &mut room, FlushDecompress::Finish).unwrap();
    assert!(status == Status::StreamEnd && bytes(&room) == data);
}

#[test]
fn no_progress_is_a_buffer_error_and_can_be_resumed() {
    let (mut compress, mut room) = (Compress::new(LEVEL, true), [0; 100]);
    let start = compressed(&mut compress, b"data", FlushCompress::Sync);
    for flush in [FlushCompress::Sync, FlushCompress::None] {
        assert_eq!(compress.compress(b"", &mut room, flush).unwrap(), Status::BufError);
    }
    let stream = [start, compressed(&mut compress, b"", FlushCompress::Finish)].concat();
    assert_eq!(compress.compress(b"", &mut room, FlushCompress::Finish).unwrap(), Status::StreamEnd);
    assert_eq!(compress.compress(b"late", &mut room, FlushCompress::Finish).unwrap(), Status::BufError);
    let error = compress.compress(b"late", &mut room, FlushCompress::None).unwrap_err();
    assert!(error.to_string().starts_with("deflate compression error") && error.message() != Some(""));
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::Other);

    let mut decompress = Decompress::new(true);
    assert_eq!(decompress.decompress(b"", &mut room, FlushDecompress::None).unwrap(), Status::BufError);
    assert_eq!(decompress.decompress(&stream[..9], &mut room, FlushDecompress::Finish).unwrap(), Status::BufError);
    assert_eq!((decompress.total_in(), &room[..4]), (9, &b"data"[..]));
    assert_eq!(decompressed(&mut decompress, &stream[9..]).0, Status::StreamEnd);
    assert_eq!(decompressed(&mut decompress, b"more"), (Status::StreamEnd, Vec::new()));
    assert_eq!(decompress.total_in(), stream.len() as u64);
}

#[test]
fn every_flush_makes_a_message_decodable() {
    let (mut compress, mut decompress) = (Compress::new(LEVEL, false), Decompress::new(false));
    for flush in [FlushCompress::Partial, FlushCompress::Sync, FlushCompress::Full] {
        let message = compressed(&mut compress, &text(300), flush);
        assert_eq!(decompressed(&mut decompress, &message), (Status::Ok, text(300)));
    }
}

#[test]
fn a_fault_is_reported_by_the_call_that_meets_it() {
    let (mut decompress, mut output) = (Decompress::new(true), Vec::with_capacity(4));
    let error = decompress.decompress_vec(&damaged(zlib(b"data"), 1), &mut output, FlushDecompress::None).unwrap_err();
    assert_eq!((&output[..], decompress.total_out(), error.needs_dictionary()), (&b"data"[..], 4, None));
    assert_eq!(error.to_string(), format!("deflate decompression error: {}", error.clone().message().unwrap()));
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::Other);
}

#[test]
fn dictionaries_are_asked_for_by_their_checksum() {
    const ADLER: u32 = 0x11e6_0398;
    let mut compress = Compress::new(Compression::best(), true);
    assert_eq!(compress.set_dictionary(b"Wikipedia").unwrap(), ADLER);
    let stream = compressed(&mut compress, b"Wikipedia", FlushCompress::Finish);
    assert!(Compress::new_gzip(LEVEL, 15).set_dictionary(b"Wikipedia").is_err());

    let mut decompress = Decompress::new(true);
    let error = decompress.decompress(&stream, &mut [0; 100], FlushDecompress::None).unwrap_err();
    assert_eq!((error.needs_dictionary(), error.message()), (Some(ADLER), None));
    assert_eq!(error.to_string(), "deflate decompression error: requires a dictionary");
    assert!(decompress.set_dictionary(b"another").is_err());
    assert_eq!(decompress.set_dictionary(b"Wikipedia").unwrap(), ADLER);
    let rest = &stream[decompress.total_in() as usize..];
    assert_eq!(decompressed(&mut decompress, rest), (Status::StreamEnd, b"Wikipedia".into()));

    let (mut compress, mut decompress) = (Compress::new(Compression::best(), false), Decompress::new(false));
    compress.set_dictionary(&text(500)).unwrap();
    decompress.set_dictionary(&text(500)).unwrap();
    let stream = compressed(&mut compress, &text(500), FlushCompress::Finish);
    assert!(stream.len() < 30 && decompressed(&mut decompress, &stream).1 == text(500));
}

#[test]
fn windows_and_gzip_can_be_chosen() {
    let stream = compressed(
        &mut Compress::new_with_window_bits(Compression::best(), true, 10),
        &text(5000),
        FlushCompress::Finish,
    );
    assert_eq!(
        (stream[0], decompressed(&mut Decompress::new_with_window_bits(true, 10), &stream).1),
        (0x28, text(5000))
    );
    assert!(Decompress::new_with_window_bits(true, 9).decompress(&stream, &mut [0; 9], FlushDecompress::None).is_err());
    assert_eq!(gunzip(&compressed(&mut Compress::new_gzip(LEVEL, 15), b"data", FlushCompress::Finish)), b"data");
    for bits in [8, 16] {
        assert!(catch_unwind(|| Compress::new_with_window_bits(LEVEL, true, bits)).is_err());
        assert!(catch_unwind(|| Decompress::new_gzip(bits)).is_err());
    }
}

#[test]
fn a_reset_keeps_the_level_and_may_change_the_format() {
    let mut compress = Compress::new(Compression::best(), true);
    compress.set_level(Compression::none()).unwrap();
    for _ in 0..2 {
        let stream = compressed(&mut compress, &text(1000), FlushCompress::Finish);
        assert!(stream.len() > 1000 && unzlib(&stream) == text(1000) && compress.total_in() == 1000);
        compress.reset();
    }
    let mut decompress = Decompress::new(true);
    for (zlib_header, stream) in [(false, raw(b"data")), (true, zlib(b"data"))] {
        decompress.reset(zlib_header);
        assert_eq!((decompressed(&mut decompress, &stream).1, decompress.total_out()), (b"data".into(), 4));
    }
    let mut decompress = Decompress::new_gzip(15);
    decompress.reset(true);
    assert_eq!(decompressed(&mut decompress, &gzip(b"data")), (Status::StreamEnd, b"data".into()));
}
