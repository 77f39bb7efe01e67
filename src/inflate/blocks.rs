//! The blocks of a DEFLATE stream (RFC 1951), as a state machine that can stop at any bit and any output byte.
//!
//! It reads ahead exactly as far as zlib does: with the output full it still decodes the next symbol, so that a stream
//! that fits exactly is seen to end.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use super::bits::BitReader;
use super::code_lengths::CodeLengths;
use super::output::{Element, Output};
use super::symbols::{Range, Symbol};
use super::table::{FIXED, Tables};
use super::tokens::{self, Halt};
use super::{BlockType, Cause, DecompressOptions, Pause, Place, Position, Stop, fast};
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
    Litlen,
    Literal(u8),
    LengthBits(Range),
    Distance,
    DistanceBits(Range),
    Match,
}

#[derive(Clone, Copy, Default)]
struct State {
    step: Step,
    block_type: Option<BlockType>,
    is_last: bool,
    /// The length of the current match.
    len: usize,
    distance: usize,
    /// The bytes that are left of the current match or stored block.
    remaining: usize,
    /// The bits that the current literal or match has used.
    symbol_bits: u32,
    literals: u64,
    matches: u64,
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
        let mut dynamic = buffer(1, allocator)?;
        dynamic.extend_from_slice(&self.dynamic);
        Ok(Self { dynamic, ..*self })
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
        let symbol = |written: usize, remaining: usize| Place::Symbol {
            bits_used: state.symbol_bits as u8,
            written: written as u16,
            remaining: remaining as u16,
        };
        let place = match state.step {
            Step::Boundary => Place::BlockBoundary,
            Step::BlockHeader | Step::CodeLengths => Place::BlockHeader,
            Step::StoredLength => Place::StoredLength,
            Step::BlockStart => Place::BlockStart,
            Step::Stored => Place::Stored { remaining: state.remaining as u16 },
            Step::Literal(_) => symbol(0, 1),
            Step::Match => symbol(state.len - state.remaining, state.remaining),
            _ => symbol(0, 0),
        };
        let (literal_length_code, distance_code) = self.code_lengths.codes();
        Position {
            place,
            unused_bits: 0,
            block_type: state.block_type,
            is_last_block: state.is_last,
            literal_length_code,
            distance_code,
            literals: state.literals,
            matches: state.matches,
        }
    }

    /// Decodes up to the end of the last block.
    pub fn run<T: Element>(
        &mut self,
        reader: &mut BitReader,
        output: &mut Output<T>,
        options: &DecompressOptions,
        pause: Pause,
    ) -> Result<(), Stop> {
        loop {
            let state = &mut self.state;
            match state.step {
                Step::Boundary | Step::BlockHeader if state.is_last => {
                    reader.align();
                    return Ok(());
                }
                Step::Boundary | Step::BlockHeader => self.read_block_header(reader, pause)?,
                Step::StoredLength => {
                    reader.align();
                    let lengths = reader.take(32)?;
                    if lengths & 0xffff != !lengths >> 16 {
                        return Err(Cause::StoredLengthMismatch.into());
                    }
                    state.remaining = lengths as usize & 0xffff;
                    self.reach_block_start(pause)?;
                }
                Step::CodeLengths => {
                    self.read_codes_on(Cpu::at_most(options.max_tier), reader)?;
                    self.reach_block_start(pause)?;
                }
                Step::BlockStart if state.block_type == Some(BlockType::Stored) => state.step = Step::Stored,
                Step::BlockStart => state.step = Step::Litlen,
                Step::Stored => {
                    state.copy_stored(reader, output)?;
                    self.reach_boundary(pause)?;
                }
                _ => {
                    let tables = if state.block_type == Some(BlockType::Fixed) { &FIXED } else { &self.dynamic[0] };
                    state.decode_symbols(tables, reader, output, options)?;
                    self.reach_boundary(pause)?;
                }
            }
        }
    }

    /// Compiled for AVX-512, the tables fill more slowly.
    #[inline(never)]
    #[allow(unused_variables, reason = "only x86-64 has a choice")]
    fn read_codes_on(&mut self, cpu: Cpu, reader: &mut BitReader) -> Result<(), Stop> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = cpu.avx2() {
            return avx2.run(
                #[inline(always)]
                || self.read_codes(reader),
            );
        }
        Cpu::PORTABLE.run(
            #[inline(always)]
            || self.read_codes(reader),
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

    fn read_block_header(&mut self, reader: &mut BitReader, pause: Pause) -> Result<(), Stop> {
        let header = reader.take(3)?;
        self.state.is_last = header & 1 == 1;
        let (block_type, step) = match header >> 1 {
            0 => (BlockType::Stored, Step::StoredLength),
            1 => (BlockType::Fixed, Step::BlockStart),
            2 => (BlockType::Dynamic, Step::CodeLengths),
            _ => return Err(Cause::ReservedBlockType.into()),
        };
        self.state = State { step, block_type: Some(block_type), literals: 0, matches: 0, ..self.state };
        match block_type {
            BlockType::Stored => {}
            BlockType::Fixed => self.reach_block_start(pause)?,
            BlockType::Dynamic => self.code_lengths.restart(),
        }
        Ok(())
    }
}

