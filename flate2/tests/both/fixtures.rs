//! Data, streams, and a source and sink that often would block.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};

use flate2::{Compression, read};
use testkit::{Rng, Shape};

pub fn text(len: usize) -> Vec<u8> {
    Shape::Text.generate(&mut Rng::new(1), len)
}

/// Reads to the end, and tries again whenever the source would block.
pub fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut data = Vec::new();
    persist(|| reader.read_to_end(&mut data));
    data
}

/// Writes all of `data`, and tries again whenever the sink would block.
pub fn write_all(mut writer: impl Write, mut data: &[u8]) {
    while !data.is_empty() {
        let len = persist(|| writer.write(data));
        assert_ne!(len, 0);
        data = &data[len..];
    }
}

pub fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.unwrap(),
        }
    }
}

/// The kind and message of the error in `result`.
pub fn failure<T: std::fmt::Debug>(result: io::Result<T>) -> (ErrorKind, String) {
    let error = result.unwrap_err();
    (error.kind(), error.to_string())
}

pub fn raw(data: &[u8]) -> Vec<u8> {
    read_all(read::DeflateEncoder::new(data, Compression::default()))
}

pub fn zlib(data: &[u8]) -> Vec<u8> {
    read_all(read::ZlibEncoder::new(data, Compression::default()))
}

pub fn gzip(data: &[u8]) -> Vec<u8> {
    read_all(read::GzEncoder::new(data, Compression::default()))
}

pub fn unraw(stream: &[u8]) -> Vec<u8> {
    read_all(read::DeflateDecoder::new(stream))
}

pub fn unzlib(stream: &[u8]) -> Vec<u8> {
    read_all(read::ZlibDecoder::new(stream))
}

pub fn gunzip(stream: &[u8]) -> Vec<u8> {
    read_all(read::GzDecoder::new(stream))
}

/// `stream` with one bit changed, `back` bytes from its end.
pub fn damaged(mut stream: Vec<u8>, back: usize) -> Vec<u8> {
    let at = stream.len() - back;
    stream[at] ^= 1;
    stream
}

/// A queue that would block on every other call, the first included, and moves a few bytes on the others.
#[derive(Debug, Default)]
pub struct Halting {
    pub bytes: VecDeque<u8>,
    calls: usize,
}

impl Halting {
    pub fn new(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec().into(), calls: 0 }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        self.calls += 1;
        if self.calls % 2 == 1 { Err(ErrorKind::WouldBlock.into()) } else { Ok(wanted.min(1 + self.calls % 7)) }
    }
}

impl Read for Halting {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(output.len())?;
        self.bytes.read(&mut output[..len])
    }
}

impl Write for Halting {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let len = self.allowance(input.len())?;
        self.bytes.write(&input[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
