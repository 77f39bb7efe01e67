//! Huffman's algorithm on a binary heap: the textbook method, tuned.
//!
//! A node is one word, with its weight above its number, so that one comparison orders two nodes.
//!
//! ```
//! let mut lengths = [0; 8];
//! hyflate_huffman::heap::code_lengths(&[4, 1, 3, 7, 15, 2, 25, 9], 15, &mut lengths)?;
//! assert_eq!(lengths, [3, 5, 4, 3, 2, 5, 2, 3]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use crate::Error;
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS, Scratch};
use crate::tree::{self, NO_NODE, Recorder};

/// Writes the same lengths as [`hybrid::code_lengths`](crate::hybrid::code_lengths).
///
/// # Errors
/// As there, and [`Error::Overflow`] if the sum of the weights times the size of the alphabet nears 2<sup>62</sup>.
pub fn code_lengths(weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    tree::check_sizes(weights, lengths)?;
    if weights.len() <= FEW_SYMBOLS {
        build::<{ FEW_SYMBOLS + 1 }, { heap_len(FEW_SYMBOLS) }>(weights, max_len, lengths)
    } else {
        build::<{ MAX_SYMBOLS + 1 }, { heap_len(MAX_SYMBOLS) }>(weights, max_len, lengths)
    }
}

/// The root is at index 1, and the last level is filled up with [`NO_NODE`].
const fn heap_len(nodes: usize) -> usize {
    (nodes + 2).next_power_of_two()
}

fn build<const N: usize, const HEAP: usize>(weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    let alphabet = weights.len();
    let number_bits = (2 * alphabet + 1).ilog2() + 1;
    let number_mask = (1 << number_bits) - 1;
    let mut heap = Scratch::<_, HEAP>::filled(NO_NODE);
    let heap = heap.at_least(heap_len(alphabet));
    let (mut used, mut total) = (0, 0);
    for (symbol, &weight) in weights.iter().enumerate() {
        heap[used + 1] = u64::from(weight) << number_bits | symbol as u64;
        used += usize::from(weight > 0);
        total += u64::from(weight);
    }
    heap[used + 1] = NO_NODE;
    tree::check_limit(used, max_len)?;
    if total.leading_zeros() < number_bits {
        return Err(Error::Overflow);
    }
    if used <= 2 {
        tree::one_bit_each(weights, lengths);
        return Ok(());
    }

    let (mut symbols, mut inner) = (Scratch::<_, N>::filled(0), Scratch::<_, N>::filled(0));
    let mut tree = Recorder::new(alphabet, symbols.at_least(used + 1), inner.at_least(used));
    for index in (1..=used / 2).rev() {
        sift_down(heap, used, index, heap[index]);
    }
    for len in (1..used).rev() {
        let first = heap[1];
        let last = core::mem::replace(&mut heap[len + 1], NO_NODE);
        sift_down(heap, len, 1, last);
        let second = heap[1];
        let parent = tree.join([first, second].map(|node| (node & number_mask) as u32));
        sift_down(heap, len, 1, (first & !number_mask) + (second & !number_mask) + u64::from(parent));
    }
    tree.finish(max_len, Scratch::<_, N>::filled(0).at_least(used), lengths);
    Ok(())
}

/// Puts `node` in place of the one at `index`. It always goes down to the last level, swapping or not, because
/// stopping early costs a mispredicted branch.
#[inline(always)]
fn sift_down(heap: &mut [u64], len: usize, mut index: usize, mut node: u64) {
    for _ in index.ilog2()..len.ilog2() {
        let children = &heap[2 * index..2 * index + 2];
        let (child, next) = (children[0].min(children[1]), 2 * index + usize::from(children[1] < children[0]));
        heap[index] = node.min(child);
        (index, node) = (next, node.max(child));
    }
    heap[index] = node;
}
