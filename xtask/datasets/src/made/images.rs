//! Synthetic images, as the filtered rows that a PNG encoder hands to its compressor.

use super::random::Random;

const WIDTH: usize = 640;
const RGB: usize = 3;

/// Smooth shapes at several scales, with hard edges and a little sensor noise.
pub(super) fn photo(random: &mut Random, len: usize) -> Vec<u8> {
    let [light, red, blue, objects] = [(); 4].map(|()| random.next());
    let mut pixels = Vec::new();
    for (x, y) in (0..len.div_ceil(WIDTH * RGB)).flat_map(|y| (0..WIDTH).map(move |x| (x, y))) {
        let shape = 30.0 + 120.0 * noise(light, x, y, 150) + 30.0 * noise(light, x, y, 30);
        let on_object = noise(objects, x, y, 60) > 0.55;
        let texture = if on_object { 30.0 + 25.0 * noise(light, x, y, 3) } else { 0.0 };
        let luma = shape + texture + random.normal() * 1.2;
        let tints = [noise(red, x, y, 90), 0.5, noise(blue, x, y, 110)];
        pixels.extend(tints.map(|tint| (luma + 60.0 * (tint - 0.5) + random.normal() * 0.4) as u8));
    }
    filter(&pixels)
}

/// Lines of smoothed glyphs beside a flat panel.
pub(super) fn screenshot(random: &mut Random, len: usize) -> Vec<u8> {
    const GLYPH_WIDTH: usize = 8;
    const GLYPH_HEIGHT: usize = 16;
    const INKS: [[u8; RGB]; 4] = [[30, 30, 30], [20, 80, 200], [170, 40, 40], [20, 130, 60]];
    let mut glyphs = vec![vec![0; GLYPH_WIDTH * GLYPH_HEIGHT]; 60];
    for glyph in &mut glyphs[1..] {
        for row in glyph.chunks_mut(GLYPH_WIDTH).skip(4).take(9) {
            row[1..7].copy_from_slice(&random.letters(&[0, 0, 0, 0, 70, 160, 255, 255], 6));
        }
    }
    let mut pixels = Vec::new();
    while pixels.len() < len {
        let (ink, line_len) = (*random.favourite(&INKS), random.below(WIDTH / GLYPH_WIDTH));
        let mut glyph = |column| if column < line_len { random.favourite(&glyphs) } else { &glyphs[0] };
        let line: Vec<_> = (0..WIDTH / GLYPH_WIDTH).map(&mut glyph).collect();
        for (x, y) in (0..GLYPH_HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y))) {
            let paper = if x < WIDTH / 5 { 228 } else { 255 };
            let cover = u32::from(line[x / GLYPH_WIDTH][y * GLYPH_WIDTH + x % GLYPH_WIDTH]);
            pixels.extend(ink.map(|ink| ((u32::from(ink) * cover + paper * (255 - cover)) / 255) as u8));
        }
    }
    filter(&pixels)
}

/// A map in 32 colours with dithered borders. Encoders leave palette images unfiltered.
pub(super) fn palette(random: &mut Random, len: usize) -> Vec<u8> {
    let seed = random.next();
    let mut rows = Vec::new();
    for y in 0..len.div_ceil(WIDTH) {
        rows.push(0);
        for x in 0..WIDTH {
            let height = 26.0 * noise(seed, x, y, 120) + 5.0 * noise(seed, x, y, 16);
            rows.push((height + random.normal() * 0.12) as u8);
        }
    }
    rows
}

/// From 0 to 1, interpolated between random values that lie `scale` pixels apart.
fn noise(seed: u64, x: usize, y: usize, scale: usize) -> f64 {
    let corner = |right: usize, down: usize| {
        let place = ((x / scale + right) as u64) << 32 | ((y / scale + down) as u64) << 8 | scale as u64;
        Random::seeded(seed ^ place).below(1000) as f64 / 1000.0
    };
    let blend = |from: f64, to: f64, at: usize| from + (to - from) * (at % scale) as f64 / scale as f64;
    blend(blend(corner(0, 0), corner(1, 0), x), blend(corner(0, 1), corner(1, 1), x), y)
}

/// Gives each row the filter with the smallest sum of absolute differences, as the PNG specification suggests.
fn filter(pixels: &[u8]) -> Vec<u8> {
    let mut above = &[0; WIDTH * RGB][..];
    let mut rows = Vec::new();
    for row in pixels.chunks_exact(WIDTH * RGB) {
        let filtered = |kind: u8| -> Vec<u8> {
            let left_of = |row: &[u8], at: usize| at.checked_sub(RGB).map_or(0, |left| row[left]);
            let residual =
                |at: usize| row[at].wrapping_sub(predict(kind, left_of(row, at), above[at], left_of(above, at)));
            [kind].into_iter().chain((0..row.len()).map(residual)).collect()
        };
        let cost = |row: &Vec<u8>| row[1..].iter().map(|&byte| u32::from((byte as i8).unsigned_abs())).sum::<u32>();
        rows.extend((0..5).map(filtered).min_by_key(cost).unwrap_or_default());
        above = row;
    }
    rows
}

fn predict(kind: u8, left: u8, above: u8, corner: u8) -> u8 {
    match kind {
        0 => 0,
        1 => left,
        2 => above,
        3 => left.midpoint(above),
        _ => {
            let estimate = i16::from(left) + i16::from(above) - i16::from(corner);
            let distance = |value: u8| (estimate - i16::from(value)).abs();
            [above, corner]
                .into_iter()
                .fold(left, |best, next| if distance(next) < distance(best) { next } else { best })
        }
    }
}
