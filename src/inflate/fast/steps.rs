//! The fast loop. Its speed is that of one chain: look up an entry, shift its bits out, mask the next index.
//!
//! Everything else hangs off that chain, and no branch depends on whether a step is literals or a match. The next entry
//! is always looked up before the copy, so that it is at hand when a branch of the copy turns out to be mispredicted.
//! A *round* is what one refill of the bit buffer is good for.

use core::convert::Infallible;
use core::slice;

use hyflate_cpu::{Avx2, Cpu};

use super::backup::Backup;
use super::copy;
use super::history::History;
use super::repeat::repeat;
use crate::inflate::bits::{BitReader, Held};
use crate::inflate::output::{Element, Output};
use crate::inflate::symbols::{MAX_CODE_LEN, MAX_MATCH_LEN};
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

/// Why the loop stopped. It is then between two tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// It needs more room, or another form of [`History`].
    Room,
    /// It has just read the end of the block.
    EndOfBlock,
    /// It needs more input.
    Input,
    /// It cannot deal with what comes next.
    Other,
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
    /// The form that the loop is compiled in, as a constant.
    avx2: Option<Avx2>,
    /// The last places from which a round of the loop may start.
    last_input: *const u8,
    last_out: *mut T,
    /// The last place where a match that is no step may end.
    last_match_end: *mut T,
}

/// It spoils up to [`copy::SLACK`] elements past what it has decoded. With a `backup`, only those that it has saved.
#[inline(never)]
pub(super) fn run<T: Element, H: History>(
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
    mut backup: Option<&mut Backup>,
) -> Halt {
    // The address at which a match would end must not wrap around, as it could at the very top of wasm's memory.
    let addressable_len = (usize::MAX - output.elements.as_ptr().addr()) / size_of::<T>();
    let (input, len) = (reader.input, output.elements.len().min(addressable_len.saturating_sub(MAX_MATCH_LEN)));
    if input.len() - reader.taken < INPUT_MARGIN {
        return Halt::Input;
    }
    let last_round = len.checked_sub(OUTPUT_MARGIN).map(|last| last.min(H::UNTIL));
    let Some(last_round) = last_round.filter(|&last| output.written <= last) else { return Halt::Room };
    if reader.held.count + SPENT_BITS >= u64::BITS {
        return Halt::Other;
    }
    let start = output.elements.as_mut_ptr();
    let mut cursor = Cursor {
        bits: reader.held.bits << SPENT_BITS,
        count: reader.held.count + SPENT_BITS,
        entry: Entry::UNKNOWN,
        input: input.as_ptr().wrapping_add(reader.taken),
        out: start.wrapping_add(output.written),
        tables,
        litlen_mask: tables.litlen_mask(),
        history: H::new(start, output),
        avx2: None,
        last_input: input.as_ptr().wrapping_add(input.len() - INPUT_MARGIN),
        last_out: start.wrapping_add(last_round),
        last_match_end: start.wrapping_add(len - copy::SLACK),
    };
    let halt = loop {
        let mut last = last_round;
        if let (true, Some(backup)) = (T::IS_BYTE, &mut backup) {
            // SAFETY: these are the bytes of the output, and nothing writes to them meanwhile.
            last = last.min(backup.cover(unsafe { slice::from_raw_parts(start.cast(), len) }, output.written));
            cursor.last_out = start.wrapping_add(last);
        }
        let halt = if tables.has_match_steps { cursor.run::<true>(cpu) } else { cursor.run::<false>(cpu) };
        output.written = (cursor.out.addr() - start.addr()) / size_of::<T>();
        if halt != Halt::Room || !(last + 1..=last_round).contains(&output.written) {
            break halt;
        }
    };
    reader.taken = cursor.input.addr() - input.as_ptr().addr();
    reader.held = Held { bits: cursor.bits >> SPENT_BITS, count: cursor.count % u64::BITS - SPENT_BITS };
    halt
}

