//! Makes an index by decoding a file once.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use std::io::Read;

use super::{Checkpoint, Fingerprint, Index, Inside};
use crate::checksum::crc32;
use crate::parallel::buffer::Buffer;
use crate::parallel::compress::new_compressor;
use crate::parallel::members::{Event, Members};
use crate::parallel::options::Offsets;
use crate::parallel::{Error, Trailing, memory};
use crate::{CompressOptions, Compressor, DecompressOptions, Format, Pause};

const READ_LEN: usize = 128 << 10;
const PIECE_LEN: usize = 256 << 10;

impl Index {
    /// Decodes and verifies the gzip file that `reader` gives from its first byte on, and notes where decoding can start.
    ///
    /// BGZF gets the list of its blocks. Any other file gets a checkpoint at the first block boundary after each
    /// `spacing` bytes of data. Bytes after the last member are passed over.
    ///
    /// # Errors
    /// If reading fails, or the data is faulty or not gzip.
    pub fn build(mut reader: impl Read, spacing: u64) -> Result<Self, Error> {
        let mut builder = Builder::new(spacing)?;
        let (mut input, mut output, mut ends) = (Buffer::default(), Buffer::default(), Ends::default());
        let mut has_junk = false;
        while input.read_some(&mut reader, READ_LEN)? {
            ends.see(&input);
            has_junk = has_junk || builder.decode(&input, output.room(PIECE_LEN)?)? == Event::Junk;
            input.clear();
        }
        let summary = builder.members.finish(Vec::new())?;
        // A .gzi cannot say that something else follows the blocks.
        if let Some(starts) = builder.block_starts.take().filter(|_| !has_junk && summary.trailing == Trailing::None) {
            return Ok(Self::of_blocks(starts));
        }
        if builder.places.last() != Some(&builder.member_start) {
            builder
                .note(builder.member_start, Checkpoint { span_crc: builder.span_crc_at_member_start, inside: None })?;
        }
        Ok(Self { places: builder.places.into(), checkpoints: Some((ends.fingerprint(), builder.checkpoints.into())) })
    }
}

struct Builder {
    spacing: u64,
    members: Members,
    window_packer: Compressor,
    places: Vec<Offsets>,
    checkpoints: Vec<Checkpoint>,
    /// The CRC-32 of the file's bytes since the last place.
    span_crc: u32,
    /// The end of the latest complete member.
    member_start: Offsets,
    span_crc_at_member_start: u32,
    /// Where the members that hold data start, for as long as all are BGZF blocks.
    block_starts: Option<Vec<Offsets>>,
}

impl Builder {
    fn new(spacing: u64) -> Result<Self, Error> {
        Ok(Self {
            spacing: spacing.max(1),
            members: Members::new(DecompressOptions::new(Format::Gzip)),
            window_packer: new_compressor(CompressOptions::new(Format::Raw))?,
            places: vec![Offsets::default()],
            checkpoints: vec![Checkpoint::default()],
            span_crc: 0,
            member_start: Offsets::default(),
            span_crc_at_member_start: 0,
            block_starts: Some(Vec::new()),
        })
    }

    /// Goes on until `input` is used up or junk comes.
    fn decode(&mut self, mut input: &[u8], scratch: &mut [u8]) -> Result<Event, Error> {
        loop {
            let step = self.members.decode(input, scratch, Pause::Block)?;
            let (consumed, rest) = input.split_at(step.consumed);
            (input, self.span_crc) = (rest, crc32(self.span_crc, consumed));
            let at = self.members.offsets();
            let is_due = at.plain - self.places[self.places.len() - 1].plain >= self.spacing;
            match step.event {
                Event::NeedsInput | Event::Junk => return Ok(step.event),
                // A BGZF block ends soon, and its end needs no window.
                Event::Boundary if is_due && self.members.latest().block_len().is_none() => {
                    let (boundary, window) = self.members.boundary();
                    let mut packed_window = Vec::new();
                    self.window_packer.compress_to_vec(&window, &mut packed_window);
                    packed_window.shrink_to_fit();
                    memory::check_margin()?;
                    self.note(
                        at,
                        Checkpoint {
                            span_crc: self.span_crc,
                            inside: Some(Box::new(Inside { boundary, packed_window })),
                        },
                    )?;
                }
                Event::MemberEnd => {
                    if is_due {
                        self.note(at, Checkpoint { span_crc: self.span_crc, inside: None })?;
                    }
                    self.end_member()?;
                }
                Event::Boundary | Event::NeedsOutput | Event::Progress => {}
            }
        }
    }

    fn note(&mut self, at: Offsets, checkpoint: Checkpoint) -> Result<(), Error> {
        self.span_crc = 0;
        memory::push(&mut self.places, at)?;
        memory::push(&mut self.checkpoints, checkpoint)
    }

    fn end_member(&mut self) -> Result<(), Error> {
        let (start, end) = (self.member_start, self.members.offsets());
        let claimed_len = self.members.latest().block_len().map(|len| len as u64);
        if claimed_len != Some(end.compressed - start.compressed) {
            self.block_starts = None;
        }
        if let Some(starts) = self.block_starts.as_mut().filter(|_| end.plain > start.plain) {
            memory::push(starts, start)?;
        }
        (self.member_start, self.span_crc_at_member_start) = (end, self.span_crc);
        Ok(())
    }
}

/// The two ends of a file that passes by.
#[derive(Default)]
struct Ends {
    head: Vec<u8>,
    tail: Vec<u8>,
    file_len: u64,
}

impl Ends {
    fn see(&mut self, bytes: &[u8]) {
        self.head.extend(bytes.iter().take(Fingerprint::END_LEN - self.head.len()));
        self.tail.extend_from_slice(&bytes[bytes.len().saturating_sub(Fingerprint::END_LEN)..]);
        self.tail.drain(..self.tail.len().saturating_sub(Fingerprint::END_LEN));
        self.file_len += bytes.len() as u64;
    }

    fn fingerprint(&self) -> Fingerprint {
        Fingerprint { file_len: self.file_len, head_crc: crc32(0, &self.head), tail_crc: crc32(0, &self.tail) }
    }
}
