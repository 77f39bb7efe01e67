//! Compares every form of the writer with one that puts a field at a time.

use alloc::vec;
use alloc::vec::Vec;

use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, END_OF_BLOCK, LENGTH_EXTRA_BITS, NO_DISTANCE};
use testkit::Rng;

use super::*;

/// Any bits will do as codewords, and long ones make pairs that do not fit a word.
fn random_code(rng: &mut Rng) -> Code {
    let (mut code, shortest) = (Code::FIXED, rng.range(1..=15));
    let litlen = code.lengths.litlen.iter_mut().zip(&mut code.litlen);
    for (len, codeword) in litlen.chain(code.lengths.distance.iter_mut().zip(&mut code.distance).take(30)) {
        *len = rng.range(shortest..=15) as u8;
        *codeword = rng.below(1 << *len) as u16;
    }
    (code.lengths.distance[NO_DISTANCE], code.distance[NO_DISTANCE]) = (0, 0);
    code
}

fn write_fields(code: &Code, token: Token, writer: &mut BitWriter<'_>) {
    let (litlen, distance) = (token.litlen_symbol(), token.distance_symbol());
    writer.put(code.litlen[litlen].into(), code.lengths.litlen[litlen].into());
    if litlen > END_OF_BLOCK {
        writer.put(token.length_extra().into(), LENGTH_EXTRA_BITS[litlen - END_OF_BLOCK].into());
        writer.put(code.distance[distance].into(), code.lengths.distance[distance].into());
        writer.put(token.distance_extra().into(), DISTANCE_EXTRA_BITS[distance].into());
    }
}

#[test]
fn every_tier_writes_the_same_bits_within_the_promised_room() {
    for seed in 0..2000 {
        let rng = &mut Rng::new(seed);
        let (code, literal_spacing, loose_count) = (random_code(rng), 1 << rng.below(10), rng.below(8) as u32);
        let (count, [shortest, nearest]) = (rng.below(200), [[3, 1], [131, 16_385]][rng.below(2)]);
        let mut token = |_| match rng.one_in(literal_spacing) {
            true => Token::literal(rng.below(256) as u8),
            false => Token::copy(rng.range(shortest..=258), nearest.max(rng.range(1..=32_768) >> rng.below(15))),
        };
        let tokens: Vec<_> = (0..count).map(&mut token).collect();
        let written = |write: &dyn Fn(&mut BitWriter<'_>)| {
            let mut bytes = vec![0xff; count * MAX_TOKEN_BYTES + 8];
            let mut writer = BitWriter { bytes: &mut bytes, len: 0, loose: (1 << loose_count) - 1, loose_count };
            write(&mut writer);
            (writer.bytes[..writer.len].to_vec(), writer.loose, writer.loose_count)
        };
        let expected = written(&|writer| tokens.iter().for_each(|&token| write_fields(&code, token, writer)));
        for cpu in Cpu::available() {
            assert_eq!(written(&|writer| write(cpu, &code, &tokens, writer)), expected, "{cpu:?}, seed {seed}");
        }
        assert_eq!(written(&|writer| wide::write(vector::Portable, &code, &tokens, writer)), expected, "seed {seed}");
    }
}
