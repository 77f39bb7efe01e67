//! Structured data from a line of text, so that an input that was found by search can be kept as a test.
//!
//! ```
//! let recipe: testkit::Recipe = "len=9000 stretch=2000 numbers width=8 step=1000 prose words=500".parse()?;
//! assert_eq!(recipe.bytes().len(), 9000);
//! # Ok::<(), String>(())
//! ```
//!
//! A word starts a part of that [`Kind`], and `name=number` sets one of its knobs. A knob that is not named has its
//! least value. Several parts take turns, each for about `stretch` bytes.

#![forbid(unsafe_code)]

mod binary;
mod kind;
mod patterns;
mod text;

use std::fmt;
use std::str::FromStr;

use crate::rng::Rng;
pub use kind::{Kind, Knob};

/// Every generator.
pub const KINDS: [&Kind; 15] = [
    &text::LOG,
    &text::JSON,
    &text::MARKUP,
    &text::TABLE,
    &text::PROSE,
    &binary::CODE,
    &binary::RECORDS,
    &binary::NUMBERS,
    &binary::GRID,
    &binary::WAVES,
    &patterns::PERIOD,
    &patterns::ALIKE,
    &patterns::FRACTAL,
    &patterns::LETTERS,
    &patterns::NOISE,
];

const LEN: Knob = Knob("len", 0, 1 << 30);
const SEED: Knob = Knob("seed", 0, 9999);
const STRETCH: Knob = Knob("stretch", 200, 200_000);
const MAX_PARTS: usize = 3;

/// The generator of this name.
pub fn kind(name: &str) -> Result<&'static Kind, String> {
    let found = KINDS.into_iter().find(|kind| kind.name == name);
    found.ok_or_else(|| format!("no kind is called {name:?}; there are {}", KINDS.map(|kind| kind.name).join(", ")))
}

#[derive(Clone, Debug)]
struct Part {
    kind: &'static Kind,
    values: Vec<usize>,
}

impl Part {
    fn random(rng: &mut Rng, kind: &'static Kind) -> Self {
        Self { kind, values: kind.knobs.iter().map(|knob| knob.draw(rng)).collect() }
    }
}

/// All that some bytes depend on.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// How many bytes it makes.
    pub len: usize,
    seed: usize,
    stretch: usize,
    /// Never empty.
    parts: Vec<Part>,
}

impl Recipe {
    /// Data of one kind, with any knobs.
    pub fn of_kind(rng: &mut Rng, kind: &'static Kind, len: usize) -> Self {
        Self { len, seed: rng.below(SEED.2), stretch: STRETCH.draw(rng), parts: vec![Part::random(rng, kind)] }
    }

    /// Data of any kind. Half of the time, it changes between kinds in mid-stream.
    pub fn random(rng: &mut Rng, len: usize) -> Self {
        let kind = rng.pick(&KINDS);
        let mut recipe = Self::of_kind(rng, kind, len);
        while recipe.parts.len() < MAX_PARTS && rng.one_in(2) {
            recipe.add_part(rng, &KINDS);
        }
        recipe
    }

    /// Data that flips between long matches and short ones, staying with each for up to a third of `len`.
    pub fn flipping(rng: &mut Rng, len: usize) -> Self {
        const LONG_MATCHES: [&str; 3] = [
            "log hosts=40 paths=30 agents=10 agent_len=80",
            "json keys=20 key_len=14 values=4 indent=12",
            "markup tags=12 attribute_len=60 depth=8",
        ];
        const SHORT_MATCHES: [&str; 3] =
            ["prose words=9000 word_len=5", "code idioms=5000 idiom_len=6 addresses=20", "table columns=9 values=900"];
        let mut parts = [rng.pick(&LONG_MATCHES), rng.pick(&SHORT_MATCHES)];
        parts.rotate_left(rng.below(2));
        let recipe = parts.join(" ").parse().expect("the parts are valid");
        let stretch = (len / rng.range(3..=24)).clamp(STRETCH.1, STRETCH.2);
        Self { len, seed: rng.below(SEED.2), stretch, ..recipe }
    }

