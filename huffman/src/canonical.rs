//! Canonical codewords from code lengths.

#![forbid(unsafe_code)]

use crate::Error;

/// Writes each symbol's canonical codeword with its first bit lowest, and 0 for a length of 0.
pub fn reversed_codewords(lengths: &[u8], codewords: &mut [u16]) -> Result<(), Error> {
    if lengths.len() != codewords.len() {
        return Err(Error::SizeMismatch);
    }
    let mut next = [0u64; 17];
    for &len in lengths {
        *next.get_mut(usize::from(len)).ok_or(Error::CodewordTooLong)? += 1;
    }
    let mut start = 0;
    for (len, slot) in next.iter_mut().enumerate().skip(1) {
        (*slot, start) = (start, start + (*slot << (16 - len)));
    }
    if start > 1 << 16 {
        return Err(Error::Overfull);
    }
    for (&len, codeword) in lengths.iter().zip(codewords) {
        *codeword = if len == 0 { 0 } else { (next[usize::from(len)] as u16).reverse_bits() };
        next[usize::from(len)] += 1 << (16 - len);
    }
    Ok(())
}
