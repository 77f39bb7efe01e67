//! Decompressing into a sink.

use std::io::{self, Write};

use super::members::Members;
use super::queue::Outlet;
use crate::{DecompressError, DecompressOptions, Decompressor};

/// Decompresses the stream that is written to it, and writes the data to a sink as soon as it is decoded.
///
/// End with [`finish`](Self::finish): only that can tell that the stream was cut short.
///
/// It takes every member of a gzip stream, and zeros after the last. For other formats, and with
/// [`single_member`](Self::single_member), a write stops exactly at the end of the stream and returns how much it
/// took. Anything more is [`TrailingData`](crate::ErrorKind::TrailingData).
///
/// ```
/// use std::io::Write;
/// use hyflate::{DecompressOptions, Format, Level, compress, io::DecompressWriter};
///
/// let download = compress(b"arrives in pieces", Format::Gzip, Level::FAST);
/// let mut writer = DecompressWriter::new(Vec::new(), DecompressOptions::detect().max_output(1 << 20));
/// for piece in download.chunks(5) {
///     writer.write_all(piece)?;
/// }
/// assert_eq!(writer.finish()?, b"arrives in pieces");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct DecompressWriter<W: Write> {
    members: Members,
    outlet: Outlet<W>,
}

impl<W: Write> DecompressWriter<W> {
    /// Expects a stream whose data goes to `sink`.
    pub fn new(sink: W, options: DecompressOptions) -> Self {
        Self::with_decompressor(sink, Decompressor::new(options))
    }

    /// Continues from the state that `decompressor` is in.
    pub fn with_decompressor(sink: W, decompressor: Decompressor) -> Self {
        Self { members: Members::new(decompressor), outlet: Outlet::new(sink) }
    }

    /// Stops at the end of the first gzip member.
    #[must_use]
    pub fn single_member(mut self) -> Self {
        self.members.stop_after_one();
        self
    }

    /// Supplies the preset dictionary: before the first write or, for zlib, after the error that asks for it.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DecompressError> {
        self.members.set_dictionary(dictionary)
    }

    /// The decompressor, for its format, gzip header and totals.
    pub fn decompressor(&self) -> &Decompressor {
        self.members.decompressor()
    }

    /// Whether the stream has ended, so that no more of it can be written.
    ///
    /// Where another gzip member may follow, only [`try_finish`](Self::try_finish) makes this true.
    pub fn is_finished(&self) -> bool {
        self.members.is_finished()
    }

    /// After [`try_finish`](Self::try_finish): as
    /// [`DecompressReader::lacks_bgzf_end`](super::DecompressReader::lacks_bgzf_end).
    pub fn lacks_bgzf_end(&self) -> bool {
        self.members.lacks_bgzf_end()
    }

    /// Like [`finish`](Self::finish), but keeps the writer, so that the call can be repeated if the sink would block.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.deliver()?;
        Ok(self.members.end_input()?)
    }

    /// Writes the remaining data, checks that the stream was whole, and returns the sink, which is not flushed.
    pub fn finish(mut self) -> io::Result<W> {
        let result = self.try_finish();
        let sink = self.outlet.take_sink();
        result.map(|()| sink)
    }

    /// Returns the sink without checking the stream, as when its sender never ends it.
    ///
    /// If the sink has been failing, [`flush`](Write::flush) first: data that it has not taken is lost.
    pub fn abandon(mut self) -> W {
        self.outlet.take_sink()
    }

    /// Forgets the stream, with any error and any data that the sink has not taken, and expects a new one.
    pub fn reset(&mut self) {
        self.reset_with(self.decompressor().options());
    }

    /// Like [`reset`](Self::reset), with other options.
    pub fn reset_with(&mut self, options: DecompressOptions) {
        self.members.reset_with(options);
        self.outlet.queue.clear();
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.outlet.sink()
    }

    /// The sink.
    pub fn get_mut(&mut self) -> &mut W {
        self.outlet.sink_mut()
    }

    /// Makes one call of the decoder, and returns how much of `input` it took.
    fn step(&mut self, input: &[u8]) -> io::Result<usize> {
        let (consumed, written) = self.members.decode(input, self.outlet.room()?);
        self.outlet.queue.commit(written);
        Ok(consumed)
    }

    /// Gives the sink everything that can be decoded without more input.
    fn deliver(&mut self) -> io::Result<()> {
        while self.members.needs_output() {
            self.step(&[])?;
        }
        self.outlet.drain()
    }
}

impl<W: Write> Write for DecompressWriter<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        // A sink that failed late in the last call is tried again, and now its error can be reported.
        self.deliver()?;
        let mut taken = 0;
        let mut delivered = Ok(());
        while taken < input.len() && self.members.check_open().is_ok() && delivered.is_ok() {
            delivered = self.step(&input[taken..]).map(|consumed| taken += consumed);
        }
        let delivered = delivered.and_then(|()| self.deliver());
        // An error would say that nothing was taken, so it waits for the next call.
        if taken == 0 && !input.is_empty() {
            delivered?;
            self.members.check_open()?;
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.deliver()?;
        self.get_mut().flush()?;
        Ok(self.members.check()?)
    }
}

impl<W: Write> Drop for DecompressWriter<W> {
    fn drop(&mut self) {
        if self.outlet.is_usable_in_drop() {
            let _ = self.deliver();
        }
    }
}
