//! Valid streams of kinds that zlib's own compressor does not write.

use testkit::Rng;

use crate::drive::{RAW, decode};
use crate::recipe::{END_OF_BLOCK, PLAIN_SMALL_CODE, Recipe, lens};

const A: usize = b'a' as usize;

/// Also with input to spare, so that the fast loop sees all of it.
#[track_caller]
fn assert_decodes(recipe: Recipe) {
    let recipe = recipe.last();
    for spare in [0, 40] {
        let outcome = decode(RAW, &[&recipe.stream[..], &vec![0xff; spare]].concat());
        assert_eq!(outcome.verdict, Ok(recipe.stream.len() as u64));
        assert!(outcome.data == recipe.data);
    }
}

#[test]
fn empty_blocks_of_each_type() {
    let only_the_end = lens(257, &[(END_OF_BLOCK, 1)]);
    assert_decodes(Recipe::new().stored(b"").fixed().end().dynamic(&only_the_end, &[0]).end().stored(b""));
}

#[test]
fn a_block_without_distance_codes() {
    assert_decodes(Recipe::new().dynamic(&lens(257, &[(A, 1), (END_OF_BLOCK, 1)]), &[0]).literals(&[b'a'; 300]).end());
}

#[test]
fn a_single_distance_code_of_one_bit() {
    let litlen_lens = lens(258, &[(A, 1), (END_OF_BLOCK, 2), (257, 2)]);
    assert_decodes(Recipe::new().dynamic(&litlen_lens, &[0, 1]).literals(b"aa").copy(3, 2).copy(3, 2).end());
}

#[test]
fn a_repeat_that_runs_from_one_list_into_the_other() {
    let list = [(2, 0), (18, 127), (18, 106), (2, 0), (16, 3)];
    let recipe = Recipe::new().listed(259, 4, &PLAIN_SMALL_CODE, &list);
    let litlen_lens = lens(259, &[(0, 2), (256, 2), (257, 2), (258, 2)]);
    assert_decodes(recipe.using(&litlen_lens, &[2; 4]).literals(&[0; 4]).copy(4, 4).end());
}

#[test]
fn a_repeat_of_zero_by_the_symbol_for_the_previous_length() {
    let list = [(1, 0), (18, 127), (16, 3), (18, 100), (1, 0), (0, 0)];
    let recipe = Recipe::new().listed(257, 1, &PLAIN_SMALL_CODE, &list);
    assert_decodes(recipe.using(&lens(257, &[(0, 1), (END_OF_BLOCK, 1)]), &[0]).literals(&[0]).end());
}

#[test]
fn length_258_by_symbol_284() {
    assert_decodes(Recipe::new().fixed().literals(b"ab").copy_via(284, 258, 2).copy(258, 1).end());
}

#[test]
fn the_greatest_distances_after_short_matches() {
    let recipe = Recipe::new().stored(&Rng::new(1).bytes(32_768)).fixed();
    assert_decodes((32_500..=32_768).rev().fold(recipe, |recipe, distance| recipe.copy(3, 5).copy(40, distance)).end());
}

#[test]
fn the_longest_stored_block_after_unaligned_bits() {
    assert_decodes(Recipe::new().fixed().literals(b"x").end().stored(&Rng::new(2).bytes(65_535)));
}

#[test]
fn padding_bits_that_are_not_zero() {
    let mut recipe = Recipe::new().stored(b"data").fixed().end().bits(0b11_1111, 6);
    recipe.stream[0] |= 0b1111_1000;
    assert_decodes(recipe);
}

#[test]
fn a_match_of_48_bits() {
    let deep = |symbols: [usize; 16]| -> Vec<_> { symbols.into_iter().zip((1..=15).chain([15])).collect() };
    let litlen_lens = lens(286, &deep([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, END_OF_BLOCK, 13, 284]));
    let distance_lens = lens(30, &deep([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 28, 29]));
    let recipe = Recipe::new().stored(&Rng::new(3).bytes(32_768)).dynamic(&litlen_lens, &distance_lens);
    assert_decodes((0..20).fold(recipe, |recipe, n| recipe.copy(257 - n, 32_768 - n).literals(&[n as u8 % 14])).end());
}

#[test]
fn every_length_at_every_short_distance() {
    let mut rng = Rng::new(4);
    for distance in 1..=70 {
        let matches = (3..=70).chain([95, 96, 97, 128, 129, 257, 258]);
        let recipe = Recipe::new().fixed().literals(&rng.bytes(70));
        assert_decodes(matches.fold(recipe, |recipe, len| recipe.literals(&rng.bytes(2)).copy(len, distance)).end());
    }
}
