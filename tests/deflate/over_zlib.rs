//! Kinds of data and of calls that are held to zlib's size: at most 1% larger, or 8 bytes.
//!
//! To keep a find of `cargo xtask hunt`, add its recipe to the test for its kind.

use hyflate::Flush;
use interop::{Calls, Case, Event, Script, zlib};
use testkit::{Recipe, Rng};

/// A web server's log: few hosts, paths and agents, so that many earlier lines start like the next one.
const LOG: &str = "len=300000 log hosts=60 paths=4 agents=20 agent_len=50";
/// Black and white cells of ten pixels, as in a QR code.
const GRID: &str = "len=600000 grid width=570 channels=3 cell=10";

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

fn lines(data: &[u8]) -> impl Iterator<Item = &[u8]> {
    data.split_inclusive(|&byte| byte == b'\n')
}

/// Has `script` compress `messages`, with a sync flush after each.
fn flushed<'a>(mut script: Script, messages: impl IntoIterator<Item = &'a [u8]>) -> Script {
    script.input.clear();
    for message in messages {
        script.input.extend_from_slice(message);
        script.events.push((script.input.len(), Event::Flush(Flush::Sync)));
    }
    script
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

#[test]
fn times_in_64_bits() {
    check(&["level=1"], "len=400000 numbers width=8 step=1000");
}

#[test]
fn a_palette_picture_under_the_filtered_strategy() {
    check(&["level=1 strategy=filtered"], "len=120000 waves width=400 wavelength=200 noise=2 palette=1");
}

#[test]
fn a_grid_as_plain_pixels() {
    check(&["level=6", "level=9"], GRID);
}

#[test]
fn a_grid_as_png_rows() {
    check(&["level=6", "level=9"], &format!("{GRID} filter=3"));
}

#[test]
fn a_grid_as_png_rows_with_runs_only() {
    check(&["level=1 strategy=rle"], &format!("{GRID} filter=3"));
}

#[test]
fn a_log_with_fixed_codes() {
    check(&["strategy=fixed"], LOG);
}

#[test]
fn a_log_with_little_memory() {
    check(&["mem=1", "mem=4"], LOG);
}

#[test]
fn a_log_that_is_flushed_after_each_line() {
    for settings in ["level=6", "level=9"] {
        let whole = script(&format!("{settings} {LOG}"));
        assert_not_over(settings, sizes(&flushed(whole.clone(), lines(&whole.input))));
    }
}

#[test]
fn single_lines_of_a_log_with_a_dictionary() {
    for settings in ["level=6", "level=9"] {
        let whole = script(&format!("{settings} dictionary=32768 {LOG}"));
        // Without zlib's framing, which would hide much of a difference.
        let options = whole.options.format(hyflate::Format::Raw);
        let alone = |line| sizes(&Script { dictionary: whole.dictionary.clone(), ..Script::new(options, line) });
        let all = lines(&whole.input).skip(1000).take(200).map(alone);
        assert_not_over(settings, all.fold([0; 2], |sum, sizes| [sum[0] + sizes[0], sum[1] + sizes[1]]));
    }
}

#[test]
fn noise_that_is_sent_again_after_a_flush() {
    let noise = Rng::new(1).bytes(3000);
    let [before, after] = [&[&noise[..], b"ok"][..], &[&noise, b"ok", &noise]]
        .map(|messages| sizes(&flushed(script("level=6 noise"), messages.iter().copied())));
    assert_not_over("the second time", [after[0] - before[0], after[1] - before[1]]);
}

#[test]
fn repeats_that_start_while_the_window_fills() {
    check(&["level=1 mem=9", "level=6 mem=9"], "len=16384 seed=6383 records size=2121 values=3 zeros=10");
    check(&["level=1 mem=9"], "len=16459 seed=9015 numbers step=15 columns=9 form=1");
}

#[test]
fn repeats_across_a_change_of_the_key_length() {
    check(&["level=1 mem=9"], "len=34459 seed=8441 markup tags=10 attribute_len=138");
    check(&["level=1"], "len=65854 seed=8440 alike start=130 forks=24 ways=8 way_len=40 phrases=4085");
}

#[test]
fn long_periods_of_few_letters() {
    check(&["level=1", "level=6", "level=9"], "len=26834 seed=5543 period period=1542 letters=4 every=97222");
    check(&["level=1 mem=9", "level=6 mem=9"], "len=18486 seed=5963 period period=2443 letters=7 every=78581 flaw=1");
}

#[test]
fn a_period_of_two_letters_between_other_data() {
    let parts = "json keys=35 indent=1 missing=1 period period=424 every=25708 flaw=2 \
                 json keys=9 key_len=29 values=2 indent=8 missing=1";
    check(&["level=6"], &format!("len=89842 seed=7724 stretch=33976 {parts}"));
}

#[test]
fn long_periods_of_few_bytes_that_look_binary() {
    check(&["level=1", "level=6", "level=9"], "len=200000 seed=5299 period period=6767 letters=9 every=67047 flaw=1");
    let mixed = "len=45359 seed=6575 stretch=651 table columns=51 period period=655 letters=5 every=10228 flaw=2";
    check(&["level=6 mem=9", "level=9"], mixed);
}

#[test]
fn pixels_that_leave_no_literals_to_judge_by() {
    check(&["level=6 dictionary=32768"], "len=65536 seed=2724 grid width=24 channels=4 cell=2 colours=91");
    check(&["level=6", "level=9"], "len=65536 seed=9262 grid width=3305 channels=3 colours=39");
    check(&["level=6", "level=9 mem=9"], "len=99999 seed=8920 grid width=1679 filter=2 cell=8 colours=187");
}

#[test]
fn runs_in_rows_that_repeat() {
    check(&["level=1"], "len=130491 seed=1836 grid width=438 cell=17 colours=57");
    check(&["level=1"], "len=131072 seed=9361 grid width=563 filter=1 cell=75 colours=41");
    check(&["level=1 flush=2655"], "len=32768 seed=2708 grid width=19 channels=2 cell=11 colours=183");
}

#[test]
fn records_whose_matches_pay_only_if_all_are_taken() {
    check(&["level=1", "level=6", "level=9"], "len=65536 seed=7713 records size=5 counters=1 values=68 zeros=3");
    check(&["level=1"], "len=65536 seed=7384 records size=6 counters=3 fields=2 zeros=93");
    check(&["level=1"], "len=251534 seed=7128 records size=5 counters=7 values=10 zeros=21");
}

#[test]
fn records_with_a_cheap_distance_beside_a_dear_one() {
    check(&["level=6"], "len=131072 seed=7583 records size=61 counters=1 values=103 zeros=7");
}

#[test]
fn words_of_few_letters_that_repeat_at_every_scale() {
    check(&["level=1", "level=6"], "len=131072 seed=4058 fractal letters=8 letter_len=2");
    check(&["level=1"], "len=65536 seed=3168 fractal");
}

#[test]
fn binary_data_under_the_fixed_codes() {
    check(&["strategy=fixed"], "len=200000 code idioms=5000 idiom_len=4 addresses=20");
}

#[test]
fn a_lone_message_is_the_same_from_level_6_on() {
    for kind in ["prose words=900 word_len=5", "grid width=200 cell=9", "records size=12 counters=2 zeros=60"] {
        let stream = |level| script(&format!("level={level} len=1024 {kind}")).run(Calls::whole()).stream;
        // The header names the level.
        assert!((7..=9).all(|level| stream(level)[2..] == stream(6)[2..]), "{kind}");
    }
}
