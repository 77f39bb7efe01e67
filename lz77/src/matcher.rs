//! Turns one segment of the window into tokens.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::token::{MAX_MATCH, Token};
use crate::{Histogram, Window};

/// How tokens are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parser {
    /// No matches.
    Literals,
    /// Matches at distance 1.
    Runs,
    /// The first match found.
    Greedy,
}

/// How hard to look for matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// How tokens are chosen.
    pub parser: Parser,
    /// No match is shorter.
    pub min_len: usize,
}

/// The hash tables and the scratch space of the parsers.
pub struct Matcher {
    cpu: Cpu,
    table: Buffer<u16>,
    segment_len: usize,
    indexed: u64,
}

impl Matcher {
    /// The input that must follow a segment, unless the data ends there, so that its last match can have any length.
    pub const LOOKAHEAD: usize = MAX_MATCH + 30;

    /// A matcher for segments of `segment_len` bytes, with `table_slots` slots for all its hash tables together.
    pub fn new_in(
        cpu: Cpu,
        segment_len: usize,
        table_slots: usize,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self { cpu, table: memory::buffer(1 << table_slots.ilog2().min(15), allocator)?, segment_len, indexed: 0 })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { table: memory::duplicate(&self.table, allocator)?, ..*self })
    }

    /// Forgets what it has seen. The next segment indexes the window's history afresh.
    pub fn reset(&mut self) {
        self.table.clear();
        self.indexed = 0;
    }

    /// Parses the next segment, and advances the window past it. Writes at most one token for each byte of the
    /// segment to the start of `tokens`, counts them in the empty `histogram`, and returns how many there are.
    pub fn parse(
        &mut self,
        window: &mut Window,
        effort: &Effort,
        tokens: &mut [Token],
        histogram: &mut Histogram,
    ) -> usize {
        let slots = self.table.capacity();
        let table = memory::first(&mut self.table, slots);
        let data = window.padded();
        let (start, first) = (window.parsed(), window.index(window.parsed()));
        let slot = |at: usize| {
            (u32::from_le_bytes([data[at], data[at + 1], data[at + 2], data[at + 3]]).wrapping_mul(0x9e37_79b1)
                >> (32 - slots.ilog2())) as usize
        };
        let (mut done, mut count) = (0, 0);
        self.indexed = self.indexed.max(window.reach_from(start));
        while done < window.unparsed_len().min(self.segment_len) {
            let (offset, at) = (start + done as u64, first + done);
            for earlier in self.indexed..offset {
                table[slot(window.index(earlier))] = earlier as u16;
            }
            self.indexed = offset;
            let distance = match effort.parser {
                Parser::Literals => 0,
                Parser::Runs => 1,
                Parser::Greedy => usize::from((offset as u16).wrapping_sub(table[slot(at)])),
            };
            let in_reach = distance > 0 && distance as u64 <= offset - window.reach_from(offset);
            let max_len = if in_reach { MAX_MATCH.min(window.unparsed_len() - done) } else { 0 };
            let len = (0..max_len).take_while(|k| data[at + k] == data[at + k - distance]).count();
            tokens[count] = if len >= effort.min_len { Token::copy(len, distance) } else { Token::literal(data[at]) };
            done += if len >= effort.min_len { len } else { 1 };
            count += 1;
        }
        self.cpu.run(|| histogram.count(&tokens[..count]));
        window.advance(done);
        count
    }
}
