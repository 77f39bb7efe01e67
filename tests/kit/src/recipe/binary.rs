//! Generators of binary data: machine code, records, arrays of numbers and the rows of pictures.

use super::kind::{Kind, Knob, Pool, fill, named};
use crate::rng::Rng;

pub(super) const CODE: Kind = Kind {
    name: "code",
    about: "machine code: short idioms, after some percent of which comes a relative address",
    knobs: &[Knob("idioms", 2, 20_000), Knob("idiom_len", 2, 24), Knob("addresses", 0, 100)],
    make: code,
};

fn code(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([idioms, idiom_len, addresses], pool) = (named(knobs), Pool::new(rng));
    fill(len, |data, _| {
        let mut idiom = pool.item(rng.size(idioms - 1));
        data.extend((0..idiom.range(1..=idiom_len)).map(|_| (idiom.size(255) as u8).wrapping_mul(73)));
        if rng.below(100) < addresses {
            let offset = (16 * rng.size(60_000) as u32).wrapping_sub(data.len() as u32);
            data.extend(offset.to_le_bytes());
        }
    })
}

pub(super) const RECORDS: Kind = Kind {
    name: "records",
    about: "records of one size, with some counters, some bytes that take one of a few values, and some percent zeros",
    knobs: &[
        Knob("size", 4, 4096),
        Knob("counters", 0, 8),
        Knob("fields", 0, 32),
        Knob("values", 2, 256),
        Knob("zeros", 0, 100),
    ],
    make: records,
};

fn records(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [size, counters, fields, values, zeros] = named(knobs);
    let mut record: Vec<_> = (0..size).map(|_| if rng.below(100) < zeros { 0 } else { rng.byte() }).collect();
    let counters: Vec<_> = (0..counters).map(|_| (rng.below(size - 3), 1 + rng.size(5000) as u32)).collect();
    let fields: Vec<_> = (0..fields).map(|_| rng.below(size)).collect();
    fill(len, |data, serial| {
        for &(at, step) in &counters {
            record[at..at + 4].copy_from_slice(&step.wrapping_mul(serial as u32).to_le_bytes());
        }
        fields.iter().for_each(|&at| record[at] = rng.below(values) as u8);
        data.extend_from_slice(&record);
    })
}

pub(super) const NUMBERS: Kind = Kind {
    name: "numbers",
    about: "interleaved columns of numbers that grow by a step; form 0 is little-endian, 1 big-endian, 2 floating point",
    knobs: &[
        Knob("width", 1, 8),
        Knob("step", 0, 1 << 24),
        Knob("jitter", 0, 1 << 20),
        Knob("columns", 1, 16),
        Knob("form", 0, 2),
    ],
    make: numbers,
};

fn numbers(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [width, step, jitter, columns, form] = named(knobs);
    // As large as a time in milliseconds.
    let starts: Vec<_> = (0..columns).map(|_| rng.next_u64() >> 23).collect();
    fill(len, |data, serial| {
        let growth = (serial / columns) as u64 * step as u64 + rng.below(jitter + 1) as u64;
        let number = starts[serial % columns] + growth;
        match form {
            0 => data.extend(&number.to_le_bytes()[..width]),
            1 => data.extend(&number.to_be_bytes()[8 - width..]),
            _ if width <= 4 => data.extend((growth as f32 / 100.0).to_le_bytes()),
            _ => data.extend((growth as f64 / 100.0).to_le_bytes()),
        }
    })
}

const WIDTH: Knob = Knob("width", 16, 4000);
const CHANNELS: Knob = Knob("channels", 1, 4);
/// See [`picture`].
const FILTER: Knob = Knob("filter", 0, 3);

pub(super) const GRID: Kind = Kind {
    name: "grid",
    about: "a picture of square cells in a few colours; filter 0 is none, 1 PNG's Sub, 2 its Up, 3 the better of those",
    knobs: &[WIDTH, CHANNELS, FILTER, Knob("cell", 1, 200), Knob("colours", 2, 256)],
    make: grid,
};

fn grid(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let ([width, channels, filter, cell, colours], cells) = (named(knobs), Pool::new(rng));
    // The first two colours are black and white.
    let palette = [vec![0; channels], vec![255; channels], rng.bytes(channels * (colours - 2))].concat();
    picture([width, channels, filter], len, |x, y, channel| {
        palette[cells.item(y / cell * width + x / cell).below(colours) * channels + channel]
    })
}

pub(super) const WAVES: Kind = Kind {
    name: "waves",
    about: "a picture of smooth hills with noise, filtered as a grid is; palette 1 shuffles its shades",
    knobs: &[WIDTH, CHANNELS, FILTER, Knob("wavelength", 8, 5000), Knob("noise", 0, 40), Knob("palette", 0, 1)],
    make: waves,
};

fn waves(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [width, channels, filter, wavelength, noise, palette] = named(knobs);
    let mut shades: Vec<u8> = (0..=255).collect();
    (1..256 * palette).for_each(|index| shades.swap(index, rng.below(index + 1)));
    // From 0 to 100, in arcs of a parabola.
    let hill = |at: usize, period: usize| {
        let share = at % period * 1000 / period;
        share * (1000 - share) / 2500
    };
    picture([width, channels, filter], len, |x, y, channel| {
        let height = hill(x + channel * wavelength / 5, wavelength) + hill(y, wavelength * 2 / 3);
        shades[(height + rng.below(noise + 1) + rng.below(noise + 1)) % 256]
    })
}

/// Rows of `sample(x, y, channel)`: as they are for filter 0, and else as a PNG encoder hands them to its compressor.
fn picture(
    [width, channels, filter]: [usize; 3],
    len: usize,
    mut sample: impl FnMut(usize, usize, usize) -> u8,
) -> Vec<u8> {
    let mut above = vec![0; width * channels];
    fill(len, |data, y| {
        let row: Vec<_> = (0..width * channels).map(|at| sample(at / channels, y, at % channels)).collect();
        let minus = |kind: u8, other: &[u8]| -> Vec<u8> {
            [kind].into_iter().chain(row.iter().zip(other).map(|(a, b)| a.wrapping_sub(*b))).collect()
        };
        let (sub, up) = (|| minus(1, &[&[0; 4][..channels], &row].concat()), || minus(2, &above));
        let cost = |row: &Vec<u8>| row.iter().map(|&byte| u32::from((byte as i8).unsigned_abs())).sum::<u32>();
        data.extend(match filter {
            0 => row.clone(),
            1 => sub(),
            2 => up(),
            _ => std::cmp::min_by_key(sub(), up(), cost),
        });
        above = row;
    })
}
