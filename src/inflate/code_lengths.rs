//! Reads the header of a dynamic block (RFC 1951, section 3.2.7), stopping at any bit.
//!
//! The header lists the codeword length of each literal/length and distance symbol. That list is run-length coded,
//! and then Huffman coded with a small code of its own, which comes first.

#![forbid(unsafe_code)]

use super::bits::{BitReader, low_bits};
use super::symbols::{END_OF_BLOCK, MAX_DISTANCE_CODES, MAX_LITLEN_CODES};
use super::{Cause, Stop};

/// The order in which the small code's own lengths are sent.
const ORDER: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MAX_SMALL_LEN: u32 = 7;
const REPEAT_PREVIOUS: u8 = 16;
/// The extra bits and the shortest run of the symbols from [`REPEAT_PREVIOUS`] up.
const RUNS: [(u32, usize); 3] = [(2, 3), (3, 3), (7, 11)];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Counts,
    SmallCode,
    Lengths,
    Nothing,
}

#[derive(Clone, Copy)]
pub(super) struct CodeLengths {
    next: Next,
    litlen_count: usize,
    distance_count: usize,
    small_count: usize,
    /// How many lengths of the current list have been read.
    done: usize,
    small_lens: [u8; ORDER.len()],
    /// The symbol and the codeword length for each value of the next bits.
    small_table: [(u8, u8); 1 << MAX_SMALL_LEN],
    lens: [u8; MAX_LITLEN_CODES + MAX_DISTANCE_CODES],
}

impl CodeLengths {
    pub const fn new() -> Self {
        Self {
            next: Next::Counts,
            litlen_count: 0,
            distance_count: 0,
            small_count: 0,
            done: 0,
            small_lens: [0; _],
            small_table: [(0, 0); _],
            lens: [0; _],
        }
    }

    pub fn restart(&mut self) {
        self.next = Next::Counts;
    }

    /// The literal/length code and the distance code, which are empty until the header is complete.
    pub fn codes(&self) -> (&[u8], &[u8]) {
        match self.next {
            Next::Nothing => self.lens[..self.litlen_count + self.distance_count].split_at(self.litlen_count),
            _ => (&[], &[]),
        }
    }

    /// Reads up to the end of the header.
    #[inline(always)]
    pub fn read(&mut self, reader: &mut BitReader) -> Result<(), Stop> {
        if self.next == Next::Counts {
            let counts = reader.take(5 + 5 + 4)? as usize;
            self.litlen_count = 257 + (counts & 31);
            self.distance_count = 1 + (counts >> 5 & 31);
            self.small_count = 4 + (counts >> 10);
            if self.litlen_count > MAX_LITLEN_CODES || self.distance_count > MAX_DISTANCE_CODES {
                return Err(Cause::TooManyCodes.into());
            }
            (self.next, self.done, self.small_lens) = (Next::SmallCode, 0, [0; _]);
        }
        if self.next == Next::SmallCode {
            while self.done < self.small_count {
                self.small_lens[usize::from(ORDER[self.done])] = reader.take(3)? as u8;
                self.done += 1;
            }
            self.build_small_table()?;
            (self.next, self.done) = (Next::Lengths, 0);
        }
        self.read_lengths(reader)?;
        if self.lens[END_OF_BLOCK] == 0 {
            return Err(Cause::MissingEndOfBlock.into());
        }
        self.next = Next::Nothing;
        Ok(())
    }

    #[inline(always)]
    fn build_small_table(&mut self) -> Result<(), Cause> {
        let used: usize = self.small_lens.iter().filter(|&&len| len != 0).map(|&len| 128 >> len).sum();
        if used == 0 {
            // zlib reads each bit as a length of zero, and so refuses the block only at the end of the list.
            self.small_table.fill((0, 1));
            return Ok(());
        }
        if used != self.small_table.len() {
            return Err(Cause::BadCodeLengthCode);
        }
        let mut codeword = 0u8;
        for len in 1..=MAX_SMALL_LEN as u8 {
            for symbol in (0..ORDER.len()).filter(|&symbol| self.small_lens[symbol] == len) {
                for slot in self.small_table[usize::from(codeword.reverse_bits())..].iter_mut().step_by(1 << len) {
                    *slot = (symbol as u8, len);
                }
                codeword = codeword.wrapping_add(1 << (8 - len));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn read_lengths(&mut self, reader: &mut BitReader) -> Result<(), Stop> {
        let lens = &mut self.lens[..self.litlen_count + self.distance_count];
        while self.done < lens.len() {
            reader.refill();
            let (symbol, len) = self.small_table[low_bits(reader.held.bits, MAX_SMALL_LEN) as usize];
            if symbol < REPEAT_PREVIOUS {
                reader.take_held(len.into())?;
                lens[self.done] = symbol;
                self.done += 1;
                continue;
            }
            let (extra_bits, shortest) = RUNS[usize::from(symbol - REPEAT_PREVIOUS)];
            let run = shortest + (reader.take_held(u32::from(len) + extra_bits)? >> len) as usize;
            let value = if symbol == REPEAT_PREVIOUS { *lens[..self.done].last().ok_or(Cause::BadRepeat)? } else { 0 };
            lens[self.done..].get_mut(..run).ok_or(Cause::BadRepeat)?.fill(value);
            self.done += run;
        }
        Ok(())
    }
}
