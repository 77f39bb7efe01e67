//! Criterion benchmarks of each stage and of the whole, on Calgary and Canterbury.
//!
//! The stages of the compressor are reached through its settings: level 0 only frames and copies, Huffman-only adds
//! histograms, codes and bit output, and the fixed strategy runs the matcher but builds no code.

#![forbid(unsafe_code)]

mod builders;

use std::hint::black_box;
use std::time::Duration;

use builders::{BUILDERS, blocks, build_all};
use criterion::{Criterion, SamplingMode, Throughput};
use datasets::{File, Set};
use hyflate::{CompressOptions, Compressor, DecompressOptions, Decompressor, Format, Level, Strategy, checksum};
use hyflate_huffman::{canonical, heap, package_merge};

/// Enough that the branch predictor cannot learn them, and few enough for the second-level cache.
const HISTOGRAMS: usize = 500;

fn main() -> anyhow::Result<()> {
    let (classic, small) = (datasets::load(Set::Classic)?, datasets::load(Set::Small)?);
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(700))
        .configure_from_args();
    huffman(&mut criterion, &classic, "1-kib", 1 << 10);
    huffman(&mut criterion, &classic, "16-kib", 1 << 14);
    checksums(&mut criterion, &classic);
    engine(&mut criterion, &classic, "classic")?;
    engine(&mut criterion, &small, "small")?;
    criterion.final_summary();
    Ok(())
}

/// The Huffman stage, on the LL histograms of pieces of `len` bytes.
fn huffman(criterion: &mut Criterion, files: &[File], name: &str, len: usize) {
    let pieces: Vec<_> = files.iter().flat_map(|file| file.data.chunks(len)).collect();
    let pieces = pieces.iter().step_by(pieces.len().div_ceil(HISTOGRAMS));
    let histograms: Vec<_> = pieces.flat_map(|piece| blocks(piece)).map(|block| block.litlen).collect();
    let mut group = criterion.benchmark_group(format!("huffman/{name}"));
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(histograms.len() as u64));
    for (name, build) in BUILDERS.into_iter().chain([("package-merge", package_merge::code_lengths as _)]) {
        group.bench_function(name, |bencher| bencher.iter(|| build_all(build, &histograms)));
    }
    let mut codes = vec![[0; codes::LITLEN_SYMBOLS]; histograms.len()];
    for (weights, lengths) in histograms.iter().zip(&mut codes) {
        heap::code_lengths(weights, 15, lengths).expect("the alphabet fits the limit");
    }
    let mut codewords = [0; codes::LITLEN_SYMBOLS];
    let mut assign =
        |lengths: &[u8; codes::LITLEN_SYMBOLS]| canonical::reversed_codewords(lengths, black_box(&mut codewords));
    group.bench_function("codewords", |bencher| bencher.iter(|| codes.iter().try_for_each(&mut assign).unwrap()));
    group.finish();
}

fn checksums(criterion: &mut Criterion, files: &[File]) {
    let mut group = criterion.benchmark_group("checksum");
    group.sampling_mode(SamplingMode::Flat).throughput(bytes(files));
    for (name, sum) in [("adler32", checksum::adler32 as fn(u32, &[u8]) -> u32), ("crc32", checksum::crc32)] {
        group.bench_function(name, |bencher| bencher.iter(|| files.iter().fold(1, |seed, file| sum(seed, &file.data))));
    }
    group.finish();
}

/// Both directions in zlib format, each file alone, with the state reused.
fn engine(criterion: &mut Criterion, files: &[File], set: &str) -> anyhow::Result<()> {
    let mut group = criterion.benchmark_group(set);
    group.sampling_mode(SamplingMode::Flat).throughput(bytes(files));
    let mut output = vec![0; 2 * files.iter().map(|file| file.data.len()).max().unwrap_or(0)];
    for (name, level, strategy) in [
        ("stored", 0, Strategy::Default),
        ("huffman-only", 6, Strategy::HuffmanOnly),
        ("fixed-codes", 6, Strategy::Fixed),
        ("level-1", 1, Strategy::Default),
        ("level-6", 6, Strategy::Default),
        ("level-9", 9, Strategy::Default),
    ] {
        let mut compressor =
            Compressor::new(CompressOptions::new(Format::Zlib).level(Level::new(level)?).strategy(strategy));
        let mut compress = |file: &File, output: &mut [u8]| compressor.compress_to_slice(&file.data, output).unwrap();
        group.bench_function(format!("compress/{name}"), |bencher| {
            bencher.iter(|| files.iter().map(|file| compress(file, &mut output)).sum::<usize>());
        });

        // Made on first use, so that a filter on the command line saves the work.
        let mut streams = Vec::new();
        let mut decompressor = Decompressor::new(DecompressOptions::new(Format::Zlib));
        group.bench_function(format!("decompress/{name}"), |bencher| {
            for file in &files[streams.len()..] {
                let len = compress(file, &mut output);
                streams.push(output[..len].to_vec());
                let len = decompressor.decompress_to_slice(&streams[streams.len() - 1], &mut output).unwrap();
                assert!(output[..len] == file.data, "{} did not round-trip", file.name);
            }
            let mut decompress = |stream: &Vec<u8>| decompressor.decompress_to_slice(stream, &mut output).unwrap();
            bencher.iter(|| streams.iter().map(&mut decompress).sum::<usize>());
        });
    }
    group.finish();
    Ok(())
}

fn bytes(files: &[File]) -> Throughput {
    Throughput::Bytes(files.iter().map(|file| file.data.len() as u64).sum())
}
