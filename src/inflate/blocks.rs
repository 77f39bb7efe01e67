//! The blocks of a DEFLATE stream (RFC 1951), as a state machine that can stop at any bit and any output byte.
//!
//! It reads ahead exactly as far as zlib does: with the output full it still decodes the next symbol, so that a stream
//! that fits exactly is seen to end.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use super::bits::BitReader;
use super::body::Body;
use super::code_lengths::CodeLengths;
use super::fast::Backup;
use super::output::{Element, Output, Sink};
use super::table::{FIXED, Tables};
use super::tier::compiled_for;
use super::{BlockType, Cause, DecompressOptions, Pause, Place, Position, Stop};
use crate::memory::{AllocatorRef, Buffer, OutOfMemory, buffer};

/// What to do next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Step {
    /// As `BlockHeader`, in the call that got here.
    Boundary,
    #[default]
    BlockHeader,
    StoredLength,
    CodeLengths,
    /// Go on from a pause after a block's header.
    BlockStart,
    Stored,
    Symbols,
}

#[derive(Clone, Copy, Default)]
struct State {
    step: Step,
    block_type: Option<BlockType>,
    is_last: bool,
    /// The bytes that are left of a stored block.
    remaining: usize,
    body: Body,
}

pub(super) struct Blocks {
    state: State,
    code_lengths: CodeLengths,
    /// Empty until the first dynamic block.
    dynamic: Buffer<Tables>,
}

