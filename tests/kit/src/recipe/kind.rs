//! What a generator of structured data is made of.

use std::fmt;

use crate::rng::Rng;

/// A number that shapes a generator's data: its name, its least value and its greatest.
#[derive(Clone, Copy, Debug)]
pub struct Knob(pub &'static str, pub usize, pub usize);

impl Knob {
    /// Any of its values, with each order of magnitude about as likely as any other.
    pub fn draw(self, rng: &mut Rng) -> usize {
        self.1 + rng.size(self.2 - self.1)
    }

    /// Mostly a value near `value`, and now and then any.
    pub fn turn(self, rng: &mut Rng, value: usize) -> usize {
        let step = 1 + rng.size(value / 2);
        match rng.below(3) {
            0 => self.draw(rng),
            1 => value.saturating_sub(step).max(self.1),
            _ => (value + step).min(self.2),
        }
    }

    /// The value that `text` names, if it is in range.
    pub fn parse(self, text: &str) -> Result<usize, String> {
        let Self(name, least, greatest) = self;
        let value = text.parse().ok().filter(|value| (least..=greatest).contains(value));
        value.ok_or_else(|| format!("{name} must be from {least} to {greatest}, not {text:?}"))
    }
}

/// A generator.
pub struct Kind {
    /// Its name in recipes.
    pub name: &'static str,
    /// What it makes, and what the knobs do.
    pub about: &'static str,
    /// The numbers that shape its data.
    pub knobs: &'static [Knob],
    /// Makes at least the given number of bytes, with a value for each knob.
    pub(super) make: fn(&mut Rng, &[usize], usize) -> Vec<u8>,
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// The knobs' values, to be bound to names.
pub(super) fn named<const N: usize>(values: &[usize]) -> [usize; N] {
    values.try_into().expect("a part has a value for each knob")
}

/// Calls `append`, with a serial number, until it has made `len` bytes.
pub(super) fn fill(len: usize, mut append: impl FnMut(&mut Vec<u8>, usize)) -> Vec<u8> {
    let (mut data, mut serial) = (Vec::with_capacity(len), 0);
    while data.len() < len {
        append(&mut data, serial);
        serial += 1;
    }
    data
}

/// A list of strings that needs no memory: the same number always gives the same string.
#[derive(Clone, Copy)]
pub(super) struct Pool(u64);

impl Pool {
    pub(super) fn new(rng: &mut Rng) -> Self {
        Self(rng.next_u64())
    }

    /// The generator that spells item `number`.
    pub(super) fn item(self, number: usize) -> Rng {
        // Some numbers count down from `usize::MAX`, and must give the same item on a machine of 32 bits.
        Rng::new(Rng::new(self.0 ^ number.cast_signed() as u64).next_u64())
    }

    /// A word of about `len` letters.
    pub(super) fn word(self, number: usize, len: usize) -> String {
        const LETTERS: &[u8] = b"eeeeeetttttaaaaoooiiinnnssshhrrrddllcumwfgypbvk";
        let mut speller = self.item(number);
        (0..speller.range(len.div_ceil(2)..=len + len / 2)).map(|_| char::from(speller.pick(LETTERS))).collect()
    }
}
