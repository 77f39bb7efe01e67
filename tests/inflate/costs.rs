//! Memory, and inputs on which work out of proportion would never end.

use hyflate::{DecompressOptions, Decompressor, Format, Status, WindowBits};
use testkit::{Rng, heap, structured};

use crate::drive::RAW;
use crate::recipe::{END_OF_BLOCK, Recipe, lens};

fn decode_in_pieces(decompressor: &mut Decompressor, mut stream: &[u8], piece: &mut [u8]) {
    while decompressor.finish().is_err() {
        stream = &stream[decompressor.decompress(stream, piece).unwrap().consumed..];
    }
}

#[test]
fn the_state_fits_in_64_kib_and_reuse_allocates_nothing() {
    let stream = miniz_oxide::deflate::compress_to_vec(&structured(&mut Rng::new(1), 200_000), 6);
    let mut piece = [0; 5000];
    let (mut decompressor, first_use) = heap::measure(|| {
        let mut decompressor = Decompressor::new(RAW);
        decode_in_pieces(&mut decompressor, &stream, &mut piece);
        decompressor
    });
    assert!(first_use.peak + size_of::<Decompressor>() <= 64 * 1024, "{first_use:?}");
    let ((), reuse) = heap::measure(|| {
        decompressor.reset();
        decode_in_pieces(&mut decompressor, &stream, &mut piece);
    });
    assert_eq!(reuse.allocations, 0);
}

#[test]
fn the_window_is_taken_only_when_needed_and_at_its_size() {
    let stream = Recipe::new().stored(&[1; 1000]).last().gzip();
    let mut decompressor = Decompressor::new(DecompressOptions::new(Format::Gzip).window_bits(WindowBits::MIN));
    for (room, most) in [(1000, 0), (100, 2 * WindowBits::MIN.size())] {
        decompressor.reset();
        let ((), usage) = heap::measure(|| decode_in_pieces(&mut decompressor, &stream, &mut [0; 1000][..room]));
        assert!(usage.peak <= most, "{usage:?}");
    }
}

#[test]
fn a_size_field_decides_no_allocation() {
    let mut file = Recipe::new().stored(b"tiny").last().gzip();
    *file.last_mut().unwrap() = 0xff;
    let (outcome, usage) = heap::measure(|| hyflate::decompress(&file, Format::Gzip, usize::MAX));
    assert!(outcome.is_err() && usage.peak < 64 * 1024, "{usage:?}");
}

#[test]
fn a_million_tiny_blocks_decode_into_a_large_buffer() {
    let only_the_end = lens(257, &[(END_OF_BLOCK, 1)]);
    let hundred = (0..98).fold(Recipe::new(), |recipe, _| recipe.fixed().literals(b"x").end());
    let hundred = hundred.dynamic(&only_the_end, &[0]).end().stored(b"yz");
    let (stream, mut output) = (hundred.stream.repeat(10_000), vec![0; 1 << 26]);
    let progress = Decompressor::new(RAW.exact_output(true)).decompress(&stream, &mut output).unwrap();
    assert_eq!((progress.consumed, progress.status), (stream.len(), Status::NeedsInput));
    assert!(output[..progress.written] == hundred.data.repeat(10_000));
}

#[test]
fn counts_and_distances_stay_right_past_4_gib() {
    let longest = lens(286, &[(END_OF_BLOCK, 1), (285, 1)]);
    let start = Recipe::new().stored(&[9; 32_768]);
    let piece =
        (0..4000).fold(Recipe::new().dynamic(&longest, &lens(30, &[(29, 1)])), |recipe, _| recipe.copy(258, 32_768));
    let (piece, pieces, piece_len) = (piece.end().stored(b"").stream, 4200, 4000 * 258);
    let (mut decompressor, mut output) = (Decompressor::new(DecompressOptions::detect()), vec![0; piece_len]);
    let _ = decompressor.decompress(&start.gzip()[..10 + start.stream.len()], &mut output).unwrap();
    for _ in 0..pieces {
        assert_eq!(decompressor.decompress(&piece, &mut output).unwrap().written, piece_len);
    }
    let (len, piece_crc) = (32_768 + pieces * piece_len as u64, hyflate::checksum::crc32(0, &vec![9; piece_len]));
    let crc = (0..pieces).fold(hyflate::checksum::crc32(0, &start.data), |crc, _| {
        hyflate::checksum::crc32_combine(crc, piece_crc, piece_len as u64)
    });
    let end = [&[3, 0][..], &crc.to_le_bytes(), &(len as u32).to_le_bytes()].concat();
    assert_eq!(decompressor.decompress(&end, &mut []).unwrap().status, Status::Finished);
    assert!(decompressor.total_out() == len && len > 1 << 32);
}
