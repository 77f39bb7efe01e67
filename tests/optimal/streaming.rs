//! Chunks, flushes and changes of level.

use hyflate::{CompressError, Compressor, Flush, Format, Level, MemoryLevel, Strategy, Tier, WindowBits};
use testkit::parse::parse;
use testkit::{Rng, Shape, heap, structured};

use crate::{LEVELS, compress, feed, options};

const STRATEGIES: [Strategy; 5] =
    [Strategy::Default, Strategy::Filtered, Strategy::HuffmanOnly, Strategy::Rle, Strategy::Fixed];
const FLUSHES: [Flush; 5] = [Flush::None, Flush::Block, Flush::Partial, Flush::Sync, Flush::Full];

/// The lowest memory level, whose chunks are 4 KiB.
const SMALL_CHUNKS: MemoryLevel = MemoryLevel::MIN;

#[test]
fn any_history_of_flushes_and_levels_decodes_and_is_the_same_for_every_tier_split_and_reuse() {
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let window_bits = WindowBits::new(rng.range(8..=15) as u8).unwrap();
        let start = options(rng.pick(&[6, 10, 11, 12])).window_bits(window_bits);
        let start = start.memory_level(MemoryLevel::new(rng.pick(&[1, 2, 9])).unwrap());
        let len = rng.size(30_000);
        let data = structured(rng, len);
        let (dictionary, input) = data.split_at(rng.size(len / 2));
        let mut script = Vec::new();
        for piece in rng.split(input, 20_000) {
            let level = Level::new(rng.pick(&[0, 1, 9, 10, 10, 11, 12])).unwrap();
            let strategy = if rng.one_in(2) { Strategy::Default } else { rng.pick(&STRATEGIES) };
            script.push((piece, rng.pick(&FLUSHES), rng.one_in(2).then_some((level, strategy))));
        }
        let mut run = |compressor: &mut Compressor, max_piece: usize| {
            let mut stream = Vec::new();
            compressor.reset();
            compressor.set_level(start.level, start.strategy).unwrap();
            compressor.set_dictionary(dictionary).unwrap();
            for &(piece, flush, change) in &script {
                for piece in rng.split(piece, max_piece) {
                    feed(compressor, piece, Flush::None, max_piece, &mut stream);
                }
                feed(compressor, &[], flush, max_piece, &mut stream);
                if let Some((level, strategy)) = change.filter(|_| flush != Flush::None) {
                    compressor.set_level(level, strategy).unwrap();
                }
            }
            feed(compressor, &[], Flush::Finish, max_piece, &mut stream);
            stream
        };
        let mut compressor = Compressor::new(start);
        let stream = run(&mut compressor, 1 << 16);
        let parsed = parse(&stream, dictionary).unwrap();
        assert!(parsed.data == input, "seed {seed}");
        assert!(parsed.matches().all(|(_, distance)| distance <= window_bits.size()), "seed {seed}");
        assert!(run(&mut compressor, 7) == stream, "seed {seed}");
        assert!(run(&mut Compressor::new(start.max_tier(Tier::Portable)), 999) == stream, "seed {seed}");
    }
}

#[test]
fn input_that_ends_near_the_end_of_a_chunk_is_the_same_whenever_the_end_is_announced() {
    let (options, data) = (options(10).memory_level(SMALL_CHUNKS), structured(&mut Rng::new(1), 9000));
    for len in [4096, 4096 + 258, 2 * 4096 + 258].into_iter().flat_map(|edge| edge - 2..=edge + 2) {
        let (mut compressor, mut stream) = (Compressor::new(options), Vec::new());
        feed(&mut compressor, &data[..len], Flush::None, 100, &mut stream);
        feed(&mut compressor, &[], Flush::Finish, 100, &mut stream);
        assert!(stream == compress(options, &data[..len]), "{len} bytes");
        assert!(parse(&stream, &[]).unwrap().data == data[..len], "{len} bytes");
    }
}

#[test]
fn a_flush_that_is_given_up_for_more_input_loses_nothing() {
    for seed in 0..8 {
        let rng = &mut Rng::new(seed);
        let data = [Shape::Random.generate(rng, 60_000 + 1000 * seed as usize), structured(rng, 40_000)].concat();
        let mut compressor = Compressor::new(options(10).memory_level(SMALL_CHUNKS));
        let (mut rest, mut stream, mut output) = (&data[..], Vec::new(), [0; 300]);
        while !rest.is_empty() {
            let (piece, room) = (&rest[..rng.size(9000).min(rest.len())], rng.size(output.len()));
            let progress = compressor.compress(piece, &mut output[..room], rng.pick(&FLUSHES)).unwrap();
            rest = &rest[progress.consumed..];
            stream.extend_from_slice(&output[..progress.written]);
        }
        feed(&mut compressor, &[], Flush::Finish, 100, &mut stream);
        assert!(parse(&stream, &[]).unwrap().data == data, "seed {seed}");
    }
}

