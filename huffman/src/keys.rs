//! Compresses byte strings so that they still sort as the originals do, as the keys of an index must.
//!
//! Each key ends with a mark that sorts below every byte, so a key comes before those that it is a prefix of.
//!
//! ```
//! use hyflate_huffman::keys::KeyCode;
//!
//! let code = KeyCode::from_samples(["banana", "band", "bandana"].repeat(100));
//! let [ban, banana, zebra] = ["ban", "banana", "zebra"].map(|key| code.encode(key.as_bytes()));
//! assert!(ban < banana && banana < zebra);
//! assert!(banana.len() < 6);
//! assert_eq!(code.decode(&zebra)?, b"zebra");
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use crate::bits::{BitReader, BitWriter, Codeword};
use crate::{Error, garsia_wachs, ordered};

/// The end mark, and then the 256 bytes.
const SYMBOLS: usize = 257;
/// Counts are scaled down to sum to about this many bits, which keeps codewords well within [`Codeword::MAX_LEN`].
const WEIGHT_BITS: u32 = 24;

/// An order-preserving code for byte strings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyCode {
    codewords: Vec<Codeword>,
}

impl KeyCode {
    /// The code that suits keys like `samples`. It can encode any key.
    pub fn from_samples(samples: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut counts = [0u64; SYMBOLS];
        for sample in samples {
            counts[0] += 1;
            sample.as_ref().iter().for_each(|&byte| counts[1 + usize::from(byte)] += 1);
        }
        let shift = counts.iter().sum::<u64>().max(1).ilog2().saturating_sub(WEIGHT_BITS);
        let mut lengths = [0; SYMBOLS];
        garsia_wachs::code_lengths(&counts.map(|count| (count >> shift).max(1) as u32), &mut lengths)
            .and_then(|()| Self::from_lengths(&lengths))
            .expect("small positive weights have an ordered code")
    }

    /// The code with these [`lengths`](Self::lengths).
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] for a length of 0, and those of [`ordered::codewords`].
    pub fn from_lengths(lengths: &[u8; SYMBOLS]) -> Result<Self, Error> {
        if lengths.contains(&0) {
            return Err(Error::UnknownSymbol);
        }
        Ok(Self { codewords: ordered::codewords(lengths)? })
    }

    /// The code lengths of the end mark and the 256 bytes. They define the code, so store them beside its keys.
    pub fn lengths(&self) -> [u8; SYMBOLS] {
        core::array::from_fn(|symbol| self.codewords[symbol].len())
    }

    /// The codewords of the bytes of `key` and of the end mark, filled up to a whole byte with zeros.
    pub fn encode(&self, key: &[u8]) -> Vec<u8> {
        let mut writer = BitWriter::new();
        key.iter().for_each(|&byte| writer.put(self.codewords[1 + usize::from(byte)]));
        writer.put(self.codewords[0]);
        writer.finish()
    }

    /// The key at the start of `encoded`. What follows its end mark is ignored.
    ///
    /// # Errors
    /// [`Error::Truncated`] without an end mark, and [`Error::UnassignedCodeword`] if the code is incomplete.
    pub fn decode(&self, encoded: &[u8]) -> Result<Vec<u8>, Error> {
        let (mut reader, mut key) = (BitReader::new(encoded), Vec::new());
        loop {
            let window = reader.peek();
            // The end mark is all zeros, so some codeword is at or below the window.
            let symbol = self.codewords.partition_point(|codeword| codeword.left_justified() <= window) - 1;
            if reader.read(self.codewords[symbol].len())? != self.codewords[symbol] {
                return Err(Error::UnassignedCodeword);
            }
            match symbol.checked_sub(1) {
                Some(byte) => key.push(byte as u8),
                None => return Ok(key),
            }
        }
    }
}
