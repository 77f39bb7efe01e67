//! Where a scenario's decisions come from: a fuzzer's bytes while they last, and then a seeded generator.

#![forbid(unsafe_code)]

use std::ffi::c_int;
use std::ops::RangeInclusive;

use testkit::Rng;

pub struct Choices<'a> {
    tape: &'a [u8],
    rng: Rng,
}

impl<'a> Choices<'a> {
    pub fn from_seed(seed: u64) -> Self {
        Self { tape: &[], rng: Rng::new(seed) }
    }

    pub fn from_tape(tape: &'a [u8]) -> Self {
        Self { tape, rng: Rng::new(tape.len() as u64) }
    }

    /// A generator for one decision, so that changing a byte of the tape changes little else.
    fn draw(&mut self) -> Rng {
        let seed = self.rng.next_u64();
        let Some((bytes, rest)) = self.tape.split_first_chunk() else { return Rng::new(seed) };
        self.tape = rest;
        Rng::new(u16::from_le_bytes(*bytes).into())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.draw().below(bound)
    }

    pub fn int(&mut self, range: RangeInclusive<c_int>) -> c_int {
        range.start() + self.below((range.end() - range.start()) as usize + 1) as c_int
    }

    /// A number up to `max`, of any order of magnitude.
    pub fn size(&mut self, max: usize) -> usize {
        self.draw().size(max)
    }

    pub fn one_in(&mut self, n: usize) -> bool {
        self.draw().one_in(n)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        self.draw().pick(items)
    }

    pub fn data(&mut self, max_len: usize) -> Vec<u8> {
        let len = self.size(max_len);
        testkit::structured(&mut self.draw(), len)
    }
}
