//! A reusable byte buffer, whose spare room is zeroed once and not on each use.

use alloc::vec::Vec;
use core::ops::Deref;
use std::io::{ErrorKind, Read, Write};

use super::{Error, memory};

/// The room of a buffer that grows by itself, at first. Short streams should pay for no more.
const FIRST_ROOM: usize = 16 << 10;

/// Dereferences to the bytes that have been filled.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    len: usize,
}

impl Buffer {
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Takes the memory for `len` more bytes, and touches none of it.
    pub(super) fn reserve(&mut self, len: usize) -> Result<(), Error> {
        let end = self.len + len;
        // The margin saves growing again for a job that is a little larger.
        if self.bytes.capacity() < end { memory::reserve(&mut self.bytes, end + end / 8) } else { Ok(()) }
    }

    /// Exactly `len` bytes of room after the filled ones.
    pub(super) fn room(&mut self, len: usize) -> Result<&mut [u8], Error> {
        let end = self.len + len;
        if self.bytes.len() < end {
            self.reserve(len)?;
            self.bytes.resize(end, 0);
        }
        Ok(&mut self.bytes[self.len..end])
    }

    /// The same, where [`Self::room`] has given at least as much before.
    pub(super) fn spare_room(&mut self, len: usize) -> &mut [u8] {
        &mut self.bytes[self.len..][..len]
    }

    /// Counts `len` bytes of the room as filled.
    pub(super) fn advance(&mut self, len: usize) {
        self.len += len;
    }

    pub(super) fn extend(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.room(bytes.len())?.copy_from_slice(bytes);
        self.advance(bytes.len());
        Ok(())
    }

    /// Appends up to `max_len` bytes with one read, and returns whether there were any.
    pub(super) fn read_some(&mut self, reader: &mut impl Read, max_len: usize) -> Result<bool, Error> {
        loop {
            match reader.read(self.room(max_len)?) {
                Ok(len) => {
                    self.advance(len);
                    return Ok(len > 0);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Read(error)),
            }
        }
    }

    /// Reads until it holds `len` bytes, and returns whether it does. It grows only as the bytes come.
    pub(super) fn read_up_to(&mut self, reader: &mut impl Read, len: usize) -> Result<bool, Error> {
        while self.len < len {
            let spare = self.bytes.len() - self.len;
            let room = if spare > 0 { spare } else { FIRST_ROOM.max(self.len.saturating_mul(7)) };
            if !self.read_some(reader, room.min(len - self.len))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes the bytes out, and forgets them.
    pub(super) fn drain_to(&mut self, writer: &mut impl Write) -> Result<(), Error> {
        let len = core::mem::take(&mut self.len);
        writer.write_all(&self.bytes[..len]).map_err(Error::Write)
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}
