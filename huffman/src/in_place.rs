//! Huffman's algorithm in linear time within the array of sorted weights, by Moffat and Katajainen.
//!
//! The leaves and the inner nodes each form a queue in order of weight, and the inner nodes fit where the leaves have
//! been. Their entries then become in turn the index of the parent, a depth, and the length of a leaf.
//!
//! ```
//! let mut weights = [1, 1, 1, 2, 6, 10];
//! hyflate_huffman::in_place::sorted_weights_to_lengths(&mut weights)?;
//! assert_eq!(weights, [4, 4, 4, 4, 2, 1]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use crate::{Error, sort};

/// Sorts the weights, and writes the same lengths as [`hybrid`](crate::hybrid) does without a limit.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, and [`Error::Overflow`] for 2<sup>31</sup> symbols
/// or more.
pub fn code_lengths(weights: &[u32], lengths: &mut [u8]) -> Result<(), Error> {
    sort::build_with(weights, lengths, |symbols, nodes, lengths| {
        transform(nodes);
        symbols.iter().zip(nodes).for_each(|(&symbol, len)| lengths[symbol as usize] = *len as u8);
    })
}

/// Replaces each weight by its code length, with no other memory.
///
/// # Errors
/// [`Error::Unsorted`] unless the weights are positive and never fall, and [`Error::Overflow`] if their sum does not
/// fit in 64 bits. The weights are then unchanged.
pub fn sorted_weights_to_lengths(weights: &mut [u64]) -> Result<(), Error> {
    if weights.first() == Some(&0) || !weights.is_sorted() {
        return Err(Error::Unsorted);
    }
    weights.iter().try_fold(0u64, |sum, &weight| sum.checked_add(weight)).ok_or(Error::Overflow)?;
    if weights.len() > 2 {
        transform(weights);
    } else {
        weights.fill(1);
    }
    Ok(())
}

fn transform(nodes: &mut [u64]) {
    let root = nodes.len() - 2;
    let (mut leaf, mut inner) = (0, 0);
    for parent in 0..=root {
        let mut weight = 0;
        for _ in 0..2 {
            if leaf == nodes.len() || (inner < parent && nodes[inner] < nodes[leaf]) {
                weight += core::mem::replace(&mut nodes[inner], parent as u64);
                inner += 1;
            } else {
                weight += nodes[leaf];
                leaf += 1;
            }
        }
        nodes[parent] = weight;
    }

    nodes[root] = 0;
    for node in (0..root).rev() {
        nodes[node] = nodes[nodes[node] as usize] + 1;
    }

    // At each depth, the places that inner nodes do not take go to the heaviest leaves that are left.
    let (mut inner_left, mut leaves_left) = (root + 1, nodes.len());
    let (mut depth, mut places) = (0, 1);
    while places > 0 {
        let inner = nodes[..inner_left].iter().rev().take_while(|&&node| node == depth).count();
        inner_left -= inner;
        nodes[leaves_left - (places - inner)..leaves_left].fill(depth);
        leaves_left -= places - inner;
        (depth, places) = (depth + 1, 2 * inner);
    }
}
