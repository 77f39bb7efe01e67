//! The builders that take a length limit, and the codewords for their lengths.

use hyflate_huffman::{Cpu, Error, array_min, canonical, heap, hybrid, package_merge};
use testkit::Rng;

use crate::reference::{self, assert_complete, cost};

/// Runs `build` on an output that is full of junk.
pub fn lengths(weights: &[u32], build: impl FnOnce(&[u32], &mut [u8]) -> Result<(), Error>) -> Result<Vec<u8>, Error> {
    let mut lengths = vec![0xee; weights.len()];
    build(weights, &mut lengths).map(|()| lengths)
}

/// The answer of the heap, after checking that every other path on every tier gives it too.
#[track_caller]
pub fn huffman(weights: &[u32], max_len: u8) -> Result<Vec<u8>, Error> {
    let expected = lengths(weights, |weights, out| heap::code_lengths(weights, max_len, out));
    for cpu in Cpu::available() {
        for (path, build) in
            [hybrid::code_lengths, hybrid::heap_or_array_min, array_min::code_lengths].iter().enumerate()
        {
            let found = lengths(weights, |weights, out| build(cpu, weights, max_len, out));
            assert_eq!(found, expected, "path {path} on {cpu:?}, limit {max_len}, {weights:?}");
        }
    }
    expected
}

fn optimal(weights: &[u32], max_len: u8) -> Result<Vec<u8>, Error> {
    lengths(weights, |weights, out| package_merge::code_lengths(weights, max_len, out))
}

#[test]
fn guilford_and_gopals_example_gives_its_lengths() {
    let weights = [4, 1, 3, 7, 15, 2, 25, 9];
    assert_eq!(huffman(&weights, 15).unwrap(), [3, 5, 4, 3, 2, 5, 2, 3]);
    assert_eq!(huffman(&weights, 4).unwrap(), [4, 4, 4, 3, 2, 4, 2, 3]);
}

#[test]
fn moffats_example_costs_140_142_and_146_bits() {
    let weights = [20, 17, 6, 3, 2, 2, 2, 1, 1, 1];
    let costs = [u8::MAX, 5, 4, 3].map(|limit| optimal(&weights, limit).map(|lengths| cost(&weights, &lengths)));
    assert_eq!(costs, [Ok(140), Ok(142), Ok(146), Err(Error::LimitTooSmall)]);
}

#[test]
fn unlimited_codes_are_optimal_at_every_size() {
    let mut rng = Rng::new(1);
    for symbols in (0..2400).map(|round| round % 300).chain([511, 512, 513, 5000, 70_000]) {
        let weights = reference::weights(&mut rng, symbols);
        let lengths = huffman(&weights, u8::MAX).unwrap();
        assert_complete(&weights, &lengths);
        assert_eq!(cost(&weights, &lengths), reference::huffman_cost(&weights), "{weights:?}");
    }
}

#[test]
fn limited_codes_are_complete_and_package_merge_is_the_cheapest() {
    let mut rng = Rng::new(2);
    for symbols in (0..1800).map(|round| round % 300).chain([1000, 4096]) {
        let weights = reference::weights(&mut rng, symbols);
        let limit = (reference::used(&weights).len().max(2).next_power_of_two().ilog2() as usize + rng.size(12)) as u8;
        let (adjusted, best) = (huffman(&weights, limit).unwrap(), optimal(&weights, limit).unwrap());
        for lengths in [&adjusted, &best] {
            assert_complete(&weights, lengths);
            assert!(lengths.iter().all(|&len| len <= limit));
        }
        assert_eq!(cost(&weights, &best), reference::package_merge_cost(&weights, limit), "{limit} {weights:?}");
        assert!(cost(&weights, &best) <= cost(&weights, &adjusted));
    }
}

#[test]
fn package_merge_matches_a_search_of_all_trees() {
    let mut rng = Rng::new(3);
    for round in 0..1500 {
        let (weights, limit) = (reference::weights(&mut rng, round % 20), rng.range(0..=7) as u8);
        let least = reference::least_cost(&weights, 2, limit).ok_or(Error::LimitTooSmall);
        assert_eq!(optimal(&weights, limit).map(|lengths| cost(&weights, &lengths)), least, "{limit} {weights:?}");
        assert_eq!(huffman(&weights, limit).err(), least.err());
    }
}

