//! Flushes. `verify` has zlib recover all input so far after each one.

use hyflate::{Compressor, Flush, Level, Status, compress_bound};
use interop::{Calls, Event, FLUSHES, FORMATS, Script, affordable_len, assert_same_bytes, levels};
use testkit::{Rng, Shape, structured};

use crate::{raw, sized};

/// What one call with ample room writes.
fn call(compressor: &mut Compressor, input: &[u8], flush: Flush) -> Vec<u8> {
    let mut output = vec![0; input.len() + 1000];
    let progress = compressor.compress(input, &mut output, flush).unwrap();
    assert_ne!(progress.status, Status::NeedsOutput);
    output.truncate(progress.written);
    output
}

#[test]
fn every_flush_completes_through_small_buffers() {
    let mut rng = Rng::new(1);
    for room in 1..=64 {
        let level = Level::new(room as u8 % 13).unwrap();
        let input = structured(&mut rng, affordable_len(level, 12_000));
        let mut script = Script::new(raw(level).format(rng.pick(&FORMATS)), input);
        let mut at = 0;
        for piece in rng.split(&script.input, 2000) {
            at += piece.len();
            script.events.push((at, Event::Flush(rng.pick(&FLUSHES))));
        }
        let output = script.run(Calls::fixed(usize::MAX, room));
        script.verify(&output);
        assert_same_bytes(&output.stream, &script.run(Calls::whole()).stream, (room, &script));
    }
}

#[test]
fn a_flush_after_every_byte() {
    let input = Shape::Text.generate(&mut Rng::new(2), 300);
    for level in levels([0, 1, 6, 9, 10]) {
        for flush in FLUSHES {
            let mut script = Script::new(raw(level), &input[..]);
            script.events = (0..=input.len()).map(|at| (at, Event::Flush(flush))).collect();
            script.check();
        }
    }
}

#[test]
fn an_empty_flush_writes_only_if_it_is_stronger_than_the_last() {
    for level in levels([0, 1, 6, 10]) {
        for (first, second) in FLUSHES.into_iter().flat_map(|first| FLUSHES.map(|second| (first, second))) {
            let mut compressor = Compressor::new(raw(level));
            call(&mut compressor, b"message", first);
            // A call that asks for nothing does not make the next flush count as new.
            assert_eq!(call(&mut compressor, b"", Flush::None), []);
            let written = call(&mut compressor, b"", second);
            assert_eq!(written.is_empty(), second <= first, "{second:?} after {first:?} at level {level}");
        }
    }
}

#[test]
fn a_sync_flush_adds_one_marker_and_a_block_flush_adds_no_block() {
    for level in levels(0..=12) {
        for (flush, markers) in [(Flush::Block, 0), (Flush::Partial, 1), (Flush::Sync, 1), (Flush::Full, 1)] {
            let mut script = Script::new(raw(level), "before and after");
            script.events = vec![(7, Event::Flush(flush)); 2];
            let blocks = script.verify(&script.run(Calls::fixed(3, 1))).blocks;
            assert_eq!(blocks.len(), 2 + markers, "{script:?}");
        }
    }
}

#[test]
fn a_flush_that_is_given_up_does_no_harm() {
    let mut rng = Rng::new(3);
    for level in levels([0, 1, 6, 9, 10]) {
        let options = sized(raw(level), rng.pick(&[(15, 9), (11, 3)]));
        let script = Script::new(options, structured(&mut rng, affordable_len(level, 60_000)));
        let (mut compressor, mut input, mut stream) = (Compressor::new(options), &script.input[..], Vec::new());
        loop {
            let (len, mut room) = (rng.size(3000).min(input.len()), vec![0; rng.size(500)]);
            let flush = if input.is_empty() { Flush::Finish } else { rng.pick(&FLUSHES) };
            let progress = compressor.compress(&input[..len], &mut room, flush).unwrap();
            input = &input[progress.consumed..];
            stream.extend_from_slice(&room[..progress.written]);
            if progress.status == Status::Finished {
                break;
            }
        }
        assert_same_bytes(
            &interop::peers::flate2_decode(&stream, options.format, &[]).unwrap(),
            &script.input,
            &script,
        );
    }
}

#[test]
fn history_outlives_a_sync_flush_and_a_short_message() {
    let message = Shape::Text.generate(&mut Rng::new(4), 400);
    for level in levels(1..=12) {
        for short in [&b""[..], b"k", b"ok!", b"received"] {
            let mut compressor = Compressor::new(raw(level));
            let first = call(&mut compressor, &message, Flush::Sync).len();
            call(&mut compressor, short, Flush::Sync);
            let second = call(&mut compressor, &message, Flush::Sync).len();
            assert!(first > 200 && second < 24, "{first} and then {second} bytes at level {level}");
        }
    }
}

#[test]
fn short_messages_are_indexed() {
    let mut rng = Rng::new(5);
    for level in levels(1..=12) {
        let (mut compressor, message) = (Compressor::new(raw(level)), rng.bytes(24));
        message.chunks(3).for_each(|piece| drop(call(&mut compressor, piece, Flush::Sync)));
        let len = call(&mut compressor, &message, Flush::Sync).len();
        assert!(len < 16, "{len} bytes at level {level}");
    }
}

#[test]
fn the_shortest_streams_are_as_short_as_zlibs() {
    for level in levels(1..=12) {
        assert_eq!(Script::new(raw(level), "").check().len, 2);
        assert_eq!(Script::new(raw(level), "a").check().len, 3);
    }
}

#[test]
fn pending_bits_count_what_a_flush_still_has_to_hand_over() {
    let mut rng = Rng::new(6);
    for level in levels([0, 1, 6, 10]) {
        for shape in [Shape::Text, Shape::Random] {
            let (input, mut compressor) = (shape.generate(&mut rng, 1000), Compressor::new(raw(level)));
            assert_eq!(compressor.compress(&input, &mut [0; 10], Flush::Block).unwrap().consumed, input.len());
            let pending = compressor.pending_bits();
            let mut room = vec![0; compress_bound(input.len(), hyflate::Format::Raw)];
            let written = compressor.compress(&[], &mut room, Flush::Block).unwrap().written as u64;
            assert_eq!((written, compressor.pending_bits()), (pending / 8, pending % 8), "{shape:?} at level {level}");
        }
    }
}
