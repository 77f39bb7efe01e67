//! Reads the header of a dynamic block (RFC 1951, section 3.2.7), stopping at any bit.
//!
//! The header lists the codeword length of each literal/length and distance symbol. That list is run-length coded,
//! and then Huffman coded with a small code of its own, which comes first.

#![forbid(unsafe_code)]

use core::hint::select_unpredictable;

use super::bits::{BitReader, REVERSED_BYTES};
use super::symbols::{END_OF_BLOCK, MAX_DISTANCE_CODES, MAX_LITLEN_CODES};
use super::{Cause, Stop};

/// The order in which the small code's own lengths are sent.
const ORDER: [u8; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MAX_SMALL_LEN: usize = 7;
const SMALL_SLOTS: usize = 1 << MAX_SMALL_LEN;
const MAX_RUN_BITS: u32 = MAX_SMALL_LEN as u32 + 7;
const REPEAT_PREVIOUS: u8 = 16;
const MAX_LENS: usize = MAX_LITLEN_CODES + MAX_DISTANCE_CODES;

/// A symbol of the small code: a run of equal lengths.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct Run {
    /// The codeword and its extra bits, which add to `shortest`.
    bits: u8,
    code_len: u8,
    shortest: u8,
    /// A length, or [`REPEAT_PREVIOUS`].
    value: u8,
}

impl Run {
    #[inline(always)]
    const fn new(symbol: usize, code_len: u8) -> Self {
        /// The extra bits, the shortest run and the value.
        const MEANINGS: [(u8, u8, u8); ORDER.len()] = {
            let (mut meanings, mut len) = ([(0, 1, 0); _], 0);
            while len < REPEAT_PREVIOUS {
                meanings[len as usize].2 = len;
                len += 1;
            }
            (meanings[16], meanings[17], meanings[18]) = ((2, 3, REPEAT_PREVIOUS), (3, 3, 0), (7, 11, 0));
            meanings
        };
        let (extra_bits, shortest, value) = MEANINGS[symbol];
        Self { bits: code_len + extra_bits, code_len, shortest, value }
    }
}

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
    /// The symbol that each value of the next bits starts with.
    small_table: [Run; SMALL_SLOTS],
    /// With room for a word at the last one.
    lens: [u8; MAX_LENS + 8],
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
            small_table: [Run { bits: 0, code_len: 0, shortest: 0, value: 0 }; _],
            lens: [0; _],
        }
    }

    pub fn restart(&mut self) {
        self.next = Next::Counts;
    }

    /// The literal/length code and the distance code, which are empty until the header is complete.
    #[inline]
    pub fn codes(&self) -> (&[u8], &[u8]) {
        // Unable to panic, this costs nothing to a caller who does not look at it.
        let lens = self.lens.get(..self.litlen_count + self.distance_count).filter(|_| self.next == Next::Nothing);
        lens.and_then(|lens| lens.split_at_checked(self.litlen_count)).unwrap_or_default()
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
            (self.next, self.done, self.lens) = (Next::Lengths, 0, [0; _]);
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
        // For each length, the symbols that have it, as a set of bits.
        let (mut sets, mut used) = ([0u32; MAX_SMALL_LEN + 1], 0);
        for (symbol, &len) in self.small_lens.iter().enumerate() {
            sets[usize::from(len) % sets.len()] |= 1 << symbol;
            used += (SMALL_SLOTS >> len) % SMALL_SLOTS;
        }
        if used == 0 {
            // zlib reads each bit as a length of zero, and so refuses the block only at the end of the list.
            self.small_table.fill(Run::new(0, 1));
            return Ok(());
        }
        if used != SMALL_SLOTS {
            return Err(Cause::BadCodeLengthCode);
        }
        let mut codeword = 0u8;
        for (len, mut set) in sets.into_iter().enumerate().skip(1) {
            self.small_table.copy_within(..1 << (len - 1), 1 << (len - 1));
            while set != 0 {
                let slot = usize::from(REVERSED_BYTES[usize::from(codeword)]) % SMALL_SLOTS;
                self.small_table[slot] = Run::new(set.trailing_zeros() as usize, len as u8);
                set &= set - 1;
                codeword = codeword.wrapping_add(1 << (8 - len));
            }
        }
        Ok(())
    }

    /// No branch depends on the kind of symbol. Each writes a whole word: that covers any run but one of zeros, and
    /// the list starts as zeros.
    #[inline(always)]
    fn read_lengths(&mut self, reader: &mut BitReader) -> Result<(), Stop> {
        // The limit never applies, but it spares the checks of bounds.
        let total = (self.litlen_count + self.distance_count).min(MAX_LENS);
        let (mut done, mut input) = (self.done, *reader);
        input.refill();
        let first = self.small_table[input.held.bits as usize % SMALL_SLOTS];
        if done == 0 && first.value == REPEAT_PREVIOUS {
            *reader = input;
            return reader.take_held(first.bits.into()).and(Err(Cause::BadRepeat.into()));
        }
        let mut previous = u64::from(self.lens[done.saturating_sub(1)]);
        let outcome = 'list: loop {
            for _ in 0..BitReader::BITS_AFTER_REFILL / MAX_RUN_BITS {
                if done >= total {
                    break 'list if done == total { Ok(()) } else { Err(Cause::BadRepeat.into()) };
                }
                let run = &self.small_table[input.held.bits as usize % SMALL_SLOTS];
                let Ok(bits) = input.take_held(run.bits.into()) else { break 'list Err(Stop::Input) };
                previous = select_unpredictable(run.value == REPEAT_PREVIOUS, previous, run.value.into());
                self.lens[done..][..8].copy_from_slice(&(previous * (u64::MAX / 255)).to_ne_bytes());
                done += usize::from(run.shortest) + (bits >> run.code_len) as usize;
            }
            input.refill();
        };
        (self.done, *reader) = (done, input);
        outcome
    }
}
