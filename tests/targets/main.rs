//! Prints what must be the same on every target. `cargo xtask platforms` compares the lines.

use hyflate::checksum::adler32;
use hyflate::{CompressOptions, Format, Level, compress, decompress};
use hyflate_cpu::Cpu;
use interop::{Calls, Choices, Script, affordable_len, levels};
use testkit::recipe::KINDS;
use testkit::{Recipe, Rng, Shape, structured};

#[test]
fn every_shape_survives_every_level() {
    println!("\ntier {:?}", Cpu::detect().tier());
    print_shapes();
    print_structured_data();
    print_random_scripts();
}

fn print_shapes() {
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

/// These inputs are long enough to slide the window, and some change parser on the way.
fn print_structured_data() {
    let rng = &mut Rng::new(2);
    for (number, (kind, level)) in KINDS.repeat(2).into_iter().zip(levels((1..=12).cycle())).enumerate() {
        let len = affordable_len(level, 150_000);
        let recipe = if number % 5 == 4 { Recipe::flipping(rng, len) } else { Recipe::of_kind(rng, kind, len) };
        print_digest(number, &Script::new(CompressOptions::new(Format::Zlib).level(level), recipe.bytes()));
    }
}

/// Any settings, dictionaries and flushes.
fn print_random_scripts() {
    for seed in 0..150 {
        let mut script = Choices::new(&Rng::new(seed).bytes(20 + seed as usize)).script(40_000);
        script.options.max_tier = Cpu::detect().tier();
        print_digest(seed as usize, &script);
    }
}

fn print_digest(number: usize, script: &Script) {
    let (level, stream) = (script.options.level.get(), script.run(Calls::whole()).stream);
    let (input, output) = (adler32(1, &script.input), adler32(1, &stream));
    println!("level {level}, script {number}, input {input:08x}: {} bytes, {output:08x}", stream.len());
}
