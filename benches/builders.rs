//! The Huffman builders under test, and hyflate's own blocks to feed them.

use std::hint::black_box;

use codes::Block;
use hyflate::{Format, Level};
use hyflate_huffman::{Cpu, Error, Tier, array_min, heap, hybrid};

pub type Builder = fn(&[u32], u8, &mut [u8]) -> Result<(), Error>;

/// The paper's two builders and its hybrid of them, and then the engine's builder up to each tier.
pub const BUILDERS: [(&str, Builder); 6] = [
    ("heap", heap::code_lengths),
    ("array-min", |weights, limit, out| array_min::code_lengths(Cpu::detect(), weights, limit, out)),
    ("heap-or-array-min", |weights, limit, out| hybrid::heap_or_array_min(Cpu::detect(), weights, limit, out)),
    ("hybrid-portable", |weights, limit, out| hybrid::code_lengths(Cpu::PORTABLE, weights, limit, out)),
    ("hybrid-avx2", |weights, limit, out| hybrid::code_lengths(Cpu::at_most(Tier::Avx2), weights, limit, out)),
    ("hybrid", |weights, limit, out| hybrid::code_lengths(Cpu::detect(), weights, limit, out)),
];

/// The blocks of `data` at the default level.
pub fn blocks(data: &[u8]) -> Vec<Block> {
    codes::blocks(&hyflate::compress(data, Format::Raw, Level::DEFAULT))
}

/// Builds a code of at most 15 bits for each histogram.
pub fn build_all(build: Builder, histograms: &[Vec<u32>]) {
    let mut lengths = [0; codes::LITLEN_SYMBOLS];
    for weights in histograms {
        build(weights, 15, black_box(&mut lengths[..weights.len()])).expect("DEFLATE's alphabets fit its limit");
    }
}
