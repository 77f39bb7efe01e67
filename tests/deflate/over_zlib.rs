//! Kinds of data and of calls that are held to zlib's size: at most 1% larger, or 8 bytes.
//!
//! To keep a find of `cargo xtask hunt`, add its recipe to the test for its kind.

use interop::{Calls, Case, Script, zlib};
use testkit::{Recipe, Rng};

fn script(recipe: &str) -> Script {
    recipe.parse::<Case>().unwrap().script()
}

/// Our size and zlib's, with the same settings and calls.
fn sizes(script: &Script) -> [usize; 2] {
    [script.run(Calls::whole()).stream.len(), zlib::compress(script).len()]
}

#[track_caller]
fn assert_not_over(what: &str, [ours, zlib]: [usize; 2]) {
    assert!(ours <= zlib + (zlib / 100).max(8), "{what}: {ours} bytes, and zlib {zlib}");
}

/// Checks `data` with each of `settings`.
#[track_caller]
fn check(settings: &[&str], data: &str) {
    for settings in settings {
        let recipe = format!("{settings} {data}");
        assert_not_over(&recipe, sizes(&script(&recipe)));
    }
}

#[test]
fn ordinary_data_of_each_kind() {
    let kinds = [
        "log hosts=900 paths=400 agents=50 agent_len=60 id=8",
        "json keys=20 key_len=10 values=5000 indent=4 missing=20",
        "markup tags=30 attribute_len=20 depth=9 words=20",
        "table columns=9 values=900 same=30",
        "prose words=9000 word_len=5",
        "code idioms=5000 idiom_len=6 addresses=20",
    ];
    for kind in kinds {
        check(&["level=1", "level=6", "level=9"], &format!("len=200000 {kind}"));
    }
}

#[test]
fn data_that_flips_between_long_matches_and_short_ones() {
    for seed in 0..4 {
        check(&["level=1", "level=6", "level=9"], &Recipe::flipping(&mut Rng::new(seed), 200_000).to_string());
    }
}
