//! Codes a vector of tokens at once. Vectors turn a batch of tokens into one word for each pair, and a scalar loop
//! appends those words.

#![allow(unsafe_code)]

use hyflate_cpu::vector::{Isa, MAX_LANES, Vector};
use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_SLOTS, LITLEN_SLOTS};

use super::scalar::Coder;
use crate::deflate::bits::BitWriter;
use crate::deflate::code::Code;

/// Long enough that no load waits for its store, and short enough that the processor overlaps the two loops.
const BATCH_LEN: usize = 32;

const CODEWORD_SHIFT: u32 = 16;
const LEN_SHIFT: u32 = 8;

/// All that writing each symbol needs.
///
/// ```text
///  31      16 15         8 7                    0
/// | codeword | its length | that with extra bits |
/// ```
#[repr(align(32))]
struct Table {
    litlen: [u32; LITLEN_SLOTS],
    distance: [u32; DISTANCE_SLOTS],
}

#[inline(always)]
fn fill<S: Isa, const N: usize>(isa: S, entries: &mut [u32; N], codewords: &[u16; N], lens: [&[u8; N]; 2]) {
    for at in (0..N / S::LANES).map(|vector| vector * S::LANES) {
        let lens = isa.load_u8(&lens[0][at..]) << LEN_SHIFT | isa.load_u8(&lens[1][at..]);
        (isa.load_u16(&codewords[at..]) << CODEWORD_SHIFT | lens).store(&mut entries[at..]);
    }
}

#[repr(align(32))]
struct Batch {
    /// The literal/length symbol of each token.
    symbols: [u32; BATCH_LEN + MAX_LANES],
    /// How many bits each pair has, twice over.
    counts: [u32; BATCH_LEN],
    /// The bits of each pair, cut off if there are more than 64.
    pairs: [u64; BATCH_LEN / 2],
}

pub(super) fn write<S: Isa>(isa: S, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    isa.run(
        #[inline(always)]
        || {
            let coder = Coder::new(code);
            let mut table = Table { litlen: [0; _], distance: [0; _] };
            fill(isa, &mut table.litlen, &code.litlen, [&code.lengths.litlen, &coder.litlen_bits]);
            fill(isa, &mut table.distance, &code.distance, [&code.lengths.distance, &coder.distance_bits]);
            let mut batch = Batch { symbols: [0; _], counts: [0; _], pairs: [0; _] };
            let mut left = tokens;
            while !left.is_empty() {
                writer.in_registers(
                    #[inline(always)]
                    |writer| {
                        while let Some(tokens) = left.first_chunk() {
                            batch.code(isa, &table, tokens);
                            // Loading the words is faster than taking them out of the vectors.
                            let written = core::hint::black_box(&batch).put(writer);
                            left = &left[written..];
                            if written < BATCH_LEN {
                                break;
                            }
                        }
                    },
                );
                // A pair that is too long for a word, or less than a batch.
                let count = if left.len() < BATCH_LEN { left.len() } else { 2 };
                writer.in_registers(
                    #[inline(always)]
                    |writer| coder.write(&left[..count], writer),
                );
                left = &left[count..];
            }
        },
    );
}

impl Batch {
    #[inline(always)]
    fn code<S: Isa>(&mut self, isa: S, table: &Table, tokens: &[Token; BATCH_LEN]) {
        // SAFETY: a token is a transparent `u32`.
        let tokens: &[u32; BATCH_LEN] = unsafe { &*tokens.as_ptr().cast() };
        let (byte, last_symbol) = (isa.splat(0xff), isa.splat(LITLEN_SLOTS as u32 - 1));
        for at in (0..BATCH_LEN / S::LANES).map(|vector| vector * S::LANES) {
            (isa.load(&tokens[at..]) & isa.splat(0x1ff)).min(last_symbol).store(&mut self.symbols[at..]);
        }
        for at in (0..BATCH_LEN / S::LANES).map(|vector| vector * S::LANES) {
            let tokens = isa.load(&tokens[at..]);
            // SAFETY: no symbol is above the last.
            let litlen =
                unsafe { isa.gather(&table.litlen, self.symbols[at..].first_chunk().expect("it has a margin")) };
            let distance = isa.look_up_words(&table.distance, tokens >> Token::DISTANCE_SYMBOL_SHIFT);
            let length_extra = tokens >> Token::LENGTH_EXTRA_SHIFT & isa.splat(0x1f);
            let distance_extra = tokens >> Token::DISTANCE_EXTRA_SHIFT & isa.splat(0x1fff);
            let first = litlen >> CODEWORD_SHIFT | length_extra.shl_each(litlen >> LEN_SHIFT & byte);
            let second = distance >> CODEWORD_SHIFT | distance_extra.shl_each(distance >> LEN_SHIFT & byte);
            let counts = (litlen + distance) & byte;
            (counts + counts.swap_lanes(1)).store(&mut self.counts[at..]);
            isa.store_concatenated([first, second], [litlen & byte, counts], &mut self.pairs[at / 2..]);
        }
    }

    /// [`BitWriter::put`] for each pair up to the first that is too long, with one check of the room. Returns how many
    /// tokens it wrote.
    #[inline(always)]
    fn put(&self, writer: &mut BitWriter<'_>) -> usize {
        let start = writer.bytes[writer.len..][..BATCH_LEN / 2 * 7 + 8].as_mut_ptr();
        let (mut end, mut loose, mut loose_count, mut pair) =
            (start, writer.loose, u64::from(writer.loose_count % 8), 0);
        while pair < BATCH_LEN / 2 && self.counts[2 * pair] <= BitWriter::MAX_PUT {
            loose |= self.pairs[pair] << loose_count;
            loose_count += u64::from(self.counts[2 * pair]);
            let whole_bits = loose_count & 56;
            // SAFETY: each pair moves on by at most seven bytes, and there is room for a word after that.
            unsafe {
                end.cast::<u64>().write_unaligned(loose.to_le());
                end = end.add(whole_bits as usize / 8);
            }
            (loose, loose_count, pair) = (loose >> whole_bits, loose_count % 8, pair + 1);
        }
        (writer.len, writer.loose, writer.loose_count) =
            (writer.len + (end.addr() - start.addr()), loose, loose_count as u32);
        2 * pair
    }
}
