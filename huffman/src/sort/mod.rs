//! Puts the used symbols in order of weight, and of symbol among equal weights.

#![forbid(unsafe_code)]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod network;

use crate::Cpu;
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS};
use crate::tree::NO_NODE;

/// A key is a weight above a symbol, in 32 bits.
const SYMBOL_BITS: u32 = MAX_SYMBOLS.ilog2() + 1;
/// The entries that the arrays need beyond one per symbol: room to store the widest vector.
pub(crate) const SPARE: usize = 16;
/// The array lengths for the two sizes of alphabet. They also cover the network's rounding up of its size.
pub(crate) const SHORT: usize = FEW_SYMBOLS + SPARE;
pub(crate) const LONG: usize = MAX_SYMBOLS + SPARE;

/// Writes the used symbols in order, and their weights followed by two [`NO_NODE`]s. Returns their number.
/// `symbols` starts as `u32::MAX`s, and both arrays have the same length: [`SHORT`], [`LONG`] or more.
#[inline(always)]
pub(crate) fn used_symbols(cpu: Cpu, weights: &[u32], symbols: &mut [u32], leaves: &mut [u64]) -> usize {
    let used = match sort_keys(cpu, weights, symbols) {
        Some(used) => {
            let chunks = symbols.as_chunks_mut::<SPARE>().0.iter_mut().zip(leaves.as_chunks_mut::<SPARE>().0);
            for (keys, leaves) in chunks.take(used.div_ceil(SPARE)) {
                for (key, leaf) in keys.iter_mut().zip(leaves) {
                    (*leaf, *key) = ((*key >> SYMBOL_BITS).into(), *key % (1 << SYMBOL_BITS));
                }
            }
            used
        }
        None => sort_wide(weights, symbols, leaves),
    };
    leaves[used..used + 2].fill(NO_NODE);
    used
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

/// Sorts the keys of the used symbols and returns their number, if all fit in 32 bits.
#[inline(always)]
#[cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(unused_variables))]
fn sort_keys(cpu: Cpu, weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    if weights.len() > MAX_SYMBOLS {
        return None;
    }
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    match (cpu.avx512(), cpu.avx2()) {
        (Some(cpu), _) => return network::with_avx512(cpu, weights, keys),
        (_, Some(cpu)) => return network::with_avx2(cpu, weights, keys),
        _ => {}
    }
    sort_portably(weights, keys)
}

fn sort_portably(weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    let (mut used, mut all_bits) = (0, 0);
    for (symbol, &weight) in (0..).zip(weights) {
        keys[used] = weight << SYMBOL_BITS | symbol;
        used += usize::from(weight > 0);
        all_bits |= weight;
    }
    (all_bits.leading_zeros() >= SYMBOL_BITS).then(|| {
        keys[..used].sort_unstable();
        used
    })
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
