//! Seeded streams, whole and damaged, in seeded pieces. Each call is compared with stock zlib's.

use hyflate::{DecompressOptions, Format, Pause, WindowBits};
use testkit::{Rng, structured};

use crate::drive::{AMPLE, Outcome, RAW, drive, in_pieces, tiers};
use crate::recipe::Recipe;
use crate::stock::Twin;

/// Set `HYFLATE_TEST_ROUNDS` to run that many times as long.
fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let rounds = std::env::var("HYFLATE_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    (0..count * rounds).map(Rng::new)
}

fn in_random_pieces(rng: &mut Rng, twin: &mut Twin, stream: &[u8]) -> Outcome {
    let (most_input, most_room) = (rng.pick(&[30, 1000, 100_000]), rng.pick(&[300, 5000, 100_000]));
    drive(twin, stream, || {
        (rng.size(most_input), rng.size(most_room), rng.pick(&[Pause::Never, Pause::Never, Pause::Block, Pause::Codes]))
    })
}

fn assert_all_ways_agree(rng: &mut Rng, options: DecompressOptions, stream: &[u8]) -> Outcome {
    let whole = in_pieces(options.count_symbols(true), stream, AMPLE, 100_000);
    for tier in tiers() {
        let options = options.max_tier(tier).exact_output(rng.one_in(2));
        assert!(in_pieces(options, stream, AMPLE, whole.data.len() + 1 + rng.size(400)) == whole);
        assert!(in_random_pieces(rng, &mut Twin::new(options), stream) == whole);
    }
    whole
}

/// A zlib stream from a compressor, or one with outlandish codes.
fn any_stream(rng: &mut Rng, scale: usize) -> Vec<u8> {
    if rng.one_in(2) {
        return Recipe::random(rng, scale / 30).zlib();
    }
    let len = rng.range(0..=scale);
    miniz_oxide::deflate::compress_to_vec_zlib(&structured(rng, len), rng.range(1..=6) as u8)
}

#[test]
fn codes_of_any_shape_decode() {
    for mut rng in seeds(400) {
        let recipe = Recipe::random(&mut rng, 4000);
        let (options, stream) =
            if rng.one_in(2) { (RAW, recipe.stream) } else { (DecompressOptions::detect(), recipe.gzip()) };
        let outcome = assert_all_ways_agree(&mut rng, options, &stream);
        assert!(outcome == Outcome { data: recipe.data, verdict: Ok(stream.len() as u64) });
    }
}

#[test]
fn damaged_streams_get_the_verdict_and_the_bytes_of_zlib() {
    let mut causes = std::collections::HashSet::new();
    for mut rng in seeds(150) {
        let scale = rng.pick(&[300, 3000, 3000, 80_000]);
        let stream = any_stream(&mut rng, scale);
        for _ in 0..10 {
            let mut damaged = stream.clone();
            for _ in 0..rng.range(1..=3) {
                let (place, bit) = (rng.size(damaged.len() - 1), 1 << rng.below(8));
                match rng.below(8) {
                    0 => damaged.truncate(place + 1),
                    1 => damaged.insert(place, rng.byte()),
                    _ => damaged[place] ^= bit,
                }
            }
            let outcome = assert_all_ways_agree(&mut rng, DecompressOptions::new(Format::Zlib), &damaged);
            causes.extend(outcome.verdict.err().map(|error| error.cause()));
        }
    }
    assert!(causes.len() >= 13, "the damage reached only {causes:?}");
}

#[test]
fn small_windows_and_raw_dictionaries_reach_as_far_as_in_zlib() {
    let mut finished = 0;
    for mut rng in seeds(400) {
        let tier = rng.pick(&tiers().collect::<Vec<_>>());
        let mut twin = Twin::new(RAW.window_bits(WindowBits::new(rng.range(8..=15) as u8).unwrap()).max_tier(tier));
        for _ in 0..rng.below(3) {
            let len = rng.size(40_000);
            assert!(twin.set_dictionary(&rng.bytes(len)));
        }
        let stream = any_stream(&mut rng, 40_000);
        finished += usize::from(in_random_pieces(&mut rng, &mut twin, &stream[2..]).verdict.is_ok());
    }
    assert!(finished > 100);
}
