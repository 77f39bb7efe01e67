//! Compares each step of the machine's instruction sets with the portable one, on a block of lanes.

#![allow(unsafe_code)]

use core::array::from_fn;
use std::vec::Vec;

use testkit::Rng;

use super::*;

type Block = [u32; BLOCK_LEN];
type Operation<'a, V> = &'a dyn Fn(V, V) -> V;

/// Runs `$body`, with `$rng` seeded alike, on every instruction set, and expects the portable result.
macro_rules! assert_same_everywhere {
    (|$isa:ident, $rng:ident| $body:expr) => {
        for seed in 0..200 {
            let run = |cpu: Cpu| {
                let $rng = &mut Rng::new(seed);
                with_isa!(cpu, |$isa| $body)
            };
            for cpu in Cpu::available().skip(1) {
                assert_eq!(run(cpu), run(Cpu::PORTABLE), "{cpu:?}, seed {seed}");
            }
        }
    };
}

/// Values of every magnitude, so that some are equal.
fn block(rng: &mut Rng) -> Block {
    from_fn(|_| rng.next_u64() as u32 >> rng.below(32))
}

/// What `step` gives for each vector of a block, given its first lane's number.
fn by_vectors<S: Isa>(_: S, mut step: impl FnMut(usize) -> S::V) -> Block {
    let mut results = [0; BLOCK_LEN];
    (0..BLOCK_LEN).step_by(S::LANES).for_each(|at| step(at).store(&mut results[at..]));
    results
}

fn arithmetic<S: Isa>(isa: S, a: &Block, b: &Block) -> Vec<Block> {
    let operations: [Operation<S::V>; 14] = [
        &|a, b| (a + b) ^ (a - b),
        &|a, b| (a * b) | (a & b),
        &|a, b| (a << 7) ^ (b >> 9),
        &|a, b| a.shl_each(b & isa.splat(31)),
        &|a, b| a.shr_each(b & isa.splat(31)),
        &|a, b| a.min(b) - a.max(b),
        &|a, b| a.max_unsigned(b),
        &|a, b| a.min_unsigned(b),
        &|a, b| a.min_or_max(b, 1),
        &|a, b| a.min_or_max(b, 2),
        &|a, _| a.swap_lanes(1) + a.swap_lanes(2) * a.swap_lanes(3),
        &|a, _| (a >> 8).float_bits(),
        &|a, b| S::V::select(a.exceeds(b) | a.equals(b), a, isa.splat(5)),
        &|a, b| S::V::select(a.differs(b) & b.exceeds(isa.splat(3)), a, b),
    ];
    operations.map(|operation| by_vectors(isa, |at| operation(isa.load(&a[at..]), isa.load(&b[at..])))).into()
}

#[test]
fn lanes_compute_alike() {
    assert_same_everywhere!(|isa, rng| arithmetic(isa, &block(rng), &block(rng)));
}

fn across_lanes<S: Isa>(isa: S, values: &[u32], others: &Block) -> (Vec<Block>, u64, Vec<u32>) {
    let (load, other) = (|at: usize| isa.load(&values[at..]), |at: usize| isa.load(&others[at..]));
    let mut blocks: Vec<_> = [1, 2, 4].map(|by| by_vectors(isa, |at| load(at).ahead(load(at + S::LANES), by))).into();
    blocks.push(by_vectors(isa, |at| load(at + MAX_LANES - S::LANES).ahead(load(at + MAX_LANES), S::LANES - 1)));
    let mut best = isa.splat(0);
    blocks.push(by_vectors(isa, |at| {
        let so_far = load(at).running_max().max_unsigned(best);
        best = so_far.last();
        so_far
    }));
    let (mut woven, mut count) = ([0; 3 * BLOCK_LEN], 0);
    for at in (0..BLOCK_LEN).step_by(S::LANES) {
        count += load(at).store_after(other(at), load(at).exceeds(other(at)), &mut woven[count..]);
    }
    for at in (0..BLOCK_LEN).step_by(S::LANES) {
        count += load(at).store_set(S::V::bits(load(at).exceeds(other(at))), &mut woven[count..]);
    }
    assert_eq!(load(0).first(), values[0]);
    (blocks, isa.block_bits(|at| load(at).exceeds(other(at))), woven[..count].into())
}

#[test]
fn values_move_between_lanes_alike() {
    assert_same_everywhere!(|isa, rng| across_lanes(isa, &[block(rng), block(rng)].concat(), &block(rng)));
}

