//! Order-preserving codes, whose codewords sort as their symbols do, in three linear passes.
//!
//! The first pass estimates each length as `ceil(log2(total / weight))`. The second counts upwards through codewords
//! of those lengths. The third goes backwards and drops each bit that no other codeword branches at. The result is
//! complete but not optimal; [`garsia_wachs`](crate::garsia_wachs) is.
//!
//! ```
//! use hyflate_huffman::ordered;
//!
//! let mut lengths = [0; 3];
//! ordered::code_lengths(&[1, 1, 6], &mut lengths)?;
//! let codewords: Vec<String> = ordered::codewords(&lengths)?.iter().map(|bits| bits.to_string()).collect();
//! assert_eq!(codewords, ["00", "01", "1"]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use crate::bits::Codeword;
use crate::{Error, tree};

/// Writes each symbol's code length: 0 for a weight of 0, and 1 for a lone used symbol.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, and [`Error::Overflow`] for 2<sup>31</sup> symbols
/// or more.
pub fn code_lengths(weights: &[u32], lengths: &mut [u8]) -> Result<(), Error> {
    tree::check_sizes(weights, lengths)?;
    lengths.fill(0);
    let total: u64 = weights.iter().copied().map(u64::from).sum();
    // Keeping order can take up to twice the code space, so each estimate gets a spare top bit.
    let masks = weights.iter().filter(|&&weight| weight > 0).map(|&weight| top_bits(1 + ideal_len(weight, total)));
    let mut words: Vec<Word> = Vec::with_capacity(weights.len());
    for mask in masks {
        let bits = words.last().map_or(Some(0), |last| last.successor(mask)).expect("one spare bit is enough");
        words.push(Word { bits, mask });
    }
    // A 0 is needless if it lies past the end of the next codeword, or is needless there. A 1 never is.
    let mut free_in_next = u64::MAX;
    let used = lengths.iter_mut().zip(weights).filter(|(_, weight)| **weight > 0);
    for ((len, _), word) in used.rev().zip(words.iter().rev()) {
        let needless = free_in_next & !word.bits & word.mask;
        *len = (word.mask & !needless).count_ones().max(1) as u8;
        free_in_next = needless | !word.mask;
    }
    Ok(())
}

/// The lowest codewords of these lengths that rise from symbol to symbol, and an empty one for a length of 0.
///
/// # Errors
/// [`Error::Overfull`] if no ordered code has these lengths, and [`Error::CodewordTooLong`] for one above
/// [`Codeword::MAX_LEN`].
pub fn codewords(lengths: &[u8]) -> Result<Vec<Codeword>, Error> {
    let mut last: Option<Word> = None;
    let codeword = |&len: &u8| match len {
        0 => Ok(Codeword::default()),
        1..=Codeword::MAX_LEN => {
            let mask = top_bits(len.into());
            let bits = last.map_or(Some(0), |last| last.successor(mask)).ok_or(Error::Overfull)?;
            last = Some(Word { bits, mask });
            Codeword::new(bits >> (64 - len), len)
        }
        _ => Err(Error::CodewordTooLong),
    };
    lengths.iter().map(codeword).collect()
}

/// A codeword at the top of 64 bits.
#[derive(Clone, Copy)]
struct Word {
    bits: u64,
    mask: u64,
}

impl Word {
    /// The lowest higher codeword within `mask` that neither starts this one nor starts with it.
    fn successor(self, mask: u64) -> Option<u64> {
        Some(self.bits.checked_add((self.mask & mask).wrapping_neg())? & mask)
    }
}

fn top_bits(count: u32) -> u64 {
    u64::MAX << (64 - count)
}

/// `ceil(log2(total / weight))`, without a division.
fn ideal_len(weight: u32, total: u64) -> u32 {
    let len = total.ilog2() - weight.ilog2();
    len + u32::from(u64::from(weight) << len < total)
}
