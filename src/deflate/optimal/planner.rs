//! Gathers input into chunks, and hands their blocks to the writer one at a time.
//!
//! A chunk ends at a fixed stream offset or at a flush, so the output does not depend on how the input was cut into
//! calls. The methods are those of the planner of the lower levels.

#![forbid(unsafe_code)]

use core::ops::Range;

use hyflate_cpu::Cpu;
use hyflate_lz77::optimal::{Finder, Search};
use hyflate_lz77::token::MAX_MATCH;
use hyflate_lz77::{Token, Window};

use super::chunk::Chunk;
use super::effort::Effort;
use crate::deflate::planner::looks_like_text;
use crate::deflate::writer::{Block, BlockWriter, MAX_STORED_LEN, Then};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::{Level, MemoryLevel, Strategy, WindowBits};

/// The chunk at the highest memory level. Each level below halves it.
const MAX_CHUNK_LEN: usize = 1 << 20;
/// The input after a chunk that lets its last positions be indexed by whole matches.
const LOOKAHEAD: usize = MAX_MATCH;

pub(in crate::deflate) struct Planner {
    chunk_len: usize,
    effort: Effort,
    finder: Finder,
    chunk: Chunk,
    /// The stream offset of the chunk.
    start: u64,
    /// Its blocks that have not been submitted.
    queue: Range<usize>,
    /// Whether a flush ended it. Then its last block waits to hear what follows.
    flushing: bool,
    tokens: Buffer<Token>,
    looks_like_text: Option<bool>,
}

impl Planner {
    pub(in crate::deflate) fn new_in(
        cpu: Cpu,
        window_bits: WindowBits,
        memory_level: MemoryLevel,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        let chunk_len = MAX_CHUNK_LEN >> (MemoryLevel::MAX.get() - memory_level.get());
        Ok(Self {
            chunk_len,
            effort: Effort::new(Level::MAX, Strategy::Default),
            finder: Finder::new_in(cpu, window_bits.size(), allocator)?,
            chunk: Chunk::new_in(cpu, chunk_len + LOOKAHEAD, allocator)?,
            start: 0,
            queue: 0..0,
            flushing: false,
            tokens: memory::buffer(chunk_len + LOOKAHEAD, allocator)?,
            looks_like_text: None,
        })
    }

    pub(in crate::deflate) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            finder: self.finder.try_clone_in(allocator)?,
            chunk: self.chunk.try_clone_in(allocator)?,
            queue: self.queue.clone(),
            tokens: memory::duplicate(&self.tokens, allocator)?,
            ..*self
        })
    }

    /// Room for the history or a stored run that waits, a block that waits, and the next chunk.
    pub(in crate::deflate) fn window_capacity(&self) -> usize {
        MAX_STORED_LEN + 2 * self.wanted_len()
    }

    pub(in crate::deflate) fn restart(&mut self, _offset: u64) {
        self.finder.reset();
        self.queue = 0..0;
    }

    pub(in crate::deflate) fn reset(&mut self) {
        self.restart(0);
        self.looks_like_text = None;
    }

    pub(in crate::deflate) fn configure(&mut self, level: Level, strategy: Strategy) {
        self.effort = Effort::new(level, strategy);
        self.finder.reset();
    }

    /// Every length is weighed anyway, so only the limit on candidates applies.
    pub(in crate::deflate) fn tune(&mut self, limit: u16, _good_enough_len: u16) {
        if let Search::Trees { max_candidates } = &mut self.effort.search {
            *max_candidates = limit.clamp(1, *max_candidates);
        }
    }

    pub(in crate::deflate) fn wanted_len(&self) -> usize {
        self.chunk_len + LOOKAHEAD
    }

    pub(in crate::deflate) fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub(in crate::deflate) fn looks_like_text(&self) -> Option<bool> {
        self.looks_like_text
    }

    pub(in crate::deflate) fn keep_from(&self, writer: &BlockWriter) -> u64 {
        writer.waiting_from().unwrap_or(if self.queue.is_empty() { u64::MAX } else { self.start })
    }

    pub(in crate::deflate) fn holds_input(&self, window: &Window, writer: &BlockWriter) -> bool {
        window.unparsed_len() > 0 || !self.queue.is_empty() || writer.waiting_from().is_some()
    }

    pub(in crate::deflate) fn make_room(&mut self, window: &Window, writer: &mut BlockWriter) -> bool {
        let submitted = if self.queue.is_empty() { window.parsed() } else { self.start };
        if self.queue.len() > usize::from(self.flushing) {
            self.submit_next(window, Then::More, writer);
        } else if writer.waiting_from().is_some_and(|start| start + MAX_STORED_LEN as u64 <= submitted) {
            writer.release_waiting(false);
        } else {
            return false;
        }
        true
    }

    pub(in crate::deflate) fn step(&mut self, window: &mut Window, writer: &mut BlockWriter) {
        if !self.queue.is_empty() {
            return self.submit_next(window, Then::More, writer);
        }
        self.start = window.parsed();
        self.flushing = window.unparsed_len() < self.wanted_len();
        let len = if self.flushing { window.unparsed_len() } else { self.chunk_len };
        self.finder.find(window, len, self.effort.search, &mut self.chunk.matches);
        self.chunk.plan(window, len, &self.effort);
        self.queue = 0..self.chunk.parts.len();
        window.advance(len);
    }

    pub(in crate::deflate) fn flush(&mut self, window: &Window, then: Then, writer: &mut BlockWriter) {
        if !self.queue.is_empty() {
            self.submit_next(window, then, writer);
        } else if then == Then::End && writer.waiting_from().is_none() {
            writer.put_empty_fixed_block(true);
        } else {
            writer.submit_stored(window.parsed()..window.parsed(), then);
        }
    }

    fn submit_next(&mut self, window: &Window, then: Then, writer: &mut BlockWriter) {
        let index = self.queue.next().expect("a block is queued");
        let span = self.chunk.span(index);
        let span = self.start + span.start as u64..self.start + span.end as u64;
        let data = window.get(span.clone());
        let codes = self.chunk.finish(index, data, &self.effort);
        self.tokens.clear();
        self.tokens.extend(self.chunk.tokens(index, data));
        let histogram = &self.chunk.parts[index].histogram;
        self.looks_like_text.get_or_insert_with(|| looks_like_text(histogram));
        let dynamic = codes.as_ref().map(|codes| (&codes.lengths, &codes.header));
        writer.submit(Block { span, in_window: true, tokens: 0..self.tokens.len(), histogram, dynamic, then });
    }
}
