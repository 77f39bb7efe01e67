//! A decompressor that is reset and used again.

use hyflate::{Decompressor, Status};
use testkit::{Rng, structured};

use crate::drive::{RAW, tiers};

/// The whole output slice after each call, scratch space included. How much of that is used depends on its address.
fn slices(decompressor: &mut Decompressor, mut stream: &[u8], buffer: &mut [u8], seed: u64) -> Vec<Vec<u8>> {
    let (mut slices, mut rng) = (Vec::new(), Rng::new(seed));
    loop {
        let room = rng.size(buffer.len());
        let output = &mut buffer[..room];
        output.fill(0);
        let progress = decompressor.decompress(&stream[..rng.size(300).min(stream.len())], output).unwrap();
        stream = &stream[progress.consumed..];
        slices.push(output.to_vec());
        if progress.status == Status::Finished {
            return slices;
        }
    }
}

#[test]
fn nothing_of_an_earlier_stream_shows_in_the_scratch_space() {
    let buffer = &mut [0; 5000];
    for seed in 0..100 {
        let mut rng = Rng::new(seed);
        let [earlier, stream] = [70_000, 40_000].map(|most| {
            let len = rng.size(most);
            miniz_oxide::deflate::compress_to_vec(&structured(&mut rng, len), 2)
        });
        for options in tiers().map(|tier| RAW.max_tier(tier)) {
            let mut reused = Decompressor::new(options);
            slices(&mut reused, &earlier, buffer, seed);
            reused.reset();
            let fresh = slices(&mut Decompressor::new(options), &stream, buffer, seed);
            assert!(slices(&mut reused, &stream, buffer, seed) == fresh, "seed {seed}");
        }
    }
}
