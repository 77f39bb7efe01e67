//! No output exceeds zlib's bound, by which callers size their buffers.

use hyflate::{CompressError, CompressOptions, Compressor, Format, Level, compress_bound};
use interop::{FORMATS, STRATEGIES, Script, affordable_len, levels, zlib};
use testkit::{Rng, Shape};

use crate::{all_sizes, raw, sized};

/// One call into exactly the bound must end the stream.
fn assert_fits(compressor: &mut Compressor, input: &[u8]) {
    let options = compressor.options();
    let result = compressor.compress_to_slice(input, &mut vec![0; compress_bound(input.len(), options.format)]);
    assert!(result.is_ok(), "{result:?} for {} bytes, {options:?}", input.len());
}

#[test]
fn the_bound_is_zlibs() {
    for len in (0..300).chain([4095, 4096, 16_384, 65_280, 512 << 10, 1 << 25, (1 << 31) - 1]) {
        assert_eq!(compress_bound(len, Format::Zlib), zlib::compress_bound(len));
    }
    assert_eq!(compress_bound(usize::MAX, Format::Gzip), usize::MAX);
}

#[test]
fn short_random_input_fits() {
    let mut rng = Rng::new(1);
    for level in levels(0..=12) {
        for strategy in STRATEGIES {
            let options = CompressOptions::new(rng.pick(&FORMATS)).level(level).strategy(strategy);
            let mut compressor = Compressor::new(sized(options, rng.pick(&[(15, 9), (15, 8), (8, 1)])));
            for len in (0..=300).step_by(300 / affordable_len(level, 300)) {
                assert_fits(&mut compressor, &rng.bytes(len));
            }
        }
    }
}

#[test]
fn long_random_input_fits() {
    let mut rng = Rng::new(2);
    let input = rng.bytes(512 << 10);
    for (size, level) in all_sizes().zip(levels((0..=9).cycle())) {
        assert_fits(&mut Compressor::new(sized(raw(level).strategy(rng.pick(&STRATEGIES)), size)), &input[..65_280]);
    }
    for (level, size) in levels(0..=12).zip([(15, 9), (15, 8), (11, 3), (8, 1)].into_iter().cycle()) {
        assert_fits(&mut Compressor::new(sized(raw(level), size)), &input[..affordable_len(level, input.len())]);
    }
}

/// Each change between stored and coded blocks costs a header, which a barely compressible stretch does not repay.
#[test]
fn input_on_the_edge_of_compressing_fits() {
    let mut rng = Rng::new(3);
    for (size, level) in all_sizes().zip(levels((1..=12).cycle())) {
        let (mut input, stretch) = (Vec::new(), rng.pick(&[256, 1000, 4096, 8192]));
        while input.len() < affordable_len(level, 60_000) {
            Shape::Random.append(&mut rng, stretch, &mut input);
            match rng.below(3) {
                0 => input.extend_from_within(input.len() - 100..input.len() - 100 + rng.range(3..=40)),
                1 => input.extend((0..stretch).map(|_| rng.below(250) as u8)),
                // The fixed code spends nine bits on each of these.
                _ => input.extend((0..rng.size(stretch)).map(|_| rng.range(144..=255) as u8)),
            }
        }
        assert_fits(&mut Compressor::new(sized(raw(level).strategy(rng.pick(&STRATEGIES)), size)), &input);
    }
}

/// A block that began well cannot be stored any more once its start has left the window.
#[test]
fn random_input_after_a_long_run_is_not_expanded() {
    let mut rng = Rng::new(4);
    for (level, size) in levels([1, 6, 9]).zip([(15, 9), (15, 8), (9, 2)]) {
        let input = [vec![0; 70_000], rng.bytes(100_000)].concat();
        let len = Script::new(sized(raw(level), size), input).check().len;
        assert!(len < 102_000, "{len} bytes at level {level}");
    }
}

#[test]
fn a_slice_one_byte_short_is_an_error() {
    let input = Shape::Text.generate(&mut Rng::new(5), 2000);
    for format in FORMATS {
        let mut compressor = Compressor::new(CompressOptions::new(format));
        let len = hyflate::compress(&input, format, Level::DEFAULT).len();
        assert_eq!(compressor.compress_to_slice(&input, &mut vec![0; len - 1]), Err(CompressError::OutputTooSmall));
        assert_eq!(compressor.compress_to_slice(&input, &mut vec![0; len]), Ok(len));
    }
}
