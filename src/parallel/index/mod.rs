//! The places in a gzip file at which decoding can start, and the checks that they belong to a given file.

mod build;
mod cursor;
mod seek;
mod stored;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use std::io::{Read, Seek, SeekFrom};

use super::buffer::Buffer;
use super::members::{SpareBits, WINDOW_LEN};
use super::options::Offsets;
use super::sum::Sum;
use super::{Error, memory};
use crate::Format;
use crate::checksum::crc32;
use crate::io::bgzf;
pub(super) use cursor::Cursor;
pub use seek::SeekReader;

/// The places in a gzip file at which decoding can start. Clones share their memory.
///
/// For BGZF it lists the blocks, and is stored as htslib's `.gzi`. For any other gzip file it holds checkpoints, each
/// with the 32 KiB of data before it, so **keep it as private as the file**. `docs/index-format.md` has both layouts.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use hyflate::parallel::{Index, SeekReader};
/// use hyflate::{Format, Level};
///
/// let file = hyflate::compress(b"to be or not to be", Format::Gzip, Level::DEFAULT);
/// let mut stored = Vec::new();
/// Index::build(&file[..], Index::DEFAULT_SPACING)?.write_to(&mut stored)?;
///
/// let mut reader = SeekReader::new(Cursor::new(file), Index::read_from(&stored[..])?)?;
/// let mut word = [0; 3];
/// reader.seek(SeekFrom::Start(9))?;
/// reader.read_exact(&mut word)?;
/// assert_eq!(&word, b"not");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Index {
    /// In order, from the start of the file. With checkpoints, the last is the end of the last member.
    places: Arc<Vec<Offsets>>,
    /// The file's fingerprint and a checkpoint for each place, unless it is BGZF.
    checkpoints: Option<(Fingerprint, Arc<Vec<Checkpoint>>)>,
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Checkpoint {
    /// The CRC-32 of the file's bytes from the place before up to this one.
    span_crc: u32,
    /// `None` between members.
    inside: Option<Box<Inside>>,
}

#[derive(Clone, PartialEq, Eq)]
struct Inside {
    spare: SpareBits,
    /// That of the member's data so far.
    sum: Sum,
    /// The window, as a raw stream.
    packed_window: Vec<u8>,
}

impl Inside {
    fn window(&self) -> Result<Vec<u8>, Error> {
        crate::decompress(&self.packed_window, Format::Raw, WINDOW_LEN).map_err(|_| Error::InvalidIndex)
    }
}

/// Tells files apart without reading all of them. The tail of a gzip file holds the checksum of its last member.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fingerprint {
    file_len: u64,
    head_crc: u32,
    tail_crc: u32,
}

impl Fingerprint {
    /// How much of each end counts.
    const END_LEN: usize = 4096;

    fn of(reader: &mut (impl Read + Seek), file_len: u64) -> Result<Self, Error> {
        let len = file_len.min(Self::END_LEN as u64);
        Ok(Self { file_len, head_crc: crc_at(reader, 0, len)?, tail_crc: crc_at(reader, file_len - len, len)? })
    }
}

/// The stretch from one place to the next.
pub(super) struct Span<'a> {
    start: Offsets,
    end: Offsets,
    end_checkpoint: Option<&'a Checkpoint>,
}

impl Span<'_> {
    pub(super) fn compressed_len(&self) -> u64 {
        self.end.compressed - self.start.compressed
    }

    pub(super) fn plain_len(&self) -> u64 {
        self.end.plain - self.start.plain
    }

    pub(super) fn seek_to_start(&self, reader: &mut impl Seek) -> Result<(), Error> {
        reader.seek(SeekFrom::Start(self.start.compressed)).map(drop).map_err(Error::Read)
    }
}

impl Index {
    /// A checkpoint for every 2 MiB of data: the index takes about 0.5% of the data, and a seek about a millisecond.
    pub const DEFAULT_SPACING: u64 = 2 << 20;

