//! Hashes the key at every position of a stretch of bytes, a vector at a time.

#![forbid(unsafe_code)]

use crate::vector::{BLOCK_LEN, Isa, WINDOWS_READ};

/// The longest key.
pub(crate) const MAX_KEY_LEN: usize = 16;
/// Hashes are made this many at a time, so that they stay in the first-level cache beside a table.
pub(crate) const BATCH_LEN: usize = 4 * BLOCK_LEN;
/// Odd numbers with well mixed bits, one for each word of a key.
const MULTIPLIERS: [u32; MAX_KEY_LEN / 4] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];

/// Hashes the keys at the first `len` positions of `bytes`, rounded up to whole blocks, and at most [`BATCH_LEN`].
/// Calls `take` with the first position of each vector of hashes, and with that vector. The top bits are the best.
#[inline(always)]
pub(crate) fn hash_keys<S: Isa>(isa: S, key_len: u8, bytes: &[u8], len: usize, take: impl FnMut(usize, S::V)) {
    match key_len.div_ceil(4) {
        1 => hash_words::<S, 1>(isa, key_len, bytes, len, take),
        2 => hash_words::<S, 2>(isa, key_len, bytes, len, take),
        3 => hash_words::<S, 3>(isa, key_len, bytes, len, take),
        _ => hash_words::<S, 4>(isa, key_len, bytes, len, take),
    }
}

/// A sum of products. Shifting the last multiplier drops the bytes that lie past the key.
#[inline(always)]
fn hash_words<S: Isa, const WORDS: usize>(
    isa: S,
    key_len: u8,
    bytes: &[u8],
    len: usize,
    mut take: impl FnMut(usize, S::V),
) {
    let last_multiplier = isa.splat(MULTIPLIERS[WORDS - 1] << (8 * (4 * WORDS - usize::from(key_len))));
    let bytes = &bytes[..len.min(BATCH_LEN).next_multiple_of(BLOCK_LEN) + MAX_KEY_LEN + WINDOWS_READ];
    for block in (0..BATCH_LEN / BLOCK_LEN).map(|block| block * BLOCK_LEN) {
        let Some(bytes) = bytes.get(block..block + BLOCK_LEN + MAX_KEY_LEN + WINDOWS_READ) else { return };
        for at in (0..BLOCK_LEN / S::LANES).map(|vector| vector * S::LANES) {
            let mut sum = isa.splat(0);
            for word in 0..WORDS {
                let multiplier = if word == WORDS - 1 { last_multiplier } else { isa.splat(MULTIPLIERS[word]) };
                let window = bytes[at + 4 * word..].first_chunk().expect("the block has a margin");
                sum = sum + isa.windows(window) * multiplier;
            }
            take(block + at, sum);
        }
    }
}
