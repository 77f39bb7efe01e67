//! Picks the cheapest of stored, fixed and dynamic for each block, and writes it as output room allows.
//!
//! Blocks that do not compress join a run of stored bytes, which waits in the window until it is long or something
//! else must be written. That keeps the output within zlib's bound, which allows one stored header per 16 KiB, however
//! short the blocks are.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;
use hyflate_lz77::token::END_OF_BLOCK;
use hyflate_lz77::{Histogram, Token, Window};

use super::bits::{Sink, Staging};
use super::code::{Code, Lengths};
use super::entropy;
use super::header::Header;
use super::symbols::{self, MAX_TOKEN_BYTES};
use crate::memory::{AllocatorRef, OutOfMemory};

/// The most that one stored block holds.
pub(super) const MAX_STORED_LEN: usize = 65_535;
/// The three bits that start a block, padded to a byte, then LEN and NLEN.
pub(super) const STORED_HEADER_BITS: u64 = 40;
/// BFINAL and BTYPE.
pub(super) const BLOCK_START_BITS: u32 = 3;
/// Room for a stored block's header, a dynamic block's header and a few tokens.
pub(super) const MIN_STAGING_LEN: usize = Header::MAX_BYTES + 8 + 16 * MAX_TOKEN_BYTES;

#[derive(Clone, Copy)]
enum BlockType {
    Stored = 0,
    Fixed = 1,
    Dynamic = 2,
}

impl BlockType {
    fn start_bits(self, last: bool) -> u64 {
        u64::from(last) | (self as u64) << 1
    }
}

/// What comes after a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Then {
    /// More blocks, so a stored run may wait for them.
    More,
    /// A flush: everything must be written.
    Flush,
    /// Nothing: this is the last block.
    End,
}

/// A block that the planner has closed.
pub(super) struct Block<'a> {
    /// The input that it covers. It starts where the previous block ended.
    pub(super) span: Range<u64>,
    /// Whether the window still holds `span`. If not, the block's fixed form must be smaller than its input.
    pub(super) in_window: bool,
    /// Where its tokens lie in the slice that [`BlockWriter::pump`] will be given.
    pub(super) tokens: Range<usize>,
    /// Its symbols, the end of the block included.
    pub(super) histogram: &'a Histogram,
    /// The dynamic code on offer, if any.
    pub(super) dynamic: Option<(&'a Lengths, &'a Header)>,
    pub(super) then: Then,
}

/// Stored bytes that must now be written.
#[derive(Clone)]
struct StoredJob {
    span: Range<u64>,
    /// What is left of the stored block whose header has been written.
    left_in_block: usize,
    last: bool,
}

/// A coded block that must now be written, after any stored bytes.
#[derive(Clone)]
struct CodedJob {
    /// Its start, until that has been written.
    start: Option<BlockType>,
    tokens: Range<usize>,
    bits_left: u64,
    last: bool,
}

pub(super) struct BlockWriter {
    cpu: Cpu,
    pub(super) staging: Staging,
    /// Input that will be stored, and may still be joined by more.
    waiting: Option<Range<u64>>,
    stored: Option<StoredJob>,
    coded: Option<CodedJob>,
    code: Code,
    header: Option<Header>,
}

