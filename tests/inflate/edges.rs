//! Buffers that start or end at a page that may not be touched.

#![allow(unsafe_code)]

use hyflate::{Decompressor, Status};
use testkit::{Rng, structured};

use crate::drive::{RAW, tiers};
use crate::recipe::{END_OF_BLOCK, Recipe, lens};

/// A multiple of any page size.
const GUARD_LEN: usize = 1 << 16;
const USABLE_LEN: usize = 1 << 20;

/// Memory between two guards. It lasts until the tests end.
fn guarded() -> &'static mut [u8] {
    use libc::{MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE};
    // SAFETY: the mapping is new, and the slice is the part of it that is made accessible.
    unsafe {
        let start =
            libc::mmap(std::ptr::null_mut(), USABLE_LEN + 2 * GUARD_LEN, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
        assert!(start != MAP_FAILED && libc::mprotect(start.add(GUARD_LEN), USABLE_LEN, PROT_READ | PROT_WRITE) == 0);
        std::slice::from_raw_parts_mut(start.add(GUARD_LEN).cast(), USABLE_LEN)
    }
}

fn at_a_guard<'a>(rng: &mut Rng, memory: &'a mut [u8], len: usize) -> &'a mut [u8] {
    if rng.one_in(3) { &mut memory[..len] } else { &mut memory[USABLE_LEN - len..] }
}

/// Decodes in pieces of several sizes and on every tier, with each buffer against one guard or the other.
fn decode_at_guards(rng: &mut Rng, [input_memory, output_memory]: &mut [&mut [u8]; 2], stream: &[u8], data: &[u8]) {
    for (tier, most) in tiers().flat_map(|tier| [(tier, 400), (tier, 5000), (tier, USABLE_LEN)]) {
        let mut decompressor = Decompressor::new(RAW.max_tier(tier).exact_output(rng.one_in(2)));
        let (mut rest, mut expected) = (stream, data);
        loop {
            let (input_len, room) = (rng.below(most).min(rest.len()), rng.below(most).min(expected.len()));
            let input = at_a_guard(rng, input_memory, input_len);
            let output = at_a_guard(rng, output_memory, room);
            input.copy_from_slice(&rest[..input_len]);
            let progress = decompressor.decompress(input, output).unwrap();
            assert!(output[..progress.written] == expected[..progress.written]);
            (rest, expected) = (&rest[progress.consumed..], &expected[progress.written..]);
            if progress.status == Status::Finished {
                break;
            }
        }
        assert!(rest.is_empty() && expected.is_empty());
    }
}

#[test]
fn no_byte_outside_the_buffers_is_touched() {
    let (mut memory, mut rng) = ([guarded(), guarded()], Rng::new(1));
    for _ in 0..150 {
        let recipe = Recipe::random(&mut rng, 3000);
        decode_at_guards(&mut rng, &mut memory, &recipe.stream, &recipe.data);
        let len = rng.range(0..=70_000);
        let data = structured(&mut rng, len);
        decode_at_guards(&mut rng, &mut memory, &miniz_oxide::deflate::compress_to_vec(&data, 2), &data);
    }
}

/// Many copy from the first byte of the output, and the last often ends on its last byte, with input to spare.
#[test]
fn long_matches_stay_between_the_guards() {
    let (mut memory, mut rng) = ([guarded(), guarded()], Rng::new(2));
    // Half of the code is for lengths, and the shortest codewords of both codes fit an index together.
    let length_lens = (257..286).map(|symbol| (symbol, if symbol < 259 { 5 } else { 6 }));
    let used: Vec<_> = (0..256).map(|byte| (byte, 9)).chain(length_lens).chain([(END_OF_BLOCK, 6)]).collect();
    let (litlen_lens, distance_lens) = (lens(286, &used), [&[4; 2][..], &[5; 28]].concat());
    for round in 0..400 {
        let start =
            if round % 4 == 0 { Recipe::new().fixed() } else { Recipe::new().dynamic(&litlen_lens, &distance_lens) };
        let first_len = 1 + rng.size(300);
        let mut recipe = start.literals(&rng.bytes(first_len));
        for _ in 0..=rng.size(600) {
            let reach = recipe.data.len().min(32_768);
            let distances = [reach, reach, 1, 1 + rng.size(reach - 1), rng.range(1..=reach)];
            let (any_len, literal_count) = (rng.range(3..=258), rng.size(3));
            let len = rng.pick(&[any_len, any_len, any_len, 3, 32, 33, 64, 65, 128, 129, 257, 258]);
            recipe = recipe.copy(len, rng.pick(&distances)).literals(&rng.bytes(literal_count));
        }
        let recipe = recipe.end().stored(&[]).stored(&[]).last();
        decode_at_guards(&mut rng, &mut memory, &recipe.stream, &recipe.data);
    }
}
