//! flate2's way of decoding into a sink: a write past the end takes nothing, and gzip's trailer is judged last.

use std::io::{self, Write};

use hyflate::{DecompressOptions, Decompressor, Pause, Place};

use crate::gz_reader::{GZIP, Members};
use crate::outlet::Outlet;
use crate::{DecompressError, GzHeader, faults};

#[derive(Debug)]
pub(crate) struct Decoder<W: Write> {
    pub(crate) decompressor: Decompressor,
    pub(crate) outlet: Outlet<W>,
    /// `None` unless this is one of the gzip decoders.
    members: Option<Members>,
    pub(crate) header: Option<GzHeader>,
    /// How many of [`faults::bytes_before_report`] have been taken.
    skipped: usize,
}

impl<W: Write> Decoder<W> {
    pub(crate) fn new(sink: W, decompressor: Decompressor) -> Box<Self> {
        Box::new(Self { decompressor, outlet: Outlet::new(sink, Vec::new()), members: None, header: None, skipped: 0 })
    }

    pub(crate) fn for_gzip(sink: W, members: Members) -> Box<Self> {
        let mut this = Self::new(sink, Decompressor::new(GZIP));
        this.members = Some(members);
        this
    }

    pub(crate) fn try_finish(&mut self) -> io::Result<()> {
        self.deliver_all()?;
        match self.decompressor.finish() {
            Ok(()) => Ok(()),
            Err(_) if self.gzip_place() == Some(Place::Trailer) => Err(faults::gzip_mismatch()),
            Err(_) => Err(faults::incomplete()),
        }
    }

    /// Delivers what it can of a stream that need not be complete, and starts on another.
    pub(crate) fn reset(&mut self, sink: W, options: DecompressOptions) -> io::Result<W> {
        self.deliver_all()?;
        self.decompressor.reset_with(options);
        Ok(self.outlet.replace_sink(sink))
    }

    /// Where a gzip decoder stands in its member. After a fault, it stays there.
    fn gzip_place(&self) -> Option<Place> {
        self.members.map(|_| self.decompressor.position().place)
    }

    /// The fault in the stream, unless it is in gzip's header or trailer.
    fn fault_in_data(&self) -> Option<hyflate::DecompressError> {
        self.decompressor.error().filter(|_| !matches!(self.gzip_place(), Some(Place::Header | Place::Trailer)))
    }

    /// Makes one call of the decompressor, and returns whether that made output. A fault is left in the decompressor.
    fn step(&mut self, input: &[u8]) -> io::Result<bool> {
        let pause = if self.gzip_place() == Some(Place::Header) { Pause::Block } else { Pause::Never };
        let result = self.outlet.refill(|room| self.decompressor.decompress_until(input, room, pause))?;
        Ok(result.is_ok_and(|progress| progress.written > 0))
    }

    /// Gives the sink everything that can be decoded without more input.
    fn deliver_all(&mut self) -> io::Result<()> {
        while self.step(&[])? {}
        self.fault_in_data().map_or(Ok(()), |fault| Err(DecompressError::new(fault).into()))
    }

    /// Takes the input that belongs to the current stream or member.
    fn take(&mut self, input: &[u8]) -> io::Result<usize> {
        let start = self.decompressor.total_in();
        while self.step(input)? && self.decompressor.total_in() == start && !input.is_empty() {}
        let taken = (self.decompressor.total_in() - start) as usize;
        if self.members.is_some() && self.header.is_none() {
            self.header = self.decompressor.gzip_header().map(GzHeader::copy_of);
        }
        let Some(fault) = self.decompressor.error() else { return Ok(taken) };
        if self.fault_in_data().is_some() {
            return Err(faults::in_deflate(fault.into()));
        }
        let owed = faults::bytes_before_report(&self.decompressor) - self.skipped;
        let skipped = owed.min(input.len() - taken);
        self.skipped += skipped;
        let is_reported = skipped == owed && self.gzip_place() == Some(Place::Header);
        if is_reported { Err(faults::in_gzip(fault.into())) } else { Ok(taken + skipped) }
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.members != Some(Members::All) {
            return self.take(input);
        } else if input.is_empty() {
            return Ok(0);
        }
        match self.take(input)? {
            0 => self.try_finish()?,
            taken => return Ok(taken),
        }
        self.decompressor.reset();
        self.header = None;
        self.take(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.deliver_all()?;
        self.outlet.sink_mut().flush()
    }
}

impl<W: Write> Drop for Decoder<W> {
    fn drop(&mut self) {
        if self.outlet.is_usable_in_drop() {
            _ = self.deliver_all();
        }
    }
}
