//! Sizes beside zlib's, on the kinds of data where other engines fell behind it.

use hyflate::{Flush, Format, Level, Strategy};
use interop::{Calls, Event, Script, levels, zlib};
use testkit::samples::{Picture, fastq_read, json_line};
use testkit::{Rng, Shape};

use crate::{raw, sized};

/// Our size and zlib's. zlib's default memory level is 8.
fn sizes(script: &Script) -> (usize, usize) {
    let for_zlib = Script { options: sized(script.options, (15, 8)), ..script.clone() };
    (script.run(Calls::whole()).stream.len(), zlib::compress(&for_zlib).len())
}

/// Fails with a list of every script whose output is more than 2%, and more than 8 bytes, larger than zlib's.
#[track_caller]
fn assert_close_to_zlib(scripts: impl IntoIterator<Item = (String, Script)>) {
    let misses = scripts.into_iter().filter_map(|(name, script)| {
        let ((ours, theirs), options) = (sizes(&script), script.options);
        let settings =
            format!("level {}, {:?}, memory level {}", options.level, options.strategy, options.memory_level);
        (ours > theirs + (theirs / 50).max(8)).then(|| format!("{name}, {settings}: {ours} bytes, and zlib {theirs}"))
    });
    let misses: Vec<_> = misses.collect();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

/// `input` at levels 1, 6 and 9, with the default memory level and with zlib's.
fn at_main_levels(name: &str, input: &[u8]) -> Vec<(String, Script)> {
    let options = levels([1, 6, 9]).flat_map(|level| [raw(level), sized(raw(level), (15, 8))]);
    options.map(|options| (name.into(), Script::new(options, input))).collect()
}

fn json_lines(count: usize) -> Vec<Vec<u8>> {
    let mut rng = Rng::new(1);
    (0..count).map(|serial| json_line(&mut rng, serial)).collect()
}

#[test]
fn text_and_logs() {
    let (text, logs) = (Shape::Text.generate(&mut Rng::new(1), 100_000), json_lines(600).concat());
    let inputs = [("text", &text[..]), ("short text", &text[..1000]), ("logs", &logs), ("short logs", &logs[..1000])];
    assert_close_to_zlib(inputs.into_iter().flat_map(|(name, input)| at_main_levels(name, input)));
}

#[test]
fn the_total_shrinks_or_holds_as_the_level_rises() {
    let mut rng = Rng::new(2);
    let mut inputs = [Shape::Text, Shape::Records].map(|shape| shape.generate(&mut rng, 60_000)).to_vec();
    inputs.push(json_lines(400).concat());
    let total = |level| inputs.iter().map(|input| hyflate::compress(input, Format::Raw, level).len()).sum();
    let totals: Vec<usize> = levels(0..=10).map(total).collect();
    assert!(totals.is_sorted_by(|lower, higher| higher <= lower), "{totals:?}");
}

#[test]
fn rows_of_pictures() {
    let scripts = [Picture::Photo, Picture::Screenshot, Picture::Palette].into_iter().flat_map(|picture| {
        let (name, rows) = (format!("{picture:?}"), picture.rows(&mut Rng::new(3), 300, 100).concat());
        let strategies = [Strategy::Filtered, Strategy::HuffmanOnly, Strategy::Rle];
        let scripts = strategies.map(|strategy| Script::new(raw(Level::DEFAULT).strategy(strategy), &rows[..]));
        at_main_levels(&name, &rows).into_iter().chain(scripts.map(|script| (name.clone(), script)))
    });
    assert_close_to_zlib(scripts);
}

#[test]
fn matches_are_not_taken_where_literals_are_cheaper() {
    let rows = Picture::Photo.rows(&mut Rng::new(4), 300, 100).concat();
    let (_, literals) = sizes(&Script::new(raw(Level::DEFAULT).strategy(Strategy::HuffmanOnly), &rows[..]));
    for level in levels([6, 9]) {
        let ours = hyflate::compress(&rows, Format::Raw, level).len();
        assert!(ours <= literals + literals / 50, "{ours} bytes at level {level}, and {literals} without matches");
    }
}

#[test]
fn sequencing_reads_whole_and_by_field() {
    let mut rng = Rng::new(5);
    let reads: Vec<_> = (0..1300).map(|serial| fastq_read(&mut rng, serial)).collect();
    let field = |index: usize| reads.iter().flat_map(|read| read[index].clone()).take(1 << 16).collect::<Vec<_>>();
    let whole = reads[..500].iter().flat_map(|[name, bases, qualities]| [name, bases, &b"+\n"[..], qualities].concat());
    let inputs = [("FASTQ", whole.collect()), ("names", field(0)), ("bases", field(1)), ("qualities", field(2))];
    assert_close_to_zlib(inputs.iter().flat_map(|(name, input)| at_main_levels(name, input)));
}

#[test]
fn arrays_of_numbers_at_any_alignment() {
    let counters: Vec<u8> = (0..25_000u32).flat_map(u32::to_le_bytes).collect();
    assert_close_to_zlib((0..2).flat_map(|skipped| at_main_levels("counters", &counters[skipped..])));
}

#[test]
fn log_lines_with_a_flush_each() {
    let lines = json_lines(300);
    let mut scripts = at_main_levels("flushed lines", &lines.concat());
    for (_, script) in &mut scripts {
        let mut at = 0;
        for line in &lines {
            at += line.len();
            script.events.push((at, Event::Flush(Flush::Sync)));
        }
    }
    assert_close_to_zlib(scripts);
}

#[test]
fn noise_after_a_run_is_stored_under_the_fixed_strategy() {
    let input = [vec![0; 70_000], Rng::new(6).bytes(100_000)].concat();
    let script = Script::new(raw(Level::DEFAULT).strategy(Strategy::Fixed), input);
    assert_close_to_zlib([("a run, then noise".into(), script)]);
}
