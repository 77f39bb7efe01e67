//! The inner loop. Its speed is that of one chain: look up an entry, shift its bits out, mask the next index.
//!
//! Everything else hangs off that chain, and no branch depends on whether a step is literals or a match. The next entry
//! is always looked up before the copy, so that it is at hand when a branch of the copy turns out to be mispredicted.

use core::mem::MaybeUninit;

use super::copy;
use super::history::History;
use crate::inflate::bits::{BitReader, Held};
use crate::inflate::output::{Element, Output};
use crate::inflate::symbols::MAX_CODE_LEN;
use crate::inflate::table::{Entry, MAX_LITLEN_BITS, SPENT_BITS, Stride, Tables};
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

/// How far past what it has decoded the loop may have written.
pub(super) const MAX_OVERSHOOT: usize = copy::OVERSHOOT;
const _: () = assert!(Stride::Wide.step_len() <= MAX_OVERSHOOT && MAX_OVERSHOOT <= PADDING);

/// Two steps, each of which advances by at most its copy or skips two literals before it, or the head of a match.
pub(super) const fn output_margin(step_len: usize) -> usize {
    if 2 * step_len < copy::HEAD_LEN { copy::HEAD_LEN } else { 2 * step_len + 2 }
}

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
    /// No output changes from here on.
    end: *mut T,
}

/// Decodes into `output` below `end`, with `tables` that were built for `STEP_LEN`.
#[inline(always)]
pub(super) fn run<T: Element, H: History, const STEP_LEN: usize>(
    end: usize,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
) -> Halt {
    assert!(tables.stride.step_len() == STEP_LEN);
    if reader.input.len() - reader.taken < INPUT_MARGIN {
        return Halt::Other;
    }
    if output.written + output_margin(STEP_LEN) > end {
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
        last_out: start.wrapping_add((end - output_margin(STEP_LEN)).min(H::UNTIL)),
        end: start.wrapping_add(end),
    };
    // SAFETY: the margins and the tables were checked above.
    let Err(halt) = unsafe { cursor.decode::<STEP_LEN>() };
    reader.taken = cursor.input.addr() - input.as_ptr().addr();
    reader.held = Held { bits: cursor.bits >> SPENT_BITS, count: cursor.count % u64::BITS - SPENT_BITS };
    output.written = (cursor.out.addr() - start.addr()) / size_of::<T>();
    halt
}

impl<T: Element, H: History> Cursor<'_, T, H> {
    /// # Safety
    /// The input and the output have their margins, and the tables were built for `STEP_LEN`.
    #[inline(always)]
    unsafe fn decode<const STEP_LEN: usize>(&mut self) -> Result<core::convert::Infallible, Halt> {
        // SAFETY: each round starts with the margins, which cover a refill, and two steps or the head of a match.
        unsafe {
            self.refill();
            self.entry = self.look_up(self.bits);
            loop {
                if self.entry.is_step() {
                    self.take_step::<STEP_LEN>()?;
                    if self.entry.is_step() {
                        self.take_step::<STEP_LEN>()?;
                    }
                } else if self.entry.has_value() {
                    self.take_match()?;
                } else {
                    self.entry = self.tables.long_litlen_entry(self.bits);
                    if self.entry.has_value() {
                        continue;
                    }
                    return Err(Halt::Other);
                }
                if self.input > self.last_input {
                    return Err(Halt::Other);
                }
                if self.out > self.last_out {
                    return Err(Halt::Room);
                }
                self.refill();
            }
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

    /// # Safety
    /// The entry is a step, its bits are held, and there is room for two literals and `STEP_LEN` more.
    #[inline(always)]
    unsafe fn take_step<const STEP_LEN: usize>(&mut self) -> Result<(), Halt> {
        let (step, rest) = (self.entry, self.bits.wrapping_shr(self.entry.bits_unmasked()));
        let next = self.look_up(rest);
        let second_literal = self.tables.second_literal(step.tail(self.bits));
        // SAFETY: the caller promises the room. A source in the output is before the target, and others are padded.
        unsafe {
            let target = self.out.add(step.skip());
            let mut source = target.wrapping_offset(step.source_offset(self.bits)).cast_const();
            if STEP_LEN != 0 {
                source = self.history.for_step(source, step.skip(), step.advance()).ok_or(Halt::Other)?;
            }
            // Read first: in a match, the second literal is whatever the table holds, perhaps from an earlier stream.
            let copied = source.cast::<MaybeUninit<[T; STEP_LEN]>>().read();
            self.out.write(step.literal().into());
            self.out.add(1).write(second_literal.into());
            target.cast::<MaybeUninit<[T; STEP_LEN]>>().write(copied);
            self.out = self.out.add(step.advance());
        }
        (self.bits, self.count, self.entry) = (rest, self.count.wrapping_sub(step.bits_unmasked()), next);
        Ok(())
    }

    /// # Safety
    /// The entry is a length, the bits of any match are held, and there is room for the head of a match.
    #[inline(always)]
    unsafe fn take_match(&mut self) -> Result<(), Halt> {
        let (length, rest) = (self.entry, self.bits.wrapping_shr(self.entry.bits_unmasked()));
        let distance = self.tables.distance_entry(rest).ok_or(Halt::Other)?;
        let (len, offset) = (length.len(self.bits), distance.source_offset(rest));
        let rest = rest.wrapping_shr(distance.bits_unmasked());
        let next = self.look_up(rest);
        let source = self.history.for_match(self.out.wrapping_offset(offset), len).ok_or(Halt::Other)?;
        let has_room = || (len + copy::OVERSHOOT) * size_of::<T>() <= self.end.addr() - self.out.addr();
        // SAFETY: the room is promised or checked. A source in the output is before the target, and others are padded.
        // A match that overlaps its source and starts outside the output straddles its start, so it does not get here.
        unsafe {
            if len as isize + offset > 0 {
                if !has_room() {
                    return Err(Halt::Room);
                }
                copy::repeat(self.out, len, -offset as usize);
            } else if len <= copy::HEAD_LEN {
                copy::chunk::<T, { copy::HEAD_LEN }>(source, self.out);
            } else if has_room() {
                copy::long(source, self.out, len);
            } else {
                return Err(Halt::Room);
            }
            self.out = self.out.add(len);
        }
        self.count = self.count.wrapping_sub(length.bits_unmasked()).wrapping_sub(distance.bits_unmasked());
        (self.bits, self.entry) = (rest, next);
        Ok(())
    }
}
