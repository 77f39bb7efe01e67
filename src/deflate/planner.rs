//! Has each segment parsed, and decides where blocks end.
//!
//! The tokens of one segment, or of several if they are few, make a piece. A piece joins the open block unless the two are estimated to be smaller apart. Every decision depends on stream
//! offsets and flushes alone, so the output does not depend on how the input was cut into calls.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;
use hyflate_cpu::vector::run_basic;
use hyflate_lz77::token::END_OF_BLOCK;
use hyflate_lz77::{Codes, Effort, Histogram, Matcher, Token, Window};

use super::code::{Builder, Lengths};
use super::entropy::{codeword_bits, estimate_bits, extra_bits, may_beat_fixed_codes};
use super::header::Header;
use super::layout::Layout;
use super::levels;
use super::writer::{BLOCK_START_BITS, Block, BlockWriter, STORED_HEADER_BITS, Then};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::{Level, Strategy};

/// A longer block gains nothing, and this keeps every count of bits far within 32 bits.
const MAX_BLOCK_LEN: u64 = 1 << 24;

/// A smaller gain from ending a block is within the error of the estimates.
const MIN_SPLIT_GAIN_BITS: u32 = 48;

/// A message that is shorter than this is seldom worth the header of a dynamic block.
const FIXED_MESSAGE_LEN: usize = 160;
/// In one that is shorter than this, the header is a large part of the block.
const SHORT_MESSAGE_LEN: usize = 512;

/// Parsed input that no block has been submitted for yet.
#[derive(Clone)]
struct OpenBlock {
    start: u64,
    /// Whether the window keeps its input, so that it can still be stored.
    in_window: bool,
    /// Its tokens start after those of the block before it, until that has been written.
    first_token: usize,
    token_count: usize,
    histogram: Histogram,
    /// The estimate for `histogram`, once it was needed.
    estimated_bits: Option<u32>,
}

impl OpenBlock {
    fn at(start: u64) -> Self {
        Self {
            start,
            in_window: true,
            first_token: 0,
            token_count: 0,
            histogram: Histogram::EMPTY,
            estimated_bits: None,
        }
    }
}

pub(super) struct Planner {
    cpu: Cpu,
    builder: Builder,
    /// What it still needs of the [`Layout`]. The smallest settings have no bytes to spare for the rest.
    segment_len: usize,
    max_tokens: usize,
    min_token_room: usize,
    max_kept_len: usize,
    /// `None` stores everything.
    effort: Option<Effort>,
    dynamic_codes: bool,
    matcher: Matcher,
    tokens: Buffer<Token>,
    open: OpenBlock,
    /// The piece starts where the open block ends, and its tokens follow that block's.
    piece_start: u64,
    piece_token_count: usize,
    /// Whether the last block was ended by a flush, and too short for codes of its own.
    was_fixed: bool,
    looks_like_text: Option<bool>,
}

