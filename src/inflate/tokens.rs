//! Decodes whole literals and matches by table where the fast loop cannot go, as in the last bytes of the input or the
//! output. It checks and writes exactly.

#![forbid(unsafe_code)]

use super::bits::BitReader;
use super::output::Sink;
use super::table::{SPENT_BITS, Tables};

/// Why [`run`] stopped. `bits` is how much input the literal or match took.
pub(super) enum Halt {
    /// The caller has had enough.
    Enough,
    /// Before a token that is invalid, or not whole in the input.
    Symbol,
    EndOfBlock,
    /// After a literal for which there is no room.
    Literal {
        byte: u8,
        bits: u32,
    },
    /// After a match that is not written, because it does not fit or reaches too far.
    Match {
        len: usize,
        distance: usize,
        bits: u32,
    },
}

/// Takes tokens until `is_enough`, and tries at least one.
#[inline(always)]
pub(super) fn run<S: Sink>(
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut S,
    is_enough: impl Fn(&BitReader, &S) -> bool,
) -> Halt {
    let mut input = *reader;
    let halt = loop {
        input.refill();
        if let Err(halt) = take_token(tables, &mut input, output) {
            break halt;
        }
        if is_enough(&input, output) {
            break Halt::Enough;
        }
    };
    *reader = input;
    halt
}

/// Missing bits look like zeros, which is harmless: a token counts only if all its bits are held.
#[inline(always)]
fn take_token(tables: &Tables, input: &mut BitReader, output: &mut impl Sink) -> Result<(), Halt> {
    let (bits, held) = (input.held.bits << SPENT_BITS, input.held.count);
    let mut consume = |count| input.take_held(count).map(|_| count).map_err(|_| Halt::Symbol);
    let entry = tables.litlen_entry(bits);
    let tail = entry.tail(bits);
    if entry.skip() != 0 {
        if entry.advance() <= output.room() && entry.bits() <= held {
            consume(entry.bits())?;
            output.put_literals(entry.advance(), entry.literal(), tables.second_literal(tail));
            return Ok(());
        }
        let (byte, bits) = (entry.literal(), consume(entry.head_bits())?);
        if output.room() == 0 {
            return Err(Halt::Literal { byte, bits });
        }
        output.put_literals(1, byte, byte);
        return Ok(());
    }
    let (len, source_offset, bits) = if entry.is_step() {
        (entry.advance(), entry.source_offset(tail), consume(entry.bits())?)
    } else if entry.has_value() {
        let rest = bits >> entry.bits();
        let distance = tables.distance_entry(rest).ok_or(Halt::Symbol)?;
        (entry.len(tail), distance.source_offset(distance.tail(rest)), consume(entry.bits() + distance.bits())?)
    } else {
        return Err(if consume(entry.bits())? == 0 { Halt::Symbol } else { Halt::EndOfBlock });
    };
    let distance = -source_offset as usize;
    if len > output.room() || distance > output.reach() {
        return Err(Halt::Match { len, distance, bits });
    }
    output.copy(len, distance);
    Ok(())
}
