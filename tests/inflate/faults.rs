//! One small stream for each thing that can be wrong in DEFLATE data.

use hyflate::{Cause, DecompressError, Decompressor, ErrorKind, Status};

use crate::drive::{RAW, decode};
use crate::recipe::{END_OF_BLOCK, PLAIN_SMALL_CODE, Recipe, lens};

const A: usize = b'a' as usize;

/// The fault is in the recipe's last byte, and all data before it is delivered.
#[track_caller]
fn assert_refused(recipe: Recipe, cause: Cause) {
    for spare in [0, 40] {
        let outcome = decode(RAW, &[&recipe.stream[..], &vec![0; spare]].concat());
        assert_eq!(outcome.verdict, Err(DecompressError::at(recipe.stream.len() as u64 - 1, cause)));
        assert_eq!(outcome.verdict.unwrap_err().kind(), ErrorKind::Corrupt);
        assert!(outcome.data == recipe.data);
    }
}

fn after_some_data() -> Recipe {
    Recipe::new().fixed().literals(b"some data").end()
}

fn with_one_length() -> Vec<u8> {
    lens(258, &[(A, 1), (END_OF_BLOCK, 2), (257, 2)])
}

#[test]
fn block_type_3() {
    assert_refused(after_some_data().header(3), Cause::ReservedBlockType);
}

#[test]
fn a_stored_length_unlike_its_complement() {
    assert_refused(after_some_data().header(0).align().bits(5, 16).bits(!4, 16), Cause::StoredLengthMismatch);
}

#[test]
fn more_codes_than_there_are_symbols() {
    for (litlens, distances) in [(287, 1), (288, 1), (257, 31), (257, 32)] {
        let header = after_some_data().header(2).bits(litlens - 257, 5).bits(distances - 1, 5).bits(0, 4);
        assert_refused(header, Cause::TooManyCodes);
    }
}

#[test]
fn a_code_length_code_that_is_not_complete() {
    for used in [&[(0, 1)][..], &[(0, 1), (1, 2)], &[(0, 1), (1, 1), (2, 7)]] {
        let small_code = lens(19, used).try_into().unwrap();
        assert_refused(after_some_data().listed(257, 1, &small_code, &[]), Cause::BadCodeLengthCode);
    }
}

#[test]
fn an_empty_code_length_code_fails_at_the_end_of_the_list() {
    let header = after_some_data().listed(257, 1, &[0; 19], &[]);
    assert_refused((0..258).fold(header, |recipe, n| recipe.bits(n, 1)), Cause::MissingEndOfBlock);
}

#[test]
fn a_repeat_at_the_start_or_past_the_end() {
    for list in [&[(16, 0)][..], &[(18, 127), (18, 110)], &[(18, 127), (18, 107), (16, 0)]] {
        assert_refused(after_some_data().listed(257, 1, &PLAIN_SMALL_CODE, list), Cause::BadRepeat);
    }
}

#[test]
fn no_codeword_for_the_end_of_the_block() {
    assert_refused(after_some_data().dynamic(&lens(257, &[(0, 1), (1, 1)]), &[0]), Cause::MissingEndOfBlock);
}

#[test]
fn a_literal_length_code_that_is_not_complete() {
    for used in [&[(256, 2)][..], &[(0, 1), (256, 2)], &[(0, 1), (1, 1), (256, 15)], &[(0, 1), (1, 1), (256, 1)]] {
        assert_refused(after_some_data().dynamic(&lens(257, used), &[0]), Cause::BadLiteralLengthCode);
    }
    assert_refused(after_some_data().dynamic(&[1; 286], &[0]), Cause::BadLiteralLengthCode);
}

#[test]
fn a_distance_code_that_is_not_complete() {
    for distance_lens in [&[2][..], &[1, 2], &[1, 1, 1], &[5; 30], &[1; 6]] {
        assert_refused(after_some_data().dynamic(&with_one_length(), distance_lens), Cause::BadDistanceCode);
    }
}

#[test]
fn symbols_of_the_fixed_codes_that_stand_for_nothing() {
    for extra in 0..2 {
        let block = after_some_data().fixed().literals(b"abc");
        assert_refused(block.clone().litlen_symbol(286 + extra), Cause::InvalidLiteralLength);
        assert_refused(block.litlen_symbol(257).distance_symbol(30 + extra), Cause::InvalidDistance);
    }
}

#[test]
fn the_unused_half_of_a_code_with_one_codeword() {
    let only_the_end = lens(257, &[(END_OF_BLOCK, 1)]);
    assert_refused(after_some_data().dynamic(&only_the_end, &[0]).bits(1, 1), Cause::InvalidLiteralLength);
    for distance_lens in [[0], [1]] {
        let block = after_some_data().dynamic(&with_one_length(), &distance_lens).literals(b"aaa");
        assert_refused(block.litlen_symbol(257).bits(1, 1), Cause::InvalidDistance);
    }
}

#[test]
fn a_distance_one_byte_before_the_start() {
    for (written, len) in [(0, 3), (1, 3), (300, 3), (300, 258), (32_767, 3), (32_767, 100)] {
        assert_refused(Recipe::new().stored(&vec![7; written]).fixed().copy(len, written + 1), Cause::DistanceTooFar);
    }
}

#[test]
fn data_comes_before_the_error_which_then_repeats() {
    let (stream, mut decompressor) = (after_some_data().header(3).stream, Decompressor::new(RAW));
    let progress = decompressor.decompress(&stream, &mut [0; 20]).unwrap();
    assert_eq!((progress.written, progress.status), (9, Status::NeedsOutput));
    let error = decompressor.error().unwrap();
    assert_eq!(error.to_string(), "reserved block type (at byte 10)");
    for _ in 0..2 {
        assert_eq!(decompressor.decompress(&[3, 0], &mut [0; 20]), Err(error));
    }
    decompressor.reset();
    assert_eq!(decompressor.decompress_to_slice(&[3, 0], &mut []), Ok(0));
}
