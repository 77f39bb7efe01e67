//! The builders on the examples of their papers.
use hyflate_huffman::*;

#[test]
fn the_papers_examples_give_their_lengths() {
    let (weights, mut lengths) = ([4, 1, 3, 7, 15, 2, 25, 9], [0; 8]);
    hybrid::code_lengths(Cpu::detect(), &weights, 15, &mut lengths).unwrap();
    assert_eq!(lengths, [3, 5, 4, 3, 2, 5, 2, 3]);
    hybrid::code_lengths(Cpu::detect(), &weights, 4, &mut lengths).unwrap();
    assert_eq!(lengths, [4, 4, 4, 3, 2, 4, 2, 3]);
    let mut codewords = [0; 8];
    canonical::reversed_codewords(&[3, 3, 3, 3, 3, 2, 4, 4], &mut codewords).unwrap();
    assert_eq!(codewords, [2, 6, 1, 5, 3, 0, 7, 15]);
}

#[test]
fn limited_codes_are_complete() {
    let mut state = 1u64;
    for round in 0..3000 {
        let mut next = || {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
            (state >> 32) as u32
        };
        let weights: Vec<u32> = (0..3 + round % 286).map(|_| 1 + (next() >> 1 >> (next() % 32))).collect();
        let (mut a, mut b) = (vec![0; weights.len()], vec![0; weights.len()]);
        let limit = 9 + (round % 50) as u8;
        hybrid::code_lengths(Cpu::detect(), &weights, limit, &mut a).unwrap();
        package_merge::code_lengths(&weights, limit, &mut b).unwrap();
        for lengths in [&a, &b] {
            assert_eq!(lengths.iter().map(|len| 1u64 << (limit - len)).sum::<u64>(), 1 << limit);
        }
        assert!(limit < 50 || a == b);
    }
}
