//! The output is as small as these levels promise.

use hyflate::Strategy;
use testkit::parse::{Kind, parse};
use testkit::{Rng, Shape, samples};

use crate::{LEVELS, compress, options};

fn assortment() -> Vec<Vec<u8>> {
    let rng = &mut Rng::new(1);
    let mut inputs = Shape::ALL.map(|shape| shape.generate(rng, 12_000)).to_vec();
    inputs.push((0..150).flat_map(|serial| samples::json_line(rng, serial)).collect());
    inputs.push((0..50).flat_map(|serial| samples::fastq_read(rng, serial).concat()).collect());
    inputs
}

fn total(compress: impl Fn(&[u8]) -> usize) -> usize {
    assortment().iter().map(|input| compress(input)).sum()
}

fn libdeflate_10_len(input: &[u8]) -> usize {
    let mut compressor = libdeflater::Compressor::new(libdeflater::CompressionLvl::new(10).unwrap());
    compressor.deflate_compress(input, &mut vec![0; 2 * input.len()]).unwrap()
}

fn zopfli_len(input: &[u8]) -> usize {
    let mut stream = Vec::new();
    zopfli::compress(zopfli::Options::default(), zopfli::Format::Deflate, input, &mut stream).unwrap();
    stream.len()
}

#[test]
fn each_level_beats_the_one_below_and_its_peer() {
    let totals = [9, 10, 11, 12].map(|level| total(|input| compress(options(level), input).len()));
    assert!(totals.is_sorted_by(|lower, higher| lower > higher), "{totals:?}");
    let (libdeflate, zopfli) = (total(libdeflate_10_len), total(zopfli_len));
    assert!(totals[1] <= libdeflate && totals[2] <= zopfli, "{totals:?} against {libdeflate} and {zopfli}");
}

#[test]
fn a_block_ends_where_the_alphabet_changes() {
    let rng = &mut Rng::new(2);
    let mut letters = |first: u8, len: usize| (0..len).map(|_| first + rng.below(32) as u8).collect::<Vec<_>>();
    let data = [letters(0, 7777), letters(100, 9999)].concat();
    for level in LEVELS {
        let blocks = parse(&compress(options(level), &data), &[]).unwrap().blocks;
        assert!(blocks.iter().any(|block| block.data.end == 7777), "level {level}");
    }
}

#[test]
fn a_long_match_is_found_behind_nearer_ones_that_are_long_too() {
    let (mut word, mut previous) = (b"ab".to_vec(), b"a".to_vec());
    while word.len() < 100_000 {
        (word, previous) = ([&word[..], &previous].concat(), word);
    }
    for level in [10, 11] {
        let matches = parse(&compress(options(level), &word), &[]).unwrap().matches().count();
        assert!(matches < word.len() / 230, "level {level}: {matches} matches");
    }
}

#[test]
fn level_12_takes_the_usual_distance_over_a_nearer_one() {
    // Each row is the one above with a few changes. It is half zeros, so it often matches itself too.
    const ROW_LEN: usize = 32;
    let rng = &mut Rng::new(3);
    let mut data = vec![0; ROW_LEN];
    for at in ROW_LEN..20_000 {
        data.push(if rng.one_in(12) { rng.below(2) as u8 * rng.byte() } else { data[at - ROW_LEN] });
    }
    let has_nearer = |at: usize, len: usize| (1..=24).any(|near| data[at - near..][..len] == data[at..][..len]);
    let passed_over = |level: u8| {
        let (mut at, mut count) = (0, 0);
        for token in parse(&compress(options(level), &data), &[]).unwrap().blocks.iter().flat_map(|block| &block.tokens)
        {
            let testkit::parse::Token::Match { len, distance } = *token else {
                at += 1;
                continue;
            };
            count += usize::from(usize::from(distance) == ROW_LEN && has_nearer(at, len.into()));
            at += usize::from(len);
        }
        count
    };
    assert_eq!(passed_over(11), 0);
    assert!(passed_over(12) > 0);
}

#[test]
fn every_strategy_keeps_its_limits_and_beats_level_9() {
    let rng = &mut Rng::new(4);
    let data = [Shape::Text, Shape::Runs, Shape::Records].map(|shape| shape.generate(rng, 8000)).concat();
    for strategy in [Strategy::Filtered, Strategy::HuffmanOnly, Strategy::Rle, Strategy::Fixed] {
        for level in LEVELS {
            let stream = compress(options(level).strategy(strategy), &data);
            assert!(stream.len() <= compress(options(9).strategy(strategy), &data).len(), "{strategy:?} {level}");
            let parsed = parse(&stream, &[]).unwrap();
            let keeps_limits = match strategy {
                Strategy::Filtered => parsed.matches().all(|(len, _)| len >= 6),
                Strategy::HuffmanOnly => parsed.matches().count() == 0,
                Strategy::Rle => parsed.matches().all(|(_, distance)| distance == 1),
                _ => parsed.blocks.iter().all(|block| !matches!(block.kind, Kind::Dynamic(_))),
            };
            assert!(keeps_limits && parsed.data == data, "{strategy:?} {level}");
        }
    }
}

#[test]
fn a_match_that_ends_the_input_is_found() {
    for level in LEVELS {
        let parsed = parse(&compress(options(level), b"abc-xyz-abc"), &[]).unwrap();
        assert_eq!(parsed.matches().collect::<Vec<_>>(), [(3, 8)]);
    }
}
