//! The parser that knows only runs of one byte: matches at distance 1.

#![forbid(unsafe_code)]

use crate::parse::Parsed;
use crate::parse::output::Output;
use crate::segment::Segment;
use crate::token::{MAX_MATCH, MIN_MATCH, Token};
use crate::vector::Isa;

/// The positions that are tested at once.
const GROUP_LEN: usize = 56;

/// Takes every run, with the greatest length that it has.
#[inline(never)]
pub(crate) fn parse<S: Isa>(isa: S, segment: &Segment<'_>, tokens: &mut [Token]) -> Parsed {
    isa.run(
        #[inline(always)]
        move || {
            let (end, limit) = (segment.first + segment.len, segment.first + segment.available);
            let mut output = Output::new(isa, segment.bytes, segment.first, tokens);
            let read = |at: usize| segment.bytes[at..].first_chunk().expect("the window has a margin");
            let mut group = segment.first + usize::from(segment.history == 0);
            while group < end {
                // A bit for each byte that repeats the one before it, and for each that starts three such.
                let repeats = equal_bits(read(group), read(group - 1));
                let mut starts = repeats & repeats >> 1 & repeats >> 2 & ((1 << GROUP_LEN.min(end - group)) - 1);
                while starts != 0 {
                    let skipped = starts.trailing_zeros() as usize;
                    let (start, mut len) = (group + skipped, (repeats >> skipped).trailing_ones() as usize);
                    let mut goes_on = skipped + len == 64;
                    while goes_on && len < MAX_MATCH {
                        let more = isa.common_len(read(start + len), read(start + len - 1));
                        (len, goes_on) = (len + more, more == 64);
                    }
                    let len = len.min(MAX_MATCH).min(limit - start);
                    if len >= MIN_MATCH {
                        output.put_literals(start);
                        output.put_match(len, 1);
                    }
                    starts &= u64::MAX << (skipped + len).min(63);
                }
                group = output.covered.max(group + GROUP_LEN);
            }
            output.put_literals(end.max(output.covered));
            Parsed { len: output.covered - segment.first, token_count: output.count() }
        },
    )
}

/// A bit for each byte that is the same in both.
#[inline(always)]
fn equal_bits(a: &[u8; 64], b: &[u8; 64]) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    /// Multiplying by this gathers the lowest bits of the eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut bits = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0).rev() {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        let is_zero = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
        bits = bits << 8 | (is_zero >> 7).wrapping_mul(GATHER) >> 56;
    }
    bits
}
