//! Headers, trailers, the end of a stream, and settings that are refused.

use std::io::Read;

use hyflate::{
    CompressError, CompressOptions, Compressor, Flush, Format, GzipHeader, Level, MemoryLevel, Status, WindowBits,
};
use interop::{Calls, FORMATS, STRATEGIES, Script, levels, zlib};
use testkit::parse;

use crate::{raw, sized};

#[test]
fn default_headers_are_zlibs() {
    for level in levels(0..=9) {
        for (strategy, window_bits) in STRATEGIES.into_iter().zip([15, 9, 12, 14, 15]) {
            // The tenth byte of a gzip header names the system that zlib was built for.
            for (format, len) in [(Format::Zlib, 2), (Format::Gzip, 9)] {
                let script = Script::new(sized(raw(level).format(format).strategy(strategy), (window_bits, 8)), "");
                assert_eq!(script.run(Calls::whole()).stream[..len], zlib::compress(&script)[..len], "{script:?}");
            }
        }
    }
}

#[test]
fn every_combination_of_gzip_fields_is_read_back() {
    let script = Script::new(CompressOptions::new(Format::Gzip), "data");
    let (mut compressor, extra) = (Compressor::new(script.options), vec![0; 65_535]);
    for fields in 0..32 {
        let mut header = GzipHeader::default();
        (header.modified, header.os, header.text, header.has_crc) = (1 << 31, 11, fields & 1 != 0, fields & 2 != 0);
        header.extra = (fields & 4 != 0).then_some(&extra[..[0, 300, 65_535][fields % 3]]);
        header.name = (fields & 8 != 0).then_some(b"caf\xe9.txt");
        header.comment = (fields & 16 != 0).then_some(b"");
        compressor.reset();
        compressor.set_gzip_header(&header).unwrap();
        let stream = script.run_on(&mut compressor, Calls::fixed(1, 1 + fields)).stream;

        let (mut decoder, mut data) = (flate2::read::GzDecoder::new(&stream[..]), Vec::new());
        decoder.read_to_end(&mut data).unwrap();
        let read = decoder.header().unwrap();
        assert_eq!((read.extra(), read.filename(), read.comment()), (header.extra, header.name, header.comment));
        assert_eq!((read.mtime(), read.operating_system(), &data), (1 << 31, 11, &script.input));
        assert_eq!(usize::from(stream[3]), fields);
    }
    compressor.reset();
    script.verify(&script.run_on(&mut compressor, Calls::whole()));
}

#[test]
fn a_gzip_header_that_cannot_be_written_is_refused() {
    let (mut compressor, long) = (Compressor::new(CompressOptions::new(Format::Gzip)), vec![1; 65_536]);
    let mut headers = [GzipHeader::default(); 3];
    headers[0].name = Some(b"a\0b");
    headers[1].comment = Some(b"\0");
    headers[2].extra = Some(&long);
    for header in headers {
        assert_eq!(compressor.set_gzip_header(&header), Err(CompressError::InvalidHeader));
    }
    let _ = compressor.compress(b"data", &mut [0; 100], Flush::None).unwrap();
    assert_eq!(compressor.set_gzip_header(&GzipHeader::default()), Err(CompressError::AlreadyStarted));
    let mut compressor = Compressor::new(CompressOptions::new(Format::Zlib));
    assert_eq!(compressor.set_gzip_header(&GzipHeader::default()), Err(CompressError::WrongFormat));
}

#[test]
fn a_finished_stream_stays_finished() {
    for format in FORMATS {
        let mut compressor = Compressor::new(CompressOptions::new(format));
        compressor.compress_to_vec(b"data", &mut Vec::new());
        for flush in [Flush::None, Flush::Sync, Flush::Finish] {
            let progress = compressor.compress(b"", &mut [0; 100], flush).unwrap();
            assert_eq!((progress.written, progress.status), (0, Status::Finished));
            assert_eq!(compressor.compress(b"more", &mut [0; 100], flush), Err(CompressError::Finished));
        }
    }
}

#[test]
fn primed_bits_come_before_the_first_block() {
    for level in levels([0, 6, 10]) {
        let (mut compressor, mut room) = (Compressor::new(raw(level)), [0; 100]);
        assert_eq!(compressor.prime(17, 0), Err(CompressError::TooManyBits));
        // An empty fixed block, with ones above its ten bits.
        compressor.prime(10, 0xfc02).unwrap();
        let written = compressor.compress(b"data", &mut room, Flush::Finish).unwrap().written;
        let stream = parse::parse(&room[..written], &[]).unwrap();
        assert_eq!((stream.blocks[0].bits.clone(), &stream.data[..]), (0..10, &b"data"[..]));
    }
}

#[test]
fn settings_out_of_range_are_errors_that_name_the_range() {
    assert_eq!(Level::new(13).unwrap_err().to_string(), "the level must be from 0 to 12, not 13");
    assert!([7, 16].map(WindowBits::new).iter().all(Result::is_err));
    assert!([0, 10].map(MemoryLevel::new).iter().all(Result::is_err));
}
