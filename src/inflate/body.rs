//! The symbols of a Huffman-coded block, as a state machine that can stop at any bit and any output byte.
//!
//! It leaves all that it can to `fast`, and then to `tokens`. What remains it reads one field at a time.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use super::bits::BitReader;
use super::fast::{self, Backup};
use super::output::{Element, Output, Sink};
use super::symbols::{Range, Symbol};
use super::table::Tables;
use super::tokens::{self, Halt};
use super::{Cause, DecompressOptions, Place, Stop};

/// What to read next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Field {
    #[default]
    Litlen,
    LengthBits(Range),
    Distance,
    DistanceBits(Range),
}

/// The latest literal or match.
#[derive(Clone, Copy, Default)]
struct Token {
    /// How much of it waits for room.
    remaining: u16,
    /// For a literal, this is 1 and the distance is 0.
    len: u16,
    distance: u16,
    /// As a byte, it gets stored from a high-byte register, which corrupts memory on some Raptor Lake CPUs.
    literal: u16,
    /// The input that it has used.
    bits: u8,
}

impl Token {
    #[inline(always)]
    fn literal(literal: u8, bits: u32) -> Self {
        Self { remaining: 1, len: 1, distance: 0, literal: literal.into(), bits: bits as u8 }
    }

    #[inline(always)]
    fn of_match(len: usize, distance: usize, bits: u32) -> Self {
        Self { remaining: len as u16, len: len as u16, distance: distance as u16, literal: 0, bits: bits as u8 }
    }

    /// Writes what remains of it.
    #[inline(always)]
    fn deliver(&mut self, output: &mut impl Sink) -> Result<(), Stop> {
        if self.remaining == 0 {
            return Ok(());
        }
        let (len, distance) = (usize::from(self.remaining).min(output.room()), usize::from(self.distance));
        if len == 0 {
            return Err(Stop::Output);
        } else if distance == 0 {
            output.put_literals(1, self.literal as u8, self.literal as u8);
        } else if distance <= output.reach() {
            output.copy(len, distance);
        } else {
            return Err(Cause::DistanceTooFar.into());
        }
        self.remaining -= len as u16;
        if self.remaining == 0 { Ok(()) } else { Err(Stop::Output) }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Body {
    next: Field,
    token: Token,
    /// The block's literals and matches so far, if they are counted.
    pub literals: u64,
    pub matches: u64,
}

impl Body {
    #[inline]
    pub fn place(&self) -> Place {
        let Token { remaining, len, bits, .. } = self.token;
        Place::Symbol { bits_used: bits, written: if remaining == 0 { 0 } else { len - remaining }, remaining }
    }

    /// Decodes up to the end of the block.
    #[inline]
    pub fn run<T: Element>(
        &mut self,
        tables: &Tables,
        reader: &mut BitReader,
        output: &mut Output<T>,
        mut backup: Option<&mut Backup>,
        options: &DecompressOptions,
    ) -> Result<(), Stop> {
        loop {
            self.token.deliver(output)?;
            if self.next == Field::Litlen && !options.count_symbols {
                if fast::run(Cpu::at_most(options.max_tier), tables, reader, output, backup.as_deref_mut()) {
                    return Ok(());
                }
                match tokens::run(tables, reader, output, fast::has_margins) {
                    Halt::EndOfBlock => return Ok(()),
                    Halt::Symbol => {}
                    halt => {
                        self.token = Self::left_over(halt).unwrap_or_default();
                        continue;
                    }
                }
            }
            if self.read_field(tables, reader, options.count_symbols)? == Some(Symbol::EndOfBlock) {
                return Ok(());
            }
        }
    }

    /// Does what [`Self::run`] would without counting symbols, if that is to stop for lack of room after whole tokens.
    /// Otherwise it returns `false`, and has changed only its arguments.
    #[inline(always)]
    pub fn try_fill(&mut self, tables: &Tables, reader: &mut BitReader, output: &mut impl Sink) -> bool {
        let mut token = self.token;
        let mut outcome = token.deliver(output);
        if outcome.is_ok() && self.next == Field::Litlen {
            let Some(last) = Self::left_over(tokens::run(tables, reader, output, |_, _| false)) else { return false };
            token = last;
            outcome = token.deliver(output);
        }
        if outcome != Err(Stop::Output) {
            return false;
        }
        self.token = token;
        true
    }

    /// The token that has been read and not written.
    #[inline(always)]
    fn left_over(halt: Halt) -> Option<Token> {
        match halt {
            Halt::Literal { byte, bits } => Some(Token::literal(byte, bits)),
            Halt::Match { len, distance, bits } => Some(Token::of_match(len, distance, bits)),
            _ => None,
        }
    }

    /// Reads a codeword, whose symbol it returns, or extra bits.
    #[inline(never)]
    fn read_field(&mut self, tables: &Tables, reader: &mut BitReader, counts: bool) -> Result<Option<Symbol>, Stop> {
        let (next, symbol) = match self.next {
            Field::Litlen => {
                self.token = Token::default();
                let symbol = self.read_symbol(reader, |bits| tables.litlen(bits))?;
                let next = match symbol {
                    Symbol::Literal(byte) => {
                        self.token = Token::literal(byte, self.token.bits.into());
                        self.literals += u64::from(counts);
                        Field::Litlen
                    }
                    Symbol::Range(range) => Field::LengthBits(range),
                    Symbol::EndOfBlock => Field::Litlen,
                    Symbol::Invalid => return Err(Cause::InvalidLiteralLength.into()),
                };
                (next, Some(symbol))
            }
            Field::LengthBits(range) => {
                self.token.len = self.read_value(reader, range)?;
                (Field::Distance, None)
            }
            Field::Distance => match self.read_symbol(reader, |bits| tables.distance(bits))? {
                symbol @ Symbol::Range(range) => (Field::DistanceBits(range), Some(symbol)),
                _ => return Err(Cause::InvalidDistance.into()),
            },
            Field::DistanceBits(range) => {
                self.token.distance = self.read_value(reader, range)?;
                self.token.remaining = self.token.len;
                self.matches += u64::from(counts);
                (Field::Litlen, None)
            }
        };
        self.next = next;
        Ok(symbol)
    }

    /// Missing bits look like zeros to `decode`, which is harmless: a codeword counts only if all its bits are held.
    #[inline(always)]
    fn read_symbol(&mut self, reader: &mut BitReader, decode: impl Fn(u64) -> (Symbol, u32)) -> Result<Symbol, Stop> {
        reader.refill();
        let (symbol, len) = decode(reader.held.bits);
        reader.take_held(len)?;
        self.token.bits += len as u8;
        Ok(symbol)
    }

    #[inline(always)]
    fn read_value(&mut self, reader: &mut BitReader, range: Range) -> Result<u16, Stop> {
        let extra = reader.take(range.extra_bits.into())?;
        self.token.bits += range.extra_bits;
        Ok(range.base + extra as u16)
    }
}
