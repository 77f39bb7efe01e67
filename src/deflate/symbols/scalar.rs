//! Codes tokens without vectors, and with next to nothing to set up.

#![forbid(unsafe_code)]

use hyflate_cpu::{Cpu, vector};
use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, DISTANCE_SLOTS, END_OF_BLOCK, LENGTH_EXTRA_BITS, LITLEN_SLOTS};

use crate::deflate::bits::BitWriter;
use crate::deflate::code::{Code, MAX_CODE_LEN};

/// A length's codeword with its extra bits, then a distance's codeword with its extra bits.
const MAX_TOKEN_BITS: u32 = (MAX_CODE_LEN as u32 + 5) + (MAX_CODE_LEN as u32 + 13);
const _: () = assert!(MAX_TOKEN_BITS <= BitWriter::MAX_PUT);
pub(in crate::deflate) const MAX_TOKEN_BYTES: usize = MAX_TOKEN_BITS.div_ceil(8) as usize;

pub(super) fn write(cpu: Cpu, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    vector::run_basic(
        cpu,
        #[inline(always)]
        || {
            let coder = Coder::new(code);
            writer.in_registers(
                #[inline(always)]
                |writer| coder.write(tokens, writer),
            );
        },
    );
}

/// A code, with the bits that each symbol takes together with its extra bits.
pub(super) struct Coder<'a> {
    code: &'a Code,
    pub(super) litlen_bits: [u8; LITLEN_SLOTS],
    pub(super) distance_bits: [u8; DISTANCE_SLOTS],
}

impl<'a> Coder<'a> {
    #[inline(always)]
    pub(super) fn new(code: &'a Code) -> Self {
        let (mut litlen_bits, mut distance_bits) = (code.lengths.litlen, code.lengths.distance);
        litlen_bits[END_OF_BLOCK..].iter_mut().zip(LENGTH_EXTRA_BITS).for_each(|(bits, extra)| *bits += extra);
        distance_bits.iter_mut().zip(DISTANCE_EXTRA_BITS).for_each(|(bits, extra)| *bits += extra);
        Self { code, litlen_bits, distance_bits }
    }

    /// A token's bits, and their number.
    #[inline(always)]
    fn bits(&self, token: Token) -> (u64, u32) {
        let (code, litlen, distance) = (self.code, token.litlen_symbol(), token.distance_symbol());
        let first = u32::from(code.litlen[litlen]) | token.length_extra() << code.lengths.litlen[litlen];
        let second = u32::from(code.distance[distance]) | token.distance_extra() << code.lengths.distance[distance];
        let first_count = u32::from(self.litlen_bits[litlen]);
        (u64::from(first) | u64::from(second) << first_count, first_count + u32::from(self.distance_bits[distance]))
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
        for &token in rest {
            let (bits, count) = self.bits(token);
            writer.put(bits, count);
        }
    }
}
