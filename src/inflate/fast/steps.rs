//! The inner loop. Its speed is that of one chain: look up an entry, shift its bits out, mask the next index.
//!
//! Everything else hangs off that chain, and no branch depends on whether a step is literals or a match. The next entry
//! is always looked up before the copy, so that it is at hand when a branch of the copy turns out to be mispredicted.

use super::copy;
use super::history::History;
use crate::inflate::bits::{BitReader, Held};
use crate::inflate::output::{Element, Output};
use crate::inflate::symbols::MAX_CODE_LEN;
use crate::inflate::table::{Entry, MAX_LITLEN_BITS, MAX_STEP_LEN, SPENT_BITS, Tables};
use crate::inflate::window::PADDING;

/// A whole index, then a distance's extra bits.
const MAX_STEP_BITS: u32 = MAX_LITLEN_BITS as u32 + 13;
/// A length's codeword and extra bits, then a distance's.
const MAX_MATCH_BITS: u32 = (MAX_CODE_LEN as u32 + 5) + (MAX_CODE_LEN as u32 + 13);
// One refill covers two steps or a match, and the next index.
const _: () = assert!(2 * MAX_STEP_BITS <= MAX_MATCH_BITS);
const _: () = assert!(SPENT_BITS + MAX_MATCH_BITS <= BitReader::BITS_AFTER_REFILL);
const _: () = assert!(SPENT_BITS + MAX_MATCH_BITS + MAX_LITLEN_BITS as u32 <= u64::BITS);

/// One refill.
pub(super) const INPUT_MARGIN: usize = 8;

/// Two steps, each of which advances by at most its copy, or skips two literals before it.
pub(super) const OUTPUT_MARGIN: usize = 2 * MAX_STEP_LEN + 2;
const _: () = assert!(MAX_STEP_LEN == copy::CHUNK_LEN && copy::SLACK <= PADDING && copy::SLACK <= OUTPUT_MARGIN);

/// How many bytes ahead the output is prefetched, and the size of a cache line.
const PREFETCH_DISTANCE: usize = 4096;
const LINE_SIZE: usize = 64;

/// Why the loop stopped. It is then before a literal/length symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// It needs more room, or another form of [`History`].
    Room,
    /// It needs more input, or cannot deal with what comes next.
    Other,
}

/// The loop's state, which should all be in registers.
struct Cursor<'a, T, H> {
    /// The unused bits, above [`SPENT_BITS`]. Only the low six bits of `count`, which includes those, mean anything.
    bits: u64,
    count: u32,
    /// What the unused bits start with.
    entry: Entry,
    input: *const u8,
    out: *mut T,
    tables: &'a Tables,
    litlen_mask: usize,
    history: H,
    /// The last places from which a round of the loop may start.
    last_input: *const u8,
    last_out: *mut T,
    /// The last place where a match that is no step may end.
    last_match_end: *mut T,
}

/// Decodes into `output` below `end`. It spoils up to [`copy::SLACK`] elements past what it has decoded.
#[inline(always)]
pub(super) fn run<T: Element, H: History>(
    end: usize,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
) -> Halt {
    if reader.input.len() - reader.taken < INPUT_MARGIN {
        return Halt::Other;
    }
    if output.written + OUTPUT_MARGIN > end {
        return Halt::Room;
    }
    reader.give_back();
    if reader.held.count + SPENT_BITS >= u64::BITS {
        return Halt::Other;
    }
    let (input, start) = (reader.input, output.elements[..end].as_mut_ptr());
    let mut cursor = Cursor {
        bits: reader.held.bits << SPENT_BITS,
        count: reader.held.count + SPENT_BITS,
        entry: Entry::UNKNOWN,
        input: input.as_ptr().wrapping_add(reader.taken),
        out: start.wrapping_add(output.written),
        tables,
        litlen_mask: tables.litlen_mask(),
        history: H::new(start, output),
        last_input: input.as_ptr().wrapping_add(input.len() - INPUT_MARGIN),
        last_out: start.wrapping_add((end - OUTPUT_MARGIN).min(H::UNTIL)),
        last_match_end: start.wrapping_add(end - copy::SLACK),
    };
    // SAFETY: the margins were checked above.
    let Err(halt) = unsafe { cursor.decode() };
    reader.taken = cursor.input.addr() - input.as_ptr().addr();
    reader.held = Held { bits: cursor.bits >> SPENT_BITS, count: cursor.count % u64::BITS - SPENT_BITS };
    output.written = (cursor.out.addr() - start.addr()) / size_of::<T>();
    halt
}

