//! Optimal order-preserving codes, by Garsia and Wachs.
//!
//! The leftmost two neighbours of which the first is no heavier than the node after them are joined, and their parent
//! moves left past all lighter nodes. The tree is out of order, but an ordered one has the same depths.
//!
//! Those moves are made one place at a time. They are short for most weights, but the worst case, a long and slowly
//! falling list, takes quadratic time; [`ordered`](crate::ordered) is always linear.
//!
//! ```
//! use hyflate_huffman::{garsia_wachs, ordered};
//!
//! let mut lengths = [0; 4];
//! garsia_wachs::code_lengths(&[5, 1, 1, 9], &mut lengths)?;
//! assert_eq!(lengths, [2, 3, 3, 1]);
//! assert_eq!(ordered::codewords(&lengths)?[2].to_string(), "011");
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::{vec, vec::Vec};

use crate::{Error, tree};

#[derive(Clone, Copy)]
struct Node {
    weight: u64,
    number: usize,
}

/// Writes each symbol's code length: 0 for a weight of 0, and 1 for a lone used symbol.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, and [`Error::Overflow`] for 2<sup>31</sup> symbols
/// or more.
pub fn code_lengths(weights: &[u32], lengths: &mut [u8]) -> Result<(), Error> {
    tree::check_sizes(weights, lengths)?;
    tree::one_bit_each(weights, lengths);
    let used = weights.iter().filter(|&&weight| weight > 0);
    // The list is cut in two at the place under view: `left`, and then `right` from its end to its start.
    let mut right: Vec<_> = used.enumerate().map(|(number, &weight)| Node { weight: weight.into(), number }).collect();
    right.reverse();
    let leaves = right.len();
    if leaves <= 2 {
        return Ok(());
    }
    let mut left: Vec<Node> = Vec::with_capacity(leaves);
    let mut parents = vec![0; 2 * leaves - 2];
    for number in leaves..=parents.len() {
        let (a, b) = loop {
            match left[..] {
                [.., a, b] if right.last().is_none_or(|next| a.weight <= next.weight) => break (a, b),
                _ => left.extend(right.pop()),
            }
        };
        left.truncate(left.len() - 2);
        (parents[a.number], parents[b.number]) = (number, number);
        let weight = a.weight + b.weight;
        while let Some(lighter) = left.pop_if(|node| node.weight < weight) {
            right.push(lighter);
        }
        right.push(Node { weight, number });
    }
    lengths.iter_mut().filter(|len| **len > 0).zip(tree::depths(&parents)).for_each(|(len, depth)| *len = depth);
    Ok(())
}
