//! Inputs that tempt a compressor to write codes which some decoders refuse. `check` inspects every header.

use hyflate::{Level, Strategy};
use interop::{Script, TIERS, affordable_len, levels};
use testkit::parse::{Header, Kind, Stream};
use testkit::{Rng, Shape};

use crate::raw;

fn headers(stream: &Stream) -> Vec<&Header> {
    let headers = stream.blocks.iter().filter_map(|block| match &block.kind {
        Kind::Dynamic(header) => Some(header),
        _ => None,
    });
    let headers: Vec<_> = headers.collect();
    assert!(!headers.is_empty(), "the input was meant to need a dynamic block");
    headers
}

fn codewords(lengths: &[u8]) -> usize {
    lengths.iter().filter(|&&len| len > 0).count()
}

#[test]
fn a_block_without_matches_has_two_distance_codewords() {
    // Counting in octal, with other bytes for each place: no three bytes occur twice.
    let input: Vec<u8> = (0..512u32).flat_map(|n| [n % 8, 8 + n / 8 % 8, 16 + n / 64]).map(|n| n as u8).collect();
    for level in levels(1..=12) {
        for strategy in [Strategy::Default, Strategy::HuffmanOnly] {
            let stream = Script::new(raw(level).strategy(strategy), &input[..]).check();
            assert_eq!(stream.matches().count(), 0);
            assert!(headers(&stream).iter().all(|header| codewords(&header.distance) == 2));
        }
    }
}

#[test]
fn a_block_with_one_distance_has_two_distance_codewords() {
    for level in levels(1..=12) {
        let stream = Script::new(raw(level).strategy(Strategy::Rle), vec![b'a'; 20_000]).check();
        assert!(headers(&stream).iter().all(|header| codewords(&header.distance) == 2));
        for period in [&b"a"[..], b"ab", b"abcde"] {
            Script::new(raw(level), period.repeat(affordable_len(level, 20_000))).check();
        }
    }
}

#[test]
fn a_block_of_one_literal_is_complete() {
    let stream = Script::new(raw(Level::DEFAULT).strategy(Strategy::HuffmanOnly), vec![0xff; 1000]).check();
    assert_eq!(codewords(&headers(&stream)[0].litlen), 2);
}

#[test]
fn fibonacci_counts_are_limited_to_15_bits() {
    // Rarer symbols would be given one weight.
    let (mut input, mut counts, mut rng) = (Vec::new(), (3, 6), Rng::new(1));
    for byte in 0..18 {
        input.resize(input.len() + counts.0, byte);
        counts = (counts.1, counts.0 + counts.1);
    }
    for at in 1..input.len() {
        input.swap(at, rng.below(at + 1));
    }
    for (level, tier) in levels([1, 6, 9, 10]).zip(TIERS.into_iter().cycle()) {
        let stream = Script::new(raw(level).strategy(Strategy::HuffmanOnly).max_tier(tier), &input[..]).check();
        let longest = headers(&stream).iter().flat_map(|header| &header.litlen).copied().max();
        assert!(longest >= Some(if level <= Level::BEST { 15 } else { 13 }), "level {level}: {longest:?}");
    }
}

/// The longest tokens, of over 40 bits each, come from rare far matches in a block of very skewed symbols.
#[test]
fn rare_long_far_matches_in_a_row() {
    let mut rng = Rng::new(2);
    let mut input = rng.bytes(8000);
    Shape::Skewed.append(&mut rng, 22_000, &mut input);
    for _ in 0..20 {
        let from = rng.below(7000);
        input.extend_from_within(from..from + rng.range(131..=257));
    }
    for level in levels([1, 4, 9]) {
        for tier in TIERS {
            let stream = Script::new(raw(level).max_tier(tier), &input[..]).check();
            assert!(stream.matches().any(|(len, distance)| len > 130 && distance > 16_384), "level {level}");
        }
    }
}

#[test]
fn symbols_that_occur_once_or_twice_get_lengths_that_run() {
    let mut input: Vec<u8> = (0..=255).chain((0..=255).step_by(3)).collect();
    input.resize(2000, 0);
    let stream = Script::new(raw(Level::DEFAULT).strategy(Strategy::HuffmanOnly), input).check();
    let lengths = &headers(&stream)[0].litlen[1..256];
    let shortest = *lengths.iter().min().unwrap();
    let changes = lengths.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!(changes <= 1 && lengths.iter().all(|&len| len <= shortest + 1), "{lengths:?}");
}

#[test]
fn each_block_takes_its_cheapest_form() {
    let mut rng = Rng::new(3);
    for level in levels(1..=12) {
        let kind = |input: Vec<u8>| Script::new(raw(level), input).check().blocks.swap_remove(0).kind;
        assert_eq!(kind(b"a short message".into()), Kind::Fixed, "level {level}");
        assert_eq!(kind(rng.bytes(1000)), Kind::Stored, "level {level}");
        assert!(matches!(kind(Shape::Skewed.generate(&mut rng, 600)), Kind::Dynamic(_)), "level {level}");
    }
}

#[test]
fn a_block_ends_where_the_data_changes() {
    let mut rng = Rng::new(4);
    let input: Vec<u8> = (0..40_000).map(|at| rng.below(64) as u8 + if at < 20_000 { 0 } else { 128 }).collect();
    for level in levels([1, 6, 9]) {
        // Six bits a byte with a code for each half, and seven with one code for both.
        let len = Script::new(raw(level), &input[..]).check().len;
        assert!(len < input.len() * 13 / 16, "{len} bytes at level {level}");
    }
}
