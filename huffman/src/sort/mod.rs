//! Puts the used symbols in order of weight, and of symbol among equal weights.

#![forbid(unsafe_code)]

mod network;

use hyflate_cpu::vector;

use crate::Cpu;
use crate::gather::{self, SPARE, SYMBOL_BITS};
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS};
use crate::tree::NO_NODE;

/// The array lengths for the two sizes of alphabet. They also cover the network's rounding up of its size.
pub(crate) const SHORT: usize = FEW_SYMBOLS + SPARE;
pub(crate) const LONG: usize = MAX_SYMBOLS + SPARE;

/// Writes the used symbols in order, and their weights followed by two [`NO_NODE`]s. Returns their number.
/// `symbols` starts as `u32::MAX`s, and both arrays have the same length: [`SHORT`], [`LONG`] or more.
pub(crate) fn used_symbols(cpu: Cpu, weights: &[u32], symbols: &mut [u32], leaves: &mut [u64]) -> usize {
    let used = match sort_keys(cpu, weights, symbols) {
        Some(used) => {
            split_keys(symbols, leaves, used);
            used
        }
        None => sort_wide(weights, symbols, leaves),
    };
    leaves[used..used + 2].fill(NO_NODE);
    used
}

/// Moves the weights of the first `used` of `keys`, and perhaps of [`SPARE`] more, to `leaves`, which leaves symbols.
#[inline(always)]
pub(crate) fn split_keys<W: From<u32>>(keys: &mut [u32], leaves: &mut [W], used: usize) {
    let chunks = keys.as_chunks_mut::<SPARE>().0.iter_mut().zip(leaves.as_chunks_mut::<SPARE>().0);
    for (keys, leaves) in chunks.take(used.div_ceil(SPARE)) {
        for (key, leaf) in keys.iter_mut().zip(leaves) {
            (*leaf, *key) = ((*key >> SYMBOL_BITS).into(), *key % (1 << SYMBOL_BITS));
        }
    }
}

/// Runs `build` on the used symbols in order and their weights, after writing the lengths for at most two of them.
/// For more than two, `build` must write the length of each.
#[cfg(feature = "toolkit")]
pub(crate) fn build_with(
    weights: &[u32],
    lengths: &mut [u8],
    build: impl FnOnce(&[u32], &mut [u64], &mut [u8]),
) -> Result<(), crate::Error> {
    use crate::{scratch::Scratch, tree};

    tree::check_sizes(weights, lengths)?;
    let len = weights.len() + SPARE;
    let (mut symbols, mut leaves) = (Scratch::<_, LONG>::filled(u32::MAX), Scratch::<_, LONG>::filled(0));
    let (symbols, leaves) = (symbols.at_least(len), leaves.at_least(len));
    let used = used_symbols(Cpu::detect(), weights, symbols, leaves);
    tree::one_bit_each(weights, lengths);
    if used > 2 {
        build(&symbols[..used], &mut leaves[..used], lengths);
    }
    Ok(())
}

/// Sorts the keys of the used symbols and returns their number, if all fit in 32 bits. `keys` starts as `u32::MAX`s.
pub(crate) fn sort_keys(cpu: Cpu, weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    match (vector::wide(cpu), vector::basic(cpu)) {
        _ if weights.len() > MAX_SYMBOLS => None,
        (Some(isa), _) => network::sort_used(isa, weights, keys),
        (_, Some(isa)) => network::sort_used(isa, weights, keys),
        _ => sort_without_vectors(weights, keys),
    }
}

/// It widens the keys, so that the standard library's sort, which is long, is compiled for one type only.
#[inline(never)]
fn sort_without_vectors(weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    let (used, fits) = gather::one_by_one(weights, 0, SYMBOL_BITS, keys, 0);
    let wide = &mut [0u64; MAX_SYMBOLS][..used];
    wide.iter_mut().zip(&*keys).for_each(|(wide, &key)| *wide = key.into());
    wide.sort_unstable();
    keys.iter_mut().zip(wide).for_each(|(key, &mut wide)| *key = wide as u32);
    fits.then_some(used)
}

/// For any alphabet and weights, with keys of 64 bits.
fn sort_wide(weights: &[u32], symbols: &mut [u32], leaves: &mut [u64]) -> usize {
    let mut used = 0;
    for (symbol, &weight) in (0..).zip(weights) {
        leaves[used] = u64::from(weight) << 32 | symbol;
        used += usize::from(weight > 0);
    }
    leaves[..used].sort_unstable();
    for (leaf, symbol) in leaves[..used].iter_mut().zip(symbols) {
        (*leaf, *symbol) = (*leaf >> 32, *leaf as u32);
    }
    used
}
