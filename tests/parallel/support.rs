//! Inputs, peers, and readers that behave like pipes.

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;

use flate2::Compression;
use hyflate::parallel::{self, Error, Index, Options, Summary, Trailing};
use hyflate::{CompressOptions, DecompressError, DecompressOptions, Format, Level};
use testkit::{Rng, Shape};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

pub fn threads(count: usize) -> Options {
    Options::new().threads(NonZeroUsize::new(count).unwrap())
}

pub fn fast(format: Format) -> CompressOptions {
    CompressOptions::new(format).level(Level::FAST)
}

pub fn text(seed: u64, len: usize) -> Vec<u8> {
    Shape::Text.generate(&mut Rng::new(seed), len)
}

/// Stretches of every shape, so that all block types occur.
pub fn varied(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut data) = (Rng::new(seed), Vec::new());
    for shape in Shape::ALL.into_iter().cycle() {
        if data.len() == len {
            break;
        }
        let stretch = rng.range(1..=60 * KIB).min(len - data.len());
        shape.append(&mut rng, stretch, &mut data);
    }
    data
}

pub fn compress(reader: impl Read, stream: CompressOptions, options: Options) -> Vec<u8> {
    let mut output = Vec::new();
    let summary = parallel::compress(reader, &mut output, stream, None, options).unwrap();
    assert_eq!(summary.written, output.len() as u64);
    output
}

pub fn bgzf(data: &[u8]) -> (Vec<u8>, Index) {
    let mut file = Vec::new();
    let (summary, index) = parallel::compress_bgzf(data, &mut file, fast(Format::Gzip), threads(2)).unwrap();
    assert_eq!((summary.read, summary.written), (data.len() as u64, file.len() as u64));
    (file, index)
}

/// One member, written by zlib-rs.
pub fn peer_gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// Decodes exactly one stream with zlib-rs.
pub fn peer_decode(mut stream: &[u8], format: Format) -> Vec<u8> {
    let mut data = Vec::new();
    match format {
        Format::Raw => flate2::bufread::DeflateDecoder::new(&mut stream).read_to_end(&mut data),
        Format::Zlib => flate2::bufread::ZlibDecoder::new(&mut stream).read_to_end(&mut data),
        _ => flate2::bufread::GzDecoder::new(&mut stream).read_to_end(&mut data),
    }
    .unwrap();
    assert!(stream.is_empty(), "{} bytes follow the stream", stream.len());
    data
}

/// What a decompression wrote, and either where the members end or their fault.
#[derive(PartialEq, Eq)]
pub struct Outcome {
    pub data: Vec<u8>,
    pub end: Result<(u64, Trailing), DecompressError>,
}

impl Outcome {
    /// Junk is completed from `rest`, so that it does not depend on how far the reading had got.
    pub fn new(data: Vec<u8>, result: Result<Summary, Error>, mut rest: impl Read) -> Self {
        let end = match result {
            Ok(Summary { read, written, mut trailing, .. }) => {
                assert_eq!(written, data.len() as u64);
                if let Trailing::Junk(junk) = &mut trailing {
                    rest.read_to_end(junk).unwrap();
                }
                Ok((read, trailing))
            }
            Err(Error::Data { error, offset }) if offset == error.offset() => Err(error),
            Err(other) => panic!("{other:?}"),
        };
        Self { data, end }
    }
}

impl std::fmt::Debug for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let crc = hyflate::checksum::crc32(0, &self.data);
        write!(f, "{} bytes with CRC {crc:08x}, then {:.200}", self.data.len(), format!("{:?}", self.end))
    }
}

pub fn decompress(mut reader: impl Read, stream: DecompressOptions, thread_count: usize) -> Outcome {
    let mut data = Vec::new();
    let result = parallel::decompress(&mut reader, &mut data, stream, threads(thread_count));
    Outcome::new(data, result, reader)
}

pub fn gunzip(reader: impl Read, thread_count: usize) -> Outcome {
    decompress(reader, DecompressOptions::new(Format::Gzip), thread_count)
}

/// Gives short reads and interruptions, and must not be read again after its end, as a terminal must not.
pub struct Pipe<'a> {
    rest: Option<&'a [u8]>,
    rng: Rng,
    max_len: usize,
}

impl<'a> Pipe<'a> {
    pub fn new(bytes: &'a [u8], max_len: usize) -> Self {
        Self { rest: Some(bytes), rng: Rng::new(bytes.len() as u64), max_len }
    }
}

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rng.one_in(8) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let len = self.rng.size(self.max_len).max(1).min(buffer.len());
        let len = self.rest.as_mut().expect("a read after the end").read(&mut buffer[..len])?;
        self.rest = self.rest.filter(|_| len > 0);
        Ok(len)
    }
}
