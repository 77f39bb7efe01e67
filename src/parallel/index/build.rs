//! Makes an index by decoding a file once. It looks only at the bytes and the seams, so threads cannot change it.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use std::io::{self, Read};

use super::{Checkpoint, Fingerprint, Index, Inside};
use crate::checksum::crc32;
use crate::io::bgzf::BlockWatch;
use crate::parallel::compress::new_compressor;
use crate::parallel::decode::{Detail, Engine, Mark, Note, Reading};
use crate::parallel::members::{Members, SpareBits, WINDOW_LEN};
use crate::parallel::options::Offsets;
use crate::parallel::sum::Sum;
use crate::parallel::{Error, Options, Summary, Trailing, memory};
use crate::{CompressOptions, Compressor, DecompressOptions, Format};

impl Index {
    /// Decodes and verifies the gzip file that `reader` gives from its first byte on, and notes where decoding can start.
    /// It uses all cores.
    ///
    /// BGZF gets the list of its blocks. Any other file gets a checkpoint at the first block boundary after each
    /// `spacing` bytes of data. Bytes after the last member are passed over.
    ///
    /// # Errors
    /// If reading fails, or the data is faulty or not gzip.
    pub fn build(reader: impl Read, spacing: u64) -> Result<Self, Error> {
        Self::build_with(reader, spacing, Options::new()).map(|(_, index)| index)
    }

    /// As [`Self::build`], with the threads of `options`, which do not change the index. Junk in the summary is cut to
    /// its first byte, since all of `reader` is used up.
    ///
    /// # Errors
    /// As [`Self::build`].
    pub fn build_with(reader: impl Read, spacing: u64, options: Options) -> Result<(Summary, Self), Error> {
        let (mut builder, mut reader) = (Builder::new(spacing)?, Ends::of(reader));
        let mut engine = Engine::new(Members::new(DecompressOptions::new(Format::Gzip)), options, Detail::Seams);
        while engine.advance(Some(&mut reader))? {
            builder.see_piece(&engine)?;
            if engine.starts_threads() {
                engine.set_reading(Reading::Ahead);
            }
        }
        let mut summary = engine.summary(1)?;
        if let Trailing::Junk(junk) = &mut summary.trailing {
            junk.truncate(1);
        }
        io::copy(&mut reader, &mut io::sink()).map_err(Error::Read)?;
        let index = builder.finish(&summary.trailing, reader.fingerprint())?;
        Ok((summary, index))
    }
}

struct Builder {
    spacing: u64,
    window_packer: Compressor,
    places: Vec<Offsets>,
    checkpoints: Vec<Checkpoint>,
    /// How far the file has been seen.
    at: Offsets,
    /// The CRC-32 of the file's bytes since the last place.
    span_crc: u32,
    /// The data before the engine's present output, as far back as a window reaches.
    history: Vec<u8>,
    member: BlockWatch,
    member_sum: Sum,
    /// The end of the latest complete member.
    member_start: Offsets,
    span_crc_at_member_start: u32,
    /// Where the members that hold data start, for as long as all are BGZF blocks.
    block_starts: Option<Vec<Offsets>>,
}

impl Builder {
    fn new(spacing: u64) -> Result<Self, Error> {
        Ok(Self {
            spacing: spacing.max(1),
            window_packer: new_compressor(CompressOptions::new(Format::Raw))?,
            places: vec![Offsets::default()],
            checkpoints: vec![Checkpoint::default()],
            at: Offsets::default(),
            span_crc: 0,
            history: Vec::new(),
            member: BlockWatch::default(),
            member_sum: Sum::new(Format::Gzip),
            member_start: Offsets::default(),
            span_crc_at_member_start: 0,
            block_starts: Some(Vec::new()),
        })
    }

    fn see_piece(&mut self, engine: &Engine) -> Result<(), Error> {
        let (data, mut seen) = (engine.bytes(), 0);
        for &(len, note) in engine.notes() {
            let Note::Mark(Mark { offset, spare }) = note else { continue };
            let is_due = self.at.plain + (len - seen) as u64 - self.places[self.places.len() - 1].plain >= self.spacing;
            if spare.is_some() && !is_due {
                continue;
            }
            self.see(engine, offset, &data[seen..len]);
            seen = len;
            match spare {
                // A BGZF block ends soon, and its end needs no window.
                Some(_) if self.member.block_len().is_some() => {}
                Some(spare) => self.note_inside(spare, &data[..len])?,
                None => self.end_member(is_due)?,
            }
        }
        self.see(engine, engine.end().compressed, &data[seen..]);
        self.history = last_bytes(&self.history, data, WINDOW_LEN);
        Ok(())
    }

