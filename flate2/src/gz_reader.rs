//! flate2's way of reading gzip: the first header at once, and after a member either nothing or another member.

use std::io::{self, BufRead, ErrorKind, Read};
use std::mem;

use hyflate::io::DecompressReader;
use hyflate::{Cause, DecompressOptions, Format, Place};

use crate::{GzHeader, faults};

/// How many members a decoder takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Members {
    One,
    All,
}

pub(crate) const GZIP: DecompressOptions = DecompressOptions::new(Format::Gzip).keep_gzip_header(true);

#[derive(Debug)]
pub(crate) struct GzReader<R> {
    reader: DecompressReader<R>,
    members: Members,
    /// `None` until the current member's header has been read.
    header: Option<GzHeader>,
    /// An error that the constructor met, for the first read to return.
    first_error: Option<io::Error>,
    /// How many of [`faults::bytes_before_report`] have been taken.
    skipped: usize,
    has_ended: bool,
}

impl<R: BufRead> GzReader<R> {
    pub(crate) fn new(source: R, members: Members) -> Box<Self> {
        let reader = DecompressReader::from_buf_read(source, GZIP.exact_output(true)).single_member();
        let mut this =
            Box::new(Self { reader, members, header: None, first_error: None, skipped: 0, has_ended: false });
        this.first_error = this.read_header().err().filter(|error| error.kind() != ErrorKind::WouldBlock);
        this.has_ended = this.first_error.is_some();
        this
    }

    fn read_header(&mut self) -> io::Result<()> {
        match self.reader.read_gzip_header() {
            Ok(header) => {
                self.header = header.map(GzHeader::copy_of);
                Ok(())
            }
            Err(error) => Err(self.translate(error)),
        }
    }

    fn place(&self) -> Place {
        self.reader.decompressor().position().place
    }

    /// The error that flate2 gives where the reader gave `error`.
    fn translate(&mut self, error: io::Error) -> io::Error {
        let Some(cause) = faults::cause(&error) else { return error };
        if cause == Cause::Truncated && matches!(self.place(), Place::Header | Place::Trailer) {
            return ErrorKind::UnexpectedEof.into();
        } else if let Err(earlier) = self.skip_to_report() {
            return earlier;
        }
        self.has_ended = matches!(cause, Cause::ChecksumMismatch | Cause::LengthMismatch);
        faults::in_gzip(error)
    }

    /// Takes the bytes that flate2 reads before it notices the fault. After an error it can be called again.
    fn skip_to_report(&mut self) -> io::Result<()> {
        while self.skipped < faults::bytes_before_report(self.reader.decompressor()) {
            match self.reader.get_mut().read(&mut [0]) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(len) => self.skipped += len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<R> GzReader<R> {
    pub(crate) fn header(&self) -> Option<&GzHeader> {
        self.header.as_ref()
    }

    pub(crate) fn restart(&mut self) {
        self.reader.reset();
        (self.header, self.first_error, self.skipped, self.has_ended) = (None, None, 0, false);
    }

    pub(crate) fn get_ref(&self) -> &R {
        self.reader.get_ref()
    }

    pub(crate) fn get_mut(&mut self) -> &mut R {
        self.reader.get_mut()
    }

    pub(crate) fn into_inner(self) -> R {
        self.reader.into_inner()
    }
}

impl<R: BufRead> Read for GzReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended {
            if self.header.is_none() {
                self.read_header()?;
            }
            match self.reader.read(output) {
                Ok(0) if !output.is_empty() => {}
                Ok(len) => return Ok(len),
                Err(error) if error.kind() == ErrorKind::Interrupted && self.place() == Place::Trailer => continue,
                Err(error) => return Err(self.translate(error)),
            }
            if self.members == Members::All && !self.reader.get_mut().fill_buf()?.is_empty() {
                self.restart();
            } else {
                self.has_ended = true;
            }
        }
        mem::take(&mut self.first_error).map_or(Ok(0), Err)
    }
}
