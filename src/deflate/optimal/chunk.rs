//! Parses a chunk again and again, and keeps the best parse of each block.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;
use hyflate_lz77::optimal::{Matches, Parser, Step, count_symbols, walk};
use hyflate_lz77::token::END_OF_BLOCK;
use hyflate_lz77::{Histogram, Token, Window};

use super::cost::Measure;
use super::effort::Effort;
use super::model::{self, Model, Noise};
use super::shape::Codes;
use super::split::{Part, Splitter};
use crate::deflate::code::{DEFAULT_BUILDER, Lengths};
use crate::deflate::entropy::{codeword_bits, extra_bits};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};

/// The first parse takes new prices from what it has just done after this many bytes.
const SKETCH_LEN: usize = 8 << 10;

/// The parses that follow a shake of the prices.
const PASSES_PER_RESTART: usize = 2;

/// The most bits that a parse for the fixed codes is expected to gain.
const MAX_FIXED_GAIN: u32 = 1000;

pub(super) struct Chunk {
    cpu: Cpu,
    pub(super) matches: Matches,
    /// Its blocks.
    pub(super) parts: Buffer<Part>,
    /// The best parse so far.
    path: Buffer<Step>,
    /// The latest parse of one block.
    trial: Buffer<Step>,
    parser: Parser,
    splitter: Splitter,
}

/// Where the prices for the next parse come from.
#[derive(Clone, Copy)]
enum Feedback {
    /// The counts of the last. These prices move freely, though no code can quite meet them.
    Counts,
    /// Its code. These are true, and soon stop moving.
    Code,
    /// Halfway between.
    Both,
}

impl Feedback {
    #[inline(never)]
    fn model(self, cpu: Cpu, histogram: &Histogram) -> Model {
        match self {
            Self::Counts => Model::of_histogram(histogram),
            Self::Code => Model::of_code(&Lengths::for_histogram(cpu, DEFAULT_BUILDER, histogram)),
            Self::Both => Self::Code.model(cpu, histogram).toward(&Model::of_histogram(histogram), 4),
        }
    }
}

