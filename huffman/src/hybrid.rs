//! Huffman's algorithm, with a length limit kept by adjusting the counts per length.

#![forbid(unsafe_code)]

use alloc::vec;

use crate::{Cpu, Error, tree};

/// Writes each symbol's code length: 0 for a weight of 0, and 1 for a lone used symbol.
pub fn code_lengths(_: Cpu, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    match weights.len() {
        ..=288 => build(weights, max_len, lengths, &mut [0; 288], &mut [0; 288], &mut [0; 288]),
        len => build(weights, max_len, lengths, &mut vec![0; len], &mut vec![0; len], &mut vec![0; len]),
    }
}

fn build(
    weights: &[u32],
    max_len: u8,
    lengths: &mut [u8],
    leaves: &mut [u64],
    sums: &mut [u64],
    heads: &mut [u32],
) -> Result<(), Error> {
    if weights.len() != lengths.len() {
        return Err(Error::SizeMismatch);
    }
    let mut used = 0;
    for (symbol, (&weight, len)) in weights.iter().zip(&mut *lengths).enumerate() {
        leaves[used] = u64::from(weight) << 32 | symbol as u64;
        *len = u8::from(weight > 0);
        used += usize::from(weight > 0);
    }
    tree::check_limit(used, max_len)?;
    if used > 2 {
        leaves[..used].sort_unstable();
        tree::assign(&leaves[..used], sums, heads, max_len, lengths);
    }
    Ok(())
}
