//! Decompressing out of a source.

use std::io::{self, BufRead, BufReader, Read};

use super::buffered;
use super::members::Members;
use super::queue::Queue;
use crate::{DecompressError, DecompressOptions, Decompressor, Format, GzipHeader, Place};

/// Reads of at least this size are decoded in place. Shorter ones would keep the decoder out of its fast loop.
const DIRECT_READ_LEN: usize = 32 << 10;

/// Reads a stream from a source, and yields it decompressed.
///
/// | Format | What is read | What follows it in the source |
/// |---|---|---|
/// | gzip | Every member, to the end of the source | Zeros are skipped; anything else is [`TrailingData`] |
/// | gzip, with [`single_member`](Self::single_member) | One member | Is left unread |
/// | zlib, raw | One stream | Is left unread |
///
/// A stream that is cut short is an error, never the end of the data. The checksum comes last, so the data is known to
/// be intact only once a read has returned 0.
///
/// ```
/// use std::io::Read;
/// use hyflate::{DecompressOptions, Format, Level, compress, io::DecompressReader};
///
/// let file = [compress(b"one, ", Format::Gzip, Level::FAST), compress(b"two", Format::Gzip, Level::FAST)].concat();
/// let mut text = String::new();
/// DecompressReader::new(&file[..], DecompressOptions::detect()).read_to_string(&mut text)?;
/// assert_eq!(text, "one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// [`TrailingData`]: crate::ErrorKind::TrailingData
#[derive(Debug)]
pub struct DecompressReader<R> {
    input: Input<R>,
    decoded: Queue,
}

/// The part of the reader that can be borrowed beside its queue.
#[derive(Debug)]
struct Input<R> {
    source: R,
    members: Members,
    /// Whether the source's buffer is known to hold bytes, so that asking for them cannot block.
    is_buffered: bool,
}

impl<R: BufRead> Input<R> {
    /// Makes one call of the decoder. The source is not waited for while the decoder holds output.
    fn step(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.members.check()?;
        let reads_source = self.is_buffered || !self.members.needs_output();
        let input = if reads_source { self.source.fill_buf()? } else { &[] };
        if reads_source && input.is_empty() && !self.members.needs_output() {
            self.members.end_input()?;
            return Ok(0);
        }
        let (consumed, written) = self.members.decode(input, output);
        self.is_buffered = consumed < input.len();
        self.source.consume(consumed);
        Ok(written)
    }
}

impl<R: Read> DecompressReader<BufReader<R>> {
    /// Decompresses `source`, through a buffer. The buffer may come to hold bytes that follow the stream:
    /// [`into_leftover`](Self::into_leftover) and [`into_inner`](Self::into_inner) both keep them.
    pub fn new(source: R, options: DecompressOptions) -> Self {
        Self::from_buf_read(buffered(source), options)
    }
}

impl<R: BufRead> DecompressReader<R> {
    /// Decompresses a source that has a buffer of its own, such as a slice, consuming no more of it than it uses.
    ///
    /// ```
    /// use hyflate::{DecompressOptions, Format, Level, compress, io::DecompressReader};
    ///
    /// let packet = [&compress(b"body", Format::Zlib, Level::FAST)[..], b"next"].concat();
    /// let mut rest = &packet[..];
    /// let reader = DecompressReader::from_buf_read(&mut rest, DecompressOptions::new(Format::Zlib));
    /// assert_eq!(std::io::read_to_string(reader)?, "body");
    /// assert_eq!(rest, b"next");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn from_buf_read(source: R, options: DecompressOptions) -> Self {
        Self::with_decompressor(source, Decompressor::new(options))
    }

    /// Continues from the state that `decompressor` is in.
    pub fn with_decompressor(source: R, decompressor: Decompressor) -> Self {
        let input = Input { source, members: Members::new(decompressor), is_buffered: false };
        Self { input, decoded: Queue::default() }
    }

    /// Reads as far as the end of the current gzip member's header, and returns it.
    ///
    /// It is `None` for other formats, and unless the options ask for
    /// [`keep_gzip_header`](DecompressOptions::keep_gzip_header).
    ///
    /// ```
    /// use hyflate::{DecompressOptions, Format, Level, compress, io::DecompressReader};
    ///
    /// let file = compress(b"data", Format::Gzip, Level::FAST);
    /// let mut reader = DecompressReader::new(&file[..], DecompressOptions::detect().keep_gzip_header(true));
    /// let header = reader.read_gzip_header()?.expect("this is gzip");
    /// assert_eq!((header.name, header.modified), (None, 0));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn read_gzip_header(&mut self) -> io::Result<Option<GzipHeader<'_>>> {
        while matches!(self.decompressor().format(), None | Some(Format::Gzip))
            && self.decompressor().position().place == Place::Header
        {
            match self.input.step(&mut []) {
                Err(error) if error.kind() != io::ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
        Ok(self.decompressor().gzip_header())
    }

    /// Once reading has ended or met trailing data, returns everything that follows the last stream.
    ///
    /// ```
    /// use std::io::Read;
    /// use hyflate::{DecompressError, DecompressOptions, ErrorKind, Format, Level, compress, io::DecompressReader};
    ///
    /// let file = [&compress(b"data", Format::Gzip, Level::FAST)[..], b"signature"].concat();
    /// let mut reader = DecompressReader::new(&file[..], DecompressOptions::new(Format::Gzip));
    /// let mut data = Vec::new();
    /// let error = reader.read_to_end(&mut data).unwrap_err();
    ///
    /// assert_eq!(data, b"data");
    /// assert_eq!(error.downcast::<DecompressError>()?.kind(), ErrorKind::TrailingData);
    /// assert_eq!(std::io::read_to_string(reader.into_leftover())?, "signature");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn into_leftover(self) -> impl Read {
        let (byte, count) = self.input.members.taken_after_last_member();
        io::repeat(byte).take(count).chain(self.input.source)
    }

    fn refill(&mut self) -> io::Result<()> {
        let written = self.input.step(self.decoded.room())?;
        self.decoded.commit(written);
        Ok(())
    }
}

