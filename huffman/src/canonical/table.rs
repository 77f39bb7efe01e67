//! Moffat and Turpin's decoder, which takes a whole codeword at a time.
//!
//! Left-justified canonical codewords rise with their length, so comparing a window on the input with the end of each
//! length finds the length. A table on the first few bits says where to start, which for common symbols is the answer.

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use super::Model;
use crate::Error;
use crate::bits::{BitReader, Codeword};

const WINDOW: u8 = Codeword::MAX_LEN;

/// A fast decoder for a [`Model`].
///
/// ```
/// use hyflate_huffman::bits::BitReader;
/// use hyflate_huffman::canonical::{Model, TableDecoder};
///
/// let decoder = TableDecoder::new(&Model::from_lengths(&[2, 1, 3, 3])?);
/// assert_eq!(decoder.decode(&mut BitReader::new(&[0b1100_0000]))?, 2);
/// # Ok::<(), hyflate_huffman::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableDecoder {
    /// For each value of the first `start_bits`, the least length that a codeword with this start can have.
    starts: Vec<u8>,
    start_bits: u8,
    /// One for each length from 0 to the longest.
    rows: Vec<Row>,
    symbols: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// Just past the last left-justified codeword of this length.
    end: u64,
    /// A codeword of this length, less the index of its symbol.
    offset: u64,
}

impl TableDecoder {
    /// A decoder with a start table of at most 1 KiB.
    pub fn new(model: &Model) -> Self {
        Self::with_start_bits(model, 10)
    }

    /// A decoder with a start table of at most 2<sup>`bits`</sup> bytes, and never more than 64 KiB.
    pub fn with_start_bits(model: &Model, bits: u8) -> Self {
        let start_bits = bits.min(16).min(model.counts().len() as u8);
        let mut rows = alloc::vec![Row { end: 0, offset: 0 }];
        let mut starts = Vec::with_capacity(1 << start_bits);
        for row in model.rows() {
            let end = (row.first + row.count) << (WINDOW - row.len);
            rows.push(Row { end, offset: row.first - row.index });
            starts.resize(end.div_ceil(1 << (WINDOW - start_bits)) as usize, row.len);
        }
        starts.resize(1 << start_bits, rows.len() as u8);
        Self { starts, start_bits, rows, symbols: model.symbols().into() }
    }

    /// Reads one symbol.
    ///
    /// # Errors
    /// Those of [`Model::decode`].
    #[inline]
    pub fn decode(&self, reader: &mut BitReader<'_>) -> Result<u32, Error> {
        let window = reader.peek();
        let mut len = self.starts[(window >> (WINDOW - self.start_bits)) as usize];
        while let Some(row) = self.rows.get(usize::from(len)) {
            if window < row.end {
                return reader.skip(len).map(|()| self.symbols[((window >> (WINDOW - len)) - row.offset) as usize]);
            }
            len += 1;
        }
        Err(Error::UnassignedCodeword)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn start_tables_are_those_of_moffats_table_4() {
        let model = Model::from_lengths(&[1, 2, 4, 5, 5, 5, 5, 5, 6, 6]).unwrap();
        assert_eq!(TableDecoder::with_start_bits(&model, 2).starts, [1, 1, 2, 4]);
        assert_eq!(TableDecoder::with_start_bits(&model, 3).starts, [1, 1, 1, 1, 2, 2, 4, 5]);
    }
}
