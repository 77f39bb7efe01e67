//! The checksums, against libdeflate's.

use hyflate::checksum::{adler32, adler32_combine, crc32, crc32_combine};
use hyflate::{DecompressOptions, Decompressor};
use testkit::Rng;

use crate::drive::tiers;
use crate::recipe::Recipe;

#[test]
fn every_tier_agrees_at_any_length_and_on_the_largest_sums() {
    let (noise, full) = (Rng::new(1).bytes(300_000), vec![0xff; 300_000]);
    let mut output = vec![0; 300_064];
    for data in (0..600).chain([5552, 5553, 65_535, 65_536, 300_000]).flat_map(|len| [&noise[..len], &full[..len]]) {
        let expected = [libdeflater::adler32(data), libdeflater::crc32(data)];
        assert_eq!([adler32(1, data), crc32(0, data)], expected);
        let recipe = data.chunks(65_535).fold(Recipe::new(), Recipe::stored).stored(b"").last();
        for (file, expected) in [recipe.zlib(), recipe.gzip()].into_iter().zip(expected) {
            for tier in tiers() {
                let mut decompressor = Decompressor::new(DecompressOptions::detect().max_tier(tier));
                decompressor.decompress_to_slice(&file, &mut output[data.len() % 61..]).unwrap();
                assert_eq!(decompressor.checksum(), expected);
            }
        }
    }
}

#[test]
fn pieces_continue_and_combine_to_the_whole() {
    let mut rng = Rng::new(2);
    let data = rng.bytes(140_000);
    for _ in 0..300 {
        let whole = &data[..rng.size(data.len())];
        let (first, second) = whole.split_at(rng.range(0..=whole.len()));
        let len = second.len() as u64;
        assert_eq!(adler32(adler32(1, first), second), adler32(1, whole));
        assert_eq!(crc32(crc32(0, first), second), crc32(0, whole));
        assert_eq!(adler32_combine(adler32(1, first), adler32(1, second), len), adler32(1, whole));
        assert_eq!(crc32_combine(crc32(0, first), crc32(0, second), len), crc32(0, whole));
    }
}
