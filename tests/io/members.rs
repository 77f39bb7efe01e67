//! Gzip files of several members, and what may follow the last.

use std::io::{BufReader, Read};

use hyflate::io::{CompressWriter, DecompressReader};
use hyflate::{Cause, CompressOptions, DecompressError, DecompressOptions, ErrorKind, Format, GzipHeader, Level};
use testkit::Rng;

use crate::awkward::{Awkward, persist, read_all};
use crate::{decode, decode_in_pieces, gzip};

const GZIP: DecompressOptions = DecompressOptions::new(Format::Gzip);

/// A member with every optional field. Its extra field looks like the start of another member.
fn member_named(name: &[u8], data: &[u8]) -> Vec<u8> {
    let (mut writer, mut header) =
        (CompressWriter::new(Vec::new(), CompressOptions::new(Format::Gzip)), GzipHeader::default());
    (header.name, header.has_crc) = (Some(name), true);
    header.extra = Some(b"\x1f\x8b\x08\0\0");
    header.comment = Some(b"comment");
    writer.set_gzip_header(&header).unwrap();
    std::io::Write::write_all(&mut writer, data).unwrap();
    writer.finish().unwrap()
}

#[test]
fn every_member_is_read_and_empty_ones_end_nothing() {
    let file = [&b""[..], b"one ", b"", b"", b"two", b""].map(gzip).concat();
    for options in [GZIP, DecompressOptions::detect()] {
        assert_eq!(decode(&file, options), (b"one two".into(), Ok(())));
    }
}

#[test]
fn members_with_every_field_may_be_split_at_any_byte() {
    let file = [member_named(b"first", b"one "), member_named(b"second", b"two")].concat();
    for cut in 0..=file.len() {
        assert_eq!(decode_in_pieces(&file, GZIP.keep_gzip_header(true), cut, 1000), (b"one two".into(), Ok(())));
    }
}

#[test]
fn the_header_is_that_of_the_member_being_read() {
    let file = [member_named(b"first", b"one "), member_named(b"second", b"two"), vec![0; 3]].concat();
    for seed in 0..10 {
        let mut reader = DecompressReader::new(Awkward::new(&file[..], seed), GZIP.keep_gzip_header(true));
        let name = persist(|| Ok(reader.read_gzip_header()?.unwrap().name.unwrap().to_vec()));
        assert_eq!(name, b"first");
        assert_eq!(read_all(&mut reader, &mut Rng::new(seed)), b"one two");
        assert_eq!(reader.read_gzip_header().unwrap().unwrap().name.unwrap(), b"second");
    }
}

#[test]
fn asking_for_a_header_that_is_not_there_loses_nothing() {
    let options = DecompressOptions::detect().keep_gzip_header(true);
    let stream = hyflate::compress(b"data", Format::Zlib, Level::FAST);
    let mut reader = DecompressReader::new(&stream[..], options);
    assert_eq!(reader.read_gzip_header().unwrap(), None);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "data");
    for (input, kind) in [(&b"plain text"[..], ErrorKind::Corrupt), (b"\x1f\x8b\x08", ErrorKind::Truncated)] {
        assert_eq!(crate::fault(DecompressReader::new(input, options).read_gzip_header().unwrap_err()).kind(), kind);
    }
}

#[test]
fn zeros_after_the_last_member_are_accepted() {
    for count in [1, 9, 10_240] {
        assert_eq!(decode(&[gzip(b"data"), vec![0; count]].concat(), GZIP), (b"data".into(), Ok(())));
    }
}

#[test]
fn anything_else_is_trailing_data_and_can_be_had_back() {
    let (member, zlib) = (gzip(b"data"), hyflate::compress(b"data", Format::Zlib, Level::FAST));
    let padded_member = [&[0; 3], &member[..]].concat();
    for junk in [&b"text"[..], b"\x1f", b"\x1f\x1f\x8b", b"\x1f\0", b"\0\0\0text", b"\0\x1f", &zlib, &padded_member] {
        let file = [&member, junk].concat();
        let trailing = DecompressError::at(member.len() as u64, Cause::TrailingData);
        assert_eq!(decode(&file, DecompressOptions::detect()), (b"data".into(), Err(trailing)));
        for piece_len in [1, 100] {
            let mut reader = DecompressReader::from_buf_read(BufReader::with_capacity(piece_len, &file[..]), GZIP);
            reader.read_to_end(&mut Vec::new()).unwrap_err();
            assert_eq!(read_all(&mut reader.into_leftover(), &mut Rng::new(1)), junk);
        }
    }
}

#[test]
fn a_later_member_that_is_cut_or_damaged_is_an_error_at_its_offset_in_the_file() {
    let first_len = gzip(b"one ").len();
    let mut file = [gzip(b"one "), gzip(b"two")].concat();
    for len in first_len + 2..file.len() {
        assert_eq!(decode(&file[..len], GZIP).1, Err(DecompressError::at(len as u64, Cause::Truncated)));
    }
    *file.last_mut().unwrap() = 1;
    let expected = DecompressError::at(file.len() as u64 - 1, Cause::LengthMismatch);
    assert_eq!(decode(&file, GZIP), (b"one two".into(), Err(expected)));
}

#[test]
fn the_limit_on_the_output_covers_all_members_together() {
    let file = gzip(&[7; 1000]).repeat(3);
    assert_eq!(decode(&file, GZIP.max_output(3000)), (vec![7; 3000], Ok(())));
    for limit in [0, 1000, 2999] {
        let (data, result) = decode(&file, GZIP.max_output(limit));
        assert_eq!((data.len() as u64, result.unwrap_err().kind()), (limit, ErrorKind::LimitExceeded));
    }
}