impl Blocks {
    pub fn new_in(allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { state: State::default(), code_lengths: CodeLengths::new(), dynamic: buffer(1, allocator)? })
    }

    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let mut copy = Self { dynamic: buffer(1, allocator)?, ..*self };
        // Cloned as a value, the tables would pass through the stack.
        if !self.dynamic.is_empty() {
            copy.make_tables();
            copy.dynamic.copy_from_slice(&self.dynamic);
        }
        Ok(copy)
    }

    pub fn reset(&mut self) {
        self.state = State::default();
        self.code_lengths.restart();
    }

    /// Notes that what comes next is a block, or the trailer, and pauses if asked to.
    pub fn reach_boundary(&mut self, pause: Pause) -> Result<(), Stop> {
        self.state.step = Step::Boundary;
        if pause >= Pause::Block { Err(Stop::Pause) } else { Ok(()) }
    }

    /// A boundary is reported only by the call that reached it.
    pub fn begin_call(&mut self) {
        if self.state.step == Step::Boundary {
            self.state.step = Step::BlockHeader;
        }
    }

    fn reach_block_start(&mut self, pause: Pause) -> Result<(), Stop> {
        self.state.step = Step::BlockStart;
        if pause >= Pause::Codes { Err(Stop::Pause) } else { Ok(()) }
    }

    #[inline]
    pub fn position(&self) -> Position<'_> {
        let state = &self.state;
        let place = match state.step {
            Step::Boundary => Place::BlockBoundary,
            Step::BlockHeader | Step::CodeLengths => Place::BlockHeader,
            Step::StoredLength => Place::StoredLength,
            Step::BlockStart => Place::BlockStart,
            Step::Stored => Place::Stored { remaining: state.remaining as u16 },
            Step::Symbols => state.body.place(),
        };
        let (literal_length_code, distance_code) = self.code_lengths.codes();
        Position {
            place,
            unused_bits: 0,
            block_type: state.block_type,
            is_last_block: state.is_last,
            literal_length_code,
            distance_code,
            literals: state.body.literals,
            matches: state.body.matches,
        }
    }

    /// Decodes up to the end of the last block. What it spoils past the output, `backup` can put back.
    pub fn run<T: Element>(
        &mut self,
        reader: &mut BitReader,
        output: &mut Output<T>,
        mut backup: Option<&mut Backup>,
        options: &DecompressOptions,
        pause: Pause,
    ) -> Result<(), Stop> {
        // Each part leads to a later one, so a block that is not interrupted passes straight through.
        loop {
            if let Step::Boundary | Step::BlockHeader = self.state.step {
                if self.state.is_last {
                    reader.align();
                    return Ok(());
                }
                self.read_block_header(reader, pause)?;
            }
            if self.state.step == Step::StoredLength {
                self.state.read_stored_length(reader)?;
                self.reach_block_start(pause)?;
            } else if self.state.step == Step::CodeLengths {
                self.read_codes_on(Cpu::at_most(options.max_tier), reader)?;
                self.reach_block_start(pause)?;
            }
            let state = &mut self.state;
            if state.block_type == Some(BlockType::Stored) {
                state.step = Step::Stored;
                state.copy_stored(reader, output)?;
            } else {
                state.step = Step::Symbols;
                let tables = tables(state.block_type, &self.dynamic);
                state.body.run(tables, reader, output, backup.as_deref_mut(), options)?;
            }
            self.reach_boundary(pause)?;
        }
    }

    /// See [`Body::try_fill`].
    #[inline(always)]
    pub fn try_fill(&mut self, reader: &mut BitReader, output: &mut impl Sink) -> bool {
        let State { step, block_type, body, .. } = &mut self.state;
        *step == Step::Symbols && body.try_fill(tables(*block_type, &self.dynamic), reader, output)
    }

    #[inline(never)]
    fn read_codes_on(&mut self, cpu: Cpu, reader: &mut BitReader) -> Result<(), Stop> {
        compiled_for(
            cpu,
            #[inline(always)]
            |_| self.read_codes(reader),
        )
    }

    #[inline(always)]
    fn read_codes(&mut self, reader: &mut BitReader) -> Result<(), Stop> {
        self.code_lengths.read(reader)?;
        if self.dynamic.is_empty() {
            self.make_tables();
        }
        let (litlen_lens, distance_lens) = self.code_lengths.codes();
        Ok(self.dynamic[0].build(litlen_lens, distance_lens)?)
    }

    #[inline(never)]
    fn make_tables(&mut self) {
        self.dynamic.push(Tables::EMPTY);
    }

    #[inline(always)]
    fn read_block_header(&mut self, reader: &mut BitReader, pause: Pause) -> Result<(), Stop> {
        let header = reader.take(3)?;
        self.state.is_last = header & 1 == 1;
        let (block_type, step) = match header >> 1 {
            0 => (BlockType::Stored, Step::StoredLength),
            1 => (BlockType::Fixed, Step::BlockStart),
            2 => (BlockType::Dynamic, Step::CodeLengths),
            _ => return Err(Cause::ReservedBlockType.into()),
        };
        self.state = State { step, block_type: Some(block_type), body: Body::default(), ..self.state };
        match block_type {
            BlockType::Stored => {}
            BlockType::Fixed => self.reach_block_start(pause)?,
            BlockType::Dynamic => self.code_lengths.restart(),
        }
        Ok(())
    }
}

/// The tables of a Huffman-coded block.
#[inline(always)]
fn tables(block_type: Option<BlockType>, dynamic: &[Tables]) -> &Tables {
    if block_type == Some(BlockType::Fixed) { &FIXED } else { &dynamic[0] }
}

impl State {
    #[inline]
    fn read_stored_length(&mut self, reader: &mut BitReader) -> Result<(), Stop> {
        reader.align();
        let lengths = reader.take(32)?;
        self.remaining = lengths as usize & 0xffff;
        if lengths & 0xffff == !lengths >> 16 { Ok(()) } else { Err(Cause::StoredLengthMismatch.into()) }
    }

    fn copy_stored<T: Element>(&mut self, reader: &mut BitReader, output: &mut Output<T>) -> Result<(), Stop> {
        let bytes = reader.bytes();
        let len = self.remaining.min(bytes.len()).min(output.room());
        if len != 0 {
            output.push(&bytes[..len]);
        }
        reader.skip_bytes(len);
        self.remaining -= len;
        match self.remaining {
            0 => Ok(()),
            _ if len == bytes.len() => Err(Stop::Input),
            _ => Err(Stop::Output),
        }
    }
}
