//! Takes steps near the end of the input or the output, where the inner loop cannot go. It checks and writes exactly.

#![forbid(unsafe_code)]

use crate::inflate::bits::BitReader;
use crate::inflate::output::Output;
use crate::inflate::table::Tables;

/// Stops before a step that is not whole in the input, does not fit the output, or is not in the tables.
#[inline(never)]
pub(super) fn run(tables: &Tables, reader: &mut BitReader, output: &mut Output) {
    let (mut input, index_mask) = (*reader, (1 << tables.litlen_bits) - 1);
    loop {
        input.refill();
        let bits = input.held.bits;
        let first = tables.litlen_step(bits as usize & index_mask);
        let (len, mut used, mut last, mut tail) = (first.advance(), first.bits(), first, first.tail(bits));
        if first.is_half() {
            last = tables.distance_step(bits >> used);
            (tail, used) = (last.tail(bits >> used), used + last.bits());
        }
        if last.base() == 0 || used > input.held.count || len > output.room() {
            break;
        }
        if first.skip() != 0 {
            output.bytes[output.written + len - 1] = tables.litlen_step(tail).literal();
            output.bytes[output.written] = first.literal();
            output.written += len;
        } else if last.base() + tail <= output.reach() {
            output.copy(len, last.base() + tail);
        } else {
            break;
        }
        input.held.bits >>= used;
        input.held.count -= used;
    }
    *reader = input;
}