/// One block of the chunk, while its parse is improved.
struct Subject<'a> {
    index: usize,
    data: &'a [u8],
    effort: &'a Effort,
    /// The size of its best parse.
    bits: u32,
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
            parser: Parser::new_in(cpu, max_len, allocator)?,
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

    /// Chooses blocks and a parse for the next `len` bytes of `window`, whose matches have been found.
    pub(super) fn plan(&mut self, window: &Window, len: usize, effort: &Effort) {
        let data = window.get(window.parsed()..window.parsed() + len as u64);
        let mut noise = Noise::new();
        self.sketch(data, effort);
        self.parts.clear();
        for (number, round) in effort.rounds.iter().enumerate() {
            self.splitter.split(&self.path[..len], data, effort.cell_len, round.measure, &mut self.parts);
            if round.adds_favourites {
                let blocks =
                    self.parts.iter().map(|part| (part.end, Model::of_histogram(&part.histogram).prices(effort)));
                self.matches.add_favourites(window, &self.path[..len], blocks, self.parser.scratch());
            }
            let mut total_bits = 0;
            for index in 0..self.parts.len() {
                let bits = Measure::Exact.coded_bits(self.cpu, &self.parts[index].histogram);
                let block = &mut Subject { index, data: &data[self.span(index)], effort, bits };
                if number == 0 && effort.fresh_passes > 0 {
                    self.start_from_literals(block);
                }
                self.iterate(block, Model::of_histogram(&self.parts[index].histogram), Feedback::Counts, round.passes);
                for _ in 0..round.restarts {
                    let model = Feedback::Both.model(self.cpu, &self.parts[index].histogram).shaken(&mut noise);
                    self.iterate(block, model, Feedback::Both, PASSES_PER_RESTART);
                }
                total_bits += block.bits as usize;
            }
            if total_bits >= 8 * len {
                break;
            }
        }
    }

    /// Parses the chunk for the first time, under prices that adapt as it goes.
    #[inline(never)]
    fn sketch(&mut self, data: &[u8], effort: &Effort) {
        let path = memory::first(&mut self.path, data.len());
        // Whole long matches give nearly the same counts, and later parses can cut them.
        let rough = if effort.final_passes > 0 { Effort { max_shortening: 0, ..*effort } } else { *effort };
        let mut recent = Histogram::EMPTY;
        for (index, (data, path)) in data.chunks(SKETCH_LEN).zip(path.chunks_mut(SKETCH_LEN)).enumerate() {
            let model = match (effort.dynamic_codes, index) {
                (false, _) => Model::of_code(&Lengths::FIXED),
                (true, 0) => Model::guess(data),
                // A little of the guess keeps a symbol that has gone out of use from being priced out for good.
                (true, _) => Model::guess(data).toward(&Model::of_histogram(&recent), 7),
            };
            self.parser.parse(&self.matches, index * SKETCH_LEN, data, &model.prices(&rough), path);
            recent.litlen.iter_mut().chain(&mut recent.distance).for_each(|count| *count = *count * 5 / 8);
            count_symbols(path, data, &mut recent);
        }
    }

    /// Where matches hardly pay, as in DNA or hexadecimal, the whole bits of a few literals' codewords decide which
    /// are worth taking, and counts mislead. So such a block is also parsed afresh under the code for its literals.
    fn start_from_literals(&mut self, block: &mut Subject<'_>) {
        let literals = model::literals(block.data);
        let bits = Measure::Exact.coded_bits(self.cpu, &literals);
        if bits < block.bits {
            memory::first(&mut self.trial, block.data.len()).fill(Step::LITERAL);
            self.keep(block.index, &literals);
            block.bits = bits;
        }
        if bits < block.bits + block.bits / 8 {
            let model = Feedback::Code.model(self.cpu, &literals).with_even_matches(6);
            self.iterate(block, model, Feedback::Code, block.effort.fresh_passes);
        }
    }

    /// Parses a block under `model`, and then under the prices of each parse in turn, until those stop changing.
    #[inline(never)]
    fn iterate(&mut self, block: &mut Subject<'_>, mut model: Model, feedback: Feedback, passes: usize) {
        for _ in 0..passes {
            let histogram = self.try_model(block.index, block.data, &model, block.effort);
            let bits = Measure::Exact.coded_bits(self.cpu, &histogram);
            if bits < block.bits {
                block.bits = bits;
                self.keep(block.index, &histogram);
            }
            let next = feedback.model(self.cpu, &histogram);
            if next == model {
                break;
            }
            model = next;
        }
    }

    /// Settles the parse of block number `index`, whose bytes are `data`, and returns its dynamic codes.
    pub(super) fn finish(&mut self, index: usize, data: &[u8], effort: &Effort) -> Option<Codes> {
        let codes = effort.dynamic_codes.then(|| self.fit_to_codes(index, data, effort));
        let cpu = self.cpu;
        let fixed_bits =
            |histogram: &Histogram| codeword_bits(cpu, &Lengths::FIXED, histogram) + extra_bits(cpu, histogram);
        let histogram = &self.parts[index].histogram;
        let dynamic_bits = codes.as_ref().map_or(u32::MAX, |codes| codes.bits(histogram));
        // A parse for the fixed codes gains a few percent, which can tip a short block their way.
        let handicap = (fixed_bits(histogram) / 16).min(MAX_FIXED_GAIN);
        if fixed_bits(histogram) - handicap < dynamic_bits {
            let histogram = self.try_model(index, data, &Model::of_code(&Lengths::FIXED), effort);
            if fixed_bits(&histogram) < dynamic_bits {
                self.keep(index, &histogram);
                return None;
            }
        }
        codes
    }

    /// Parses a block under the real lengths of its codewords, for as long as that gains.
    fn fit_to_codes(&mut self, index: usize, data: &[u8], effort: &Effort) -> Codes {
        // A code that prices just one more parse is not worth shaping.
        let first_rounds = if effort.final_passes == 1 { 0 } else { effort.shaping_rounds };
        let mut best = Codes::shaped(self.cpu, &self.parts[index].histogram, first_rounds);
        for _ in 0..effort.final_passes {
            let histogram = self.try_model(index, data, &Model::of_code(&best.lengths), effort);
            let codes = Codes::shaped(self.cpu, &histogram, effort.shaping_rounds);
            if codes.bits(&histogram) >= best.bits(&self.parts[index].histogram) {
                break;
            }
            self.keep(index, &histogram);
            best = codes;
        }
        best
    }

    /// Parses a block into `trial`, and returns its symbols.
    #[inline(never)]
    fn try_model(&mut self, index: usize, data: &[u8], model: &Model, effort: &Effort) -> Histogram {
        let start = self.span(index).start;
        let trial = memory::first(&mut self.trial, data.len());
        self.parser.parse(&self.matches, start, data, &model.prices(effort), trial);
        let mut histogram = Histogram::EMPTY;
        count_symbols(trial, data, &mut histogram);
        histogram.litlen[END_OF_BLOCK] = 1;
        histogram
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
        walk(&self.path[span.clone()]).map(move |(at, step)| match step {
            Step::LITERAL => Token::literal(data[at]),
            _ => Token::copy(step.covered_len(), self.matches.distance(span.start + at, step)),
        })
    }
}
