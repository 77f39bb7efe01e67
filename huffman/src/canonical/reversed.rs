//! Codewords of up to 16 bits, for formats that fill each byte from its lowest bit.

#![forbid(unsafe_code)]

use super::MAX_REVERSED_LEN;
use crate::Error;
use crate::scratch::{FEW_SYMBOLS, MAX_SYMBOLS, Scratch};

/// Writes each symbol's canonical codeword with its first bit lowest, and 0 for a length of 0. The code may be
/// incomplete. Nothing is allocated for up to 288 symbols.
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
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(cpu) = crate::Cpu::detect().avx512().filter(|_| lengths.len() <= MAX_SYMBOLS) {
        return super::avx512::reversed_codewords(cpu, lengths, codewords);
    }
    portable(lengths, codewords)
}

fn portable(lengths: &[u8], codewords: &mut [u16]) -> Result<(), Error> {
    match lengths.len() {
        ..=FEW_SYMBOLS => assign::<FEW_SYMBOLS>(lengths, codewords),
        _ => assign::<MAX_SYMBOLS>(lengths, codewords),
    }
}

fn assign<const N: usize>(lengths: &[u8], codewords: &mut [u16]) -> Result<(), Error> {
    // Listing the used symbols first keeps runs of unused ones from waiting on one counter.
    let mut symbols = Scratch::<usize, N>::filled(0);
    let symbols = symbols.at_least(lengths.len());
    let mut used = 0;
    let mut list = |first: usize, lengths: &[u8]| {
        for (symbol, &len) in (first..).zip(lengths) {
            symbols[used] = symbol;
            used += usize::from(len > 0);
        }
    };
    let (words, rest) = lengths.as_chunks::<8>();
    words.iter().enumerate().filter(|(_, word)| **word != [0; 8]).for_each(|(index, word)| list(8 * index, word));
    list(8 * words.len(), rest);

    // For each length, first the number of its codewords, and then the next of them, aligned at the top of 16 bits.
    let mut next = [0u64; MAX_REVERSED_LEN + 1];
    for &symbol in &symbols[..used] {
        *next.get_mut(usize::from(lengths[symbol])).ok_or(Error::CodewordTooLong)? += 1;
    }
    let mut start = 0;
    for (len, slot) in next.iter_mut().enumerate() {
        (*slot, start) = (start, start + (*slot << (MAX_REVERSED_LEN - len)));
    }
    if start > 1 << MAX_REVERSED_LEN {
        return Err(Error::Overfull);
    }
    codewords.fill(0);
    for &symbol in &symbols[..used] {
        let len = usize::from(lengths[symbol]);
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
    fn the_portable_path_gives_the_same_codewords_and_errors() {
        let mut rng = Rng::new(1);
        for round in 0..6000 {
            let (shortest, longest, sparse) = (rng.range(1..=10), rng.range(10..=17), rng.range(1..=9));
            let mut len = |_| if rng.one_in(sparse) { rng.range(shortest..=longest) as u8 } else { 0 };
            let lengths: Vec<u8> = (0..round % 300).map(&mut len).collect();
            let [mut a, mut b] = [1, 2].map(|junk| alloc::vec![junk; lengths.len()]);
            assert_eq!(portable(&lengths, &mut a).map(|()| a), reversed_codewords(&lengths, &mut b).map(|()| b));
        }
    }
}
