//! An index as bytes: htslib's `.gzi`, and the checkpoint format of `docs/index-format.md`. Numbers are little-endian.

use alloc::vec;
use alloc::vec::Vec;
use std::io::{self, BufReader, BufWriter, Read, Write};

use super::{Checkpoint, Fingerprint, Index, Inside};
use crate::checksum::crc32;
use crate::parallel::members::Boundary;
use crate::parallel::options::Offsets;
use crate::parallel::{Error, bgzf};

/// A `.gzi` starts with its number of entries, which is never this large.
const MAGIC: [u8; 8] = *b"\x89HYI\r\n\x1a\n";
/// The counts that bgzip stores for a file with no data. The second comes now and then when it uses threads.
const EMPTY_GZI_COUNTS: [i64; 2] = [-1, -2];
const VERSION: u32 = 1;
const BETWEEN_MEMBERS: u8 = 0;
const INSIDE_MEMBER: u8 = 1;
/// No offset may be larger, which leaves room for sums.
const MAX_OFFSET: u64 = i64::MAX as u64;

impl Index {
    /// Writes the index, as a `.gzi` if [`Self::is_bgzf`], and flushes `writer`.
    ///
    /// # Errors
    /// If `writer` fails.
    pub fn write_to(&self, writer: impl Write) -> io::Result<()> {
        let mut out = Summed { inner: BufWriter::new(writer), crc: 0 };
        // The start of the file is not stored.
        let (places, count) = (&self.places[1..], (self.places.len() as u64 - 1).to_le_bytes());
        let Some((fingerprint, checkpoints)) = &self.checkpoints else {
            out.put(&[&count])?;
            places.iter().try_for_each(|place| out.put_place(place))?;
            return out.inner.flush();
        };
        let Fingerprint { file_len, head_crc, tail_crc } = fingerprint;
        out.put(&[&MAGIC, &VERSION.to_le_bytes(), &file_len.to_le_bytes()])?;
        out.put(&[&head_crc.to_le_bytes(), &tail_crc.to_le_bytes(), &count])?;
        for (place, checkpoint) in places.iter().zip(&checkpoints[1..]) {
            out.put_place(place)?;
            out.put_checkpoint(checkpoint)?;
        }
        out.put(&[&out.crc.to_le_bytes()])?;
        out.inner.flush()
    }

    /// Reads an index of either kind, which must be all that `reader` holds.
    ///
    /// # Errors
    /// [`Error::InvalidIndex`], [`Error::UnknownIndexVersion`] or [`Error::Read`].
    pub fn read_from(reader: impl Read) -> Result<Self, Error> {
        let mut source = Summed { inner: BufReader::new(reader), crc: 0 };
        let index = match source.take()? {
            MAGIC => source.take_checkpoint_index()?,
            count if EMPTY_GZI_COUNTS.contains(&i64::from_le_bytes(count)) => source.take_gzi(0)?,
            count => source.take_gzi(u64::from_le_bytes(count))?,
        };
        require(source.inner.bytes().next().transpose().map_err(Error::Read)?.is_none())?;
        Ok(index)
    }
}

fn require(condition: bool) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::InvalidIndex) }
}

/// A reader or a writer, and the CRC-32 of what has passed it.
struct Summed<T> {
    inner: T,
    crc: u32,
}

impl<W: Write> Summed<W> {
    fn put(&mut self, fields: &[&[u8]]) -> io::Result<()> {
        self.crc = fields.iter().fold(self.crc, |crc, field| crc32(crc, field));
        fields.iter().try_for_each(|field| self.inner.write_all(field))
    }

    fn put_place(&mut self, place: &Offsets) -> io::Result<()> {
        self.put(&[&place.compressed.to_le_bytes(), &place.plain.to_le_bytes()])
    }

    fn put_checkpoint(&mut self, checkpoint: &Checkpoint) -> io::Result<()> {
        self.put(&[&checkpoint.span_crc.to_le_bytes()])?;
        let Some(Inside { boundary, packed_window }) = &checkpoint.inside else {
            return self.put(&[&[BETWEEN_MEMBERS]]);
        };
        self.put(&[&[INSIDE_MEMBER, boundary.bit_count, boundary.bits], &boundary.crc.to_le_bytes()])?;
        self.put(&[&boundary.len.to_le_bytes(), &(packed_window.len() as u16).to_le_bytes(), packed_window])
    }
}

impl<R: Read> Summed<R> {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.inner.read_exact(bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::InvalidIndex,
            _ => Error::Read(error),
        })?;
        self.crc = crc32(self.crc, bytes);
        Ok(())
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    fn take_u32(&mut self) -> Result<u32, Error> {
        self.take().map(u32::from_le_bytes)
    }

    fn take_u64(&mut self) -> Result<u64, Error> {
        self.take().map(u64::from_le_bytes)
    }

    /// Appends the next place, and returns how much data lies between it and the one before.
    fn take_place(&mut self, places: &mut Vec<Offsets>) -> Result<u64, Error> {
        let (last, place) =
            (places[places.len() - 1], Offsets { compressed: self.take_u64()?, plain: self.take_u64()? });
        require((last.compressed + 1..=MAX_OFFSET).contains(&place.compressed))?;
        require((last.plain..=MAX_OFFSET).contains(&place.plain))?;
        places.push(place);
        Ok(place.plain - last.plain)
    }

    fn take_gzi(&mut self, count: u64) -> Result<Index, Error> {
        let mut places = vec![Offsets::default()];
        (0..count).try_for_each(|_| require(self.take_place(&mut places)? <= bgzf::MAX_BLOCK_LEN as u64))?;
        Ok(Index::of_blocks(places))
    }

    fn take_checkpoint_index(&mut self) -> Result<Index, Error> {
        let version = self.take_u32()?;
        if version != VERSION {
            return Err(Error::UnknownIndexVersion(version));
        }
        let fingerprint =
            Fingerprint { file_len: self.take_u64()?, head_crc: self.take_u32()?, tail_crc: self.take_u32()? };
        let (mut places, mut checkpoints) = (vec![Offsets::default()], vec![Checkpoint::default()]);
        for _ in 0..self.take_u64()? {
            self.take_place(&mut places)?;
            checkpoints.push(self.take_checkpoint()?);
        }
        require(matches!(checkpoints[..], [_, .., Checkpoint { inside: None, .. }]))?;
        let crc = self.crc;
        require(self.take_u32()? == crc)?;
        Ok(Index { places: places.into(), checkpoints: Some((fingerprint, checkpoints.into())) })
    }

    fn take_checkpoint(&mut self) -> Result<Checkpoint, Error> {
        let (span_crc, [kind]) = (self.take_u32()?, self.take()?);
        if kind == BETWEEN_MEMBERS {
            return Ok(Checkpoint { span_crc, inside: None });
        }
        let ([bit_count, bits], crc, len) = (self.take()?, self.take_u32()?, self.take_u64()?);
        require(kind == INSIDE_MEMBER && bit_count < 8 && bits >> bit_count == 0 && len <= MAX_OFFSET)?;
        let mut packed_window = vec![0; u16::from_le_bytes(self.take()?).into()];
        self.fill(&mut packed_window)?;
        let boundary = Boundary { bit_count, bits, crc, len };
        Ok(Checkpoint { span_crc, inside: Some(Inside { boundary, packed_window }) })
    }
}
