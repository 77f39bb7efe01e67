//! Parses a chunk again and again, and keeps the best parse of each block.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;
use hyflate_lz77::optimal::{Matches, Step, cheapest_path, count_symbols, walk};
use hyflate_lz77::token::END_OF_BLOCK;
use hyflate_lz77::{Histogram, Token};

use super::cost::Measure;
use super::effort::Effort;
use super::model::Model;
use super::split::{Part, Splitter};
use crate::deflate::code::Lengths;
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};

/// The first parse guesses its prices afresh for each stretch of this many bytes.
const SKETCH_LEN: usize = 32 << 10;

pub(super) struct Chunk {
    cpu: Cpu,
    pub(super) matches: Matches,
    /// Its blocks.
    pub(super) parts: Buffer<Part>,
    /// The best parse so far.
    path: Buffer<Step>,
    /// The latest parse of one block.
    trial: Buffer<Step>,
    costs: Buffer<u16>,
    splitter: Splitter,
}

impl Chunk {
    pub(super) fn new_in(cpu: Cpu, max_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Self::around(cpu, Matches::new_in(max_len, allocator)?, max_len, allocator)
    }

    fn around(cpu: Cpu, matches: Matches, max_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            cpu,
            matches,
            parts: memory::buffer(Splitter::max_parts(max_len), allocator)?,
            path: memory::buffer(max_len, allocator)?,
            trial: memory::buffer(max_len, allocator)?,
            costs: memory::buffer(Matches::scratch_len(max_len), allocator)?,
            splitter: Splitter::new_in(cpu, max_len, allocator)?,
        })
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let mut copy = Self::around(self.cpu, self.matches.try_clone_in(allocator)?, self.path.capacity(), allocator)?;
        copy.parts.extend_from_slice(&self.parts);
        copy.path.extend_from_slice(&self.path);
        Ok(copy)
    }

    /// The positions of block number `index`.
    pub(super) fn span(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.parts[before].end)..self.parts[index].end
    }

    /// Chooses blocks and a parse for `data`, whose matches have been found.
    pub(super) fn plan(&mut self, data: &[u8], effort: &Effort) {
        self.sketch(data, effort);
        self.parts.clear();
        for _ in 0..effort.rounds {
            self.splitter.split(&self.path[..data.len()], data, effort, &mut self.parts);
            for index in 0..self.parts.len() {
                self.iterate(index, &data[self.span(index)], effort);
            }
        }
    }

    fn sketch(&mut self, data: &[u8], effort: &Effort) {
        let path = memory::first(&mut self.path, data.len());
        for (index, (data, path)) in data.chunks(SKETCH_LEN).zip(path.chunks_mut(SKETCH_LEN)).enumerate() {
            let model = if effort.dynamic_codes { Model::guess(data) } else { Model::of_code(&Lengths::FIXED) };
            let prices = model.prices(effort.min_len);
            cheapest_path(self.cpu, &self.matches, index * SKETCH_LEN, data, &prices, &mut self.costs, path);
        }
    }

    /// Parses a block under the prices of its last parse, until those stop changing.
    fn iterate(&mut self, index: usize, data: &[u8], effort: &Effort) {
        let mut best_bits = Measure::Exact.coded_bits(self.cpu, &self.parts[index].histogram);
        let mut model = Model::of_histogram(&self.parts[index].histogram);
        for _ in 0..effort.passes {
            let histogram = self.try_model(index, data, &model, effort);
            self.keep_if_better(index, &histogram, &mut best_bits);
            let next = Model::of_histogram(&histogram);
            if next == model {
                break;
            }
            model = next;
        }
    }

    /// Settles the parse of block number `index`, whose bytes are `data`.
    pub(super) fn finish(&mut self, index: usize, data: &[u8], effort: &Effort) {
        if !effort.dynamic_codes {
            let histogram = self.try_model(index, data, &Model::of_code(&Lengths::FIXED), effort);
            return self.keep(index, &histogram);
        }
        let mut best_bits = Measure::Exact.coded_bits(self.cpu, &self.parts[index].histogram);
        for _ in 0..effort.final_passes {
            let lengths = Lengths::for_histogram(self.cpu, &self.parts[index].histogram);
            let histogram = self.try_model(index, data, &Model::of_code(&lengths), effort);
            if !self.keep_if_better(index, &histogram, &mut best_bits) {
                break;
            }
        }
    }

    /// Parses a block into `trial`, and returns its symbols.
    fn try_model(&mut self, index: usize, data: &[u8], model: &Model, effort: &Effort) -> Histogram {
        let (start, prices) = (self.span(index).start, model.prices(effort.min_len));
        let trial = memory::first(&mut self.trial, data.len());
        cheapest_path(self.cpu, &self.matches, start, data, &prices, &mut self.costs, trial);
        let mut histogram = Histogram::EMPTY;
        count_symbols(trial, data, &mut histogram);
        histogram.litlen[END_OF_BLOCK] = 1;
        histogram
    }

    fn keep_if_better(&mut self, index: usize, histogram: &Histogram, best_bits: &mut u32) -> bool {
        let bits = Measure::Exact.coded_bits(self.cpu, histogram);
        let better = bits < *best_bits;
        if better {
            *best_bits = bits;
            self.keep(index, histogram);
        }
        better
    }

    /// Makes `trial`, whose symbols are `histogram`, the block's parse.
    fn keep(&mut self, index: usize, histogram: &Histogram) {
        let span = self.span(index);
        self.path[span.clone()].copy_from_slice(&self.trial[..span.len()]);
        self.parts[index].histogram.clone_from(histogram);
    }

    /// The tokens of block number `index`, whose bytes are `data`.
    pub(super) fn tokens(&self, index: usize, data: &[u8]) -> impl Iterator<Item = Token> {
        let span = self.span(index);
        walk(&self.path[span.clone()]).map(move |(at, step)| self.matches.token(span.start + at, step, data[at]))
    }
}
