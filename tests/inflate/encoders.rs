//! Streams from other compressors.

use std::io::Write;
use std::process::{Command, Stdio};

use hyflate::{DecompressOptions, Decompressor};
use testkit::{Rng, Shape, structured};

use crate::drive::{in_pieces, tiers};

#[track_caller]
fn assert_decodes_to(file: &[u8], data: &[u8]) {
    for tier in tiers() {
        let (options, mut output) = (DecompressOptions::detect().max_tier(tier), Vec::new());
        Decompressor::new(options).decompress_to_vec(file, &mut output).unwrap();
        assert!(output == data);
        assert!(in_pieces(options.exact_output(true), file, 32_768, 32_768).verdict.is_ok());
    }
}

#[test]
fn streams_from_libraries_decode() {
    let mut rng = Rng::new(1);
    for shape in Shape::ALL {
        let data = shape.generate(&mut rng, 150_000);
        for level in [1, 6] {
            assert_decodes_to(&miniz_oxide::deflate::compress_to_vec_zlib(&data, level), &data);
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(level.into()));
            encoder.write_all(&data).unwrap();
            assert_decodes_to(&encoder.finish().unwrap(), &data);
        }
        for level in [1, 6, 10] {
            let mut compressor = libdeflater::Compressor::new(libdeflater::CompressionLvl::new(level).unwrap());
            let mut file = vec![0; compressor.gzip_compress_bound(data.len())];
            let len = compressor.gzip_compress(&data, &mut file).unwrap();
            assert_decodes_to(&file[..len], &data);
        }
        let options = zopfli::Options { iteration_count: std::num::NonZero::<u64>::MIN, ..Default::default() };
        let mut file = Vec::new();
        zopfli::compress(options, zopfli::Format::Zlib, &data[..5000], &mut file).unwrap();
        assert_decodes_to(&file, &data[..5000]);
    }
}

#[test]
fn streams_from_programs_decode() {
    let data = structured(&mut Rng::new(2), 400_000);
    for line in
        ["gzip -9", "pigz -b 32", "pigz -z -i", "igzip -0", "igzip -1", "igzip -3", "bgzip", "libdeflate-gzip -12"]
    {
        let words: Vec<_> = line.split(' ').collect();
        let mut command = Command::new(words[0]);
        let Ok(mut child) = command.args(&words[1..]).arg("-c").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()
        else {
            eprintln!("skipped: {} is not installed", words[0]);
            continue;
        };
        let (mut pipe, data) = (child.stdin.take().unwrap(), &data);
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(data).unwrap());
            child.wait_with_output().unwrap()
        });
        assert!(output.status.success(), "{line} failed");
        assert_decodes_to(&output.stdout, data);
    }
}
