//! The outer loop: runs the inner one, and finishes the steps that it leaves. Those are long and overlapping matches,
//! matches that cross from the window into the output, and codewords too long for the tables.

use super::Exit;
use super::copy;
use super::steps::{Bounds, Cursor, INPUT_MARGIN, SPENT_BITS, Steps, Unfinished, output_margin};
use crate::inflate::bits::{BitReader, Held};
use crate::inflate::output::Output;
use crate::inflate::symbols::{MAX_DISTANCE, MAX_MATCH_LEN, Symbol};
use crate::inflate::table::{Tables, offset_mask};
use crate::inflate::window::{self, Window};

// One refill covers a length code with its extra bits, and a distance code with its extra bits.
const _: () = assert!(SPENT_BITS + (15 + 5) + (15 + 13) <= BitReader::BITS_AFTER_REFILL);

struct Run<'a> {
    cursor: Cursor,
    bounds: &'a Bounds,
    tables: &'a Tables,
    window: &'a Window,
    /// No output changes from here on.
    end: *mut u8,
}

/// Decodes into `output` below `end`. With `IS_NEAR`, it stops soon after the first 32 KiB.
#[inline(always)]
pub(super) fn run<const COPY_LEN: usize, const IS_NEAR: bool>(
    steps: impl Steps,
    end: usize,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output,
) -> Exit {
    const { assert!(COPY_LEN <= window::PADDING) };
    assert!(tables.copy_len == COPY_LEN && (IS_NEAR || output.written >= MAX_DISTANCE));
    reader.give_back();
    let goes_on = end < output.bytes.len();
    let (input, start, ring) = (reader.input, output.bytes[..end].as_mut_ptr(), output.window.ring());
    // If the output goes on past `end`, it is better to stop early than in the middle of a long match.
    let margin = output_margin(COPY_LEN) + if goes_on { MAX_MATCH_LEN + copy::OVERSHOOT } else { 0 };
    if input.len() - reader.taken < INPUT_MARGIN
        || end - output.written < margin
        || reader.held.count + SPENT_BITS >= u64::BITS
    {
        return Exit::Symbol;
    }
    let last_out = end - margin;
    let bounds = Bounds {
        tables: core::ptr::from_ref(tables).cast(),
        last_input: input.as_ptr().wrapping_add(input.len() - INPUT_MARGIN),
        last_out: start.wrapping_add(if IS_NEAR { last_out.min(MAX_DISTANCE) } else { last_out }),
        start,
        ring: ring.bytes.as_ptr(),
        ring_shift: ring.head.wrapping_sub(start.addr()),
        ring_mask: ring.mask,
        oldest: -(output.window.len() as isize),
        constants: (0, BitReader::BITS_AFTER_REFILL.into()),
    };
    let cursor = Cursor {
        bits: reader.held.bits << SPENT_BITS,
        count: reader.held.count + SPENT_BITS,
        input: input.as_ptr().wrapping_add(reader.taken),
        table: bounds.tables,
        offset: 0,
        out: start.wrapping_add(output.written),
        promised: start.wrapping_add(output.written),
    };
    let mut run = Run { cursor, bounds: &bounds, tables, window: output.window, end: start.wrapping_add(end) };
    // SAFETY: the margins, the tables and the distance from the start were checked above.
    let exit = unsafe { run.decode::<COPY_LEN, IS_NEAR>(steps) };
    let cursor = run.cursor;
    reader.taken = cursor.input.addr() - input.as_ptr().addr();
    reader.held = Held { bits: cursor.bits >> SPENT_BITS, count: cursor.count % u64::BITS - SPENT_BITS };
    output.written = cursor.out.addr() - start.addr();
    exit
}

