//! flate2's way of yielding a gzip member: first the header, for which the source is not asked.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use hyflate::Compressor;
use hyflate::io::CompressReader;

#[derive(Debug)]
pub(crate) struct GzEncoder<R> {
    /// What has not been read of it.
    header: VecDeque<u8>,
    rest: CompressReader<R>,
}

impl<R: BufRead> GzEncoder<R> {
    /// `compressor` has already written `header`.
    pub(crate) fn new(source: R, compressor: Compressor, header: Vec<u8>) -> Box<Self> {
        Box::new(Self { header: header.into(), rest: CompressReader::with_compressor(source, compressor) })
    }
}

impl<R> GzEncoder<R> {
    pub(crate) fn get_ref(&self) -> &R {
        self.rest.get_ref()
    }

    pub(crate) fn get_mut(&mut self) -> &mut R {
        self.rest.get_mut()
    }

    pub(crate) fn into_inner(self) -> R {
        self.rest.into_inner()
    }
}

impl<R: BufRead> Read for GzEncoder<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.header.is_empty() { self.rest.read(output) } else { self.header.read(output) }
    }
}
