//! Generators of bare patterns, each aimed at a weakness that a match finder may have.

use super::kind::{Kind, Knob, Pool, fill, named};
use crate::rng::Rng;

pub(super) const PERIOD: Kind = Kind {
    name: "period",
    about: "a repeated stretch with a flaw every so many bytes; flaw 0 passes, 1 stays, 2 drops a byte",
    knobs: &[Knob("period", 1, 40_000), Knob("letters", 2, 256), Knob("every", 2, 100_000), Knob("flaw", 0, 2)],
    make: period,
};

fn period(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [period, letters, every, flaw] = named(knobs);
    let mut stretch: Vec<_> = (0..period).map(|_| rng.below(letters) as u8).collect();
    fill(len, |data, _| {
        for byte in &mut stretch {
            if !rng.one_in(every) {
                data.push(*byte);
            } else if flaw < 2 {
                let other = rng.below(letters) as u8;
                data.push(other);
                *byte = if flaw == 1 { other } else { *byte };
            }
        }
    })
}

pub(super) const ALIKE: Kind = Kind {
    name: "alike",
    about: "phrases that all start alike, and go on in one of a few ways at each of some forks",
    knobs: &[
        Knob("start", 3, 300),
        Knob("forks", 1, 30),
        Knob("ways", 2, 300),
        Knob("way_len", 1, 100),
        Knob("phrases", 2, 5000),
    ],
    make: alike,
};

fn alike(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [start, forks, ways, way_len, phrases] = named(knobs);
    let (start, routes, pieces) = (rng.bytes(start), Pool::new(rng), Pool::new(rng));
    fill(len, |data, _| {
        let mut route = routes.item(rng.below(phrases));
        data.extend_from_slice(&start);
        (0..forks).for_each(|fork| data.extend(pieces.item(fork * ways + route.below(ways)).bytes(way_len)));
    })
}

pub(super) const FRACTAL: Kind = Kind {
    name: "fractal",
    about: "a word grown by replacing each letter with a few, as the Fibonacci word is; a letter is some bytes long",
    knobs: &[Knob("letters", 2, 16), Knob("rule_len", 2, 6), Knob("letter_len", 1, 60)],
    make: fractal,
};

fn fractal(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [letters, rule_len, letter_len] = named(knobs);
    // The first rule keeps its letter and adds another. Every rule has that first letter, so the word grows fast.
    let mut rules: Vec<Vec<usize>> = vec![vec![0, 1]];
    for _ in 1..letters {
        let mut rule: Vec<_> = (1..rng.range(1..=rule_len)).map(|_| rng.below(letters)).collect();
        rule.insert(rng.below(rule.len() + 1), 0);
        rules.push(rule);
    }
    let (mut word, count) = (vec![0], len.div_ceil(letter_len));
    while word.len() < count {
        word = word.iter().flat_map(|&letter| &rules[letter]).copied().take(count).collect();
    }
    let spellings = rng.bytes(letters * letter_len);
    word.iter().flat_map(|letter| &spellings[letter * letter_len..][..letter_len]).copied().collect()
}

pub(super) const LETTERS: Kind = Kind {
    name: "letters",
    about: "independent runs of letters; skew 1 makes a few letters common",
    knobs: &[Knob("letters", 1, 256), Knob("skew", 0, 1), Knob("longest_run", 1, 5000)],
    make: letters,
};

fn letters(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [letters, skew, longest_run] = named(knobs);
    fill(len, |data, _| {
        let letter = if skew == 1 { rng.size(letters - 1) } else { rng.below(letters) };
        data.resize(data.len() + 1 + rng.size(longest_run - 1), letter as u8);
    })
}

pub(super) const NOISE: Kind = Kind {
    name: "noise",
    about: "stretches of random bytes, of which some percent are sent again",
    knobs: &[Knob("longest", 3, 40_000), Knob("again", 0, 90)],
    make: noise,
};

fn noise(rng: &mut Rng, knobs: &[usize], len: usize) -> Vec<u8> {
    let [longest, again] = named(knobs);
    fill(len, |data, _| {
        let stretch = rng.range(longest.div_ceil(2)..=longest);
        if data.len() >= stretch && rng.below(100) < again {
            let start = data.len() - stretch - rng.below((data.len() - stretch).min(30_000) + 1);
            data.extend_from_within(start..start + stretch);
        } else {
            data.extend(rng.bytes(stretch));
        }
    })
}
