//! The description of a canonical code that goes before the data, so that a decoder can rebuild the code.
//!
//! | Field | Form |
//! |---|---|
//! | Version, 1 | gamma |
//! | Number of used symbols, plus 1 | gamma |
//! | Shortest length, less 1 | 6 bits |
//! | Width of a length | 3 bits |
//! | For each used symbol: its distance from the one before, or from -1 | gamma |
//! | and its length, less the shortest | that width |
//!
//! Gamma is Elias's code: a positive number in binary, after as many zeros as it has bits beyond the first.
//!
//! ```
//! use hyflate_huffman::bits::{BitReader, BitWriter};
//! use hyflate_huffman::canonical::{Model, prelude};
//!
//! let (lengths, mut writer) = ([2, 0, 0, 1, 2], BitWriter::new());
//! prelude::write(&lengths, &mut writer)?;
//! assert_eq!(prelude::read(&mut BitReader::new(&writer.finish()))?, Model::from_lengths(&lengths)?);
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use super::Model;
use crate::Error;
use crate::bits::{BitReader, BitWriter, Codeword};

const VERSION: u64 = 1;
const SHORTEST_BITS: u8 = 6;
const WIDTH_BITS: u8 = 3;
/// The numbers in gamma code are at most 2<sup>32</sup>.
const MAX_GAMMA_ZEROS: u8 = 32;

/// Writes the prelude for the code with these `lengths`.
///
/// # Errors
/// Those of [`Model::from_lengths`]. Nothing has then been written.
pub fn write(lengths: &[u8], writer: &mut BitWriter) -> Result<(), Error> {
    let model = Model::from_lengths(lengths)?;
    let shortest = model.counts().iter().position(|&count| count > 0).unwrap_or(0) as u8 + 1;
    let width = (u8::BITS - (model.counts().len() as u8).saturating_sub(shortest).leading_zeros()) as u8;
    write_gamma(VERSION, writer)?;
    write_gamma(model.symbols().len() as u64 + 1, writer)?;
    writer.put(Codeword::new((shortest - 1).into(), SHORTEST_BITS)?);
    writer.put(Codeword::new(width.into(), WIDTH_BITS)?);
    let mut previous = 0;
    for (place, &len) in (1..).zip(lengths).filter(|(_, len)| **len > 0) {
        write_gamma(place - previous, writer)?;
        writer.put(Codeword::new((len - shortest).into(), width)?);
        previous = place;
    }
    Ok(())
}

/// Reads a prelude. Its time and memory are in proportion to the bits read, whatever they claim.
///
/// # Errors
/// [`Error::Truncated`], [`Error::InvalidPrelude`], and those of [`Model::from_lengths`].
pub fn read(reader: &mut BitReader<'_>) -> Result<Model, Error> {
    if read_gamma(reader)? != VERSION {
        return Err(Error::InvalidPrelude);
    }
    let used = u32::try_from(read_gamma(reader)? - 1).map_err(|_| Error::InvalidPrelude)?;
    let shortest = reader.read(SHORTEST_BITS)?.bits() as u8 + 1;
    let width = reader.read(WIDTH_BITS)?.bits() as u8;
    let (mut entries, mut place) = (Vec::new(), 0);
    for _ in 0..used {
        place += read_gamma(reader)?;
        let symbol = u32::try_from(place - 1).map_err(|_| Error::InvalidPrelude)?;
        entries.push((symbol, shortest + reader.read(width)?.bits() as u8));
    }
    Model::from_rising_symbols(entries.iter().copied())
}

fn write_gamma(number: u64, writer: &mut BitWriter) -> Result<(), Error> {
    let zeros = number.ilog2() as u8;
    writer.put(Codeword::new(0, zeros)?);
    writer.put(Codeword::new(number, zeros + 1)?);
    Ok(())
}

fn read_gamma(reader: &mut BitReader<'_>) -> Result<u64, Error> {
    for zeros in 0..=MAX_GAMMA_ZEROS {
        if reader.read(1)?.bits() == 1 {
            return Ok(1 << zeros | reader.read(zeros)?.bits());
        }
    }
    Err(Error::InvalidPrelude)
}
