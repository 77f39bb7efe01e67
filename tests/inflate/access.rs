//! Entering a stream in the middle: checkpoints, copies, block statistics and recovery.

use hyflate::{BlockType, Cause, DecompressOptions, Decompressor, Pause, Place, Status};
use testkit::Rng;

use crate::drive::{AMPLE, RAW, drive};
use crate::recipe::{END_OF_BLOCK, Recipe, lens};
use crate::stock::Twin;

#[test]
fn decoding_resumes_from_every_block_boundary_and_in_a_clone() {
    let (mut rng, mut output, mut checkpoints) = (Rng::new(1), vec![0; AMPLE], 0);
    for _ in 0..60 {
        let recipe = Recipe::random(&mut rng, 3000);
        let (file, mut first) = (recipe.gzip(), Decompressor::new(DecompressOptions::detect()));
        while !first.position().is_last_block {
            let (offset, done) = (first.total_in() as usize, first.total_out() as usize);
            if first.position().place == Place::BlockBoundary {
                let (bit_count, (older, newer)) = (first.position().unused_bits, first.history());
                assert!([older, newer].concat() == recipe.data[done.saturating_sub(32_768)..done]);
                let mut second = Decompressor::new(RAW);
                second.prime(bit_count, u16::from(file[offset - 1]) >> (8 - bit_count)).unwrap();
                second.set_dictionary(older).and(second.set_dictionary(newer)).unwrap();
                let written = second.decompress(&file[offset..], &mut output).unwrap().written;
                assert!(output[..written] == recipe.data[done..]);
                checkpoints += 1;
            }
            let mut clone = first.clone();
            let written = clone.decompress(&file[offset..], &mut output).unwrap().written;
            assert!(output[..written] == recipe.data[done..] && clone.finish().is_ok());
            let _ = first.decompress_until(&file[offset..], &mut output[..9000], Pause::Block).unwrap();
        }
    }
    assert!(checkpoints > 100);
}

#[test]
fn each_block_reports_its_type_its_codes_and_its_symbols() {
    let litlen_lens = lens(258, &[(0, 1), (END_OF_BLOCK, 2), (257, 2)]);
    let recipe = Recipe::new().stored(b"abc").fixed().literals(b"de").copy(9, 5).end();
    let stream = recipe.dynamic(&litlen_lens, &[1]).literals(&[0; 300]).copy(3, 1).copy(3, 1).end().last().stream;
    let mut decompressor = Decompressor::new(RAW.count_symbols(true));
    for expected in
        [(BlockType::Stored, 0, 0, false), (BlockType::Fixed, 2, 1, false), (BlockType::Dynamic, 300, 2, true)]
    {
        let rest = &stream[decompressor.total_in() as usize..];
        assert_eq!(decompressor.decompress_until(rest, &mut [0; 999], Pause::Block).unwrap().status, Status::Paused);
        let at = decompressor.position();
        assert_eq!((at.block_type.unwrap(), at.literals, at.matches, at.is_last_block), expected);
    }
    let position = decompressor.position();
    assert_eq!((position.literal_length_code, position.distance_code), (&litlen_lens[..], &[1][..]));
}

#[test]
fn a_sync_flush_without_its_marker_waits_at_the_stored_length() {
    let (stream, mut decompressor) =
        (Recipe::new().fixed().literals(b"ping").end().stored(b"").stream, Decompressor::new(RAW));
    assert_eq!(decompressor.decompress(&stream[..stream.len() - 4], &mut [0; 9]).unwrap().written, 4);
    assert_eq!((decompressor.position().place, decompressor.position().unused_bits), (Place::StoredLength, 0));
}

#[test]
fn primed_bits_are_limited_and_can_be_discarded() {
    let mut decompressor = Decompressor::new(RAW);
    assert_eq!(decompressor.prime(17, 0).unwrap_err().cause(), Cause::TooManyBits);
    decompressor.prime(16, 0xffff).and(decompressor.prime(16, 0xffff)).unwrap();
    assert_eq!(decompressor.prime(1, 0).unwrap_err().cause(), Cause::TooManyBits);
    decompressor.discard_unused_bits();
    decompressor.prime(10, 0xfc03).unwrap();
    assert_eq!(decompressor.decompress(&[], &mut []).unwrap().status, Status::Finished);
}

#[test]
fn a_raw_stream_can_build_on_the_one_before() {
    let (mut decompressor, mut output) = (Decompressor::new(RAW.keep_final_output(true)), [0; 6]);
    let _ = decompressor.decompress(&Recipe::new().stored(b"abc").last().stream, &mut output).unwrap();
    decompressor.reset_keeping_history();
    let _ = decompressor.decompress(&Recipe::new().fixed().copy(6, 2).end().last().stream, &mut output).unwrap();
    assert_eq!(&output, b"bcbcbc");
}

#[test]
fn recovery_finds_the_flush_points_that_zlib_finds() {
    let mut rng = Rng::new(2);
    let recipe =
        Recipe::new().stored(&[0, 0, 0, 0xff, 0, 0xff, 0xff, 0, 0, 0xff, 0]).stored(b"").stored(b"saved").last();
    for (mut file, damaged) in [recipe.zlib(), recipe.gzip()].into_iter().flat_map(|file| {
        let block_length = file.iter().position(|&byte| byte == 11).unwrap();
        [(file.clone(), 0), (file, block_length)]
    }) {
        file[damaged] ^= 1;
        let mut twin = Twin::new(DecompressOptions::detect());
        assert!(drive(&mut twin, &file, || (AMPLE, 99, Pause::Never)).verdict.is_err());
        loop {
            let offset = twin.ours.total_in() as usize;
            if twin.resynchronize(&mut &file[offset..offset + rng.range(1..=3)]) {
                break;
            }
        }
        let outcome = drive(&mut twin, &file, || (AMPLE, 99, Pause::Never));
        assert_eq!((&outcome.data[..], outcome.verdict == Ok(file.len() as u64)), (&b"saved"[..], damaged != 0));
    }
}
