//! Optimal length-limited codes, by Larmore and Hirschberg's package-merge.
//!
//! The method has a row for each depth. The deepest holds the leaves; each other row merges the leaves with the
//! pairs, or packages, of the row below. A row starts like the order of nodes in Huffman's algorithm, and for longer
//! the higher it is. So Huffman's tree is built first: it is the answer if it keeps the limit, and otherwise it
//! spares the start of every row.
//!
//! ```
//! let mut lengths = [0; 10];
//! hyflate_huffman::package_merge::code_lengths(&[20, 17, 6, 3, 2, 2, 2, 1, 1, 1], 4, &mut lengths)?;
//! assert_eq!(lengths, [2, 2, 4, 4, 4, 4, 4, 4, 4, 4]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use crate::gather::SPARE;
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS, Scratch};
use crate::tree::{self, NO_NODE};
use crate::{Cpu, Error, sort};

/// The highest limit for which the rows of a small alphabet lie on the stack.
const STACK_ROWS: usize = 16;

/// Writes the code lengths of least cost among those of at most `max_len` bits: 0 for a weight of 0, and 1 for a
/// lone used symbol. Nothing is allocated for up to 288 symbols with a limit of up to 16.
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one length per weight, [`Error::LimitTooSmall`] for more than
/// 2<sup>`max_len`</sup> used symbols, and [`Error::Overflow`] for 2<sup>31</sup> symbols or more, or a cost near
/// 2<sup>64</sup>.
pub fn code_lengths(weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    tree::check_sizes(weights, lengths)?;
    let cpu = Cpu::detect();
    match weights.len() {
        ..=FEW_SYMBOLS => build::<{ sort::SHORT }, { FEW_SYMBOLS * STACK_ROWS }>(cpu, weights, max_len, lengths),
        _ => build::<{ sort::LONG }, { MAX_SYMBOLS * STACK_ROWS }>(cpu, weights, max_len, lengths),
    }
}

fn build<const N: usize, const ROWS: usize>(
    cpu: Cpu,
    weights: &[u32],
    max_len: u8,
    lengths: &mut [u8],
) -> Result<(), Error> {
    let len = weights.len() + SPARE;
    let (mut symbols, mut leaves) = (Scratch::<_, N>::filled(u32::MAX), Scratch::<_, N>::filled(0));
    let (symbols, leaves) = (symbols.at_least(len), leaves.at_least(len));
    let used = sort::used_symbols(cpu, weights, symbols, leaves);
    tree::check_limit(used, max_len)?;
    if used <= 2 {
        tree::one_bit_each(weights, lengths);
        return Ok(());
    }
    let (mut sums, mut inner) = (Scratch::<_, N>::filled(NO_NODE), Scratch::<_, N>::filled(0));
    let (sums, inner) = (sums.at_least(len), inner.at_least(len));
    tree::pair_sorted(leaves, used, sums, inner);
    let mut steps = Scratch::<_, N>::filled(0);
    let steps = &mut steps.at_least(len)[..used];
    if !tree::mark_depths(max_len, steps, |_, pairs| inner[pairs]) {
        // A package holds each leaf at most once per row.
        sums[used - 2].checked_mul(max_len.into()).ok_or(Error::Overflow)?;
        let rows_len = used.checked_mul(max_len.into()).ok_or(Error::Overflow)?;
        let mut rows = Scratch::<_, ROWS>::filled(0);
        let rows = &mut rows.at_least(rows_len)[..rows_len];
        let (mut below, mut packages) = (Scratch::<_, N>::filled(NO_NODE), Scratch::<_, N>::filled(NO_NODE));
        merge_rows(leaves, sums, &inner[..used], [below.at_least(len), packages.at_least(len)], rows);
        steps.fill(0);
        tree::mark_depths(max_len, steps, |depth, pairs| rows[depth * used + pairs]);
    }
    tree::write_lengths(&symbols[..used], steps, lengths);
    Ok(())
}

/// Fills each row, the top one first in `rows`, with the number of packages among its first 0, 1, 2... pairs.
/// `sums` and `inner` describe Huffman's tree, and both `spare` arrays start as [`NO_NODE`]s.
#[inline(never)]
fn merge_rows(leaves: &[u64], sums: &[u64], inner: &[u32], spare: [&mut [u64]; 2], rows: &mut [u32]) {
    let (used, [mut below, mut packages]) = (inner.len(), spare);
    // How many packages the row below has, and how many of them are nodes of Huffman's tree.
    let (mut count, mut shared) = (0, 0);
    for row in rows.chunks_exact_mut(used).rev() {
        count = (used + count) / 2;
        shared = inner.partition_point(|&taken| taken as usize <= shared) - 1;
        row[..=shared].copy_from_slice(&inner[..=shared]);
        packages[..shared].copy_from_slice(&sums[..shared]);
        let mut package = inner[shared];
        let mut leaf = 2 * shared as u32 - package;
        for (sum, in_row) in packages[shared..count].iter_mut().zip(&mut row[shared + 1..]) {
            let (weight, taken) = tree::next_pair(leaves, leaf, below, package);
            package += taken;
            leaf = leaf + 2 - taken;
            (*sum, *in_row) = (weight, package);
        }
        (below, packages) = (packages, below);
    }
}