    /// The kind that its data starts with.
    pub fn first_kind(&self) -> &'static Kind {
        self.parts[0].kind
    }

    /// Makes one small change, but not to the length. A part that is added is of one of `kinds`.
    pub fn mutate(&mut self, rng: &mut Rng, kinds: &[&'static Kind]) {
        let (count, index) = (self.parts.len(), rng.below(self.parts.len()));
        match rng.below(12) {
            0 => self.seed = rng.below(SEED.2),
            1 if count < MAX_PARTS => self.add_part(rng, kinds),
            2 if count > 1 => drop(self.parts.remove(index)),
            3 | 4 if count > 1 => self.stretch = STRETCH.turn(rng, self.stretch),
            _ => {
                let Part { kind, values } = &mut self.parts[index];
                let knob = rng.below(values.len());
                values[knob] = kind.knobs[knob].turn(rng, values[knob]);
            }
        }
    }

    fn add_part(&mut self, rng: &mut Rng, kinds: &[&'static Kind]) {
        let kind = rng.pick(kinds);
        self.parts.push(Part::random(rng, kind));
    }

    /// The data. Each part goes on where its last turn ended.
    pub fn bytes(&self) -> Vec<u8> {
        let mut rng = Rng::new(self.seed as u64);
        let mut part_rngs: Vec<_> = self.parts.iter().map(|_| Rng::new(rng.next_u64())).collect();
        let (mut turns, mut lens, mut left) = (Vec::new(), vec![0; self.parts.len()], self.len);
        while left > 0 {
            let (part, len) = (turns.len() % lens.len(), rng.range(self.stretch / 2..=self.stretch * 3 / 2).min(left));
            turns.push((part, lens[part]..lens[part] + len));
            lens[part] += len;
            left -= len;
        }
        let parts = self.parts.iter().zip(&mut part_rngs).zip(lens);
        let made: Vec<_> = parts.map(|((part, rng), len)| (part.kind.make)(rng, &part.values, len)).collect();
        turns.into_iter().map(|(part, range)| &made[part][range]).collect::<Vec<_>>().concat()
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "len={} seed={}", self.len, self.seed)?;
        if self.parts.len() > 1 {
            write!(f, " stretch={}", self.stretch)?;
        }
        for Part { kind, values } in &self.parts {
            write!(f, " {}", kind.name)?;
            let mut turned = kind.knobs.iter().zip(values).filter(|(knob, value)| **value != knob.1);
            turned.try_for_each(|(knob, value)| write!(f, " {}={value}", knob.0))?;
        }
        Ok(())
    }
}

impl FromStr for Recipe {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut recipe = Self { len: 0, seed: 0, stretch: STRETCH.1, parts: Vec::new() };
        for word in text.split_whitespace() {
            match (word.split_once('='), recipe.parts.last_mut()) {
                (None, _) => {
                    let kind = kind(word)?;
                    recipe.parts.push(Part { kind, values: kind.knobs.iter().map(|knob| knob.1).collect() });
                }
                (Some(("len", value)), _) => recipe.len = LEN.parse(value)?,
                (Some(("seed", value)), _) => recipe.seed = SEED.parse(value)?,
                (Some(("stretch", value)), _) => recipe.stretch = STRETCH.parse(value)?,
                (Some((name, value)), Some(Part { kind, values })) => {
                    let index = kind.knobs.iter().position(|knob| knob.0 == name);
                    let index = index.ok_or_else(|| format!("{} has no knob {name:?}", kind.name))?;
                    values[index] = kind.knobs[index].parse(value)?;
                }
                (Some(_), None) => return Err(format!("{word:?} must follow the name of a kind")),
            }
        }
        if recipe.parts.is_empty() { Err("a recipe must name a kind".into()) } else { Ok(recipe) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_gives_the_length_asked_for_with_its_knobs_at_either_end() {
        for kind in KINDS {
            for ends in 0..1 << kind.knobs.len() {
                let end = |(index, knob): (usize, &Knob)| if ends >> index & 1 == 0 { knob.1 } else { knob.2 };
                let part = Part { kind, values: kind.knobs.iter().enumerate().map(end).collect() };
                for len in [0, 1, 5000] {
                    let recipe = Recipe { len, seed: 1, stretch: STRETCH.1, parts: vec![part.clone()] };
                    assert_eq!(recipe.bytes().len(), len, "{recipe}");
                }
            }
        }
    }

    #[test]
    fn a_recipe_gives_the_same_bytes_after_it_was_printed() {
        let mut rng = Rng::new(1);
        for _ in 0..200 {
            let mut recipe =
                if rng.one_in(8) { Recipe::flipping(&mut rng, 3000) } else { Recipe::random(&mut rng, 3000) };
            (0..rng.below(9)).for_each(|_| recipe.mutate(&mut rng, &KINDS));
            assert!(recipe.to_string().parse::<Recipe>().unwrap().bytes() == recipe.bytes(), "{recipe}");
        }
    }

    #[test]
    fn a_faulty_recipe_is_refused_with_its_cause() {
        let faults = [("len=5", "a kind"), ("poem", "prose"), ("log size=1", "no knob"), ("numbers width=9", "1 to 8")];
        for (text, cause) in faults {
            assert!(text.parse::<Recipe>().unwrap_err().contains(cause), "{text}");
        }
    }
}
