//! Buffers that start or end at a page that may not be touched.

#![allow(unsafe_code)]

use hyflate::{Decompressor, Status};
use testkit::{Rng, structured};

use crate::drive::{RAW, tiers};
use crate::recipe::Recipe;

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

#[test]
fn no_byte_outside_the_buffers_is_touched() {
    let (input_memory, output_memory, mut rng) = (guarded(), guarded(), Rng::new(1));
    for round in 0..300 {
        let (stream, data) = if round % 2 == 0 {
            let recipe = Recipe::random(&mut rng, 3000);
            (recipe.stream, recipe.data)
        } else {
            let len = rng.range(0..=70_000);
            let data = structured(&mut rng, len);
            (miniz_oxide::deflate::compress_to_vec(&data, 2), data)
        };
        for (tier, most) in tiers().flat_map(|tier| [(tier, 400), (tier, USABLE_LEN)]) {
            let mut decompressor = Decompressor::new(RAW.max_tier(tier).exact_output(rng.one_in(2)));
            let (mut rest, mut expected) = (&stream[..], &data[..]);
            loop {
                let (input_len, room) = (rng.below(most).min(rest.len()), rng.below(most).min(expected.len()));
                let input = at_a_guard(&mut rng, input_memory, input_len);
                let output = at_a_guard(&mut rng, output_memory, room);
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
}