    /// Moves on to `offset` in the file, over `data`.
    fn see(&mut self, engine: &Engine, offset: u64, data: &[u8]) {
        engine.see_input(self.at.compressed..offset, |bytes| {
            self.span_crc = crc32(self.span_crc, bytes);
            self.member.see(bytes, 0);
        });
        self.member.see(&[], data.len());
        self.member_sum.add(data);
        self.at = Offsets { compressed: offset, plain: self.at.plain + data.len() as u64 };
    }

    /// `data` is the engine's present output up to here.
    fn note_inside(&mut self, spare: SpareBits, data: &[u8]) -> Result<(), Error> {
        let window = last_bytes(&self.history, data, self.member_sum.len.min(WINDOW_LEN as u64) as usize);
        let mut packed_window = Vec::new();
        self.window_packer.compress_to_vec(&window, &mut packed_window);
        packed_window.shrink_to_fit();
        memory::check_margin()?;
        let inside = Some(Box::new(Inside { spare, sum: self.member_sum, packed_window }));
        self.note(self.at, Checkpoint { span_crc: self.span_crc, inside })
    }

    fn note(&mut self, at: Offsets, checkpoint: Checkpoint) -> Result<(), Error> {
        self.span_crc = 0;
        memory::push(&mut self.places, at)?;
        memory::push(&mut self.checkpoints, checkpoint)
    }

    fn end_member(&mut self, is_due: bool) -> Result<(), Error> {
        let (start, end) = (self.member_start, self.at);
        if is_due {
            self.note(end, Checkpoint { span_crc: self.span_crc, inside: None })?;
        }
        if self.member.block_len().map(|len| len as u64) != Some(end.compressed - start.compressed) {
            self.block_starts = None;
        }
        if let Some(starts) = self.block_starts.as_mut().filter(|_| end.plain > start.plain) {
            memory::push(starts, start)?;
        }
        (self.member_start, self.span_crc_at_member_start) = (end, self.span_crc);
        (self.member, self.member_sum) = (BlockWatch::default(), Sum::new(Format::Gzip));
        Ok(())
    }

    fn finish(mut self, trailing: &Trailing, fingerprint: Fingerprint) -> Result<Index, Error> {
        // A .gzi cannot say that something else follows the blocks.
        if let Some(starts) = self.block_starts.take().filter(|_| *trailing == Trailing::None) {
            return Ok(Index::of_blocks(starts));
        }
        if self.places.last() != Some(&self.member_start) {
            self.note(self.member_start, Checkpoint { span_crc: self.span_crc_at_member_start, inside: None })?;
        }
        Ok(Index { places: self.places.into(), checkpoints: Some((fingerprint, self.checkpoints.into())) })
    }
}

/// The last `len` bytes of `older` and then `newer`, or all if there are fewer.
fn last_bytes(older: &[u8], newer: &[u8], len: usize) -> Vec<u8> {
    let newer = &newer[newer.len().saturating_sub(len)..];
    [&older[older.len().saturating_sub(len - newer.len())..], newer].concat()
}

/// A reader, and the two ends of the file that has passed through it.
struct Ends<R> {
    reader: R,
    head: Vec<u8>,
    tail: Vec<u8>,
    file_len: u64,
    /// A terminal would wait for more if it were asked again.
    has_ended: bool,
}

impl<R> Ends<R> {
    fn of(reader: R) -> Self {
        Self { reader, head: Vec::new(), tail: Vec::new(), file_len: 0, has_ended: false }
    }

    fn fingerprint(&self) -> Fingerprint {
        Fingerprint { file_len: self.file_len, head_crc: crc32(0, &self.head), tail_crc: crc32(0, &self.tail) }
    }
}

impl<R: Read> Read for Ends<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = if self.has_ended { 0 } else { self.reader.read(buffer)? };
        self.has_ended = len == 0;
        self.head.extend(buffer[..len].iter().take(Fingerprint::END_LEN - self.head.len()));
        self.tail = last_bytes(&self.tail, &buffer[..len], Fingerprint::END_LEN);
        self.file_len += len as u64;
        Ok(len)
    }
}
