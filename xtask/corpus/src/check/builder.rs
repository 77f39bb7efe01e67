//! The compressor's two Huffman builders against the heap alone, on histograms with 285 used symbols.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, anyhow};
use datasets::Set;
use hyflate::HuffmanBuilder;
use hyflate_huffman::{Cpu, Error, heap, hybrid};
use testkit::parse::{self, Token};

use super::verdict::Figure;
use crate::engines::Engines;
use crate::race::Track;
use crate::setting::Engine;
use crate::task::Feed;

const SYMBOLS: usize = 285;
/// As many as a block of zlib's holds.
const BLOCK_TOKENS: usize = 16 << 10;
/// Too many for a branch predictor to learn.
const HISTOGRAMS: usize = 1000;
const ROUNDS: usize = 15;
const DEFLATE_LIMIT: u8 = 15;
/// No tree over `BLOCK_TOKENS` is this deep.
const NO_LIMIT: u8 = 30;

type Histogram = [u32; SYMBOLS];

type Builder = fn(Cpu, &[u32], u8, &mut [u8]) -> Result<(), Error>;

const HEAP: Builder = |_, weights, max_len, lengths| heap::code_lengths(weights, max_len, lengths);

const BUILDERS: [(HuffmanBuilder, Builder); 2] = [
    (HuffmanBuilder::SortingNetwork, hybrid::code_lengths),
    (HuffmanBuilder::HeapOrArrayMin, hybrid::heap_or_array_min),
];

/// What was found for one builder.
pub struct Finding {
    pub builder: HuffmanBuilder,
    pub speed_over_heap: f64,
    pub not_optimal: Figure,
}

pub fn measure() -> Result<Vec<Finding>> {
    let histograms = histograms()?;
    let (mut heap_seconds, mut seconds) = (f64::MAX, [f64::MAX; BUILDERS.len()]);
    for _ in 0..ROUNDS {
        heap_seconds = heap_seconds.min(time(&histograms, HEAP)?);
        for (seconds, (_, build)) in seconds.iter_mut().zip(BUILDERS) {
            *seconds = seconds.min(time(&histograms, build)?);
        }
    }
    let finding = |(seconds, (builder, build)): (f64, _)| {
        Ok(Finding { builder, speed_over_heap: heap_seconds / seconds, not_optimal: costly(&histograms, build)? })
    };
    seconds.into_iter().zip(BUILDERS).map(finding).collect()
}

fn time(histograms: &[Histogram], build: Builder) -> Result<f64> {
    let (cpu, mut lengths, start) = (Cpu::detect(), [0; SYMBOLS], Instant::now());
    histograms.iter().try_for_each(|weights| build(cpu, black_box(weights), DEFLATE_LIMIT, black_box(&mut lengths)))?;
    Ok(start.elapsed().as_secs_f64())
}

/// The histograms whose code is not complete or not the cheapest.
fn costly(histograms: &[Histogram], build: Builder) -> Result<Figure> {
    let mut costly = Vec::new();
    for (number, weights) in histograms.iter().enumerate() {
        let mut lengths = [0; SYMBOLS];
        build(Cpu::detect(), weights, NO_LIMIT, &mut lengths)?;
        let cost: u32 = weights.iter().zip(lengths).map(|(weight, len)| weight * u32::from(len)).sum();
        let is_complete = lengths.iter().map(|&len| 1u64 << NO_LIMIT >> len).sum::<u64>() == 1 << NO_LIMIT;
        costly.extend((!is_complete || cost != optimal_cost(weights)).then(|| format!("histogram {number}")));
    }
    Ok(costly.into_iter().collect())
}

/// Counts stretches of zlib's tokens for classic, keeps those with the most symbols, and adds the missing ones once.
fn histograms() -> Result<Vec<Histogram>> {
    let engines = Engines::default();
    let mut track = Track::new(&engines, Set::Classic, datasets::load(Set::Classic)?);
    let mut symbols = Vec::new();
    for stream in track.streams(Engine::Zlib.at(6), Feed::Whole)? {
        let stream = parse::parse(&stream[2..], &[]).map_err(|error| anyhow!("{error:?}"))?;
        symbols.extend(stream.blocks.iter().flat_map(|block| &block.tokens).map(symbol));
    }
    let count = |stretch: &[usize]| {
        let mut weights = [0; SYMBOLS];
        stretch.iter().for_each(|&symbol| weights[symbol] += 1);
        weights
    };
    let step = symbols.len() / (4 * HISTOGRAMS);
    let mut all: Vec<Histogram> = symbols.windows(BLOCK_TOKENS).step_by(step).map(count).collect();
    all.sort_by_cached_key(|weights| weights.iter().filter(|&&weight| weight == 0).count());
    all.truncate(HISTOGRAMS);
    // Neighbours overlap, so they must not follow each other.
    let mut rng = testkit::Rng::new(0);
    (1..all.len()).for_each(|index| all.swap(index, rng.below(index + 1)));
    Ok(all.into_iter().map(|weights| weights.map(|weight| weight.max(1))).collect())
}

/// The token's literal/length symbol. The length 258 is counted with those just below it.
fn symbol(token: &Token) -> usize {
    match *token {
        Token::Literal(byte) => byte.into(),
        Token::Match { len, .. } => {
            let excess = usize::from(len) - 3;
            let extra_bits = (excess | 4).ilog2() as usize - 2;
            257 + 4 * extra_bits + (excess >> extra_bits)
        }
    }
}

/// Huffman's cost is the sum of the weights of the inner nodes.
fn optimal_cost(weights: &[u32]) -> u32 {
    let mut nodes: BinaryHeap<_> = weights.iter().copied().map(Reverse).collect();
    let mut cost = 0;
    while let (Some(Reverse(a)), Some(Reverse(b))) = (nodes.pop(), nodes.pop()) {
        cost += a + b;
        nodes.push(Reverse(a + b));
    }
    cost
}