impl BlockWriter {
    pub(super) fn new_in(cpu: Cpu, staging_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let staging = Staging::new_in(staging_len, allocator)?;
        Ok(Self { cpu, staging, waiting: None, stored: None, coded: None, code: Code::FIXED, header: None })
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            cpu: self.cpu,
            staging: self.staging.try_clone_in(allocator)?,
            waiting: self.waiting.clone(),
            stored: self.stored.clone(),
            coded: self.coded.clone(),
            code: self.code.clone(),
            header: self.header.clone(),
        })
    }

    pub(super) fn reset(&mut self) {
        self.staging.reset();
        (self.waiting, self.stored, self.coded) = (None, None, None);
    }

    /// The offset of the first byte that waits to be stored, which the window must keep.
    pub(super) fn waiting_from(&self) -> Option<u64> {
        self.waiting.as_ref().map(|span| span.start)
    }

    /// Whether a block is on its way to the staging buffer. Nothing may be submitted until it has arrived.
    pub(super) fn is_busy(&self) -> bool {
        self.stored.is_some() || self.coded.is_some()
    }

    /// Whether the block that was just submitted has the fixed codes.
    pub(super) fn has_fixed_block(&self) -> bool {
        matches!(self.coded, Some(CodedJob { start: Some(BlockType::Fixed), .. }))
    }

    /// Takes a block, in its cheapest form.
    pub(super) fn submit(&mut self, block: Block<'_>) {
        let cost = |lengths| entropy::codeword_bits(self.cpu, lengths, block.histogram);
        let (extra_bits, fixed_bits) = (entropy::extra_bits(self.cpu, block.histogram), cost(&Lengths::FIXED));
        let dynamic_bits = block.dynamic.map_or(u32::MAX, |(lengths, header)| cost(lengths) + header.bits());
        let coded_bits = u64::from(BLOCK_START_BITS + extra_bits + fixed_bits.min(dynamic_bits));
        if block.in_window && self.stored_bits(&block) < coded_bits {
            return self.submit_stored(block.span, block.then);
        }
        self.release_waiting(false);
        let start = match block.dynamic {
            Some((lengths, header)) if dynamic_bits < fixed_bits => {
                self.code = Code::new(lengths);
                self.header = Some(header.clone());
                BlockType::Dynamic
            }
            _ => {
                self.code = Code::FIXED;
                BlockType::Fixed
            }
        };
        let last = block.then == Then::End;
        self.coded = Some(CodedJob { start: Some(start), tokens: block.tokens, bits_left: coded_bits, last });
    }

    /// The most that a coded form of `block` may cost.
    ///
    /// In mid-stream it must be no larger than its input, and also pay for the header of a run that it cuts short.
    fn stored_bits(&self, block: &Block<'_>) -> u64 {
        let raw_bits = (block.span.end - block.span.start) * 8;
        match (block.then, &self.waiting) {
            (Then::More, Some(_)) => raw_bits.saturating_sub(STORED_HEADER_BITS),
            (Then::More, None) | (_, Some(_)) => raw_bits,
            (_, None) => {
                let padding = (self.staging.loose_count() + BLOCK_START_BITS).wrapping_neg() % 8;
                raw_bits + u64::from(BLOCK_START_BITS + padding) + 32
            }
        }
    }

    /// Takes input that is to be stored.
    pub(super) fn submit_stored(&mut self, span: Range<u64>, then: Then) {
        let span = self.waiting_from().unwrap_or(span.start)..span.end;
        self.waiting = (!span.is_empty() || then == Then::End).then_some(span);
        if then != Then::More {
            self.release_waiting(then == Then::End);
        }
    }

    /// Starts to write the stored run, if there is one.
    pub(super) fn release_waiting(&mut self, last: bool) {
        if let Some(span) = self.waiting.take() {
            self.stored = Some(StoredJob { span, left_in_block: 0, last });
        }
    }

    /// Writes the empty fixed block of a partial flush. The writer must be idle.
    pub(super) fn put_empty_fixed_block(&mut self, last: bool) {
        let bit_count = BLOCK_START_BITS + u32::from(Lengths::FIXED.litlen[END_OF_BLOCK]);
        self.staging.write(2, |writer| writer.put(BlockType::Fixed.start_bits(last), bit_count));
    }

    /// Writes the header of a stored block. With a `len` of 0, that is the marker of a sync flush.
    pub(super) fn put_stored_header(&mut self, len: u16, last: bool) {
        self.staging.note_padding_after(BLOCK_START_BITS);
        self.staging.write(6, |writer| {
            writer.put(BlockType::Stored.start_bits(last), BLOCK_START_BITS);
            writer.align();
            writer.put(u64::from(len) | u64::from(!len) << 16, 32);
        });
    }

    /// Writes on, and returns whether every whole byte has been handed over.
    #[inline]
    pub(super) fn pump(&mut self, window: &Window, tokens: &[Token], sink: &mut Sink<'_>) -> bool {
        while self.staging.drain(sink) {
            if let Some(job) = self.stored.take() {
                if !self.continue_stored(job, window, sink) {
                    return false;
                }
            } else if let Some(job) = self.coded.take() {
                self.continue_coded(job, tokens);
            } else {
                return true;
            }
        }
        false
    }

    /// Writes one header, or copies one block's bytes. Returns false if the output filled up.
    fn continue_stored(&mut self, mut job: StoredJob, window: &Window, sink: &mut Sink<'_>) -> bool {
        let mut had_room = true;
        if job.left_in_block == 0 {
            let left = (job.span.end - job.span.start) as usize;
            job.left_in_block = left.min(MAX_STORED_LEN);
            self.put_stored_header(job.left_in_block as u16, job.last && left <= MAX_STORED_LEN);
        } else {
            let copied = sink.take(window.get(job.span.start..job.span.start + job.left_in_block as u64));
            job.span.start += copied as u64;
            job.left_in_block -= copied;
            had_room = job.left_in_block == 0;
        }
        self.stored = (!job.span.is_empty()).then_some(job);
        had_room
    }

    /// Fills the empty staging buffer with the next part of a coded block.
    fn continue_coded(&mut self, mut job: CodedJob, tokens: &[Token]) {
        let bits_before = self.staging.pending_bits();
        if let Some(start) = job.start.take() {
            self.staging.write(Header::MAX_BYTES + 2, |writer| {
                writer.put(start.start_bits(job.last), BLOCK_START_BITS);
                if let (BlockType::Dynamic, Some(header)) = (start, &self.header) {
                    header.write(writer);
                }
            });
        }
        // One token's room is kept for the end of the block.
        let count = job.tokens.len().min(self.staging.room() / MAX_TOKEN_BYTES - 1);
        let part = &tokens[job.tokens.start..][..count];
        job.tokens.start += count;
        self.staging.write((count + 1) * MAX_TOKEN_BYTES, |writer| {
            symbols::write(self.cpu, &self.code, part, writer);
            if job.tokens.is_empty() {
                writer.put(self.code.litlen[END_OF_BLOCK].into(), self.code.lengths.litlen[END_OF_BLOCK].into());
            }
        });
        job.bits_left -= self.staging.pending_bits() - bits_before;
        debug_assert_eq!(job.bits_left == 0, job.tokens.is_empty(), "a block was mispriced");
        self.coded = (!job.tokens.is_empty()).then_some(job);
    }

    /// The bits of all that was submitted and not yet handed over, but for a stored run that still waits.
    pub(super) fn pending_bits(&self) -> u64 {
        let mut bits = self.staging.pending_bits();
        if let Some(job) = &self.stored {
            let len = job.span.end - job.span.start;
            let headers = (len - job.left_in_block as u64).div_ceil(MAX_STORED_LEN as u64).max(u64::from(len == 0));
            if headers > 0 {
                bits = (bits + u64::from(BLOCK_START_BITS)).next_multiple_of(8) + headers * STORED_HEADER_BITS - 8;
            }
            bits += len * 8;
        }
        bits + self.coded.as_ref().map_or(0, |job| job.bits_left)
    }
}
