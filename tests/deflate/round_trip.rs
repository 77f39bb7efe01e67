//! Other engines decode the output, for all settings and all kinds of input.

use hyflate::{CompressOptions, Flush, Format, Level, compress};
use interop::{Calls, Event, FORMATS, STRATEGIES, Script, TIERS, affordable_len, assert_same_bytes, levels, peers};
use testkit::{Rng, Shape, structured};

use crate::{all_sizes, random_script, raw, sized};

#[test]
fn every_level_format_strategy_and_tier() {
    let mut rng = Rng::new(1);
    for level in levels(0..=12) {
        for format in FORMATS {
            for strategy in STRATEGIES {
                for tier in TIERS {
                    let len = rng.size(affordable_len(level, 40_000));
                    let options = CompressOptions::new(format).level(level).strategy(strategy).max_tier(tier);
                    let script = Script::new(options, structured(&mut rng, len));
                    script.verify(&script.run(Calls::random(rng.next_u64(), len)));
                }
            }
        }
    }
}

#[test]
fn every_window_and_memory_level() {
    let mut rng = Rng::new(2);
    for (size, level) in all_sizes().zip(levels((0..=12).cycle())) {
        let input = structured(&mut rng, affordable_len(level, 90_000));
        Script::new(sized(raw(level), size), input).check();
    }
}

#[test]
fn random_settings_events_and_calls() {
    for seed in 0..300 {
        let script = random_script(seed, if seed % 8 == 0 { 300_000 } else { 20_000 });
        script.verify(&script.run(Calls::random(seed, script.input.len())));
    }
}

#[test]
fn every_short_length() {
    let mut rng = Rng::new(3);
    for len in 0..=330 {
        for level in levels([1, 2 + (len % 8) as u8, 10 + (len % 3) as u8]).take(if len < 20 { 3 } else { 2 }) {
            Script::new(raw(level), rng.pick(&Shape::ALL).generate(&mut rng, len)).check();
        }
    }
}

/// Segments, windows and vectors are powers of two long, and a segment looks a little more than a match ahead.
#[test]
fn lengths_around_the_edges_of_segments() {
    let mut rng = Rng::new(4);
    for (bits, memory_level) in [(8, 1), (10, 6), (12, 8), (13, 9), (14, 9), (15, 8), (16, 9)] {
        for beyond in [-1, 0, 1, 2, 3, 31, 32, 33, 257, 258, 259, 287, 288, 289] {
            let len = (1usize << bits).wrapping_add_signed(beyond);
            let level = Level::new(rng.range(1..=9) as u8).unwrap();
            let shape = rng.pick(&[Shape::Text, Shape::Runs, Shape::Periodic, Shape::Copies]);
            Script::new(sized(raw(level), (15, memory_level)), shape.generate(&mut rng, len)).check();
        }
    }
}

/// Bytes past the end of the input are zero or stale, and a match that ran into them would still compare equal.
#[test]
fn a_match_stops_at_the_end_of_the_input_and_at_a_flush() {
    for level in levels(1..=12) {
        for tail in (0..70).step_by(if level > Level::BEST { 23 } else { 3 }) {
            let input = [&b"edge"[..], &[0; 70], b"edge", &vec![0; tail]].concat();
            let mut script = Script::new(raw(level), input.repeat(2));
            script.events.push((input.len(), Event::Flush(Flush::Block)));
            script.check();
        }
    }
}

/// Quadratic work on any of these would not end.
#[test]
fn long_runs_short_periods_and_tiny_alphabets() {
    let mut rng = Rng::new(5);
    let two_letters: Vec<u8> = (0..200_000).map(|_| rng.pick(b"ab")).collect();
    let broken_runs = [&[0; 250][..], &[1]].concat().repeat(2000);
    let inputs = [vec![0; 1 << 20], b"ab".repeat(250_000), b"abcdefg".repeat(70_000), broken_runs, two_letters];
    for level in levels([1, 3, 6, 9, 10, 12]) {
        for input in &inputs {
            let input = &input[..affordable_len(level, input.len())];
            let decoded = peers::flate2_decode(&compress(input, Format::Zlib, level), Format::Zlib, &[]).unwrap();
            assert_same_bytes(&decoded, input, level);
        }
    }
}

#[test]
fn more_input_than_the_longest_block() {
    let input = vec![7; 17 << 20];
    let stream = compress(&input, Format::Gzip, Level::FAST);
    assert_same_bytes(&peers::flate2_decode(&stream, Format::Gzip, &[]).unwrap(), &input, "one long run");
}

/// Noise takes a token for each byte, so a run that starts at the end of a segment of it has the least room.
#[test]
fn a_run_may_start_wherever_noise_ends() {
    let noise = testkit::Rng::new(9).bytes(24_000);
    for (level, memory_level) in [(1, 7), (1, 8), (6, 3), (6, 7)] {
        let options = crate::sized(crate::raw(hyflate::Level::new(level).unwrap()), (15, memory_level));
        for len in (2048..noise.len()).step_by(128).flat_map(|end| [end - 5, end - 2]) {
            let (input, mut stream) = ([&noise[..len], &[0; 4000]].concat(), Vec::new());
            hyflate::Compressor::new(options).compress_to_vec(&input, &mut stream);
            assert!(
                hyflate::decompress(&stream, hyflate::Format::Raw, input.len()).unwrap() == input,
                "{options:?}, {len}"
            );
        }
    }
}
