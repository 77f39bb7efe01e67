//! Huffman codes whose codewords are strings of digits in any radix, such as whole bytes.
//!
//! ```
//! use hyflate_huffman::radix::{self, Radix};
//!
//! let (ternary, mut lengths) = (Radix::new(3)?, [0; 5]);
//! radix::code_lengths(&[9, 7, 2, 1, 1], ternary, &mut lengths)?;
//! assert_eq!(lengths, [1, 1, 2, 2, 2]);
//! assert_eq!(radix::codewords(&lengths, ternary)?[3], [2, 1]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::{vec, vec::Vec};

use crate::{Error, sort};

/// The number of different digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Radix(u16);

impl Radix {
    /// A radix whose digits fit in a byte.
    ///
    /// # Errors
    /// [`Error::InvalidRadix`] unless `digits` is from 2 to 256.
    pub const fn new(digits: u16) -> Result<Self, Error> {
        if matches!(digits, 2..=256) { Ok(Self(digits)) } else { Err(Error::InvalidRadix) }
    }

    /// The number of digits.
    pub const fn get(self) -> u16 {
        self.0
    }
}

/// Writes the number of digits of each symbol's codeword in an optimal code: 0 for a weight of 0.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, and [`Error::Overflow`] for 2<sup>31</sup> symbols
/// or more.
pub fn code_lengths(weights: &[u32], radix: Radix, lengths: &mut [u8]) -> Result<(), Error> {
    sort::build_with(weights, lengths, |symbols, leaves, lengths| {
        let (used, radix) = (leaves.len(), usize::from(radix.0));
        // The inner nodes follow the leaves, and the last one is the root.
        let mut nodes = leaves.to_vec();
        let root = used + (used - 1).div_ceil(radix - 1) - 1;
        let mut parents = vec![0; root];
        // Only the first inner node may be short of children, as if it had dummies of weight 0.
        let mut children = 2 + (used - 2) % (radix - 1);
        let (mut leaf, mut inner) = (0, used);
        for parent in used..=root {
            let mut weight = 0;
            for _ in 0..children {
                let takes_inner = leaf == used || (inner < parent && nodes[inner] < nodes[leaf]);
                let next = if takes_inner { &mut inner } else { &mut leaf };
                weight += nodes[*next];
                parents[*next] = parent;
                *next += 1;
            }
            nodes.push(weight);
            children = radix;
        }
        symbols.iter().zip(crate::tree::depths(&parents)).for_each(|(&symbol, len)| lengths[symbol as usize] = len);
    })
}

/// The digits of each symbol's canonical codeword, and none for a length of 0.
///
/// # Errors
/// [`Error::Overfull`] if no prefix code has these lengths.
pub fn codewords(lengths: &[u8], radix: Radix) -> Result<Vec<Vec<u8>>, Error> {
    let mut order: Vec<_> = (0..lengths.len()).filter(|&symbol| lengths[symbol] > 0).collect();
    order.sort_by_key(|&symbol| lengths[symbol]);
    let mut codewords = vec![Vec::new(); lengths.len()];
    let mut digits: Vec<u8> = Vec::new();
    for symbol in order {
        if !digits.is_empty() {
            let place = digits.iter().rposition(|&digit| u16::from(digit) + 1 < radix.0).ok_or(Error::Overfull)?;
            digits[place] += 1;
            digits.truncate(place + 1);
        }
        digits.resize(lengths[symbol].into(), 0);
        codewords[symbol].clone_from(&digits);
    }
    Ok(codewords)
}
