//! The output depends on the input, the settings and the flushes, and on nothing else.

use hyflate::{
    CompressOptions, Compressor, Flush, Format, HuffmanBuilder, Level, Status, Strategy, Tier, compress, compress_bound,
};
use interop::{Calls, FORMATS, Script, affordable_len, assert_same_bytes, levels};
use testkit::recipe::KINDS;
use testkit::{Recipe, Rng, Shape, structured};

use crate::allocators::Watched;
use crate::{random_script, raw, sized};

/// Runs `script` on every tier, expects the same bytes, and verifies them.
fn check_on_every_tier(mut script: Script) {
    script.options.max_tier = Tier::Portable;
    let portable = script.run(Calls::whole());
    script.verify(&portable);
    for tier in [Tier::Avx2, Tier::Avx512] {
        script.options.max_tier = tier;
        assert_same_bytes(&script.run(Calls::whole()).stream, &portable.stream, &script);
    }
}

#[test]
fn on_every_tier_for_every_level_and_shape() {
    let mut rng = Rng::new(1);
    for level in levels(1..=12) {
        for shape in Shape::ALL {
            // Some inputs pass 64 KiB, where 16-bit positions wrap, and slide the largest window.
            let len = if rng.one_in(4) { 140_000 } else { 30_000 };
            check_on_every_tier(Script::new(raw(level), shape.generate(&mut rng, affordable_len(level, len))));
        }
    }
}

#[test]
fn on_every_tier_for_random_scripts() {
    (1000..1120).for_each(|seed| check_on_every_tier(random_script(seed, 50_000)));
}

/// Checks `recipe` on every tier, and however the calls are cut.
fn check_recipe(rng: &mut Rng, level: Level, recipe: &Recipe) {
    // Only a failed test shows it.
    println!("level={level} {recipe}");
    let script = Script::new(sized(raw(level), (15, rng.pick(&[9, 8, 4]))), recipe.bytes());
    let cut = script.run(Calls::random(rng.next_u64(), recipe.len));
    assert_same_bytes(&cut.stream, &script.run(Calls::whole()).stream, &script);
    check_on_every_tier(script);
}

#[test]
fn for_every_kind_of_structured_data() {
    let mut rng = Rng::new(5);
    for (kind, level) in KINDS.into_iter().flat_map(|kind| levels([1, 6, 9]).map(move |level| (kind, level))) {
        let recipe = Recipe::of_kind(&mut rng, kind, 80_000);
        check_recipe(&mut rng, level, &recipe);
    }
}

#[test]
fn where_the_data_flips_between_long_matches_and_short_ones() {
    let mut rng = Rng::new(6);
    for level in levels((1..=9).chain([6, 6, 9])) {
        let recipe = Recipe::flipping(&mut rng, 250_000);
        check_recipe(&mut rng, level, &recipe);
    }
}

/// `verify` has flate2 decode the stream. The shapes have from 1 to 256 literals, so both halves of the hybrid run.
#[test]
fn with_either_huffman_builder() {
    let mut rng = Rng::new(4);
    let shapes = levels([1, 6, 9]).flat_map(|level| Shape::ALL.map(|shape| (level, shape)));
    let whole = shapes.map(|(level, shape)| Script::new(raw(level), shape.generate(&mut rng, 60_000)));
    for mut script in whole.chain((3000..3040).map(|seed| random_script(seed, 50_000))) {
        script.options.huffman_builder = HuffmanBuilder::HeapOrArrayMin;
        let hybrid = script.run(Calls::whole());
        script.verify(&hybrid);
        script.options.huffman_builder = HuffmanBuilder::SortingNetwork;
        assert_same_bytes(&script.run(Calls::whole()).stream, &hybrid.stream, &script);
    }
}

#[test]
fn however_the_calls_are_cut() {
    for seed in 2000..2100 {
        let script = random_script(seed, if seed % 5 == 0 { 200_000 } else { 30_000 });
        let (whole, cut) = (script.run(Calls::whole()), script.run(Calls::random(seed, script.input.len())));
        assert_same_bytes(&cut.stream, &whole.stream, (seed, &script));
        assert_eq!(cut.event_ends, whole.event_ends, "{script:?}");
    }
}

#[test]
fn a_byte_at_a_time() {
    let mut rng = Rng::new(2);
    for level in levels([0, 1, 6, 9, 10]) {
        let script = Script::new(sized(raw(level), (15, 8)), structured(&mut rng, affordable_len(level, 20_000)));
        assert_same_bytes(&script.run(Calls::fixed(1, 1)).stream, &script.run(Calls::whole()).stream, &script);
    }
}