impl<R> DecompressReader<R> {
    /// Stops at the end of the first gzip member, and leaves the rest of the source unread.
    #[must_use]
    pub fn single_member(mut self) -> Self {
        self.input.members.stop_after_one();
        self
    }

    /// Supplies the preset dictionary: before the first read or, for zlib, after the error that asks for it.
    ///
    /// ```
    /// use hyflate::io::{CompressReader, DecompressReader};
    /// use hyflate::{CompressOptions, DecompressOptions, Format};
    ///
    /// let mut stream = CompressReader::new(&b"status: ready"[..], CompressOptions::new(Format::Zlib));
    /// stream.set_dictionary(b"status: busy, status: ready")?;
    /// let mut reader = DecompressReader::new(stream, DecompressOptions::new(Format::Zlib));
    /// reader.set_dictionary(b"status: busy, status: ready")?;
    /// assert_eq!(std::io::read_to_string(reader)?, "status: ready");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DecompressError> {
        self.input.members.set_dictionary(dictionary)
    }

    /// The decompressor, for its format, gzip header and totals. It may be ahead of what has been read.
    pub fn decompressor(&self) -> &Decompressor {
        self.input.members.decompressor()
    }

    /// Once reading has ended: whether the file is BGZF without the empty block that ends one. It was then probably
    /// cut between two blocks, which is no error, since what is left is valid gzip.
    pub fn lacks_bgzf_end(&self) -> bool {
        self.input.members.lacks_bgzf_end()
    }

    /// Forgets the stream, with any data not yet read and any error, and expects a new one from the source.
    pub fn reset(&mut self) {
        self.reset_with(self.decompressor().options());
    }

    /// Like [`reset`](Self::reset), with other options.
    pub fn reset_with(&mut self, options: DecompressOptions) {
        self.input.members.reset_with(options);
        self.input.is_buffered = false;
        self.decoded.clear();
    }

    /// How many decompressed bytes have been read.
    pub fn total_out(&self) -> u64 {
        self.decompressor().total_out() - self.decoded.waiting().len() as u64
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.input.source
    }

    /// The source. Bytes read straight from it are missing from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.input.is_buffered = false;
        &mut self.input.source
    }

    /// Returns the source. After a single stream or member, it stands at the first byte that follows.
    pub fn into_inner(self) -> R {
        self.input.source
    }
}

impl<R: BufRead> Read for DecompressReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        loop {
            filled += self.decoded.move_to(&mut output[filled..]);
            let (rest, members) = (&mut output[filled..], &self.input.members);
            // With bytes to return, go on only while that can neither block nor fail.
            if rest.is_empty() || members.is_finished() || (filled > 0 && !members.needs_output()) {
                return Ok(filled);
            }
            if rest.len() >= DIRECT_READ_LEN {
                filled += self.input.step(rest)?;
            } else {
                self.refill()?;
            }
        }
    }
}

impl<R: BufRead> BufRead for DecompressReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.decoded.waiting().is_empty() && !self.input.members.is_finished() {
            self.refill()?;
        }
        Ok(self.decoded.waiting())
    }

    fn consume(&mut self, len: usize) {
        self.decoded.consume(len);
    }
}
