//! Cuts input into chunks, at places that depend only on the bytes and not on how they arrive.

use std::io::Read;

use super::buffer::Buffer;
use super::members::WINDOW_LEN;
use super::{Error, Options};

const MAX_CHUNK_LEN: usize = 1 << 30;

/// A change alters the output for a window's length anyway, so shorter chunks would cost size and gain little.
const MIN_RSYNC_LEN: usize = 16 << 10;
/// After the minimum, a chunk ends where this many bits of the hash are zero: after 32 KiB more, on average.
const RSYNC_BITS: u32 = 15;
const MAX_RSYNC_LEN: usize = 256 << 10;
/// How much is read at a time in search of an end. What lies past the end is copied.
const RSYNC_STEP: usize = 32 << 10;

/// A stretch of input, after the history that its matches may use.
#[derive(Default)]
pub(super) struct Chunk {
    bytes: Buffer,
    history_len: usize,
    pub(super) is_last: bool,
}

impl Chunk {
    pub(super) fn history(&self) -> &[u8] {
        &self.bytes[..self.history_len]
    }

    pub(super) fn data(&self) -> &[u8] {
        &self.bytes[self.history_len..]
    }
}

pub(super) struct Chunks<R> {
    reader: R,
    options: Options,
    /// The start of the next chunk: its history, and what was read past the end of the one before.
    carry: Chunk,
}

impl<R: Read> Chunks<R> {
    pub(super) fn new(reader: R, options: Options) -> Self {
        Self { reader, options, carry: Chunk::default() }
    }

    /// The most input that a chunk holds beside its history.
    pub(super) fn max_len(&self) -> usize {
        if self.options.rsyncable {
            MAX_RSYNC_LEN + RSYNC_STEP
        } else {
            self.options.chunk_len.clamp(WINDOW_LEN, MAX_CHUNK_LEN)
        }
    }

    /// Fills `chunk`, and returns whether there was one. Empty input has one chunk.
    pub(super) fn next(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        if self.carry.is_last {
            return Ok(false);
        }
        chunk.bytes.clear();
        chunk.bytes.extend(&self.carry.bytes)?;
        chunk.history_len = self.carry.history_len;
        let end = if self.options.rsyncable { self.end_by_content(chunk)? } else { self.end_by_length(chunk)? };
        (chunk.is_last, self.carry.is_last) = (end.is_none(), end.is_none());
        if let Some(end) = end {
            self.carry.history_len = end.min(WINDOW_LEN);
            self.carry.bytes.clear();
            self.carry.bytes.extend(&chunk.bytes[end - self.carry.history_len..])?;
            chunk.bytes.truncate(end);
        }
        Ok(true)
    }

    /// Reads past the chunk's end and gives its place, unless the input ends there or before.
    fn end_by_length(&mut self, chunk: &mut Chunk) -> Result<Option<usize>, Error> {
        let end = chunk.history_len + self.max_len();
        Ok(chunk.bytes.read_up_to(&mut self.reader, end + 1)?.then_some(end))
    }

    /// The same, for an end that the 64 bytes before it decide.
    fn end_by_content(&mut self, chunk: &mut Chunk) -> Result<Option<usize>, Error> {
        let (earliest, latest) = (chunk.history_len + MIN_RSYNC_LEN, chunk.history_len + MAX_RSYNC_LEN);
        let (mut end, mut hash) = (earliest - u64::BITS as usize, 0u64);
        loop {
            for &byte in chunk.bytes.get(end..).unwrap_or_default() {
                if (hash.leading_zeros() >= RSYNC_BITS && end >= earliest) || end == latest {
                    return Ok(Some(end));
                }
                hash = (hash << 1).wrapping_add(GEAR[usize::from(byte)]);
                end += 1;
            }
            if !chunk.bytes.read_some(&mut self.reader, RSYNC_STEP)? {
                return Ok(None);
            }
        }
    }
}

/// A random number for each byte, from SplitMix64. Each step of the hash shifts the older ones further out.
const GEAR: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        let mut bits = (byte as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        table[byte] = bits ^ bits >> 31;
        byte += 1;
    }
    table
};
