//! Codewords, and streams of them that fill each byte from its highest bit.
//!
//! ```
//! use hyflate_huffman::bits::{BitReader, BitWriter, Codeword};
//!
//! let mut writer = BitWriter::new();
//! writer.put(Codeword::new(0b110, 3)?);
//! let bytes = writer.finish();
//! assert_eq!(bytes, [0b1100_0000]);
//! assert_eq!(BitReader::new(&bytes).read(3)?.to_string(), "110");
//! # Ok::<(), hyflate_huffman::Error>(())
//! ```

#![forbid(unsafe_code)]

use alloc::vec::Vec;
use core::fmt;

use crate::Error;

/// A string of up to 56 bits. It is displayed as digits, and the default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Codeword {
    bits: u64,
    len: u8,
}

impl Codeword {
    /// What one 64-bit word holds, wherever in a byte the codeword starts.
    pub const MAX_LEN: u8 = 56;

    /// The lowest `len` bits of `bits`, the highest of them first.
    ///
    /// # Errors
    /// [`Error::CodewordTooLong`] if `len` is above [`MAX_LEN`](Self::MAX_LEN).
    #[inline]
    pub const fn new(bits: u64, len: u8) -> Result<Self, Error> {
        if len <= Self::MAX_LEN { Ok(Self { bits: bits & ((1 << len) - 1), len }) } else { Err(Error::CodewordTooLong) }
    }

    /// The bits as a number.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.bits
    }

    /// The number of bits.
    #[inline]
    pub const fn len(self) -> u8 {
        self.len
    }

    /// Whether there are no bits, as for an unused symbol.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The bits at the top of a window of [`MAX_LEN`](Self::MAX_LEN) bits.
    #[inline]
    pub(crate) const fn left_justified(self) -> u64 {
        self.bits << (Self::MAX_LEN - self.len)
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.len).rev().try_for_each(|bit| write!(f, "{}", self.bits >> bit & 1))
    }
}

/// Joins codewords into bytes.
#[derive(Clone, Debug, Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// The bits that follow `bytes`, at the bottom. Those above them mean nothing.
    pending: u64,
    pending_len: u8,
}

impl BitWriter {
    /// An empty stream.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends `codeword`.
    #[inline]
    pub fn put(&mut self, Codeword { bits, len }: Codeword) {
        let room = 64 - self.pending_len;
        if len < room {
            (self.pending, self.pending_len) = (self.pending << len | bits, self.pending_len + len);
        } else {
            self.bytes.extend_from_slice(&(self.pending << room | bits >> (len - room)).to_be_bytes());
            (self.pending, self.pending_len) = (bits, len - room);
        }
    }

    /// The number of bits so far.
    pub fn position(&self) -> u64 {
        8 * self.bytes.len() as u64 + u64::from(self.pending_len)
    }

    /// The stream, filled up to a whole byte with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        let last = self.pending.unbounded_shl(64 - u32::from(self.pending_len)).to_be_bytes();
        self.bytes.extend_from_slice(&last[..self.pending_len.div_ceil(8).into()]);
        self.bytes
    }
}

/// Reads what a [`BitWriter`] wrote. It cannot tell the filling of the last byte from codewords, so the number of
/// symbols, or a mark for their end, must be stored too.
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> BitReader<'a> {
    /// Starts at the first bit of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The number of bits read.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The next `len` bits.
    ///
    /// # Errors
    /// [`Error::Truncated`] if fewer are left, and [`Error::CodewordTooLong`] above [`Codeword::MAX_LEN`].
    #[inline]
    pub fn read(&mut self, len: u8) -> Result<Codeword, Error> {
        let codeword = Codeword::new(self.peek() >> Codeword::MAX_LEN.saturating_sub(len), len)?;
        self.skip(len).map(|()| codeword)
    }

    /// A window on the next [`Codeword::MAX_LEN`] bits, with zeros past the end.
    #[inline]
    pub(crate) fn peek(&self) -> u64 {
        let rest = &self.bytes[(self.position / 8) as usize..];
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_be_bytes(word) << (self.position % 8) >> (64 - Codeword::MAX_LEN)
    }

    #[inline]
    pub(crate) fn skip(&mut self, len: u8) -> Result<(), Error> {
        if self.position + u64::from(len) > 8 * self.bytes.len() as u64 {
            return Err(Error::Truncated);
        }
        self.position += u64::from(len);
        Ok(())
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 8] {
    core::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}