impl State {
    fn copy_stored<T: Element>(&mut self, reader: &mut BitReader, output: &mut Output<T>) -> Result<(), Stop> {
        let bytes = reader.bytes();
        let len = self.remaining.min(bytes.len()).min(output.room());
        output.push(&bytes[..len]);
        reader.skip_bytes(len);
        self.remaining -= len;
        match self.remaining {
            0 => Ok(()),
            _ if len == bytes.len() => Err(Stop::Input),
            _ => Err(Stop::Output),
        }
    }

    /// Decodes up to the end of the block.
    fn decode_symbols<T: Element>(
        &mut self,
        tables: &Tables,
        reader: &mut BitReader,
        output: &mut Output<T>,
        options: &DecompressOptions,
    ) -> Result<(), Stop> {
        loop {
            self.step = match self.step {
                Step::Literal(_) | Step::Match if output.room() == 0 => return Err(Stop::Output),
                Step::Literal(byte) => {
                    output.push(&[byte]);
                    self.literals += u64::from(options.count_symbols);
                    Step::Litlen
                }
                Step::LengthBits(range) => {
                    self.len = self.read_value(reader, range)?;
                    Step::Distance
                }
                Step::Distance => match self.read_symbol(reader, |bits| tables.distance(bits))? {
                    Symbol::Range(range) => Step::DistanceBits(range),
                    _ => return Err(Cause::InvalidDistance.into()),
                },
                Step::DistanceBits(range) => {
                    self.distance = self.read_value(reader, range)?;
                    self.remaining = self.len;
                    self.matches += u64::from(options.count_symbols);
                    Step::Match
                }
                Step::Match if self.distance > output.reach() => return Err(Cause::DistanceTooFar.into()),
                Step::Match => {
                    let len = self.remaining.min(output.room());
                    output.copy(len, self.distance);
                    self.remaining -= len;
                    if self.remaining == 0 { Step::Litlen } else { Step::Match }
                }
                _ => {
                    if !options.count_symbols {
                        fast::run(options, tables, reader, output);
                        match tokens::run(tables, reader, output) {
                            Halt::Margins => continue,
                            Halt::EndOfBlock => return Ok(()),
                            Halt::Literal { byte, bits } => {
                                (self.step, self.symbol_bits) = (Step::Literal(byte), bits);
                                return Err(Stop::Output);
                            }
                            Halt::Match { len, distance, bits } => {
                                (self.len, self.remaining, self.distance) = (len, len, distance);
                                (self.step, self.symbol_bits) = (Step::Match, bits);
                                continue;
                            }
                            Halt::Symbol => {}
                        }
                    }
                    self.symbol_bits = 0;
                    match self.read_symbol(reader, |bits| tables.litlen(bits))? {
                        Symbol::Literal(byte) => Step::Literal(byte),
                        Symbol::Range(range) => Step::LengthBits(range),
                        Symbol::EndOfBlock => return Ok(()),
                        Symbol::Invalid => return Err(Cause::InvalidLiteralLength.into()),
                    }
                }
            };
        }
    }

    /// Missing bits look like zeros to `decode`, which is harmless: a codeword counts only if all its bits are held.
    #[inline(always)]
    fn read_symbol(&mut self, reader: &mut BitReader, decode: impl Fn(u64) -> (Symbol, u32)) -> Result<Symbol, Stop> {
        reader.refill();
        let (symbol, len) = decode(reader.held.bits);
        reader.take_held(len)?;
        self.symbol_bits += len;
        Ok(symbol)
    }

    #[inline(always)]
    fn read_value(&mut self, reader: &mut BitReader, range: Range) -> Result<usize, Stop> {
        let extra = reader.take(range.extra_bits.into())?;
        self.symbol_bits += u32::from(range.extra_bits);
        Ok(usize::from(range.base) + extra as usize)
    }
}
