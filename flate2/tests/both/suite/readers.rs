//! The raw and zlib types of `read` and `bufread`, and what all readers share.

use std::collections::VecDeque;
use std::io::{BufReader, ErrorKind, Read, Write};

use super::flate2::{Compress, Compression, Decompress, bufread, read};
use crate::fixtures::*;

const LEVEL: Compression = Compression::fast();

/// Runs `$body` with `$module` standing for `read` and then for `bufread`.
macro_rules! in_both {
    ($module:ident, $body:block) => {{
        {
            use read as $module;
            $body
        }
        {
            use bufread as $module;
            $body
        }
    }};
}

#[test]
fn every_reader_round_trips_at_every_level() {
    for (level, len) in (0..=9).map(Compression::new).zip([0, 1, 1000, 150_000].into_iter().cycle()) {
        let data = &text(len)[..];
        in_both!(module, {
            assert!(unraw(&read_all(module::DeflateEncoder::new(data, level))) == data);
            assert!(unzlib(&read_all(module::ZlibEncoder::new(data, level))) == data);
            assert!(gunzip(&read_all(module::GzEncoder::new(data, level))) == data);
            assert!(read_all(module::DeflateDecoder::new(&raw(data)[..])) == data);
            assert!(read_all(module::ZlibDecoder::new(&zlib(data)[..])) == data);
            assert!(read_all(module::GzDecoder::new(&gzip(data)[..])) == data);
            assert!(read_all(module::MultiGzDecoder::new(&gzip(data)[..])) == data);
        });
    }
}

#[test]
fn a_source_may_block() {
    let data = text(3000);
    let halting = |bytes: &[u8]| BufReader::new(Halting::new(bytes));
    in_both!(module, {
        assert_eq!(unzlib(&read_all(module::ZlibEncoder::new(halting(&data), LEVEL))), data);
        assert_eq!(gunzip(&read_all(module::GzEncoder::new(halting(&data), LEVEL))), data);
        assert_eq!(read_all(module::ZlibDecoder::new(halting(&zlib(&data)))), data);
        assert_eq!(read_all(module::MultiGzDecoder::new(halting(&gzip(&data).repeat(2)))), data.repeat(2));
    });
}

#[test]
fn totals_count_one_stream_and_a_reset_starts_another() {
    let (first, second) = (&text(5000)[..], &b"second"[..]);
    macro_rules! check {
        ($encoder:ty, $decoder:ty) => {
            let mut encoder = <$encoder>::new(first, LEVEL);
            let one = read_all(&mut encoder);
            assert_eq!((encoder.total_in(), encoder.total_out()), (5000, one.len() as u64));
            assert!(encoder.reset(second).is_empty() && encoder.total_in() == 0);
            let two = read_all(&mut encoder);

            let followed = [&one[..], b"more"].concat();
            let mut decoder = <$decoder>::new(&followed[..]);
            assert_eq!((decoder.read(&mut []).unwrap(), decoder.total_out()), (0, 0));
            assert_eq!((decoder.read(&mut [0; 10]).unwrap(), decoder.total_out()), (10, 10));
            assert_eq!(read_all(&mut decoder), first[10..]);
            assert_eq!((decoder.total_in(), decoder.total_out()), (one.len() as u64, 5000));
            decoder.reset(&two[..]);
            assert_eq!((read_all(&mut decoder), decoder.total_out()), (second.into(), 6));
        };
    }
    in_both!(module, {
        check!(module::DeflateEncoder<_>, module::DeflateDecoder<_>);
        check!(module::ZlibEncoder<_>, module::ZlibDecoder<_>);
    });
}

#[test]
fn a_bufread_decoder_leaves_what_follows_its_stream() {
    let all = [raw(b"one"), raw(b"two"), zlib(b"three"), gzip(b"four"), b"rest".into()].concat();
    let mut first = bufread::DeflateDecoder::new(&all[..]);
    assert_eq!(read_all(&mut first), b"one");
    first.reset_data();
    assert_eq!(read_all(&mut first), b"two");
    let mut second = bufread::ZlibDecoder::new(first.into_inner());
    second.read_exact(&mut [0; 5]).unwrap();
    let mut third = bufread::GzDecoder::new(second.into_inner());
    assert_eq!((read_all(&mut third), *third.get_ref()), (b"four".into(), &b"rest"[..]));
}

