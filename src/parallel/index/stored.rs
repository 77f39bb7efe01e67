//! An index as bytes: htslib's `.gzi`, and the checkpoint format of `docs/index-format.md`. Numbers are little-endian.

use alloc::boxed::Box;
use alloc::vec;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};

use super::{Checkpoint, Fingerprint, Index, Inside};
use crate::Format;
use crate::checksum::{crc32, crc32_combine};
use crate::io::bgzf;
use crate::parallel::members::SpareBits;
use crate::parallel::options::Offsets;
use crate::parallel::sum::Sum;
use crate::parallel::{Error, memory};

/// A `.gzi` starts with its number of entries, which is never this large.
const MAGIC: [u8; 8] = *b"\x89HYI\r\n\x1a\n";
/// The counts that bgzip stores for a file with no data. The second comes now and then when it uses threads.
const EMPTY_GZI_COUNTS: [i64; 2] = [-1, -2];
const VERSION: u32 = 1;
const BETWEEN_MEMBERS: u8 = 0;
const INSIDE_MEMBER: u8 = 1;
/// No offset may be larger, which leaves room for sums.
const MAX_OFFSET: u64 = i64::MAX as u64;
const MIN_BGZF_BLOCK_LEN: u64 = (bgzf::HEADER_LEN + bgzf::TRAILER_LEN) as u64;

/// The memory that checkpoints may take for each byte of the file. At the default spacing they take at most about 2:
/// a window that does not compress repeats only by far matches, and 2 MiB of those take 16 KiB.
const HELD_PER_FILE_BYTE: u64 = 4;
const HELD_FOR_ANY_FILE: u64 = 1 << 20;
/// Windows are small allocations, so the margin of memory is checked each time that they add up to this.
const CHECKED_STEP: u64 = 128 << 10;

impl Checkpoint {
    /// The memory that it takes, with its place.
    fn held_len(&self) -> u64 {
        let inside_len = self.inside.as_ref().map_or(0, |inside| size_of::<Inside>() + inside.packed_window.len());
        (size_of::<Self>() + size_of::<Offsets>() + inside_len) as u64
    }
}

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

    /// Reads an index of either kind, which must be all that `reader` holds. It takes memory in proportion to its
    /// stored length, so use [`Self::read_for`] for one that comes from others.
    ///
    /// # Errors
    /// [`Error::InvalidIndex`], [`Error::UnknownIndexVersion`], [`Error::Read`] or [`Error::OutOfMemory`].
    pub fn read_from(reader: impl Read) -> Result<Self, Error> {
        Self::read(reader, None)
    }

    /// As [`Self::read_from`], for the index of the gzip file that `file` holds, which is left standing anywhere.
    ///
    /// An index of another file is refused at its first bytes. The memory taken follows the length of the file and not
    /// that of the index: where checkpoints would take more than 1 MiB and 4 times the bytes that they cover, some are
    /// left out. None are at [`Self::DEFAULT_SPACING`].
    ///
    /// # Errors
    /// Also [`Error::IndexMismatch`].
    pub fn read_for(reader: impl Read, mut file: impl Read + Seek) -> Result<Self, Error> {
        let file_len = file.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        Self::read(reader, Some(Fingerprint::of(&mut file, file_len)?))
    }

    fn read(reader: impl Read, file: Option<Fingerprint>) -> Result<Self, Error> {
        let mut source = Summed { inner: BufReader::new(reader), crc: 0 };
        let index = match source.take()? {
            MAGIC => source.take_checkpoint_index(file)?,
            count if EMPTY_GZI_COUNTS.contains(&i64::from_le_bytes(count)) => source.take_gzi(0, file)?,
            count => source.take_gzi(u64::from_le_bytes(count), file)?,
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
        let Some(Inside { spare, sum, packed_window }) = checkpoint.inside.as_deref() else {
            return self.put(&[&[BETWEEN_MEMBERS]]);
        };
        self.put(&[&[INSIDE_MEMBER, spare.count, spare.bits], &sum.checksum.to_le_bytes()])?;
        self.put(&[&sum.len.to_le_bytes(), &(packed_window.len() as u16).to_le_bytes(), packed_window])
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

    /// Reads the place that follows `last`.
    fn take_place(&mut self, last: Offsets) -> Result<Offsets, Error> {
        let place = Offsets { compressed: self.take_u64()?, plain: self.take_u64()? };
        require((last.compressed + 1..=MAX_OFFSET).contains(&place.compressed))?;
        require((last.plain..=MAX_OFFSET).contains(&place.plain))?;
        Ok(place)
    }

    fn take_gzi(&mut self, count: u64, file: Option<Fingerprint>) -> Result<Index, Error> {
        let (mut places, mut last) = (vec![Offsets::default()], Offsets::default());
        for number in 1..=count {
            let place = self.take_place(last)?;
            require(place.plain - last.plain <= bgzf::MAX_BLOCK_LEN as u64)?;
            if file.is_some_and(|file| place.compressed.max(number * MIN_BGZF_BLOCK_LEN) > file.file_len) {
                return Err(Error::IndexMismatch);
            }
            last = place;
            memory::push(&mut places, place)?;
        }
        Ok(Index::of_blocks(places))
    }

    fn take_checkpoint_index(&mut self, file: Option<Fingerprint>) -> Result<Index, Error> {
        let version = self.take_u32()?;
        if version != VERSION {
            return Err(Error::UnknownIndexVersion(version));
        }
        let fingerprint =
            Fingerprint { file_len: self.take_u64()?, head_crc: self.take_u32()?, tail_crc: self.take_u32()? };
        if file.is_some_and(|file| file != fingerprint) {
            return Err(Error::IndexMismatch);
        }
        let count = self.take_u64()?;
        // Each entry lies at least a byte after the one before.
        require(count <= fingerprint.file_len)?;

        let (mut places, mut checkpoints) = (vec![Offsets::default()], vec![Checkpoint::default()]);
        let (mut last, mut span_crc, mut held_len) = (Offsets::default(), 0, 0);
        for number in 1..=count {
            let (place, checkpoint) = (self.take_place(last)?, self.take_checkpoint()?);
            require(place.compressed <= fingerprint.file_len)?;
            // The span of a checkpoint that was left out becomes the start of this one's.
            span_crc = crc32_combine(span_crc, checkpoint.span_crc, place.compressed - last.compressed);
            last = place;
            let with_this = held_len + checkpoint.held_len();
            let allowed = place.compressed.saturating_mul(HELD_PER_FILE_BYTE).saturating_add(HELD_FOR_ANY_FILE);
            if file.is_none() || with_this <= allowed || number == count {
                if with_this / CHECKED_STEP > held_len / CHECKED_STEP {
                    memory::check_margin()?;
                }
                memory::push(&mut places, place)?;
                memory::push(&mut checkpoints, Checkpoint { span_crc, ..checkpoint })?;
                (span_crc, held_len) = (0, with_this);
            }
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
        let (spare, sum) = (SpareBits { count: bit_count, bits }, Sum { format: Format::Gzip, checksum: crc, len });
        Ok(Checkpoint { span_crc, inside: Some(Box::new(Inside { spare, sum, packed_window })) })
    }
}