fn reads<S: Isa>(isa: S, bytes: &[u8], indices: &Block) -> [Block; 7] {
    let halves = indices.map(|index| index as u16);
    let places: Vec<_> = indices.iter().chain(indices).map(|index| index % BLOCK_LEN as u32).collect();
    [
        by_vectors(isa, |at| isa.load_u8(&bytes[at..])),
        by_vectors(isa, |at| isa.load_u16(&halves[at..])),
        by_vectors(isa, |at| isa.load_byte_pairs(&bytes[2 * at..])),
        by_vectors(isa, |at| isa.windows(bytes[at..].first_chunk().unwrap())),
        by_vectors(isa, |at| isa.look_up_32(bytes.first_chunk().unwrap(), isa.load(&indices[at..]))),
        by_vectors(isa, |at| isa.look_up_256(bytes.first_chunk().unwrap(), isa.load(&indices[at..]) << 23)),
        // SAFETY: each place is less than the length of `indices`.
        by_vectors(isa, |at| unsafe { isa.gather(indices, places[at..].first_chunk().unwrap()) }),
    ]
}

#[test]
fn eight_items_are_asked_for_and_stored_in_order() {
    for cpu in Cpu::available() {
        let (mut stored, mut calls) = ([0; 8], 0);
        let item = |at: usize| {
            calls += 1;
            0xff00 - 0x100 * calls + at as u16
        };
        with_isa!(cpu, |isa| isa.store_eight(&mut stored, item));
        assert_eq!(stored, from_fn(|at| 0xfe00 - 0xff * at as u16), "{cpu:?}");
    }
}

#[test]
fn memory_is_read_alike() {
    assert_same_everywhere!(|isa, rng| reads(isa, &rng.bytes(256), &block(rng)));
}

fn hashes<S: Isa, const WORDS: usize>(isa: S, rng: &mut Rng) -> Vec<u32> {
    let (multipliers, shift): ([u32; WORDS], _) = (from_fn(|_| rng.next_u64() as u32), rng.range(12..=31) as u32);
    let mut sums = std::vec![0; BLOCK_LEN * rng.range(1..=6)];
    let bytes = rng.bytes(sums.len() + 4 * WORDS + WINDOWS_READ);
    isa.sums_of_products(&bytes, multipliers, shift, &mut sums);
    for (at, &sum) in sums.iter().enumerate() {
        let words = bytes[at..].as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
        let products = words.zip(multipliers).map(|(word, multiplier)| word.wrapping_mul(multiplier));
        assert_eq!(sum, products.fold(0, u32::wrapping_add) >> shift);
    }
    sums
}

#[test]
fn sums_of_products_are_exact() {
    assert_same_everywhere!(|isa, rng| [hashes::<_, 1>(isa, rng), hashes::<_, 2>(isa, rng), hashes::<_, 4>(isa, rng)]);
}

fn is_transposed<S: Isa>(isa: S) -> bool {
    let mut rows = from_fn(|row| isa.counting() + isa.splat(100 * row as u32));
    isa.transpose(&mut rows);
    let column = |lane: usize| isa.counting() * isa.splat(100) + isa.splat(lane as u32);
    (0..S::LANES).all(|lane| S::V::bits(rows[lane].differs(column(lane))) == 0)
}

#[test]
fn transposing_swaps_rows_and_lanes() {
    for cpu in Cpu::available() {
        assert!(with_isa!(cpu, |isa| is_transposed(isa)), "{:?}", cpu.tier());
    }
}

/// Measures candidates in bytes that seldom differ, and checks each length by counting.
fn measures<S: Isa>(isa: S, span: usize, rng: &mut Rng) -> [usize; 3] {
    let rarity = 2 + rng.below(40);
    let bytes: Vec<u8> = (0..1024).map(|_| u8::from(rng.below(rarity) == 0)).collect();
    let (own, sources, mut results) =
        (&bytes[512..], from_fn::<_, BLOCK_LEN, _>(|_| rng.below(512) as u16), [0; BLOCK_LEN]);
    // SAFETY: no place is within 64 bytes of the end.
    unsafe { isa.compare(own.as_ptr(), bytes.as_ptr(), span, &sources, &mut results) };
    let ahead = by_vectors(isa, |at| isa.equal_lens(isa.load(&results[at..])).0);
    let back = by_vectors(isa, |at| isa.equal_lens(isa.load(&results[at..])).1);
    for (at, source) in sources.into_iter().map(usize::from).enumerate() {
        let is_equal = |byte: &usize| own[span * at + byte] == bytes[span * at + source + byte];
        assert_eq!(ahead[at] as usize, (PROBE_BACK..PROBE_BACK + PROBE_AHEAD).take_while(is_equal).count());
        assert_eq!(back[at] as usize, (1..PROBE_BACK).rev().take_while(is_equal).count());
    }
    let (a, b) = (bytes.first_chunk().unwrap(), own.first_chunk().unwrap());
    [
        isa.common_len(a, b),
        isa.common_tail_len(a, b),
        isa.common_len_32(a.first_chunk().unwrap(), b.first_chunk().unwrap()),
    ]
}

