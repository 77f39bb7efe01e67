//! Binary columns of numbers, as analytical file formats store them.

use super::fill::fill;
use super::random::Random;

const ROWS_PER_PAGE: usize = 8192;

/// Pages of prices, sensor readings, coordinates, model weights and rates.
pub(super) fn float_columns(random: &mut Random, len: usize) -> Vec<u8> {
    let rounded = |value: f64, scale: f64| (value * scale).round() / scale;
    let (mut price, mut temperature, mut latitude) = (184.0, 19.0, 47.37);
    fill(len, |data| {
        let mut page = |value: &mut dyn FnMut(&mut Random) -> Vec<u8>| {
            data.extend((0..ROWS_PER_PAGE).flat_map(|_| value(random)));
        };
        page(&mut |random| {
            price += random.normal() * 0.08;
            rounded(price, 100.0).to_le_bytes().into()
        });
        page(&mut |random| {
            temperature += random.normal() * 0.02;
            (rounded(temperature + random.normal() * 0.1, 1000.0) as f32).to_le_bytes().into()
        });
        page(&mut |random| {
            latitude += random.normal() * 1e-4;
            latitude.to_le_bytes().into()
        });
        page(&mut |random| ((random.normal() * 0.02) as f32).to_le_bytes().into());
        page(&mut |random| (random.skewed(40) as f64 * 0.005).to_le_bytes().into());
    })
}

/// Rising 32-bit integers, where only 2- and 3-byte matches exist.
pub(super) fn counters(random: &mut Random, len: usize) -> Vec<u8> {
    let mut counter = 1_000_000u32;
    fill(len, |data| {
        counter += random.between(1, 3) as u32;
        data.extend(counter.to_le_bytes());
    })
}
