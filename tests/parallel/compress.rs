//! Threaded compression into one stream.

use hyflate::parallel::{self, Error};
use hyflate::{CompressError, CompressOptions, Compressor, Flush, Format, GzipHeader, Level, WindowBits};
use testkit::{Rng, parse};

use crate::support::{KIB, MIB, Pipe, compress, fast, peer_decode, text, threads, varied};

const FORMATS: [Format; 3] = [Format::Raw, Format::Zlib, Format::Gzip];

#[test]
fn one_stream_with_the_same_bytes_for_any_threads_and_reads() {
    const CHUNK: usize = 32 * KIB;
    let data = varied(1, 9 * CHUNK);
    let lens = [0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK, 9 * CHUNK - 7];
    for (len, format) in lens.into_iter().flat_map(|len| FORMATS.map(|format| (len, format))) {
        for rsyncable in [false, true] {
            let options = |count| threads(count).chunk_len(CHUNK).rsyncable(rsyncable);
            let alone = compress(&data[..len], fast(format), options(1));
            assert!(peer_decode(&alone, format) == data[..len], "{len} bytes as {format:?}");
            for count in [2, 8] {
                let shared = compress(Pipe::new(&data[..len], 20_000), fast(format), options(count));
                assert!(shared == alone, "{len} bytes as {format:?} on {count} threads");
            }
        }
    }
}

#[test]
fn every_level_works_in_chunks() {
    let data = varied(2, 100 * KIB);
    for level in 0..=12 {
        let stream = CompressOptions::new(Format::Gzip).level(Level::new(level).unwrap());
        let [alone, shared] = [1, 3].map(|count| compress(&data[..], stream, threads(count).chunk_len(0)));
        assert!(alone == shared && peer_decode(&shared, Format::Gzip) == data, "level {level}");
    }
}

#[test]
fn input_of_one_chunk_gives_the_plain_stream_with_its_header() {
    let (data, comment) = (text(3, 40 * KIB), [b'c'; 70_000]);
    let mut header = GzipHeader::default();
    (header.name, header.comment, header.modified, header.has_crc) = (Some(&b"name"[..]), Some(&comment[..]), 7, true);
    for (format, level) in FORMATS.into_iter().flat_map(|format| [0, 1, 6, 9].map(|level| (format, level))) {
        let stream = CompressOptions::new(format).level(Level::new(level).unwrap());
        let header = (format == Format::Gzip).then_some(&header);
        let (mut compressor, mut plain, mut chunked) = (Compressor::new(stream), vec![0; MIB], Vec::new());
        header.inspect(|header| compressor.set_gzip_header(header).unwrap());
        let len = compressor.compress(&data, &mut plain, Flush::Finish).unwrap().written;
        let summary = parallel::compress(&data[..], &mut chunked, stream, header, threads(4).chunk_len(data.len()));
        assert_eq!(summary.unwrap().read, data.len() as u64);
        assert!(chunked == plain[..len], "{format:?} at level {level}");
    }
}

#[test]
fn a_header_for_another_format_is_refused_before_any_output() {
    let mut output = Vec::new();
    let result =
        parallel::compress(&b"x"[..], &mut output, fast(Format::Zlib), Some(&GzipHeader::default()), threads(2));
    assert!(matches!(result, Err(Error::Compress(CompressError::WrongFormat))) && output.is_empty());
}

#[test]
fn matches_cross_chunks_and_keep_to_the_window() {
    let period = Rng::new(4).bytes(20 * KIB);
    let data = period.repeat(10);
    assert!(
        compress(&data[..], CompressOptions::new(Format::Raw), threads(2).chunk_len(0)).len() < period.len() * 3 / 2
    );

    let narrow = CompressOptions::new(Format::Raw).window_bits(WindowBits::new(9).unwrap());
    let stream = parse::parse(&compress(&text(4, 100 * KIB)[..], narrow, threads(2).chunk_len(0)), &[]).unwrap();
    assert!((256..=512).contains(&stream.matches().map(|(_, distance)| distance).max().unwrap()));
}

#[test]
fn default_chunks_cost_under_three_thousandths() {
    let data = [text(5, 2 * MIB), varied(5, 2 * MIB)].concat();
    for level in [Level::FAST, Level::DEFAULT] {
        let plain = hyflate::compress(&data, Format::Gzip, level).len();
        let chunked = compress(&data[..], CompressOptions::new(Format::Gzip).level(level), threads(2)).len();
        assert!(chunked * 1000 <= plain * 1003, "{chunked} against {plain} at level {level}");
    }
}

#[test]
fn rsyncable_output_recovers_after_an_inserted_byte() {
    let data = text(6, 2 * MIB);
    let changed = [&data[..1000], b"!", &data[1000..]].concat();
    let [before, after] =
        [data, changed].map(|data| compress(&data[..], fast(Format::Raw), threads(2).rsyncable(true)));
    let same = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    assert!(same * 10 > before.len() * 9, "{same} of {} bytes are unchanged", before.len());
}