#[test]
fn fibonacci_weights_keep_every_limit() {
    for symbols in 3..=47 {
        let weights = reference::fibonacci(symbols);
        assert_eq!(usize::from(huffman(&weights, u8::MAX).unwrap()[0]), symbols - 1);
        for limit in symbols.next_power_of_two().ilog2() as u8..symbols as u8 {
            let (adjusted, best) = (huffman(&weights, limit).unwrap(), optimal(&weights, limit).unwrap());
            assert_complete(&weights, &adjusted);
            assert_complete(&weights, &best);
            assert_eq!(adjusted.iter().max(), Some(&limit));
            assert_eq!(cost(&weights, &best), reference::package_merge_cost(&weights, limit));
        }
    }
}

#[test]
fn paths_agree_where_weights_outgrow_a_packed_key() {
    for bits in [16, 22, 23, 31] {
        for (symbols, heavy) in [(19, 0), (19, 18), (141, 70), (288, 287)] {
            for weight in ((1 << bits) - 2..=1 << bits).flat_map(|edge: u32| [edge, edge - (symbols as u32 - 1)]) {
                let mut weights = vec![1; symbols];
                weights[heavy] = weight;
                assert_eq!(huffman(&weights, 15).unwrap()[heavy], 1);
            }
        }
    }
    assert_eq!(huffman(&[u32::MAX; 256], 8).unwrap(), [8; 256]);
}

#[test]
fn up_to_two_used_symbols_get_one_bit() {
    for build in [huffman, optimal] {
        assert_eq!(build(&[], 0).unwrap(), []);
        assert_eq!(build(&[0, 0, 0], 15).unwrap(), [0, 0, 0]);
        assert_eq!(build(&[0, 9, 0], 15).unwrap(), [0, 1, 0]);
        assert_eq!(build(&[1, 0, u32::MAX], 1).unwrap(), [1, 0, 1]);
        assert_eq!(build(&[0, 9, 0], 0), Err(Error::LimitTooSmall));
    }
}

#[test]
fn an_output_of_the_wrong_size_is_an_error() {
    for cpu in Cpu::available() {
        for build in [hybrid::code_lengths, hybrid::heap_or_array_min, array_min::code_lengths] {
            assert_eq!(build(cpu, &[1, 2, 3], 15, &mut [0; 2]), Err(Error::SizeMismatch));
        }
    }
    assert_eq!(package_merge::code_lengths(&[1, 2, 3], 15, &mut [0; 4]), Err(Error::SizeMismatch));
    assert_eq!(canonical::reversed_codewords(&[1, 1], &mut [0; 3]), Err(Error::SizeMismatch));
}

#[test]
fn nothing_is_allocated_for_288_symbols() {
    let mut rng = Rng::new(4);
    for symbols in [19, 32, 33, 288].repeat(40) {
        let weights = reference::weights(&mut rng, symbols);
        let (mut lengths, mut codewords) = (vec![0; symbols], vec![0; symbols]);
        let ((), usage) = testkit::heap::measure(|| {
            for cpu in Cpu::available() {
                hybrid::code_lengths(cpu, &weights, 15, &mut lengths).unwrap();
                hybrid::heap_or_array_min(cpu, &weights, 15, &mut lengths).unwrap();
            }
            package_merge::code_lengths(&weights, 16, &mut lengths).unwrap();
            canonical::reversed_codewords(&lengths, &mut codewords).unwrap();
        });
        assert_eq!(usage.allocations, 0);
    }
}

#[test]
fn reversed_codewords_count_upwards_in_order_of_length() {
    let mut rng = Rng::new(5);
    for symbols in 0..400 {
        let lengths = huffman(&reference::weights(&mut rng, symbols), 16).unwrap();
        let (mut expected, mut next) = (vec![0; symbols], 0u32);
        for len in 1..=16 {
            next *= 2;
            for symbol in (0..symbols).filter(|&symbol| lengths[symbol] == len) {
                expected[symbol] = (next.reverse_bits() >> (32 - len)) as u16;
                next += 1;
            }
        }
        let mut codewords = vec![0xeeee; symbols];
        canonical::reversed_codewords(&lengths, &mut codewords).unwrap();
        assert_eq!(codewords, expected);
    }
}

#[test]
fn impossible_lengths_have_no_codewords() {
    assert_eq!(canonical::reversed_codewords(&[1, 16, 1], &mut [0; 3]), Err(Error::Overfull));
    assert_eq!(canonical::reversed_codewords(&[1; 288], &mut [0; 288]), Err(Error::Overfull));
    assert_eq!(canonical::reversed_codewords(&[1, 17], &mut [0; 2]), Err(Error::CodewordTooLong));
}
