//! The work of an adapter is in proportion to the bytes that it moves.

use std::io::{self, Read, Write};

use hyflate::io::{CompressReader, CompressWriter, DecompressReader, DecompressWriter};
use hyflate::{CompressOptions, DecompressOptions, Format, Level, compress};
use interop::assert_same_bytes;
use testkit::{Rng, Shape, heap};

use crate::gzip;

const FAST: CompressOptions = CompressOptions::new(Format::Gzip).level(Level::FAST);

/// Counts the calls that reach a source or sink, and lets each move at most `max_len` bytes.
struct Metered<T> {
    inner: T,
    max_len: usize,
    calls: usize,
}

impl<T> Metered<T> {
    fn new(inner: T, max_len: usize) -> Self {
        Self { inner, max_len, calls: 0 }
    }
}

impl<T: Read> Read for Metered<T> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        self.inner.by_ref().take(self.max_len as u64).read(output)
    }
}

impl<T: Write> Write for Metered<T> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.calls += 1;
        self.inner.write(&input[..input.len().min(self.max_len)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

#[test]
fn one_byte_calls_are_gathered() {
    let data = Shape::Text.generate(&mut Rng::new(1), 300_000);
    let mut writer = CompressWriter::new(Metered::new(Vec::new(), usize::MAX), FAST);
    data.chunks(1).for_each(|byte| writer.write_all(byte).unwrap());
    let Metered { inner: stream, calls, .. } = writer.finish().unwrap();
    assert!(calls <= 3, "{calls} writes");

    let mut source = Metered::new(&stream[..], usize::MAX);
    let mut reader = DecompressReader::new(&mut source, DecompressOptions::detect());
    let mut read = vec![0; data.len()];
    read.chunks_mut(1).for_each(|byte| reader.read_exact(byte).unwrap());
    assert_same_bytes(&read, &data, "a byte at a time");
    assert!(source.calls <= 10, "{} reads", source.calls);
}

/// Shifting a buffer for each byte taken would move some hundred gigabytes here.
#[test]
fn a_sink_may_take_one_byte_at_a_time() {
    let data = Rng::new(2).bytes(1 << 20);
    let mut writer = CompressWriter::new(Metered::new(Vec::new(), 1), FAST.level(Level::STORED));
    writer.write_all(&data).unwrap();
    let stream = writer.finish().unwrap().inner;

    let mut writer = DecompressWriter::new(Metered::new(Vec::new(), 1), DecompressOptions::detect());
    writer.write_all(&stream).unwrap();
    assert_same_bytes(&writer.finish().unwrap().inner, &data, "a byte at a time");
}

#[test]
fn a_large_buffer_is_touched_only_near_the_bytes_that_are_read() {
    let stream = compress(&Shape::Text.generate(&mut Rng::new(3), 200_000), Format::Gzip, Level::FAST);
    let readers: [&mut dyn Read; 2] = [
        &mut DecompressReader::new(Metered::new(&stream[..], 8192), DecompressOptions::detect()),
        &mut CompressReader::new(Metered::new(&stream[..], 8192), FAST),
    ];
    for reader in readers {
        let (mut room, mut longest) = (vec![0xa5; 1 << 20], 0);
        while let len @ 1.. = reader.read(&mut room).unwrap() {
            longest = longest.max(len);
        }
        assert!(room[longest + 1024..].iter().all(|&byte| byte == 0xa5));
    }
}

#[test]
fn memory_does_not_grow_with_the_stream() {
    let ((), usage) = heap::measure(|| {
        let compressed = CompressReader::new(io::repeat(0).take(8 << 20), FAST);
        let mut reader = DecompressReader::new(compressed, DecompressOptions::detect());
        let mut writer = CompressWriter::new(DecompressWriter::new(io::sink(), DecompressOptions::detect()), FAST);
        assert_eq!(io::copy(&mut reader, &mut writer).unwrap(), 8 << 20);
        writer.finish().unwrap().finish().unwrap();
    });
    assert!(usage.peak < 3 << 20 && usage.allocations < 100, "{usage:?}");
}

#[test]
fn a_short_message_takes_no_large_buffer() {
    let stream = gzip(b"short");
    let (text, usage) = heap::measure(|| {
        io::read_to_string(DecompressReader::from_buf_read(&stream[..], DecompressOptions::detect())).unwrap()
    });
    assert!(text == "short" && usage.peak < 34 << 10, "{usage:?}");
}
