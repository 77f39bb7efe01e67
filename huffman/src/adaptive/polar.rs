//! Adaptive coding by building a new Polar code from time to time.

#![forbid(unsafe_code)]

use alloc::{vec, vec::Vec};
use core::num::NonZeroU32;

use crate::bits::{BitReader, BitWriter};
use crate::canonical::{Encoder, Model, TableDecoder};
use crate::{Error, polar};

/// All counts are halved when one reaches this, which keeps their sum, and so the codewords, within 56 bits.
const MAX_COUNT: u32 = 1 << 24;

/// A coder that builds a [`polar`] code for the symbols so far, each time that a fixed number of them has passed.
///
/// ```
/// use std::num::NonZeroU32;
///
/// use hyflate_huffman::adaptive::PolarCoder;
/// use hyflate_huffman::bits::{BitReader, BitWriter};
///
/// let interval = NonZeroU32::new(4096).unwrap();
/// let (mut encoder, mut writer) = (PolarCoder::new(256, interval)?, BitWriter::new());
/// for byte in "abracadabra".repeat(2000).bytes() {
///     encoder.encode(byte.into(), &mut writer)?;
/// }
/// let bytes = writer.finish();
/// let (mut decoder, mut reader) = (PolarCoder::new(256, interval)?, BitReader::new(&bytes));
/// assert_eq!(decoder.decode(&mut reader)?, u32::from(b'a'));
/// # Ok::<(), hyflate_huffman::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PolarCoder {
    counts: Vec<u32>,
    interval: NonZeroU32,
    until_rebuild: u32,
    encoder: Encoder,
    decoder: TableDecoder,
}

impl PolarCoder {
    /// A coder for the symbols below `symbols`, which renews its code after every `interval` symbols.
    ///
    /// # Errors
    /// [`Error::TooFewSymbols`] below 2, and [`Error::Overflow`] above 2<sup>30</sup>.
    pub fn new(symbols: u32, interval: NonZeroU32) -> Result<Self, Error> {
        let counts = vec![1; super::check_alphabet(symbols)?];
        let (encoder, decoder) = build(&counts)?;
        Ok(Self { counts, interval, until_rebuild: interval.get(), encoder, decoder })
    }

    /// Writes the codeword of `symbol`, and counts it.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] if it is outside the alphabet.
    #[inline]
    pub fn encode(&mut self, symbol: u32, writer: &mut BitWriter) -> Result<(), Error> {
        self.encoder.encode(symbol, writer)?;
        self.count(symbol)
    }

    /// Reads one symbol, and counts it.
    ///
    /// # Errors
    /// [`Error::Truncated`] if the input ends within a codeword.
    #[inline]
    pub fn decode(&mut self, reader: &mut BitReader<'_>) -> Result<u32, Error> {
        let symbol = self.decoder.decode(reader)?;
        self.count(symbol).map(|()| symbol)
    }

    #[inline]
    fn count(&mut self, symbol: u32) -> Result<(), Error> {
        self.counts[symbol as usize] += 1;
        if self.counts[symbol as usize] == MAX_COUNT {
            self.counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
        }
        self.until_rebuild -= 1;
        if self.until_rebuild == 0 {
            self.until_rebuild = self.interval.get();
            (self.encoder, self.decoder) = build(&self.counts)?;
        }
        Ok(())
    }
}

fn build(counts: &[u32]) -> Result<(Encoder, TableDecoder), Error> {
    let mut lengths = vec![0; counts.len()];
    polar::code_lengths(counts, &mut lengths)?;
    let model = Model::from_lengths(&lengths)?;
    Ok((Encoder::new(&model), TableDecoder::new(&model)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_halved_at_their_limit_and_stay_positive() {
        let mut coder = PolarCoder::new(3, NonZeroU32::MIN).unwrap();
        coder.counts = vec![1, MAX_COUNT - 1, 7];
        coder.encode(1, &mut BitWriter::new()).unwrap();
        assert_eq!(coder.counts, [1, MAX_COUNT / 2, 4]);
    }
}