impl Run<'_> {
    /// # Safety
    /// As for [`Steps::run`], except that the cursor need not be at an entry.
    #[inline(always)]
    unsafe fn decode<const COPY_LEN: usize, const IS_NEAR: bool>(&mut self, steps: impl Steps) -> Exit {
        let litlen_mask = offset_mask(self.tables.litlen_bits);
        // SAFETY: the cursor is within the bounds at each refill and at each run of steps.
        unsafe {
            while self.cursor.is_within(self.bounds) {
                self.cursor.refill();
                (self.cursor.table, self.cursor.offset) = (self.bounds.tables, self.cursor.bits as usize & litlen_mask);
                let outcome = match steps.run::<COPY_LEN, IS_NEAR>(&mut self.cursor, self.bounds) {
                    Some(step) => self.finish_step::<IS_NEAR>(step),
                    None if self.promised_len() == 0 => break,
                    None => self.finish_half::<IS_NEAR>(),
                };
                if let Err(exit) = outcome {
                    return exit;
                }
            }
        }
        Exit::Symbol
    }

    #[inline(always)]
    fn promised_len(&self) -> usize {
        self.cursor.promised.addr().wrapping_sub(self.cursor.out.addr())
    }

    /// The next bits, enough for any match, unless the input is about to end.
    #[inline(always)]
    fn peek(&mut self) -> Option<u64> {
        (self.cursor.input <= self.bounds.last_input).then(|| {
            // SAFETY: `last_input` leaves room for a refill.
            unsafe { self.cursor.refill() };
            self.cursor.bits >> SPENT_BITS
        })
    }

    #[inline(always)]
    fn finish_step<const IS_NEAR: bool>(&mut self, Unfinished { entry, distance }: Unfinished) -> Result<(), Exit> {
        if entry.is_half() {
            return self.finish_half::<IS_NEAR>();
        }
        if entry.base() != 0 {
            // A step's margin covers its own match, so only the distance can be at fault.
            return if self.copy::<IS_NEAR>(self.promised_len(), distance) { Ok(()) } else { Err(Exit::TooFar) };
        }
        if entry.bits() != 0 {
            return self.finish_match::<IS_NEAR>(entry.next() + distance, entry.bits());
        }
        if entry.advance() == 0 {
            return self.finish_half::<IS_NEAR>();
        }
        let bits = self.peek().ok_or(Exit::Symbol)?;
        match self.tables.litlen(bits) {
            (Symbol::Range(range), code_len) => {
                let (len, length_bits) = range.read(bits, code_len);
                self.cursor.consume(length_bits);
                self.finish_match::<IS_NEAR>(len, length_bits)
            }
            (Symbol::Literal(byte), code_len) => {
                // SAFETY: the step had its margin, and has used none of it.
                unsafe { self.cursor.out.write(byte) };
                self.cursor.consume(code_len);
                self.advance(1);
                Ok(())
            }
            _ => Err(Exit::Symbol),
        }
    }

    #[inline(always)]
    fn finish_half<const IS_NEAR: bool>(&mut self) -> Result<(), Exit> {
        let len = self.promised_len();
        self.finish_match::<IS_NEAR>(len, self.tables.length_bits[len].into())
    }

    /// Goes on from a length that took `length_bits`.
    #[inline(always)]
    fn finish_match<const IS_NEAR: bool>(&mut self, len: usize, length_bits: u32) -> Result<(), Exit> {
        let exit = Exit::Distance { len, length_bits };
        let bits = self.peek().ok_or(exit)?;
        let entry = self.tables.distance_step(bits);
        let (distance, distance_bits) = if entry.base() != 0 {
            (entry.base() + entry.tail(bits), entry.bits())
        } else if let (Symbol::Range(range), code_len) = self.tables.distance(bits) {
            range.read(bits, code_len)
        } else {
            return Err(exit);
        };
        if !self.copy::<IS_NEAR>(len, distance) {
            return Err(exit);
        }
        self.cursor.consume(distance_bits);
        Ok(())
    }

    /// Writes any match, unless there is no room for it or it reaches too far.
    #[inline(always)]
    fn copy<const IS_NEAR: bool>(&mut self, len: usize, distance: usize) -> bool {
        let (start, out) = (self.bounds.start, self.cursor.out);
        let (written, room) = (out.addr() - start.addr(), self.end.addr() - out.addr());
        if len + copy::OVERSHOOT <= room && !(IS_NEAR && distance > written) {
            // SAFETY: the room was just checked, and so was the distance if it could be outside the output.
            unsafe { copy::repeat(out, len, distance) };
        } else if len <= room && distance <= written + self.window.len() {
            // SAFETY: this is the slice that `start` was taken from, and no other reference to it is in use.
            let bytes = unsafe { core::slice::from_raw_parts_mut(start, written + room) };
            Output { bytes, written, window: self.window }.copy(len, distance);
        } else {
            return false;
        }
        self.advance(len);
        true
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        self.cursor.out = self.cursor.out.wrapping_add(len);
        self.cursor.promised = self.cursor.out;
    }
}
