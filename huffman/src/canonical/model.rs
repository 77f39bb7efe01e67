//! The compact form of a canonical code, and decoding with nothing more.

#![forbid(unsafe_code)]

use alloc::{vec, vec::Vec};

use crate::Error;
use crate::bits::{BitReader, Codeword};

/// A canonical code, as the number of codewords of each length and the symbols in the order of their codewords.
/// It may be incomplete.
///
/// ```
/// use hyflate_huffman::{bits::BitReader, canonical::Model};
///
/// let model = Model::new(vec![0, 1, 3, 3, 2], "ETAOINSHR".chars().map(u32::from).collect())?;
/// assert_eq!(model.decode(&mut BitReader::new(&[0b1100_0000]))?, u32::from('S'));
/// # Ok::<(), hyflate_huffman::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// Does not end with 0.
    counts: Vec<u32>,
    symbols: Vec<u32>,
}

impl Model {
    /// The code with `counts[0]` codewords of 1 bit, `counts[1]` of 2 bits and so on, which stand for `symbols`.
    ///
    /// # Errors
    /// [`Error::SizeMismatch`] unless the counts sum to the number of symbols, [`Error::DuplicateSymbol`],
    /// [`Error::CodewordTooLong`] above [`Codeword::MAX_LEN`], and [`Error::Overfull`] if there is no such code.
    pub fn new(counts: Vec<u32>, symbols: Vec<u32>) -> Result<Self, Error> {
        let mut sorted = symbols.clone();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::DuplicateSymbol);
        }
        Self::of_distinct_symbols(counts, symbols)
    }

    /// The code in which symbol `i` has a codeword of `lengths[i]` bits, or none for 0.
    ///
    /// # Errors
    /// [`Error::CodewordTooLong`], [`Error::Overfull`], and [`Error::Overflow`] for 2<sup>32</sup> symbols or more.
    pub fn from_lengths(lengths: &[u8]) -> Result<Self, Error> {
        let symbols = u32::try_from(lengths.len()).map_err(|_| Error::Overflow)?;
        Self::from_rising_symbols((0..symbols).zip(lengths.iter().copied()).filter(|&(_, len)| len > 0))
    }

    /// From fewer than 2<sup>32</sup> symbols in rising order, each with a length that is not 0.
    pub(super) fn from_rising_symbols(entries: impl Iterator<Item = (u32, u8)> + Clone) -> Result<Self, Error> {
        let mut counts = vec![0; Codeword::MAX_LEN.into()];
        for (_, len) in entries.clone() {
            *counts.get_mut(usize::from(len) - 1).ok_or(Error::CodewordTooLong)? += 1;
        }
        let (mut next, mut used) = ([0; Codeword::MAX_LEN as usize], 0);
        for (next, &count) in next.iter_mut().zip(&counts) {
            (*next, used) = (used, used + count as usize);
        }
        let mut symbols = vec![0; used];
        for (symbol, len) in entries {
            let next = &mut next[usize::from(len) - 1];
            symbols[*next] = symbol;
            *next += 1;
        }
        Self::of_distinct_symbols(counts, symbols)
    }

    fn of_distinct_symbols(mut counts: Vec<u32>, symbols: Vec<u32>) -> Result<Self, Error> {
        while counts.pop_if(|count| *count == 0).is_some() {}
        if counts.len() > Codeword::MAX_LEN.into() {
            return Err(Error::CodewordTooLong);
        }
        if counts.iter().copied().map(u64::from).sum::<u64>() != symbols.len() as u64 {
            return Err(Error::SizeMismatch);
        }
        counts.iter().try_fold(1u64, |free, &count| (2 * free).checked_sub(count.into())).ok_or(Error::Overfull)?;
        Ok(Self { counts, symbols })
    }

    /// The number of codewords of 1 bit, of 2 bits, and so on up to the longest.
    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    /// The symbols, in the order of their codewords.
    pub fn symbols(&self) -> &[u32] {
        &self.symbols
    }

    /// Each symbol with its codeword, in the order of the codewords.
    pub fn codewords(&self) -> impl Iterator<Item = (u32, Codeword)> + '_ {
        let codewords = self.rows().flat_map(|row| {
            (row.first..row.first + row.count).map(move |bits| Codeword::new(bits, row.len).expect("it was checked"))
        });
        self.symbols.iter().copied().zip(codewords)
    }

    /// Reads one symbol, a bit at a time. A [`TableDecoder`](super::TableDecoder) is faster, and takes more memory.
    ///
    /// # Errors
    /// [`Error::Truncated`] if the input ends within a codeword, and [`Error::UnassignedCodeword`] if no codeword
    /// starts with what is left of it. The reader has then not moved.
    #[inline]
    pub fn decode(&self, reader: &mut BitReader<'_>) -> Result<u32, Error> {
        let window = reader.peek();
        for row in self.rows() {
            let rank = (window >> (Codeword::MAX_LEN - row.len)) - row.first;
            if rank < row.count {
                return reader.skip(row.len).map(|()| self.symbols[(row.index + rank) as usize]);
            }
        }
        Err(Error::UnassignedCodeword)
    }

    #[inline]
    pub(super) fn rows(&self) -> impl Iterator<Item = Row> + '_ {
        self.counts.iter().scan(Row::default(), |row, &count| {
            let (first, index) = (2 * (row.first + row.count), row.index + row.count);
            *row = Row { len: row.len + 1, first, index, count: count.into() };
            Some(*row)
        })
    }
}

/// The codewords of one length.
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub(super) len: u8,
    /// The first codeword, and the index of its symbol.
    pub(super) first: u64,
    pub(super) index: u64,
    pub(super) count: u64,
}
