//! Andrew Polar's codes: complete and near optimal, with no tree.
//!
//! The total is rounded up to a power of two, and each weight down. Passes from the heaviest symbol to the lightest
//! then double each weight that still fits, until the total is reached.
//!
//! ```
//! let mut lengths = [0; 5];
//! hyflate_huffman::polar::code_lengths(&[253, 190, 185, 70, 38], &mut lengths)?;
//! assert_eq!(lengths, [2, 2, 2, 3, 3]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use crate::{Error, sort};

/// Writes each symbol's code length: 0 for a weight of 0, and 1 for a lone used symbol.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, and [`Error::Overflow`] for 2<sup>31</sup> symbols
/// or more.
pub fn code_lengths(weights: &[u32], lengths: &mut [u8]) -> Result<(), Error> {
    sort::build_with(weights, lengths, |symbols, shares, lengths| {
        let total = shares.iter().sum::<u64>().next_power_of_two();
        shares.iter_mut().for_each(|share| *share = 1 << share.ilog2());
        // What is spare is a multiple of the smallest share, so each pass doubles at least one.
        let mut spare = total - shares.iter().sum::<u64>();
        while spare > 0 {
            for share in shares.iter_mut().rev() {
                let gain = if *share <= spare { *share } else { 0 };
                *share += gain;
                spare -= gain;
            }
        }
        for (&symbol, share) in symbols.iter().zip(shares) {
            lengths[symbol as usize] = (total.ilog2() - share.trailing_zeros()) as u8;
        }
    })
}
