//! What every builder of Huffman codes shares: the order of nodes, and the way from a tree to code lengths.
//!
//! Nodes are ordered by weight. Among equal weights, leaves come first, by symbol, and then inner nodes, by age.
//! Huffman's algorithm pairs off the nodes in this order, so the whole tree is told by two lists: the `symbols` of the
//! leaves in order, and `inner[k]`, the number of inner nodes in the first `k` pairs. If the first `k` pairs are the
//! nodes at some depth or below, then the first `inner[k]` pairs are those at the next depth or below.

#![forbid(unsafe_code)]

use core::ops::Add;

use crate::Error;

/// Stands for the weight of a node that does not exist.
pub(crate) const NO_NODE: u64 = u64::MAX;
/// Weights grow at least like Fibonacci numbers from a leaf to the root, and the 94th does not fit in 64 bits.
pub(crate) const MAX_DEPTH: usize = 92;

/// Checks that there is a length for each weight, and that the nodes of a tree can be numbered in 32 bits.
#[inline(always)]
pub(crate) fn check_sizes(weights: &[u32], lengths: &[u8]) -> Result<(), Error> {
    if weights.len() != lengths.len() {
        return Err(Error::SizeMismatch);
    }
    if i32::try_from(weights.len()).is_ok() { Ok(()) } else { Err(Error::Overflow) }
}

/// Checks that `used` codewords of at most `max_len` bits exist.
#[inline(always)]
pub(crate) fn check_limit(used: usize, max_len: u8) -> Result<(), Error> {
    let fits = used == 0 || (max_len > 0 && (used - 1).checked_shr(max_len.into()).unwrap_or(0) == 0);
    if fits { Ok(()) } else { Err(Error::LimitTooSmall) }
}

/// Writes the lengths for at most two used symbols, which need no tree.
pub(crate) fn one_bit_each(weights: &[u32], lengths: &mut [u8]) {
    lengths.iter_mut().zip(weights).for_each(|(len, &weight)| *len = u8::from(weight > 0));
}

/// The weight of the next pair from two sorted queues, and how many of the two nodes come from `sums`.
/// Each queue must go on for two entries, if need be with [`NO_NODE`].
#[inline(always)]
pub(crate) fn next_pair<W: Copy + Ord + Add<Output = W>>(leaves: &[W], leaf: u32, sums: &[W], sum: u32) -> (W, u32) {
    let (leaf, sum) = (leaf as usize, sum as usize);
    let (leaves, sums) = (&leaves[leaf..leaf + 2], &sums[sum..sum + 2]);
    // Comparing crosswise picks both nodes at once, and without a branch.
    let weight = leaves[0].min(sums[1]) + leaves[1].min(sums[0]);
    (weight, u32::from(sums[1] < leaves[0]) + u32::from(sums[0] < leaves[1]))
}

/// Van Leeuwen's two-queue form of Huffman's algorithm. `sums` starts as [`NO_NODE`]s and gets the inner weights.
#[inline(always)]
pub(crate) fn pair_sorted(leaves: &[u64], used: usize, sums: &mut [u64], inner: &mut [u32]) {
    let (mut leaf, mut sum) = (0, 0);
    for (pair, inner) in inner[1..used].iter_mut().enumerate() {
        let (weight, taken) = next_pair(leaves, leaf, sums, sum);
        sums[pair] = weight;
        sum += taken;
        leaf = leaf + 2 - taken;
        *inner = sum;
    }
}

/// [`pair_sorted`] for weights whose sum fits 32 bits, with `u32::MAX` for no node. The counts take the place of
/// `leaves`, where they never reach one that is still needed.
#[inline(always)]
pub(crate) fn pair_sorted_in_place(leaves: &mut [u32], used: usize, sums: &mut [u32]) {
    // Leaves that are no heavier than the first pair go with their neighbours, and no step waits for the one before.
    // In a short message that is half of them.
    let (first_sum, mut pairs) = (leaves[0] + leaves[1], 0);
    while leaves[2 * pairs + 1] <= first_sum {
        sums[pairs] = leaves[2 * pairs] + leaves[2 * pairs + 1];
        pairs += 1;
    }
    leaves[..=pairs].fill(0);
    let (mut leaf, mut sum) = (2 * pairs as u32, 0);
    for pair in pairs..used - 1 {
        let (weight, taken) = next_pair(leaves, leaf, sums, sum);
        sums[pair] = weight;
        sum += taken;
        leaf = leaf + 2 - taken;
        leaves[pair + 1] = sum;
    }
}

