//! Finds the bits at which decoding may be able to start. They are only candidates: any bytes can look like these.
//!
//! | Sign | Where decoding starts |
//! |---|---|
//! | The first fields of a dynamic block that is not the last | At the block |
//! | The end of a sync flush, `00 00 ff ff` | At the block after it, of any type |
//! | gzip's magic number and method | At the member |
//!
//! Fixed and stored blocks have too little in their headers to be told from other bits.

use core::ops::Range;

use crate::gzip::MAGIC;

const FLUSH_END: [u8; 4] = [0, 0, 0xff, 0xff];
/// A sign is seen only if this many bytes follow its first.
const LOOKAHEAD_LEN: usize = 24;
/// The bit offsets that one word is tested at. The fields that are tested take 17 bits more.
const BYTES_PER_WORD: usize = 5;
/// Signs of bytes are looked for in groups of this many offsets, with vector instructions.
const GROUP_LEN: usize = 8 * BYTES_PER_WORD * 4;

/// What comes after a [`Seam`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Next {
    Block,
    Member,
}

/// A place between two blocks or two members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Seam {
    /// Counted from the lowest bit of the input's first byte.
    pub(crate) bit: u64,
    pub(crate) next: Next,
}

/// The kinds of seam that a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wanted {
    pub(crate) blocks: bool,
    pub(crate) members: bool,
}

/// The first candidate whose bit lies in `bits`. Both count from the start of `bytes`.
pub(crate) fn first_candidate(bytes: &[u8], bits: Range<u64>, wanted: Wanted) -> Option<Seam> {
    let end = bytes.len().saturating_sub(LOOKAHEAD_LEN).min(bits.end.div_ceil(8) as usize);
    let first_in = |group: Range<usize>| {
        let by_bytes = first_sign_of_bytes(bytes, group.clone(), bits.start, wanted);
        let dynamic = if wanted.blocks { first_dynamic_header(bytes, group, bits.start) } else { None };
        by_bytes.into_iter().chain(dynamic.map(|bit| Seam { bit, next: Next::Block })).min()
    };
    let mut groups = ((bits.start / 8) as usize..end).step_by(GROUP_LEN).map(|start| start..end.min(start + GROUP_LEN));
    groups.find_map(first_in).filter(|seam| seam.bit < bits.end)
}

/// The first member or end of a flush at one of `offsets`, from `first_bit` on.
fn first_sign_of_bytes(bytes: &[u8], offsets: Range<usize>, first_bit: u64, wanted: Wanted) -> Option<Seam> {
    // Nearly all groups have neither pair of bytes.
    let around = &bytes[offsets.start.saturating_sub(2)..=offsets.end];
    let is_pair = |(&a, &b): (&u8, &u8)| (a & b == 0xff) | ((a == MAGIC[0]) & (b == MAGIC[1]));
    if around.iter().zip(&around[1..]).fold(0, |any, pair| any | u8::from(is_pair(pair))) == 0 {
        return None;
    }
    offsets.filter(|&offset| 8 * offset as u64 >= first_bit).find_map(|offset| {
        let (before, after) = bytes.split_at(offset);
        let next = match () {
            () if wanted.members && after.starts_with(&MAGIC) => Next::Member,
            () if wanted.blocks && before.ends_with(&FLUSH_END) => Next::Block,
            () => return None,
        };
        Some(Seam { bit: 8 * offset as u64, next })
    })
}

fn word_at(bytes: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(*bytes[offset..].first_chunk().expect("the lookahead covers it"))
}

/// The first bit in the bytes at `offsets`, from `first_bit` on, at which a dynamic block may start.
///
/// ```text
/// bit  0     1  2    3 .. 7    8 .. 12     13 .. 16     17 ..
///      last  type    litlen    distance    small code   small code's lengths,
///      0     0  1    count     count       count        3 bits each
/// ```
fn first_dynamic_header(bytes: &[u8], offsets: Range<usize>, first_bit: u64) -> Option<u64> {
    for offset in offsets.clone().step_by(BYTES_PER_WORD) {
        // Bit `n` of each of these masks is about the header that would start at bit `n` of the word.
        let word = word_at(bytes, offset);
        let is_dynamic = !word & !(word >> 1) & (word >> 2);
        // The counts may be at most 29, and the top four bits of 30 and 31 are all set.
        let four_ones = word & (word >> 1) & (word >> 2) & (word >> 3);
        let counts_fit = !(four_ones >> 4) & !(four_ones >> 9);
        // A distance code has at most 30 codewords, so one has at most 4 bits. The small code lists that length
        // twelfth, which sets the top bit of its count. Only blocks with no match can do without, and they are passed
        // over.
        let lists_short_lengths = word >> 16;
        let tested_bits = 8 * BYTES_PER_WORD.min(offsets.end - offset);
        let mut starts = is_dynamic & counts_fit & lists_short_lengths & ((1 << tested_bits) - 1);
        while starts != 0 {
            let shift = starts.trailing_zeros();
            let (bit, small_count) = (8 * offset as u64 + u64::from(shift), 4 + (word >> (shift + 13)) as u32 % 16);
            if small_code_is_complete(bytes, bit + 17, small_count) && bit >= first_bit {
                return Some(bit);
            }
            starts &= starts - 1;
        }
    }
    None
}