#[test]
fn from_the_one_shot_functions() {
    let mut rng = Rng::new(3);
    for (level, format) in levels(0..=12).zip(FORMATS.into_iter().cycle()) {
        let options = CompressOptions::new(format).level(level);
        let script = Script::new(options, structured(&mut rng, affordable_len(level, 70_000)));
        let (input, streamed) = (&script.input, script.run(Calls::fixed(1000, 1000)).stream);
        assert_same_bytes(&compress(input, format, level), &streamed, &script);

        let (mut compressor, mut output) = (Compressor::new(options), b"kept".to_vec());
        compressor.compress_to_vec(input, &mut output);
        assert_same_bytes(&output, &[b"kept", &streamed[..]].concat(), &script);

        let mut output = vec![0; compress_bound(input.len(), format)];
        let len = compressor.compress_to_slice(input, &mut output).unwrap();
        assert_same_bytes(&output[..len], &streamed, &script);
    }
}

#[test]
fn whatever_came_before_a_reset() {
    for seed in 3000..3080 {
        let (script, mut rng) = (random_script(seed, 30_000), Rng::new(seed));
        let fresh = script.run(Calls::whole()).stream;
        let mut compressor = Compressor::new(script.options);
        // Much the same data at other offsets leaves stale table entries that would make good matches.
        let len = rng.size(affordable_len(script.options.level, 100_000));
        let earlier =
            [&script.input[rng.size(script.input.len())..], &structured(&mut rng, len), &script.input].concat();
        match seed % 3 {
            0 => compressor.compress_to_vec(&earlier, &mut Vec::new()),
            1 => drop(compressor.compress(&earlier, &mut vec![0; rng.size(20_000)], Flush::Sync).unwrap()),
            _ => drop(script.run_on(&mut compressor, Calls::whole())),
        }
        compressor.reset();
        compressor.set_level(script.options.level, script.options.strategy).unwrap();
        assert_same_bytes(&script.run_on(&mut compressor, Calls::whole()).stream, &fresh, (seed, &script));
    }
}

/// A table that is cleared only in part, or marked by a counter that wraps, shows after many short streams.
#[test]
fn through_many_resets_at_changing_levels() {
    let mut rng = Rng::new(4);
    let text = Shape::Text.generate(&mut rng, 12_000);
    let mut reused = Compressor::new(raw(Level::DEFAULT));
    for level in levels((0..600).map(|round| round / 7 % 10).map(|level| level as u8)) {
        let start = rng.size(3000);
        let input = &text[start..start + rng.size(9000)];
        reused.reset();
        reused.set_level(level, Strategy::Default).unwrap();
        let mut output = Vec::new();
        reused.compress_to_vec(input, &mut output);
        assert_same_bytes(&output, &compress(input, Format::Raw, level), (level, input.len()));
    }
}

#[test]
fn whatever_the_allocator_left_in_memory() {
    for seed in 4000..4050 {
        let mut script = random_script(seed, 30_000);
        if script.options.level > Level::BEST {
            // At the largest memory levels there would be tens of megabytes to fill.
            script.options = sized(script.options, (15, 4));
        }
        let [zeros, noise] = [vec![0], Rng::new(seed).bytes(4093)].map(|filling| {
            let mut compressor = Compressor::new_in(script.options, Watched::filled_with(filling)).unwrap();
            script.run_on(&mut compressor, Calls::whole()).stream
        });
        assert_same_bytes(&zeros, &noise, (seed, &script));
    }
}

#[test]
fn from_a_clone_made_at_any_call() {
    let mut rng = Rng::new(5);
    for level in levels(0..=12) {
        let options = sized(raw(level), rng.pick(&[(15, 9), (15, 8), (11, 3)]));
        let script = Script::new(options, structured(&mut rng, affordable_len(level, 100_000)));
        let (mut compressor, mut input, mut stream) = (Compressor::new(options), &script.input[..], Vec::new());
        loop {
            compressor = compressor.clone();
            let (len, mut room) = (rng.size(20_000).min(input.len()), vec![0; rng.size(20_000)]);
            let flush = if input.is_empty() { Flush::Finish } else { Flush::None };
            let progress = compressor.compress(&input[..len], &mut room, flush).unwrap();
            input = &input[progress.consumed..];
            stream.extend_from_slice(&room[..progress.written]);
            if progress.status == Status::Finished {
                break;
            }
        }
        assert_same_bytes(&stream, &script.run(Calls::whole()).stream, &script);
    }
}
