//! Huffman's algorithm on runs of symbols that share a weight, by Moffat and Turpin.
//!
//! A whole run is paired off in one step, so `n` symbols with `r` different weights take about `r log(n / r)` steps.
//! That suits a large alphabet with a long tail of rare symbols.
//!
//! ```
//! use hyflate_huffman::runs::{self, LengthRun, WeightRun};
//!
//! let weights = [WeightRun { count: 1, weight: 1 << 41 }, WeightRun { count: 1 << 40, weight: 1 }];
//! let lengths = runs::code_lengths(&weights)?;
//! assert_eq!(lengths, [LengthRun { count: 1, len: 1 }, LengthRun { count: 1 << 40, len: 41 }]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use crate::Error;

/// Symbols of one weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightRun {
    /// How many symbols there are.
    pub count: u64,
    /// The weight of each.
    pub weight: u64,
}

/// Symbols of one code length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LengthRun {
    /// How many symbols there are.
    pub count: u64,
    /// The length of each one's codeword.
    pub len: u8,
}

/// The lengths of an optimal code, shortest first. They go to the used symbols in order, heaviest first; symbols of one
/// weight may get different lengths. The runs may come in any order, and those of weight 0 are left out.
///
/// # Errors
/// [`Error::Overflow`] if the weights of all symbols sum to 2<sup>63</sup> or more.
pub fn code_lengths(weights: &[WeightRun]) -> Result<Vec<LengthRun>, Error> {
    let mut leaves: Vec<_> = weights.iter().copied().filter(|run| run.count > 0 && run.weight > 0).collect();
    let total = leaves.iter().try_fold(0u64, |sum, run| sum.checked_add(run.count.checked_mul(run.weight)?));
    total.filter(|total| total >> 63 == 0).ok_or(Error::Overflow)?;
    leaves.sort_unstable_by_key(|run| run.weight);
    let used: u64 = leaves.iter().map(|run| run.count).sum();
    if used < 2 {
        return Ok(leaves.iter().map(|_| LengthRun { count: 1, len: 1 }).collect());
    }

    let mut queues = Queues { leaves: leaves.into(), inner: VecDeque::new(), taken: alloc::vec![Taken::default()] };
    let mut merges = used - 1;
    while merges > 0 {
        let first = queues.take(u64::MAX);
        let parents = match first.count {
            1 => WeightRun { count: 1, weight: first.weight + queues.take(1).weight },
            count => WeightRun { count: count / 2, weight: 2 * first.weight },
        };
        merges -= parents.count;
        queues.inner.push_back(parents);
    }

    // The first `nodes` that were taken are those at depth `len` or below.
    let mut lengths = Vec::new();
    let (mut nodes, mut left, mut len) = (2 * (used - 1), used, 1);
    while nodes > 0 {
        nodes = 2 * queues.inner_among_first(nodes);
        let deeper = nodes - queues.inner_among_first(nodes);
        if left > deeper {
            lengths.push(LengthRun { count: left - deeper, len });
        }
        (left, len) = (deeper, len + 1);
    }
    Ok(lengths)
}

/// How many nodes have been taken so far, and how many of them were inner ones.
#[derive(Clone, Copy, Default)]
struct Taken {
    nodes: u64,
    inner: u64,
}

struct Queues {
    leaves: VecDeque<WeightRun>,
    inner: VecDeque<WeightRun>,
    /// The state at the start and after each step.
    taken: Vec<Taken>,
}

impl Queues {
    /// Takes up to `most` nodes from the lightest run: one node, or an even number.
    fn take(&mut self, most: u64) -> WeightRun {
        let is_inner = self.inner.front().is_some_and(|a| self.leaves.front().is_none_or(|b| a.weight < b.weight));
        let queue = if is_inner { &mut self.inner } else { &mut self.leaves };
        let run = WeightRun { count: (queue[0].count & !1).clamp(1, most), weight: queue[0].weight };
        queue[0].count -= run.count;
        if queue[0].count == 0 {
            queue.pop_front();
        }
        let Taken { nodes, inner } = self.taken[self.taken.len() - 1];
        self.taken.push(Taken { nodes: nodes + run.count, inner: inner + if is_inner { run.count } else { 0 } });
        run
    }

    fn inner_among_first(&self, nodes: u64) -> u64 {
        let step = self.taken.partition_point(|taken| taken.nodes < nodes).max(1);
        let (before, after) = (self.taken[step - 1], self.taken[step]);
        after.inner.min(before.inner + (nodes - before.nodes))
    }
}
