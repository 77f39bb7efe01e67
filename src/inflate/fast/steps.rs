//! The fast loop. Its speed is that of one chain: look up an entry, shift its bits out, mask the next index.
//!
//! Everything else hangs off that chain, and no branch depends on whether a step is literals or a match. The next entry
//! is always looked up before the copy, so that it is at hand when a branch of the copy turns out to be mispredicted.
//! A *round* is what one refill of the bit buffer is good for.

use core::convert::Infallible;

use hyflate_cpu::Cpu;

use super::copy;
use super::history::History;
use crate::inflate::bits::{BitReader, Held};
use crate::inflate::output::{Element, Output};
use crate::inflate::symbols::MAX_CODE_LEN;
use crate::inflate::table::{Entry, MAX_LITLEN_BITS, MAX_STEP_LEN, SPENT_BITS, Tables};
use crate::inflate::tier::compiled_for;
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

/// Why the loop stopped. It is then between two tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// It needs more room, or another form of [`History`].
    Room,
    /// It has just read the end of the block.
    EndOfBlock,
    /// It needs more input, or cannot deal with what comes next.
    Other,
}

/// Why the inner loop was left.
enum Rare {
    /// Next is a codeword that is not in the tables, or the end of the block. The buffer has just been refilled, and
    /// there is room for a literal.
    Codeword,
    /// The match before `out` is yet to be written. Its room has been checked, and its source is in the output.
    Overlap {
        len: u16,
        distance: u16,
    },
    Halt(Halt),
}

/// The loop's state, which should all be in registers.
#[derive(Clone, Copy)]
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
#[inline(never)]
pub(super) fn run<T: Element, H: History>(
    cpu: Cpu,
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
    let halt = cursor.decode(cpu);
    reader.taken = cursor.input.addr() - input.as_ptr().addr();
    reader.held = Held { bits: cursor.bits >> SPENT_BITS, count: cursor.count % u64::BITS - SPENT_BITS };
    output.written = (cursor.out.addr() - start.addr()) / size_of::<T>();
    halt
}