impl Planner {
    pub(super) fn new_in(
        cpu: Cpu,
        builder: Builder,
        layout: Layout,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self {
            cpu,
            builder,
            segment_len: layout.matcher.segment_len,
            max_tokens: layout.max_tokens,
            min_token_room: layout.min_token_room,
            max_kept_len: layout.max_kept_len,
            effort: None,
            dynamic_codes: true,
            matcher: Matcher::new_in(cpu, layout.matcher, allocator)?,
            tokens: memory::buffer(layout.max_tokens, allocator)?,
            open: OpenBlock::at(0),
            piece_start: 0,
            piece_token_count: 0,
            was_fixed: false,
            looks_like_text: None,
        })
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let (matcher, tokens) = (self.matcher.try_clone_in(allocator)?, memory::duplicate(&self.tokens, allocator)?);
        Ok(Self { matcher, tokens, open: self.open.clone(), ..*self })
    }

    /// Starts afresh at `offset`, with whatever the window holds before it as history.
    pub(super) fn restart(&mut self, offset: u64) {
        self.matcher.reset();
        self.open = OpenBlock::at(offset);
        (self.piece_start, self.piece_token_count, self.was_fixed) = (offset, 0, false);
    }

    /// Starts a new stream.
    pub(super) fn reset(&mut self) {
        self.restart(0);
        self.looks_like_text = None;
    }

    /// Applies a level and a strategy. No block may be open.
    pub(super) fn configure(&mut self, level: Level, strategy: Strategy) {
        self.effort = levels::effort(level, strategy);
        self.dynamic_codes = strategy != Strategy::Fixed;
        self.matcher.reset();
    }

    pub(super) fn tune(&mut self, max_candidates: u16, good_enough_len: u16) {
        if let Some(effort) = &mut self.effort {
            levels::tune(effort, max_candidates, good_enough_len);
            self.matcher.reset();
        }
    }

    /// How much unparsed input the next step needs, unless a flush forces it.
    pub(super) fn wanted_len(&self) -> usize {
        self.segment_len + Matcher::LOOKAHEAD
    }

    /// The tokens that submitted blocks refer to.
    pub(super) fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub(super) fn looks_like_text(&self) -> Option<bool> {
        self.looks_like_text
    }

    /// The first offset that the window must keep in case it is stored.
    pub(super) fn keep_from(&self, writer: &BlockWriter) -> u64 {
        writer.waiting_from().unwrap_or(if self.open.in_window { self.open.start } else { self.piece_start })
    }

    /// Whether any input has been taken and not submitted.
    pub(super) fn holds_input(&self, window: &Window, writer: &BlockWriter) -> bool {
        window.unparsed_len() > 0 || self.open.start < window.parsed() || writer.waiting_from().is_some()
    }

    /// Takes one step to make room for the next segment, and returns false if there already is room.
    #[inline]
    pub(super) fn make_room(&mut self, window: &Window, writer: &mut BlockWriter) -> bool {
        let open_len = window.parsed() - self.open.start;
        let token_count = self.open.token_count + self.piece_token_count;
        let is_full = token_count + self.min_token_room > self.max_tokens || open_len >= MAX_BLOCK_LEN;
        if !is_full && window.parsed() - self.keep_from(writer) < self.max_kept_len as u64 {
            return false;
        }
        if self.end_piece(window, writer) {
        } else if open_len == 0 {
            writer.release_waiting(false);
        } else if !is_full && surely_compresses(self.cpu, &self.open.histogram, open_len) {
            writer.release_waiting(false);
            self.open.in_window = false;
        } else {
            self.close(window.parsed(), Then::More, writer);
        }
        true
    }

    /// Parses one segment, and may end the piece.
    pub(super) fn step(&mut self, window: &mut Window, writer: &mut BlockWriter) {
        let (start, len) = (window.parsed(), window.unparsed_len().min(self.segment_len));
        let Some(effort) = self.effort else {
            window.advance(len);
            (self.open.start, self.piece_start) = (window.parsed(), window.parsed());
            return writer.submit_stored(start..window.parsed(), Then::More);
        };
        let open = &mut self.open;
        if open.first_token > 0 {
            self.tokens.copy_within(open.first_token..open.first_token + open.token_count, 0);
            open.first_token = 0;
        }
        let token_count = open.token_count + self.piece_token_count;
        let codes = self.expected_codes(token_count, window.unparsed_len());
        let end = (token_count + len.next_multiple_of(Matcher::GRAIN)).min(self.max_tokens);
        let room = &mut memory::first(&mut self.tokens, end)[token_count..];
        self.piece_token_count += self.matcher.parse(window, &effort, codes, room);
        if self.matcher.wants_to_learn(self.piece_token_count) {
            self.end_piece(window, writer);
        }
    }

    /// The codes of a block that has `token_count` tokens so far, if it ends after `len` more bytes or later.
    fn expected_codes(&self, token_count: usize, len: usize) -> Codes {
        let is_message = token_count == 0 && len < self.wanted_len();
        match len {
            _ if !self.dynamic_codes => Codes::Fixed,
            ..FIXED_MESSAGE_LEN if is_message => Codes::Fixed,
            // Messages that follow one another are mostly alike.
            ..SHORT_MESSAGE_LEN if is_message && self.was_fixed => Codes::Fixed,
            ..SHORT_MESSAGE_LEN if is_message => Codes::Short,
            _ => Codes::Dynamic,
        }
    }

    /// Adds the piece to the open block, or submits that and opens another. Returns false if there is no piece.
    #[inline(never)]
    pub(super) fn end_piece(&mut self, window: &Window, writer: &mut BlockWriter) -> bool {
        if self.piece_token_count == 0 {
            return false;
        }
        let (span, token_count) = (self.piece_start..window.parsed(), core::mem::take(&mut self.piece_token_count));
        let first_token = self.open.token_count;
        self.piece_start = span.end;
        let mut histogram = Histogram::EMPTY;
        // The first piece of a block is counted in its place.
        let counts = if first_token == 0 { &mut self.open.histogram } else { &mut histogram };
        counts.count(&self.tokens[first_token..first_token + token_count]);
        self.matcher.learn(counts, (span.end - span.start) as usize);
        if first_token == 0 {
            self.open.token_count = token_count;
        } else if !self.try_to_join(&histogram, token_count, span.clone()) {
            self.close(span.start, Then::More, writer);
            (self.open.first_token, self.open.token_count, self.open.histogram) = (first_token, token_count, histogram);
        }
        true
    }

    /// Adds a piece to the open block, if that is the better choice.
    fn try_to_join(&mut self, piece: &Histogram, token_count: usize, Range { start, end }: Range<u64>) -> bool {
        let open = &mut self.open;
        let (cpu, dynamic_codes) = (self.cpu, self.dynamic_codes);
        run_basic(
            cpu,
            #[inline(always)]
            || {
                let mut joined = open.histogram.clone();
                joined.add(piece);
                let joined_bits = estimate_bits(cpu, &joined);
                let open_bits = match open.estimated_bits {
                    Some(bits) => bits,
                    None => estimate_bits(cpu, &open.histogram),
                };
                let better_apart = if dynamic_codes {
                    open_bits + estimate_bits(cpu, piece) + MIN_SPLIT_GAIN_BITS < joined_bits
                } else {
                    // The code is the same for both, so only being stored can be better.
                    surely_compresses(cpu, &open.histogram, start - open.start)
                        != surely_compresses(cpu, piece, end - start)
                };
                if better_apart || !(open.in_window || surely_compresses(cpu, &joined, end - open.start)) {
                    return false;
                }
                (open.histogram, open.estimated_bits) = (joined, Some(joined_bits));
                open.token_count += token_count;
                true
            },
        )
    }

    /// Submits all parsed input, for a flush or the end of the stream. The piece must have been ended.
    pub(super) fn flush(&mut self, window: &Window, then: Then, writer: &mut BlockWriter) {
        if self.open.token_count > 0 {
            self.close(window.parsed(), then, writer);
        } else if then == Then::End && self.effort.is_some() && writer.waiting_from().is_none() {
            writer.put_empty_fixed_block(true);
        } else {
            writer.submit_stored(window.parsed()..window.parsed(), then);
        }
    }

    /// Submits the open block, which ends at `end`.
    #[inline(never)]
    fn close(&mut self, end: u64, then: Then, writer: &mut BlockWriter) {
        let OpenBlock { start, in_window, first_token, token_count, ref mut histogram, .. } = self.open;
        self.looks_like_text.get_or_insert_with(|| looks_like_text(histogram));
        histogram.litlen[END_OF_BLOCK] = 1;
        let tokens = first_token..first_token + token_count;
        let block = Block { span: start..end, in_window, tokens, histogram, dynamic: None, then };
        let is_worth_a_try = self.dynamic_codes && (token_count > 512 || may_beat_fixed_codes(self.cpu, histogram));
        if is_worth_a_try {
            let lengths = Lengths::with_cheap_header(self.cpu, self.builder, histogram);
            let header = Header::new(self.cpu, self.builder, &lengths);
            writer.submit(Block { dynamic: Some((&lengths, &header)), ..block });
        } else {
            writer.submit(block);
        }
        self.was_fixed = then != Then::More && writer.has_fixed_block();
        self.open = OpenBlock::at(end);
    }
}

/// Whether even the fixed codes save so much on `len` bytes that the writer could never choose to store them.
fn surely_compresses(cpu: Cpu, histogram: &Histogram, len: u64) -> bool {
    let framing = BLOCK_START_BITS + u32::from(Lengths::FIXED.litlen[END_OF_BLOCK]);
    u64::from(framing + codeword_bits(cpu, &Lengths::FIXED, histogram) + extra_bits(cpu, histogram))
        + STORED_HEADER_BITS
        <= len * 8
}

/// zlib's rule: text has a printable character or white space, and no control character that text never uses.
pub(super) fn looks_like_text(histogram: &Histogram) -> bool {
    let any = |bytes: Range<usize>| histogram.litlen[bytes].iter().fold(0, |any, count| any | count) != 0;
    !(any(0..7) || any(14..26) || any(28..32)) && (any(32..256) || any(9..11) || any(13..14))
}