/// Walks down from the root, and adds 1 to `steps` at the rank of the heaviest leaf at or below each depth.
/// `inner` gives the count for a depth and a number of pairs. Returns whether the tree ends within `max_len`.
#[inline(always)]
pub(crate) fn mark_depths(max_len: u8, steps: &mut [u8], inner: impl Fn(usize, usize) -> u32) -> bool {
    let mut pairs = steps.len() - 1;
    for depth in 0..usize::from(max_len) {
        let below = inner(depth, pairs) as usize;
        steps[2 * pairs - below - 1] += 1;
        pairs = below;
        if pairs == 0 {
            return true;
        }
    }
    false
}

/// Gives each symbol the sum of the `steps` from its rank up, and the unused symbols 0.
#[inline(never)]
pub(crate) fn write_lengths(symbols: &[u32], steps: &[u8], lengths: &mut [u8]) {
    lengths.fill(0);
    let mut len = 0;
    for (&symbol, &step) in symbols.iter().zip(steps).rev() {
        len += step;
        lengths[symbol as usize] = len;
    }
}

/// Writes the lengths of a tree, cut to `max_len`. `steps` is zeroed working memory.
#[inline(always)]
pub(crate) fn finish(symbols: &[u32], inner: &[u32], max_len: u8, steps: &mut [u8], lengths: &mut [u8]) {
    let steps = &mut steps[..symbols.len()];
    if !mark_depths(max_len, steps, |_, pairs| inner[pairs]) {
        adjust_counts(inner, max_len.into(), steps);
    }
    write_lengths(symbols, steps, lengths);
}

/// Marks `steps` anew for a tree that is too deep. Each leaf for which the last level has no room becomes the
/// sibling of the deepest leaf that can still move down.
#[cold]
fn adjust_counts(inner: &[u32], max_len: usize, steps: &mut [u8]) {
    let mut counts = [0; MAX_DEPTH + 1];
    let (mut pairs, mut left) = (steps.len() - 1, steps.len());
    for count in &mut counts[1..max_len] {
        pairs = inner[pairs] as usize;
        *count = left - (2 * pairs - inner[pairs] as usize);
        left -= *count;
    }
    counts[max_len] = left;
    let room = 2 * (pairs - inner[pairs] as usize);
    for _ in room..left {
        let len = (1..max_len).rfind(|&len| counts[len] > 0).expect("the limit was checked");
        counts[len] -= 1;
        counts[len + 1] += 2;
        counts[max_len] -= 1;
    }
    steps.fill(0);
    let mut leaves = 0;
    for count in counts[1..=max_len].iter().rev() {
        leaves += count;
        steps[leaves - 1] += 1;
    }
}

/// Collects the two lists from a builder that finds the lightest nodes one pair at a time.
/// Leaves are numbered by their symbols, and inner nodes from the size of the alphabet on.
pub(crate) struct Recorder<'a> {
    /// Needs a spare entry, which inner nodes are written to.
    symbols: &'a mut [u32],
    inner: &'a mut [u32],
    alphabet: u32,
    leaves: usize,
    pairs: usize,
}

impl<'a> Recorder<'a> {
    #[inline(always)]
    pub(crate) fn new(alphabet: usize, symbols: &'a mut [u32], inner: &'a mut [u32]) -> Self {
        Self { symbols, inner, alphabet: alphabet as u32, leaves: 0, pairs: 0 }
    }

    /// Notes the next two nodes, and returns the number of their parent.
    #[inline(always)]
    pub(crate) fn join(&mut self, nodes: [u32; 2]) -> u32 {
        for node in nodes {
            self.symbols[self.leaves] = node;
            self.leaves += usize::from(node < self.alphabet);
        }
        self.pairs += 1;
        self.inner[self.pairs] = (2 * self.pairs - self.leaves) as u32;
        self.alphabet + self.pairs as u32 - 1
    }

    #[inline(always)]
    pub(crate) fn finish(self, max_len: u8, steps: &mut [u8], lengths: &mut [u8]) {
        finish(&self.symbols[..self.leaves], self.inner, max_len, steps, lengths);
    }
}

/// The depth of each node, where a parent comes after its children and the root is the one past the end.
#[cfg(feature = "toolkit")]
pub(crate) fn depths(parents: &[usize]) -> alloc::vec::Vec<u8> {
    let mut depths = alloc::vec![0; parents.len() + 1];
    for (node, &parent) in parents.iter().enumerate().rev() {
        depths[node] = depths[parent] + 1;
    }
    depths
}
