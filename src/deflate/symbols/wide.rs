//! Codes a vector of tokens at once, for the wide instruction set, whose registers have room for the whole code.

#![allow(unsafe_code)]

use hyflate_cpu::vector::{Isa, MAX_LANES, Vector};
use hyflate_lz77::Token;
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, END_OF_BLOCK, LENGTH_EXTRA_BITS};

use super::scalar::Coder;
use crate::deflate::bits::BitWriter;
use crate::deflate::code::Code;

/// The codewords of 32 symbols that have extra bits.
///
/// An entry has the codeword in its low half, then a byte of its length with the extra bits, then one of it without.
struct Entries([u32; 32]);

#[repr(C, align(64))]
struct Tables {
    /// Each literal's codeword, with a set bit just above it.
    literals: [u16; END_OF_BLOCK],
    lengths: Entries,
    distances: Entries,
}

/// A vector of tokens, coded.
#[derive(Clone, Copy)]
struct Coded<V> {
    /// The bits of each token's literal or length, and of its distance.
    fields: [V; 2],
    /// The number of the former, and of both.
    lens: [V; 2],
}

/// The bits of each pair of tokens, cut off if there are more than 64, and twice over their number.
#[repr(C, align(64))]
struct Pairs {
    bits: [u64; MAX_LANES / 2],
    counts: [u32; MAX_LANES],
}

pub(super) fn write<S: Isa>(isa: S, code: &Code, tokens: &[Token], writer: &mut BitWriter<'_>) {
    isa.run(
        #[inline(always)]
        || {
            let (tables, coder, zero) = (Tables::new(code), Coder::new(code), isa.splat(0));
            let mut pairs = Pairs { bits: [0; _], counts: [0; _] };
            writer.in_registers(
                #[inline(always)]
                |writer| {
                    // Each group is coded while the one before it is written.
                    let (mut groups, mut waiting) = (tokens.chunks_exact(S::LANES), None);
                    let mut coded = Coded { fields: [zero; 2], lens: [zero; 2] };
                    loop {
                        let (fits, next) = (pairs.fill(isa, coded), groups.next());
                        if let Some(group) = next {
                            // SAFETY: a token is a transparent `u32`.
                            let group = unsafe { core::slice::from_raw_parts(group.as_ptr().cast(), group.len()) };
                            coded = tables.code(isa, isa.load(group));
                        }
                        match waiting {
                            Some(_) if fits => pairs.put(S::LANES / 2, writer),
                            Some(group) => coder.write(group, writer),
                            None => {}
                        }
                        waiting = next;
                        if waiting.is_none() {
                            break coder.write(groups.remainder(), writer);
                        }
                    }
                },
            );
        },
    );
}

impl Pairs {
    /// Joins the tokens in pairs, and returns whether each of those fits [`BitWriter::MAX_PUT`].
    #[inline(always)]
    fn fill<S: Isa>(&mut self, isa: S, Coded { fields, lens }: Coded<S::V>) -> bool {
        let counts = lens[1] + lens[1].swap_lanes(1);
        isa.store_concatenated(fields, lens, &mut self.bits);
        counts.store(&mut self.counts);
        S::V::bits(counts.exceeds(isa.splat(BitWriter::MAX_PUT))) == 0
    }

    /// [`BitWriter::put`] for the first `count` pairs, which must fit, with one check of the room.
    #[inline(always)]
    fn put(&self, count: usize, writer: &mut BitWriter<'_>) {
        // Each put moves on by at most seven bytes, and the last stores eight.
        let start = writer.bytes[writer.len..writer.len + 7 * (count - 1) + 8].as_mut_ptr();
        let (mut len, mut loose, mut loose_count) = (0, writer.loose, writer.loose_count);
        for pair in 0..count {
            // SAFETY: `len` grows by at most 7, so the store is within the slice above. The reads are volatile so that
            // they stay loads, which are faster than taking the values out of a vector.
            unsafe {
                loose |= (&raw const self.bits[pair]).read_volatile() << loose_count;
                loose_count += (&raw const self.counts[2 * pair]).read_volatile();
                start.add(len).cast::<u64>().write_unaligned(loose.to_le());
            }
            let whole_bits = loose_count & 56;
            len += whole_bits as usize / 8;
            loose >>= whole_bits;
            loose_count %= 8;
        }
        (writer.len, writer.loose, writer.loose_count) = (writer.len + len, loose, loose_count);
    }
}

impl Entries {
    #[inline(always)]
    fn new(codewords: &[u16], lengths: &[u8], extra_bits: &[u8; 32]) -> Self {
        let mut entries = [0; 32];
        for (((entry, &codeword), &len), &extra) in entries.iter_mut().zip(codewords).zip(lengths).zip(extra_bits) {
            *entry = u32::from(codeword) | u32::from(len + extra) << 16 | u32::from(len) << 24;
        }
        Self(entries)
    }

    /// The bits of the symbols in the low five bits of each lane, followed by `extra`, and their number.
    #[inline(always)]
    fn code<S: Isa>(&self, isa: S, symbols: S::V, extra: S::V) -> (S::V, S::V) {
        let entry = isa.look_up_words(&self.0, symbols & isa.splat(31));
        (entry & isa.splat(0xffff) | extra.shl_each(entry >> 24), entry >> 16 & isa.splat(0xff))
    }
}

impl Tables {
    #[inline(always)]
    fn new(code: &Code) -> Self {
        let mut literals = [0; END_OF_BLOCK];
        for ((entry, &codeword), &len) in literals.iter_mut().zip(&code.litlen).zip(&code.lengths.litlen) {
            *entry = codeword | 1 << (len % 16);
        }
        Self {
            literals,
            lengths: Entries::new(
                &code.litlen[END_OF_BLOCK..],
                &code.lengths.litlen[END_OF_BLOCK..],
                &LENGTH_EXTRA_BITS,
            ),
            distances: Entries::new(&code.distance, &code.lengths.distance, &DISTANCE_EXTRA_BITS),
        }
    }

    #[inline(always)]
    fn code<S: Isa>(&self, isa: S, tokens: S::V) -> Coded<S::V> {
        // The exponent of a float is the number of its highest bit, plus 127.
        let marked = isa.look_up_shorts(&self.literals, tokens);
        let literal_count = (marked.float_bits() >> 23) - isa.splat(127);
        let literal = marked ^ isa.splat(1).shl_each(literal_count);

        let length_extra = tokens >> Token::LENGTH_EXTRA_SHIFT & isa.splat(0x1f);
        let (length, length_count) = self.lengths.code(isa, tokens, length_extra);
        let is_match = (tokens & isa.splat(END_OF_BLOCK as u32)).differs(isa.splat(0));
        let (first, first_count) =
            (S::V::select(is_match, length, literal), S::V::select(is_match, length_count, literal_count));

        let distance_extra = tokens >> Token::DISTANCE_EXTRA_SHIFT & isa.splat(0x1fff);
        let (second, second_count) = self.distances.code(isa, tokens >> Token::DISTANCE_SYMBOL_SHIFT, distance_extra);
        Coded { fields: [first, second], lens: [first_count, first_count + second_count] }
    }
}
