//! gzip's checksum, alone and over a reader or writer.

use std::io::{self, BufRead, Read, Write};

use hyflate::checksum::{crc32, crc32_combine};

/// A running CRC-32, with the length of its data.
#[derive(Debug, Default)]
pub struct Crc {
    sum: u32,
    len: u64,
}

impl Crc {
    /// The checksum of no data.
    pub fn new() -> Self {
        Self::default()
    }

    /// The checksum so far.
    pub fn sum(&self) -> u32 {
        self.sum
    }

    /// The length so far, modulo 2^32.
    pub fn amount(&self) -> u32 {
        self.len as u32
    }

    /// Adds `data`.
    pub fn update(&mut self, data: &[u8]) {
        *self = Self { sum: crc32(self.sum, data), len: self.len.wrapping_add(data.len() as u64) };
    }

    /// Starts again.
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    /// Adds the data that `next` stands for.
    pub fn combine(&mut self, next: &Self) {
        *self = Self { sum: crc32_combine(self.sum, next.sum, next.len), len: self.len.wrapping_add(next.len) };
    }
}

macro_rules! checksummed {
    ($(#[$doc:meta])* $name:ident<$inner:ident: $bound:ident>) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<$inner> {
            inner: $inner,
            crc: Crc,
        }

        impl<$inner: $bound> $name<$inner> {
            /// Wraps `inner`.
            pub fn new(inner: $inner) -> Self {
                Self { inner, crc: Crc::new() }
            }
        }

        impl<$inner> $name<$inner> {
            /// The checksum so far.
            pub fn crc(&self) -> &Crc {
                &self.crc
            }

            /// Starts the checksum again.
            pub fn reset(&mut self) {
                self.crc.reset();
            }

            /// What it wraps.
            pub fn get_ref(&self) -> &$inner {
                &self.inner
            }

            /// What it wraps. Bytes that pass this way are missing from the checksum.
            pub fn get_mut(&mut self) -> &mut $inner {
                &mut self.inner
            }

            /// Returns what it wraps.
            pub fn into_inner(self) -> $inner {
                self.inner
            }
        }
    };
}

checksummed! {
    /// Takes the checksum of what is read through it.
    CrcReader<R: Read>
}

checksummed! {
    /// Takes the checksum of what is written through it.
    CrcWriter<W: Write>
}

impl<R: Read> Read for CrcReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.inner.read(output).inspect(|&len| self.crc.update(&output[..len]))
    }
}

impl<R: BufRead> BufRead for CrcReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        // The bytes are still in the buffer, so asking for them again reads nothing.
        if len > 0
            && let Ok(buffered) = self.inner.fill_buf()
        {
            self.crc.update(&buffered[..len]);
        }
        self.inner.consume(len);
    }
}

impl<W: Write> Write for CrcWriter<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.inner.write(input).inspect(|&len| self.crc.update(&input[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
