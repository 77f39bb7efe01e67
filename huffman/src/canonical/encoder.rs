//! From symbols to their canonical codewords.

#![forbid(unsafe_code)]

use alloc::{vec, vec::Vec};

use super::Model;
use crate::Error;
use crate::bits::{BitWriter, Codeword};

/// The table covers at most this many symbols, or four per codeword, so that a few high ones cannot make it huge.
const SMALL_ALPHABET: usize = 4096;

/// Looks up the codewords of a [`Model`].
///
/// ```
/// use hyflate_huffman::canonical::{Encoder, Model};
///
/// let encoder = Encoder::new(&Model::from_lengths(&[2, 1, 3, 3])?);
/// assert_eq!(encoder.codeword(2)?.to_string(), "110");
/// # Ok::<(), hyflate_huffman::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    table: Vec<Codeword>,
    /// The symbols past the table, in rising order.
    others: Vec<(u32, Codeword)>,
}

impl Encoder {
    /// The encoder for `model`.
    pub fn new(model: &Model) -> Self {
        let needed = model.symbols().iter().max().map_or(0, |&last| (last as usize).saturating_add(1));
        let mut table = vec![Codeword::default(); needed.min(SMALL_ALPHABET.max(4 * model.symbols().len()))];
        let mut others = Vec::new();
        model.codewords().for_each(|(symbol, codeword)| match table.get_mut(symbol as usize) {
            Some(entry) => *entry = codeword,
            None => others.push((symbol, codeword)),
        });
        others.sort_unstable_by_key(|entry| entry.0);
        Self { table, others }
    }

    /// The codeword of `symbol`.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] if it has none.
    #[inline]
    pub fn codeword(&self, symbol: u32) -> Result<Codeword, Error> {
        let found = self.table.get(symbol as usize).copied().or_else(|| self.search(symbol));
        found.filter(|codeword| !codeword.is_empty()).ok_or(Error::UnknownSymbol)
    }

    /// Writes the codeword of `symbol`.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] if it has none.
    #[inline]
    pub fn encode(&self, symbol: u32, writer: &mut BitWriter) -> Result<(), Error> {
        self.codeword(symbol).map(|codeword| writer.put(codeword))
    }

    fn search(&self, symbol: u32) -> Option<Codeword> {
        self.others.binary_search_by_key(&symbol, |entry| entry.0).ok().map(|index| self.others[index].1)
    }
}
