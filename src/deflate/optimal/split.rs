//! Finds the block ends that make a parsed chunk smallest.
//!
//! The chunk is cut into cells. A shortest path over the cuts, whose edges are blocks, gives rough ends. Each end then
//! moves to the step at which the codes on its two sides break even.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_lz77::Histogram;
use hyflate_lz77::optimal::{Step, count_symbols, walk};
use hyflate_lz77::token::END_OF_BLOCK;

use super::cost::Measure;
use super::model::Model;
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};

/// No cell is shorter, but for the last.
const MIN_CELL_LEN: usize = 256;
/// Each cell takes two histograms, so this many take 5 MiB.
const MAX_CELLS: usize = 2048;

/// The least number of cells for which a cut is tried as the start of a block.
const PATIENCE: usize = 4;

/// A place between two steps.
#[derive(Clone)]
struct Cut {
    at: usize,
    /// The symbols of the chunk up to here.
    before: Histogram,
    /// The bits of the best blocks up to here, and the cut at which the last of them starts.
    bits: u32,
    previous: usize,
    /// The last cut that is tried as the end of a block that starts here.
    tried_until: usize,
}

impl Cut {
    fn new(at: usize, before: Histogram) -> Self {
        Self { at, before, bits: 0, previous: 0, tried_until: 0 }
    }

    /// The symbols of a block from here to `end`.
    #[inline(never)]
    fn block_to(&self, end: &Self) -> Histogram {
        let mut block = end.before.clone();
        block.litlen.iter_mut().zip(&self.before.litlen).for_each(|(count, before)| *count -= before);
        block.distance.iter_mut().zip(&self.before.distance).for_each(|(count, before)| *count -= before);
        block.litlen[END_OF_BLOCK] = 1;
        block
    }

    fn bits_to(&self, end: &Self, cpu: Cpu, measure: Measure) -> u32 {
        measure.block_bits(cpu, &self.block_to(end), end.at - self.at)
    }
}

/// A block of the chunk. It starts where the one before it ends.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) end: usize,
    /// Its symbols, the end of the block included.
    pub(super) histogram: Histogram,
}

/// Scratch space.
pub(super) struct Splitter {
    cpu: Cpu,
    cuts: Buffer<Cut>,
    /// The cuts that are still tried as starts, and later those that were chosen.
    starts: Buffer<usize>,
}

impl Splitter {
    /// The most blocks in a chunk of `len` bytes.
    pub(super) fn max_parts(len: usize) -> usize {
        (2 * len.div_ceil(MIN_CELL_LEN)).min(MAX_CELLS)
    }

    pub(super) fn new_in(cpu: Cpu, max_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let max_cuts = Self::max_parts(max_len) + 1;
        Ok(Self { cpu, cuts: memory::buffer(max_cuts, allocator)?, starts: memory::buffer(max_cuts, allocator)? })
    }

    /// Replaces `parts` with the best blocks that it finds for `path`. The ends that it had are among those tried.
    pub(super) fn split(
        &mut self,
        path: &[Step],
        data: &[u8],
        cell_len: usize,
        measure: Measure,
        parts: &mut Buffer<Part>,
    ) {
        let max_cells = (self.cuts.capacity() - 1 - parts.len()).max(1);
        let cell_len = cell_len.min(data.len() / 32).max(MIN_CELL_LEN).max(data.len().div_ceil(max_cells));
        self.cut(path, data, cell_len, parts);
        self.choose(measure);
        for index in 1..self.starts.len() - 1 {
            self.adjust(index, path, data, measure);
        }
        let blocks = self.starts.windows(2).map(|pair| (&self.cuts[pair[0]], &self.cuts[pair[1]]));
        parts.clear();
        parts.extend(blocks.map(|(start, end)| Part { end: end.at, histogram: start.block_to(end) }));
    }

    fn cut(&mut self, path: &[Step], data: &[u8], cell_len: usize, parts: &[Part]) {
        let mut cut = Cut::new(0, Histogram::EMPTY);
        self.cuts.clear();
        for end in parts.iter().map(|part| part.end).chain([path.len()]) {
            let first = self.cuts.len();
            while cut.at < end {
                self.cuts.push(cut.clone());
                let cell = cut.at..end.min(cut.at + cell_len);
                cut.at += count_symbols(&path[cell.clone()], &data[cell], &mut cut.before);
            }
            let count = self.cuts.len();
            if let Some(start) = self.cuts.get_mut(first) {
                start.tried_until = count + (count - first);
            }
        }
        self.cuts.push(cut);
    }

    /// Leaves the cuts of the cheapest blocks in `starts`, with both ends of the chunk.
    ///
    /// The longer a block, the less its exact start matters. So a cut is tried for a time in proportion to the power
    /// of two in its index, and for longer only while it wins.
    fn choose(&mut self, measure: Measure) {
        let Self { cpu, cuts, starts } = self;
        starts.clear();
        starts.push(0);
        for end in 1..cuts.len() {
            starts.retain(|&start| cuts[start].tried_until >= end);
            let through = |&start: &usize| (cuts[start].bits + cuts[start].bits_to(&cuts[end], *cpu, measure), start);
            let (bits, start) = starts.iter().map(through).min().expect("the cut before is always tried");
            cuts[start].tried_until = cuts[start].tried_until.max(end + (end - start) / 2 + PATIENCE);
            let cut = &mut cuts[end];
            (cut.bits, cut.previous, cut.tried_until) =
                (bits, start, cut.tried_until.max(end + (PATIENCE << end.trailing_zeros())));
            starts.push(end);
        }
        starts.clear();
        starts.extend(core::iter::successors(Some(cuts.len() - 1), |&cut| (cut > 0).then(|| cuts[cut].previous)));
        starts.reverse();
    }

    /// Moves the chosen cut number `index` within the cells on either side, if that saves bits.
    fn adjust(&mut self, index: usize, path: &[Step], data: &[u8], measure: Measure) {
        let chosen = self.starts[index];
        let [start, low, old, high, end] =
            [self.starts[index - 1], chosen - 1, chosen, chosen + 1, self.starts[index + 1]].map(|cut| &self.cuts[cut]);
        let (left, right) = (Model::of_histogram(&start.block_to(old)), Model::of_histogram(&old.block_to(end)));
        let (path, data) = (&path[low.at..high.at], &data[low.at..high.at]);
        let (mut surplus, mut best) = (0, (i32::MAX, 0));
        for (at, step) in walk(path) {
            if at > 0 {
                best = best.min((surplus, at));
            }
            surplus += left.price(step, data[at]) - right.price(step, data[at]);
        }
        let mut new = Cut::new(low.at + best.1, low.before.clone());
        count_symbols(&path[..best.1], data, &mut new.before);
        let bits = |cut: &Cut| start.bits_to(cut, self.cpu, measure) + cut.bits_to(end, self.cpu, measure);
        if bits(&new) < bits(old) {
            self.cuts[chosen] = new;
        }
    }
}
