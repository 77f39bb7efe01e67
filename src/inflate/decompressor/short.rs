//! A short cut for calls with very little room, in which going through the state machines would take most of the time.

use super::{Decompressor, Phase};
use crate::inflate::bits::BitReader;
use crate::inflate::output::{Output, Sink};
use crate::inflate::window::Window;

/// With more room than this, it pays to start the fast loop.
pub(super) const MAX_ROOM: usize = 128;
/// How much a [`Stage`] copies at a time.
const PIECE_LEN: usize = 32;

impl Decompressor {
    /// Does the whole of a call that only fills `output` from the current block, and returns how much it consumed.
    /// For any other call it does nothing.
    #[inline(never)]
    pub(super) fn try_fill(&mut self, input: &[u8], output: &mut [u8]) -> Option<usize> {
        let (stream, room) = (&mut self.stream, output.len());
        let is_plain = stream.phase == Phase::Blocks && stream.error.is_none() && !self.options.count_symbols;
        let is_allowed = (room as u64) < self.options.max_output.saturating_sub(stream.total_out);
        if !is_plain || !is_allowed || self.window.len() == 0 {
            return None;
        }
        let mut bytes = [0; _];
        let mut stage = Stage { bytes: &mut bytes, written: 0, end: room.min(MAX_ROOM), window: &self.window };
        let mut reader = BitReader::new(input, stream.held);
        if !self.blocks.try_fill(&mut reader, &mut stage) {
            return None;
        }
        reader.give_back();
        stream.held = reader.held;
        stream.total_in += reader.taken as u64;
        stream.total_out += room as u64;
        output.copy_from_slice(&bytes[..room]);
        self.window.push(&bytes[..room]).expect("a window that holds something has its memory");
        if self.verifies() {
            self.stream.checksum.update(&bytes[..room]);
        }
        Some(reader.taken)
    }
}

/// Stands in for the caller's output. Unlike that, it has room for whole pieces past its end, and can be thrown away.
struct Stage<'a> {
    bytes: &'a mut [u8; MAX_ROOM + PIECE_LEN],
    written: usize,
    end: usize,
    window: &'a Window,
}

impl Sink for Stage<'_> {
    #[inline(always)]
    fn room(&self) -> usize {
        self.end - self.written
    }

    #[inline(always)]
    fn reach(&self) -> usize {
        self.written + self.window.len()
    }

    #[inline(always)]
    fn put_literals(&mut self, count: usize, first: u8, last: u8) {
        (self.bytes[self.written], self.bytes[self.written + 1]) = (first, last);
        self.written += count;
    }

    #[inline(always)]
    fn copy(&mut self, len: usize, distance: usize) {
        let (mut at, end) = (self.written, self.written + len);
        if distance >= end {
            while at < end {
                self.bytes[at..][..PIECE_LEN].copy_from_slice(self.window.piece::<PIECE_LEN>(distance - at));
                at += PIECE_LEN;
            }
        } else if distance <= at && len <= distance.min(PIECE_LEN) {
            self.bytes.copy_within(at - distance..at - distance + PIECE_LEN, at);
        } else {
            Output { elements: self.bytes, written: at, window: self.window }.copy(len, distance);
        }
        self.written = end;
    }
}
