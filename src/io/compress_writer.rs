//! Compressing into a sink.

use std::io::{self, Write};

use super::queue::Outlet;
use crate::{CompressError, CompressOptions, Compressor, Flush, GzipHeader, Level, Progress, Status, Strategy};

/// Compresses what is written to it, and writes the stream to a sink.
///
/// End with [`finish`](Self::finish). Dropping the writer also ends the stream, but cannot report an error; during a
/// panic it leaves the stream unfinished, so that no reader takes the part for the whole.
///
/// [`flush`](Write::flush) lets a reader decode everything written so far, at the cost of a few bytes.
///
/// ```
/// use std::io::Write;
/// use hyflate::{CompressOptions, Format, GzipHeader, Level, io::CompressWriter};
///
/// let mut writer = CompressWriter::new(Vec::new(), CompressOptions::new(Format::Gzip).level(Level::BEST));
/// let mut header = GzipHeader::default();
/// header.name = Some(b"notes.txt");
/// writer.set_gzip_header(&header)?;
/// writer.write_all(b"Buy oranges.")?;
/// let file = writer.finish()?;
///
/// assert_eq!(hyflate::decompress(&file, Format::Gzip, 100)?, b"Buy oranges.");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct CompressWriter<W: Write> {
    compressor: Compressor,
    outlet: Outlet<W>,
    /// Whether the end of the stream has been asked for. It may not have reached the sink yet.
    finishing: bool,
}

impl<W: Write> CompressWriter<W> {
    /// Starts a stream that goes to `sink`.
    pub fn new(sink: W, options: CompressOptions) -> Self {
        Self::with_compressor(sink, Compressor::new(options))
    }

    /// Continues from the state that `compressor` is in.
    pub fn with_compressor(sink: W, compressor: Compressor) -> Self {
        Self { compressor, outlet: Outlet::new(sink), finishing: false }
    }

    /// Gives the stream a preset dictionary, before the first write. See [`Compressor::set_dictionary`].
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), CompressError> {
        self.compressor.set_dictionary(dictionary)
    }

    /// Gives a gzip stream its header, before the first write.
    pub fn set_gzip_header(&mut self, header: &GzipHeader<'_>) -> Result<(), CompressError> {
        self.compressor.set_gzip_header(header)
    }

    /// Changes the settings for what is written from now on, ending the current block if need be.
    pub fn set_level(&mut self, level: Level, strategy: Strategy) -> io::Result<()> {
        if self.compressor.set_level(level, strategy).is_ok() {
            return Ok(());
        }
        self.flush_with(Flush::Block)?;
        Ok(self.compressor.set_level(level, strategy)?)
    }

    /// Flushes the compressor in the given way and writes its output to the sink. The sink itself is not flushed.
    pub fn flush_with(&mut self, flush: Flush) -> io::Result<()> {
        self.finishing |= flush == Flush::Finish;
        let flush = if self.finishing { Flush::Finish } else { flush };
        while self.step(&[], flush)?.status == Status::NeedsOutput {}
        self.outlet.drain()
    }

    /// Ends the stream and keeps the writer, so that the call can be repeated if the sink would block.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Finish)
    }

    /// Ends the stream and returns the sink, which is not flushed.
    pub fn finish(mut self) -> io::Result<W> {
        let result = self.try_finish();
        let sink = self.outlet.take_sink();
        result.map(|()| sink)
    }

    /// Ends the stream, returns its sink, and starts a new stream in `next` with the same settings and memory.
    ///
    /// The new stream has no dictionary and the default gzip header.
    pub fn finish_and_replace(&mut self, next: W) -> io::Result<W> {
        self.try_finish()?;
        self.compressor.reset();
        self.finishing = false;
        Ok(core::mem::replace(self.get_mut(), next))
    }

    /// Returns the sink without ending the stream. What was written since the last flush may be missing from it.
    pub fn abandon(mut self) -> W {
        self.outlet.take_sink()
    }

    /// The compressor, for its settings and totals.
    pub fn compressor(&self) -> &Compressor {
        &self.compressor
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.outlet.sink()
    }

    /// The sink. Bytes written straight to it land in the middle of the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.outlet.sink_mut()
    }

    fn step(&mut self, input: &[u8], flush: Flush) -> io::Result<Progress> {
        let progress = self.compressor.compress(input, self.outlet.room()?, flush)?;
        self.outlet.queue.commit(progress.written);
        Ok(progress)
    }
}

impl<W: Write> Write for CompressWriter<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.finishing && !input.is_empty() {
            return Err(CompressError::Finished.into());
        }
        let mut taken = 0;
        while taken < input.len() {
            match self.step(&input[taken..], Flush::None) {
                Ok(progress) => taken += progress.consumed,
                // An error would say that nothing was taken. The next call tries the sink again.
                Err(_) if taken > 0 => break,
                Err(error) => return Err(error),
            }
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Sync)?;
        self.get_mut().flush()
    }
}

impl<W: Write> Drop for CompressWriter<W> {
    fn drop(&mut self) {
        if self.outlet.is_usable_in_drop() {
            let _ = self.try_finish();
        }
    }
}
