//! Lookup tables from the next bits of the input to the symbol that they start with.

#![forbid(unsafe_code)]

use super::Cause;
use super::bits::low_bits;
use super::symbols::{FIXED_DISTANCE_LENS, FIXED_LITLEN_LENS, MAX_CODE_LEN, Symbol};

const ROOT_BITS: u32 = 10;

/// One Huffman code: a table for the short codewords, and the canonical order for the rest.
#[derive(Clone, Copy)]
pub(super) struct Code {
    /// The symbol times 16 plus the codeword's length, or 0 for a long codeword.
    root: [u16; 1 << ROOT_BITS],
    counts: [u16; MAX_CODE_LEN + 1],
    sorted: [u16; 288],
}

impl Code {
    const EMPTY: Self = Self { root: [0; _], counts: [0; _], sorted: [0; _] };

    /// Whether the lengths make a code that zlib accepts: complete, empty, or a single codeword of one bit.
    const fn build(&mut self, lens: &[u8]) -> bool {
        self.counts = [0; _];
        let mut symbol = 0;
        while symbol < lens.len() {
            self.counts[lens[symbol] as usize] += 1;
            symbol += 1;
        }
        let (mut starts, mut codewords) = ([0; MAX_CODE_LEN + 2], [0u32; MAX_CODE_LEN + 2]);
        let mut len = 1;
        while len <= MAX_CODE_LEN {
            starts[len + 1] = starts[len] + self.counts[len] as usize;
            codewords[len + 1] = codewords[len] + ((self.counts[len] as u32) << (16 - len));
            len += 1;
        }
        let is_complete = codewords[len] == 1 << 16;
        if !(is_complete || starts[len] == self.counts[1] as usize && starts[len] <= 1) {
            return false;
        }
        self.root = [if is_complete { 0 } else { 287 << 4 | 1 }; _];
        symbol = 0;
        while symbol < lens.len() {
            let len = lens[symbol] as usize;
            if len != 0 {
                self.sorted[starts[len]] = symbol as u16;
                starts[len] += 1;
                let mut slot = (codewords[len] as u16).reverse_bits() as usize;
                codewords[len] += 1 << (16 - len);
                while len <= ROOT_BITS as usize && slot < self.root.len() {
                    self.root[slot] = (symbol << 4 | len) as u16;
                    slot += 1 << len;
                }
            }
            symbol += 1;
        }
        true
    }

    #[inline(always)]
    fn decode(&self, bits: u64) -> (usize, u32) {
        let entry = self.root[low_bits(bits, ROOT_BITS) as usize];
        if entry != 0 {
            return (usize::from(entry >> 4), u32::from(entry & 15));
        }
        let (mut rank, mut start, mut len) = (0, 0, 0);
        loop {
            rank = rank << 1 | (bits >> len & 1) as usize;
            len += 1;
            let count = usize::from(self.counts[len]);
            if rank < count {
                return (self.sorted[start + rank].into(), len as u32);
            }
            (rank, start) = (rank - count, start + count);
        }
    }
}

/// The two codes of a block.
#[derive(Clone, Copy)]
pub(super) struct Tables {
    litlen: Code,
    distance: Code,
}

pub(super) static FIXED: Tables = {
    let mut tables = Tables { litlen: Code::EMPTY, distance: Code::EMPTY };
    assert!(tables.litlen.build(&FIXED_LITLEN_LENS) && tables.distance.build(&FIXED_DISTANCE_LENS));
    tables
};

impl Default for Tables {
    fn default() -> Self {
        Self { litlen: Code::EMPTY, distance: Code::EMPTY }
    }
}

impl Tables {
    pub fn build(&mut self, litlen_lens: &[u8], distance_lens: &[u8]) -> Result<(), Cause> {
        if !self.litlen.build(litlen_lens) {
            return Err(Cause::BadLiteralLengthCode);
        }
        if self.distance.build(distance_lens) { Ok(()) } else { Err(Cause::BadDistanceCode) }
    }

    /// The literal/length symbol that `bits` start with, and the length of its codeword.
    #[inline(always)]
    pub fn litlen(&self, bits: u64) -> (Symbol, u32) {
        let (symbol, len) = self.litlen.decode(bits);
        (Symbol::litlen(symbol), len)
    }

    /// The same for a distance.
    #[inline(always)]
    pub fn distance(&self, bits: u64) -> (Symbol, u32) {
        let (symbol, len) = self.distance.decode(bits);
        (Symbol::distance(symbol), len)
    }
}
