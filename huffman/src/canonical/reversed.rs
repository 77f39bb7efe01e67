//! Codewords of up to 16 bits, for formats that fill each byte from its lowest bit.

#![forbid(unsafe_code)]

use hyflate_cpu::vector::{self, Isa};

use super::MAX_REVERSED_LEN;
use crate::gather::{self, SPARE, SYMBOL_BITS};
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS};
use crate::{Cpu, Error};

/// Writes each symbol's canonical codeword with its first bit lowest, and 0 for a length of 0. The code may be
/// incomplete. Nothing is allocated.
///
/// ```
/// let mut codewords = [0; 4];
/// hyflate_huffman::canonical::reversed_codewords(&[2, 1, 3, 3], &mut codewords)?;
/// assert_eq!(codewords, [0b01, 0b0, 0b011, 0b111]);
/// # Ok::<(), hyflate_huffman::Error>(())
/// ```
///
/// # Errors
/// [`Error::SizeMismatch`] unless there is one codeword per length, [`Error::CodewordTooLong`] for a length above 16,
/// and [`Error::Overfull`] if no prefix code has these lengths.
pub fn reversed_codewords(lengths: &[u8], codewords: &mut [u16]) -> Result<(), Error> {
    if lengths.len() != codewords.len() {
        return Err(Error::SizeMismatch);
    }
    if vector::wide(Cpu::detect()).is_some_and(|isa| isa.try_to_number_codewords(lengths, codewords)) {
        return Ok(());
    }
    by_listing(lengths, codewords)
}

fn by_listing(lengths: &[u8], codewords: &mut [u16]) -> Result<(), Error> {
    // Listing the used symbols first keeps runs of unused ones from waiting on one counter.
    match lengths.len() {
        ..=FEW_SYMBOLS => list_and_assign(lengths, &mut [0; FEW_SYMBOLS + SPARE], codewords),
        _ if lengths.len() <= MAX_SYMBOLS => list_and_assign(lengths, &mut [0; MAX_SYMBOLS + SPARE], codewords),
        _ => {
            let lens = lengths.iter().map(|&len| usize::from(len));
            assign(lens.enumerate().filter(|&(_, len)| len > 0), codewords)
        }
    }
}

fn list_and_assign(lengths: &[u8], keys: &mut [u32], codewords: &mut [u16]) -> Result<(), Error> {
    let (used, _) = match vector::basic(Cpu::detect()) {
        Some(isa) => Isa::run(
            isa,
            #[inline(always)]
            || gather::keys(isa, lengths, SYMBOL_BITS, keys),
        ),
        None => gather::one_by_one(lengths, 0, SYMBOL_BITS, keys, 0),
    };
    assign(keys[..used].iter().map(|&key| (key as usize % (1 << SYMBOL_BITS), key as usize >> SYMBOL_BITS)), codewords)
}

/// `used` gives each used symbol in order, and its length.
#[inline(always)]
fn assign(used: impl Iterator<Item = (usize, usize)> + Clone, codewords: &mut [u16]) -> Result<(), Error> {
    // For each length, first the number of its codewords, and then the next of them, aligned at the top of 16 bits.
    let mut next = [0u64; MAX_REVERSED_LEN + 1];
    for (_, len) in used.clone() {
        *next.get_mut(len).ok_or(Error::CodewordTooLong)? += 1;
    }
    let mut start = 0;
    for (len, slot) in next.iter_mut().enumerate() {
        (*slot, start) = (start, start + (*slot << (MAX_REVERSED_LEN - len)));
    }
    if start > 1 << MAX_REVERSED_LEN {
        return Err(Error::Overfull);
    }
    codewords.fill(0);
    for (symbol, len) in used {
        let [low, high] = (next[len] as u16).to_le_bytes().map(|byte| REVERSED_BYTES[usize::from(byte)]);
        codewords[symbol] = u16::from_le_bytes([high, low]);
        next[len] += (1 << MAX_REVERSED_LEN) >> len;
    }
    Ok(())
}

/// x86-64 has no instruction that reverses bits.
static REVERSED_BYTES: [u8; 256] = {
    let (mut bytes, mut byte) = ([0; 256], 0);
    while byte < 256 {
        bytes[byte] = (byte as u8).reverse_bits();
        byte += 1;
    }
    bytes
};

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use testkit::Rng;

    use super::*;

    #[test]
    fn every_path_gives_the_same_codewords_and_errors() {
        let mut rng = Rng::new(1);
        for round in 0..6000 {
            let (shortest, longest, sparse) = (rng.range(1..=10), rng.range(10..=17), rng.range(1..=9));
            let mut len = |_| if rng.one_in(sparse) { rng.range(shortest..=longest) as u8 } else { 0 };
            let lengths: Vec<u8> = (0..round % 330).map(&mut len).collect();
            let [mut a, mut b] = [1, 2].map(|junk| alloc::vec![junk; lengths.len()]);
            let plain = lengths.iter().map(|&len| usize::from(len)).enumerate().filter(|&(_, len)| len > 0);
            let expected = assign(plain, &mut a).map(|()| a);
            assert_eq!(by_listing(&lengths, &mut b).map(|()| b.clone()), expected);
            if let Some(isa) = vector::wide(Cpu::detect()).filter(|_| lengths.len() <= MAX_SYMBOLS) {
                assert_eq!(isa.try_to_number_codewords(&lengths, &mut b), expected.is_ok());
            }
            assert_eq!(reversed_codewords(&lengths, &mut b).map(|()| b), expected);
        }
    }
}
