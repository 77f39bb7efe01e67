//! Imitations of real kinds of data on which DEFLATE compressors are known to do badly.

#![forbid(unsafe_code)]

use crate::{Rng, Shape};

/// One line of a JSON log, 50 to 500 bytes long.
pub fn json_line(rng: &mut Rng, serial: usize) -> Vec<u8> {
    let level = rng.pick(&["info", "info", "info", "warn", "error"]);
    let mut line = format!(r#"{{"time":{},"level":"{level}","#, 1_700_000_000 + serial * 3 + rng.below(3));
    for key in ["user", "session", "status", "bytes", "latency_ms", "retries"] {
        if !rng.one_in(3) {
            line += &format!(r#""{key}":{},"#, rng.size(100_000));
        }
    }
    let len = 5 + rng.size(300);
    let message = String::from_utf8_lossy(&Shape::Text.generate(rng, len)).replace('\n', " ");
    format!("{line}\"message\":\"{message}\"}}\n").into_bytes()
}

/// One read of a FASTQ file: its name line, its bases and its qualities, each with its line end.
pub fn fastq_read(rng: &mut Rng, serial: usize) -> [Vec<u8>; 3] {
    const READ_LEN: usize = 100;
    let (tile, x, y) = (1101 + serial / 4000, rng.range(1000..=21_000), 2000 + serial * 3 + rng.below(40));
    let name = format!("@SEQ07:214:C4W2KACXX:3:{tile}:{x}:{y} 1:N:0:ATCACG\n").into_bytes();
    let bases = (0..READ_LEN).map(|_| rng.pick(b"ACGT")).chain([b'\n']).collect();
    let qualities = (0..READ_LEN).map(|at| b'J' - rng.size(4 + at / 4) as u8).chain([b'\n']).collect();
    [name, bases, qualities]
}

/// A kind of picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    /// Smooth colour with sensor noise, after PNG's Sub filter.
    Photo,
    /// Lines of repeated glyphs on a flat background, unfiltered.
    Screenshot,
    /// Dithered areas at one byte a pixel, unfiltered.
    Palette,
}

impl Picture {
    /// The rows as a PNG file compresses them, each beginning with its filter type.
    pub fn rows(self, rng: &mut Rng, width: usize, height: usize) -> Vec<Vec<u8>> {
        const GLYPH_SIZE: usize = 12;
        let font_seed = rng.next_u64();
        let mut line = Vec::new();
        let mut row = |y: usize| -> Vec<u8> {
            match self {
                Self::Photo => {
                    let mut noise = |spread: usize| (rng.below(spread) as u8).wrapping_sub(rng.below(spread) as u8);
                    [1].into_iter().chain((0..width * 3).map(|x| noise(3 + (x / 90 + y / 20) % 5))).collect()
                }
                Self::Screenshot => {
                    if y.is_multiple_of(GLYPH_SIZE) {
                        line = Shape::Text.generate(rng, width.div_ceil(8));
                    }
                    let pixel = |x: usize| {
                        let glyph = u64::from(line[x / 8]) << 8 | (y % GLYPH_SIZE) as u64;
                        let inked = y % GLYPH_SIZE < 9 && Rng::new(font_seed ^ glyph).byte() >> (x % 8) & 1 == 1;
                        if inked { [30, 30, 40] } else { [250, 248, 240] }
                    };
                    [0].into_iter().chain((0..width).flat_map(pixel)).collect()
                }
                Self::Palette => {
                    let pixel = |x: usize| ((x + y / 2 + rng.below(24)) / 32 + y / 40 * 5) as u8;
                    [0].into_iter().chain((0..width).map(pixel)).collect()
                }
            }
        };
        (0..height).map(&mut row).collect()
    }
}
