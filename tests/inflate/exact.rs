//! `exact_output` far into a call, where the fast loop saves only the output near which a block may end.

use testkit::Rng;

use crate::drive::{AMPLE, RAW, in_pieces, tiers};
use crate::recipe::{END_OF_BLOCK, Recipe, lens};

/// The literals whose codewords have the most bits, which make the most input yield the least output.
const SLOW: [u8; 2] = [14, 15];

/// A block with more than a window of output, from little input. Its end has a codeword of `end_len` bits.
fn repetitive_start(rng: &mut Rng, end_len: u8) -> Recipe {
    // One symbol for each length, and two for the longest. The literal n has n bits, up to the slow ones.
    let mut used = vec![(285, 1), (257, 2), (SLOW[0].into(), 15), (SLOW[1].into(), 15)];
    used.extend((3..14).map(|len| (usize::from(len), len)).chain([(16, 14)]));
    used.iter_mut().rfind(|(_, len)| *len == end_len).unwrap().0 = END_OF_BLOCK;
    let start = Recipe::new().dynamic(&lens(286, &used), &lens(30, &[(0, 1), (3, 2), (16, 2)]));
    let start = (0..300).fold(start, |recipe, _| recipe.literals(&[rng.range(3..=8) as u8]));
    (0..rng.range(150..=600)).fold(start, |recipe, _| recipe.copy(258, rng.pick(&[1, 4, 257, 300])))
}

#[test]
fn a_short_match_leaves_no_trace_however_little_output_follows_it() {
    let mut rng = Rng::new(1);
    for (end_len, literal_count) in (10..=15).flat_map(|len| (0..80).map(move |count| (len, count))) {
        let recipe = repetitive_start(&mut rng, end_len).copy(3, rng.pick(&[1, 1, 300]));
        let recipe = recipe.literals(&vec![SLOW[0]; literal_count]).end();
        // The stream ends, or the next block is of the reserved type, or the input ends within the last codeword.
        let streams = [
            [recipe.clone().last().stream, vec![0; 100]].concat(),
            [recipe.clone().header(3).stream, vec![0; 100]].concat(),
            recipe.stream[..recipe.stream.len() - 1].to_vec(),
        ];
        for (stream, tier) in streams.iter().flat_map(|stream| tiers().map(move |tier| (stream, tier))) {
            let outcome = in_pieces(RAW.max_tier(tier).exact_output(true), stream, AMPLE, recipe.data.len() + 2000);
            assert!(outcome.data == recipe.data);
        }
    }
}

#[test]
fn a_run_leaves_no_trace_though_its_block_ends_with_a_short_codeword() {
    let (litlen_lens, distance_lens) = (lens(286, &[(285, 1), (257, 2), (0, 3), (END_OF_BLOCK, 3)]), [1, 1]);
    let mut run = Recipe::new().dynamic(&litlen_lens, &distance_lens).literals(&[0]);
    for count in 0..1500 {
        run = run.copy(258, 1);
        if count % 37 == 0 {
            let recipe = run.clone().copy(3, 1).end().last();
            let stream = [recipe.stream, vec![0; 300]].concat();
            assert!(in_pieces(RAW.exact_output(true), &stream, AMPLE, AMPLE).data == recipe.data);
        }
    }
}

#[test]
fn bits_that_only_look_like_the_end_of_the_block_change_nothing() {
    let mut rng = Rng::new(2);
    for round in 0..60 {
        let mut recipe = repetitive_start(&mut rng, 10 + round % 6);
        for _ in 0..rng.size(8000) {
            // Long codewords start with many ones, and so can the extra bits of this distance.
            let (len, distance) = (rng.pick(&[3, 3, 3, 258]), rng.range(257..=384));
            recipe = if rng.one_in(300) { recipe.literals(&SLOW[..1]) } else { recipe.copy(len, distance) };
        }
        let recipe = recipe.end().last();
        for (input_len, room) in [(AMPLE, AMPLE), (rng.range(500..=5000), rng.range(40_000..=200_000))] {
            assert!(in_pieces(RAW.exact_output(true), &recipe.stream, input_len, room).data == recipe.data);
        }
    }
}