/// Whether the `count` lengths from `bit` on make a complete code. About 1 in 200 of random ones do.
#[inline(always)]
fn small_code_is_complete(bytes: &[u8], bit: u64, count: u32) -> bool {
    /// A codeword of 7 bits takes 1 of these.
    const WHOLE: u32 = 128;
    /// The share of the whole that four lengths take, capped at 255 since that is too much anyway.
    static SHARES: [u8; 1 << 12] = {
        let (mut shares, mut lengths) = ([0u8; _], 0);
        while lengths < shares.len() {
            let mut rest = lengths;
            while rest != 0 {
                shares[lengths] = shares[lengths].saturating_add(((WHOLE >> (rest % 8)) % WHOLE) as u8);
                rest /= 8;
            }
            lengths += 1;
        }
        shares
    };
    // The 19 lengths take 57 bits, which is what a word holds from any bit of its first byte.
    let lengths = (word_at(bytes, (bit / 8) as usize) >> (bit % 8)) & ((1 << (3 * count)) - 1);
    (0..5).map(|four| u32::from(SHARES[(lengths >> (12 * four)) as usize % SHARES.len()])).sum::<u32>() == WHOLE
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use testkit::{Rng, Shape};

    use super::*;
    use crate::{BlockType, DecompressOptions, Decompressor, Format, Level, Pause, Status};

    const ALL: Wanted = Wanted { blocks: true, members: true };

    fn candidates(bytes: &[u8], wanted: Wanted) -> Vec<Seam> {
        let from = |bit| first_candidate(bytes, bit..8 * bytes.len() as u64, wanted);
        core::iter::successors(from(0), |seam| from(seam.bit + 1)).collect()
    }

    #[test]
    fn every_dynamic_block_with_matches_is_found_among_few_others() {
        let (mut rng, mut data) = (Rng::new(1), Vec::new());
        Shape::ALL.into_iter().cycle().take(60).for_each(|shape| shape.append(&mut rng, 20_000, &mut data));
        let stream = crate::compress(&data, Format::Raw, Level::DEFAULT);
        let found = candidates(&stream, ALL);
        assert!(found.len() < stream.len() / 100, "{} in {} bytes", found.len(), stream.len());

        let mut decompressor = Decompressor::new(DecompressOptions::new(Format::Raw).count_symbols(true));
        let (mut start, mut count) = (0, 0);
        loop {
            let rest = &stream[decompressor.total_in() as usize..];
            assert_eq!(decompressor.decompress_until(rest, &mut data, Pause::Block).unwrap().status, Status::Paused);
            let position = decompressor.position();
            if position.is_last_block {
                break;
            }
            if position.block_type == Some(BlockType::Dynamic) && position.matches > 0 {
                assert!(found.contains(&Seam { bit: start, next: Next::Block }), "bit {start}");
                count += 1;
            }
            start = 8 * decompressor.total_in() - u64::from(position.unused_bits);
        }
        assert!(count > 10);
    }

    #[test]
    fn flushes_and_members_are_found_at_any_offset_if_they_are_wanted() {
        for offset in 0..2 * GROUP_LEN {
            let bytes = [&alloc::vec![0; offset][..], &FLUSH_END, &[0; 9], &MAGIC, &[0; 2 * LOOKAHEAD_LEN]].concat();
            let block = Seam { bit: 8 * (offset as u64 + 4), next: Next::Block };
            let member = Seam { bit: block.bit + 8 * 9, next: Next::Member };
            assert_eq!(candidates(&bytes, ALL), [block, member]);
            assert_eq!(candidates(&bytes, Wanted { blocks: false, ..ALL }), [member]);
            assert_eq!(candidates(&bytes, Wanted { members: false, ..ALL }), [block]);
        }
    }
}
