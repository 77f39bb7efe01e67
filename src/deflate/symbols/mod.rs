//! Writes tokens as codewords and extra bits.
//!
//! Tokens are coded two at a time, since two nearly always fit the one word that the bit writer takes at once.

mod scalar;
#[cfg(test)]
mod tests;
mod vectors;
mod wide;

use hyflate_cpu::Cpu;
use hyflate_cpu::vector::{self, Basic, Isa};
use hyflate_lz77::Token;
pub(super) use scalar::MAX_TOKEN_BYTES;

use super::bits::BitWriter;
use super::code::Code;

/// Fewer tokens than this are written sooner than the tables of a vector form are made.
const MIN_TOKENS_FOR_VECTORS: usize = 64;

/// Appends `tokens`. The writer must have room for [`MAX_TOKEN_BYTES`] each.
pub(super) fn write(cpu: Cpu, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    if tokens.len() < MIN_TOKENS_FOR_VECTORS {
        return scalar::write(cpu, code, tokens, writer);
    }
    match (vector::wide(cpu), vector::basic(cpu)) {
        (Some(isa), _) => wide::write(isa, code, tokens, writer),
        (_, Some(isa)) if Basic::SHIFTS_EACH_LANE => vectors::write(isa, code, tokens, writer),
        _ => scalar::write(cpu, code, tokens, writer),
    }
}
