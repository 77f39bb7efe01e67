//! Huffman's algorithm on an unsorted array, searched for its minimum with vectors.
//!
//! This is the method of Guilford and Gopal, "Fast Computation of Huffman Codes" (Intel, 2016), with five changes.
//! One pass finds both minima. Entries move once per eight merges, not in each, and of a long array those eight search
//! only the smaller keys. A key has 22 bits of weight, not 16. And ties go by a node's number, not by its slot, so the
//! lengths are those of the [`heap`].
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

use hyflate_cpu::vector::{self, Basic, Isa, Vector};

use crate::scratch::MAX_SYMBOLS;
use crate::tree::{self, Recorder};
use crate::{Cpu, Error, gather, heap};

/// Writes the same lengths as [`hybrid::code_lengths`](crate::hybrid::code_lengths).
///
/// The heap stands in on the portable tier, above 288 symbols, and where the weights sum to 2<sup>22</sup> or more.
///
/// # Errors
/// Those of [`heap::code_lengths`].
pub fn code_lengths(cpu: Cpu, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    match vector::basic(cpu) {
        Some(isa) if fits(weights) => Isa::run(
            isa,
            #[inline(always)]
            || build(isa, weights, max_len, lengths),
        ),
        _ => heap::code_lengths(weights, max_len, lengths),
    }
}

type Keys = <Basic as Isa>::V;

/// A key is a weight above a node's number.
const NUMBER_BITS: u32 = 10;
const NUMBER_MASK: u32 = (1 << NUMBER_BITS) - 1;
const _: () = assert!(2 * MAX_SYMBOLS <= NUMBER_MASK as usize);
/// The search reads two vectors at a time.
const STRIDE: usize = 2 * Basic::LANES;

fn fits(weights: &[u32]) -> bool {
    weights.len() <= MAX_SYMBOLS && weights.iter().copied().map(u64::from).sum::<u64>() >> (32 - NUMBER_BITS) == 0
}

#[inline(always)]
fn build(isa: Basic, weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    tree::check_sizes(weights, lengths)?;
    let mut keys = [u32::MAX; MAX_SYMBOLS + STRIDE];
    let (used, _) = gather::keys(isa, weights, NUMBER_BITS, &mut keys);
    tree::check_limit(used, max_len)?;
    if used <= 2 {
        tree::one_bit_each(weights, lengths);
        return Ok(());
    }
    let (mut symbols, mut inner) = ([0; MAX_SYMBOLS + 1], [0; MAX_SYMBOLS]);
    let mut tree = Recorder::new(weights.len(), &mut symbols, &mut inner);
    // Keys below the floor have been taken.
    let mut floor = isa.splat(0);
    let (mut len, mut few) = (used, [0; MAX_SYMBOLS + 2 * STRIDE]);
    for merged in (1..used).step_by(Basic::LANES) {
        // New nodes wait in a register, because a vector load stalls on a key that was just stored.
        let mut parents = isa.splat(u32::MAX);
        let all = &keys[..len.next_multiple_of(STRIDE)];
        let searched = if len > 5 * STRIDE { shortlist(isa, all, &mut few) } else { all };
        for lane in 0..Basic::LANES.min(used - merged) {
            let pair = two_smallest(isa, searched, parents, floor);
            floor = pair[1] + isa.splat(1);
            let (a, b) = (pair[0].first(), pair[1].first());
            let parent = (a & !NUMBER_MASK) + (b & !NUMBER_MASK) + tree.join([a & NUMBER_MASK, b & NUMBER_MASK]);
            parents = Keys::select(isa.counting().equals(isa.splat(lane as u32)), isa.splat(parent), parents);
        }
        let mut kept = 0;
        for start in (0..len).step_by(Basic::LANES) {
            kept += store_live(isa, isa.load(&keys[start..]), floor, &mut keys[kept..]);
        }
        len = kept + store_live(isa, parents, floor, &mut keys[kept..]);
        keys[len..len + STRIDE].fill(u32::MAX);
    }
    tree.finish(max_len, &mut [0; MAX_SYMBOLS], lengths);
    Ok(())
}

/// Some of `keys`, with the [`STRIDE`] smallest among them, which are all that the next merges can take.
#[inline(always)]
fn shortlist<'a>(isa: Basic, keys: &[u32], few: &'a mut [u32]) -> &'a [u32] {
    let mut least = [isa.splat(u32::MAX); 2];
    for keys in keys.chunks_exact(STRIDE) {
        least = [least[0].min_unsigned(isa.load(keys)), least[1].min_unsigned(isa.load(&keys[Basic::LANES..]))];
    }
    // Each column has a key that is no greater than this.
    let mut bound = least[0].max_unsigned(least[1]);
    for distance in [4, 2, 1] {
        bound = bound.max_unsigned(bound.swap_lanes(distance));
    }
    let mut count = 0;
    for keys in keys.chunks_exact(Basic::LANES) {
        let keys = isa.load(keys);
        count += keys.store_set(Keys::bits(keys.min_unsigned(bound).equals(keys)), &mut few[count..]);
    }
    few[count..count + STRIDE].fill(u32::MAX);
    &few[..count.next_multiple_of(STRIDE)]
}

/// Writes a vector that starts with the keys from `floor` up, without any `u32::MAX`. Returns their number.
#[inline(always)]
fn store_live(isa: Basic, keys: Keys, floor: Keys, to: &mut [u32]) -> usize {
    // Adding 1 wraps `u32::MAX` around to 0.
    let next = keys + isa.splat(1);
    keys.store_set(!Keys::bits(next.min_unsigned(floor).equals(next)), to)
}

/// The two smallest keys from `floor` up, each in all lanes. Subtracting the floor wraps the keys below it around
/// to the top. Each lane keeps its two smallest, and then the lanes are folded together.
#[inline(always)]
fn two_smallest(isa: Basic, keys: &[u32], parents: Keys, floor: Keys) -> [Keys; 2] {
    let none = isa.splat(u32::MAX);
    let mut best = [none; 2];
    for keys in keys.chunks_exact(STRIDE) {
        let (a, b) = (isa.load(keys) - floor, isa.load(&keys[Basic::LANES..]) - floor);
        best = smallest_of(best, [a.min_unsigned(b), a.max_unsigned(b)]);
    }
    best = smallest_of(best, [parents - floor, none]);
    for distance in [4, 2, 1] {
        best = smallest_of(best, [best[0].swap_lanes(distance), best[1].swap_lanes(distance)]);
    }
    [best[0] + floor, best[1] + floor]
}

/// The two smallest of two ordered pairs, in order.
#[inline(always)]
fn smallest_of(a: [Keys; 2], b: [Keys; 2]) -> [Keys; 2] {
    [a[0].min_unsigned(b[0]), a[0].max_unsigned(b[0]).min_unsigned(b[1]).min_unsigned(a[1])]
}