#[test]
fn matches_are_measured_exactly() {
    assert_same_everywhere!(|isa, rng| [1, 2, 4].map(|span| measures(isa, span, rng)));
}

#[test]
fn paths_are_followed_alike() {
    assert_same_everywhere!(|isa, rng| {
        let longest = [1, 3, 20, 258][rng.below(4)];
        let mut items: Vec<_> = (0..512).map(|at| (at << 9) | (1 + rng.below(longest) as u32)).collect();
        let (end, count) = follow_all(isa, 0x1ff, &mut items, 1 + rng.below(512));
        (end, items[..count].to_vec())
    });
}

fn shorts<S: Narrow>(isa: S, rng: &mut Rng) -> Vec<Vec<u32>> {
    let values = block(rng).map(|value| (value >> (value % 17)) as u16);
    let (a, b) = (isa.load_shorts(&values), isa.load_shorts(&values[SHORT_LANES..]));
    let (table, bytes): ([u8; 32], [u8; SHORT_LANES]) =
        (from_fn(|at| values[at] as u8), from_fn(|_| rng.below(32) as u8));
    let (mask, small) = (a.exceeds(b), a.min(isa.splat_short(300)));
    let rising = [1, 2, 4].iter().fold(small, |most, &by| most.max(most.later_in_halves(by)));
    let vectors = [
        a.add(b).sub(a.and(b)).or(a.shl(9)),
        a.saturating_add(b).saturating_sub(a.shl(1)),
        S::Shorts::select(mask, a.min(b), a.max(b).float_top()),
        a.equals(a.min(b)),
        a.after(isa.splat_short(b.least())),
        rising,
        isa.widen(&bytes),
        isa.look_up_bytes(&table, &bytes),
        isa.load_half(values.first_chunk().unwrap()),
    ];
    let mut results: Vec<Vec<u32>> =
        vectors.map(|vector| vector.halves().concat().into_iter().map(u32::from).collect()).into();
    let mut joined = [0; SHORT_LANES];
    let [low, high] = a.store_joined(b, S::Shorts::bits_of_halves(mask), &mut joined);
    let (greatest, place) = isa.first_greatest(&small.halves()[0]);
    let reached = rising.first_reaching(isa.widen(&bytes), &from_fn(|at| values[32 + at] as u8 % 128), 99);
    results.push(joined[..low + high].into());
    results.push([low as u32, S::Shorts::double_bits(mask), greatest.into(), place as u32].into());
    results.push(reached.concat().into_iter().map(u32::from).collect());
    results
}

fn words<S: Isa>(isa: S, rng: &mut Rng) -> ([Block; 2], [u64; BLOCK_LEN / 2]) {
    let (a, b, mut joined) = (block(rng), block(rng), [0; BLOCK_LEN / 2]);
    let lens: Block = from_fn(|_| rng.below(32) as u32);
    for at in (0..BLOCK_LEN).step_by(S::LANES) {
        let (fields, len) = ([isa.load(&a[at..]), isa.load(&b[at..])], isa.load(&lens[at..]));
        isa.store_concatenated(fields, [len, len + (fields[0] & isa.splat(31))], &mut joined[at / 2..]);
    }
    let shorts: [u16; 256] = from_fn(|_| rng.next_u64() as u16);
    let words = by_vectors(isa, |at| isa.look_up_words(a.first_chunk().unwrap(), isa.load(&lens[at..])));
    ([words, by_vectors(isa, |at| isa.look_up_shorts(&shorts, isa.load(&b[at..])))], joined)
}

#[test]
fn the_steps_of_the_token_writer_are_alike() {
    assert_same_everywhere!(|isa, rng| words(isa, rng));
}

#[test]
fn the_steps_of_the_basic_instruction_set_are_the_portable_ones() {
    let Some(isa) = basic(Cpu::detect()) else { return };
    for seed in 0..1000 {
        assert_eq!(shorts(isa, &mut Rng::new(seed)), shorts(Portable, &mut Rng::new(seed)), "seed {seed}");
    }
}

#[test]
fn a_limit_gives_the_best_tier_of_this_machine_that_is_not_above_it() {
    let tiers = [Tier::Portable, Tier::Simd128, Tier::Neon, Tier::Avx2, Tier::Avx512];
    assert!(tiers.is_sorted_by(|a, b| a < b));
    for limit in tiers {
        assert_eq!(Some(Cpu::at_most(limit)), Cpu::available().filter(|cpu| cpu.tier() <= limit).last());
    }
    assert_eq!(Cpu::at_most(Tier::Avx512), Cpu::detect());
    assert!(Cpu::detect().tier() >= BUILT_IN);
}
