//! flate2's way of reading gzip: the first header at once, and after a member either nothing or another member.

use std::io::{self, BufRead, ErrorKind, Read};
use std::mem;

use hyflate::io::DecompressReader;
use hyflate::{Cause, DecompressOptions, Format};

use crate::{GzHeader, faults};

/// The part of a header that every member has. flate2 reads all of it before it judges any.
const FIXED_HEADER_LEN: u64 = 10;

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
    has_ended: bool,
}

impl<R: BufRead> GzReader<R> {
    pub(crate) fn new(source: R, members: Members) -> Box<Self> {
        let reader = DecompressReader::from_buf_read(source, GZIP).single_member();
        let mut this = Box::new(Self { reader, members, header: None, first_error: None, has_ended: false });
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
            Err(error) => Err(self.header_fault(error)),
        }
    }

    fn header_fault(&mut self, error: io::Error) -> io::Error {
        if self.reader.decompressor().error().is_some() {
            self.has_ended = true;
            let missing = FIXED_HEADER_LEN.saturating_sub(self.reader.decompressor().total_in());
            if io::copy(&mut self.reader.get_mut().take(missing), &mut io::sink()).is_ok_and(|len| len < missing) {
                return ErrorKind::UnexpectedEof.into();
            }
        }
        faults::in_gzip(error)
    }
}

impl<R> GzReader<R> {
    pub(crate) fn header(&self) -> Option<&GzHeader> {
        self.header.as_ref()
    }

    pub(crate) fn restart(&mut self) {
        self.reader.reset();
        (self.header, self.first_error, self.has_ended) = (None, None, false);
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
                Err(error) => {
                    let cause = faults::cause(&error);
                    self.has_ended = matches!(cause, Some(Cause::ChecksumMismatch | Cause::LengthMismatch));
                    return Err(faults::in_gzip(error));
                }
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
