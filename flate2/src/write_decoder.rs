//! flate2's way of decoding into a sink: a write past the end takes nothing, and gzip's trailer is judged last.

use std::io::{self, Write};
use std::mem;

use hyflate::io::DecompressWriter;
use hyflate::{Cause, DecompressOptions, Decompressor, Place};

use crate::gz_reader::{GZIP, Members};
use crate::{GzHeader, faults};

/// The length field, which follows the checksum in gzip's trailer.
const LENGTH_FIELD_LEN: usize = 4;

#[derive(Debug)]
pub(crate) struct Decoder<W: Write> {
    writer: DecompressWriter<W>,
    /// `None` unless this is one of the gzip decoders.
    members: Option<Members>,
    header: Option<GzHeader>,
    /// How much of the length field has been taken after a checksum that did not match.
    skipped: usize,
}

impl<W: Write> Decoder<W> {
    pub(crate) fn new(sink: W, decompressor: Decompressor) -> Box<Self> {
        let writer = DecompressWriter::with_decompressor(sink, decompressor).single_member();
        Box::new(Self { writer, members: None, header: None, skipped: 0 })
    }

    pub(crate) fn for_gzip(sink: W, members: Members) -> Box<Self> {
        let mut this = Self::new(sink, Decompressor::new(GZIP));
        this.members = Some(members);
        this
    }

    pub(crate) fn decompressor(&self) -> &Decompressor {
        self.writer.decompressor()
    }

    pub(crate) fn header(&self) -> Option<&GzHeader> {
        self.header.as_ref()
    }

    pub(crate) fn get_ref(&self) -> &W {
        self.writer.get_ref()
    }

    pub(crate) fn get_mut(&mut self) -> &mut W {
        self.writer.get_mut()
    }

    pub(crate) fn try_finish(&mut self) -> io::Result<()> {
        self.writer.try_finish().map_err(|error| {
            let is_in_trailer = self.members.is_some() && self.decompressor().position().place == Place::Trailer;
            if is_in_trailer && faults::cause(&error).is_some() {
                faults::gzip_mismatch()
            } else {
                self.translate(error)
            }
        })
    }

    pub(crate) fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.writer.abandon())
    }

    /// Delivers what it can of a stream that need not be complete, and starts on another.
    pub(crate) fn reset(&mut self, sink: W, options: DecompressOptions) -> io::Result<W> {
        match self.writer.try_finish() {
            Err(error) if faults::cause(&error) != Some(Cause::Truncated) => return Err(self.translate(error)),
            _ => self.writer.reset_with(options),
        }
        Ok(mem::replace(self.get_mut(), sink))
    }

    fn translate(&self, error: io::Error) -> io::Error {
        if self.members.is_some() { faults::in_gzip(error) } else { faults::in_deflate(error) }
    }

    /// How much is left of a gzip trailer that is already known not to match.
    fn rest_of_bad_trailer(&self) -> Option<usize> {
        match self.members.and(self.decompressor().error())?.cause() {
            Cause::ChecksumMismatch => Some(LENGTH_FIELD_LEN - self.skipped),
            Cause::LengthMismatch => Some(0),
            _ => None,
        }
    }
}

impl<W: Write> Write for Decoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        match self.rest_of_bad_trailer().or(self.writer.is_finished().then_some(0)) {
            Some(0) if self.members == Some(Members::All) && !input.is_empty() => {
                self.try_finish()?;
                self.writer.reset();
                self.header = None;
            }
            Some(rest_len) => {
                let len = rest_len.min(input.len());
                self.skipped += len;
                return Ok(len);
            }
            None => {}
        }
        let result = self.writer.write(input);
        if self.header.is_none() {
            self.header = self.decompressor().gzip_header().map(GzHeader::copy_of);
        }
        // Any other fault is reported by the write that meets it: many callers never call `finish`.
        let fault = self.decompressor().error().filter(|_| self.rest_of_bad_trailer().is_none());
        fault.map_or(result, |fault| Err(fault.into())).map_err(|error| self.translate(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.writer.flush() {
            Err(error) if faults::cause(&error).is_some() && self.rest_of_bad_trailer().is_some() => Ok(()),
            result => result.map_err(|error| self.translate(error)),
        }
    }
}
