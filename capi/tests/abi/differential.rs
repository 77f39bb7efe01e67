//! Seeded runs of the scenarios that the fuzzer also drives.

use capi_differential::{Choices, deflating, files, inflating, whole};

/// Runs `count` seeds, or with `CAPI_SEEDS=FROM..TO` those.
fn run(count: u64, scenario: fn(&mut Choices)) {
    let asked = std::env::var("CAPI_SEEDS").ok();
    let asked = asked.as_deref().and_then(|range| range.split_once(".."));
    for seed in asked.map_or(0..count, |(from, to)| from.parse().unwrap()..to.parse().unwrap()) {
        assert!(std::panic::catch_unwind(|| scenario(&mut Choices::from_seed(seed))).is_ok(), "seed {seed}");
    }
}

#[test]
fn deflate_sessions_match_zlib() {
    run(400, deflating::compare);
}

#[test]
fn inflate_sessions_match_zlib() {
    run(1500, inflating::compare);
}

#[test]
fn inflate_back_matches_zlib() {
    run(300, whole::compare_inflate_back);
}

#[test]
fn one_shots_and_checksums_match_zlib() {
    run(200, whole::compare_one_shots_and_checksums);
}

#[test]
fn writing_gzip_files_matches_zlib() {
    run(100, files::compare_writing);
}

#[test]
fn reading_gzip_files_matches_zlib() {
    run(200, files::compare_reading);
}
