//! Batcher's bitonic sorting network on vectors of keys: minima and maxima only, and no branch on the data.
//!
//! Every comparison sends the smaller key to the lower place. So places past the end act as if they held the largest
//! key, and the number of vectors need not be a power of two.

#![forbid(unsafe_code)]

use hyflate_cpu::vector::{Isa, MAX_LANES, Vector};

use crate::gather::{self, SYMBOL_BITS};

/// The most vectors that are merged in registers.
const RUN: usize = 8;

/// Sorts the keys of the used symbols into `keys`, which starts as `u32::MAX`s. Returns their number, or nothing if a
/// weight is too large for a key.
pub(super) fn sort_used<S: Isa>(isa: S, weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    isa.run(
        #[inline(always)]
        || {
            let (used, fits) = gather::keys(isa, weights, SYMBOL_BITS, keys);
            let count = used.div_ceil(S::LANES);
            // A count that is known when compiling keeps the vectors in registers.
            let mut first = 0;
            while first < count {
                let keys = &mut keys[first * S::LANES..];
                match count - first {
                    1 => sort::<S, 1>(isa, keys),
                    2 => sort::<S, 2>(isa, keys),
                    _ => sort::<S, { RUN / 2 }>(isa, keys),
                }
                first += RUN / 2;
            }
            first = 0;
            while first + RUN / 2 < count {
                let keys = &mut keys[first * S::LANES..];
                match count - first {
                    5 | 6 => merge_runs(isa, &mut keys[..6 * S::LANES], RUN / 2),
                    _ => merge_runs(isa, &mut keys[..RUN * S::LANES], RUN / 2),
                }
                first += RUN;
            }
            let mut run = RUN;
            while run < count {
                merge_runs(isa, &mut keys[..count * S::LANES], run);
                run *= 2;
            }
            fits.then_some(used)
        },
    )
}

#[inline(always)]
fn sort<S: Isa, const COUNT: usize>(isa: S, keys: &mut [u32]) {
    let keys = &mut keys[..COUNT * S::LANES];
    for keys in keys.chunks_exact_mut(S::LANES) {
        sort_lanes::<S>(isa.load(keys)).store(keys);
    }
    merge_runs(isa, keys, 1);
    merge_runs(isa, keys, 2);
}

/// Merges each two neighbouring sorted runs of `run` vectors.
#[inline(always)]
fn merge_runs<S: Isa>(isa: S, keys: &mut [u32], run: usize) {
    let count = keys.len() / S::LANES;
    if run >= count {
        return;
    }
    // The upper run is left with its lanes reversed, which the later steps do not mind.
    for upper in 0..count {
        if upper & run != 0 {
            let reversed = isa.load(&keys[upper * S::LANES..]).swap_lanes(S::LANES - 1);
            put_in_order(isa, keys, upper ^ (2 * run - 1), upper, reversed);
        }
    }
    for shift in (0..run.ilog2()).rev() {
        for upper in 0..count {
            if upper >> shift & 1 != 0 {
                put_in_order(isa, keys, upper ^ 1 << shift, upper, isa.load(&keys[upper * S::LANES..]));
            }
        }
    }
    for keys in keys.chunks_exact_mut(S::LANES) {
        let halves = if S::LANES == 16 { exchange(isa.load(keys), 8) } else { isa.load(keys) };
        exchange(exchange(exchange(halves, 4), 2), 1).store(keys);
    }
}

/// Gives the vector `lower` the minima of itself and `other`, and the vector `upper` the maxima.
#[inline(always)]
fn put_in_order<S: Isa>(isa: S, keys: &mut [u32], lower: usize, upper: usize, other: S::V) {
    let own = isa.load(&keys[lower * S::LANES..]);
    own.min_unsigned(other).store(&mut keys[lower * S::LANES..]);
    own.max_unsigned(other).store(&mut keys[upper * S::LANES..]);
}

#[inline(always)]
fn sort_lanes<S: Isa>(keys: S::V) -> S::V {
    debug_assert!(S::LANES == 8 || S::LANES == MAX_LANES);
    let twos = exchange(keys, 1);
    let fours = exchange(exchange(twos, 3), 1);
    let eights = exchange(exchange(exchange(fours, 7), 2), 1);
    if S::LANES == 16 { exchange(exchange(exchange(exchange(eights, 15), 4), 2), 1) } else { eights }
}

/// Puts each two lanes whose indices differ by the bits of `distance` in order.
#[inline(always)]
fn exchange<V: Vector>(keys: V, distance: usize) -> V {
    keys.min_or_max(keys.swap_lanes(distance), 1 << distance.ilog2())
}
