//! Builds DEFLATE streams by hand, valid or not, and keeps track of the data that they stand for.

use hyflate::checksum::{adler32, crc32};
use testkit::Rng;

pub const END_OF_BLOCK: usize = 256;
const LENGTH_BASES: [usize; 29] =
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131, 163, 195, 227, 258];
const CODE_LENGTH_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/// A complete code in which every code-length symbol has a codeword.
pub const PLAIN_SMALL_CODE: [u8; 19] = [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5];

fn length_extra_bits(index: usize) -> usize {
    if index == 28 { 0 } else { (index / 4).saturating_sub(1) }
}

fn distance_extra_bits(symbol: usize) -> usize {
    (symbol / 2).saturating_sub(1)
}

fn distance_base(symbol: usize) -> usize {
    1 + (0..symbol).map(|earlier| 1 << distance_extra_bits(earlier)).sum::<usize>()
}

/// `count` codeword lengths, all zero but the `used` ones.
pub fn lens(count: usize, used: &[(usize, u8)]) -> Vec<u8> {
    let mut lens = vec![0; count];
    used.iter().for_each(|&(symbol, len)| lens[symbol] = len);
    lens
}

/// Each symbol's codeword, as the stream has it, and its length.
fn codewords(lens: &[u8]) -> Vec<(usize, usize)> {
    let (mut codewords, mut next) = (vec![(0, 0); lens.len()], 0usize);
    for len in 1..=15 {
        for symbol in (0..lens.len()).filter(|&symbol| usize::from(lens[symbol]) == len) {
            codewords[symbol] = (next.reverse_bits() >> (usize::BITS as usize - len), len);
            next += 1;
        }
        next *= 2;
    }
    codewords
}

#[derive(Clone, Default)]
pub struct Recipe {
    pub stream: Vec<u8>,
    pub data: Vec<u8>,
    bit_len: usize,
    last_header: usize,
    litlen_code: Vec<(usize, usize)>,
    distance_code: Vec<(usize, usize)>,
}

impl Recipe {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn bits(mut self, value: usize, count: usize) -> Self {
        for bit in 0..count {
            self.stream.resize(self.bit_len / 8 + 1, 0);
            self.stream[self.bit_len / 8] |= ((value >> bit & 1) as u8) << (self.bit_len % 8);
            self.bit_len += 1;
        }
        self
    }

    pub fn header(mut self, block_type: usize) -> Self {
        self.last_header = self.bit_len;
        self.bits(block_type << 1, 3)
    }

    /// Marks the latest block as the last.
    pub fn last(mut self) -> Self {
        self.stream[self.last_header / 8] |= 1 << (self.last_header % 8);
        self
    }

    pub fn align(mut self) -> Self {
        self.bit_len = self.bit_len.next_multiple_of(8);
        self
    }

    pub fn stored(mut self, data: &[u8]) -> Self {
        self = self.header(0).align().bits(data.len(), 16).bits(!data.len(), 16);
        self.stream.extend(data);
        self.data.extend(data);
        self.bit_len += 8 * data.len();
        self
    }

    pub fn fixed(self) -> Self {
        let litlen_lens = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
        self.header(1).using(&litlen_lens, &[5; 32])
    }

    pub fn dynamic(self, litlen_lens: &[u8], distance_lens: &[u8]) -> Self {
        let list: Vec<_> = litlen_lens.iter().chain(distance_lens).map(|&len| (len.into(), 0)).collect();
        self.listed(litlen_lens.len(), distance_lens.len(), &PLAIN_SMALL_CODE, &list).using(litlen_lens, distance_lens)
    }

    /// A dynamic header whose `list` is of code-length symbols and the values of their extra bits.
    pub fn listed(mut self, litlens: usize, distances: usize, small_code: &[u8; 19], list: &[(usize, usize)]) -> Self {
        self = self.header(2).bits(litlens - 257, 5).bits(distances - 1, 5).bits(19 - 4, 4);
        self = CODE_LENGTH_ORDER.iter().fold(self, |recipe, &symbol| recipe.bits(small_code[symbol].into(), 3));
        let code = codewords(small_code);
        list.iter().fold(self, |recipe, &(symbol, extra)| {
            recipe.bits(code[symbol].0, code[symbol].1).bits(extra, [0, 2, 3, 7][symbol.saturating_sub(15)])
        })
    }

    /// Sets the codes for the symbols that follow.
    pub fn using(self, litlen_lens: &[u8], distance_lens: &[u8]) -> Self {
        Self { litlen_code: codewords(litlen_lens), distance_code: codewords(distance_lens), ..self }
    }

    pub fn litlen_symbol(self, symbol: usize) -> Self {
        let (codeword, len) = self.litlen_code[symbol];
        assert!(len > 0, "no codeword for literal/length symbol {symbol}");
        self.bits(codeword, len)
    }

    pub fn distance_symbol(self, symbol: usize) -> Self {
        let (codeword, len) = self.distance_code[symbol];
        assert!(len > 0, "no codeword for distance symbol {symbol}");
        self.bits(codeword, len)
    }

