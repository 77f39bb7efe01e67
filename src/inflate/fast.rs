//! Decodes whole symbols while both buffers have room to spare.

#![forbid(unsafe_code)]

use super::bits::{BitReader, low_bits};
use super::output::Output;
use super::symbols::{Range, Symbol};
use super::table::Tables;

/// Stops before anything unusual, and leaves that to the caller.
pub(super) fn run(tables: &Tables, reader: &mut BitReader, output: &mut Output) {
    while reader.input.len() - reader.taken >= 8 && output.room() >= 258 {
        reader.refill();
        let bits = reader.held.bits;
        let value =
            |range: Range, at: u32| usize::from(range.base) + low_bits(bits >> at, range.extra_bits.into()) as usize;
        let used = match tables.litlen(bits) {
            (Symbol::Literal(byte), len) => {
                output.push(&[byte]);
                len
            }
            (Symbol::Range(lengths), len) => {
                let length_bits = len + u32::from(lengths.extra_bits);
                let (Symbol::Range(distances), distance_len) = tables.distance(bits >> length_bits) else { return };
                let distance = value(distances, length_bits + distance_len);
                if distance > output.reach() {
                    return;
                }
                output.copy(value(lengths, len), distance);
                length_bits + distance_len + u32::from(distances.extra_bits)
            }
            _ => return,
        };
        reader.held.bits >>= used;
        reader.held.count -= used;
    }
}
