//! The fuzzers' properties on seeded random choices. `cargo xtask fuzz` searches them with coverage as its guide.

use std::panic::catch_unwind;

use interop::properties;
use testkit::Rng;

fn check(property: fn(&[u8]), runs: u64) {
    for seed in 0..runs {
        let mut rng = Rng::new(seed);
        let len = 20 + rng.size(200);
        let choices = rng.bytes(len);
        assert!(catch_unwind(|| property(&choices)).is_ok(), "seed {seed}");
    }
}

#[test]
fn others_decode_ours() {
    check(properties::others_decode_ours, 300);
}

#[test]
fn we_decode_others() {
    check(properties::we_decode_others, 1000);
}

#[test]
fn same_verdict_as_zlib() {
    check(properties::same_verdict_as_zlib, 3000);
}

#[test]
fn any_split_is_the_same() {
    check(properties::any_split_is_the_same, 600);
}

#[test]
fn every_tier_is_the_same() {
    check(properties::every_tier_is_the_same, 600);
}

#[test]
fn any_threads_are_the_same() {
    check(interop::threads::any_threads_are_the_same, 1000);
}
