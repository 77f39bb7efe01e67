//! How a stream is cut into calls.

#![forbid(unsafe_code)]

use testkit::Rng;

/// A seeded source of input and output sizes.
#[derive(Clone, Debug)]
pub struct Calls {
    rng: Rng,
    /// The least and the most input of one call.
    input: (usize, usize),
    /// The least and the most output room of one call.
    output: (usize, usize),
}

impl Calls {
    /// No call gets more output room than this.
    pub const MAX_ROOM: usize = 1 << 17;

    /// All input at once, and as much room as any call gets.
    pub fn whole() -> Self {
        Self::fixed(usize::MAX, Self::MAX_ROOM)
    }

    /// The same sizes for every call.
    pub fn fixed(input: usize, output: usize) -> Self {
        Self { rng: Rng::new(0), input: (input, input), output: (output, output) }
    }

    /// Sizes of every order of magnitude, 0 included, that get through `len` bytes in some thousand calls at most.
    pub fn random(seed: u64, len: usize) -> Self {
        let mut rng = Rng::new(seed);
        let mut sizes = || (0, rng.pick(&[1, 9, 300, 5000, Self::MAX_ROOM]).max(len / 400).min(Self::MAX_ROOM));
        let (input, output) = (sizes(), sizes());
        Self { rng, input, output }
    }

    /// How much of the `left` bytes of input the next call gets.
    pub fn input_len(&mut self, left: usize) -> usize {
        self.draw(self.input).min(left)
    }

    /// How much output room the next call gets.
    pub fn room(&mut self) -> usize {
        self.draw(self.output)
    }

    /// Decides between two ways of calling that must give the same result.
    pub fn toss(&mut self) -> bool {
        self.rng.one_in(2)
    }

    fn draw(&mut self, (min, max): (usize, usize)) -> usize {
        min + self.rng.size(max - min)
    }
}
