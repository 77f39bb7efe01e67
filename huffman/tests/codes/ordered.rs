//! Order-preserving codes and keys.

use hyflate_huffman::keys::KeyCode;
use hyflate_huffman::{Error, garsia_wachs, ordered};
use testkit::Rng;

use crate::builders::lengths;
use crate::reference::{self, assert_complete, cost};

fn codewords(lengths: &[u8]) -> Vec<String> {
    ordered::codewords(lengths).unwrap().iter().map(ToString::to_string).collect()
}

/// The least cost of an ordered tree, trying every root for every range of symbols.
fn least_cost(weights: &[u32]) -> u64 {
    let weights = reference::used(weights);
    if weights.len() < 2 {
        return weights.iter().sum();
    }
    let mut best = vec![vec![0; weights.len() + 1]; weights.len()];
    for end in 2..=weights.len() {
        for start in (0..end - 1).rev() {
            let subtrees = (start + 1..end).map(|cut| best[start][cut] + best[cut][end]).min().unwrap();
            best[start][end] = subtrees + weights[start..end].iter().sum::<u64>();
        }
    }
    best[0][weights.len()]
}

#[test]
fn the_ten_letter_table_gives_its_codewords() {
    let lengths = lengths(&[61, 10, 23, 33, 126, 22, 20, 61, 70, 2], ordered::code_lengths).unwrap();
    assert_eq!(codewords(&lengths), ["000", "00100", "00101", "0011", "01", "1000", "1001", "101", "110", "111"]);
}

#[test]
fn the_running_code_may_need_its_spare_bit() {
    assert_eq!(lengths(&[1, 2, 1], ordered::code_lengths).unwrap(), [2, 2, 1]);
}

#[test]
fn both_builders_give_complete_codes_in_order() {
    let mut rng = Rng::new(1);
    let seeded = (0..900).map(|round| reference::weights(&mut rng, round % 300));
    for weights in seeded.chain([reference::fibonacci(47), (1..3000).rev().collect()]) {
        for build in [ordered::code_lengths, garsia_wachs::code_lengths] {
            let lengths = lengths(&weights, build).unwrap();
            assert_complete(&weights, &lengths);
            let mut codewords = codewords(&lengths);
            assert!(codewords.iter().map(|codeword| codeword.len() as u8).eq(lengths));
            codewords.retain(|codeword| !codeword.is_empty());
            assert!(codewords.windows(2).all(|pair| pair[0] < pair[1] && !pair[1].starts_with(&pair[0])));
        }
    }
}

#[test]
fn garsia_wachs_matches_a_search_of_all_ordered_trees() {
    let mut rng = Rng::new(2);
    for round in 0..3000 {
        let weights = reference::weights(&mut rng, round % 40);
        let least = least_cost(&weights);
        assert_eq!(cost(&weights, &lengths(&weights, garsia_wachs::code_lengths).unwrap()), least, "{weights:?}");
        assert!(cost(&weights, &lengths(&weights, ordered::code_lengths).unwrap()) >= least);
    }
}

#[test]
fn lengths_that_cannot_keep_order_are_an_error() {
    assert_eq!(ordered::codewords(&[2, 1, 2]), Err(Error::Overfull));
    assert_eq!(ordered::codewords(&[1, 57]), Err(Error::CodewordTooLong));
}

#[test]
fn encoded_keys_sort_as_the_originals_and_decode() {
    let mut rng = Rng::new(3);
    for round in 0..40 {
        let letters = [0, 0, 1, 255, rng.byte(), rng.byte()];
        let mut keys: Vec<Vec<u8>> =
            (0..200).map(|_| (0..rng.size(20)).map(|_| rng.pick(&letters)).collect()).collect();
        let code = KeyCode::from_samples(&keys[..round * 5]);
        assert_eq!(KeyCode::from_lengths(&code.lengths()).as_ref(), Ok(&code));
        let unseen = rng.bytes(30);
        keys.extend((0..=30).map(|len| unseen[..len].to_vec()));
        keys.sort();
        keys.dedup();
        let encoded: Vec<_> = keys.iter().map(|key| code.encode(key)).collect();
        assert!(encoded.is_sorted_by(|a, b| a < b));
        for (key, encoded) in keys.iter().zip(&encoded) {
            assert_eq!(code.decode(encoded).as_ref(), Ok(key));
            assert_eq!(code.decode(&encoded[..encoded.len() - 1]), Err(Error::Truncated));
        }
    }
}

#[test]
fn a_key_code_covers_every_byte_and_may_be_incomplete() {
    assert_eq!(KeyCode::from_lengths(&[0; 257]), Err(Error::UnknownSymbol));
    assert_eq!(KeyCode::from_lengths(&[8; 257]), Err(Error::Overfull));
    assert_eq!(KeyCode::from_lengths(&[9; 257]).unwrap().decode(&[0xff; 4]), Err(Error::UnassignedCodeword));
}
