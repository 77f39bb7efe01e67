//! Seeded weights, and slow but plain answers to compare with.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use testkit::Rng;

/// Weights of many shapes: full of ties or not, flat or skewed, sparse or dense, and of any magnitude.
pub fn weights(rng: &mut Rng, symbols: usize) -> Vec<u32> {
    let (bits, skewed, sparse) = (rng.range(1..=32), rng.one_in(2), rng.pick(&[1, 1, 2, 4]));
    let mut weight = |_| {
        let bits = if skewed { rng.range(1..=bits) } else { bits };
        if rng.one_in(sparse) { ((rng.next_u64() >> (64 - bits)) as u32).saturating_add(1) } else { 0 }
    };
    (0..symbols).map(&mut weight).collect()
}

/// The weights that give the deepest tree.
pub fn fibonacci(symbols: usize) -> Vec<u32> {
    let pairs = std::iter::successors(Some((1u64, 1)), |&(a, b)| Some((b, a + b)));
    pairs.take(symbols).map(|pair| pair.0.try_into().unwrap()).collect()
}

pub fn used(weights: &[u32]) -> Vec<u64> {
    weights.iter().filter(|&&weight| weight > 0).map(|&weight| weight.into()).collect()
}

pub fn cost(weights: &[u32], lengths: &[u8]) -> u64 {
    weights.iter().zip(lengths).map(|(&weight, &len)| u64::from(weight) * u64::from(len)).sum()
}

/// Checks that exactly the used symbols have codewords, and that the Kraft sum is 1 if there are two or more.
#[track_caller]
pub fn assert_complete(weights: &[u32], lengths: &[u8]) {
    assert!(weights.iter().zip(lengths).all(|(&weight, &len)| (weight == 0) == (len == 0)), "{weights:?}");
    let kraft: u128 = lengths.iter().filter(|&&len| len > 0).map(|&len| 1 << (120 - len)).sum();
    assert_eq!(kraft, (used(weights).len().min(2) as u128) << 119, "{weights:?}");
}

/// The textbook algorithm: a code costs the sum of its inner nodes.
pub fn huffman_cost(weights: &[u32]) -> u64 {
    let mut heap: BinaryHeap<_> = used(weights).into_iter().map(Reverse).collect();
    let mut cost = if heap.len() == 1 { heap.peek().unwrap().0 } else { 0 };
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        cost += a + b;
        heap.push(Reverse(a + b));
    }
    cost
}

/// The least cost over all trees of `radix` branches and at most `max_len` levels: at each level, it tries every
/// number of leaves.
pub fn least_cost(weights: &[u32], radix: usize, max_len: u8) -> Option<u64> {
    let mut weights = used(weights);
    weights.sort_unstable();
    // The least cost so far, by the number of symbols still to place and of free nodes.
    let mut states = HashMap::from([((weights.len(), 1), 0)]);
    for _ in 0..max_len {
        let mut next = HashMap::new();
        for ((left, free), cost) in states {
            let (nodes, cost) = (left.min(free * radix), cost + weights[..left].iter().sum::<u64>());
            for leaves in 0..=nodes {
                let best = next.entry((left - leaves, nodes - leaves)).or_insert(cost);
                *best = cost.min(*best);
            }
        }
        states = next;
    }
    states.into_iter().filter(|((left, _), _)| *left == 0).map(|(_, cost)| cost).min()
}

/// Package-merge as its authors state it, with whole rows.
pub fn package_merge_cost(weights: &[u32], max_len: u8) -> u64 {
    let (leaves, mut row) = (used(weights), Vec::<u64>::new());
    for _ in 0..max_len {
        row = row.chunks_exact(2).map(|pair| pair[0] + pair[1]).chain(leaves.iter().copied()).collect();
        row.sort_unstable();
    }
    row.iter().take((2 * leaves.len()).saturating_sub(2).max(1)).sum()
}
