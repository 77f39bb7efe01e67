//! Codes a vector of tokens at once. Vectors turn a batch of tokens into one word for each pair, and a scalar loop
//! appends those words.

#![allow(unsafe_code)]

use hyflate_cpu::vector::{MAX_LANES, Narrow, Vector};
use hyflate_lz77::Token;
use hyflate_lz77::token::LITLEN_SLOTS;

use super::scalar::{CODEWORD_SHIFT, LEN_SHIFT, MAX_TOKEN_BYTES, Table};
use crate::deflate::bits::BitWriter;
use crate::deflate::code::Code;

/// Long enough that no load waits for its store, and short enough that the processor overlaps the two loops.
const BATCH_LEN: usize = 32;

#[repr(align(32))]
struct Batch {
    /// The literal/length symbol of each token.
    symbols: [u32; BATCH_LEN + MAX_LANES],
    /// How many bits each token has.
    counts: [u32; BATCH_LEN],
    /// The bits of each pair, cut off if there are more than 64.
    pairs: [u64; BATCH_LEN / 2],
}

pub(super) fn write<S: Narrow>(isa: S, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    isa.run(
        #[inline(always)]
        || {
            let (table, (batches, rest)) = (Table::new(code), tokens.as_chunks());
            let mut batch = Batch { symbols: [0; _], counts: [0; _], pairs: [0; _] };
            writer.in_registers(
                #[inline(always)]
                |writer| {
                    for tokens in batches {
                        batch.code(isa, &table, tokens);
                        batch.put(&table, tokens, writer);
                    }
                    table.write(rest, writer);
                },
            );
        },
    );
}

impl Batch {
    #[inline(always)]
    fn code<S: Narrow>(&mut self, isa: S, table: &Table, tokens: &[Token; BATCH_LEN]) {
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
            counts.store(&mut self.counts[at..]);
            isa.store_concatenated([first, second], [litlen & byte, counts], &mut self.pairs[at / 2..]);
        }
    }

    /// [`BitWriter::put`] for each pair, with one check of the room.
    #[inline(always)]
    fn put(&self, table: &Table, tokens: &[Token; BATCH_LEN], writer: &mut BitWriter<'_>) {
        let start = writer.bytes[writer.len..writer.len + BATCH_LEN * MAX_TOKEN_BYTES + 8].as_mut_ptr();
        let (mut end, mut loose, mut loose_count) = (start, writer.loose, writer.loose_count);
        let mut put = |bits: u64, count: u32| {
            loose |= bits << loose_count;
            loose_count += count;
            // SAFETY: a pair moves on by at most seven bytes, and a lone token by at most `MAX_TOKEN_BYTES`.
            unsafe {
                end.cast::<u64>().write_unaligned(loose.to_le());
                end = end.add(loose_count as usize / 8);
            }
            loose >>= loose_count & 56;
            loose_count %= 8;
        };
        for pair in 0..BATCH_LEN / 2 {
            // SAFETY: reads of fields. They are volatile so that they stay loads, which are faster than taking the
            // values out of a vector.
            let (bits, count) = unsafe {
                let count = |at: usize| (&raw const self.counts[at]).read_volatile();
                ((&raw const self.pairs[pair]).read_volatile(), count(2 * pair) + count(2 * pair + 1))
            };
            if count <= BitWriter::MAX_PUT {
                put(bits, count);
            } else {
                for &token in &tokens[2 * pair..2 * pair + 2] {
                    let (bits, count) = table.bits(token);
                    put(bits, count.min(8 * MAX_TOKEN_BYTES as u32));
                }
            }
        }
        (writer.len, writer.loose, writer.loose_count) = (writer.len + (end.addr() - start.addr()), loose, loose_count);
    }
}
