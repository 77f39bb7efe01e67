//! Inputs with the kinds of structure that steer a compressor down its different paths.

#![forbid(unsafe_code)]

use crate::Rng;

/// A kind of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Words from a vocabulary, a few of them common: short matches at all distances.
    Text,
    /// Runs of one byte, from very short to thousands long.
    Runs,
    /// Stretches that repeat with a period of up to 300 bytes, now and then with a flaw: overlapping matches.
    Periodic,
    /// Incompressible bytes.
    Random,
    /// Independent bytes, each half as likely as the one before: codes that need length limiting.
    Skewed,
    /// Independent bytes from an alphabet of 2 to 16: very many equally poor matches.
    FewSymbols,
    /// Copies from just inside, at, and just outside the edge of each window size.
    FarRepeats,
    /// Fixed-size records whose fields count up or seldom change: matches at one distance.
    Records,
    /// Copies of any length from any distance, between a few literals: every length and distance symbol.
    Copies,
}

impl Shape {
    /// Every shape.
    pub const ALL: [Self; 9] = [
        Self::Text,
        Self::Runs,
        Self::Periodic,
        Self::Random,
        Self::Skewed,
        Self::FewSymbols,
        Self::FarRepeats,
        Self::Records,
        Self::Copies,
    ];

    /// `len` bytes of this shape.
    pub fn generate(self, rng: &mut Rng, len: usize) -> Vec<u8> {
        let mut data = Vec::with_capacity(len);
        self.append(rng, len, &mut data);
        data
    }

    /// Appends `len` bytes of this shape. Shapes that copy also copy from what `data` already holds.
    pub fn append(self, rng: &mut Rng, len: usize, data: &mut Vec<u8>) {
        let end = data.len() + len;
        match self {
            Self::Text => text(rng, data, end),
            Self::Runs => runs(rng, data, end),
            Self::Periodic => periodic(rng, data, end),
            Self::Random => data.extend(rng.bytes(len)),
            Self::Skewed => {
                let (first, step) = (rng.byte(), rng.byte() | 1);
                let symbol = |rank: u32| first.wrapping_add(step.wrapping_mul(rank as u8));
                data.extend((0..len).map(|_| symbol(rng.next_u64().trailing_zeros())));
            }
            Self::FewSymbols => {
                let count = rng.pick(&[2, 3, 4, 16]);
                let alphabet = rng.bytes(count);
                data.extend((0..len).map(|_| rng.pick(&alphabet)));
            }
            Self::FarRepeats => far_repeats(rng, data, end),
            Self::Records => records(rng, data, end),
            Self::Copies => copies(rng, data, end),
        }
        data.truncate(end);
    }
}

/// `len` bytes: sometimes of one shape, mostly a mixture of stretches of several.
pub fn structured(rng: &mut Rng, len: usize) -> Vec<u8> {
    if rng.one_in(4) {
        return rng.pick(&Shape::ALL).generate(rng, len);
    }
    let mut data = Vec::with_capacity(len);
    while data.len() < len {
        let stretch = (1 + rng.size(len / 2)).min(len - data.len());
        rng.pick(&Shape::ALL).append(rng, stretch, &mut data);
    }
    data
}

/// Appends `len` bytes from `distance` back. The source may overlap what is appended.
fn copy_back(data: &mut Vec<u8>, distance: usize, len: usize) {
    let (start, end) = (data.len() - distance, data.len() + len);
    while data.len() < end {
        data.extend_from_within(start..start + (data.len() - start).min(end - data.len()));
    }
}

fn text(rng: &mut Rng, data: &mut Vec<u8>, end: usize) {
    const LETTERS: &[u8] = b"eeeeeeettttaaaaooooiiinnnssshhhrrrddllccuumwfgypbvkjxqz";
    const VOCABULARY: usize = 4000;
    // A word is a function of its rank, so that separate texts share words, as a dictionary and its message do.
    while data.len() < end {
        let rank = rng.size(VOCABULARY);
        let mut speller = Rng::new(rank as u64);
        let len = 2 + speller.below(2 + (rank + 1).ilog2() as usize);
        data.extend((0..len).map(|_| speller.pick(LETTERS)));
        data.extend_from_slice(match rng.below(24) {
            0 => b".\n",
            1 | 2 => b", ",
            _ => b" ",
        });
    }
}

fn runs(rng: &mut Rng, data: &mut Vec<u8>, end: usize) {
    let longest = rng.pick(&[8, 300, 5000, 100_000]);
    while data.len() < end {
        let byte = if rng.one_in(3) { 0 } else { rng.byte() };
        data.resize(end.min(data.len() + 1 + rng.size(longest)), byte);
    }
}

fn periodic(rng: &mut Rng, data: &mut Vec<u8>, end: usize) {
    while data.len() < end {
        let period = 2 + rng.size(298);
        data.extend(rng.bytes(period));
        for _ in 0..=rng.size(8) {
            copy_back(data, period, rng.size(4000));
            data.push(rng.byte());
        }
    }
}

fn far_repeats(rng: &mut Rng, data: &mut Vec<u8>, end: usize) {
    while data.len() < end {
        let gap = rng.size(300);
        data.extend(rng.bytes(gap));
        // 64 KiB is where a 16-bit position wraps; 262 short of the window is where zlib stops.
        let bits = if rng.one_in(2) { 15 } else { rng.range(8..=16) };
        let edge: usize = 1 << bits;
        let distance = if rng.one_in(4) { edge - rng.below(edge.min(270)) } else { edge + rng.below(5) - 2 };
        if distance <= data.len() {
            copy_back(data, distance, 3 + rng.size(600));
        }
    }
}

fn records(rng: &mut Rng, data: &mut Vec<u8>, end: usize) {
    let len = 4 + rng.size(120);
    let mut record = rng.bytes(len);
    let mut counter = rng.next_u64() as u32;
    while data.len() < end {
        counter = counter.wrapping_add(1);
        record[..4].copy_from_slice(&counter.to_le_bytes());
        for _ in 0..rng.size(3) {
            record[rng.size(len - 1)] = rng.byte();
        }
        data.extend_from_slice(&record);
    }
}

fn copies(rng: &mut Rng, data: &mut Vec<u8>, end: usize) {
    let longest = rng.pick(&[3, 20, 300]);
    data.push(rng.byte());
    while data.len() < end {
        for _ in 0..rng.size(12) {
            data.push(rng.byte());
        }
        let distance = 1 + rng.size(data.len().min(32_768) - 1);
        copy_back(data, distance, 3 + rng.size(longest));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_have_the_length_asked_for_and_depend_only_on_the_seed() {
        for len in [0, 1, 2, 300, 70_000] {
            for shape in Shape::ALL {
                assert_eq!(shape.generate(&mut Rng::new(1), len).len(), len, "{shape:?}");
            }
            for seed in 0..10 {
                let data = structured(&mut Rng::new(seed), len);
                assert_eq!(data.len(), len);
                assert_eq!(data, structured(&mut Rng::new(seed), len));
            }
        }
    }
}
