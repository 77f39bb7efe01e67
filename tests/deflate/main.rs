//! The compressor, through its public interface.

use std::io::Read;

use hyflate::{Format, Level};
use testkit::{Rng, structured};

#[test]
fn flate2_decodes_every_level() {
    let mut rng = Rng::new(1);
    for len in [0, 1, 5, 300, 10_000, 300_000] {
        let input = structured(&mut rng, len);
        for level in 0..=12 {
            let stream = hyflate::compress(&input, Format::Zlib, Level::new(level).unwrap());
            let mut output = Vec::new();
            flate2::read::ZlibDecoder::new(&stream[..]).read_to_end(&mut output).unwrap();
            assert!(output == input, "level {level}, {len} bytes");
        }
    }
}
