//! Codes tokens without vectors.

#![forbid(unsafe_code)]

use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, DISTANCE_SLOTS, END_OF_BLOCK, LENGTH_EXTRA_BITS, LITLEN_SLOTS};

use crate::deflate::bits::BitWriter;
use crate::deflate::code::{Code, MAX_CODE_LEN};

/// A length's codeword with its extra bits, then a distance's codeword with its extra bits.
const MAX_TOKEN_BITS: u32 = (MAX_CODE_LEN as u32 + 5) + (MAX_CODE_LEN as u32 + 13);
const _: () = assert!(MAX_TOKEN_BITS <= BitWriter::MAX_PUT);
pub(in crate::deflate) const MAX_TOKEN_BYTES: usize = MAX_TOKEN_BITS.div_ceil(8) as usize;

/// The extra bits after every literal/length symbol.
static LITLEN_EXTRA_BITS: [u8; LITLEN_SLOTS] = {
    let mut bits = [0; LITLEN_SLOTS];
    bits.split_at_mut(END_OF_BLOCK).1.copy_from_slice(&LENGTH_EXTRA_BITS);
    bits
};

/// Where an [`entry`] has its codeword.
pub(super) const CODEWORD_SHIFT: u32 = 16;
/// Where it has the length of that.
pub(super) const LEN_SHIFT: u32 = 8;

/// All that writing a symbol needs.
///
/// ```text
///  31      16 15             8 7                      0
/// | codeword | its length     | that with extra bits   |
/// ```
#[inline(always)]
fn entry(codeword: u16, len: u8, extra_bits: u8) -> u32 {
    u32::from(codeword) << CODEWORD_SHIFT | u32::from(len) << LEN_SHIFT | u32::from(len + extra_bits)
}

/// The [`entry`] of each symbol of a code.
pub(super) struct Table {
    pub(super) litlen: [u32; LITLEN_SLOTS],
    pub(super) distance: [u32; DISTANCE_SLOTS],
}

impl Table {
    #[inline(always)]
    pub(super) fn new(code: &Code) -> Self {
        let mut table = Self { litlen: [0; _], distance: [0; _] };
        for (at, to) in table.litlen.iter_mut().enumerate() {
            *to = entry(code.litlen[at], code.lengths.litlen[at], LITLEN_EXTRA_BITS[at]);
        }
        for (at, to) in table.distance.iter_mut().enumerate() {
            *to = entry(code.distance[at], code.lengths.distance[at], DISTANCE_EXTRA_BITS[at]);
        }
        table
    }

    /// A token's bits, and their number.
    #[inline(always)]
    pub(super) fn bits(&self, token: Token) -> (u64, u32) {
        token_bits(token, self.litlen[token.litlen_symbol()], self.distance[token.distance_symbol()])
    }

    #[inline(always)]
    pub(super) fn write(&self, tokens: &[Token], writer: &mut BitWriter<'_>) {
        let (pairs, rest) = tokens.as_chunks();
        for &[first, second] in pairs {
            let ((first, first_count), (second, second_count)) = (self.bits(first), self.bits(second));
            if first_count + second_count <= BitWriter::MAX_PUT {
                writer.put(first | second << first_count, first_count + second_count);
            } else {
                writer.put(first, first_count);
                writer.put(second, second_count);
            }
        }
        if let [token] = *rest {
            let (bits, count) = self.bits(token);
            writer.put(bits, count);
        }
    }
}

/// A token's bits and their number, from the entries of its two symbols.
#[inline(always)]
fn token_bits(token: Token, litlen: u32, distance: u32) -> (u64, u32) {
    // Shifts take their count from the low bits alone, so the fields need no masks.
    let first = litlen >> CODEWORD_SHIFT | token.length_extra().wrapping_shl(litlen >> LEN_SHIFT);
    let second = distance >> CODEWORD_SHIFT | token.distance_extra().wrapping_shl(distance >> LEN_SHIFT);
    (u64::from(first) | u64::from(second).wrapping_shl(litlen), litlen.wrapping_add(distance) & 0xff)
}

#[inline(never)]
pub(super) fn write(code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    let table = Table::new(code);
    writer.in_registers(
        #[inline(always)]
        |writer| table.write(tokens, writer),
    );
}

/// [`write`] with nothing to set up.
pub(super) fn write_few(code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    writer.in_registers(|writer| {
        for &token in tokens {
            let (litlen, distance) = (token.litlen_symbol(), token.distance_symbol());
            let litlen = entry(code.litlen[litlen], code.lengths.litlen[litlen], LITLEN_EXTRA_BITS[litlen]);
            let distance =
                entry(code.distance[distance], code.lengths.distance[distance], DISTANCE_EXTRA_BITS[distance]);
            let (bits, count) = token_bits(token, litlen, distance);
            writer.put(bits, count);
        }
    });
}
