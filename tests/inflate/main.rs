//! Tests of the decompressor.

use std::io::Write;

use hyflate::{DecompressOptions, Decompressor, Status};

#[test]
fn streams_from_another_encoder_decode_in_any_pieces() {
    let data = include_bytes!("../../LICENSE-APACHE").repeat(20);
    for level in [0, 1, 6] {
        let builder = flate2::GzBuilder::new().filename("name").extra([1, 2, 3]).comment("comment");
        let mut encoder = builder.write(Vec::new(), flate2::Compression::new(level));
        encoder.write_all(&data).unwrap();
        let stream = encoder.finish().unwrap();
        let mut decompressor = Decompressor::new(DecompressOptions::detect());
        let mut output = Vec::new();
        decompressor.decompress_to_vec(&stream.repeat(2), &mut output).unwrap();
        assert!(output == data.repeat(2));
        for (input_len, output_len) in [(1, 1), (100, 1000), (5000, 300)] {
            decompressor.reset();
            output.clear();
            let (mut rest, mut piece) = (&stream[..], vec![0; output_len]);
            loop {
                let progress = decompressor.decompress(&rest[..input_len.min(rest.len())], &mut piece).unwrap();
                rest = &rest[progress.consumed..];
                output.extend_from_slice(&piece[..progress.written]);
                if progress.status == Status::Finished {
                    break;
                }
            }
            assert!(output == data && rest.is_empty());
        }
    }
}