impl<T: Element, H: History> Cursor<'_, T, H> {
    /// The outer loop. It does what is rare, so that the inner one makes no calls and has all the registers.
    #[inline(always)]
    fn decode(&mut self, cpu: Cpu) -> Halt {
        loop {
            let mut rare = match self.tables.has_match_steps {
                true => self.take_rounds::<true>(cpu),
                false => self.take_rounds::<false>(cpu),
            };
            if let Rare::Codeword = rare {
                // SAFETY: as `Rare` says.
                let Err(next) = (unsafe { self.take_long_codewords() }) else { continue };
                rare = next;
            }
            match rare {
                // SAFETY: as `Rare` says.
                Rare::Overlap { len, distance } => unsafe {
                    copy::repeat(cpu, self.out.sub(len.into()), len.into(), distance.into());
                },
                Rare::Halt(halt) => return halt,
                Rare::Codeword => {}
            }
        }
    }

    /// Checks the margins, and refills.
    #[inline(always)]
    fn begin_round(&mut self) -> Result<(), Rare> {
        if self.out > self.last_out {
            return Err(Rare::Halt(Halt::Room));
        }
        self.refill()?;
        self.prefetch(0);
        Ok(())
    }

    /// Runs the inner loop on a copy of the cursor, which can live in registers.
    #[inline(always)]
    fn take_rounds<const MATCH_STEPS: bool>(&mut self, cpu: Cpu) -> Rare {
        compiled_for(
            cpu,
            #[inline(always)]
            || {
                let mut copy = *self;
                let Err(rare) = copy.inner_loop::<MATCH_STEPS>();
                (self.bits, self.count, self.input, self.out) = (copy.bits, copy.count, copy.input, copy.out);
                rare
            },
        )
    }

    /// Without `MATCH_STEPS`, the tables' steps must all be literals.
    #[inline(always)]
    fn inner_loop<const MATCH_STEPS: bool>(&mut self) -> Result<Infallible, Rare> {
        self.begin_round()?;
        self.entry = self.look_up(self.bits);
        loop {
            // SAFETY: a round has begun.
            unsafe { self.take_round::<MATCH_STEPS>()? };
            self.begin_round()?;
        }
    }

    /// Takes two steps, a step and a match, or a match.
    ///
    /// # Safety
    /// A round has begun.
    #[inline(always)]
    unsafe fn take_round<const MATCH_STEPS: bool>(&mut self) -> Result<(), Rare> {
        let distance;
        if self.entry.is_step() {
            // SAFETY: the margins and the refill cover two steps.
            unsafe {
                self.take_step::<MATCH_STEPS>()?;
                if self.entry.is_step() {
                    return self.take_step::<MATCH_STEPS>();
                }
            }
            // The bits of its index are held already, so the lookup need not wait for the refill.
            distance = self.look_up_distance();
            self.refill()?;
        } else {
            distance = self.look_up_distance();
        }
        if !(self.entry.has_value() & distance.has_value()) {
            return Err(Rare::Codeword);
        }
        self.take_match(distance)
    }

    /// Takes a literal, a match or the end of the block, whose codewords need not be in the tables.
    ///
    /// # Safety
    /// The buffer has just been refilled, and there is room for a literal.
    #[inline(always)]
    unsafe fn take_long_codewords(&mut self) -> Result<(), Rare> {
        self.entry = self.tables.litlen_entry(self.bits);
        if self.entry.is_step() {
            // SAFETY: as the caller promises.
            unsafe { self.out.write(self.entry.literal().into()) };
            self.move_on(self.rest(), self.entry.bits_unmasked(), 1);
            return Ok(());
        }
        if !self.entry.has_value() {
            (self.bits, self.count) = (self.rest(), self.count.wrapping_sub(self.entry.bits()));
            return Err(Rare::Halt(if self.entry == Entry::UNKNOWN { Halt::Other } else { Halt::EndOfBlock }));
        }
        self.take_match(self.tables.distance_entry(self.rest()).ok_or(Rare::Halt(Halt::Other))?)
    }

    /// Makes all 64 bits of the buffer valid, and counts at least 56 of them.
    #[inline(always)]
    fn refill(&mut self) -> Result<(), Rare> {
        if self.input > self.last_input {
            return Err(Rare::Halt(Halt::Other));
        }
        // SAFETY: `last_input` is a word before the end.
        self.bits |= u64::from_le_bytes(unsafe { self.input.cast::<[u8; 8]>().read() }).wrapping_shl(self.count);
        self.input = self.input.wrapping_add((!self.count >> 3 & 7) as usize);
        self.count |= BitReader::BITS_AFTER_REFILL;
        Ok(())
    }

    #[inline(always)]
    fn look_up(&self, bits: u64) -> Entry {
        // SAFETY: the mask keeps the offset within the table, and makes it a multiple of an entry's size.
        unsafe { *self.tables.litlens().as_ptr().byte_add(bits as usize & self.litlen_mask) }
    }

    /// The distance that follows the entry, if that is a length.
    #[inline(always)]
    fn look_up_distance(&self) -> Entry {
        // SAFETY: it is a reference. Being volatile keeps the load where it is written.
        unsafe { core::ptr::read_volatile(self.tables.distance_slot(self.rest())) }
    }

    /// The bits that follow the entry.
    #[inline(always)]
    fn rest(&self) -> u64 {
        self.bits.wrapping_shr(self.entry.bits_unmasked())
    }

    /// Moves past a token that took `used` bits, left `rest`, and stands for `len` elements.
    #[inline(always)]
    fn move_on(&mut self, rest: u64, used: u32, len: usize) {
        (self.entry, self.bits) = (self.look_up(rest), rest);
        (self.count, self.out) = (self.count.wrapping_sub(used), self.out.wrapping_add(len));
    }

    #[inline(always)]
    fn prefetch(&self, line: usize) {
        copy::prefetch(self.out.wrapping_byte_add(PREFETCH_DISTANCE + line * LINE_SIZE));
    }

    /// # Safety
    /// The entry is a step, its bits are held, and there is room for two literals and a chunk.
    #[inline(always)]
    unsafe fn take_step<const MATCH_STEPS: bool>(&mut self) -> Result<(), Rare> {
        let (step, rest, out) = (self.entry, self.rest(), self.out);
        let next = self.look_up(rest);
        let second_literal = self.tables.second_literal(step.tail(self.bits));
        let mut source = out.wrapping_offset(step.source_offset(self.bits)).cast_const();
        if MATCH_STEPS {
            source = self.history.for_step(source, step.skip(), step.advance()).ok_or(Rare::Halt(Halt::Other))?;
        }
        // SAFETY: the caller promises the room. A source in the output is before the target, and others are padded.
        unsafe {
            out.write(step.literal().into());
            out.add(1).write(second_literal.into());
            if MATCH_STEPS {
                copy::chunk(source, out.add(step.skip()));
            }
        }
        (self.entry, self.bits) = (next, rest);
        (self.count, self.out) = (self.count.wrapping_sub(step.bits_unmasked()), out.wrapping_add(step.advance()));
        Ok(())
    }

    /// Takes the match whose length is the entry. All its bits are held.
    #[inline(always)]
    fn take_match(&mut self, distance: Entry) -> Result<(), Rare> {
        let (length, rest, target) = (self.entry, self.rest(), self.out);
        let (len, offset) = (length.len(self.bits), distance.source_offset(rest));
        let source = self.history.for_match(target.wrapping_offset(offset), len).ok_or(Rare::Halt(Halt::Other))?;
        if target.wrapping_add(len) > self.last_match_end {
            return Err(Rare::Halt(Halt::Room));
        }
        let used = length.bits_unmasked().wrapping_add(distance.bits_unmasked());
        self.move_on(rest.wrapping_shr(distance.bits_unmasked()), used, len);
        let prefetch_more = || (1..4).for_each(|line| self.prefetch(line));
        // SAFETY: the room was just checked. A source in the output is before the target, and others are padded. A
        // match that overlaps its source and starts outside the output straddles its start, so it does not get here.
        unsafe {
            if len as isize + offset <= 0 {
                if len > copy::SLACK {
                    prefetch_more();
                }
                copy::apart(source, target, len);
            } else {
                prefetch_more();
                if offset != -1 {
                    return Err(Rare::Overlap { len: len as u16, distance: -offset as u16 });
                }
                copy::run(target, len);
            }
        }
        Ok(())
    }
}
