//! The builders without a length limit: in-place, runs, any radix, and Polar.

use hyflate_huffman::radix::{self, Radix};
use hyflate_huffman::runs::{self, LengthRun, WeightRun};
use hyflate_huffman::{Error, garsia_wachs, in_place, ordered, polar};
use testkit::Rng;

use crate::builders::{huffman, lengths};
use crate::reference::{self, assert_complete, cost};

const MOFFAT: [u32; 10] = [20, 17, 6, 3, 2, 2, 2, 1, 1, 1];

fn in_radix(weights: &[u32], radix: Radix) -> Vec<u8> {
    lengths(weights, |weights, out| radix::code_lengths(weights, radix, out)).unwrap()
}

#[test]
fn moffats_table_2_holds() {
    let rows: [(&[u32], u64, &str); 5] = [
        (&[10, 6, 2, 1, 1, 1], 42, "1.2"),
        (&MOFFAT, 140, "3.1"),
        (&[99, 99, 99, 1, 1, 1], 605, "21.1"),
        (&[8, 7, 6, 5, 4, 3], 84, "1.3"),
        (&[96, 1, 1, 1, 1], 108, "235.1"),
    ];
    for (weights, bits, loss) in rows {
        assert_eq!(cost(weights, &lengths(weights, in_place::code_lengths).unwrap()), bits);
        let total: f64 = weights.iter().copied().map(f64::from).sum();
        let entropy: f64 = weights.iter().copied().map(f64::from).map(|weight| weight * (total / weight).log2()).sum();
        assert_eq!(format!("{:.1}", 100.0 * (bits as f64 / entropy - 1.0)), loss);
    }
}

#[test]
fn in_place_runs_and_radix_2_give_the_lengths_of_the_heap() {
    let mut rng = Rng::new(1);
    for symbols in (0..1200).map(|round| round % 300).chain([20_000]) {
        let weights = reference::weights(&mut rng, symbols);
        let mut expected = huffman(&weights, u8::MAX).unwrap();
        assert_eq!(lengths(&weights, in_place::code_lengths).unwrap(), expected);
        assert_eq!(in_radix(&weights, Radix::new(2).unwrap()), expected);

        expected.retain(|&len| len > 0);
        expected.sort_unstable();
        let mut sorted = reference::used(&weights);
        sorted.sort_unstable();
        let run = |run: &[u64]| WeightRun { count: run.len() as u64, weight: run[0] };
        let mut runs: Vec<_> = sorted.chunk_by(|a, b| a == b).rev().map(run).collect();
        runs.extend([WeightRun { count: 0, weight: 5 }, WeightRun { count: 5, weight: 0 }]);
        let runs = runs::code_lengths(&runs).unwrap();
        assert_eq!(runs.iter().flat_map(|run| vec![run.len; run.count as usize]).collect::<Vec<_>>(), expected);
        in_place::sorted_weights_to_lengths(&mut sorted).unwrap();
        assert!(sorted.iter().rev().copied().eq(expected.iter().map(|&len| u64::from(len))));
    }
}

#[test]
fn moffats_runs_give_his_lengths() {
    let weights = [(1, 20), (1, 17), (1, 6), (1, 3), (3, 2), (3, 1)].map(|(count, weight)| WeightRun { count, weight });
    let lengths = [(1, 1), (1, 2), (1, 4), (5, 5), (2, 6)].map(|(count, len)| LengthRun { count, len });
    assert_eq!(runs::code_lengths(&weights).unwrap(), lengths);
}

#[test]
fn a_run_may_be_too_long_to_list() {
    let lengths = runs::code_lengths(&[WeightRun { count: (1 << 63) - 1, weight: 1 }]).unwrap();
    assert_eq!(lengths, [LengthRun { count: 1, len: 62 }, LengthRun { count: (1 << 63) - 2, len: 63 }]);
}

#[test]
fn moffats_radix_5_example_gives_his_codewords() {
    let five = Radix::new(5).unwrap();
    let mut lengths = in_radix(&MOFFAT, five);
    // Of the three symbols of weight 1, he gives the shorter codeword to the first.
    lengths[7..].sort_unstable();
    let digits = |codeword: &Vec<u8>| codeword.iter().map(u8::to_string).collect::<String>();
    let codewords: Vec<_> = radix::codewords(&lengths, five).unwrap().iter().map(digits).collect();
    assert_eq!(codewords, ["0", "1", "2", "3", "40", "41", "42", "43", "440", "441"]);
}

#[test]
fn codes_in_any_radix_match_a_search_of_all_trees_and_are_prefix_free() {
    let mut rng = Rng::new(2);
    for round in 0..600 {
        let (symbols, digits) = if round < 3 { (300, 256 - round) } else { (round % 20, rng.range(2..=7)) };
        let (weights, radix) = (reference::weights(&mut rng, symbols), Radix::new(digits as u16).unwrap());
        let lengths = in_radix(&weights, radix);
        assert_eq!(
            Some(cost(&weights, &lengths)),
            reference::least_cost(&weights, digits, if round < 3 { 3 } else { 20 })
        );
        let mut codewords = radix::codewords(&lengths, radix).unwrap();
        assert!(codewords.iter().map(|codeword| codeword.len() as u8).eq(lengths));
        assert!(codewords.iter().flatten().all(|&digit| u16::from(digit) < radix.get()));
        codewords.retain(|codeword| !codeword.is_empty());
        codewords.sort();
        assert!(codewords.windows(2).all(|pair| !pair[1].starts_with(&pair[0])));
    }
}

#[test]
fn polars_example_gives_its_lengths() {
    assert_eq!(lengths(&[253, 190, 185, 70, 38], polar::code_lengths).unwrap(), [2, 2, 2, 3, 3]);
}

#[test]
fn polar_codes_are_complete_and_within_two_bits_of_optimal() {
    let mut rng = Rng::new(3);
    for round in 0..1500 {
        let weights = reference::weights(&mut rng, round % 300);
        let lengths = lengths(&weights, polar::code_lengths).unwrap();
        assert_complete(&weights, &lengths);
        let (least, total) = (reference::huffman_cost(&weights), reference::used(&weights).iter().sum::<u64>());
        assert!((least..=least + 2 * total).contains(&cost(&weights, &lengths)));
    }
}

#[test]
fn bad_arguments_are_named() {
    assert_eq!(in_place::sorted_weights_to_lengths(&mut [2, 1, 3]), Err(Error::Unsorted));
    assert_eq!(in_place::sorted_weights_to_lengths(&mut [0, 1, 3]), Err(Error::Unsorted));
    assert_eq!(in_place::sorted_weights_to_lengths(&mut [1, 1, u64::MAX - 1]), Err(Error::Overflow));
    for (count, weight) in [(1 << 32, 1 << 32), (1 << 63, 1)] {
        assert_eq!(runs::code_lengths(&[WeightRun { count, weight }]), Err(Error::Overflow));
    }
    assert_eq!([0, 1, 257].map(Radix::new), [Err(Error::InvalidRadix); 3]);
    assert_eq!(radix::codewords(&[1; 257], Radix::new(256).unwrap()), Err(Error::Overfull));
    for build in [in_place::code_lengths, polar::code_lengths, ordered::code_lengths, garsia_wachs::code_lengths] {
        assert_eq!(build(&[1, 2, 3], &mut [0; 2]), Err(Error::SizeMismatch));
    }
}
