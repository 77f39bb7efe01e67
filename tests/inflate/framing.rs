//! Headers, trailers, members, dictionaries, limits, and what follows a stream.

use hyflate::checksum::{adler32, crc32};
use hyflate::{Cause, DecompressError, DecompressOptions, Decompressor, ErrorKind, Format, Pause, Status, WindowBits};
use testkit::Rng;

use crate::drive::{AMPLE, RAW, decode, drive, in_pieces};
use crate::recipe::Recipe;
use crate::stock::Twin;

const DETECT: DecompressOptions = DecompressOptions::detect();

fn sample() -> Recipe {
    Recipe::new().stored(b"stored, ").fixed().literals(b"and ").copy(60, 12).end().last()
}

fn in_each_format() -> [(DecompressOptions, Vec<u8>); 3] {
    let full_gzip = sample().gzip_after(&full_gzip_header(b"name"));
    [(RAW, sample().stream), (DETECT, sample().zlib()), (DETECT, full_gzip)]
}

fn full_gzip_header(name: &[u8]) -> Vec<u8> {
    let header = [b"\x1f\x8b\x08\x1f\x01\x02\x03\x04\x02\x07\x03\x00a\0b", name, b"\0comment\0"].concat();
    [&header, &crc32(0, &header).to_le_bytes()[..2]].concat()
}

fn zlib_header(first: u8, flags: u8) -> [u8; 2] {
    u16::from_be_bytes([first, flags]).next_multiple_of(31).to_be_bytes()
}

fn to_vec(options: DecompressOptions, input: &[u8]) -> (Vec<u8>, Result<(), DecompressError>) {
    let (mut decompressor, mut data, mut slice) = (Decompressor::new(options), Vec::new(), [0; 1000]);
    let verdict = decompressor.decompress_to_vec(input, &mut data);
    assert_eq!(decompressor.decompress_to_slice(input, &mut slice), verdict.map(|()| data.len()));
    assert_eq!(slice[..data.len()], data);
    (data, verdict)
}

#[test]
fn each_fault_of_a_header_or_trailer_has_its_cause() {
    let zlib_after = |header: [u8; 2]| [&header, &sample().zlib()[2..]].concat();
    let flipped = |mut stream: Vec<u8>, index: isize, bit: u8| {
        let index = index.rem_euclid(stream.len() as isize) as usize;
        stream[index] ^= bit;
        stream
    };
    let zlib = DecompressOptions::new(Format::Zlib);
    for (options, stream, cause) in [
        (DETECT, zlib_after([0x78, 0x9d]), Cause::WrongFormat),
        (zlib, sample().gzip(), Cause::WrongFormat),
        (DecompressOptions::new(Format::Gzip), sample().zlib(), Cause::WrongFormat),
        (DETECT, zlib_after(zlib_header(0x77, 0)), Cause::UnknownMethod),
        (DETECT, zlib_after(zlib_header(0x88, 0)), Cause::WindowTooLarge),
        (zlib.window_bits(WindowBits::new(14).unwrap()), sample().zlib(), Cause::WindowTooLarge),
        (DETECT, flipped(sample().gzip(), 2, 1), Cause::UnknownMethod),
        (DETECT, flipped(sample().gzip(), 3, 0x20), Cause::ReservedFlags),
        (DETECT, flipped(sample().gzip_after(&full_gzip_header(b"")), 4, 1), Cause::HeaderChecksumMismatch),
        (DETECT, flipped(sample().zlib(), -1, 1), Cause::ChecksumMismatch),
        (DETECT, flipped(sample().gzip(), -5, 1), Cause::ChecksumMismatch),
        (DETECT, flipped(sample().gzip(), -1, 1), Cause::LengthMismatch),
    ] {
        let error = decode(options, &stream).verdict.unwrap_err();
        assert_eq!(error.cause(), cause);
        let passes_unverified = to_vec(options.verify_checksum(false), &stream) == (sample().data, Ok(()));
        assert_eq!(passes_unverified, error.kind() == ErrorKind::BadChecksum);
    }
}

#[test]
fn nothing_past_the_end_is_consumed_wherever_the_input_is_split() {
    for (options, stream) in in_each_format() {
        let input = [&stream[..], &[0x1f; 30]].concat();
        for split in 0..input.len() {
            let (mut twin, mut lens) = (Twin::new(options), [split, AMPLE].into_iter());
            let outcome = drive(&mut twin, &input, || (lens.next().unwrap(), 500, Pause::Never));
            assert_eq!((outcome.data, outcome.verdict), (sample().data, Ok(stream.len() as u64)));
            assert_eq!(twin.call(&mut &input[stream.len()..], 500, Pause::Never), Some(Status::Finished));
        }
    }
}

#[test]
fn a_stream_cut_anywhere_gives_a_prefix_and_is_truncated() {
    for (options, stream) in in_each_format() {
        for len in 0..stream.len() {
            let outcome = decode(options, &stream[..len]);
            assert!(sample().data.starts_with(&outcome.data));
            assert_eq!(outcome.verdict, Err(DecompressError::at(len as u64, Cause::Truncated)));
            assert_eq!(to_vec(options, &stream[..len]), (outcome.data, outcome.verdict.map(drop)));
        }
    }
}