#[test]
fn a_copy_made_between_the_blocks_of_a_chunk_writes_the_same_bytes() {
    let rng = &mut Rng::new(2);
    let data = Shape::ALL.map(|shape| shape.generate(rng, 3000)).concat();
    let (mut compressor, mut stream, mut output) = (Compressor::new(options(11)), Vec::new(), [0; 1500]);
    feed(&mut compressor, &data, Flush::None, 1, &mut stream);
    loop {
        let written = compressor.compress(&[], &mut output, Flush::Finish).unwrap().written;
        if written == 0 {
            break;
        }
        stream.extend_from_slice(&output[..written]);
        compressor = compressor.clone();
    }
    assert!(stream == compress(options(11), &data));
}

#[test]
fn matches_reach_back_across_a_change_of_level() {
    let noise = Rng::new(3).bytes(5000);
    for (first, second) in [(6, 10), (12, 9), (0, 11), (10, 12), (11, 10)] {
        let (mut compressor, mut stream) = (Compressor::new(options(first)), Vec::new());
        feed(&mut compressor, &noise, Flush::Block, 100, &mut stream);
        compressor.set_level(Level::new(second).unwrap(), Strategy::Default).unwrap();
        feed(&mut compressor, &noise, Flush::Finish, 100, &mut stream);
        assert!(parse(&stream, &[]).unwrap().data == noise.repeat(2));
        assert!(stream.len() < noise.len() + 200, "{first} to {second}: {} bytes", stream.len());
    }
}

#[test]
fn the_level_cannot_change_group_while_a_block_is_partly_written() {
    let data = Shape::Skewed.generate(&mut Rng::new(4), 100_000);
    let mut compressor = Compressor::new(options(10));
    assert_eq!(compressor.compress(&data, &mut [0; 10], Flush::Block).unwrap().consumed, data.len());
    assert_eq!(compressor.set_level(Level::FAST, Strategy::Default), Err(CompressError::NotFlushed));
    assert_eq!(compressor.options(), options(10));
}

#[test]
fn noise_stays_within_the_bound_however_small_the_chunks() {
    let noise = Rng::new(5).bytes(200_000);
    for len in [0, 1, 2, 100, 4355, 65_535, 65_536, 200_000] {
        let stream = compress(options(10).memory_level(SMALL_CHUNKS), &noise[..len]);
        assert!(stream.len() <= hyflate::compress_bound(len, Format::Raw), "{len} bytes");
        assert!(parse(&stream, &[]).unwrap().data == noise[..len]);
    }
}

#[test]
fn a_stream_takes_at_most_64_mib() {
    for level in LEVELS {
        let (_, usage) = heap::measure(|| Compressor::new(options(level)));
        assert!(usage.peak <= 64 << 20, "{} bytes", usage.peak);
    }
}

#[test]
fn nothing_is_allocated_after_set_up_even_with_the_most_blocks() {
    let rng = &mut Rng::new(6);
    let alphabets = (0..80).map(|_| rng.byte()).collect::<Vec<_>>();
    let data: Vec<u8> =
        alphabets.iter().flat_map(|&first| rng.bytes(150).into_iter().map(move |byte| first ^ (byte % 8))).collect();
    for level in LEVELS {
        let (mut compressor, mut stream) =
            (Compressor::new(options(level).memory_level(SMALL_CHUNKS)), vec![0; 20_000]);
        let (len, usage) = heap::measure(|| compressor.compress_to_slice(&data, &mut stream).unwrap());
        assert_eq!(usage.allocations, 0);
        assert!(parse(&stream[..len], &[]).unwrap().data == data);
    }
}

#[test]
fn whole_chunks_at_the_highest_memory_level_are_the_same_for_every_tier() {
    let data = structured(&mut Rng::new(7), (1 << 20) + 70_000);
    for level in [10, 11] {
        let stream = compress(options(level), &data);
        assert!(parse(&stream, &[]).unwrap().data == data);
        assert!(compress(options(level).max_tier(Tier::Portable), &data) == stream);
    }
}

/// Callers in C may have small stacks. There is room for the scratch arrays of one tier, but not of two.
#[test]
fn a_small_stack_is_enough() {
    let input = testkit::structured(&mut Rng::new(1), 20_000);
    let thread = std::thread::Builder::new().stack_size(80 << 10);
    thread.spawn(move || LEVELS.map(|level| compress(options(level), &input).len())).unwrap().join().unwrap();
}
