//! `timed ROUNDS STACK_KIB FILE...` prints a line for each file: the MB/s of hyflate, zlib-rs and miniz_oxide at level
//! 6, and then in decoding. With a `STACK_KIB` other than 0, hyflate first makes a round trip on a stack of that size.
//!
//! The format is zlib, state is reused, and all decode the stream of zlib-rs. The engines take turns, and each keeps
//! its best round.

use std::time::Instant;

use hyflate::{CompressOptions, Compressor, DecompressOptions, Decompressor, Format, Level};
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, create_comp_flags_from_zip_params};
use miniz_oxide::inflate::decompress_slice_iter_to_slice;

/// Turns its input into its output, and returns the length of that.
type Engine<'a> = &'a mut dyn FnMut(&[u8], &mut [u8]) -> usize;

/// The best time of each engine on `input`, in seconds, and its output.
fn race(rounds: usize, input: &[u8], room: usize, mut engines: [Engine<'_>; 3]) -> [(f64, Vec<u8>); 3] {
    let (mut results, mut output) = ([(); 3].map(|()| (f64::MAX, Vec::new())), vec![0; room]);
    for _ in 0..rounds {
        for (engine, result) in engines.iter_mut().zip(&mut results) {
            let start = Instant::now();
            let len = engine(input, &mut output);
            *result = (start.elapsed().as_secs_f64().min(result.0), output[..len].to_vec());
        }
    }
    results
}

fn compress(rounds: usize, plain: &[u8]) -> [(f64, Vec<u8>); 3] {
    let mut ours = Compressor::new(CompressOptions::new(Format::Zlib).level(Level::new(6).unwrap()));
    let mut zlib = zlib_rs::Deflate::new(6, true, 15);
    let mut miniz = Box::new(CompressorOxide::new(create_comp_flags_from_zip_params(6, 15, 0)));
    let engines: [Engine<'_>; 3] = [
        &mut |input, output| ours.compress_to_slice(input, output).unwrap(),
        &mut |input, output| {
            zlib.reset();
            zlib.compress(input, output, zlib_rs::DeflateFlush::Finish).unwrap();
            zlib.total_out() as usize
        },
        &mut |input, output| {
            miniz.reset();
            miniz_oxide::deflate::core::compress(&mut miniz, input, output, TDEFLFlush::Finish).2
        },
    ];
    race(rounds, plain, 2 * plain.len() + 100, engines)
}

fn decode(rounds: usize, stream: &[u8], len: usize) -> [(f64, Vec<u8>); 3] {
    let mut ours = Decompressor::new(DecompressOptions::new(Format::Zlib));
    let mut zlib = zlib_rs::Inflate::new(true, 15);
    let engines: [Engine<'_>; 3] = [
        &mut |input, output| ours.decompress_to_slice(input, output).unwrap(),
        &mut |input, output| {
            zlib.reset(true);
            zlib.decompress(input, output, zlib_rs::InflateFlush::Finish).unwrap();
            zlib.total_out() as usize
        },
        &mut |input, output| decompress_slice_iter_to_slice(output, [input].into_iter(), true, false).unwrap(),
    ];
    race(rounds, stream, len, engines)
}

fn round_trip_on_stack(kib: usize, plain: &[u8]) {
    let round_trip = || {
        let stream = hyflate::compress(plain, Format::Gzip, Level::new(6).unwrap());
        assert!(hyflate::decompress(&stream, Format::Gzip, plain.len()).unwrap() == plain);
    };
    std::thread::scope(|scope| {
        _ = std::thread::Builder::new().stack_size(kib << 10).spawn_scoped(scope, round_trip).unwrap()
    });
}

fn main() {
    let mut arguments = std::env::args().skip(1);
    let [rounds, stack_kib] = [(); 2].map(|()| arguments.next().and_then(|text| text.parse().ok()).expect("a number"));
    for file in arguments {
        let plain = std::fs::read(&file).unwrap_or_else(|error| panic!("{file}: {error}"));
        if stack_kib > 0 {
            round_trip_on_stack(stack_kib, &plain);
        }
        let written = compress(rounds, &plain);
        let is_right = |stream| miniz_oxide::inflate::decompress_to_vec_zlib(stream).is_ok_and(|back| back == plain);
        assert!(written.iter().all(|(_, stream)| is_right(stream)), "{file} was compressed wrongly");
        let read = decode(rounds, &written[1].1, plain.len());
        assert!(read.iter().all(|(_, back)| *back == plain), "{file} was decoded wrongly");
        written.iter().chain(&read).for_each(|(seconds, _)| print!("{} ", plain.len() as f64 / seconds / 1e6));
        println!();
    }
}
