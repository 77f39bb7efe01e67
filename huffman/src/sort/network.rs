//! Batcher's bitonic sorting network on vectors of keys: minima and maxima only, and no branch on the data.
//!
//! Every comparison sends the smaller key to the lower place. So places past the end act as if they held the largest
//! key, and the number of vectors need not be a power of two.

#![forbid(unsafe_code)]

use hyflate_cpu::{Avx2, Avx512};

use super::SYMBOL_BITS;
use crate::scratch::MAX_SYMBOLS;
use crate::vector::{Keys8, Keys16, Vector};

/// Sorts the keys of the used symbols into `keys`, which starts as `u32::MAX`s. Returns their number, or nothing if a
/// weight is too large for a key.
pub(super) fn with_avx2(cpu: Avx2, weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    cpu.run(
        #[inline(always)]
        || sort_used::<Keys8, { MAX_SYMBOLS / Keys8::LANES }>(cpu, weights, keys),
    )
}

/// As [`with_avx2`].
pub(super) fn with_avx512(cpu: Avx512, weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    cpu.run(
        #[inline(always)]
        || sort_used::<Keys16, { MAX_SYMBOLS / Keys16::LANES }>(cpu, weights, keys),
    )
}

#[inline(always)]
fn sort_used<V: Vector, const MAX: usize>(cpu: V::Proof, weights: &[u32], keys: &mut [u32]) -> Option<usize> {
    let (used, fits) = V::gather(cpu, weights, SYMBOL_BITS, keys);
    if !fits {
        return None;
    }
    // A count that is known when compiling keeps the vectors in registers.
    match used.div_ceil(V::LANES) {
        0 | 1 => sort::<V, 1>(cpu, keys, 1),
        2 => sort::<V, 2>(cpu, keys, 2),
        3 | 4 => sort::<V, 4>(cpu, keys, 4),
        5 | 6 => sort::<V, 6>(cpu, keys, 6),
        7 | 8 => sort::<V, 8>(cpu, keys, 8),
        count => sort::<V, MAX>(cpu, keys, count),
    }
    Some(used)
}

#[inline(always)]
fn sort<V: Vector, const MAX: usize>(cpu: V::Proof, keys: &mut [u32], count: usize) {
    let keys = &mut keys[..count * V::LANES];
    let mut vectors = [V::load(cpu, keys); MAX];
    let vectors = &mut vectors[..count];
    for (vector, keys) in vectors.iter_mut().zip(keys.chunks_exact(V::LANES)) {
        *vector = sort_lanes(V::load(cpu, keys));
    }
    merge_runs(vectors, 1);
    merge_runs(vectors, 2);
    merge_runs(vectors, 4);
    let mut run = 8;
    while run < count {
        merge_runs(vectors, run);
        run *= 2;
    }
    for (vector, keys) in vectors.iter().zip(keys.chunks_exact_mut(V::LANES)) {
        vector.store(keys);
    }
}

/// Merges each two neighbouring sorted runs of `run` vectors.
#[inline(always)]
fn merge_runs<V: Vector>(vectors: &mut [V], run: usize) {
    if run >= vectors.len() {
        return;
    }
    // The upper run is left with its lanes reversed, which the later steps do not mind.
    for upper in 0..vectors.len() {
        if upper & run != 0 {
            let lower = upper ^ (2 * run - 1);
            let (a, b) = (vectors[lower], vectors[upper].swap_lanes(V::LANES - 1));
            (vectors[lower], vectors[upper]) = (a.min(b), a.max(b));
        }
    }
    for shift in (0..run.ilog2()).rev() {
        for upper in 0..vectors.len() {
            if upper >> shift & 1 != 0 {
                let lower = upper ^ 1 << shift;
                let (a, b) = (vectors[lower], vectors[upper]);
                (vectors[lower], vectors[upper]) = (a.min(b), a.max(b));
            }
        }
    }
    for vector in vectors {
        let halves = if V::LANES == 16 { exchange(*vector, 8) } else { *vector };
        *vector = exchange(exchange(exchange(halves, 4), 2), 1);
    }
}

#[inline(always)]
fn sort_lanes<V: Vector>(keys: V) -> V {
    let twos = exchange(keys, 1);
    let fours = exchange(exchange(twos, 3), 1);
    let eights = exchange(exchange(exchange(fours, 7), 2), 1);
    if V::LANES == 16 { exchange(exchange(exchange(exchange(eights, 15), 4), 2), 1) } else { eights }
}

/// Puts each two lanes whose indices differ by the bits of `distance` in order.
#[inline(always)]
fn exchange<V: Vector>(keys: V, distance: usize) -> V {
    keys.min_or_max(keys.swap_lanes(distance), 1 << distance.ilog2())
}
