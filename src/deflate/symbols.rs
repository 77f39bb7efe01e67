//! Writes tokens as codewords and extra bits.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, END_OF_BLOCK, LENGTH_EXTRA_BITS};

use super::bits::BitWriter;
use super::code::{Code, MAX_CODE_LEN};

/// A length's codeword with its extra bits, then a distance's codeword with its extra bits.
const MAX_TOKEN_BITS: u32 = (MAX_CODE_LEN as u32 + 5) + (MAX_CODE_LEN as u32 + 13);
const _: () = assert!(MAX_TOKEN_BITS <= BitWriter::MAX_PUT);
pub(super) const MAX_TOKEN_BYTES: usize = MAX_TOKEN_BITS.div_ceil(8) as usize;

pub(super) fn write(_cpu: Cpu, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    for token in tokens {
        let (litlen, distance) = (token.litlen_symbol(), token.distance_symbol());
        let (litlen_len, distance_len) = (code.lengths.litlen[litlen], code.lengths.distance[distance]);
        let first = u64::from(code.litlen[litlen]) | u64::from(token.length_extra()) << litlen_len;
        let first_len = litlen_len + LENGTH_EXTRA_BITS[litlen.saturating_sub(END_OF_BLOCK)];
        let second = u64::from(code.distance[distance]) | u64::from(token.distance_extra()) << distance_len;
        writer.put(first | second << first_len, (first_len + distance_len + DISTANCE_EXTRA_BITS[distance]).into());
    }
}