    pub fn literals(mut self, bytes: &[u8]) -> Self {
        self.data.extend(bytes);
        bytes.iter().fold(self, |recipe, &byte| recipe.litlen_symbol(byte.into()))
    }

    pub fn copy(self, len: usize, distance: usize) -> Self {
        self.copy_via(257 + LENGTH_BASES.partition_point(|&base| base <= len) - 1, len, distance)
    }

    /// A match that reaches too far adds no data.
    pub fn copy_via(mut self, length_symbol: usize, len: usize, distance: usize) -> Self {
        if let Some(start) = self.data.len().checked_sub(distance) {
            (start..start + len).for_each(|source| self.data.push(self.data[source]));
        }
        let (index, symbol) = (length_symbol - 257, (0..30).rfind(|&s| distance_base(s) <= distance).unwrap());
        self.litlen_symbol(length_symbol)
            .bits(len - LENGTH_BASES[index], length_extra_bits(index))
            .distance_symbol(symbol)
            .bits(distance - distance_base(symbol), distance_extra_bits(symbol))
    }

    pub fn end(self) -> Self {
        self.litlen_symbol(END_OF_BLOCK)
    }

    pub fn zlib(&self) -> Vec<u8> {
        [&[0x78, 0x9c], &self.stream[..], &adler32(1, &self.data).to_be_bytes()].concat()
    }

    pub fn gzip(&self) -> Vec<u8> {
        self.gzip_after(&[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3])
    }

    pub fn gzip_after(&self, header: &[u8]) -> Vec<u8> {
        [header, &self.stream, &crc32(0, &self.data).to_le_bytes(), &(self.data.len() as u32).to_le_bytes()].concat()
    }

    /// A valid stream that no compressor would write: its codes have any shape, and rare symbols are as common as any.
    pub fn random(rng: &mut Rng, max_symbols: usize) -> Self {
        let mut recipe = Self::new();
        for _ in 0..rng.range(1..=5) {
            let count = rng.size(max_symbols);
            recipe = match rng.below(6) {
                0 => recipe.stored(&rng.bytes((8 * count).min(65_535))),
                1 => recipe.fixed().random_symbols(rng, count).end(),
                _ => {
                    let (litlens, distances) = (rng.range(257..=286), rng.range(2..=30));
                    let (litlen_lens, distance_lens) = (random_code(rng, litlens), random_code(rng, distances));
                    recipe.dynamic(&litlen_lens, &distance_lens).random_symbols(rng, count).end()
                }
            };
        }
        recipe.last()
    }

    fn random_symbols(mut self, rng: &mut Rng, count: usize) -> Self {
        let usable = |code: &[(usize, usize)], range: std::ops::Range<usize>| -> Vec<usize> {
            range.filter(|&symbol| code.get(symbol).is_some_and(|&(_, len)| len > 0)).collect()
        };
        let (literals, lengths) = (usable(&self.litlen_code, 0..256), usable(&self.litlen_code, 257..286));
        let (distances, literal_odds) = (usable(&self.distance_code, 0..30), rng.range(2..=8));
        for _ in 0..count {
            let symbol = rng.pick(&distances);
            let distance = distance_base(symbol) + rng.below(1 << distance_extra_bits(symbol));
            if distance <= self.data.len() && !lengths.is_empty() && rng.below(literal_odds) < 2 {
                let symbol = rng.pick(&lengths);
                let len = LENGTH_BASES[symbol - 257] + rng.below(1 << length_extra_bits(symbol - 257));
                self = self.copy_via(symbol, len, distance);
            } else if !literals.is_empty() {
                self = self.literals(&[rng.pick(&literals) as u8]);
            }
        }
        self
    }
}

/// A complete code, made by splitting leaves, over some of `count` symbols. It has the end of the block, if that is
/// one.
fn random_code(rng: &mut Rng, count: usize) -> Vec<u8> {
    let (mut leaves, wanted, deep_odds) = (vec![1, 1], 2 + rng.size(count - 2), rng.range(1..=20));
    while leaves.len() < wanted {
        let leaf = if rng.one_in(deep_odds) { leaves.len() - 1 } else { rng.below(leaves.len()) };
        let leaf = if leaves[leaf] < 15 { leaf } else { leaves.iter().position(|&len| len < 15).unwrap() };
        leaves[leaf] += 1;
        leaves.push(leaves[leaf]);
    }
    let mut lens = vec![0; count];
    if let Some(len) = lens.get_mut(END_OF_BLOCK) {
        *len = leaves.swap_remove(rng.below(leaves.len()));
    }
    for len in leaves {
        let start = if rng.one_in(2) { count.saturating_sub(1 + rng.below(30)) } else { rng.below(count) };
        let free = (start..count).chain(0..start).find(|&symbol| lens[symbol] == 0).unwrap();
        lens[free] = len;
    }
    lens
}
