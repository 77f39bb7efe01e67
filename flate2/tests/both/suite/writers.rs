//! The raw and zlib types of `write`, and what all writers share.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};

use super::flate2::{Compress, Compression, Decompress, write};
use crate::fixtures::*;

const LEVEL: Compression = Compression::fast();

/// Writes `$input`, finishes, and returns the sink.
macro_rules! through {
    ($writer:expr, $input:expr) => {{
        let mut writer = $writer;
        write_all(&mut writer, $input);
        persist(|| writer.try_finish());
        writer.finish().unwrap()
    }};
}

#[test]
fn every_writer_round_trips_at_every_level() {
    for (level, len) in (0..=9).map(Compression::new).zip([150_000, 0, 1, 1000].into_iter().cycle()) {
        let data = text(len);
        assert!(unraw(&through!(write::DeflateEncoder::new(Vec::new(), level), &data)) == data);
        assert!(unzlib(&through!(write::ZlibEncoder::new(Vec::new(), level), &data)) == data);
        assert!(gunzip(&through!(write::GzEncoder::new(Vec::new(), level), &data)) == data);
        assert!(through!(write::DeflateDecoder::new(Vec::new()), &raw(&data)) == data);
        assert!(through!(write::ZlibDecoder::new(Vec::new()), &zlib(&data)) == data);
        assert!(through!(write::GzDecoder::new(Vec::new()), &gzip(&data)) == data);
        assert!(through!(write::MultiGzDecoder::new(Vec::new()), &gzip(&data)) == data);
    }
}

#[test]
fn a_sink_may_block() {
    let data = text(3000);
    assert_eq!(gunzip(through!(write::GzEncoder::new(Halting::default(), LEVEL), &data).bytes.make_contiguous()), data);
    assert_eq!(through!(write::ZlibDecoder::new(Halting::default()), &zlib(&data)).bytes, data);
    assert_eq!(through!(write::MultiGzDecoder::new(Halting::default()), &gzip(&data).repeat(2)).bytes, data.repeat(2));
}

#[test]
fn dropping_a_writer_completes_its_output() {
    let (mut stream, mut data) = (Vec::new(), Vec::new());
    write::GzEncoder::new(&mut stream, LEVEL).write_all(b"data").unwrap();
    write::GzDecoder::new(&mut data).write_all(&stream).unwrap();
    assert_eq!(data, b"data");
}

#[test]
fn a_flush_passes_a_message_through_both_directions() {
    let mut encoder = write::ZlibEncoder::new(write::ZlibDecoder::new(Vec::new()), LEVEL);
    for (message, so_far) in [("one", "one"), (" two", "one two")] {
        encoder.write_all(message.as_bytes()).and_then(|()| encoder.flush()).unwrap();
        assert_eq!(encoder.get_ref().get_ref(), so_far.as_bytes());
    }
}

#[test]
fn flush_finish_leaves_the_stream_open() {
    let mut encoder = write::DeflateEncoder::new(Vec::new(), LEVEL);
    encoder.write_all(b"one ").unwrap();
    let start = encoder.flush_finish().unwrap();
    assert_eq!(unraw(&[start, raw(b"two")].concat()), b"one two");
    assert!(write::ZlibEncoder::new(Vec::new(), LEVEL).flush_finish().unwrap().ends_with(&[0, 0, 0xff, 0xff]));
}

#[test]
fn totals_count_one_stream_and_a_reset_starts_another() {
    macro_rules! check {
        ($encoder:ident, $decoder:ident) => {
            let mut encoder = write::$encoder::new(Vec::new(), LEVEL);
            encoder.write_all(&text(5000)).and_then(|()| encoder.try_finish()).unwrap();
            assert_eq!((encoder.total_in(), encoder.total_out()), (5000, encoder.get_ref().len() as u64));
            let one = encoder.reset(Vec::new()).unwrap();
            encoder.write_all(b"second").unwrap();
            let two = encoder.reset(Vec::new()).unwrap();
            assert_eq!(encoder.total_in(), 0);

            let mut decoder = write::$decoder::new(Vec::new());
            decoder.write_all(&one[..1000]).unwrap();
            let part = decoder.reset(Vec::new()).unwrap();
            assert!(part.len() > 1000 && text(5000).starts_with(&part));
            decoder.write_all(&two).unwrap();
            assert_eq!((decoder.total_in(), decoder.total_out()), (two.len() as u64, 6));
            assert_eq!(decoder.finish().unwrap(), b"second");
        };
    }
    check!(DeflateEncoder, DeflateDecoder);
    check!(ZlibEncoder, ZlibDecoder);
}

#[test]
fn a_decoder_takes_nothing_past_the_end() {
    let stream = zlib(b"data");
    let mut decoder = write::ZlibDecoder::new(Vec::new());
    assert_eq!(decoder.write(&stream.repeat(2)).unwrap(), stream.len());
    assert_eq!(decoder.write(&stream).unwrap(), 0);
    assert_eq!(decoder.finish().unwrap(), b"data");
}

#[test]
fn a_stream_of_the_callers_brings_its_settings() {
    let stream = through!(write::ZlibEncoder::new_with_compress(Vec::new(), Compress::new(LEVEL, false)), b"data");
    assert_eq!(unraw(&stream), b"data");
    assert_eq!(through!(write::ZlibDecoder::new_with_decompress(Vec::new(), Decompress::new(false)), &stream), b"data");
}

#[test]
fn faults_have_flate2s_kinds_and_messages() {
    let stream = zlib(&text(100));
    for len in 0..stream.len() {
        let mut decoder = write::ZlibDecoder::new(Vec::new());
        decoder.write_all(&stream[..len]).unwrap();
        assert_eq!(failure(decoder.finish()), (ErrorKind::UnexpectedEof, "incomplete deflate stream".into()));
    }
    for faulty in [b"plain text".into(), damaged(stream, 1)] {
        let result = write::ZlibDecoder::new(Vec::new()).write_all(&faulty);
        assert_eq!(failure(result), (ErrorKind::InvalidInput, "corrupt deflate stream".into()));
    }
    let mut encoder = write::ZlibEncoder::new(Vec::new(), LEVEL);
    encoder.try_finish().unwrap();
    assert_eq!(failure(encoder.write_all(b"late")).0, ErrorKind::InvalidInput);
    assert_eq!(failure(write::GzEncoder::new(&mut [0; 4][..], LEVEL).finish()).0, ErrorKind::WriteZero);
}

#[test]
fn every_writer_gives_access_to_its_sink_and_passes_reads_on() {
    macro_rules! check {
        ($($writer:expr),*) => {$(
            let mut writer = send_and_sync($writer);
            writer.get_mut().extend(b"ab");
            writer.read_exact(&mut [0]).unwrap();
            assert!(writer.get_ref() == b"b" && !format!("{writer:?}").is_empty());
        )*};
    }
    fn send_and_sync<T: Send + Sync + Unpin>(value: T) -> T {
        value
    }
    let new = VecDeque::<u8>::new;
    check!(write::DeflateEncoder::new(new(), LEVEL), write::DeflateDecoder::new(new()));
    check!(write::ZlibEncoder::new(new(), LEVEL), write::ZlibDecoder::new(new()));
    check!(write::GzEncoder::new(new(), LEVEL), write::GzDecoder::new(new()));
    let mut decoder = send_and_sync(write::MultiGzDecoder::new(new()));
    decoder.get_mut().push_back(1);
    assert_eq!(decoder.get_ref(), &[1]);
}
