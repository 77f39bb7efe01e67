//! Hashes the key at every position of a stretch of bytes, a vector at a time.

#![forbid(unsafe_code)]

use crate::vector::{BLOCK_LEN, Isa, WINDOWS_READ};

/// The longest key.
pub(crate) const MAX_KEY_LEN: usize = 16;
/// Hashes are made this many at a time, so that they stay in the first-level cache beside a table.
pub(crate) const BATCH_LEN: usize = 4 * BLOCK_LEN;
/// Odd numbers with well mixed bits, one for each word of a key.
const MULTIPLIERS: [u32; MAX_KEY_LEN / 4] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];

/// Gives the keys at the first `len` positions of `bytes` hashes of so many `bits`. `len` is rounded up to whole blocks,
/// and at most [`BATCH_LEN`].
#[inline(always)]
pub(crate) fn hash_keys<S: Isa>(isa: S, key_len: u8, bytes: &[u8], len: usize, bits: u32, to: &mut [u32; BATCH_LEN]) {
    let len = len.min(BATCH_LEN).next_multiple_of(BLOCK_LEN);
    let (bytes, to) = (&bytes[..len + MAX_KEY_LEN + WINDOWS_READ], &mut to[..len]);
    match key_len.div_ceil(4) {
        1 => hash_words::<S, 1>(isa, key_len, bytes, 32 - bits, to),
        2 => hash_words::<S, 2>(isa, key_len, bytes, 32 - bits, to),
        3 => hash_words::<S, 3>(isa, key_len, bytes, 32 - bits, to),
        _ => hash_words::<S, 4>(isa, key_len, bytes, 32 - bits, to),
    }
}

/// A sum of products, whose top bits are the best. Shifting the last multiplier drops the bytes that lie past the key.
#[inline(always)]
fn hash_words<S: Isa, const WORDS: usize>(isa: S, key_len: u8, bytes: &[u8], shift: u32, to: &mut [u32]) {
    let mut multipliers: [u32; WORDS] = *MULTIPLIERS.first_chunk().expect("there is one for each word");
    multipliers[WORDS - 1] <<= 8 * (4 * WORDS - usize::from(key_len));
    isa.sums_of_products(bytes, multipliers, shift, to);
}