impl<T: Element, H: History> Cursor<'_, T, H> {
    /// Without `MATCH_STEPS`, the tables' steps must all be literals. It calls nothing, which would cost it registers.
    #[inline(always)]
    fn run<const MATCH_STEPS: bool>(&mut self, cpu: Cpu) -> Halt {
        compiled_for(
            cpu,
            #[inline(always)]
            move |avx2| {
                let mut cursor = Self { avx2, ..*self };
                let Err(halt) = cursor.take_rounds::<MATCH_STEPS>();
                (self.bits, self.count, self.input, self.out) = (cursor.bits, cursor.count, cursor.input, cursor.out);
                halt
            },
        )
    }

    /// Checks the margins, and refills.
    #[inline(always)]
    fn begin_round(&mut self) -> Result<(), Halt> {
        if self.out > self.last_out {
            return halt(Halt::Room);
        }
        copy::prefetch(self.out, 0..1);
        self.refill()
    }

    #[inline(always)]
    fn take_rounds<const MATCH_STEPS: bool>(&mut self) -> Result<Infallible, Halt> {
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
    unsafe fn take_round<const MATCH_STEPS: bool>(&mut self) -> Result<(), Halt> {
        let mut distance;
        let next = self.look_up(self.rest());
        if self.is_step::<MATCH_STEPS>() {
            // SAFETY: the margins and the refill cover two steps.
            unsafe {
                self.take_step::<MATCH_STEPS>(next)?;
                let next = self.look_up(self.rest());
                if self.is_step::<MATCH_STEPS>() {
                    return self.take_step::<MATCH_STEPS>(next);
                }
            }
            // The bits of its index are held already, so the lookup need not wait for the refill.
            distance = self.look_up_distance();
            self.refill()?;
        } else {
            distance = self.look_up_distance();
        }
        if !(self.entry.has_value() & distance.has_value()) {
            rarely();
            if !self.entry.has_value() {
                return self.take_odd_entry();
            }
            distance = self.tables.resolve(distance, self.rest());
            if !distance.has_value() {
                return halt(Halt::Other);
            }
        }
        self.take_match(distance)
    }

    /// Where steps are the rule, a long match would be mispredicted twice: as no step, and then as long. So its length
    /// is asked first, and the later branches follow from that.
    #[inline(always)]
    fn is_step<const MATCH_STEPS: bool>(&self) -> bool {
        if MATCH_STEPS && self.entry.is_long() {
            copy::prefetch(self.out, 1..2);
            return false;
        }
        self.entry.is_step()
    }

    /// Follows a link, and leaves what it finds to the next round. Any other entry without a value ends the loop.
    #[inline(always)]
    fn take_odd_entry(&mut self) -> Result<(), Halt> {
        if self.entry.is_link() {
            self.entry = self.tables.resolve(self.entry, self.bits);
            return Ok(());
        }
        (self.bits, self.count) = (self.rest(), self.count.wrapping_sub(self.entry.bits()));
        Err(if self.entry == Entry::UNKNOWN { Halt::Other } else { Halt::EndOfBlock })
    }

    /// Makes all 64 bits of the buffer valid, and counts at least 56 of them.
    #[inline(always)]
    fn refill(&mut self) -> Result<(), Halt> {
        if self.input > self.last_input {
            return halt(Halt::Input);
        }
        // SAFETY: `last_input` is a word before the end.
        self.bits |= u64::from_le_bytes(unsafe { self.input.cast::<[u8; 8]>().read() }).wrapping_shl(self.count);
        self.input = self.input.wrapping_add((!self.count >> 3 & 7) as usize);
        self.count |= BitReader::BITS_AFTER_REFILL;
        Ok(())
    }

    /// Being volatile keeps the load where it is written: ahead of what else waits for the entry before, and of the
    /// branch on that entry.
    #[inline(always)]
    fn look_up(&self, bits: u64) -> Entry {
        // SAFETY: the mask keeps the offset within the table, and makes it a multiple of an entry's size.
        unsafe { self.tables.litlens().as_ptr().byte_add(bits as usize & self.litlen_mask).read_volatile() }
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

    /// [`Entry::tail`], in half the instructions where there is one for it.
    #[inline(always)]
    fn tail(&self, entry: Entry, bits: u64) -> usize {
        match self.avx2 {
            // SAFETY: that tier includes BMI1.
            #[cfg(target_arch = "x86_64")]
            Some(_) => unsafe { core::arch::x86_64::_bextr2_u64(bits, entry.tail_field()) as usize },
            // The compiler would share the masking of this count with an earlier shift, and so not see that it is needless.
            #[cfg(target_arch = "aarch64")]
            None => {
                let after: u64;
                // SAFETY: registers only.
                unsafe {
                    core::arch::asm!(
                        "lsl {}, {}, {:x}",
                        lateout(reg) after,
                        in(reg) u64::MAX << SPENT_BITS,
                        in(reg) entry.bits_unmasked(),
                        options(pure, nomem, nostack, preserves_flags),
                    );
                }
                entry.tail_before(bits, after)
            }
            _ => entry.tail(bits),
        }
    }

    /// Moves past a token that took `used` bits, left `rest`, and stands for `len` elements.
    #[inline(always)]
    fn move_on(&mut self, rest: u64, used: u32, len: usize) {
        (self.entry, self.bits) = (self.look_up(rest), rest);
        (self.count, self.out) = (self.count.wrapping_sub(used), self.out.wrapping_add(len));
    }

    /// # Safety
    /// The entry is a step, its bits are held, and there is room for two literals and a chunk.
    #[inline(always)]
    unsafe fn take_step<const MATCH_STEPS: bool>(&mut self, next: Entry) -> Result<(), Halt> {
        let (step, rest, out) = (self.entry, self.rest(), self.out);
        let tail = self.tail(step, self.bits);
        let second_literal = self.tables.second_literal(tail);
        let mut source = out.wrapping_offset(step.source_offset(tail)).cast_const();
        if MATCH_STEPS {
            source = self.history.for_step(source, step.skip(), step.advance()).ok_or(Halt::Other)?;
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
    fn take_match(&mut self, distance: Entry) -> Result<(), Halt> {
        let (length, rest, target) = (self.entry, self.rest(), self.out);
        let (len, offset) =
            (length.len(self.tail(length, self.bits)), distance.source_offset(self.tail(distance, rest)));
        let source = self.history.for_match(target.wrapping_offset(offset), len).ok_or(Halt::Other)?;
        if target.wrapping_add(len) > self.last_match_end {
            return halt(Halt::Room);
        }
        let used = length.bits_unmasked().wrapping_add(distance.bits_unmasked());
        self.move_on(rest.wrapping_shr(distance.bits_unmasked()), used, len);
        // SAFETY: the room was just checked. A source in the output is before the target, and others are padded. A
        // match that overlaps its source and starts outside the output straddles its start, so it does not get here.
        unsafe {
            if len as isize + offset <= 0 {
                copy::apart(source, target, len);
            } else if offset == -1 {
                copy::run(target, len);
            } else {
                rarely();
                repeat(self.avx2, target, len, -offset as usize);
            }
        }
        Ok(())
    }
}

/// Tells the compiler to give registers and the straight path to other code.
#[cold]
#[inline(always)]
fn rarely() {}

#[inline(always)]
fn halt(reason: Halt) -> Result<(), Halt> {
    rarely();
    Err(reason)
}