#[test]
fn a_buffer_of_the_callers_sets_how_far_a_decoder_reads_ahead() {
    let [raw, zlib] = [raw(b"data"), zlib(b"data")].map(|stream| [stream, vec![0; 100]].concat());
    let mut decoder = read::DeflateDecoder::new_with_buf(&raw[..], vec![0; 4]);
    assert!(read_all(&mut decoder) == b"data" && decoder.get_ref().len() >= 96);
    let mut decoder = read::ZlibDecoder::new_with_buf(&zlib[..], vec![0; 4]);
    assert!(read_all(&mut decoder) == b"data" && decoder.get_ref().len() >= 96);
}

#[test]
fn a_stream_of_the_callers_brings_its_settings() {
    let data = &text(3000)[..];
    in_both!(module, {
        let stream = read_all(module::ZlibEncoder::new_with_compress(data, Compress::new_gzip(LEVEL, 12)));
        assert_eq!(gunzip(&stream), data);
        let twice = stream.repeat(2);
        assert_eq!(read_all(module::ZlibDecoder::new_with_decompress(&twice[..], Decompress::new_gzip(15))), data);
    });
    let stream = raw(data);
    assert_eq!(
        read_all(read::ZlibDecoder::new_with_decompress_and_buf(&stream[..], vec![0; 9], Decompress::new(false))),
        data
    );
}

#[test]
fn faults_have_flate2s_kinds_and_messages() {
    let stream = zlib(&text(100));
    let corrupt = (ErrorKind::InvalidInput, "corrupt deflate stream".into());
    in_both!(module, {
        for len in 0..stream.len() {
            let result = module::ZlibDecoder::new(&stream[..len]).read_to_end(&mut Vec::new());
            assert_eq!(failure(result), (ErrorKind::UnexpectedEof, "incomplete deflate stream".into()));
        }
        assert_eq!(failure(module::ZlibDecoder::new(&b"plain text"[..]).read(&mut [0; 9])), corrupt);
        assert_eq!(failure(module::DeflateDecoder::new(&[0xff; 9][..]).read(&mut [0; 9])), corrupt);
        let wrong_checksum = damaged(stream.clone(), 1);
        assert_eq!(failure(module::ZlibDecoder::new(&wrong_checksum[..]).read_exact(&mut [0; 100])), corrupt);
    });
}

#[test]
fn every_reader_gives_access_to_its_source_and_passes_writes_on() {
    macro_rules! check {
        ($($reader:expr),*) => {$(
            let mut reader = $reader;
            reader.get_mut().push_back(b'a');
            reader.write_all(b"b").and_then(|()| reader.flush()).unwrap();
            assert!(reader.get_ref().len() == 2 && !format!("{reader:?}").is_empty());
            assert_eq!(send_and_sync(reader).into_inner(), b"ab");
        )*};
    }
    fn send_and_sync<T: Send + Sync + Unpin>(value: T) -> T {
        value
    }
    let new = VecDeque::<u8>::new;
    in_both!(module, {
        check!(module::DeflateEncoder::new(new(), LEVEL), module::DeflateDecoder::new(new()));
        check!(module::ZlibEncoder::new(new(), LEVEL), module::ZlibDecoder::new(new()));
        check!(module::GzEncoder::new(new(), LEVEL), module::GzDecoder::new(new()));
    });
    let stream = gzip(b"");
    in_both!(module, {
        let mut decoder = module::MultiGzDecoder::new(&stream[..]);
        assert!(read_all(&mut decoder).is_empty() && decoder.get_ref().is_empty() && decoder.get_mut().is_empty());
        assert!(send_and_sync(decoder).into_inner().is_empty());
    });
}
