//! Reads a gzip file's data at any offset.

use core::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::{Cursor, Index, crc_at};
use crate::io::bgzf;
use crate::parallel::Error;
use crate::parallel::buffer::Buffer;

/// More than a BGZF block holds, so that a block's checksum is verified before any of its bytes are given out.
const PIECE_LEN: usize = 2 * bgzf::MAX_BLOCK_LEN;

/// Reads and seeks in the data of a gzip or BGZF file, with its [`Index`], which has an example.
///
/// A read decodes from the nearest place of the index before it. The part of the file that it uses is verified first,
/// so a file that has changed gives an error of kind [`InvalidData`](io::ErrorKind::InvalidData) and no wrong bytes. The
/// index's own contents are trusted once they pass its checksum.
pub struct SeekReader<R> {
    reader: R,
    index: Index,
    position: u64,
    cursor: Cursor,
    /// The span in which the cursor and the reader can go on after `piece`.
    open_span: Option<usize>,
    piece: Buffer,
    piece_start: u64,
}

impl<R: Read + Seek> SeekReader<R> {
    /// A reader at the start of the data. `reader` holds the whole file, and may stand anywhere in it.
    ///
    /// # Errors
    /// [`Error::IndexMismatch`] if the file's length, or the few parts of it that are read now, do not match `index`.
    pub fn new(mut reader: R, index: Index) -> Result<Self, Error> {
        let (index, cursor, piece) = (index.fitted_to(&mut reader)?, Cursor::new(), Buffer::default());
        Ok(Self { reader, index, position: 0, cursor, open_span: None, piece, piece_start: 0 })
    }

    /// Decodes the next piece on the way to the position, which lies inside the data.
    fn advance(&mut self) -> Result<(), Error> {
        let number = self.index.places.partition_point(|place| place.plain <= self.position) - 1;
        let span = self.index.span(number).ok_or(Error::IndexMismatch)?;
        self.piece_start += self.piece.len() as u64;
        self.piece.clear();
        if self.open_span.take() != Some(number) || self.position < self.piece_start {
            if let Some(checkpoint) = span.end_checkpoint
                && crc_at(&mut self.reader, span.start.compressed, span.compressed_len())? != checkpoint.span_crc
            {
                return Err(Error::IndexMismatch);
            }
            span.seek_to_start(&mut self.reader)?;
            self.cursor.go_to(&self.index, number)?;
            self.piece_start = span.start.plain;
        }
        let outcome = self.cursor.decode(&span, &mut self.reader, &mut self.piece, PIECE_LEN);
        let has_arrived = outcome.inspect_err(|_| self.piece.clear())?;
        self.open_span = (!has_arrived).then_some(number);
        Ok(())
    }
}

impl<R> SeekReader<R> {
    /// The length of the data.
    pub fn len(&self) -> u64 {
        self.index.places.last().map_or(0, |end| end.plain)
    }

    /// Whether the file holds no data.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the index is a `.gzi`, and the file lacks the empty block that ends BGZF. See
    /// [`Summary::lacks_bgzf_end`](crate::parallel::Summary::lacks_bgzf_end).
    pub fn lacks_bgzf_end(&self) -> bool {
        self.index.is_bgzf() && self.index.places.last_chunk().is_some_and(|[start, end]| start.plain < end.plain)
    }

    /// The reader of the compressed file.
    pub fn into_inner(self) -> R {
        self.reader
    }
}

impl<R: Read + Seek> BufRead for SeekReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len() {
            return Ok(&[]);
        }
        while !(self.piece_start..self.piece_start + self.piece.len() as u64).contains(&self.position) {
            self.advance()?;
        }
        Ok(&self.piece[(self.position - self.piece_start) as usize..])
    }

    fn consume(&mut self, len: usize) {
        self.position = self.position.saturating_add(len as u64);
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

/// Seeking does no work. As in a file, the position may lie past the end, where reads give nothing.
impl<R> Seek for SeekReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.len().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        let refusal = || io::Error::new(io::ErrorKind::InvalidInput, "the position would be negative or too large");
        self.position = position.ok_or_else(refusal)?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for SeekReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekReader").field("position", &self.position).field("len", &self.len()).finish_non_exhaustive()
    }
}