impl<T: Element, H: History> Cursor<'_, T, H> {
    /// # Safety
    /// The input and the output have their margins.
    #[inline(always)]
    unsafe fn decode(&mut self) -> Result<core::convert::Infallible, Halt> {
        // SAFETY: each round starts with the margins, which cover a refill and the round's two tokens.
        unsafe {
            self.refill();
            self.entry = self.look_up(self.bits);
            loop {
                self.take_round()?;
                if self.input > self.last_input {
                    return Err(Halt::Other);
                }
                if self.out > self.last_out {
                    return Err(Halt::Room);
                }
                self.refill();
                self.prefetch(0);
            }
        }
    }

    /// Takes two steps, a step and a match, or a match.
    ///
    /// # Safety
    /// As for [`Self::decode`], and the buffer has just been refilled.
    #[inline(always)]
    unsafe fn take_round(&mut self) -> Result<(), Halt> {
        // SAFETY: one refill covers two steps or a match, and a match that follows a step gets its own.
        unsafe {
            if self.entry.is_step() {
                self.take_step()?;
                if self.entry.is_step() {
                    return self.take_step();
                }
                if self.input > self.last_input {
                    return Err(Halt::Other);
                }
                self.refill();
            }
            if self.entry.has_value() {
                return self.take_match();
            }
            self.entry = self.tables.long_litlen_entry(self.bits);
            if self.entry.has_value() { Ok(()) } else { Err(Halt::Other) }
        }
    }

    /// Makes all 64 bits of the buffer valid, and counts at least 56 of them.
    ///
    /// # Safety
    /// There are 8 bytes at `input`.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        // SAFETY: as the caller promises.
        unsafe {
            self.bits |= u64::from_le_bytes(self.input.cast::<[u8; 8]>().read()).wrapping_shl(self.count);
            self.input = self.input.add((!self.count >> 3 & 7) as usize);
        }
        self.count |= BitReader::BITS_AFTER_REFILL;
    }

    #[inline(always)]
    fn look_up(&self, bits: u64) -> Entry {
        // SAFETY: the mask keeps the offset within the table, and makes it a multiple of an entry's size.
        unsafe { *self.tables.litlens().as_ptr().byte_add(bits as usize & self.litlen_mask) }
    }

    /// The bits that follow the entry.
    #[inline(always)]
    fn rest(&self) -> u64 {
        self.bits.wrapping_shr(self.entry.bits_unmasked())
    }

    #[inline(always)]
    fn prefetch(&self, line: usize) {
        copy::prefetch(self.out.wrapping_byte_add(PREFETCH_DISTANCE + line * LINE_SIZE));
    }

    /// # Safety
    /// The entry is a step, its bits are held, and there is room for two literals and a chunk.
    #[inline(always)]
    unsafe fn take_step(&mut self) -> Result<(), Halt> {
        let (step, next) = (self.entry, self.look_up(self.rest()));
        let second_literal = self.tables.second_literal(step.tail(self.bits));
        // SAFETY: the caller promises the room. A source in the output is before the target, and others are padded.
        unsafe {
            let target = self.out.add(step.skip());
            let source = target.wrapping_offset(step.source_offset(self.bits));
            let source = self.history.for_step(source, step.skip(), step.advance()).ok_or(Halt::Other)?;
            self.out.write(step.literal().into());
            self.out.add(1).write(second_literal.into());
            copy::chunk(source, target);
            self.out = self.out.add(step.advance());
        }
        (self.bits, self.count, self.entry) = (self.rest(), self.count.wrapping_sub(step.bits_unmasked()), next);
        Ok(())
    }

    /// # Safety
    /// The entry is a length, and the bits of any match are held.
    #[inline(always)]
    unsafe fn take_match(&mut self) -> Result<(), Halt> {
        let (length, rest) = (self.entry, self.rest());
        let distance = self.tables.distance_entry(rest).ok_or(Halt::Other)?;
        let (len, offset) = (length.len(self.bits), distance.source_offset(rest));
        let rest = rest.wrapping_shr(distance.bits_unmasked());
        let next = self.look_up(rest);
        let source = self.history.for_match(self.out.wrapping_offset(offset), len).ok_or(Halt::Other)?;
        let target = self.out;
        if target.wrapping_add(len) > self.last_match_end {
            return Err(Halt::Room);
        }
        self.count = self.count.wrapping_sub(length.bits_unmasked()).wrapping_sub(distance.bits_unmasked());
        (self.bits, self.entry, self.out) = (rest, next, target.wrapping_add(len));
        // SAFETY: the room was just checked. A source in the output is before the target, and others are padded. A match
        // that overlaps its source and starts outside the output straddles its start, so it does not get here.
        unsafe {
            if len as isize + offset > 0 {
                (1..4).for_each(|line| self.prefetch(line));
                copy::overlapping(target, len, -offset as usize);
            } else {
                if len > copy::SLACK {
                    (1..4).for_each(|line| self.prefetch(line));
                }
                copy::apart(source, target, len);
            }
        }
        Ok(())
    }
}
