//! The inner loop, in portable form. Its speed is that of one chain: look up an entry, shift its bits out, mask the
//! next index. Everything else hangs off that chain, and no branch depends on whether a step is a literal or a match.

use core::hint::select_unpredictable;

use super::copy;
use crate::inflate::bits::BitReader;
use crate::inflate::table::{Entry, HALF, MAX_LITLEN_BITS};

/// The bit buffer keeps this many spent bits at its bottom, so that masking it gives an entry's offset in bytes. A load
/// that scales its index takes a cycle longer on AMD's CPUs.
pub(super) const SPENT_BITS: u32 = size_of::<Entry>().ilog2();
/// A whole index, then a distance's extra bits.
const MAX_STEP_BITS: u32 = MAX_LITLEN_BITS as u32 + 13;
// One refill covers two steps and the index of a third.
const _: () = assert!(SPENT_BITS + 2 * MAX_STEP_BITS <= BitReader::BITS_AFTER_REFILL);
const _: () = assert!(SPENT_BITS + 2 * MAX_STEP_BITS + MAX_LITLEN_BITS as u32 <= u64::BITS);

/// One refill.
pub(super) const INPUT_MARGIN: usize = 8;

/// Two steps, each of which advances by at most its copy, or skips two literals before it.
pub(super) const fn output_margin(copy_len: usize) -> usize {
    2 * copy_len + 2
}

/// The loop's state, which is all in registers.
pub(super) struct Cursor {
    /// The unused bits, above [`SPENT_BITS`]. Only the low six bits of `count`, which includes those, mean anything.
    pub bits: u64,
    pub count: u32,
    pub input: *const u8,
    /// The next step's table, and its offset in bytes there.
    pub table: *const Entry,
    pub offset: usize,
    /// The end of what has been written.
    pub out: *mut u8,
    /// Past `out` by the length of a match that is not yet written, and otherwise the same.
    pub promised: *mut u8,
}

/// What stays the same while the loop runs.
pub(super) struct Bounds {
    /// The literal/length table, which the distance table follows.
    pub tables: *const Entry,
    /// The last places from which a pair of steps may start.
    pub last_input: *const u8,
    pub last_out: *mut u8,
    /// The start of the output.
    pub start: *mut u8,
    /// The window: what lies at `address` before `start` is at `ring + (address + ring_shift & ring_mask)`.
    pub ring: *const u8,
    pub ring_shift: usize,
    pub ring_mask: usize,
    /// Where the window's oldest byte is, counted from `start`.
    pub oldest: isize,
    /// Zero and [`BitReader::BITS_AFTER_REFILL`], for instructions that take no constant.
    #[allow(dead_code, reason = "only assembly reads it")]
    pub constants: (u64, u64),
}

/// A step whose input has been used and whose `advance` has been promised, but which a plain copy cannot carry out.
pub(super) struct Unfinished {
    pub entry: Entry,
    /// The entry's base plus its tail.
    pub distance: usize,
}

/// A form of the inner loop.
pub(super) trait Steps: Copy {
    /// Takes pairs of steps until one is left unfinished or a bound is passed.
    ///
    /// `IS_NEAR` is for the first 32 KiB of the output, where a match may reach into the window or too far.
    ///
    /// # Safety
    /// `cursor` was within `bounds`, has been refilled, and is at an entry of its tables, which were built for
    /// `COPY_LEN`. Unless `IS_NEAR`, it is at least 32 KiB into the output.
    unsafe fn run<const COPY_LEN: usize, const IS_NEAR: bool>(
        self,
        cursor: &mut Cursor,
        bounds: &Bounds,
    ) -> Option<Unfinished>;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Steps for Portable {
    #[inline(always)]
    unsafe fn run<const COPY_LEN: usize, const IS_NEAR: bool>(
        self,
        cursor: &mut Cursor,
        bounds: &Bounds,
    ) -> Option<Unfinished> {
        loop {
            // SAFETY: the cursor was within the bounds, whose margins cover a refill and two steps.
            unsafe {
                for _ in 0..2 {
                    if let Some(unfinished) = cursor.step::<COPY_LEN, IS_NEAR>(bounds) {
                        return Some(unfinished);
                    }
                }
                if !cursor.is_within(bounds) {
                    return None;
                }
                cursor.refill();
            }
        }
    }
}

impl Cursor {
    #[inline(always)]
    pub fn is_within(&self, bounds: &Bounds) -> bool {
        self.input <= bounds.last_input && self.out <= bounds.last_out
    }

    /// Makes all 64 bits of the buffer valid, and counts at least 56 of them.
    ///
    /// # Safety
    /// There are 8 bytes at `input`.
    #[inline(always)]
    pub unsafe fn refill(&mut self) {
        // SAFETY: as the caller promises.
        unsafe {
            self.bits |= u64::from_le_bytes(self.input.cast::<[u8; 8]>().read()).wrapping_shl(self.count);
            self.input = self.input.add((!self.count >> 3 & 7) as usize);
        }
        self.count |= BitReader::BITS_AFTER_REFILL;
    }

    #[inline(always)]
    pub fn consume(&mut self, bits: u32) {
        self.bits = self.bits.wrapping_shr(bits);
        self.count = self.count.wrapping_sub(bits);
    }

    /// # Safety
    /// As for [`Steps::run`], but there need be room for only one step.
    #[inline(always)]
    unsafe fn step<const COPY_LEN: usize, const IS_NEAR: bool>(&mut self, bounds: &Bounds) -> Option<Unfinished> {
        // SAFETY: the offset was masked to the size of the table.
        let entry = unsafe { &*self.table.byte_add(self.offset) };
        let tail = entry.tail(self.bits >> SPENT_BITS);
        let (distance, half) = (entry.base() + tail, entry.packed() as usize & HALF);
        self.consume(entry.packed() as u32);
        (self.table, self.offset) = (bounds.tables.wrapping_byte_add(half), self.bits as usize & entry.next());
        let (literals, target) = (self.out, self.out.wrapping_add(entry.skip()));
        self.promised = self.promised.wrapping_add(entry.advance());
        let end = select_unpredictable(half == 0, self.promised, target);

        // Only `valid` bytes at the source are the right ones.
        let (mut source, mut valid) = (target.wrapping_sub(distance).cast_const(), distance);
        if IS_NEAR {
            let back = bounds.start.addr().wrapping_sub(source.addr()) as isize;
            let in_ring = bounds.ring.wrapping_add(source.addr().wrapping_add(bounds.ring_shift) & bounds.ring_mask);
            source = select_unpredictable(back > 0, in_ring, source);
            valid = select_unpredictable(back > 0, back as usize, valid);
            valid = select_unpredictable(back > -bounds.oldest, 0, valid);
        }
        if valid < end.addr().wrapping_sub(target.addr()) {
            return Some(Unfinished { entry: *entry, distance });
        }
        // SAFETY: the index is masked to the table, and the caller promises the room. Away from the start, any distance
        // is inside the output. Near it, the source is inside the output or the ring, which is padded for a whole copy.
        unsafe {
            let second_literal = (*bounds.tables.add(tail % (1 << MAX_LITLEN_BITS))).literal();
            literals.write(entry.literal());
            literals.add(1).write(second_literal);
            copy::chunk::<COPY_LEN>(source, target);
        }
        self.out = end;
        None
    }
}