    /// Whether the file is BGZF, so that the index is stored as a `.gzi`.
    pub fn is_bgzf(&self) -> bool {
        self.checkpoints.is_none()
    }

    /// The index of the BGZF file whose blocks start at `starts`. The start of the file may be left out.
    pub(super) fn of_blocks(mut starts: Vec<Offsets>) -> Self {
        if starts.first() != Some(&Offsets::default()) {
            starts.insert(0, Offsets::default());
        }
        Self { places: starts.into(), checkpoints: None }
    }

    fn checkpoint(&self, number: usize) -> Option<&Checkpoint> {
        self.checkpoints.as_ref().map(|(_, checkpoints)| &checkpoints[number])
    }

    pub(super) fn span(&self, number: usize) -> Option<Span<'_>> {
        let &[start, end] = self.places.get(number..)?.first_chunk()?;
        Some(Span { start, end, end_checkpoint: self.checkpoint(number + 1) })
    }

    /// Checks the index against a file, as far as a few reads can. The result's last place is the end of the data.
    pub(super) fn fitted_to(&self, reader: &mut (impl Read + Seek)) -> Result<Self, Error> {
        let file_len = reader.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let last = self.places.len() - 1;
        if file_len == 0 || self.places[last].compressed > file_len {
            return Err(Error::IndexMismatch);
        }
        if let Some((fingerprint, _)) = self.checkpoints {
            let fits = Fingerprint::of(reader, file_len)? == fingerprint;
            return if fits { Ok(self.clone()) } else { Err(Error::IndexMismatch) };
        }
        // A .gzi has no fingerprint, and does not say where the file ends.
        for span in [0, last / 2, last.saturating_sub(1)].into_iter().filter_map(|number| self.span(number)) {
            if block_ends(reader, span.start, span.end.compressed)?.last() != Some(&span.end) {
                return Err(Error::IndexMismatch);
            }
        }
        let (mut places, rest) = (Vec::new(), block_ends(reader, self.places[last], file_len)?);
        memory::reserve(&mut places, self.places.len() + rest.len())?;
        places.extend(self.places.iter().chain(&rest));
        Ok(Self::of_blocks(places))
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Index");
        debug.field("is_bgzf", &self.is_bgzf()).field("places", &self.places.len()).finish_non_exhaustive()
    }
}

/// Follows the lengths in BGZF blocks from `at` to exactly `end`, and lists where each ends.
fn block_ends(reader: &mut (impl Read + Seek), mut at: Offsets, end: u64) -> Result<Vec<Offsets>, Error> {
    let (mut ends, mut bytes) = (Vec::new(), Buffer::default());
    while at.compressed < end {
        read_at(reader, at.compressed, bgzf::HEADER_LEN, &mut bytes)?;
        let len =
            bgzf::block_len(&bytes).filter(|&len| len as u64 <= end - at.compressed).ok_or(Error::IndexMismatch)?;
        read_at(reader, at.compressed + len as u64 - 4, 4, &mut bytes)?;
        at.advance(len, bgzf::plain_len(&bytes).ok_or(Error::IndexMismatch)?);
        memory::push(&mut ends, at)?;
    }
    Ok(ends)
}

/// Replaces `bytes` with a part of the file that an index says is there.
fn read_at(reader: &mut (impl Read + Seek), start: u64, len: usize, bytes: &mut Buffer) -> Result<(), Error> {
    bytes.clear();
    reader.seek(SeekFrom::Start(start)).map_err(Error::Read)?;
    if bytes.read_up_to(reader, len)? { Ok(()) } else { Err(Error::IndexMismatch) }
}

fn crc_at(reader: &mut (impl Read + Seek), start: u64, len: u64) -> Result<u32, Error> {
    const PIECE_LEN: usize = 64 << 10;
    let (mut crc, mut bytes) = (0, Buffer::default());
    for done in (0..len).step_by(PIECE_LEN) {
        read_at(reader, start + done, (len - done).min(PIECE_LEN as u64) as usize, &mut bytes)?;
        crc = crc32(crc, &bytes);
    }
    Ok(crc)
}