#[test]
fn the_gzip_header_is_kept_from_pieces_of_any_size_with_long_fields_cut() {
    for (name_len, piece_len) in (1..40).map(|piece_len| (4, piece_len)).chain([(0, 1), (70_000, 999)]) {
        let mut decompressor = Decompressor::new(DETECT.keep_gzip_header(true));
        for piece in full_gzip_header(&vec![b'n'; name_len]).chunks(piece_len) {
            assert_eq!(decompressor.gzip_header(), None);
            assert_eq!(decompressor.decompress(piece, &mut []).unwrap().consumed, piece.len());
        }
        let header = decompressor.gzip_header().unwrap();
        assert_eq!((header.text, header.has_crc, header.modified), (true, true, 0x0403_0201));
        assert_eq!((header.extra_flags, header.os), (Some(2), 7));
        assert_eq!((header.extra, header.comment), (Some(&b"a\0b"[..]), Some(&b"comment"[..])));
        assert!(header.name == Some(&vec![b'n'; name_len.min(65_535)]));
    }
}

#[test]
fn one_shot_calls_read_every_member_and_tell_zeros_from_junk() {
    let empty = Recipe::new().stored(b"").last().gzip();
    let file = [sample().gzip(), empty.clone(), sample().gzip_after(&full_gzip_header(b"b")), empty].concat();
    let trailing = Err(DecompressError::at(file.len() as u64, Cause::TrailingData));
    for (tail, verdict) in [
        (&[][..], Ok(())),
        (&[0], Ok(())),
        (&[0; 10_240], Ok(())),
        (b"text", trailing),
        (&[0x1f], trailing),
        (&[0, 0, 1], trailing),
        (&[0x1f, 0x8b], Err(DecompressError::at(file.len() as u64 + 2, Cause::Truncated))),
    ] {
        assert_eq!(to_vec(DETECT, &[&file, tail].concat()), (sample().data.repeat(2), verdict));
    }
    assert_eq!(to_vec(DETECT, &sample().zlib().repeat(2)).1.unwrap_err().kind(), ErrorKind::TrailingData);
}

#[test]
fn a_member_cannot_reach_into_the_one_before() {
    let file = [sample().gzip(), Recipe::new().fixed().copy(3, 1).end().last().gzip()].concat();
    assert_eq!(to_vec(DETECT, &file).1.unwrap_err().cause(), Cause::DistanceTooFar);
}

#[test]
fn exactly_the_limit_is_delivered() {
    let (file, data) = (sample().gzip().repeat(2), sample().data.repeat(2));
    for limit in 0..data.len() {
        let (output, verdict) = to_vec(DETECT.max_output(limit as u64), &file);
        assert_eq!((&output[..], verdict.unwrap_err().cause()), (&data[..limit], Cause::LimitExceeded));
        let error = Decompressor::new(DETECT).decompress_to_slice(&file, &mut vec![0; limit]).unwrap_err();
        assert_eq!(error.cause(), Cause::OutputTooSmall);
    }
    assert_eq!(to_vec(DETECT.max_output(data.len() as u64), &file), (data, Ok(())));
}

#[test]
fn a_header_that_understates_its_window_matters_only_if_it_sets_the_size() {
    let recipe = Recipe::new().stored(&Rng::new(1).bytes(5000)).fixed().copy(100, 5000).end().last();
    let stream = [&zlib_header(0x18, 0), &recipe.zlib()[2..]].concat();
    assert!(decode(DETECT, &stream).verdict.is_ok());
    let mut as_asked = DETECT;
    as_asked.window_bits = None;
    assert!(in_pieces(as_asked, &stream, AMPLE, AMPLE).verdict.is_ok());
    assert_eq!(in_pieces(as_asked, &stream, AMPLE, 1000).verdict.unwrap_err().cause(), Cause::DistanceTooFar);
}

#[test]
fn a_zlib_dictionary_is_asked_for_or_given_ahead() {
    let (dictionary, mut recipe) = (Rng::new(2).bytes(40_000), Recipe::new());
    recipe.data.clone_from(&dictionary);
    recipe = recipe.fixed().copy(258, 32_768).copy(9, 260).end().last();
    recipe.data.drain(..dictionary.len());
    let id = adler32(1, &dictionary);
    let stream = [&zlib_header(0x78, 0x20)[..], &id.to_be_bytes(), &recipe.zlib()[2..]].concat();

    let (mut twin, whole) = (Twin::new(DETECT), || (AMPLE, 500, Pause::Never));
    assert_eq!(drive(&mut twin, &stream, whole).verdict, Err(DecompressError::at(5, Cause::DictionaryNeeded { id })));
    assert!(!twin.set_dictionary(b"another") && twin.set_dictionary(&dictionary));
    assert_eq!(drive(&mut twin, &stream, whole).data, recipe.data);
    assert!(twin.ours.finish().is_ok() && !twin.set_dictionary(&dictionary));

    for (stream, cause) in [(stream, None), (recipe.zlib(), Some(Cause::DistanceTooFar))] {
        let mut decompressor = Decompressor::new(DETECT);
        decompressor.set_dictionary(&dictionary).unwrap();
        assert_eq!(decompressor.decompress(&stream, &mut [0; 500]).err().map(|error| error.cause()), cause);
    }
}
