//! Writes tokens as codewords and extra bits.
//!
//! Tokens are coded two at a time, since two nearly always fit the one word that the bit writer takes at once.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;

use hyflate_cpu::Cpu;
use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, DISTANCE_SLOTS, END_OF_BLOCK, LENGTH_EXTRA_BITS, LITLEN_SLOTS};

use super::bits::BitWriter;
use super::code::{Code, MAX_CODE_LEN};

/// A length's codeword with its extra bits, then a distance's codeword with its extra bits.
const MAX_TOKEN_BITS: u32 = (MAX_CODE_LEN as u32 + 5) + (MAX_CODE_LEN as u32 + 13);
const _: () = assert!(MAX_TOKEN_BITS <= BitWriter::MAX_PUT);
pub(super) const MAX_TOKEN_BYTES: usize = MAX_TOKEN_BITS.div_ceil(8) as usize;

/// Appends `tokens`. The writer must have room for [`MAX_TOKEN_BYTES`] each.
pub(super) fn write(cpu: Cpu, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(avx512) = cpu.avx512() {
        return avx512::write(avx512, code, tokens, writer);
    }
    cpu.run(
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
struct Coder<'a> {
    code: &'a Code,
    litlen_bits: [u8; LITLEN_SLOTS],
    distance_bits: [u8; DISTANCE_SLOTS],
}

impl<'a> Coder<'a> {
    #[inline(always)]
    fn new(code: &'a Code) -> Self {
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
    fn write(&self, tokens: &[Token], writer: &mut BitWriter<'_>) {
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
