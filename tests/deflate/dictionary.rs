//! Preset dictionaries.

use hyflate::{CompressError, CompressOptions, Compressor, Flush, Format, Level, checksum};
use interop::{Calls, Script, assert_same_bytes, levels};
use testkit::{Rng, Shape, parse};

use crate::{raw, sized};

#[test]
fn matches_reach_into_a_dictionary_of_any_length() {
    let mut rng = Rng::new(1);
    for level in levels(1..=12) {
        for (len, size) in [(100, (15, 9)), (5000, (15, 8)), (32_768, (15, 9)), (70_000, (15, 8)), (3000, (9, 2))] {
            let dictionary = [Shape::Text.generate(&mut rng, len - 100), rng.bytes(100)].concat();
            let options = sized(raw(level).format(rng.pick(&[Format::Raw, Format::Zlib])), size);
            let script = Script { dictionary: dictionary.clone(), ..Script::new(options, &dictionary[len - 100..]) };
            assert!(script.check().len < 20, "{script:?}");
        }
    }
}

#[test]
fn dictionaries_shorter_than_a_match_or_a_hash_key() {
    for level in levels([0, 1, 6, 9, 10]) {
        for len in 1..=12 {
            let options = raw(level).format(Format::Zlib);
            Script { dictionary: b"abcabcabcabc"[..len].into(), ..Script::new(options, b"abc".repeat(9)) }.check();
        }
    }
}

#[test]
fn a_dictionary_in_pieces_is_the_same_dictionary() {
    let mut rng = Rng::new(2);
    let dictionary = Shape::Text.generate(&mut rng, 50_000);
    let mut script = Script::new(CompressOptions::new(Format::Zlib), Shape::Text.generate(&mut rng, 5000));
    let mut compressor = Compressor::new(script.options);
    rng.split(&dictionary, 20_000).into_iter().for_each(|piece| compressor.set_dictionary(piece).unwrap());
    assert_eq!(compressor.checksum(), checksum::adler32(1, &dictionary));
    assert_same_bytes(compressor.history(), &dictionary[dictionary.len() - 32_768..], "the history");
    let in_pieces = script.run_on(&mut compressor, Calls::whole());
    script.dictionary = dictionary;
    assert_same_bytes(&in_pieces.stream, &script.run(Calls::whole()).stream, &script);
}

#[test]
fn a_raw_stream_takes_a_dictionary_after_a_flush() {
    let mut rng = Rng::new(3);
    for level in levels([1, 6, 10]) {
        let (first, dictionary, mut room) = (rng.bytes(200), rng.bytes(200), [0; 1000]);
        let mut compressor = Compressor::new(raw(level));
        let _ = compressor.compress(&first, &mut room, Flush::None).unwrap();
        assert_eq!(compressor.set_dictionary(&dictionary), Err(CompressError::NotFlushed));
        let _ = compressor.compress(&[], &mut room, Flush::Sync).unwrap();
        compressor.set_dictionary(&dictionary).unwrap();

        let (history, second) = ([&first[..], &dictionary].concat(), [dictionary, first].concat());
        let written = compressor.compress(&second, &mut room, Flush::Finish).unwrap().written;
        assert_eq!(parse::parse(&room[..written], &history).unwrap().data, second);
        assert!(written < 40, "{written} bytes at level {level}");
    }
}

#[test]
fn a_dictionary_out_of_place_is_refused() {
    let mut gzip = Compressor::new(CompressOptions::new(Format::Gzip));
    assert_eq!(gzip.set_dictionary(b"words"), Err(CompressError::WrongFormat));
    for (format, flush, error) in [
        (Format::Zlib, Flush::Sync, CompressError::AlreadyStarted),
        (Format::Raw, Flush::Finish, CompressError::Finished),
    ] {
        let mut compressor = Compressor::new(raw(Level::DEFAULT).format(format));
        let _ = compressor.compress(b"data", &mut [0; 100], flush).unwrap();
        assert_eq!(compressor.set_dictionary(b"words"), Err(error));
    }
}
