//! Huffman codes with a length limit, by the method that suits the CPU and the input.
//!
//! [`heap_or_array_min`] is the hybrid of Guilford and Gopal, "Fast Computation of Huffman Codes" (Intel, 2016), which
//! trades the heap's comparisons for vector minima. [`code_lengths`] takes that trade to its end and is faster at every
//! size: a network of vector minima orders all the leaves at once, after which the two lightest nodes are always at
//! the heads of two queues. Both give the same lengths, on every CPU.
//!
//! A tree that is too deep is cut by adjusting the number of codewords of each length. The code is then still complete,
//! but may cost more than that of [`package_merge`](crate::package_merge).
//!
//! ```
//! use hyflate_huffman::{Cpu, hybrid};
//!
//! let (weights, mut lengths) = ([4, 1, 3, 7, 15, 2, 25, 9], [0; 8]);
//! hybrid::code_lengths(Cpu::detect(), &weights, 15, &mut lengths)?;
//! assert_eq!(lengths, [3, 5, 4, 3, 2, 5, 2, 3]);
//! hybrid::code_lengths(Cpu::detect(), &weights, 4, &mut lengths)?;
//! assert_eq!(lengths, [4, 4, 4, 3, 2, 4, 2, 3]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use crate::gather::{SPARE, SYMBOL_BITS};
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS, Scratch};
use crate::tree::{self, NO_NODE};
use crate::{Cpu, Error, array_min, heap, sort};

/// The most used symbols for which Guilford and Gopal found the heap faster than the array-minimum.
const HEAP_LIMIT: usize = 140;
/// Few texts use more symbols than this, so they need not pay for filling the largest arrays.
const SOME_SYMBOLS: usize = 112;
// The weights of keys have a sum that fits 32 bits, and is not that of no node.
const _: () = assert!(MAX_SYMBOLS < 1 << SYMBOL_BITS);

/// Writes each symbol's code length: 0 for a weight of 0, and 1 for a lone used symbol. Of two symbols of one
/// weight, the later never gets the longer codeword. Nothing is allocated for up to 288 symbols.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, [`Error::LimitTooSmall`] for more than
/// 2<sup>`max_len`</sup> used symbols, and [`Error::Overflow`] for 2<sup>31</sup> symbols or more.
pub fn code_lengths(cpu: Cpu, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    tree::check_sizes(weights, lengths)?;
    let (mut few, mut many);
    let keys: &mut [u32] = if weights.len() <= FEW_SYMBOLS {
        few = [u32::MAX; sort::SHORT];
        &mut few
    } else {
        many = [u32::MAX; sort::LONG];
        &mut many
    };
    let Some(used) = sort::sort_keys(cpu, weights, keys) else {
        return by_wide_sorting(cpu, weights, max_len, lengths);
    };
    tree::check_limit(used, max_len)?;
    match used {
        ..=2 => tree::one_bit_each(weights, lengths),
        3..=FEW_SYMBOLS => from_keys::<{ sort::SHORT }>(keys, used, max_len, lengths),
        _ if used <= SOME_SYMBOLS => from_keys::<{ SOME_SYMBOLS + SPARE }>(keys, used, max_len, lengths),
        _ => from_keys::<{ sort::LONG }>(keys, used, max_len, lengths),
    }
    Ok(())
}

/// Writes the same lengths as [`code_lengths`], by the [`heap`] up to 140 used symbols and by [`array_min`] above.
///
/// # Errors
/// Those of [`heap::code_lengths`].
pub fn heap_or_array_min(cpu: Cpu, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    if weights.iter().map(|&weight| usize::from(weight > 0)).sum::<usize>() > HEAP_LIMIT {
        array_min::code_lengths(cpu, weights, max_len, lengths)
    } else {
        heap::code_lengths(weights, max_len, lengths)
    }
}

/// Builds the code from the sorted keys of at least three symbols, and at most `N` less [`SPARE`].
#[inline(never)]
fn from_keys<const N: usize>(keys: &mut [u32], used: usize, max_len: u8, lengths: &mut [u8]) {
    let (mut leaves, mut sums) = ([0; N], [u32::MAX; N]);
    sort::split_keys(keys, &mut leaves, used);
    leaves[used..used + 2].fill(u32::MAX);
    tree::pair_sorted_in_place(&mut leaves, used, &mut sums);
    tree::finish(&keys[..used], &leaves, max_len, &mut [0; N], lengths);
}

/// For any alphabet and weights. It takes twice the stack, so it has a frame of its own.
#[inline(never)]
fn by_wide_sorting(cpu: Cpu, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    const N: usize = sort::LONG;
    let len = weights.len() + SPARE;
    let (mut symbols, mut leaves) = (Scratch::<_, N>::filled(u32::MAX), Scratch::<_, N>::filled(0));
    let (symbols, leaves) = (symbols.at_least(len), leaves.at_least(len));
    let used = sort::used_symbols(cpu, weights, symbols, leaves);
    tree::check_limit(used, max_len)?;
    if used <= 2 {
        tree::one_bit_each(weights, lengths);
        return Ok(());
    }
    let mut inner = Scratch::<_, N>::filled(0);
    let inner = inner.at_least(len);
    tree::pair_sorted(leaves, used, Scratch::<_, N>::filled(NO_NODE).at_least(len), inner);
    tree::finish(&symbols[..used], inner, max_len, Scratch::<_, N>::filled(0).at_least(len), lengths);
    Ok(())
}
