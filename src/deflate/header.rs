//! The header of a dynamic block (RFC 1951, section 3.2.7): the code lengths, run-length coded and then Huffman coded.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_lz77::token::FIRST_LENGTH_SYMBOL;

use super::bits::BitWriter;
use super::code::{self, Builder, Lengths};

/// The symbols of the code-length code: 0 to 15 are lengths, and three more are repeats.
pub(super) const SYMBOLS: usize = 19;
/// The longest codeword of the code-length code.
pub(super) const MAX_LEN: u8 = 7;
/// The previous length, 3 to 6 times.
pub(super) const REPEAT: u8 = 16;
/// Zero, 3 to 10 times.
pub(super) const FEW_ZEROS: u8 = 17;
/// Zero, 11 to 138 times.
pub(super) const MANY_ZEROS: u8 = 18;
pub(super) const EXTRA_BITS: [u8; SYMBOLS] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 3, 7];
/// The order in which the lengths of the code-length code are written.
const ORDER: [usize; SYMBOLS] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// One for each length of both codes.
const MAX_ITEMS: usize = 286 + 30;

/// A symbol of the code-length code, with the value of its extra bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Item {
    pub(super) symbol: u8,
    pub(super) extra: u8,
}

/// A header, ready to be priced and written.
#[derive(Clone)]
pub(super) struct Header {
    pub(super) litlen_count: usize,
    pub(super) distance_count: usize,
    pub(super) items: [Item; MAX_ITEMS],
    pub(super) item_count: usize,
    pub(super) weights: [u32; SYMBOLS],
    pub(super) lengths: [u8; SYMBOLS],
}

impl Header {
    /// Three counts, the code-length code, and at worst a longest codeword for each length.
    pub(super) const MAX_BYTES: usize = (14 + 3 * SYMBOLS + MAX_ITEMS * MAX_LEN as usize).div_ceil(8);

    /// The header that lists `lengths`, with the longest possible repeats.
    pub(super) fn new(cpu: Cpu, builder: Builder, lengths: &Lengths) -> Self {
        let mut header = Self::without_items(lengths);
        // Two passes, because some decoders mishandle a repeat that runs from one code into the other.
        header.push_runs(&lengths.litlen[..header.litlen_count]);
        header.push_runs(&lengths.distance[..header.distance_count]);
        header.lengths = code::complete_code(cpu, builder, &header.weights, MAX_LEN);
        header
    }

    /// A header that knows how many of `lengths` it must list, and lists none yet.
    pub(super) fn without_items(lengths: &Lengths) -> Self {
        let listed = |lengths: &[u8]| lengths.iter().rposition(|&len| len != 0).map_or(1, |last| last + 1);
        Self {
            litlen_count: listed(&lengths.litlen).max(FIRST_LENGTH_SYMBOL),
            distance_count: listed(&lengths.distance),
            items: [Item::default(); MAX_ITEMS],
            item_count: 0,
            weights: [0; SYMBOLS],
            lengths: [0; SYMBOLS],
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, symbol: u8, extra: usize) {
        self.items[self.item_count] = Item { symbol, extra: extra as u8 };
        self.item_count += 1;
        self.weights[usize::from(symbol)] += 1;
    }

    fn push_runs(&mut self, lengths: &[u8]) {
        for run in lengths.chunk_by(|a, b| a == b) {
            let (len, mut left) = (run[0], run.len());
            if len != 0 {
                self.push(len, 0);
                left -= 1;
            }
            while left >= 3 {
                let (symbol, min, max) = match (len, left) {
                    (0, 11..) => (MANY_ZEROS, 11, 138),
                    (0, _) => (FEW_ZEROS, 3, 10),
                    _ => (REPEAT, 3, 6),
                };
                self.push(symbol, left.min(max) - min);
                left -= left.min(max);
            }
            (0..left).for_each(|_| self.push(len, 0));
        }
    }

    /// How many lengths of the code-length code are written.
    fn listed_lengths(&self) -> usize {
        ORDER.iter().rposition(|&symbol| self.lengths[symbol] != 0).map_or(0, |last| last + 1).max(4)
    }

    /// Its size, without the three bits that start every block.
    pub(super) fn bits(&self) -> u32 {
        let item_bits = |symbol: usize| self.weights[symbol] * u32::from(self.lengths[symbol] + EXTRA_BITS[symbol]);
        14 + 3 * self.listed_lengths() as u32 + (0..SYMBOLS).map(item_bits).sum::<u32>()
    }

    pub(super) fn write(&self, writer: &mut BitWriter<'_>) {
        let listed = self.listed_lengths();
        let counts = (self.litlen_count - FIRST_LENGTH_SYMBOL) | (self.distance_count - 1) << 5 | (listed - 4) << 10;
        writer.put(counts as u64, 14);
        for &symbol in &ORDER[..listed] {
            writer.put(self.lengths[symbol].into(), 3);
        }
        let codewords = code::codewords(&self.lengths);
        for item in &self.items[..self.item_count] {
            let symbol = usize::from(item.symbol);
            let len = self.lengths[symbol];
            writer.put(u64::from(codewords[symbol]) | u64::from(item.extra) << len, (len + EXTRA_BITS[symbol]).into());
        }
    }
}
