//! Prints what must be the same on every target. `cargo xtask platforms tests` compares the lines.

use hyflate::checksum::adler32;
use hyflate::{Format, Level, compress, decompress};
use hyflate_cpu::Cpu;
use testkit::{Rng, Shape, structured};

#[test]
fn every_shape_survives_every_level() {
    println!("\ntier {:?}", Cpu::detect().tier());
    let rng = &mut Rng::new(1);
    for level in 1..=12 {
        let len = if level < 10 { 80_000 } else { 5_000 };
        let inputs = Shape::ALL.map(|shape| shape.generate(rng, len));
        for (number, input) in inputs.into_iter().chain([structured(rng, 300), structured(rng, 4 * len)]).enumerate() {
            let stream = compress(&input, Format::Gzip, Level::new(level).unwrap());
            assert!(decompress(&stream, Format::Gzip, input.len()).unwrap() == input, "level {level}, input {number}");
            println!("level {level}, input {number}: {} bytes, {:08x}", stream.len(), adler32(1, &stream));
        }
    }
}
