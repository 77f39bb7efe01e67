//! Huffman's algorithm on an unsorted array, searched for its minimum with AVX2.
//!
//! This is the method of Guilford and Gopal, "Fast Computation of Huffman Codes" (Intel, 2016), with four changes.
//! One pass finds both minima. Entries move once per eight merges, not in each. A key has 22 bits of weight, not 16.
//! And ties go by a node's number, not by its slot, so the lengths are those of the [`heap`].
//!
//! ```
//! use hyflate_huffman::{Cpu, array_min};
//!
//! let mut lengths = [0; 8];
//! array_min::code_lengths(Cpu::detect(), &[4, 1, 3, 7, 15, 2, 25, 9], 15, &mut lengths)?;
//! assert_eq!(lengths, [3, 5, 4, 3, 2, 5, 2, 3]);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use crate::{Cpu, Error, heap};

/// Writes the same lengths as [`hybrid::code_lengths`](crate::hybrid::code_lengths).
///
/// The heap stands in without AVX2, above 288 symbols, and where the weights sum to 2<sup>22</sup> or more.
///
/// # Errors
/// Those of [`heap::code_lengths`].
#[cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(unused_variables))]
pub fn code_lengths(cpu: Cpu, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(avx2) = cpu.avx2().filter(|_| packed::fits(weights)) {
        return avx2.run(
            #[inline(always)]
            || packed::build(avx2, weights, max_len, lengths),
        );
    }
    heap::code_lengths(weights, max_len, lengths)
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod packed {
    use hyflate_cpu::Avx2;

    use crate::Error;
    use crate::scratch::MAX_SYMBOLS;
    use crate::tree::{self, Recorder};
    use crate::vector::{Keys8, Vector};

    /// A key is a weight above a node's number.
    const NUMBER_BITS: u32 = 10;
    const NUMBER_MASK: u32 = (1 << NUMBER_BITS) - 1;
    const _: () = assert!(2 * MAX_SYMBOLS <= NUMBER_MASK as usize);
    /// The search reads two vectors at a time.
    const STRIDE: usize = 2 * Keys8::LANES;

    pub(super) fn fits(weights: &[u32]) -> bool {
        weights.len() <= MAX_SYMBOLS && weights.iter().copied().map(u64::from).sum::<u64>() >> (32 - NUMBER_BITS) == 0
    }

    #[inline(always)]
    pub(super) fn build(cpu: Avx2, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
        tree::check_sizes(weights, lengths)?;
        let mut keys = [u32::MAX; MAX_SYMBOLS + STRIDE];
        let (used, _) = Keys8::gather(cpu, weights, NUMBER_BITS, &mut keys);
        tree::check_limit(used, max_len)?;
        if used <= 2 {
            tree::one_bit_each(weights, lengths);
            return Ok(());
        }
        let (mut symbols, mut inner) = ([0; MAX_SYMBOLS + 1], [0; MAX_SYMBOLS]);
        let mut tree = Recorder::new(weights.len(), &mut symbols, &mut inner);
        // Keys below the floor have been taken.
        let mut floor = Keys8::splat(cpu, 0);
        let mut len = used;
        for merged in (1..used).step_by(Keys8::LANES) {
            // New nodes wait in a register, because a vector load stalls on a key that was just stored.
            let mut parents = Keys8::splat(cpu, u32::MAX);
            for lane in 0..Keys8::LANES.min(used - merged) {
                let pair = two_smallest(cpu, &keys[..len.next_multiple_of(STRIDE)], parents, floor);
                floor = pair[1].add(Keys8::splat(cpu, 1));
                let (a, b) = (pair[0].first(), pair[1].first());
                let parent = (a & !NUMBER_MASK) + (b & !NUMBER_MASK) + tree.join([a & NUMBER_MASK, b & NUMBER_MASK]);
                parents = parents.with_lane(lane, parent);
            }
            let mut kept = 0;
            for start in (0..len).step_by(Keys8::LANES) {
                kept += Keys8::load(cpu, &keys[start..]).store_live(floor, &mut keys[kept..]);
            }
            len = kept + parents.store_live(floor, &mut keys[kept..]);
            keys[len..len + STRIDE].fill(u32::MAX);
        }
        tree.finish(max_len, &mut [0; MAX_SYMBOLS], lengths);
        Ok(())
    }

    /// The two smallest keys from `floor` up, each in all lanes. Subtracting the floor wraps the keys below it around
    /// to the top. Each lane keeps its two smallest, and then the lanes are folded together.
    #[inline(always)]
    fn two_smallest(cpu: Avx2, keys: &[u32], parents: Keys8, floor: Keys8) -> [Keys8; 2] {
        let none = Keys8::splat(cpu, u32::MAX);
        let mut best = [none; 2];
        for keys in keys.chunks_exact(STRIDE) {
            let (a, b) = (Keys8::load(cpu, keys).sub(floor), Keys8::load(cpu, &keys[Keys8::LANES..]).sub(floor));
            best = smallest_of(best, [a.min(b), a.max(b)]);
        }
        best = smallest_of(best, [parents.sub(floor), none]);
        for distance in [4, 2, 1] {
            best = smallest_of(best, [best[0].swap_lanes(distance), best[1].swap_lanes(distance)]);
        }
        [best[0].add(floor), best[1].add(floor)]
    }

    /// The two smallest of two ordered pairs, in order.
    #[inline(always)]
    fn smallest_of(a: [Keys8; 2], b: [Keys8; 2]) -> [Keys8; 2] {
        [a[0].min(b[0]), a[0].max(b[0]).min(b[1]).min(a[1])]
    }
}
