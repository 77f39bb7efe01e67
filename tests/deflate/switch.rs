//! Changes of level and strategy in mid-stream. `verify` holds each block to the settings of its time.

use hyflate::{CompressError, Compressor, Flush, Format, Level, Strategy};
use interop::{Calls, Event, STRATEGIES, Script, affordable_len, assert_same_bytes, levels};
use testkit::{Rng, Shape, structured};

use crate::{raw, sized};

#[test]
fn any_level_may_follow_any_other() {
    let mut rng = Rng::new(1);
    for first in levels(0..=12) {
        for second in levels(0..=12) {
            let len = affordable_len(first.max(second), 24_000);
            let options = sized(raw(first), rng.pick(&[(15, 9), (15, 8), (11, 3)]));
            let mut script = Script::new(options, structured(&mut rng, len));
            let at = rng.below(len);
            script.events.push((at, Event::Switch(second, Strategy::Default)));
            script.events.push((rng.range(at..=len), Event::Switch(first, Strategy::Default)));
            script.verify(&script.run(Calls::fixed(5000, rng.range(7..=64))));
        }
    }
}

#[test]
fn any_strategy_may_follow_any_other() {
    let mut rng = Rng::new(2);
    for (first, second) in STRATEGIES.into_iter().flat_map(|first| STRATEGIES.map(|second| (first, second))) {
        for level in levels([1, 6, 10]) {
            let len = affordable_len(level, 10_000);
            let mut script = Script::new(raw(level).strategy(first), structured(&mut rng, len));
            script.events.push((rng.below(len), Event::Switch(level, second)));
            script.verify(&script.run(Calls::fixed(5000, rng.range(7..=64))));
        }
    }
}

#[test]
fn a_change_before_the_first_input_is_as_if_set_from_the_start() {
    let input = Shape::Text.generate(&mut Rng::new(3), 30_000);
    for level in levels(0..=12) {
        let script = Script::new(raw(level).format(Format::Zlib), &input[..affordable_len(level, input.len())]);
        let mut compressor = Compressor::new(script.options.level(Level::DEFAULT).strategy(Strategy::Rle));
        compressor.set_level(level, Strategy::Default).unwrap();
        let switched = script.run_on(&mut compressor, Calls::whole());
        assert_same_bytes(&switched.stream, &script.run(Calls::whole()).stream, &script);
    }
}

#[test]
fn history_outlives_a_change() {
    let message = Rng::new(4).bytes(500);
    for (first, second) in levels([0, 1, 9, 10, 6]).zip(levels([6, 9, 1, 6, 10])) {
        let mut script = Script::new(raw(first), message.repeat(2));
        script.events.push((message.len(), Event::Switch(second, Strategy::Default)));
        assert!(script.check().len < message.len() + 40, "{script:?}");
    }
}

#[test]
fn a_change_is_refused_while_input_is_held_back() {
    for level in levels([0, 6, 10]) {
        let mut compressor = Compressor::new(raw(level));
        let _ = compressor.compress(b"held back", &mut [0; 100], Flush::None).unwrap();
        assert_eq!(compressor.set_level(Level::FAST, Strategy::Default), Err(CompressError::NotFlushed));
        assert_eq!(compressor.options(), raw(level));
        assert_eq!(compressor.set_level(level, Strategy::Default), Ok(()));
    }
}

/// A caller may try the change after every call, and have it accepted while output is still on its way.
#[test]
fn a_change_is_safe_as_soon_as_it_is_accepted() {
    let mut rng = Rng::new(5);
    for (first, second) in levels([0, 6, 10, 10, 1, 9]).zip(levels([6, 0, 1, 11, 10, 1])) {
        let input = structured(&mut rng, affordable_len(first.max(second), 40_000));
        let (mut compressor, mut stream, mut room) = (Compressor::new(raw(first)), Vec::new(), [0; 9]);
        let mut done = 0;
        while done < input.len() / 2 || compressor.set_level(second, Strategy::Default).is_err() {
            let progress = compressor.compress(&input[done..input.len() / 2], &mut room, Flush::Block).unwrap();
            done += progress.consumed;
            stream.extend_from_slice(&room[..progress.written]);
        }
        let mut room = vec![0; 2 * input.len()];
        let written = compressor.compress(&input[done..], &mut room, Flush::Finish).unwrap().written;
        stream.extend_from_slice(&room[..written]);
        assert_same_bytes(&interop::peers::flate2_decode(&stream, Format::Raw, &[]).unwrap(), &input, (first, second));
    }
}

#[test]
fn any_tuning_gives_a_valid_stream() {
    let mut rng = Rng::new(6);
    for level in levels([0, 1, 4, 9, 10]) {
        for (max_candidates, good_enough_len) in [(0, 0), (1, 3), (4, 258), (u16::MAX, u16::MAX)] {
            let mut script = Script::new(raw(level), structured(&mut rng, affordable_len(level, 12_000)));
            script.events.push((rng.size(2000), Event::Tune(max_candidates, good_enough_len)));
            script.check();
        }
    }
}
