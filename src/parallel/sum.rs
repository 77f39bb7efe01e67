//! The checksum and length of a member's data, which can be put together from those of its parts.

use crate::checksum::{adler32, adler32_combine, crc32, crc32_combine};
use crate::{Cause, DecompressError, Format};

/// The checksum and the length of some data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sum {
    /// Which checksum it is. A raw stream has none.
    pub(super) format: Format,
    pub(super) checksum: u32,
    pub(super) len: u64,
}

impl Sum {
    /// That of no data.
    pub(super) fn new(format: Format) -> Self {
        Self { format, checksum: u32::from(format == Format::Zlib), len: 0 }
    }

    pub(super) fn of(format: Format, data: &[u8]) -> Self {
        let mut sum = Self::new(format);
        sum.add(data);
        sum
    }

    pub(super) fn add(&mut self, data: &[u8]) {
        self.checksum = match self.format {
            Format::Raw => 0,
            Format::Zlib => adler32(self.checksum, data),
            Format::Gzip => crc32(self.checksum, data),
        };
        self.len += data.len() as u64;
    }

    /// Adds the data that `next` is the sum of.
    pub(super) fn append(&mut self, next: Self) {
        self.checksum = match self.format {
            Format::Raw => 0,
            Format::Zlib => adler32_combine(self.checksum, next.checksum, next.len),
            Format::Gzip => crc32_combine(self.checksum, next.checksum, next.len),
        };
        self.len += next.len;
    }
}

/// A field of a trailer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Checksum,
    Length,
}

/// What a trailer says about its member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Claim {
    pub(super) field: Field,
    pub(super) bytes: [u8; 4],
    /// Where its last byte is in the input.
    pub(super) offset: u64,
}

impl Claim {
    /// Fails as a decompressor does that has seen the whole member.
    pub(super) fn check(&self, member: Sum) -> Result<(), DecompressError> {
        let (expected, cause) = match (self.field, member.format) {
            (Field::Checksum, Format::Zlib) => (member.checksum.to_be_bytes(), Cause::ChecksumMismatch),
            (Field::Checksum, _) => (member.checksum.to_le_bytes(), Cause::ChecksumMismatch),
            (Field::Length, _) => ((member.len as u32).to_le_bytes(), Cause::LengthMismatch),
        };
        if self.bytes == expected { Ok(()) } else { Err(DecompressError::at(self.offset, cause)) }
    }
}
