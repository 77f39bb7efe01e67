//! A source and sink that does everything the traits allow: short transfers, interruptions, and refusals to block.

use std::io::{self, ErrorKind, Read, Write};

use testkit::Rng;

#[derive(Debug)]
pub struct Awkward<T> {
    pub inner: T,
    rng: Rng,
    max_len: usize,
}

impl<T> Awkward<T> {
    pub fn new(inner: T, seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        Self { inner, max_len: rng.pick(&[100, 5000, 200_000]), rng }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.rng.below(6) {
            0 => Err(ErrorKind::Interrupted.into()),
            1 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(wanted.min(1 + self.rng.size(self.max_len))),
        }
    }
}

impl<T: Read> Read for Awkward<T> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(output.len())?;
        self.inner.read(&mut output[..len])
    }
}

impl<T: Write> Write for Awkward<T> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let len = self.allowance(input.len())?;
        self.inner.write(&input[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).and_then(|_| self.inner.flush())
    }
}

/// Repeats `call` until it is neither interrupted nor would block.
pub fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            result => return result.unwrap(),
        }
    }
}

/// Reads to the end, in reads of every size.
pub fn read_all(reader: &mut impl Read, rng: &mut Rng) -> Vec<u8> {
    let (mut data, mut room) = (Vec::new(), vec![0; 100_000]);
    loop {
        let wanted = rng.size(room.len());
        match persist(|| reader.read(&mut room[..wanted])) {
            0 if wanted > 0 => return data,
            len => data.extend_from_slice(&room[..len]),
        }
    }
}

/// Writes all of `data`, in writes of every size.
pub fn write_all(writer: &mut impl Write, mut data: &[u8], rng: &mut Rng) {
    while !data.is_empty() {
        let piece = &data[..rng.size(300_000).min(data.len())];
        let len = persist(|| writer.write(piece));
        assert_eq!(len == 0, piece.is_empty());
        data = &data[len..];
    }
}

/// A source that would block for ever.
pub struct Silent;

impl Read for Silent {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::WouldBlock.into())
    }
}
