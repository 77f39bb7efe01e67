//! Matches use the requested window, and no more. `check` holds every distance and the zlib header against it.

use hyflate::{Format, Level};
use interop::{Script, affordable_len, levels};
use testkit::{Rng, Shape};

use crate::{raw, sized};

#[test]
fn no_match_leaves_the_window() {
    let mut rng = Rng::new(1);
    for window_bits in 8..=15 {
        for level in levels(1..=12) {
            let options = sized(raw(level).format(Format::Zlib), (window_bits, rng.pick(&[9, 8, 3])));
            let len = affordable_len(level, 3 << window_bits).max(1000);
            Script::new(options, Shape::FarRepeats.generate(&mut rng, len)).check();
        }
    }
}

#[test]
fn a_repeat_just_outside_the_window_is_left_alone() {
    let mut rng = Rng::new(2);
    for window_bits in 8..=15 {
        for level in levels([1, 2, 6, 9, 10]) {
            let phrase = rng.bytes(100);
            let input = [&phrase[..], &vec![0; (1 << window_bits) + 1 - phrase.len()], &phrase].concat();
            Script::new(sized(raw(level), (window_bits, 9)), input).check();
        }
    }
}

/// zlib stops 262 bytes short of the window, so no caller can count on more.
#[test]
fn a_repeat_near_the_far_edge_is_found() {
    let mut rng = Rng::new(3);
    for window_bits in 9..=15 {
        for level in levels([1, 6, 9, 10]) {
            let (phrase, distance) = (rng.bytes(100), (1 << window_bits) - 262);
            // The lead-in makes the window slide before the repeat comes.
            let lead_in = vec![1; if level > Level::BEST { 0 } else { rng.range(0..=100_000) }];
            let input = [&lead_in[..], &phrase, &vec![0; distance - phrase.len()], &phrase].concat();
            let script = Script::new(sized(raw(level), (window_bits, 8)), input);
            assert!(script.check().matches().any(|found| found.0 > 50 && found.1 == distance), "{script:?}");
        }
    }
}

/// A table of 16-bit positions takes what it saw 64 KiB ago for something recent.
#[test]
fn a_repeat_at_a_multiple_of_64_kib_is_not_mistaken_for_a_near_one() {
    let mut rng = Rng::new(4);
    for level in levels(1..=9) {
        let phrase = rng.bytes(300);
        let gap = vec![0; (1 << 16) - phrase.len() + rng.pick(&[0, 0, 1, 100])];
        Script::new(raw(level), [&phrase[..], &gap, &phrase, &gap, &phrase].concat()).check();
    }
}
